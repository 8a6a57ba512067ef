//! Random walks from the initial marking. Each aims at one question, and watches all.

use super::goals::Goals;
use super::heuristic::{self, Wishes};
use super::machine::Machine;
use super::style::Style;
use super::witness::Replay;
use crate::base::error::{Error, ErrorKind, Result};
use crate::question::{Agenda, Open, QuestionId, Technique};

pub struct Walker<'a> {
    goals: Goals,
    replay: Replay<'a>,
    moves: Vec<i64>,
    walks: usize,
    /// The work of preparing the last walk. A walk is many times as long, or it would not pay.
    overhead: u64,
}

/// What a walk aims at, as an index into the goals or the peaks.
#[derive(Clone, Copy)]
enum Aim {
    Goal(usize),
    Peak(usize),
}

impl<'a> Walker<'a> {
    pub fn new(replay: Replay<'a>) -> Self {
        Self { goals: Goals::default(), replay, moves: Vec::new(), walks: 0, overhead: 0 }
    }

    /// Walks for about so many steps of work, with these questions in view. Ends early once so many
    /// of them are answered that a smaller circuit would pay.
    pub fn run(
        &mut self,
        agenda: &Agenda,
        machine: &mut Machine,
        open: &[Open],
        steps: u64,
    ) -> Result<()> {
        self.goals = Goals::new(machine, open.iter().cloned());
        self.goals.peaks.iter_mut().for_each(|peak| peak.best = agenda.range(peak.open.id).0);
        let (end, version) = (machine.work.steps().saturating_add(steps), agenda.version());
        let goals = self.goals.goals.iter().enumerate();
        // Subformulas are aimed at only when no verdict is, since they decide nothing.
        let any_decisive = self.goals.goals.iter().any(|goal| goal.open.decisive);
        let goals =
            goals.filter(|(_, goal)| goal.open.decisive == any_decisive).map(|it| Aim::Goal(it.0));
        let mut aims: Vec<_> = goals.chain((0..self.goals.peaks.len()).map(Aim::Peak)).collect();
        let enough = aims.len() / 2;
        while aims.len() > enough && machine.work.steps() < end && agenda.version() == version {
            let at = machine.rng.usize(..aims.len());
            if agenda.is_open(self.question(aims[at])) {
                self.walk(agenda, machine, aims[at])?;
            } else {
                aims.swap_remove(at);
            }
        }
        Ok(())
    }

    fn question(&self, aim: Aim) -> QuestionId {
        match aim {
            Aim::Goal(at) => self.goals.goals[at].open.id,
            Aim::Peak(at) => self.goals.peaks[at].open.id,
        }
    }

    /// Lower is nearer.
    fn distance(&self, machine: &mut Machine, aim: Aim) -> i128 {
        let circuit = &self.goals.circuit;
        match aim {
            Aim::Goal(at) => {
                heuristic::distance(circuit, machine, self.goals.goals[at].gate, true).into()
            }
            Aim::Peak(at) => circuit.sums[self.goals.peaks[at].sum].value.saturating_neg(),
        }
    }

    fn draw_style(
        &mut self,
        agenda: &Agenda,
        machine: &mut Machine,
        aim: Aim,
    ) -> (Style, Technique) {
        let mut style = if machine.rng.u8(..5) < 2 {
            Style::random(machine)
        } else {
            let mut wishes = Wishes::new();
            match aim {
                Aim::Goal(at) => {
                    wishes = heuristic::wishes(
                        &self.goals.circuit,
                        machine,
                        self.goals.goals[at].gate,
                        true,
                    );
                }
                Aim::Peak(at) => {
                    heuristic::wish_for_sum(&self.goals.peaks[at].terms, 1.0, &mut wishes)
                }
            }
            Style::directed(machine, &wishes)
        };
        let hints = agenda.hints(self.question(aim));
        let Some(counts) = machine.rng.choice(&hints).filter(|_| machine.rng.u8(..5) < 2) else {
            return (style, Technique::RANDOM_WALK);
        };
        style = style.with_quota(machine, counts);
        (style, Technique::PARIKH_WALK)
    }

    fn walk(&mut self, agenda: &Agenda, machine: &mut Machine, aim: Aim) -> Result<()> {
        self.walks += 1;
        self.moves.clear();
        self.replay.restart();
        let steps = luby(self.walks) * machine.tuning.shortest_walk.max(2 * self.overhead);
        let mut technique = Technique::RANDOM_WALK;
        let ended = (|| {
            let start = machine.work.steps();
            machine.reset();
            self.goals.circuit.restart(machine)?;
            let mut style;
            (style, technique) = self.draw_style(agenda, machine, aim);
            machine.work.tick(0)?;
            self.overhead = machine.work.steps() - start;
            self.stride(agenda, machine, &mut style, (aim, technique), steps)
        })();
        if let Some(error) = ended.err().filter(|error| !is_dead_end(error)) {
            return Err(error);
        }
        self.report_peaks(agenda, machine, technique)
    }

    /// Goes on beyond its steps for as long as it keeps getting nearer to its aim.
    fn stride(
        &mut self,
        agenda: &Agenda,
        machine: &mut Machine,
        style: &mut Style,
        (aim, technique): (Aim, Technique),
        steps: u64,
    ) -> Result<()> {
        let start = machine.work.steps();
        let (mut end, mut next_look, mut nearest) = (start + steps, start, i128::MAX);
        loop {
            self.goals.look(machine, self.moves.len())?;
            while let Some(at) = self.goals.met.pop() {
                let goal = &self.goals.goals[at];
                let question = (&goal.open, &goal.formula);
                self.replay.report(agenda, machine, question, &self.moves, technique)?;
            }
            let now = machine.work.steps();
            if now >= next_look {
                let distance = self.distance(machine, aim);
                if distance < nearest {
                    (nearest, end) = (distance, end.max(now + (now - start) / 2));
                }
                next_look = now + 16 + 8 * (machine.work.steps() - now) + (now - start) / 32;
                if now >= end || self.has_arrived(agenda, aim) {
                    return Ok(());
                }
            }
            let at = self.moves.len();
            if at > machine.tuning.longest_record || !style.choose(machine, &mut self.moves)? {
                return Ok(());
            }
            machine.fire(&self.moves[at..])?;
            machine.commit();
        }
    }

    fn has_arrived(&self, agenda: &Agenda, aim: Aim) -> bool {
        !agenda.is_open(self.question(aim))
            || matches!(aim, Aim::Peak(at)
                if agenda.range(self.question(aim)).1 == Some(self.goals.peaks[at].best))
    }

    fn report_peaks(
        &mut self,
        agenda: &Agenda,
        machine: &mut Machine,
        technique: Technique,
    ) -> Result<()> {
        let mut risen = std::mem::take(&mut self.goals.risen);
        risen.sort_by_key(|&at| self.goals.peaks[at].found_at);
        self.replay.restart();
        for at in risen {
            let peak = &mut self.goals.peaks[at];
            let Some(end) = peak.found_at.take().filter(|_| agenda.is_open(peak.open.id)) else {
                continue;
            };
            let value = self.replay.sum_after(machine, &self.moves[..end], &peak.terms)?;
            agenda.reach(peak.open.id, value, technique);
        }
        Ok(())
    }
}

/// Whether a failure ends only the run at hand: it has too many tokens, or its code fails.
pub fn is_dead_end(error: &Error) -> bool {
    error.kind() == ErrorKind::TooManyTokens
}

/// 1, 1, 2, 1, 1, 2, 4, ...: within a logarithm of the best fixed length, whatever that is (Luby,
/// Sinclair and Zuckerman, 1993).
pub fn luby(round: usize) -> u64 {
    let half = 1 << round.ilog2();
    if round == 2 * half - 1 { half as u64 } else { luby(round + 1 - half) }
}
