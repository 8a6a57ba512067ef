//! Local model checking of CTL and LTL: from the initial marking, only as far as the verdict needs.
//!
//! Every temporal operator becomes the question whether some path from a marking is accepted by a
//! small automaton, whose guards may be such questions in turn. A *configuration* is a marking with
//! an automaton state, and the configurations form a dependency graph. Certain truth and certain
//! falsity both go upward through it and are kept (Dalsgaard and others, 2018).
//!
//! One search could spend for ever inside a hard subformula. So each has a budget and may answer
//! "unknown", and the engine tries again with other styles and larger budgets.

mod cycle;
mod evidence;
mod graph;
mod memory;
mod program;
mod search;

use std::sync::Arc;

use hashbrown::HashMap;

use self::evidence::Evidence;
use self::graph::Graph;
use self::memory::Memory;
use self::program::Program;
use self::search::{Manner, Search};
use super::machine::{Machine, States};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::base::stack::with_room;
use crate::logic::{Automaton, Formula, Logic, Paths, Property};
use crate::question::{Agenda, Answer, Engine, Open, Question, QuestionId, Technique};

/// The stack for one search inside another, as deep as the parsers let formulas be.
const FORMULA_STACK: usize = 32 << 20;
/// Of a net with more transitions, only a sample is examined for liveness at a time.
const LIVE_SAMPLE: usize = 48;

pub struct Local(pub States);

/// The work on one question.
struct Case {
    property: Property,
    automaton: Option<Arc<Automaton>>,
    /// `None` if the formula is beyond this engine.
    program: Option<Program>,
    memory: Memory,
    /// The steps of its next round.
    steps: u64,
}

impl Engine for Local {
    fn work(&self, agenda: &Agenda, mut meter: Meter) -> Result<()> {
        while let (version, true) = (agenda.version(), wanted(agenda).is_empty()) {
            agenda.wait(&mut meter, version)?;
        }
        let Some(mut machine) = Machine::on(self.0, agenda.net, &agenda.settings.tuning, meter, 3)?
        else {
            return Ok(());
        };
        with_room(FORMULA_STACK, || machine.deep(|machine| take_turns(agenda, machine)))
    }
}

/// Plain reachability is left to the walks, which need not store their markings.
fn wanted(agenda: &Agenda) -> Vec<Open> {
    let mut open = agenda.open();
    open.retain(|open| match open.question {
        Question::Holds(_) => !agenda.is_reachability(open.id),
        Question::Live => true,
        _ => false,
    });
    open
}

fn take_turns(agenda: &Agenda, machine: &mut Machine) -> Result<()> {
    let (mut graph, mut cases) = (Graph::new(machine), HashMap::<QuestionId, Case>::new());
    loop {
        let (version, mut open) = (agenda.version(), wanted(agenda));
        cases.retain(|id, _| agenda.is_open(*id));
        open.retain(|open| cases.get(&open.id).is_none_or(|case| case.program.is_some()));
        open.retain(|open| machine.respects(&open.question));
        let steps = |open: &Open| cases.get(&open.id).map_or(0, |case| case.steps);
        let Some(open) = open.into_iter().min_by_key(steps) else {
            agenda.wait(&mut machine.work.meter, version)?;
            continue;
        };
        let steps = steps(&open).max(machine.tuning.first_round);
        let property = match &open.question {
            Question::Holds(property) => property.clone(),
            _ => liveness(machine),
        };
        let automaton = agenda.automaton(open.id);
        let is_current = |case: &Case| {
            Arc::ptr_eq(&case.property.formula, &property.formula)
                && case.automaton.as_ref().map(Arc::as_ptr) == automaton.as_ref().map(Arc::as_ptr)
        };
        if !cases.get(&open.id).is_some_and(is_current) {
            let program = Program::new(machine, &property, automaton.as_deref());
            cases.insert(
                open.id,
                Case { property, automaton, program, memory: Memory::default(), steps },
            );
        }
        if graph.bytes() + cases.values().map(|it| it.memory.bytes()).sum::<usize>()
            > machine.tuning.most_bytes
        {
            graph = Graph::new(machine);
            cases.values_mut().for_each(|case| case.memory = Memory::default());
        }
        let case = cases.get_mut(&open.id).expect("it was just made");
        case.steps = steps.saturating_mul(2);
        round(agenda, machine, &mut graph, case, &open, steps)?;
    }
}

/// That the transitions are live: all, or a sample of them.
fn liveness(machine: &mut Machine) -> Property {
    let mut transitions: Vec<_> = (0..machine.rules.len()).collect();
    machine.rng.shuffle(&mut transitions);
    let possible =
        |&id: &usize| Arc::new(Formula::Finally(Paths::Some, Formula::Enabled(vec![id]).into()));
    let all = Formula::And(transitions.iter().take(LIVE_SAMPLE).map(possible).collect());
    Property::new("liveness", Formula::Globally(Paths::All, all.into()))
}

/// One thorough search, one long dive, and many short ones.
fn round(
    agenda: &Agenda,
    machine: &mut Machine,
    graph: &mut Graph,
    case: &mut Case,
    open: &Open,
    steps: u64,
) -> Result<()> {
    let Case { property, program: Some(program), memory, .. } = case else { return Ok(()) };
    let end = machine.work.steps().saturating_add(steps);
    let mut search = Search::new(machine, graph, program, memory);
    for attempt in 0.. {
        let machine = &mut search.machine;
        if (attempt > 2 && machine.work.steps() >= end) || !agenda.is_open(open.id) {
            break;
        }
        let (manner, steps) = match attempt {
            0 => (Manner::THOROUGH, steps / 4),
            1 => (Manner::random(&mut machine.rng), steps / 4),
            _ => (
                Manner::random(&mut machine.rng),
                steps >> machine.rng.u32(3..14).max(machine.rng.u32(3..14)),
            ),
        };
        let holds = match search.attempt(manner, steps.max(32)) {
            Ok(Some(holds)) => holds,
            Ok(None) | Err(Stop::Tokens) => continue,
            Err(stop) => return Err(stop.into()),
        };
        if holds
            && matches!(open.question, Question::Live)
            && search.machine.rules.len() > LIVE_SAMPLE
        {
            break;
        }
        let original = agenda.original(open.id).filter(|_| property.logic == Logic::Ltl);
        let technique = if search.machine.orbits.is_some() {
            Technique::SYMMETRIES
        } else {
            Technique::LOCAL_SEARCH
        };
        let run = match search.evidence(holds, open.wants_run, original.as_ref())? {
            Evidence::Run(run) => open.wants_run.then_some(run),
            Evidence::AllPaths => None,
            Evidence::TooLong => break,
        };
        agenda.answer(open.id, Answer::truth(holds, technique).with_run(run));
    }
    Ok(())
}
