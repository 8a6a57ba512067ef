//! The run behind a local verdict, read off the proofs of its configurations.

use super::memory::{Proof, Status};
use super::program::{Literal, Remark, Term};
use super::search::{Manner, Search};
use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::engine::explicit::quotient::make_real;
use crate::engine::explicit::store::MarkingId;
use crate::logic::{Formula, Property, check_counterexample};
use crate::net::{Ending, Leg, Trace};

/// So many searches try to close a lasso after a bad prefix, each twice as long as the last.
const CLOSING_ATTEMPTS: u32 = 14;

pub enum Evidence {
    /// It has been replayed.
    Run(Trace),
    /// The verdict is about all paths, so no run shows it.
    AllPaths,
    /// The loop among orbits takes too long to close, so the verdict does not count.
    TooLong,
}

impl Search<'_, '_> {
    /// The run that shows the verdict. One that is wanted is made short, and checked in full.
    /// `ltl` is the property as it was asked, if that is one of LTL.
    pub fn evidence(
        &mut self,
        holds: bool,
        is_wanted: bool,
        ltl: Option<&Property>,
    ) -> Result<Evidence> {
        let claim = if holds { self.program.root } else { !self.program.root };
        let Some(mut run) = self.read_run(claim, is_wanted)? else { return Ok(Evidence::AllPaths) };
        if is_wanted {
            self.shorten(claim, &mut run)?;
        }
        if !make_real(self.machine, &mut run)? {
            return Ok(Evidence::TooLong);
        }
        let net = self.machine.net;
        self.machine.work.tick(40 * run.steps.len())?;
        match ltl.filter(|_| is_wanted && run.ending != Ending::Open) {
            Some(property) => check_counterexample(net, property, &run),
            None => run.verify(net).map(drop),
        }
        .map_err(Error::internal)?;
        Ok(Evidence::Run(run))
    }

    /// Forgets the proofs, and looks for others that take ever fewer steps.
    fn shorten(&mut self, claim: Literal, run: &mut Trace) -> Result<(), Stop> {
        let steps = self.machine.tuning.shortening_steps;
        let end = self.machine.work.steps() + 2 * steps;
        for _ in 0..256 {
            if run.steps.len() < 2 || self.machine.work.steps() >= end {
                break;
            }
            self.machine.work.tick(self.memory.statuses.len())?;
            self.memory.statuses.retain(|_, status| matches!(status, Status::False));
            let rng = &mut self.machine.rng;
            let depth = 1 + rng.usize(..run.steps.len()) / rng.usize(1..4);
            let manner = Manner { depth, eagerness: 1, ..Manner::random(rng) };
            let found = match self.attempt_at(MarkingId::INITIAL, claim, manner, steps / 16) {
                Ok(Some(true)) => self.read_run(claim, true)?,
                Ok(_) | Err(Stop::Tokens) => None,
                Err(stop) => return Err(stop),
            };
            let is_better = |new: &Trace| {
                new.steps.len() < run.steps.len()
                    && (new.ending != Ending::Open || run.ending == Ending::Open)
            };
            found.filter(is_better).into_iter().for_each(|shorter| *run = shorter);
        }
        Ok(())
    }

    /// The state whose accepted path supports a claim that is known to hold in the marking.
    fn support(&mut self, marking: MarkingId, claim: Literal) -> Result<Option<usize>, Stop> {
        let operands = match &self.program.terms[claim.term] {
            Term::Accepted(state) if claim.value => return Ok(Some(*state)),
            Term::And(operands) => operands.clone(),
            _ => return Ok(None),
        };
        for operand in operands {
            let part = if claim.value { operand } else { !operand };
            // A fair way on is a part of every goal, but none that a reader asked about.
            if part != self.program.endless
                && self.value(marking, part, 0)? == Some(true)
                && let Some(state) = self.support(marking, part)?
            {
                return Ok(Some(state));
            }
        }
        Ok(None)
    }

    /// `None` if the claim is about all paths. With `closes`, a bad prefix is made a lasso if it can be.
    fn read_run(&mut self, claim: Literal, closes: bool) -> Result<Option<Trace>, Stop> {
        let Some(state) = self.support(MarkingId::INITIAL, claim)? else { return Ok(None) };
        let (net, mut run) = (self.machine.net, Trace::default());
        let (mut at, mut lasting) = ((MarkingId::INITIAL, state as u32), None);
        let say = |formula: &Formula, value| {
            format!("`{}` {}", formula.quoted(net), if value { "holds" } else { "fails" })
        };
        while let Some(&Status::True(proof)) = self.memory.statuses.get(&at) {
            let (marking, state) = (at.0, &self.program.states[at.1 as usize]);
            let number = match proof {
                Proof::Step(arc, target) => {
                    self.append(&mut run, arc.the_move);
                    at = (arc.to, target);
                    continue;
                }
                Proof::Cycle(cycle) => {
                    (run.ending, lasting) = (Ending::Loop(run.steps.len()), state.lasting.clone());
                    self.memory.cycles[cycle as usize]
                        .iter()
                        .for_each(|&it| self.append(&mut run, it));
                    break;
                }
                Proof::Final(number) => number as usize,
            };
            let (mut literal, remark) = state.finals[number].clone();
            let end = run.steps.len();
            match remark {
                Remark::Here(formula, value) => {
                    run.legs.push(Leg { end, shows: format!("{} here", say(&formula, value)) });
                    run.scans = run.scans.or(net.scan.is_some().then(|| run.completed_scans(net)));
                }
                Remark::End => {
                    (run.ending, lasting) = (Ending::Deadlock, state.lasting.clone());
                    literal = self.program.stuck;
                }
                Remark::BadPrefix => {
                    let shows = "whatever follows, the property is violated".into();
                    run.legs.push(Leg { end, shows });
                    if !(closes && self.close(marking)?) {
                        break;
                    }
                    literal = self.program.endless;
                }
                Remark::None => run.ending = Ending::Deadlock,
            }
            let Some(state) = self.support(marking, literal)? else { break };
            at = (marking, state as u32);
        }
        if let Some((formula, value)) = lasting {
            let extent = match run.ending {
                Ending::Deadlock => "all the way into this deadlock",
                _ => "all the way, and on the loop for ever",
            };
            run.legs.push(Leg {
                end: run.steps.len(),
                shows: format!("{} {extent}", say(&formula, value)),
            });
        }
        Ok(Some(run))
    }

    fn append(&self, run: &mut Trace, the_move: u32) {
        run.steps
            .push(self.machine.step(self.machine.move_at(&self.graph.moves, the_move as usize)));
    }

    /// Whether a lasso or a deadlock is found from the marking. An unbounded net may have neither.
    fn close(&mut self, marking: MarkingId) -> Result<bool, Stop> {
        for attempt in 0..CLOSING_ATTEMPTS {
            let manner = Manner { depth: usize::MAX, ..Manner::random(&mut self.machine.rng) };
            match self.attempt_at(marking, self.program.endless, manner, 512 << attempt) {
                Ok(Some(found)) => return Ok(found),
                Ok(None) | Err(Stop::Tokens) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(false)
    }
}
