//! Finds the bindings that one marking allows, without trying every combination.
//!
//! Variables are bound by matching arc terms against the tokens that are there; those left over
//! are narrowed by halving their range for as long as the guard can still hold. The plain firing
//! rule has the last word on every binding found.

use std::ops::ControlFlow::{self, Break, Continue};

use smallvec::SmallVec;

use super::firing::Marking;
use super::sort::Colour;
use super::span::Span;
use super::term::{Bag, Expr};
use super::{ArcKind, Net, PlaceId, TransitionId};

type Spans = SmallVec<[Span; 8]>;

/// A term that must equal one of a place's tokens, before the firing or (an output) after it.
struct Pattern<'a> {
    place: PlaceId,
    term: &'a Expr,
    output: bool,
}

pub struct BindingSearch<'a> {
    net: &'a Net,
    patterns: Vec<Vec<Pattern<'a>>>,
    has_priorities: bool,
}

struct Query<'a> {
    marking: &'a Marking,
    transition: TransitionId,
    after: &'a dyn Fn(PlaceId) -> Option<&'a super::Multiset>,
    visit: &'a mut dyn FnMut(&[Colour]) -> ControlFlow<()>,
}

impl<'a> BindingSearch<'a> {
    pub fn new(net: &'a Net) -> Self {
        let patterns_of = |transition: &'a super::Transition| {
            let mut patterns = Vec::new();
            for arc in &transition.arcs {
                let (bag, output) = match &arc.kind {
                    ArcKind::Input(bag) | ArcKind::Test(bag) => (bag, false),
                    ArcKind::Output(bag) => (bag, true),
                    _ => continue,
                };
                for (_, summand) in bag.summands() {
                    if let Bag::One(term) = summand {
                        patterns.push(Pattern { place: arc.place, term, output });
                    }
                }
            }
            patterns.sort_by_key(|pattern| (pattern.output, !pattern.term.variables().is_empty()));
            patterns
        };
        let patterns = net.transitions.iter().map(patterns_of).collect();
        Self { net, patterns, has_priorities: net.has_priorities() }
    }

    /// Visits each binding that [`Net::allows`], once, until `visit` breaks.
    pub fn for_each(
        &self,
        marking: &Marking,
        transition: TransitionId,
        visit: &mut dyn FnMut(&[Colour]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.for_each_towards(marking, transition, &|_| None, visit)
    }

    /// As [`Self::for_each`], but may skip bindings that put a token on a place which `after`, if
    /// it knows that place, does not show there.
    pub fn for_each_towards<'q>(
        &self,
        marking: &'q Marking,
        transition: TransitionId,
        after: &'q dyn Fn(PlaceId) -> Option<&'q super::Multiset>,
        visit: &'q mut dyn FnMut(&[Colour]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let variables = &self.net.transitions[transition].variables;
        let spans: Spans = variables.iter().map(|v| Span::of(&self.net.sorts[v.sort])).collect();
        let mut query = Query { marking, transition, after, visit };
        self.match_patterns(&mut query, &self.patterns[transition], spans)
    }

    /// Whether some binding is allowed, priorities aside.
    pub fn has_binding(&self, marking: &Marking, transition: TransitionId) -> bool {
        self.for_each(marking, transition, &mut |_| Break(())).is_break()
    }

    /// A transition of higher priority that keeps this one from firing.
    pub fn preempted_by(
        &self,
        marking: &Marking,
        transition: TransitionId,
    ) -> Option<TransitionId> {
        let transitions = &self.net.transitions;
        let rivals = if self.has_priorities { 0..transitions.len() } else { 0..0 };
        rivals
            .filter(|&rival| transitions[rival].priority > transitions[transition].priority)
            .find(|&rival| self.has_binding(marking, rival))
    }

    fn match_patterns(
        &self,
        query: &mut Query,
        mut patterns: &[Pattern],
        mut spans: Spans,
    ) -> ControlFlow<()> {
        while let Some((pattern, rest)) = patterns.split_first() {
            patterns = rest;
            let before = Some(&query.marking[pattern.place]);
            let Some(tokens) = (if pattern.output { (query.after)(pattern.place) } else { before })
            else {
                continue;
            };
            let Span { low, high } = pattern.term.span(&self.net.sorts, &spans);
            let tokens = tokens.entries();
            let tokens = &tokens[tokens.partition_point(|token| token.0 < low)..];
            match &tokens[..tokens.partition_point(|token| token.0 <= high)] {
                [(colour, _)] if self.unify(pattern.term, *colour, &mut spans) => {}
                [] | [_] => return Continue(()),
                _ if !invertible(pattern.term) => {}
                several => {
                    return several.iter().try_for_each(|&(colour, _)| {
                        let mut bound = spans.clone();
                        if !self.unify(pattern.term, colour, &mut bound) {
                            return Continue(());
                        }
                        self.match_patterns(query, rest, bound)
                    });
                }
            }
        }
        self.narrow(query, &mut spans)
    }

    /// Binds what `term = colour` determines; false if that cannot hold.
    fn unify(&self, term: &Expr, colour: Colour, spans: &mut Spans) -> bool {
        let sorts = &self.net.sorts;
        match term {
            Expr::Variable(variable) => {
                let span = std::mem::replace(&mut spans[*variable], Span::point(colour));
                (span.low..=span.high).contains(&colour)
            }
            Expr::Colour(_, constant) => *constant == colour,
            Expr::Tuple(sort, terms) => (terms.iter().zip(sorts.split(*sort, colour)))
                .all(|(term, (_, component))| self.unify(term, component, spans)),
            Expr::Shift(sort, steps, term) => {
                self.unify(term, sorts[*sort].shift(colour, -steps), spans)
            }
            _ => true,
        }
    }

    fn narrow(&self, query: &mut Query, spans: &mut Spans) -> ControlFlow<()> {
        let Some(open) = spans.iter().position(|span| span.as_point().is_none()) else {
            let binding: SmallVec<[Colour; 8]> = spans.iter().map(|span| span.low).collect();
            let allowed = self.net.allows(query.marking, query.transition, &binding);
            return if allowed { (query.visit)(&binding) } else { Continue(()) };
        };
        if self.net.transitions[query.transition].guard.span(&self.net.sorts, spans).high == 0 {
            return Continue(());
        }
        let whole = spans[open];
        for half in whole.halves() {
            spans[open] = half;
            self.narrow(query, spans)?;
        }
        spans[open] = whole;
        Continue(())
    }
}

/// Whether the term's value determines all its variables, so that no two tokens give one binding.
fn invertible(term: &Expr) -> bool {
    match term {
        Expr::Variable(_) | Expr::Colour(..) => true,
        Expr::Tuple(_, terms) => terms.iter().all(invertible),
        Expr::Shift(_, _, term) => invertible(term),
        _ => false,
    }
}
