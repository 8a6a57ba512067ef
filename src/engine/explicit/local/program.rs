//! A property as nested automata over the gates of a circuit.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::base::stack::with_stack;
use crate::engine::explicit::circuit::{Circuit, GateId};
use crate::engine::explicit::machine::Machine;
use crate::logic::standard::compared;
use crate::logic::{Automaton, Formula, Logic, Paths, Promises, Property, Quantity, address};
use crate::net::Comparison;

/// A term, and the value that it is to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub term: usize,
    pub value: bool,
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { value: !self.value, ..self }
    }
}

pub enum Term {
    /// The marking alone tells its value.
    Plain(GateId),
    /// The plain operands come first.
    And(Vec<Literal>),
    /// Some path from the marking is accepted from this state.
    Accepted(usize),
}

/// Where its guard holds, an edge follows any firing to its target.
#[derive(Clone, Copy)]
pub struct Edge {
    pub guard: Literal,
    pub target: usize,
    pub postponed: Promises,
}

#[derive(Default)]
pub struct State {
    /// A path is accepted at a marking where one of these holds. Each has a remark for the trace.
    pub finals: Vec<(Literal, Remark)>,
    pub edges: Vec<Edge>,
    /// It reads every marking, and not only the observed ones.
    pub reads_all: bool,
    /// What holds all along a path that stays here for ever.
    pub lasting: Option<(Arc<Formula>, bool)>,
}

#[derive(Clone)]
pub enum Remark {
    None,
    /// The formula has this value here.
    Here(Arc<Formula>, bool),
    /// The path ends here.
    End,
    /// Every way on from here violates the formula.
    BadPrefix,
}

pub struct Program {
    pub circuit: Circuit,
    pub terms: Vec<Term>,
    pub states: Vec<State>,
    /// Conditions that a fair cycle meets. Each takes a bit of [`Promises`], from the top down.
    pub fairness: Vec<Literal>,
    pub root: Literal,
    /// A fair path starts here. Its witness is a lasso, or a run into a deadlock.
    pub endless: Literal,
    truth: Literal,
    /// A path may end here.
    pub stuck: Literal,
    /// By address. The entry keeps the formula alive.
    literals: HashMap<usize, (Arc<Formula>, Literal)>,
    is_plain: HashMap<usize, bool>,
    has_scans: bool,
}

impl Program {
    /// `None` if the property has too many promises, or is LTL and has no automaton.
    pub fn new(
        machine: &mut Machine,
        property: &Property,
        automaton: Option<&Automaton>,
    ) -> Option<Self> {
        let truth = Literal { term: 0, value: true };
        let mut circuit = Circuit::default();
        let mut program = Self {
            terms: vec![Term::Plain(circuit.watch(machine, &Formula::Constant(true).into()))],
            circuit,
            states: Vec::new(),
            fairness: Vec::new(),
            root: truth,
            endless: truth,
            truth,
            stuck: truth,
            literals: HashMap::new(),
            is_plain: HashMap::new(),
            has_scans: machine.net.scan.is_some(),
        };
        program.stuck = program.define_stuck(machine);
        // Conditions of fairness speak of all paths, so they are compiled before there are any.
        let conditions: Vec<_> =
            property.fairness.iter().map(|f| program.compile(machine, f)).collect();
        let is_nested = |f: &Arc<Formula>| f.parts().any(|part| part.paths().is_some());
        let promises = automaton.map_or(1, |it| it.promises as usize) + conditions.len();
        if promises > Promises::BITS as usize || property.fairness.iter().any(is_nested) {
            return None;
        }
        program.fairness = conditions;
        program.endless = program.always(truth, None);
        program.root = match property.logic {
            Logic::Ctl => program.compile(machine, &property.formula),
            Logic::Ltl => !program.embed(machine, automaton?),
        };
        machine.work.owe(32 * (program.circuit.gates.len() + program.terms.len()));
        Some(program)
    }

    fn add(&mut self, term: Term) -> Literal {
        self.terms.push(term);
        Literal { term: self.terms.len() - 1, value: true }
    }

    fn plain(&mut self, machine: &Machine, formula: &Arc<Formula>) -> Literal {
        let gate = self.circuit.watch(machine, formula);
        self.add(Term::Plain(gate))
    }

    fn and(&mut self, mut operands: Vec<Literal>) -> Literal {
        operands.retain(|&operand| operand != self.truth);
        operands.sort_by_key(|&operand| !self.is_flat(operand));
        if let [only] = operands[..] { only } else { self.add(Term::And(operands)) }
    }

    /// Whether the literal needs no search.
    pub fn is_flat(&self, literal: Literal) -> bool {
        match &self.terms[literal.term] {
            Term::Plain(_) => true,
            Term::And(operands) => operands.last().is_none_or(|&last| self.is_flat(last)),
            Term::Accepted(_) => false,
        }
    }

    /// Adds a state, which gets its own number to make its edges with.
    fn automaton(&mut self, make: impl FnOnce(usize) -> State) -> Literal {
        self.states.push(make(self.states.len()));
        self.add(Term::Accepted(self.states.len() - 1))
    }

    /// With a scan cycle a path may end at an observed marking whose scan can get stuck.
    fn define_stuck(&mut self, machine: &Machine) -> Literal {
        let dead = self.plain(machine, &Formula::Deadlock.into());
        let Some(scan) = &machine.net.scan else { return dead };
        let inside = self
            .plain(machine, &compared(Quantity::Tokens(scan.observed()), Comparison::AtMost, 0));
        let (truth, dead_inside) = (self.truth, self.and(vec![inside, dead]));
        let reading = |end, guard, target| State {
            finals: vec![(end, Remark::None)],
            edges: vec![Edge { guard, target, postponed: 1 }],
            reads_all: true,
            lasting: None,
        };
        self.automaton(|own| reading(dead_inside, inside, own));
        self.automaton(|own| reading(dead, truth, own - 1))
    }

    /// Whether the marking alone tells the formula's value.
    fn is_plain(&mut self, formula: &Arc<Formula>) -> bool {
        if let Some(&known) = self.is_plain.get(&address(formula)) {
            return known;
        }
        let is_plain = formula.paths().is_none()
            && !(self.has_scans && **formula == Formula::Deadlock)
            && formula.operands().all(|operand| with_stack(|| self.is_plain(operand)));
        self.is_plain.insert(address(formula), is_plain);
        is_plain
    }

    fn compile(&mut self, machine: &Machine, formula: &Arc<Formula>) -> Literal {
        if let Some(known) = self.literals.get(&address(formula)) {
            return known.1;
        }
        let literal = match self.is_plain(formula) {
            true => self.plain(machine, formula),
            false => with_stack(|| self.compile_operator(machine, formula)),
        };
        self.literals.insert(address(formula), (formula.clone(), literal));
        literal
    }

    fn compile_operator(&mut self, machine: &Machine, formula: &Formula) -> Literal {
        let operands: Vec<_> =
            formula.operands().map(|operand| self.compile(machine, operand)).collect();
        let (truth, some) = (self.truth, formula.paths() == Some(Paths::Some));
        // An A formula is the negation of an E formula about the negated operand.
        let being = |literal: Literal| if some { literal } else { !literal };
        match (formula, &operands[..]) {
            (Formula::Not(_), &[a]) => !a,
            (Formula::And(_), _) => self.and(operands),
            (Formula::Or(_), _) => !self.and(operands.iter().map(|&operand| !operand).collect()),
            (Formula::Implies(..), &[a, b]) => !self.and(vec![a, !b]),
            (Formula::Equivalent(..), &[a, b]) => {
                let differences = vec![!self.and(vec![a, !b]), !self.and(vec![!a, b])];
                self.and(differences)
            }
            (Formula::Next(_, operand), &[a]) => {
                self.until(!truth, being(a), Remark::Here(operand.clone(), some));
                let edges = |own| vec![Edge { guard: truth, target: own - 1, postponed: 1 }];
                being(self.automaton(|own| State { edges: edges(own), ..State::default() }))
            }
            (
                Formula::Finally(Paths::Some, operand) | Formula::Globally(Paths::All, operand),
                &[a],
            ) => being(self.until(truth, being(a), Remark::Here(operand.clone(), some))),
            (Formula::Finally(_, operand) | Formula::Globally(_, operand), &[a]) => {
                being(self.always(being(a), Some((operand.clone(), some))))
            }
            (Formula::Until(Paths::Some, _, goal), &[a, b]) => {
                self.until(a, b, Remark::Here(goal.clone(), true))
            }
            // It fails on a path that avoids the goal for ever, or until `hold` breaks.
            (Formula::Until(_, hold, goal), &[a, b]) => {
                let broken = self.and(vec![!a, !b, self.fair_start()]);
                let avoids = self.always(!b, Some((goal.clone(), false)));
                let state = self.states.last_mut().expect("it was just added");
                state.finals.insert(0, (broken, Remark::Here(hold.clone(), false)));
                !avoids
            }
            _ => self.stuck,
        }
    }

    /// Without fairness every finite path can be extended to one that counts.
    fn fair_start(&self) -> Literal {
        if self.fairness.is_empty() { self.truth } else { self.endless }
    }

    fn until(&mut self, hold: Literal, goal: Literal, remark: Remark) -> Literal {
        let finals = vec![(self.and(vec![goal, self.fair_start()]), remark)];
        let edge =
            |target| (hold != !self.truth).then_some(Edge { guard: hold, target, postponed: 1 });
        let edges = edge(self.states.len()).into_iter().collect();
        self.automaton(|_| State { finals, edges, ..State::default() })
    }

    fn always(&mut self, hold: Literal, lasting: Option<(Arc<Formula>, bool)>) -> Literal {
        let finals = vec![(self.and(vec![self.stuck, hold]), Remark::End)];
        let edges = |target| vec![Edge { guard: hold, target, postponed: 0 }];
        self.automaton(|own| State { finals, edges: edges(own), reads_all: false, lasting })
    }

    /// The literal that says that the automaton accepts some path.
    fn embed(&mut self, machine: &Machine, automaton: &Automaton) -> Literal {
        let first = self.states.len();
        for state in &automaton.states {
            let mut own = State::default();
            if state.is_universal {
                own.finals.push((self.fair_start(), Remark::BadPrefix));
                self.states.push(own);
                continue;
            }
            if *state.at_end != Formula::Constant(false) {
                let ends = vec![self.stuck, self.compile(machine, &state.at_end)];
                own.finals.push((self.and(ends), Remark::End));
            }
            for edge in &state.edges {
                let guard = self.compile(machine, &edge.guard);
                own.edges.push(Edge {
                    guard,
                    target: first + edge.target,
                    postponed: edge.postponed,
                });
            }
            // Edges that keep their promises come first, and before them those that end the matter.
            own.edges.sort_by_key(|it| {
                (!automaton.states[it.target - first].is_universal, it.postponed.count_ones())
            });
            self.states.push(own);
        }
        if automaton.states.is_empty() { !self.truth } else { self.add(Term::Accepted(first)) }
    }
}
