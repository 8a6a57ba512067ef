//! Types as the text writes them, and the declarations of types and exceptions.

use hashbrown::HashMap;

use super::super::parser::Parser;
use super::super::runtime::Value;
use super::super::scope::{Constructor, Meaning, TypeMeaning};
use super::super::syntax::{self, Definition, Result, fault};
use super::super::types::{Class, EXCEPTION, Type};
use super::Compiler;
use crate::base::stack::with_stack;

impl Compiler {
    pub(super) fn annotation(&mut self, written: &syntax::Type) -> Result<Type> {
        let mut inner = |written| with_stack(|| self.annotation(written));
        Ok(match written {
            syntax::Type::Variable(name) => self.type_variable(name),
            syntax::Type::Function(parts) => {
                let (from, to) = (inner(&parts[0])?, inner(&parts[1])?);
                self.types.function(from, to)
            }
            syntax::Type::Record(fields) => {
                let fields = fields.iter().map(|(label, it)| Ok((label.clone(), inner(it)?)));
                let fields = fields.collect::<Result<_>>()?;
                self.types.record(fields, false)
            }
            syntax::Type::Named { at, name, arguments } => {
                let arguments = arguments.iter().map(inner).collect::<Result<Vec<_>>>()?;
                let TypeMeaning { parameters, body, .. } = self.type_meaning(*at, "type", name)?;
                if parameters.len() != arguments.len() {
                    let count = parameters.len();
                    return fault(*at, format!("type error: `{name}` takes {count} types"));
                }
                self.types.instantiate(body, &mut parameters.into_iter().zip(arguments).collect())
            }
        })
    }

    /// The type of one of the library's functions, in which `'num` and `'ord` are overloaded.
    pub(in super::super) fn library_type(&mut self, text: &str) -> Result<Type> {
        self.unit.type_variables = [("'num", Class::NUMBER), ("'ord", Class::ORDERED)]
            .map(|(name, class)| (name.into(), self.types.variable(class)))
            .into();
        let type_ = self.annotation(&Parser::new(text).type_()?)?;
        self.types.generalise(type_, 0);
        Ok(type_)
    }

    pub(super) fn type_meaning(
        &mut self,
        at: usize,
        kind: &str,
        name: &str,
    ) -> Result<TypeMeaning> {
        match self.scopes.find(name, |scope| &scope.types) {
            Ok(Some(Ok(meaning))) => Ok(meaning.clone()),
            Ok(Some(Err(obstacle))) | Err(obstacle) => self.refused(at, name, obstacle.clone()),
            Ok(None) => self.unknown(at, kind, name),
        }
    }

    pub(super) fn instance(&mut self, scheme: Type) -> Type {
        self.types.instantiate(scheme, &mut HashMap::new())
    }

    pub(super) fn declare_types(&mut self, definitions: &[Definition<syntax::Type>]) -> Result<()> {
        for Definition { parameters: names, name, body } in definitions {
            let parameters: Vec<_> = names.iter().map(|_| self.types.parameter()).collect();
            let body = self.with_parameters(names, &parameters, |this| this.annotation(body))?;
            let meaning = TypeMeaning { parameters, body, colours: None };
            self.scopes.innermost().types.insert(name.clone(), Ok(meaning));
        }
        Ok(())
    }

    pub(super) fn declare_datatypes(
        &mut self,
        definitions: &[Definition<Vec<syntax::Constructor>>],
    ) -> Result<()> {
        let mut meanings = Vec::new();
        for Definition { parameters, name, .. } in definitions {
            let parameters: Vec<_> = parameters.iter().map(|_| self.types.parameter()).collect();
            let constructor = self.types.new_name(name);
            let body = self.types.applied(constructor, parameters.clone());
            meanings.push((parameters.clone(), body));
            let meaning = TypeMeaning { parameters, body, colours: None };
            self.scopes.innermost().types.insert(name.clone(), Ok(meaning));
        }
        for (definition, (parameters, result)) in definitions.iter().zip(meanings) {
            for (tag, (name, carried)) in (0..).zip(&definition.body) {
                let carried =
                    self.with_parameters(&definition.parameters, &parameters, |this| {
                        carried.as_ref().map(|carried| this.annotation(carried)).transpose()
                    })?;
                self.define_constructor(name, tag, carried, result);
            }
        }
        Ok(())
    }

    pub(super) fn define_constructor(
        &mut self,
        name: &str,
        tag: i64,
        carried: Option<Type>,
        of: Type,
    ) {
        let meaning = match carried {
            Some(from) => {
                Meaning::Constructor(Constructor::Tagged(tag), self.types.function(from, of))
            }
            None => Meaning::Constructor(Constructor::Constant(Value::Int(tag)), of),
        };
        self.scopes.define(name, meaning);
    }

    pub(in super::super) fn declare_exception(
        &mut self,
        exception: &syntax::Constructor,
    ) -> Result<()> {
        let ((name, carried), tag) = (exception, self.exceptions);
        self.exceptions += 1;
        let (constructor, type_) = match carried {
            Some(carried) => {
                let from = self.annotation(carried)?;
                (
                    Constructor::Exception(tag, name.as_str().into()),
                    self.types.function(from, EXCEPTION),
                )
            }
            None => (Constructor::Constant(Value::exception(tag, name, Value::UNIT)), EXCEPTION),
        };
        self.scopes.define(name, Meaning::Constructor(constructor, type_));
        Ok(())
    }

    fn type_variable(&mut self, name: &str) -> Type {
        let known = self.unit.type_variables.iter().rev().find(|entry| entry.0 == name);
        known.map(|entry| entry.1).unwrap_or_else(|| {
            let variable = self.types.variable(Class::ANY);
            self.unit.type_variables.push((name.into(), variable));
            variable
        })
    }

    fn with_parameters<T>(
        &mut self,
        names: &[String],
        parameters: &[Type],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let known = self.unit.type_variables.len();
        self.unit.type_variables.extend(names.iter().cloned().zip(parameters.iter().copied()));
        let result = work(self);
        self.unit.type_variables.truncate(known);
        result
    }
}
