//! The books of an agenda: each question with what is known of it.
//!
//! A property brings auxiliary questions with it: for each state subformula, whether it can be true
//! and whether it can be false. An engine that knows only reachability thus helps with CTL and LTL
//! too, since every "no" makes a subformula constant.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use hashbrown::HashMap;

use super::answer::{Answer, Technique, Value};
use super::residual::Knowledge;
use super::{Fact, FiringCounts, Question, QuestionId};
use crate::base::error::Error;
use crate::base::settings::Settings;
use crate::logic::{Automaton, Formula, Logic, Property, address, sum_in};
use crate::net::{Leg, Net, Trace};

/// How much depends on a question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// The work goes on until it is answered.
    Required,
    /// The asker hears its answer, but does not wait for it.
    Optional,
    /// It came with a property, and only simplifies that.
    Auxiliary,
    Withdrawn,
}

pub(super) struct Entry {
    /// As engines are shown it.
    pub question: Question,
    pub need: Need,
    pub wants_run: bool,
    pub value: Option<Value>,
    /// For a maximum: a value that is reached, with the technique, and one that is not exceeded.
    pub reached: Option<(i128, Technique)>,
    pub ceiling: Option<i128>,
    pub hints: Vec<FiringCounts>,
    /// For a property: how it was asked, and for one of LTL the automaton of its violations.
    pub original: Option<Property>,
    pub automaton: Option<Arc<Automaton>>,
    /// For a property: its goals alone will decide it.
    pub is_reachability: bool,
    /// For an auxiliary question: its formula, without the demand for an observed marking.
    subformula: Option<Arc<Formula>>,
    /// For a property: its auxiliary questions, and those of them whose "yes" would decide a part.
    helpers: Vec<QuestionId>,
    goals: Vec<QuestionId>,
    /// For an auxiliary question: how many open properties have it as a helper, and as a goal.
    pub users: usize,
    pub pursuers: usize,
    /// An auxiliary question that a marking is said to satisfy, although no run has been replayed.
    pub sighted: bool,
}

pub struct Ledger<'a> {
    pub net: &'a Arc<Net>,
    pub(super) settings: &'a Settings,
    knowledge: Knowledge<'a>,
    pub(super) entries: Vec<Entry>,
    /// The properties that may still be open.
    properties: Vec<QuestionId>,
    /// By the address of its canonical formula.
    auxiliary: HashMap<usize, QuestionId>,
    pub(super) required: usize,
    /// Answers that the asker has not heard yet.
    pub(super) unheard: VecDeque<(QuestionId, Answer)>,
    /// Goes up whenever an engine may have something new to do.
    pub(super) version: u64,
    pub(super) patience: Option<Duration>,
    pub(super) contradiction: Option<Error>,
}

impl Entry {
    fn new(question: Question, need: Need, wants_run: bool) -> Self {
        Self {
            question,
            need,
            wants_run,
            value: None,
            reached: None,
            ceiling: None,
            hints: Vec::new(),
            original: None,
            automaton: None,
            is_reachability: false,
            subformula: None,
            helpers: Vec::new(),
            goals: Vec::new(),
            users: 0,
            pursuers: 0,
            sighted: false,
        }
    }

    pub fn is_open(&self) -> bool {
        self.value.is_none()
            && match self.need {
                Need::Required | Need::Optional => true,
                Need::Auxiliary => self.pursuers > 0 || (self.users > 0 && !self.sighted),
                Need::Withdrawn => false,
            }
    }
}

impl<'a> Ledger<'a> {
    pub fn new(net: &'a Arc<Net>, settings: &'a Settings) -> Self {
        Self {
            net,
            settings,
            knowledge: Knowledge::new(net),
            entries: Vec::new(),
            properties: Vec::new(),
            auxiliary: HashMap::new(),
            required: 0,
            unheard: VecDeque::new(),
            version: 0,
            patience: None,
            contradiction: None,
        }
    }

    /// Asks a question that is required, and whose answer needs no run.
    pub fn ask(&mut self, question: Question) -> QuestionId {
        self.pose(question, Need::Required, false)
    }

    /// Asks a question. What the initial marking tells of it is entered at once.
    pub fn pose(&mut self, question: Question, need: Need, wants_run: bool) -> QuestionId {
        let id = QuestionId(self.entries.len());
        self.entries.push(Entry::new(question.clone(), need, wants_run));
        self.required += usize::from(need == Need::Required);
        self.version += 1;
        match question {
            Question::Holds(property) => {
                self.entries[id.0].original = Some(property);
                self.properties.push(id);
                self.simplify(id, Technique::INITIAL_MARKING, None);
            }
            Question::Reachable(goal) if self.knowledge.evaluate(&goal) == Some(true) => {
                let run = wants_run.then(|| Trace { shortest: true, ..Trace::default() });
                self.answer(id, Answer::truth(true, Technique::INITIAL_MARKING).with_run(run));
            }
            Question::Reachable(goal) if *goal == Formula::Or(Vec::new()) => {
                self.answer(id, Answer::truth(false, Technique::INITIAL_MARKING));
            }
            Question::Maximum(terms) => {
                let counts_down = terms.iter().all(|term| term.0 <= 0 && term.1.is_count());
                self.entries[id.0].ceiling = counts_down.then_some(0);
                let start = sum_in(&terms, &self.knowledge.initial);
                self.reach(id, start, Technique::INITIAL_MARKING);
            }
            _ => {}
        }
        id
    }

    /// The asker no longer cares for the answer.
    pub fn withdraw(&mut self, id: QuestionId) {
        if self.entries[id.0].is_open() {
            self.close(id);
            self.entries[id.0].need = Need::Withdrawn;
        }
    }

    /// Ends the work: all that is open is withdrawn.
    pub fn withdraw_all(&mut self) {
        self.ids().for_each(|id| self.withdraw(id));
        self.unheard.clear();
    }

    /// Ends the work after this time, whatever is still open then.
    pub fn give_up_in(&mut self, time: Duration) {
        self.patience = Some(self.patience.map_or(time, |earlier| earlier.min(time)));
    }

    pub fn ids(&self) -> impl Iterator<Item = QuestionId> + use<> {
        (0..self.entries.len()).map(QuestionId)
    }

    pub fn question(&self, id: QuestionId) -> &Question {
        &self.entries[id.0].question
    }

    pub fn starts_in_deadlock(&self) -> Option<bool> {
        self.knowledge.evaluate(&Formula::Deadlock)
    }

    fn close(&mut self, id: QuestionId) {
        self.required -= usize::from(self.entries[id.0].need == Need::Required);
        self.assign_helpers(id, Vec::new(), Vec::new());
    }

    /// Enters an answer. A second one only has to agree with the first.
    pub fn answer(&mut self, id: QuestionId, answer: Answer) {
        let entry = &mut self.entries[id.0];
        let refutes_sighting = entry.sighted && !answer.is_true();
        if refutes_sighting || entry.value.as_ref().is_some_and(|v| !v.agrees_with(&answer.value)) {
            return self.contradict(id, answer.technique);
        }
        if entry.value.is_some() || entry.need == Need::Withdrawn {
            return;
        }
        entry.value = Some(answer.value.clone());
        let subformula = entry.subformula.clone();
        self.close(id);
        match subformula {
            None => self.unheard.push_back((id, answer)),
            Some(goal) if answer.is_true() => {
                self.knowledge.witness(&goal);
                let run = answer.run.map(|run| self.with_remark(run, &goal));
                self.simplify_users(Some(id), answer.technique, run.as_ref());
            }
            Some(goal) => self.publish(Fact::Constant(goal, false), answer.technique),
        }
    }

    fn contradict(&mut self, id: QuestionId, technique: Technique) {
        let about = match &self.entries[id.0].question {
            Question::Holds(property) => format!("`{}`", property.name),
            Question::Reachable(goal) => format!("reaching `{}`", goal.display(self.net)),
            other => format!("{other:?}"),
        };
        let message = format!("{} disagrees with another engine about {about}", technique.0);
        self.contradiction.get_or_insert_with(|| Error::internal(message));
    }

    fn with_remark(&self, mut run: Trace, goal: &Formula) -> Trace {
        let shows = format!("`{}` holds here", goal.quoted(self.net));
        run.legs = vec![Leg { end: run.steps.len(), shows }];
        run.scans = self.net.scan.is_some().then(|| run.completed_scans(self.net));
        run
    }

    /// Enters that a replayed run gives a maximum's sum this value.
    pub(super) fn reach(&mut self, id: QuestionId, value: i128, technique: Technique) {
        let entry = &mut self.entries[id.0];
        if entry.reached.is_none_or(|(known, _)| value > known) {
            entry.reached = Some((value, technique));
            self.settle_maximum(id, technique);
        }
    }

    /// Enters a proof that a maximum's sum never exceeds this value.
    pub(super) fn cap(&mut self, id: QuestionId, value: i128, technique: Technique) {
        let entry = &mut self.entries[id.0];
        if entry.ceiling.is_none_or(|known| value < known) {
            entry.ceiling = Some(value);
            self.settle_maximum(id, technique);
        }
    }

    fn settle_maximum(&mut self, id: QuestionId, technique: Technique) {
        let entry = &self.entries[id.0];
        let (Some((reached, _)), Some(ceiling)) = (entry.reached, entry.ceiling) else { return };
        if reached > ceiling {
            self.contradict(id, technique);
        } else if reached == ceiling {
            self.answer(id, Answer::new(Value::Number(reached), technique));
        }
    }

    pub(super) fn publish(&mut self, fact: Fact, technique: Technique) {
        match fact {
            Fact::Constant(formula, value) => {
                let semantics = self.knowledge.semantics(false);
                let formula = self.knowledge.formulas.simplify(&formula, semantics);
                if self.knowledge.initially(&formula) == Some(!value) {
                    let message = format!("{} contradicts what is known of the net", technique.0);
                    self.contradiction.get_or_insert_with(|| Error::internal(message));
                    return;
                }
                self.knowledge.formulas.learn(&formula, value);
            }
            Fact::Terminates => self.knowledge.formulas.learn_termination(),
        }
        self.simplify_users(None, technique, None);
    }

    /// Simplifies the open properties that pursue a goal, or else all.
    fn simplify_users(&mut self, goal: Option<QuestionId>, by: Technique, run: Option<&Trace>) {
        self.properties.retain(|id| self.entries[id.0].is_open());
        for id in self.properties.clone() {
            if goal.is_none_or(|goal| self.entries[id.0].goals.contains(&goal)) {
                self.simplify(id, by, run);
            }
        }
    }

    /// Replaces a property by its residual, and answers it if that is a constant.
    fn simplify(&mut self, id: QuestionId, technique: Technique, run: Option<&Trace>) {
        let Entry { question: Question::Holds(property), wants_run, .. } = &self.entries[id.0]
        else {
            return;
        };
        let (property, wants_run) = (property.clone(), *wants_run);
        let residual = self.knowledge.residual(&property, wants_run);
        // LTL fails only on a fair path, and only an engine can show one.
        let needs_path =
            property.logic == Logic::Ltl && (wants_run || !property.fairness.is_empty());
        let is_new = !Arc::ptr_eq(&residual.formula, &property.formula);
        let automaton = match property.logic {
            Logic::Ltl => self.update_automaton(id, &residual.formula, is_new),
            Logic::Ctl => None,
        };
        let verdict = match *residual.formula {
            Formula::Constant(holds) if holds || !needs_path => Some(holds),
            _ => automaton.as_ref().is_some_and(|it| it.states.is_empty()).then_some(true),
        };
        if let Some(holds) = verdict {
            let run = run.filter(|_| wants_run).cloned();
            return self.answer(id, Answer::truth(holds, technique).with_run(run));
        }
        self.version += u64::from(is_new);
        self.entries[id.0].is_reachability = residual.goals.len() == 1
            && matches!(&*residual.formula, Formula::Finally(_, p) | Formula::Globally(_, p) if self.knowledge.is_plain(p));
        let limit = self.settings.tuning.portfolio.subformulas;
        let parts = self.knowledge.state_subformulas(&residual.formula, limit);
        let mut unseen: Vec<_> =
            parts.iter().map(|part| self.knowledge.unseen_side(part)).collect();
        unseen
            .extend(automaton.iter().flat_map(|it| self.knowledge.doubtful_guards(it, limit / 4)));
        let helpers = unseen.iter().map(|formula| self.helper(formula)).collect();
        let goals: Vec<_> = residual.goals.iter().map(|goal| self.helper(goal)).collect();
        goals.iter().for_each(|goal| self.entries[goal.0].wants_run |= wants_run);
        self.assign_helpers(id, helpers, goals);
        self.entries[id.0].question =
            Question::Holds(Property { formula: residual.formula, ..property });
    }

    /// Translates the formula anew if it has changed, or if one of the automaton's guards has.
    fn update_automaton(
        &mut self,
        id: QuestionId,
        formula: &Arc<Formula>,
        is_new: bool,
    ) -> Option<Arc<Automaton>> {
        let known = &mut self.entries[id.0].automaton;
        if is_new || known.as_ref().is_some_and(|it| self.knowledge.can_prune(it)) {
            let scans = self.net.scan.is_some();
            *known = Automaton::of_violations(&mut self.knowledge.formulas, formula, scans)
                .map(Arc::new);
            self.version += 1;
        }
        known.clone()
    }

    fn helper(&mut self, formula: &Arc<Formula>) -> QuestionId {
        *self.auxiliary.entry(address(formula)).or_insert_with(|| {
            let question = Question::Reachable(self.knowledge.observed(formula));
            let entry = Entry::new(question, Need::Auxiliary, false);
            self.entries.push(Entry { subformula: Some(formula.clone()), ..entry });
            QuestionId(self.entries.len() - 1)
        })
    }

    fn assign_helpers(&mut self, id: QuestionId, helpers: Vec<QuestionId>, goals: Vec<QuestionId>) {
        helpers.iter().for_each(|helper| self.entries[helper.0].users += 1);
        goals.iter().for_each(|goal| self.entries[goal.0].pursuers += 1);
        for helper in std::mem::replace(&mut self.entries[id.0].helpers, helpers) {
            self.entries[helper.0].users -= 1;
        }
        for goal in std::mem::replace(&mut self.entries[id.0].goals, goals) {
            self.entries[goal.0].pursuers -= 1;
        }
    }
}
