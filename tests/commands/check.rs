//! Verdicts, the standard report, vacuity and fairness.

use serde_json::json;

use super::*;

#[test]
fn verdicts_are_told_once_and_set_the_status() {
    let text = run(&["check", MUTEX, "nets/mutex.ctl", "--no-trace"]).text(1);
    // Their order is fixed only if they are told together, which a test cannot count on.
    for verdict in ["fails  exclusion ", "fails  no_starvation ", "holds  no_deadlock "] {
        assert_eq!(text.matches(verdict).count(), 1, "{text}");
    }
    assert!(!text.contains("Counterexample") && text.contains("1 holds, 2 fail"), "{text}");

    let result = run(&[
        "check",
        MUTEX,
        "--ctl",
        "ok: AG !deadlock",
        "--ctl=true",
        "--engine=saturation",
        "--json",
    ])
    .json(0);
    assert_eq!((&result["format_version"], &result["states"]), (&json!(1), &json!("32")));
    let expected = json!({"name": "ok", "formula": "AG !deadlock", "holds": true,
                          "technique": "DECISION_DIAGRAMS", "vacuous": false, "no_single_run": true});
    assert_eq!(result["properties"][0], expected);
    assert_eq!(result["properties"][1]["name"], "true");
}

#[test]
fn the_standard_report_states_facts() {
    let net = net(
        "start=1 left right never",
        &["go: start > left", "ping: left > right", "pong: right > left", "stuck: never > left"],
    );
    let result = feed(&net, &["check", "-", "--json"]).json(0);
    assert_eq!(result["deadlock_states"], "0");
    assert_eq!(result["reversible"], false);
    assert_eq!(result["dead_transitions"], json!(["stuck"]));
    assert_eq!(result["dying_transitions"], json!(["go"]));
    assert_eq!(result["place_bounds"]["never"], json!([0, 0]));
    assert_eq!(result["properties"][2]["name"], "live(go)");
    assert_eq!(result["properties"][2]["trace"]["steps"][0]["transition"], "go");

    let text = run(&["check", PHILOSOPHERS]).text(0);
    for part in ["2 markings enable nothing", "Eat 0 to 2", "Counterexample of 5 steps"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn liveness_of_many_transitions_is_found_from_a_home_marking() {
    let places: String = (0..40).map(|at| format!(" p{at}")).collect();
    let ring: Vec<_> = (0..40).map(|at| format!("t{at}: p{at} > p{}", (at + 1) % 40)).collect();
    let mut transitions: Vec<_> = ring.iter().map(String::as_str).collect();
    transitions.extend(["one: a > b", "two: b > p0"]);
    let dying = |transitions: &[&str]| {
        let net = net(&format!("a=1 b trap{places}"), transitions);
        let result = feed(&net, &["check", "-", "--json"]).json(0);
        result["dying_transitions"].as_array().unwrap().len()
    };
    assert_eq!(dying(&transitions), 2);
    transitions.extend(["fall: b > trap", "spin: trap > trap"]);
    assert_eq!(dying(&transitions), 44);
}

#[test]
fn the_standard_report_sees_inside_a_scan() {
    let result = feed(COUNTER, &["check", "-", "--set", "LAST=2", "--json"]).json(0);
    assert_eq!(result["reversible"], false);
    assert_eq!(result["dead_transitions"], json!([]));
    let dying = result["dying_transitions"].as_array().unwrap();
    assert!(dying.len() == 1 && dying[0].as_str().unwrap().contains("count"), "{dying:?}");
    assert!(result["properties"][2]["trace"]["scans"].is_u64(), "{result}");
}

#[test]
fn vacuity_names_the_idle_part_and_leaves_the_status() {
    for (formula, part) in [
        ("AG (tokens(Eat) > 5 -> AF init)", json!("AF init")),
        ("AG (tokens(Eat) > 0 -> tokens(Eat) <= 5)", json!("tokens(Eat) > 0")),
        ("AG (tokens(Eat) > 0 -> !deadlock)", Value::Null),
        ("EF exists p in Seat: tokens(Eat, p) > 0", Value::Null),
        ("AG forall p in Seat: (tokens(Eat, p) > 1 -> deadlock)", json!("deadlock")),
        ("AG (deadlock <-> !EX true)", Value::Null),
        ("AG !(tokens(Eat) > 2 & EX (init | deadlock))", json!("EX (init | deadlock)")),
    ] {
        let result = run(&["check", PHILOSOPHERS, "--ctl", formula, "--json"]).json(0);
        assert_eq!(result["properties"][0]["vacuous"], !part.is_null(), "{formula}");
        assert_eq!(result["properties"][0]["vacuous_part"], part, "{formula}");
    }
    let file = "let crowd = tokens(Eat) > 5\nlet rule = crowd -> deadlock\nok: AG rule";
    let text = feed(file, &["check", PHILOSOPHERS, "-"]).text(0);
    assert!(
        text.contains("ok is vacuous") && text.contains("premise `crowd` is never true"),
        "{text}"
    );
}

#[test]
fn fairness_restricts_paths_and_is_questioned_when_none_is_left() {
    let net = file(".pnml", net("a=1 b", &["wait: a > a", "go: a > b", "stay: b > b"]));
    let check = |fair: &str| {
        feed(&format!("arrives: AF tokens(b) = 1\n{fair}"), &["check", name(&net), "-", "--json"])
    };
    assert_eq!(check("").json(1)["properties"][0]["trace"]["loop_start"], 0);
    assert_eq!(check("fair tokens(a) = 0").json(0)["warnings"], json!([]));
    let hopeless = check("fair tokens(a) = 2");
    assert!(hopeless.err.starts_with("warning: no fair path"), "{}", hopeless.err);
    assert_eq!(hopeless.json(0)["warnings"].as_array().unwrap().len(), 1);
}

#[test]
fn an_unbounded_net_gets_its_verdicts_and_shows_its_pump() {
    let result = feed(&unbounded(), &["check", "-", "--ctl", "EF pile > 2", "--json"]).json(0);
    assert!(result["warnings"][0].as_str().unwrap().contains("unbounded"), "{result}");
    let result = feed(&unbounded(), &["check", "-", "--json"]).json(3);
    assert_eq!(result["error"]["kind"], "unbounded");
    assert!(result["error"]["trace"]["pump_start"].is_u64());
    let done = feed(&unbounded(), &["check", "-"]);
    assert!(done.err.contains("pile"), "{}", done.err);
    assert!(done.text(3).contains("the pump begins here"));
}

#[test]
fn an_overflow_fails_with_its_run() {
    let result = feed(COUNTER, &["check", "-", "--ctl", "AG true", "--json"]).json(1);
    assert_eq!(result["error"]["kind"], "overflow");
    assert!(feed(COUNTER, &["states", "-"]).text(1).contains("scan 3 goes no further"));
}

#[test]
fn a_matrix_is_checked_beside_formulas() {
    let (program, matrix) = ("nets/interlock-3x2/faulty.st", "nets/interlock-3x2/matrix.csv");
    let result = run(&["check", program, "--matrix", matrix, "--ctl", "EF D", "--json"]).json(1);
    let verdicts = result["properties"].as_array().unwrap().iter();
    let failing: Vec<_> = verdicts.filter(|p| p["holds"] == false).map(|p| &p["name"]).collect();
    assert_eq!(failing, ["FD_D", "ST_E"]);
    assert_eq!(result["properties"][1]["trace"]["scans"], 41);
    assert!(result["observed_states"].is_string());
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let matrix = "nets/interlock-3x2/matrix.csv";
    for (arguments, cause) in [
        (&["--ctl", "AG tokens(Critcal) < 2"][..], "--ctl:1:11: there is no place `Critcal`"),
        (&["missing.ctl"], "missing.ctl: cannot read"),
        (&["-"], "holds no `name: formula`"),
        (&[matrix], "--matrix"),
        (&["--matrix", matrix], "needs a PLC program"),
        (&["--set", "n=2"], "--set needs a PLC program, a .cpn net or a GreatSPN project"),
        (&["--vcd", "never-written.vcd"], "scan cycle"),
        (&["--report", "no/such/folder.html"], "folder does not exist"),
        (&["--time-limit", "soon"], "number of seconds"),
    ] {
        let arguments = [&["check", MUTEX], arguments].concat();
        let message = run(&arguments).refusal();
        assert!(message.contains(cause), "{message}");
        let result = run(&[&arguments[..], &["--json"]].concat()).json(2);
        assert_eq!(result["error"]["kind"], "input");
    }
}

#[test]
fn what_is_given_in_the_wrong_place_is_named() {
    assert!(run(&["check", MUTEX, "nets/alarm/alarm.st"]).refusal().contains("takes one net"));
    assert!(run(&["check", MUTEX, "--ctl=fair true"]).refusal().contains("belongs in a file"));
    assert!(feed(COUNTER, &["check", "-", "-"]).refusal().contains("one file only"));
    assert!(run(&["mcc", "StateSpace", MUTEX]).refusal().contains("takes the folder"));
    let matrix = "--matrix=nets/interlock-3x2/matrix.csv";
    let done = run(&["states", "nets/interlock-3x2/interlock-3x2.st", matrix]);
    assert!(done.err.contains("only `check` decides it"), "{}", done.err);
}
