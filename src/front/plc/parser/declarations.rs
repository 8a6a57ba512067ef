//! Types, units, variables and the configuration.

use super::Parser;
use crate::base::error::Result;
use crate::front::plc::lexer::{Kind, Token};
use crate::front::plc::syntax::{
    Declaration, Expression, File, Section, Task, TypeName, Unit, UnitKind,
};

const UNITS: [(&str, UnitKind); 3] = [
    ("PROGRAM", UnitKind::Program),
    ("FUNCTION_BLOCK", UnitKind::Block),
    ("FUNCTION", UnitKind::Function),
];

const SECTIONS: [(&str, Section); 4] = [
    ("VAR_INPUT", Section::Input),
    ("VAR_OUTPUT", Section::Output),
    ("VAR_TEMP", Section::Temporary),
    ("VAR", Section::Memory),
];

const QUALIFIERS: [&str; 3] = ["RETAIN", "NON_RETAIN", "PERSISTENT"];

/// The words that start a compound type.
const CONSTRUCTORS: [&str; 6] = ["ARRAY", "POINTER", "REFERENCE", "REF_TO", "STRUCT", "UNION"];

const UNSUPPORTED_TYPES: &str = "REAL LREAL LINT ULINT BYTE WORD DWORD LWORD STRING WSTRING CHAR \
                                 WCHAR DATE TOD TIME_OF_DAY DT DATE_AND_TIME LTIME";

impl<'a> Parser<'a> {
    pub(super) fn file(&mut self) -> Result<File<'a>> {
        let mut file = File { types: Vec::new(), units: Vec::new(), task: None };
        while self.peek().kind != Kind::End {
            if let Some(&(keyword, kind)) = UNITS.iter().find(|(keyword, _)| self.take(keyword)) {
                file.units.push(self.unit(keyword, kind)?);
            } else if self.take("TYPE") {
                self.declarations(Section::Memory, "END_TYPE", &mut file.types)?;
            } else if self.peek().is("CONFIGURATION") {
                if file.task.is_some() {
                    return Err(self.refuse("a second CONFIGURATION is not supported"));
                }
                file.task = Some(self.configuration()?);
            } else if !self.take(";") {
                let what = "PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE or CONFIGURATION";
                return Err(self.expected(what));
            }
        }
        Ok(file)
    }

    fn unit(&mut self, keyword: &str, kind: UnitKind) -> Result<Unit<'a>> {
        let name = self.name(&format!("the name of the {keyword}"))?;
        let mut declarations = Vec::new();
        if kind == UnitKind::Function {
            if !self.take(":") {
                return Err(self.expected("`:` and the type of the function's result"));
            }
            let (of, section) = (self.type_name()?, Section::Output);
            declarations.push(Declaration { names: vec![name], section, of, initial: None });
        }
        loop {
            while self.take(";") {}
            if kind == UnitKind::Function && self.peek().is("VAR_OUTPUT") {
                return Err(self.refuse("VAR_OUTPUT is not supported in a FUNCTION"));
            }
            let Some(&(_, mut section)) = SECTIONS.iter().find(|(word, _)| self.take(word)) else {
                break;
            };
            if section == Section::Memory && self.take("CONSTANT") {
                section = Section::Constant;
            }
            // The power never fails, so what is retained makes no difference.
            while QUALIFIERS.iter().any(|word| self.peek().is(word))
                && self.ahead(1).kind == Kind::Word
            {
                self.advance();
            }
            self.declarations(section, "END_VAR", &mut declarations)?;
        }
        let body = self.statements(false)?;
        self.end_of_statements(&format!("END_{keyword}"))?;
        Ok(Unit { kind, name, declarations, body })
    }

    fn declarations(
        &mut self,
        section: Section,
        end: &str,
        into: &mut Vec<Declaration<'a>>,
    ) -> Result<()> {
        while !self.take(end) {
            let names = self.list(|parser| parser.name(&format!("a name or `{end}`")))?;
            self.expect(":")?;
            let of = self.type_name()?;
            let initial = if self.take(":=") { Some(self.initial_value()?) } else { None };
            if !self.peek().is("END_TYPE") {
                self.expect(";")?;
            }
            into.push(Declaration { names, section, of, initial });
        }
        Ok(())
    }

    fn initial_value(&mut self) -> Result<Expression<'a>> {
        if self.peek().is("(") && self.ahead(2).is(":=") {
            return Err(self.refuse("initial values for a block's inputs are not supported"));
        }
        self.expression()
    }

    fn type_name(&mut self) -> Result<TypeName<'a>> {
        if self.take("(") {
            let mut least = 0;
            let names = self.list(|parser| parser.enumerated_value(&mut least))?;
            self.expect(")")?;
            return Ok(TypeName::Enumeration(names));
        }
        let key = self.peek().key();
        if UNSUPPORTED_TYPES.split(' ').any(|name| name == key) {
            let known = "BOOL, an enumeration or a subrange such as `INT (0..100)`";
            return Err(self.refuse(format!("the type {key} is not supported; use {known}")));
        }
        // A type of the user's own may be called `Reference`.
        let is_name = [";", ":=", "("].iter().any(|symbol| self.ahead(1).is(symbol));
        if !is_name && CONSTRUCTORS.contains(&key.as_str()) {
            return Err(self.expected("a type"));
        }
        let name = self.name("a type")?;
        if !self.take("(") {
            return Ok(TypeName::Named(name));
        }
        let first = self.expression()?;
        if !self.take("..") {
            return Err(self.expected("`..`, as in `INT (0..9)`"));
        }
        let last = self.expression()?;
        self.expect(")")?;
        Ok(TypeName::Subrange(name, first, last))
    }

    /// Its number, if it has one, must be `least` or more. Numbers that rise keep the order and the
    /// first value, and nothing else can tell them.
    fn enumerated_value(&mut self, least: &mut i64) -> Result<Token<'a>> {
        let name = self.name("the name of a value")?;
        if self.take(":=") {
            match self.peek().kind {
                Kind::Number(number) if number >= *least => *least = number,
                _ => return Err(self.refuse("numbered values must rise, from 0 or above")),
            }
            self.advance();
        }
        *least += 1;
        Ok(name)
    }

    fn configuration(&mut self) -> Result<Task<'a>> {
        let start = self.advance();
        self.name("the name of the CONFIGURATION")?;
        let (mut tasks, mut running) = (Vec::new(), None);
        while !self.take("END_CONFIGURATION") {
            if self.take("RESOURCE") {
                self.name("the name of the RESOURCE")?;
                self.expect("ON")?;
                self.name("the kind of the RESOURCE")?;
            } else if self.take("TASK") {
                tasks.push(self.task()?);
            } else if self.peek().is("PROGRAM") {
                if running.is_some() {
                    return Err(self.refuse("only one PROGRAM may run"));
                }
                running = Some(self.program_instance()?);
            } else if !self.take("END_RESOURCE") && !self.take(";") {
                return Err(self.expected("RESOURCE, TASK, PROGRAM or END_CONFIGURATION"));
            }
        }
        let Some((task, program)) = running else {
            return Err(self.source.error_at(start.at, "the CONFIGURATION runs no PROGRAM"));
        };
        match tasks.into_iter().find(|(name, _)| name.is(task.text)) {
            Some((_, interval)) => Ok(Task { program, interval }),
            None => Err(self.source.error_at(task.at, format!("unknown TASK `{}`", task.text))),
        }
    }

    /// The names of the task and of the program.
    fn program_instance(&mut self) -> Result<(Token<'a>, Token<'a>)> {
        self.advance();
        self.name("a name for the running program")?;
        if !self.take("WITH") {
            return Err(self.expected("`WITH` and the TASK that gives the scan time"));
        }
        let task = self.name("the name of a TASK")?;
        self.expect(":")?;
        let program = self.name("the name of the PROGRAM")?;
        if self.peek().is("(") {
            return Err(self.refuse("arguments for a PROGRAM are not supported"));
        }
        Ok((task, program))
    }

    /// The name and the interval.
    fn task(&mut self) -> Result<(Token<'a>, Expression<'a>)> {
        let name = self.name("the name of the TASK")?;
        self.expect("(")?;
        let settings = self.list(|parser| {
            let setting = parser.peek();
            if !parser.take("INTERVAL") && !parser.take("PRIORITY") {
                return Err(
                    parser.expected("INTERVAL or PRIORITY (only cyclic tasks are supported)")
                );
            }
            parser.expect(":=")?;
            Ok((setting, parser.expression()?))
        })?;
        self.expect(")")?;
        let mut intervals = settings.into_iter().filter(|(setting, _)| setting.is("INTERVAL"));
        match (intervals.next(), intervals.next()) {
            (Some((_, interval)), None) => Ok((name, interval)),
            _ => Err(self.source.error_at(name.at, "a TASK needs one INTERVAL, the scan time")),
        }
    }
}
