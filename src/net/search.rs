//! Finds the bindings that one marking allows, without trying every combination.
//!
//! Variables are bound by matching arc terms against the tokens that are there, and then by the
//! guard's equations. Those left over are narrowed by halving their range for as long as the guard
//! can still hold. The plain firing rule has the last word on every binding found.

use std::cmp::Reverse;
use std::ops::ControlFlow::{self, Break, Continue};

use smallvec::SmallVec;

use super::firing::Marking;
use super::interval::Interval;
use super::multiset::Multiset;
use super::sort::Colour;
use super::term::{Bag, Comparison, Expr};
use super::{ArcKind, Net, PlaceId, TransitionId};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::stack::with_stack;

type Intervals = SmallVec<[Interval; 8]>;

/// Where a place has more colours than this, it pays to match the emptier places first.
const CROWDED: usize = 8;

/// A term that must equal one of a place's tokens, before the firing or (an output) after it.
#[derive(Clone, Copy)]
struct Pattern<'a> {
    place: PlaceId,
    term: &'a Expr,
    count: u64,
    output: bool,
}

pub struct BindingSearch<'a> {
    net: &'a Net,
    patterns: Vec<Vec<Pattern<'a>>>,
    /// For each transition, the conjuncts `variable = term` of its guard.
    equations: Vec<Vec<(usize, &'a Expr)>>,
    /// The transitions above the lowest priority, the highest first.
    urgent: Vec<TransitionId>,
}

struct Query<'a> {
    marking: &'a Marking,
    transition: TransitionId,
    after: &'a dyn Fn(PlaceId) -> Option<&'a Multiset>,
    visit: &'a mut dyn FnMut(&[Colour]) -> ControlFlow<()>,
    /// Hears of each choice that is tried, and may break the search.
    on_choice: Option<&'a mut dyn FnMut() -> ControlFlow<()>>,
}

impl<'a> Query<'a> {
    fn choose(&mut self) -> ControlFlow<()> {
        self.on_choice.as_mut().map_or(Continue(()), |hear| hear())
    }

    /// `None` where they are not known.
    fn tokens(&self, pattern: &Pattern) -> Option<&'a [(Colour, u64)]> {
        let before = Some(&self.marking[pattern.place]);
        if pattern.output { (self.after)(pattern.place) } else { before }.map(Multiset::entries)
    }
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
                for (count, summand) in bag.summands() {
                    if let Bag::One(term) = summand {
                        patterns.push(Pattern { place: arc.place, term, count, output });
                    }
                }
            }
            patterns.sort_by_cached_key(|it| (it.output, !it.term.variables().is_empty()));
            patterns
        };
        let patterns = net.transitions.iter().map(patterns_of).collect();
        let equations = net.transitions.iter().map(|it| equations(&it.guard)).collect();
        let priority = |id: &TransitionId| net.transitions[*id].priority;
        let lowest = net.transitions.iter().map(|transition| transition.priority).min();
        let mut urgent: Vec<_> =
            (0..net.transitions.len()).filter(|id| Some(priority(id)) > lowest).collect();
        urgent.sort_by_key(|id| Reverse(priority(id)));
        Self { net, patterns, equations, urgent }
    }

    /// Visits each binding that [`Net::allows`], once, until `visit` breaks.
    pub fn for_each(
        &self,
        marking: &Marking,
        transition: TransitionId,
        visit: &mut dyn FnMut(&[Colour]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.answer(&mut Query { marking, transition, after: &|_| None, visit, on_choice: None })
    }

    /// As [`Self::for_each`], at a step for each choice, also for those that lead to no binding.
    pub fn for_each_metered(
        &self,
        marking: &Marking,
        transition: TransitionId,
        meter: &mut Meter,
        visit: &mut dyn FnMut(&[Colour]) -> ControlFlow<()>,
    ) -> Result<(), Stop> {
        self.for_each_towards(marking, transition, &|_| None, meter, visit)
    }

    /// As [`Self::for_each_metered`], but may skip bindings that put a token on a place which
    /// `after`, if it knows that place, does not show there.
    pub fn for_each_towards<'q>(
        &self,
        marking: &'q Marking,
        transition: TransitionId,
        after: &'q dyn Fn(PlaceId) -> Option<&'q Multiset>,
        meter: &mut Meter,
        visit: &mut dyn FnMut(&[Colour]) -> ControlFlow<()>,
    ) -> Result<(), Stop> {
        let mut status = Ok(());
        let choose = &mut || {
            status = meter.spend(1);
            if status.is_ok() { Continue(()) } else { Break(()) }
        };
        let after = &|place| after(place);
        let _ =
            self.answer(&mut Query { marking, transition, after, visit, on_choice: Some(choose) });
        status
    }

    /// Whether some binding is allowed, priorities aside.
    pub fn has_binding(&self, marking: &Marking, transition: TransitionId) -> bool {
        self.for_each(marking, transition, &mut |_| Break(())).is_break()
    }

    /// As [`Self::has_binding`], but `None` if that takes more than so many choices. A guard can
    /// hide any hard problem.
    pub fn has_binding_within(
        &self,
        marking: &Marking,
        transition: TransitionId,
        mut effort: u64,
    ) -> Option<bool> {
        let (after, visit) = (&|_| None, &mut |_: &[Colour]| Break(()));
        let choose = &mut || {
            effort = effort.saturating_sub(1);
            if effort == 0 { Break(()) } else { Continue(()) }
        };
        let found = self
            .answer(&mut Query { marking, transition, after, visit, on_choice: Some(choose) })
            .is_break();
        (effort > 0).then_some(found)
    }

    /// A transition of higher priority that keeps this one from firing.
    pub fn preempted_by(
        &self,
        marking: &Marking,
        transition: TransitionId,
    ) -> Option<TransitionId> {
        self.rivals(transition).iter().copied().find(|&rival| self.has_binding(marking, rival))
    }

    /// The transitions of higher priority than this one.
    pub fn rivals(&self, transition: TransitionId) -> &[TransitionId] {
        let priority = |id: TransitionId| self.net.transitions[id].priority;
        &self.urgent[..self.urgent.partition_point(|&id| priority(id) > priority(transition))]
    }

    fn answer(&self, query: &mut Query) -> ControlFlow<()> {
        if self.net.code.is_some() {
            return self.net.for_each_occurrence(query.marking, query.transition, &mut |found| {
                (query.visit)(found.binding)
            });
        }
        let patterns = &self.patterns[query.transition][..];
        let mut crowded = false;
        for (pattern, tokens) in patterns.iter().filter_map(|it| Some((it, query.tokens(it)?))) {
            if !tokens.iter().any(|token| token.1 >= pattern.count) {
                return Continue(());
            }
            crowded |= tokens.len() > CROWDED;
        }
        let variables = &self.net.transitions[query.transition].variables;
        let intervals: Intervals =
            variables.iter().map(|v| Interval::of(&self.net.sorts[v.sort])).collect();
        if !crowded {
            return self.match_patterns(query, patterns, intervals);
        }
        let mut patterns = SmallVec::<[Pattern; 8]>::from_slice(patterns);
        patterns.sort_by_key(|pattern| query.tokens(pattern).map(<[_]>::len));
        self.match_patterns(query, &patterns, intervals)
    }

    fn match_patterns(
        &self,
        query: &mut Query,
        mut patterns: &[Pattern],
        mut intervals: Intervals,
    ) -> ControlFlow<()> {
        while let Some((pattern, rest)) = patterns.split_first() {
            patterns = rest;
            let Some(tokens) = query.tokens(pattern) else { continue };
            let Interval { low, high } = pattern.term.interval(&self.net.sorts, &intervals);
            let tokens = &tokens[tokens.partition_point(|token| token.0 < low)..];
            match &tokens[..tokens.partition_point(|token| token.0 <= high)] {
                [(colour, _)] if self.unify(pattern.term, *colour, &mut intervals) => {}
                [] | [_] => return Continue(()),
                _ if !invertible(pattern.term) => {}
                _ if !self.guard_can_hold(query, &intervals) => return Continue(()),
                several => {
                    return several.iter().try_for_each(|&(colour, _)| {
                        query.choose()?;
                        let mut bound = intervals.clone();
                        if !self.unify(pattern.term, colour, &mut bound) {
                            return Continue(());
                        }
                        with_stack(|| self.match_patterns(query, rest, bound))
                    });
                }
            }
        }
        for &(variable, term) in &self.equations[query.transition] {
            if intervals[variable].as_point().is_none() {
                let values = term.interval(&self.net.sorts, &intervals);
                let Some(left) = intervals[variable].overlap(values) else { return Continue(()) };
                intervals[variable] = left;
            }
        }
        self.narrow(query, &mut intervals)
    }

    fn guard_can_hold(&self, query: &Query, intervals: &Intervals) -> bool {
        self.net.transitions[query.transition].guard.interval(&self.net.sorts, intervals).high > 0
    }

    /// Binds what `term = colour` determines; false if that cannot hold.
    fn unify(&self, term: &Expr, colour: Colour, intervals: &mut Intervals) -> bool {
        let sorts = &self.net.sorts;
        match term {
            Expr::Variable(variable) => {
                let interval =
                    std::mem::replace(&mut intervals[*variable], Interval::point(colour));
                (interval.low..=interval.high).contains(&colour)
            }
            Expr::Colour(_, constant) => *constant == colour,
            Expr::Tuple(sort, terms) => (terms.iter().zip(sorts.split(*sort, colour)))
                .all(|(term, (_, component))| self.unify(term, component, intervals)),
            Expr::Shift(sort, steps, term) => {
                self.unify(term, sorts[*sort].shift(colour, -steps), intervals)
            }
            _ => true,
        }
    }

    fn narrow(&self, query: &mut Query, intervals: &mut Intervals) -> ControlFlow<()> {
        query.choose()?;
        let Some(open) = intervals.iter().position(|interval| interval.as_point().is_none()) else {
            let binding: SmallVec<[Colour; 8]> =
                intervals.iter().map(|interval| interval.low).collect();
            let allowed = self.net.allows(query.marking, query.transition, &binding);
            return if allowed { (query.visit)(&binding) } else { Continue(()) };
        };
        if !self.guard_can_hold(query, intervals) {
            return Continue(());
        }
        let whole = intervals[open];
        for half in whole.halves() {
            intervals[open] = half;
            with_stack(|| self.narrow(query, intervals))?;
        }
        intervals[open] = whole;
        Continue(())
    }
}

fn equations(guard: &Expr) -> Vec<(usize, &Expr)> {
    let mut equations = Vec::new();
    for conjunct in guard.conjuncts() {
        if let Expr::Compare(Comparison::Equal, left, right) = conjunct
            && let Expr::Variable(variable) = **left
        {
            equations.push((variable, &**right));
        }
    }
    equations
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
