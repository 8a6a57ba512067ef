//! Random programs with loops, arrays, bit strings, real timers and run-time errors: their nets
//! against a direct interpreter, and the engine against their nets.

mod expressions;
mod machine;
mod statements;

use fastrand::Rng;

use self::expressions::{Code, Maker};
use self::machine::{Machine, SCAN_MS};
use self::statements::SHOWN;
use super::graph::{Graph, check_shape};
use super::random::{Shown, assert_overflow, random_settings, rounds};
use super::{explore, matrix_verdicts, sources};
use crate::analysis::MatrixChecker;
use crate::base::budget::Budget;
use crate::base::source::Source;
use crate::front::plc::{Sources, simulate};

const SCANS: usize = 24;
const MAX_STATES: usize = 60;
const INPUTS: [(&str, &[i128]); 6] = [
    ("a", &[0, 1, 1]),
    ("b", &[0, 1]),
    ("k", &[0, 1, 1, 2, 2, 3]),
    ("x", &[0, 1, 2, -1, 77, -300, 32_767, -32_768]),
    ("delay", &[0, 100, 150, 300, 1000]),
    ("level", &[-9, -2, -1, 0, 1, 2, 3, 50]),
];

pub fn text(seed: u64) -> String {
    program(seed, false).0.text
}

fn program(seed: u64, is_small: bool) -> (Code<()>, Sources, Rng) {
    let mut maker = Maker { rng: Rng::with_seed(seed), is_small, loops: 0 };
    let program = maker.program();
    let mut sources = sources(Source::new("p.st", &program.text));
    sources.options.program.wrap = maker.rng.bool();
    (program, sources, maker.rng)
}

fn cell(name: &str, value: i128) -> String {
    if matches!(name, "level" | "held") {
        (value as f64 / 4.0).to_string()
    } else {
        value.to_string()
    }
}

#[test]
fn the_net_runs_as_the_interpreter_does() {
    let (mut all_text, mut faults, mut scans, budget) = (String::new(), 0, 0, Budget::unlimited());
    for seed in 0..rounds(200) as u64 {
        let (program, sources, mut rng) = program(seed, false);
        let wraps = sources.options.program.wrap;
        let _shown = Shown(format!("seed {seed}, wrap {wraps}:\n{}", program.text));
        let net = sources.compile(None, &budget).unwrap().net;
        check_shape(&net);
        let mut rows = vec![[0; 6]];
        for _ in 0..SCANS {
            let last = rows[rows.len() - 1];
            let next = |at: usize| {
                if rng.u8(..3) == 0 { *rng.choice(INPUTS[at].1).unwrap() } else { last[at] }
            };
            rows.push(std::array::from_fn(next));
        }
        let line = |row: &[i128; 6]| {
            (0..6).map(|at| cell(INPUTS[at].0, row[at])).collect::<Vec<_>>().join(",")
        };
        let table: Vec<_> = [INPUTS.map(|it| it.0).join(",")]
            .into_iter()
            .chain(rows[1..].iter().map(line))
            .collect();
        let _table = Shown(table.join("\n"));
        let table = Source::new("run.csv", table.join("\n"));
        let played =
            simulate((&net, Some(&sources)), &table, &SHOWN.map(String::from), false, &budget)
                .unwrap();

        let (mut machine, mut ours) = (Machine { wraps, ..Machine::default() }, played.rows.iter());
        let has_failed = rows[1..].iter().any(|row| {
            INPUTS.iter().zip(row).for_each(|(input, &value)| machine.set(input.0, value));
            if (program.run)(&mut machine).is_err() {
                return true;
            }
            machine.clock += SCAN_MS;
            let row = ours.next().unwrap_or_else(|| panic!("{:?}", played.fault));
            for (name, value) in played.columns.iter().zip(row) {
                assert_eq!(*value, cell(name, machine.get(name)), "{name} at {} ms", machine.clock);
            }
            false
        });
        assert_eq!(
            (played.fault.is_some(), ours.len()),
            (has_failed, 0),
            "at {} ms",
            machine.clock
        );
        (faults, scans) = (faults + usize::from(has_failed), scans + played.rows.len());
        all_text += &program.text;
    }
    let constructs =
        "FOR WHILE REPEAT EXIT CONTINUE ROL( SHR( Bump( .ET EN ctud1( pairs[ (held .dim( MOD";
    for wanted in constructs.split(' ') {
        assert!(all_text.matches(wanted).count() >= 3, "too few programs have {wanted}");
    }
    assert!(faults >= 15 && scans >= 2000, "{faults} faults, {scans} scans");
}

#[test]
fn the_engine_and_the_slices_find_what_the_firing_rule_does() {
    let (budget, mut overflowing) = (Budget::unlimited(), 0);
    let matrix = Source::new("m.csv", "cause,voting,f\ng,,X");
    let small = (1 << 20..).filter_map(|seed| {
        let (program, sources, rng) = program(seed, true);
        let shown =
            Shown(format!("seed {seed}, wrap {}:\n{}", sources.options.program.wrap, program.text));
        let controller = sources.compile(Some(&matrix), &budget).ok()?;
        Some((Graph::of_net(&controller.net, MAX_STATES)?, controller, rng, shown))
    });
    for (graph, controller, mut rng, _shown) in small.take(rounds(12)) {
        let (net, matrix, settings) =
            (controller.net, controller.matrix.unwrap(), random_settings(&mut rng));
        let (space, verdicts) = (
            explore(&net, &settings),
            matrix_verdicts(&mut MatrixChecker::new(&matrix, &settings, &budget)),
        );
        if graph.overflows {
            assert_overflow(&net, &space.err().unwrap());
            assert_overflow(&net, &verdicts.unwrap_err());
            overflowing += 1;
            continue;
        }
        assert_eq!(space.unwrap().observed_states().unwrap(), Some(graph.states.len().into()));
        let ends = || graph.successors.iter().flatten().map(|&at| &graph.states[at]);
        let never =
            |cause, effect| !ends().any(|state| (state["g"], state["f"]) == (cause, effect));
        assert_eq!(verdicts.unwrap(), [never(1, 0), never(0, 1)]);
    }
    assert!(overflowing > 0);
}
