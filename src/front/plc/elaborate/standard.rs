//! Instances of the standard blocks: their members, and their calls in the form that they need.

use super::declarations::Slot;
use super::initials::of_member;
use super::learned::Form;
use super::objects::{Binding, DataType, Object, Owner, Policy, Scope, ScopeId, Value};
use super::pass::{Elaborator, NODE_SIZE, Result};
use super::records::Standard;
use crate::front::plc::blocks::{Block, Counter, Instance, MAX_PRESET};
use crate::front::plc::facts::{hull, within};
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Step, Type, Width};
use crate::front::plc::syntax::{Call, Cause, Edge, Initial, Section};
use crate::front::plc::term::FALSE;
use crate::net::{Expr, Interval, Role};

impl<'a> Elaborator<'a> {
    pub fn declare_standard(
        &mut self,
        (block, width): (Block, Width),
        slot: &Slot<'a>,
    ) -> Result<'a, ScopeId> {
        let (at, name) = (slot.at, &slot.name);
        let block = self.learned.blocks.get(name).copied().unwrap_or(block);
        self.check_members(&slot.initials, block.inputs())?;
        self.grow(at, block.memory().len() * (NODE_SIZE + name.len() / 16))?;
        let instance = Instance::declare(&mut self.program, block, name);
        let (first, mut scope) = (
            instance.first,
            Scope::new(Owner::Standard(self.standard.len()), format!("{name}."), at),
        );
        let form = if block == Block::CountBoth { Form::General } else { self.learned.form(name) };
        let mut standard =
            Standard { instance, form, width, flag: None, elapsed: None, longest: 0 };
        let mut add = |name: &'static str, section, object| {
            scope.names.insert(name.into(), Binding { name, section, object })
        };
        if block.is_timer() {
            add("ET", Section::Output, self.declare_timer(at, &mut standard)?);
        } else if block.has_preset() {
            let range = self.learned.range(name);
            self.program.ranges[first] = range;
            self.program.variables[first].of =
                Type::Integer(if within(range, width.range()) { width } else { Width::DINT });
        }
        self.follow_new_variables();
        for (variable, &member) in
            (first..).zip(block.memory()).filter(|it| !it.1.starts_with(['n', 'M']))
        {
            add(member, Section::Output, Object::Variable(variable));
        }
        for &input in block.inputs() {
            let data = match input {
                "PT" => self.time_type(),
                "PV" => DataType::integer(width),
                _ => DataType::BOOL,
            };
            let initial = match of_member(&slot.initials, input).first() {
                Some(&(scope, Initial::Value(written))) => {
                    self.constant_of(scope, written, data)?
                }
                Some((_, other)) => {
                    return Err(Cause::new(other.start(), "expected a single value"));
                }
                None => data.initial_value(),
            };
            let member = Slot::plain(at, format!("{name}.{input}"), Role::Memory);
            let object = self.add_single(&member, data, initial, Some(Policy::PARAMETER))?;
            object.variables().into_iter().for_each(|id| {
                self.usage[id].is_assigned |= self.program.variables[id].role != Role::Input
            });
            add(input, Section::Input, object);
        }
        self.standard.push(standard);
        self.scopes.push(scope);
        self.declare_enable(self.scopes.len() - 1, Role::Memory);
        Ok(self.scopes.len() - 1)
    }

    /// A call such as `timer.TOF(…)` says which block the instance is.
    pub fn specialise(&mut self, at: Token<'a>, index: usize, block: Block) -> Result<'a, ()> {
        let instance = &self.standard[index].instance;
        if *self.learned.blocks.entry_ref(&instance.name).or_insert(block) != block {
            return Err(Cause::new(
                at,
                format!("`{}` is called as two different blocks", instance.name),
            ));
        }
        self.learned.is_new |= instance.block != block;
        Ok(())
    }

    /// An input that is an edge gets an `R_TRIG` or `F_TRIG` of its own.
    pub fn declare_edge(&mut self, scope: ScopeId, name: Token<'a>, edge: Edge) -> Result<'a, ()> {
        let block = if edge == Edge::Rising { Block::RisingEdge } else { Block::FallingEdge };
        let slot =
            Slot::plain(name, format!("{}{}", self.scopes[scope].prefix, name.text), Role::Memory);
        // An `--input` of this name means the signal, and nothing of its detector.
        let requested = std::mem::take(&mut self.inputs);
        let detector = self.declare_standard((block, Width::DINT), &slot);
        self.inputs = requested;
        let detector = detector?;
        self.scopes[detector].is_called = true;
        self.scopes[scope].edges.push((name.key(), detector));
        Ok(())
    }

    /// Calls the detectors, and lets their outputs stand for the inputs. Returns what these were.
    pub fn detect_edges(
        &mut self,
        scope: ScopeId,
        at: Token<'a>,
    ) -> Result<'a, Vec<(String, Binding<'a>)>> {
        let mut inputs = Vec::new();
        for (key, detector) in self.scopes[scope].edges.clone() {
            let (input, Owner::Standard(index)) =
                (self.scopes[scope].names[&key].clone(), self.scopes[detector].owner)
            else {
                continue;
            };
            let clock = self.read(at, &input.object)?;
            let clock = self.conformed(self.scopes[detector].declared_at, clock, Type::Bool)?;
            self.step_standard(at, index, &[Some(clock)])?;
            self.rebind(scope, &key, Object::Variable(self.standard[index].instance.first));
            inputs.push((key, input));
        }
        Ok(inputs)
    }

    /// The value of each input for this call. A `TON` that is reset needs no preset.
    pub fn standard_inputs(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        instance: ScopeId,
        index: usize,
    ) -> Result<'a, Vec<Option<Value>>> {
        let block = self.standard[index].instance.block;
        let objects: Vec<_> = block
            .inputs()
            .iter()
            .map(|&name| self.scopes[instance].names[name].object.clone())
            .collect();
        let arguments = self.arguments(call, block.inputs())?;
        let is_disturbed = arguments.iter().any(|argument| self.disturbs(argument.1));
        for &(position, written) in &arguments {
            let of = self.type_of(&objects[position]).unwrap_or(Type::Bool);
            let value = self.typed(scope, written, of)?;
            let value = if is_disturbed { self.pinned(written.start, value)? } else { value };
            self.give(written.start, &objects[position], Some(value), true)?;
        }
        let mut values = Vec::<Option<Value>>::new();
        for (position, object) in objects.iter().enumerate() {
            if arguments.iter().all(|argument| argument.0 != position) {
                if block == Block::OnDelay
                    && matches!(&values[..], [Some(input)] if input.term == FALSE)
                {
                    values.push(None);
                    continue;
                }
                self.give(call.name(), object, None, true)?;
            }
            values.push(Some(self.read(call.name(), object)?));
        }
        Ok(values)
    }

    pub fn step_standard(
        &mut self,
        at: Token<'a>,
        index: usize,
        inputs: &[Option<Value>],
    ) -> Result<'a, ()> {
        let block = self.standard[index].instance.block;
        let (conditions, preset) = inputs.split_at(inputs.len() - usize::from(block.has_preset()));
        let conditions: Vec<_> =
            conditions.iter().flatten().map(|value| value.term.clone()).collect();
        match preset {
            [preset] if block.is_timer() => {
                self.step_timer(at, index, &conditions[0], preset.clone())
            }
            [Some(preset)] => self.step_counter(at, index, conditions, preset.clone()),
            _ => {
                if block == Block::FallingEdge {
                    self.differences
                        .insert("a falling edge is seen in the first scan if its signal is false");
                }
                self.emit(
                    at,
                    Step::new(self.site(at), self.standard[index].instance.call(&conditions)),
                )
            }
        }
    }

    fn step_counter(
        &mut self,
        at: Token<'a>,
        index: usize,
        mut conditions: Vec<Expr>,
        preset: Value,
    ) -> Result<'a, ()> {
        self.differences.insert("a counter stops at `PV`, and at 0");
        let Standard { instance, form, width, .. } = &self.standard[index];
        let (name, count, form, data) =
            (instance.name.clone(), instance.first, *form, DataType::integer(*width));
        let is_same = |preset: &i64| {
            (0..=MAX_PRESET).contains(preset) && instance.preset.is_none_or(|it| it == *preset)
        };
        if let Some(preset) =
            self.known(&preset.term).as_point().filter(|it| form == Form::Plain && is_same(it))
        {
            self.learned.reserve(&name, Interval { low: 0, high: preset }, data.range);
            self.standard[index].instance.preset = Some(preset);
            return self.emit(
                at,
                Step::new(self.site(at), self.standard[index].instance.call(&conditions)),
            );
        }
        self.learned.raise(&name, Form::General);
        self.wants_bounds |= preset.as_constant().is_none();
        let mut preset = self.passed_as(at, "PV", preset, data)?;
        self.learned.reserve(&name, hull(self.known(&preset.term), Interval::point(0)), data.range);
        if preset.term.variables().contains(&count) {
            preset = self.pinned(at, preset)?;
        }
        for condition in conditions.iter_mut().filter(|it| it.variables().contains(&count)) {
            *condition = self.pinned(at, Value::condition(condition.clone()))?.term;
        }
        let Counter { counts, stores } =
            Counter::call(&self.standard[index].instance, &conditions, &preset.term);
        self.emit(at, Step::fitting(self.site(at), counts))?;
        stores.into_iter().try_for_each(|(variable, value)| self.store(at, variable, value, true))
    }
}
