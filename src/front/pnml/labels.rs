//! The values of labels, however an editor wraps them.

use std::borrow::Cow;

use crate::base::xml::{Element, Result, Tree, quoted};
use crate::net::{MAX_TOKENS, Position, Tokens};

/// The text in `<text>`, `<value>`, `<token><value>`, a `value` or `text` attribute, or the
/// label itself.
pub fn text(label: Element<'_>) -> Cow<'_, str> {
    let wrappers = [label.child("text"), label.child("value")];
    let in_token = || {
        let token = label.child("token")?;
        Some(token.child("value").or(token.child("text")).unwrap_or(token))
    };
    (wrappers.into_iter().flatten().map(Tree::content).find(|text| !text.is_empty()))
        .or_else(|| in_token().map(Tree::content))
        .or_else(|| Some(label.attr("value").or(label.attr("text"))?.trim().into()))
        .unwrap_or_else(|| label.content())
}

/// The text of a node's label, unless that is missing or empty.
pub fn text_of<'a>(node: Element<'a>, label: &str) -> Option<Cow<'a, str>> {
    node.child(label).map(text).filter(|text| !text.is_empty())
}

/// A node's name, on one line.
pub fn name(node: Element<'_>) -> Option<Cow<'_, str>> {
    let name = text_of(node, "name").or_else(|| node.attr("name").map(Cow::from))?;
    if name.contains(char::is_control) {
        return Some(name.split_whitespace().collect::<Vec<_>>().join(" ").into());
    }
    Some(name).filter(|name| !name.is_empty())
}

pub fn position(node: Element) -> Option<Position> {
    point(node.child("graphics")?.child("position")?, "x", "y")
}

pub fn point(element: Element, x: &str, y: &str) -> Option<Position> {
    let number = |axis| element.attr(axis)?.trim().parse().ok().filter(|n: &f64| n.is_finite());
    Some(Position { x: number(x)?, y: number(y)? })
}

/// The text of a label that has a default, so that it must not pass for empty when its value is
/// somewhere else.
pub fn value(label: Element<'_>) -> Result<Cow<'_, str>> {
    let (tag, text) = (label.tag(), text(label));
    if !text.is_empty() {
        return Ok(text);
    }
    refuse_code(label)?;
    let mut attributes = label.attributes().filter(|it| !it.value().trim().is_empty());
    match attributes.find(|it| !matches!(it.name(), "id" | "x" | "y")) {
        Some(it) => {
            label.refuse(format!("the {tag} has no text, but the attribute `{}`", it.name()))
        }
        None => Ok(text),
    }
}

fn refuse_code(label: Element) -> Result<()> {
    let is_code = |child: &Element| match child.tag() {
        "graphics" | "toolspecific" => false,
        "token" => child.elements().any(|part| !is_label_part(part.tag())),
        "text" | "value" => child.elements().next().is_some(),
        _ => true,
    };
    label.elements().find(is_code).map_or(Ok(()), |code| {
        let (label, tag) = (label.tag(), code.tag());
        code.refuse(format!("the {label} holds an expression in <{tag}>, not a plain value"))
    })
}

/// The number in a plain marking, inscription or capacity; none if the label is empty.
pub fn count(label: Element) -> Result<Option<Tokens>> {
    refuse_code(label)?;
    if let Some(second) = label.all("token").nth(1) {
        return second.refuse(format!("the {} lists several tokens, not a number", label.tag()));
    }
    let text = value(label)?;
    if text.is_empty() { Ok(None) } else { tokens(label, label.tag(), &text).map(Some) }
}

/// A number of tokens, which `at` gives as its `what`.
pub fn tokens(at: Element, what: &str, text: &str) -> Result<Tokens> {
    let digits = text.trim().trim_start_matches('+');
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return at.refuse(format!(
            "the {what} {} is not a whole number of tokens; parameters and expressions are not read",
            quoted(text)
        ));
    }
    match digits.parse() {
        Ok(count) if count <= MAX_TOKENS => Ok(count),
        _ => at.refuse(format!("the {what} {} exceeds the limit of 2^60 tokens", quoted(text))),
    }
}

/// A number with a sign, which `at` gives as its `what`.
pub fn integer(at: Element, what: &str, text: &str) -> Result<i64> {
    use std::num::IntErrorKind::{NegOverflow, PosOverflow};
    let digits = text.trim();
    match digits.strip_suffix(".0").unwrap_or(digits).parse::<i64>().map_err(|fault| *fault.kind())
    {
        Ok(number) if number.unsigned_abs() <= MAX_TOKENS => Ok(number),
        Ok(_) | Err(NegOverflow | PosOverflow) => {
            at.refuse(format!("the {what} {} exceeds the limit of 2^60", quoted(text)))
        }
        Err(_) => at.refuse(format!(
            "the {what} {} is not a whole number; parameters and expressions are not read",
            quoted(text)
        )),
    }
}

/// The value of a `booleanconstant`.
pub fn boolean(constant: Element) -> Result<bool> {
    let text = constant.required("value")?;
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => constant.refuse(format!("{} is neither true nor false", quoted(text))),
    }
}

/// The one element in a coloured label's `<structure>`; none if the label is empty.
pub fn structure(label: Element<'_>) -> Result<Option<Element<'_>>> {
    label.all("structure").try_for_each(refuse_loose_text)?;
    let mut inside = label.all("structure").flat_map(Tree::elements);
    let (tag, text) = (label.tag(), || text(label));
    match (inside.next(), inside.next()) {
        (Some(_), Some(second)) => second.refuse(format!("the {tag} has a second structure")),
        (Some(only), None) => Ok(Some(only)),
        _ if !text().is_empty() => label.refuse(format!(
            "the {tag} {} is text alone, and only a <structure> has a meaning",
            quoted(&text())
        )),
        _ => match label.elements().find(|child| !is_label_part(child.tag())) {
            Some(code) => code.refuse(format!("the {tag} holds an expression but no <structure>")),
            None => Ok(None),
        },
    }
}

/// An editor may write a parameter or a minus sign as text where a term belongs. Readers of
/// terms see elements only, and would drop it.
pub fn refuse_loose_text(within: Element) -> Result<()> {
    for node in within.descendants().filter(Element::is_text) {
        let (text, Some(holder)) = (node.text().unwrap_or_default().trim(), node.parent()) else {
            continue;
        };
        if !text.is_empty() && matches!(holder.tag(), "structure" | "subterm" | "def") {
            return holder.refuse(format!(
                "the structure has the text {} for an expression; parameters are not read",
                quoted(text)
            ));
        }
    }
    Ok(())
}

fn is_label_part(tag: &str) -> bool {
    matches!(tag, "text" | "value" | "structure" | "graphics" | "toolspecific")
}
