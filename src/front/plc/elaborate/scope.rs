//! What the names of one instance, or of one call of a function, stand for.

use hashbrown::HashMap;

use super::Elaborator;
use crate::base::error::Result;
use crate::front::plc::blocks::Instance;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::Type;
use crate::front::plc::syntax::{Section, Unit};
use crate::front::plc::term::VariableId;
use crate::net::Expr;

pub type ScopeId = usize;

pub struct Scope<'a> {
    pub owner: Owner<'a>,
    /// What its variables' names start with: nothing, or the instance's name and a dot.
    pub prefix: String,
    pub line: usize,
    /// By the name in capitals.
    pub names: HashMap<String, Binding<'a>>,
    /// Back at their initial values after each run.
    pub temporaries: Vec<VariableId>,
    pub called: bool,
}

pub enum Owner<'a> {
    File,
    Unit(&'a Unit<'a>),
    Standard(Instance),
}

#[derive(Clone)]
pub struct Binding<'a> {
    pub name: &'a str,
    pub section: Section,
    pub meaning: Meaning,
}

#[derive(Clone)]
pub enum Meaning {
    /// A constant, or an argument of a function that needs no variable of its own.
    Value(Value),
    Variable(VariableId),
    Instance(ScopeId),
    /// An input of type TIME, which is the same constant in every call.
    Delay {
        default: i64,
        given: Option<i64>,
    },
}

#[derive(Clone)]
pub struct Value {
    /// A condition, if the type is BOOL.
    pub term: Expr,
    pub of: Type,
}

impl<'a> Scope<'a> {
    pub fn new(owner: Owner<'a>, prefix: String, line: usize) -> Self {
        Self { owner, prefix, line, names: HashMap::new(), temporaries: Vec::new(), called: false }
    }

    pub fn name(&self) -> &str {
        self.prefix.trim_end_matches('.')
    }

    pub fn spellings(&self) -> impl Iterator<Item = &'a str> {
        self.names.values().map(|binding| binding.name)
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn resolve(&self, scope: ScopeId, path: &[Token]) -> Result<Binding<'a>> {
        let names = &self.scopes[scope];
        let unknown = || {
            let values = self.program.enumerations.iter().flat_map(|of| &of.values);
            let known: Vec<_> = names.spellings().chain(values.map(String::as_str)).collect();
            self.unknown("name", path[0], known)
        };
        let mut binding = names.names.get(&path[0].key()).ok_or_else(unknown)?.clone();
        for pair in path.windows(2) {
            let Meaning::Instance(instance) = binding.meaning else {
                let cause = format!("`{}` is no instance of a function block", pair[0].text);
                return Err(self.error(pair[0], cause));
            };
            binding = self.member(instance, pair[1])?;
        }
        Ok(binding)
    }

    /// A name of an instance, as seen from outside it.
    pub(super) fn member(&self, instance: ScopeId, name: Token) -> Result<Binding<'a>> {
        let scope = &self.scopes[instance];
        let is_visible = |binding: &&Binding| {
            binding.section != Section::Temporary
                && !matches!(binding.meaning, Meaning::Delay { .. })
        };
        if let Some(binding) = scope.names.get(&name.key()).filter(is_visible) {
            return Ok(binding.clone());
        }
        let visible = scope.names.values().filter(is_visible).map(|binding| binding.name);
        let hint = match &scope.owner {
            Owner::Standard(_) => {
                let mut outputs: Vec<_> = visible.collect();
                outputs.sort_unstable();
                format!("; only its {} can be read", outputs.join(" and "))
            }
            _ => crate::front::plc::suggestion(name.text, visible),
        };
        let (instance, member) = (scope.name(), name.text);
        Err(self
            .error(name, format!("`{instance}` has no `{member}` that is seen from outside{hint}")))
    }

    /// The variable that a store to `path` changes.
    pub(super) fn target(&self, scope: ScopeId, path: &[Token]) -> Result<VariableId> {
        let binding = self.resolve(scope, path)?;
        let is_program = self.scopes[scope].prefix.is_empty();
        let cause = match (&binding.meaning, binding.section, path.len()) {
            (Meaning::Instance(_), ..) => "it is an instance of a function block",
            (Meaning::Value(_), Section::Constant, _) => "it is a constant",
            (Meaning::Value(_) | Meaning::Delay { .. }, ..) => {
                "a TIME that changes is not supported"
            }
            (_, Section::Input, 1) if is_program => "it is an input of the program",
            (Meaning::Variable(id), _, 1) | (Meaning::Variable(id), Section::Input, 2) => {
                return Ok(*id);
            }
            _ => "from outside a block, only its inputs can be set",
        };
        Err(self.error(path[0], format!("cannot assign to `{}`: {cause}", binding.name)))
    }
}
