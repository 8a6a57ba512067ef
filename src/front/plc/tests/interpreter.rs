//! Runs a model directly, scan by scan, as the manual describes it.

use std::collections::BTreeMap;

use super::model::{Action, Kind, Model, SCAN_MS, Unit, Value};

/// By the variables' full names.
pub type State = BTreeMap<String, i64>;

/// A store has left its subrange.
#[derive(Debug, PartialEq)]
pub struct Overflow;

pub fn initial_state(model: &Model) -> State {
    let mut state = State::new();
    declare(model, model.program(), "", &mut state);
    state
}

fn declare(model: &Model, unit: &Unit, prefix: &str, state: &mut State) {
    for variable in unit.variables.iter().filter(|variable| !is_transient(variable.section)) {
        state.insert(format!("{prefix}{}", variable.name), variable.start());
    }
    for (name, kind) in &unit.instances {
        let memory: &[_] = match *kind {
            Kind::User(inner) => {
                declare(model, &model.units[inner], &format!("{prefix}{name}."), state);
                &[]
            }
            Kind::Standard("TON" | "TOF" | "TP", _) => &["n", "Q"],
            Kind::Standard("SR" | "RS", _) => &["Q1"],
            Kind::Standard("R_TRIG" | "F_TRIG", _) => &["Q", "M"],
            Kind::Standard(..) => &["CV", "Q", "M"],
        };
        state.extend(memory.iter().map(|member| (format!("{prefix}{name}.{member}"), 0)));
    }
}

fn is_transient(section: &str) -> bool {
    matches!(section, "VAR_TEMP" | "VAR CONSTANT")
}

/// The end of one scan for each choice of inputs.
pub fn successors(model: &Model, state: &State) -> Vec<Result<State, Overflow>> {
    let mut starts = vec![state.clone()];
    for input in model.program().variables.iter().filter(|v| v.section == "VAR_INPUT") {
        let with = |state: &State, value| {
            let mut sampled = state.clone();
            sampled.insert(input.name.clone(), value);
            sampled
        };
        starts = starts.iter().flat_map(|s| input.sort.values().map(move |v| with(s, v))).collect();
    }
    let scan = |mut state| {
        Frame { model, unit: model.program(), prefix: "", state: &mut state }.run()?;
        Ok(state)
    };
    starts.into_iter().map(scan).collect()
}

/// One call of a `TON` whose time is so many scans.
pub fn on_delay(count: i64, input: bool, delay: i64) -> i64 {
    if input { (count + 1).min(delay + 1) } else { 0 }
}

struct Frame<'a> {
    model: &'a Model,
    unit: &'a Unit,
    prefix: &'a str,
    state: &'a mut State,
}

impl Frame<'_> {
    fn key(&self, name: &str) -> String {
        format!("{}{name}", self.prefix)
    }

    fn run(&mut self) -> Result<(), Overflow> {
        let transient = self.unit.variables.iter().filter(|v| is_transient(v.section));
        for variable in transient.clone() {
            self.state.insert(self.key(&variable.name), variable.start());
        }
        self.actions(&self.unit.body)?;
        for variable in transient {
            self.state.remove(&self.key(&variable.name));
        }
        Ok(())
    }

    fn store(&mut self, name: &str, value: i64) -> Result<(), Overflow> {
        let declared = self.unit.variables.iter().find(|variable| variable.name == name).unwrap();
        self.state.insert(self.key(name), value);
        if declared.sort.values().contains(&value) { Ok(()) } else { Err(Overflow) }
    }

    fn actions(&mut self, actions: &[Action]) -> Result<(), Overflow> {
        actions.iter().try_for_each(|action| self.action(action))
    }

    fn action(&mut self, action: &Action) -> Result<(), Overflow> {
        match action {
            Action::Empty => Ok(()),
            Action::Assign(name, value) => self.store(name, self.value(value)?),
            Action::If(arms, otherwise) => {
                for (condition, body) in arms {
                    if self.value(condition)? == 1 {
                        return self.actions(body);
                    }
                }
                self.actions(otherwise)
            }
            Action::Case(selector, _, arms, otherwise) => {
                let value = self.value(selector)?;
                let matches = |&(low, high): &(i64, i64)| low <= value && value <= high;
                let arm = arms.iter().find(|(labels, _)| labels.iter().any(matches));
                self.actions(arm.map_or(otherwise, |(_, body)| body))
            }
            Action::Call(instance, arguments) => self.call(*instance, arguments),
        }
    }

    fn call(&mut self, instance: usize, arguments: &[(String, Value)]) -> Result<(), Overflow> {
        let (name, kind) = &self.unit.instances[instance];
        let (model, prefix) = (self.model, &format!("{}.", self.key(name)));
        match *kind {
            Kind::User(unit) => {
                let unit = &model.units[unit];
                for (input, argument) in arguments {
                    let value = self.value(argument)?;
                    Frame { model, unit, prefix, state: self.state }.store(input, value)?;
                }
                Frame { model, unit, prefix, state: self.state }.run()
            }
            Kind::Standard(block, preset) => {
                let inputs = arguments.iter().map(|(_, value)| Ok(self.value(value)? == 1));
                let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
                let old = |member: &str| self.state[&format!("{prefix}{member}")];
                let new = standard_block(block, preset, &inputs, old);
                self.state
                    .extend(new.into_iter().map(|(m, value)| (format!("{prefix}{m}"), value)));
                Ok(())
            }
        }
    }

    fn value(&self, value: &Value) -> Result<i64, Overflow> {
        Ok(match value {
            Value::Literal(_, constant) => *constant,
            Value::Read(name) => self.state[&self.key(name)],
            Value::Not(operand) => 1 - self.value(operand)?,
            Value::Minus(operand) => -self.value(operand)?,
            Value::Binary(operator, left, right) => {
                apply(operator, self.value(left)?, self.value(right)?)
            }
            Value::Function(unit, arguments) => {
                let (model, unit) = (self.model, &self.model.units[*unit]);
                let mut state =
                    unit.variables.iter().map(|v| (v.name.clone(), v.start())).collect();
                let mut frame = Frame { model, unit, prefix: "", state: &mut state };
                for (input, argument) in arguments {
                    frame.store(input, self.value(argument)?)?;
                }
                frame.run()?;
                state[&unit.name]
            }
        })
    }
}

fn apply(operator: &str, left: i64, right: i64) -> i64 {
    match operator {
        "OR" => left | right,
        "XOR" => left ^ right,
        "AND" | "&" => left & right,
        "=" => (left == right).into(),
        "<>" => (left != right).into(),
        "<" => (left < right).into(),
        "<=" => (left <= right).into(),
        ">" => (left > right).into(),
        ">=" => (left >= right).into(),
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => left / right,
        _ => left % right,
    }
}

/// The memory after one call.
fn standard_block(
    block: &str,
    preset: i64,
    inputs: &[bool],
    old: impl Fn(&str) -> i64,
) -> Vec<(&'static str, i64)> {
    let delay = (preset + SCAN_MS - 1) / SCAN_MS;
    let (first, second) = (inputs[0], inputs[inputs.len() - 1]);
    match block {
        "TON" => {
            let n = on_delay(old("n"), first, delay);
            vec![("n", n), ("Q", (n == delay + 1).into())]
        }
        "TOF" => {
            let n = if first { delay + 1 } else { (old("n") - 1).max(0) };
            vec![("n", n), ("Q", (n > 0).into())]
        }
        "TP" => {
            let runs = 0 < old("n") && old("n") < delay;
            let n = if runs { old("n") + 1 } else { on_delay(old("n"), first, delay) };
            vec![("n", n), ("Q", (0 < n && n <= delay).into())]
        }
        "SR" => vec![("Q1", (first || (old("Q1") == 1 && !second)).into())],
        "RS" => vec![("Q1", ((first || old("Q1") == 1) && !second).into())],
        "R_TRIG" => vec![("Q", (first && old("M") == 0).into()), ("M", first.into())],
        "F_TRIG" => vec![("Q", (!first && old("M") == 0).into()), ("M", (!first).into())],
        _ => {
            let edge = i64::from(first && old("M") == 0);
            let (count, goal) = match block {
                "CTU" => (if second { 0 } else { (old("CV") + edge).min(preset) }, preset),
                _ => (if second { preset } else { (old("CV") - edge).max(0) }, 0),
            };
            vec![("CV", count), ("Q", (count == goal).into()), ("M", first.into())]
        }
    }
}
