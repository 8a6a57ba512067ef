//! The declarations that may stand inside a `let`. Their values become slots of the current frame.

use super::super::runtime::{Pattern, Rule, Term};
use super::super::scope::{Meaning, Scope};
use super::super::syntax::{self, Declaration, Declares, Result, fault};
use super::Compiler;
use crate::base::stack::with_stack;

impl Compiler {
    /// Declares the names in the innermost block, and appends what has to be evaluated for them.
    pub(super) fn declaration(
        &mut self,
        declaration: &Declaration,
        bindings: &mut Vec<Rule>,
    ) -> Result<()> {
        let at = declaration.span.start;
        match &declaration.kind {
            Declares::Values(values) => self.generalised(|this| this.values(values, bindings)),
            Declares::Functions(functions) => {
                self.generalised(|this| this.functions(functions, bindings))
            }
            Declares::Types(definitions) => self.declare_types(definitions),
            Declares::Datatypes(definitions) => self.declare_datatypes(definitions),
            Declares::Exceptions(all) => all.iter().try_for_each(|it| self.declare_exception(it)),
            Declares::Local(hidden, visible) => {
                let mut all = |this: &mut Self, declarations: &[Declaration]| {
                    with_stack(|| {
                        declarations.iter().try_for_each(|it| this.declaration(it, bindings))
                    })
                };
                let (declared, _) = self.in_scope(|this| {
                    all(this, hidden)?;
                    let (declared, scope) = this.in_scope(|this| all(this, visible));
                    declared.map(|()| scope)
                });
                declared.map(|scope| self.scopes.innermost().extend(scope))
            }
            Declares::Open(names) => names.iter().try_for_each(|name| self.open(at, name)),
            Declares::Broken(fault) => Err(fault.clone()),
            _ => fault(at, "syntax error: this declaration cannot stand inside an expression"),
        }
    }

    fn open(&mut self, at: usize, name: &str) -> Result<()> {
        let structure = match self.scopes.find(name, |scope| &scope.structures) {
            Ok(Some(Ok(structure))) => Scope::clone(structure),
            Ok(Some(Err(obstacle))) | Err(obstacle) => {
                return self.refused(at, name, obstacle.clone());
            }
            Ok(None) => return self.unknown(at, "structure", name),
        };
        self.scopes.innermost().extend(structure);
        Ok(())
    }

    /// Declares the names that `declare` gives, with types as general as they can be.
    fn generalised(&mut self, declare: impl FnOnce(&mut Self) -> Result<Scope>) -> Result<()> {
        let type_variables = self.unit.type_variables.len();
        self.types.level += 1;
        let declared = declare(self);
        self.types.level -= 1;
        self.unit.type_variables.truncate(type_variables);
        for (name, meaning) in declared?.values {
            if let Meaning::Local { type_, .. } = meaning {
                self.types.generalise(type_, self.types.level + 1);
            }
            self.scopes.innermost().values.insert(name, meaning);
        }
        Ok(())
    }

    fn values(&mut self, values: &[syntax::Rule], bindings: &mut Vec<Rule>) -> Result<Scope> {
        let mut declared = Scope::default();
        for (pattern, value) in values {
            let (term, type_) = self.expression(value)?;
            let (pattern, scope) = self.in_scope(|this| this.typed_pattern(pattern, type_));
            bindings.push((pattern?, term));
            declared.extend(scope);
        }
        Ok(declared)
    }

    fn functions(
        &mut self,
        functions: &[(String, Vec<syntax::Rule>)],
        bindings: &mut Vec<Rule>,
    ) -> Result<Scope> {
        let named: Vec<_> =
            functions.iter().map(|(name, rules)| (Some(&**name), &**rules)).collect();
        let (closure, types) = self.closure(&named)?;
        let (mut declared, first) = (Scope::default(), self.new_slot());
        bindings.push((Pattern::Bind(first), closure));
        for (at, ((name, _), type_)) in functions.iter().zip(types).enumerate() {
            let slot = if at == 0 { first } else { self.new_slot() };
            if at > 0 {
                bindings
                    .push((Pattern::Bind(slot), Term::Member(Box::new(Term::Local(first)), at)));
            }
            declared
                .values
                .insert(name.clone(), Meaning::Local { depth: self.depth(), slot, type_ });
        }
        Ok(declared)
    }
}
