//! Builds the list of statements, and follows it with what is known of each variable.
//!
//! Every statement is added here, so the facts hold for every run that gets to the end of the list.
//! Inside a loop they also replace variables by their values and leave out what no run reaches.
//! Elsewhere dead code stays, to be reported.

use super::objects::{DataType, Value};
use super::pass::{Elaborator, NODE_SIZE, Result};
use super::records::Exit;
use crate::front::plc::facts::Join;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Arm, Case, Check, Statement, Step};
use crate::front::plc::syntax::{Cause, Jump};
use crate::front::plc::term::{self, FALSE, TRUE, VariableId};
use crate::net::{Expr, Interval, Role};

/// A branch whose arms are being built.
pub struct Fork {
    join: Join,
    is_reached: bool,
    pub arms: Vec<Arm>,
}

impl<'a> Elaborator<'a> {
    /// Builds a list of statements apart from the current one.
    pub fn capture<T>(
        &mut self,
        build: impl FnOnce(&mut Self) -> Result<'a, T>,
    ) -> Result<'a, (T, Vec<Statement>)> {
        let outer = std::mem::take(&mut self.output);
        let built = build(self);
        let inner = std::mem::replace(&mut self.output, outer);
        Ok((built?, inner))
    }

    pub fn emit(&mut self, at: Token<'a>, step: Step) -> Result<'a, ()> {
        for case in &step.cases {
            let values = case.stores.iter().map(|(_, value)| term::size(value)).sum::<usize>();
            self.grow(at, NODE_SIZE + term::size(&case.guard) + values + case.name.len() / 16)?;
        }
        let mut stores = step.cases.iter().flat_map(|case| &case.stores);
        self.lasting_stores += usize::from(stores.any(|store| !self.is_temporary(store.0)));
        self.is_reached &= self.facts.step(&step, &self.program.ranges);
        self.wires.note(&step);
        self.output.push(Statement::Step(step));
        Ok(())
    }

    /// The values of the term in the runs that get here.
    pub fn known(&self, term: &Expr) -> Interval {
        self.facts.interval(term)
    }

    /// Its values under any values of the variables' types, as the net must allow for.
    pub fn declared(&self, term: &Expr) -> Interval {
        term.interval(&self.sorts, &self.program.ranges)
    }

    /// Whether the shape of the net may depend on the facts. It does not in a program without loops,
    /// indices and the like, whose net thus follows its text line by line.
    pub fn is_sharp(&self) -> bool {
        self.loops > 0 || self.learned.bounds.is_some()
    }

    pub fn interval(&self, term: &Expr) -> Interval {
        if self.is_sharp() { self.known(term) } else { self.declared(term) }
    }

    pub fn fold(&self, term: Expr) -> Expr {
        if self.loops > 0 { self.facts.simplify(&term) } else { term }
    }

    pub fn fork(&self) -> Fork {
        Fork { join: self.facts.fork(), is_reached: self.is_reached, arms: Vec::new() }
    }

    /// Starts an arm, which [`Self::end_arm`] adds or [`Self::retreat`] gives up.
    pub fn enter(&mut self, guard: &Expr) {
        self.is_reached &= self.facts.assume(guard);
    }

    pub fn retreat(&mut self, fork: &Fork) {
        self.facts.undo(fork.join.mark);
        self.is_reached = fork.is_reached;
    }

    pub fn end_arm(&mut self, fork: &mut Fork, arm: Arm) {
        if self.is_reached {
            self.facts.arrive(&mut fork.join);
        }
        self.retreat(fork);
        fork.arms.extend(Some(arm).filter(|arm| arm.guard != FALSE));
    }

    pub fn arm(
        &mut self,
        fork: &mut Fork,
        (name, at): (&'static str, Token<'a>),
        guard: Expr,
        build: impl FnOnce(&mut Self) -> Result<'a, ()>,
    ) -> Result<'a, ()> {
        self.grow(at, NODE_SIZE + term::size(&guard))?;
        self.enter(&guard);
        let is_skipped = self.loops > 0 && !self.is_reached;
        let body = if is_skipped { Vec::new() } else { self.capture(build)?.1 };
        self.end_arm(fork, Arm { name, site: self.site(at), guard, body });
        Ok(())
    }

    pub fn close(&mut self, mut fork: Fork) {
        self.is_reached = self.facts.merge(fork.join);
        match &mut fork.arms[..] {
            [only] if self.loops > 0 && only.guard == TRUE => self.output.append(&mut only.body),
            arms if self.loops > 0 && arms.iter().all(|arm| arm.body.is_empty()) => {}
            _ => self.output.push(Statement::Branch(fork.arms)),
        }
    }

    /// Builds an arm for each value of the condition, or the one that applies if it is a constant.
    pub fn either(
        &mut self,
        at: Token<'a>,
        condition: Expr,
        mut build: impl FnMut(&mut Self, bool) -> Result<'a, ()>,
    ) -> Result<'a, ()> {
        if let Expr::Number(constant) = condition {
            return build(self, constant != 0);
        }
        let (mut fork, opposite) = (self.fork(), term::not(&condition));
        self.arm(&mut fork, ("if.then", at), condition, |inner| build(inner, true))?;
        self.arm(&mut fork, ("if.else", at), opposite, |inner| build(inner, false))?;
        self.close(fork);
        Ok(())
    }

    /// Builds a block that this kind of jump leaves.
    pub fn block(
        &mut self,
        jump: Jump,
        build: impl FnOnce(&mut Self) -> Result<'a, ()>,
    ) -> Result<'a, ()> {
        self.labels += 1;
        let (label, join, scratch) = (self.labels, self.facts.fork(), self.scratch.len());
        self.exits.push(Exit { jump, label, join, scratch, is_used: false });
        let built = self.capture(build);
        let (exit, ((), mut body)) = (self.exits.pop(), built?);
        match exit.filter(|exit| exit.is_used) {
            Some(Exit { mut join, .. }) => {
                if self.is_reached {
                    self.facts.arrive(&mut join);
                }
                self.is_reached = self.facts.merge(join);
                self.output.push(Statement::Block(label, body));
            }
            None => self.output.append(&mut body),
        }
        Ok(())
    }

    /// A jump stays within its unit, whose block is left by `RETURN`.
    pub fn leave(&mut self, at: Token<'a>, jump: Jump) -> Result<'a, ()> {
        let nearest = self.exits.iter().rposition(|it| it.jump == jump || it.jump == Jump::Return);
        let outside = || Cause::new(at, format!("`{}` stands outside any loop", at.text));
        let index = nearest.filter(|&index| self.exits[index].jump == jump).ok_or_else(outside)?;
        let skipped = self.scratch[self.exits[index].scratch..].to_vec();
        self.clear(at, &skipped)?;
        let (site, exit) = (self.site(at), &mut self.exits[index]);
        if std::mem::take(&mut self.is_reached) {
            self.facts.arrive(&mut exit.join);
        }
        exit.is_used = true;
        self.output.push(Statement::Leave(exit.label, site));
        self.grow(at, NODE_SIZE)
    }

    /// A run-time error of this kind where the condition holds.
    pub fn fail_if(
        &mut self,
        at: Token<'a>,
        (kind, text): (&'static str, impl Into<String>),
        fails: &Expr,
    ) -> Result<'a, ()> {
        let fails = self.add_check(at, Some(kind), text.into(), fails)?;
        self.enter(&term::not(&fails));
        Ok(())
    }

    /// A warning, and an assumption of the result, unless it is shown that the condition never holds.
    pub fn caveat(
        &mut self,
        at: Token<'a>,
        text: impl Into<String>,
        applies: &Expr,
    ) -> Result<'a, ()> {
        self.add_check(at, None, text.into(), applies).map(drop)
    }

    fn add_check(
        &mut self,
        at: Token<'a>,
        fault: Option<&'static str>,
        text: String,
        fails: &Expr,
    ) -> Result<'a, Expr> {
        let fails = self.facts.simplify(fails);
        if fails != FALSE {
            self.grow(at, NODE_SIZE + term::size(&fails))?;
            self.output.push(Statement::Check(self.program.checks.len(), fails.clone()));
            self.program.checks.push(Check { site: self.site(at), fault, text });
        }
        Ok(fails)
    }

    /// Builds one statement, and then clears the scratch variables that it has made.
    pub fn with_scratch(
        &mut self,
        at: Token<'a>,
        build: impl FnOnce(&mut Self) -> Result<'a, ()>,
    ) -> Result<'a, ()> {
        let (kept, matters) = (self.scratch.len(), std::mem::take(&mut self.matters));
        let built = self.nested(at, build);
        self.matters = matters;
        let used = self.scratch.split_off(kept);
        for &id in used.iter().filter(|_| self.loops > 0) {
            let key = (self.program.variables[id].name.clone(), self.data_of(id));
            self.spare.entry(key).or_default().push(id);
        }
        built.and_then(|()| self.clear(at, &used))
    }

    pub fn clear(&mut self, at: Token<'a>, variables: &[VariableId]) -> Result<'a, ()> {
        if variables.is_empty() {
            return Ok(());
        }
        let initial = |&id: &VariableId| (id, Expr::Number(self.program.variables[id].initial));
        let case =
            Case::always("temporaries.clear".into(), variables.iter().map(initial).collect());
        self.emit(at, Step::fitting(self.site(at), vec![case]))
    }

    /// A variable that lasts until the statement ends.
    pub fn add_scratch(
        &mut self,
        at: Token<'a>,
        name: &str,
        data: DataType,
    ) -> Result<'a, VariableId> {
        let name = format!("{name}.{}", self.program.tag(self.site(at)));
        let variable = self.add_variable(at, name, data, Role::Temporary)?;
        self.scratch.push(variable);
        Ok(variable)
    }

    /// The value as it is now, in a form that no later store changes.
    pub fn pinned(&mut self, at: Token<'a>, value: Value) -> Result<'a, Value> {
        if value.as_constant().is_some() {
            return Ok(value);
        }
        let data = self.data_for(value.of, self.known(&value.term));
        self.in_scratch(at, "partial", data, value)
    }

    /// Stores the value, which lies within the range of `data`, in a new scratch variable.
    pub fn in_scratch(
        &mut self,
        at: Token<'a>,
        name: &str,
        data: DataType,
        value: Value,
    ) -> Result<'a, Value> {
        let variable = self.add_scratch(at, name, data)?;
        let term = self.colour_for(variable, value);
        self.store(at, variable, term, true)?;
        Ok(self.read_variable(variable))
    }
}
