//! Traces as people read them.

use super::*;

#[test]
fn a_step_shows_its_binding_and_only_what_changed() {
    let formula = "AG (tokens(Eat, p2) > 0 -> AG tokens(Eat, p2) > 0)";
    let text = run(&["check", PHILOSOPHERS, "--ctl", formula]).text(1);
    assert!(text.contains("3  put_down    p = p2   Think +p2, Fork +p2 +p3, Eat -p2"), "{text}");
    assert!(text.contains("-- `tokens(Eat, p2) > 0` fails here"), "{text}");
    assert!(text.contains("Last marking:\n    Think: p1, p2, p3, p4, p5\n"), "{text}");
}

#[test]
fn a_loop_is_marked() {
    let ring = net("a=1 b", &["enter: a > b", "spin: b > b"]);
    let text = feed(&ring, &["check", "-", "--ctl", "AF deadlock"]).text(1);
    assert!(text.contains("-- the loop begins here\n       2  spin"), "{text}");
    assert!(text.contains("back to step 2, and so on for ever"), "{text}");
}

#[test]
fn repeated_steps_are_folded_in_text_and_whole_in_json() {
    let net =
        net("stock=500 done idle=1 busy", &["get: stock idle > busy", "put: busy > idle done"]);
    let arguments = ["check", "-", "--ctl", "EF deadlock", "--json"];
    let text = feed(&net, &arguments[..4]).text(0);
    assert!(text.contains("3-1000  (the last 2, 499 more times)  stock 499 -> 0"), "{text}");
    assert!(text.lines().count() < 20, "{text}");
    let trace = &feed(&net, &arguments).json(0)["properties"][0]["trace"];
    assert_eq!(trace["steps"].as_array().unwrap().len(), 1000);
    assert_eq!(trace["ends_in_deadlock"], true);
}

#[test]
fn a_long_trace_without_repeats_keeps_its_ends() {
    let places: String = (1..=200).map(|at| format!(" p{at}")).collect();
    let chain: Vec<_> = (0..200).map(|at| format!("t{at}: p{at} > p{}", at + 1)).collect();
    let net = net(&format!("p0=1{places}"), &Vec::from_iter(chain.iter().map(String::as_str)));
    let text = feed(&net, &["check", "-", "--ctl", "EF deadlock"]).text(0);
    assert!(
        text.contains("41-160  (120 steps: see --json)") && text.contains("200  t199"),
        "{text}"
    );
}

#[test]
fn scans_that_only_let_timers_run_share_a_row() {
    let text = feed(COUNTER, &["check", "-", "--set=last=2", "--ctl", "AG !LAMP"]).text(1);
    let rows: Vec<_> = text.lines().skip_while(|line| !line.contains("inputs")).skip(1).collect();
    let words = |row: &str| row.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(words(rows[0]), "1-2 200 ms pulse delay.n 0 -> 2 count 0 -> 2", "{text}");
    assert_eq!(words(rows[1]), "3-30 3 s pulse delay.n 2 -> 30", "{text}");
    assert!(words(rows[2]).starts_with("31 3.1 s pulse lamp = true delay.n 30 -> 31"), "{text}");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let net = net("a&#x9b;2J=1 b&#10;c", &["t&#x202e;: a&#x9b;2J > b&#10;c"]);
    for arguments in [
        &["check", "-"][..],
        &["check", "-", "--json"],
        &["states", "-", "--profile"],
        &["check", "-", "--ctl", "\"\u{1b}[2J\": EF deadlock"],
        &["check", "-", "--ctl", "tokens(\"\u{1b}[2J\") > 0"],
        &["check", "-", "--\u{9b}2J"],
    ] {
        let done = feed(&net, arguments);
        let all = done.out + &done.err;
        assert!(!all.is_empty() && !all.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{all}");
        assert!(!all.contains("b\nc"), "{all}");
    }
}

#[test]
fn colour_can_be_forced_and_forbidden() {
    let coloured = |variables: &[&str]| {
        let mut command = program(&["check", MUTEX, "nets/mutex.ctl"]);
        finish(command.envs(variables.iter().map(|name| (name, "1"))), "")
            .text(1)
            .contains('\u{1b}')
    };
    assert!(!coloured(&[]));
    assert!(coloured(&["CLICOLOR_FORCE"]));
    assert!(!coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}
