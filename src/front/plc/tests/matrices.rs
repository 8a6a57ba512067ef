//! Matrix files as people save them, bad ones, and the words for a failure.

use super::{compile_with, file, matrix_verdicts, refusal};
use crate::analysis::MatrixChecker;
use crate::base::budget::Budget;
use crate::base::error::ErrorKind;
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::front::plc::{Controller, Matrix};

const PROGRAM: &str = "VAR_INPUT a1, a2, a3, stop : BOOL; END_VAR VAR_OUTPUT trip, vent : BOOL; \
    END_VAR VAR n : INT (0..2); END_VAR VAR_TEMP spare : BOOL; END_VAR vent := a1 OR stop;";
const CLEAN: &str = "cause,voting,trip,vent\na1 a2 a3,2oo3,A1T1.5s,X\nstop,,NA1,\n";

fn matrix(text: &str) -> Matrix {
    compile_with(&file("", PROGRAM), &[], Some(text)).unwrap().matrix.unwrap()
}

fn checker(matrix: &Matrix) -> MatrixChecker<'_> {
    MatrixChecker::new(matrix, &Settings::default(), &Budget::unlimited())
}

#[test]
fn the_grid_is_read() {
    let matrix = matrix(CLEAN);
    let names: Vec<_> = matrix.properties.iter().map(|property| property.name.as_str()).collect();
    assert_eq!(names, ["FD_trip", "ST_trip", "FD_vent", "ST_vent"]);
    let [voted, stop] = &matrix.causes[..] else { panic!() };
    assert_eq!((&*voted.name, &*voted.voting, voted.needed), ("a1 a2 a3", "2oo3", 2));
    let cells = voted.cells.iter().chain(&stop.cells);
    let cells: Vec<_> = cells.map(|c| c.as_ref().map(|c| (c.negated, c.group, c.delay))).collect();
    let (timed, plain, negated) =
        ((false, Some(1), Some(15)), (false, None, None), (true, Some(1), None));
    assert_eq!(cells, [Some(timed), Some(plain), Some(negated), None]);
}

#[test]
fn every_way_of_saving_gives_the_same_grid() {
    let grid = |text: &str| {
        let Matrix { causes, effects, .. } = matrix(text);
        format!("{causes:?} {effects:?}")
    };
    for text in [
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t"),
        CLEAN.to_uppercase(),
        CLEAN.to_lowercase(),
        CLEAN.replace('\n', ",Remarks\n"),
        CLEAN.replace("vent\n", "vent,Notes\n").replace("X\n", "X,\"6\"\" pipe,\nnorth\" \n"),
        CLEAN.replace(',', " ,\u{a0}"),
        format!("\n{CLEAN}").replace('\n', ",,\r\n,,,\r\n\r\n,"),
        CLEAN.replace("NA1,", "NA1").replace("a1 a2 a3", "\"a1, a2,\na3\"").replace("T1", " T#1"),
        format!("\u{feff}Cause, and effect; matrix\n\n{CLEAN}"),
        format!("sep=!\n{}", CLEAN.replace(',', "!")),
        "trip,Voting,Cause,vent\nA1T1.5s,2 oo 3,a1 a2 a3,X\nNA1,1oo1,stop,".into(),
    ] {
        assert_eq!(grid(&text), grid(CLEAN), "{text}");
    }
}

#[test]
fn what_may_be_a_slip_gets_a_warning() {
    let text = "stop,,X,X\ncause,voting,trip,vent\nstop,,X";
    assert_eq!(
        compile_with(&file("", PROGRAM), &[], Some(text)).unwrap().warnings,
        [
            "m.csv: the rows above the header are ignored",
            "m.csv:3: a row has fewer cells than the header; the rest are taken as blank",
            "m.csv: no cause demands `vent`"
        ]
    );
}

#[test]
fn bad_matrices_are_refused() {
    let rows = [
        ("stpo,,X", "3:1: unknown signal `stpo`: p.st has no such observed variable; did you mean"),
        ("spare,,X", "3:1: unknown signal `spare`"),
        ("n,,X", "3:1: the signal `n` is not a BOOL"),
        (",,X", "3:1: the row has no cause"),
        ("a1 A1,1oo2,X", "3:1: the cause lists `a1` twice"),
        ("a1 a2,,X", "3:7: expected a voting from `1oo2` to `2oo2`"),
        ("a1 a2,3oo2,X", "3:7: expected a voting"),
        ("\"a1,a2\",2oo3,X", "3:9: the voting `2oo3` is for 3 sensors, but the cause lists 2"),
        ("stop,,Y", "3:7: unknown cell `Y`"),
        ("stop,,A", "3:7: unknown cell `A`"),
        ("stop,,NX", "3:7: unknown cell `NX`"),
        ("stop,,T15", "a time is numbers with the units"),
        ("stop,,T3000d", "3:7: the time exceeds the limit"),
        ("stop,,\"X\na1,,X", "3:7: this quote is not closed"),
        ("stop,,X,X", "3:9: the header names no effect for this cell"),
    ];
    let files = [
        ("", "1:1: no row is the header"),
        ("cause,voting\nstop,", "1:1: the header names no effect"),
        ("cause,voting,trip", "1:1: the matrix has no cause"),
        ("cause,voting,trip,TRIP\nstop,,X,X", "1:19: `trip` has two columns"),
        ("cause,voting,trip,note\nstop,,X,\"6 inch\na1,,X,", "2:9: this quote is not closed"),
        ("cause,voting,trip,note\nstop,,X,\"a\na1,,X,\"b\"", "2:9: this quote is not closed"),
        ("cause,voting,tirp\nstop,,X", "1:14: unknown signal `tirp`"),
    ];
    let rows = rows.map(|(row, cause)| (format!("cause,voting,trip\n\n{row}"), cause));
    for (text, cause) in rows.into_iter().chain(files.map(|(text, cause)| (text.into(), cause))) {
        let message = refusal(compile_with(&file("", PROGRAM), &[], Some(&text)));
        assert!(message.starts_with("m.csv:") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_failure_names_the_effect_and_its_causes() {
    let matrix = matrix(CLEAN);
    let mut checker = checker(&matrix);
    assert_eq!(matrix_verdicts(&mut checker).unwrap(), [false, true, false, false]);
    let demand = checker.explain(0).unwrap().unwrap();
    assert_eq!(
        demand.trace.legs[0].shows,
        "trip is off although it is demanded: 2oo3 of (a1 a2 a3) has been on for 1.5s and \
         stop is off"
    );
    assert_eq!((demand.trace.scans, demand.causes), (Some(16), vec![0, 1]));
    assert!(checker.explain(1).unwrap().is_none());
    let spurious = checker.explain(3).unwrap().unwrap().trace.legs.remove(0).shows;
    assert_eq!(spurious, "vent is on although nothing demands it: 2oo3 of (a1 a2 a3) is off");
}

#[test]
fn an_overflow_outside_every_slice_is_reported() {
    let text = file("", &format!("{PROGRAM}\nn := n + 1;"));
    let matrix = compile_with(&text, &[], Some(CLEAN)).unwrap().matrix.unwrap();
    let error = matrix_verdicts(&mut checker(&matrix)).unwrap_err();
    assert_eq!((error.kind(), error.trace().unwrap().scans), (ErrorKind::Overflow, Some(3)));
    assert!(error.to_string().contains("p.st:3: overflow: `n`"));
}

#[test]
fn fuzzed_matrices_are_read_or_refused() {
    let program = super::sources(Source::new("p.st", file("", PROGRAM)));
    let saved =
        format!("sep=;\n\"A title\";;\n{}", CLEAN.replace(',', ";").replace("stop", "\"stop\""));
    crate::fuzzing::run(&[CLEAN, &saved], |source| {
        match program.compile(Some(source), &Budget::unlimited()) {
            Ok(Controller { matrix: Some(matrix), .. }) => {
                assert!(
                    matrix.causes.iter().all(|cause| cause.cells.len() == matrix.effects.len())
                );
            }
            refused => assert!(refusal(refused).starts_with("fuzzed:")),
        }
    });
}
