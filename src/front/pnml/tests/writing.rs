//! What is written is read back as the same net.

use super::*;
use crate::front::pnml::write;
use crate::net::BOOL;
use crate::oracle::cases::{MAX_MARKINGS, compare, for_bounded_nets};
use crate::oracle::nets::Family;

const SCAN: &str = r#"<toolspecific tool="petrichroma" version="1"><scan nanoseconds="5000000">
<control place="rest"/><control place="busy"/><input place="level"/><fault transition="end">too high</fault>
</scan></toolspecific>"#;

fn controller() -> String {
    let control = [("rest", "read"), ("read", "busy"), ("busy", "end"), ("end", "rest")];
    let nodes = plain_place("rest", "1") + &plain_place("busy", "") + &place("level", "R", "#0");
    let arcs = control.map(|(source, target)| arc(source, target, "")).concat()
        + &carrying("level", "read", "?n")
        + &carrying("read", "level", "(successor ?n)");
    coloured(&(nodes + &guarded("read", "(lessthan ?n #2)") + &guarded("end", "") + &arcs + SCAN))
}

fn flags(guard: &str, output: &str) -> String {
    let declarations = declared(
        r#"<namedsort id="B" name="B"><bool/></namedsort>
        <variabledecl id="on" name="on"><bool/></variabledecl>"#,
    );
    let arcs = carrying("flag", "t", "?on") + &carrying("t", "flag", output);
    coloured(&(declarations + &place("flag", "B", "*B") + &guarded("t", guard) + &arcs))
}

pub fn samples() -> impl Iterator<Item = String> {
    let guard = "(or (ltp (partitionelementof ?x) back) (contains (subtract *C ?x) (numberof 2 ?y))
        (lt (mod (addition ?n (cardinality (add ?x front))) 3) (cardinalityof *C ?y)))";
    let wide = place("p", "P", "(add (tuple front *R) (tuple c #1))")
        + &guarded("t", guard)
        + &carrying("p", "t", "(tuple ?x ?n)")
        + &carrying("t", "p", "(scalarproduct (mod ?n 2) (tuple (predecessor ?y) (mod ?n 3)))");
    let compared =
        flags("(inequality (equality ?x a) (equality (lessthan ?x ?y) (equality ?y b)))", "?on");
    [controller(), coloured(&wide), compared, flags("(not (equality ?x a))", "(equality ?x b)")]
        .into_iter()
}

#[test]
fn terms_keep_their_shape() {
    for text in samples() {
        let net = read(&text).net;
        let again = read(&write(&net).unwrap().text).net;
        assert_eq!(format!("{:?}", again.transitions), format!("{:?}", net.transitions));
        assert_eq!((again.initial_marking(), again.scan), (net.initial_marking(), net.scan));
    }
}

#[test]
fn random_nets_keep_their_graphs() {
    for (family, count) in [(Family::Coloured, 50), (Family::Plain, 10), (Family::Scan, 10)] {
        for_bounded_nets(family, count, |case, _| {
            let net = try_read(&write(&case.net)?.text)?.net;
            let graph = Graph::explore(&net, MAX_MARKINGS).ok_or("more markings")?;
            let firings = |graph: &Graph, marking| {
                graph.index.get(marking).map(|&at| graph.firings[at].len())
            };
            for marking in &case.graph.markings {
                compare("firings", firings(&graph, marking), firings(&case.graph, marking))?;
            }
            compare("the hints", (&net.scan, &net.units), (&case.net.scan, &case.net.units))
        });
    }
}

#[test]
fn every_dialect_becomes_the_standard() {
    for (text, _, expected, _) in dialects::SAMPLES {
        let again = read(&write(&read(text).net).unwrap().text);
        assert_eq!((counts(&again.net), again.warnings), (expected, vec![]), "{text}");
    }
}

#[test]
fn only_what_goes_beyond_the_standard_is_warned_of() {
    let warnings = |text: &str| write(&read(text).net).unwrap().warnings.concat();
    assert_eq!(warnings(&controller()), "");
    assert!(warnings(&controller().replace("lessthan", "lessthanorequal")).contains("wrap"));
    assert!(warnings(&coloured(&guarded("t", "(lt (addition ?n 1) 2)"))).contains("arithmetic"));
    let all = dialects::SAMPLES.map(|sample| warnings(sample.0)).concat();
    assert!(["reset arcs", "capacities", "priorities"].iter().all(|words| all.contains(words)));
}

#[test]
fn bool_is_an_enumeration_unless_conditions_are_colours() {
    let writing = write(&read(&flags("(not ?on)", "?on")).net).unwrap();
    assert!(writing.warnings.is_empty() && writing.text.contains("<equality>"));
    assert!(!writing.text.contains("<bool/>") && !writing.text.contains("booleanconstant"));
    assert_eq!(read(&writing.text).net.places[0].sort, BOOL);
    let writing = write(&read(&flags("", "(not ?on)")).net).unwrap();
    assert!(writing.text.contains("<bool/>") && writing.warnings[0].contains("GreatSPN"));
}

#[test]
fn ids_become_valid_and_come_back() {
    let mut net = read(&document(
        &(["p", "q", "r"].map(|id| plain_place(id, "1")).concat()
            + &guarded("t", "")
            + &arc("p", "t", "")),
    ))
    .net;
    for (place, id) in net.places.iter_mut().zip(["1 \"x\"", "t.Q", "a1"]) {
        (place.id, place.name) = (id.into(), "</script><b>&".into());
    }
    net.transitions[0].id = "t.Q".into();
    let text = write(&net).unwrap().text;
    let tree = roxmltree::Document::parse(&text).unwrap();
    let page = tree.descendants().find(|node| node.has_tag_name("page")).unwrap();
    let ids: Vec<_> = page.children().filter_map(|node| node.attribute("id")).collect();
    assert_eq!(ids, ["_1_x", "t.Q", "a1", "t.Q_2", "a2"]);
    assert!(text.contains("/ptnet") && !text.contains("<b>"));
    let again = read(&text).net;
    assert_eq!(
        format!("{:?}", (again.places, again.transitions)),
        format!("{:?}", (net.places, net.transitions))
    );
}

#[test]
fn a_long_range_stays_small() {
    let range =
        declared(r#"<namedsort id="T"><finiteintrange start="0" end="20000"/></namedsort>"#);
    let net = read(&document(&(range + &place("p", "T", "(numberof 2 *T)")))).net;
    let text = write(&net).unwrap().text;
    assert!(text.len() < 2000);
    assert_eq!(read(&text).net.places[0].initial.total(), 40_002);
}

#[test]
fn our_own_block_is_checked() {
    for (from, to, cause) in [
        (r#"version="1""#, r#"version="2""#, "reads only version 1"),
        (r#"<control place="busy"/>"#, "", "exactly one control token"),
        (r#"<input place="level"/>"#, r#"<input place="lost"/>"#, "no place `lost`"),
        ("<input ", "<sensor ", "<sensor>"),
        ("5000000", "0", "period"),
    ] {
        assert_refused(&controller().replace(from, to), cause);
    }
}
