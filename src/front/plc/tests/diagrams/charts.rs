//! Charts. Each run was worked out by hand from the rules in docs/diagrams.md.

use super::{
    assert_caveats, assert_refused, assert_run, body, compile, from_codesys, main, project, unit,
};

/// `B` is active while `go` holds, and has these associations.
fn toggle(associations: &str) -> String {
    let nodes = format!(
        "1 step A initialStep=true | 2 transition go <1 | 3 step B <2 | 4 transition NOT~go <3
         5 jumpStep A <4 | 6 actionBlock <3 {associations}"
    );
    main("input go; output q n:INT", "SFC", &nodes)
}

#[test]
fn each_qualifier_acts_at_its_time() {
    for (association, expected) in [
        ("N:q", "0111100100000"),
        ("S:q", "0111111111111"),
        ("S:q R:q", "0000000000000"),
        ("P:q", "0100000100000"),
        ("P1:q", "0100000100000"),
        ("P0:q", "0000010010000"),
        ("L:q:T#200ms", "0110000100000"),
        ("D:q:T#200ms", "0001100000000"),
        ("SD:q:T#500ms", "0000001111111"),
        ("SD:q:T#200ms R:q", "0000000001111"),
        ("DS:q:T#300ms", "0000111111111"),
        ("DS:q:T#500ms", "0000000000000"),
        ("SL:q:T#200ms", "0110000110000"),
        ("SL:q:2*T#200ms", "0111100111100"),
    ] {
        assert_run(&toggle(association), "go=0111100100000", &format!("q={expected}"));
    }
}

#[test]
fn an_action_runs_while_it_is_flagged_or_stored_and_no_longer() {
    for (qualifier, expected) in
        [("N", "n=01222"), ("P", "n=01111"), ("P0", "n=00011"), ("S", "n=01234")]
    {
        assert_run(&toggle(&format!("{qualifier}:n~:=~n+1;")), "go=01100", expected);
    }
}

#[test]
fn the_time_of_a_step_restarts_on_entry_and_survives_leaving() {
    assert_run(
        &toggle("N:q"),
        "go=011001",
        "B.X=011001 B.T=0,0,100,200,200,0 A.T=100,200,200,0,100,200",
    );
}

#[test]
fn a_time_is_kept_only_as_far_as_it_is_compared() {
    let top = |file: &str| {
        let net = compile(file).unwrap().net;
        let place = net.places.iter().find(|place| place.id == "B.T")?;
        Some(net.sorts[place.sort].size() - 1)
    };
    let timed = toggle("N:q").replace("NOT go", "B.T > T#250ms");
    assert_eq!((top(&toggle("N:q")), top(&timed)), (None, Some(300)));
    assert_run(&timed, "go=100001", "q=111001");
    assert_eq!(top(&toggle("N:n~:=~TIME_TO_INT(B.T);")), Some(i32::MAX as _));
    assert_refused(&toggle("N:B.T~:=~T#0s;"), "cannot assign");
}

#[test]
fn all_true_branches_fire_unless_they_have_priorities() {
    let selection = |first: &str, second: &str| {
        let nodes = format!(
            "1 step S initialStep=true | 2 selectionDivergence <1 | 3 transition {first} <2
             4 transition {second} <2 | 5 step A <3 | 6 step B <4"
        );
        main("input u v", "SFC", &nodes)
    };
    let skipped = "step `S`: if a transition is true in the first scan";
    assert_run(&selection("u", "v"), "u=01 v=01", "S.X=10 A.X=01 B.X=01");
    assert_caveats(&selection("u", "v"), &[skipped, "step `S`: several of its transitions"]);
    assert_caveats(&selection("u", "v~AND~NOT~u"), &[skipped]);
    let ranked = selection("u priority=2", "v priority=1");
    assert_run(&ranked, "u=01 v=01", "S.X=10 A.X=00 B.X=01");
    assert_caveats(&ranked, &[skipped]);
}

#[test]
fn parallel_branches_start_together_and_join_when_all_have_ended() {
    let nodes = "1 step S initialStep=true | 2 transition TRUE <1 | 3 simultaneousDivergence <2
                 4 step A <3 | 5 step B <3 | 6 transition u <5 | 7 step C <6
                 8 simultaneousConvergence <4 <7 | 9 transition TRUE <8 | 10 jumpStep s <9
                 11 actionBlock <1 S:q | 12 step Lost | 13 transition not~yet~decided <12";
    let expected = "S.X=0001 A.X=1110 B.X=1100 C.X=0010 q=0001 Lost.X=0000";
    assert_run(&main("input u; output q", "SFC", nodes), "u=0010", expected);
}

#[test]
fn a_step_that_is_left_cancels_the_write_of_an_earlier_one() {
    let file = toggle("N:q")
        .replace("</SFC>", &body("SFC", "7 actionBlock <1 N:q")[11..])
        .replace("</body></body>", "</body>");
    assert_run(&file, "go=0100", "q=1101");
    assert_caveats(&file, &["first scan", "`q`: this step can write false"]);
}

#[test]
fn a_self_loop_is_no_entry() {
    let nodes = "1 step A initialStep=true | 2 transition go <1 | 3 jumpStep A <2 | 4 actionBlock <1 P:q P0:p";
    assert_run(
        &main("input go; output p q", "SFC", nodes),
        "go=010",
        "p=000 q=000 A.X=111 A.T=100,0,100",
    );
}

#[test]
fn contacts_in_a_condition_are_read_at_once_and_blocks_a_scan_late() {
    let wired = |source: &str| {
        let nodes = format!(
            "1 step A initialStep=true | 0 leftPowerRail | 7 contact go <0 | {source} | 2 transition <1 ?8 | 3 step B <2"
        );
        main("input go", "SFC", &nodes)
    };
    assert_run(&wired("8 contact go <7"), "go=010", "B.X=011");
    let late = wired("8 block MOVE IN<7 >OUT");
    assert_run(&late, "go=010", "B.X=001");
    assert_caveats(&late, &["first scan", "transition after `A`: the blocks and edges"]);
}

#[test]
fn named_actions_and_transitions_may_be_in_any_language() {
    let rung =
        |from, to| body("LD", &format!("0 leftPowerRail | 1 contact {from} <0 | 2 coil {to} <1"));
    let content = format!(
        r#"<actions><action name="Copy">{}</action></actions><transitions>
        <transition name="Go">{}</transition><transition name="Back">{}</transition></transitions>{}"#,
        rung("u", "q"),
        rung("u", "Go"),
        body("ST", ":= NOT u; (* done *)"),
        body(
            "SFC",
            "1 step A initialStep=true | 2 transition &Go <1 | 3 step B <2 | 4 transition &Back <3 | 5 jumpStep A <4 | 6 actionBlock <3 N:copy"
        ),
    );
    assert_run(
        &project(&unit("Main", "program", "input u; output q", &content)),
        "u=010",
        "B.X=010 q=011",
    );
}

#[test]
fn a_fault_names_the_step_or_the_transition() {
    let file = toggle("N:q");
    for (from, to, phrase) in [
        ("NOT go", "wait a moment", "in `Main`, transition after `B`: expected"),
        (r#"targetName="A""#, r#"targetName="Z""#, "no step has this name"),
        (r#"initialStep="true""#, "", "the chart has no initial step"),
        (r#"qualifier="N""#, r#"qualifier="D""#, "step `B`: the qualifier D needs a duration"),
        (r#"qualifier="N""#, r#"qualifier="X""#, "`X` is no qualifier"),
        (r#"<reference name="q""#, r#"<reference name="qq""#, "step `B`: unknown name `qq`"),
        (r#"refLocalId="4""#, r#"refLocalId="3""#, "steps and transitions must alternate"),
        (r#"<connection refLocalId="4" formalParameter=""/>"#, "", "it leads to no step"),
        (r#"name="B""#, r#"name="go""#, "`go` is declared twice"),
    ] {
        assert_refused(&file.replace(from, to), phrase);
    }
    assert_refused(&from_codesys(&file), "charts from CODESYS and TwinCAT are not supported");
}

#[test]
fn transitions_that_share_a_condition_run_its_blocks_once() {
    let content = format!(
        r#"<transitions><transition name="Go">{}</transition></transitions>{}"#,
        body("FBD", "1 inVariable u | 2 block R_TRIG:r CLK<1 >Q | 3 outVariable Go <2.Q"),
        body(
            "SFC",
            "1 step A initialStep=true | 2 transition &Go <1 | 3 step B <2
                     4 transition &Go <3 | 5 jumpStep A <4"
        ),
    );
    let file = project(&unit("Main", "program", "input u; local r:R_TRIG", &content));
    assert_run(&file, "u=11010", "B.X=01110");
}

#[test]
fn a_variable_that_an_action_stores_too_is_a_caveat() {
    let file = toggle("N:q P0:q~:=~TRUE;");
    assert_run(&file, "go=0100", "q=0111");
    assert_caveats(&file, &["first scan", "`q` is also stored by an action"]);
}
