//! Terms for one colour or number, variables and named operators among them.

use super::{Terms, Value, exactly, operands, wrong_arity};
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::front::pnml::declarations::Operator;
use crate::front::pnml::labels;
use crate::net::{Arithmetic, BOOL, Bag, DOT, Expr, Interval, SortId, SortKind, Variable};

impl<'a> Terms<'_, 'a> {
    pub(super) fn literal(&mut self, term: Element<'a>) -> Result<Value> {
        let constant = |sort, colour| Ok(Value::Colour(Expr::Colour(sort, colour), sort));
        if term.tag() == "dotconstant" {
            return constant(DOT, 0);
        }
        if term.tag() == "booleanconstant" {
            return constant(BOOL, labels::boolean(term)?.into());
        }
        let text = term.required("value")?;
        let number = Value::Number(Expr::Number(labels::integer(term, "constant", text)?));
        if term.tag() == "numberconstant" || term.elements().next().is_none() {
            return Ok(number);
        }
        let sort = self.declarations.sort_within(term)?;
        Ok(Value::Colour(self.fit_colour(term, number, sort)?, sort))
    }

    pub(super) fn variable(&mut self, term: Element<'a>) -> Result<Value> {
        let id = term.required("refvariable")?;
        let mut parameters = self.calls.last().into_iter().flatten();
        if let Some(&(parameter, argument)) = parameters.find(|p| p.0.attr("id") == Some(id)) {
            return self.argument(parameter, argument);
        }
        let declaration = self.declarations.variable(term, id)?;
        let sort = self.declarations.sort(declaration)?;
        let number = *self.numbers.entry(declaration.id()).or_insert(self.variables.len());
        if number == self.variables.len() {
            let given = declaration.attr("name").filter(|name| !name.is_empty());
            let mut name =
                given.filter(|&name| !self.names.contains(name)).unwrap_or(id).to_owned();
            while !self.names.insert(name.clone()) {
                name.push('\'');
            }
            self.variables.push(Variable { name, sort });
            self.intervals.push(Interval::of(&self.sorts()[sort]));
        }
        Ok(Value::Colour(Expr::Variable(number), sort))
    }

    /// Reads an argument where its parameter is used, with the names of the caller.
    fn argument(&mut self, parameter: Element<'a>, argument: Element<'a>) -> Result<Value> {
        let call = self.calls.pop();
        self.expand(argument, argument.descendants().len())?;
        let value = match parameter.elements().next().map(|sort| (sort, sort.tag())) {
            Some((_, "integer" | "natural" | "positive")) => Value::Number(self.number(argument)?),
            Some((multiset, "multisetsort")) => {
                let sort = self.declarations.sort_within(multiset)?;
                Value::Bag(self.bag(argument, sort)?, sort)
            }
            _ => {
                let sort = self.declarations.sort(parameter)?;
                Value::Colour(self.colour(argument, sort)?, sort)
            }
        };
        self.calls.extend(call);
        Ok(value)
    }

    pub(super) fn user_operator(
        &mut self,
        term: Element<'a>,
        expected: Option<SortId>,
    ) -> Result<Value> {
        let operator = match self.declarations.operator(term, expected)? {
            Operator::Constant(sort, colour) => {
                let [] = exactly(term)?;
                return Ok(Value::Colour(Expr::Colour(sort, colour), sort));
            }
            Operator::Named(operator) => operator,
        };
        let parameters: Vec<_> = operator.all("parameter").flat_map(Tree::elements).collect();
        if parameters.len() != term.elements().count() {
            return wrong_arity(term, parameters.len());
        }
        let Some(definition) = operator.child("def") else {
            return operator.refuse("the operator has no definition");
        };
        labels::refuse_loose_text(definition)?;
        let [body] = exactly(definition)?;
        self.calls.push(parameters.into_iter().zip(operands(term)).collect());
        let value = self.term(body, expected)?;
        self.calls.pop();
        Ok(value)
    }

    /// A tuple with a multiset among its components is the multiset of all their combinations.
    pub(super) fn tuple(&mut self, term: Element<'a>, expected: Option<SortId>) -> Result<Value> {
        let components: Vec<_> = operands(term).collect();
        match components[..] {
            [] => return Ok(Value::Colour(Expr::Colour(DOT, 0), DOT)),
            [only] => return self.term(only, expected),
            _ => {}
        }
        let expected = expected.filter(|&sort| self.sorts().parts(sort).len() == components.len());
        let (mut bags, mut parts, mut single) = (Vec::new(), Vec::new(), true);
        for (at, &component) in components.iter().enumerate() {
            let part = expected.map(|sort| self.sorts().parts(sort)[at]);
            let (bag, part) = self.any_bag(component, part)?;
            single &= matches!(bag, Bag::One(_));
            bags.push(bag);
            parts.push(part);
        }
        let sort = expected.map_or_else(|| self.declarations.product(term, parts), Ok)?;
        if !single {
            return Ok(Value::Bag(Bag::Product(sort, bags), sort));
        }
        let colour = |bag| if let Bag::One(colour) = bag { Some(colour) } else { None };
        Ok(Value::Colour(Expr::Tuple(sort, bags.into_iter().filter_map(colour).collect()), sort))
    }

    pub(super) fn shift(&mut self, term: Element<'a>, expected: Option<SortId>) -> Result<Value> {
        let (mut operand, mut steps) = (term, 0_i128);
        while let tag @ ("successor" | "predecessor") = operand.tag() {
            self.visit(operand)?;
            // Our own files give a long shift as a count.
            let count = operand.attr("steps").map(|n| labels::integer(operand, "shift", n));
            let count = i128::from(count.transpose()?.unwrap_or(1));
            steps += if tag == "successor" { count } else { -count };
            [operand] = exactly(operand)?;
        }
        let (colour, sort) = match self.term(operand, expected)? {
            Value::Colour(colour, sort) if self.is_ordered(sort) => (colour, sort),
            other => return self.mismatch(operand, "a colour of an ordered sort", &other),
        };
        let shifted = match (colour, (steps % i128::from(self.sorts()[sort].size())) as i64) {
            (colour, 0) => colour,
            (Expr::Colour(_, c), steps) => Expr::Colour(sort, self.sorts()[sort].shift(c, steps)),
            (colour, _) if sort == BOOL => Expr::Not(Box::new(colour)),
            (colour, steps) => Expr::Shift(sort, steps, Box::new(colour)),
        };
        Ok(Value::Colour(shifted, sort))
    }

    pub(super) fn element_of(&mut self, term: Element<'a>) -> Result<Value> {
        let id = term.required("refpartition")?;
        let partition = self.declarations.named_sort(term, id)?;
        let SortKind::Partition { of, .. } = self.sorts()[partition].kind else {
            return term.refuse(format!("the sort {} is no partition", quoted(id)));
        };
        let [operand] = exactly(term)?;
        let colour = Box::new(self.colour(operand, of)?);
        Ok(Value::Colour(Expr::ElementOf(partition, colour), partition))
    }

    pub(super) fn arithmetic(&mut self, term: Element<'a>, operator: Arithmetic) -> Result<Value> {
        let terms = match operator {
            Arithmetic::Add | Arithmetic::Multiply => operands(term).collect(),
            _ => exactly::<2>(term)?.to_vec(),
        };
        let numbers: Result<Vec<_>> = terms.into_iter().map(|term| self.number(term)).collect();
        balanced(operator, numbers?).map_or_else(|| wrong_arity(term, 2), |n| Ok(Value::Number(n)))
    }
}

/// Joins the numbers in their order, by a tree of the least depth.
fn balanced(operator: Arithmetic, mut numbers: Vec<Expr>) -> Option<Expr> {
    if numbers.len() < 2 {
        return numbers.pop();
    }
    let right = balanced(operator, numbers.split_off(numbers.len().div_ceil(2)))?;
    Some(Expr::Arithmetic(operator, Box::new(balanced(operator, numbers)?), Box::new(right)))
}
