//! Makes up expressions, each as a text and as what it does on the machine.

use std::rc::Rc;

use fastrand::Rng;

use super::machine::{
    Abrupt, BYTE, DINT, DWORD, INT, Kind, Machine, Outcome, SINT, WORD, compare, low_bits, shift,
};

pub const COMPARISONS: [&str; 6] = ["=", "<>", "<", "<=", ">", ">="];
pub const TIMERS: [(&str, &str); 3] = [("TON", "ton1"), ("TOF", "tof1"), ("TP", "tp1")];
const NUMBERS: [(&str, Kind); 6] =
    [("s8", SINT), ("u8", BYTE), ("s16", INT), ("u16", WORD), ("s32", DINT), ("u32", DWORD)];
const LITERALS: [i128; 14] = [0, 1, 1, 2, 2, 3, 5, 7, -1, -3, 15, 100, 240, 30_000];

type Meaning<T> = dyn Fn(&mut Machine) -> Outcome<T>;

#[derive(Clone)]
pub struct Code<T> {
    pub text: String,
    pub run: Rc<Meaning<T>>,
}

pub fn code<T>(
    text: impl Into<String>,
    run: impl Fn(&mut Machine) -> Outcome<T> + 'static,
) -> Code<T> {
    Code { text: text.into(), run: Rc::new(run) }
}

pub fn read(name: impl Into<String>) -> Code<i128> {
    let name = name.into();
    code(name.clone(), move |machine| Ok(machine.get(&name)))
}

pub fn literal(value: i128) -> Code<i128> {
    code(format!("({value})"), move |_| Ok(value))
}

pub struct Maker {
    pub rng: Rng,
    /// Only bytes and small inputs, so that the states can be listed.
    pub is_small: bool,
    /// How many loops are around the present statement.
    pub loops: usize,
}

impl Maker {
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    pub fn variable(&mut self) -> (&'static str, Kind) {
        self.pick(&NUMBERS[..if self.is_small { 2 } else { 6 }])
    }

    /// An integer that can be stored to, as the code that gives its name.
    pub fn target(&mut self) -> (Code<String>, Kind) {
        let choice = self.rng.u8(..6);
        if choice > 1 {
            let (name, kind) = self.variable();
            return (code(name, move |_| Ok(name.into())), kind);
        }
        let Code { text, run } = match self.rng.u8(..12) {
            0 => self.number(1).0,
            1..=3 => literal(self.rng.i128(1..=2)),
            4..=8 if self.loops > 0 => read("i1"),
            _ => read("k"),
        };
        let (array, member, first) =
            if choice == 0 { ("cells", "", 0) } else { ("pairs", ".n", -1) };
        let name = move |machine: &mut Machine| {
            let index = run(machine)?;
            Ok(format!("{array}[{}]{member}", machine.index(index, first, 3)?))
        };
        (code(format!("{array}[{text}]{member}"), name), SINT)
    }

    /// With `DWORD` if it is computed without a sign, and else `DINT`.
    pub fn number(&mut self, depth: usize) -> (Code<i128>, Kind) {
        let promoted = |kind| if kind == DWORD { DWORD } else { DINT };
        match if depth == 0 { self.rng.u8(..5) } else { self.rng.u8(..16) } {
            0 => (literal(self.pick(&LITERALS[..if self.is_small { 10 } else { 14 }])), DINT),
            1 => (
                read(self.pick(&["k", "i1", "ctud1.CV", "x"][..if self.is_small { 3 } else { 4 }])),
                DINT,
            ),
            2..=4 => {
                let (Code { text, run }, kind) = self.target();
                (
                    code(text, move |machine| run(machine).map(|name| machine.get(&name))),
                    promoted(kind),
                )
            }
            5 => {
                let (name, kind) = self.variable();
                (
                    code(format!("(NOT {name})"), move |it| Ok(low_bits(!it.get(name), kind))),
                    promoted(kind),
                )
            }
            6 => {
                let ((name, kind), function) =
                    (self.variable(), self.pick(&["SHL", "SHR", "ROL", "ROR"]));
                let count =
                    if self.rng.bool() { read("k") } else { literal(self.rng.i128(0..=33)) };
                let text = format!("{function}({name}, {})", count.text);
                (
                    code(text, move |it| shift(function, it.get(name), (count.run)(it)?, kind)),
                    promoted(kind),
                )
            }
            7 => {
                let (Code { text, run }, kind) = (self.number(depth - 1).0, self.variable().1);
                let converted =
                    move |it: &mut Machine| run(it).and_then(|value| it.fit(value, kind));
                (code(format!("TO_{}({text})", kind.0), converted), promoted(kind))
            }
            8 => {
                let (stop, by) = (self.condition(0), self.rng.i128(-2..=2));
                let text = format!("Bump(n := s8, by := {by}, stop := {})", stop.text);
                (code(text, move |machine| bump((stop.run)(machine)?, by, machine)), DINT)
            }
            _ => self.operation(&["+", "+", "-", "-", "*", "/", "MOD", "AND", "OR", "XOR"], depth),
        }
    }

    fn operation(&mut self, operators: &[&'static str], depth: usize) -> (Code<i128>, Kind) {
        let (operator, left) = (self.pick(operators), self.number(depth - 1));
        let is_scaled = ["*", "/", "MOD"].contains(&operator) && (self.is_small || self.rng.bool());
        let right = match is_scaled {
            true if self.rng.u8(..4) == 0 => (read("k"), DINT),
            true => (literal(self.pick(&[2, 3, 4, -3])), DINT),
            false => self.number(depth - 1),
        };
        let kind = if [left.1, right.1].contains(&DWORD) { DWORD } else { DINT };
        let text = format!("({} {operator} {})", left.0.text, right.0.text);
        let run = move |machine: &mut Machine| {
            let (left, right) = ((left.0.run)(machine)?, (right.0.run)(machine)?);
            machine.operate(operator, left, right, kind)
        };
        (code(text, run), kind)
    }

    pub fn time(&mut self) -> Code<i128> {
        match self.rng.u8(..8) {
            0 if !self.is_small => read("delay"),
            1 => read("span"),
            2 => read(format!("{}.ET", self.pick(&TIMERS).1)),
            _ => {
                let time = self.pick(&[0, 100, 200, 200, 250, 400]);
                code(format!("T#{time}ms"), move |_| Ok(time))
            }
        }
    }

    pub fn condition(&mut self, depth: usize) -> Code<i128> {
        match if depth == 0 { self.rng.u8(..6) } else { self.rng.u8(..16) } {
            0..=3 => read(self.pick(&["a", "b", "a", "b", "f", "g", "lamp.lit"])),
            4 => {
                read(self.pick(&[
                    "ton1.Q", "tof1.Q", "tp1.Q", "ctud1.QU", "ctud1.QD", "ctu1.Q", "ctd1.Q",
                ]))
            }
            5 => {
                let (name, kind) = self.variable();
                let bit = self.rng.u32(..kind.1);
                code(format!("{name}.{bit}"), move |machine| Ok(machine.get(name) >> bit & 1))
            }
            6 => {
                let Code { text, run } = self.condition(depth - 1);
                code(format!("NOT {text}"), move |machine| Ok(1 - run(machine)?))
            }
            7 => {
                let (left, right, how) = (self.time(), self.time(), self.pick(&COMPARISONS));
                let text = format!("({} {how} {})", left.text, right.text);
                code(text, move |it| Ok(compare(how, (left.run)(it)?, (right.run)(it)?)))
            }
            8 if !self.is_small => {
                let (name, how, quarters) =
                    (self.pick(&["level", "held"]), self.pick(&COMPARISONS), self.rng.i128(-3..4));
                let text = format!("({name} {how} {:?})", quarters as f64 / 4.0);
                code(text, move |machine| Ok(compare(how, machine.get(name), quarters)))
            }
            9..=11 => self.junction(depth),
            _ => self.operation(&COMPARISONS, depth).0,
        }
    }

    fn junction(&mut self, depth: usize) -> Code<i128> {
        let operator = self.pick(&["AND", "OR", "AND", "OR", "AND_THEN", "OR_ELSE"]);
        let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
        code(format!("({} {operator} {})", left.text, right.text), move |machine| {
            let left = (left.run)(machine)?;
            let is_decided = left == i128::from(operator.starts_with("OR"));
            if is_decided && operator.contains('_') {
                return Ok(left);
            }
            machine.spared += usize::from(is_decided);
            let right = (right.run)(machine);
            machine.spared -= usize::from(is_decided);
            Ok(if is_decided { right.map(|_| left)? } else { right? })
        })
    }
}

/// The function that every program declares.
pub const BUMP: &str = "FUNCTION Bump : SINT VAR_INPUT by : SINT; stop : BOOL; END_VAR \
    VAR_IN_OUT n : SINT; END_VAR Bump := n; IF stop THEN RETURN; END_IF n := (n + by) MOD 4; \
    Bump := -1; END_FUNCTION";

fn bump(stop: i128, by: i128, machine: &mut Machine) -> Result<i128, Abrupt> {
    let before = machine.get("s8");
    if stop == 0 {
        machine.set("s8", (before + by) % 4);
    }
    Ok(if stop == 0 { -1 } else { before })
}
