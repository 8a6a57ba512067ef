//! `simulate`, and the options with which a PLC program is read.

use super::{COUNTER, feed, file, name, run};

const LIBRARY: &str = "FUNCTION_BLOCK Wait VAR_INPUT go : BOOL; END_VAR VAR t : TON; END_VAR
    t(IN := go, PT := T#50ms); END_FUNCTION_BLOCK";
const USER: &str =
    "PROGRAM User VAR keys : ARRAY [1..1, -1..0] OF BOOL; w : Wait; n : USINT; END_VAR
    w(go := keys[1, 0]); IF w.t.Q THEN n := n - 1; END_IF END_PROGRAM";

#[test]
fn a_simulation_prints_its_rows_up_to_a_fault() {
    let (program, waveform) = (file(".st", COUNTER), file(".vcd", ""));
    let shown = ["--show=count", "--show=delay.ET", "--vcd", name(&waveform)];
    let arguments = [&["simulate", name(&program), "--run=-"][..], &shown].concat();
    let done = feed("scan,pulse\n1,1\n2,1\n3,1\n4,0\n", &arguments);
    assert!(done.err.contains("scan 3: ") && done.err.contains(":7: overflow"), "{}", done.err);
    assert_eq!(done.text(1), "count,delay.ET\n1,0\n2,100\n");
    assert!(std::fs::read_to_string(&waveform).unwrap().contains("delay.ET"));
}

#[test]
fn a_project_is_checked_replayed_and_exported_under_its_options() {
    let (user, library, net) = (file(".st", USER), file(".st", LIBRARY), file(".xml", ""));
    let options = ["--with", name(&library), "--scan-time=T#20ms", "--infer-inputs", "--wrap"];
    let on = |command, rest: &[&str]| run(&[&[command, name(&user)][..], &options, rest].concat());
    let formula = "AG (w.t.ET < T#50ms | keys[1,0] & n < 255)";
    let result = file(".json", on("check", &["--ctl", formula, "--json"]).text(1));
    on("replay", &[name(&result)]).text(0);

    on("convert", &["-o", name(&net)]).text(0);
    let table = "\"keys[1,0]\"\n1\n1\n1\n1\n1\n";
    let played = feed(table, &["simulate", name(&net), "--run=-", "--show=n"]);
    assert_eq!(played.text(0), "n\n0\n0\n0\n255\n254\n");
    assert!(run(&["states", name(&net), "--wrap"]).err.contains("need a PLC program"));
}
