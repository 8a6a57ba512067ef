//! The standard report: deadlock, reversibility, dead and live transitions, and place bounds.
//!
//! Each line is reported as soon as its questions have their answers. Liveness mostly follows from
//! the others: with a deadlock every transition dies, and in a reversible net none does.

use std::time::Duration;

use hashbrown::HashMap;

use super::context::{Analysis, Context, Effort, ask_bounded, unbounded};
use super::findings::{Fact, Finding, Origin, Verdict};
use super::soundness::Judge;
use super::workflow::Workflow;
use super::{chart, overflow};
use crate::base::error::{Error, Result};
use crate::logic::standard::{deadlock_free, live, reversible};
use crate::logic::{Explanation, Property, Quantity};
use crate::net::{PlaceId, Trace, TransitionId};
use crate::question::{Answer, Ledger, Need, Question, QuestionId, Technique, Value};

/// So many dying transitions get a run.
const SHOWN_DEATHS: usize = 3;
/// How long the lines of an unbounded net may take. Those that can be decided mostly are at once.
const AFTER_PUMP: Duration = Duration::from_secs(2);
/// The indices of the first two verdicts.
const DEADLOCK_FREE: usize = 0;
const REVERSIBLE: usize = 1;

/// What an answer is about.
#[derive(Clone, Copy)]
enum Topic {
    Verdict(usize),
    Bounded,
    Overflow,
    Fires(TransitionId),
    Fewest(PlaceId),
    Most(PlaceId),
    /// Its value tells which line it is.
    Line,
}

struct Claim {
    property: Property,
    question: Option<QuestionId>,
    holds: Option<bool>,
    run: Option<Trace>,
    /// The transition whose death it is about.
    death: Option<TransitionId>,
}

struct Survey<'a> {
    context: Context<'a>,
    effort: Effort,
    topics: HashMap<QuestionId, Topic>,
    claims: Vec<Claim>,
    /// Whether each transition can fire, and for how many that is open.
    fires: Vec<bool>,
    open_firings: usize,
    /// The fewest and the most tokens of each place, and how many of these are open or infinite.
    bounds: Vec<[Option<u128>; 2]>,
    open_bounds: usize,
    growing: Vec<PlaceId>,
    liveness_asked: bool,
    unbounded: Option<Error>,
    overflows: bool,
}

impl Analysis<'_> {
    /// Reports the standard report line by line, and then the runs that show its failures.
    pub fn survey(&mut self, effort: Effort, workflow: Option<&Workflow>) -> Result<()> {
        let mut ledger = self.portfolio.ledger();
        let mut survey = Survey::new(self.context, effort, &mut ledger);
        let mut judge = workflow.map(|it| Judge::new(self.context, it, effort, &mut ledger));
        let ended = self.run(ledger, &mut |ledger, id, answer| {
            judge.iter_mut().for_each(|judge| judge.hear(ledger, id, &answer));
            survey.hear(ledger, id, answer);
        });
        survey.report_partial_bounds();
        let complete = ended.is_ok() && survey.unbounded.is_none();
        if complete {
            self.context.go_beyond("finding traces");
        }
        if survey.overflows && complete {
            self.shorten_overflow()?;
        }
        if effort.traces {
            judge.map_or(Ok(()), |judge| judge.explain(self, complete))?;
            self.explain_survey(&survey.claims, complete)?;
        }
        survey.unbounded.map_or(ended, Err)
    }

    /// Reports the way to a deadlock, to a point of no return, and to where transitions die.
    fn explain_survey(&mut self, claims: &[Claim], has_time: bool) -> Result<()> {
        for (at, claim) in claims.iter().enumerate().filter(|(_, it)| it.holds == Some(false)) {
            let at_hand = claim.run.clone().map(Explanation::Run);
            let found = match (self.portfolio.diagram().filter(|_| has_time), claim.death) {
                (Some(diagram), Some(transition)) => diagram.explain_death(transition).map(Some),
                (Some(diagram), None) => diagram.explain(&claim.property).map(Some),
                (None, _) => Ok(at_hand.or_else(|| self.at_a_glance(&claim.property, false))),
            };
            let found = found.map(|how| Vec::from_iter(how.map(|how| Finding::Explained(at, how))));
            self.context.report_trace(&claim.property.name, found)?;
        }
        Ok(())
    }
}

impl<'a> Survey<'a> {
    fn new(context: Context<'a>, effort: Effort, ledger: &mut Ledger) -> Self {
        let (places, transitions) = (context.net.places.len(), context.net.transitions.len());
        let mut survey = Self {
            context,
            effort,
            topics: HashMap::new(),
            claims: Vec::new(),
            fires: vec![false; transitions],
            open_firings: transitions,
            bounds: vec![[None; 2]; places],
            open_bounds: 2 * places,
            growing: Vec::new(),
            liveness_asked: false,
            unbounded: None,
            overflows: false,
        };
        let topics = &mut survey.topics;
        topics.insert(ask_bounded(ledger), Topic::Bounded);
        topics
            .extend(overflow::ask(context.net, ledger, Need::Required).zip(Some(Topic::Overflow)));
        for line in [Question::Size, Question::Deadlocks, Question::TokensOfOneColour] {
            topics.insert(ledger.ask(line), Topic::Line);
        }
        for place in 0..places {
            for (sign, topic) in [(-1, Topic::Fewest(place)), (1, Topic::Most(place))] {
                let terms = [(sign, Quantity::Tokens(place))].into();
                topics.insert(ledger.ask(Question::Maximum(terms)), topic);
            }
        }
        topics
            .extend((0..transitions).map(|id| (ledger.ask(Question::fires(id)), Topic::Fires(id))));
        for property in [deadlock_free(), reversible()] {
            let at = survey.claim(property, None);
            survey.ask_claim(ledger, at, Need::Required);
        }
        if effort.traces && !effort.quick {
            ledger.pose(Question::Diagram, context.diagram_need(), false);
        }
        if places == 0 {
            survey.state(Fact::Bounds(Vec::new()));
        }
        if transitions == 0 {
            survey.state(Fact::Dead(Vec::new()));
        }
        survey
    }

    fn state(&self, fact: Fact) {
        self.context.report(Finding::Fact(fact));
    }

    /// Opens a verdict, and returns its index.
    fn claim(&mut self, property: Property, death: Option<TransitionId>) -> usize {
        let net = self.context.net;
        let statement = match death {
            // No formula says this of a transition inside a scan.
            Some(id) if net.scan.is_some() => {
                format!("{} can always fire again", net.transitions[id].name)
            }
            _ => property.formula.display(net),
        };
        self.context.report(Finding::Asked(Verdict::open(
            &property.name,
            statement,
            Origin::Survey,
        )));
        self.claims.push(Claim { property, question: None, holds: None, run: None, death });
        self.claims.len() - 1
    }

    fn ask_claim(&mut self, ledger: &mut Ledger, at: usize, need: Need) {
        let question = Question::Holds(self.claims[at].property.clone());
        let id = ledger.pose(question, need, self.effort.traces);
        self.claims[at].question = Some(id);
        self.topics.insert(id, Topic::Verdict(at));
    }

    fn hear(&mut self, ledger: &mut Ledger, id: QuestionId, answer: Answer) {
        let (Some(&topic), technique) = (self.topics.get(&id), answer.technique) else { return };
        match (topic, &answer.value) {
            (Topic::Verdict(at), &Value::Truth(holds)) => {
                self.conclude(ledger, at, holds, technique, answer.run);
            }
            (Topic::Bounded, Value::Truth(false)) => {
                let error = unbounded(self.context.net, answer);
                self.context.report(Finding::Fault(error.clone()));
                self.unbounded = Some(error);
                ledger.give_up_in(AFTER_PUMP);
            }
            (Topic::Overflow, Value::Truth(true)) => {
                self.overflows = true;
                self.context.report(Finding::Fault(overflow::failure(self.context.net, answer)));
            }
            (Topic::Fires(transition), &Value::Truth(fires)) => self.note_firing(transition, fires),
            (Topic::Fewest(place), &Value::Number(negated)) => self.note_bound(place, 0, -negated),
            (Topic::Most(place), &Value::Number(most)) => self.note_bound(place, 1, most),
            (Topic::Most(place), Value::Infinite) => self.growing.push(place),
            (Topic::Line, Value::Size(size)) => {
                self.context.report(Finding::Explored(*size.clone()))
            }
            (Topic::Line, Value::Count(count)) => self.state(Fact::Deadlocks(count.clone())),
            (Topic::Line, &Value::Number(most)) => self.state(Fact::MaxTokens(most as u64)),
            (Topic::Line, Value::Transitions(dying)) => {
                self.note_deaths(ledger, dying.clone(), technique);
            }
            _ => {}
        }
        self.turn_to_liveness(ledger, technique);
    }

    fn conclude(
        &mut self,
        ledger: &mut Ledger,
        at: usize,
        holds: bool,
        technique: Technique,
        run: Option<Trace>,
    ) {
        let claim = &mut self.claims[at];
        claim.run = run.clone().or(claim.run.take());
        if claim.holds.replace(holds).is_some() {
            return;
        }
        self.context.report(Finding::Decided(at, holds, technique));
        match at {
            REVERSIBLE => self.state(Fact::Reversible(holds)),
            // There is no way back from a deadlock, unless the net starts in it.
            DEADLOCK_FREE if !holds && self.context.net.scan.is_none() => {
                let Some(starts_dead) = ledger.starts_in_deadlock() else { return };
                self.claims[REVERSIBLE].question.into_iter().for_each(|id| ledger.withdraw(id));
                self.conclude(ledger, REVERSIBLE, starts_dead, technique, run);
            }
            _ => {}
        }
    }

    fn note_firing(&mut self, transition: TransitionId, fires: bool) {
        self.fires[transition] = fires;
        self.open_firings -= 1;
        if self.open_firings == 0 {
            // A transition that stands for an overflow is meant to be dead.
            let mut excused = self.fires.clone();
            let faults = self.context.net.scan.iter().flat_map(|scan| &scan.faults);
            faults.for_each(|fault| excused[fault.transition] = true);
            if let Some(steps) = chart::judge(self.context.net, &mut excused) {
                self.state(Fact::Steps(steps));
            }
            self.state(Fact::Dead((0..excused.len()).filter(|&id| !excused[id]).collect()));
        }
    }

    fn note_bound(&mut self, place: PlaceId, end: usize, tokens: i128) {
        self.bounds[place][end] = Some(tokens.unsigned_abs());
        self.open_bounds -= 1;
        if self.open_bounds == 0 {
            let ranges =
                self.bounds.iter().filter_map(|&[fewest, most]| fewest.zip(most)).collect();
            self.state(Fact::Bounds(ranges));
        }
    }

    fn report_partial_bounds(&mut self) {
        if self.open_bounds > 0 {
            self.growing.sort_unstable();
            let most = self.bounds.iter().map(|range| range[1]).collect();
            self.state(Fact::SomeBounds { most, growing: self.growing.clone() });
        }
    }

    /// Decides liveness, or asks for it, once the lines that it may follow from are known.
    fn turn_to_liveness(&mut self, ledger: &mut Ledger, technique: Technique) {
        let [free, reversible] = [DEADLOCK_FREE, REVERSIBLE].map(|at| self.claims[at].holds);
        if self.liveness_asked || self.open_firings > 0 || reversible.is_none() || free.is_none() {
            return;
        }
        self.liveness_asked = true;
        if free == Some(false) {
            let firing = (0..self.fires.len()).filter(|&id| self.fires[id]).collect();
            self.note_deaths(ledger, firing, technique);
        } else if reversible == Some(true) {
            self.note_deaths(ledger, Vec::new(), technique);
        } else {
            self.topics.insert(ledger.ask(Question::Dying), Topic::Line);
        }
    }

    fn note_deaths(&mut self, ledger: &mut Ledger, dying: Vec<TransitionId>, technique: Technique) {
        let deadlock = &self.claims[DEADLOCK_FREE];
        let (run, is_deadlock) = (deadlock.run.clone(), deadlock.holds == Some(false));
        for &transition in dying.iter().take(if is_deadlock { 1 } else { SHOWN_DEATHS }) {
            let at = self.claim(live(self.context.net, transition), Some(transition));
            self.conclude(ledger, at, false, technique, run.clone());
            // Without a diagram, only another search gives the run.
            let searched = self.context.diagram_need() != Need::Required;
            if searched && self.effort.traces && !is_deadlock && self.context.net.scan.is_none() {
                self.ask_claim(ledger, at, Need::Required);
            }
        }
        self.state(Fact::Dying(dying));
    }
}
