//! Writes a formula in the property language, with no more brackets than it needs.

use std::sync::Arc;

use super::formula::{Formula, Linear, Paths, Quantity};
use super::lexer::spelled;
use super::names::Names;
use crate::base::stack::with_stack;
use crate::net::{Colour, Comparison, Net, SortId, SortKind};

/// Shared operands can make a small formula endless in print.
const MAX_BYTES: usize = 4000;
const QUOTED_CHARACTERS: usize = 120;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Equivalent,
    Implies,
    Or,
    And,
    Prefix,
}

struct Printer<'a> {
    net: &'a Net,
    names: Names<'a>,
    text: String,
}

impl Formula {
    /// Text that parses to an equivalent formula, unless it is very long and so ends in `...`.
    pub fn display(&self, net: &Net) -> String {
        let mut printer = Printer { net, names: Names::new(net), text: String::new() };
        if printer.formula(self, Tightness::Equivalent).is_none() {
            printer.text.push_str("...");
        }
        printer.text
    }

    /// As [`Self::display`], cut short to fit into a sentence.
    pub fn quoted(&self, net: &Net) -> String {
        let mut text = self.display(net);
        if let Some((cut, _)) = text.char_indices().nth(QUOTED_CHARACTERS) {
            text.replace_range(cut.., "...");
        }
        text
    }
}

/// Each method gives `None` once the text is full.
impl Printer<'_> {
    fn put(&mut self, text: &str) -> Option<()> {
        (self.text.len() < MAX_BYTES).then(|| self.text.push_str(text))
    }

    fn formula(&mut self, formula: &Formula, needed: Tightness) -> Option<()> {
        use Tightness::{And, Equivalent, Implies, Or, Prefix};
        let own = match formula {
            Formula::Equivalent(..) => Equivalent,
            Formula::Implies(..) => Implies,
            Formula::Or(_) => Or,
            Formula::And(_) => And,
            _ => Prefix,
        };
        if own < needed {
            return self.bracketed(formula);
        }
        with_stack(|| match formula {
            Formula::Constant(value) => self.put(&value.to_string()),
            Formula::Initial => self.put("init"),
            Formula::Deadlock => self.put("deadlock"),
            Formula::Enabled(none) if none.is_empty() => self.put("false"),
            Formula::Enabled(transitions) => {
                self.put("enabled(")?;
                self.each(transitions, ", ", |out, &id| out.put(&out.names.transitions.label(id)))?;
                self.put(")")
            }
            Formula::Compare(linear) => self.linear(linear),
            Formula::Not(operand) => self.prefixed("!", operand),
            Formula::And(none) | Formula::Or(none) if none.is_empty() => {
                self.put(&(own == And).to_string())
            }
            Formula::And(all) => self.each(all, " & ", |out, part| out.formula(part, Prefix)),
            Formula::Or(any) => self.each(any, " | ", |out, part| out.formula(part, And)),
            Formula::Implies(left, right) => self.infix((left, Or), " -> ", (right, Implies)),
            Formula::Equivalent(left, right) => {
                self.infix((left, Implies), " <-> ", (right, Implies))
            }
            Formula::Next(paths, operand) => self.temporal(*paths, "X ", operand),
            Formula::Finally(paths, operand) => self.temporal(*paths, "F ", operand),
            Formula::Globally(paths, operand) => self.temporal(*paths, "G ", operand),
            Formula::Until(Paths::This, before, goal) => {
                self.put("(")?;
                self.infix((before, Prefix), " U ", (goal, Prefix))?;
                self.put(")")
            }
            Formula::Until(paths, before, goal) => {
                self.put(if *paths == Paths::All { "A[" } else { "E[" })?;
                self.infix((before, Equivalent), " U ", (goal, Equivalent))?;
                self.put("]")
            }
        })
    }

    fn bracketed(&mut self, formula: &Formula) -> Option<()> {
        self.put("(")?;
        self.formula(formula, Tightness::Equivalent)?;
        self.put(")")
    }

    fn each<T>(
        &mut self,
        items: &[T],
        separator: &str,
        item: impl Fn(&mut Self, &T) -> Option<()>,
    ) -> Option<()> {
        items.iter().enumerate().try_for_each(|(at, one)| {
            self.put(if at == 0 { "" } else { separator })?;
            item(self, one)
        })
    }

    fn infix(
        &mut self,
        left: (&Arc<Formula>, Tightness),
        symbol: &str,
        right: (&Arc<Formula>, Tightness),
    ) -> Option<()> {
        self.formula(left.0, left.1)?;
        self.put(symbol)?;
        self.formula(right.0, right.1)
    }

    fn temporal(&mut self, paths: Paths, operator: &str, operand: &Formula) -> Option<()> {
        self.put(match paths {
            Paths::All => "A",
            Paths::Some => "E",
            Paths::This => "",
        })?;
        self.prefixed(operator, operand)
    }

    /// A comparison needs no brackets here, but `!a = b` is easily misread.
    fn prefixed(&mut self, operator: &str, operand: &Formula) -> Option<()> {
        self.put(operator)?;
        match operand {
            Formula::Compare(linear) if !self.is_bare(linear) => self.bracketed(operand),
            _ => self.formula(operand, Tightness::Prefix),
        }
    }

    /// The set of the one place whose colour is compared with a constant of that set.
    fn compared_sort(&self, linear: &Linear) -> Option<SortId> {
        let [(1, Quantity::ColourOf(place))] = linear.terms[..] else { return None };
        let sort = self.net.places[place].sort;
        self.net.sorts[sort].colours().contains(&linear.constant).then_some(sort)
    }

    fn is_bare(&self, linear: &Linear) -> bool {
        (linear.comparison, linear.constant) == (Comparison::Equal, 1)
            && self.compared_sort(linear).is_some_and(|s| self.net.sorts[s].kind == SortKind::Bool)
    }

    fn linear(&mut self, linear: &Linear) -> Option<()> {
        let (left, right): (Vec<_>, Vec<_>) = linear.terms.iter().partition(|term| term.0 >= 0);
        if left.is_empty() {
            self.put("0")?;
        }
        self.each(&left, " + ", Self::term)?;
        if self.is_bare(linear) {
            return Some(());
        }
        self.put(&format!(" {} ", linear.comparison.symbol()))?;
        self.each(&right, " + ", Self::term)?;
        self.put(&match (self.compared_sort(linear), linear.constant) {
            (Some(sort), colour) => self.colour(sort, colour),
            (None, constant) if right.is_empty() => constant.to_string(),
            (None, 0) => String::new(),
            (None, constant @ 1..) => format!(" + {constant}"),
            (None, constant) => format!(" - {}", constant.unsigned_abs()),
        })
    }

    fn term(&mut self, &(factor, quantity): &(i64, Quantity)) -> Option<()> {
        if factor.unsigned_abs() != 1 {
            self.put(&format!("{} * ", factor.unsigned_abs()))?;
        }
        let label = |place| self.names.places.label(place);
        self.put(&match quantity {
            Quantity::Tokens(place) => format!("tokens({})", label(place)),
            Quantity::TokensOf(place, colour) => {
                let colour = self.colour(self.net.places[place].sort, colour);
                format!("tokens({}, {colour})", label(place))
            }
            Quantity::ColourOf(place) => label(place).into_owned(),
        })
    }

    fn colour(&self, sort: SortId, colour: Colour) -> String {
        let sorts = &self.net.sorts;
        match sorts[sort].kind {
            _ if sorts[sort].notation.is_some() => sorts.colour_name(sort, colour),
            SortKind::Product(_) => {
                let parts = sorts.split(sort, colour).map(|(part, c)| self.colour(part, c));
                format!("({})", parts.collect::<Vec<_>>().join(", "))
            }
            SortKind::Enumeration(_) | SortKind::Partition { .. } => {
                spelled(&sorts.colour_name(sort, colour)).into_owned()
            }
            _ => sorts.colour_name(sort, colour),
        }
    }
}
