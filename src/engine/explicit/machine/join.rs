//! Runs a plan: finds the bindings of one transition from the tokens that are there.

use fastrand::Rng;

use super::orbits::Orbits;
use super::plan::{Match, Op};
use super::rule::Rule;
use super::tokens::{Slot, Tokens};
use super::{Choice, Work};
use crate::base::budget::Stop;
use crate::net::{Colour, Interval, Net};

/// Why a search ends before it has tried everything.
pub enum Halt {
    Enough,
    /// A group of variables has no solution, so there is no binding.
    Hopeless,
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// Room that every search needs, kept between them.
#[derive(Default)]
pub struct Scratch {
    pub binding: Vec<Colour>,
    /// For each pattern that has been matched, its slot.
    pub slots: Vec<Slot>,
}

pub struct Join<'j, 'a> {
    pub net: &'j Net,
    pub rule: &'j Rule<'a>,
    pub ops: &'j [Op<'a>],
    pub domains: &'j [Interval],
    pub cursors: &'j mut [i64],
    pub tokens: &'j Tokens,
    pub scratch: &'j mut Scratch,
    pub work: &'j mut Work,
    pub rng: &'j mut Rng,
    pub choice: Choice,
    pub listed_values: i64,
    /// Gets the transition and then the binding, for each one found.
    pub moves: &'j mut Vec<i64>,
    /// If it is set, one binding stands for several, and the list gets for how many.
    pub orbits: Option<(&'j mut Orbits, &'j mut Vec<u128>)>,
    pub weight: u128,
    pub transition: i64,
    pub found: usize,
    pub limit: usize,
}

impl Join<'_, '_> {
    pub fn run(&mut self, mut at: usize) -> Result<(), Halt> {
        let sorts = &self.net.sorts;
        while let Some(op) = self.ops.get(at) {
            let binding = &self.scratch.binding;
            let passes = match op {
                Op::Match(op) => return self.match_tokens(at, op),
                Op::Range { variable, conjuncts } => return self.range(at, *variable, conjuncts),
                Op::Representative(variable) if self.orbits.is_some() => {
                    return self.represent(at, *variable);
                }
                Op::Representative(_) => true,
                Op::Independent => {
                    let before = self.found;
                    self.run(at + 1)?;
                    return if self.found == before { Err(Halt::Hopeless) } else { Ok(()) };
                }
                Op::Lookup { pattern, earlier } => {
                    let wanted = &self.rule.patterns[*pattern];
                    let slot = self.tokens.find(wanted.place, wanted.colour(sorts, binding));
                    slot.is_some_and(|slot| self.reserve(*pattern, slot, earlier))
                }
                Op::Assign { variable, term } => self.bind(*variable, term.value(sorts, binding)),
                Op::Guard(conjunct) => {
                    let (holds, ticks) = self.rule.conjuncts[*conjunct].holds(sorts, binding);
                    self.work.owe(ticks);
                    holds
                }
                Op::Audit(audit) => {
                    let (passes, colours) =
                        self.rule.audits[*audit].passes(self.net, self.tokens, binding);
                    self.work.tick(16 + 6 * colours)?;
                    passes
                }
            };
            self.work.tick(2)?;
            if !passes {
                return Ok(());
            }
            at += 1;
        }
        self.moves.push(self.transition);
        self.moves.extend_from_slice(&self.scratch.binding);
        self.orbits.iter_mut().for_each(|(_, weights)| weights.push(self.weight));
        self.found += 1;
        if self.found >= self.limit { Err(Halt::Enough) } else { Ok(()) }
    }

    fn represent(&mut self, at: usize, variable: usize) -> Result<(), Halt> {
        let Some((orbits, _)) = &mut self.orbits else { return self.run(at + 1) };
        let sort = self.net.transitions[self.transition as usize].variables[variable].sort;
        let (mut taken, before) = (smallvec::SmallVec::new(), self.weight);
        let ended =
            match orbits.admit(&self.net.sorts, sort, self.scratch.binding[variable], &mut taken) {
                0 => self.work.tick(2).map_err(Halt::from),
                weight => {
                    before.checked_mul(weight).ok_or(Stop::Tokens.into()).and_then(|weight| {
                        self.weight = weight;
                        self.run(at + 1)
                    })
                }
            };
        self.weight = before;
        self.orbits.iter_mut().for_each(|(orbits, _)| orbits.release(&taken));
        ended
    }

    #[inline]
    fn bind(&mut self, variable: usize, value: Colour) -> bool {
        self.scratch.binding[variable] = value;
        (self.domains[variable].low..=self.domains[variable].high).contains(&value)
    }

    /// Whether the slot has the pattern's tokens, beside those of the earlier patterns.
    #[inline]
    fn reserve(&mut self, pattern: usize, slot: Slot, earlier: &[usize]) -> bool {
        let (patterns, slots) = (&self.rule.patterns, &mut self.scratch.slots);
        slots[pattern] = slot;
        let rivals = earlier.iter().filter(|&&it| slots[it] == slot).map(|&it| patterns[it].count);
        self.tokens.counts[slot.index()]
            >= rivals.fold(patterns[pattern].count, u64::saturating_add)
    }

    /// Whether an operation begins at random, and not where it last succeeded.
    #[inline]
    fn strays(&mut self) -> bool {
        self.choice.stray > 0 && self.rng.u16(..u16::MAX) < self.choice.stray
    }

    fn match_tokens(&mut self, at: usize, op: &Match) -> Result<(), Halt> {
        let (sorts, tokens, pattern) =
            (&self.net.sorts, self.tokens, &self.rule.patterns[op.pattern]);
        let slots = match &op.index {
            Some((index, key)) => {
                tokens.places[pattern.place].bucket(*index, key.rank(sorts, &self.scratch.binding))
            }
            None => &tokens.places[pattern.place].present,
        };
        let mut position = match slots.len() {
            0 | 1 => 0,
            len if self.strays() => self.rng.usize(..len),
            len if self.choice.newest => len - 1,
            len => (self.cursors[at] as usize).min(len - 1),
        };
        let is_whole = pattern.parts.len() == 1;
        for _ in 0..slots.len() {
            let slot = slots[position];
            let rank = tokens.slots[slot.index()].colour - pattern.first;
            let rank_of = |part: &super::rule::Part| match is_whole {
                true => rank,
                false => part.component.rank_in(rank),
            };
            self.work.tick(pattern.parts.len())?;
            let matches = op.binds.iter().all(|part| {
                let (variable, steps) = part.variable.expect("only variables are bound");
                let own = match steps {
                    0 => rank_of(part),
                    _ => (rank_of(part) - steps).rem_euclid(part.component.size),
                };
                self.bind(variable, part.first + own)
            }) && op
                .checks
                .iter()
                .all(|part| part.rank(sorts, &self.scratch.binding) == rank_of(part));
            if matches && self.reserve(op.pattern, slot, &op.earlier) {
                self.run(at + 1).inspect_err(|_| self.cursors[at] = position as i64)?;
            }
            position = position.checked_sub(1).unwrap_or(slots.len() - 1);
        }
        Ok(())
    }

    fn range(&mut self, at: usize, variable: usize, conjuncts: &[usize]) -> Result<(), Halt> {
        let whole @ Interval { low, high } = self.domains[variable];
        let first = match self.strays() {
            // Programs compare their inputs with limits, so the ends of a wide range matter.
            true if high - low > 64 && self.rng.u8(..4) == 0 => [low, high, 0][self.rng.usize(..3)],
            true => self.rng.i64(low..=high),
            false => self.cursors[at],
        };
        let first = first.clamp(low, high);
        if conjuncts.is_empty() || high - low < self.listed_values {
            return self.try_values(at, variable, whole, first);
        }
        let is_open = |op: &Op, of: usize| match op {
            Op::Assign { variable, .. } | Op::Range { variable, .. } => *variable == of,
            Op::Match(op) => op.binds.iter().any(|part| part.variable.is_some_and(|it| it.0 == of)),
            _ => false,
        };
        let group = self.ops[at..].iter().take_while(|op| !matches!(op, Op::Independent));
        let intervals = self.scratch.binding.iter().enumerate().map(|(of, &value)| {
            let is_open = group.clone().any(|op| is_open(op, of));
            if is_open { self.domains[of] } else { Interval::point(value) }
        });
        let mut intervals: Vec<_> = intervals.collect();
        self.work.tick(8 + intervals.len())?;
        self.halve(at, variable, conjuncts, &mut intervals, first)
    }

    fn try_values(
        &mut self,
        at: usize,
        variable: usize,
        of: Interval,
        first: i64,
    ) -> Result<(), Halt> {
        for value in (first..=of.high).chain(of.low..first) {
            self.scratch.binding[variable] = value;
            self.work.tick(1)?;
            self.run(at + 1).inspect_err(|_| self.cursors[at] = value)?;
        }
        Ok(())
    }

    /// Leaves out the halves in which interval arithmetic shows the guard to be false.
    fn halve(
        &mut self,
        at: usize,
        variable: usize,
        conjuncts: &[usize],
        intervals: &mut [Interval],
        first: i64,
    ) -> Result<(), Halt> {
        let whole = intervals[variable];
        let mut limits = conjuncts.iter().map(|&it| &self.rule.conjuncts[it]);
        self.work.tick(limits.clone().map(|it| 4 + 6 * it.cost).sum())?;
        if limits.any(|it| it.term.interval(&self.net.sorts, intervals).high == 0) {
            return Ok(());
        }
        if whole.high - whole.low < self.listed_values {
            return self.try_values(at, variable, whole, first.clamp(whole.low, whole.high));
        }
        let mut halves = whole.halves();
        if first > halves[0].high {
            halves.reverse();
        }
        for half in halves {
            intervals[variable] = half;
            self.halve(at, variable, conjuncts, intervals, first)?;
        }
        Ok(())
    }
}
