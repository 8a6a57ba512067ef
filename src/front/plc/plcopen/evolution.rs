//! One scan of a chart: the steps age, the transitions are tested, and the steps change.
//!
//! Whether a transition fires is a wire, so all transitions see the steps as the scan found them.

use hashbrown::HashMap;

use super::associations::{self, Activity};
use super::bodies::Body;
use super::build::{self, all, any, not, truth, wire};
use super::chart::Chart;
use super::graph::{Graph, flag};
use super::network::{self, Network, Progress};
use super::pou::{Pou, Statements};
use crate::base::xml::{Tree, quoted};
use crate::front::plc::drawing::{Language, Shape};
use crate::front::plc::lexer::{Token, tokens};
use crate::front::plc::parser::{self, Parsed};
use crate::front::plc::syntax::{
    Advance, Cause, Declaration, Drawn, Expression, Form, Initial, Operator, Path, Section,
    Statement, TypeName,
};

/// Beyond so many branches of one selection, their conditions are not compared in pairs.
const MAX_COMPARED: usize = 24;
const ALL_BRANCHES: &str = "several of its transitions can be true at once, and then all fire; \
    other controllers take only the leftmost";
const SKIPPED: &str = "if a transition is true in the first scan, this initial step is left \
    without having acted; other controllers run it once first";
const LATE: &str = "the blocks and edges that feed this condition run after the transitions, so it \
    sees their results of the scan before; other controllers run them first";

/// A transition's condition, with the wires that it reads.
struct Condition<'a> {
    wires: Statements<'a>,
    value: Expression<'a>,
}

pub fn compile<'a, 'x>(pou: &mut Pou<'a, 'x>, graph: &Graph<'a, 'x>) -> Parsed<'a, Statements<'a>> {
    let chart = Chart::read(pou, graph)?;
    let steps: Vec<_> = (0..graph.tokens.len()).filter(|it| chart.steps.contains_key(it)).collect();
    let part = |step: usize, name| build::member(Path::new(graph.tokens[step]), name);
    let mut scan = network::loose_wires(graph);
    let mut were_active = HashMap::new();
    for &step in &steps {
        declare(pou, graph.tokens[step], chart.initial.contains(&step));
        let was_active = pou.fresh(graph.tokens[step], "before");
        scan.push(Drawn::Wire(was_active, part(step, "X").into()).into());
        scan.push(Drawn::Age(part(step, "T"), part(step, "X").into()).into());
        were_active.insert(step, wire(was_active));
    }

    let (mut conditions, late) = conditions(pou, graph, &chart, &mut scan);
    let (mut firings, mut entering, mut values) =
        (HashMap::new(), HashMap::<_, Vec<_>>::new(), HashMap::new());
    let mut tests = Vec::new();
    // Only a priority changes a step between two tests. Without one, all conditions can be read
    // first, and so be compared with their rivals.
    let has_priorities = chart.transitions.values().any(|it| it.priority.is_some());
    for &index in &chart.tests {
        let (transition, at) = (&chart.transitions[&index], graph.tokens[index]);
        let Some(Condition { wires, value }) = conditions.remove(&index) else { continue };
        let is_enabled = all(at, transition.sources.iter().map(|&step| part(step, "X").into()));
        let name = pou.fresh(at, "fires");
        values.insert(index, all(at, [is_enabled.clone(), value.clone()]));
        if has_priorities { &mut tests } else { &mut scan }.extend(wires);
        tests.push(Drawn::Wire(name, guarded(at, is_enabled, value)).into());
        tests.push(Drawn::Watch(graph.spot(index, 0), wire(name)).into());
        for &step in transition.sources.iter().filter(|_| transition.priority.is_some()) {
            tests.push(build::latch(&part(step, "X"), [(wire(name), false)]));
        }
        transition.targets.iter().for_each(|&it| entering.entry(it).or_default().push(wire(name)));
        firings.insert(index, wire(name));
    }
    for &step in &chart.order {
        scan.extend(rivalry(graph, &chart, step, &values));
    }
    scan.extend(tests);

    let mut activities = HashMap::new();
    for &step in &steps {
        let (at, entries) = (graph.tokens[step], entering.remove(&step).unwrap_or_default());
        let exits = chart.steps[&step].leaving.iter().filter_map(|it| firings.get(it).cloned());
        let (entered, left) = (any(at, entries.clone()), any(at, exits));
        if chart.initial.contains(&step) {
            scan.push(build::caveat(at, SKIPPED, left.clone()));
        }
        let twice = build::several(at, &entries);
        let advance =
            Advance { step: part(step, "X"), entered: entered.clone(), twice, left: left.clone() };
        scan.push(Drawn::Advance(advance.into()).into());
        scan.push(Drawn::Restart(part(step, "T"), entered.clone()).into());
        let (is_active, was_active) = (part(step, "X").into(), were_active[&step].clone());
        activities.insert(step, Activity { is_active, was_active, entered, left });
    }
    scan.extend(associations::compile(pou, graph, &chart, &activities, late)?);
    Ok(vec![Drawn::Group(graph.at, scan).into()])
}

/// A step is a structure, so that `Step.X` and `Step.T` are names like any other.
fn declare<'a>(pou: &mut Pou<'a, '_>, name: Token<'a>, is_initial: bool) {
    let member = |text, of| Declaration::new(Token { text, ..name }, Section::Memory, of);
    let mut flag = member("X", TypeName::Named(Token { text: "BOOL", ..name }));
    flag.initial = Some(Initial::Value(truth(name, is_initial)));
    pou.declare(name, Section::Memory, TypeName::Structure(vec![flag, member("T", TypeName::Age)]));
}

/// A condition that can fail or have an effect is evaluated only while its steps are active.
fn guarded<'a>(at: Token<'a>, is_enabled: Expression<'a>, value: Expression<'a>) -> Expression<'a> {
    let is_delicate = value.any(&|inner| match &inner.form {
        Form::Call(_) => true,
        Form::Chain(_, links) => {
            links.iter().any(|link| matches!(link.1, Operator::Arithmetic(_) | Operator::Power))
        }
        _ => inner.is_indexed(),
    });
    let operator = if is_delicate { Operator::AndThen } else { Operator::And };
    build::chain((at, "AND"), operator, [is_enabled, value]).unwrap_or(truth(at, false))
}

/// The caveats of a selection, one for each pair of branches that no priority keeps apart.
fn rivalry<'a>(
    graph: &Graph<'a, '_>,
    chart: &Chart,
    step: usize,
    values: &HashMap<usize, Expression<'a>>,
) -> Statements<'a> {
    let (at, leaving) = (graph.tokens[step], &chart.steps[&step].leaving);
    if leaving.len() < 2 {
        return Vec::new();
    }
    let branches: Vec<_> = chart.tests.iter().filter(|it| leaving.contains(it)).collect();
    let mut caveats = Vec::new();
    for (rank, &first) in branches.iter().enumerate() {
        for &second in
            branches[rank + 1..].iter().filter(|_| chart.transitions[first].priority.is_none())
        {
            if branches.len() > MAX_COMPARED {
                return vec![build::caveat(at, ALL_BRANCHES, truth(at, true))];
            }
            let both = [first, second].into_iter().filter_map(|it| values.get(it).cloned());
            caveats.push(build::caveat(at, ALL_BRANCHES, all(at, both)));
        }
    }
    caveats
}

/// The condition of each transition, and the hidden action that runs what feeds them. The faults of
/// those that can be tested go to `scan`.
fn conditions<'a, 'x>(
    pou: &mut Pou<'a, 'x>,
    graph: &Graph<'a, 'x>,
    chart: &Chart,
    scan: &mut Statements<'a>,
) -> (HashMap<usize, Condition<'a>>, Statements<'a>) {
    let (mut network, mut conditions, mut late) =
        (Network::new(pou, graph), HashMap::new(), Vec::new());
    let mut is_late = false;
    for &index in &chart.met {
        let at = graph.tokens[index];
        let condition = condition(&mut network, index, &mut late).unwrap_or_else(|cause| {
            Condition { wires: vec![Statement::Unsupported(cause)], value: truth(at, false) }
        });
        if !late.is_empty() && !std::mem::replace(&mut is_late, true) {
            scan.push(build::caveat(at, LATE, truth(at, true)));
        }
        conditions.insert(index, condition);
    }
    (conditions, late)
}

fn condition<'a>(
    network: &mut Network<'_, 'a, '_>,
    index: usize,
    late: &mut Statements<'a>,
) -> Parsed<'a, Condition<'a>> {
    let (at, element) = (network.graph.tokens[index], network.graph.elements[index]);
    let missing = || Cause::new(at, "it has no condition");
    let written = element.child("condition").ok_or_else(missing)?;
    let pou = &mut *network.pou;
    let mut condition = match (written.child("reference"), written.child("inline")) {
        (Some(_), _) => {
            let unknown =
                || Cause::new(at, format!("the unit has no transition {}", quoted(at.text)));
            let body = pou.named("transition", at.text).and_then(|it| it.child("body"));
            let name = format!("{}.{}", pou.own.name.text, at.text);
            match pou.body(body.ok_or_else(unknown)?, &name)? {
                Body::Text(text) => in_text(text, at.text)?,
                Body::Drawn(graph) => in_diagram(pou, &graph, at.text, late)?,
            }
        }
        (_, Some(inline)) if !at.text.is_empty() => {
            in_text(Token { part: at.part, ..pou.text(inline) }, "")?
        }
        _ if network.graph.node(index).inputs.len() > 1 => {
            wired(network, (index, 1), late)?.ok_or_else(missing)?
        }
        _ => return Err(missing()),
    };
    if flag(written, "negated") {
        condition.value = not(condition.value);
    }
    Ok(condition)
}

/// It may be written as `c`, as `:= c;`, or as an assignment to the transition's name.
fn in_text<'a>(text: Token<'a>, name: &str) -> Parsed<'a, Condition<'a>> {
    let mut words = tokens(text);
    words.pop();
    let words = match &words[..] {
        [first, sign, rest @ ..] if first.spells(name) && sign.is(":=") => rest,
        [sign, rest @ ..] if sign.is(":=") => rest,
        all => all,
    };
    let end =
        words.last().filter(|last| last.is(";")).map_or(text.text.len(), |it| it.at - text.at);
    let first = words.first().ok_or_else(|| Cause::new(text, "expected a condition"))?;
    let inner = &text.text[first.at - text.at..end];
    Ok(Condition { wires: Vec::new(), value: parser::value(Token { text: inner, ..*first })? })
}

/// It is what arrives at the coil or box that has the transition's name.
fn in_diagram<'a, 'x>(
    pou: &mut Pou<'a, 'x>,
    graph: &Graph<'a, 'x>,
    name: &str,
    late: &mut Statements<'a>,
) -> Parsed<'a, Condition<'a>> {
    let missing =
        || Cause::new(graph.at, format!("no wired coil or box is named {}", quoted(name)));
    let is_result = |&it: &usize| graph.node(it).is_store() && graph.tokens[it].spells(name);
    let result = (0..graph.tokens.len())
        .rfind(is_result)
        .filter(|_| graph.sheet.language != Language::Chart);
    let (result, mut network) = (result.ok_or_else(missing)?, Network::new(pou, graph));
    // A block runs once in a scan, however many transitions share the condition.
    if graph.is_repeated {
        network.blocks.extend((0..graph.tokens.len()).map(|node| (node, Progress::Ended)));
    }
    let mut condition = wired(&mut network, (result, 0), late)?.ok_or_else(missing)?;
    condition.wires.push(Drawn::Watch(graph.spot(result, 0), condition.value.clone()).into());
    let (node, at) = (graph.node(result), graph.tokens[result]);
    if node.shape == Shape::Coil && node.modifier != Default::default() {
        let text = "the condition is the power at this coil; Beremiz ignores the kind of the coil";
        condition.wires.push(build::caveat(at, text, truth(at, true)));
    }
    Ok(condition)
}

fn wired<'a>(
    network: &mut Network<'_, 'a, '_>,
    (node, pin): (usize, usize),
    late: &mut Statements<'a>,
) -> Parsed<'a, Option<Condition<'a>>> {
    network.statements.clear();
    network.prepare(node, pin, true)?;
    late.append(&mut network.statements);
    let value = network.input(node, pin)?;
    Ok(value.map(|value| Condition { wires: std::mem::take(&mut network.statements), value }))
}
