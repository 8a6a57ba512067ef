//! The standard's grammar and its traps.

use super::*;
use crate::net::{ArcKind, Bag, BindingSearch, DOT, Expr, Position};

/// The initial marking that a term gives a place of the sort.
fn tokens(sort: &str, marking: &str) -> String {
    let net = read(&coloured(&place("p", sort, marking))).net;
    let name = |colour| net.sorts.colour_name(net.places[0].sort, colour);
    let entries = net.places[0].initial.entries().iter();
    entries
        .map(|&(colour, count)| format!("{count}'{}", name(colour)))
        .collect::<Vec<_>>()
        .join(" ")
}

fn bindings(net: &Net) -> usize {
    let mut found = 0;
    let _ = BindingSearch::new(net).for_each(&net.initial_marking(), 0, &mut |_| {
        found += 1;
        std::ops::ControlFlow::Continue(())
    });
    found
}

#[test]
fn multisets_have_their_values() {
    for (sort, marking, expected) in [
        ("C", "", ""),
        ("C", "b", "1'b"),
        ("C", "(numberof b)", "1'b"),
        ("C", "(numberof 2 (numberof 3 *C))", "6'a 6'b 6'c"),
        ("C", "(numberof 2 a c)", "2'a 2'c"),
        ("C", "(numberof a c)", "1'a 1'c"),
        ("C", "(numberof 0 a)", ""),
        ("C", "(numberof 2 (subterm a c))", "2'a 2'c"),
        ("C", "(numberof (subtract (add 4 2) (subtract 3 1)) a)", "4'a"),
        ("R", "(numberof (add 1 2))", "1'1 1'2"),
        ("C", "(numberof 2 *Half)", "2'a 2'b 2'c"),
        ("C", "(numberof 2 (partitionelementof b))", "2'a 2'b"),
        ("C", "(scalarproduct (addition 1 2 (mult 2 2)) (add a a))", "14'a"),
        ("C", "(add (subterm (subterm a)) (add b (empty) b))", "1'a 2'b"),
        ("C", "(subtract (numberof 3 a) b a)", "2'a"),
        ("C", "(subtract (subtract *C a) (subtract *C b))", "1'b"),
        ("C", "(add (successor c) (predecessor (predecessor a)))", "1'a 1'b"),
        ("C", "(tuple (tuple *C))", "1'a 1'b 1'c"),
        ("C", "(numberof 2 front)", "2'a 2'b"),
        ("Half", "(add back (partitionelementof b))", "1'front 1'back"),
        ("R", "(add #-1 (successor #2) (predecessor #-1))", "2'-1 1'2"),
        ("P", "(tuple (add a (numberof 2 c)) #0)", "1'(a, 0) 2'(c, 0)"),
        ("P", "(tuple back *R)", "1'(c, -1) 1'(c, 0) 1'(c, 1) 1'(c, 2)"),
        ("dot", "(numberof 4 (dotconstant))", "4'dot"),
    ] {
        assert_eq!(tokens(sort, marking), expected, "{marking}");
    }
}

#[test]
fn guards_allow_their_bindings() {
    for (guard, expected) in [
        ("(lessthan ?x ?y)", 3),
        ("(greaterthanorequal ?x ?y)", 6),
        ("(lessthanorequal ?n #0)", 2),
        ("(imply (equality ?x a) (equality ?y a))", 7),
        ("(not (not (not (inequality ?x (successor ?y)))))", 3),
        ("(and (inequality ?x a) (or (equality ?y a) (equality ?y b) (equality ?y ?x)) (and))", 5),
        ("(ltp (partitionelementof ?x) (partitionelementof ?y))", 2),
        ("(gtp (partitionelementof ?x) front)", 1),
        ("(equality ?x front)", 2),
        ("(equality ?x ?y (successor b))", 1),
        ("(and (eq ?x ?y) (neq ?x a))", 2),
        ("(lessthan a ?x)", 2),
        ("(equality (tuple b 1) (tuple ?x ?n))", 1),
        ("(equality (tuple ?x ?n) (tuple b #1))", 1),
        ("(contains (add a b) (add ?x ?y))", 2),
        ("(equality (add ?x ?y) (add a b))", 2),
        ("(geq (cardinality (subtract (add ?x ?y) a)) 2)", 4),
        ("(equality (cardinalityof (add ?x ?y) a) 1)", 4),
        ("(equality (mod ?n 2) 1)", 2),
        ("(lt (div (subtraction ?n 1) 2) 0)", 2),
    ] {
        assert_eq!(bindings(&read(&coloured(&guarded("t", guard))).net), expected, "{guard}");
    }
}

#[test]
fn a_variable_tells_constants_of_one_id_apart() {
    let twin = r#"<namedsort id="D"><finiteenumeration><feconstant id="c"/><feconstant id="a"/></finiteenumeration></namedsort>"#;
    for guard in ["(lessthan a ?x)", "(lessthan ?x c)"] {
        assert_eq!(bindings(&read(&coloured(&(declared(twin) + &guarded("t", guard)))).net), 2);
    }
}

#[test]
fn an_element_that_varies_stands_for_its_colours() {
    let body =
        place("p", "C", "*C") + &guarded("t", "") + &carrying("p", "t", "(partitionelementof ?x)");
    let net = read(&coloured(&body)).net;
    assert_eq!((counts(&net), bindings(&net)), ((4, 1), 3));
    assert_eq!(counts(&read(&crate::front::pnml::write(&net).unwrap().text).net), (4, 1));
}

#[test]
fn a_product_can_be_partitioned() {
    let pair = |colour: &str, truth: &str| {
        format!(
            r#"<tuple><subterm>{}</subterm><booleanconstant value="{truth}"/></tuple>"#,
            term(colour)
        )
    };
    let element = |id: &str, truth: &str| {
        let members = ["a", "b", "c"].map(|colour| pair(colour, truth)).concat();
        format!(r#"<partitionelement id="{id}">{members}</partitionelement>"#)
    };
    let sorts = declared(&format!(
        r#"<namedsort id="Q"><productsort><usersort declaration="C"/><bool/></productsort></namedsort>
        <partition id="ByTruth"><usersort declaration="Q"/>{}{}</partition>"#,
        element("no", "false"),
        element("yes", "True")
    ));
    let net = read(&coloured(&(sorts + &place("p", "Q", "yes")))).net;
    assert_eq!(net.places[0].initial.entries(), [(1, 1), (3, 1), (5, 1)]);
    let again = read(&crate::front::pnml::write(&net).unwrap().text).net;
    assert_eq!(again.initial_marking(), net.initial_marking());
}

#[test]
fn a_named_operator_binds_its_own_parameters() {
    let operator = |id: &str, body: &str| {
        let parameter =
            r#"<variabledecl id="x" name="x"><usersort declaration="C"/></variabledecl>"#;
        format!(
            r#"<namedoperator id="{id}"><parameter>{parameter}</parameter><def>{}</def></namedoperator>"#,
            term(body)
        )
    };
    let operators =
        declared(&(operator("next", "(successor ?x)") + &operator("far", "(@next (@next ?x))")));
    let body = operators + &place("p", "C", "(@far a)") + &guarded("t", "(lessthan (@far ?y) ?y)");
    let net = read(&coloured(&body)).net;
    assert_eq!(net.places[0].initial.entries(), [(2, 1)]);
    assert_eq!((net.transitions[0].variables.len(), bindings(&net)), (1, 2));
}

#[test]
fn pages_nest_and_references_chain() {
    let body = arc("far", "fire", &weight(" 2 "))
        + r#"<page id="outer"><referencePlace id="far" ref="near"/><page id="inner">
            <referenceTransition id="fire" ref="t"/><referencePlace id="near" ref="p"/></page></page>
            <transition id="t"><graphics><position x="3" y="4.5"/></graphics></transition>
            <toolspecific tool="other"><place id="p"/></toolspecific>"#
        + &arc("p", "t", "<inscription/>")
        + &plain_place("p", "<![CDATA[1]]><!-- ten -->0");
    let Reading { net, editor, warnings, .. } = read(&document(&body));
    assert_eq!((counts(&net), editor), ((4, 1), None));
    assert_eq!(net.transitions[0].position, Some(Position { x: 3.0, y: 4.5 }));
    assert_eq!(warnings, ["the toolspecific blocks of `other` are ignored"]);
}

#[test]
fn equal_sorts_are_one_and_keep_their_names() {
    let sorts = declared(
        r#"<namedsort id="Token" name="Token"><dot/></namedsort>
        <namedsort id="Alias" name="Alias"><usersort declaration="C"/></namedsort>
        <namedsort id="Single" name="Single"><productsort><usersort declaration="Alias"/></productsort></namedsort>
        <namedsort id="Twin" name="Twin"><productsort><usersort declaration="Single"/><finiteintrange start="-1" end="2"/></productsort></namedsort>
        <namedsort id="Unused" name="Unused"><string/></namedsort>"#,
    );
    let places = ["Token", "Single", "C", "Twin", "P"].map(|sort| place(sort, sort, "")).concat();
    let body =
        sorts + &places + &guarded("t", "") + &carrying("Twin", "t", "(numberof 1 (tuple ?x ?n))");
    let net = read(&coloured(&body)).net;
    let sorts: Vec<_> = net.places.iter().map(|place| place.sort).collect();
    assert_eq!((sorts[0], sorts[1], sorts[3]), (DOT, sorts[2], sorts[4]));
    assert_eq!(net.sorts[sorts[1]].aliases, ["Alias", "Single"]);
    let by_alias = Source::new("f", "forall k in Alias: tokens(Single, k) = 0");
    crate::logic::parse_formula(&net, &by_alias).unwrap();
    let pair = Expr::Tuple(sorts[3], vec![Expr::Variable(0), Expr::Variable(1)]);
    assert_eq!(net.transitions[0].arcs[0].kind, ArcKind::Input(Bag::One(pair)));
}

#[test]
fn an_input_may_shrink_to_nothing_and_a_free_variable_takes_every_colour() {
    let body = place("p", "C", "")
        + &place("q", "C", "")
        + &plain_place("once", "1")
        + &guarded("t", "")
        + &arc("once", "t", "")
        + &carrying("p", "t", "(subtract ?x a)")
        + &carrying("t", "q", "?y");
    assert_eq!(counts(&read(&coloured(&body)).net), (4, 3));
}

#[test]
fn chains_of_one_operator_may_be_long() {
    let nested =
        |head: &str, core: &str, tail: &str| head.repeat(20_000) + core + &tail.repeat(20_000);
    assert_eq!(tokens("C", &nested("(add ", "a", " b)")), "1'a 20000'b");
    assert_eq!(tokens("C", &nested("(subtract ", "(numberof 20001 a)", " a)")), "1'a");
    assert_eq!(tokens("C", &nested("(successor ", "a", ")")), "1'c");
    for guard in
        [nested("(not ", "(equality ?x a)", ")"), nested("(or (lt 1 0) ", "(equality ?x a)", ")")]
    {
        assert_eq!(bindings(&read(&coloured(&guarded("t", &guard))).net), 1);
    }
}

#[test]
fn nested_units_are_kept() {
    let units = r#"<toolspecific tool="nupn" version="1.1"><structure safe="true">
        <unit id="u0"><places/></unit><unit id="u1"><places>r p</places></unit></structure></toolspecific>"#;
    let places = ["p", "q", "r"].map(|id| plain_place(id, "1")).concat();
    assert_eq!(read(&document(&(places + units))).net.units, [[0, 2]]);
}

#[test]
fn further_nets_and_missing_tokens_are_warned_of() {
    let text = r#"<pnml><net id="one"><place id="p"/></net><net id="two"><arc/></net></pnml>"#;
    let Reading { net, warnings, .. } = read(text);
    assert_eq!(net.name, "one");
    assert!(warnings[0].contains("2 nets") && warnings[1].contains("no tokens"));
}

#[test]
fn entities_of_the_file_are_expanded() {
    let text = format!(
        "\n<?xml version='1.0'?><!DOCTYPE pnml [<!ENTITY few '3'>]>{}",
        document(&plain_place("p", "&few;"))
    );
    assert_eq!(read(&text).net.places[0].initial.total(), 3);
}

#[test]
fn an_attribute_with_a_prefix_hides_no_plain_one() {
    let nodes = r#"<transition xmlns:xmi="urn:xmi" xmi:id="_7" id="t"/>"#;
    let body = plain_place("p", "2") + nodes + &arc("p", "t", "");
    assert_eq!(counts(&read(&document(&body)).net), (3, 1));
}
