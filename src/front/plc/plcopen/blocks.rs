//! The call of a block, once in a scan, and the values at its outputs.
//!
//! An instance keeps its outputs itself. Those of a function are wires.

use super::build::{self, not, truth, when};
use super::network::{Network, Progress, Reader};
use super::pou::Editor;
use super::power::{FIRST_FALL, circle};
use crate::base::xml::{Tree, quoted};
use crate::front::plc::blocks::Block;
use crate::front::plc::drawing::{Node, Pin, Shape, Wire};
use crate::front::plc::lexer::Token;
use crate::front::plc::parser::{self, Parsed};
use crate::front::plc::syntax::{Call, Cause, Expression, Path, Statement, UnitKind};

/// Each input with its value, or with none if it is open.
pub type Inputs<'p, 'a> = Vec<(&'p Pin, Option<Expression<'a>>)>;

impl<'r, 'a> Network<'r, 'a, '_> {
    /// Runs the block, unless that has begun. The result of a function goes straight to `target`.
    pub fn run_block(&mut self, index: usize, target: Option<Path<'a>>) -> Parsed<'a, ()> {
        if self.blocks.contains_key(&index) {
            return Ok(());
        }
        self.blocks.insert(index, Progress::Started);
        let mut inputs = self.inputs(index)?;
        if let Some((_, Some(enabled))) = inputs.iter_mut().find(|(pin, _)| pin.is("EN")) {
            let name = self.wire_name(index, "EN");
            self.define(name, enabled.clone());
            *enabled = self.read(name);
        }
        // CODESYS's box `EXECUTE` holds a text, which runs while the box is enabled.
        let code = self.graph.elements[index].descendants().find(|it| it.tag() == "STCode");
        match (code, self.instance(index)?) {
            (Some(code), _) => {
                let text = Token { part: self.graph.tokens[index].part, ..self.pou.text(code) };
                let enabled = self.has_run(index)?;
                self.statements.push(when(enabled, parser::body(text)?));
            }
            (_, Some(callee)) => self.call_instance(index, callee, inputs),
            _ => self.call_function(index, inputs, target)?,
        }
        self.blocks.insert(index, Progress::Ended);
        let (node, at) = (self.graph.node(index), self.graph.tokens[index]);
        for (pin, output) in node.outputs.iter().enumerate().filter(|it| !it.1.text.is_empty()) {
            let wire = Wire { node: index, pin: Some(pin), route: Vec::new() };
            let (target, value) = (self.pou.name(at, &output.text), self.output(&wire)?);
            let store = Statement::Assign(
                build::variable(target)?,
                self.modified(at, output.modifier, value),
            );
            let enabled = self.guard_of(&wire)?.unwrap_or(truth(at, true));
            self.statements.push(when(enabled, vec![store]));
        }
        Ok(())
    }

    /// All that feeds any pin runs before the first pin is read, except that an edge is taken at once.
    fn inputs(&mut self, index: usize) -> Parsed<'a, Inputs<'r, 'a>> {
        let (node, at) = (self.graph.node(index), self.graph.tokens[index]);
        let pulls = self.pou.editor == Editor::Codesys || self.graph.number(index).is_none();
        let mut inputs = Vec::new();
        for (rank, pin) in node.inputs.iter().enumerate() {
            self.prepare(index, rank, pulls)?;
            let modifier = self.heeded(pin.modifier);
            let signal = if modifier.edge.is_some() { self.input(index, rank)? } else { None };
            inputs.push((pin, signal.map(|signal| self.modified(at, modifier, signal))));
        }
        for (rank, (pin, value)) in inputs.iter_mut().enumerate().filter(|it| it.1.1.is_none()) {
            let modifier = self.heeded(pin.modifier);
            *value = self.input(index, rank)?.map(|signal| self.modified(at, modifier, signal));
        }
        Ok(inputs)
    }

    /// What is called, unless it is a function. CODESYS calls programs and actions by a box too.
    pub fn instance(&self, index: usize) -> Parsed<'a, Option<Path<'a>>> {
        let (node, at) = (self.graph.node(index), self.graph.tokens[index]);
        let kind = self.pou.unit(&node.text).map(|unit| unit.kind);
        match &node.shape {
            _ if kind == Some(UnitKind::Function) => Ok(None),
            Shape::Block(name) if !name.is_empty() => {
                build::variable(self.pou.name(at, name)).map(Some)
            }
            _ if kind == Some(UnitKind::Program) || self.pou.named("action", at.text).is_some() => {
                Ok(Some(Path::new(at)))
            }
            _ => Ok(None),
        }
    }

    fn call_instance(&mut self, index: usize, callee: Path<'a>, inputs: Inputs<'_, 'a>) {
        let at = self.graph.tokens[index];
        if at.spells("F_TRIG") {
            let clock = inputs.iter().find(|input| input.0.is("CLK")).and_then(|it| it.1.clone());
            self.statements.extend(clock.map(|clock| build::caveat(at, FIRST_FALL, not(clock))));
        }
        let inputs = self.named_arguments(at, inputs);
        self.statements.push(Statement::Call(Call { callee, inputs, outputs: Vec::new() }));
    }

    pub fn named_arguments(
        &self,
        at: Token<'a>,
        inputs: Inputs<'_, 'a>,
    ) -> Vec<(Option<Token<'a>>, Expression<'a>)> {
        let named = |(pin, value): (&Pin, _)| Some((Some(self.pou.name(at, &pin.name)), value?));
        inputs.into_iter().filter_map(named).collect()
    }

    pub fn wire_name(&self, index: usize, pin: &str) -> Token<'a> {
        let (sheet, at) = (&self.graph.sheet.name, self.graph.tokens[index]);
        self.pou.name(at, &format!("{sheet}.{}{}.{}", at.text, index + 1, pin.to_ascii_uppercase()))
    }

    pub fn has_enable(&self, index: usize) -> bool {
        let is_fed = |wire: &Wire| {
            let from = self.graph.node(wire.node);
            from.shape != Shape::Variable || !from.text.is_empty()
        };
        let mut pins = self.graph.node(index).inputs.iter();
        pins.any(|pin| pin.is("EN") && (pin.wires.iter().any(is_fed) || !pin.text.is_empty()))
    }

    /// `ENO` of the block that the wire comes from, if that can be disabled.
    pub fn guard_of(&mut self, wire: &Wire) -> Parsed<'a, Option<Expression<'a>>> {
        let node = self.graph.node(wire.node);
        let is_eno =
            wire.pin.and_then(|pin| node.outputs.get(pin)).is_some_and(|pin| pin.is("ENO"));
        // Beremiz holds back even `ENO` itself.
        if !self.has_enable(wire.node) || (is_eno && self.pou.editor == Editor::Codesys) {
            return Ok(None);
        }
        self.has_run(wire.node).map(Some)
    }

    /// `ENO`. A standard block only hands on its `EN`, and needs no variable for that.
    fn has_run(&mut self, index: usize) -> Parsed<'a, Expression<'a>> {
        let (node, at) = (self.graph.node(index), self.graph.tokens[index]);
        let has_ended = self.blocks.get(&index) == Some(&Progress::Ended);
        let is_own = self.pou.unit(at.text).is_some();
        Ok(match self.instance(index)? {
            Some(instance) if is_own || !has_ended || Block::named(&at.key()).is_none() => {
                build::member(instance, "ENO").into()
            }
            None if is_own && node.outputs.iter().any(|pin| pin.is("ENO")) => {
                self.read(self.wire_name(index, "ENO"))
            }
            _ if self.has_enable(index) => self.read(self.wire_name(index, "EN")),
            _ => truth(at, true),
        })
    }

    /// The value at the output that the wire comes from.
    pub fn output(&mut self, wire: &Wire) -> Parsed<'a, Expression<'a>> {
        let (index, node, at) =
            (wire.node, self.graph.node(wire.node), self.graph.tokens[wire.node]);
        let broken = || Cause::new(at, "a wire starts at an output that this block does not have");
        let pin = &node.outputs[wire.pin.ok_or_else(broken)?];
        if pin.is("ENO") {
            return self.has_run(index);
        }
        if let Some(input) = passes(node, pin) {
            let reader = Reader::Pin(index, input);
            if self.powers.insert((reader, index), None).is_some() {
                return Err(circle(at));
            }
            let value = self.arriving(reader, index, input)?;
            self.powers.remove(&(reader, index));
            return value.ok_or_else(|| Cause::new(at, format!("{} is open", quoted(&pin.name))));
        }
        match self.instance(index)? {
            Some(instance) => Ok(build::member(instance, self.pou.name(at, &pin.name).text).into()),
            None if wire.pin == self.result(index)
                || self.declared_output(index, pin).is_some() =>
            {
                Ok(self.read(self.wire_name(index, &pin.name)))
            }
            None => {
                Err(Cause::new(at, format!("{} is no output that is known", quoted(&pin.name))))
            }
        }
    }
}

/// The input that an output passes on, as a `VAR_IN_OUT` does.
pub fn passes(block: &Node, output: &Pin) -> Option<usize> {
    block.inputs.iter().position(|input| !input.name.is_empty() && input.is(&output.name))
}
