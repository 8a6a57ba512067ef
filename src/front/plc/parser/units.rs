//! The top level of a file: programs, blocks, functions, their actions, and Siemens's data blocks.

use super::{Parsed, Parser};
use crate::front::plc::causes;
use crate::front::plc::lexer::{Kind, Token};
use crate::front::plc::syntax::{
    Cause, Declaration, GlobalList, Initial, Project, Section, Selector, TypeName, Unit, UnitKind,
};

const UNITS: [(&str, UnitKind); 4] = [
    ("PROGRAM", UnitKind::Program),
    ("ORGANIZATION_BLOCK", UnitKind::Program),
    ("FUNCTION_BLOCK", UnitKind::Block),
    ("FUNCTION", UnitKind::Function),
];

/// The words at which a unit ends if its own end is missing.
const OPENERS: [&str; 8] = [
    "PROGRAM",
    "ORGANIZATION_BLOCK",
    "FUNCTION_BLOCK",
    "FUNCTION",
    "TYPE",
    "CONFIGURATION",
    "DATA_BLOCK",
    "END_NAMESPACE",
];

const MODIFIERS: [&str; 6] = ["PUBLIC", "PRIVATE", "PROTECTED", "INTERNAL", "FINAL", "ABSTRACT"];

impl<'a> Parser<'a> {
    pub(super) fn project(&mut self, list: &'a str, project: &mut Project<'a>) -> Parsed<'a, ()> {
        let (mut globals, first_unit) = (Vec::new(), project.units.len());
        while !self.at_end() {
            if let Some(&(keyword, kind)) = UNITS.iter().find(|(keyword, _)| self.take(keyword)) {
                project.units.push(self.unit(keyword, kind, &mut globals)?);
            } else if self.take("TYPE") {
                self.types(&mut project.types)?;
            } else if self.take("VAR_GLOBAL") {
                self.section(Section::Memory, &mut globals)?;
            } else if self.take("DATA_BLOCK") {
                globals.push(self.data_block()?);
            } else if self.take("CONFIGURATION") {
                self.configuration(project)?;
            } else if self.take_any(&["INTERFACE", "CLASS"]) {
                let name = self.name("a name")?;
                let of = TypeName::Unsupported(Cause::new(name, causes::METHODS));
                project.types.push(Declaration::new(name, Section::Memory, of));
                self.skip_to(&["END_INTERFACE", "END_CLASS"]);
                self.advance();
            } else if self.take_any(&["NAMESPACE", "USING"]) {
                self.qualified_name("the name of a namespace")?;
            } else if let Some(unit) = project.units[first_unit..].last_mut()
                && self.at_member()
            {
                if let Err(cause) = self.member(unit) {
                    unit.causes.push(cause);
                    self.skip_to(&OPENERS);
                }
            } else if !self.take_any(&[";", "END_NAMESPACE"]) {
                let what = "PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE, VAR_GLOBAL or CONFIGURATION";
                return Err(self.expected(what));
            }
        }
        // Only a file of globals alone is a list with a name.
        let name = if project.units.len() == first_unit { list } else { "" };
        project.globals.push(GlobalList { name, declarations: globals });
        Ok(())
    }

    fn unit(
        &mut self,
        keyword: &str,
        kind: UnitKind,
        globals: &mut Vec<Declaration<'a>>,
    ) -> Parsed<'a, Unit<'a>> {
        while self.peek().is_any(&MODIFIERS) && self.ahead(1).line == self.peek().line {
            let is_name =
                self.ahead(1).kind != Kind::Word || self.ahead(1).key().starts_with("VAR");
            if is_name {
                break;
            }
            self.advance();
        }
        let mut unit = Unit::new(kind, self.name(&format!("the name of the {keyword}"))?);
        let end = format!("END_{keyword}");
        if let Err(cause) = self.unit_parts(&mut unit, &end, globals) {
            unit.causes.push(cause);
            self.skip_to(&[&OPENERS[..], &[&end]].concat());
        }
        self.take(&end);
        Ok(unit)
    }

    fn unit_parts(
        &mut self,
        unit: &mut Unit<'a>,
        end: &str,
        globals: &mut Vec<Declaration<'a>>,
    ) -> Parsed<'a, ()> {
        if unit.kind == UnitKind::Function && self.take(":") && !self.take("VOID") {
            unit.declarations.push(Declaration::new(unit.name, Section::Output, self.type_name()?));
        }
        while self.at_word(&["EXTENDS", "IMPLEMENTS"]) {
            // An interface promises methods, and changes nothing that the unit does itself.
            if self.peek().is("EXTENDS") {
                unit.causes.push(self.refuse(causes::METHODS));
            }
            self.advance();
            self.list(|parser| parser.qualified_name("a name"))?;
        }
        self.skip_attributes();
        self.sections(&mut unit.declarations, globals)?;
        if self.at_word(&["BEGIN"]) && !self.ahead(1).is("(") {
            self.advance();
        }
        loop {
            unit.body.extend(self.statements(false)?);
            if !self.at_member() {
                break;
            }
            self.member(unit)?;
        }
        let ends = self.at_end() || self.peek().is(end) || self.peek().is_any(&OPENERS);
        if ends { Ok(()) } else { Err(self.expected(&format!("a statement or `{end}`"))) }
    }

    pub(super) fn at_member(&self) -> bool {
        self.peek().is_any(&["ACTION", "METHOD", "PROPERTY"])
            && matches!(self.ahead(1).kind, Kind::Word | Kind::Name)
    }

    /// An action, a method or a property.
    fn member(&mut self, unit: &mut Unit<'a>) -> Parsed<'a, ()> {
        let keyword = self.advance();
        while self.take_any(&MODIFIERS) {}
        let name = self.name("a name")?;
        if keyword.is("ACTION") {
            self.take(":");
            unit.actions.push((name, self.statements(false)?));
            return self.end_of_statements("END_ACTION");
        }
        unit.methods.push(name);
        let end = format!("END_{}", keyword.key());
        self.skip_to(&[&OPENERS[..], &[&end, "END_FUNCTION_BLOCK", "END_PROGRAM"]].concat());
        self.take(&end);
        Ok(())
    }

    /// The lines such as `VERSION : 0.1` that Siemens writes under a name.
    pub(super) fn skip_attributes(&mut self) {
        loop {
            let (word, next) = (self.peek(), self.ahead(1));
            if (word.is("TITLE") && next.is("="))
                || (word.is_any(&["VERSION", "AUTHOR", "FAMILY", "NAME"]) && next.is(":"))
            {
                while !self.at_end() && self.peek().line == word.line {
                    self.advance();
                }
            } else if !self.take_any(&["KNOW_HOW_PROTECT", "NON_RETAIN", "READ_ONLY", "UNLINKED"]) {
                return;
            }
        }
    }

    /// A global structure or instance, with the assignments after `BEGIN` as its initial value.
    fn data_block(&mut self) -> Parsed<'a, Declaration<'a>> {
        let name = self.name("the name of the DATA_BLOCK")?;
        let parsed = self.data_block_parts(name);
        self.skip_to(&[&OPENERS[..], &["END_DATA_BLOCK"]].concat());
        self.take("END_DATA_BLOCK");
        let broken = |cause| Declaration::new(name, Section::Memory, TypeName::Unsupported(cause));
        Ok(parsed.unwrap_or_else(broken))
    }

    fn data_block_parts(&mut self, name: Token<'a>) -> Parsed<'a, Declaration<'a>> {
        self.skip_attributes();
        let of = if self.peek().is("VAR") {
            let mut members = Vec::new();
            self.sections(&mut members, &mut Vec::new())?;
            TypeName::Structure(members)
        } else {
            self.type_name()?
        };
        while self.take_any(&[";", "BEGIN"]) {}
        let mut parts = Vec::new();
        while !self.peek().is("END_DATA_BLOCK") {
            let path = self.path()?;
            self.expect(":=")?;
            let inner = |value, selector| Initial::Parts(path.root, vec![(selector, value)]);
            let value = path.selectors.iter().cloned().rev().fold(self.initial_value()?, inner);
            parts.push((Selector::Member(path.root), value));
            self.expect(";")?;
        }
        let initial = Some(Initial::Parts(name, parts));
        Ok(Declaration { initial, ..Declaration::new(name, Section::Memory, of) })
    }
}
