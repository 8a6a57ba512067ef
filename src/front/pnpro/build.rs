//! The places, transitions and arcs of one net of a project.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::declarations::Scope;
use super::parser::{self, Node};
use super::terms::comparison;
use crate::base::budget::Budget;
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::front::pnml::Reading;
use crate::net::{
    Arc, ArcKind, Bag, Comparison, DOT, Expr, Net, Place, PlaceId, Position, Transition,
};

/// The editor's grid, in points.
const GRID: f64 = 16.0;
const GENERAL_DELAYS: &str = "the delays of general transitions are ignored, so markings and runs \
    may be found that those delays rule out";

struct Builder<'a> {
    scope: Scope<'a>,
    places: Vec<Place>,
    place_ids: HashMap<&'a str, PlaceId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Input,
    Output,
    Inhibitor,
}

/// An arc, and the name of its place.
type End<'a> = (Element<'a>, Kind, &'a str);

pub fn net<'a>(
    gspn: Element<'a>,
    settings: &'a [(String, String)],
    budget: &Budget,
) -> Result<Reading> {
    let nodes = || gspn.all("nodes").flat_map(Tree::elements);
    let tagged = |tag| nodes().filter(move |node| node.tag() == tag);
    let scope = Scope::new(nodes(), settings).or_else(|cause| gspn.refuse(cause))?;
    let mut builder = Builder { scope, places: Vec::new(), place_ids: HashMap::new() };
    for name in tagged("color-class").filter_map(|class| class.attr("name")) {
        // A colour can be named before anything names its class. Faults show where a class is used.
        budget.check()?;
        let _ = builder.scope.sort(name);
    }
    for place in tagged("place") {
        budget.check()?;
        builder.place(place)?;
    }
    let mut arcs = HashMap::new();
    for transition in tagged("transition") {
        let name = transition.required("name")?;
        if arcs.insert(name, Vec::new()).is_some() {
            return transition.refuse(format!("there are two transitions {}", quoted(name)));
        }
    }
    for arc in gspn.all("edges").flat_map(|edges| edges.all("arc")) {
        let (head, tail) = (arc.required("head")?, arc.required("tail")?);
        let (kind, place, transition) =
            match arc.attr("kind").or(arc.attr("type")).unwrap_or_default() {
                "INPUT" => (Kind::Input, tail, head),
                "OUTPUT" => (Kind::Output, head, tail),
                "INHIBITOR" => (Kind::Inhibitor, tail, head),
                other => {
                    return arc
                        .refuse(format!("an arc of the kind {} is not supported", quoted(other)));
                }
            };
        match arcs.get_mut(transition) {
            Some(list) => list.push((arc, kind, place)),
            None => {
                return arc.refuse(format!(
                    "the arc ends at {}, which is no transition",
                    quoted(transition)
                ));
            }
        }
    }
    let mut transitions = Vec::new();
    for transition in tagged("transition") {
        budget.check()?;
        transitions.push(builder.transition(transition, &arcs[transition.required("name")?])?);
    }
    let is_general = tagged("transition").any(|transition| transition.attr("type") == Some("GEN"));
    let (name, sorts) = (gspn.attr("name").unwrap_or("net").into(), builder.scope.sorts);
    let net = Net { name, sorts, places: builder.places, transitions, ..Net::default() };
    let warnings = Vec::from_iter(is_general.then(|| GENERAL_DELAYS.into()));
    Ok(Reading { net, editor: Some("GreatSPN"), warnings, ..Reading::default() })
}

/// The attribute's text, unless it is blank.
fn text<'a>(element: Element<'a>, attribute: &str) -> Option<&'a str> {
    element.attr(attribute).map(str::trim).filter(|text| !text.is_empty())
}

fn located<T>(element: Element, role: &str, text: &str, result: parser::Result<T>) -> Result<T> {
    let name = element.attr("name").map(|name| format!("{} {}, ", element.tag(), quoted(name)));
    result.or_else(|cause| {
        element.refuse(format!("{}{role} {}: {cause}", name.unwrap_or_default(), quoted(text)))
    })
}

fn position(node: Element) -> Option<Position> {
    let coordinate = |axis| node.attr(axis)?.parse().ok().filter(|it: &f64| it.abs() < 1e6);
    Some(Position { x: coordinate("x")? * GRID, y: coordinate("y")? * GRID })
}

impl<'a> Builder<'a> {
    fn place(&mut self, element: Element<'a>) -> Result<()> {
        let name = element.required("name")?;
        if self.place_ids.insert(name, self.places.len()).is_some() {
            return element.refuse(format!("there are two places {}", quoted(name)));
        } else if element.attr("type") == Some("CONTINUOUS") {
            return element.refuse(format!(
                "place {} is continuous, so the net has no markings to count",
                quoted(name)
            ));
        }
        let sort =
            text(element, "domain").map(|it| located(element, "domain", it, self.scope.sort(it)));
        let sort = sort.transpose()?.unwrap_or(DOT);
        let initial = text(element, "marking")
            .map(|it| located(element, "marking", it, self.scope.tokens(it, sort)));
        let (initial, position) = (initial.transpose()?.unwrap_or_default(), position(element));
        self.places.push(Place {
            id: name.into(),
            name: name.into(),
            sort,
            initial,
            position,
            capacity: None,
        });
        Ok(())
    }

    fn transition(&mut self, element: Element, ends: &[End]) -> Result<Transition> {
        let name = element.required("name")?;
        let priority = match element.attr("type").unwrap_or("EXP") {
            "EXP" | "GEN" => 0,
            "IMM" => {
                let written = text(element, "priority").unwrap_or("1");
                let priority = parser::expression(written).and_then(|node| self.scope.whole(&node));
                // Even the least urgent immediate transition comes before the timed ones.
                let priority = priority.and_then(|it| {
                    if it < 1 { Err("it must be 1 or more".into()) } else { Ok(it) }
                });
                located(element, "priority", written, priority)?
            }
            other => {
                return element.refuse(format!(
                    "transition {} is of the type {}, which is not supported",
                    quoted(name),
                    quoted(other)
                ));
            }
        };
        self.scope.variables = Some(Vec::new());
        let mut arcs = ends.iter().map(|end| self.arc(name, end)).collect::<Result<Vec<_>>>()?;
        let guard = text(element, "guard")
            .map(|it| located(element, "guard", it, self.guard(it, &mut arcs)));
        let (guard, variables) = (
            guard.transpose()?.unwrap_or_default(),
            self.scope.variables.take().unwrap_or_default(),
        );
        Ok(Transition {
            id: name.into(),
            name: name.into(),
            variables,
            guard,
            arcs,
            priority,
            position: position(element),
        })
    }

    fn arc(&mut self, transition: &str, &(element, kind, name): &End) -> Result<Arc> {
        let Some(&place) = self.place_ids.get(name) else {
            return element.refuse(format!("the arc ends at {}, which is no place", quoted(name)));
        };
        let written = text(element, "mult").or(text(element, "multiplicity")).unwrap_or("1");
        if kind == Kind::Input && written.strip_prefix('#') == Some(name) {
            return Ok(Arc { place, kind: ArcKind::Reset });
        }
        let role = format!("arc between {} and {},", quoted(name), quoted(transition));
        let bag = located(
            element,
            &role,
            written,
            self.scope.inscription(written, self.places[place].sort),
        )?;
        let kind = match kind {
            Kind::Input => ArcKind::Input(bag),
            Kind::Output => ArcKind::Output(bag),
            Kind::Inhibitor => ArcKind::Inhibitor(bag),
        };
        Ok(Arc { place, kind })
    }

    /// A conjunct that bounds the tokens of a plain place becomes a test or an inhibitor arc.
    fn guard(&mut self, written: &str, arcs: &mut Vec<Arc>) -> parser::Result<Expr> {
        let whole = parser::expression(written)?;
        let conjuncts = match &whole {
            Node::Chain(first, rest) if rest[0].0 == "&&" => {
                [&**first].into_iter().chain(rest.iter().map(|it| &it.1)).collect()
            }
            _ => vec![&whole],
        };
        let (mut conditions, mut least) = (Vec::new(), BTreeMap::new());
        for conjunct in conjuncts {
            let Some((place, comparison, bound)) = self.bound_on_tokens(conjunct) else {
                conditions.push(self.scope.condition(conjunct)?);
                continue;
            };
            let (low, above) = match (comparison, self.scope.whole(bound)?) {
                (Comparison::Equal, bound) => (bound, Some(bound + 1)),
                (Comparison::Less, bound) => (0, Some(bound)),
                (Comparison::AtMost, bound) => (0, Some(bound + 1)),
                (Comparison::AtLeast, bound) => (bound, None),
                (Comparison::Greater, bound) | (Comparison::Unequal, bound @ 0) => {
                    (bound + 1, None)
                }
                (Comparison::Unequal, _) => {
                    return Err("`!=` can compare the tokens of a place with 0 only".into());
                }
            };
            least
                .entry(place)
                .and_modify(|known: &mut i64| *known = low.max(*known))
                .or_insert(low);
            match above {
                Some(above @ 1..) => {
                    arcs.push(Arc { place, kind: ArcKind::Inhibitor(Bag::dots(above as u64)) })
                }
                Some(_) => conditions.push(Expr::Not(Box::new(Expr::TRUE))),
                None => {}
            }
        }
        let tests = least.into_iter().filter(|entry| entry.1 > 0);
        arcs.extend(
            tests.map(|(place, low)| Arc { place, kind: ArcKind::Test(Bag::dots(low as u64)) }),
        );
        let guard = match conditions.len() {
            0 => Expr::TRUE,
            1 => conditions.swap_remove(0),
            _ => Expr::And(conditions),
        };
        guard.validate(&self.scope.sorts, &self.scope.intervals())?;
        Ok(guard)
    }

    fn bound_on_tokens<'n>(
        &self,
        conjunct: &'n Node<'n>,
    ) -> Option<(PlaceId, Comparison, &'n Node<'n>)> {
        let Node::Chain(left, rest) = conjunct else { return None };
        let (name, comparison, bound) = match (&**left, &rest[..]) {
            (Node::Tokens(name), [(operator, bound)]) => (name, comparison(operator)?, bound),
            (bound, [(operator, Node::Tokens(name))]) => {
                (name, comparison(operator)?.mirrored(), bound)
            }
            _ => return None,
        };
        let place =
            self.place_ids.get(name).copied().filter(|&place| self.places[place].sort == DOT)?;
        Some((place, comparison, bound))
    }
}
