//! Questions on reductions of the net: of the net itself, and of its unfolding.

use super::{Derivation, Prospect, inquiry};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::logic::{Formula, Logic};
use crate::net::{DOT, Net};
use crate::question::{Agenda, Answer, Open, Question, Technique};
use crate::structure::pass::Pass;
use crate::structure::reduce::{Preserved, Reduction};
use crate::structure::unfold::Unfolding;

pub struct Reduced<'a, 'b> {
    agenda: &'a Agenda<'b>,
    unfolding: Option<Unfolding>,
    /// The most nodes that an unfolding was allowed so far.
    limit: usize,
}

impl<'a, 'b> Reduced<'a, 'b> {
    pub fn new(agenda: &'a Agenda<'b>) -> Option<Self> {
        let is_plain = agenda.net.places.iter().all(|place| place.sort == DOT);
        let limit = if is_plain { usize::MAX } else { 0 };
        Reduction::applies_to(agenda.net).then_some(Self { agenda, unfolding: None, limit })
    }
}

impl Derivation for Reduced<'_, '_> {
    fn prepare(&mut self, steps: u64, meter: &mut Meter) -> Result<Prospect, Stop> {
        let tuning = &self.agenda.settings.tuning.linear;
        let most = tuning.unfolded_nodes;
        let limit = usize::try_from(steps / tuning.steps_per_unfolded_node)
            .map_or(most, |limit| limit.min(most));
        if self.unfolding.is_some() || self.limit >= most {
            return Ok(Prospect::Same);
        } else if limit > self.limit {
            self.unfolding = Unfolding::new(self.agenda.net, limit, meter)?.ok();
            self.limit = limit;
        }
        Ok(if self.unfolding.is_some() { Prospect::Better } else { Prospect::Later })
    }

    fn attempt(&self, open: &Open, way: usize, meter: &mut Meter) -> Result<()> {
        let Agenda { net: whole, settings, .. } = self.agenda;
        let tuning = settings.tuning.linear;
        let (unfolding, percent) = match (way, &self.unfolding) {
            (0, _) => (None, tuning.reduced_percent),
            (_, Some(unfolding)) => (Some(unfolding), tuning.unfolded_percent),
            _ => return Ok(()),
        };
        let net = unfolding.map_or(*whole, |unfolding| unfolding.net());
        let question = unfolding
            .map_or(Some(open.question.clone()), |it| inquiry::rewritten(&open.question, it));
        let Some(question) = question else { return Ok(()) };
        let reduction =
            Reduction::new(net, &inquiry::support(net, &question), preserved(&question), meter)?;
        let pays = 100 * nodes(reduction.net()) <= percent * nodes(net);
        let Some(question) = inquiry::rewritten(&question, &reduction).filter(|_| pays) else {
            return Ok(());
        };
        let Answer { value, mut run, .. } =
            inquiry::ask(reduction.net(), &question, open.into(), settings, meter)?;
        let passes = [(&reduction as &dyn Pass, net)].into_iter();
        for (pass, first) in passes.chain(unfolding.map(|it| (it as &dyn Pass, *whole))) {
            run = run.map(|run| pass.lift(first, &run, meter)).transpose()?.flatten();
        }
        let run =
            run.map(|run| inquiry::replayed(whole, &open.question, run, meter)).transpose()?;
        let answer = Answer::new(value, Technique::STRUCTURAL_REDUCTION).with_run(run.flatten());
        self.agenda.answer(open.id, answer);
        Ok(())
    }
}

fn nodes(net: &Net) -> usize {
    net.places.len() + net.transitions.len()
}

/// The least that a reduction must keep for the question.
fn preserved(question: &Question) -> Preserved {
    let mut parts = inquiry::formulas(question).into_iter().flat_map(|formula| formula.parts());
    match question {
        Question::Reachable(goal) if **goal == Formula::Deadlock => Preserved::Deadlock,
        _ if parts.any(|part| matches!(**part, Formula::Next(..) | Formula::Deadlock)) => {
            Preserved::Steps
        }
        Question::Holds(property) if property.logic == Logic::Ltl => Preserved::Runs,
        Question::Holds(_) => Preserved::Branching,
        _ => Preserved::Reachability,
    }
}
