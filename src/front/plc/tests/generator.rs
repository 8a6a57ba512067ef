//! Makes up small programs that use every construct and block.

use fastrand::Rng;

use super::model::{Action, Declared, Kind, Model, Sort, Unit, Value};

/// Each with its Boolean inputs and its Boolean output.
pub const BLOCKS: [(&str, &[&str], &str); 9] = [
    ("TON", &["IN"], "Q"),
    ("TOF", &["IN"], "Q"),
    ("TP", &["IN"], "Q"),
    ("SR", &["S1", "R"], "Q1"),
    ("RS", &["S", "R1"], "Q1"),
    ("R_TRIG", &["CLK"], "Q"),
    ("F_TRIG", &["CLK"], "Q"),
    ("CTU", &["CU", "R"], "Q"),
    ("CTD", &["CD", "LD"], "Q"),
];

pub fn model(rng: &mut Rng) -> Model {
    let mut generator = Generator { rng, model: Model::default(), unit: Unit::default() };
    for keyword in ["FUNCTION", "FUNCTION", "FUNCTION_BLOCK", "FUNCTION_BLOCK"] {
        if generator.rng.u8(..5) < 2 {
            generator.add_unit(keyword);
        }
    }
    generator.add_unit("PROGRAM");
    generator.model
}

struct Generator<'a> {
    rng: &'a mut Rng,
    model: Model,
    unit: Unit,
}

fn binary(operator: &'static str, left: Value, right: Value) -> Value {
    Value::Binary(operator, Box::new(left), Box::new(right))
}

fn number(value: i64) -> Value {
    Value::Literal(Sort::Int(value, value), value)
}

fn is_like(one: Sort, other: Sort) -> bool {
    std::mem::discriminant(&one) == std::mem::discriminant(&other)
}

impl Generator<'_> {
    fn add_unit(&mut self, keyword: &'static str) {
        let name = format!("unit{}", self.model.units.len());
        self.unit = Unit { keyword, name: name.clone(), ..Unit::default() };
        if keyword == "FUNCTION" {
            let sort = self.sort();
            self.unit.variables.push(Declared { name, section: "VAR_OUTPUT", sort, initial: None });
            self.declare("VAR_INPUT", 1, 2);
            self.declare("VAR", 0, 1);
        } else {
            let is_program = usize::from(keyword == "PROGRAM");
            self.declare("VAR_INPUT", 1, 1 + is_program);
            self.declare("VAR_OUTPUT", 1, 1 + is_program);
            self.declare("VAR", 0, 1);
            self.declare("VAR_TEMP", 0, 1);
            self.declare("VAR CONSTANT", 0, 1);
            for _ in 0..self.rng.usize(is_program..=1 + is_program) {
                self.add_instance();
            }
        }
        let most = if keyword == "PROGRAM" { 4 } else { 2 };
        let mut body: Vec<_> = (0..self.rng.usize(1..=most)).map(|_| self.action(2)).collect();
        for instance in 0..self.unit.instances.len() {
            let call = match self.rng.u8(..5) {
                0 => {
                    let arm = (self.value(Sort::Bool, 1), vec![self.call(instance)]);
                    Action::If(vec![arm], vec![self.call(instance)])
                }
                _ => self.call(instance),
            };
            body.insert(self.rng.usize(..=body.len()), call);
        }
        self.unit.body = body;
        self.model.units.push(std::mem::take(&mut self.unit));
    }

    fn sort(&mut self) -> Sort {
        let sorts = [Sort::Lamp, Sort::Int(0, 2), Sort::Int(-1, 1), Sort::Int(0, 5)];
        sorts.get(self.rng.usize(..8)).copied().unwrap_or(Sort::Bool)
    }

    fn declare(&mut self, section: &'static str, fewest: usize, most: usize) {
        for _ in 0..self.rng.usize(fewest..=most) {
            let (name, sort) = (format!("v{}", self.unit.variables.len()), self.sort());
            let initial = self.rng.bool().then(|| self.rng.i64(sort.values()));
            self.unit.variables.push(Declared { name, section, sort, initial });
        }
    }

    fn add_instance(&mut self) {
        let blocks = self.units("FUNCTION_BLOCK");
        let kind = match self.rng.choice(blocks) {
            Some(block) if self.rng.bool() => Kind::User(block),
            _ => {
                let block = BLOCKS[self.rng.usize(..BLOCKS.len())].0;
                let unit = if block.starts_with('T') { 90 } else { 1 };
                Kind::Standard(block, unit * self.rng.i64(0..=4))
            }
        };
        self.unit.instances.push((format!("i{}", self.unit.instances.len()), kind));
    }

    fn units(&self, keyword: &str) -> Vec<usize> {
        (0..self.model.units.len()).filter(|&at| self.model.units[at].keyword == keyword).collect()
    }

    fn has_timer(&self, kind: Kind) -> bool {
        match kind {
            Kind::Standard(block, _) => block.starts_with('T'),
            Kind::User(unit) => {
                self.model.units[unit].instances.iter().any(|i| self.has_timer(i.1))
            }
        }
    }

    fn actions(&mut self, depth: usize) -> Vec<Action> {
        (0..self.rng.usize(0..=2)).map(|_| self.action(depth)).collect()
    }

    fn action(&mut self, depth: usize) -> Action {
        let instances = 0..self.unit.instances.len();
        let free: Vec<_> =
            instances.filter(|&i| !self.has_timer(self.unit.instances[i].1)).collect();
        match self.rng.u8(..12) {
            0..=2 if depth > 0 => {
                let arms = (0..self.rng.usize(1..=3))
                    .map(|_| (self.value(Sort::Bool, 2), self.actions(depth - 1)));
                Action::If(arms.collect(), self.actions(depth - 1))
            }
            3 if depth > 0 => self.case(depth - 1),
            4 if !free.is_empty() => {
                let instance = free[self.rng.usize(..free.len())];
                self.call(instance)
            }
            5 if depth == 0 => Action::Empty,
            _ => self.assignment(),
        }
    }

    /// Most stores of numbers are guarded, or few programs would be free of overflows.
    fn assignment(&mut self) -> Action {
        let is_fixed = |section| {
            section == "VAR CONSTANT" || (section == "VAR_INPUT" && self.unit.keyword == "PROGRAM")
        };
        let targets: Vec<_> = self.unit.variables.iter().filter(|v| !is_fixed(v.section)).collect();
        let Declared { name, sort, .. } = self.rng.choice(targets).unwrap().clone();
        let value = match sort {
            Sort::Int(..) if self.rng.bool() => {
                binary("+", Value::Read(name.clone()), number(self.rng.i64(-2..=2)))
            }
            _ => self.value(sort, 3),
        };
        let store = Action::Assign(name, value.clone());
        match sort {
            Sort::Int(low, high) if self.rng.u8(..8) > 0 => {
                let above = binary(">=", value.clone(), number(low));
                let fits = binary("AND", above, binary(">", number(high + 1), value));
                let mut body = vec![store];
                if self.rng.u8(..6) == 0 {
                    body.insert(0, self.action(1));
                }
                Action::If(vec![(fits, body)], Vec::new())
            }
            _ => store,
        }
    }

    fn case(&mut self, depth: usize) -> Action {
        let sort = if self.rng.bool() { Sort::Lamp } else { Sort::Int(-1, 4) };
        let mut arms = vec![(Vec::new(), self.actions(depth)), (Vec::new(), self.actions(depth))];
        let (mut low, last) = sort.values().into_inner();
        while low <= last {
            let high = self.rng.i64(low..=last.min(low + 1));
            let arm = self.rng.usize(..if arms[0].0.is_empty() { 1 } else { 3 });
            if let Some((labels, _)) = arms.get_mut(arm) {
                labels.push((low, high));
            }
            low = high + 1;
        }
        arms.retain(|arm| !arm.0.is_empty());
        Action::Case(self.value(sort, 1), sort, arms, self.actions(depth))
    }

    fn call(&mut self, instance: usize) -> Action {
        let arguments = match self.unit.instances[instance].1 {
            Kind::User(unit) => self.arguments(unit, 1),
            Kind::Standard(block, _) => {
                let inputs = BLOCKS.iter().find(|known| known.0 == block).unwrap().1;
                inputs.iter().map(|&input| (input.into(), self.value(Sort::Bool, 2))).collect()
            }
        };
        Action::Call(instance, arguments)
    }

    fn arguments(&mut self, unit: usize, depth: usize) -> Vec<(String, Value)> {
        let mut inputs = self.model.units[unit].variables.clone();
        inputs.retain(|input| input.section == "VAR_INPUT" && self.rng.u8(..5) > 0);
        self.rng.shuffle(&mut inputs);
        let argument = |input: Declared| {
            let is_careful = matches!(input.sort, Sort::Int(..)) && self.rng.u8(..6) > 0;
            let exact = self.read(|sort| sort == input.sort);
            let value = match exact.filter(|_| is_careful) {
                Some(variable) => variable,
                None if is_careful => number(self.rng.i64(input.sort.values())),
                None => self.value(input.sort, depth),
            };
            (input.name, value)
        };
        inputs.into_iter().map(argument).collect()
    }

    fn read(&mut self, wanted: impl Fn(Sort) -> bool) -> Option<Value> {
        let mut known: Vec<_> =
            self.unit.variables.iter().map(|v| (v.name.clone(), v.sort)).collect();
        for (name, kind) in &self.unit.instances {
            match *kind {
                Kind::Standard(block, preset) => {
                    let output = BLOCKS.iter().find(|known| known.0 == block).unwrap().2;
                    known.push((format!("{name}.{output}"), Sort::Bool));
                    if block.starts_with("CT") {
                        known.push((format!("{name}.CV"), Sort::Int(0, preset)));
                    }
                }
                Kind::User(unit) => {
                    let members = self.model.units[unit].variables.iter();
                    let visible = members.filter(|member| member.section.ends_with("PUT"));
                    known.extend(visible.map(|v| (format!("{name}.{}", v.name), v.sort)));
                }
            }
        }
        known.retain(|(_, sort)| wanted(*sort));
        self.rng.choice(known).map(|(name, _)| Value::Read(name))
    }

    fn value(&mut self, sort: Sort, depth: usize) -> Value {
        let mut functions = self.units("FUNCTION");
        functions.retain(|&unit| is_like(self.model.units[unit].variables[0].sort, sort));
        let choice = if depth == 0 { u8::MAX } else { self.rng.u8(..12) };
        match (sort, choice) {
            (_, 0 | 1) if !functions.is_empty() => {
                let unit = functions[self.rng.usize(..functions.len())];
                Value::Function(unit, self.arguments(unit, depth - 1))
            }
            (Sort::Bool, 2) => Value::Not(Box::new(self.value(sort, depth - 1))),
            (Sort::Bool, 3..=5) => self.binary(&["AND", "&", "OR", "XOR"], sort, depth),
            (Sort::Bool, 6..=8) => {
                let operands = self.sort();
                self.binary(&["=", "<>", "<", "<=", ">", ">="], operands, depth)
            }
            (Sort::Int(..), 2) => Value::Minus(Box::new(self.value(sort, depth - 1))),
            (Sort::Int(..), 3..=5) => self.binary(&["+", "-", "+", "-", "*"], sort, depth),
            (Sort::Int(..), 6) => {
                let natural = self.read(|sort| matches!(sort, Sort::Int(0, _)));
                let operator = if self.rng.bool() { "/" } else { "MOD" };
                binary(operator, natural.unwrap_or(number(-7)), number(self.rng.i64(2..=3)))
            }
            _ => match self.read(|other| is_like(other, sort)) {
                Some(variable) if self.rng.u8(..8) > 0 => variable,
                _ => Value::Literal(sort, self.rng.i64(sort.values())),
            },
        }
    }

    fn binary(&mut self, operators: &[&'static str], operands: Sort, depth: usize) -> Value {
        let operator = operators[self.rng.usize(..operators.len())];
        binary(operator, self.value(operands, depth - 1), self.value(operands, depth - 1))
    }
}
