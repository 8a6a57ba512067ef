//! Writes the terms of one label. A net's terms carry few types, so each is written for the type
//! that its place in the term asks for.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use super::Extension;
use super::declarations::Symbols;
use crate::base::stack::with_stack;
use crate::net::{
    Arithmetic, BOOL, Bag, Comparison, DOT, Expr, Interval, SortId, SortKind, Sorts, Transition,
    TransitionId,
};

/// A longer shift is written as a count.
const MAX_CHAIN: u64 = 64;
/// Each comparison of conditions doubles its operands, so only this many may nest.
const MAX_DOUBLINGS: usize = 6;

/// An operand, and how it is to be written.
#[derive(Clone, Copy)]
enum Operand<'t> {
    Colour(&'t Expr, SortId),
    Condition(&'t Expr),
    Number(&'t Expr),
    Bag(&'t Bag, SortId),
    /// A component of a tuple, where one colour needs no `numberof`.
    Component(&'t Bag, SortId),
    Applied(&'static str, &'t [Operand<'t>]),
}

pub(super) struct TermWriter<'w, 'a> {
    out: &'w mut String,
    symbols: &'w mut Symbols<'a>,
    sorts: &'a Sorts,
    /// None for an initial marking.
    transition: Option<(TransitionId, &'a Transition)>,
    extensions: &'w mut BTreeSet<Extension>,
    doublings: usize,
}

impl<'w, 'a> TermWriter<'w, 'a> {
    pub fn new(
        out: &'w mut String,
        symbols: &'w mut Symbols<'a>,
        transition: Option<TransitionId>,
        extensions: &'w mut BTreeSet<Extension>,
    ) -> Self {
        let net = symbols.net;
        let transition = transition.map(|id| (id, &net.transitions[id]));
        Self { out, symbols, sorts: &net.sorts, transition, extensions, doublings: 0 }
    }

    pub fn label(mut self, tag: &str, term: impl FnOnce(&mut Self) -> fmt::Result) -> fmt::Result {
        write!(self.out, "<{tag}><structure>")?;
        term(&mut self)?;
        write!(self.out, "</structure></{tag}>")
    }

    /// `head` is the operator's tag with any attributes.
    fn apply<'t>(
        &mut self,
        head: &str,
        operands: impl IntoIterator<Item = Operand<'t>>,
    ) -> fmt::Result {
        write!(self.out, "<{head}>")?;
        for operand in operands {
            self.out.push_str("<subterm>");
            with_stack(|| self.operand(operand))?;
            self.out.push_str("</subterm>");
        }
        write!(self.out, "</{}>", head.split(' ').next().unwrap_or(head))
    }

    fn operand(&mut self, operand: Operand) -> fmt::Result {
        match operand {
            Operand::Colour(colour, sort) | Operand::Component(Bag::One(colour), sort) => {
                self.colour(colour, sort)
            }
            Operand::Condition(condition) => self.condition(condition),
            Operand::Number(number) => self.number(number),
            Operand::Component(Bag::All(_), sort) => self.sorted("all", sort),
            Operand::Bag(bag, sort) | Operand::Component(bag, sort) => self.bag(bag, sort),
            Operand::Applied(tag, operands) => self.apply(tag, operands.iter().copied()),
        }
    }

    fn sorted(&mut self, tag: &str, sort: SortId) -> fmt::Result {
        write!(self.out, "<{tag}>{}</{tag}>", self.symbols.sort(sort))
    }

    pub fn bag(&mut self, bag: &Bag, sort: SortId) -> fmt::Result {
        let counted = |bag: &Bag| matches!(bag, Bag::One(_) | Bag::All(_));
        match bag {
            Bag::One(_) | Bag::All(_) => self.apply(
                "numberof",
                [Operand::Number(&Expr::Number(1)), Operand::Component(bag, sort)],
            ),
            Bag::Scale(Expr::Number(times), bag) => {
                let tag = if counted(bag) { "numberof" } else { "scalarproduct" };
                let times = Expr::Number(*times.max(&0));
                self.apply(tag, [Operand::Number(&times), Operand::Component(bag, sort)])
            }
            Bag::Scale(times, bag) => {
                self.apply("scalarproduct", [Operand::Number(times), Operand::Bag(bag, sort)])
            }
            Bag::Sum(bags) if bags.is_empty() => self.sorted("empty", sort),
            Bag::Sum(bags) => self.apply("add", bags.iter().map(|bag| Operand::Bag(bag, sort))),
            Bag::Difference(whole, part) => {
                self.apply("subtract", [Operand::Bag(whole, sort), Operand::Bag(part, sort)])
            }
            Bag::Product(product, bags) => {
                let parts = bags.iter().zip(self.sorts.parts(*product));
                self.apply("tuple", parts.map(|(bag, &part)| Operand::Component(bag, part)))
            }
        }
    }

    fn colour(&mut self, colour: &Expr, sort: SortId) -> fmt::Result {
        match colour {
            Expr::Colour(_, constant) | Expr::Number(constant) => {
                self.symbols.constant(self.out, sort, *constant)
            }
            _ if self.sort_of(colour) != Some(sort) => {
                let cast = self.symbols.cast(sort).ok_or(fmt::Error)?;
                let head = format!(r#"useroperator declaration="{cast}""#);
                self.extensions.insert(Extension::Arithmetic);
                self.apply(&head, [Operand::Number(colour)])
            }
            Expr::Variable(number) => {
                let id = self.symbols.variable(self.transition.ok_or(fmt::Error)?.0, *number);
                write!(self.out, r#"<variable refvariable="{id}"/>"#)
            }
            Expr::Tuple(_, components) => {
                let parts = components.iter().zip(self.sorts.parts(sort));
                self.apply("tuple", parts.map(|(colour, &part)| Operand::Colour(colour, part)))
            }
            Expr::Shift(_, steps, colour) => self.shift(colour, sort, *steps),
            Expr::ElementOf(_, colour) => {
                let SortKind::Partition { of, .. } = self.sorts[sort].kind else {
                    return Err(fmt::Error);
                };
                let id = self.symbols.sort_id(sort);
                let head = format!(r#"partitionelementof refpartition="{id}""#);
                self.apply(&head, [Operand::Colour(colour, of)])
            }
            condition => {
                self.extensions.insert(Extension::Conditions);
                self.condition(condition)
            }
        }
    }

    fn shift(&mut self, colour: &Expr, sort: SortId, steps: i64) -> fmt::Result {
        if self.is_range(sort) && self.may_wrap(colour, sort, steps) {
            self.extensions.insert(Extension::Wrapping);
        }
        let tag = if steps < 0 { "predecessor" } else { "successor" };
        let count = steps.unsigned_abs();
        if count > MAX_CHAIN {
            self.extensions.insert(Extension::LongShift);
            return self
                .apply(&format!(r#"{tag} steps="{count}""#), [Operand::Colour(colour, sort)]);
        }
        (0..count).try_for_each(|_| write!(self.out, "<{tag}><subterm>"))?;
        self.colour(colour, sort)?;
        (0..count).try_for_each(|_| write!(self.out, "</subterm></{tag}>"))
    }

    /// False if the guard rules out the colours from which the shift would leave the range.
    fn may_wrap(&self, colour: &Expr, sort: SortId, steps: i64) -> bool {
        let (&Expr::Variable(variable), Some((_, transition))) = (colour, self.transition) else {
            return true;
        };
        let (mut intervals, Interval { low, high }) =
            (self.intervals(), Interval::of(&self.sorts[sort]));
        intervals[variable] = match steps {
            0 => return false,
            ..0 => Interval { low, high: high.min(low - steps - 1) },
            _ => Interval { low: low.max(high - steps + 1), high },
        };
        transition.guard.interval(self.sorts, &intervals).high > 0
    }

    fn number(&mut self, number: &Expr) -> fmt::Result {
        match number {
            Expr::Number(value) | Expr::Colour(_, value) => {
                let sort = ["integer", "natural", "positive"][(value.signum() + 1) as usize];
                write!(self.out, r#"<numberconstant value="{value}"><{sort}/></numberconstant>"#)
            }
            Expr::Arithmetic(operator, left, right) => {
                let tag = match operator {
                    Arithmetic::Add => "addition",
                    Arithmetic::Subtract => "subtraction",
                    Arithmetic::Multiply => "mult",
                    Arithmetic::Divide => "div",
                    Arithmetic::Modulo => "mod",
                };
                self.apply(tag, [Operand::Number(left), Operand::Number(right)])
            }
            Expr::Cardinality(bag) => {
                self.apply("cardinality", [Operand::Bag(bag, self.sort_of_all(&[bag])?)])
            }
            Expr::CardinalityOf(bag, colour) => {
                let sort = self.sort_of_all(&[bag, &Bag::One((**colour).clone())])?;
                self.apply(
                    "cardinalityof",
                    [Operand::Bag(bag, sort), Operand::Colour(colour, sort)],
                )
            }
            colour => {
                let sort = self.sort_of(colour).ok_or(fmt::Error)?;
                if self.is_range(sort) {
                    self.extensions.insert(Extension::Arithmetic);
                    return self.colour(colour, sort);
                }
                // Any other colour stands for its rank, which a multiset of constants can tell.
                let ranks = self.sorts[sort].colours().map(|it| (it, it as u64)).collect();
                let ranks = Bag::constant(sort, &ranks);
                self.apply(
                    "cardinalityof",
                    [Operand::Bag(&ranks, sort), Operand::Colour(colour, sort)],
                )
            }
        }
    }

    pub fn condition(&mut self, condition: &Expr) -> fmt::Result {
        let tag = if matches!(condition, Expr::And(_)) { "and" } else { "or" };
        match condition {
            Expr::Colour(_, value) | Expr::Number(value) => {
                write!(self.out, r#"<booleanconstant value="{}"/>"#, *value != 0)
            }
            Expr::Not(operand) => self.apply("not", [Operand::Condition(operand)]),
            Expr::And(operands) | Expr::Or(operands) => match &operands[..] {
                [] => self.condition(&Expr::Number((tag == "and").into())),
                [only] => self.condition(only),
                _ => self.apply(tag, operands.iter().map(Operand::Condition)),
            },
            Expr::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            Expr::Contains(whole, part) => {
                let sort = self.sort_of_all(&[whole, part])?;
                self.apply("contains", [Operand::Bag(whole, sort), Operand::Bag(part, sort)])
            }
            colour if self.symbols.enumerated_bool => {
                self.comparison(Comparison::Equal, colour, &Expr::TRUE)
            }
            colour => self.colour(colour, BOOL),
        }
    }

    fn comparison(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> fmt::Result {
        let [of_colours, of_numbers, of_elements] = match comparison {
            Comparison::Equal => ["equality"; 3],
            Comparison::Unequal => ["inequality"; 3],
            Comparison::Less => ["lessthan", "lt", "ltp"],
            Comparison::Greater => ["greaterthan", "gt", "gtp"],
            Comparison::AtMost => ["lessthanorequal", "leq", "lessthanorequal"],
            Comparison::AtLeast => ["greaterthanorequal", "geq", "greaterthanorequal"],
        };
        let has_sort = |term: &Expr, sort: SortId| match term {
            Expr::Number(constant) | Expr::Colour(_, constant) => {
                self.sorts[sort].colours().contains(constant)
            }
            _ => self.sort_of(term) == Some(sort),
        };
        let mut sorts = [left, right].into_iter().filter_map(|term| self.sort_of(term));
        let Some(sort) = sorts.find(|&sort| has_sort(left, sort) && has_sort(right, sort)) else {
            return self.apply(of_numbers, [Operand::Number(left), Operand::Number(right)]);
        };
        let compound = is_compound_condition(left) || is_compound_condition(right);
        let spells_out = self.symbols.enumerated_bool && self.doublings < MAX_DOUBLINGS;
        if compound && spells_out && matches!(comparison, Comparison::Equal | Comparison::Unequal) {
            return self.spell_out(comparison, left, right);
        }
        let elements = matches!(self.sorts[sort].kind, SortKind::Partition { .. });
        let tag = if elements { of_elements } else { of_colours };
        self.apply(tag, [Operand::Colour(left, sort), Operand::Colour(right, sort)])
    }

    /// Compares two conditions by `and`, `or` and `not`, in the form that the reader folds back.
    fn spell_out(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> fmt::Result {
        let (a, b) = ([Operand::Condition(left)], [Operand::Condition(right)]);
        let (not_a, not_b) = (Operand::Applied("not", &a), Operand::Applied("not", &b));
        let cases = match comparison {
            Comparison::Equal => [[a[0], b[0]], [not_a, not_b]],
            _ => [[a[0], not_b], [not_a, b[0]]],
        };
        self.doublings += 1;
        self.apply("or", cases.iter().map(|case| Operand::Applied("and", case)))?;
        self.doublings -= 1;
        Ok(())
    }

    /// None for a number.
    fn sort_of(&self, term: &Expr) -> Option<SortId> {
        match term {
            Expr::Colour(sort, _)
            | Expr::Tuple(sort, _)
            | Expr::Shift(sort, ..)
            | Expr::ElementOf(sort, _) => Some(*sort),
            Expr::Variable(number) => Some(self.transition?.1.variables[*number].sort),
            _ => is_compound_condition(term).then_some(BOOL),
        }
    }

    /// A sort that holds the tokens of all these multisets.
    fn sort_of_all(&self, bags: &[&Bag]) -> Result<SortId, fmt::Error> {
        let (mut open, mut colours) = (bags.to_vec(), Vec::new());
        while let Some(bag) = open.pop() {
            match bag {
                Bag::All(sort) | Bag::Product(sort, _) => return Ok(*sort),
                Bag::One(colour) => colours.push(colour),
                Bag::Scale(_, bag) => open.push(bag),
                Bag::Sum(bags) => open.extend(bags),
                Bag::Difference(whole, part) => open.extend([&**whole, part]),
            }
        }
        let intervals = self.intervals();
        let holds = |sort: SortId, colour: &Expr| {
            let (interval, range) =
                (colour.interval(self.sorts, &intervals), self.sorts[sort].colours());
            !self.is_range(sort)
                || (range.contains(&interval.low) && range.contains(&interval.high))
        };
        let own = colours.iter().filter_map(|colour| self.sort_of(colour));
        let ranges = self.sorts.iter().map(|(sort, _)| sort).filter(|&sort| self.is_range(sort));
        let mut candidates = own.chain(colours.is_empty().then_some(DOT)).chain(ranges);
        candidates.find(|&sort| colours.iter().all(|colour| holds(sort, colour))).ok_or(fmt::Error)
    }

    fn intervals(&self) -> Vec<Interval> {
        Interval::of_variables(self.sorts, self.transition.map_or(&[], |(_, it)| &it.variables))
    }

    fn is_range(&self, sort: SortId) -> bool {
        matches!(self.sorts[sort].kind, SortKind::Range { .. })
    }
}

fn is_compound_condition(term: &Expr) -> bool {
    matches!(
        term,
        Expr::Not(_) | Expr::And(_) | Expr::Or(_) | Expr::Compare(..) | Expr::Contains(..)
    )
}
