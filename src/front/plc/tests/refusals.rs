//! Bad programs get a message with the line and the cause.

use super::graph::check_shape;
use super::{compile_with, file, refusal};
use crate::base::budget::Budget;
use crate::front::plc::Controller;

const UNITS: &str = "TYPE Level : (low, high); Gear : (low, top); END_TYPE \
    FUNCTION Flip : BOOL VAR_INPUT x : BOOL; END_VAR Flip := NOT x; END_FUNCTION \
    FUNCTION_BLOCK Pass VAR_INPUT x : BOOL; wait : TIME; END_VAR VAR_OUTPUT y : BOOL; END_VAR \
    y := x; END_FUNCTION_BLOCK";
const VARIABLES: &str = "VAR_INPUT start : BOOL; END_VAR VAR CONSTANT TOP : INT (0..5) := 3; \
    END_VAR VAR b : BOOL; n : INT (0..3); l : Level; t : TON; c : CTU; p : Pass; \
    r : REAL; w : LWORD; row : ARRAY [1..2] OF INT; text : STRING; END_VAR";

/// Each line of the table is a piece of text and a part of its message.
fn assert_refused(table: &str, line: usize, whole: impl Fn(&str) -> String) {
    let mut wrong = String::new();
    for row in table.trim().lines() {
        let (piece, cause) = row.trim().split_once(" ==> ").unwrap();
        let compiled = compile_with(&whole(piece), &[], None);
        let message = if compiled.is_ok() { "no error".into() } else { refusal(compiled) };

        let is_right = message.starts_with(&format!("p.st:{line}:")) && message.contains(cause);
        wrong.extend((!is_right).then(|| format!("{piece} gives {message}\n")));
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn bad_statements_are_refused() {
    let table = "
        EXIT; ==> stands outside any loop
        FOR b := 0 TO 1 DO ; END_FOR; ==> FOR needs an integer
        JMP there; ==> jumps are not supported
        b^ := TRUE; ==> pointers
        n := n[1]; ==> follows what is no array
        n := row[1, 1]; ==> takes 1 indices
        n := row; ==> has several values
        row := n; ==> differ in their elements
        n := 1.5; ==> expected an integer, found REAL
        n := n ** 2; ==> `**` gives a REAL
        n := 'a'; ==> strings
        b := D#2020-01-01 > 0; ==> dates
        r := INT_TO_REAL(n); ==> a REAL can only be copied
        r := 1.0; b := r > r; ==> a REAL can only be copied
        r := 1.0; n := REAL_TO_INT(r); ==> a REAL can only be copied
        w := NOT w; ==> use two DWORDs
        b := n.16; ==> only bits 0 to 15
        b := TIME() > T#1s; ==> needs --wrap
        p.Start(); ==> has no `Start`
        THIS^.b := TRUE; ==> methods
        {__SET_VAR(data__->,b,,1)} ==> C code
        n := MAX(n); ==> needs exactly its inputs: (IN1, IN2)
        n := LIMIT(MN := 0, IN := n); ==> `MX` is missing
        n := MIN(b, n); ==> cannot join BOOL and an integer
        l := 7; ==> no value of `Level` has this number
        l := Level.lwo; ==> did you mean `low`?
        b := b AND n; ==> `AND` cannot join BOOL and an integer
        n := 4000000000 * 4000000000; ==> limit of 2^58
        n := SEL(b, b, n); ==> expected an integer, found BOOL
        t(b, T#1s * -1); ==> cannot be negative
        b := 0 <= n <= 1; ==> `<=` cannot join BOOL and an integer
        b := TRUE step := 1; ==> expected `;`, found `step`
        STEP fill : END_STEP ==> function charts
        {IF defined (x)} ==> conditional compilation
        (* open ==> never closed
        b := §; ==> unexpected character `§`
        b := TRUE b := FALSE; ==> expected `;`, found `b`
        b = TRUE; ==> expected `:=`
        IF b THEN ; END_CASE; ==> expected a statement or `END_IF`
        b := strat; ==> unknown name `strat`; did you mean `start`?
        b := 2; ==> expected BOOL, found an integer
        n := b; ==> expected an integer, found BOOL
        l := Gear#top; ==> expected a value of `Level`, found a value of `Gear`
        b := low = low; ==> several enumerations
        n := 99999999999999999999; ==> limit of 2^58
        IF n THEN ; END_IF; ==> expected BOOL
        CASE b OF TRUE: ; END_CASE; ==> CASE needs an integer or an enumeration
        CASE n OF 2..1: ; END_CASE; ==> range is empty
        CASE n OF n: ; END_CASE; ==> expected a constant
        TOP := 1; ==> it is a constant
        t.Q := TRUE; ==> only its inputs can be set
        b := t; ==> name one of its outputs
        b := b.Q; ==> no instance
        t(IN := b, PT := 5); ==> expected TIME
        t(IN := b, PT := 5s); ==> a time is written as in
        t(IN := b, PT := T#-5s); ==> cannot be negative
        t(IN := b, PT := T#3000d); ==> a preset must be from 0
        t(IN := b, IN := b, PT := T#1s); ==> given twice
        t(b, PT := T#1s); ==> either all arguments
        TON(IN := b, PT := T#1s); ==> declare an instance
        p(y := b); ==> `p` has no input `y`
        p(x => b); ==> `x` is no output
        b := p(x := b); ==> call it as a statement
        b := Flip(b, b); ==> needs exactly its inputs: (x)
        b := Flop(b); ==> did you mean `Flip`?";
    assert_refused(table, 3, |piece| file(UNITS, &format!("{VARIABLES}\n{piece}")));
}

#[test]
fn bad_declarations_are_refused() {
    let table = "
        VAR x : POINTER TO INT; END_VAR x := 0; ==> pointers
        VAR x : REF_TO INT; END_VAR x := 0; ==> pointers
        VAR x : Levle; END_VAR x := 0; ==> unknown type `Levle`; did you mean
        VAR x, X : BOOL; END_VAR ==> `X` is declared twice
        VAR x : (a, b, A); END_VAR ==> `A` is declared twice
        VAR x : INT (3..1); END_VAR ==> 3..1 is empty
        VAR x : INT (0..3) := 4; END_VAR ==> 4 is outside the range 0..3
        VAR x : BOOL (0..1); END_VAR ==> only an integer type
        VAR_TEMP x : TON; END_VAR ==> an instance belongs in the VAR
        VAR x AT %Z1 : BOOL; END_VAR ==> expected an address
        VAR x : ARRAY [1..2] OF INT := [1, 2(3)]; END_VAR ==> only 2 elements
        VAR x : ARRAY [0..999999] OF INT; END_VAR x[0] := 1; ==> limit of 100000 elements
        VAR x : TON := (TP := T#1s); END_VAR ==> unknown member `TP`
        VAR_INPUT x : INT R_EDGE; END_VAR ==> expected BOOL";
    assert_refused(table, 2, |piece| file(UNITS, piece));
}

#[test]
fn bad_units_and_configurations_are_refused() {
    let units = "
        FUNCTION_BLOCK f VAR x : f; END_VAR END_FUNCTION_BLOCK ==> recursion
        TYPE f : STRUCT x : f; END_STRUCT END_TYPE ==> recursion
        FUNCTION_BLOCK f EXTENDS g END_FUNCTION_BLOCK ==> inheritance
        FUNCTION_BLOCK f METHOD FB_init END_METHOD END_FUNCTION_BLOCK ==> methods
        FUNCTION_BLOCK f VAR_IN_OUT x : INT; END_VAR x := 1; END_FUNCTION_BLOCK ==> must be given
        FUNCTION_BLOCK f END_FUNCTION_BLOCK TYPE f : INT; END_TYPE ==> declared twice";
    assert_refused(units, 1, |piece| file(piece, "VAR i : f; END_VAR i();"));
    let functions = "
        FUNCTION f : BOOL f := f(); END_FUNCTION ==> recursion
        FUNCTION f : BOOL f := 3; END_FUNCTION ==> type error
        FUNCTION f : BOOL f := ; END_FUNCTION ==> expected a value";
    assert_refused(functions, 1, |piece| file(piece, "f();"));
    let configurations = "
        TASK t (INTERVAL := T#0s); PROGRAM a WITH t : p; ==> above zero
        TASK t (SINGLE := x); PROGRAM a WITH t : p; ==> only cyclic tasks
        TASK t (INTERVAL := T#1s); PROGRAM a WITH u : p; ==> unknown TASK `u`
        TASK t (INTERVAL := T#1s); PROGRAM a WITH t : q; ==> unknown PROGRAM `q`
        TASK t (INTERVAL := T#1s); PROGRAM a WITH t : p (x := 1); ==> arguments for a PROGRAM";
    assert_refused(configurations, 2, |piece| {
        format!("PROGRAM p END_PROGRAM\nCONFIGURATION c {piece} END_CONFIGURATION")
    });
    let files = "
        (* nothing *) ==> there is no PROGRAM
        PROGRAM p VAR x : BOOL; ==> the text ends
        PROGRAM p VAR t : TP; END_VAR t(TRUE, T#1s); END_PROGRAM ==> needs the scan time";
    assert_refused(files, 1, str::to_owned);
}

#[test]
fn bad_settings_are_refused() {
    let block = "FUNCTION_BLOCK b VAR CONSTANT N : INT := 1; END_VAR END_FUNCTION_BLOCK";
    let text = file(block, "VAR CONSTANT N : INT := 1; TOP : INT (0..5) := 1; END_VAR");
    for (name, value, cause) in [
        ("TPO", "1", "no VAR CONSTANT of this name; did you mean `TOP`?"),
        ("N", "1", "write `b.N` or `Main.N`"),
        ("TOP", "T#1s", "expected an integer, found TIME"),
        ("TOP", "6", "6 is outside the range 0..5"),
        ("TOP", "1 2", "expected nothing more"),
        ("TOP", "", "expected a value"),
    ] {
        let message = refusal(compile_with(&text, &[(name, value)], None));
        assert!(
            message.starts_with(&format!("--set {name}:")) && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn nesting_is_limited_before_the_stack_is() {
    let compile = |units: &str, body: &str| {
        compile_with(&file(units, &format!("VAR b : BOOL; END_VAR {body}")), &[], None)
    };
    let shapes: [&dyn Fn(usize) -> crate::base::error::Result<Controller>; 5] = [
        &|n| compile("", &format!("b := {}b{};", "(".repeat(n), ")".repeat(n))),
        &|n| compile("", &format!("b := {}b;", "NOT ".repeat(n))),
        &|n| compile("", &format!("{}{}", "IF b THEN b := NOT b; ".repeat(n), "END_IF;".repeat(n))),
        &|n| compile(UNITS, &format!("b := {}b{};", "Flip(".repeat(n), ")".repeat(n))),
        &|n| {
            let block = |at| {
                let inner = if at == 0 { "SR".into() } else { format!("f{}", at - 1) };
                format!("FUNCTION_BLOCK f{at} VAR i : {inner}; END_VAR END_FUNCTION_BLOCK ")
            };
            compile(&(0..n).map(block).collect::<String>(), &format!("VAR i : f{}; END_VAR", n - 1))
        },
    ];
    for shape in shapes {
        assert!(shape(90).is_ok());
        assert!(refusal(shape(10_000)).contains("limit of 100 levels"));
    }
}

#[test]
fn size_is_limited() {
    let function = |at: usize| match at {
        0 => "FUNCTION f0 : BOOL f0 := TRUE; END_FUNCTION ".into(),
        _ => format!("FUNCTION f{at} : BOOL f{at} := f{0}() AND f{0}(); END_FUNCTION ", at - 1),
    };
    let text = file(&(0..25).map(function).collect::<String>(), "f24();");
    assert!(refusal(compile_with(&text, &[], None)).contains("size limit"));
    let endless = file("", &";".repeat(1_000_001));
    assert!(refusal(compile_with(&endless, &[], None)).contains("words and symbols"));
}

#[test]
fn fuzzed_programs_are_compiled_or_refused() {
    let mut samples: Vec<_> = (0..12)
        .map(|seed| super::generator::model(&mut fastrand::Rng::with_seed(seed)).text())
        .collect();
    let calls =
        "p(x := Flip(b), wait := T#1m30s, y => b); t(start, TIME#1.5s); n := TOP * n MOD 4;";
    samples.push(file(UNITS, &format!("{VARIABLES}\n{calls}")));
    samples.push(include_str!("../../../../nets/prise/prise.st").into());
    samples.push(include_str!("../../../../nets/deaerator/deaerator.st").into());
    let samples: Vec<_> = samples.iter().map(String::as_str).collect();
    crate::fuzzing::run(&samples, |source| {
        match super::sources(source.clone()).compile(None, &Budget::unlimited()) {
            Ok(controller) => check_shape(&controller.net),
            refused => assert!(refusal(refused).starts_with("fuzzed:")),
        }
    });
}
