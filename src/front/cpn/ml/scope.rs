//! What names mean.

use std::sync::Arc;

use hashbrown::HashMap;

use super::colours::ColourSet;
use super::runtime::Value;
use super::types::Type;

/// Why a name cannot be used: a sentence about the first cause, which may be another name.
#[derive(Clone, Debug)]
pub struct Obstacle {
    pub why: Arc<str>,
    pub is_constructor: bool,
}

/// What a value may have to do with references. An inscription may have one of the two, for then
/// it either only reads what is shared, or only assigns to references of its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effects {
    pub assigns: bool,
    /// It reaches a reference that a declaration has made.
    pub shares: bool,
}

impl std::ops::BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Self) {
        self.assigns |= other.assigns;
        self.shares |= other.shares;
    }
}

#[derive(Clone, Debug)]
pub enum Constructor {
    Constant(Value),
    Tagged(i64),
    /// One that carries a value, by its tag and name.
    Exception(i64, Arc<str>),
    Cons,
    Reference,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Value(Value, Type, Effects),
    Constructor(Constructor, Type),
    /// A slot of the function at this depth of nesting.
    Local {
        depth: usize,
        slot: usize,
        type_: Type,
    },
    /// A function of the closure at this depth, seen from inside it.
    Sibling {
        depth: usize,
        at: usize,
        type_: Type,
    },
    /// A `var`, which only inscriptions can use.
    Variable(Arc<ColourSet>),
    Refused(Obstacle, Effects),
}

#[derive(Clone, Debug)]
pub struct TypeMeaning {
    pub parameters: Vec<Type>,
    pub body: Type,
    pub colours: Option<Arc<ColourSet>>,
}

/// The names that one block declares.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub values: HashMap<String, Meaning>,
    pub types: HashMap<String, Result<TypeMeaning, Obstacle>>,
    pub structures: HashMap<String, Result<Arc<Scope>, Obstacle>>,
}

impl Scope {
    pub fn extend(&mut self, other: Self) {
        self.values.extend(other.values);
        self.types.extend(other.types);
        self.structures.extend(other.structures);
    }
}

/// The blocks around a place in the text, the innermost last. There is always one.
#[derive(Clone, Debug)]
pub struct Scopes(pub Vec<Scope>);

impl Scopes {
    pub fn innermost(&mut self) -> &mut Scope {
        let last = self.0.len() - 1;
        &mut self.0[last]
    }

    pub fn define(&mut self, name: &str, meaning: Meaning) {
        self.innermost().values.insert(name.into(), meaning);
    }

    /// Looks a name up, through its structures, in the table that `table` picks.
    pub fn find<T>(
        &self,
        name: &str,
        table: impl Fn(&Scope) -> &HashMap<String, T>,
    ) -> Result<Option<&T>, &Obstacle> {
        let Some((path, member)) = name.rsplit_once('.') else {
            return Ok(self.0.iter().rev().find_map(|scope| table(scope).get(name)));
        };
        let mut path = path.split('.');
        let first = path.next().unwrap_or_default();
        let mut found = self.0.iter().rev().find_map(|scope| scope.structures.get(first));
        while let Some(structure) = found {
            let structure = structure.as_ref()?;
            match path.next() {
                Some(inner) => found = structure.structures.get(inner),
                None => return Ok(table(structure).get(member)),
            }
        }
        Ok(None)
    }

    pub fn value(&self, name: &str) -> Option<Meaning> {
        match self.find(name, |scope| &scope.values) {
            Ok(Some(meaning)) => Some(meaning.clone()),
            Err(obstacle) => Some(Meaning::Refused(obstacle.clone(), Effects::default())),
            // Design/CPN wrote `mult'PR` for `PR.mult`, and old files still do.
            Ok(None) => {
                let (member, set) = name.split_once('\'').filter(|it| !it.1.contains('\''))?;
                let member = match member {
                    "mkstr_col" | "mkst_col" => "mkstr",
                    "mkst_ms" => "mkstr_ms",
                    "in" => "legal",
                    other => other,
                };
                self.value(&format!("{set}.{member}"))
            }
        }
    }

    /// The plain names of values, for suggestions.
    pub fn value_names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|scope| scope.values.keys()).map(|name| &**name)
    }
}
