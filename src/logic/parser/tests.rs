//! Tests of the property language, the contest's XML and the printer.

use std::time::Duration;

use super::*;
use crate::fuzzing;
use crate::logic::{Logic, Quantity, parse_contest_bounds, parse_contest_formulas};
use crate::net::{BOOL, Constant, DOT, Multiset, Place, ScanCycle, SortKind, Transition};

const FILE: &str = "\
# a comment
let tripped = horn & !(level = low)   # another
fair enabled(go)
no-deadlock: AG !deadlock
mutex: AG forall a, b in Process: (a != b -> !(tokens(Busy, a) > 0 & tokens(Busy, b) > 0))
\"odd name\": AG (tripped ->   # the premise
      A[n + 1 <= 2 * tokens(free) U tokens(Link, (p1, 2)) = 0 <-> EX \"t.Q\"]
)
ring: exists p in Process: EG tokens(Busy, succ(p)) - tokens(\"tank-1\") >= -1
";

const XML: &str = "<property-set xmlns='http://mcc.lip6.fr/'>
<property><id> one </id><description>any</description><formula><all-paths><until>
  <before><integer-le><integer-constant>3</integer-constant>
    <tokens-count><place>free</place><place>Busy</place></tokens-count></integer-le></before>
  <reach><negation><is-fireable><transition>go</transition></is-fireable></negation></reach>
</until></all-paths></formula></property>
<property><id>two</id><formula><exists-path><next><disjunction><deadlock/><integer-eq>
  <integer-difference><tokens-count><place>free</place></tokens-count>
    <tokens-count><place>Busy</place></tokens-count></integer-difference>
  <integer-sum><integer-constant>1</integer-constant><integer-constant>1</integer-constant>
  </integer-sum></integer-eq></disjunction></next></exists-path></formula></property>
</property-set>";

pub(super) fn net() -> Net {
    let mut net = Net::default();
    let enumeration = |names: &[&str]| {
        let constant = |name: &&str| Constant { id: format!("c_{name}"), name: name.to_string() };
        SortKind::Enumeration(names.iter().map(constant).collect())
    };
    let mut sort = |name, kind| net.sorts.add(name, name, kind).unwrap();
    let process = sort("Process", enumeration(&["p1", "p2"]));
    let reading = sort("Reading", enumeration(&["low", "init", "high"]));
    let small = sort("Small", SortKind::Range { first: -2, last: 9 });
    let pair = sort("Pair", SortKind::Product(vec![process, small]));
    sort("Many", SortKind::Range { first: 1, last: 1000 });
    let places = [
        ("free", "free", DOT, 1),
        ("id7", "Busy", process, 0),
        ("Link", "Link", pair, 1),
        ("horn", "horn", BOOL, 1),
        ("t.Q", "t.Q", BOOL, 1),
        ("level", "level", reading, 1),
        ("before", "before", reading, 1),
        ("n", "n", small, 1),
        ("tank-1", "tank-1", DOT, 0),
        ("a1", "twin", DOT, 0),
        ("a2", "twin", DOT, 0),
        ("E", "E", BOOL, 1),
        ("high", "high", BOOL, 1),
        ("init", "init", BOOL, 1),
    ];
    for (id, name, sort, tokens) in places {
        let (id, name, initial) = (id.into(), name.into(), Multiset::of(0, tokens));
        net.places.push(Place { id, name, sort, initial, ..Place::default() });
    }
    net.transitions.push(Transition { id: "go".into(), name: "go".into(), ..Default::default() });
    net
}

/// The formula as it is printed, or the error.
pub(super) fn read_in(net: &Net, text: &str) -> String {
    let parsed = parse_formula(net, &Source::new("f", text));
    parsed.map_or_else(|error| error.to_string(), |formula| formula.display(net))
}

pub(super) fn read(text: &str) -> String {
    read_in(&net(), text)
}

pub(super) fn refusal(text: &str) -> String {
    parse_entries(&net(), &Source::new("f", text), Logic::Ctl).unwrap_err().to_string()
}

#[test]
fn operators_bind_as_documented() {
    let same = |text: &str, bracketed: &str| {
        let [a, b] =
            [text, bracketed].map(|t| parse_formula(&net(), &Source::new("f", t)).unwrap());
        assert_eq!(a, b, "{text}");
    };
    same("horn | E & t.Q -> E <-> horn", "((horn | (E & t.Q)) -> E) <-> horn");
    same("horn -> E -> t.Q", "horn -> (E -> t.Q)");
    same("horn <-> E <-> t.Q", "(horn <-> E) <-> t.Q");
    same("AG horn & EF !E", "(AG horn) & (EF (!E))");
    same("!n + 1 = 3", "!((n + 1) = 3)");
    same("E[E U E]", "E[(E) U (E)]");
    same("n - (n - 2) - 1 < n", "1 < n");
    same(
        "exists p in Process: tokens(Busy, p) > 0 & horn",
        "exists p in Process: (tokens(Busy, p) > 0 & horn)",
    );
}

#[test]
fn atoms_become_sums_of_quantities() {
    for (text, printed) in [
        ("horn", "horn"),
        ("horn = TRUE", "horn"),
        ("false != horn", "horn != false"),
        ("high = level", "level = high"),
        ("level = high & high", "level = high & high"),
        ("level = init", "level = \"init\""),
        ("level <= c_low", "level <= low"),
        ("level = before", "level = before"),
        ("5 < n", "n > 5"),
        ("n = -2", "n = -2"),
        ("(p2, 3) = Link", "Link = (p2, 3)"),
        ("tokens(id7, pred(p1)) >= 1", "tokens(Busy, p2) >= 1"),
        ("tokens(Link, (p1, -2)) = 0", "tokens(Link, (p1, -2)) = 0"),
        (
            "tokens(a1) + tokens(a1) - 3 > tokens(\"tank-1\")",
            "2 * tokens(a1) > tokens(\"tank-1\") + 3",
        ),
        ("(tokens(free) + 1) * 2 <= n", "2 * tokens(free) <= n - 2"),
        ("tokens(free) >= tokens(free)", "true"),
        ("forall a, b in Process: a < b -> tokens(Busy, b) = 0", "tokens(Busy, p2) = 0"),
        ("exists x in Reading: level = x & x > low", "level = \"init\" | level = high"),
        ("forall i in Small: i >= 9 -> n != i - 1", "n != 8"),
        ("exists b in bool: b & horn = b", "horn"),
    ] {
        assert_eq!(read(text), printed, "{text}");
        assert_eq!(read(printed), printed);
    }
}

#[test]
fn a_file_has_names_definitions_and_fairness() {
    let net = net();
    let entries = parse_entries(&net, &Source::new("f", FILE), Logic::Ctl).unwrap().entries;
    let names: Vec<_> = entries.iter().map(|entry| &*entry.property.name).collect();
    assert_eq!(names, ["no-deadlock", "mutex", "odd name", "ring"]);
    assert!(entries.iter().all(|entry| entry.property.fairness.len() == 1));
    assert!(entries[2].statement(&net).starts_with("AG (tripped -> A[n + 1 <= 2 * tokens(free) U"));
    assert!(entries[2].property.formula.display(&net).starts_with("AG (horn & !(level = low) ->"));
    for entry in entries {
        let printed = entry.property.formula.display(&net);
        assert_eq!(
            parse_formula(&net, &Source::new("f", printed)).unwrap(),
            entry.property.formula
        );
    }
}

#[test]
fn only_a_net_with_a_scan_cycle_ignores_case() {
    assert!(read("HORN").contains("did you mean `horn`?"));
    let scan =
        ScanCycle { control: vec![0], period: Duration::ZERO, roles: vec![], faults: vec![] };
    let program = Net { scan: Some(scan), ..net() };
    assert_eq!(read_in(&program, "HORN & T.q & Level = HIGH"), "horn & t.Q & level = high");
}

#[test]
fn a_keyword_that_hides_a_place_is_warned_of() {
    let warnings =
        |text| parse_entry(&net(), &Source::new("f", text), Logic::Ctl).unwrap().warnings;
    assert!(warnings("EF init")[0].contains("write `\"init\"` for the place"));
    assert!(warnings("EF (\"init\" & level = init)").is_empty());
}

#[test]
fn errors_give_the_column_and_the_way_out() {
    for (text, start, advice) in [
        ("AG (horn", "f:1:9: expected `)`", "the end of the formula"),
        ("AG", "f:1:3: expected a formula", ""),
        ("horn horn", "f:1:6: expected an operator", ""),
        ("AGEF horn", "f:1:1:", "apart: `AG EF`"),
        ("A (horn U E)", "f:1:1:", "`A[p U q]`"),
        ("horn --> E", "f:1:6:", "`AG (p -> AF q)`"),
        ("n < T#5", "f:1:5:", "units"),
        ("AG hron", "f:1:4:", "did you mean `horn`?"),
        ("EF dedlock", "f:1:4:", "did you mean `deadlock`?"),
        ("tokens(Bsuy) > 0", "f:1:8: there is no place", "did you mean `Busy`?"),
        ("tokens(tank-1) > 0", "f:1:8:", "did you mean `\"tank-1\"`?"),
        ("tokens(twin) > 0", "f:1:8: several places", "`a1`, `a2`"),
        ("enabled(goo)", "f:1:9: there is no transition", "did you mean `go`?"),
        ("go", "f:1:1:", "`enabled(go)`"),
        ("level = hihg", "f:1:9: there is no colour", "did you mean `high`?"),
        ("level = 1", "f:1:9: there is no colour", "one of `low`"),
        ("level = horn", "f:1:9: expected a colour of `Reading`", "`bool`"),
        ("level + 1 > 0", "f:1:1: expected a number", "`Reading`"),
        ("EF level", "f:1:4: `level` is not Boolean", "`level = low`"),
        ("Busy = p1", "f:1:1: `Busy` starts with 0 tokens", ""),
        ("tokens(free)", "f:1:13: expected a comparison", ""),
        ("tokens(Link, (p1, 10)) = 0", "f:1:19: expected a number from -2 to 9", ""),
        ("tokens(Link, p1) = 0", "f:1:14: expected a tuple of 2", ""),
        ("forall i in Many: tokens(Link, (p1, i)) = 0", "f:1:37: expected a colour of `Small`", ""),
        ("forall p in Proces: horn", "f:1:13:", "did you mean `Process`?"),
        ("forall p, p in Process: horn", "f:1:11: `p` is already bound", ""),
        ("n * n > 0", "f:1:3: expected a plain number", ""),
        ("n > 9223372036854775807 + 1", "f:1:1:", "2^63"),
        ("\"horn", "f:1:1: the quoted name is not closed", ""),
    ] {
        let error = read(text);
        assert!(error.starts_with(start) && error.contains(advice), "{text}: {error}");
    }
    for (text, start) in [
        ("# nothing", "f: the file holds no"),
        ("AG horn", "f:1:1: expected `name: formula`"),
        ("a: horn\na: E", "f:2:1: a second property"),
        ("a: horn\n b: E", "f:2:2: a new entry must not be indented"),
        ("a: horn &\nE", "f:1:10: expected a formula"),
        ("a: x\nlet x = horn", "f:1:4: there is no place, variable or `let`"),
        ("let x = horn\nlet x = E", "f:2:5: `x` is already defined"),
    ] {
        assert!(refusal(text).starts_with(start), "{text}: {}", refusal(text));
    }
}

#[test]
fn depth_and_expansion_have_limits() {
    assert!(read(&format!("{}horn{}", "AG (".repeat(999), ")".repeat(999))).starts_with("AG AG"));
    assert!(read(&vec!["horn"; 5000].join(" & ")).ends_with("..."));
    for repeated in ["(", "!", "E[", "horn -> ", "horn <-> ", "succ(", "tokens(n, "] {
        let error = read(&(repeated.repeat(20_000) + "horn"));
        assert!(error.contains("limit of 1000 levels"), "{repeated}: {error}");
    }
    assert!(read("forall a, b, c in Many: a + b = c").contains("limit of 10 million"));
    let doubling = |times: usize| {
        let lets = (0..times).map(|n| format!("let x{} = x{n} & EX x{n}\n", n + 1));
        format!("let x0 = horn\n{}p: x{times}", lets.collect::<String>())
    };
    assert!(refusal(&doubling(200)).contains("limit of 10 million"));
    let large = parse_properties(&net(), &Source::new("f", doubling(20))).unwrap();
    assert!(large[0].formula.display(&net()).len() < 5000);
}

#[test]
fn contest_xml_gives_formulas_and_bounds() {
    let net = net();
    let entries = parse_contest_formulas(&net, &Source::new("f", XML)).unwrap().entries;
    let printed = entries.iter().map(|e| format!("{}: {}", e.property.name, e.statement(&net)));
    let expected = [
        "one: A[tokens(free) + tokens(Busy) >= 3 U !enabled(go)]",
        "two: EX (deadlock | tokens(free) = tokens(Busy) + 2)",
    ];
    assert_eq!(printed.collect::<Vec<_>>(), expected);

    let around = |formula: &str| {
        let property = format!("<property><id>p</id><formula>{formula}</formula></property>");
        Source::new("f", format!("<property-set>{property}</property-set>"))
    };
    let bound = "<place-bound><place>Link</place></place-bound>";
    assert_eq!(parse_contest_bounds(&net, &around(bound)).unwrap().0[0].sum, [Quantity::Tokens(2)]);
    let deep = format!("{}<true/>{}", "<negation>".repeat(50_000), "</negation>".repeat(50_000));
    for (formula, cause) in [
        (bound, "mcc UpperBounds"),
        ("<exists-path><globally><finally><true/></finally></globally></exists-path>", "nor LTL"),
        ("<negation><true/><true/></negation>", "holds 2 elements, and needs 1"),
        ("<is-fireable><transition>og</transition></is-fireable>", "did you mean `go`?"),
        ("<maybe/>", "expected a formula, found <maybe>"),
        (&deep, "limit of"),
    ] {
        let error = parse_contest_formulas(&net, &around(formula)).unwrap_err().to_string();
        assert!(error.starts_with("f:1:") && error.contains(cause), "{error}");
    }
}

#[test]
fn fuzzed_properties_are_refused_or_survive_printing() {
    let net = net();
    let linear =
        "let r = []<>horn\nltl a: r && G (not t.Q U X free == 1) W <> n < T#2ms R E\nb: A[] E";
    fuzzing::run(&[FILE, linear, "p: E[level = before U (p2, 3) = Link] | AF n > 5\n"], |source| {
        for entry in
            parse_entries(&net, source, Logic::Ctl).map_or(Vec::new(), |parsed| parsed.entries)
        {
            let printed = entry.property.formula.display(&net);
            if !printed.ends_with("...") {
                let again = parse_entry(&net, &Source::new("f", &printed), entry.property.logic);
                assert_eq!(again.unwrap().entries[0].property.formula.display(&net), printed);
            }
        }
    });
}

#[test]
fn fuzzed_contest_xml_is_read_or_refused() {
    let net = net();
    fuzzing::run(&[XML], |source| match parse_contest_formulas(&net, source) {
        Ok(read) => assert!(read.entries.iter().all(|entry| !entry.statement(&net).is_empty())),
        Err(error) => assert!(error.to_string().starts_with("fuzzed"), "{error}"),
    });
}
