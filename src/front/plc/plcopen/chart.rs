//! The steps and transitions of a chart, in the orders that decide which write wins.

use hashbrown::{HashMap, HashSet};

use super::graph::Graph;
use super::pou::Pou;
use crate::base::stack::with_stack;
use crate::base::xml::Tree;
use crate::front::plc::drawing::Shape;
use crate::front::plc::parser::Parsed;
use crate::front::plc::syntax::Cause;
use crate::front::suggestion::suggestion;

/// Steps and transitions are known by their nodes.
#[derive(Default)]
pub struct Chart {
    pub steps: HashMap<usize, Step>,
    pub transitions: HashMap<usize, Transition>,
    /// The initial steps, as the file first reaches them.
    pub initial: Vec<usize>,
    /// All transitions, likewise.
    pub met: Vec<usize>,
    /// The steps that a line leads to from an initial one, depth first.
    pub order: Vec<usize>,
    /// Their transitions, in the order in which they are tested.
    pub tests: Vec<usize>,
}

#[derive(Default)]
pub struct Step {
    pub leaving: Vec<usize>,
    pub action_blocks: Vec<usize>,
}

#[derive(Default)]
pub struct Transition {
    pub sources: Vec<usize>,
    pub targets: Vec<usize>,
    pub priority: Option<u64>,
}

struct Reader<'r, 'a, 'x> {
    pou: &'r mut Pou<'a, 'x>,
    graph: &'r Graph<'a, 'x>,
    chart: Chart,
    /// The steps and transitions that the walk from the initial steps has passed.
    walked: HashSet<usize>,
}

impl Chart {
    pub fn read<'a, 'x>(pou: &mut Pou<'a, 'x>, graph: &Graph<'a, 'x>) -> Parsed<'a, Self> {
        let mut reader = Reader { pou, graph, chart: Self::default(), walked: HashSet::new() };
        let nodes = || graph.sheet.nodes.iter().enumerate();
        let steps = || nodes().filter(|(_, node)| matches!(node.shape, Shape::Step { .. }));
        let named: HashMap<_, _> =
            steps().map(|it| (it.1.text.to_ascii_uppercase(), it.0)).collect();
        for (index, node) in nodes() {
            let at = graph.tokens[index];
            match node.shape {
                Shape::Step { .. } => reader.meet_step(index)?,
                Shape::Transition => reader.meet_transition(index)?,
                Shape::JumpToStep => {
                    let hint = || suggestion(at.text, steps().map(|it| it.1.text.as_str()));
                    let unknown = || Cause::new(at, format!("no step has this name{}", hint()));
                    reader.enter(index, *named.get(&at.key()).ok_or_else(unknown)?)?;
                }
                Shape::Actions(_) => {
                    for step in reader.before(index, true)? {
                        reader.meet_step(step)?;
                        reader.chart.steps.entry(step).or_default().action_blocks.push(index);
                    }
                }
                _ => {}
            }
        }
        if reader.chart.initial.is_empty() && !named.is_empty() {
            return Err(Cause::new(graph.at, "the chart has no initial step"));
        }
        reader.chart.initial.clone().into_iter().try_for_each(|step| reader.walk(step))?;
        Ok(reader.chart)
    }
}

impl<'a> Reader<'_, 'a, '_> {
    /// The steps, or else the transitions, that lead to a node through any branchings.
    fn before(&mut self, index: usize, wants_steps: bool) -> Parsed<'a, Vec<usize>> {
        let graph = self.graph;
        let (mut open, mut passed, mut found) = (vec![index], HashSet::new(), Vec::new());
        let mut is_start = true;
        while let Some(next) = open.pop() {
            self.pou.visit(graph.tokens[index], 1)?;
            let node = graph.node(next);
            let pins = match node.shape {
                Shape::Transition if is_start => &node.inputs[..1],
                _ if is_start => &node.inputs[..],
                _ if !passed.insert(next) => continue,
                Shape::Selection | Shape::Parallel => {
                    // Steps meet in parallel, and transitions in a selection.
                    if node.wires().count() > 1 && wants_steps == (node.shape == Shape::Selection) {
                        return Err(Cause::new(
                            graph.tokens[next],
                            "this is the wrong kind of \
                            convergence: steps meet in a double line, and transitions in a single one",
                        ));
                    }
                    &node.inputs[..]
                }
                Shape::Continuation => &graph.node(graph.connector(next)?).inputs[..],
                Shape::Step { .. } | Shape::Transition => {
                    if wants_steps == (node.shape == Shape::Transition) {
                        return Err(Cause::new(
                            graph.tokens[index],
                            "steps and transitions must alternate",
                        ));
                    }
                    found.push(next);
                    continue;
                }
                _ => {
                    return Err(Cause::new(
                        graph.tokens[next],
                        "only a transition's condition can be wired to this",
                    ));
                }
            };
            is_start = false;
            open.extend(pins.iter().flat_map(|pin| &pin.wires).rev().map(|wire| wire.node));
        }
        Ok(found)
    }

    fn meet_step(&mut self, index: usize) -> Parsed<'a, ()> {
        if self.chart.steps.contains_key(&index) {
            return Ok(());
        }
        self.chart.steps.insert(index, Step::default());
        if self.graph.node(index).shape == (Shape::Step { is_initial: true }) {
            self.chart.initial.push(index);
        }
        self.enter(index, index)
    }

    /// Makes the step a target of the transitions before a node, which is the step or a jump to it.
    fn enter(&mut self, index: usize, step: usize) -> Parsed<'a, ()> {
        for transition in self.before(index, false)? {
            with_stack(|| self.meet_transition(transition))?;
            let targets = &mut self.chart.transitions.entry(transition).or_default().targets;
            if !targets.contains(&step) {
                targets.push(step);
            }
        }
        Ok(())
    }

    fn meet_transition(&mut self, index: usize) -> Parsed<'a, ()> {
        if self.chart.transitions.contains_key(&index) {
            return Ok(());
        }
        let wrong = |_| Cause::new(self.graph.tokens[index], "a priority must be a whole number");
        let written = self.graph.elements[index].attr("priority");
        let priority = written.map(|text| text.trim().parse().map_err(wrong)).transpose()?;
        let sources = self.before(index, true)?;
        let transition = Transition { sources: sources.clone(), targets: Vec::new(), priority };
        self.chart.transitions.insert(index, transition);
        self.chart.met.push(index);
        for step in sources {
            self.meet_step(step)?;
            self.chart.steps.entry(step).or_default().leaving.push(index);
        }
        Ok(())
    }

    fn walk(&mut self, step: usize) -> Parsed<'a, ()> {
        if !self.walked.insert(step) {
            return Ok(());
        }
        self.chart.order.push(step);
        for index in self.chart.steps[&step].leaving.clone() {
            if !self.walked.insert(index) {
                continue;
            }
            let Chart { transitions, tests, .. } = &mut self.chart;
            let Transition { targets, priority, .. } = &transitions[&index];
            if targets.is_empty() {
                return Err(Cause::new(self.graph.tokens[index], "it leads to no step"));
            }
            // One with a priority goes before the first that has a higher number.
            let is_later = |other: &usize| transitions[other].priority > *priority;
            let rank = priority.and_then(|_| tests.iter().position(is_later));
            tests.insert(rank.unwrap_or(tests.len()), index);
            targets.clone().into_iter().try_for_each(|next| with_stack(|| self.walk(next)))?;
        }
        Ok(())
    }
}
