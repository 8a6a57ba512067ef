//! Terms and markings as the short texts that stand beside nodes and arcs.

use crate::net::{
    ArcKind, Arithmetic, BOOL, Bag, DOT, Expr, Multiset, Net, Place, PlaceId, SortId, Transition,
    TransitionId,
};
use crate::report::wording;

/// How tightly a text holds together, loosest first. An operand that is looser than its position
/// asks for gets brackets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

/// Writes the terms of one transition.
pub struct Inscriber<'a> {
    net: &'a Net,
    transition: &'a Transition,
}

impl<'a> Inscriber<'a> {
    pub fn new(net: &'a Net, transition: &'a Transition) -> Self {
        Self { net, transition }
    }

    /// In square brackets; nothing for a guard that always holds.
    pub fn guard(&self) -> Option<String> {
        let guard = &self.transition.guard;
        (!guard.conjuncts().is_empty()).then(|| format!("[{}]", self.expr(guard, Tightness::Or)))
    }

    /// Nothing for one plain token.
    pub fn arc(&self, kind: &ArcKind) -> Option<String> {
        let text = match (kind, kind.bag()) {
            (_, Some(bag)) if *bag == Bag::dots(1) => return None,
            (_, Some(bag)) => self.bag(bag, Tightness::Or),
            (ArcKind::TotalInhibitor(count @ 2..), None) => count.to_string(),
            (_, None) => return None,
        };
        Some(text)
    }

    fn expr(&self, expr: &Expr, least: Tightness) -> String {
        use Tightness::*;
        let any = |expr| self.expr(expr, Or);
        let list = |operands: &[Expr], separator, least| {
            let texts: Vec<_> = operands.iter().map(|operand| self.expr(operand, least)).collect();
            texts.join(separator)
        };
        let (text, tightness) = match expr {
            Expr::Colour(sort, colour) => (self.net.sorts.colour_name(*sort, *colour), Atom),
            Expr::Number(number) => (number.to_string(), Atom),
            Expr::Variable(variable) => (self.transition.variables[*variable].name.clone(), Atom),
            Expr::Tuple(_, components) => (format!("({})", list(components, ", ", Or)), Atom),
            Expr::Shift(_, steps, colour) => {
                let function = if *steps < 0 { "pred" } else { "succ" };
                match steps.unsigned_abs() {
                    1 => (format!("{function}({})", any(colour)), Atom),
                    times => (format!("{function}^{times}({})", any(colour)), Atom),
                }
            }
            Expr::ElementOf(partition, colour) => {
                (format!("{}({})", self.net.sorts[*partition].name, any(colour)), Atom)
            }
            Expr::Not(operand) => (format!("!{}", self.expr(operand, Atom)), Atom),
            Expr::And(operands) | Expr::Or(operands) if operands.len() < 2 => {
                let empty = Expr::Colour(BOOL, matches!(expr, Expr::And(_)).into());
                return self.expr(operands.first().unwrap_or(&empty), least);
            }
            Expr::And(operands) => (list(operands, " & ", And), And),
            Expr::Or(operands) => {
                // A conjunction needs no brackets here, but reads better with them.
                let texts = operands.iter().map(|operand| match operand {
                    Expr::Or(_) => any(operand),
                    _ => self.expr(operand, Comparison),
                });
                (texts.collect::<Vec<_>>().join(" | "), Or)
            }
            Expr::Compare(comparison, left, right) => {
                let (left, right) = (self.expr(left, Sum), self.expr(right, Sum));
                (format!("{left} {} {right}", comparison.symbol()), Comparison)
            }
            Expr::Arithmetic(operator, left, right) => {
                let (symbol, own, next) = match operator {
                    Arithmetic::Add => ("+", Sum, Product),
                    Arithmetic::Subtract => ("-", Sum, Product),
                    Arithmetic::Multiply => ("*", Product, Atom),
                    Arithmetic::Divide => ("/", Product, Atom),
                    Arithmetic::Modulo => ("mod", Product, Atom),
                };
                (format!("{} {symbol} {}", self.expr(left, own), self.expr(right, next)), own)
            }
            Expr::Cardinality(bag) => (format!("size({})", self.bag(bag, Or)), Atom),
            Expr::CardinalityOf(bag, colour) => {
                (format!("count({}, {})", self.bag(bag, Or), any(colour)), Atom)
            }
            Expr::Contains(whole, part) => {
                (format!("contains({}, {})", self.bag(whole, Or), self.bag(part, Or)), Atom)
            }
        };
        bracketed(text, tightness < least)
    }

    fn bag(&self, bag: &Bag, least: Tightness) -> String {
        use Tightness::*;
        let list = |bags: &[Bag], separator, least| {
            bags.iter().map(|bag| self.bag(bag, least)).collect::<Vec<_>>().join(separator)
        };
        let (text, tightness) = match bag {
            Bag::One(Expr::Colour(DOT, _)) => ("1".into(), Atom),
            // Inside a sum of multisets, a sum of numbers must keep its brackets.
            Bag::One(colour) => return self.expr(colour, if least == Or { Or } else { Atom }),
            Bag::All(sort) => (all_of(self.net, *sort), Atom),
            Bag::Scale(times, bag) if **bag == Bag::dots(1) => (self.expr(times, Atom), Atom),
            Bag::Scale(times, bag) => {
                (format!("{}'{}", self.expr(times, Atom), self.bag(bag, Atom)), Product)
            }
            Bag::Sum(bags) => match &bags[..] {
                [] => ("empty".into(), Atom),
                [only] => return self.bag(only, least),
                _ => (list(bags, " ++ ", Sum), Sum),
            },
            Bag::Difference(whole, part) => {
                (format!("{} -- {}", self.bag(whole, Sum), self.bag(part, Product)), Sum)
            }
            Bag::Product(_, bags) => (format!("({})", list(bags, ", ", Or)), Atom),
        };
        bracketed(text, tightness < least)
    }
}

fn bracketed(text: String, needed: bool) -> String {
    if needed { format!("({text})") } else { text }
}

fn all_of(net: &Net, sort: SortId) -> String {
    format!("{}.all", net.sorts[sort].name)
}

/// An arc's place and kind, and its inscription unless that goes without saying.
pub type InscribedArc<'a> = (PlaceId, &'a ArcKind, Option<String>);

/// A transition's guard and arcs: as they were typed, in a net with code, and else from their terms.
pub fn of_transition(net: &Net, id: TransitionId) -> (Option<String>, Vec<InscribedArc<'_>>) {
    let typed = |text: &String| (!text.is_empty()).then(|| text.clone());
    if let Some((figure, lines)) = net.drawn_transition(id) {
        let arcs = lines.into_iter().map(|(place, it)| (place, &it.kind, typed(&it.inscription)));
        return (typed(&figure.inscription), arcs.collect());
    }
    let inscriber = Inscriber::new(net, &net.transitions[id]);
    let arcs =
        net.transitions[id].arcs.iter().map(|it| (it.place, &it.kind, inscriber.arc(&it.kind)));
    (inscriber.guard(), arcs.collect())
}

/// The colours in a place, as in `2'red, blue`; empty for plain tokens, which are only counted.
pub fn colours(net: &Net, place: &Place, tokens: &Multiset) -> String {
    if place.sort == DOT { String::new() } else { wording::tokens(net, place.sort, tokens) }
}

/// A place's sort and capacity, where it has either.
pub fn declaration(net: &Net, place: &Place) -> Option<String> {
    let mut parts = Vec::new();
    if place.sort != DOT {
        parts.push(net.sorts[place.sort].name.clone());
    }
    if let Some(capacity) = &place.capacity {
        parts.extend(capacity.total.map(|room| format!("at most {room}")));
        let by_colour =
            capacity.by_colour.iter().map(|room| wording::tokens(net, place.sort, room));
        parts.extend(by_colour.map(|room| format!("at most {room}")));
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// A transition's priority, unless it is that of the lowest.
pub fn priority(transition: &Transition, lowest: i64) -> Option<String> {
    (transition.priority > lowest).then(|| format!("priority {}", transition.priority))
}

pub fn lowest_priority(net: &Net) -> i64 {
    net.transitions.iter().map(|transition| transition.priority).min().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::net::{Comparison, SortKind, Variable};

    #[test]
    fn brackets_stand_where_the_meaning_needs_them() {
        let mut net = Net::default();
        let sort = net.sorts.add("n", "N", SortKind::Range { first: 0, last: 9 }).unwrap();
        let variables = ["x", "y"].map(|name| Variable { name: name.into(), sort }).into();
        let [x, y] = [0, 1].map(|variable| move || Box::new(Expr::Variable(variable)));
        let minus = |left, right| Box::new(Expr::Arithmetic(Arithmetic::Subtract, left, right));
        let less = Expr::Compare(Comparison::Less, minus(x(), minus(y(), x())), y());
        let either = Expr::Or(vec![less.clone(), Expr::Not(Box::new(less))]);
        let guard = Expr::And(vec![either, Expr::Compare(Comparison::Unequal, x(), y())]);
        let transition = Transition { variables, guard, ..Transition::default() };
        let inscriber = Inscriber::new(&net, &transition);
        assert_eq!(inscriber.guard().unwrap(), "[(x - (y - x) < y | !(x - (y - x) < y)) & x != y]");

        let arc = |bag| inscriber.arc(&ArcKind::Input(bag));
        let pair = Bag::Sum(vec![Bag::One(*minus(x(), y())), Bag::One(Expr::Shift(sort, -1, y()))]);
        let rest = Bag::Difference(Box::new(Bag::All(sort).times(2)), Box::new(pair));
        assert_eq!(arc(rest).unwrap(), "2'N.all -- ((x - y) ++ pred(y))");
        assert_eq!(arc(Bag::dots(3)).unwrap(), "3");
        assert_eq!(arc(Bag::dots(1)), None);
    }
}
