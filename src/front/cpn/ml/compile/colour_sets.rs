//! Declares a colour set: its type, its constructors and its structure of functions.

use std::sync::Arc;

use super::super::colours::{Between, ColourSet, Part, Shape};
use super::super::runtime::{Machine, Value};
use super::super::scope::{Effects, Meaning, TypeMeaning};
use super::super::syntax::{Bounds, Colours, Result, fault, is_tuple, label_order};
use super::super::types::{BOOL, CHAR, INT, REAL, STRING, Type, UNIT};
use super::Compiler;

const MAX_DEPTH: usize = 50;
const MAX_WEIGHT: usize = 100_000;

impl Compiler {
    pub(super) fn find_colour_set(&mut self, at: usize, name: &str) -> Result<Arc<ColourSet>> {
        let colours = self.type_meaning(at, "colour set", name)?.colours;
        colours.map_or_else(|| fault(at, format!("`{name}` is a type, but no colour set")), Ok)
    }

    /// The colour sets that can be named, sorted by their names.
    pub fn colour_sets(&self) -> Vec<(&str, &Arc<ColourSet>)> {
        let types = self.scopes.0.iter().flat_map(|scope| &scope.types);
        let sets =
            types.filter_map(|(name, it)| Some((&**name, it.as_ref().ok()?.colours.as_ref()?)));
        let mut sets: Vec<_> = sets.collect();
        sets.sort_by_key(|entry| entry.0);
        sets
    }

    pub(super) fn declare_colour_set(
        &mut self,
        at: usize,
        name: &str,
        colours: &Colours,
        options: &[String],
    ) -> Result<()> {
        self.types.renew();
        let set = match colours {
            Colours::Alias(other) => self.find_colour_set(at, other)?,
            _ => {
                let (shape, type_) = self.shape(at, name, colours)?;
                let inner = inner_sets(&shape);
                let depth = 1 + inner.iter().map(|set| set.depth).max().unwrap_or(0);
                let weight = 1 + inner.iter().map(|set| set.weight).sum::<usize>();
                if depth > MAX_DEPTH || weight > MAX_WEIGHT {
                    let limits = format!("{MAX_DEPTH} levels or {MAX_WEIGHT} parts");
                    return fault(at, format!("the colour set exceeds the limit of {limits}"));
                }
                Arc::new(ColourSet { name: name.into(), type_, depth, weight, shape })
            }
        };
        let functions = Arc::new(self.colour_functions(name, &set));
        if options.iter().any(|option| option == "ms" || option == "all")
            && let Ok(all) = set.all(&mut Machine::default())
        {
            let type_ = self.types.list(set.type_);
            self.scopes.define(name, Meaning::Value(Value::list(all), type_, Effects::default()));
        }
        let meaning = TypeMeaning { parameters: Vec::new(), body: set.type_, colours: Some(set) };
        self.scopes.innermost().types.insert(name.into(), Ok(meaning));
        self.scopes.innermost().structures.insert(name.into(), Ok(functions));
        Ok(())
    }

    fn shape(&mut self, at: usize, name: &str, colours: &Colours) -> Result<(Shape, Type)> {
        Ok(match colours {
            Colours::Unit(None) => (constants(&["()"]), UNIT),
            Colours::Bool(None) => (constants(&["false", "true"]), BOOL),
            Colours::Unit(Some(only)) => (self.renamed(&[only], UNIT), UNIT),
            Colours::Bool(Some([no, yes])) => (self.renamed(&[no, yes], BOOL), BOOL),
            Colours::Int(bounds) => {
                (Shape::Int(self.between(bounds.as_ref(), INT, Value::int)?), INT)
            }
            Colours::Real(bounds) => {
                (Shape::Real(self.between(bounds.as_ref(), REAL, Value::real)?), REAL)
            }
            Colours::Text { letters, length } => {
                let first = |text: &Value| text.text().chars().next().unwrap_or_default();
                let code = |letter: &Value| char::from_u32(letter.int() as u32).unwrap_or_default();
                let letters = self.between(letters.as_ref(), STRING, first).or_else(|fault| {
                    self.between(letters.as_ref(), CHAR, code).map_err(|_| fault)
                })?;
                (
                    Shape::Text {
                        letters,
                        length: self.between(length.as_ref(), INT, Value::int)?,
                    },
                    STRING,
                )
            }
            Colours::Index(constructor, bounds) => {
                let bounds = self.between(Some(bounds), INT, Value::int)?.unwrap_or_default();
                let type_ = self.new_type(name);
                self.define_constructor(constructor, 0, Some(INT), type_);
                (Shape::Index(constructor.clone(), bounds), type_)
            }
            Colours::Union(written) => {
                let (type_, mut cases) = (self.new_type(name), Vec::new());
                for (tag, (constructor, carried)) in (0..).zip(written) {
                    if self.scopes.innermost().values.contains_key(constructor) {
                        return fault(at, format!("the colour set has `{constructor}` twice"));
                    }
                    let set =
                        carried.as_ref().map(|it| self.find_colour_set(at, it)).transpose()?;
                    self.define_constructor(
                        constructor,
                        tag,
                        set.as_ref().map(|it| it.type_),
                        type_,
                    );
                    cases.push((constructor.clone(), set));
                }
                (Shape::Union(cases), type_)
            }
            Colours::Record(fields) => self.record_shape(at, fields)?,
            Colours::List(of, length) => {
                let of = self.find_colour_set(at, of)?;
                let type_ = self.types.list(of.type_);
                (Shape::List(of, self.between(length.as_ref(), INT, Value::int)?), type_)
            }
            Colours::SubsetBy(of, test) => {
                let of = self.find_colour_set(at, of)?;
                let (type_, predicate) = (of.type_, self.types.function(of.type_, BOOL));
                (Shape::Subset(of, self.constant(test, predicate)?), type_)
            }
            Colours::SubsetWith(of, members) => {
                let of = self.find_colour_set(at, of)?;
                let (type_, list) = (of.type_, self.types.list(of.type_));
                (Shape::Members(of, self.constant(members, list)?), type_)
            }
            Colours::Alias(_) => unreachable!("an alias shares the set that it names"),
        })
    }

    fn record_shape(&mut self, at: usize, fields: &[(String, String)]) -> Result<(Shape, Type)> {
        if let [(label, _)] = fields
            && label == "1"
        {
            return fault(at, "a product needs two colour sets at least");
        }
        let mut labels: Vec<_> = fields.iter().map(|field| &field.0).collect();
        labels.sort_by(|one, other| label_order(one, other));
        let mut parts = Vec::new();
        for (label, set) in fields {
            let position = labels.partition_point(|other| label_order(other, label).is_lt());
            parts.push(Part {
                label: label.clone(),
                position,
                set: self.find_colour_set(at, set)?,
            });
        }
        let types = parts.iter().map(|part| (part.label.clone(), part.set.type_)).collect();
        let tuple = is_tuple(fields.iter().map(|field| &field.0));
        Ok((Shape::Record { parts, tuple }, self.types.record(types, false)))
    }

    /// Declares the constructors of the set and of its parts once more.
    pub(super) fn reveal_constructors(&mut self, set: &ColourSet) {
        inner_sets(&set.shape).into_iter().for_each(|inner| self.reveal_constructors(inner));
        match &set.shape {
            Shape::Index(name, _) => self.define_constructor(name, 0, Some(INT), set.type_),
            Shape::Union(cases) => {
                for (tag, (name, carried)) in (0..).zip(cases) {
                    self.define_constructor(
                        name,
                        tag,
                        carried.as_ref().map(|it| it.type_),
                        set.type_,
                    );
                }
            }
            _ => {}
        }
    }

    fn new_type(&mut self, name: &str) -> Type {
        let name = self.types.new_name(name);
        self.types.applied(name, Vec::new())
    }

    /// Gives other names to the values of `unit` or `bool`.
    fn renamed(&mut self, names: &[&str], type_: Type) -> Shape {
        (0..).zip(names).for_each(|(tag, name)| self.define_constructor(name, tag, None, type_));
        constants(names)
    }

    fn between<T: PartialOrd>(
        &mut self,
        bounds: Option<&Bounds>,
        type_: Type,
        read: impl Fn(&Value) -> T,
    ) -> Result<Between<T>> {
        let Some([first, last]) = bounds else { return Ok(None) };
        let (low, high) = (read(&self.constant(first, type_)?), read(&self.constant(last, type_)?));
        if low <= high { Ok(Some([low, high])) } else { fault(first.at, "the range is empty") }
    }
}

fn constants(names: &[&str]) -> Shape {
    Shape::Union(names.iter().map(|&name| (name.into(), None)).collect())
}

fn inner_sets(shape: &Shape) -> Vec<&Arc<ColourSet>> {
    match shape {
        Shape::Int(_) | Shape::Real(_) | Shape::Text { .. } | Shape::Index(..) => Vec::new(),
        Shape::Union(cases) => cases.iter().flat_map(|case| &case.1).collect(),
        Shape::Record { parts, .. } => parts.iter().map(|part| &part.set).collect(),
        Shape::List(of, _) | Shape::Subset(of, _) | Shape::Members(of, _) => vec![of],
    }
}
