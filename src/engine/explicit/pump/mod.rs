//! Proves a net unbounded by a self-covering run, and finds the places that grow.
//!
//! The proof is a run M0 ->* M1 ->+ M2 with M2 > M1, whose second part, the pump, can be repeated
//! for ever. Among many independent processes a random run hardly ever covers an earlier marking,
//! since all of them would have to be back where they were. So most walks follow the tokens that
//! they have just made, which moves one process while the others stand still.

mod covering;
#[cfg(test)]
mod tests;

use hashbrown::HashSet;

use self::covering::Run;
use super::machine::Machine;
use super::style::Style;
use super::walk::luby;
use super::witness::steps_of;
use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::logic::sum_in;
use crate::net::{Ending, Leg, Trace};
use crate::question::{Agenda, Answer, Engine, Open, Question, Technique, Value};

const TECHNIQUE: Technique = Technique::SELF_COVERING_RUN;
/// After every step, pumps of up to this length are looked for. Twice as far back is looked half
/// as often, so that a pump of any length is seen when it repeats, for logarithmic work a step.
const SHORT_PUMP: usize = 16;
/// The walks that try for a shorter proof than the first.
const SECOND_TRIES: usize = 256;

pub struct Pumps;

/// The moves of a run, how many they are, and the first step of its pump.
struct Proof {
    moves: Vec<i64>,
    steps: usize,
    start: usize,
}

pub struct PumpSearch {
    run: Run,
    walks: usize,
    /// The places whose growth is still of interest.
    wanted: Vec<bool>,
}

impl Engine for Pumps {
    fn work(&self, agenda: &Agenda, meter: Meter) -> Result<()> {
        let open = agenda.open();
        let Some(bounded) = open.iter().find(|it| matches!(it.question, Question::Bounded)) else {
            return Ok(());
        };
        Machine::new(agenda.net, &agenda.settings.tuning, meter, 4)?.deep(|machine| {
            let mut search = PumpSearch::new(machine);
            let Some(run) = search.find(machine, true, || agenda.is_open(bounded.id))? else {
                return Ok(());
            };
            answer_maxima(agenda, &agenda.open(), &run);
            agenda.answer(bounded.id, Answer::truth(false, TECHNIQUE).with_run(Some(run)));
            loop {
                let mut open = agenda.open();
                search.wanted.fill(false);
                open.retain(|open| search.want(&open.question));
                let is_needed = || open.iter().any(|open| agenda.is_open(open.id));
                let Some(run) = search.find(machine, false, is_needed)? else { return Ok(()) };
                answer_maxima(agenda, &open, &run);
                machine.work.tick(16 * open.len())?;
            }
        })
    }
}

/// A sum that one round of the pump raises has no maximum.
fn answer_maxima(agenda: &Agenda, open: &[Open], run: &Trace) {
    let Some([before, after]) = run.around_pump(agenda.net) else { return };
    for open in open {
        if matches!(&open.question, Question::Maximum(terms) if sum_in(terms, &after) > sum_in(terms, &before))
        {
            agenda.answer(open.id, Answer::new(Value::Infinite, TECHNIQUE));
        }
    }
}

impl PumpSearch {
    pub fn new(machine: &Machine) -> Self {
        Self { run: Run::default(), walks: 0, wanted: vec![true; machine.net.places.len()] }
    }

    /// Returns whether the growth of some place would answer the question.
    fn want(&mut self, question: &Question) -> bool {
        let Question::Maximum(terms) = question else { return false };
        let rising = terms.iter().filter(|term| term.0 > 0 && term.1.is_count());
        rising.map(|term| self.wanted[term.1.place()] = true).count() > 0
    }

    /// Walks until it has a pump that has passed replay, or none is needed any more.
    pub fn find(
        &mut self,
        machine: &mut Machine,
        is_shown: bool,
        is_needed: impl Fn() -> bool,
    ) -> Result<Option<Trace>> {
        let overhead = (machine.rules.len() + self.wanted.len()) as u64 / 4;
        while self.wanted.contains(&true) && is_needed() {
            self.walks += 1;
            let steps = luby(self.walks) * machine.tuning.shortest_walk.max(overhead);
            if let Some(mut proof) = self.walk(machine, steps, usize::MAX)? {
                if is_shown {
                    self.shorten(machine, &mut proof)?;
                }
                return replayed(machine, &proof).map(Some);
            }
        }
        Ok(None)
    }

    fn draw_style(&self, machine: &mut Machine) -> Style {
        let style = match machine.rng.u8(..4) {
            0 => Style::unranked(machine).following(),
            1 => Style::random(machine),
            _ => {
                let wanted = (0..self.wanted.len()).filter(|&place| self.wanted[place]);
                let place = machine.rng.choice(wanted.collect::<Vec<_>>()).unwrap_or(0);
                Style::directed(machine, &vec![(place, 1.0)])
            }
        };
        if machine.rng.u8(..4) > 0 { style.with_newest_tokens() } else { style }
    }

    /// One walk of about so many steps of work, and at most `longest` firings. It goes on for as
    /// long as a counter is on its way to new values.
    fn walk(
        &mut self,
        machine: &mut Machine,
        steps: u64,
        longest: usize,
    ) -> Result<Option<Proof>, Stop> {
        self.run.restart(machine);
        let (mut style, mut end) = (self.draw_style(machine), machine.work.steps() + steps);
        let mut counted = HashSet::new();
        let longest = longest.min(machine.tuning.longest_record / 16);
        let mut stride = || {
            while self.run.len() < longest && machine.work.steps() < end {
                // One search for bindings can outlast the whole walk, and must not.
                machine.work.meter.allow(4 * steps);
                let at = self.run.moves.len();
                if !style.choose(machine, &mut self.run.moves)? {
                    break;
                }
                self.run.fire(machine, at)?;
                if self.run.counted(machine).is_some_and(|value| counted.insert(value)) {
                    end = end.max(machine.work.steps() + steps / 2);
                }
                if let Some(proof) = self.proof(machine)? {
                    return Ok(Some(proof));
                }
            }
            Ok(None)
        };
        let found = stride();
        machine.work.meter.allow_all();
        machine.work.tick(16)?;
        match found {
            Err(Stop::Tokens | Stop::Yield) if !machine.work.meter.is_dismissed() => Ok(None),
            found => found,
        }
    }

    fn proof(&mut self, machine: &mut Machine) -> Result<Option<Proof>, Stop> {
        let steps = self.run.len();
        let start = self.run.pump_start(
            machine,
            SHORT_PUMP << steps.trailing_zeros().min(24),
            &self.wanted,
        )?;
        Ok(start.map(|start| Proof { moves: self.run.moves.clone(), steps, start }))
    }

    /// With bounded work, so the result is not always the shortest. Steps are left out for as long
    /// as a pump remains. That cannot change a binding, so shorter walks are tried too.
    fn shorten(&mut self, machine: &mut Machine, proof: &mut Proof) -> Result<(), Stop> {
        let steps = machine.tuning.shortening_steps;
        self.omit_steps(
            machine,
            proof,
            machine.work.steps() + 8 * steps + 64 * proof.steps as u64,
        )?;
        let end = machine.work.steps() + steps;
        for _ in 0..SECOND_TRIES {
            if proof.steps > 1
                && machine.work.steps() < end
                && let Some(shorter) = self.walk(machine, steps / 16, proof.steps - 1)?
            {
                *proof = shorter;
                self.omit_steps(machine, proof, end)?;
            }
        }
        Ok(())
    }

    fn omit_steps(
        &mut self,
        machine: &mut Machine,
        proof: &mut Proof,
        end: u64,
    ) -> Result<(), Stop> {
        // A move of code stands for what it did in one marking, and cannot be played in another.
        if machine.net.code.is_some() {
            return Ok(());
        }
        self.try_without(machine, proof, |_, _| false)?;
        for transition in 0..machine.rules.len().min(proof.steps) as i64 {
            if machine.work.steps() < end {
                self.try_without(machine, proof, |_, the_move| the_move[0] == transition)?;
            }
        }
        let mut width = proof.steps;
        while width > 1 {
            width = width.div_ceil(2);
            let mut first = 0;
            while first < proof.steps && machine.work.steps() < end {
                if !self
                    .try_without(machine, proof, |at, _| (first..first + width).contains(&at))?
                {
                    first += width;
                }
            }
        }
        Ok(())
    }

    /// Plays the other steps, as far as they can fire. True if that left a shorter proof.
    fn try_without(
        &mut self,
        machine: &mut Machine,
        proof: &mut Proof,
        omit: impl Fn(usize, &[i64]) -> bool,
    ) -> Result<bool, Stop> {
        let (net, mut at, mut shorter) = (machine.net, 0, None);
        let mut marking = net.initial_marking();
        machine.work.tick(marking.iter().map(|tokens| 1 + tokens.entries().len() / 8).sum())?;
        self.run.restart(machine);
        let mut play = || {
            for step in 0..proof.steps {
                let the_move = machine.move_at(&proof.moves, at);
                let (transition, binding) = (the_move[0] as usize, &the_move[1..]);
                at += the_move.len();
                machine.work.tick(24)?;
                if omit(step, the_move)
                    || !net.allows(&marking, transition, binding)
                    || machine.is_preempted(transition)?
                {
                    continue;
                }
                net.fire(&mut marking, transition, binding)?;
                self.run.moves.extend_from_slice(the_move);
                self.run.fire(machine, self.run.moves.len() - the_move.len())?;
                // The pump may begin earlier than it did, so one of its length is looked for too.
                let is_due = self.run.len().is_multiple_of(64)
                    || proof.steps < 2048
                    || step + 1 == proof.steps;
                let window =
                    if is_due { 2 * (proof.steps - proof.start) } else { 0 }.max(SHORT_PUMP);
                if let Some(start) = self.run.pump_start(machine, window, &self.wanted)? {
                    shorter =
                        Some(Proof { moves: self.run.moves.clone(), steps: self.run.len(), start });
                    break;
                }
            }
            Ok(())
        };
        play().or_else(|stop| if stop == Stop::Tokens { Ok(()) } else { Err(stop) })?;
        Ok(shorter.filter(|it| it.steps < proof.steps).map(|it| *proof = it).is_some())
    }
}

fn replayed(machine: &Machine, proof: &Proof) -> Result<Trace> {
    let (net, steps) = (machine.net, steps_of(machine, &proof.moves));
    let mut run = Trace { steps, ending: Ending::Pump(proof.start), ..Trace::default() };
    run.replay(net, |_, _| {}).map_err(Error::internal)?;
    let place = &net.places[run.pumped_places(net)[0]].name;
    let shows = format!(
        "the pump leaves more tokens in `{place}` than it found, and can be repeated for ever"
    );
    run.legs.push(Leg { end: proof.steps, shows });
    Ok(run)
}

/// A pump, if one turns up within so many steps of work.
#[cfg(test)]
pub fn find_pump(net: &crate::net::Net, steps: u64) -> Option<Trace> {
    let meter = Meter::new(&crate::base::budget::Budget::unlimited());
    Machine::new(net, &Default::default(), meter, 0).unwrap().deep(|machine| {
        let mut search = PumpSearch::new(machine);
        while machine.work.steps() < steps {
            let once = std::cell::Cell::new(true);
            if let Some(run) = search.find(machine, true, || once.take()).unwrap() {
                return Some(run);
            }
            machine.work.tick(64).unwrap();
        }
        None
    })
}
