//! Single features by their runs: run-time errors, widths, timers, data, and `simulate` itself.

use super::{compile_with, explore, file, play, project, run};
use crate::base::budget::Budget;
use crate::base::error::ErrorKind;
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::front::plc::simulate;

const DIFFERENCE: &str = "VAR_INPUT a, b : BOOL; END_VAR VAR_OUTPUT crowded : BOOL; END_VAR
    VAR ins, outs : UDINT; END_VAR IF a AND ins < 3 THEN ins := ins + 1; END_IF
    IF b AND outs < 3 THEN outs := outs + 1; END_IF crowded := ins - outs > 10;";

/// The first run-time error that the engine finds, after the scans of its run.
fn finding(program: &str) -> Option<String> {
    let net = compile_with(&file("", program), &[], None).unwrap().net;
    let error = explore(&net, &Settings::default()).err()?;
    assert_eq!(error.kind(), ErrorKind::Overflow, "{error}");
    error.trace().unwrap().replay(&net, |_, _| {}).unwrap();
    Some(format!("{} {error}", error.trace().unwrap().scans.unwrap()))
}

fn wrapped(program: &str, table: &str) -> String {
    let mut sources = project(&[("p.st", &file("", program))]);
    sources.options.program.wrap = true;
    play(&sources, table, &[])
}

#[test]
fn an_intermediate_result_beyond_32_bits_overflows_or_wraps() {
    let expected = "1 p.st:4: overflow: an intermediate result is outside 0..4294967295";
    assert_eq!(finding(DIFFERENCE).unwrap(), expected);
    assert_eq!(wrapped(DIFFERENCE, "a,b 1,0 0,1 0,1"), "crowded 0 0 1");
    let declared =
        "VAR_INPUT u : UDINT (0..3); s : DINT (-1..1); END_VAR VAR_OUTPUT q : BOOL; END_VAR";
    for (statement, overflows) in [
        ("q := u - 1 < 2;", true),
        ("q := s < u;", true),
        ("q := u + 1 + s > 2;", false),
        ("q := s * 2147483647 * 2 / 2 > 0;", true),
        ("q := s - 2147483647 < 0;", false),
    ] {
        assert_eq!(finding(&format!("{declared} {statement}")).is_some(), overflows, "{statement}");
    }
    assert_eq!(wrapped(&format!("{declared} q := s < u;"), "u,s 1,0 1,-1"), "q 1 0");
}

#[test]
fn a_result_that_may_leave_a_short_type_is_exact_and_gets_a_warning() {
    let text = |range| {
        format!(
            "VAR_INPUT a, b : USINT {range}; END_VAR VAR_OUTPUT q : BOOL; END_VAR q := a + b > 255;"
        )
    };
    assert_eq!(run(&text(""), "a,b 200,55 200,56", &[]), "q 0 1");
    let controller = compile_with(&file("", &text("")), &[], None).unwrap();
    assert!(
        controller.warnings[0]
            .starts_with("p.st:2: an intermediate result may leave the range of USINT")
    );
    assert!(
        controller
            .assumptions
            .iter()
            .any(|it| it.kind == "controller" && it.text == controller.warnings[0])
    );
    assert!(compile_with(&file("", &text("(0..127)")), &[], None).unwrap().warnings.is_empty());
}

#[test]
fn a_zero_preset_is_an_assumption_and_in_the_manual() {
    let text = file("", "VAR_INPUT x : BOOL; END_VAR VAR t : TP; END_VAR t(x, T#0s);");
    let assumptions = compile_with(&text, &[], None).unwrap().assumptions;
    assert!(assumptions.iter().any(|it| it.text.contains("a TP gives no pulse")));
    assert!(include_str!("../../../../docs/controllers.md").contains("`TP` gives no pulse"));
}

#[test]
fn run_time_errors_have_their_line_and_run() {
    let declared = "VAR_INPUT up : BOOL; END_VAR VAR n, m : INT; a : ARRAY [0..2] OF INT; END_VAR\n\
        IF up AND n < 3 THEN n := n + 1; END_IF\n";
    for (statement, expected) in [
        ("m := 6 / (2 - n);", Some("2 p.st:4: division by zero")),
        ("IF n <> 2 THEN m := 6 / (2 - n); END_IF", None),
        ("a[n] := 1;", Some("3 p.st:4: an index is outside 0..2")),
        ("IF n < 3 AND a[n] = 0 THEN a[n] := 1; END_IF", None),
        ("m := MUX(n, 1, 2);", Some("2 p.st:4: the selector of MUX is outside 0..1")),
        (
            "WHILE n = 1 DO ; END_WHILE",
            Some("1 p.st:4: the loop does not end within 64 rounds (see --loop-bound)"),
        ),
        ("m := 0; WHILE m < 100 AND up DO m := m + 1; END_WHILE", None),
        ("FOR m := 1 TO n * 30 DO ; END_FOR", None),
    ] {
        assert_eq!(finding(&format!("{declared}{statement}")).as_deref(), expected, "{statement}");
    }
}

#[test]
fn a_timer_that_is_not_called_still_counts() {
    let text = "VAR_INPUT on : BOOL; END_VAR VAR t : TON; END_VAR IF on THEN t(IN := TRUE, PT := T#250ms); END_IF";
    assert_eq!(run(text, "on 1 0 1 0 1", &["t.Q", "t.ET"]), "t.Q,t.ET 0,0 0,0 0,200 0,200 1,250");
}

#[test]
fn the_clock_and_conversions_count_milliseconds() {
    let text = "VAR_INPUT n : INT; END_VAR VAR_OUTPUT now : DWORD; t : TIME; END_VAR
        now := TIME_TO_DWORD(TIME()); t := INT_TO_TIME(n) * 2 - T#1s;";
    assert_eq!(wrapped(text, "n 700 1"), "now,t 0,400 100,-998");
}

#[test]
fn enumerations_have_their_numbers() {
    let text =
        "VAR_INPUT n : INT; END_VAR VAR_OUTPUT e : (far := 10, back := -1, still); m : INT; END_VAR
        IF n <> 5 THEN e := n; END_IF m := e + 1;";
    assert_eq!(
        run(text, "n 5 -1 10 3", &[]),
        "e,m still,1 back,0 far,11 scan 4: p.st:3: overflow: no value of `e` has this number"
    );
}

#[test]
fn arrays_and_structures_are_passed_returned_and_initialised() {
    let units = "TYPE P : STRUCT x : INT := 1; y : INT; END_STRUCT END_TYPE
        FUNCTION Flip : P VAR_INPUT p : P; END_VAR Flip.x := p.y; Flip.y := p.x; END_FUNCTION
        FUNCTION Sum : INT VAR_IN_OUT a : ARRAY [*] OF P; END_VAR VAR i : DINT; END_VAR
          FOR i := LOWER_BOUND(a, 1) TO UPPER_BOUND(a, 1) DO Sum := Sum + a[i].x; END_FOR END_FUNCTION";
    let text = "VAR_INPUT k : INT; END_VAR VAR_OUTPUT n : INT; q : BOOL; END_VAR
        VAR a : ARRAY [1..3] OF P := [(y := 10), (x := 2, y := 20)]; t : ARRAY [1..3] OF R_TRIG; END_VAR
        a[k] := Flip(a[k]); n := Sum(a); t[k](CLK := TRUE, Q => q);";
    assert_eq!(
        play(&project(&[("p.st", &file(units, text))]), "k 1 2 1 3", &[]),
        "n,q 13,1 31,1 22,0 21,1"
    );
}

#[test]
fn operands_and_indices_are_read_once_and_before_a_later_call() {
    let units = "VAR_GLOBAL c : CTU; END_VAR
        FUNCTION Count : INT VAR_INPUT up : BOOL; old : INT; END_VAR c(CU := up, PV := 5); Count := old; END_FUNCTION
        FUNCTION Next : INT VAR_IN_OUT k : INT; END_VAR Next := k; k := k + 1; END_FUNCTION";
    let declared = "VAR_INPUT a : BOOL; END_VAR VAR_OUTPUT y, k : INT; END_VAR
        VAR m : ARRAY [0..1, 0..1] OF INT := [10, 20, 30, 40]; END_VAR k := BOOL_TO_INT(NOT a);";
    for (statement, expected) in [
        ("y := c.CV + Count(a, 0);", "y,k 0,0"),
        ("y := Count(a, c.CV);", "y,k 0,0"),
        ("y := m[k, Next(k)];", "y,k 10,1"),
        ("m[0, Next(k)] += 1; y := m[0, 0];", "y,k 11,1"),
        ("m[0, k] -= Next(k) + 3; y := m[0, 0];", "y,k 7,1"),
    ] {
        let text = file(units, &format!("{declared} {statement}"));
        assert_eq!(play(&project(&[("p.st", &text)]), "a 1", &[]), expected, "{statement}");
    }
}

#[test]
fn sixty_four_bits_go_as_far_as_our_numbers() {
    let text = "VAR_INPUT a : DINT; END_VAR VAR_OUTPUT n : LINT; END_VAR n := DINT_TO_LINT(a) * 4000000000;";
    assert!(
        wrapped(text, "a -5 2000000000").starts_with("n -20000000000 scan 2: p.st:2: overflow")
    );
}

#[test]
fn a_real_has_a_colour_for_each_interval() {
    let text = "VAR_INPUT r : REAL; END_VAR VAR_OUTPUT hot : BOOL; kept : LREAL; END_VAR VAR top : REAL := 2 * 40.25; END_VAR
        hot := r > top; kept := LIMIT(-1, r, 1E2);";
    let net = compile_with(&file("", text), &[], None).unwrap().net;
    let sort = net.places.iter().find(|place| place.id == "r").unwrap().sort;
    let names: Vec<_> =
        net.sorts[sort].colours().map(|it| net.sorts.colour_name(sort, it)).collect();
    assert_eq!(names.join(" "), "<-1 -1 -1..0 0 0..80.5 80.5 80.5..100 100 >100");
    assert_eq!(run(text, "r -7 80.5 80.75 1e9", &[]), "hot,kept 0,-1 0,80.5 1,80.75 1,100");
}

#[test]
fn a_statement_runs_anew_whenever_its_variables_differ() {
    let text =
        "VAR_INPUT a : BOOL; k : INT; END_VAR VAR_OUTPUT n, m : INT; END_VAR VAR t : INT; END_VAR
        t := k; m := t * 3; t := 0; IF a THEN n := n + 1; ELSE n := 0; END_IF";
    let table = "a,k 0,1 0,1 1,1 1,2 0,2 1,1 0,1 1,1";
    assert_eq!(run(text, table, &[]), "n,m 0,3 0,3 1,3 2,6 0,6 1,3 0,3 1,3");
}

fn played(table: &str, shown: &[&str]) -> Result<Vec<Vec<String>>, String> {
    let text = "VAR_INPUT on : BOOL; m : ARRAY [1..1, 1..2] OF SINT := [3, 4]; t : TIME; e : (up, down); END_VAR
        VAR_OUTPUT y : INT; END_VAR VAR_TEMP spare : BOOL; END_VAR y := m[1, 1] + m[1, 2];";
    let sources = project(&[("p.st", &file("", text))]);
    let net = sources.compile(None, &Budget::unlimited()).unwrap().net;
    let shown: Vec<_> = shown.iter().map(|&name| name.into()).collect();
    let played = simulate(
        (&net, Some(&sources)),
        &Source::new("t.csv", table),
        &shown,
        true,
        &Budget::unlimited(),
    );
    let played = played.map_err(|error| error.to_string())?;
    played.trace.replay(&played.net, |_, _| {}).unwrap();
    Ok(played.rows)
}

#[test]
fn a_table_is_read_as_people_save_it() {
    for table in [
        "scan,on,\"m[1,2]\",t,e\n1,1,16,1500,down\n",
        "\u{feff}ON , m[1, 2] ,t,E,\r\n\r\nTRUE, 16#10 ,T#1.5s,e#DOWN,\r\n,,,,\r\n",
        "sep=;\non;m[1,2];t;e\ntrue;16,0;1500;down",
        "\"SEP=|\"\r\non|m[1,2]|t|e\r\n1.000|16.000|1500.000|down",
        "on\tm[1,2]\tt\te\n1\t+16\t1500\tdown",
    ] {
        assert_eq!(
            played(table, &["on", "y", "t", "e", "m"]).unwrap(),
            [["1", "19", "1500", "down", "3", "16"]],
            "{table}"
        );
    }
}

#[test]
fn a_bad_table_is_refused() {
    for (table, shown, cause) in [
        ("", "y", "t.csv:1:1: expected a row that names"),
        ("onn\n1", "y", "t.csv:1:1: `onn` is no input; did you mean `on`?"),
        ("y\n1", "y", "`y` is no input; if it is set from outside, give --input y"),
        ("on,ON\n1,1", "y", "`ON` has two columns"),
        ("on\n1\n\n2", "y", "t.csv:4:1: `on` is `2`, but expected a whole number from 0 to 1"),
        ("on,t\n1", "y", "t.csv:2:1: `t` is ``"),
        ("t\n500\n2.000", "y", "t.csv:3:1: `t` is `2.000`, but expected `2000` or `2`, since"),
        ("on;t\n1;2,000\n1;500", "y", "t.csv:2:1: `t` is `2.000`, but expected `2000` or `2`"),
        ("on\n1,1", "y", "more cells than the header"),
        ("e\nupp", "y", "did you mean `up`?"),
        ("on\n1", "spare", "--show spare: `Main` has no variable of this name that lasts"),
    ] {
        let message = played(table, &[shown]).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn fuzzed_tables_are_played_or_refused() {
    crate::fuzzing::run(
        &["scan,on,\"m[1,2]\",t,e\n1,1,16,T#1s,down\n2,0,-3,0,up\n", "sep=;\non;t\nTRUE;16#F"],
        |source| {
            assert!(played(&source.text, &[]).map_or_else(
                |it| it.starts_with("t.csv:"),
                |rows| rows.iter().all(|row| row.len() == 1)
            ));
        },
    );
}
