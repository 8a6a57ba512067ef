//! The inscriptions of a net. In their terms, [`Term::Captured`] is a variable of the transition.

use std::sync::Arc;

use super::super::colours::ColourSet;
use super::super::parser::{parse_expression, parse_guard, parse_segment};
use super::super::runtime::{Term, Value};
use super::super::syntax::{Expr, Form, Result, fault};
use super::super::types::{BOOL, Class, INT, Type, UNIT};
use super::Compiler;

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub set: Arc<ColourSet>,
}

#[derive(Clone, Debug)]
pub struct Compiled {
    pub term: Term,
    /// What [`super::super::Machine::run`] needs for it, or for a part of it.
    pub slots: usize,
    /// Its value is a list of tokens or conditions, and not a single one.
    pub is_list: bool,
}

/// `variables` are those of the transition's other inscriptions, and new ones are appended. A
/// blank text gives `None`.
impl Compiler {
    pub fn colour_set(&mut self, text: &str) -> Result<Arc<ColourSet>> {
        match parse_expression(text, &self.fixities)? {
            Some(Expr { at, form: Form::Name(name) }) => self.find_colour_set(at, &name),
            Some(other) => fault(other.at, "syntax error: expected the name of a colour set"),
            None => self.find_colour_set(0, "CPN'UNIT"),
        }
    }

    pub fn is_timed(&self, set: &str) -> bool {
        self.timed.iter().any(|name| name == set)
    }

    pub fn is_unit(&mut self, set: &ColourSet) -> bool {
        self.types.unify(set.type_, UNIT)
    }

    /// An arc's inscription or an initial marking: one token if it can be, and else a multiset.
    pub fn tokens(
        &mut self,
        text: &str,
        set: &ColourSet,
        variables: Option<&mut Vec<Variable>>,
    ) -> Result<Option<Compiled>> {
        let Some(expr) = parse_expression(text, &self.fixities)? else { return Ok(None) };
        let compile = |this: &mut Self| {
            let (term, found) = this.expression(&expr)?;
            let list = this.types.list(set.type_);
            if this.types.unify(set.type_, found) {
                Ok((term, false))
            } else if this.types.unify(list, found) {
                Ok((term, true))
            } else if this.is_unit(set) && this.types.unify(found, INT) {
                // Plain tokens may be given by their number.
                let times =
                    Expr::tuple(expr.at, vec![expr.clone(), Expr::tuple(expr.at, Vec::new())]);
                Ok((this.typed(&Expr::apply(Expr::name(expr.at, "CPN'MS.`"), times), list)?, true))
            } else {
                let (name, found) = (&set.name, this.types.show(found));
                fault(
                    expr.at,
                    format!(
                        "type error: expected a token or a multiset of `{name}`, found `{found}`"
                    ),
                )
            }
        };
        self.inscription(expr.at, variables, compile).map(Some)
    }

    pub fn guard(&mut self, text: &str, variables: &mut Vec<Variable>) -> Result<Option<Compiled>> {
        let Some(expr) = parse_guard(text, &self.fixities)? else { return Ok(None) };
        let compile = |this: &mut Self| {
            let (term, found) = this.expression(&expr)?;
            let expected = if this.types.is_list(found) { this.types.list(BOOL) } else { BOOL };
            this.expect(expr.at, expected, found).map(|()| (term, expected != BOOL))
        };
        self.inscription(expr.at, Some(variables), compile).map(Some)
    }

    /// The action of a code segment, and the variables whose values it gives, as a tuple if they
    /// are not just one.
    pub fn segment(
        &mut self,
        text: &str,
        variables: &mut Vec<Variable>,
    ) -> Result<Option<(Compiled, Vec<usize>)>> {
        let Some(segment) = parse_segment(text, &self.fixities)? else { return Ok(None) };
        let mut outputs = Vec::new();
        let compile = |this: &mut Self| {
            this.variable_list(segment.inputs.as_ref())?;
            let (listed, type_) = this.variable_list(segment.outputs.as_ref())?;
            outputs = listed;
            let type_ = if outputs.is_empty() { this.types.variable(Class::ANY) } else { type_ };
            Ok((this.typed(&segment.action.unwrap_or(Expr::tuple(0, Vec::new())), type_)?, false))
        };
        let action = self.inscription(0, Some(variables), compile)?;
        Ok(Some((action, outputs)))
    }

    pub fn integer(&mut self, text: &str) -> Result<Option<i64>> {
        let expr = parse_expression(text, &self.fixities)?;
        expr.map(|expr| Ok(self.constant(&expr, INT)?.int())).transpose()
    }

    /// A value of the set's type, though perhaps not of the set.
    pub fn value(&mut self, text: &str, set: &ColourSet) -> Result<Value> {
        let Some(expr) = parse_expression(text, &self.fixities)? else {
            return fault(0, "the colour is missing");
        };
        // A later declaration may have hidden a constructor that the set's colours are written with.
        self.constant(&expr, set.type_).or_else(|_| {
            let again = |this: &mut Self| {
                this.reveal_constructors(set);
                this.constant(&expr, set.type_)
            };
            self.in_scope(again).0
        })
    }

    pub(super) fn variable(
        &mut self,
        at: usize,
        name: &str,
        set: &Arc<ColourSet>,
    ) -> Result<usize> {
        let Some(variables) = &mut self.unit.variables else {
            return fault(at, format!("the variable `{name}` has a value only in a transition"));
        };
        Ok(variables.iter().position(|known| known.name == name).unwrap_or_else(|| {
            variables.push(Variable { name: name.into(), set: set.clone() });
            variables.len() - 1
        }))
    }

    fn variable_list(&mut self, list: Option<&Expr>) -> Result<(Vec<usize>, Type)> {
        let Some(list) = list else { return Ok((Vec::new(), UNIT)) };
        let (term, type_) = self.expression(list)?;
        let items = match term {
            Term::Constant(_) if self.types.unify(type_, UNIT) => Vec::new(),
            Term::Record(items) => items,
            only => vec![only],
        };
        let variable = |item| match item {
            Term::Captured(variable) => Ok(variable),
            _ => fault(list.at, "syntax error: `input` and `output` take variables only"),
        };
        Ok((items.into_iter().map(variable).collect::<Result<_>>()?, type_))
    }

    fn inscription(
        &mut self,
        at: usize,
        variables: Option<&mut Vec<Variable>>,
        compile: impl FnOnce(&mut Self) -> Result<(Term, bool)>,
    ) -> Result<Compiled> {
        let ((term, is_list), slots) = self.in_unit(at, variables.as_deref().cloned(), compile)?;
        if let Some(variables) = variables {
            *variables = self.unit.variables.take().unwrap_or_default();
        }
        match (self.unit.effects, &self.skipped_assignment) {
            (effects, _) if effects.shares && effects.assigns => fault(
                at,
                "it may assign to a global reference, whose value is no part of a marking",
            ),
            (effects, Some(why)) if effects.shares => {
                fault(at, format!("it reads a global reference, whose value is not known: {why}"))
            }
            _ => Ok(Compiled { term, slots, is_list }),
        }
    }
}
