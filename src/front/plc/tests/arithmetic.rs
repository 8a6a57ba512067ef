//! Standard functions, signed division, and the narrowing of wide integers.

use super::graph::Graph;
use super::{compile_with, explore, file};
use crate::base::settings::Settings;
use crate::net::{Interval, Net};

const DEBOUNCE: &str = "FUNCTION_BLOCK Debounce VAR_INPUT raw : BOOL; scans : INT; END_VAR \
    VAR_OUTPUT q : BOOL; END_VAR VAR n : INT; END_VAR \
    IF NOT raw THEN n := 0; ELSIF n < scans THEN n := n + 1; END_IF q := n >= scans; \
    END_FUNCTION_BLOCK";

fn net(units: &str, program: &str) -> std::sync::Arc<Net> {
    compile_with(&file(units, program), &[], None).unwrap().net
}

fn range(net: &Net, name: &str) -> (i64, i64) {
    let place = net.places.iter().find(|place| place.id == name).unwrap();
    let Interval { low, high } = Interval::of(&net.sorts[place.sort]);
    (low, high)
}

fn count(net: &std::sync::Arc<Net>) -> String {
    explore(net, &Settings::default()).unwrap().observed_states().unwrap().unwrap().to_string()
}

#[test]
fn functions_and_division_give_the_standards_values() {
    type Meaning = fn(i64, i64) -> i64;
    let table: [(&str, Meaning); 16] = [
        ("MIN(a, b)", i64::min),
        ("MAX(a, b, 0 - b)", |a, b| a.max(b).max(-b)),
        ("LIMIT(MX := b, IN := a, MN := -1)", |a, b| a.max(-1).min(b)),
        ("ABS(a - b) + ABS(-2)", |a, b| (a - b).abs() + 2),
        ("SEL(a < b, a, 7)", |a, b| if a < b { 7 } else { a }),
        ("BOOL_TO_INT(SEL(a < 0, b > 1, b = 1))", |a, b| i64::from((a < 0) == (b == 1))),
        ("BOOL_TO_INT(SEL(a < 0, up, down) = down)", |a, _| i64::from(a < 0)),
        ("BOOL_TO_SINT(INT_TO_BOOL(a)) + INT_TO_DINT(b)", |a, b| i64::from(a != 0) + b),
        ("a / b", |a, b| a / b),
        ("a MOD b", |a, b| a % b),
        ("a / -b", |a, b| a / -b),
        ("a MOD -3", |a, _| a % -3),
        ("(a - 5) / 2", |a, _| (a - 5) / 2),
        ("b / MAX(a, 1)", |a, b| b / a.max(1)),
        ("-7 / 2 + 10 * (-7 MOD 2)", |_, _| -13),
        ("7 / -2 + 10 * (7 MOD -2)", |_, _| 7),
    ];
    for (written, meaning) in table {
        let variables = "VAR_INPUT a : INT (-4..3); b : INT (1..3); END_VAR VAR y : INT; END_VAR";
        let net = net("TYPE Way : (up, down); END_TYPE", &format!("{variables} y := {written};"));
        let graph = Graph::of_net(&net, 50).unwrap();
        assert!(!graph.overflows, "{written}");
        for state in graph.successors[0].iter().map(|&at| &graph.states[at]) {
            assert_eq!(state["y"], meaning(state["a"], state["b"]), "{written} in {state:?}");
        }
        assert_eq!(count(&net), graph.states.len().to_string(), "{written}");
    }
}

#[test]
fn plain_integers_get_the_ranges_that_they_use() {
    let net = net(
        DEBOUNCE,
        "VAR_INPUT x : BOOL; END_VAR VAR d : Debounce; phase, ring, gap : DINT; END_VAR
         d(raw := x, scans := 5); phase := (phase + 1) MOD 3;
         IF ring = -11 THEN ring := 0; ELSE ring := ring - 1; END_IF gap := ring - phase;",
    );
    let ranges = ["d.n", "d.scans", "phase", "ring", "gap"].map(|name| range(&net, name));
    assert_eq!(ranges, [(0, 5), (0, 5), (-2, 2), (-12, 0), (-16, 0)]);
    assert_eq!(count(&net), (6 * 12 + 1).to_string());
}

#[test]
fn narrowing_keeps_overflows_and_dead_branches() {
    let net = net("", "VAR n : INT := 32760; END_VAR n := n + 3;");
    let error = explore(&net, &Settings::default()).err().unwrap();
    assert!(error.to_string().ends_with("`n` gets a value outside -32768..32767"), "{error}");
    assert_eq!(error.trace().unwrap().scans, Some(3));

    let net = self::net("", "VAR n : INT; END_VAR n := 1; IF n > 9 THEN n := 50; END_IF");
    assert_eq!(net.transitions.iter().filter(|t| t.id.starts_with("n.set")).count(), 2);
}
