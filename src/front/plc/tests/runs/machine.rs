//! A controller as the manual describes it, with integers as C has them and timers that read a
//! clock. Nothing here is shared with the compiler.

use std::collections::BTreeMap;

pub const SCAN_MS: i128 = 100;

/// An elementary type: its name, its bits, and whether it has a sign.
pub type Kind = (&'static str, u32, bool);
pub const SINT: Kind = ("SINT", 8, true);
pub const BYTE: Kind = ("BYTE", 8, false);
pub const INT: Kind = ("INT", 16, true);
pub const WORD: Kind = ("WORD", 16, false);
pub const DINT: Kind = ("DINT", 32, true);
pub const DWORD: Kind = ("DWORD", 32, false);

/// Why a statement does not come to its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Abrupt {
    Fault,
    Exit,
    Continue,
    Return,
}

pub type Outcome<T> = Result<T, Abrupt>;

#[derive(Default)]
pub struct Machine {
    pub wraps: bool,
    /// By their full names. A REAL counts quarters.
    pub values: BTreeMap<String, i128>,
    pub clock: i128,
    /// How many operands around the present one are decided without it.
    pub spared: usize,
}

pub fn low_bits(value: i128, (_, bits, is_signed): Kind) -> i128 {
    let half = if is_signed { 1 << (bits - 1) } else { 0 };
    (value + half).rem_euclid(1 << bits) - half
}

impl Machine {
    pub fn get(&self, name: &str) -> i128 {
        self.values.get(name).copied().unwrap_or(0)
    }

    pub fn set(&mut self, name: &str, value: i128) {
        self.values.insert(name.into(), value);
    }

    pub fn fit(&self, value: i128, kind: Kind) -> Outcome<i128> {
        let wrapped = low_bits(value, kind);
        if self.wraps || wrapped == value { Ok(wrapped) } else { Err(Abrupt::Fault) }
    }

    /// `kind` is `DINT`, or `DWORD` if an operand is one.
    pub fn operate(&self, operator: &str, left: i128, right: i128, kind: Kind) -> Outcome<i128> {
        match operator {
            "+" => return self.fit(left + right, kind),
            "-" => return self.fit(left - right, kind),
            "*" => return self.fit(left * right, kind),
            "AND" => return Ok(low_bits(left & right, kind)),
            "OR" => return Ok(low_bits(left | right, kind)),
            "XOR" => return Ok(low_bits(left ^ right, kind)),
            _ => {}
        }
        let (left, right) = (self.fit(left, kind)?, self.fit(right, kind)?);
        match operator {
            "MOD" if right == 0 && self.wraps => Ok(0),
            "/" | "MOD" if right == 0 => Err(Abrupt::Fault),
            "/" => self.fit(left / right, kind),
            "MOD" => Ok(left % right),
            _ => Ok(compare(operator, left, right)),
        }
    }

    /// The index that is used, for an array with these bounds.
    pub fn index(&self, index: i128, first: i128, last: i128) -> Outcome<i128> {
        let nearest = index.clamp(first, last);
        if nearest == index || self.spared > 0 { Ok(nearest) } else { Err(Abrupt::Fault) }
    }

    /// One call of the timer `name`, whose `IN` and `PT` are set. Its state is 0 at rest, 1 while it
    /// runs, and 2 after that.
    pub fn timer(&mut self, block: &str, name: &str) {
        let member = |member: &str| format!("{name}.{member}");
        let [input, preset, mut state, start, before] =
            ["IN", "PT", "state", "start", "before"].map(|it| self.get(&member(it)));
        let starts = if block == "TOF" { before > input } else { before < input };
        let mut elapsed = self.clock - start;
        if state == 0 && starts {
            (state, elapsed) = (1, 0);
            self.set(&member("start"), self.clock);
        }
        if state == 1 {
            self.set(&member("ET"), elapsed.min(preset));
            state += i128::from(elapsed >= preset);
        }
        let rests = match block {
            "TON" => input == 0,
            "TOF" => input == 1,
            _ => input == 0 && state == 2,
        };
        if rests {
            state = 0;
            self.set(&member("ET"), 0);
        }
        let output = match block {
            "TON" => state == 2,
            "TOF" => state == 1 || input == 1,
            _ => state == 1,
        };
        for (name, value) in [("Q", output.into()), ("state", state), ("before", input)] {
            self.set(&member(name), value);
        }
    }

    /// One call of a `CTU`, `CTD` or `CTUD`, whose inputs are set.
    pub fn counter(&mut self, block: &str, name: &str) {
        let member = |member: &str| format!("{name}.{member}");
        let [up, down, reset, load, preset, count, was_up, was_down] =
            ["CU", "CD", "R", "LD", "PV", "CV", "up", "down"].map(|it| self.get(&member(it)));
        let count = match (reset, load, up > was_up, down > was_down) {
            (1, ..) => 0,
            (_, 1, ..) => preset,
            (.., true, false) if count < preset => count + 1,
            (.., false, true) if count > 0 => count - 1,
            _ => count,
        };
        let (full, empty) = (i128::from(count >= preset), i128::from(count <= 0));
        let output = if block == "CTD" { empty } else { full };
        let stores =
            [("CV", count), ("Q", output), ("QU", full), ("QD", empty), ("up", up), ("down", down)];
        stores.into_iter().for_each(|(name, value)| self.set(&member(name), value));
    }
}

pub fn compare(operator: &str, left: i128, right: i128) -> i128 {
    i128::from(match operator {
        "=" => left == right,
        "<>" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        _ => left >= right,
    })
}

pub fn shift(function: &str, value: i128, count: i128, kind: Kind) -> Outcome<i128> {
    let bits = i128::from(kind.1);
    let (pattern, turn) = (value.rem_euclid(1 << bits), count.rem_euclid(bits));
    let shifted = match function {
        _ if count < 0 => return Err(Abrupt::Fault),
        "SHL" => value << count.min(bits),
        "SHR" => value >> count.min(bits),
        "ROL" => pattern << turn | pattern >> (bits - turn),
        _ => pattern >> turn | pattern << (bits - turn),
    };
    Ok(low_bits(shifted, kind))
}
