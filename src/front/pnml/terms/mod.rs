//! Reads terms and checks their types.
//!
//! Chains of one operator are flattened in a loop, so they may be of any length. All other nesting
//! is limited, because whoever evaluates a term later does so by recursion.

mod colours;
mod conditions;
mod multisets;
mod typing;

use hashbrown::{HashMap, HashSet};
use roxmltree::NodeId;

use super::declarations::Declarations;
use super::draft::Draft;
use crate::base::stack::with_stack;
use crate::base::xml::{Element, Pace, Result, Tree, quoted};
use crate::net::{Arithmetic, Bag, Comparison, Expr, Interval, Multiset, SortId, Sorts, Variable};

const MAX_TERM_DEPTH: usize = 500;
/// The most elements by which named operators and partition elements may lengthen the terms.
const MAX_EXPANSION: usize = 1 << 20;

/// A term with its type.
enum Value {
    Colour(Expr, SortId),
    Number(Expr),
    Bag(Bag, SortId),
}

/// The parameters of a named operator, each with the argument of the call being read.
type Call<'a> = Vec<(Element<'a>, Element<'a>)>;

pub struct Terms<'d, 'a> {
    declarations: Declarations<'d, 'a>,
    pace: &'d Pace<'a>,
    /// Those of the transition being read, in the order of their first use.
    variables: Vec<Variable>,
    intervals: Vec<Interval>,
    numbers: HashMap<NodeId, usize>,
    names: HashSet<String>,
    /// Each call was made from the body of the one before it.
    calls: Vec<Call<'a>>,
    /// Whether conditions were written for an enumeration that stands for `bool`.
    enumerated_bool: bool,
    depth: usize,
    expansion: usize,
}

impl<'d, 'a> Terms<'d, 'a> {
    pub fn new(declarations: Declarations<'d, 'a>, draft: &'d Draft<'a>) -> Self {
        Self {
            declarations,
            pace: &draft.pace,
            variables: Vec::new(),
            intervals: Vec::new(),
            numbers: HashMap::new(),
            names: HashSet::new(),
            calls: Vec::new(),
            enumerated_bool: draft.boolean_sort.is_some(),
            depth: 0,
            expansion: 0,
        }
    }

    pub fn sorts(&self) -> &Sorts {
        &self.declarations.sorts
    }

    pub fn into_sorts(self) -> Sorts {
        self.declarations.sorts
    }

    /// The variables met since the last call.
    pub fn take_variables(&mut self) -> Vec<Variable> {
        self.intervals.clear();
        self.numbers.clear();
        self.names.clear();
        std::mem::take(&mut self.variables)
    }

    pub fn marking(&mut self, term: Element<'a>, sort: SortId) -> Result<Multiset> {
        let bag = self.inscription(term, sort)?;
        if let Some(variable) = self.variables.first() {
            let name = quoted(&variable.name);
            return term.refuse(format!("an initial marking cannot use the variable {name}"));
        }
        let colours = bag.size(self.sorts(), &[]).high.min(self.sorts()[sort].size());
        self.pace.budget.reserve(colours.min(1 << 24) as usize * 2 * size_of::<(i64, u64)>())?;
        Ok(bag.value(self.sorts(), &[]))
    }

    pub fn inscription(&mut self, term: Element<'a>, sort: SortId) -> Result<Bag> {
        let bag = self.bag(term, sort)?;
        bag.validate(self.sorts(), &self.intervals).or_else(|cause| term.refuse(cause))?;
        Ok(bag)
    }

    pub fn guard(&mut self, term: Element<'a>) -> Result<Expr> {
        let guard = self.condition(term)?;
        guard.validate(self.sorts(), &self.intervals).or_else(|cause| term.refuse(cause))?;
        Ok(guard)
    }

    /// `expected` is the sort of the colour or multiset that the context asks for, if it is known.
    fn term(&mut self, term: Element<'a>, expected: Option<SortId>) -> Result<Value> {
        if self.depth == MAX_TERM_DEPTH {
            return term.refuse(format!(
                "the expression nests deeper than the limit of {MAX_TERM_DEPTH}, or uses itself"
            ));
        }
        self.visit(term)?;
        self.depth += 1;
        let value = with_stack(|| self.operation(term, expected));
        self.depth -= 1;
        value
    }

    fn operation(&mut self, term: Element<'a>, expected: Option<SortId>) -> Result<Value> {
        match term.tag() {
            "subterm" => {
                let [inner] = exactly(term)?;
                self.term(inner, expected)
            }
            "variable" => self.variable(term),
            "useroperator" => self.user_operator(term, expected),
            "dotconstant" | "booleanconstant" | "numberconstant" | "finiteintrangeconstant" => {
                self.literal(term)
            }
            "tuple" => self.tuple(term, expected),
            "successor" | "predecessor" => self.shift(term, expected),
            "partitionelementof" => self.element_of(term),
            "addition" => self.arithmetic(term, Arithmetic::Add),
            "subtraction" => self.arithmetic(term, Arithmetic::Subtract),
            "mult" => self.arithmetic(term, Arithmetic::Multiply),
            "div" => self.arithmetic(term, Arithmetic::Divide),
            "mod" => self.arithmetic(term, Arithmetic::Modulo),
            "and" | "or" => self.junction(term),
            "not" => self.negation(term),
            "imply" => self.implication(term),
            "equality" | "eq" => self.comparison(term, Comparison::Equal),
            "inequality" | "neq" => self.comparison(term, Comparison::Unequal),
            "lessthan" | "lt" | "ltp" => self.comparison(term, Comparison::Less),
            "lessthanorequal" | "leq" => self.comparison(term, Comparison::AtMost),
            "greaterthan" | "gt" | "gtp" => self.comparison(term, Comparison::Greater),
            "greaterthanorequal" | "geq" => self.comparison(term, Comparison::AtLeast),
            "numberof" | "scalarproduct" => self.scaled(term, expected),
            "add" => self.sum(term, expected),
            "subtract" => self.difference(term, expected),
            "all" | "empty" => self.whole_or_empty(term, expected),
            "contains" | "cardinality" | "cardinalityof" => self.multiset_query(term),
            tag => term.refuse(format!("<{tag}> is no expression of a symmetric net")),
        }
    }

    fn visit(&mut self, term: Element) -> Result<()> {
        self.pace.step()?;
        self.expand(term, usize::from(!self.calls.is_empty()))
    }

    fn expand(&mut self, at: Element, elements: usize) -> Result<()> {
        self.expansion += elements;
        if self.expansion > MAX_EXPANSION {
            return at.refuse("named expressions expand beyond the limit of 2^20 elements");
        }
        Ok(())
    }

    /// The operands of a chain of one operator, however it is bracketed, from left to right.
    fn chain(
        &mut self,
        term: Element<'a>,
        links: impl Fn(Element<'a>) -> bool,
    ) -> Result<Vec<Element<'a>>> {
        let mut found = Vec::new();
        let mut open: Vec<_> = term.elements().rev().collect();
        while let Some(next) = open.pop() {
            self.visit(next)?;
            if next.tag() == "subterm" && next.elements().next().is_none() {
                return wrong_arity(next, 1);
            } else if next.tag() == "subterm" || links(next) {
                open.extend(next.elements().rev());
            } else {
                found.push(next);
            }
        }
        Ok(found)
    }
}

/// The operands of a term, out of their `subterm`s.
fn operands(term: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    term.elements().map(|mut operand| {
        while operand.tag() == "subterm" {
            let mut inside = operand.elements();
            let (Some(only), None) = (inside.next(), inside.next()) else { break };
            operand = only;
        }
        operand
    })
}

fn operands_if<const N: usize>(term: Element<'_>) -> Option<[Element<'_>; N]> {
    let found: smallvec::SmallVec<[_; N]> = operands(term).collect();
    found.into_inner().ok()
}

fn exactly<const N: usize>(term: Element<'_>) -> Result<[Element<'_>; N]> {
    operands_if(term).map_or_else(|| wrong_arity(term, N), Ok)
}

fn wrong_arity<T>(term: Element, wanted: usize) -> Result<T> {
    let (tag, found) = (term.tag(), term.elements().count());
    let plural = if wanted == 1 { "" } else { "s" };
    term.refuse(format!("the expression <{tag}> takes {wanted} operand{plural}, not {found}"))
}
