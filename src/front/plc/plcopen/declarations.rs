//! Types, variables and the interfaces of units.

use crate::base::xml::{Element, Tree, quoted};
use crate::front::plc::causes;
use crate::front::plc::lexer::Token;
use crate::front::plc::markup::Markup;
use crate::front::plc::parser::{self, Parsed};
use crate::front::plc::syntax::{
    Bounds, Cause, Declaration, Expression, Form, Initial, MAX_NESTING, Section, Selector,
    TypeName, Unit, UnitKind,
};

/// A unit without its bodies.
pub fn interface<'a>(markup: &Markup<'a>, pou: Element, name: Token<'a>) -> Parsed<'a, Unit<'a>> {
    let kind = match pou.attr("pouType") {
        Some("program") => UnitKind::Program,
        Some("functionBlock") => UnitKind::Block,
        Some("function") => UnitKind::Function,
        _ => {
            let cause = "expected a `pouType` of `program`, `functionBlock` or `function`";
            return Err(Cause::new(name, cause));
        }
    };
    let mut unit = Unit::new(kind, name);
    for part in pou.all("interface").flat_map(Tree::elements) {
        let section = match part.tag() {
            "inputVars" => Section::Input,
            "outputVars" => Section::Output,
            "inOutVars" => Section::InOut,
            "localVars" => Section::Memory,
            "tempVars" => Section::Temporary,
            "externalVars" => Section::External,
            "returnType" => {
                let of = type_in(markup, part, 0).unwrap_or_else(TypeName::Unsupported);
                unit.declarations.push(Declaration::new(name, Section::Output, of));
                continue;
            }
            "globalVars" | "accessVars" | "addData" | "documentation" => continue,
            other => {
                let cause = format!("{} is no list of variables", quoted(other));
                unit.causes.push(Cause::new(markup.token(part, ""), cause));
                continue;
            }
        };
        unit.declarations.extend(list(markup, part, section));
    }
    let extras = pou.all("interface").chain([pou]).flat_map(|owner| owner.all("addData"));
    for extra in extras.flat_map(Tree::elements).flat_map(Tree::elements) {
        let at = markup.token(extra, extra.attr("name").unwrap_or_default());
        match extra.tag() {
            "Method" | "Property" => unit.methods.push(at),
            "Inheritance" if extra.child("Extends").is_some() => {
                unit.causes.push(Cause::new(at, causes::METHODS));
            }
            _ => {}
        }
    }
    Ok(unit)
}

pub fn list<'a>(markup: &Markup<'a>, list: Element, section: Section) -> Vec<Declaration<'a>> {
    let is_constant = section == Section::Memory && super::graph::flag(list, "constant");
    let section = if is_constant { Section::Constant } else { section };
    list.all("variable").map(|it| declaration(markup, it, ("type", section), 0)).collect()
}

pub fn data_type<'a>(markup: &Markup<'a>, element: Element, name: Token<'a>) -> Declaration<'a> {
    let declared = declaration(markup, element, ("baseType", Section::Memory), 0);
    Declaration { names: vec![name], ..declared }
}

/// `tag` is that of the child which holds the type.
fn declaration<'a>(
    markup: &Markup<'a>,
    element: Element,
    (tag, section): (&str, Section),
    depth: usize,
) -> Declaration<'a> {
    let name = markup.token(element, element.attr("name").unwrap_or_default().trim());
    let whole = || {
        let of = type_in(markup, child(markup, element, tag)?, depth)?;
        let value = element.child("initialValue");
        let initial = value.map(|value| initial(markup, value, depth)).transpose()?.flatten();
        let address = element.attr("address").map(str::trim).filter(|text| !text.is_empty());
        let address = address.map(|text| address_of(markup.token(element, text))).transpose()?;
        Ok(Declaration { initial, address, ..Declaration::new(name, section, of) })
    };
    whole().unwrap_or_else(|cause| Declaration::new(name, section, TypeName::Unsupported(cause)))
}

fn address_of(text: Token<'_>) -> Parsed<'_, Token<'_>> {
    match parser::value(text).map(|value| value.form) {
        Ok(Form::Path(path)) if path.selectors.is_empty() && text.text.starts_with('%') => {
            Ok(path.root)
        }
        _ => Err(Cause::new(text, "expected an address such as `%IX0.1`, `%QW4` or `%M*`")),
    }
}

fn child<'a, 'x>(markup: &Markup<'a>, of: Element<'x>, tag: &str) -> Parsed<'a, Element<'x>> {
    let missing =
        || Cause::new(markup.token(of, ""), format!("{} lacks `{tag}`", quoted(of.tag())));
    of.child(tag).ok_or_else(missing)
}

/// The one child of an element that holds a type or a value.
fn content<'a, 'x>(markup: &Markup<'a>, of: Element<'x>, depth: usize) -> Parsed<'a, Element<'x>> {
    let cause = match of.elements().next() {
        Some(inner) if depth < MAX_NESTING => return Ok(inner),
        Some(_) => format!("nesting exceeds the limit of {MAX_NESTING} levels"),
        None => format!("{} is empty", quoted(of.tag())),
    };
    Err(Cause::new(markup.token(of, ""), cause))
}

fn value<'a>(markup: &Markup<'a>, of: Element, attribute: &str) -> Parsed<'a, Expression<'a>> {
    parser::value(markup.token(of, of.attr(attribute).unwrap_or_default()))
}

fn optional<'a>(
    markup: &Markup<'a>,
    of: Element,
    attribute: &str,
) -> Parsed<'a, Option<Expression<'a>>> {
    let written = of.attr(attribute).filter(|text| !text.trim().is_empty());
    written.map(|_| value(markup, of, attribute)).transpose()
}

fn bounds<'a>(markup: &Markup<'a>, of: Element) -> Parsed<'a, Bounds<'a>> {
    Ok([value(markup, of, "lower")?, value(markup, of, "upper")?])
}

fn type_in<'a>(markup: &Markup<'a>, holder: Element, depth: usize) -> Parsed<'a, TypeName<'a>> {
    let of = content(markup, holder, depth)?;
    let at = markup.token(of, of.tag());
    let base = || type_in(markup, child(markup, of, "baseType")?, depth + 1);
    Ok(match of.tag() {
        // A library's name before that of its type is ignored.
        "derived" => {
            let name = of.attr("name").unwrap_or_default().rsplit('.').next();
            TypeName::Named(markup.token(of, name.unwrap_or_default().trim()))
        }
        "array" => {
            let dimensions = of.all("dimension").map(|it| bounds(markup, it));
            child(markup, of, "dimension")?;
            TypeName::Array(dimensions.collect::<Parsed<_>>()?, base()?.into())
        }
        "struct" => {
            let member = |it| declaration(markup, it, ("type", Section::Memory), depth + 1);
            TypeName::Structure(of.all("variable").map(member).collect())
        }
        "enum" => {
            let values = child(markup, of, "values")?;
            child(markup, values, "value")?;
            let each = values.all("value").map(|it| {
                let name = markup.token(it, it.attr("name").unwrap_or_default().trim());
                Ok((name, optional(markup, it, "value")?))
            });
            TypeName::Enumeration(each.collect::<Parsed<_>>()?)
        }
        "subrangeSigned" | "subrangeUnsigned" => match base()? {
            TypeName::Named(name) => {
                TypeName::Subrange(name, bounds(markup, child(markup, of, "range")?)?.into())
            }
            _ => return Err(Cause::new(at, "a subrange needs a type of integers")),
        },
        "pointer" => return Err(Cause::new(at, causes::POINTERS)),
        _ => TypeName::Named(at),
    })
}

/// `None` for a value that is left empty.
fn initial<'a>(
    markup: &Markup<'a>,
    holder: Element,
    depth: usize,
) -> Parsed<'a, Option<Initial<'a>>> {
    let of = content(markup, holder, depth)?;
    let (at, parts) = (markup.token(of, of.tag()), of.all("value"));
    Ok(match of.tag() {
        "simpleValue" => optional(markup, of, "value")?.map(Initial::Value),
        "arrayValue" => {
            let each = parts.map(|it| {
                Ok((optional(markup, it, "repetitionValue")?, initial(markup, it, depth + 1)?))
            });
            Some(Initial::Elements(at, each.collect::<Parsed<_>>()?))
        }
        "structValue" => {
            let mut members = Vec::new();
            for part in parts {
                let name = markup.token(part, part.attr("member").unwrap_or_default().trim());
                let value = initial(markup, part, depth + 1)?;
                members.extend(value.map(|value| (Selector::Member(name), value)));
            }
            Some(Initial::Parts(at, members))
        }
        other => return Err(Cause::new(at, format!("{} is no value", quoted(other)))),
    })
}
