//! The call of a block that is a function. It has no memory, so what it gives goes onto wires.

use super::blocks::{Inputs, passes};
use super::build::{self, not, when};
use super::network::Network;
use super::pou::Editor;
use crate::base::xml::quoted;
use crate::front::plc::drawing::{Modifier, Node, Pin, Shape, Wire};
use crate::front::plc::lexer::Token;
use crate::front::plc::parser::Parsed;
use crate::front::plc::syntax::{
    Call, Cause, Drawn, Expression, Form, Output, Path, Section, Statement, TypeName,
};

/// The standard functions that take any number of inputs.
const EXTENSIBLE: [&str; 13] =
    ["AND", "OR", "XOR", "ADD", "MUL", "MIN", "MAX", "MUX", "GT", "GE", "EQ", "LE", "LT"];
const DISABLED: &str =
    "while `EN` is false this function gives 0; other controllers keep its last result";

impl<'a> Network<'_, 'a, '_> {
    /// An open input of a standard function is 0 or false, unless the function can do without it.
    fn standard_arguments(
        &self,
        at: Token<'a>,
        mut inputs: Inputs<'_, 'a>,
    ) -> Vec<(Option<Token<'a>>, Expression<'a>)> {
        inputs.retain(|(pin, value)| !pin.is("EN") || value.is_some());
        let least = 2 + usize::from(inputs.iter().any(|input| input.0.is("EN")));
        let is_extensible = EXTENSIBLE.iter().any(|name| at.spells(name));
        while is_extensible && inputs.len() > least && inputs[inputs.len() - 1].1.is_none() {
            inputs.pop();
        }
        let is_logic = ["AND", "OR", "XOR", "NOT"].iter().any(|name| at.spells(name));
        let zero = if is_logic { Form::Truth(false) } else { Form::Number(0) };
        // CODESYS only numbers the pins of its operators.
        let is_numbered =
            |pin: &Pin| pin.is("EN") || pin.name.is_empty() || pin.name.starts_with("In");
        let has_names =
            self.pou.editor == Editor::Beremiz || !inputs.iter().all(|it| is_numbered(it.0));
        let argument = |(pin, value): (&Pin, Option<_>)| {
            let name = (has_names || pin.is("EN")).then(|| self.pou.name(at, &pin.name));
            (name, value.unwrap_or(Expression { start: at, form: zero.clone() }))
        };
        inputs.into_iter().map(argument).collect()
    }

    pub fn call_function(
        &mut self,
        index: usize,
        inputs: Inputs<'_, 'a>,
        target: Option<Path<'a>>,
    ) -> Parsed<'a, ()> {
        let (node, at) = (self.graph.node(index), self.graph.tokens[index]);
        let (unit, result) = (self.pou.unit(at.text), self.result(index));
        let is_used =
            |pin: usize| self.graph.readers(index, pin) > 0 || !node.outputs[pin].text.is_empty();
        let used: Vec<_> = (0..node.outputs.len()).filter(|&pin| is_used(pin)).collect();
        // The editors leave out a function that is wired to nothing.
        let is_fed = inputs.iter().any(|(pin, value)| !pin.is("EN") && value.is_some());
        if !is_fed && used.is_empty() && self.pou.editor == Editor::Beremiz {
            return Ok(());
        }
        let enabled =
            inputs.iter().find(|input| input.0.is("EN")).and_then(|input| input.1.clone());
        let inputs = match unit {
            Some(_) => self.named_arguments(at, inputs),
            None => self.standard_arguments(at, inputs),
        };
        let mut call = Call { callee: Path::new(at), inputs, outputs: Vec::new() };
        if let Some(target) = target {
            call.inputs.retain(|input| !input.0.is_some_and(|name| name.spells("EN")));
            let spot = self.graph.spot(index, result.unwrap_or_default());
            let value = Expression { start: at, form: Form::Call(call.into()) };
            let body = vec![
                Statement::Assign(target.clone(), value),
                Drawn::Watch(spot, target.into()).into(),
            ];
            match enabled {
                Some(enabled) => self.statements.push(when(enabled, body)),
                None => self.statements.extend(body),
            }
            return Ok(());
        }
        if unit.is_some() {
            call.outputs = self.further_outputs(index, enabled.is_some())?;
        }
        let copies: Vec<_> = call.outputs.iter().map(|it| (it.name, it.target.clone())).collect();
        match result {
            Some(pin) => {
                let value = Expression { start: at, form: Form::Call(call.into()) };
                self.define(self.wire_name(index, &node.outputs[pin].name), value);
                let is_box =
                    |reader: &Node| reader.shape == Shape::Variable && reader.wires().count() == 1;
                let mut others =
                    self.graph.sheet.nodes.iter().filter(|it| !is_box(it) && !it.is_rail());
                if let Some(enabled) = enabled
                    && others
                        .any(|it| it.wires().any(|wire| (wire.node, wire.pin) == (index, result)))
                {
                    self.statements.push(build::caveat(at, DISABLED, not(enabled)));
                }
            }
            None => self.statements.push(Statement::Call(call)),
        }
        for (name, copy) in copies {
            self.define(self.wire_name(index, name.text), copy.into());
        }
        Ok(())
    }

    /// Hidden variables for what a function of the project gives beside its result. One that may be
    /// disabled leaves them as they are.
    fn further_outputs(&mut self, index: usize, lasts: bool) -> Parsed<'a, Vec<Output<'a>>> {
        let (node, at) = (self.graph.node(index), self.graph.tokens[index]);
        let (result, mut outputs) = (self.result(index), Vec::new());
        for (rank, pin) in node.outputs.iter().enumerate() {
            let is_read = self.graph.readers(index, rank) > 0 || !pin.text.is_empty();
            let (of, lasts) = match self.declared_output(index, pin) {
                _ if pin.is("ENO") => (TypeName::Named(Token { text: "BOOL", ..at }), false),
                _ if Some(rank) == result || !is_read || passes(node, pin).is_some() => continue,
                Some(of) => (of, lasts),
                None => {
                    return Err(Cause::new(at, format!("it has no output {}", quoted(&pin.name))));
                }
            };
            let section = if lasts { Section::Memory } else { Section::Temporary };
            let hidden = self.pou.fresh(at, &pin.name);
            let (name, target) =
                (self.pou.name(at, &pin.name), self.pou.declare(hidden, section, of));
            outputs.push(Output { name, is_negated: false, target });
        }
        Ok(outputs)
    }

    pub fn declared_output(&self, index: usize, pin: &Pin) -> Option<TypeName<'a>> {
        let unit = self.pou.unit(&self.graph.node(index).text)?;
        let found = unit.names().find(|it| it.1.section == Section::Output && pin.is(it.0.text));
        found.filter(|_| !pin.is(unit.name.text)).map(|(_, declaration)| declaration.of.clone())
    }

    /// The pin of a function's result.
    pub fn result(&self, index: usize) -> Option<usize> {
        let node = self.graph.node(index);
        let unit = self.pou.unit(&node.text);
        if unit.is_some_and(|unit| !unit.names().any(|it| it.0.spells(unit.name.text))) {
            return None;
        }
        node.outputs.iter().position(|pin| {
            !pin.is("ENO")
                && passes(node, pin).is_none()
                && self.declared_output(index, pin).is_none()
        })
    }

    /// Whether a box is the only reader of a standard function that is still to run. If so, the two
    /// become one assignment, and no wire is needed.
    pub fn stores_directly(&mut self, root: usize) -> Parsed<'a, bool> {
        let node = self.graph.node(root);
        let [Wire { node: index, pin: Some(pin), .. }] = node.inputs[0].wires[..] else {
            return Ok(false);
        };
        let block = self.graph.node(index);
        let is_direct = matches!(block.shape, Shape::Block(_))
            && !self.blocks.contains_key(&index)
            && self.instance(index)?.is_none()
            && (self.pou.unit(&block.text).is_none()
                || block.outputs.len() == 1 && !self.has_enable(index))
            && self.result(index) == Some(pin)
            && self.graph.readers(index, pin) == 1
            && block.outputs[pin].text.is_empty()
            && [block.outputs[pin].modifier, self.modifier(root, "In")] == [Modifier::default(); 2];
        if is_direct {
            self.run_block(index, Some(build::variable(self.graph.tokens[root])?))?;
            self.count_store(root);
        }
        Ok(is_direct)
    }
}
