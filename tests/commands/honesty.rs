//! True results must not mislead: they state what they assume, and each name means one thing.

use std::fs;

use serde_json::json;

use super::*;

/// The text, the JSON and the page of one `check`.
fn outputs(input: &str, arguments: &[&str], status: i32) -> (String, Value, String) {
    let page = file(".html", "");
    let with = |more: &[&str]| feed(input, &[&["check"], arguments, more].concat());
    let text = with(&["--report", name(&page)]).text(status);
    (text, with(&["--json"]).json(status), fs::read_to_string(&page).unwrap())
}

#[test]
fn every_output_states_the_settings() {
    let (text, result, page) = outputs(COUNTER, &["-", "--set=LAST=2", "--ctl=AG count <= 2"], 0);
    assert!(text.contains("Assuming: `LAST` is set to `2`"), "{text}");
    assert_eq!(
        result["assumptions"][0],
        json!({"kind": "constant", "text": "`LAST` is set to `2`"})
    );
    assert!(page.contains("<code>LAST</code> is set to <code>2</code>"));
    assert!(feed(COUNTER, &["states", "-", "--set=LAST=2"]).text(0).contains("`LAST` is set"));
}

#[test]
fn every_output_states_each_propertys_fairness() {
    let net = file(".pnml", net("a=1 b", &["wait: a > a", "go: a > b", "stay: b > b"]));
    let arguments = [name(&net), "-", "--ctl=plain: AF b"];
    let (text, result, page) = outputs("arrives: AF b\nfair a = 0", &arguments, 1);
    let after_verdict = text.lines().skip_while(|line| !line.starts_with("holds")).nth(1);
    assert_eq!((after_verdict, text.matches("fair a").count()), (Some("       fair a = 0"), 1));
    assert_eq!(result["properties"][0]["fairness"], json!(["a = 0"]));
    assert_eq!(result["properties"][1].get("fairness"), None);
    assert_eq!(page.matches("<code>fair a = 0</code>").count(), 1);
}

#[test]
fn nodes_that_share_a_name_are_told_apart_and_exported_as_they_were() {
    let mut net = net("p=1 q r", &["t1: p > q", "t2: r > q"]);
    for id in ["t1", "t2"] {
        let named = format!("<transition id='{id}'><name><text>pay</text></name></transition>");
        net = net.replace(&format!("<transition id='{id}'/>"), &named);
    }
    let (text, _, page) = outputs(&net, &["-"], 0);
    assert!(text.contains("can never fire: pay (t2)") && text.contains("1  pay (t1)"), "{text}");
    assert!(page.contains(">pay (t1)</text>") && !page.contains(">pay</text>"));
    let refusal = feed(&net, &["check", "-", "--ctl=enabled(pay)"]).refusal();
    assert!(refusal.contains("several transitions are named `pay`; use an id: `t1`, `t2`"));
    let exported = file(".pnml", "");
    feed(&net, &["convert", "-", "-o", name(&exported)]).text(0);
    assert_eq!(fs::read_to_string(&exported).unwrap().matches("<text>pay</text>").count(), 2);
}

#[test]
fn a_formula_that_stops_short_keeps_its_meaning_and_is_warned_of() {
    let done = run(&["check", MUTEX, "--ctl", "AG tokens(Critical) = 1 -> false"]);
    assert!(done.err.contains("`(AG tokens(Critical) = 1) -> false`"), "{}", done.err);
    assert!(done.err.contains("`AG (tokens(Critical) = 1 -> false)`"), "{}", done.err);
    assert!(!done.text(0).contains("No single run"));
}

#[test]
fn what_logic_alone_makes_idle_is_not_vacuous() {
    let net = net("a=1 b never", &["go: a > b", "back: b > a"]);
    let check = |formula: &str| feed(&net, &["check", "-", "--ctl", formula, "--json"]).json(0);
    for formula in
        ["AG (a -> AF !a)", "AG (!a -> EF a)", "AG (a > 0 -> AF a = 0)", "AG (a = 0 | A[a U !a])"]
    {
        let vacuous = &check(formula)["properties"][0]["vacuous_part"];
        assert!(vacuous.is_null(), "{formula}: {vacuous}");
    }
    let bound = "AG forall p in Seat: (tokens(Eat, p) > 0 -> EF tokens(Eat, p) = 0)";
    let result = run(&["check", PHILOSOPHERS, "--ctl", bound, "--json"]).json(0);
    assert_eq!(result["properties"][0]["vacuous"], false);
    for formula in ["AG (never -> AF !never)", "AG (never -> b) & AG (a | b | never)"] {
        assert_eq!(check(formula)["properties"][0]["false_premise"], "never", "{formula}");
    }
}

#[test]
fn a_false_premise_is_an_alarm_and_a_stronger_property_a_remark() {
    let net = net("a=1 b never", &["go: a > b", "back: b > a"]);
    let (text, _, page) =
        outputs(&net, &["-", "--ctl=x: AG (never -> a)", "--ctl=y: AG (a -> AF b)"], 0);
    assert!(text.contains("x is vacuous\n  the premise `never` is never true"), "{text}");
    assert!(text.contains("Remark on y\n  a stronger property holds too"), "{text}");
    assert!(text.contains("2 hold, 1 of them vacuously"), "{text}");
    assert_eq!((page.matches("Vacuous:").count(), page.matches("Remark:").count()), (1, 1));
}

#[test]
fn a_file_is_never_named_for_another_format() {
    let folder = tempfile::tempdir().unwrap();
    for (command, option, file) in [
        ("check", "--report", "r.pdf"),
        ("check", "--report", "r.JSON"),
        ("states", "--dot", "d.svg"),
        ("bench", "--plot", "p.png"),
    ] {
        let path = folder.path().join(file);
        assert!(
            run(&[command, MUTEX, option, name(&path)]).refusal().contains("this option writes")
        );
        assert!(!path.exists());
    }
}

#[test]
fn what_people_mix_up_gets_the_right_hint() {
    let model =
        file(".bpmn", "<bpmn:definitions xmlns:bpmn='b'><bpmn:process/></bpmn:definitions>");
    for (arguments, hint) in [
        (&[MUTEX, "AG !deadlock"][..], "write --ctl 'AG !deadlock'"),
        (&[MUTEX, "G F init"], "write --ltl 'G F init'"),
        (&[MUTEX, "--ctl", "nets/mutex.ctl"], "give the file nets/mutex.ctl without it"),
        (&[MUTEX, "--ctl", "AGEF init"], "`AG EF`"),
        (&["nets/mutex.ctl", MUTEX], "the net comes first"),
        (&["AG !deadlock", MUTEX], "--ctl FORMULA"),
        (&[name(&model)], "BPMN"),
    ] {
        let message = run(&[&["check"], arguments].concat()).refusal();
        assert!(message.contains(hint), "{message}");
    }
}

#[test]
fn one_refused_property_leaves_a_contest_files_others() {
    let property = |id, place| {
        let tokens = format!("<tokens-count><place>{place}</place></tokens-count>");
        let formula =
            format!("<integer-le>{tokens}<integer-constant>2</integer-constant></integer-le>");
        format!("<property><id>{id}</id><formula>{formula}</formula></property>")
    };
    let folder = tempfile::tempdir().unwrap();
    let formulas = folder.path().join("CTLCardinality.xml");
    let text =
        format!("<property-set>{}{}</property-set>", property("a", "Lost"), property("b", "Idle"));
    fs::write(&formulas, text).unwrap();
    fs::copy(MUTEX, folder.path().join("model.pnml")).unwrap();
    let done = run(&["mcc", "CTLCardinality", name(folder.path())]);
    assert!(done.err.contains("property `a`: there is no place `Lost`"), "{}", done.err);
    assert!(done.text(2).starts_with("FORMULA b TRUE"));
    let result = run(&["check", MUTEX, name(&formulas), "--json"]).json(2);
    assert_eq!(
        (&result["properties"][0]["holds"], &result["error"]["kind"]),
        (&json!(true), &json!("input"))
    );
}

#[test]
fn the_standard_report_marks_what_is_open() {
    let (text, result, page) =
        outputs(&net("busy=1 pile", &["make: busy > busy pile"]), &["-", "--engine=search"], 3);
    assert!(text.contains("unbounded: pile can grow for ever"), "{text}");
    assert!(
        text.contains("Dead transitions    none") && text.contains("open: not decided"),
        "{text}"
    );
    assert!(result["open"].as_array().unwrap().contains(&json!("deadlock_states")));
    assert!(page.contains("pile can grow for ever") && page.contains("open: not decided"));
}

#[test]
fn every_output_names_the_technique() {
    let (text, result, page) = outputs("", &[MUTEX, "--engine=saturation", "--ctl=AG EF init"], 0);
    assert_eq!(result["properties"][0]["technique"], "DECISION_DIAGRAMS");
    assert!(text.contains("(by decision diagrams)") && page.contains("by decision diagrams"));
}

#[test]
fn the_page_states_once_where_controllers_differ() {
    let program = "PROGRAM P VAR_INPUT n : USINT (0..9); END_VAR VAR_OUTPUT y : BYTE; END_VAR
        y := SHL(BYTE#1, n); END_PROGRAM";
    let (_, result, page) = outputs(program, &["-", "--ctl=AG y <= 128"], 0);
    assert!(result["warnings"].to_string().contains("some controllers differ"));
    assert_eq!(page.matches("some controllers differ").count(), 1);
}

/// A token goes from `s` into a deadlock: through `a` in five steps, or to `b` in two.
fn fork() -> String {
    let long = ["sa: s > a", "t1: a > a1", "t2: a1 > a2", "t3: a2 > a3", "t4: a3 > a4"];
    net("s=1 a a1 a2 a3 a4 b1 b", &[&long[..], &["sb: s > b1", "tb: b1 > b"]].concat())
}

fn by_saturation(net: &str, property: &str, status: i32) -> Value {
    feed(net, &["check", "-", "--engine=saturation", "--no-vacuity", "--json", property])
        .json(status)
}

#[test]
fn a_marking_is_not_given_as_the_reason_of_a_verdict_on_all_paths() {
    for (property, status) in [
        ("--ctl=(a & EF b) | EF (a & b)", 1),
        ("--ctl=(a -> AG b) & AG !(a & b)", 0),
        ("--ctl=AG !(a & b) & (a -> AG b)", 0),
    ] {
        let result = by_saturation(&fork(), property, status);
        assert_eq!(result["properties"][0].get("trace"), None, "{property}");
    }
}

#[test]
fn only_a_shortest_run_is_called_one() {
    for property in ["--ltl=G !(a | b)", "--ctl=A[!a3 U (a & b)]"] {
        let result = by_saturation(&fork(), property, 1);
        let trace = &result["properties"][0]["trace"];
        let length = trace["steps"].as_array().unwrap().len();
        assert!(length == 2 || trace["shortest"] == false, "{property}: {trace}");
    }
}

#[test]
fn a_failure_of_ltl_has_a_run_or_a_warning_however_large_its_automaton() {
    let places: Vec<_> = (1..140).map(|n| format!("p{n}")).collect();
    let moves: Vec<_> = (0..140).map(|n| format!("t{n}: p{n} > p{}", (n + 1) % 140)).collect();
    let moves: Vec<_> =
        moves.iter().map(String::as_str).chain(["leave: p3 > z", "stay: z > z"]).collect();
    let ring = net(&format!("p0=1 z {}", places.join(" ")), &moves);
    let responses: Vec<_> = (0..135).map(|n| format!("G (p{n} -> F p{})", n + 5)).collect();
    let all = responses.join(" & ");

    let result = by_saturation(&ring, &format!("--ltl={all}"), 1);
    assert_eq!(result["properties"][0]["trace"]["steps"].as_array().unwrap().len(), 5);
    let result = by_saturation(&ring, &format!("--ltl=late: X ({all})"), 1);
    assert!(result["warnings"].to_string().contains("no trace for `late`"), "{result}");
}
