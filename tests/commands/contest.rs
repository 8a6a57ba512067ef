//! `mcc`, and the contest's XML under `check`.

use std::fs;

use super::*;

const EATERS: &str = "<tokens-count><place>Eat</place></tokens-count>";

fn property_set(formulas: &[String]) -> String {
    let properties = formulas.iter().enumerate().map(|(at, formula)| {
        format!("<property><id>q{at}</id><formula>{formula}</formula></property>")
    });
    format!("<property-set>{}</property-set>", properties.collect::<String>())
}

fn at_most_eating(most: u32) -> String {
    let bound =
        format!("<integer-le>{EATERS}<integer-constant>{most}</integer-constant></integer-le>");
    format!("<all-paths><globally>{bound}</globally></all-paths>")
}

/// The lines of an examination, sorted and without their techniques.
fn answers(model: &str, examination: &str, formulas: &[String]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model.pnml"), model).unwrap();
    fs::write(folder.path().join(format!("{examination}.xml")), property_set(formulas)).unwrap();
    let text = finish(program(&["mcc", examination]).current_dir(&folder), "").text(0);
    let bare = |line: &str| line.split_once(" TECHNIQUES ").unwrap().0.to_owned();
    let mut lines: Vec<_> = text.lines().map(bare).collect();
    lines.sort();
    lines
}

#[test]
fn every_examination_is_answered() {
    let model = fs::read_to_string(PHILOSOPHERS).unwrap();
    let figures =
        ["MAX_TOKEN_IN_PLACE 1", "MAX_TOKEN_PER_MARKING 10", "STATES 243", "TRANSITIONS 945"];
    assert_eq!(answers(&model, "StateSpace", &[]), figures.map(|f| format!("STATE_SPACE {f}")));
    for (examination, answer) in [
        ("ReachabilityDeadlock", "TRUE"),
        ("QuasiLiveness", "TRUE"),
        ("Liveness", "FALSE"),
        ("OneSafe", "FALSE"),
        ("StableMarking", "FALSE"),
    ] {
        assert_eq!(answers(&model, examination, &[]), [format!("FORMULA {examination} {answer}")]);
    }
    let bound = EATERS.replace("tokens-count", "place-bound");
    assert_eq!(answers(&model, "UpperBounds", &[bound]), ["FORMULA q0 2"]);
    for examination in
        ["ReachabilityCardinality", "ReachabilityFireability", "CTLCardinality", "CTLFireability"]
    {
        let lines = answers(&model, examination, &[1, 2].map(at_most_eating));
        assert_eq!(lines, ["FORMULA q0 FALSE", "FORMULA q1 TRUE"]);
    }
}

#[test]
fn an_unbounded_net_has_infinite_figures() {
    let lines = answers(&unbounded(), "StateSpace", &[]);
    assert!(lines.len() == 4 && lines.iter().all(|line| line.ends_with(" +inf")), "{lines:?}");
    assert_eq!(answers(&unbounded(), "OneSafe", &[]), ["FORMULA OneSafe FALSE"]);
}

#[test]
fn check_reads_the_contests_xml() {
    let xml = property_set(&[at_most_eating(1)]);
    let property = &feed(&xml, &["check", PHILOSOPHERS, "-", "--json"]).json(1)["properties"][0];
    assert_eq!(property["formula"], "AG (tokens(Eat) <= 1)");
    assert_eq!(property["trace"]["steps"].as_array().unwrap().len(), 4);
}
