//! The Model Checking Contest's XML for reachability and CTL formulas, and for upper bounds.

use std::fmt::Display;
use std::sync::Arc;

use roxmltree::Node;

use super::clause::{Clause, MAX_DEPTH, Operator, too_deep};
use super::entry::Entry;
use super::formula::{Formula, Paths, Property, Quantity};
use super::names::Names;
use super::relation::{Relation, Term, Terms};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::stack::with_stack;
use crate::base::xml;
use crate::net::{Comparison, Net};

/// Asks for the greatest value of a sum.
#[derive(Clone, Debug)]
pub struct Bound {
    pub name: String,
    pub sum: Vec<Quantity>,
}

pub fn parse_contest_formulas(net: &Net, source: &Source) -> Result<Vec<Entry>> {
    read_all(net, source, |reader, name, node| {
        let clause = reader.formula(node, 1)?;
        let property = Property::new(name, clause.expand(&net.sorts, None));
        Ok(Entry { property, clause, text: None })
    })
}

pub fn parse_contest_bounds(net: &Net, source: &Source) -> Result<Vec<Bound>> {
    read_all(net, source, |reader, name, node| {
        reader.require(node, "place-bound")?;
        Ok(Bound { name, sum: reader.places(node)? })
    })
}

/// Gives `question` the id of each property and the element inside its `<formula>`.
fn read_all<T>(
    net: &Net,
    source: &Source,
    question: impl Fn(&Reader, String, Node) -> Result<T>,
) -> Result<Vec<T>> {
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
    reader.some_operands(root)?.into_iter().map(read_one).collect()
}

struct Reader<'a> {
    net: &'a Net,
    source: &'a Source,
    names: Names<'a>,
}

impl<'a> Reader<'a> {
    fn formula(&self, node: Node, depth: usize) -> Result<Arc<Clause>> {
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
            "all-paths" => self.temporal(node, Paths::All)?,
            "exists-path" => self.temporal(node, Paths::Some)?,
            "next" | "finally" | "globally" | "until" => return Err(self.not_ctl(node)),
            "place-bound" => {
                return Err(self.error(node, "a bound is not true or false; ask `mcc UpperBounds`"));
            }
            _ => (Operator::Relation(Box::new(self.relation(node, depth)?)), Vec::new()),
        };
        let operands =
            operands.into_iter().map(|node| with_stack(|| self.formula(node, depth + 1)));
        Clause::new(&self.net.sorts, operator, operands.collect::<Result<_>>()?, node.range())
            .map_err(|cause| self.error(node, cause))
    }

    fn temporal<'d, 't>(
        &self,
        quantifier: Node<'d, 't>,
        paths: Paths,
    ) -> Result<(Operator, Vec<Node<'d, 't>>)> {
        let [node] = self.operands(quantifier)?;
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
            _ => return Err(self.not_ctl(node)),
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

    fn not_ctl(&self, node: Node) -> Error {
        let message = "this is not CTL, where each of <next>, <finally>, <globally> and <until> \
                       stands directly inside <all-paths> or <exists-path>; LTL is not supported";
        self.error(node, message)
    }

    fn unexpected(&self, node: Node, expected: &str) -> Error {
        self.error(node, format!("expected {expected}, found <{}>", tag(node)))
    }

    fn error(&self, node: Node, message: impl Display) -> Error {
        let skipped = self.source.text.len() - node.document().input_text().len();
        self.source.error_at(skipped + node.range().start, message)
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
