//! TwinCAT's files, each of which wraps the text of one object in XML.

use super::causes;
use super::lexer::{Kind, Token};
use super::markup::Markup;
use super::parser::{self, Parsed};
use super::syntax::{
    Cause, Declaration, Expression, Form, Project, Section, Statement, Task, TypeName,
};
use crate::base::xml::{Element, Tree};

pub fn read<'a>(markup: &Markup<'a>, root: Element, project: &mut Project<'a>) -> Parsed<'a, ()> {
    for object in root.elements() {
        let name = markup.token(object, object.attr("Name").unwrap_or_default());
        match object.tag() {
            "POU" => unit(markup, object, project)?,
            "GVL" | "DUT" => parser::read(declaration(markup, object)?, name.text, project)?,
            "Task" => project.tasks.push(task(markup, object, name)?),
            "Itf" => {
                let of = TypeName::Unsupported(Cause::new(name, causes::METHODS));
                project.types.push(Declaration::new(name, Section::Memory, of));
            }
            _ => {}
        }
    }
    Ok(())
}

fn declaration<'a>(markup: &Markup<'a>, object: Element) -> Parsed<'a, Token<'a>> {
    let missing = || Cause::new(markup.token(object, ""), "the object has no Declaration");
    Ok(markup.text(object.child("Declaration").ok_or_else(missing)?))
}

fn unit<'a>(markup: &Markup<'a>, object: Element, project: &mut Project<'a>) -> Parsed<'a, ()> {
    let (first, head) = (project.units.len(), declaration(markup, object)?);
    parser::read(head, "", project)?;
    let [unit] = &mut project.units[first..] else {
        return Err(Cause::new(head, "expected one PROGRAM, FUNCTION_BLOCK or FUNCTION"));
    };
    unit.body.extend(implementation(markup, object));
    for member in object.elements() {
        let name = markup.token(member, member.attr("Name").unwrap_or_default());
        match member.tag() {
            "Action" => unit.actions.push((name, implementation(markup, member))),
            "Method" | "Property" => unit.methods.push(name),
            _ => {}
        }
    }
    Ok(())
}

fn implementation<'a>(markup: &Markup<'a>, owner: Element) -> Vec<Statement<'a>> {
    let parsed = match owner.child("Implementation").and_then(|body| body.elements().next()) {
        None => Ok(Vec::new()),
        Some(text) if text.tag() == "ST" => parser::body(markup.text(text)),
        Some(other) => {
            let cause = "only Structured Text is read from TwinCAT's own files; export the unit \
                         as PLCopen XML";
            Err(Cause::new(markup.token(other, ""), cause))
        }
    };
    parsed.unwrap_or_else(|cause| vec![Statement::Unsupported(cause)])
}

fn task<'a>(markup: &Markup<'a>, object: Element, name: Token<'a>) -> Parsed<'a, Task<'a>> {
    let interval = object.child("CycleTime").map(|time| {
        let start = markup.token(time, &time.content());
        let microseconds = start.text.parse::<u32>();
        let microseconds = microseconds.map_err(|_| Cause::new(start, "expected microseconds"))?;
        Ok(Expression { start, form: Form::Time(i64::from(microseconds) * 1000) })
    });
    let called = object.all("PouCall").filter_map(|call| call.child("Name"));
    let programs = called.map(|at| Token { kind: Kind::Name, ..markup.token(at, &at.content()) });
    let programs = programs.map(|program| (program, program)).collect();
    Ok(Task { name, interval: interval.transpose()?, programs, causes: Vec::new() })
}
