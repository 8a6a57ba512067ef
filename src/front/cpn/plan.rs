//! Decides, once for each transition, in which order its variables get their values.
//!
//! They come from patterns on input arcs, then from equations in the guard, and last from trying
//! all colours of a small set. Every test is made as soon as its variables are known.

use std::sync::Arc;

use super::ml::{Compiled, Pattern, Term, Value};
use super::rule::{Action, Rule, Site, Step};
use super::tokens::Tokens;
use crate::base::stack::with_stack;
use crate::net;

/// A summand of an input arc, or a conjunct of the guard, that is not in the plan yet.
struct Task {
    action: Action,
    variables: Vec<usize>,
    origin: Arc<str>,
}

/// A pattern in the making: the values that it binds and reads, and the parts of its term that are
/// no patterns. Each of those is bound to a temporary, which is compared with it later.
#[derive(Default)]
struct Draft {
    binds: Vec<usize>,
    reads: Vec<usize>,
    holes: Vec<(usize, Term)>,
}

pub struct Planner {
    rule: Rule,
    tasks: Vec<Task>,
    bound: Vec<bool>,
    /// The outputs of the code segment.
    computed: Vec<usize>,
}

impl Planner {
    /// The rule has its variables and slots.
    pub fn new(rule: Rule) -> Self {
        Self {
            bound: vec![false; rule.variables.len()],
            rule,
            tasks: Vec::new(),
            computed: Vec::new(),
        }
    }

    pub fn guard(&mut self, guard: Compiled, origin: &Arc<str>) {
        let conjuncts = match guard.term {
            Term::List(conjuncts) => conjuncts,
            whole => vec![whole],
        };
        conjuncts.into_iter().for_each(|conjunct| self.test(conjunct, origin));
    }

    pub fn input(&mut self, site: &Site, arc: &Compiled, origin: &Arc<str>) {
        let mut summands = Vec::new();
        self.tokens(site, arc).0.into_summands(&mut summands);
        for summand in summands {
            let is_needed = match &summand {
                Tokens::Known(tokens) => !tokens.is_empty(),
                other => as_token(other).is_some(),
            };
            self.rule.needed.extend(is_needed.then_some(site.place));
            let mut own = Vec::new();
            summand.collect_variables(&mut own);
            self.tasks.push(Task {
                action: Action::Take(site.clone(), summand),
                variables: own,
                origin: origin.clone(),
            });
        }
    }

    /// Must come before the outputs.
    pub fn segment(&mut self, action: Compiled, outputs: Vec<usize>, origin: &Arc<str>) {
        let pattern = match outputs[..] {
            [only] => Pattern::Bind(only),
            _ => Pattern::record(outputs.iter().copied().map(Pattern::Bind)),
        };
        let mut reads = Vec::new();
        action.term.collect_captured(&mut reads);
        self.computed.clone_from(&outputs);
        let action = Action::Compute(pattern, action.term);
        self.rule.effects.push(Step { action, reads, binds: outputs, origin: origin.clone() });
    }

    pub fn output(&mut self, site: &Site, arc: &Compiled, origin: &Arc<str>) {
        let (tokens, reads) = self.tokens(site, arc);
        let action = Action::Give(site.clone(), tokens);
        self.rule.effects.push(Step { action, reads, binds: Vec::new(), origin: origin.clone() });
    }

    /// Fails, with the cause, if some variable cannot be bound.
    pub fn finish(mut self) -> Result<Rule, String> {
        let before = self.tasks.iter().map(|task| &task.variables);
        let before = before
            .chain(self.rule.effects.iter().filter(|it| !it.binds.is_empty()).map(|it| &it.reads));
        if let Some(&early) = before.flatten().find(|it| self.computed.contains(it)) {
            let name = &self.rule.variables[early].0;
            return Err(format!(
                "`{name}` is an output of the code segment, but is needed before it runs"
            ));
        }
        self.computed.iter().for_each(|&variable| self.bound[variable] = true);
        loop {
            self.take_ready_tasks();
            let Some(unbound) = self.bound.iter().position(|bound| !bound) else { break };
            if !(self.match_input() || self.solve_equation() || self.enumerate()) {
                let (name, palette) = &self.rule.variables[unbound];
                return Err(format!(
                    "the variable `{name}` cannot be bound: it is in no pattern of an input arc or \
                     of an equation in the guard, and `{}` is too large to try all its colours",
                    palette.set.name
                ));
            }
        }
        self.rule.needed.sort_unstable();
        self.rule.needed.dedup();
        Ok(self.rule)
    }

    fn test(&mut self, term: Term, origin: &Arc<str>) {
        let mut variables = Vec::new();
        term.collect_captured(&mut variables);
        self.tasks.push(Task { action: Action::Test(term), variables, origin: origin.clone() });
    }

    /// An arc without variables is evaluated now. If that fails, it fails again when it is due.
    fn tokens(&self, site: &Site, arc: &Compiled) -> (Tokens, Vec<usize>) {
        let tokens = Tokens::new(arc, &|at| Arc::ptr_eq(&self.rule.variables[at].1, &site.palette));
        let mut variables = Vec::new();
        tokens.collect_variables(&mut variables);
        let known = variables.is_empty().then(|| tokens.constant(&site.palette, arc.slots).ok());
        (known.flatten().map_or(tokens, Tokens::Known), variables)
    }

    /// The cheap ones first: tokens that are known, then tests, then tokens that are computed.
    fn take_ready_tasks(&mut self) {
        let is_ready = |task: &mut Task| task.variables.iter().all(|&it| self.bound[it]);
        let mut ready: Vec<_> = self.tasks.extract_if(.., is_ready).collect();
        ready.sort_by_key(|task| match task.action {
            Action::Take(_, Tokens::Known(_) | Tokens::Variable(_)) => 0,
            Action::Test(_) => 1,
            _ => 2,
        });
        let step = |Task { action, variables, origin }| Step {
            action,
            reads: variables,
            binds: Vec::new(),
            origin,
        };
        self.rule.steps.extend(ready.into_iter().map(step));
    }

    /// Takes the pattern that binds most, so that fewer tokens are left to be tried.
    fn match_input(&mut self) -> bool {
        let candidates = self.tasks.iter().enumerate().rev().filter_map(|(at, task)| {
            let Action::Take(site, tokens) = &task.action else { return None };
            let ((term, count), mut draft) = (as_token(tokens)?, Draft::default());
            let action = Action::Match(site.clone(), self.pattern(&term, &mut draft), count);
            Some((at, action, draft))
        });
        let bound = |draft: &Draft| draft.binds.len() - draft.holes.len();
        let best = candidates.filter(|it| bound(&it.2) > 0).max_by_key(|it| bound(&it.2));
        best.map(|(at, action, draft)| self.replace_task(at, action, draft)).is_some()
    }

    fn solve_equation(&mut self) -> bool {
        let solvable = self.tasks.iter().enumerate().find_map(|(at, task)| {
            let Action::Test(term) = &task.action else { return None };
            let [left, right] = term.operands_of("=")?;
            [(left, right), (right, left)].into_iter().find_map(|(unknown, known)| {
                let mut draft = Draft::default();
                known.collect_captured(&mut draft.reads);
                let is_known = draft.reads.iter().all(|&it| self.bound[it]);
                let action = Action::Solve(self.pattern(unknown, &mut draft), known.clone());
                (is_known && draft.binds.len() > draft.holes.len()).then_some((at, action, draft))
            })
        });
        solvable.map(|(at, action, draft)| self.replace_task(at, action, draft)).is_some()
    }

    fn enumerate(&mut self) -> bool {
        let unbound = self.rule.variables.iter().enumerate().filter(|(at, _)| !self.bound[*at]);
        let sizes = unbound.filter_map(|(at, it)| Some((it.1.count()?, at)));
        let Some((_, variable)) = sizes.min() else { return false };
        self.bound[variable] = true;
        let (reads, origin) = Default::default();
        self.rule.steps.push(Step {
            action: Action::Enumerate,
            reads,
            binds: vec![variable],
            origin,
        });
        true
    }

    fn replace_task(&mut self, at: usize, action: Action, Draft { binds, reads, holes }: Draft) {
        let origin = self.tasks.remove(at).origin;
        self.rule.temporaries += holes.len();
        self.bound.resize(self.bound.len() + holes.len(), true);
        binds.iter().for_each(|&value| self.bound[value] = true);
        for (temporary, term) in holes {
            self.test(Term::equation(Term::Captured(temporary), term), &origin);
        }
        self.rule.steps.push(Step { action, reads, binds, origin });
    }

    fn pattern(&self, term: &Term, draft: &mut Draft) -> Pattern {
        let mut part = |term| with_stack(|| self.pattern(term, draft));
        if let Some([head, tail]) = term.operands_of("::") {
            return Pattern::Items(vec![part(head)], Box::new(part(tail)));
        }
        match term {
            Term::Constant(value) => Pattern::Equal(value.clone()),
            Term::Record(fields) => Pattern::record(fields.iter().map(part)),
            Term::Tagged(tag, carried) => Pattern::Tagged(*tag, Box::new(part(carried))),
            Term::List(items) => Pattern::Items(
                items.iter().map(part).collect(),
                Box::new(Pattern::Equal(Value::NIL)),
            ),
            &Term::Captured(variable) if draft.binds.contains(&variable) => Pattern::Same(variable),
            &Term::Captured(variable) if self.bound[variable] => {
                term.collect_captured(&mut draft.reads);
                Pattern::Same(variable)
            }
            &Term::Captured(variable) => {
                draft.binds.push(variable);
                Pattern::Bind(variable)
            }
            _ => {
                let temporary = self.bound.len() + draft.holes.len();
                draft.holes.push((temporary, term.clone()));
                draft.binds.push(temporary);
                Pattern::Bind(temporary)
            }
        }
    }
}

/// The term and the count of a summand that is a fixed number of one token, and not none.
fn as_token(tokens: &Tokens) -> Option<(Term, net::Tokens)> {
    match tokens {
        Tokens::Variable(variable) => Some((Term::Captured(*variable), 1)),
        Tokens::One(term) => Some((term.clone(), 1)),
        &Tokens::Times(Term::Constant(Value::Int(count @ 1..)), ref tokens) => {
            as_token(tokens).map(|(term, each)| (term, each.saturating_mul(count as u64)))
        }
        _ => None,
    }
}
