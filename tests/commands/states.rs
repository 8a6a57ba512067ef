//! `states`, and the loading and writing of files.

use std::fs;

use super::*;

#[test]
fn every_method_gives_the_same_counts() {
    for option in ["--levels=place", "--levels=colour", "--order=file", "--strategy=bfs"] {
        let condition = "--where=tokens(Eat) = 2";
        let result = run(&["states", PHILOSOPHERS, option, condition, "--json"]).json(0);
        let counts = ["states", "deadlock_states", "matching_states"].map(|key| &result[key]);
        assert_eq!(counts, ["243", "2", "15"], "{option}");
    }
    let nodes = &run(&["states", PHILOSOPHERS, "--strategy=bfs", "--json"]).json(0)["nodes"];
    assert!(nodes["peak"].as_u64() > nodes["final"].as_u64(), "the layers are alive too");
    let text = run(&["states", PHILOSOPHERS]).text(0);
    assert!(text.contains("states               243\ndeadlock states      2\n"), "{text}");
}

#[test]
fn the_profile_and_the_drawing_name_the_levels() {
    let dot = file(".dot", "");
    let arguments = ["states", MUTEX, "--levels=place", "--profile", "--dot", name(&dot), "--json"];
    let result = run(&arguments).json(0);
    let levels = result["profile"].as_array().unwrap();
    assert_eq!(result["levels"], levels.len());
    assert!(levels.iter().any(|level| level["name"] == "Turn"), "{levels:?}");
    assert!(fs::read_to_string(&dot).unwrap().contains("Turn"));
}

#[test]
fn the_name_or_else_the_content_tells_the_format() {
    let pnml = fs::read_to_string(MUTEX).unwrap();
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(pnml.as_bytes()).unwrap();
    for net in
        [file(".PNML.GZ", packer.finish().unwrap()), file(".Xml", &pnml), file(".txt", &pnml)]
    {
        assert_eq!(run(&["states", name(&net), "--json"]).json(0)["states"], "32");
    }
    for program in [file(".ST", COUNTER), file("", COUNTER)] {
        let result = run(&["states", name(&program), "--set=LAST=0", "--json"]).json(0);
        assert_eq!(result["observed_states"], "32");
    }
    assert!(feed("p1 -> t1", &["states", "-"]).refusal().contains("neither"));
    assert!(feed(" \n", &["states", "-"]).refusal().contains("empty"));
}

#[test]
fn no_output_replaces_an_input_or_survives_a_failure() {
    let folder = tempfile::tempdir().unwrap();
    let [net, link, old] = ["net.pnml", "link.html", "old.html"].map(|n| folder.path().join(n));
    fs::copy(MUTEX, &net).unwrap();
    fs::hard_link(&net, &link).unwrap();
    for (command, option) in [("check", "--report"), ("states", "--dot")] {
        assert!(run(&[command, name(&net), option, name(&link)]).refusal().contains("an input"));
    }
    assert_eq!(fs::read(&net).unwrap(), fs::read(MUTEX).unwrap());

    fs::write(&old, "old").unwrap();
    run(&["check", MUTEX, "--ctl", "(", "--report", name(&old)]).refusal();
    assert_eq!(fs::read_to_string(&old).unwrap(), "old");
    run(&["check", MUTEX, "--report", name(&old)]).text(0);
    assert!(fs::read_to_string(&old).unwrap().contains("mutex.pnml"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    for command in ["check", "states", "replay", "mcc"] {
        assert!(run(&[command, "--help"]).text(0).contains(&format!("  petrichroma {command} ")));
    }
    assert!(run(&["completions", "bash"]).text(0).contains("--time-limit"));
    assert!(run(&[]).refusal().contains("Usage:"));
}

#[test]
fn a_register_of_two_far_values_fits_one_level() {
    let program = "PROGRAM P VAR_INPUT a, b : BOOL; END_VAR VAR x : DINT; END_VAR
        IF a THEN x := 1000000000; ELSIF b THEN x := 0; END_IF; END_PROGRAM";
    let count = |levels| {
        let arguments = ["states", "-", "--json", "--memory-limit=500", levels];
        feed(program, &arguments).json(0)["observed_states"].clone()
    };
    assert_eq!([count("--levels=place"), count("--levels=auto")], ["5", "5"]);
}

#[test]
fn bindings_that_give_no_token_leave_the_other_engines_their_turns() {
    let label = |name: &str, term: &str| format!("<{name}><structure>{term}</structure></{name}>");
    let (wide, x) =
        ("<usersort declaration='S'/>", "<subterm><variable refvariable='x'/></subterm>");
    let declarations = format!(
        "<declarations><namedsort id='S' name='S'><finiteintrange start='0' end='1000000000000'/>\
         </namedsort><variabledecl id='x' name='x'>{wide}</variabledecl></declarations>"
    );
    let net = format!(
        "<pnml><net id='n' type='http://www.pnml.org/version-2009/grammar/highlevelnet'>{}\
         <page id='g'><place id='A'>{}{}</place><place id='B'>{}</place><transition id='t'/>\
         <arc id='a' source='A' target='t'>{dot}</arc><arc id='b' source='A' target='t'>{dot}</arc>\
         <arc id='c' source='t' target='B'>{}</arc></page></net></pnml>",
        label("declaration", &declarations),
        label("type", "<dot/>"),
        label("hlinitialMarking", "<dotconstant/>"),
        label("type", wide),
        label("hlinscription", &format!("<subtract>{x}{x}</subtract>")),
        dot = label("hlinscription", "<dotconstant/>"),
    );
    let result = feed(&net, &["states", "-", "--json", "--threads=1", "--time-limit=120"]).json(0);
    assert_eq!(result["states"], "1");
}
