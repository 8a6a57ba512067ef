//! `replay` accepts what `check` wrote, and nothing that is no run.

use serde_json::json;

use super::*;

fn step(transition: &str, philosopher: &str) -> Value {
    json!({"transition": transition, "binding": {"p": philosopher}})
}

fn replay(trace: Value) -> Done {
    let result = json!({"properties": [{"name": "p", "holds": false, "trace": trace}]});
    feed(&result.to_string(), &["replay", PHILOSOPHERS, "-"])
}

#[test]
fn what_check_wrote_replays() {
    let (counter, pump) = (file(".st", COUNTER), file(".pnml", unbounded()));
    let interlock = ["nets/interlock-3x2/faulty.st", "--matrix=nets/interlock-3x2/matrix.csv"];
    for (net, properties, status, traces) in [
        (&[MUTEX][..], &["nets/mutex.ctl"][..], 1, 2),
        (&[PHILOSOPHERS], &[], 0, 3),
        (&interlock, &[], 1, 2),
        (&[name(&counter), "--set=LAST=2"], &["--ctl=EF lamp"], 0, 1),
        (&[name(&counter)], &[], 1, 1),
        (&[name(&pump)], &[], 3, 1),
    ] {
        let saved = run(&[&["check", "--json"], net, properties].concat()).text(status);
        let result = feed(&saved, &[&["replay", "--json"], net, &["-"]].concat()).json(0);
        // Beside a fault, the standard report has as many runs as it found in time.
        let written = saved.matches("\"trace\":").count();
        assert_eq!(result["replayed"].as_array().unwrap().len(), written, "{net:?}");
        assert!(written >= traces, "{saved}");
    }
}

#[test]
fn the_first_step_that_cannot_fire_is_named() {
    let start = step("take_left", "p1");
    for (second, cause) in [
        (start.clone(), "forbids"),
        (step("take_lft", "p2"), "did you mean `take_left`"),
        (step("take_left", "p9"), "no colour `p9`"),
        (json!({"transition": "take_left"}), "gives `p` no colour"),
        (json!({"transition": "take_left", "binding": {"p": "p2", "q": 1}}), "no variable `q`"),
    ] {
        let text = replay(json!({"steps": [start, second, step("unknown", "p1")]})).text(1);
        assert!(text.contains("step 2 ") && text.contains(cause), "{text}");
    }
}

#[test]
fn an_ending_must_be_as_claimed() {
    let meal = ["take_left", "then_right", "put_down"].map(|transition| step(transition, "p3"));
    replay(json!({"steps": meal, "loop_start": 0})).text(0);
    for (key, value, cause) in [
        ("loop_start", json!(1), "does not close"),
        ("loop_start", json!(3), "does not close"),
        ("ends_in_deadlock", json!(true), "no deadlock"),
        ("pump_start", json!(0), "do not add tokens"),
    ] {
        assert!(replay(json!({"steps": meal, key: value})).text(1).contains(cause), "{key}");
    }

    let counter = file(".st", COUNTER);
    let mut saved = run(&["check", name(&counter), "--json"]).json(1);
    saved["error"]["trace"]["steps"].as_array_mut().unwrap().pop();
    let text = feed(&saved.to_string(), &["replay", name(&counter), "-"]).text(1);
    assert!(text.contains("overflows nothing"), "{text}");
}

#[test]
fn what_is_no_result_is_refused() {
    for (text, cause) in [
        ("", "no result"),
        ("{\"name\": 1}", "no result"),
        ("{\"properties\": [\n{\"trace\": {\"steps\": 3}}]}", "standard input:2:"),
        ("{\"format_version\": 2, \"properties\": 0}", "format version 2"),
    ] {
        let message = feed(text, &["replay", MUTEX, "-"]).refusal();
        assert!(message.contains(cause), "{message}");
    }
}
