//! The soundness of workflow nets.

use serde_json::json;

use super::*;

const SPLIT: &str = "split: i > a b";

/// The key `workflow`, and the text. Every run in the result must replay.
fn judged(net: &str, status: i32) -> (Value, String) {
    let net = file(".pnml", net);
    let result = run(&["check", name(&net), "--json"]).text(status);
    feed(&result, &["replay", name(&net), "-"]).text(0);
    let workflow = serde_json::from_str::<Value>(&result).unwrap()["workflow"].take();
    (workflow, run(&["check", name(&net)]).text(status))
}

/// The three conditions, and whether a case can get stuck.
fn conditions(workflow: &Value) -> Value {
    let holds = ["option_to_complete", "proper_completion"].map(|key| &workflow[key]["holds"]);
    json!([holds[0], holds[1], workflow["dead_transitions"], workflow["deadlock"]])
}

fn steps(condition: &Value) -> Vec<&str> {
    let steps = condition["trace"]["steps"].as_array().unwrap().iter();
    steps.map(|step| step["transition"].as_str().unwrap()).collect()
}

fn with_finals(net: &str, finals: &[&str]) -> String {
    let place = |id: &str| format!("<place idref='{id}'><text>1</text></place>");
    let marking =
        |ids: &&str| format!("<marking>{}</marking>", String::from_iter(ids.split(' ').map(place)));
    let finals = String::from_iter(finals.iter().map(marking));
    net.replace("</net>", &format!("<finalmarkings>{finals}</finalmarkings></net>"))
}

#[test]
fn a_sound_workflow_shows_no_failure_and_keeps_its_other_keys() {
    let net = net("i=1 a b o", &[SPLIT, "join: a b > o"]);
    let (workflow, text) = judged(&net, 0);
    assert_eq!(
        (&workflow["sound"], conditions(&workflow)),
        (&json!(true), json!([true, true, [], false]))
    );
    assert!(text.contains("Workflow net        sound; a case runs from i to o"), "{text}");
    assert!(!text.contains("fails") && !text.contains("Reversible"), "{text}");
    let result = feed(&net, &["check", "-", "--json"]).json(0);
    assert_eq!((&result["deadlock_states"], &result["reversible"]), (&json!("1"), &json!(false)));
    assert_eq!(steps(&result["properties"][0]), ["split", "join"]);
    feed(&net, &["check", "-", "--ctl", "AF deadlock"]).text(0);
}

#[test]
fn a_case_that_gets_stuck_has_its_run() {
    let net = net("i=1 a b o", &["left: i > a", "right: i > b", "join: a b > o", "skip: a > o"]);
    let (workflow, text) = judged(&net, 0);
    assert_eq!(conditions(&workflow), json!([false, true, ["join"], true]));
    assert_eq!(steps(&workflow["option_to_complete"]), ["right"]);
    assert!(text.contains("not sound") && text.contains("the case can never end"), "{text}");
}

#[test]
fn a_case_that_circles_for_ever_has_its_run() {
    let ways = ["good: i > a b", "bad: i > a", "spin: a > a", "join: a b > o"];
    let (workflow, _) = judged(&net("i=1 a b o", &ways), 0);
    assert_eq!(conditions(&workflow), json!([false, true, [], false]));
    assert_eq!(steps(&workflow["option_to_complete"]), ["bad"]);
}

#[test]
fn a_token_that_is_left_behind_has_its_run() {
    let (workflow, text) = judged(&net("i=1 a b o", &[SPLIT, "one: a > o", "two: b > o"]), 0);
    assert_eq!(conditions(&workflow), json!([false, false, [], true]));
    assert_eq!(steps(&workflow["proper_completion"]).len(), 2);
    assert!(text.contains("with tokens left over"), "{text}");
}

#[test]
fn a_dead_transition_alone_is_unsound() {
    let (workflow, _) = judged(&net("i=1 a o", &["go: i > a", "end: a > o", "both: i a > o"]), 0);
    assert_eq!(
        (&workflow["sound"], conditions(&workflow)),
        (&json!(false), json!([true, true, ["both"], false]))
    );
}

#[test]
fn an_unbounded_workflow_is_unsound_with_or_without_its_token() {
    let ways = ["go: i > a", "more: a > a b", "eat: a b > a", "end: a > o"];
    for (places, status) in [("i=1 a b o", 3), ("i a b o", 0)] {
        let (workflow, text) = judged(&net(places, &ways), status);
        assert_eq!(workflow["sound"], false);
        assert!(steps(&workflow["option_to_complete"]).contains(&"more"), "{workflow}");
        assert!(text.contains("b can grow for ever"), "{text}");
    }
}

#[test]
fn a_workflow_with_no_token_is_judged_with_one() {
    let net = net("i a b o", &[SPLIT, "join: a b > o"]);
    let (workflow, text) = judged(&net, 0);
    assert_eq!((&workflow["sound"], &workflow["token_added_to"]), (&json!(true), &json!("i")));
    assert!(
        text.contains("3 reachable markings") && text.contains("token that the file lacks"),
        "{text}"
    );
    let result = feed(&net, &["check", "-", "--json"]).json(0);
    assert_eq!(
        (&result["states"], &result["dead_transitions"]),
        (&json!("1"), &json!(["split", "join"]))
    );
}

#[test]
fn final_markings_tell_an_end_from_a_deadlock() {
    let two_ends = net("i=1 paid refused", &["pay: i > paid", "refuse: i > refused"]);
    assert_eq!(judged(&two_ends, 0).0, Value::Null);
    assert_eq!(judged(&with_finals(&two_ends, &["paid", "refused"]), 0).0["sound"], true);
    let (workflow, text) = judged(&with_finals(&two_ends, &["paid"]), 0);
    assert_eq!(conditions(&workflow), json!([false, true, [], true]));
    assert!(text.contains("the final marking [paid]"), "{text}");
    let twice = net("i=1 a b o", &[SPLIT, "one: a > o", "two: b > o"]);
    assert_eq!(judged(&with_finals(&twice, &["o o"]), 0).0["sound"], true);
}

#[test]
fn other_nets_are_no_workflows() {
    for (places, ways) in [
        ("i=2 o", &["t: i > o"][..]),
        ("i=1 o lost", &["t: i > o"]),
        ("i=1 a o", &["t: i > o", "u: i > a", "v: a > a"]),
    ] {
        assert_eq!(judged(&net(places, ways), 0).0, Value::Null, "{places}");
    }
}
