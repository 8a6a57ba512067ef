//! The term and the type of an expression.

use std::sync::Arc;

use super::super::runtime::{Function, MAX_INT, Machine, Pattern, Rule, Run, Term, Value};
use super::super::scope::{Constructor, Meaning};
use super::super::syntax::{self, Expr, Form, Result, fault};
use super::super::types::{BOOL, CHAR, Class, EXCEPTION, INT, REAL, STRING, Type};
use super::{Access, Compiler, Frame};
use crate::base::stack::with_stack;

impl Compiler {
    pub(super) fn expression(&mut self, expr: &Expr) -> Result<(Term, Type)> {
        with_stack(|| self.form(expr))
    }

    pub(super) fn typed(&mut self, expr: &Expr, expected: Type) -> Result<Term> {
        let (term, found) = self.expression(expr)?;
        self.expect(expr.at, expected, found).map(|()| term)
    }

    fn form(&mut self, expr: &Expr) -> Result<(Term, Type)> {
        let at = expr.at;
        Ok(match &expr.form {
            Form::Int(_) | Form::Real(_) | Form::Text(_) | Form::Char(_) => {
                literal(expr).map(|(value, type_)| (Term::Constant(value), type_))?
            }
            Form::Name(name) => self.name(at, name)?,
            Form::Selector(label) => {
                let (select, record, field) = self.selection(at, label, Term::Local(0));
                let function = Function { slots: 1, rules: vec![(Pattern::Bind(0), select)] };
                (Term::Closure([function].into(), Vec::new()), self.types.function(record, field))
            }
            Form::Wildcard | Form::Layered(_) | Form::Record { open: true, .. } => {
                return fault(at, "syntax error: `_`, `as` and `...` belong in patterns only");
            }
            Form::Record { fields, .. } => self.record(fields)?,
            Form::List(items) => {
                let item = self.types.variable(Class::ANY);
                let terms = items.iter().map(|it| self.typed(it, item)).collect::<Result<_>>()?;
                (Term::List(terms), self.types.list(item))
            }
            Form::Apply(parts) => self.application(&parts[0], &parts[1])?,
            Form::Typed(inner, written) => {
                let type_ = self.annotation(written)?;
                (self.typed(inner, type_)?, type_)
            }
            Form::If(parts) => {
                let condition = self.typed(&parts[0], BOOL)?;
                let (yes, type_) = self.expression(&parts[1])?;
                (Term::If(Box::new([condition, yes, self.typed(&parts[2], type_)?])), type_)
            }
            Form::Case(subject, rules) => {
                let ((subject, from), to) =
                    (self.expression(subject)?, self.types.variable(Class::ANY));
                (Term::Case(Box::new(subject), self.rules(rules, from, to)?), to)
            }
            Form::Function(rules) => {
                self.closure(&[(None, rules)]).map(|(it, types)| (it, types[0]))?
            }
            Form::Let(declarations, body) => {
                let block = |this: &mut Self| {
                    let mut bindings = Vec::new();
                    declarations.iter().try_for_each(|it| this.declaration(it, &mut bindings))?;
                    let (body, type_) = this.expression(body)?;
                    Ok((Term::Let(bindings, Box::new(body)), type_))
                };
                self.in_scope(block).0?
            }
            Form::Raise(exception) => {
                let exception = Box::new(self.typed(exception, EXCEPTION)?);
                (Term::Raise(exception), self.types.variable(Class::ANY))
            }
            Form::Handle(body, rules) => {
                let (body, type_) = self.expression(body)?;
                (Term::Handle(Box::new(body), self.rules(rules, EXCEPTION, type_)?), type_)
            }
        })
    }

    fn name(&mut self, at: usize, name: &str) -> Result<(Term, Type)> {
        let (term, scheme) = match self.scopes.value(name) {
            Some(Meaning::Value(value, scheme, effects)) => {
                self.unit.effects |= effects;
                (Term::Constant(value), scheme)
            }
            Some(Meaning::Constructor(constructor, scheme)) => {
                (Term::Constant(constructor_value(constructor)), scheme)
            }
            Some(Meaning::Local { depth, slot, type_ }) => {
                (self.reach(depth, Access::Local(slot)), type_)
            }
            Some(Meaning::Sibling { depth, at, type_ }) => {
                (self.reach(depth, Access::Sibling(at)), type_)
            }
            Some(Meaning::Variable(set)) => {
                let variable = self.variable(at, name, &set)?;
                (self.reach(0, Access::Captured(variable)), set.type_)
            }
            Some(Meaning::Refused(obstacle, _)) => return self.refused(at, name, obstacle),
            None => return self.unknown(at, "name", name),
        };
        Ok((term, self.instance(scheme)))
    }

    fn record(&mut self, fields: &[(String, Expr)]) -> Result<(Term, Type)> {
        let (mut terms, mut types) = (Vec::new(), Vec::new());
        for (label, field) in fields {
            let (term, type_) = self.expression(field)?;
            terms.push(term);
            types.push((label.clone(), type_));
        }
        let term = if terms.is_empty() { Term::Constant(Value::UNIT) } else { Term::Record(terms) };
        Ok((term, self.types.record(types, false)))
    }

    /// `#label` of a term, with the types of the record and of the field.
    fn selection(&mut self, at: usize, label: &str, of: Term) -> (Term, Type, Type) {
        let field = self.types.variable(Class::ANY);
        let record = self.types.record(vec![(label.into(), field)], true);
        (Term::Select(self.open_field(at, record, label), Box::new(of)), record, field)
    }

    fn application(&mut self, function: &Expr, argument: &Expr) -> Result<(Term, Type)> {
        if let Form::Selector(label) = &function.form {
            let (of, found) = self.expression(argument)?;
            let (term, record, field) = self.selection(function.at, label, of);
            return self.expect(argument.at, record, found).map(|()| (term, field));
        }
        let (callee, found) = self.expression(function)?;
        let native = match &callee {
            Term::Constant(Value::Native(native)) => Some(native.clone()),
            _ => None,
        };
        if let (Some("@"), Form::Record { fields, .. }) =
            (native.as_ref().map(|it| it.name), &argument.form)
            && let [(_, stamped), (_, time)] = &fields[..]
        {
            return self.time_stamp(stamped, time);
        }
        let (from, to) = (self.types.variable(Class::ANY), self.types.variable(Class::ANY));
        let expected = self.types.function(from, to);
        if !self.types.unify(expected, found) {
            let found = self.types.show(found);
            return fault(function.at, format!("type error: expected a function, found `{found}`"));
        }
        let constructor = function.as_name().and_then(|name| self.scopes.value(name));
        let term = match (constructor, native, self.typed(argument, from)?) {
            (Some(Meaning::Constructor(Constructor::Tagged(tag), _)), _, carried) => {
                Term::Tagged(tag, Box::new(carried))
            }
            (_, Some(native), Term::Record(halves)) if matches!(native.run, Run::OnPair(_)) => {
                match halves.try_into() {
                    Ok(halves) => folded(Term::Binary(native, halves)),
                    Err(fields) => Term::Apply(Box::new([callee, Term::Record(fields)])),
                }
            }
            (_, _, argument) => Term::Apply(Box::new([callee, argument])),
        };
        Ok((term, to))
    }

    /// `value @ time` is the value. The time is never evaluated, so it may use what is refused.
    fn time_stamp(&mut self, stamped: &Expr, time: &Expr) -> Result<(Term, Type)> {
        let compiled = self.expression(stamped)?;
        let before = self.unit.clone();
        let found = self.expression(time).map(|(_, found)| found);
        self.unit = before;
        match found {
            Ok(found) if self.types.is_list(found) => {
                fault(time.at, "type error: `@` stamps a time in CPN ML; `^^` appends lists")
            }
            Ok(found) if self.types.unify(found, INT) || self.types.unify(found, REAL) => {
                Ok(compiled)
            }
            Ok(found) => self.expect(time.at, INT, found).map(|()| compiled),
            Err(_) if !self.types.is_list(compiled.1) => Ok(compiled),
            Err(fault) => Err(fault),
        }
    }

    fn rules(&mut self, rules: &[syntax::Rule], from: Type, to: Type) -> Result<Vec<Rule>> {
        let rule = |(pattern, result): &syntax::Rule| {
            self.in_scope(|this| Ok((this.typed_pattern(pattern, from)?, this.typed(result, to)?)))
                .0
        };
        rules.iter().map(rule).collect()
    }

    /// A closure of functions, of which those with a name can be called by all. Gives their types.
    pub(super) fn closure(
        &mut self,
        functions: &[(Option<&str>, &[syntax::Rule])],
    ) -> Result<(Term, Vec<Type>)> {
        self.unit.frames.push(Frame::default());
        let depth = self.depth();
        let (mut signatures, mut types) = (Vec::new(), Vec::new());
        let compile = |this: &mut Self| {
            for (at, (name, _)) in functions.iter().enumerate() {
                let (from, to) = (this.types.variable(Class::ANY), this.types.variable(Class::ANY));
                let type_ = this.types.function(from, to);
                signatures.push((from, to));
                types.push(type_);
                if let Some(name) = name {
                    this.scopes.define(name, Meaning::Sibling { depth, at, type_ });
                }
            }
            let function = |((_, rules), &(from, to)): (&(_, &[_]), _)| {
                let rules = this.rules(rules, from, to)?;
                Ok(Function { slots: std::mem::take(&mut this.unit.frames[depth].slots), rules })
            };
            functions.iter().zip(&signatures).map(function).collect::<Result<Arc<[_]>>>()
        };
        let compiled = self.in_scope(compile).0?;
        let captured = self.unit.frames.pop().unwrap_or_default().captured;
        Ok((Term::Closure(compiled, captured.into_iter().map(Term::from).collect()), types))
    }
}

/// Arithmetic on constants is done at once, so that `` (n-1)`x `` is a pattern with a known count.
fn folded(term: Term) -> Term {
    let is_arithmetic =
        ["+", "-", "*", "div", "mod"].into_iter().find_map(|it| term.operands_of(it));
    match is_arithmetic {
        Some([Term::Constant(_), Term::Constant(_)]) => {
            Machine::default().run(&term, 0, &[]).map_or(term, Term::Constant)
        }
        _ => term,
    }
}

pub(super) fn literal(expr: &Expr) -> Result<(Value, Type)> {
    match &expr.form {
        Form::Int(number) if number.abs() <= MAX_INT => Ok((Value::Int(*number), INT)),
        Form::Int(_) => fault(expr.at, "the number is beyond the limit of 2^59"),
        Form::Real(number) => Ok((Value::Real(*number), REAL)),
        Form::Text(text) => Ok((text.as_str().into(), STRING)),
        Form::Char(letter) => Ok((Value::Int(*letter as i64), CHAR)),
        _ => fault(expr.at, "syntax error: this cannot be part of a pattern"),
    }
}

fn constructor_value(constructor: Constructor) -> Value {
    match constructor {
        Constructor::Constant(value) => value,
        Constructor::Tagged(tag) => {
            Value::native("", move |_, it| Ok(Value::tagged(tag, it.clone())))
        }
        Constructor::Exception(tag, name) => {
            Value::native("", move |_, carried| Ok(Value::exception(tag, &name, carried.clone())))
        }
        Constructor::Cons => {
            Value::binary("::", |_, head, tail| Ok(tail.clone().with_head(head.clone())))
        }
        Constructor::Reference => Value::native("ref", |machine, content| {
            machine.has_made_reference = true;
            Ok(Value::reference(content.clone()))
        }),
    }
}
