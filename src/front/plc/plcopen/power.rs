//! What arrives at an input: the power through contacts, or the value of a box or a block.

use super::build::{self, not, truth};
use super::network::{Network, Reader};
use super::order;
use super::pou::Editor;
use crate::base::stack::with_stack;
use crate::front::plc::drawing::{CLOSED, Modifier, Shape, Wire};
use crate::front::plc::lexer::Token;
use crate::front::plc::parser::{self, Parsed};
use crate::front::plc::syntax::{Call, Cause, Expression, Statement};

pub const FIRST_FALL: &str = "a falling edge is seen in the first scan if its signal is false; \
    OpenPLC's runtime does not see that one";
const REREAD: &str = "the variable is stored between two readings of this contact, and the second \
    sees that; other controllers read a contact once in a scan";

impl<'a> Network<'_, 'a, '_> {
    fn reader(&self, node: usize, pin: usize) -> Reader {
        match self.pou.editor {
            Editor::Beremiz => Reader::Pin(node, pin),
            Editor::Codesys => Reader::All,
        }
    }

    /// Runs the edge detectors that feed an input and, if it `pulls`, the blocks that do.
    pub fn prepare(&mut self, node: usize, pin: usize, pulls: bool) -> Parsed<'a, ()> {
        let (reader, graph) = (self.reader(node, pin), self.graph);
        let mut wires = graph.node(node).inputs[pin].wires.iter();
        wires.try_for_each(|wire| self.prepare_wire(reader, wire, pulls))
    }

    fn prepare_wire(&mut self, reader: Reader, wire: &Wire, pulls: bool) -> Parsed<'a, ()> {
        let (index, pin, graph) = (wire.node, wire.pin.unwrap_or_default(), self.graph);
        let (node, at) = (graph.node(index), graph.tokens[index]);
        self.pou.visit(at, 1)?;
        if !self.prepared.insert((reader, index, pin)) {
            return Ok(());
        }
        with_stack(|| {
            if pulls && matches!(node.shape, Shape::Block(_)) {
                self.run_block(index, None)?;
            }
            let modifier = self.modifier_at(wire);
            if modifier.edge.is_some()
                && let Some(signal) = self.signal(wire)?
            {
                let detected = self.modified(at, modifier, signal);
                self.edges.insert((reader, index, pin), detected);
            }
            match node.shape {
                Shape::Contact | Shape::Coil => {
                    node.wires().try_for_each(|wire| self.prepare_wire(reader, wire, pulls))
                }
                Shape::Continuation => self.prepare(graph.connector(index)?, 0, pulls),
                _ => Ok(()),
            }
        })
    }

    /// What a contact, a box or a block's output does to its signal.
    fn modifier_at(&self, wire: &Wire) -> Modifier {
        let node = self.graph.node(wire.node);
        match (&node.shape, wire.pin) {
            (Shape::Contact | Shape::Variable, _) => self.modifier(wire.node, "Out"),
            (Shape::Block(_), Some(pin)) => self.heeded(node.outputs[pin].modifier),
            _ => Modifier::default(),
        }
    }

    /// That signal. `None` for an empty box, which is how CODESYS leaves a pin open.
    fn signal(&mut self, wire: &Wire) -> Parsed<'a, Option<Expression<'a>>> {
        let at = self.graph.tokens[wire.node];
        match self.graph.node(wire.node).shape {
            Shape::Block(_) => self.output(wire).map(Some),
            Shape::Variable if at.text.is_empty() => Ok(None),
            _ => parser::value(at).map(Some),
        }
    }

    fn modified_signal(
        &mut self,
        reader: Reader,
        wire: &Wire,
    ) -> Parsed<'a, Option<Expression<'a>>> {
        if let Some(detected) = self.edges.get(&(reader, wire.node, wire.pin.unwrap_or_default())) {
            return Ok(Some(detected.clone()));
        }
        let is_negated = self.modifier_at(wire).is_negated;
        Ok(self.signal(wire)?.map(|signal| if is_negated { not(signal) } else { signal }))
    }

    /// The value after a negation and an edge detector, which is called here.
    pub fn modified(
        &mut self,
        at: Token<'a>,
        how: Modifier,
        value: Expression<'a>,
    ) -> Expression<'a> {
        let value = if how.is_negated { not(value) } else { value };
        let Some(rises) = how.edge else { return value };
        if !rises {
            self.statements.push(build::caveat(at, FIRST_FALL, not(value.clone())));
        }
        let detector = self.pou.memory(at, "edge", if rises { "R_TRIG" } else { "F_TRIG" });
        let (callee, inputs) = (detector.clone(), vec![(None, value)]);
        self.statements.push(Statement::Call(Call { callee, inputs, outputs: Vec::new() }));
        build::member(detector, "Q").into()
    }

    /// What a prepared input gets now. `None` if it is open.
    pub fn input(&mut self, node: usize, pin: usize) -> Parsed<'a, Option<Expression<'a>>> {
        if self.pou.editor == Editor::Beremiz {
            self.powers = Default::default();
        }
        self.arriving(self.reader(node, pin), node, pin)
    }

    pub fn arriving(
        &mut self,
        reader: Reader,
        node: usize,
        pin: usize,
    ) -> Parsed<'a, Option<Expression<'a>>> {
        let (at, pin) = (self.graph.tokens[node], &self.graph.node(node).inputs[pin]);
        if pin.wires.is_empty() && !pin.text.is_empty() {
            return parser::value(self.pou.name(at, &pin.text)).map(Some);
        }
        let mut values = Vec::new();
        for wire in &pin.wires {
            self.pou.visit(at, 1 + self.graph.node(wire.node).text.len() / 16)?;
            values.extend(with_stack(|| self.carried(reader, wire))?);
        }
        Ok((!values.is_empty()).then(|| build::any(at, values)))
    }

    fn carried(&mut self, reader: Reader, wire: &Wire) -> Parsed<'a, Option<Expression<'a>>> {
        let (index, at) = (wire.node, self.graph.tokens[wire.node]);
        let value = match self.graph.node(index).shape {
            Shape::LeftRail => Some(truth(at, true)),
            Shape::Variable | Shape::Block(_) => self.modified_signal(reader, wire)?,
            Shape::Contact | Shape::Coil | Shape::Continuation => self.passed_on(reader, wire)?,
            _ => return Err(Cause::new(at, "a wire starts here, but this has no value")),
        };
        if let Some(value) = &value {
            self.watch(index, wire.pin.unwrap_or_default(), value);
        }
        Ok(value)
    }

    /// Each such value is a wire of its own, so that branches which part and meet again stay small.
    fn passed_on(&mut self, reader: Reader, wire: &Wire) -> Parsed<'a, Option<Expression<'a>>> {
        let (index, at) = (wire.node, self.graph.tokens[wire.node]);
        match self.powers.get(&(reader, index)) {
            Some(&Some(known)) => return Ok(known.map(|name| self.read(name))),
            Some(None) => return Err(circle(at)),
            None => self.powers.insert((reader, index), None),
        };
        let power = match self.graph.node(index).shape {
            Shape::Contact => Some(self.through_contact(reader, wire)?),
            Shape::Coil => self.arriving(reader, index, 0)?,
            _ => {
                let connector = self.graph.connector(index)?;
                let value = self.arriving(self.reader(connector, 0), connector, 0)?;
                self.powers.remove(&(reader, index));
                // A box's expression stays as it is, since it may be an array or a structure.
                if value.as_ref().is_none_or(|it| it.as_path().is_some()) {
                    return Ok(value);
                }
                value
            }
        };
        let name = power.map(|power| {
            let name = self.pou.fresh(at, "power");
            self.define(name, power);
            name
        });
        self.powers.insert((reader, index), Some(name));
        Ok(name.map(|name| self.read(name)))
    }

    fn through_contact(&mut self, reader: Reader, wire: &Wire) -> Parsed<'a, Expression<'a>> {
        let (index, at) = (wire.node, self.graph.tokens[wire.node]);
        let power = self.arriving(reader, index, 0)?;
        let power = power.ok_or_else(|| Cause::new(at, "nothing is wired to its left side"))?;
        let closed = self.modified_signal(reader, wire)?.unwrap_or(truth(at, false));
        self.watch(index, CLOSED, &closed);
        let stores = order::variables_in(at.text).filter_map(|name| self.stores.get(&name)).sum();
        if self.first_reads.insert(index, stores).is_some_and(|before| before != stores) {
            self.statements.push(build::caveat(at, REREAD, truth(at, true)));
        }
        Ok(build::all(at, [power, closed]))
    }
}

pub fn circle(at: Token<'_>) -> Cause<'_> {
    Cause::new(at, "wires lead from here back to here, with no block or variable on the way")
}
