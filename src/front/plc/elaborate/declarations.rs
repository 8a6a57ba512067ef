//! Types, constants and their settings, variables and instances.

use super::scope::{Binding, Meaning, Owner, Scope, ScopeId, Value};
use super::{Elaborator, GLOBAL, NODE_SIZE, Setting};
use crate::base::error::{Error, Result};
use crate::front::plc::blocks::{Block, Instance};
use crate::front::plc::lexer::{MAX_NUMBER, Token};
use crate::front::plc::program::{Enumeration, Type, Variable};
use crate::front::plc::syntax::{Declaration, Expression, File, Section, TypeName, Unit, UnitKind};
use crate::front::plc::term::VariableId;
use crate::net::{Expr, Interval, Role};

const ELEMENTARY: [(&str, Type, i64, i64); 8] = [
    ("BOOL", Type::Bool, 0, 1),
    ("TIME", Type::Time, 0, MAX_NUMBER),
    ("SINT", Type::Integer, i8::MIN as i64, i8::MAX as i64),
    ("INT", Type::Integer, i16::MIN as i64, i16::MAX as i64),
    ("DINT", Type::Integer, i32::MIN as i64, i32::MAX as i64),
    ("USINT", Type::Integer, 0, u8::MAX as i64),
    ("UINT", Type::Integer, 0, u16::MAX as i64),
    ("UDINT", Type::Integer, 0, u32::MAX as i64),
];

#[derive(Clone, Copy)]
pub struct DataType {
    pub of: Type,
    pub range: Interval,
    pub initial: i64,
}

impl DataType {
    pub fn elementary(key: &str) -> Option<Self> {
        let &(_, of, low, high) = ELEMENTARY.iter().find(|(name, ..)| *name == key)?;
        Some(Self::near_zero(of, Interval { low, high }))
    }

    /// Starts at the value that is nearest to zero, so as not to stretch a narrowed range.
    pub fn near_zero(of: Type, range: Interval) -> Self {
        Self { of, range, initial: 0.clamp(range.low, range.high) }
    }

    pub fn holds(&self, values: Interval) -> bool {
        self.range.low <= values.low && values.high <= self.range.high
    }

    pub fn initial_value(&self) -> Value {
        Value { term: Expr::Number(self.initial), of: self.of }
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn define_globals(&mut self, file: &'a File<'a>) -> Result<()> {
        for (name, of, low, high) in ELEMENTARY {
            self.types.insert(name.into(), DataType::near_zero(of, Interval { low, high }));
        }
        for declaration in &file.types {
            // The initial value may name the type itself, as in `Mode#idle`.
            let bare = self.bare_type(GLOBAL, declaration)?;
            for &name in &declaration.names {
                if self.types.insert(name.key(), bare).is_some() {
                    return Err(self.declared_twice(name));
                }
            }
            let data = self.data_type(GLOBAL, declaration)?;
            self.types.extend(declaration.names.iter().map(|name| (name.key(), data)));
        }
        for unit in &file.units {
            let key = unit.name.key();
            if self.types.contains_key(&key) || self.units.insert(key, unit).is_some() {
                return Err(self.declared_twice(unit.name));
            }
        }
        Ok(())
    }

    /// Finds the one constant that each setting names. The last setting of a constant wins.
    pub(super) fn match_settings(&mut self, file: &File, settings: &'a [Setting]) -> Result<()> {
        let mut constants = Vec::new();
        for unit in &file.units {
            let declared = unit.declarations.iter().filter(|d| d.section == Section::Constant);
            let names = declared.flat_map(|declaration| &declaration.names);
            constants.extend(names.map(|name| (name, format!("{}.{}", unit.name.text, name.text))));
        }
        for setting in settings {
            let name = setting.name;
            let mut found = (constants.iter())
                .filter(|(short, long)| short.is(name) || long.eq_ignore_ascii_case(name));
            let cause = match (found.next(), found.next()) {
                (Some((constant, _)), None) => {
                    self.settings.insert(constant.at, setting);
                    continue;
                }
                (Some((_, one)), Some((_, other))) => {
                    format!("several constants have this name; write `{one}` or `{other}`")
                }
                (None, _) => {
                    let hint =
                        crate::front::plc::suggestion(name, constants.iter().map(|c| c.0.text));
                    format!("{} has no VAR CONSTANT of this name{hint}", self.source.name)
                }
            };
            return Err(Error::input(format!("--set {name}: {cause}")));
        }
        Ok(())
    }

    /// A new scope with the unit's constants, which its other declarations may use.
    pub(super) fn open_scope(
        &mut self,
        unit: &'a Unit<'a>,
        at: Token,
        prefix: String,
    ) -> Result<ScopeId> {
        self.grow(at, NODE_SIZE + prefix.len() / 16)?;
        self.scopes.push(Scope::new(Owner::Unit(unit), prefix, at.line));
        let scope = self.scopes.len() - 1;
        for declaration in unit.declarations.iter().filter(|d| d.section == Section::Constant) {
            let declared = self.data_type(scope, declaration)?;
            for &name in &declaration.names {
                let mut data = declared;
                if let Some(&setting) = self.settings.get(&name.at) {
                    let program = std::mem::replace(&mut self.source, setting.source);
                    data.initial = self.bound(GLOBAL, &setting.value, data)?;
                    self.source = program;
                }
                self.bind(scope, name, Section::Constant, Meaning::Value(data.initial_value()))?;
            }
        }
        Ok(scope)
    }

    pub(super) fn instantiate(
        &mut self,
        unit: &'a Unit<'a>,
        at: Token,
        prefix: String,
    ) -> Result<ScopeId> {
        self.within(unit, at, |inner| {
            let scope = inner.open_scope(unit, at, prefix)?;
            for declaration in unit.declarations.iter().filter(|d| d.section != Section::Constant) {
                for &name in &declaration.names {
                    let meaning = inner.declare(scope, unit, declaration, name)?;
                    inner.bind(scope, name, declaration.section, meaning)?;
                }
            }
            Ok(scope)
        })
    }

    /// Makes the variable or the instance.
    pub(super) fn declare(
        &mut self,
        scope: ScopeId,
        unit: &Unit,
        declaration: &Declaration<'a>,
        name: Token,
    ) -> Result<Meaning> {
        let path = format!("{}{}", self.scopes[scope].prefix, name.text);
        if let TypeName::Named(block) = declaration.of
            && self.is_block(block)
        {
            if declaration.section != Section::Memory || unit.kind == UnitKind::Function {
                let cause = "an instance belongs in the VAR of a PROGRAM or FUNCTION_BLOCK";
                return Err(self.error(name, cause));
            }
            if let Some(initial) = &declaration.initial {
                return Err(self.error(initial.start, "an instance takes no initial value"));
            }
            return self.declare_instance(block, name, &path).map(Meaning::Instance);
        }
        let data = self.data_type(scope, declaration)?;
        let role = match (unit.kind, declaration.section) {
            (UnitKind::Block | UnitKind::Function, Section::Input) if data.of == Type::Time => {
                return Ok(Meaning::Delay { default: data.initial, given: None });
            }
            (_, Section::Memory) if data.of == Type::Time && declaration.initial.is_some() => {
                return Ok(Meaning::Value(data.initial_value()));
            }
            _ if data.of == Type::Time => {
                let cause = "a variable of type TIME is not supported; declare it in VAR CONSTANT";
                return Err(self.error(name, cause));
            }
            (UnitKind::Function, _) | (_, Section::Temporary) => Role::Temporary,
            (UnitKind::Program, Section::Input) => Role::Input,
            (UnitKind::Program, Section::Output) => Role::Output,
            _ => Role::Memory,
        };
        let variable = self.add_variable(name, path, data, role)?;
        if role == Role::Temporary {
            self.scopes[scope].temporaries.push(variable);
        }
        Ok(Meaning::Variable(variable))
    }

    pub(super) fn add_variable(
        &mut self,
        at: Token,
        name: String,
        data: DataType,
        role: Role,
    ) -> Result<VariableId> {
        self.grow(at, NODE_SIZE + name.len() / 16)?;
        let variable = Variable { name, of: data.of, initial: data.initial, role };
        Ok(self.program.add(variable, data.range))
    }

    /// A unit or type of the user's own hides a standard block of the same name.
    pub(super) fn is_block(&self, name: Token) -> bool {
        let key = name.key();
        match self.units.get(&key) {
            Some(unit) => unit.kind == UnitKind::Block,
            None => Block::named(&key).is_some() && !self.types.contains_key(&key),
        }
    }

    fn declare_instance(&mut self, of: Token, name: Token, path: &str) -> Result<ScopeId> {
        let (key, prefix) = (of.key(), format!("{path}."));
        let block = match (self.units.get(&key), Block::named(&key)) {
            (None, Some(block)) => block,
            _ => return self.instantiate(self.units[&key], name, prefix),
        };
        self.grow(name, block.memory().len() * (NODE_SIZE + path.len() / 16))?;
        let instance = Instance::declare(&mut self.program, block, path);
        if let Some(&preset) = self.presets.get(path).filter(|_| block.has_preset()) {
            self.program.ranges[instance.first].high = preset;
        }
        let memory = (instance.first..).zip(block.memory());
        let mut scope = Scope::new(Owner::Standard(instance), prefix, name.line);
        for (variable, &name) in memory.filter(|(_, name)| !matches!(**name, "n" | "M")) {
            let meaning = Meaning::Variable(variable);
            scope.names.insert(name.into(), Binding { name, section: Section::Output, meaning });
        }
        self.scopes.push(scope);
        Ok(self.scopes.len() - 1)
    }

    pub(super) fn bind(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        section: Section,
        meaning: Meaning,
    ) -> Result<()> {
        let binding = Binding { name: name.text, section, meaning };
        match self.scopes[scope].names.insert(name.key(), binding) {
            Some(_) => Err(self.declared_twice(name)),
            None => self.grow(name, 1),
        }
    }

    pub(super) fn data_type(
        &mut self,
        scope: ScopeId,
        declaration: &Declaration<'a>,
    ) -> Result<DataType> {
        let mut data = self.bare_type(scope, declaration)?;
        if let Some(initial) = &declaration.initial {
            data.initial = match declaration.section {
                Section::Constant => self.bound(scope, initial, data)?,
                _ => self.constant_of(scope, initial, data)?,
            };
        }
        Ok(data)
    }

    /// Without the declaration's own initial value.
    fn bare_type(&mut self, scope: ScopeId, declaration: &Declaration<'a>) -> Result<DataType> {
        Ok(match &declaration.of {
            TypeName::Named(name) => self.named_type(*name)?,
            TypeName::Enumeration(values) => self.enumeration(declaration.names[0], values)?,
            TypeName::Subrange(name, first, last) => {
                let base = self.named_type(*name)?;
                if base.of != Type::Integer {
                    return Err(self.error(*name, "only an integer type can have a subrange"));
                }
                let low = self.bound(scope, first, base)?;
                let high = self.bound(scope, last, base)?;
                if low > high {
                    return Err(self.error(first.start, format!("{low}..{high} is empty")));
                }
                DataType { of: Type::Integer, range: Interval { low, high }, initial: low }
            }
        })
    }

    pub(super) fn named_type(&self, name: Token) -> Result<DataType> {
        let key = name.key();
        self.types.get(&key).copied().ok_or_else(|| {
            if self.is_block(name) || self.units.contains_key(&key) {
                self.error(name, format!("`{}` is no type of data", name.text))
            } else if key == "CTUD" {
                self.error(name, "the block CTUD is not supported; write it as a FUNCTION_BLOCK")
            } else {
                let units = self.units.values().map(|unit| unit.name.text);
                self.unknown("type", name, units.chain(self.types.keys().map(String::as_str)))
            }
        })
    }

    fn enumeration(&mut self, name: Token, values: &[Token]) -> Result<DataType> {
        let next = self.program.enumerations.len();
        let index = *self.enumeration_at.entry(values[0].at).or_insert(next);
        if index == next {
            for (rank, &value) in (0..).zip(values) {
                self.grow(value, 1)?;
                if self.enumerated.entry(value.key()).or_default().insert(index, rank).is_some() {
                    return Err(self.declared_twice(value));
                }
            }
            let values = values.iter().map(|value| value.text.into()).collect();
            self.program.enumerations.push(Enumeration { name: name.text.into(), values });
        }
        let range = Interval { low: 0, high: values.len() as i64 - 1 };
        Ok(DataType { of: Type::Enumeration(index), range, initial: 0 })
    }

    /// The value of a named constant or a bound of a subrange. Arithmetic is exact, so these may
    /// go beyond the width of an elementary type, though not beyond a subrange.
    fn bound(&mut self, scope: ScopeId, written: &Expression<'a>, data: DataType) -> Result<i64> {
        let is_type =
            |&&(_, of, low, high): &&_| of == data.of && data.range == Interval { low, high };
        let Some((name, ..)) = ELEMENTARY.iter().find(is_type) else {
            return self.constant_of(scope, written, data);
        };
        let value = self.constant(scope, written, data.of)?;
        if !data.holds(Interval::point(value)) {
            self.warn(written.start.line, format!("{value} does not fit a controller's {name}"));
        }
        Ok(value)
    }

    /// A constant that must be one of the type's values.
    pub(super) fn constant_of(
        &mut self,
        scope: ScopeId,
        expression: &Expression<'a>,
        data: DataType,
    ) -> Result<i64> {
        let value = self.constant(scope, expression, data.of)?;
        if data.holds(Interval::point(value)) {
            return Ok(value);
        }
        let Interval { low, high } = data.range;
        Err(self.error(expression.start, format!("{value} is outside the range {low}..{high}")))
    }

    fn declared_twice(&self, name: Token) -> Error {
        self.error(name, format!("`{}` is declared twice", name.text))
    }
}
