//! The library's functions that are written in Rust. Each pays the machine for what it builds.
//!
//! A name that begins with `CPN'` is for `basis.sml`, which gives it its place in a structure.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::super::colours::{escaped, show_int};
use super::super::runtime::{MAX_INT, Machine, OnPair, Outcome, Value, raise};

type Items = SmallVec<[Value; 8]>;
type OnValue = fn(&mut Machine, &Value) -> Outcome;

const ARITHMETIC: &str = "'num * 'num -> 'num";
const DIVISION: &str = "int * int -> int";
const EQUALITY: &str = "'a * 'a -> bool";
const ORDER: &str = "'ord * 'ord -> bool";
const ON_LISTS: &str = "'a list * 'a list -> 'a list";
const ON_REALS: &str = "real * real -> real";

const ON_PAIRS: [(&str, &str, OnPair); 26] = [
    ("+", ARITHMETIC, |_, a, b| arithmetic(a, b, i64::checked_add, |a, b| a + b)),
    ("-", ARITHMETIC, |_, a, b| arithmetic(a, b, i64::checked_sub, |a, b| a - b)),
    ("*", ARITHMETIC, |_, a, b| arithmetic(a, b, i64::checked_mul, |a, b| a * b)),
    ("/", ON_REALS, |_, a, b| Ok(Value::Real(a.real() / b.real()))),
    ("div", DIVISION, |_, a, b| Ok(Value::Int((a.int() - modulo(a, b)?) / b.int()))),
    ("mod", DIVISION, |_, a, b| modulo(a, b).map(Value::Int)),
    ("=", EQUALITY, |machine, a, b| Ok(machine.compare(a, b)?.is_eq().into())),
    ("<>", EQUALITY, |machine, a, b| Ok(machine.compare(a, b)?.is_ne().into())),
    ("<", ORDER, |machine, a, b| ordered(machine, a, b, Ordering::is_lt)),
    ("<=", ORDER, |machine, a, b| ordered(machine, a, b, Ordering::is_le)),
    (">", ORDER, |machine, a, b| ordered(machine, a, b, Ordering::is_gt)),
    (">=", ORDER, |machine, a, b| ordered(machine, a, b, Ordering::is_ge)),
    ("^", "string * string -> string", |machine, a, b| concatenate(machine, [a, b])),
    ("^^", ON_LISTS, append),
    ("++", ON_LISTS, append),
    ("--", ON_LISTS, subtract),
    ("`", "int * 'a -> 'a list", |machine, count, token| {
        let count = count.int().max(0) as usize;
        machine.spend(count)?;
        Ok(Value::list(std::iter::repeat_n(token.clone(), count)))
    }),
    ("**", "int * 'a list -> 'a list", |machine, count, tokens| {
        let (count, tokens) = (count.int().max(0) as usize, Vec::from_iter(tokens.items()));
        machine.spend(count.saturating_mul(tokens.len()))?;
        Ok(Value::list(
            tokens.into_iter().flat_map(|token| std::iter::repeat_n(token.clone(), count)),
        ))
    }),
    ("@", "'a * 'num -> 'a", |_, value, _| Ok(value.clone())),
    (":=", "'a ref * 'a -> unit", |_, reference, content| {
        reference.assign(content.clone());
        Ok(Value::UNIT)
    }),
    ("CPN'mem", "'a list * 'a -> bool", |machine, list, it| {
        machine.is_among(it, list.items()).map(Value::from)
    }),
    ("CPN'map", "('a -> 'b) * 'a list -> 'b list", |machine, function, list| {
        let images = list.items().map(|item| machine.apply(function.clone(), item.clone()));
        images.collect::<Outcome<Items>>().map(Value::list)
    }),
    ("CPN'filter", "('a -> bool) * 'a list -> 'a list", |machine, test, list| {
        let mut kept = Items::new();
        for item in list.items() {
            kept.extend(machine.apply(test.clone(), item.clone())?.is_true().then(|| item.clone()));
        }
        Ok(Value::list(kept))
    }),
    ("CPN'exists", "('a -> bool) * 'a list -> bool", |machine, test, list| {
        for item in list.items() {
            if machine.apply(test.clone(), item.clone())?.is_true() {
                return Ok(true.into());
            }
        }
        Ok(false.into())
    }),
    ("CPN'pow", ON_REALS, |_, a, b| Ok(Value::Real(a.real().powf(b.real())))),
    ("CPN'atan2", ON_REALS, |_, a, b| Ok(Value::Real(a.real().atan2(b.real())))),
];

const ON_VALUES: [(&str, &str, OnValue); 19] = [
    ("not", "bool -> bool", |_, truth| Ok((!truth.is_true()).into())),
    ("~", "'num -> 'num", |_, it| arithmetic(it, it, |it, _| Some(-it), |it, _| -it)),
    ("abs", "'num -> 'num", |_, it| arithmetic(it, it, |it, _| Some(it.abs()), |it, _| it.abs())),
    ("real", "int -> real", |_, it| Ok(Value::Real(it.int() as f64))),
    ("floor", "real -> int", |_, it| whole(it.real().floor())),
    ("ceil", "real -> int", |_, it| whole(it.real().ceil())),
    ("trunc", "real -> int", |_, it| whole(it.real().trunc())),
    ("round", "real -> int", |_, it| whole(it.real().round_ties_even())),
    ("ord", "char -> int", |_, letter| Ok(letter.clone())),
    ("chr", "int -> char", |_, code| {
        if (0..256).contains(&code.int()) { Ok(code.clone()) } else { raise("Chr") }
    }),
    ("length", "'a list -> int", |machine, list| {
        let length = list.items().count();
        machine.spend(length / 4).map(|()| Value::Int(length as i64))
    }),
    ("rev", "'a list -> 'a list", |machine, list| {
        list.items().try_fold(Value::NIL, |done, item| {
            machine.spend(1).map(|()| done.with_head(item.clone()))
        })
    }),
    ("concat", "string list -> string", |machine, texts| concatenate(machine, texts.items())),
    ("explode", "string -> char list", |machine, text| {
        machine.spend(text.text().len())?;
        Ok(Value::list(text.text().chars().map(|letter| Value::Int(letter as i64))))
    }),
    ("implode", "char list -> string", |machine, letters| {
        let text: String =
            letters.items().filter_map(|it| char::from_u32(it.int() as u32)).collect();
        machine.spend(text.len()).map(|()| text.as_str().into())
    }),
    ("exnName", "exn -> string", |_, exception| Ok(exception.field(1).clone())),
    ("CPN'showInt", "int -> string", |_, it| Ok(show_int(it.int()).as_str().into())),
    ("CPN'showReal", "real -> string", |_, it| Ok(show_real(it.real()).as_str().into())),
    ("CPN'escape", "string -> string", |machine, text| {
        machine.spend(text.text().len()).map(|()| escaped(text.text()).as_str().into())
    }),
];

type OnReal = fn(f64) -> f64;

const MATH: [(&str, OnReal); 10] = [
    ("CPN'sqrt", f64::sqrt),
    ("CPN'exp", f64::exp),
    ("CPN'ln", f64::ln),
    ("CPN'log10", f64::log10),
    ("CPN'sin", f64::sin),
    ("CPN'cos", f64::cos),
    ("CPN'tan", f64::tan),
    ("CPN'asin", f64::asin),
    ("CPN'acos", f64::acos),
    ("CPN'atan", f64::atan),
];

/// Each with its name and its type.
pub fn all() -> impl Iterator<Item = (&'static str, &'static str, Value)> {
    let pairs = ON_PAIRS.map(|(name, type_, run)| (name, type_, Value::binary(name, run)));
    let values = ON_VALUES.map(|(name, type_, run)| (name, type_, Value::native(name, run)));
    let math = MATH.map(|(name, run)| {
        (name, "real -> real", Value::native(name, move |_, it| Ok(Value::Real(run(it.real())))))
    });
    pairs.into_iter().chain(values).chain(math)
}

fn arithmetic(
    a: &Value,
    b: &Value,
    int: fn(i64, i64) -> Option<i64>,
    real: fn(f64, f64) -> f64,
) -> Outcome {
    if let Value::Real(a) = a {
        return Ok(Value::Real(real(*a, b.real())));
    }
    match int(a.int(), b.int()) {
        Some(result) if result.unsigned_abs() <= MAX_INT as u64 => Ok(Value::Int(result)),
        _ => raise("Overflow"),
    }
}

/// It has the sign of the divisor.
fn modulo(a: &Value, b: &Value) -> Outcome<i64> {
    if b.int() == 0 { raise("Div") } else { Ok((a.int() % b.int() + b.int()) % b.int()) }
}

fn ordered(machine: &mut Machine, a: &Value, b: &Value, holds: fn(Ordering) -> bool) -> Outcome {
    Ok((!a.real().is_nan() && !b.real().is_nan() && holds(machine.compare(a, b)?)).into())
}

fn whole(number: f64) -> Outcome {
    match number {
        _ if number.is_nan() => raise("Domain"),
        _ if number.abs() >= MAX_INT as f64 => raise("Overflow"),
        _ => Ok(Value::Int(number as i64)),
    }
}

/// With twelve digits, as `Real.toString` has.
fn show_real(number: f64) -> String {
    let rounded: f64 = format!("{number:.11e}").parse().unwrap_or(number);
    let text = match rounded.abs() {
        0.0 | 1e-4..1e12 => format!("{rounded:?}"),
        _ if rounded.is_finite() => format!("{rounded:E}"),
        _ => rounded.to_string().to_lowercase(),
    };
    text.replace('-', "~")
}

fn concatenate<'v>(machine: &mut Machine, texts: impl IntoIterator<Item = &'v Value>) -> Outcome {
    let mut whole = String::new();
    for text in texts {
        machine.spend(1 + text.text().len())?;
        whole.push_str(text.text());
    }
    Ok(whole.as_str().into())
}

fn append(machine: &mut Machine, front: &Value, back: &Value) -> Outcome {
    let front: Vec<_> = front.items().collect();
    machine.spend(front.len())?;
    Ok(front.into_iter().rfold(back.clone(), |tail, head| tail.with_head(head.clone())))
}

/// Removes the first match of each item of `part`.
fn subtract(machine: &mut Machine, whole: &Value, part: &Value) -> Outcome {
    let mut left: Vec<_> = whole.items().collect();
    machine.spend(left.len())?;
    'items: for item in part.items() {
        for at in 0..left.len() {
            if machine.compare(left[at], item)?.is_eq() {
                left.remove(at);
                machine.spend(left.len() / 64)?;
                continue 'items;
            }
        }
        return raise("Subtract");
    }
    Ok(Value::list(left.into_iter().cloned()))
}
