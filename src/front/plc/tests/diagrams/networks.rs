//! Ladders and block diagrams. Each run was worked out by hand from the rules in docs/diagrams.md.

use super::{
    assert_caveats, assert_refused, assert_run, body, compile, from_codesys, main, project, unit,
};

fn ladder(variables: &str, nodes: &str) -> String {
    main(variables, "LD", &format!("0 leftPowerRail | {nodes}"))
}

#[test]
fn contacts_in_series_and_in_parallel_drive_each_kind_of_coil() {
    let file = ladder(
        "input start stop; output run idle seen rose fell",
        "1 contact start <0 | 2 contact run <0 | 3 contact stop negated=true <1,2 | 4 coil run <3
         5 contact run <0 | 6 coil idle negated=true <5 | 7 coil seen storage=set <6
         8 contact stop <0 | 9 coil seen storage=reset <8 | 10 coil run
         11 coil rose edge=rising <5 | 12 coil fell edge=falling <5",
    );
    assert_run(
        &file,
        "start=01001 stop=00011",
        "run=01100 idle=10011 seen=01100 rose=01000 fell=10010",
    );
    assert_caveats(&file, &["rung 2, coil `fell`: a falling edge"]);
}

#[test]
fn an_edge_contact_ignores_the_power_and_has_a_memory_for_each_coil() {
    let nodes = "1 contact on <0 | 2 contact a edge=rising <1 | 3 coil p <2 | 4 coil q <2";
    assert_run(&ladder("input on a; output p q", nodes), "on=0111 a=1101", "p=0001 q=0001");
}

#[test]
fn a_second_coil_reads_the_contacts_afresh_except_in_codesys() {
    let file =
        ladder("input a; output p q", "1 contact p negated=true <0 | 2 coil p <1 | 3 coil q <1");
    assert_run(&file, "a=000", "p=101 q=010");
    assert_caveats(&file, &["in `Main`, rung 1, contact `p`: the variable is stored between"]);
    assert_run(&from_codesys(&file), "a=000", "p=101 q=101");
    assert_caveats(&from_codesys(&file), &[]);
}

#[test]
fn positions_order_the_coils_and_a_row_runs_from_the_left() {
    let copy = |first: &str, second: &str| {
        let nodes =
            format!("1 contact a <0 | 2 coil p <1 {first} | 3 contact p <0 | 4 coil q <3 {second}");
        ladder("input a; output p q", &nodes)
    };
    for (file, late) in [
        (copy("@0,0", "@0,10"), false),
        (copy("@9,0", "@0,9"), true),
        (copy("@0,20", "@9,0"), true),
    ] {
        assert_run(&file, "a=100", if late { "q=010" } else { "q=100" });
        assert_caveats(&file, if late { &["Python 3"] } else { &[] });
        assert_run(&from_codesys(&file), "a=100", "q=100");
    }
}

#[test]
fn a_block_that_no_output_pulls_runs_last() {
    let nodes =
        "1 inVariable a | 2 block R_TRIG:r CLK<1 >Q | 3 inVariable r.Q | 4 outVariable p <3";
    let file = main("input a; output p; local r:R_TRIG", "FBD", nodes);
    assert_run(&file, "a=110", "p=010");
    assert_caveats(&file, &["xml2st"]);
    assert_run(
        &file.replace(r#"localId="2""#, r#"localId="2" executionOrderId="1""#),
        "a=110",
        "p=100",
    );
}

#[test]
fn a_numbered_block_pulls_nothing_forward() {
    let nodes = "1 inVariable n | 2 block MOVE IN<1 >OUT executionOrderId=2
                 3 block ADD IN1<2.OUT IN2<1 >OUT executionOrderId=1 | 4 outVariable m <3.OUT";
    assert_run(&main("input n:SINT; output m:INT", "FBD", nodes), "n=124", "m=136");
}

#[test]
fn a_loop_of_wires_reads_the_last_scan() {
    let nodes = "1 inVariable set | 2 inVariable reset | 3 block OR IN1<4.OUT IN2<1 >OUT
                 4 block AND IN1<3.OUT !IN2<2 >OUT | 5 outVariable q <4.OUT
                 6 inVariable 2 | 7 block ADD IN1<7.OUT IN2<6 >OUT | 8 outVariable n <7.OUT
                 9 inVariable T#1s | 10 block ADD IN1<10.OUT IN2<9 >OUT | 11 outVariable t <10.OUT";
    let file = main("input set reset; output q n:INT t:TIME", "FBD", nodes);
    assert_run(&file, "set=0100 reset=0001", "q=0110 n=2468 t=1000,2000,3000,4000");
}

#[test]
fn a_function_runs_once_however_its_inputs_change_afterwards() {
    let nodes = "1 inVariable 1 | 2 block ADD IN1<3 IN2<1 IN3< >OUT | 3 inOutVariable n <2.OUT
                 4 connector c <2.OUT | 5 continuation c | 6 outVariable m negated=true <5";
    assert_run(&main("input a; output n:INT m:INT", "FBD", nodes), "a=000", "n=123 m=123");
}

#[test]
fn a_wire_that_nothing_disturbs_costs_no_place() {
    let nodes = "1 inVariable a | 2 block NOT IN<1 >OUT | 3 block OR IN1<2.OUT IN2<1 >OUT
                 4 outVariable p <3.OUT | 5 outVariable q <2.OUT";
    let net = compile(&main("input a; output p q", "FBD", nodes)).unwrap().net;
    assert_eq!(net.scan.as_ref().unwrap().roles.len(), 3);
    assert!(net.transitions.iter().any(|it| it.id == "q.on.Main.box5"));
}

#[test]
fn a_disabled_function_writes_no_box_and_gives_a_coil_false() {
    let file = ladder(
        "input on n:INT; output m:INT big ran",
        "1 contact on <0 | 2 inVariable n | 3 block MOVE EN<1 IN<2 >ENO >OUT | 4 outVariable m <3.OUT
         5 inVariable 2 | 6 block GT EN<3.ENO IN1<2 IN2<5 >ENO >OUT | 7 coil big <6.OUT | 8 coil ran <6.ENO",
    );
    assert_run(&file, "on=101 n=351", "m=331 big=100 ran=101");
    assert_caveats(&file, &["block `GT`: while `EN` is false"]);
}

#[test]
fn a_disabled_timer_keeps_its_outputs_while_its_clock_runs() {
    let file = ladder(
        "input on a; output q; local t:TON",
        "1 contact on <0 | 2 contact a <0 | 3 inVariable T#200ms
         4 block TON:t EN<1 IN<2 PT<3 >ENO >Q >ET | 5 coil q <4.Q",
    );
    assert_run(&file, "on=100101 a=111100", "q=000110");
}

#[test]
fn a_counter_takes_an_edge_at_its_pin_and_needs_no_reset() {
    let nodes = "1 inVariable a | 2 inVariable 2 | 3 block CTU:c ^CU<1 R< PV<2 >Q >CV | 4 outVariable n <3.CV";
    assert_run(&main("input a; output n:INT; local c:CTU", "FBD", nodes), "a=110101", "n=111222");
}

#[test]
fn units_of_the_project_mix_languages() {
    let halve = unit(
        "Halve",
        "function",
        "return INT; input n:INT; output odd",
        &body("ST", "odd := n MOD 2 = 1; Halve := n / 2;"),
    );
    let twice = "1 inVariable n | 2 block ADD IN1<1 IN2<1 >OUT | 3 outVariable Twice <2.OUT | 4 outVariable n <2.OUT";
    let twice = unit("Twice", "function", "return INT; input n:INT", &body("FBD", twice));
    let flip = "0 leftPowerRail | 1 contact x negated=true <0 | 2 coil x <1";
    let flip = unit("Flip", "functionBlock", "inOut x", &body("LD", flip));
    let nodes = "1 inVariable n | 2 block Halve n<1 >OUT >odd | 3 block Twice n<2.OUT >OUT
                 4 outVariable m <3.OUT | 5 outVariable odd <2.odd
                 6 inVariable p | 7 block Flip:f x<6 >x | 8 outVariable q <7.x";
    let top = unit(
        "Main",
        "program",
        "input n:SINT; output m:INT odd p q; local f:Flip",
        &body("FBD", nodes),
    );
    assert_run(&project(&[halve, twice, flip, top].concat()), "n=547", "m=446 odd=101 p=101 q=101");
}

#[test]
fn codesys_numbers_its_pins_negates_its_boxes_and_jumps_forward() {
    let nodes = "1 inVariable skip | 2 jump end <1 | 10000000003 inVariable a negated=true | 4 inVariable 7
                 5 inVariable 3 | 6 block SEL In1<10000000003 In2<4 In3<5 >Out1 | 7 outVariable n <6.Out1
                 8 label end | 9 inVariable a | 10 return <9 | 11 outVariable p <1";
    let file = from_codesys(&main("input skip a; output n:INT p", "FBD", nodes));
    assert_run(&file, "skip=0110 a=0101", "n=3337 p=0011");
    assert_refused(
        &file
            .replace(
                r#"<jump localId="2""#,
                r#"<label localId="12" label="end"/><jump localId="2""#,
            )
            .replace(r#"localId="8" label="end""#, r#"localId="8" label="other""#),
        "a jump backwards",
    );
}

#[test]
fn branches_that_part_and_meet_again_and_again_stay_small() {
    let stage = |at: usize| {
        let from = if at == 1 { "0".into() } else { format!("{},{}", 2 * at - 3, 2 * at - 2) };
        format!("{} contact a <{from} | {} contact b <{from} | ", 2 * at - 1, 2 * at)
    };
    let nodes: String = (1..=60).map(stage).collect();
    assert_run(
        &ladder("input a b; output q", &(nodes + "200 coil q <119,120")),
        "a=010 b=001",
        "q=011",
    );
}

#[test]
fn a_fault_names_the_unit_the_rung_and_the_variable() {
    let refused = |nodes, phrase| assert_refused(&ladder("input a; output q n:INT", nodes), phrase);
    refused(
        "1 coil q <0 | 2 contact aa <0 | 3 coil q <2",
        "in `Main`, rung 2, contact `aa`: unknown name `aa`",
    );
    refused("1 contact a <0 | 2 coil n <1", "rung 1, coil `n`: type error");
    refused("1 contact a | 2 coil q <1", "contact `a`: nothing is wired to its left side");
    refused("1 contact a <2 | 2 contact a <1 | 3 coil q <2", "lead from here back to here");
    refused("1 continuation c | 2 coil q <1", "continuation `c`: no connector has this name");
    refused(
        "1 block NOT IN<0 >OUT | 2 coil q <1.Q",
        "block `NOT`: a wire starts at an output that",
    );
    refused("1 block FROB IN<0 >OUT | 2 coil q <1.OUT", "unknown function or instance `FROB`");
    refused("1 rung", "`rung` is no element of PLCopen XML");
    assert_caveats(
        &ladder("input a; output q", "1 coil q <0,9"),
        &["an element that the file does not have"],
    );
}

#[test]
fn codesys_runs_the_text_in_a_box_while_it_is_enabled() {
    let nodes = "1 inVariable a | 2 block EXECUTE EN<1 >ENO | 3 outVariable q <2.ENO";
    let code = "<addData><data><STCode>n := n + 1;</STCode></data></addData></block>";
    let file = main("input a; output q n:INT", "FBD", nodes).replace("</block>", code);
    assert_run(&from_codesys(&file), "a=101", "n=112 q=101");
}
