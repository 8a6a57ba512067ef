//! Small projects whose markings are known.

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::front::pnml;
use crate::net::Net;
use crate::oracle::graph::Graph;

const DECLARATIONS: &str = r#"
<color-class name="CD" definition="C * D"/>
<color-class name="C" definition="circular c{1..N} is Low + {top} is High"/>
<color-class name="D" definition="enum {a, b}"/>
<color-var name="x" domain="C"/><color-var name="y" domain="C"/><color-var name="d" domain="D"/>
<template name="N" type="INTEGER" last-binding="2"/><template name="K" type="INTEGER"/>
<constant name="rate" consttype="REAL" value="1.5"/>
<constant name="three" consttype="INTEGER" value="Ceil[rate] + Mod[-3, 2] + Pow[2, 1]"/>
<constant name="pair" consttype="INTEGER" domain="C" value="2&lt;c1&gt;"/>"#;

/// Arcs are `(kind, place, transition, multiplicity)`.
fn project(nodes: &str, arcs: &[(&str, &str, &str, &str)]) -> String {
    let arc = |&(kind, place, transition, mult): &(&str, &str, &str, &str)| {
        let [tail, head] = if kind == "OUTPUT" { [transition, place] } else { [place, transition] };
        format!(
            "<arc kind=\"{kind}\" head=\"{head}\" tail=\"{tail}\" mult=\"{}\"/>\n",
            escaped(mult)
        )
    };
    let arcs: String = arcs.iter().map(arc).collect();
    format!(
        "<project><gspn name=\"one\"><nodes>{DECLARATIONS}\n{nodes}</nodes><edges>{arcs}</edges></gspn></project>"
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

fn read(text: &str, chosen: Option<&str>, settings: &[(&str, &str)]) -> Result<Net> {
    let settings: Vec<_> =
        settings.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    super::read(&Source::new("p.PNPRO", text), chosen, &settings, &Budget::unlimited())
        .map(|it| it.net)
}

/// A transition that fires once, with a guard, and gives this to a place of the domain.
fn giving(domain: &str, guard: &str, mult: &str) -> String {
    let nodes = format!(
        r#"<place name="S" marking="1"/><place name="P" domain="{domain}"/><transition name="T" type="EXP" guard="{}"/>"#,
        escaped(guard)
    );
    project(&nodes, &[("INPUT", "S", "T", ""), ("OUTPUT", "P", "T", mult)])
}

/// The tokens of the second place in each marking but the first, sorted.
fn outcomes(net: &Net) -> String {
    let name = |&(colour, count): &(i64, u64)| {
        format!("{count}{}", net.sorts.colour_name(net.places[1].sort, colour))
    };
    let graph = Graph::explore(net, 100).unwrap();
    let tokens = graph.markings[1..]
        .iter()
        .map(|it| it[1].entries().iter().map(name).collect::<Vec<_>>().join("+"));
    let mut tokens: Vec<_> = tokens.collect();
    tokens.sort();
    tokens.join(" ")
}

const CASES: [(&str, &str, &str, &str); 13] = [
    ("C", "", "<All> - <c1> + pair", "2c1+1c2+1top"),
    ("C", "x in Low", "<x++> + three<x-->", "1c2+3top 3c1+1top"),
    ("C", "x !in Low || x == c1", "<Subclass[x]>", "1c1+1c2 1top"),
    ("C", "!(x < top)", "(N - 1)<All - x> + (<High>)", "1c1+1c2+1top"),
    ("C", "CN[x] + 1 == CN[y] && Mod[CN[y], 2] == 1", "<x> + <y>", "1c2+1top"),
    ("C", "x != top", "[x == c1]<x> + [x != c1]<top>", "1c1 1top"),
    ("C", "x == c2", "<x>[@[0] != c2] + <All - x>[@C > c1]", "1top"),
    ("CD", "d == a", "<Low, d++>", "1(c1, b)+1(c2, b)"),
    ("CD", "x == top", "<All, All>[@[0] == x && @D != a]", "1(top, b)"),
    ("", "", "Max[CN[x], 2] * Card[<Low>]", "4dot 6dot"),
    ("", "x == c1", "If[(CN[x] - 4) / 2 == -1, 5, 7]", "5dot"),
    ("", "#S >= 1 && #P == 0", "when True : 2; ever 3;", "2dot"),
    ("", "#S > 1", "1", ""),
];

#[test]
fn guards_and_multisets_mean_what_they_do_in_greatspn_also_as_pnml() {
    for (domain, guard, mult, expected) in CASES {
        let net = read(&giving(domain, guard, mult), None, &[]).unwrap_or_else(|it| panic!("{it}"));
        assert_eq!(outcomes(&net), expected, "{guard} {mult}");
        let written = Source::new("written", pnml::write(&net).unwrap().text);
        let again =
            pnml::read(&written, &Budget::unlimited()).unwrap_or_else(|it| panic!("{mult}: {it}"));
        assert_eq!(outcomes(&again.net), expected, "{guard} {mult}, as PNML");
    }
}

#[test]
fn immediate_transitions_pre_empt_by_priority_and_arcs_inhibit_and_flush() {
    let nodes = r#"<place name="S" marking="3"/><place name="P"/><transition name="Timed" type="EXP"/>
        <transition name="Low" type="IMM"/><transition name="High" type="IMM" priority="N"/>"#;
    let arcs = [
        ("INPUT", "S", "Timed", "1"),
        ("INPUT", "S", "Low", "#S"),
        ("INPUT", "P", "Low", "2"),
        ("INPUT", "S", "High", "1"),
        ("OUTPUT", "P", "High", "1"),
        ("INHIBITOR", "P", "High", "2"),
    ];
    let graph = Graph::explore(&read(&project(nodes, &arcs), None, &[]).unwrap(), 10).unwrap();
    let totals: Vec<_> = graph.markings.iter().map(|it| [it[0].total(), it[1].total()]).collect();
    assert_eq!(totals, [[3, 0], [2, 1], [1, 2], [0, 0]]);
}

#[test]
fn a_net_is_chosen_and_its_parameters_are_set() {
    let text = giving("C", "", "K<Low>")
        .replace("</project>", "<gspn name=\"two\"/><dta name=\"three\"/></project>");
    assert_eq!(
        outcomes(&read(&text, Some("one"), &[("N", "3"), ("K", "2")]).unwrap()),
        "2c1+2c2+2c3"
    );
    for (chosen, setting, cause) in [
        (None, "K", "choose one with --net: `one`, `two`"),
        (Some("three"), "K", "no drawn net"),
        (Some("four"), "K", "there is no net `four`"),
        (Some("one"), "N", "give it one with --set K=VALUE"),
        (Some("one"), "rat", "no parameter `rat`; did you mean `rate`?"),
    ] {
        let message = read(&text, chosen, &[(setting, "1")]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_net_of_a_pnml_file_is_chosen_likewise() {
    let text = r#"<pnml><net id="a"><place id="p"/></net>
        <net id="b"><name><text>Second</text></name><place id="q"/></net></pnml>"#;
    let read = |name| pnml::read_chosen(&Source::new("f", text), Some(name), &Budget::unlimited());
    assert_eq!(
        ["a", "b", "Second"].map(|name| read(name).unwrap().net.places[0].id.clone()),
        ["p", "q", "q"]
    );
    assert!(read("c").unwrap_err().to_string().contains("the nets are `a`, `b`"));
}

#[test]
fn a_refusal_names_the_node_the_text_and_the_cause() {
    for (text, cause) in [
        (giving("C", "x == a", "<x>"), "transition `T`, guard `x == a`: `a` is not declared"),
        (giving("C", "", "<d>"), "expected a colour of `C`, found one of `D`"),
        (giving("CD", "", "<x>"), "has 2 components, not 1"),
        (giving("C", "", ""), "expected a multiset of `C`"),
        (giving("C", "", "<x"), "syntax error"),
        (giving("", "", "#S + 1"), "depends on the marking"),
        (giving("", "", "rate"), "expected a whole number"),
        (giving("", "", "1 / (CN[x] - 1)"), "divide by zero"),
        (giving("", "", &"(".repeat(500)), "nested deeper"),
        (giving("", "", "three").replace("Ceil[rate]", "three"), "defined by itself"),
        (giving("", "", "1").replace("\"EXP\"", "\"CONT\""), "not supported"),
        (giving("", "", "1").replace("tail=\"S\"", "tail=\"Z\""), "which is no place"),
    ] {
        let message = read(&text, None, &[]).unwrap_err().to_string();
        assert!(message.starts_with("p.PNPRO:") && message.contains(cause), "{message}");
    }
}

#[test]
fn fuzzing_finds_no_panic() {
    let samples = CASES.map(|(domain, guard, mult, _)| giving(domain, guard, mult));
    crate::fuzzing::run(&samples.each_ref().map(String::as_str), |source| {
        let net = match super::read(source, None, &[], &Budget::unlimited()) {
            Ok(reading) => reading.net,
            Err(error) => return assert!(error.to_string().starts_with("fuzzed:"), "{error}"),
        };
        for (id, transition) in net.transitions.iter().enumerate() {
            let binding: Vec<_> =
                transition.variables.iter().map(|it| net.sorts[it.sort].last()).collect();
            let mut marking = net.initial_marking();
            if net.allows(&marking, id, &binding) {
                let _ = net.fire(&mut marking, id, &binding);
            }
        }
    });
}

#[test]
fn fuzzing_of_expressions_finds_no_panic() {
    let samples = CASES.map(|(domain, guard, mult, _)| format!("{domain}\n{guard}\n{mult}"));
    crate::fuzzing::run(&samples.each_ref().map(String::as_str), |source| {
        let mut lines = source.text.splitn(3, '\n');
        let [domain, guard, mult] = [(); 3].map(|()| lines.next().unwrap_or_default());
        if let Ok(net) = read(&giving(domain, guard, mult), None, &[]) {
            Graph::explore(&net, 20);
            pnml::write(&net).unwrap();
        }
    });
}
