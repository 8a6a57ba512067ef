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
    END_VAR VAR b : BOOL; n : INT (0..3); l : Level; t : TON; c : CTU; p : Pass; END_VAR";

/// Each line of the table is a piece of text and a part of its message.
fn assert_refused(table: &str, line: usize, whole: impl Fn(&str) -> String) {
    for row in table.trim().lines() {
        let (piece, cause) = row.trim().split_once(" ==> ").unwrap();
        let message = refusal(compile_with(&whole(piece), &[], None));
        let is_right = message.starts_with(&format!("p.st:{line}:")) && message.contains(cause);
        assert!(is_right, "{piece} gives {message}");
    }
}

#[test]
fn bad_statements_are_refused() {
    let table = "
        WHILE (b) DO b := FALSE; END_WHILE; ==> WHILE loops are not supported
        FOR n := 0 TO 3 DO ; END_FOR; ==> FOR loops are not supported
        REPEAT b := FALSE; UNTIL b END_REPEAT; ==> REPEAT loops are not supported
        RETURN; ==> RETURN
        b^ := TRUE; ==> pointers
        n := n[1]; ==> ARRAY or index
        n := 1.5; ==> REAL numbers
        n := n ** 2; ==> `**` is not supported
        n := 'a'; ==> strings
        n := SHL(n, 1); ==> standard function that is not supported
        n := REAL_TO_INT(n); ==> standard function that is not supported
        n := MAX(n); ==> needs exactly its inputs: (IN1, IN2)
        n := LIMIT(MN := 0, IN := n); ==> `MX` is missing
        n := MIN(b, b); ==> expected an integer, found BOOL
        n := SEL(b, n, b); ==> expected an integer, found BOOL
        t(b, SEL(b, T#1s, T#2s)); ==> a TIME must be a constant
        t(b, T#1s * n); ==> `*` cannot join TIME and an integer
        t(b, T#1s * -1); ==> cannot be negative
        b := 0 <= n <= 1; ==> `<=` cannot join BOOL and an integer
        b := TRUE step := 1; ==> expected `;`, found `step`
        STEP fill : END_STEP ==> function charts
        b := %IX0.1; ==> direct addresses
        {IF defined (x)} ==> conditional compilation
        (* open ==> never closed
        b := é; ==> unexpected character `é`
        b := TRUE b := FALSE; ==> expected `;`, found `b`
        b = TRUE; ==> expected `:=`
        IF b THEN ; END_CASE; ==> expected a statement or `END_IF`
        b := strat; ==> unknown name `strat`; did you mean `start`?
        b := 2; ==> expected BOOL, found an integer
        n := b; ==> expected an integer, found BOOL
        l := top; ==> found an integer
        l := Gear#top; ==> expected a value of `Level`, found a value of `Gear`
        b := low = low; ==> several enumerations
        b := n AND n; ==> `AND` cannot join an integer and an integer
        b := l = 1; ==> `=` cannot join a value of `Level` and an integer
        b := NOT n = 1; ==> expected BOOL
        n := l + 1; ==> `+` cannot join
        n := 6 / n; ==> allows zero
        n := 99999999999999999999; ==> limit of 2^58
        n := n * 4000000000 * 4000000000; ==> limit of 2^58
        IF n THEN ; END_IF; ==> expected BOOL
        CASE b OF TRUE: ; END_CASE; ==> CASE needs an integer or an enumeration
        CASE n OF 0, 1: t(b, T#1s); 3: t(b, T#1s); END_CASE; ==> only under a condition
        CASE n OF 2..1: ; END_CASE; ==> range is empty
        CASE n OF n: ; END_CASE; ==> expected a constant
        start := TRUE; ==> input of the program
        TOP := 1; ==> it is a constant
        t.Q := TRUE; ==> only its inputs can be set
        b := t; ==> name one of its outputs
        b := b.Q; ==> no instance
        b := t.ET > T#1s; ==> only its Q can be read
        t(IN := b); ==> `PT` is missing
        t(IN := b, PT := 5); ==> expected TIME
        t(IN := b, PT := 5s); ==> a time is written as in
        t(IN := b, PT := T#-5s); ==> cannot be negative
        t(IN := b, PT := T#3000d); ==> a preset must be from 0
        t(IN := b, IN := b, PT := T#1s); ==> given twice
        t(b, PT := T#1s); ==> either all arguments
        IF b THEN t(IN := b, PT := T#1s); END_IF; ==> `t` is called only under a condition
        t(IN := b, PT := T#1s); t(IN := b, PT := T#1s); ==> `t` is called twice
        c(CU := b, R := b, PV := n); ==> expected a constant
        c(CU := b, R := b, PV := 1); c(CU := b, R := b, PV := 2); ==> the same in every call
        TON(IN := b, PT := T#1s); ==> declare an instance
        p(y := b); ==> `p` has no input `y`
        p(x => b); ==> `x` is no output
        p(wait := T#1s); p(); ==> the same constant in every call
        b := p(x := b); ==> call it as a statement
        b := Flip(b, b); ==> needs exactly its inputs: (x)
        b := Flop(b); ==> did you mean `Flip`?";
    assert_refused(table, 3, |piece| file(UNITS, &format!("{VARIABLES}\n{piece}")));
}

#[test]
fn bad_declarations_are_refused() {
    let table = "
        VAR x : REAL; END_VAR ==> the type REAL is not supported
        VAR x : POINTER TO INT; END_VAR ==> pointers
        VAR x : REF_TO INT; END_VAR ==> pointers
        VAR x : ARRAY [1..2] OF BOOL; END_VAR ==> ARRAY
        VAR x AT %IX0.0 : BOOL; END_VAR ==> direct addresses
        VAR x : TIME; END_VAR ==> TIME is not supported
        VAR x : CTUD; END_VAR ==> CTUD is not supported
        VAR x : Levle; END_VAR ==> unknown type `Levle`; did you mean
        VAR x, X : BOOL; END_VAR ==> `X` is declared twice
        VAR x : (a, b, A); END_VAR ==> `A` is declared twice
        VAR x : (a := 1, b, c := 2); END_VAR ==> numbered values must rise
        VAR x : TIME := T#1s; END_VAR x := T#2s; ==> a TIME that changes
        VAR x : INT (3..1); END_VAR ==> 3..1 is empty
        VAR x : INT (0..3) := 4; END_VAR ==> 4 is outside the range 0..3
        VAR x : BOOL (0..1); END_VAR ==> only an integer type
        VAR x : TON := (PT := T#1s); END_VAR ==> initial values for a block's inputs
        VAR_TEMP x : TON; END_VAR ==> an instance belongs in the VAR
        VAR_IN_OUT x : BOOL; END_VAR ==> VAR_IN_OUT is not supported
        VAR_EXTERNAL x : BOOL; END_VAR ==> VAR_EXTERNAL
        VAR_INPUT x : BOOL R_EDGE; END_VAR ==> use R_TRIG";
    let statements = |piece: &str| file(UNITS, &format!("{piece}\nx := 0.5;"));
    assert_refused("VAR x : REAL; END_VAR ==> the type REAL", 2, statements);
    assert_refused(table, 2, |piece| file(UNITS, piece));
}

#[test]
fn bad_units_and_configurations_are_refused() {
    let units = "
        TYPE s : STRUCT a : BOOL; END_STRUCT; END_TYPE ==> STRUCT
        FUNCTION_BLOCK a VAR x : a; END_VAR END_FUNCTION_BLOCK ==> recursion
        FUNCTION f : BOOL f := f(); END_FUNCTION ==> recursion
        FUNCTION f : BOOL f := 3; END_FUNCTION ==> type error
        FUNCTION f : BOOL VAR_OUTPUT y : BOOL; END_VAR END_FUNCTION ==> not supported in a FUNCTION
        FUNCTION_BLOCK main END_FUNCTION_BLOCK ==> declared twice
        PROGRAM other END_PROGRAM ==> a second PROGRAM";
    assert_refused(units, 1, |piece| file(piece, ""));
    let configurations = "
        TASK t (INTERVAL := T#0s); PROGRAM a WITH t : p; ==> above zero
        TASK t (PRIORITY := 1); PROGRAM a WITH t : p; ==> needs one INTERVAL
        TASK t (SINGLE := x); ==> only cyclic tasks
        TASK t (INTERVAL := T#1s); PROGRAM a WITH u : p; ==> unknown TASK `u`
        TASK t (INTERVAL := T#1s); PROGRAM a WITH t : q; ==> unknown PROGRAM `q`
        TASK t (INTERVAL := T#1s); PROGRAM a WITH t : p; PROGRAM b ==> only one PROGRAM
        TASK t (INTERVAL := T#1s); ==> runs no PROGRAM";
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
