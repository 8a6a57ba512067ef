//! Small files for each trap of the standard and each quirk of an editor.

mod bad_input;
mod dialects;
mod standard;
mod writing;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::net::Net;
use crate::oracle::graph::Graph;

use super::Reading;

/// A sort `C` of `a`, `b` and `c`, with variables `x` and `y`; a range `R` from -1 to 2, with `n`;
/// their product `P`; and a partition `Half` of `C` into `front` (`a`, `b`) and `back` (`c`).
const DECLARATIONS: &str = r#"<declaration><structure><declarations>
<namedsort id="P" name="Pair"><productsort><usersort declaration="C"/><usersort declaration="R"/></productsort></namedsort>
<namedsort id="C" name="C"><finiteenumeration><feconstant id="a" name="a"/><feconstant id="b" name="b"/><feconstant id="c" name="c"/></finiteenumeration></namedsort>
<namedsort id="R" name="R"><finiteintrange start="-1" end="2"/></namedsort>
<partition id="Half" name="Half"><usersort declaration="C"/>
<partitionelement id="front" name="front"><useroperator declaration="a"/><useroperator declaration="b"/></partitionelement>
<partitionelement id="back" name="back"><useroperator declaration="c"/></partitionelement></partition>
<variabledecl id="x" name="x"><usersort declaration="C"/></variabledecl>
<variabledecl id="y" name="y"><usersort declaration="C"/></variabledecl>
<variabledecl id="n" name="n"><usersort declaration="R"/></variabledecl>
</declarations></structure></declaration>"#;

fn try_read(text: &str) -> Result<Reading> {
    super::read(&Source::new("net.pnml", text), &Budget::unlimited())
}

fn read(text: &str) -> Reading {
    try_read(text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let message = try_read(text).expect_err(cause).to_string();
    let first_line = message.lines().next().unwrap();
    assert!(first_line.starts_with("net.pnml:") && first_line.contains(cause), "{message}");
}

/// The numbers of markings and of deadlocks.
fn counts(net: &Net) -> (usize, usize) {
    let graph = Graph::explore(net, 10_000).expect("a small net");
    (graph.markings.len(), graph.firings.iter().filter(|firings| firings.is_empty()).count())
}

fn document(body: &str) -> String {
    format!("<pnml><net id=\"net\">\n{body}\n</net></pnml>")
}

fn coloured(body: &str) -> String {
    document(&format!("<page id=\"page\">{body}</page>\n{DECLARATIONS}"))
}

fn declared(declarations: &str) -> String {
    format!(
        "<declaration><structure><declarations>{declarations}</declarations></structure></declaration>"
    )
}

fn plain_place(id: &str, tokens: &str) -> String {
    format!(r#"<place id="{id}"><initialMarking><text>{tokens}</text></initialMarking></place>"#)
}

fn arc(source: &str, target: &str, labels: &str) -> String {
    format!("<arc id=\"arc\" source=\"{source}\" target=\"{target}\">{labels}</arc>\n")
}

fn weight(text: &str) -> String {
    format!("<inscription><text>{text}</text></inscription>")
}

fn place(id: &str, sort: &str, marking: &str) -> String {
    let sort = format!(r#"<type><structure><usersort declaration="{sort}"/></structure></type>"#);
    format!("<place id=\"{id}\">{sort}{}</place>\n", label("hlinitialMarking", marking))
}

fn guarded(id: &str, guard: &str) -> String {
    format!("<transition id=\"{id}\">{}</transition>\n", label("condition", guard))
}

fn carrying(source: &str, target: &str, tokens: &str) -> String {
    arc(source, target, &label("hlinscription", tokens))
}

fn label(tag: &str, structure: &str) -> String {
    format!("<{tag}><structure>{}</structure></{tag}>", term(structure))
}

/// Expands a shorthand. `(tag ...)` is an operator and `(@f ...)` a named one; `?x` is a variable,
/// `*C` all of a sort, `3` a number, `#1` a colour of `R`, and any other word a constant.
fn term(shorthand: &str) -> String {
    let spaced = shorthand.replace('(', " (").replace(')', " ) ");
    let (mut xml, mut open) = (String::new(), Vec::new());
    for word in spaced.split_whitespace() {
        if word != ")" && !open.is_empty() {
            xml += "<subterm>";
        }
        if let Some(tag) = word.strip_prefix('(') {
            let (tag, attributes) = match (tag, tag.strip_prefix('@')) {
                (_, Some(name)) => ("useroperator", format!(r#" declaration="{name}""#)),
                ("partitionelementof", _) => (tag, r#" refpartition="Half""#.into()),
                _ => (tag, String::new()),
            };
            xml += &format!("<{tag}{attributes}>");
            open.push(tag);
            continue;
        }
        xml += &match word.split_at(1) {
            (")", _) => format!("</{}>", open.pop().unwrap()),
            ("?", id) => format!(r#"<variable refvariable="{id}"/>"#),
            ("*", id) => format!(r#"<all><usersort declaration="{id}"/></all>"#),
            ("#", value) => format!(
                r#"<finiteintrangeconstant value="{value}"><finiteintrange start="-1" end="2"/></finiteintrangeconstant>"#
            ),
            _ if word.parse::<i128>().is_ok() => format!(r#"<numberconstant value="{word}"/>"#),
            _ => format!(r#"<useroperator declaration="{word}"/>"#),
        };
        if !open.is_empty() {
            xml += "</subterm>";
        }
    }
    xml
}
