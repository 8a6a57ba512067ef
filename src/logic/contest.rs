//! The Model Checking Contest's XML for reachability, CTL and LTL formulas, and for upper bounds.
//!
//! A property that is refused costs only itself, unless no other is left.

use std::fmt::Display;
use std::sync::Arc;

use roxmltree::Node;

use super::clause::{Clause, MAX_DEPTH, Operator, too_deep};
use super::entry::{Entries, Entry};
use super::formula::{Formula, Logic, Paths, Property, Quantity};
use super::names::Names;
use super::relation::{Relation, Term, Terms};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::stack::with_stack;
use crate::base::xml;
use crate::net::{Comparison, Net};

/// A file with more faulty properties than this is refused whole.
const MAX_REFUSED: usize = 100;

/// Asks for the greatest value of a sum.
#[derive(Clone, Debug)]
pub struct Bound {
    pub name: String,
    pub sum: Vec<Quantity>,
}

pub fn parse_contest_formulas(net: &Net, source: &Source) -> Result<Entries> {
    let file = source.name.rsplit(['/', '\\']).next().unwrap_or_default();
    let (entries, refused) = read_all(net, source, |reader, name, node| {
        let logic = logic_of(node, [file, &name]);
        let top = match logic {
            Logic::Ltl if tag(node) == "all-paths" => reader.operands::<1>(node)?[0],
            _ => node,
        };
        let clause = reader.formula(top, logic, 1)?;
        let property = Property { logic, ..Property::new(name, clause.expand(&net.sorts, None)) };
        Ok(Entry { property, clause, fairness: Arc::default(), text: None })
    })?;
    Ok(Entries { entries, warnings: Vec::new(), refused })
}

/// The bounds, and why any others were refused.
pub fn parse_contest_bounds(net: &Net, source: &Source) -> Result<(Vec<Bound>, Vec<Error>)> {
    read_all(net, source, |reader, name, node| {
        reader.require(node, "place-bound")?;
        Ok(Bound { name, sum: reader.places(node)? })
    })
}

/// `A X p` belongs to both logics, which differ at a deadlock. So where the shape of a formula
/// leaves the choice, the examination in the names of its file and its property decides.
fn logic_of(formula: Node, names: [&str; 2]) -> Logic {
    let is_quantifier = |node: Node| matches!(tag(node), "all-paths" | "exists-path");
    let is_unquantified = |node: Node| {
        matches!(tag(node), "next" | "finally" | "globally" | "until")
            && !node.parent().is_some_and(is_quantifier)
    };
    let is_named = |name: &&str| name.contains("LTLCardinality") || name.contains("LTLFireability");
    let fits = tag(formula) == "all-paths" && !formula.descendants().skip(1).any(is_quantifier);
    match names.iter().any(is_named) {
        true if fits => Logic::Ltl,
        _ if fits && formula.descendants().any(is_unquantified) => Logic::Ltl,
        _ => Logic::Ctl,
    }
}

/// Gives `question` the id of each property and the element inside its `<formula>`.
fn read_all<T>(
    net: &Net,
    source: &Source,
    question: impl Fn(&Reader, String, Node) -> Result<T>,
) -> Result<(Vec<T>, Vec<Error>)> {
    let document = xml::parse(source, &Budget::unlimited())?;
    let reader = Reader { net, source, names: Names::new(net) };
    let root = document.root_element();
    reader.require(root, "property-set")?;
    let read_one = |property| {
        reader.require(property, "property")?;
        let id = reader.child(property, "id")?;
        let name = reader.text(id)?;
        let [formula] = reader.operands(reader.child(property, "formula")?)?;
        question(&reader, name, formula)
    };
    let (mut read, mut refused) = (Vec::new(), Vec::new());
    for property in reader.some_operands(root)? {
        match read_one(property) {
            Ok(question) => read.push(question),
            // Each message takes a pass over the file to find its line.
            Err(error) if refused.len() == MAX_REFUSED => return Err(error),
            Err(error) => refused.push(error),
        }
    }
    if read.is_empty() { Err(refused.swap_remove(0)) } else { Ok((read, refused)) }
}

struct Reader<'a> {
    net: &'a Net,
    source: &'a Source,
    names: Names<'a>,
}

impl<'a> Reader<'a> {
    fn formula(&self, node: Node, logic: Logic, depth: usize) -> Result<Arc<Clause>> {
        if depth > MAX_DEPTH {
            return Err(self.error(node, too_deep()));
        }
        let atom = |formula: Formula| (Operator::Atom(formula.into()), Vec::new());
        let leaf = |formula| self.operands(node).map(|[]| atom(formula));
        let (operator, operands) = match tag(node) {
            "true" => leaf(Formula::Constant(true))?,
            "false" => leaf(Formula::Constant(false))?,
            "deadlock" => leaf(Formula::Deadlock)?,
            "is-fireable" => {
                atom(Formula::Enabled(self.named(node, "transition", Names::transition)?))
            }
            "negation" => (Operator::Not, self.operands::<1>(node)?.into()),
            "conjunction" => (Operator::And, self.some_operands(node)?),
            "disjunction" => (Operator::Or, self.some_operands(node)?),
            "implication" => (Operator::Implies, self.operands::<2>(node)?.into()),
            "equivalence" => (Operator::Equivalent, self.operands::<2>(node)?.into()),
            "all-paths" => self.temporal(self.operands::<1>(node)?[0], Paths::All)?,
            "exists-path" => self.temporal(self.operands::<1>(node)?[0], Paths::Some)?,
            "next" | "finally" | "globally" | "until" => match logic {
                Logic::Ltl => self.temporal(node, Paths::This)?,
                Logic::Ctl => return Err(self.neither_logic(node)),
            },
            "place-bound" => {
                return Err(self.error(node, "a bound is not true or false; ask `mcc UpperBounds`"));
            }
            _ => (Operator::Relation(Box::new(self.relation(node, depth)?)), Vec::new()),
        };
        let operands =
            operands.into_iter().map(|node| with_stack(|| self.formula(node, logic, depth + 1)));
        Clause::new(&self.net.sorts, operator, operands.collect::<Result<_>>()?, node.range())
            .map_err(|cause| self.error(node, cause))
    }

    fn temporal<'d, 't>(
        &self,
        node: Node<'d, 't>,
        paths: Paths,
    ) -> Result<(Operator, Vec<Node<'d, 't>>)> {
        let operator = match tag(node) {
            "next" => Operator::Next(paths),
            "finally" => Operator::Finally(paths),
            "globally" => Operator::Globally(paths),
            "until" => {
                self.operands::<2>(node)?;
                let [before] = self.operands(self.child(node, "before")?)?;
                let [reach] = self.operands(self.child(node, "reach")?)?;
                return Ok((Operator::Until(paths), vec![before, reach]));
            }
            _ => return Err(self.neither_logic(node)),
        };
        Ok((operator, self.operands::<1>(node)?.into()))
    }

    fn relation(&self, node: Node, depth: usize) -> Result<Relation> {
        let comparison = match tag(node) {
            "integer-le" => Comparison::AtMost,
            "integer-lt" => Comparison::Less,
            "integer-ge" => Comparison::AtLeast,
            "integer-gt" => Comparison::Greater,
            "integer-eq" => Comparison::Equal,
            "integer-ne" => Comparison::Unequal,
            _ => return Err(self.unexpected(node, "a formula")),
        };
        let mut terms = Vec::new();
        self.add_difference(node, 1, depth, &mut terms)?;
        Relation::new(terms, comparison).map_err(|cause| self.error(node, cause))
    }

    fn add_difference(&self, node: Node, sign: i64, depth: usize, terms: &mut Terms) -> Result<()> {
        let [left, right] = self.operands(node)?;
        self.add_number(left, sign, depth + 1, terms)?;
        self.add_number(right, -sign, depth + 1, terms)
    }

    fn add_number(&self, node: Node, sign: i64, depth: usize, terms: &mut Terms) -> Result<()> {
        with_stack(|| match tag(node) {
            _ if depth > MAX_DEPTH => Err(self.error(node, too_deep())),
            "integer-constant" => {
                let text = self.text(node)?;
                let number = text.parse().map_err(|_| {
                    self.error(node, format!("expected a whole number below 2^63, found `{text}`"))
                })?;
                terms.push((sign, Term::number(number)));
                Ok(())
            }
            "tokens-count" => {
                terms.extend(self.places(node)?.into_iter().map(|all| (sign, Term::Fixed(all))));
                Ok(())
            }
            "integer-sum" => (self.some_operands(node)?.into_iter())
                .try_for_each(|summand| self.add_number(summand, sign, depth + 1, terms)),
            "integer-difference" => self.add_difference(node, sign, depth, terms),
            _ => Err(self.unexpected(node, "a number")),
        })
    }

    fn places(&self, node: Node) -> Result<Vec<Quantity>> {
        Ok(self.named(node, "place", Names::place)?.into_iter().map(Quantity::Tokens).collect())
    }

    fn require(&self, node: Node, name: &str) -> Result<()> {
        if tag(node) == name { Ok(()) } else { Err(self.unexpected(node, &format!("<{name}>"))) }
    }

    /// The one child of this name.
    fn child<'d, 't>(&self, node: Node<'d, 't>, name: &str) -> Result<Node<'d, 't>> {
        let mut children = node.children().filter(|&child| tag(child) == name);
        (children.next().filter(|_| children.next().is_none()))
            .ok_or_else(|| self.error(node, format!("<{}> needs exactly one <{name}>", tag(node))))
    }

    fn operands<'d, 't, const N: usize>(&self, node: Node<'d, 't>) -> Result<[Node<'d, 't>; N]> {
        elements(node).try_into().map_err(|found: Vec<_>| {
            let message = format!("<{}> holds {} elements, and needs {N}", tag(node), found.len());
            self.error(node, message)
        })
    }

    fn some_operands<'d, 't>(&self, node: Node<'d, 't>) -> Result<Vec<Node<'d, 't>>> {
        Some(elements(node)).filter(|all| !all.is_empty()).ok_or_else(|| self.empty(node))
    }

    /// Comments may interrupt it.
    fn text(&self, node: Node) -> Result<String> {
        self.operands::<0>(node)?;
        let text: String = node.children().filter(Node::is_text).filter_map(|n| n.text()).collect();
        Some(text.trim().to_owned()).filter(|text| !text.is_empty()).ok_or_else(|| self.empty(node))
    }

    fn empty(&self, node: Node) -> Error {
        self.error(node, format!("<{}> is empty", tag(node)))
    }

    fn neither_logic(&self, node: Node) -> Error {
        let message = "this is neither CTL, where each of <next>, <finally>, <globally> and <until> \
                       stands directly inside <all-paths> or <exists-path>, nor LTL, which has one \
                       <all-paths> around it all";
        self.error(node, message)
    }

    fn unexpected(&self, node: Node, expected: &str) -> Error {
        self.error(node, format!("expected {expected}, found <{}>", tag(node)))
    }

    fn error(&self, node: Node, message: impl Display) -> Error {
        let skipped = self.source.text.len() - node.document().input_text().len();
        let property = node.ancestors().find(|&around| tag(around) == "property");
        let id = property.and_then(|it| it.children().find(|&child| tag(child) == "id")?.text());
        let owner = id.map_or(String::new(), |id| format!("property {}: ", xml::quoted(id.trim())));
        self.source.error_at(skipped + node.range().start, format!("{owner}{message}"))
    }

    /// What the children of this kind name.
    fn named(
        &self,
        node: Node,
        kind: &str,
        find: fn(&Names<'a>, &str) -> Result<usize, String>,
    ) -> Result<Vec<usize>> {
        let one = |child| {
            self.require(child, kind)?;
            find(&self.names, &self.text(child)?).map_err(|cause| self.error(child, cause))
        };
        self.some_operands(node)?.into_iter().map(one).collect()
    }
}

fn tag<'d>(node: Node<'d, '_>) -> &'d str {
    node.tag_name().name()
}

fn elements<'d, 't>(node: Node<'d, 't>) -> Vec<Node<'d, 't>> {
    node.children().filter(Node::is_element).collect()
}
