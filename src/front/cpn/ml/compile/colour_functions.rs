//! The structure that each colour set has under its name: `all`, `size`, `mkstr` and the rest.

use std::sync::{Arc, OnceLock};

use super::super::colours::{ColourSet, Shape, records};
use super::super::library::{IO, RANDOM};
use super::super::runtime::{Machine, Outcome, Value, raise};
use super::super::scope::{Effects, Meaning, Obstacle, Scope, TypeMeaning};
use super::super::types::{BOOL, INT, STRING, Type, UNIT};
use super::Compiler;

/// A set, and its colours once they have been asked for.
struct Listed {
    set: Arc<ColourSet>,
    all: OnceLock<(Vec<Value>, Value)>,
}

impl Listed {
    /// The colours, and the same as an ML list.
    fn all(&self, machine: &mut Machine) -> Outcome<&(Vec<Value>, Value)> {
        if let Some(all) = self.all.get() {
            return Ok(all);
        }
        let all = self.set.all(machine)?;
        Ok(self.all.get_or_init(|| (all.clone(), Value::list(all))))
    }

    fn compare(&self, machine: &mut Machine, pair: &Value) -> Outcome<std::cmp::Ordering> {
        self.set.compare(pair.field(0), pair.field(1), machine)
    }

    fn rank(&self, machine: &mut Machine, value: &Value) -> Outcome {
        for (rank, colour) in (0..).zip(&self.all(machine)?.0) {
            if machine.compare(colour, value)?.is_eq() {
                return Ok(Value::Int(rank));
            }
        }
        raise("Subscript")
    }

    fn colour(&self, machine: &mut Machine, rank: &Value) -> Outcome {
        let found = self.all(machine)?.0.get(usize::try_from(rank.int()).unwrap_or(usize::MAX));
        found.map_or_else(|| raise("Subscript"), |colour| Ok(colour.clone()))
    }

    fn show(&self, machine: &mut Machine, value: &Value) -> Outcome {
        // Comparing pays for a visit to every part, however many are shared.
        machine.compare(value, value)?;
        Ok(self.set.show(value).as_str().into())
    }

    fn show_multiset(&self, machine: &mut Machine, tokens: &Value) -> Outcome {
        machine.compare(tokens, tokens)?;
        let mut tokens: Vec<_> = tokens.items().collect();
        let order = |one: &&Value, other: &&Value| one.compare(other, &mut { u64::MAX });
        tokens.sort_by(order);
        let runs = tokens.chunk_by(|one, other| order(one, other).is_eq());
        let terms: Vec<_> =
            runs.map(|run| format!("{}`{}", run.len(), self.set.show(run[0]))).collect();
        Ok(if terms.is_empty() { "empty".into() } else { terms.join("++\n").as_str().into() })
    }

    fn product(&self, machine: &mut Machine, multisets: &Value) -> Outcome {
        let Shape::Record { parts, .. } = &self.set.shape else { return Ok(Value::NIL) };
        let factor = |at| multisets.field(at).items().cloned().collect();
        let factors: Vec<_> = parts.iter().map(|part| factor(part.position)).collect();
        records(parts, &factors, machine).map(Value::list)
    }
}

/// Takes a record and then a value, and gives the record with that value in one field.
fn setter(position: usize) -> Value {
    Value::native("set", move |_, record| {
        let record = record.clone();
        Ok(Value::native("set", move |_, new| {
            let fields = record.fields().iter().enumerate();
            Ok(Value::record(
                fields.map(|(at, old)| if at == position { new } else { old }.clone()),
            ))
        }))
    })
}

type Function = fn(&Listed, &mut Machine, &Value) -> Outcome;

impl Compiler {
    pub(super) fn colour_functions(&mut self, name: &str, set: &Arc<ColourSet>) -> Scope {
        let (mut scope, own) = (Scope::default(), set.type_);
        let listed = Arc::new(Listed { set: set.clone(), all: OnceLock::new() });
        for (member, from, to, run) in self.signatures(set) {
            let listed = listed.clone();
            let value = Value::native(member, move |machine, it| run(&listed, machine, it));
            let meaning = Meaning::Value(value, self.types.function(from, to), Effects::default());
            scope.values.insert(member.into(), meaning);
        }
        if let Shape::Union(cases) = &set.shape {
            let type_ = self.types.function(own, BOOL);
            for (tag, (constructor, _)) in (0..).zip(cases) {
                let test = Value::native("of", move |_, value| Ok((value.int() == tag).into()));
                let meaning = Meaning::Value(test, type_, Effects::default());
                scope.values.insert(format!("of_{constructor}"), meaning);
            }
        }
        if let Shape::Record { parts, .. } = &set.shape {
            for part in parts {
                let update = self.types.function(part.set.type_, own);
                let type_ = self.types.function(own, update);
                let meaning = Meaning::Value(setter(part.position), type_, Effects::default());
                scope.values.insert(format!("set_{}", part.label), meaning);
            }
        }
        let mut refused = vec![("ran", RANDOM)];
        refused.extend(
            ["input", "input_ms", "input_col", "output", "output_ms", "output_col"]
                .map(|it| (it, IO)),
        );
        if set.most_colours().is_infinite() {
            refused
                .extend(["all", "size", "ord", "col"].map(|it| (it, "needs a finite colour set")));
        }
        for (member, cause) in refused {
            let why = format!("`{name}.{member}` {cause}").into();
            let meaning =
                Meaning::Refused(Obstacle { why, is_constructor: false }, Effects::default());
            scope.values.insert(member.into(), meaning);
        }
        scope.types.insert(
            "cs".into(),
            Ok(TypeMeaning { parameters: Vec::new(), body: own, colours: None }),
        );
        scope
    }

    fn signatures(&mut self, set: &ColourSet) -> Vec<(&'static str, Type, Type, Function)> {
        let own = set.type_;
        let (list, pair) = (self.types.list(own), self.types.tuple([own, own]));
        let order = self.type_meaning(0, "type", "General.order").map_or(INT, |it| it.body);
        let mut all: Vec<(_, _, _, Function)> = vec![
            ("all", UNIT, list, |it, machine, _| Ok(it.all(machine)?.1.clone())),
            ("size", UNIT, INT, |it, machine, _| Ok(Value::Int(it.all(machine)?.0.len() as i64))),
            ("ord", own, INT, Listed::rank),
            ("col", INT, own, Listed::colour),
            ("legal", own, BOOL, |it, machine, value| {
                it.set.contains(value, machine).map(Value::from)
            }),
            ("lt", pair, BOOL, |it, machine, pair| Ok(it.compare(machine, pair)?.is_lt().into())),
            ("cmp", pair, order, |it, machine, pair| {
                Ok(Value::Int(it.compare(machine, pair)? as i64 + 1))
            }),
            ("mkstr", own, STRING, Listed::show),
            ("mkstr_ms", list, STRING, Listed::show_multiset),
        ];
        if let Shape::Record { parts, .. } = &set.shape {
            let lists =
                parts.iter().map(|part| (part.label.clone(), self.types.list(part.set.type_)));
            let lists = lists.collect();
            all.push(("mult", self.types.record(lists, false), list, Listed::product));
        }
        all
    }
}
