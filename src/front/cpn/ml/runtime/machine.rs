//! Evaluates compiled ML. Every evaluation ends: its steps and its depth are limited, and a call
//! in tail position takes no depth.

use std::cmp::Ordering;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Abort, Closure, Machine, Outcome, Rule, Run, Term, Value, raise};
use crate::base::stack::with_stack;

/// A step is a call, or a list item or a character that the library handles.
const MAX_STEPS: u64 = 10_000_000;
const TOO_LONG: &str = "the evaluation takes more than the limit of 10,000,000 steps";
const MAX_DEPTH: usize = 100_000;
const TOO_DEEP: &str = "the recursion is deeper than the limit of 100,000 levels";
/// The stack is made sure of once in so many levels.
const LEVELS_A_CHECK: usize = 8;

/// What the running function can see. Its slots begin at `base`.
struct Frame<'a> {
    base: usize,
    captured: &'a [Value],
    closure: Option<&'a Arc<Closure>>,
}

/// A value, or the call that is left to do for it.
enum Tail {
    Value(Value),
    Call(Value, Value),
}

impl Machine {
    /// Evaluates a term that needs so many slots, with these variables.
    pub fn run(&mut self, term: &Term, slots: usize, variables: &[Value]) -> Outcome {
        self.begin();
        if self.slots.len() != slots {
            self.slots.resize(slots, Value::UNIT);
        }
        self.evaluate(term, &Frame { base: 0, captured: variables, closure: None })
    }

    /// Begins an evaluation, which has all steps up to the limit before it.
    pub fn begin(&mut self) -> &mut Self {
        self.start = self.steps;
        self.steps += 1;
        self
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps += (steps as u64).min(MAX_STEPS + 1);
        if self.steps - self.start > MAX_STEPS { Err(Abort::Limit(TOO_LONG)) } else { Ok(()) }
    }

    pub fn compare(&mut self, one: &Value, other: &Value) -> Outcome<Ordering> {
        let mut left = MAX_STEPS + 1;
        let order = one.compare(other, &mut left);
        self.spend((MAX_STEPS + 1 - left) as usize).map(|()| order)
    }

    pub fn is_among<'v>(
        &mut self,
        value: &Value,
        items: impl Iterator<Item = &'v Value>,
    ) -> Outcome<bool> {
        for item in items {
            if self.compare(value, item)?.is_eq() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn apply(&mut self, mut function: Value, mut argument: Value) -> Outcome {
        loop {
            self.spend(1)?;
            let (closure, at) = match &function {
                Value::Function(closure, at) => (closure, *at),
                Value::Native(native) => {
                    return match &native.run {
                        Run::OnValue(run) => run(self, &argument),
                        Run::OnPair(run) => run(self, argument.field(0), argument.field(1)),
                    };
                }
                _ => return raise("Match"),
            };
            let (code, base) = (&closure.functions[at], self.slots.len());
            self.slots.resize(base + code.slots, Value::UNIT);
            let frame = Frame { base, captured: &closure.captured, closure: Some(closure) };
            let tail = match self.choose(&code.rules, &argument, &frame) {
                Some(body) => self.tail(body, &frame),
                None => raise("Match"),
            };
            self.slots.truncate(base);
            match tail? {
                Tail::Value(value) => return Ok(value),
                Tail::Call(next, with) => (function, argument) = (next, with),
            }
        }
    }

    fn choose<'t>(&mut self, rules: &'t [Rule], value: &Value, frame: &Frame) -> Option<&'t Term> {
        let slots = &mut self.slots[frame.base..];
        rules.iter().find(|rule| rule.0.matches(value, slots)).map(|rule| &rule.1)
    }

    fn tail(&mut self, mut term: &Term, frame: &Frame) -> Outcome<Tail> {
        loop {
            term = match term {
                Term::Apply(parts) => {
                    let function = self.evaluate(&parts[0], frame)?;
                    return Ok(Tail::Call(function, self.evaluate(&parts[1], frame)?));
                }
                Term::If(parts) => {
                    &parts[if self.evaluate(&parts[0], frame)?.is_true() { 1 } else { 2 }]
                }
                Term::Case(subject, rules) => {
                    let subject = self.evaluate(subject, frame)?;
                    self.choose(rules, &subject, frame).map_or_else(|| raise("Match"), Ok)?
                }
                Term::Let(bindings, body) => {
                    for (pattern, term) in bindings {
                        let value = self.evaluate(term, frame)?;
                        if !pattern.matches(&value, &mut self.slots[frame.base..]) {
                            return raise("Bind");
                        }
                    }
                    body
                }
                Term::Handle(body, rules) => match self.evaluate(body, frame) {
                    Err(Abort::Raised(exception)) => {
                        self.choose(rules, &exception, frame).ok_or(Abort::Raised(exception))?
                    }
                    other => return other.map(Tail::Value),
                },
                _ => return self.evaluate(term, frame).map(Tail::Value),
            };
        }
    }

    #[inline]
    fn evaluate(&mut self, term: &Term, frame: &Frame) -> Outcome {
        match term {
            Term::Constant(value) => Ok(value.clone()),
            Term::Local(slot) => Ok(self.slots[frame.base + slot].clone()),
            Term::Captured(at) => Ok(frame.captured[*at].clone()),
            _ if self.depth == MAX_DEPTH => Err(Abort::Limit(TOO_DEEP)),
            _ => {
                self.depth += 1;
                let value = match self.depth % LEVELS_A_CHECK {
                    0 => with_stack(|| self.compound(term, frame)),
                    _ => self.compound(term, frame),
                };
                self.depth -= 1;
                value
            }
        }
    }

    fn compound(&mut self, term: &Term, frame: &Frame) -> Outcome {
        Ok(match term {
            Term::Sibling(at) => {
                frame.closure.map_or(Value::UNIT, |closure| Value::Function(closure.clone(), *at))
            }
            Term::Closure(functions, captured) => {
                let captured = self.all(captured, frame)?.into_vec();
                Value::Function(Arc::new(Closure { functions: functions.clone(), captured }), 0)
            }
            Term::Member(first, at) => match self.evaluate(first, frame)? {
                Value::Function(closure, _) => Value::Function(closure, *at),
                other => other,
            },
            Term::Binary(native, operands) => {
                let left = self.evaluate(&operands[0], frame)?;
                let right = self.evaluate(&operands[1], frame)?;
                match &native.run {
                    Run::OnPair(run) => run(self, &left, &right)?,
                    Run::OnValue(run) => run(self, &Value::record([left, right]))?,
                }
            }
            Term::Record(fields) if fields.len() == 2 => {
                let pair = [self.evaluate(&fields[0], frame)?, self.evaluate(&fields[1], frame)?];
                Value::Record(Arc::new(pair))
            }
            Term::Record(fields) => Value::record(self.all(fields, frame)?),
            Term::List(items) => Value::list(self.all(items, frame)?),
            Term::Tagged(tag, carried) => Value::tagged(*tag, self.evaluate(carried, frame)?),
            Term::Select(field, record) => {
                self.evaluate(record, frame)?.field(field.get().copied().unwrap_or(0)).clone()
            }
            Term::Raise(exception) => return Err(Abort::Raised(self.evaluate(exception, frame)?)),
            _ => match self.tail(term, frame)? {
                Tail::Value(value) => value,
                Tail::Call(function, argument) => self.apply(function, argument)?,
            },
        })
    }

    fn all(&mut self, terms: &[Term], frame: &Frame) -> Outcome<SmallVec<[Value; 4]>> {
        self.spend(terms.len() / 4)?;
        let mut values = SmallVec::with_capacity(terms.len());
        for term in terms {
            values.push(self.evaluate(term, frame)?);
        }
        Ok(values)
    }
}
