//! The outermost declarations. Each is evaluated at once, or else refuses the names it declares.

use std::sync::Arc;

use super::super::lexer::{Kind, tokenize};
use super::super::parser::{Declared, Parser, declared_names, parse_expression};
use super::super::runtime::{Machine, Term, Value};
use super::super::scope::{Effects, Meaning, Obstacle};
use super::super::syntax::{Colours, Declaration, Declares, Expr, Fault, Result, Rule, fault};
use super::super::types::{STRING, Type};
use super::Compiler;
use crate::base::budget::Budget;
use crate::base::error::{self, Error};
use crate::base::source::Source;
use crate::base::stack::with_stack;
use crate::base::xml::quoted;

/// All `use` declarations together read no more files, so files that use each other come to an end.
const MAX_USED_FILES: usize = 100;

/// Gives the file that a `use` names, or why there is none.
type ReadFile<'a> = &'a dyn Fn(&str) -> std::result::Result<Source, String>;

/// What declarations can ask of the world, and what they tell it.
pub struct Surroundings<'a> {
    read_file: ReadFile<'a>,
    /// Values that replace those of outermost `val`s, by name.
    settings: &'a [(String, String)],
    budget: &'a Budget,
    /// The names that outermost `val`s have declared, and so a setting can have.
    pub settable: Vec<String>,
    pub warnings: Vec<String>,
    used_files: usize,
}

impl<'a> Surroundings<'a> {
    pub fn new(
        read_file: ReadFile<'a>,
        settings: &'a [(String, String)],
        budget: &'a Budget,
    ) -> Self {
        Self {
            read_file,
            settings,
            budget,
            settable: Vec::new(),
            warnings: Vec::new(),
            used_files: 0,
        }
    }
}

/// Declarations as they were written, and the file that they are from, unless that is the model.
#[derive(Clone, Copy)]
struct Text<'a> {
    text: &'a str,
    file: Option<&'a str>,
}

impl Compiler {
    /// Fails only at a limit of the budget, or on a bad setting.
    pub fn declare(&mut self, text: &str, around: &mut Surroundings) -> error::Result<()> {
        self.declare_all(Text { text, file: None }, around)
    }

    fn declare_all(&mut self, text: Text, around: &mut Surroundings) -> error::Result<()> {
        let mut parser = Parser::new(text.text);
        while let Some(mut declaration) = parser.next_declaration(&mut self.fixities) {
            if let Declares::Values(values) = &mut declaration.kind {
                values.iter_mut().try_for_each(|value| self.apply_setting(value, around))?;
            }
            self.outermost(&declaration, text, around)?;
        }
        Ok(())
    }

    fn outermost(
        &mut self,
        declaration: &Declaration,
        text: Text,
        around: &mut Surroundings,
    ) -> error::Result<()> {
        around.budget.check()?;
        let mut all = |this: &mut Self, declarations: &[Declaration]| {
            let each = |it| with_stack(|| this.outermost(it, text, around));
            declarations.iter().try_for_each(each)
        };
        match &declaration.kind {
            Declares::Structure(name, body) => {
                let (declared, scope) = self.in_scope(|this| all(this, body));
                self.scopes.innermost().structures.insert(name.clone(), Ok(Arc::new(scope)));
                declared
            }
            Declares::Local(hidden, visible) => {
                let ((declared, scope), _) = self.in_scope(|this| {
                    let before = all(this, hidden);
                    this.in_scope(|this| before.and_then(|()| all(this, visible)))
                });
                self.scopes.innermost().extend(scope);
                declared
            }
            Declares::Use(path) => {
                self.use_file(path, &text.text[declaration.span.clone()], around)
            }
            _ => {
                self.unit.obstacle = None;
                match self.in_scope(|this| this.evaluate(declaration)) {
                    (Ok(()), scope) => self.scopes.innermost().extend(scope),
                    (Err(fault), _) => self.refuse_names(declaration, text, &fault),
                }
                Ok(())
            }
        }
    }

    /// Declares the names in the innermost block, which is empty.
    fn evaluate(&mut self, declaration: &Declaration) -> Result<()> {
        let at = declaration.span.start;
        match &declaration.kind {
            Declares::Colours { name, colours, timed, options } => {
                let inherits = matches!(&**colours, Colours::Alias(other) if self.is_timed(other));
                self.timed.extend((*timed || inherits).then(|| name.clone()));
                return self.declare_colour_set(at, name, colours, options);
            }
            Declares::Variables(names, set) => {
                let set = self.find_colour_set(at, set)?;
                names
                    .iter()
                    .for_each(|name| self.scopes.define(name, Meaning::Variable(set.clone())));
                return Ok(());
            }
            _ => {}
        }
        let mut bindings = Vec::new();
        let ((), slots) =
            self.in_unit(at, None, |this| this.declaration(declaration, &mut bindings))?;
        let all_slots = Term::Record((0..slots).map(Term::Local).collect());
        let mut machine = Machine::default();
        let values = machine.run(&Term::Let(bindings, Box::new(all_slots)), slots, &[]);
        let values = values.or_else(|abort| fault(at, abort.to_string()))?;
        let mut effects = self.unit.effects;
        effects.shares |= machine.has_made_reference;
        for meaning in self.scopes.innermost().values.values_mut() {
            if let Meaning::Local { slot, type_, .. } = *meaning {
                self.types.generalise(type_, 0);
                *meaning = Meaning::Value(values.field(slot).clone(), type_, effects);
            }
        }
        Ok(())
    }

    /// The value of an expression that has no variables.
    pub(super) fn constant(&mut self, expr: &Expr, type_: Type) -> Result<Value> {
        let (term, slots) = self.in_unit(expr.at, None, |this| this.typed(expr, type_))?;
        Machine::default().run(&term, slots, &[]).or_else(|abort| fault(expr.at, abort.to_string()))
    }

    fn refuse_names(
        &mut self,
        declaration: &Declaration,
        Text { text, file }: Text,
        fault: &Fault,
    ) {
        let written = &text[declaration.span.clone()];
        let why = self.unit.obstacle.take().unwrap_or_else(|| {
            let (before, after) = text.split_at_checked(fault.at).unwrap_or((text, ""));
            let line = || before.matches('\n').count() + 1;
            let file = file.map(|file| format!("{file}:{}: ", line())).unwrap_or_default();
            let near = after.lines().next().filter(|_| fault.at > declaration.span.start);
            let near =
                near.map(|near| format!(", at {}", quoted(near.trim_end()))).unwrap_or_default();
            let start = written.lines().next().unwrap_or_default().trim_end();
            format!("{file}in {}{near}: {}", quoted(start), fault.cause).into()
        });
        let mut effects = Effects::default();
        for token in tokenize(written).iter().filter(|token| token.kind == Kind::Name) {
            if let Some(Meaning::Value(_, _, own) | Meaning::Refused(_, own)) =
                self.scopes.value(token.text)
            {
                effects |= own;
            }
        }
        if effects.assigns && effects.shares && matches!(declaration.kind, Declares::Values(_)) {
            self.skipped_assignment = Some(why.clone());
        }
        let mut names = declared_names(written);
        match &declaration.kind {
            Declares::Functions(all) => {
                names = all.iter().map(|it| (&*it.0, Declared::Value)).collect()
            }
            // A constructor in the pattern of a `val` is not declared by it.
            _ => names.retain(|(name, declared)| {
                *declared != Declared::Value
                    || !matches!(self.scopes.value(name), Some(Meaning::Constructor(..)))
            }),
        }
        for (name, declared) in names {
            let obstacle =
                Obstacle { why: why.clone(), is_constructor: declared == Declared::Constructor };
            let scope = self.scopes.innermost();
            if declared == Declared::Other {
                scope.types.insert(name.into(), Err(obstacle.clone()));
                scope.structures.insert(name.into(), Err(obstacle));
            } else {
                scope.values.insert(name.into(), Meaning::Refused(obstacle, effects));
            }
        }
    }

    fn apply_setting(
        &mut self,
        (pattern, value): &mut Rule,
        around: &mut Surroundings,
    ) -> error::Result<()> {
        let Some(name) = pattern.untyped().as_name() else { return Ok(()) };
        around.settable.push(name.into());
        let Some((_, text)) = around.settings.iter().rfind(|setting| setting.0 == name) else {
            return Ok(());
        };
        let replace = |this: &mut Self| {
            // A minus sign is forgiven, since the value comes from a command line.
            let text = text.strip_prefix('-').map_or(text.clone(), |rest| format!("~{rest}"));
            let Some(new) = parse_expression(&text, &this.fixities)? else {
                return fault(0, "the value is missing");
            };
            let old = this.in_unit(0, None, |this| this.expression(value));
            let ((_, type_), _) =
                old.or_else(|_| this.in_unit(0, None, |this| this.expression(&new)))?;
            this.constant(&new, type_).map(|_| new)
        };
        *value = replace(self)
            .map_err(|it| Error::input(format!("--set {name}={text}: {}", it.cause)))?;
        Ok(())
    }

    fn use_file(
        &mut self,
        path: &Expr,
        written: &str,
        around: &mut Surroundings,
    ) -> error::Result<()> {
        // The start of a path is often asked of the system, and is of no use here anyway.
        let last_string = tokenize(written).into_iter().rev().find_map(|token| match token.kind {
            Kind::Text(text) => Some(text),
            _ => None,
        });
        let path = self.constant(path, STRING).ok().map(|path| path.text().into()).or(last_string);
        around.used_files += 1;
        let source = match path {
            _ if around.used_files > MAX_USED_FILES => {
                Err(format!("the limit is {MAX_USED_FILES} files"))
            }
            Some(path) => (around.read_file)(&path),
            None => Err("its path cannot be evaluated".into()),
        };
        match source {
            Ok(Source { name, text }) => {
                with_stack(|| self.declare_all(Text { text: &text, file: Some(&name) }, around))
            }
            Err(cause) => {
                let cause = format!(
                    "{} is skipped: {cause}",
                    quoted(written.trim_end_matches([';', ' ', '\n']))
                );
                self.missing_file.get_or_insert_with(|| cause.clone());
                around.warnings.push(cause);
                Ok(())
            }
        }
    }
}
