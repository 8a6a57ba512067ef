use crate::{Desk, HOSTILE, plain_net, ring, texts};

/// The attributes `x` and `y` of each element with this tag.
fn points(xml: &str, tag: &str, [x, y]: [&str; 2]) -> Vec<(f64, f64)> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let drawn = |node: &roxmltree::Node| !node.ancestors().any(|above| above.has_tag_name("defs"));
    let nodes = document.descendants().filter(|node| node.has_tag_name(tag)).filter(drawn);
    let number = |node: roxmltree::Node, name| node.attribute(name).unwrap().parse().unwrap();
    nodes.map(|node| (number(node, x), number(node, y))).collect()
}

#[test]
fn pnml_keeps_the_count_folded_and_unfolded() {
    let desk = Desk::new();
    for input in ["=net.pnml", "pump.st"] {
        let states = &desk.json(0, &format!("states {input}"))["states"];
        for option in ["", "--unfold"] {
            desk.run(0, &format!("convert {input} -o out.pnml {option}"));
            assert_eq!(&desk.json(0, "states out.pnml")["states"], states, "{input} {option}");
            assert_eq!(desk.read("out.pnml").contains("grammar/ptnet"), !option.is_empty());
        }
    }
    let written = &desk.json(0, "convert =net.pnml -o out.pnml --unfold")["written"];
    assert_eq!((&written["places"], &written["transitions"]), (&5.into(), &4.into()));
}

#[test]
fn the_editors_positions_are_kept() {
    let desk = Desk::new();
    desk.run(0, "convert =net.pnml -o out.pnml");
    desk.run(0, "convert =net.pnml -o out.svg");
    let places = [(100.0, 100.0), (500.0, 100.0), (300.0, 250.0)];
    assert_eq!(points(&desk.read("out.pnml"), "position", ["x", "y"])[..3], places);
    assert_eq!(points(&desk.read("out.svg"), "circle", ["cx", "cy"]), places);
}

#[test]
fn nodes_without_positions_each_get_room_in_a_small_net_and_a_large_one() {
    let desk = Desk::new();
    for places in [6, 700] {
        desk.put("ring.pnml", &ring(places, 1));
        desk.run(0, "convert ring.pnml -o out.pnml");
        let spots = points(&desk.read("out.pnml"), "position", ["x", "y"]);
        assert_eq!(spots.len(), 2 * places);
        for (at, a) in spots.iter().enumerate() {
            assert!(a.0 > 0.0 && a.1 > 0.0);
            assert!(spots[..at].iter().all(|b| (a.0 - b.0).hypot(a.1 - b.1) >= 60.0));
        }
    }
    assert!(desk.run(2, "convert ring.pnml -o out.svg").1.contains("too large to draw"));
    assert!(!desk.path("out.svg").exists());
}

#[test]
fn names_stay_text() {
    let desk = Desk::new();
    for output in ["out.pnml", "out.svg"] {
        desk.run(0, &format!("convert =net.pnml -o {output}"));
        assert!(texts(&desk.read(output)).contains(&HOSTILE.into()), "{output}");
    }
    assert!(texts(&desk.read("out.svg")).contains(&r#"wet "\u{9b}\N"#.into()));
    desk.run(0, "convert =net.pnml -o out.dot");
    let dot = desk.read("out.dot");
    assert!(dot.contains(r#"label="</script><b>\nHue\nred""#), "{dot}");
    assert!(dot.contains(r#"label="wet \"\\u{9b}\\N\nHue""#), "{dot}");
    assert!(dot.contains(r#"t0 -> p1 [label="succ(x)"]"#), "{dot}");
}

#[test]
fn each_kind_of_arc_has_its_own_look() {
    let desk = Desk::new();
    let nodes = [("p0", "inhibitor"), ("p1", "read"), ("p2", "reset")].map(|(place, kind)| {
        format!(
            r#"<place id="{place}"/>
            <arc id="{kind}" source="{place}" target="t"><arctype><text>{kind}</text></arctype></arc>"#
        )
    });
    desk.put("arcs.pnml", &plain_net(&format!(r#"<transition id="t"/>{}"#, nodes.concat())));
    desk.run(0, "convert arcs.pnml -o out.svg");
    desk.run(0, "convert arcs.pnml -o out.dot");
    for (place, marker, head) in
        [(0, "ring", "odot"), (1, "disc", "dot"), (2, "double", "normalnormal")]
    {
        assert_eq!(desk.read("out.svg").matches(&format!("url(#{marker})")).count(), 1);
        assert!(
            desk.read("out.dot")
                .contains(&format!(r#"p{place} -> t0 [label="", arrowhead={head}"#))
        );
    }
}

#[test]
fn a_diagram_is_drawn_with_its_levels_and_local_states_named() {
    let desk = Desk::new();
    let result = desk.json(0, "states =net.pnml --levels place --order file --dot mdd.dot");
    let dot = desk.read("mdd.dot");
    assert_eq!(dot.matches("rank=same").count(), result["levels"]);
    assert!(dot.contains(HOSTILE) && dot.contains("red"), "{dot}");
}

#[test]
fn a_bad_output_is_refused_before_anything_is_written() {
    let desk = Desk::new();
    assert!(desk.run(2, "convert =net.pnml -o out.png").1.contains(".pnml, .dot or .svg"));
    assert!(desk.run(2, "convert =net.pnml -o ./=net.pnml").1.contains("input"));
    assert_eq!(desk.read("=net.pnml"), include_str!("paint.pnml"));
    desk.put("project/plc.xml", include_str!("mixer.xml"));
    assert!(desk.run(2, "convert project -o project/plc.xml").1.contains("input of this run"));
    assert_eq!(desk.read("project/plc.xml"), include_str!("mixer.xml"));
    assert_eq!(desk.json(2, "convert missing.pnml -o out.svg")["error"]["kind"], "input");
}
