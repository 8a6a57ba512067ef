//! Projects: the choice of the top, several files, globals, addresses, dialects and inputs.

use super::{file, play, project, refusal, run};
use crate::base::budget::Budget;
use crate::front::model::Model;
use crate::front::options::Options;
use crate::net::Role;

const COUNTER: &str = "FUNCTION_BLOCK Counter VAR_INPUT up : BOOL; END_VAR VAR_OUTPUT n : INT; \
    END_VAR IF up AND n < 9 THEN n := n + 1; END_IF END_FUNCTION_BLOCK";
const TWO: &str = "VAR_GLOBAL passed : BOOL; END_VAR
    PROGRAM Early VAR_INPUT x : BOOL; END_VAR VAR_OUTPUT y : BOOL; END_VAR y := passed; passed := x; END_PROGRAM
    PROGRAM Late VAR_OUTPUT y : BOOL; END_VAR y := passed; END_PROGRAM";

fn twincat(object: &str) -> String {
    format!(
        "\u{feff}<?xml version=\"1.0\"?>\n<TcPlcObject Version=\"1.1.0.1\">\n{object}\n</TcPlcObject>"
    )
}

fn pou(declaration: &str, body: &str, more: &str) -> String {
    twincat(&format!(
        "<POU Name=\"x\"><Declaration><![CDATA[{declaration}]]></Declaration>\n\
         <Implementation><ST><![CDATA[{body}]]></ST></Implementation>{more}</POU>"
    ))
}

#[test]
fn a_block_with_no_instance_is_the_top() {
    let user = "FUNCTION_BLOCK User VAR_INPUT x : BOOL; END_VAR VAR_OUTPUT y : INT; END_VAR \
        VAR c : Counter; END_VAR c(up := NOT x, n => y);";
    let mut sources = project(&[("a.st", &format!("{COUNTER} {user}"))]);
    assert_eq!(play(&sources, "x 0 1 0", &[]), "y 1 1 2");
    sources.options.program.top = Some("counter".into());
    assert_eq!(play(&sources, "up 0 1 0", &[]), "n 0 1 1");
    sources.options.program.top = Some("Countre".into());
    assert!(
        refusal(sources.compile(None, &Budget::unlimited())).contains("did you mean `Counter`")
    );
}

#[test]
fn the_programs_of_one_task_run_in_order() {
    let task = "CONFIGURATION c TASK t (INTERVAL := T#5ms); PROGRAM one WITH t : Early; \
        PROGRAM two WITH t : Late; END_CONFIGURATION";
    let sources = project(&[("a.st", TWO), ("c.st", task)]);
    assert_eq!(play(&sources, "one.x 1 0", &[]), "one.y,two.y 0,1 1,0");
    let tasks =
        task.replace("PROGRAM two WITH t", "TASK u (INTERVAL := T#9ms); PROGRAM two WITH u");
    let refused = |files: &[_]| refusal(project(files).compile(None, &Budget::unlimited()));
    assert!(
        refused(&[("a.st", TWO), ("c.st", &tasks)]).contains("--top: `t`, `u`, `Early`, `Late`")
    );
    assert!(refused(&[("a.st", TWO)]).contains("--top: `Early`, `Late`"));
}

#[test]
fn the_marks_of_a_region_hide_no_statement() {
    let text =
        "VAR_INPUT a : BOOL; END_VAR VAR_OUTPUT y : BOOL; END_VAR VAR region : R_TRIG; END_VAR
        REGION (first) edge
        region(CLK := a);
        END_REGION; y := region.Q;";
    assert_eq!(run(text, "a 1 1", &[]), "y 1 0");
}

#[test]
fn addresses_give_roles_and_join_names() {
    let text = "VAR go AT %IX0.0 : BOOL; lamp AT %QX0.0 : BOOL; same AT %Q0.0 : BOOL; END_VAR
        lamp := go; %QW2 := %IB1 + 1; %MX0.0 := same;";
    assert_eq!(run(text, "go,%IB1 1,7 0,9", &[]), "lamp,%QW2 1,8 0,10");
    assert_eq!(run(text, "go 1 0", &["same", "%MX0.0"]), "same,%MX0.0 1,1 0,0");
}

#[test]
fn an_address_is_the_global_at_it_however_it_is_spelt() {
    let globals = "VAR_GLOBAL on AT %MX0.1 : BOOL := TRUE; level AT %IW0 : INT; END_VAR";
    let text = "VAR_OUTPUT first, second, low : BOOL; END_VAR
        first := %M00.01; second := on; low := %IW0 < 0 AND level < 0;";
    let sources = project(&[("p.st", &file(globals, text))]);
    assert_eq!(play(&sources, "level -1 1", &[]), "first,second,low 1,1,1 1,1,0");
}

#[test]
fn two_types_at_one_address_get_a_warning() {
    let warnings = |second: &str| {
        let text = format!("VAR a AT %IW0 : WORD; b AT %IW0 : {second}; END_VAR");
        project(&[("p.st", &file("", &text))]).compile(None, &Budget::unlimited()).unwrap().warnings
    };
    assert_eq!(
        warnings("INT"),
        ["p.st:2: `b` has the address of `a`, and so is read with its type"]
    );
    assert!(warnings("UINT").is_empty());
}

#[test]
fn a_twincat_folder_is_one_project() {
    let folder = tempfile::tempdir().unwrap();
    let action = "<Action Name=\"Stop\"><Implementation><ST><![CDATA[mode := E_Mode.off;]]></ST>\
        </Implementation></Action><Method Name=\"Unused\"/>";
    let files = [
        (
            "MAIN.TcPOU",
            pou(
                "PROGRAM MAIN",
                "Drive(); IF IO.halt THEN Drive.Stop(); END_IF\nIO.motor := Drive.t.Q;",
                "",
            ),
        ),
        (
            "sub/Drive.TcPOU",
            pou(
                "PROGRAM Drive VAR mode : E_Mode; t : Tc2_Standard.TON; END_VAR",
                "t(IN := mode = E_Mode.on, PT := T#10MS); IF start THEN mode := E_Mode.on; END_IF",
                action,
            ),
        ),
        ("Unused.TcPOU", pou("FUNCTION_BLOCK Unused EXTENDS Base", "?", "")),
        (
            "E_Mode.TcDUT",
            twincat(
                "<DUT Name=\"E_Mode\"><Declaration><![CDATA[{attribute 'strict'} TYPE E_Mode : (off := 0, on) USINT; END_TYPE]]></Declaration></DUT>",
            ),
        ),
        (
            "IO.TcGVL",
            twincat(
                "<GVL Name=\"IO\"><Declaration><![CDATA[VAR_GLOBAL start AT %I* : BOOL; halt AT%I* : BOOL; motor AT %Q* : BOOL; text : STRING(80) := 'a'; END_VAR]]></Declaration></GVL>",
            ),
        ),
        (
            "Task.TcTTO",
            twincat(
                "<Task Name=\"PlcTask\"><CycleTime>10000</CycleTime><PouCall><Name>MAIN</Name></PouCall></Task>",
            ),
        ),
    ];
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let model = Model::load(folder.path(), &Options::default(), &Budget::unlimited()).unwrap();
    assert_eq!((model.inputs.len(), model.warnings), (6, Vec::new()));
    let sources = &model.program.unwrap().sources;
    assert_eq!(play(sources, "IO.start,halt 1,0 0,0 0,1 0,0", &["IO.motor"]), "IO.motor 0 0 1 0");
}

#[test]
fn an_error_in_twincats_xml_has_the_files_line() {
    let text = pou("PROGRAM MAIN VAR x : BOOL; END_VAR", "x := TRUE;\n  x := y;", "");
    let message = refusal(project(&[("MAIN.TcPOU", &text)]).compile(None, &Budget::unlimited()));
    assert!(message.starts_with("MAIN.TcPOU:5:8: unknown name `y`"), "{message}");
}

#[test]
fn siemens_sources_are_read() {
    let text = "TYPE \"Limits\"\nVERSION : 0.1\nSTRUCT top : Int := 5; END_STRUCT;\nEND_TYPE
        DATA_BLOCK \"Set up\"\n{ S7_Optimized_Access := 'TRUE' }\nVERSION : 0.1\nNON_RETAIN
        VAR limits : Array[0..1] of \"Limits\"; END_VAR BEGIN limits[1].top := 2; END_DATA_BLOCK
        FUNCTION \"Clear\" : Void VAR_IN_OUT n : Int; END_VAR BEGIN #n := 0; END_FUNCTION
        FUNCTION_BLOCK \"Main\"\nTITLE = It's a test\nAUTHOR : me
        VAR_INPUT go { A := 'B' } : Bool; END_VAR VAR_OUTPUT n : Int; w : Word; END_VAR
        VAR t : IEC_TIMER; END_VAR CONST HOLD := S5T#100ms; END_CONST
        BEGIN
        REGION don't count too far
          (/* note */)
          #t.TOF(IN := #go, PT := HOLD); #n += 1; #w := W#16#10; #w.%X0 := #t.Q;
          IF NOT#go AND #n > \"Set up\".limits[1].top THEN \"Clear\"(#n); END_IF;
        END_REGION counting
        ENO := TRUE;
        END_FUNCTION_BLOCK";
    assert_eq!(play(&project(&[("a.scl", text)]), "go 1 0 0", &[]), "n,w 1,17 2,17 0,16");
}

#[test]
fn codesys_shorthands_are_read() {
    let text = "VAR_INPUT CONSTANT a, b : BOOL; END_VAR VAR_OUTPUT q, r : BOOL; n, m : INT; END_VAR
        VAR CONSTANT BIT : INT := 1; table : ARRAY [1..3] OF INT := 4, 2(6); END_VAR VAR l : SR; END_VAR
        (* comments (* need not nest *) q S= a; q R= b; l(SET1 := a, RESET := , NOT Q1 => r);
        IF b THEN n := m := table[3]; ELSEIF a THEN m.BIT := TRUE; END_IF";
    assert_eq!(run(text, "a,b 1,0 0,0 0,1", &[]), "q,r,n,m 1,0,0,2 1,0,0,2 0,0,6,6");
}

#[test]
fn variables_that_nothing_assigns_are_named_or_made_inputs() {
    let text =
        "PROGRAM p VAR up, down, out, idle : BOOL; keys : ARRAY [1..3] OF BOOL; n : INT; END_VAR
        out := up AND NOT down OR keys[1] OR keys[2] OR keys[3] OR n = 2; END_PROGRAM";
    let mut sources = project(&[("p.st", text)]);
    let compile = |sources: &super::Sources| sources.compile(None, &Budget::unlimited()).unwrap();
    let inputs = |sources: &super::Sources| {
        let net = compile(sources).net;
        let roles = net.scan.as_ref().unwrap().roles.iter().filter(|it| it.1 == Role::Input);
        roles
            .map(|it| {
                format!("{}/{}", net.places[it.0].id, net.sorts[net.places[it.0].sort].size())
            })
            .collect::<Vec<_>>()
            .join(" ")
    };
    let warnings = compile(&sources).warnings;
    assert!(
        warnings[0]
            .contains("constant: `up`, `down`, 3 elements from `keys[1]` to `keys[3]`, `n`;")
    );
    assert!(warnings[1].contains("`p` has no input"));
    sources.options.program.inputs = vec!["P.n=1..4".into(), "KEYS[ 2 ]".into()];
    assert_eq!(inputs(&sources), "keys[2]/2 n/4");
    sources.options.program.infer_inputs = true;
    assert_eq!(inputs(&sources), "up/2 down/2 keys[1]/2 keys[2]/2 keys[3]/2 n/4");
    let controller = compile(&sources);
    let kinds: Vec<_> = controller.assumptions.iter().map(|it| it.kind).collect();
    assert_eq!(
        (kinds, controller.warnings.len()),
        (vec!["scan_time", "input", "input", "input"], 0)
    );
    for (input, cause) in [
        ("dwon", "did you mean `down`"),
        ("n=3", "expected a range"),
        ("n=4..1", "empty"),
        ("n=0..99999", "outside"),
    ] {
        sources.options.program.inputs = vec![input.into()];
        assert!(refusal(sources.compile(None, &Budget::unlimited())).contains(cause), "{input}");
    }
}

#[test]
fn an_input_that_is_also_assigned_is_sampled_in_its_range() {
    let mut sources =
        project(&[("p.st", "PROGRAM p VAR n : INT; END_VAR n := n + 10; END_PROGRAM")]);
    sources.options.program.inputs = vec!["n=1..3".into()];
    let net = sources.compile(None, &Budget::unlimited()).unwrap().net;
    let states = super::graph::Graph::of_net(&net, 9).unwrap().states;
    assert_eq!(states.iter().map(|state| state["n"]).collect::<Vec<_>>(), [1, 11, 12, 13]);
}

#[test]
fn all_causes_that_the_top_reaches_are_listed_and_no_others() {
    let text = "FUNCTION_BLOCK Unused VAR p : POINTER TO INT; END_VAR p^ := 1 END_FUNCTION_BLOCK
        PROGRAM p VAR s, spare : STRING; r : REAL; m : MC_Power; b : BOOL; END_VAR
        s := 'on';
        IF b THEN r := r * 2.0; END_IF
        m(Enable := b);
        b := LEN(s) > 0; END_PROGRAM";
    let error =
        project(&[("p.st", text)]).compile(None, &Budget::unlimited()).err().unwrap().to_string();
    let causes: Vec<_> = error.lines().step_by(3).collect();
    let expected = [
        "2:34: strings",
        "2:56: unknown type `MC_Power`",
        "4:26: a REAL can only",
        "6:14: strings",
    ];
    assert_eq!(causes.len(), expected.len(), "{error}");
    for (cause, start) in causes.iter().zip(expected) {
        assert!(cause.starts_with(&format!("p.st:{start}")) && cause.contains("; "), "{error}");
    }
}

#[test]
fn fuzzed_projects_are_compiled_or_refused() {
    let whole = include_str!("packaging.rs").replace("\\\"", "\"").replace("\\n", "\n");
    let between = |start: &str, end: &str| {
        whole[whole.find(start).unwrap()..].split(end).next().unwrap().to_owned()
    };
    let mut samples =
        vec![between("TYPE \"Limits\"", "\";\n    assert_eq"), format!("{COUNTER} {TWO}")];
    samples.push(pou(
        "PROGRAM MAIN VAR x AT %I* : BOOL; t : TON; END_VAR",
        "t(IN := x, PT := T#1s);",
        "",
    ));
    samples.push(super::file("", &between("VAR_INPUT CONSTANT a", "\";")));
    samples.extend((0..10).map(super::runs::text));
    let samples: Vec<_> = samples.iter().map(String::as_str).collect();
    crate::fuzzing::run(&samples, |source| {
        let mut sources = project(&[("fuzzed", &source.text)]);
        let options = &mut sources.options.program;
        (options.wrap, options.infer_inputs) =
            (source.text.len() % 2 == 0, source.text.len() % 3 == 0);
        options.loop_bound = Some(4);
        match sources.compile(None, &Budget::unlimited()) {
            Ok(controller) => {
                super::graph::check_shape(&controller.net);
                let table = crate::base::source::Source::new("run", "scan\n1\n2\n3");
                crate::front::plc::simulate(
                    (&controller.net, None),
                    &table,
                    &[],
                    false,
                    &Budget::unlimited(),
                )
                .unwrap();
            }
            refused => assert!(refusal(refused).starts_with("fuzzed:")),
        }
    });
}
