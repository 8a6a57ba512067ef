//! Runs a transition's plan on a marking, and so finds its bindings.
//!
//! When a guard or an input arc raises an exception, the search goes on with the steps that can
//! still be taken, and the failure counts only if none of them rejects the binding. So it does not
//! depend on the order of the plan, and `[l <> [], hd l = x]` is safe in either order.

use std::ops::ControlFlow::{self, Continue};
use std::sync::Arc;

use super::ml::{Pattern, Value};
use super::palette::Palette;
use super::rule::{Action, Rule, Site, Step};
use super::tokens::{TOO_MANY, Trouble, Valuation};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::stack::with_stack;
use crate::net::{
    self, Code, Flow, MAX_TOKENS, Multiset, Occurrence, PlaceId, TransitionId, Visit,
};

/// So many steps of the ML machine are one step of work.
const STEPS_A_UNIT: u64 = 2;

/// By transition.
#[derive(Debug)]
pub struct Rules(pub Vec<Rule>);

impl Code for Rules {
    fn occurrences(
        &self,
        marking: &[Multiset],
        transition: TransitionId,
        meter: Option<&mut Meter>,
        visit: Visit,
    ) -> Result<ControlFlow<()>, Stop> {
        let rule = &self.0[transition];
        if rule.needed.iter().any(|&place| marking[place].is_empty()) {
            return Ok(Continue(()));
        }
        let count = rule.variables.len() + rule.temporaries;
        let (values, colours) = (vec![Value::UNIT; count], vec![0; rule.variables.len()]);
        let valuation = Valuation { slots: rule.slots, values, colours, ..Valuation::default() };
        let (taken, flows, unknown) = Default::default();
        let mut search = Search {
            rule,
            marking,
            meter,
            visit,
            valuation,
            paid: 0,
            taken,
            flows,
            failure: None,
            unknown,
        };
        search.run(0)
    }

    fn keeps_total(&self, transition: TransitionId, place: PlaceId) -> bool {
        let rule = &self.0[transition];
        let gain = |step: &Step| match &step.action {
            Action::Match(site, _, count) if site.place == place => Some(-i128::from(*count)),
            Action::Take(site, tokens) if site.place == place => {
                tokens.size().map(|it| -i128::from(it))
            }
            Action::Give(site, tokens) if site.place == place => tokens.size().map(i128::from),
            _ => Some(0),
        };
        rule.steps.iter().chain(&rule.effects).map(gain).sum::<Option<i128>>() == Some(0)
    }
}

struct Search<'a, 'm, 'v> {
    rule: &'a Rule,
    marking: &'a [Multiset],
    meter: Option<&'m mut Meter>,
    visit: Visit<'v>,
    valuation: Valuation,
    /// The machine's steps that the meter knows of.
    paid: u64,
    taken: Vec<Flow>,
    /// Room for the sums of what is taken and given.
    flows: [Vec<Flow>; 2],
    /// The first failure on the way here, and the values that failures have left unset.
    failure: Option<String>,
    unknown: Vec<usize>,
}

type Progress = Result<ControlFlow<()>, Stop>;

impl Search<'_, '_, '_> {
    /// Takes the steps from this one on, and leaves all as it was but the values that they set.
    fn run(&mut self, from: usize) -> Progress {
        let (taken, unknown, had_failed) =
            (self.taken.len(), self.unknown.len(), self.failure.is_some());
        let progress = self.advance(from);
        self.taken.truncate(taken);
        self.unknown.truncate(unknown);
        self.failure.take_if(|_| !had_failed);
        self.pay()?;
        progress
    }

    fn pay(&mut self) -> Result<(), Stop> {
        let steps = self.valuation.machine.steps();
        let owed = 1 + (steps - std::mem::replace(&mut self.paid, steps)) / STEPS_A_UNIT;
        self.meter.as_mut().map_or(Ok(()), |meter| meter.spend(owed as usize))
    }

    fn advance(&mut self, from: usize) -> Progress {
        for (at, step) in self.rule.steps.iter().enumerate().skip(from) {
            if step.reads.iter().any(|value| self.unknown.contains(value)) {
                self.unknown.extend(&step.binds);
                continue;
            }
            match &step.action {
                Action::Match(site, pattern, count) => {
                    return self.match_tokens(at, site, pattern, *count);
                }
                Action::Enumerate => return self.enumerate(at),
                _ => match self.perform(step) {
                    Ok(true) => {}
                    Ok(false) | Err(Trouble::Foreign(..)) => return Ok(Continue(())),
                    Err(trouble) => self.fail(step, &trouble),
                },
            }
        }
        Ok(self.finish())
    }

    fn match_tokens(
        &mut self,
        at: usize,
        site: &Site,
        pattern: &Pattern,
        count: net::Tokens,
    ) -> Progress {
        let (rule, step) = (self.rule, &self.rule.steps[at]);
        // A variable of the place's own colour set takes the token's colour as it is.
        let whole = match pattern {
            Pattern::Bind(it)
                if rule
                    .variables
                    .get(*it)
                    .is_some_and(|own| Arc::ptr_eq(&own.1, &site.palette)) =>
            {
                Some(*it)
            }
            _ => None,
        };
        for &(colour, present) in self.marking[site.place].entries() {
            if present < count
                || !pattern.matches(&site.palette.value(colour), &mut self.valuation.values)
            {
                self.pay()?;
                continue;
            }
            let (unknown, had_failed) = (self.unknown.len(), self.failure.is_some());
            match whole {
                Some(variable) => self.valuation.colours[variable] = colour,
                None => match self.number(step) {
                    Err(Trouble::Foreign(..)) => continue,
                    Err(trouble) => self.fail(step, &trouble),
                    Ok(()) => {}
                },
            }
            self.taken.push((site.place, colour, count));
            if with_stack(|| self.run(at + 1))?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            self.taken.pop();
            self.unknown.truncate(unknown);
            self.failure.take_if(|_| !had_failed);
        }
        Ok(Continue(()))
    }

    fn enumerate(&mut self, at: usize) -> Progress {
        let variable = self.rule.steps[at].binds[0];
        let palette = &self.rule.variables[variable].1;
        for colour in (0..palette.count().unwrap_or(0)).map(|rank| palette.nth(rank)) {
            self.valuation.values[variable] = palette.value(colour);
            self.valuation.colours[variable] = colour;
            if with_stack(|| self.run(at + 1))?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(Continue(()))
    }

    /// Finds the colours of the variables that the step has bound.
    fn number(&mut self, step: &Step) -> Result<(), Trouble> {
        for &variable in step.binds.iter().filter(|&&it| it < self.rule.variables.len()) {
            let value = self.valuation.values[variable].clone();
            self.valuation.machine.begin();
            self.valuation.colours[variable] =
                self.valuation.colour(&self.rule.variables[variable].1, &value)?;
        }
        Ok(())
    }

    /// A step that has one outcome at most. False if it rejects the binding.
    fn perform(&mut self, step: &Step) -> Result<bool, Trouble> {
        let valuation = &mut self.valuation;
        Ok(match &step.action {
            Action::Take(Site { place, palette }, tokens) => {
                let (present, mut enough) = (&self.marking[*place], true);
                tokens.for_each(palette, valuation, 1, &mut |colour, count| {
                    enough &= present.count(colour) >= count;
                    self.taken.push((*place, colour, count));
                })?;
                enough
            }
            Action::Give(Site { place, palette }, tokens) => {
                let given = &mut self.flows[1];
                tokens.for_each(palette, valuation, 1, &mut |colour, n| {
                    given.push((*place, colour, n))
                })?;
                true
            }
            Action::Test(term) => match valuation.evaluate(term)? {
                list @ Value::List(_) => list.items().all(Value::is_true),
                truth => truth.is_true(),
            },
            Action::Solve(pattern, term) | Action::Compute(pattern, term) => {
                pattern.matches(&valuation.evaluate(term)?, &mut valuation.values)
                    && self.number(step).map(|()| true)?
            }
            Action::Match(..) | Action::Enumerate => unreachable!("these steps branch"),
        })
    }

    fn fail(&mut self, step: &Step, trouble: &Trouble) {
        self.unknown.extend(&step.binds);
        self.failure.get_or_insert_with(|| {
            let variables =
                step.reads.iter().filter_map(|&at| Some((self.rule.variables.get(at)?, at)));
            let shown = |((name, palette), at): (&(String, Arc<Palette>), usize)| {
                format!("{name} = {}", palette.set.show(&self.valuation.values[at]))
            };
            let values: Vec<_> = variables.map(shown).collect();
            let with = if values.is_empty() { "" } else { ", with " };
            format!("{}{with}{}: {trouble}", step.origin, values.join(", "))
        });
    }

    fn finish(&mut self) -> ControlFlow<()> {
        self.flows[0].clone_from(&self.taken);
        add_up(&mut self.flows[0]);
        if self.flows[0].iter().any(|&(place, colour, n)| self.marking[place].count(colour) < n) {
            return Continue(());
        }
        self.flows[1].clear();
        for step in &self.rule.effects {
            if self.failure.is_none()
                && let Err(trouble) = self.perform(step)
            {
                self.fail(step, &trouble);
            }
        }
        add_up(&mut self.flows[1]);
        if let Some(last) =
            self.rule.effects.last().filter(|_| self.flows[1].iter().any(|it| it.2 > MAX_TOKENS))
        {
            self.fail(last, &TOO_MANY.into());
        }
        let ([taken, given], failure) = (&self.flows, self.failure.as_deref());
        (self.visit)(&Occurrence { binding: &self.valuation.colours, taken, given, failure })
    }
}

fn add_up(flows: &mut Vec<Flow>) {
    flows.sort_unstable();
    flows.dedup_by(|next, kept| {
        let same = (next.0, next.1) == (kept.0, kept.1);
        kept.2 = kept.2.saturating_add(if same { next.2 } else { 0 });
        same
    });
}
