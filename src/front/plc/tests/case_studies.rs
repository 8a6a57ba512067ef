//! The case studies of nets/, against answers that an explicit interpreter and NuSMV agree on.

use std::path::Path;

use super::{explore, matrix_verdicts};
use crate::analysis::MatrixChecker;
use crate::base::budget::Budget;
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::engine::symbolic::ctl::Checker;
use crate::front::plc::Controller;
use crate::front::pnml;
use crate::logic::{Explanation, parse_properties};

const FOLDERS: [&str; 7] =
    ["prise", "deaerator", "alarm", "arm", "interlock-3x2", "interlock-12x4", "interlock-16x8"];

const SMALL_PRISE: &str = "LEAK_TIME=T#150ms LEAK_SCANS=3 LEVEL_TIME=T#100ms LEVEL_SCANS=2 \
    CONTAINMENT_TIME=T#50ms CONTAINMENT_SCANS=1 ISOLATION_TIME=T#200ms ISOLATION_SCANS=4 \
    DRAIN_TIME=T#100ms";

fn source(folder: &str, file: &str) -> Source {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("nets").join(folder).join(file);
    Source::read(&path).unwrap()
}

fn compile(folder: &str, program: &str, settings: &str, matrix: Option<&Source>) -> Controller {
    let pairs = settings.split_whitespace().filter_map(|setting| setting.split_once('='));
    let settings: Vec<_> = pairs.map(|(name, value)| (name.into(), value.into())).collect();
    let program = source(folder, &format!("{program}.st"));
    let mut sources = super::sources(program);
    sources.options.constants = settings;
    let controller = sources.compile(matrix, &Budget::unlimited()).unwrap();
    // One of the faults that are planted in an interlock is a variable that nothing assigns.
    assert!(controller.warnings.iter().all(|warning| warning.contains("constant: `spare`;")));
    controller
}

/// Each line is a program, its properties, its observed states, and the properties that fail. A
/// false `AG` has the fewest scans to its failure after `@`.
fn assert_verdicts(folder: &str, settings: &str, table: &str) {
    for line in table.trim().lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        let net = compile(folder, words[0], settings, None).net;
        let mut space = explore(&net, &Settings::default()).unwrap();
        assert_eq!(space.observed_states().unwrap().unwrap().to_string(), words[2], "{line}");
        let mut checker = Checker::new(space);
        let mut failing = Vec::new();
        for property in
            parse_properties(&net, &source(folder, &format!("{}.ctl", words[1]))).unwrap()
        {
            if checker.holds(&property).unwrap() {
                continue;
            }
            let is_timed = line.contains(&format!(" {}@", property.name));
            failing.push(match checker.explain(&property).unwrap() {
                Explanation::Run(run) if is_timed => {
                    format!("{}@{}", property.name, run.scans.unwrap())
                }
                _ => property.name,
            });
        }
        assert_eq!(failing, words[3..], "{line}");
    }
}

#[test]
fn each_pnml_is_in_step_with_its_program() {
    for name in FOLDERS {
        let written = pnml::write(&compile(name, name, "", None).net).unwrap();
        assert!(
            written.text == source(name, &format!("{name}.pnml")).text,
            "run: petrichroma convert nets/{name}/{name}.st -o nets/{name}/{name}.pnml"
        );
    }
}

#[test]
fn alarm() {
    let table = "
        alarm alarm 104
        original original 96 spec4@0 spec5@6 spec6@7
        revised-as-printed alarm 100 spec4@0 spec5@6 spec6@7 spec7@8
        mutant-no-latch alarm 140 spec1@4";
    assert_verdicts("alarm", "", table);
}

#[test]
fn deaerator() {
    let table = "
        deaerator deaerator 736
        deaerator published 736 spec2
        deaerator recovery 736
        deaerator failing 736 spec1_always@1 level_recovers@0 pressure_recovers@2 boiler_is_fed@0
        as-printed as-printed 4096 spec2 spec1_always spec3_always spec4_always \
            one_water_actuator one_steam_command bad_pressure_stops_water low_level_stops_pump \
            steam_answers@1
        mutant-no-memory deaerator 224 spec5@0 reversible@1
        mutant-no-memory recovery 224 level_recovers@0 boiler_is_fed@0
        mutant-makeup published 736 spec2
        mutant-makeup deaerator 736 bad_pressure_stops_water@6";
    assert_verdicts("deaerator", "", table);
}

#[test]
fn arm() {
    let table = "
        arm arm 64
        arm progress 64
        arm failing 64 reachability_as_printed@0 delivers@1 never_idle@0
        mutant-low-swing arm 72 safety_always@13 no_low_swing@13
        mutant-low-swing progress 72 returns_home@2
        mutant-early-release arm 40 never_drops@9
        mutant-early-release progress 40 delivers@1";
    assert_verdicts("arm", "", table);
}

#[test]
fn prise_with_short_times() {
    let table = "
        prise prise 38176
        prise fastest-drain 38176 never_drains@6
        mutant-glitch prise 56240 safety every_drain_justified@6
        mutant-masking prise 37856 liveness drain_holds_until_reset@6
        mutant-no-reset prise 62640 reversible@1 liveness can_drain@1";
    assert_verdicts("prise", SMALL_PRISE, table);
}

#[test]
fn interlocks_without_their_matrices() {
    assert_verdicts("interlock-3x2", "", "interlock-3x2 interlock-3x2 336");
    assert_verdicts("interlock-12x4", "", "interlock-12x4 interlock-12x4 4097");
    assert_verdicts("interlock-16x8", "", "interlock-16x8 interlock-16x8 310537510649857");
}

#[test]
fn interlocks_against_their_matrices() {
    let failures = |folder, program, settings, matrix| {
        let matrix =
            compile(folder, program, settings, Some(&source(folder, matrix))).matrix.unwrap();
        let mut checker = MatrixChecker::new(&matrix, &Settings::default(), &Budget::unlimited());
        let verdicts = matrix_verdicts(&mut checker).unwrap();
        let failing = (0..verdicts.len()).filter(|&index| !verdicts[index]).map(|index| {
            let scans = checker.explain(index).unwrap().unwrap().trace.scans.unwrap();
            format!("{}@{scans}", matrix.properties[index].name)
        });
        failing.collect::<Vec<_>>().join(" ")
    };
    for (folder, faults) in [
        ("interlock-3x2", "FD_D@41 ST_E@1"),
        ("interlock-12x4", "FD_E@1 FD_F@1 ST_G@1"),
        ("interlock-16x8", "FD_H@1 FD_I@101 ST_K@21 ST_M@1"),
    ] {
        assert_eq!(failures(folder, folder, "", "matrix.csv"), "");
        assert_eq!(failures(folder, "faulty", "", "matrix.csv"), faults);
    }
    let longest = failures("interlock-3x2", "interlock-3x2", "C_DELAY=T#3000s", "matrix-3000s.csv");
    assert_eq!(longest, "");
    let early = failures("interlock-3x2", "interlock-3x2", "C_DELAY=T#60s", "matrix-3000s.csv");
    assert_eq!(early, "ST_D@401");
}
