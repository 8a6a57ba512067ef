//! Places and colours in formulas.

use super::net;
use crate::base::source::Source;
use crate::logic::{Valuation, parse_formula};
use crate::net::BindingSearch;

const DECLARATIONS: &str = "colset D = index d with 1..2; colset DB = product D * BOOL;
    colset R = record n : INT * name : STRING; colset U = union A : R + B; val two = 2;
    colset Some = subset DB by #2;";
const SKETCH: &str = r#"page Top | place Ds DB [(d 1, true), (d 2, true)] | place Text STRING "N"
    | place N INT ~3 | place L INTS [1,2] | place M INTS [1,2] | place Us U 2`A {n=1,name="a"} | place One UNIT ()
    | trans Sub | subst Low (Low.Port,Top.N) | page Low | place Port INT | place L INT | trans Go-on | PtoT Port x"#;

#[test]
fn the_name_of_a_colour_reads_back_as_that_colour() {
    let declarations = r#"colset F = real; colset E = with on | off; colset Es = list E;
        colset R = record n : INT * f : F * s : STRING * e : Es;
        val start = [{n = ~1, f = ~1e~7, s = "\"\\\n\001é", e = [on]}, {n = 0, f = ~1.0 / 0.0, s = "", e = []}];
        colset Later = with on | standby;"#;
    let net = net(declarations, "place P R start");
    let notation = net.sorts[net.places[0].sort].notation.as_ref().unwrap();
    assert_eq!([0, 1].map(|colour| notation.colour(&notation.name(colour))), [Ok(0), Ok(1)]);
}

#[test]
fn colours_are_written_as_in_ml_and_printed_so() {
    let net = net(DECLARATIONS, &SKETCH.replace('\n', " "));
    let (search, marking) = (BindingSearch::new(&net), net.initial_marking());
    let parse = |text: &str| parse_formula(&net, &Source::new("formula", text));
    for text in [
        "tokens(Top.Ds, (d(1), true)) = 1 & tokens(Ds, (d(two), false)) = 0",
        "forall x in D: tokens(Ds, (x, true)) = 1",
        r#"Top.Text = "N" & Text != "M""#,
        "Top.N = ~3 & Low.Port < -2 & tokens(N, ~3) = 1",
        "Top.L = [1, 2] & Top.L != [] & Top.L = M",
        r#"tokens(Us, A({name = "a", n = 1})) = 2 & tokens(Us, B) = 0"#,
        "tokens(One, ()) = 1",
        r#"enabled(Low.Go_on) & enabled("Low.Go-on") & enabled(Go_on)"#,
    ] {
        let formula = parse(text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(Valuation::new(&net, &search, &marking).of(&formula), Some(true), "{text}");
        assert_eq!(parse(&formula.display(&net)).unwrap(), formula, "{text}");
    }
    for (text, cause) in [
        ("tokens(L) = 1", "several places are named `L`"),
        ("Top.L < [1]", "only be compared by `=` and `!=`"),
        ("Top.L = [true]", "type error"),
        ("Top.L = Text", "expected a colour of `INTS`"),
        ("tokens(Ds, (d(3), true)) = 0", "`d(3)` is no colour of `D`"),
        ("exists x in INTS: true", "cannot be listed"),
        ("exists x in Some: true", "quantify over its components"),
        ("Top.L = [1", "closing bracket"),
    ] {
        let message = parse(text).expect_err(text).to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}
