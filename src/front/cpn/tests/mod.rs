//! Small nets, sketched in a few lines and written as CPN Tools would.

mod behaviour;
mod files;
mod formulas;

use std::fmt::Write;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::front::inputs::Inputs;
use crate::front::pnml::Reading;
use crate::net::Net;

const TEACHING_NET: &str = include_str!("../../../../nets/alternating-bit.cpn");
const USUAL: &str =
    "colset UNIT = unit; colset INT = int; colset BOOL = bool; colset STRING = string;
    colset INTS = list INT; colset PAIR = product INT * INT; colset SMALL = int with 0..2;
    var x, y, z : INT; var l : INTS; var b : BOOL; var s, t : SMALL;";

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

fn label(tag: &str, text: &str) -> String {
    format!("<{tag}><text>{}</text></{tag}>", escaped(text))
}

/// The file of a sketch, whose items are separated by `|`:
///
/// - `page NAME`, `place NAME SET MARKING`, `fusion PAGE.PLACE...`
/// - `trans NAME`, and then `cond`, `code`, `time` or `priority` with a text, `subst PAGE (PORT,SOCKET)...`,
///   and arcs as `ORIENTATION PLACE INSCRIPTION`
pub fn file(declarations: &str, sketch: &str) -> String {
    let (mut text, mut page, mut transition) = (String::new(), "", String::new());
    let (mut arcs, mut fusions, mut open) = (String::new(), String::new(), "");
    let sketch =
        if sketch.starts_with("page") { sketch.into() } else { format!("page Top | {sketch}") };
    for item in sketch.split(" | ").map(str::trim) {
        let (word, rest) = item.split_once(' ').unwrap_or((item, ""));
        let (name, more) = rest.split_once(' ').unwrap_or((rest, ""));
        if matches!(word, "page" | "place" | "trans") {
            text.extend([std::mem::take(&mut open), &std::mem::take(&mut arcs), "\n"]);
        }
        match word {
            "page" => {
                let closer = if std::mem::replace(&mut page, name).is_empty() { "" } else { "</page>" };
                write!(text, r#"{closer}<page id="{name}"><pageattr name="{name}"/>"#)
            }
            "place" => {
                let (set, marking) = more.split_once(' ').unwrap_or((more, ""));
                let labels = label("type", set) + &label("initmark", marking);
                write!(text, r#"<place id="{page}.{name}"><text>{name}</text>{labels}</place>"#)
            }
            "trans" => {
                (transition, open) = (format!("{page}.{name}"), "</trans>");
                write!(text, r#"<trans id="{transition}"><text>{name}</text>"#)
            }
            "cond" | "code" | "time" | "priority" => write!(text, "{}", label(word, rest)),
            "subst" => write!(text, r#"<subst subpage="{name}" portsock="{more}"/>"#),
            "fusion" => {
                let members: String = rest.split(' ').map(|id| format!(r#"<fusion_elm idref="{id}"/>"#)).collect();
                write!(fusions, "<fusion>{members}</fusion>")
            }
            _ => write!(
                arcs,
                r#"<arc orientation="{word}"><transend idref="{transition}"/><placeend idref="{page}.{name}"/>{}</arc>"#,
                label("annot", more)
            ),
        }
        .unwrap();
    }
    let globbox =
        format!("<globbox><ml>{USUAL}</ml>\n<ml>{}</ml></globbox>", escaped(declarations));
    format!(
        "<workspaceElements><cpnet>{globbox}{text}{open}{arcs}</page>{fusions}</cpnet></workspaceElements>"
    )
}

fn read(source: &Source, settings: &[(&str, &str)]) -> Result<Reading> {
    let settings: Vec<_> =
        settings.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    super::read(source, &mut Inputs::new(false), &settings, &Budget::unlimited())
}

pub fn net(declarations: &str, sketch: &str) -> Net {
    read(&Source::new("net.cpn", file(declarations, sketch)), &[])
        .unwrap_or_else(|it| panic!("{it}"))
        .net
}

fn refusal(declarations: &str, sketch: &str) -> String {
    read(&Source::new("net.cpn", file(declarations, sketch)), &[]).expect_err(sketch).to_string()
}
