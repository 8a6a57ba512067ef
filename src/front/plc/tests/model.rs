//! Programs as the tests make them up, and their text. Nothing here is shared with the compiler.

use std::fmt::Write;

pub const SCAN_MS: i64 = 100;
pub const LAMPS: [&str; 3] = ["red", "amber", "green"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    Bool,
    Lamp,
    Int(i64, i64),
}

#[derive(Clone, Debug)]
pub struct Declared {
    pub name: String,
    pub section: &'static str,
    pub sort: Sort,
    pub initial: Option<i64>,
}

#[derive(Clone, Debug)]
pub enum Value {
    Literal(Sort, i64),
    Read(String),
    Not(Box<Value>),
    Minus(Box<Value>),
    Binary(&'static str, Box<Value>, Box<Value>),
    /// An index into [`Model::units`].
    Function(usize, Vec<(String, Value)>),
}

/// Each from one value to another.
pub type Labels = Vec<(i64, i64)>;

#[derive(Clone, Debug)]
pub enum Action {
    Empty,
    Assign(String, Value),
    If(Vec<(Value, Vec<Action>)>, Vec<Action>),
    Case(Value, Sort, Vec<(Labels, Vec<Action>)>, Vec<Action>),
    /// An index into [`Unit::instances`].
    Call(usize, Vec<(String, Value)>),
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// With its preset, in milliseconds or counts.
    Standard(&'static str, i64),
    /// An index into [`Model::units`].
    User(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub keyword: &'static str,
    pub name: String,
    /// A function's result comes first.
    pub variables: Vec<Declared>,
    pub instances: Vec<(String, Kind)>,
    pub body: Vec<Action>,
}

/// The last unit is the program.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub units: Vec<Unit>,
}

impl Sort {
    pub fn values(self) -> std::ops::RangeInclusive<i64> {
        match self {
            Self::Bool => 0..=1,
            Self::Lamp => 0..=2,
            Self::Int(low, high) => low..=high,
        }
    }

    fn text(self) -> String {
        match self {
            Self::Bool => "BOOL".into(),
            Self::Lamp => "Lamp".into(),
            Self::Int(low, high) => format!("INT ({low}..{high})"),
        }
    }

    fn literal(self, value: i64) -> String {
        match self {
            Self::Bool => ["FALSE", "true"][value as usize].into(),
            Self::Lamp if value == 0 => "Lamp#RED".into(),
            Self::Lamp => LAMPS[value as usize].into(),
            Self::Int(..) => value.to_string(),
        }
    }
}

impl Declared {
    pub fn start(&self) -> i64 {
        let of_type = if self.sort == Sort::Lamp { 1 } else { *self.sort.values().start() };
        self.initial.unwrap_or(of_type)
    }
}

fn tightness(operator: &str) -> usize {
    let levels = ["OR", "XOR", "AND &", "= <>", "< <= > >=", "+ -", "* / MOD"];
    levels.iter().position(|level| level.split(' ').any(|known| known == operator)).unwrap()
}

impl Model {
    pub fn program(&self) -> &Unit {
        self.units.last().unwrap()
    }

    pub fn text(&self) -> String {
        let mut text = format!("TYPE Lamp : ({}) := amber; END_TYPE\n", LAMPS.join(", "));
        for unit in &self.units {
            let is_function = unit.keyword == "FUNCTION";
            write!(text, "{} {}", unit.keyword, unit.name).unwrap();
            if is_function {
                write!(text, " : {}", unit.variables[0].sort.text()).unwrap();
            }
            for Declared { name, section, sort, initial } in &unit.variables[is_function.into()..] {
                let start = initial.map_or(String::new(), |v| format!(" := {}", sort.literal(v)));
                write!(text, "\n{section} {name} : {}{start}; END_VAR", sort.text()).unwrap();
            }
            for (name, kind) in &unit.instances {
                let of = match *kind {
                    Kind::Standard(block, _) => block,
                    Kind::User(block) => &self.units[block].name,
                };
                write!(text, "\nVAR {name} : {of}; END_VAR").unwrap();
            }
            writeln!(text, "\n{}END_{}", self.actions(unit, &unit.body), unit.keyword).unwrap();
        }
        format!(
            "{text}CONFIGURATION c TASK t (INTERVAL := T#{SCAN_MS}ms); PROGRAM p WITH t : {};\n\
             END_CONFIGURATION",
            self.program().name
        )
    }

    fn actions(&self, unit: &Unit, actions: &[Action]) -> String {
        actions.iter().map(|action| self.action(unit, action) + ";\n").collect()
    }

    fn action(&self, unit: &Unit, action: &Action) -> String {
        let otherwise = |rest: &[Action]| match rest {
            [] => String::new(),
            _ => format!("ELSE\n{}", self.actions(unit, rest)),
        };
        match action {
            Action::Empty => "(* nothing *)".into(),
            Action::Assign(name, value) => format!("{name} := {}", self.value(value, 0)),
            Action::If(arms, rest) => {
                let arm = |(condition, body): &(Value, Vec<Action>)| {
                    format!("IF {} THEN\n{}", self.value(condition, 0), self.actions(unit, body))
                };
                let arms: Vec<_> = arms.iter().map(arm).collect();
                format!("{}{}END_IF", arms.join("ELS"), otherwise(rest))
            }
            Action::Case(selector, sort, arms, rest) => {
                let label = |&(low, high): &(i64, i64)| match low == high {
                    true => sort.literal(low),
                    false => format!("{}..{}", sort.literal(low), sort.literal(high)),
                };
                let mut text = format!("case {} of\n", self.value(selector, 0));
                for (labels, body) in arms {
                    let labels: Vec<_> = labels.iter().map(label).collect();
                    write!(text, "{}: {}", labels.join(", "), self.actions(unit, body)).unwrap();
                }
                format!("{text}{}end_case", otherwise(rest))
            }
            Action::Call(instance, arguments) => {
                let (name, kind) = &unit.instances[*instance];
                let preset = match kind {
                    Kind::Standard("TON" | "TOF" | "TP", time) => format!(", PT := T#{time}ms"),
                    Kind::Standard("CTU" | "CTD", count) => format!(", PV := {count}"),
                    _ => String::new(),
                };
                format!("{name}({}{preset})", self.arguments(arguments))
            }
        }
    }

    fn arguments(&self, arguments: &[(String, Value)]) -> String {
        let each = arguments.iter().map(|(name, v)| format!("{name} := {}", self.value(v, 0)));
        each.collect::<Vec<_>>().join(", ")
    }

    /// With no more brackets than are needed among operators that bind this tightly.
    fn value(&self, value: &Value, around: usize) -> String {
        match value {
            Value::Literal(sort, constant) => sort.literal(*constant),
            Value::Read(name) => name.to_uppercase(),
            Value::Not(operand) => format!("NOT {}", self.value(operand, usize::MAX)),
            Value::Minus(operand) => format!("-{}", self.value(operand, usize::MAX)),
            Value::Function(unit, arguments) => {
                format!("{}({})", self.units[*unit].name, self.arguments(arguments))
            }
            Value::Binary(operator, left, right) => {
                let own = tightness(operator);
                let text =
                    format!("{} {operator} {}", self.value(left, own), self.value(right, own + 1));
                if own < around { format!("({text})") } else { text }
            }
        }
    }
}
