//! Runs a list of statements, each with scratch variables of its own.

use super::objects::{Object, ScopeId};
use super::pass::{Elaborator, Result};
use crate::front::plc::lexer::Token;
use crate::front::plc::syntax::{Cause, Expression, Form, Jump, Statement};

impl<'a> Elaborator<'a> {
    /// One run of a unit or of one of its actions, which `name` is.
    pub fn run(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        body: &'a [Statement<'a>],
        at: Token<'a>,
    ) -> Result<'a, ()> {
        self.scopes[scope].is_called = true;
        let inputs = self.detect_edges(scope, at)?;
        let ran = self.run_part(scope, name, body, at);
        self.scopes[scope].names.extend(inputs);
        let temporaries = self.scopes[scope].temporaries.clone();
        ran.and_then(|()| self.clear(at, &temporaries))
    }

    /// As [`Self::run`], within a run of the unit that is under way.
    pub fn run_part(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        body: &'a [Statement<'a>],
        at: Token<'a>,
    ) -> Result<'a, ()> {
        self.within(name, at, |it| it.block(Jump::Return, |inner| inner.statements(scope, body)))
    }

    pub fn statements(&mut self, scope: ScopeId, list: &'a [Statement<'a>]) -> Result<'a, ()> {
        for statement in list {
            if self.loops > 0 && !self.is_reached {
                break;
            }
            let fork = self.fork();
            let built = self.with_scratch(statement.start(), |it| it.statement(scope, statement));
            if self.recover(built)?.is_none() {
                self.retreat(&fork);
            }
        }
        Ok(())
    }

    fn statement(&mut self, scope: ScopeId, statement: &'a Statement<'a>) -> Result<'a, ()> {
        match statement {
            Statement::Assign(path, value) => {
                let target =
                    self.follow(scope, path.root, &path.selectors, self.disturbs(value))?;
                self.assign_written(scope, path.root, &target, value)
            }
            Statement::Update(path, link) => {
                let at = path.root;
                let target = self.follow(scope, at, &path.selectors, self.disturbs(&link.2))?;
                let old = self.read(at, &target)?;
                let new = self.link(scope, old, link, None)?;
                self.assign(at, &target, new)
            }
            Statement::Call(call) => self.call(scope, call),
            Statement::If(at, arms, otherwise) => self.if_arms(scope, *at, arms, otherwise),
            Statement::Case(selector, arms, rest) => self.case_arms(scope, selector, arms, rest),
            Statement::Loop(at, repetition, body) => self.unroll(scope, *at, repetition, body),
            Statement::Jump(at, jump) => self.leave(*at, *jump),
            Statement::Drawn(drawn) => self.drawn(scope, drawn),
            Statement::Unsupported(cause) => Err(cause.clone()),
        }
    }

    pub fn assign_written(
        &mut self,
        scope: ScopeId,
        at: Token<'a>,
        target: &Object<'a>,
        written: &'a Expression<'a>,
    ) -> Result<'a, ()> {
        if target.is_compound() {
            let source = match &written.form {
                Form::Path(path) => self.resolve(scope, path)?,
                Form::Call(call) => self.call_for_result(scope, call, None)?,
                _ => return Err(Cause::new(written.start, "expected an array or a structure")),
            };
            return self.copy(at, target, &source);
        }
        let value = match self.type_of(target) {
            Some(of) => self.typed(scope, written, of)?,
            None => self.value(scope, written, None)?,
        };
        self.assign(at, target, value)
    }
}
