//! Hands a file's declarations to the compiler, in their order.
//!
//! Colour sets and variables are saved twice: as elements, and as a `layout` for display, which
//! can be missing or stale. The elements count, and are spelled out as ML again.

use std::cell::RefCell;

use super::labels::File;
use super::ml::{Compiler, Surroundings};
use super::used_files;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::xml::{Element, Tree};
use crate::front::inputs::Inputs;
use crate::front::suggestion::suggestion;

/// The compiler after the last declaration, and its warnings.
pub fn compile(
    file: File,
    cpnet: Element,
    inputs: &mut Inputs,
    settings: &[(String, String)],
    budget: &Budget,
) -> Result<(Compiler, Vec<String>)> {
    let inputs = RefCell::new(inputs);
    let read_file = |path: &str| {
        let found = used_files::find(&file.source.name, path)?;
        inputs.borrow_mut().read(&found).map_err(|error| error.to_string())
    };
    let mut around = Surroundings::new(&read_file, settings, budget);
    let mut compiler = Compiler::with_library();
    for declaration in listed(cpnet) {
        compiler.declare(&declaration, &mut around)?;
    }
    if let Some((name, _)) = settings.iter().find(|setting| !around.settable.contains(&setting.0)) {
        let hint = suggestion(name, around.settable.iter().map(|name| &**name));
        return Err(Error::input(format!("--set: {} has no `val {name}`{hint}", file.source.name)));
    }
    Ok((compiler, around.warnings))
}

/// Each declaration as ML, out of its blocks.
pub fn listed(cpnet: Element) -> Vec<String> {
    let (mut pending, mut all) = (Vec::from_iter(cpnet.child("globbox")), Vec::new());
    while let Some(element) = pending.pop() {
        match element.tag() {
            "globbox" | "block" => pending.extend(element.elements().rev()),
            _ => all.extend(Some(spelled(element)).filter(|text| !text.is_empty())),
        }
    }
    all
}

/// Blank for what is no declaration.
fn spelled(element: Element) -> String {
    let names = texts(element, "id");
    let structured = match (element.tag(), &names[..]) {
        ("color", [name, ..]) => colour_set(element).map(|set| format!("colset {name} = {set};")),
        ("var", [_, ..]) => {
            let set = element.child("type").map(|type_| texts(type_, "id").concat());
            set.map(|set| format!("var {} : {set};", names.join(", ")))
        }
        ("globref", [name, ..]) => {
            expressions(element).first().map(|value| format!("globref {name} = {value};"))
        }
        ("use", _) => expressions(element).first().map(|path| format!("use {path};")),
        ("ml" | "errordecl" | "color" | "var" | "globref", _) => None,
        _ => return String::new(),
    };
    structured.unwrap_or_else(|| match element.content() {
        own if own.is_empty() => texts(element, "layout").concat(),
        own => own.into(),
    })
}

fn texts(element: Element, tag: &str) -> Vec<String> {
    element.all(tag).map(|child| child.content().into()).collect()
}

/// The `ml` children, each in brackets.
fn expressions(element: Element) -> Vec<String> {
    let bracketed = |text: String| format!("( {} )", text.trim_end_matches(';'));
    texts(element, "ml").into_iter().filter(|text| !text.is_empty()).map(bracketed).collect()
}

fn colour_set(element: Element) -> Option<String> {
    let is_kind = |child: &Element| !matches!(child.tag(), "id" | "layout" | "timed" | "declare");
    let kind = element.elements().find(is_kind)?;
    let (names, with) = (texts(kind, "id"), kind.child("with"));
    let range = |word: &str, bounds: Option<Element>| {
        bounds.map(|it| format!(" {word} {}", expressions(it).join(" .. "))).unwrap_or_default()
    };
    let fields = |tag, separator| {
        let field = |field: Element| {
            let carried = field.child("type").map(|type_| texts(type_, "id")).unwrap_or_default();
            [texts(field, "id"), carried].concat().join(" : ")
        };
        kind.all(tag).map(field).collect::<Vec<_>>().join(separator)
    };
    let renamed = with.map(|with| texts(with, "id").join(", "));
    let mut text = match (kind.tag(), renamed) {
        ("unit", Some(name)) => format!("unit with {name}"),
        ("bool", Some(names)) => format!("bool with ({names})"),
        ("enum", _) => format!("with {}", names.join(" | ")),
        ("index", _) => format!("index {}{}", names.concat(), range("with", Some(kind))),
        ("product", _) => format!("product {}", names.join(" * ")),
        ("record", _) => format!("record {}", fields("recordfield", " * ")),
        ("union", _) => format!("union {}", fields("unionfield", " + ")),
        ("alias", _) => names.concat(),
        ("subset", _) => {
            format!(
                "subset {}{}{}",
                names.concat(),
                range("by", kind.child("by")),
                range("with", with)
            )
        }
        (tag, _) => {
            let length = with.and_then(|with| with.child("and"));
            format!("{tag} {}{}{}", names.concat(), range("with", with), range("and", length))
        }
    };
    text.extend(element.child("timed").map(|_| " timed"));
    let options = element.child("declare").map(|it| texts(it, "id")).filter(|it| !it.is_empty());
    text.extend(options.map(|options| format!(" declare {}", options.join(", "))));
    Some(text)
}
