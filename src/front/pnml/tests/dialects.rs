//! One small file for each editor's quirks.

use super::*;
use crate::net::Multiset;

const GREATSPN: &str = r#"<pnml><!-- Written by GreatSPN Editor. --><net id="net">
<declaration><structure><declarations><namedsort id="N" name="N"><finiteintrange start="1" end="2"/></namedsort>
<variabledecl id="i" name="i"><usersort declaration="N"/></variabledecl></declarations></structure></declaration>
<place id="seen"><type><structure><usersort declaration="N"/></structure></type></place>
<place id="fuel"><initialMarking><text>5</text></initialMarking></place><transition id="t"/>
<arc source="fuel" target="t"/>
<arc source="seen" target="t"><type value="inhibitor"/><hlinscription><structure><tuple><subterm><variable refvariable="i"/></subterm></tuple></structure></hlinscription></arc>
<arc source="t" target="seen"><hlinscription><text>[i == 1]&lt;i&gt;</text><structure><variable refvariable="i"/></structure></hlinscription></arc>
</net></pnml>"#;

const TAPAAL_EXPORT: &str = r#"<pnml><net id="ComposedModel" type="ptnet">
<declaration><structure><declarations><namedsort id="dot" name="dot"><dot/></namedsort>
<namedsort id="Side" name="Side"><cyclicenumeration><feconstant id="left" name="Side"/><feconstant id="right" name="Side"/></cyclicenumeration></namedsort>
<variabledecl id="s" name="s"><usersort declaration="Side"/></variabledecl></declarations></structure></declaration>
<place id="seen"><type><structure><usersort declaration="Side"/></structure></type></place>
<place id="fuel"><initialMarking><text>1</text></initialMarking><hlinitialMarking><structure><numberof><subterm><numberconstant value="9"/></subterm><subterm><useroperator declaration="dot"/></subterm></numberof></structure></hlinitialMarking></place>
<transition id="t"/><arc source="fuel" target="t" type="normal"/>
<arc source="seen" target="t" type="inhibitor"><inscription><text>2</text></inscription><hlinscription><structure><variable refvariable="s"/></structure></hlinscription></arc>
<arc source="t" target="seen" type="normal"><hlinscription><structure><variable refvariable="s"/></structure></hlinscription></arc>
</net></pnml>"#;

const TAPAAL_ENGINE: &str = r#"<pnml><net id="n" type="P/T net">
<place id="p" initialMarking="9"/><place id="q" initialMarking="0"/><transition id="t"/>
<inputArc source="p" target="t"><inscription><value>2</value></inscription></inputArc>
<transportArc source="p" transition="t" target="q" weight="1" inscription="[0,inf)"/>
<outputArc source="t" target="q"/><inhibitorArc source="q" target="t" weight="3"/>
</net></pnml>"#;

const TAPAAL_NATIVE: &str = r#"<pnml><shared-place name="stock" initialMarking="7"/>
<shared-transition name="sync"/><constant name="BATCH" value="2"/>
<net active="false" id="Off"><place id="p" name="p" initialMarking="1"/></net>
<net active="true" id="A"><place id="stock" name="stock" initialMarking="0"/><place id="p" name="p" initialMarking="0" invariant="&lt;= 4"/>
<transition id="sync" name="sync" priority="5" weight="3"/>
<arc source="stock" target="sync" type="timed" inscription="[1,2]" weight="BATCH"/><arc source="sync" target="p" type="normal" inscription="1" weight="1"/></net>
<net active="true" id="B"><place id="stock" name="stock" initialMarking="0"/><place id="p" name="p" initialMarking="0"/>
<transition id="sync" name="sync"/><arc source="sync" target="p" type="normal" weight="1"/>
<arc source="p" target="sync" type="tapnInhibitor" inscription="[0,inf)" weight="2"/></net></pnml>"#;

const TAPAAL_LEGACY: &str = r#"<pnml><net id="n" type="P/T net">
<place id="p"><initialMarking><value>3</value></initialMarking><invariant><value>&lt;=4</value></invariant></place>
<place id="q"><capacity><value>1</value></capacity></place><place id="r"/>
<transition id="t"><timed><value>true</value></timed><priority><value>1</value></priority></transition>
<transition id="u"><timed><value>false</value></timed><priority><value>2</value></priority></transition>
<arc source="p" target="t"><type value="transport"/><inscription><value>[1,2]:1</value></inscription></arc>
<arc source="t" target="q"><type value="transport"/><inscription><value>[1,2]:1</value></inscription></arc>
<arc source="r" target="t"><type value="tapnInhibitor"/><inscription><value>[0,inf)</value></inscription></arc>
<arc source="t" target="r"><type value="normal"/><inscription><value>1</value></inscription></arc>
<arc source="q" target="u"><type value="timed"/><inscription><value>(0,inf)</value></inscription></arc>
</net></pnml>"#;

const PIPE_CLASSES: &str = r#"<pnml><net id="n" type="P/T net"><token id="Red"/><token id="Default"/>
<place id="p"><initialMarking><value>Red,3,Default,3</value></initialMarking><capacity><value>0</value></capacity></place>
<place id="q"><initialMarking><value>0</value></initialMarking><capacity><value>2</value></capacity></place>
<transition id="red"/><transition id="black"/>
<arc source="p" target="red"><inscription><value>Default,0,Red,1</value></inscription></arc>
<arc source="red" target="q"><inscription><value>Red,1</value></inscription></arc>
<arc source="p" target="black"/><arc source="black" target="q"><inscription><value>1</value></inscription></arc>
<arc source="q" target="black"><inscription><value>Default,7</value></inscription><type value="inhibitor"/></arc>
</net></pnml>"#;

const PIPE_RANKS: &str = r#"<pnml><net><place id="p"><initialMarking><value>Default,1</value></initialMarking></place>
<place id="q"/><place id="full"><initialMarking><value>1</value></initialMarking><capacity><value>1</value></capacity></place>
<transition id="timed"><timed><value>true</value></timed><priority><value>8</value></priority></transition>
<transition id="low"><timed><value>false</value></timed><priority><value>0</value></priority></transition>
<transition id="high"><timed><value>false</value></timed><priority><value>2</value></priority></transition>
<arc source="p" target="timed"/><arc source="p" target="low"/><arc source="p" target="high"/><arc source="high" target="q"/>
<arc source="q" target="timed"/><arc source="full" target="high"/><arc source="high" target="full"/>
<transition id="late"><timed><value>true</value></timed><priority><value>9</value></priority></transition><arc source="p" target="late"/>
<transition id="idle"><timed><value>true</value></timed></transition><arc source="q" target="idle"/><arc source="idle" target="q"/>
</net></pnml>"#;

const WOPED: &str = r#"<pnml><net id="n"><page id="sub"><net><place id="in"/><place id="mid"/><place id="out"/>
<transition id="first"/><transition id="second"/><arc source="in" target="first"/><arc source="first" target="mid"/>
<arc source="mid" target="second"/><arc source="second" target="out"/></net></page>
<place id="in"><initialMarking><text>1</text></initialMarking></place><place id="out"/>
<transition id="sub"><toolspecific tool="WoPeD"><subprocess>true</subprocess></toolspecific></transition>
<arc source="in" target="sub"/><arc source="sub" target="out"/></net></pnml>"#;

const PROM: &str = r#"<pnml><module><net id="n"><place id="p"><initialMarking><text>4</text></initialMarking></place><place id="q"/>
<transition id="t" guard="true"><toolspecific tool="StochasticPetriNet"><property key="priority">3</property></toolspecific></transition>
<transition id="clear"/><arc source="p" target="t"/><arc source="t" target="q"/>
<arc source="q" target="t"><inscription><text>3</text></inscription><arctype><text>inhibitor</text></arctype></arc>
<arc source="q" target="clear"/><arc source="p" target="clear"><arctype><text>reset</text></arctype></arc>
<finalmarkings><marking><place idref="q"><text>1</text></place></marking></finalmarkings></net></module></pnml>"#;

const YASPER: &str = r#"<pnml><net id="n" type="http://www.yasper.org/specs/epnml-1.1">
<place id="p"><type><text>channel</text></type><initialMarking><text>5</text></initialMarking></place><place id="q"/>
<transition id="t"><type><text>AND</text></type></transition><arc source="t" target="q"/>
<arc source="t" target="q"><type><text>inhibitor</text></type></arc><arc source="t" target="p"><type><text>reset</text></type></arc>
</net></pnml>"#;

const TINA: &str = r#"<pnml><net id="n" type="http://www.laas.fr/tina/tpn">
<place id="p"><initialMarking><text>5</text></initialMarking></place>
<transition id="t"><label><text>any words</text></label><delay><interval><cn>1</cn><cn>2</cn></interval></delay></transition>
<arc source="p" target="t"/><arc source="p" target="t"><inscription><text>3</text></inscription><type value="test"/></arc>
</net></pnml>"#;

const PETRIDOTNET: &str = r#"<pnml><net id="n">
<declaration><structure><declarations><namedsort id="p"><bool/></namedsort><namedsort id="p"><integer/></namedsort></declarations></structure></declaration>
<place id="p"><initialMarking><text>9</text></initialMarking><toolspecific tool="Petri.NET"><capacity>Unlimited</capacity></toolspecific></place>
<place id="q"><toolspecific tool="Petri.NET"><capacity>2</capacity></toolspecific></place>
<transition id="move"><toolspecific tool="Petri.NET"><priority>100</priority></toolspecific></transition>
<transition id="drop"><toolspecific tool="Petri.NET"><priority>-1</priority></toolspecific></transition>
<page id="g"><referencePlace id="r" refid="p"/></page><arc source="move" target="q"/><arc source="p" target="drop"/>
<arc source="r" target="move"><toolspecific tool="Petri.NET"><weight>4</weight></toolspecific></arc></net></pnml>"#;

const WOLFGANG: &str = r#"<pnml><net id="n" type="http://ifnml.process-security.de/grammar/v1.0/cpnet">
<place id="p"><initialMarking><text>1</text><colors><color>red</color><color>red</color><color>red</color></colors></initialMarking></place>
<place id="q"><capacities><colorcapacity><color>red</color><capacity>2</capacity></colorcapacity></capacities></place>
<place id="full"><initialMarking><text>1</text></initialMarking><capacity>1</capacity></place>
<transition id="red"/><transition id="black"/><transition id="loop"/>
<arc source="p" target="red"><inscription><colors><color>red</color></colors></inscription></arc>
<arc source="red" target="q"><inscription><colors><color>red</color></colors></inscription></arc>
<arc source="p" target="black"/><arc source="black" target="q"/><arc source="full" target="loop"/><arc source="loop" target="full"/>
</net></pnml>"#;

const EPNK: &str = r#"<pnml><net><page><name><text>top</text></name>
<arc source="//@net.0/@page.0/@object.2/@object.0" target="//@net.0/@page.0/@object.1"/><transition/>
<page><place><initialMarking><text>2</text></initialMarking></place></page></page></net></pnml>"#;

const VIPTOOL: &str = r#"<pnml><net id="n" type="VIPschema.xsd">
<place id="a b"><initialMarking><token><value> 6 </value></token></initialMarking></place><transition id="t"/>
<arc source="a b" target="t"><inscription><value>1</value><text>2</text></inscription></arc></net></pnml>"#;

/// Each file with its editor, its markings and deadlocks, and words of a warning that it must get.
pub const SAMPLES: [(&str, &str, (usize, usize), &str); 15] = [
    (GREATSPN, "GreatSPN", (4, 1), "filter"),
    (TAPAAL_EXPORT, "TAPAAL", (6, 3), ""),
    (TAPAAL_ENGINE, "TAPAAL", (3, 1), ""),
    (TAPAAL_NATIVE, "TAPAAL", (3, 1), "can add markings"),
    (TAPAAL_LEGACY, "TAPAAL", (3, 1), "can add markings"),
    (PIPE_CLASSES, "PIPE", (5, 2), ""),
    (PIPE_RANKS, "PIPE", (2, 0), "change no marking"),
    (WOPED, "WoPeD", (3, 1), "subprocess"),
    (PROM, "ProM or pm4py", (3, 1), "can add markings"),
    (YASPER, "Yasper", (2, 1), ""),
    (TINA, "Tina", (4, 1), "can add markings"),
    (PETRIDOTNET, "PetriDotNet", (4, 1), ""),
    (WOLFGANG, "Wolfgang", (3, 1), ""),
    (EPNK, "ePNK", (3, 1), ""),
    (VIPTOOL, "VipTool", (4, 1), ""),
];

#[test]
fn each_dialect_has_its_meaning() {
    for (text, editor, expected, warning) in SAMPLES {
        let reading = read(text);
        assert_eq!((reading.editor, counts(&reading.net)), (Some(editor), expected), "{text}");
        let warnings = reading.warnings.concat();
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{editor}: {warnings}"
        );
    }
}

#[test]
fn a_coloured_tapaal_export_is_known_by_its_arcs() {
    assert_eq!(counts(&read(&TAPAAL_EXPORT.replace("ComposedModel", "renamed")).net), (6, 3));
}

#[test]
fn the_weights_of_an_uncoloured_tapaal_net_win_over_its_terms() {
    let file = |coloured: bool| {
        let ages = r#"<initialMarkingAge><token age="2"/></initialMarkingAge>"#;
        let one = label("hlinscription", "(numberof 1 dot)");
        format!(
            r#"<pnml><net active="true" id="A"><place id="p" initialMarking="6">{ages}</place><transition id="t"/>
            <arc source="p" target="t" type="timed" weight="3">{one}</arc></net><feature isColored="{coloured}"/></pnml>"#
        )
    };
    assert_eq!(counts(&read(&file(false)).net), (3, 1));
    assert_eq!(counts(&read(&file(true)).net), (7, 1));
}

#[test]
fn wolfgang_is_known_by_its_labels() {
    let name = r#"<name><toolspecific tool="de.uni-freiburg.telematik.editor"/></name>"#;
    let full = format!(
        r#"<place id="p">{name}<initialMarking>1</initialMarking><capacity>1</capacity></place>"#
    );
    let body = full + r#"<transition id="t"/>"# + &arc("p", "t", "") + &arc("t", "p", "");
    let reading = read(&document(&body));
    assert_eq!((reading.editor, counts(&reading.net)), (Some("Wolfgang"), (1, 0)));
    assert_eq!(counts(&read(&document(&(body + "<tokencolors/>"))).net), (1, 1));
}

#[test]
fn one_editors_marks_leave_anothers_token_classes_alone() {
    let marked = |id, tokens| {
        format!(r#"<place id="{id}"><initialMarking>{tokens}</initialMarking></place>"#)
    };
    let body = marked("p", "<colors><color>red</color></colors>")
        + &marked("q", "<value>1</value>")
        + r#"<transition id="t"><timed><value>false</value></timed></transition>"#;
    let net = read(&document(&body)).net;
    assert_eq!(net.sorts[net.places[0].sort].size(), 2);
    let both = body + &marked("r", "<value>Default,0,Blue,1</value>");
    assert_refused(&document(&both), "two editors");
}

#[test]
fn two_capacities_of_one_colour_are_not_added_up() {
    let rooms = "<colorcapacity><color>red</color><capacity>2</capacity></colorcapacity>".repeat(2);
    let place = format!(r#"<place id="p"><capacities>{rooms}</capacities></place>"#);
    assert_refused(&document(&place), "has a capacity already");
}

#[test]
fn a_filter_in_a_greatspn_marking_is_warned_of() {
    let marking = r#"<hlinitialMarking><text>All[@ == 1]</text><structure><all/></structure></hlinitialMarking>"#;
    let text = GREATSPN.replace("[i == 1]", "").replace("</type>", &format!("</type>{marking}"));
    assert!(read(&text).warnings.concat().contains("`All[@ == 1]`"));
}

#[test]
fn tapaal_names_are_those_of_its_queries() {
    let ids: Vec<_> = read(TAPAAL_NATIVE).net.places.into_iter().map(|place| place.id).collect();
    assert_eq!(ids, ["stock", "A.p", "B.p"]);
    let net = read(TAPAAL_EXPORT).net;
    assert_eq!(net.sorts.colour_name(net.places[0].sort, 1), "right");
}

#[test]
fn an_unknown_editor_is_told_what_was_assumed() {
    let body = r#"<place id="p"><capacity>2</capacity><shade>blue</shade></place><arc source="t" target="p"/>
        <transition id="t"><priority>1</priority><guard><text/></guard></transition>"#;
    let Reading { net, warnings, .. } = read(&document(body));
    assert_eq!(counts(&net), (3, 1));
    for (warning, words) in warnings.iter().zip(["<capacity>", "<priority>", "`shade`"]) {
        assert!(warning.contains(words), "{warning}");
    }
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    for (text, from, to, cause) in [
        (PIPE_CLASSES, "Red,1</value>", "Red,#(p)</value>", "`#(p)` is not a whole number"),
        (PIPE_CLASSES, "Default,0,Red,1", "max(1,2,3)", "inscription"),
        (PROM, r#"guard="true""#, r#"guard="x&gt;1""#, "guard `x>1`"),
        (
            PETRIDOTNET,
            "<priority>100",
            "<condition>p > 2</condition><priority>100",
            "guard `p > 2`",
        ),
        (YASPER, "AND", "XOR", "`XOR`"),
        (YASPER, "channel", "store", "`store`"),
        (YASPER, "reset", "biflow", "unknown arc type `biflow`"),
        (GREATSPN, r#"end="2""#, r#"end="K""#, "range's end `K`"),
        (
            EPNK,
            "<transition/>",
            "<transition><jointype><text>OR</text></jointype></transition>",
            "YAWL",
        ),
        (TAPAAL_NATIVE, "true", "false", "no net is active"),
        (TAPAAL_NATIVE, r#"name="BATCH""#, r#"name="LOT""#, "weight `BATCH`"),
        (TINA, "<initialMarking>", r#"<type domain="universal"/><initialMarking>"#, "Python"),
        (TINA, "<text>3</text>", "<expression>x+1</expression>", "holds an expression"),
        (
            TINA,
            "<label>",
            r#"<a:guard xmlns:a="apn"><a:text>x</a:text></a:guard><label>"#,
            "<guard>",
        ),
        (TINA, "<arc ", r#"<equalArc source="p" target="t"/><arc "#, "<equalArc>"),
        (
            WOLFGANG,
            "<initialMarking><text>1</text></init",
            "<initialMarking><text>2</text></init",
            "capacity",
        ),
    ] {
        assert!(text.contains(from), "{from}");
        assert_refused(&text.replace(from, to), cause);
    }
}

/// An operator with two marked inputs and two outputs.
fn woped_operator(attributes: &str) -> String {
    let block = format!(r#"<toolspecific tool="WoPeD"><operator {attributes}/></toolspecific>"#);
    let places = ["a", "b"].map(|id| plain_place(id, "1")).concat();
    let arcs = [("a", "t"), ("b", "t"), ("t", "c"), ("t", "d")].map(|(a, b)| arc(a, b, ""));
    document(&format!(
        r#"{places}<place id="c"/><place id="d"/><transition id="t">{block}</transition>{}"#,
        arcs.concat()
    ))
}

#[test]
fn woped_operators_fire_by_their_type() {
    let (and, split, join, both) = ((2, 1), (3, 2), (4, 1), (8, 3));
    for (attributes, expected) in [
        (r#"type="101""#, and),
        (r#"type="102""#, and),
        (r#"type="103""#, (4, 3)),
        (r#"type="104""#, split),
        (r#"type="105""#, join),
        (r#"type="106""#, and),
        (r#"type="107""#, both),
        (r#"type="106" id="t""#, both),
        (r#"type="107" id="t""#, and),
        (r#"type="108""#, split),
        (r#"type="109""#, join),
    ] {
        assert_eq!(counts(&read(&woped_operator(attributes)).net), expected, "{attributes}");
    }
    let ids = read(&woped_operator(r#"type="104""#)).net.transitions.into_iter().map(|t| t.id);
    assert_eq!(Vec::from_iter(ids), ["t_op_1", "t_op_2"]);
    assert_refused(&woped_operator(r#"type="110""#), "unknown operator type `110`");
}

#[test]
fn a_woped_subprocess_with_no_transition_fires_as_one() {
    let (before, rest) = WOPED.split_once(r#"<place id="mid"/>"#).unwrap();
    let after = rest.split_once("</net></page>").unwrap().1;
    let net = read(&format!(r#"{before}<place id="out"/></net></page>{after}"#)).net;
    assert_eq!((counts(&net), net.places.len()), ((2, 1), 2));
}

#[test]
fn only_tapaals_own_files_lose_a_transition_with_no_arcs() {
    let with_orphan = |text: &str| {
        let (before, after) = text.rsplit_once("</net>").unwrap();
        read(&format!(r#"{before}<transition id="idle" name="idle"/></net>{after}"#))
    };
    for own in [TAPAAL_NATIVE, TAPAAL_LEGACY] {
        let reading = with_orphan(own);
        assert_eq!(counts(&reading.net), (3, 1));
        assert!(reading.warnings.concat().contains("before it verifies: `idle`"));
    }
    assert_eq!(counts(&with_orphan(TAPAAL_ENGINE).net), (3, 0));
}

#[test]
fn an_arcs_type_may_repeat_its_direction() {
    let file = |into: &str, out: &str| {
        let typed = |kind| format!(r#"<type value="{kind}"/>"#);
        let nodes = plain_place("p", "1") + r#"<place id="q"/><transition id="t"/>"#;
        document(&(nodes + &arc("p", "t", &typed(into)) + &arc("t", "q", &typed(out))))
    };
    assert_eq!(counts(&read(&file("input", "Output")).net), (2, 1));
    assert_refused(&file("output", "output"), "`output` goes against");
    assert_refused(&file("input", "input"), "`input` goes against");
}

#[test]
fn final_markings_are_read_where_they_fit_the_net() {
    let totals = |text: &str| -> Vec<Vec<u64>> {
        let totals = |marking: &Vec<Multiset>| marking.iter().map(Multiset::total).collect();
        read(text).final_markings.iter().map(totals).collect()
    };
    assert_eq!(totals(PROM), [[0, 1]]);
    let labelled = r#"<place id="p"><finalMarking><text>2</text></finalMarking></place>"#;
    assert_eq!(totals(&document(labelled)), [[2]]);
    let stray = read(&PROM.replace(r#"idref="q""#, r#"idref="z""#));
    assert!(stray.final_markings.is_empty() && stray.warnings.concat().contains("final markings"));
}

#[test]
fn a_partition_element_stands_for_its_colours_inside_contains() {
    for (guard, markings) in [
        ("(contains front ?x)", 4),
        ("(contains (numberof 2 back) (numberof 2 ?x))", 2),
        ("(contains (add back a) ?x)", 4),
        ("(contains (add ?x b) front)", 2),
        ("(contains front (partitionelementof ?x))", 4),
        ("(equality (cardinalityof (numberof 2 back) ?x) 2)", 2),
    ] {
        let body = place("p", "C", "*C") + &guarded("t", guard) + &carrying("p", "t", "?x");
        assert_eq!(counts(&read(&coloured(&body)).net).0, markings, "{guard}");
    }
}
