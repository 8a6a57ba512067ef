//! Colour sets: which values belong to one, in which order, and how they are written.

use std::cmp::Ordering;
use std::sync::Arc;

use super::runtime::{Abort, Machine, Outcome, Value};
use super::types::Type;

const ENDLESS: &str = "the colours of an infinite colour set cannot be listed";

#[derive(Debug)]
pub struct ColourSet {
    pub name: String,
    pub(super) type_: Type,
    /// How deep the sets that it is built on are nested, and how many they are. Both are limited,
    /// so plain recursion will do.
    pub(super) depth: usize,
    pub(super) weight: usize,
    pub shape: Shape,
}

/// The least and the greatest.
pub type Between<T> = Option<[T; 2]>;

#[derive(Debug)]
pub enum Shape {
    Int(Between<i64>),
    Real(Between<f64>),
    Text {
        letters: Between<char>,
        length: Between<i64>,
    },
    Index(String, [i64; 2]),
    /// By tag. Enumerations, `unit` and `bool` are unions whose constructors carry nothing.
    Union(Vec<(String, Option<Arc<ColourSet>>)>),
    /// In the order of the declaration. A tuple shows no labels.
    Record {
        parts: Vec<Part>,
        tuple: bool,
    },
    List(Arc<ColourSet>, Between<i64>),
    /// The colours of which the function holds.
    Subset(Arc<ColourSet>, Value),
    /// The colours that are in the list. They are finitely many, whatever they are taken from.
    Members(Arc<ColourSet>, Value),
}

#[derive(Debug)]
pub struct Part {
    pub label: String,
    /// Its place among the fields of a value.
    pub position: usize,
    pub set: Arc<ColourSet>,
}

fn within<T: PartialOrd>(bounds: &Between<T>, value: T) -> bool {
    bounds.as_ref().is_none_or(|[low, high]| *low <= value && value <= *high)
}

impl ColourSet {
    pub fn contains(&self, value: &Value, machine: &mut Machine) -> Outcome<bool> {
        machine.spend(1)?;
        let mut all = |pairs: &mut dyn Iterator<Item = (&Arc<Self>, &Value)>| {
            let mut verdicts = pairs.map(|(set, value)| set.contains(value, machine));
            verdicts.find(|verdict| !matches!(verdict, Ok(true))).unwrap_or(Ok(true))
        };
        Ok(match &self.shape {
            Shape::Int(bounds) => within(bounds, value.int()),
            Shape::Real(bounds) => within(bounds, value.real()),
            Shape::Text { letters, length } => {
                value.text().chars().all(|letter| within(letters, letter))
                    && within(length, value.text().chars().count() as i64)
            }
            Shape::Index(_, bounds) => within(&Some(*bounds), value.carried().int()),
            Shape::Union(cases) => {
                all(&mut cases[value.int() as usize].1.iter().map(|set| (set, value.carried())))?
            }
            Shape::Record { parts, .. } => {
                all(&mut parts.iter().map(|part| (&part.set, value.field(part.position))))?
            }
            Shape::List(of, length) => {
                within(length, value.items().count() as i64)
                    && all(&mut value.items().map(|item| (of, item)))?
            }
            Shape::Subset(of, test) => {
                of.contains(value, machine)?
                    && machine.apply(test.clone(), value.clone())?.is_true()
            }
            Shape::Members(of, members) => {
                of.contains(value, machine)? && machine.is_among(value, members.items())?
            }
        })
    }

    /// All colours, in their order. The machine's limit ends the listing of a large set.
    pub fn all(&self, machine: &mut Machine) -> Outcome<Vec<Value>> {
        let mut numbers = |[low, high]: [i64; 2]| {
            machine.spend((high - low + 1).max(0) as usize).map(|()| (low..=high).map(Value::Int))
        };
        Ok(match &self.shape {
            Shape::Int(Some(bounds)) => numbers(*bounds)?.collect(),
            Shape::Index(_, bounds) => numbers(*bounds)?.map(|it| Value::tagged(0, it)).collect(),
            Shape::Text { letters: Some([low, high]), length: Some(length) } => {
                let letters: Vec<_> = (*low..=*high).map(|it| Value::Int(it as i64)).collect();
                let letter = |code: &Value| char::from_u32(code.int() as u32);
                let text = |word: &Vec<Value>| word.iter().filter_map(letter).collect::<String>();
                words(&letters, *length, machine)?
                    .iter()
                    .map(|it| text(it).as_str().into())
                    .collect()
            }
            Shape::List(of, Some(length)) => {
                words(&of.all(machine)?, *length, machine)?.into_iter().map(Value::list).collect()
            }
            Shape::Union(cases) => {
                let mut all = Vec::new();
                for (tag, (_, set)) in (0..).zip(cases) {
                    match set {
                        Some(set) => all
                            .extend(set.all(machine)?.into_iter().map(|it| Value::tagged(tag, it))),
                        None => all.push(Value::Int(tag)),
                    }
                }
                all
            }
            Shape::Record { parts, .. } => {
                let factors = parts.iter().map(|part| part.set.all(machine));
                records(parts, &factors.collect::<Outcome<Vec<_>>>()?, machine)?
            }
            Shape::Subset(of, test) => {
                let mut members = Vec::new();
                for value in of.all(machine)? {
                    if machine.apply(test.clone(), value.clone())?.is_true() {
                        members.push(value);
                    }
                }
                members
            }
            Shape::Members(of, members) => {
                let mut all = Vec::new();
                for member in members.items() {
                    if of.contains(member, machine)? && !machine.is_among(member, all.iter())? {
                        all.push(member.clone());
                    }
                }
                all
            }
            _ => return Err(Abort::Limit(ENDLESS)),
        })
    }

    /// No fewer than the colours that [`Self::all`] has to look at; infinite if it cannot.
    pub fn most_colours(&self) -> f64 {
        let words = |letters: f64, [low, high]: [i64; 2]| {
            letters.powf(high as f64) * (high - low + 1).max(0) as f64
        };
        match &self.shape {
            Shape::Int(Some([low, high])) | Shape::Index(_, [low, high]) => (high - low + 1) as f64,
            Shape::Text { letters: Some([low, high]), length: Some(length) } => {
                words((*low..=*high).count() as f64, *length)
            }
            Shape::List(of, Some(length)) => words(of.most_colours(), *length),
            Shape::Union(cases) => {
                cases.iter().map(|case| case.1.as_ref().map_or(1.0, |set| set.most_colours())).sum()
            }
            Shape::Record { parts, .. } => parts.iter().map(|it| it.set.most_colours()).product(),
            Shape::Subset(of, _) => of.most_colours(),
            Shape::Members(_, members) => members.items().count() as f64,
            _ => f64::INFINITY,
        }
    }

    /// As [`Value::compare`], but the fields of records count in the order of their declaration.
    pub fn compare(&self, one: &Value, other: &Value, machine: &mut Machine) -> Outcome<Ordering> {
        machine.spend(1)?;
        let mut first = |triples: &mut dyn Iterator<Item = (&Arc<Self>, &Value, &Value)>| {
            let mut orders = triples.map(|(set, one, other)| set.compare(one, other, machine));
            orders
                .find(|order| !matches!(order, Ok(Ordering::Equal)))
                .unwrap_or(Ok(Ordering::Equal))
        };
        match &self.shape {
            Shape::Record { parts, .. } => first(
                &mut parts
                    .iter()
                    .map(|it| (&it.set, one.field(it.position), other.field(it.position))),
            ),
            Shape::List(of, _) => {
                let order = first(&mut one.items().zip(other.items()).map(|(a, b)| (of, a, b)))?;
                Ok(order.then(one.items().count().cmp(&other.items().count())))
            }
            Shape::Union(cases) if one.int() == other.int() => {
                let set = &cases[one.int() as usize].1;
                first(&mut set.iter().map(|set| (set, one.carried(), other.carried())))
            }
            Shape::Subset(of, _) | Shape::Members(of, _) => of.compare(one, other, machine),
            _ => machine.compare(one, other),
        }
    }

    /// The value as ML writes it.
    pub fn show(&self, value: &Value) -> String {
        let joined = |texts: &mut dyn Iterator<Item = String>| texts.collect::<Vec<_>>().join(",");
        match &self.shape {
            Shape::Int(_) => show_int(value.int()),
            Shape::Real(_) if value.real().is_infinite() => {
                format!("({:?}/0.0)", value.real().signum()).replace('-', "~")
            }
            Shape::Real(_) => format!("{:?}", value.real()).replace('-', "~"),
            Shape::Text { .. } => format!("\"{}\"", escaped(value.text())),
            Shape::Index(name, _) => format!("{name}({})", show_int(value.carried().int())),
            Shape::Union(cases) => match &cases[value.int() as usize] {
                (name, None) => name.clone(),
                (name, Some(set)) => match set.show(value.carried()) {
                    tuple if tuple.starts_with('(') => format!("{name}{tuple}"),
                    other => format!("{name}({other})"),
                },
            },
            Shape::Record { parts, tuple } => {
                let fields = joined(&mut parts.iter().map(|Part { label, position, set }| {
                    let field = set.show(value.field(*position));
                    if *tuple { field } else { format!("{label}={field}") }
                }));
                if *tuple { format!("({fields})") } else { format!("{{{fields}}}") }
            }
            Shape::List(of, _) => format!("[{}]", joined(&mut value.items().map(|it| of.show(it)))),
            Shape::Subset(of, _) | Shape::Members(of, _) => of.show(value),
        }
    }
}

pub fn show_int(number: i64) -> String {
    number.to_string().replace('-', "~")
}

pub fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        '\n' => "\\n".into(),
        '\t' => "\\t".into(),
        _ if letter.is_control() => format!("\\{:03}", letter as u32),
        _ => letter.into(),
    };
    text.chars().map(escape).collect()
}

/// All records with one value from each factor, the first factor being the most significant.
pub fn records(
    parts: &[Part],
    factors: &[Vec<Value>],
    machine: &mut Machine,
) -> Outcome<Vec<Value>> {
    let count = factors.iter().fold(1_usize, |count, factor| count.saturating_mul(factor.len()));
    machine.spend(count.saturating_mul(parts.len()))?;
    let record = |mut rank: usize| {
        let mut fields = vec![Value::UNIT; parts.len()];
        for (part, factor) in parts.iter().zip(factors).rev() {
            fields[part.position] = factor[rank % factor.len()].clone();
            rank /= factor.len();
        }
        Value::record(fields)
    };
    Ok((0..count).map(record).collect())
}

/// All sequences of the letters with a length between the bounds, the shorter first.
fn words(letters: &[Value], length: [i64; 2], machine: &mut Machine) -> Outcome<Vec<Vec<Value>>> {
    let (mut all, mut layer) = (Vec::new(), vec![Vec::new()]);
    for size in 0..=length[1] {
        if size > 0 {
            machine.spend((layer.len() * letters.len()).max(1).saturating_mul(size as usize))?;
            let longer = |word: &Vec<Value>| {
                let extended = |letter: &Value| word.iter().chain([letter]).cloned().collect();
                letters.iter().map(extended).collect::<Vec<Vec<_>>>()
            };
            layer = layer.iter().flat_map(longer).collect();
        }
        if size >= length[0] {
            all.extend(layer.iter().cloned());
        }
    }
    Ok(all)
}
