//! The order in which a ladder or block diagram is evaluated, and whether another editor's order
//! could give another result.

use hashbrown::{HashMap, HashSet};

use super::build;
use super::graph::Graph;
use super::pou::{Editor, Pou};
use crate::base::stack::with_stack;
use crate::front::plc::drawing::{Node, Shape};
use crate::front::plc::syntax::{Section, Statement, TypeName};

/// Nodes whose `y` differ by less stand in one row.
const ROW: i64 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rule {
    /// Stores by their positions, and then the blocks that no store has run.
    Position,
    /// The same two groups, each as the file has it.
    File,
    /// Stores and blocks together, by their positions.
    Together,
}

const OTHER_RULES: [(Rule, &str); 2] = [
    (Rule::File, "editors on Python 3 keep the order of the file"),
    (Rule::Together, "xml2st sorts the blocks in among the coils and outputs"),
];

/// The nodes that are evaluated for their own sake, in their order.
pub fn roots(editor: Editor, graph: &Graph) -> Vec<usize> {
    match editor {
        Editor::Beremiz => roots_by(Rule::Position, graph),
        Editor::Codesys => (0..graph.tokens.len()).filter(|&it| acts(graph.node(it))).collect(),
    }
}

fn acts(node: &Node) -> bool {
    node.is_store()
        || matches!(node.shape, Shape::Block(_) | Shape::Label | Shape::Jump | Shape::Return)
}

fn roots_by(rule: Rule, graph: &Graph) -> Vec<usize> {
    let acting = (0..graph.tokens.len()).filter(|&it| acts(graph.node(it)));
    let (mut roots, rest): (Vec<_>, Vec<_>) = acting.partition(|&it| graph.number(it).is_some());
    roots.sort_by_key(|&it| graph.number(it));
    let is_late = |&it: &usize| matches!(graph.node(it).shape, Shape::Block(_));
    let (blocks, stores): (Vec<_>, Vec<_>) =
        rest.into_iter().partition(|it| is_late(it) && rule != Rule::Together);
    for mut group in [stores, blocks] {
        if rule != Rule::File {
            sort_by_position(graph, &mut group);
        }
        roots.extend(group);
    }
    roots
}

/// "In one row" is not transitive, so the result depends on the algorithm. This is the one that the
/// editors get from Python for short lists: the first run, and then binary insertion.
fn sort_by_position(graph: &Graph, nodes: &mut [usize]) {
    let precedes = |one: usize, other: usize| {
        let [[x, y], [u, v]] = [one, other].map(|it| graph.node(it).position.map(|it| it as i64));
        if (y - v).abs() < ROW { x < u } else { y < v }
    };
    let [first, second, ..] = *nodes else { return };
    let descends = precedes(second, first);
    let run = 1 + nodes.windows(2).take_while(|it| precedes(it[1], it[0]) == descends).count();
    if descends {
        nodes[..run].reverse();
    }
    for next in run..nodes.len() {
        let (mut low, mut high) = (0, next);
        while low < high {
            let middle = (low + high) / 2;
            if precedes(nodes[next], nodes[middle]) { high = middle } else { low = middle + 1 }
        }
        nodes[low..=next].rotate_right(1);
    }
}

/// The variables that a text names, in capitals and without their members.
pub fn variables_in(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"_.%#".contains(c));
    let roots =
        words.map(|it| if it.starts_with('%') { it } else { it.split('.').next().unwrap_or(it) });
    roots.filter(|root| !root.is_empty()).map(str::to_ascii_uppercase)
}

/// A caveat for each other rule under which some node would see another store than it does.
pub fn caveats<'a>(pou: &Pou<'a, '_>, graph: &Graph<'a, '_>) -> Vec<Statement<'a>> {
    let ours = Run::new(pou, graph, Rule::Position);
    let differing = OTHER_RULES.iter().filter_map(|&(rule, others)| {
        let theirs = Run::new(pou, graph, rule);
        let (node, _) = ours
            .seen
            .iter()
            .filter(|(key, it)| theirs.seen.get(*key) != Some(it))
            .map(|it| it.0)
            .min()?;
        let (at, ours) = (graph.tokens[*node], "coils and outputs run by their positions");
        let text = format!("the result can depend on the order: here {ours}, but {others}");
        Some(build::caveat(at, text, build::truth(at, true)))
    });
    differing.collect()
}

/// One scan, reduced to which store each access follows.
struct Run<'r, 'a, 'x> {
    pou: &'r Pou<'a, 'x>,
    graph: &'r Graph<'a, 'x>,
    started: HashSet<usize>,
    /// By the variable, the node that has stored last.
    latest: HashMap<String, usize>,
    /// By a node and a variable that it reads or stores, that node at the time.
    seen: HashMap<(usize, String), Option<usize>>,
}

impl<'r, 'a, 'x> Run<'r, 'a, 'x> {
    fn new(pou: &'r Pou<'a, 'x>, graph: &'r Graph<'a, 'x>, rule: Rule) -> Self {
        let (started, latest, seen) = Default::default();
        let mut run = Self { pou, graph, started, latest, seen };
        roots_by(rule, graph).into_iter().for_each(|root| run.evaluate(root));
        run
    }

    fn evaluate(&mut self, index: usize) {
        let (graph, node) = (self.graph, self.graph.node(index));
        if !self.started.insert(index) || (node.is_store() && node.wires().next().is_none()) {
            return;
        }
        let pulls = node.is_store() || graph.number(index).is_none();
        let (mut accessed, mut passed) = (Vec::new(), HashSet::new());
        let mut open: Vec<_> = node.wires().map(|wire| wire.node).collect();
        open.reverse();
        while let Some(next) = open.pop() {
            let source = graph.node(next);
            match source.shape {
                _ if !passed.insert(next) => {}
                Shape::Block(_) => {
                    if pulls {
                        with_stack(|| self.evaluate(next));
                    }
                    accessed.push(self.own_name(next));
                }
                Shape::Variable => accessed.extend(variables_in(&source.text)),
                Shape::Continuation => open.extend(graph.connector(next).ok()),
                _ => {
                    let is_read = source.shape == Shape::Contact;
                    accessed.extend(variables_in(&source.text).filter(|_| is_read));
                    let feeding: Vec<_> = source.wires().map(|wire| wire.node).collect();
                    open.extend(feeding.into_iter().rev());
                }
            }
        }
        let stored = self.stored(index);
        for name in accessed.into_iter().chain(stored.iter().cloned()) {
            self.seen.insert((index, name.clone()), self.latest.get(&name).copied());
        }
        self.latest.extend(stored.into_iter().map(|name| (name, index)));
    }

    /// What stands for a block's outputs.
    fn own_name(&self, index: usize) -> String {
        let Shape::Block(instance) = &self.graph.node(index).shape else { return String::new() };
        variables_in(instance).next().unwrap_or_else(|| format!("block {index}"))
    }

    /// A block of the project's own may store to whatever it, or a block inside it, can reach.
    fn stored(&self, index: usize) -> Vec<String> {
        let node = self.graph.node(index);
        if node.is_store() {
            return variables_in(&node.text).take(1).collect();
        }
        let mut names = vec![self.own_name(index)];
        for pin in node.inputs.iter().filter(|pin| node.outputs.iter().any(|it| it.is(&pin.name))) {
            let boxes = pin.wires.iter().map(|wire| &self.graph.node(wire.node).text);
            names.extend(boxes.flat_map(|text| variables_in(text).take(1)));
        }
        let (mut open, mut met) = (vec![node.text.as_str()], HashSet::new());
        while let Some(name) = open.pop() {
            let unit = met.insert(name).then(|| self.pou.unit(name)).flatten();
            for (name, declaration) in unit.iter().flat_map(|unit| unit.names()) {
                match (declaration.section, &declaration.of) {
                    (Section::External, _) => names.push(name.key()),
                    (_, TypeName::Named(of)) => open.push(of.text),
                    _ => {}
                }
            }
        }
        names
    }
}
