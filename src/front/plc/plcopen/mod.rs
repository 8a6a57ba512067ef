//! PLCopen XML, as OpenPLC Editor, Beremiz, CODESYS and TwinCAT save it.
//!
//! A diagram becomes statements of the same syntax tree as a text. `graph` reads its nodes and
//! wires, `network` evaluates a ladder or block diagram in the `order` of its editor, and `chart`
//! and `evolution` do so for a chart. A fault stays with the body or declaration that has it.

mod associations;
mod blocks;
mod bodies;
mod build;
mod chart;
mod declarations;
mod evolution;
mod functions;
mod graph;
mod network;
mod order;
mod places;
mod pou;
mod power;

use self::pou::{Editor, Pou, Statements};
use super::causes;
use super::lexer::Token;
use super::markup::Markup;
use super::parser::{self, Parsed};
use super::syntax::{
    Cause, Declaration, Expression, Form, GlobalList, Project, Section, Task, TypeName,
};
use crate::base::xml::{Element, Tree};

/// Whether a file whose root is a `project` is one of PLCopen's.
pub fn is_project(text: &str) -> bool {
    ["plcopen.org/xml", "pouType"].iter().any(|mark| text.contains(mark))
}

pub fn read<'a>(markup: &Markup<'a>, root: Element, project: &mut Project<'a>) -> Parsed<'a, ()> {
    let (first, mut pous) = (project.units.len(), Vec::new());
    // CODESYS puts any of these inside `addData`, so they are sought at every depth.
    for element in root.descendants().filter(Element::is_element) {
        let name = || markup.token(element, element.attr("name").unwrap_or_default().trim());
        match element.tag() {
            "pou" => {
                project.units.push(declarations::interface(markup, element, name())?);
                pous.push(element);
            }
            "dataType" => project.types.push(declarations::data_type(markup, element, name())),
            "Interface" | "union" if element.attr("name").is_some() => {
                let is_union = element.tag() == "union";
                let cause = if is_union { causes::OVERLAYS } else { causes::METHODS };
                let of = TypeName::Unsupported(Cause::new(name(), cause));
                project.types.push(Declaration::new(name(), Section::Memory, of));
            }
            "globalVars" if !element.ancestors().any(|it| it.tag() == "MixedAttrsVarList") => {
                let declarations = declarations::list(markup, element, Section::Memory);
                project.globals.push(GlobalList { name: name().text, declarations });
            }
            "task" | "resource" => project.tasks.extend(task(markup, element, name())),
            _ => {}
        }
    }
    let editor = editor_of(root);
    for (rank, element) in pous.into_iter().enumerate() {
        let Project { units, parts, sheets, .. } = project;
        let own = &units[first + rank];
        let mut pou = Pou::new(markup, editor, element, (own, &units[first..]), (parts, sheets));
        let (body, actions) = bodies(&mut pou);
        let hidden = pou.hidden;
        let unit = &mut units[first + rank];
        unit.declarations.extend(hidden);
        (unit.body, unit.actions) = (body, actions);
    }
    Ok(())
}

/// The unit's body, and the actions that can be called. Those of a chart are inside its body.
fn bodies<'a>(pou: &mut Pou<'a, '_>) -> (Statements<'a>, Vec<(Token<'a>, Statements<'a>)>) {
    let (element, name, mut body) = (pou.element, pou.own.name.text, Vec::new());
    for written in element.all("body") {
        body.extend(pou.statements_with(written, name, evolution::compile));
    }
    let is_chart = element.all("body").any(|body| body.child("SFC").is_some());
    let callable = element.all("actions").flat_map(|it| it.all("action")).filter(|_| !is_chart);
    let actions = callable.map(|action| {
        let name = pou.markup.token(action, action.attr("name").unwrap_or_default());
        (name, pou.action(action))
    });
    (body, actions.collect())
}

fn editor_of(root: Element) -> Editor {
    let is_theirs = |element: Element| {
        let mark = match element.tag() {
            "fileHeader" => element.attr("productName"),
            "data" => element.attr("name"),
            _ => None,
        };
        let mark = mark.unwrap_or_default().to_lowercase();
        ["codesys", "twincat", "3s-software"].iter().any(|word| mark.contains(word))
    };
    if root.descendants().any(is_theirs) { Editor::Codesys } else { Editor::Beremiz }
}

/// The programs that a resource has outside any task run freely, as in a task without an interval.
fn task<'a>(markup: &Markup<'a>, element: Element, name: Token<'a>) -> Option<Task<'a>> {
    let program = |instance: Element| {
        let own = instance.attr("name").unwrap_or_default();
        let of = instance.attr("typeName").filter(|of| !of.is_empty()).unwrap_or(own);
        (markup.token(instance, own), markup.token(instance, of))
    };
    let programs: Vec<_> = element.all("pouInstance").map(program).collect();
    if programs.is_empty() && element.tag() == "resource" {
        return None;
    }
    let written = element.attr("interval").map(str::trim).filter(|text| !text.is_empty());
    let interval = written.and_then(|text| {
        let start = markup.token(element, text);
        match iso_duration(text) {
            Some(0) => None,
            Some(time) => Some(Expression { start, form: Form::Time(time) }),
            None => Some(parser::value(start).unwrap_or(Expression {
                start,
                form: Form::Unsupported("expected an interval such as `T#20ms` or `PT0.02S`"),
            })),
        }
    });
    Some(Task { name, interval, programs, causes: Vec::new() })
}

/// The nanoseconds of a duration such as `PT1M0.5S`.
fn iso_duration(text: &str) -> Option<i64> {
    let (mut rest, mut seconds) = (text.strip_prefix("PT")?, 0.0);
    for (letter, length) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((number, after)) = rest.split_once(letter) {
            (rest, seconds) = (after, seconds + number.parse::<f64>().ok()? * length);
        }
    }
    (rest.is_empty() && (0.0..1e8).contains(&seconds)).then(|| (seconds * 1e9).round() as i64)
}
