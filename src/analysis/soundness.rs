//! The soundness of a workflow: the option to complete, proper completion, and no dead transition.
//!
//! Its questions share a ledger with those of the standard report, which gives the third condition.

use std::sync::Arc;

use super::context::{Analysis, Context, Effort};
use super::findings::{Finding, Origin, Soundness, Verdict};
use super::workflow::Workflow;
use crate::base::error::Result;
use crate::logic::{Explanation, Formula, Paths, Property};
use crate::net::{Ending, Leg, Trace};
use crate::question::{Answer, Ledger, Need, Question, QuestionId, Technique, Value};

/// Indices into [`Soundness::conditions`], and into the questions.
const OPTION: usize = 0;
const PROPER: usize = 1;
/// The question whether a case can get stuck before its end.
const STUCK: usize = 2;

pub(super) struct Judge<'a> {
    context: Context<'a>,
    found: Soundness,
    properties: [Property; 3],
    questions: [QuestionId; 3],
    /// The runs that came with the answers, or that other answers imply.
    runs: [Option<Trace>; 3],
}

impl<'a> Judge<'a> {
    pub fn new(
        context: Context<'a>,
        workflow: &Workflow,
        effort: Effort,
        ledger: &mut Ledger,
    ) -> Self {
        let always =
            |name, what: Formula| Property::new(name, Formula::Globally(Paths::All, what.into()));
        let ended = workflow.has_ended();
        let properties = [
            always("option_to_complete", Formula::Finally(Paths::Some, ended.clone())),
            always("proper_completion", Formula::Implies(workflow.has_arrived(), ended.clone())),
            always("never_stuck", Formula::Implies(Arc::new(Formula::Deadlock), ended)),
        ];
        let ask =
            |it: &Property| ledger.pose(Question::Holds(it.clone()), Need::Required, effort.traces);
        let questions = properties.each_ref().map(ask);
        let statements = [
            "every case must be able to come to its end",
            "a case that ends must leave no token behind",
        ];
        let open = |at: usize| Verdict::open(&properties[at].name, statements[at], Origin::Survey);
        let (workflow, conditions) = (workflow.clone(), [OPTION, PROPER].map(open));
        let found = Soundness { workflow, conditions, gets_stuck: None };
        let judge = Self { context, found, properties, questions, runs: Default::default() };
        judge.report();
        judge
    }

    fn report(&self) {
        self.context.report(Finding::Soundness(Box::new(self.found.clone())));
    }

    /// Is given every answer of the ledger. A failure often shows that a case cannot end, which a
    /// search alone may never find on an unbounded net.
    pub fn hear(&mut self, ledger: &mut Ledger, id: QuestionId, answer: &Answer) {
        let &Value::Truth(holds) = &answer.value else { return };
        let own = self.questions.iter().position(|&question| question == id);
        let dooms = match own {
            Some(STUCK) => {
                self.found.gets_stuck = Some(!holds);
                true
            }
            Some(at) => {
                self.conclude(at, holds, answer.technique);
                at == PROPER && self.found.workflow.keeps_surplus(self.context.net)
            }
            None if matches!(ledger.question(id), Question::Bounded) => {
                self.found.workflow.keeps_surplus(self.context.net)
            }
            None => return,
        };
        if let Some(at) = own {
            self.runs[at] = answer.run.clone().or(self.runs[at].take());
        }
        if dooms && !holds && self.found.conditions[OPTION].holds.is_none() {
            ledger.withdraw(self.questions[OPTION]);
            self.conclude(OPTION, false, answer.technique);
            self.runs[OPTION].clone_from(&answer.run);
        }
        self.report();
    }

    fn conclude(&mut self, at: usize, holds: bool, technique: Technique) {
        let condition = &mut self.found.conditions[at];
        (condition.holds, condition.technique) = (Some(holds), Some(technique));
    }

    /// Reports a run for each condition that fails: a shortest one, given a diagram and time.
    pub fn explain(mut self, analysis: &mut Analysis, has_time: bool) -> Result<()> {
        for (at, shows) in [
            (OPTION, "from here, the case can never end"),
            (PROPER, "the case has ended, with tokens left over"),
        ] {
            if self.found.conditions[at].holds != Some(false) {
                continue;
            }
            // A run that gets stuck is easier to understand than one that is merely doomed.
            let by = if at == OPTION && self.found.gets_stuck == Some(true) { STUCK } else { at };
            let found = match analysis.portfolio.diagram().filter(|_| has_time) {
                Some(diagram) => Some(diagram.explain(&self.properties[by])?),
                None => (self.runs[by].take().or(self.runs[at].take()).map(Explanation::Run))
                    .or_else(|| analysis.at_a_glance(&self.properties[by], false)),
            };
            if let Some(Explanation::Run(mut run)) = found {
                // The formulas list every place, so what they say of the run would help nobody.
                let is_pump = matches!(run.ending, Ending::Pump(_));
                let shows =
                    if is_pump { "more tokens than the case can ever get rid of" } else { shows };
                run.legs = vec![Leg { end: run.steps.len(), shows: shows.into() }];
                self.found.conditions[at].explanation = Some(Explanation::Run(run));
                self.report();
            }
        }
        Ok(())
    }
}
