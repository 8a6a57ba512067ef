//! Reads the nodes and wires of one diagram. It gives them no meaning yet.

use hashbrown::HashMap;

use super::places;
use super::pou::Pou;
use crate::base::xml::{Element, Tree, quoted};
use crate::front::plc::drawing::{Language, Modifier, Node, Pin, Point, Shape, Sheet, Spot, Wire};
use crate::front::plc::lexer::Token;
use crate::front::plc::parser::Parsed;
use crate::front::plc::syntax::Cause;

pub const NESTED_CHARTS: &str =
    "a chart inside a step or an action is not supported; make it a function block";
/// No coordinate lies further from zero.
const MAX_COORDINATE: f64 = 1e6;

pub struct Graph<'a, 'x> {
    pub sheet: Sheet,
    /// Of the sheet among those of the project.
    index: usize,
    pub is_repeated: bool,
    pub at: Token<'a>,
    /// These two run parallel to the nodes. A token holds the node's text, and names its part.
    pub elements: Vec<Element<'x>>,
    pub tokens: Vec<Token<'a>>,
    /// How many wires start at an output, by its node and pin. Those into a rail do not count.
    pub readers: HashMap<(usize, usize), usize>,
    /// The connector of each name in capitals; `None` if there are several.
    pub connectors: HashMap<String, Option<usize>>,
    /// The nodes with a wire that comes from nowhere. It is left out, as the editors do.
    pub loose: Vec<usize>,
}

impl<'a, 'x> Graph<'a, 'x> {
    pub fn read(
        pou: &mut Pou<'a, 'x>,
        code: Element<'x>,
        (name, language): (&str, Language),
        at: Token<'a>,
    ) -> Parsed<'a, Self> {
        let (mut nodes, mut elements, mut ids) = (Vec::new(), Vec::new(), HashMap::new());
        for element in code.elements() {
            let refusal =
                |cause| Cause::new(Token { part: at.part, ..pou.markup.token(element, "") }, cause);
            let shape = shape(pou, element, language).map_err(refusal)?;
            let id = element.attr("localId").unwrap_or_default().trim();
            ids.entry(id).or_insert(shape.as_ref().map(|_| nodes.len()));
            nodes.extend(shape.map(|shape| node(pou, element, shape)));
            elements.resize(nodes.len(), element);
        }
        let (mut readers, mut loose) = (HashMap::new(), Vec::new());
        for (index, &element) in elements.iter().enumerate() {
            for (pin, (_, point)) in inputs(element).into_iter().enumerate() {
                for connection in point.into_iter().flat_map(|point| point.all("connection")) {
                    pou.visit(at, 1)?;
                    let is_rail = nodes[index].is_rail();
                    match ids.get(connection.attr("refLocalId").unwrap_or_default().trim()) {
                        Some(&Some(from)) => {
                            let wire = wire(connection, from, &nodes[from]);
                            let read = (from, wire.pin.unwrap_or_default());
                            *readers.entry(read).or_default() += usize::from(!is_rail);
                            nodes[index].inputs[pin].wires.push(wire);
                        }
                        _ if is_rail => {}
                        None => loose.push(index),
                        Some(None) => {
                            let at = Token { part: at.part, ..pou.markup.token(connection, "") };
                            return Err(Cause::new(
                                at,
                                "this wire comes from an editor's own element",
                            ));
                        }
                    }
                }
            }
        }
        let mut connectors = HashMap::new();
        for (index, node) in nodes.iter().enumerate().filter(|it| it.1.shape == Shape::Connector) {
            let entry = connectors.entry(node.text.to_ascii_uppercase());
            entry.and_modify(|known| *known = None).or_insert(Some(index));
        }
        let mut sheet = Sheet { name: name.into(), language, nodes };
        places::number_rungs(&mut sheet);
        let tokens = (0..elements.len()).map(|it| places::token(pou, &sheet, it, elements[it]));
        let tokens = tokens.collect();
        let index = *pou.drawn.entry(code.id()).or_insert(pou.sheets.len());
        let is_repeated = index < pou.sheets.len();
        pou.sheets.extend((!is_repeated).then(|| sheet.clone()));
        pou.visit(at, elements.len())?;
        Ok(Self { sheet, index, is_repeated, at, elements, tokens, readers, connectors, loose })
    }

    pub fn node(&self, index: usize) -> &Node {
        &self.sheet.nodes[index]
    }

    pub fn spot(&self, node: usize, pin: usize) -> Spot {
        Spot { sheet: self.index, node, pin }
    }

    pub fn readers(&self, node: usize, pin: usize) -> usize {
        self.readers.get(&(node, pin)).copied().unwrap_or_default()
    }

    /// The connector that a continuation stands for.
    pub fn connector(&self, continuation: usize) -> Parsed<'a, usize> {
        let cause = match self.connectors.get(&self.node(continuation).text.to_ascii_uppercase()) {
            Some(&Some(connector)) => return Ok(connector),
            Some(None) => "several connectors have this name",
            None => "no connector has this name",
        };
        Err(Cause::new(self.tokens[continuation], cause))
    }

    /// The node's `executionOrderId`, if it has one that counts.
    pub fn number(&self, index: usize) -> Option<u64> {
        let written = self.elements[index].attr("executionOrderId")?.trim().parse().ok();
        written.filter(|&number| number > 0 && self.node(index).shape != Shape::Coil)
    }
}

pub fn flag(element: Element, attribute: &str) -> bool {
    matches!(element.attr(attribute).map(str::trim), Some("true" | "True" | "TRUE" | "1"))
}

/// `None` for an element that neither acts nor is drawn.
fn shape(pou: &Pou, element: Element, language: Language) -> Result<Option<Shape>, String> {
    let is_chart = language == Language::Chart;
    Ok(Some(match element.tag() {
        "leftPowerRail" => Shape::LeftRail,
        "rightPowerRail" => Shape::RightRail,
        "contact" => Shape::Contact,
        "coil" => Shape::Coil,
        "inVariable" | "outVariable" | "inOutVariable" => Shape::Variable,
        "block" => Shape::Block(element.attr("instanceName").unwrap_or_default().trim().into()),
        "connector" => Shape::Connector,
        "continuation" => Shape::Continuation,
        "comment" => Shape::Comment,
        "label" if !is_chart => Shape::Label,
        "jump" if !is_chart => Shape::Jump,
        "return" if !is_chart => Shape::Return,
        "step" if is_chart => Shape::Step { is_initial: flag(element, "initialStep") },
        "transition" if is_chart => Shape::Transition,
        "selectionDivergence" | "selectionConvergence" if is_chart => Shape::Selection,
        "simultaneousDivergence" | "simultaneousConvergence" if is_chart => Shape::Parallel,
        "jumpStep" if is_chart => Shape::JumpToStep,
        "actionBlock" if is_chart => {
            let row = |action: Element| {
                let qualifier = action.attr("qualifier").unwrap_or("N");
                let duration = action.attr("duration").unwrap_or_default();
                [format!("{qualifier} {duration}").trim().into(), mention(pou, action)]
            };
            Shape::Actions(element.all("action").map(row).collect())
        }
        "macroStep" => return Err(NESTED_CHARTS.into()),
        "addData" | "documentation" => return Ok(None),
        "vendorElement" if is_decoration(element) => return Ok(None),
        "rung" => {
            return Err("`rung` is no element of PLCopen XML, in which wires join the contacts \
                        and coils; export the ladder from an editor"
                .into());
        }
        other => return Err(format!("{} is not supported in this diagram", quoted(other))),
    }))
}

/// Whether CODESYS's own element only holds settings, a title, or the layout of a plain branch.
fn is_decoration(element: Element) -> bool {
    element.descendants().any(|inner| match inner.tag() {
        "fbdattributes" => true,
        "ElementType" => inner.content() == "networktitle",
        "ParallelBranch" => inner.attr("mode") == Some("seq"),
        _ => false,
    })
}

/// The name or the text by which a condition or an association is given.
fn mention(pou: &Pou, element: Element) -> String {
    match (element.child("reference"), element.child("inline")) {
        (Some(reference), _) => reference.attr("name").unwrap_or_default().trim().into(),
        (_, Some(inline)) => pou.text(inline).text.trim().into(),
        _ => String::new(),
    }
}

fn node(pou: &Pou, element: Element, shape: Shape) -> Node {
    let inner = |tag| element.child(tag).map(|it| pou.text(it).text.trim().to_owned());
    let attribute = |name| element.attr(name).map(|text| text.trim().to_owned());
    let text = match shape {
        Shape::Contact | Shape::Coil => inner("variable"),
        Shape::Variable => inner("expression"),
        Shape::Comment => inner("content"),
        Shape::Block(_) => attribute("typeName"),
        Shape::Label | Shape::Jump => attribute("label"),
        Shape::JumpToStep => attribute("targetName"),
        Shape::Transition => element.child("condition").map(|it| mention(pou, it)),
        _ => attribute("name"),
    };
    let pins = |each: Vec<_>| each.into_iter().map(pin).collect();
    Node {
        text: text.unwrap_or_default(),
        modifier: modifier(element, ""),
        position: element.child("position").map(|it| point(it, "x", "y")).unwrap_or_default(),
        size: point(element, "width", "height").map(f64::abs),
        inputs: pins(inputs(element)),
        outputs: pins(outputs(element)),
        shape,
        rung: 0,
    }
}

/// The element that has a pin's name and modifiers, and the one that has its place and wires.
type Written<'x> = (Element<'x>, Option<Element<'x>>);

fn block_pins<'x>(block: Element<'x>, list: &str, point: &str) -> Vec<Written<'x>> {
    let variables = block.all(list).chain(block.all("inOutVariables")).flat_map(Tree::elements);
    variables.map(|variable| (variable, variable.child(point))).collect()
}

fn inputs(element: Element<'_>) -> Vec<Written<'_>> {
    const POINT: &str = "connectionPointIn";
    match element.tag() {
        "block" => block_pins(element, "inputVariables", POINT),
        "inVariable" | "leftPowerRail" | "continuation" | "comment" | "label" => Vec::new(),
        "rightPowerRail" | "selectionConvergence" | "simultaneousConvergence" => {
            element.all(POINT).map(|point| (point, Some(point))).collect()
        }
        "transition" => {
            let wired = element.child("condition").and_then(|it| it.child(POINT));
            let wired = wired.map(|point| (point, Some(point)));
            [(element, element.child(POINT))].into_iter().chain(wired).collect()
        }
        _ => vec![(element, element.child(POINT))],
    }
}

fn outputs(element: Element<'_>) -> Vec<Written<'_>> {
    const POINT: &str = "connectionPointOut";
    match element.tag() {
        "block" => block_pins(element, "outputVariables", POINT),
        _ => element.all(POINT).map(|point| (point, Some(point))).collect(),
    }
}

fn pin((owner, place): Written) -> Pin {
    let inner = |tag| place.and_then(|place: Element| place.child(tag));
    Pin {
        name: owner.attr("formalParameter").unwrap_or_default().trim().into(),
        modifier: match owner.tag() {
            "variable" => modifier(owner, ""),
            _ => Modifier::default(),
        },
        offset: inner("relPosition").map(|it| point(it, "x", "y")).unwrap_or_default(),
        wires: Vec::new(),
        text: inner("expression").map(|it| it.content().into()).unwrap_or_default(),
    }
}

/// A box that is both read and written has two, whose attributes end in `In` and `Out`.
pub fn modifier(element: Element, ending: &str) -> Modifier {
    let either = |name: &str, [yes, no]: [&str; 2]| {
        let written = element.attr(&format!("{name}{ending}"))?.trim();
        (written == yes || written == no).then_some(written == yes)
    };
    Modifier {
        is_negated: flag(element, &format!("negated{ending}")),
        edge: either("edge", ["rising", "falling"]),
        latch: either("storage", ["set", "reset"]),
    }
}

fn point(element: Element, x: &str, y: &str) -> Point {
    [x, y].map(|name| {
        let number = element.attr(name).and_then(|text| text.trim().parse::<f64>().ok());
        number.filter(|it| it.is_finite()).unwrap_or(0.0).clamp(-MAX_COORDINATE, MAX_COORDINATE)
    })
}

/// A wire that does not name a block's output starts at the one where its route does.
fn wire(connection: Element, node: usize, from: &Node) -> Wire {
    let route: Vec<_> = connection.all("position").map(|it| point(it, "x", "y")).collect();
    let find = |test: &dyn Fn(&Pin) -> bool| from.outputs.iter().position(test);
    let starts_at = |pin: &Pin| {
        route.last() == Some(&[0, 1].map(|axis| from.position[axis] + pin.offset[axis]))
    };
    let name = connection.attr("formalParameter").map(str::trim).filter(|it| !it.is_empty());
    let pin = match (&from.shape, name) {
        (Shape::Block(_), Some(name)) => find(&|pin| pin.is(name)),
        (Shape::Block(_), None) => find(&starts_at)
            .or_else(|| find(&|pin| !pin.is("ENO")).filter(|_| route.is_empty()))
            .or((from.outputs.len() == 1).then_some(0)),
        _ => Some(0),
    };
    Wire { node, pin, route }
}
