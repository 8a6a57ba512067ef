//! Numbers the values of a colour set, so that a marking is made of plain colours.
//!
//! An integer is its own number. A small set is numbered in its order, and becomes the sort that a
//! symmetric net would have. Any other set numbers its values as they turn up, and for good.

use std::fmt::{self, Debug};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::ml::{ColourSet, Compiler, MAX_INT, Machine, Outcome, Shape, Value};
use crate::net::{BOOL, Colour, Constant, DOT, Notation, SortId, SortKind, Sorts};

/// The most colours of a set that is listed.
const MAX_LISTED: f64 = 100_000.0;
/// A set that the net does not use is still a sort, for formulas, if it is no larger.
const MAX_UNUSED: f64 = 1_000.0;

#[derive(Debug)]
pub struct Palette {
    pub set: Arc<ColourSet>,
    pub sort: SortId,
    numbering: Numbering,
}

#[derive(Debug)]
enum Numbering {
    Integers {
        low: i64,
        high: i64,
    },
    /// With the numbers of the members, which in a subset of a product are those of the product.
    Listed(Table, Vec<Colour>),
    Open(RwLock<Table>),
}

/// Values by their numbers, and numbers by the values' hashes.
#[derive(Debug, Default)]
struct Table {
    values: Vec<Value>,
    numbers: HashTable<(u64, usize)>,
    hasher: DefaultHashBuilder,
}

impl Table {
    fn hash(&self, value: &Value, machine: &mut Machine) -> Outcome<u64> {
        let mut hasher = self.hasher.build_hasher();
        feed(value, &mut hasher, machine).map(|()| hasher.finish())
    }

    fn find(&self, hash: u64, value: &Value) -> Option<Colour> {
        let same = |&(known, at): &(u64, usize)| {
            known == hash && self.values[at].compare(value, &mut { u64::MAX }).is_eq()
        };
        self.numbers.find(hash, same).map(|entry| entry.1 as Colour)
    }

    fn insert(&mut self, hash: u64, value: &Value) -> Colour {
        self.find(hash, value).unwrap_or_else(|| {
            self.numbers.insert_unique(hash, (hash, self.values.len()), |entry| entry.0);
            self.values.push(value.clone());
            self.values.len() as Colour - 1
        })
    }
}

/// A colour is no deeper than its colour set, but its parts may be shared, so each visit is paid.
fn feed(value: &Value, hasher: &mut impl Hasher, machine: &mut Machine) -> Outcome<()> {
    machine.spend(1)?;
    match value {
        Value::Real(number) => (number + 0.0).to_bits().hash(hasher),
        Value::Text(text) => machine.spend(text.len() / 16).map(|()| text.hash(hasher))?,
        Value::Record(fields) => fields.iter().try_for_each(|it| feed(it, hasher, machine))?,
        Value::List(_) => value.items().try_for_each(|it| feed(it, hasher, machine))?,
        Value::Tagged(..) => feed(value.carried(), hasher, machine)?,
        _ => {}
    }
    value.int().hash(hasher);
    Ok(())
}

impl Palette {
    /// `None` for a value that is not in the set.
    pub fn colour(&self, value: &Value, machine: &mut Machine) -> Outcome<Option<Colour>> {
        match &self.numbering {
            Numbering::Integers { low, high } => {
                Ok(Some(value.int()).filter(|it| (low..=high).contains(&it)))
            }
            Numbering::Listed(table, members) => {
                let colour = table.find(table.hash(value, machine)?, value);
                Ok(colour.filter(|it| {
                    members.len() == table.values.len() || members.binary_search(it).is_ok()
                }))
            }
            Numbering::Open(lock) => {
                let table = lock.read().unwrap_or_else(PoisonError::into_inner);
                let hash = table.hash(value, machine)?;
                let known = table.find(hash, value);
                drop(table);
                if known.is_some() || !self.set.contains(value, machine)? {
                    return Ok(known);
                }
                Ok(Some(lock.write().unwrap_or_else(PoisonError::into_inner).insert(hash, value)))
            }
        }
    }

    /// The value of a colour that [`Self::colour`] has given.
    pub fn value(&self, colour: Colour) -> Value {
        match &self.numbering {
            Numbering::Integers { .. } => Value::Int(colour),
            Numbering::Listed(table, _) => table.values[colour as usize].clone(),
            Numbering::Open(lock) => {
                lock.read().unwrap_or_else(PoisonError::into_inner).values[colour as usize].clone()
            }
        }
    }

    /// How many colours there are, if they are few enough to be tried one by one.
    pub fn count(&self) -> Option<usize> {
        match &self.numbering {
            Numbering::Integers { low, high } => {
                Some((high - low + 1) as usize).filter(|&it| it as f64 <= MAX_LISTED)
            }
            Numbering::Listed(_, members) => Some(members.len()),
            Numbering::Open(_) => None,
        }
    }

    /// The colour of a rank below [`Self::count`].
    pub fn nth(&self, rank: usize) -> Colour {
        match &self.numbering {
            Numbering::Integers { low, .. } => low + rank as Colour,
            Numbering::Listed(_, members) => members[rank],
            Numbering::Open(_) => rank as Colour,
        }
    }
}

/// The palettes of a net while it is read, and the sorts that they make.
#[derive(Default)]
pub struct Palettes {
    sorts: Sorts,
    all: Vec<Arc<Palette>>,
    by_set: HashMap<*const ColourSet, usize>,
}

impl Palettes {
    pub fn of(&mut self, set: &Arc<ColourSet>) -> Arc<Palette> {
        if let Some(&at) = self.by_set.get(&Arc::as_ptr(set)) {
            return self.all[at].clone();
        }
        let numbered = product_around(set).unwrap_or(set);
        let (numbering, kind) = match (&set.shape, listed(set, numbered)) {
            (Shape::Int(bounds), _) => {
                let [low, high] = bounds.unwrap_or([-MAX_INT, MAX_INT]);
                (Numbering::Integers { low, high }, SortKind::Range { first: low, last: high })
            }
            (_, Some((table, members))) => {
                let kind = self.kind_of_listed(numbered, &table.values);
                (Numbering::Listed(table, members), kind)
            }
            (_, None) => (Numbering::Open(RwLock::default()), SortKind::Open),
        };
        let sort = match kind {
            SortKind::Dot => DOT,
            SortKind::Bool => BOOL,
            kind => self.sorts.add(&set.name, &set.name, kind).expect("it has 1 to 2^60 colours"),
        };
        self.by_set.insert(Arc::as_ptr(set), self.all.len());
        self.all.push(Arc::new(Palette { set: set.clone(), sort, numbering }));
        self.all[self.all.len() - 1].clone()
    }

    /// Gives the sorts their further names, and the compiler that reads their colours.
    pub fn into_sorts(mut self, compiler: Compiler) -> Sorts {
        for (name, set) in compiler.colour_sets() {
            if set.most_colours() <= MAX_UNUSED || self.by_set.contains_key(&Arc::as_ptr(set)) {
                let sort = self.of(set).sort;
                if self.sorts[sort].name != name {
                    self.sorts.add_alias(sort, name);
                }
            }
        }
        let compiler = Arc::new(Mutex::new(compiler));
        for palette in self.all {
            let (sort, compiler) = (palette.sort, compiler.clone());
            self.sorts.set_notation(sort, Some(Arc::new(MlNotation { palette, compiler })));
        }
        self.sorts
    }

    fn kind_of_listed(&mut self, set: &ColourSet, values: &[Value]) -> SortKind {
        if let Shape::Record { parts, tuple: true } = &set.shape {
            let sorts: Vec<_> = parts.iter().map(|part| self.of(&part.set).sort).collect();
            // A part that is numbered with gaps would give other ranks than the values have.
            let size: f64 = sorts.iter().map(|&sort| self.sorts[sort].size() as f64).product();
            if size == values.len() as f64 {
                return SortKind::Product(sorts);
            }
        }
        let names: Vec<_> = values.iter().map(|value| set.show(value)).collect();
        match &set.shape {
            Shape::Union(_) if names == ["()"] => SortKind::Dot,
            Shape::Union(_) if names == ["false", "true"] => SortKind::Bool,
            _ => SortKind::Enumeration(
                names.into_iter().map(|name| Constant { id: name.clone(), name }).collect(),
            ),
        }
    }
}

/// The small product that a set is a subset of. Its components tell saturation a good order.
fn product_around(set: &ColourSet) -> Option<&ColourSet> {
    match &set.shape {
        Shape::Subset(of, _) | Shape::Members(of, _) => product_around(of),
        Shape::Record { tuple: true, .. } if set.most_colours() <= MAX_LISTED => Some(set),
        _ => None,
    }
}

/// The table of `numbered`, if that is small and not empty, and the members of `set` in it.
fn listed(set: &ColourSet, numbered: &ColourSet) -> Option<(Table, Vec<Colour>)> {
    let is_small = numbered.most_colours() <= MAX_LISTED && !matches!(set.shape, Shape::Int(_));
    let (mut table, mut members, mut machine) = (Table::default(), Vec::new(), Machine::default());
    for value in is_small.then(|| numbered.all(&mut machine))?.ok()? {
        let colour = table.insert(table.hash(&value, machine.begin()).ok()?, &value);
        members.extend(set.contains(&value, &mut machine).ok()?.then_some(colour));
    }
    (!table.values.is_empty()).then_some((table, members))
}

struct MlNotation {
    palette: Arc<Palette>,
    compiler: Arc<Mutex<Compiler>>,
}

impl Notation for MlNotation {
    fn name(&self, colour: Colour) -> String {
        let count = match &self.palette.numbering {
            Numbering::Open(lock) => {
                lock.read().unwrap_or_else(PoisonError::into_inner).values.len()
            }
            Numbering::Listed(table, _) => table.values.len(),
            Numbering::Integers { .. } => return self.palette.set.show(&Value::Int(colour)),
        };
        // A simplified formula may speak of a number next to a colour's.
        let is_known = (0..count as Colour).contains(&colour);
        if is_known {
            self.palette.set.show(&self.palette.value(colour))
        } else {
            format!("#{colour}")
        }
    }

    fn has_gaps(&self) -> bool {
        matches!(&self.palette.numbering, Numbering::Listed(table, members) if members.len() < table.values.len())
    }

    fn colour(&self, text: &str) -> Result<Colour, String> {
        let set = &self.palette.set;
        let value = self.compiler.lock().unwrap_or_else(PoisonError::into_inner).value(text, set);
        let colour = value.map_err(|fault| fault.cause).and_then(|value| {
            self.palette.colour(&value, &mut Machine::default()).map_err(|abort| abort.to_string())
        });
        let refusal = format!("`{text}` is no colour of `{}`", set.name);
        colour.map_err(|cause| format!("{refusal}: {cause}"))?.ok_or(refusal)
    }
}

impl Debug for MlNotation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.palette.set.name)
    }
}
