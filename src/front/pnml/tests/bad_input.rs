//! Broken files, the limits, and the fuzzer.

use super::*;
use crate::base::error::ErrorKind;

#[test]
fn a_message_gives_the_file_line_element_and_cause() {
    let message = try_read(&document(&plain_place("p", "many"))).unwrap_err().to_string();
    let start = "net.pnml:2:15: place `p`: the initialMarking `many` is not a whole number";
    assert!(message.starts_with(start), "{message}");
}

#[test]
fn broken_files_are_refused() {
    let whole = coloured(&place("p", "C", "a"));
    assert_refused(" \n", "empty");
    assert_refused("p -> t", "not PNML");
    assert_refused("<html><body/></html>", "<html> holds no <net>");
    assert_refused("<pnml><net></pnml>", "malformed XML");
    assert_refused("<pnml/> and more", "stray text");
    for cut in 1..whole.len() {
        assert_refused(&whole[..cut], "XML");
    }
}

#[test]
fn broken_structure_is_refused() {
    let nodes = r#"<place id="p"/><place id="q"/><transition id="t"/>"#;
    for (body, cause) in [
        (r#"<transition id="p"/>"#, "two nodes have the id `p`"),
        (r#"<arc source="p" target="lost"/>"#, "target `lost`"),
        (r#"<arc source="p"/>"#, "lacks the attribute `target`"),
        (r#"<arc source="p" target="q"/>"#, "a place and a transition"),
        (r#"<referencePlace id="r" ref="s"/><referencePlace id="s" ref="r"/>"#, "cycle"),
        (r#"<referencePlace id="r" ref="lost"/>"#, "reference leads to `lost`"),
        (r#"<referencePlace id="r" ref="t"/>"#, "other kind"),
        (r#"<arc source="p" target="t" weight="2"/>"#, "attribute `weight`"),
        (r#"<place id="r" tokens="3"/>"#, "attribute `tokens`"),
        (r#"<group><place id="hidden"/></group>"#, "<group>"),
        (r#"<place id="r"><type><text>Light</text></type></place>"#, "text alone"),
        (&arc("p", "t", &weight("0.5")), "inscription `0.5`"),
        (&arc("p", "t", &weight("-1")), "inscription `-1`"),
        (&arc("p", "t", &weight("1").repeat(2)), "second <inscription>"),
        (&plain_place("r", "1152921504606846977"), "limit of 2^60"),
    ] {
        assert_refused(&document(&format!("{nodes}{body}")), cause);
    }
}

#[test]
fn a_value_in_an_unknown_spot_is_not_taken_for_the_default() {
    let with = |attribute: &str, label: &str| {
        let arc = format!(r#"<arc id="reset" source="p" target="t" {attribute}>{label}</arc>"#);
        document(&(plain_place("p", "4") + r#"<transition id="t"/>"# + &arc))
    };
    let block = |inside: &str| format!(r#"<toolspecific tool="other">{inside}</toolspecific>"#);
    for (attribute, label, cause) in [
        ("", r#"<inscription weight="2"/>"#, "attribute `weight`"),
        ("", "<inscription><text><b>2</b></text></inscription>", "expression in <text>"),
        ("", "<inscription><token><red/></token></inscription>", "expression in <token>"),
        ("", r#"<type name="inhibitor"/>"#, "attribute `name`"),
        ("", "<type><read/></type>", "expression in <read>"),
        ("", "<inhibitor/>", "unknown arc type"),
        (r#"isInhibitor="true""#, "", "unknown arc type"),
        ("", &block("<arcType>reset</arcType>"), "unknown arc type"),
        ("", &block(r#"<property key="arc" value="inhibitor"/>"#), "unknown arc type"),
        (r#"weight="2""#, r#"<toolspecific tool="ProM"/>"#, "attribute `weight`"),
    ] {
        assert_refused(&with(attribute, label), cause);
    }
    for (attribute, label, markings) in [
        ("", r#"<inscription text="2"/>"#, 3),
        ("", "<inscription><token><text>2</text></token></inscription>", 3),
        ("", r#"<type text="inhibit"/>"#, 1),
        (r#"inhibitor="false""#, "<name><text>reset</text></name><type><text/></type>", 5),
        ("", "<longDescription>inhibits nothing</longDescription>", 5),
    ] {
        assert_eq!(counts(&read(&with(attribute, label)).net).0, markings, "{label}");
    }
}

#[test]
fn text_among_terms_is_not_dropped() {
    let whole = coloured(&place("p", "C", "(add b (numberof 2 a))"));
    let constant = r#"<subterm><useroperator declaration="b"/></subterm>"#;
    assert_refused(&whole.replace(constant, "<subterm>Start</subterm>"), "text `Start`");
    assert_refused(&whole.replace(constant, "<subterm/>"), "takes 1 operand, not 0");
    assert_refused(&whole.replace("<numberof>", "-<numberof>"), "text `-`");
    let bare = coloured(&place("p", "C", ""));
    assert_refused(&bare.replace("<structure></", "<structure>Start</"), "text `Start`");
}

#[test]
fn ill_typed_terms_are_refused() {
    for (body, cause) in [
        (place("p", "P", "(dotconstant)"), "expected the sort `Pair`"),
        (place("p", "P", "(tuple #0 a)"), "expected the sort `C`"),
        (place("p", "P", "(tuple a #0 a)"), "expected the sort `Pair`"),
        (place("p", "P", "(successor (tuple a #0))"), "ordered sort"),
        (place("p", "C", "?x"), "variable `x`"),
        (place("p", "C", "d"), "id `d`"),
        (place("p", "C", "(numberof -1 a)"), "negative"),
        (place("p", "C", "(numberof 1152921504606846976 *C)"), "limit of 2^60"),
        (place("p", "R", "#3"), "range"),
        (place("p", "Lost", ""), "no sort is declared with the id `Lost`"),
        (place("p", "C", "") + &guarded("t", "") + &arc("t", "p", ""), "no coloured inscription"),
        (place("p", "R", "") + &guarded("t", "") + &carrying("t", "p", "(addition ?n 1)"), "range"),
        (guarded("t", "?x"), "expected a condition"),
        (guarded("t", "(equality ?x ?n)"), "one sort"),
        (guarded("t", "(equality ?x)"), "takes 2 operands, not 1"),
        (guarded("t", "(lt (div 1 ?n) 0)"), "divide by zero"),
        (guarded("t", "(stringlength ?x)"), "<stringlength>"),
    ] {
        assert_refused(&coloured(&body), cause);
    }
}

#[test]
fn sorts_must_be_finite_and_within_the_limits() {
    let range = |last: &str| format!(r#"<finiteintrange start="1" end="{last}"/>"#);
    for (sort, cause) in [
        ("<natural/>".into(), "infinite"),
        ("<finiteenumeration/>".into(), "no colours"),
        (range("0"), "empty"),
        (range(&format!("1{}", "0".repeat(30))), "range's end"),
        (format!("<productsort>{}</productsort>", range("2000000").repeat(3)), "limit of 2^60"),
        (format!("<productsort>{}</productsort>", "<dot/>".repeat(1001)), "1000 components"),
        (r#"<usersort declaration="S"/>"#.into(), "defined by itself"),
        (range("20000000"), "limit of 2^24"),
    ] {
        let declaration = declared(&format!(r#"<namedsort id="S">{sort}</namedsort>"#));
        assert_refused(&document(&(declaration + &place("p", "S", "*S"))), cause);
    }
    let gap = coloured(&place("p", "C", "back")).replace(r#"<useroperator declaration="b"/>"#, "");
    assert_refused(&gap, "exactly once");
}

#[test]
fn nesting_and_expansion_are_limited() {
    let guard =
        |depth| "(and (lt 0 1) (or (lt 1 0) ".repeat(depth) + "(lt 0 1)" + &"))".repeat(depth);
    let deep = read(&coloured(&guarded("t", &guard(240)))).net;
    assert_eq!(counts(&read(&crate::front::pnml::write(&deep).unwrap().text).net), (1, 0));
    assert_refused(&coloured(&guarded("t", &guard(300))), "limit of 500");
    assert_refused(
        &document(&("<page>".repeat(200_000) + &"</page>".repeat(200_000))),
        "limit of 1000",
    );

    let operator = |id: usize, body: &str| {
        format!(r#"<namedoperator id="f{id}"><def>{}</def></namedoperator>"#, term(body))
    };
    let recursive = declared(&operator(0, "(add a f0)"));
    assert_refused(&coloured(&(recursive + &place("p", "C", "f0"))), "uses itself");
    let doubling: String =
        (1..40).map(|id| operator(id, &format!("(add f{0} f{0})", id - 1))).collect();
    let doubling = declared(&(operator(0, "a") + &doubling));
    assert_refused(&coloured(&(doubling + &place("p", "C", "f39"))), "limit of 2^20");
}

#[test]
fn entities_are_limited_and_never_fetched() {
    let with = |entities: &str, uses: &str| {
        format!("<!DOCTYPE pnml [{entities}]>{}", document(&plain_place("p", uses)))
    };
    let level = |n: usize| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10));
    let tower = String::from("<!ENTITY e0 '1'>") + &(1..10).map(level).collect::<String>();
    assert_refused(&with(&tower, "&e9;"), "entity expansion");
    let long = format!("<!ENTITY e '{}'>", "1".repeat(100_000));
    assert_refused(&with(&long, &"&e;".repeat(1000)), "entity expansion");
    assert_refused(&with("<!ENTITY e SYSTEM 'tokens.txt'>", "&e;"), "none is fetched");
}

#[test]
fn reading_keeps_to_its_budget() {
    let budget = Budget::unlimited();
    budget.interrupt();
    let stopped =
        crate::front::pnml::read(&Source::new("net.pnml", document("")), &budget).unwrap_err();
    assert_eq!(stopped.kind(), ErrorKind::Interrupted);
}

/// Whatever is read can be written, and read again with the same tokens.
#[test]
fn mutated_files_never_panic() {
    let mut samples: Vec<_> = dialects::SAMPLES.iter().map(|sample| sample.0.to_owned()).collect();
    samples.extend(writing::samples());
    samples.extend(
        writing::samples().map(|text| crate::front::pnml::write(&read(&text).net).unwrap().text),
    );
    crate::fuzzing::run(&samples.iter().map(String::as_str).collect::<Vec<_>>(), |source| {
        let net = match crate::front::pnml::read(source, &Budget::unlimited()) {
            Ok(reading) => reading.net,
            Err(error) => return assert!(error.to_string().starts_with("fuzzed:"), "{error}"),
        };
        let again = read(&crate::front::pnml::write(&net).unwrap().text).net;
        assert_eq!(again.initial_marking(), net.initial_marking());
    });
}
