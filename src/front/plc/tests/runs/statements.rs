//! Makes up statements and whole programs, each as a text and as what it does on the machine.

use super::expressions::{BUMP, Code, Maker, TIMERS, code, literal, read};
use super::machine::{Abrupt, DINT, INT, Machine, Outcome, low_bits};

/// More rounds than this are never ended by the loops that are made here.
const ENDLESS: usize = 100;

const UNITS: &str = "TYPE Pair : STRUCT n : SINT; f : BOOL; END_STRUCT END_TYPE
    VAR_GLOBAL g : BOOL; END_VAR
    FUNCTION_BLOCK Toggle VAR_INPUT press : BOOL R_EDGE; END_VAR VAR_OUTPUT lit : BOOL; END_VAR
      IF press THEN lit := NOT lit; g := lit; END_IF
      ACTION dim: lit := FALSE; END_ACTION
    END_FUNCTION_BLOCK";
const VARIABLES: &str = "VAR_INPUT a, b : BOOL; k : INT (0..3); END_VAR
    VAR f : BOOL; s8 : SINT; u8 : BYTE; s16, i1, i2 : INT; u16 : WORD; s32 : DINT; u32 : DWORD;
      span : TIME; held : REAL; cells : ARRAY [0..3] OF SINT; pairs : ARRAY [-1..3] OF Pair;
      ton1 : TON; tof1 : TOF; tp1 : TP; ctud1 : CTUD; ctu1 : CTU; ctd1 : CTD; lamp : Toggle; END_VAR";
const WIDE_INPUTS: &str = "VAR_INPUT x : INT; delay : TIME; level : REAL; END_VAR";

/// What a run is compared by.
pub const SHOWN: [&str; 20] = [
    "f", "g", "s8", "u8", "s16", "u16", "s32", "u32", "i1", "i2", "span", "held", "cells", "pairs",
    "ton1.Q", "tof1.Q", "tp1.Q", "ctud1.CV", "ctu1.CV", "ctd1.CV",
];

fn store(name: String, value: Code<i128>) -> Code<()> {
    code(format!("{name} := {};", value.text), move |it| {
        (value.run)(it).map(|value| it.set(&name, value))
    })
}

/// Whether the loop goes on after a round that has ended so.
fn goes_on(round: Outcome<()>) -> Outcome<bool> {
    match round {
        Ok(()) | Err(Abrupt::Continue) => Ok(true),
        Err(Abrupt::Exit) => Ok(false),
        Err(other) => Err(other),
    }
}

impl Maker {
    pub fn program(&mut self) -> Code<()> {
        let count = self.rng.usize(2..=if self.is_small { 4 } else { 7 });
        let Code { text, run } = self.list(count, 2);
        let inputs = if self.is_small { "" } else { WIDE_INPUTS };
        let text = super::super::file(
            &format!("{UNITS}\n{BUMP}"),
            &format!("{VARIABLES} {inputs}\n{text}"),
        );
        code(text, move |it| {
            run(it).or_else(|why| if why == Abrupt::Return { Ok(()) } else { Err(why) })
        })
    }

    fn list(&mut self, count: usize, depth: usize) -> Code<()> {
        let all: Vec<_> = (0..count).map(|_| self.statement(depth)).collect();
        let text: String = all.iter().map(|statement| statement.text.clone() + "\n").collect();
        code(text, move |machine| all.iter().try_for_each(|statement| (statement.run)(machine)))
    }

    fn body(&mut self, depth: usize) -> Code<()> {
        let count = self.rng.usize(1..=2);
        self.list(count, depth)
    }

    fn statement(&mut self, depth: usize) -> Code<()> {
        match self.rng.u8(..24) {
            0..=3 if depth > 0 => self.selection(depth - 1),
            4 | 5 if depth > 0 && self.loops < 2 => self.repetition(depth - 1),
            6 | 7 if depth < 2 => {
                let jumps = [
                    ("RETURN", Abrupt::Return),
                    ("EXIT", Abrupt::Exit),
                    ("CONTINUE", Abrupt::Continue),
                ];
                let ((word, jump), Code { text, run }) =
                    (self.pick(&jumps[..if self.loops > 0 { 3 } else { 1 }]), self.condition(1));
                code(format!("IF {text} THEN {word}; END_IF"), move |it| {
                    if run(it)? == 1 { Err(jump) } else { Ok(()) }
                })
            }
            8..=10 => self.timer(),
            11 => self.counter(),
            12 | 13 => store(self.pick(&["f", "g"]).into(), self.condition(2)),
            14 => {
                let ((name, kind), Code { text, run }) = (self.variable(), self.condition(1));
                let bit = self.rng.u32(..kind.1);
                code(format!("{name}.{bit} := {text};"), move |it| {
                    let on = run(it)?;
                    it.set(name, low_bits(it.get(name) & !(1 << bit) | on << bit, kind));
                    Ok(())
                })
            }
            15 => self.other(),
            _ => self.assignment(),
        }
    }

    fn assignment(&mut self) -> Code<()> {
        let ((target, kind), mut value) = (self.target(), self.number(2).0);
        if self.is_small && self.rng.u8(..4) == 0 {
            value = code("(3 / k)", |it| it.operate("/", 3, it.get("k"), DINT));
        }
        // A mask keeps most programs free of overflows, and the small ones small.
        let mask = if self.is_small { 3 } else { self.pick(&[127, -1]) };
        code(
            format!(
                "{} := {}{};",
                target.text,
                value.text,
                if mask < 0 { String::new() } else { format!(" AND {mask}") }
            ),
            move |it| {
                let name = (target.run)(it)?;
                let value = (value.run)(it)? & mask;
                it.fit(value, kind).map(|value| it.set(&name, value))
            },
        )
    }

    fn other(&mut self) -> Code<()> {
        match self.rng.u8(..6) {
            0 => store("span".into(), self.time()),
            1 if !self.is_small => store("held".into(), read("level")),
            2 => code("IF span < T#400ms THEN span := span + T#150ms; END_IF", |it| {
                it.set("span", it.get("span") + if it.get("span") < 400 { 150 } else { 0 });
                Ok(())
            }),
            3 => code("pairs[k - 1] := pairs[k];", |it| {
                let [from, to] = [0, 1].map(|less| format!("pairs[{}].n", it.get("k") - less));
                it.set(&to, it.get(&from));
                Ok(())
            }),
            _ => {
                let (press, is_action) = (self.condition(0), self.rng.u8(..4) == 0);
                let text = format!(
                    "lamp{}(press := {});",
                    if is_action { ".dim" } else { "" },
                    press.text
                );
                code(text, move |it| {
                    let (now, lit) = ((press.run)(it)?, 1 - it.get("lamp.lit"));
                    if is_action {
                        it.set("lamp.lit", 0);
                    } else if now > it.get("lamp.before") {
                        it.set("lamp.lit", lit);
                        it.set("g", lit);
                    }
                    it.set("lamp.before", now);
                    Ok(())
                })
            }
        }
    }

    fn selection(&mut self, depth: usize) -> Code<()> {
        let arms: Vec<_> =
            (0..self.rng.usize(1..=2)).map(|_| (self.condition(2), self.body(depth))).collect();
        let count = self.rng.usize(..2);
        let otherwise = self.list(count, depth);
        let texts: Vec<_> = arms
            .iter()
            .map(|(holds, body)| format!("IF {} THEN\n{}", holds.text, body.text))
            .collect();
        code(format!("{}ELSE\n{}END_IF", texts.join("ELS"), otherwise.text), move |it| {
            for (holds, body) in &arms {
                if (holds.run)(it)? == 1 {
                    return (body.run)(it);
                }
            }
            (otherwise.run)(it)
        })
    }

    fn repetition(&mut self, depth: usize) -> Code<()> {
        self.loops += 1;
        let (counter, body, more) =
            (format!("i{}", self.loops), self.body(depth), self.condition(1));
        self.loops -= 1;
        let mut bound = || if self.rng.bool() { read("k") } else { literal(self.rng.i128(0..=3)) };
        let (first, last, step) = (bound(), bound(), self.pick(&[1, 1, 2, -1]));
        let (start, step_text) =
            (format!("{counter} := 0;"), format!("{counter} := {counter} + 1;"));
        match self.rng.u8(..16) {
            0 => code("WHILE a AND b AND k = 3 DO f := NOT f; END_WHILE", |it| {
                if [it.get("a"), it.get("b"), it.get("k")] == [1, 1, 3] {
                    Err(Abrupt::Fault)
                } else {
                    Ok(())
                }
            }),
            1..=6 => {
                let is_repeat = self.rng.bool();
                let text = match is_repeat {
                    true => format!(
                        "{start} REPEAT {step_text} {} UNTIL {} OR {counter} >= 3 END_REPEAT",
                        body.text, more.text
                    ),
                    false => format!(
                        "{start} WHILE {} AND {counter} < 3 DO {step_text} {} END_WHILE",
                        more.text, body.text
                    ),
                };
                code(text, move |it| {
                    it.set(&counter, 0);
                    for round in 0..ENDLESS {
                        let is_asked = round > 0 || !is_repeat;
                        if is_asked
                            && ((more.run)(it)? == i128::from(is_repeat) || it.get(&counter) >= 3)
                        {
                            break;
                        }
                        it.set(&counter, it.get(&counter) + 1);
                        if !goes_on((body.run)(it))? {
                            break;
                        }
                    }
                    Ok(())
                })
            }
            _ => code(
                format!(
                    "FOR {counter} := {} TO {} BY {step} DO\n{}END_FOR",
                    first.text, last.text, body.text
                ),
                move |it| {
                    (first.run)(it).map(|first| it.set(&counter, first))?;
                    while ((last.run)(it)? - it.get(&counter)) * step >= 0
                        && goes_on((body.run)(it))?
                    {
                        it.set(&counter, it.get(&counter) + step);
                    }
                    Ok(())
                },
            ),
        }
    }

    fn timer(&mut self) -> Code<()> {
        let (block, name) = self.pick(&TIMERS);
        let inputs = vec![("IN", self.condition(0)), ("PT", self.time())];
        self.call(name, inputs, move |machine| machine.timer(block, name))
    }

    fn counter(&mut self) -> Code<()> {
        let counters: [(_, _, &[_]); 3] = [
            ("CTU", "ctu1", &["CU", "R"]),
            ("CTD", "ctd1", &["CD", "LD"]),
            ("CTUD", "ctud1", &["CU", "CD", "R", "LD"]),
        ];
        let (block, name, pins) = self.pick(&counters);
        let mut inputs: Vec<_> = pins.iter().map(|&pin| (pin, self.condition(0))).collect();
        inputs
            .push(("PV", if self.rng.bool() { read("k") } else { literal(self.rng.i128(0..=3)) }));
        self.call(name, inputs, move |machine| machine.counter(block, name))
    }

    /// Some inputs are left out, some are set as members, and some calls have an `EN`.
    fn call(
        &mut self,
        name: &'static str,
        mut inputs: Vec<(&'static str, Code<i128>)>,
        step: impl Fn(&mut Machine) + 'static,
    ) -> Code<()> {
        inputs.retain(|_| self.rng.u8(..6) > 0);
        let (members, enabled) =
            (usize::from(self.rng.u8(..6) == 0).min(inputs.len()), self.condition(0));
        let enabled = Some(enabled).filter(|_| self.rng.u8(..6) == 0);
        let before: String = inputs[..members]
            .iter()
            .map(|(pin, it)| format!("{name}.{pin} := {}; ", it.text))
            .collect();
        let gate = enabled.iter().map(|it| format!("EN := {}", it.text));
        let given: Vec<_> = gate
            .chain(inputs[members..].iter().map(|(pin, it)| format!("{pin} := {}", it.text)))
            .collect();
        code(format!("{before}{name}({});", given.join(", ")), move |it| {
            for (pin, value) in &inputs {
                let value = (value.run)(it)?;
                it.set(
                    &format!("{name}.{pin}"),
                    if *pin == "PV" { low_bits(value, INT) } else { value },
                );
            }
            if enabled.as_ref().map_or(Ok(1), |enabled| (enabled.run)(it))? == 1 {
                step(it);
            }
            Ok(())
        })
    }
}
