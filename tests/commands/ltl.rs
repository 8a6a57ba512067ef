//! LTL as users give it, and its lassos in every output.

use std::fs;

use serde_json::json;

use super::*;

fn failing(arguments: &[&str], status: i32) -> Vec<String> {
    let result = run(&[&["check", "--json", "--quick"], arguments].concat()).json(status);
    let verdicts = result["properties"].as_array().unwrap().iter();
    assert!(verdicts.clone().all(|it| it["logic"] == "ltl" && it["holds"].is_boolean()));
    verdicts
        .filter(|it| it["holds"] == false)
        .map(|it| it["name"].as_str().unwrap().into())
        .collect()
}

#[test]
fn the_bundled_files_fail_only_by_the_planted_fault() {
    assert_eq!(
        failing(&[MUTEX, "nets/mutex.ltl"], 1),
        ["exclusion", "no_starvation", "bounded_overtaking"]
    );
    assert_eq!(failing(&["nets/arm/arm.st", "nets/arm/arm.ltl"], 0), [""; 0]);
}

#[test]
fn the_logics_differ_at_a_deadlock() {
    let arguments = ["check", "-", "--ctl=AX AX a", "--ltl=X X a", "--ltl=X X b", "--json"];
    let result = feed(&net("a=1 b", &["go: a > b"]), &arguments).json(1);
    let holds = [0, 1, 2].map(|at| result["properties"][at]["holds"].clone());
    assert_eq!(holds, [json!(true), json!(false), json!(true)]);
    assert_eq!(result["properties"][1]["trace"]["ends_in_deadlock"], true);
}

#[test]
fn a_lasso_is_shown_in_every_output_and_replays() {
    let (program, page, waves) = (file(".st", COUNTER), file(".html", ""), file(".vcd", ""));
    let check = ["check", name(&program), "--set=LAST=2", "--set=WAIT=T#200ms", "--ltl=F G !lamp"];
    let text =
        run(&[&check[..], &["--report", name(&page), "--vcd", name(&waves)]].concat()).text(1);
    assert!(text.contains("the loop begins here") && text.contains("and so on for ever"), "{text}");
    assert!(fs::read_to_string(&page).unwrap().contains("the loop closes"));
    assert!(fs::read_to_string(&waves).unwrap().contains("trace_in_loop"));
    let result = run(&[&check[..], &["--json"]].concat()).text(1);
    assert!(result.contains("\"loop_start\""));
    assert!(
        feed(&result, &[&["replay"], &check[1..4], &["-"]].concat()).text(0).starts_with("valid")
    );
}

#[test]
fn fairness_and_vacuity_work_as_for_ctl() {
    let net = file(".pnml", net("a=1 b never", &["wait: a > a", "go: a > b", "stay: b > b"]));
    let check = |text, status| feed(text, &["check", name(&net), "-", "--json"]).json(status);
    check("ltl arrives: F b", 1);
    let result = check("fair a = 0\nltl x: G (a -> F !a)\nltl y: G (never -> X a)", 0);
    assert_eq!(result["properties"][0]["vacuous"], false);
    assert_eq!(result["properties"][1]["false_premise"], "never");
}
