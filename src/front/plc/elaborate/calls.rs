//! Inlines the calls of function blocks and functions.

use hashbrown::{HashMap, HashSet};

use super::Elaborator;
use super::scope::{Meaning, Owner, ScopeId, Value};
use crate::base::error::Result;
use crate::front::plc::blocks::{Instance, MAX_PRESET};
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Step, Type};
use crate::front::plc::syntax::{Call, Expression, Section, Unit, UnitKind};
use crate::front::plc::term;
use crate::net::Expr;

/// An argument up to this size is written into a function's body in place of its input.
const MAX_INLINE_SIZE: usize = 8;

const UNSUPPORTED_FUNCTIONS: [&str; 7] = ["MOVE", "MUX", "SHL", "SHR", "SQRT", "ADR", "REF"];

/// Each argument, after the position of its input.
type Arguments<'c, 'a> = Vec<(usize, &'c Expression<'a>)>;

impl<'a> Elaborator<'a> {
    /// A call that is a statement.
    pub(super) fn call(&mut self, scope: ScopeId, call: &Call<'a>) -> Result<()> {
        let known = self.scopes[scope].names.get(&call.name.key());
        let Some(&Meaning::Instance(instance)) = known.map(|binding| &binding.meaning) else {
            return self.call_function(scope, call).map(drop);
        };
        match &self.scopes[instance].owner {
            Owner::Unit(unit) => self.call_user_block(scope, call, instance, unit)?,
            Owner::Standard(block) => {
                let called = self.call_standard_block(scope, call, block.clone())?;
                self.scopes[instance].owner = Owner::Standard(called);
                self.scopes[instance].called = true;
            }
            Owner::File => unreachable!("the file is no instance"),
        }
        for (name, path) in &call.outputs {
            let output = self.member(instance, *name)?;
            if output.section != Section::Output {
                return Err(self.error(*name, format!("`{}` is no output", name.text)));
            }
            let target = self.target(scope, path)?;
            let of = self.program.variables[target].of;
            let term = self.require(*name, self.read(*name, output)?, of)?;
            self.store(path[0], target, term)?;
        }
        Ok(())
    }

    fn arguments<'c>(&mut self, call: &'c Call<'a>, inputs: &[&str]) -> Result<Arguments<'c, 'a>> {
        self.grow(call.name, inputs.len())?;
        let by_position = call.inputs.first().is_some_and(|(name, _)| name.is_none());
        if by_position && call.inputs.len() != inputs.len() {
            let (name, inputs) = (call.name.text, inputs.join(", "));
            let cause = format!("without names, `{name}` needs exactly its inputs: ({inputs})");
            return Err(self.error(call.name, cause));
        }
        let mut open: HashMap<_, _> =
            inputs.iter().map(|input| input.to_ascii_uppercase()).zip(0..).collect();
        let arguments = call.inputs.iter().enumerate().map(|(position, (name, value))| {
            let Some(name) = *name else { return Ok((position, value)) };
            match open.remove(&name.key()) {
                Some(position) => Ok((position, value)),
                None if inputs.iter().any(|input| name.is(input)) => {
                    Err(self.error(name, format!("`{}` is given twice", name.text)))
                }
                None => {
                    let (of, inputs) = (call.name.text, inputs.join(", "));
                    let cause = format!("`{of}` has no input `{}`; it has ({inputs})", name.text);
                    Err(self.error(name, cause))
                }
            }
        });
        arguments.collect()
    }

    /// An argument for each input, in the order of the inputs.
    pub(super) fn all_arguments<'c>(
        &mut self,
        call: &'c Call<'a>,
        inputs: &[&str],
    ) -> Result<Vec<&'c Expression<'a>>> {
        let given: HashMap<_, _> = self.arguments(call, inputs)?.into_iter().collect();
        let argument = |(position, input)| {
            given.get(&position).copied().ok_or_else(|| {
                let rule = "a standard block or function gets all its arguments in every call";
                self.error(call.name, format!("`{input}` is missing: {rule}"))
            })
        };
        inputs.iter().enumerate().map(argument).collect()
    }

    fn call_standard_block(
        &mut self,
        scope: ScopeId,
        call: &Call<'a>,
        mut instance: Instance,
    ) -> Result<Instance> {
        let (block, at) = (instance.block, call.name);
        let mut arguments = self.all_arguments(call, block.inputs())?;
        if let Some(written) = arguments.pop_if(|_| block.has_preset()) {
            let preset = self.preset(scope, written, block.is_timer())?;
            if instance.preset.is_some_and(|earlier| earlier != preset) {
                let cause = format!("the preset of `{}` must be the same in every call", at.text);
                return Err(self.error(written.start, cause));
            }
            instance.set_preset(&mut self.program, preset);
        }
        let conditions = arguments.iter().map(|input| self.typed(scope, input, Type::Bool));
        let cases = instance.call(&conditions.collect::<Result<Vec<_>>>()?);
        let timer = block.is_timer().then_some((instance.first, at.at));
        self.emit(at, Step { line: at.line, cases, timer })?;
        Ok(instance)
    }

    /// In scans for a timer, else in counts.
    fn preset(&mut self, scope: ScopeId, written: &Expression<'a>, is_time: bool) -> Result<i64> {
        let preset = if is_time {
            let time = self.constant(scope, written, Type::Time)?;
            self.program
                .scans(time)
                .ok_or_else(|| self.error(written.start, crate::front::plc::NO_SCAN_TIME))?
        } else {
            self.constant(scope, written, Type::Integer)?
        };
        if !(0..=MAX_PRESET).contains(&preset) {
            let unit = if is_time { "scans" } else { "counts" };
            let cause = format!("a preset must be from 0 to {MAX_PRESET} {unit}, not {preset}");
            return Err(self.error(written.start, cause));
        }
        Ok(preset)
    }

    /// The inputs are set one after the other, as they are written.
    fn call_user_block(
        &mut self,
        scope: ScopeId,
        call: &Call<'a>,
        instance: ScopeId,
        unit: &'a Unit<'a>,
    ) -> Result<()> {
        let inputs = unit.inputs();
        self.grow(call.name, unit.declarations.len() / 16)?;
        let mut delays = HashMap::new();
        for (position, argument) in self.arguments(call, &inputs)? {
            let key = inputs[position].to_ascii_uppercase();
            if let Meaning::Variable(input) = self.scopes[instance].names[&key].meaning {
                let term = self.typed(scope, argument, self.program.variables[input].of)?;
                self.store(argument.start, input, term)?;
            } else {
                delays.insert(key, self.constant(scope, argument, Type::Time)?);
            }
        }
        for key in inputs.iter().map(|input| input.to_ascii_uppercase()) {
            let binding = self.scopes[instance].names.get_mut(&key);
            if let Some(Meaning::Delay { default, given }) = binding.map(|b| &mut b.meaning) {
                let delay = delays.get(&key).copied().unwrap_or(*default);
                if *given.get_or_insert(delay) != delay {
                    let cause = "an input of type TIME must get the same constant in every call";
                    return Err(self.error(call.name, cause));
                }
            }
        }
        self.run(instance, unit, call.name)
    }

    pub(super) fn call_function(&mut self, scope: ScopeId, call: &Call<'a>) -> Result<Value> {
        let (at, key) = (call.name, call.name.key());
        let is_own = self.units.contains_key(&key);
        let standard = if is_own { None } else { self.call_standard_function(scope, call)? };
        let value = match standard {
            Some(value) => value,
            None => self.call_own_function(scope, call, self.function(scope, at)?)?,
        };
        match call.outputs.first() {
            Some((name, _)) => {
                Err(self.error(*name, "a function has no outputs beside its result"))
            }
            None => Ok(value),
        }
    }

    fn call_own_function(
        &mut self,
        scope: ScopeId,
        call: &Call<'a>,
        unit: &'a Unit<'a>,
    ) -> Result<Value> {
        let at = call.name;
        let own = self.open_scope(unit, at, format!("{}.L{}.", unit.name.text, at.line))?;
        self.scopes[own].called = true;
        self.checked.insert(unit.name.key());
        let formula = unit.formula();
        let mut changing = unit.assigned_names();
        if formula.is_some() {
            changing.remove(&unit.name.key());
        }
        self.bind_locals(scope, call, (own, unit), &changing)?;
        let Some(formula) = formula else {
            self.run(own, unit, at)?;
            return self.read(at, self.resolve(own, &[unit.name])?);
        };
        // The result needs no variable, unless it may overflow.
        let data = self.data_type(own, &unit.declarations[0])?;
        let mut term = self.within(unit, at, |inner| inner.typed(own, formula, data.of))?;
        if !data.holds(self.interval(&term)) {
            term = self.in_scratch(formula.start, unit.name.text, data, term)?;
        }
        Ok(Value { term, of: data.of })
    }

    /// Declares a function's names in the scope of one call. Only those that change, or whose
    /// argument is large or may overflow, become variables.
    fn bind_locals(
        &mut self,
        caller: ScopeId,
        call: &Call<'a>,
        (own, unit): (ScopeId, &'a Unit<'a>),
        changing: &HashSet<String>,
    ) -> Result<()> {
        let inputs = unit.inputs();
        let arguments = self.arguments(call, &inputs)?.into_iter();
        let arguments: HashMap<_, _> = arguments.map(|(at, value)| (inputs[at], value)).collect();
        for declaration in unit.declarations.iter().filter(|d| d.section != Section::Constant) {
            let data = self.data_type(own, declaration)?;
            for &name in &declaration.names {
                let argument = arguments.get(name.text);
                let term = match argument {
                    Some(argument) => self.typed(caller, argument, data.of)?,
                    None => Expr::Number(data.initial),
                };
                let is_small = term::size(&term) <= MAX_INLINE_SIZE;
                if is_small && data.holds(self.interval(&term)) && !changing.contains(&name.key()) {
                    let value = Meaning::Value(Value { term, of: data.of });
                    self.bind(own, name, declaration.section, value)?;
                    continue;
                }
                // A TIME that gets here is assigned to, which its use will refuse.
                let meaning = self.declare(own, unit, declaration, name)?;
                if let (Meaning::Variable(input), Some(argument)) = (&meaning, argument) {
                    self.store(argument.start, *input, term)?;
                }
                self.bind(own, name, declaration.section, meaning)?;
            }
        }
        self.scratch.append(&mut self.scopes[own].temporaries);
        Ok(())
    }

    fn function(&self, scope: ScopeId, name: Token) -> Result<&'a Unit<'a>> {
        let key = name.key();
        let local = self.scopes[scope].names.get(&key).map(|binding| &binding.meaning);
        let cause = match (self.units.get(&key), local) {
            (Some(unit), _) if unit.kind == UnitKind::Function => return Ok(unit),
            (_, Some(Meaning::Instance(_))) => {
                "is an instance: call it as a statement, and then read its outputs"
            }
            (_, Some(_)) => "is neither a function nor an instance of a function block",
            _ if self.is_block(name) => "is a function block: declare an instance, and call that",
            _ if UNSUPPORTED_FUNCTIONS.contains(&key.as_str()) || key.contains("_TO_") => {
                "is a standard function that is not supported; write it as a FUNCTION"
            }
            _ => {
                let units = self.units.values().map(|unit| unit.name.text);
                let known = units.chain(self.scopes[scope].spellings());
                return Err(self.unknown("function or instance", name, known));
            }
        };
        Err(self.error(name, format!("`{}` {cause}", name.text)))
    }
}
