//! The call of a block, once in a scan, and the values at its outputs.
//!
//! An instance keeps its outputs itself. Those of a function are wires.

use super::build::{self, not, truth, when};
use super::network::{Network, Progress, Reader};
use super::pou::Editor;
use super::power::{FIRST_FALL, circle};
use crate::base::xml::quoted;
use crate::front::plc::blocks::Block;
use crate::front::plc::drawing::{Modifier, Node, Pin, Shape, Wire};
use crate::front::plc::lexer::Token;
use crate::front::plc::parser::Parsed;
use crate::front::plc::syntax::{
    Call, Cause, Drawn, Expression, Form, Output, Path, Section, Statement, TypeName, UnitKind,
};

/// The standard functions that take any number of inputs.
const EXTENSIBLE: [&str; 13] =
    ["AND", "OR", "XOR", "ADD", "MUL", "MIN", "MAX", "MUX", "GT", "GE", "EQ", "LE", "LT"];
const DISABLED: &str =
    "while `EN` is false this function gives 0; other controllers keep its last result";

/// Each input with its value, or with none if it is open.
type Inputs<'p, 'a> = Vec<(&'p Pin, Option<Expression<'a>>)>;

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
        match self.instance(index)? {
            Some(callee) => self.call_instance(index, callee, inputs),
            None => self.call_function(index, inputs, target)?,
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
    fn instance(&self, index: usize) -> Parsed<'a, Option<Path<'a>>> {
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

    fn named_arguments(
        &self,
        at: Token<'a>,
        inputs: Inputs<'_, 'a>,
    ) -> Vec<(Option<Token<'a>>, Expression<'a>)> {
        let named = |(pin, value): (&Pin, _)| Some((Some(self.pou.name(at, &pin.name)), value?));
        inputs.into_iter().filter_map(named).collect()
    }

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

    fn call_function(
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

    fn declared_output(&self, index: usize, pin: &Pin) -> Option<TypeName<'a>> {
        let unit = self.pou.unit(&self.graph.node(index).text)?;
        let found = unit.names().find(|it| it.1.section == Section::Output && pin.is(it.0.text));
        found.filter(|_| !pin.is(unit.name.text)).map(|(_, declaration)| declaration.of.clone())
    }

    /// The pin of a function's result.
    fn result(&self, index: usize) -> Option<usize> {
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

    fn wire_name(&self, index: usize, pin: &str) -> Token<'a> {
        let (sheet, at) = (&self.graph.sheet.name, self.graph.tokens[index]);
        self.pou.name(at, &format!("{sheet}.{}{}.{}", at.text, index + 1, pin.to_ascii_uppercase()))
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

    fn has_enable(&self, index: usize) -> bool {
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
fn passes(block: &Node, output: &Pin) -> Option<usize> {
    block.inputs.iter().position(|input| !input.name.is_empty() && input.is(&output.name))
}
