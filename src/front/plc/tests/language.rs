//! What the random programs leave out: other spellings, settings, and the shape of the net.

use super::graph::Graph;
use super::{compile_with, explore, file};
use crate::base::duration::nanoseconds;
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::front::plc::Controller;
use crate::logic::parse_formula;
use crate::net::{Net, Role};

fn compile(units: &str, program: &str) -> Controller {
    compile_with(&file(units, program), &[], None).unwrap()
}

/// The values that a variable takes, in the order in which they are first observed.
fn values(net: &Net, name: &str) -> Vec<i64> {
    let mut values = Vec::new();
    for state in Graph::of_net(net, 5000).unwrap().states {
        if !values.contains(&state[name]) {
            values.push(state[name]);
        }
    }
    values
}

#[test]
fn the_manuals_program_compiles() {
    let manual = include_str!("../../../../docs/controllers.md");
    let program = manual.split("```").find_map(|block| block.strip_prefix("iecst")).unwrap();
    assert_eq!(values(&compile_with(program, &[], None).unwrap().net, "mode"), [0, 1, 2]);
}

#[test]
fn a_formula_may_not_name_a_temporary() {
    let program = "VAR_INPUT a : BOOL; END_VAR VAR b : BOOL; END_VAR
        VAR_TEMP seen : BOOL; n : INT (0..1); END_VAR seen := a; n := 1; b := seen AND n = 1;";
    let net = compile("", program).net;
    let parse = |text| parse_formula(&net, &Source::new("f", text));
    assert!(parse("AG (a -> b)").is_ok());
    for text in ["AG !seen", "EF b = SEEN", "AG n + 1 < 2", "EF tokens(seen, true) = 1"] {
        let error = parse(text).err().unwrap().to_string();
        assert!(error.contains("is temporary"), "{text}: {error}");
    }
}

#[test]
fn times_are_read_exactly() {
    let millisecond = 1_000_000;
    for (text, length) in [("1.5s", 1500), ("1M30S", 90_000), ("1h_1ms", 3_600_001), ("0.001s", 1)]
    {
        assert_eq!(nanoseconds(text), Ok(length * millisecond));
    }
    for text in ["", "5", "s", "1s1m", "1.s", "1.5.5s", "0.5ns", "5x", "99999999999999999999d"] {
        assert!(nanoseconds(text).is_err(), "{text}");
    }
}

#[test]
fn literals_comments_and_free_words_are_understood() {
    let controller = compile(
        "TYPE Step : (off, on); Valve : (shut, on) := on END_TYPE",
        "VAR RETAIN exit : INT (-20..16#FF) := INT#-2; end_switch : Step; v : Valve; END_VAR
         (* a (* nested *) comment *) /* another */ {attribute 'x'} // and a last one
         IF on = v AND BOOL#1 THEN exit := 2#1_0 + 8#10; END_IF
         CASE exit OF -2: ; 5 + 5: end_switch := on; END_CASE",
    );
    assert_eq!(values(&controller.net, "exit"), [-2, 10]);
    assert_eq!(values(&controller.net, "end_switch"), [0, 1]);
}

#[test]
fn the_spellings_of_common_editors_are_understood() {
    let net = compile(
        "TYPE Action : (rest := 0, fill := 10, drain) := Action#fill; END_TYPE
         FUNCTION Next : Action VAR_INPUT a : Action; END_VAR
           CASE a OF Action.fill: Next := Action.drain; Action.drain, Action.rest: ; END_CASE
         END_FUNCTION",
        "VAR RETAIN PERSISTENT action : Action; b : BOOL := 1; END_VAR;
         VAR t : TON; wait : TIME := T#50ms; END_VAR
         action := Next(action); t(IN := b = 1, PT := 3 * wait * 4 / 2, Q => , ET => );
         IF t.Q THEN b := 0; END_IF",
    )
    .net;
    assert_eq!(values(&net, "action"), [1, 2]);
    assert_eq!(values(&net, "t.n"), [0, 1, 2, 3, 4]);
    assert_eq!(values(&net, "b"), [1, 0]);
}

#[test]
fn the_expected_type_tells_a_value_from_a_variable() {
    let net = compile(
        "TYPE State : (idle, running, fault); END_TYPE",
        "VAR running, fault : BOOL; state : State := RUNNING; END_VAR
         running := state = RUNNING;
         CASE state OF RUNNING: IF running THEN state := FAULT; END_IF END_CASE
         fault := FAULT = state;",
    )
    .net;
    assert_eq!(values(&net, "state"), [1, 2]);
    assert_eq!(values(&net, "fault"), [0, 1]);
}

#[test]
fn the_first_label_that_matches_wins() {
    let controller = compile(
        "",
        "VAR_INPUT n : INT (0..5); END_VAR VAR arm : INT (0..4) := 2; END_VAR
         CASE n OF 1, 3: arm := 1; 0..3: arm := 2; (2), 4: arm := 3; ELSE arm := 4; END_CASE",
    );
    for state in Graph::of_net(&controller.net, 20).unwrap().states {
        assert_eq!(state["arm"], [2, 1, 2, 1, 3, 4][state["n"] as usize]);
    }
    assert_eq!(
        controller.warnings,
        ["p.st:3: an earlier label of this CASE has the same value, and wins"]
    );
}

#[test]
fn a_timer_may_be_called_in_each_arm_of_a_complete_case() {
    let net = compile(
        "TYPE Mode : (a, b, c); END_TYPE",
        "VAR_INPUT m : Mode; END_VAR VAR t : TON; END_VAR
         CASE m OF b: t(TRUE, T#100ms); c, a: t(FALSE, T#100ms); END_CASE",
    )
    .net;
    assert_eq!(values(&net, "t.n"), [0, 1, 2]);
}

#[test]
fn arguments_may_go_by_position_and_outputs_may_be_bound() {
    let controller = compile(
        "FUNCTION Less : INT VAR_INPUT a, b : INT; END_VAR Less := a - b; END_FUNCTION
         FUNCTION_BLOCK Twice VAR_INPUT x : INT (0..9); END_VAR VAR_OUTPUT y : INT (0..18); END_VAR
           y := x + x; END_FUNCTION_BLOCK",
        "VAR d : Twice; first, second : INT (0..18); END_VAR
         d(x := Less(7, 4), y => first); d.x := 4; d(); second := d.y;",
    );
    assert_eq!(values(&controller.net, "first"), [0, 6]);
    assert_eq!(values(&controller.net, "second"), [0, 8]);
    assert!(controller.net.places.iter().all(|place| !place.id.starts_with("Less")));
}

#[test]
fn a_block_may_take_its_delay_as_an_input() {
    let controller = compile(
        "FUNCTION_BLOCK Debounce VAR_INPUT raw : BOOL; delay : TIME := T#100ms; END_VAR
           VAR t : TON; END_VAR t(IN := raw, PT := delay + T#1ms); END_FUNCTION_BLOCK",
        "VAR_INPUT x : BOOL; END_VAR VAR slow, quick : Debounce; END_VAR
         slow(raw := x, delay := T#0.3s); quick(raw := x);",
    );
    assert_eq!(values(&controller.net, "slow.t.n"), [0, 1, 2, 3, 4, 5]);
    assert_eq!(values(&controller.net, "quick.t.n"), [0, 1, 2, 3]);
}

#[test]
fn a_count_has_its_range_before_the_call_that_gives_it() {
    let net = compile(
        "",
        "VAR_INPUT x : BOOL; END_VAR VAR c : CTU; cube : INT (0..27); END_VAR
         cube := c.CV * c.CV * c.CV; c(CU := x, R := FALSE, PV := 3);",
    )
    .net;
    assert_eq!(values(&net, "cube"), [0, 1, 8, 27]);
    assert!(net.scan.as_ref().unwrap().faults.is_empty());
}

#[test]
fn settings_reach_types_and_other_constants() {
    let text = file(
        "FUNCTION_BLOCK B VAR CONSTANT TOP : INT := 1; END_VAR VAR_OUTPUT y : INT (0..9); END_VAR
           y := TOP; END_FUNCTION_BLOCK",
        "VAR n : INT (0..LAST); b : B; END_VAR VAR CONSTANT TOP : INT := 1; LAST : INT := TOP + 1;
         END_VAR b(); IF n < LAST THEN n := n + 1; END_IF;",
    );
    let net = compile_with(&text, &[("main.top", "3"), ("B.TOP", "7")], None).unwrap().net;
    assert_eq!(values(&net, "n"), [0, 1, 2, 3, 4]);
    assert_eq!(values(&net, "b.y"), [0, 7]);
}

#[test]
fn long_chains_are_cut_into_small_guards() {
    let parity = format!("odd := {};", ["a", "b", "c"].repeat(33).join(" XOR "));
    let arms: String = (0..200).map(|n| format!("IF sum = {n} THEN copy := {n}; ELS")).collect();
    let controller = compile(
        "",
        &format!(
            "VAR_INPUT a, b, c : BOOL; END_VAR VAR odd : BOOL; p, q, r, s : INT (0..20) := 19;
             sum, copy : INT (0..200); END_VAR {parity} sum := p + q + r + s; {arms}E ; END_IF;"
        ),
    );
    for state in &Graph::of_net(&controller.net, 20).unwrap().states[1..] {
        assert_eq!(state["odd"], state["a"] ^ state["b"] ^ state["c"]);
        assert_eq!(state["copy"], 76);
    }
    let sizes = controller.net.transitions.iter().map(|t| crate::front::plc::term::size(&t.guard));
    assert!(sizes.max().unwrap() < 300);
}

#[test]
fn a_fault_stands_only_where_a_store_may_overflow() {
    let faults = |body: &str| {
        let declarations = "VAR_INPUT up : BOOL; END_VAR VAR n : INT (0..3); END_VAR\n";
        let net = compile("", &format!("{declarations}{body}")).net;
        net.scan.as_ref().unwrap().faults.iter().map(|f| f.message.clone()).collect::<Vec<_>>()
    };
    assert!(faults("IF n >= 3 THEN n := 0; ELSIF up THEN n := n + 1; END_IF;").is_empty());
    let message = ["p.st:3: overflow: `n` gets a value outside 0..3"];
    assert_eq!(faults("IF up THEN n := n + 1; END_IF;"), message);
    assert_eq!(faults("IF n < 3 THEN IF up THEN n := 3; END_IF; n := n + 1; END_IF;"), message);
}

#[test]
fn the_net_shows_the_program() {
    let net = compile(
        "",
        "VAR t : TON; END_VAR VAR_OUTPUT horn : BOOL; END_VAR VAR_INPUT hot : BOOL; END_VAR
         t(IN := hot, PT := T#1s);
         horn := t.Q AND hot;",
    )
    .net;
    let ids: Vec<_> = net.transitions.iter().map(|transition| transition.id.as_str()).collect();
    assert_eq!(
        ids,
        ["scan.sample", "t.reset.L3", "t.count.L3", "t.expire.L3", "horn.on.L4", "horn.off.L4"]
    );
    let scan = net.scan.as_ref().unwrap();
    let roles: Vec<_> = scan.roles.iter().map(|&(at, role)| (&*net.places[at].id, role)).collect();
    let (n, q) = (("t.n", Role::Timer), ("t.Q", Role::Memory));
    assert_eq!(roles, [("hot", Role::Input), ("horn", Role::Output), n, q]);
    assert_eq!(scan.period.as_millis(), 100);
}

#[test]
fn what_is_doubtful_gets_a_warning() {
    let text = "PROGRAM p VAR t : TON; END_VAR\nVAR n : INT (0..40000); END_VAR END_PROGRAM";
    assert_eq!(
        compile_with(text, &[], None).unwrap().warnings,
        [
            "p.st:1: `t` is never called",
            "p.st:2: 40000 does not fit a controller's INT",
            "p.st: `p` has no input, so it has only one run",
            "p.st: no CONFIGURATION gives the scan time; traces assume 100ms"
        ]
    );
}

#[test]
fn numbers_of_full_width_are_compared_copied_and_averaged() {
    let observed = |program: String| {
        let mut space = explore(&compile("", &program).net, &Settings::default()).unwrap();
        space.observed_states().unwrap().unwrap()
    };
    let inputs = |rest| format!("VAR_INPUT a, b : INT; END_VAR VAR m : INT; END_VAR {rest}");
    for program in
        ["m := MAX(a, b);", "m := (a + b) / 2;", "m := SEL(a > b + 9, 0, 1);"].map(inputs)
    {
        assert_eq!(observed(program), (1_usize << 32).into());
    }
}
