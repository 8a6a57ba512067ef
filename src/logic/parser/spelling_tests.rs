//! Tests of LTL, of other tools' spellings, and of the parser's advice.

use std::time::Duration;

use super::tests::{net, read, read_in, refusal};
use super::*;
use crate::logic::{Logic, parse_contest_formulas};
use crate::net::{BOOL, Multiset, Place, ScanCycle};

/// Beside the usual net's, places that are called like operators or like a program's parts.
fn awkward_net() -> Net {
    let mut net = net();
    for id in ["F", "G", "U", "not", "a[1,-2].x"] {
        let (id, name, initial) = (id.into(), id.into(), Multiset::of(0, 1));
        net.places.push(Place { id, name, sort: BOOL, initial, ..Place::default() });
    }
    net
}

/// The formula as it is printed, or the first line of the error.
fn linear_in(net: &Net, text: &str) -> String {
    match parse_entry(net, &Source::new("f", text), Logic::Ltl) {
        Ok(read) => read.entries[0].property.formula.display(net),
        Err(error) => error.to_string().lines().next().unwrap().into(),
    }
}

fn warnings(text: &str, logic: Logic) -> Vec<String> {
    parse_entry(&net(), &Source::new("f", text), logic).unwrap().warnings
}

#[test]
fn other_tools_spellings_are_read() {
    for (text, printed) in [
        ("horn && t.Q || !E", "horn & t.Q | !E"),
        ("not horn AND t.Q Or ~E", "!horn & t.Q | !E"),
        ("horn => n == 2 <=> n <> 3", "horn -> n = 2 <-> n != 3"),
        ("A[] not deadlock", "AG !deadlock"),
        ("A[] horn imply t.Q", "AG (horn -> t.Q)"),
        ("E<> horn and t.Q", "EF (horn & t.Q)"),
        ("A<> E[] horn", "AF EG horn"),
        ("E <> horn", "E != horn"),
        ("free > 0", "tokens(free) > 0"),
        ("2 <= Busy + free", "tokens(free) + tokens(Busy) >= 2"),
        ("0 < Busy", "tokens(Busy) > 0"),
        ("Busy = free", "tokens(Busy) = tokens(free)"),
        ("EF Busy", "EF (tokens(Busy) > 0)"),
    ] {
        assert_eq!(read(text), printed, "{text}");
    }
}

#[test]
fn a_programs_names_and_values_are_read() {
    let scan =
        ScanCycle { control: vec![0], period: Duration::ZERO, roles: vec![], faults: vec![] };
    let program = Net { scan: Some(scan), ..awkward_net() };
    for (text, printed) in [
        ("E[A[1, -2].X U horn = 0]", "E[a[1,-2].x U horn = false]"),
        ("1 = \"a[1,-2].x\"", "a[1,-2].x"),
        ("n < T#1m1.5s # no time: T#1s", "n < 61500"),
    ] {
        assert_eq!(read_in(&program, text), printed, "{text}");
    }
    assert!(read("horn = 1").contains("there is no colour `1`"));
}

#[test]
fn ltl_binds_as_documented() {
    for (text, printed) in [
        ("G (horn -> F t.Q)", "G (horn -> F t.Q)"),
        ("[]<> X !horn", "G F X !horn"),
        ("G horn U t.Q U E & horn", "(G horn U (t.Q U E)) & horn"),
        ("horn R t.Q", "!(!horn U !t.Q)"),
        ("horn W t.Q", "!(!t.Q U (!horn & !t.Q))"),
        ("F -1 < n", "F (n > -1)"),
        ("exists p in Process: F tokens(Busy, p) > 0 & p = p2", "F (tokens(Busy, p2) > 0)"),
    ] {
        assert_eq!(linear_in(&net(), text), printed, "{text}");
        assert_eq!(linear_in(&net(), printed), printed);
    }
}

#[test]
fn a_place_may_be_called_like_an_operator() {
    let net = awkward_net();
    for text in ["E[F U G]", "AG (not & F)", "E[not U U]", "F != G"] {
        assert_eq!(read_in(&net, text), text);
    }
    for (text, printed) in
        [("G F", "G F"), ("F U G", "(F U G)"), ("F U", "F U"), ("G F = G", "G (F = G)")]
    {
        assert_eq!(linear_in(&net, text), printed);
    }
}

#[test]
fn a_file_may_hold_both_logics() {
    let text = "let answered = G (horn -> F t.Q)\nfair  E   # why\nltl a: answered\nctl b: AG horn\nltl: horn";
    for usual in [Logic::Ctl, Logic::Ltl] {
        let entries = parse_entries(&net(), &Source::new("f", text), usual).unwrap().entries;
        let read = entries.iter().map(|entry| (&*entry.property.name, entry.property.logic));
        assert_eq!(Vec::from_iter(read), [("a", Logic::Ltl), ("b", Logic::Ctl), ("ltl", usual)]);
        assert_eq!(
            (&*entries[0].fairness, entries[0].property.fairness.len()),
            (&["E".into()][..], 1)
        );
    }
}

#[test]
fn the_wrong_logic_is_named_with_the_way_out() {
    for (text, start, advice) in [
        (
            "a: G horn",
            "f:1:4: `G` is LTL",
            "write `ltl` before the property's name, or in CTL write `AG`",
        ),
        ("a: AG (horn -> F E)", "f:1:16: `F` is LTL", "read as CTL; in CTL write `AF`"),
        ("a: horn U E", "f:1:9: `U` is LTL", "`A[p U q]`"),
        ("let x = <> horn\na: !x", "f:2:5: `<>` is LTL", "`AF`"),
        ("ltl a: A[horn U E]", "f:1:8: `A[p U q]` is CTL", "write `ctl` before"),
        ("fair G F horn\na: horn", "f:1:6:", "already means `G F p`"),
        ("fair EX horn\nltl a: horn", "f:1:6:", "no temporal operator"),
        ("ltl a: GF horn", "f:1:8:", "apart: `G F`"),
    ] {
        let error = refusal(text);
        assert!(error.starts_with(start) && error.contains(advice), "{text}: {error}");
    }
    assert!(linear_in(&net(), "AG horn").ends_with("give it with --ctl, or in LTL write `G`"));
}

#[test]
fn an_operator_that_stops_short_is_warned_of_with_both_readings() {
    assert_eq!(
        warnings("AG horn -> n > 1", Logic::Ctl),
        [
            "f:1:1: `AG horn -> n > 1` means `(AG horn) -> n > 1`, and not `AG (horn -> n > 1)`; write \
          the brackets that you mean"
        ]
    );
    for text in ["AG horn & E", "E & AG EF horn | E", "AG (n > 1) & E", "A[] horn && E<> E"] {
        assert_eq!(warnings(text, Logic::Ctl).len(), 1, "{text}");
    }
    assert_eq!(warnings("G horn -> E", Logic::Ltl).len(), 1);
    for text in
        ["(AG horn) & E", "AG (horn & E)", "E & AG horn", "AG horn -> AF E", "AG (horn | E) & E"]
    {
        assert_eq!(warnings(text, Logic::Ctl), [""; 0], "{text}");
    }
}

#[test]
fn a_counted_place_whose_colours_are_numbers_is_warned_of() {
    let mut net = net();
    net.places[7].initial = Multiset::default();
    let read = parse_entry(&net, &Source::new("f", "n = 3"), Logic::Ctl).unwrap();
    assert!(read.warnings[0].contains("means `tokens(n)` and no colour"), "{:?}", read.warnings);
}

#[test]
fn contest_xml_gives_ltl_and_survives_a_faulty_property() {
    let property = |id: &str, path: &str| {
        format!(
            "<property><id>{id}</id><formula><all-paths>{path}</all-paths></formula></property>"
        )
    };
    let next = "<next><deadlock/></next>";
    let text = [
        property("a", &format!("<negation><globally>{next}</globally></negation>")),
        property("b", "<finally><is-fireable><transition>og</transition></is-fireable></finally>"),
        property("c", next),
        property("N-LTLFireability-03", next),
    ];
    let text = format!("<property-set>{}</property-set>", text.concat());
    let statements = |file: &str| {
        let read = parse_contest_formulas(&net(), &Source::new(file, &text)).unwrap();
        assert!(read.refused[0].to_string().contains("property `b`: there is no transition"));
        Vec::from_iter(read.entries.iter().map(|entry| entry.statement(&net())))
    };
    assert_eq!(statements("LTLCardinality/f.xml"), ["!G X deadlock", "AX deadlock", "X deadlock"]);
    assert_eq!(statements("n/LTLCardinality.xml")[1], "X deadlock");
}
