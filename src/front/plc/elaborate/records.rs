//! What a pass keeps of the blocks around a statement, of standard instances, and of wires.

use hashbrown::HashMap;

use super::learned::Form;
use super::objects::{ScopeId, Value};
use crate::front::plc::blocks::{Instance, Timer};
use crate::front::plc::facts::Join;
use crate::front::plc::program::{Label, Step, Width};
use crate::front::plc::syntax::{Cause, Jump};
use crate::front::plc::term::VariableId;

/// A block that one kind of jump leaves.
pub struct Exit {
    pub jump: Jump,
    pub label: Label,
    pub join: Join,
    /// How many scratch variables were in use at its start.
    pub scratch: usize,
    pub is_used: bool,
}

pub struct Standard {
    pub instance: Instance,
    pub form: Form,
    /// The type of a counter's count.
    pub width: Width,
    /// Of a timer in its general form: see [`Timer`].
    pub flag: Option<VariableId>,
    pub elapsed: Option<VariableId>,
    /// The longest preset that such a timer has been given, in the unit of its count.
    pub longest: i64,
}

impl Standard {
    pub fn timer(&self) -> Option<Timer<'_>> {
        Some(Timer { instance: &self.instance, flag: self.flag?, elapsed: self.elapsed })
    }
}

#[derive(Default)]
pub struct Wires<'a> {
    pub states: HashMap<(ScopeId, &'a str), State<'a>>,
    /// Counts the steps since the first wire.
    pub clock: usize,
    /// When each variable was last stored.
    pub stored: HashMap<VariableId, usize>,
    /// The variable that the last statement has made for a wire.
    pub fresh: Option<VariableId>,
    /// What is being evaluated is no part of the program, so no wire gets a variable for it.
    pub is_aside: bool,
}

#[derive(Clone)]
pub enum State<'a> {
    /// With the clock at which it was computed.
    Term(Value, usize),
    Scratch(VariableId),
    Lasting(VariableId),
    /// It has been read, and its type is not known yet.
    Guessed,
    Failed(Cause<'a>),
}

impl Wires<'_> {
    pub fn note(&mut self, step: &Step) {
        if !self.states.is_empty() {
            self.clock += 1;
            let stores = step.cases.iter().flat_map(|case| &case.stores);
            self.stored.extend(stores.map(|store| (store.0, self.clock)));
        }
    }
}
