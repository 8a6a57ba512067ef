//! Turns a ladder or block diagram into statements, one root after the other.
//!
//! A root is a coil, a box that is written, or a block. It is evaluated in two phases: whatever
//! feeds it and has an effect runs first, and only then are contacts and boxes read.

use hashbrown::{HashMap, HashSet};

use super::build::{self, not, truth, when};
use super::graph::{self, Graph};
use super::order;
use super::pou::{Editor, Pou, Statements};
use crate::base::xml::Tree;
use crate::front::plc::drawing::{Modifier, Shape};
use crate::front::plc::lexer::Token;
use crate::front::plc::parser::Parsed;
use crate::front::plc::syntax::{
    Cause, Drawn, Expression, Jump, Path, Section, Statement, TypeName,
};
use crate::front::suggestion::suggestion;

/// Who reads a contact. Each reader has edge detectors of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reader {
    /// An input, by its node and pin.
    Pin(usize, usize),
    /// CODESYS reads a contact once for all.
    All,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Started,
    Ended,
}

pub struct Network<'r, 'a, 'x> {
    pub pou: &'r mut Pou<'a, 'x>,
    pub graph: &'r Graph<'a, 'x>,
    pub statements: Statements<'a>,
    pub blocks: HashMap<usize, Progress>,
    /// The outputs, by node and pin, whose effects have been run for a reader.
    pub prepared: HashSet<(Reader, usize, usize)>,
    /// What the edge detector at such an output says.
    pub edges: HashMap<(Reader, usize, usize), Expression<'a>>,
    /// The wire with the power after a contact, coil or continuation; `None` while it is sought.
    pub powers: HashMap<(Reader, usize), Option<Option<Token<'a>>>>,
    /// How often each variable has been stored, and that count when a contact first read it.
    pub stores: HashMap<String, usize>,
    pub first_reads: HashMap<usize, usize>,
    /// The root during which each wire got its value.
    origins: HashMap<&'a str, usize>,
    /// For each root so far, the last one that reads one of its wires.
    reach: Vec<usize>,
    /// The label and the flag of each jump whose label is still to come.
    jumps: Vec<(Token<'a>, Path<'a>)>,
}

pub fn compile<'a, 'x>(pou: &mut Pou<'a, 'x>, graph: &Graph<'a, 'x>) -> Parsed<'a, Statements<'a>> {
    let mut network = Network::new(pou, graph);
    let mut pieces = Vec::new();
    for root in order::roots(network.pou.editor, graph) {
        network.reach.push(pieces.len());
        if graph.node(root).shape == Shape::Label {
            network.jumps.retain(|jump| !jump.0.spells(&graph.node(root).text));
        }
        let skips: Vec<Expression> = network.jumps.iter().map(|it| it.1.clone().into()).collect();
        network.pou.visit(graph.tokens[root], skips.len())?;
        network.evaluate(root)?;
        pieces.push((graph.tokens[root], skips, std::mem::take(&mut network.statements)));
    }
    if let Some(&(label, _)) = network.jumps.first() {
        return Err(missing_label(graph, label));
    }
    // The roots that share wires form a group, at whose end the wires are cleared.
    let (mut body, mut pieces) = (loose_wires(graph), pieces.into_iter().enumerate());
    while let Some((rank, (at, skips, mut group))) = pieces.next() {
        let (mut last, mut end) = (rank, network.reach[rank]);
        while last < end
            && let Some((rank, (.., more))) = pieces.next()
        {
            group.extend(more);
            (last, end) = (rank, end.max(network.reach[rank]));
        }
        let group = Drawn::Group(at, group).into();
        body.push(if skips.is_empty() {
            group
        } else {
            when(not(build::any(at, skips)), vec![group])
        });
    }
    if pou.editor == Editor::Beremiz {
        body.extend(order::caveats(pou, graph));
    }
    Ok(body)
}

pub fn loose_wires<'a>(graph: &Graph<'a, '_>) -> Statements<'a> {
    let text = "a wire comes from an element that the file does not have, and is left out";
    let tokens = graph.loose.iter().map(|&node| graph.tokens[node]);
    tokens.map(|at| build::caveat(at, text, truth(at, true))).collect()
}

fn missing_label<'a>(graph: &Graph, label: Token<'a>) -> Cause<'a> {
    let labels = graph.sheet.nodes.iter().filter(|node| node.shape == Shape::Label);
    let labels: Vec<_> = labels.map(|node| node.text.as_str()).collect();
    match labels.iter().any(|name| label.spells(name)) {
        true => Cause::new(label, "a jump backwards is not supported; write the loop in ST"),
        false => {
            Cause::new(label, format!("no label has this name{}", suggestion(label.text, labels)))
        }
    }
}

impl<'r, 'a, 'x> Network<'r, 'a, 'x> {
    pub fn new(pou: &'r mut Pou<'a, 'x>, graph: &'r Graph<'a, 'x>) -> Self {
        let (statements, blocks, prepared, edges, powers) = Default::default();
        let (stores, first_reads, origins, reach, jumps) = Default::default();
        Self {
            pou,
            graph,
            statements,
            blocks,
            prepared,
            edges,
            powers,
            stores,
            first_reads,
            origins,
            reach,
            jumps,
        }
    }

    fn evaluate(&mut self, root: usize) -> Parsed<'a, ()> {
        let (node, at) = (self.graph.node(root), self.graph.tokens[root]);
        match node.shape {
            Shape::Block(_) => return self.run_block(root, None),
            Shape::Label => return Ok(()),
            Shape::Variable if self.stores_directly(root)? => return Ok(()),
            _ => self.prepare(root, 0, true)?,
        }
        let Some(value) = self.input(root, 0)? else { return Ok(()) };
        self.watch(root, 0, &value);
        match node.shape {
            Shape::Return => {
                let leaves = self.modified(at, node.modifier, value);
                self.statements.push(when(leaves, vec![Statement::Jump(at, Jump::Return)]));
            }
            Shape::Jump => {
                let (name, of) = (self.pou.fresh(at, "jump"), Token { text: "BOOL", ..at });
                let flag = self.pou.declare(name, Section::Temporary, TypeName::Named(of));
                let jumps = self.modified(at, node.modifier, value);
                self.statements.push(Statement::Assign(flag.clone(), jumps));
                self.jumps.push((at, flag));
            }
            _ => self.store(root, value)?,
        }
        Ok(())
    }

    fn store(&mut self, root: usize, value: Expression<'a>) -> Parsed<'a, ()> {
        let (node, at) = (self.graph.node(root), self.graph.tokens[root]);
        if node.text.is_empty() && node.shape == Shape::Variable {
            return Ok(());
        }
        let (target, modifier) = (build::variable(at)?, self.modifier(root, "In"));
        let value = self.modified(at, modifier, value);
        // Power starts at the coil as an expression, so that a type error names the coil.
        let is_power = node.wires().any(|wire| self.graph.node(wire.node).shape == Shape::Contact);
        let value = if is_power { build::all(at, [truth(at, true), value]) } else { value };
        let store = match modifier.latch {
            Some(constant) => build::latch(&target, [(value, constant)]),
            None => Statement::Assign(target, value),
        };
        // A block that is not enabled writes no box that is wired straight to it.
        let enabled = match &node.inputs[0].wires[..] {
            [only] if node.shape == Shape::Variable => self.guard_of(only)?,
            _ => None,
        };
        self.statements.push(match enabled {
            Some(enabled) => when(enabled, vec![store]),
            None => store,
        });
        self.count_store(root);
        Ok(())
    }

    pub fn count_store(&mut self, node: usize) {
        for name in order::variables_in(&self.graph.node(node).text).take(1) {
            *self.stores.entry(name).or_default() += 1;
        }
    }

    /// That of a node's side, which is `In` or `Out`, as far as the editor heeds it.
    pub fn modifier(&self, index: usize, side: &str) -> Modifier {
        let (node, element) = (self.graph.node(index), self.graph.elements[index]);
        match (self.pou.editor, &node.shape) {
            (Editor::Beremiz, Shape::Variable) => Modifier::default(),
            (Editor::Beremiz, _) => self.heeded(node.modifier),
            _ if element.tag() == "inOutVariable" => graph::modifier(element, side),
            _ => node.modifier,
        }
    }

    /// Beremiz heeds only the first of a negation, a latch and an edge.
    pub fn heeded(&self, written: Modifier) -> Modifier {
        match self.pou.editor {
            Editor::Beremiz if written.is_negated => {
                Modifier { is_negated: true, ..Modifier::default() }
            }
            Editor::Beremiz if written.latch.is_some() => Modifier { edge: None, ..written },
            _ => written,
        }
    }

    /// Gives the wire of this name its value.
    pub fn define(&mut self, name: Token<'a>, value: Expression<'a>) {
        self.origins.insert(name.text, self.reach.len().saturating_sub(1));
        self.statements.push(Drawn::Wire(name, value).into());
    }

    /// Before the wire has got its value, this is that of the last scan.
    pub fn read(&mut self, name: Token<'a>) -> Expression<'a> {
        let now = self.reach.len().saturating_sub(1);
        if let Some(reach) = self.origins.get(name.text).and_then(|&it| self.reach.get_mut(it)) {
            *reach = now;
        }
        build::wire(name)
    }

    pub fn watch(&mut self, node: usize, pin: usize, value: &Expression<'a>) {
        self.statements.push(Drawn::Watch(self.graph.spot(node, pin), value.clone()).into());
    }
}
