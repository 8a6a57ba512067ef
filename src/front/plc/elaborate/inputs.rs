//! Which variables are inputs, what they are sampled from, and which ones nothing assigns.

use super::declarations::Slot;
use super::objects::{GLOBAL, Object, Policy, ScopeId, Value};
use super::pass::{Elaborator, Result};
use super::types::out_of_range;
use crate::base::error::{self, Error};
use crate::front::plc::facts::within;
use crate::front::plc::program::Type;
use crate::front::plc::request::part_of;
use crate::front::plc::syntax::{Bounds, Cause, Expression, Path};
use crate::front::plc::term::VariableId;
use crate::front::suggestion::suggestion;
use crate::net::{Interval, Role};

impl<'a> Elaborator<'a> {
    /// `None` unless the options make the variable an input; else its range, if they give one.
    pub fn requested_input(&mut self, slot: &Slot) -> Option<Option<&'a Bounds<'a>>> {
        if slot.role == Role::Temporary {
            return None;
        }
        let mut found = self.learned.inputs.contains(&slot.name).then_some(None);
        for ((key, is_met), input) in self.inputs.iter_mut().zip(&self.catalog.request.inputs) {
            if part_of(key, &slot.name).is_some() {
                (*is_met, found) = (true, Some(input.range.as_ref().or(found.flatten())));
            }
        }
        found
    }

    /// Notes what an input is sampled from. A time is never negative.
    pub fn limit_input(&mut self, id: VariableId, range: Option<&'a Bounds<'a>>) -> Result<'a, ()> {
        let data = self.data_of(id);
        let mut values = data.range;
        if data.of == Type::Time {
            values.low = 0;
        }
        if let Some([first, last]) = range {
            values = Interval { low: self.colour_of(id, first)?, high: self.colour_of(id, last)? };
            if values.low > values.high {
                return Err(Cause::new(first.start, "the range is empty"));
            }
        }
        if values != data.range {
            let initial = &mut self.program.variables[id].initial;
            *initial = (*initial).clamp(values.low, values.high);
            self.program.sampled.insert(id, values);
            self.facts.replace(id, values);
        }
        Ok(())
    }

    fn colour_of(&mut self, id: VariableId, bound: &'a Expression<'a>) -> Result<'a, i64> {
        let data = self.data_of(id);
        let value = self.constant_value(GLOBAL, bound, data.of)?;
        let value = self.milliseconds(bound.start, value);
        let term = self.colour_for(id, value);
        let colour = self.known(&term);
        match within(colour, data.range) {
            true => Ok(colour.low),
            false => Err(out_of_range(bound.start, colour.low, data.range)),
        }
    }

    /// An input that the program never writes needs no more values than it is sampled from.
    pub fn settle_inputs(&mut self) -> error::Result<()> {
        let program = &mut self.program;
        program.sampled.retain(|&id, values| {
            let is_number = matches!(program.variables[id].of, Type::Integer(_) | Type::Time);
            let stays = self.usage[id].is_assigned || !is_number;
            if !stays {
                program.ranges[id] = *values;
            }
            stays
        });
        let mut requested = self.inputs.iter().zip(&self.catalog.request.inputs);
        let Some((_, input)) = requested.find(|((_, is_met), _)| !is_met) else {
            return Ok(());
        };
        let lasting = program.variables.iter().filter(|it| it.role != Role::Temporary);
        let (name, hint) = (&input.name, suggestion(&input.name, lasting.map(|it| &*it.name)));
        let cause = format!("`{}` has no variable of this name that can be an input", program.name);
        Err(Error::input(format!("--input {name}: {cause}{hint}")))
    }

    /// Makes the variables that the options name, if the program has had no need of them.
    pub fn touch_requested(&mut self) -> Result<'a, ()> {
        let top: ScopeId = self.top_scope();
        for path in &self.catalog.request.named {
            let fork = self.fork();
            let found = self.capture(|inner| inner.resolve(top, path));
            self.retreat(&fork);
            // A name that stands for nothing is reported by whoever has asked for it.
            match found {
                Ok((object, _)) => self.give_places(path, &object)?,
                Err(cause) if self.is_stopped => return Err(cause),
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// A constant stays one for the program, and gets a place only to be seen.
    fn give_places(&mut self, path: &Path<'a>, object: &Object<'a>) -> Result<'a, ()> {
        match object {
            &Object::Latent(id) if self.latents[id].policy == Policy::Unassigned => {
                let (name, data) = (self.latents[id].name.clone(), self.latents[id].data);
                if self.program.variables.iter().all(|variable| variable.name != name) {
                    let initial: Value = self.latents[id].initial.clone();
                    let slot = Slot::plain(path.root, name, Role::Memory);
                    self.add_single(&slot, data, initial, None)?;
                }
            }
            &Object::Latent(id) => self.demand(id),
            Object::Array(_, elements) => {
                elements.iter().try_for_each(|element| self.give_places(path, element))?;
            }
            Object::Structure(members) => {
                members.iter().try_for_each(|member| self.give_places(path, &member.1))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The variables that are read, and that keep their initial values since nothing assigns them.
    pub fn unassigned(&self) -> Vec<String> {
        let placed = self.program.variables.iter().zip(&self.usage).filter(|(variable, usage)| {
            let lasts = matches!(variable.role, Role::Memory | Role::Output);
            lasts && usage.is_read && !usage.is_assigned && !usage.is_internal
        });
        let latent = self.latents.iter().filter(|it| it.policy == Policy::Unassigned && it.is_read);
        placed.map(|it| it.0.name.clone()).chain(latent.map(|it| it.name.clone())).collect()
    }
}
