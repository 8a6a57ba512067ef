//! Multiset expressions, taken apart so that `` 1000`x `` is a count and not a list of that length.

use std::fmt;

use super::ml::{Abort, Compiled, Machine, Term, Value};
use super::palette::Palette;
use crate::base::stack::with_stack;
use crate::net::{self, Colour, MAX_TOKENS, Multiset};

#[derive(Clone, Debug)]
pub enum Tokens {
    /// Evaluated beforehand.
    Known(Multiset),
    /// A variable of the place's own colour set, whose colour is at hand.
    Variable(usize),
    One(Term),
    /// The items of a list.
    Many(Term),
    Times(Term, Box<Tokens>),
    Sum(Vec<Tokens>),
    If(Term, Box<[Tokens; 2]>),
}

/// Why an expression gives no tokens for its place.
pub enum Trouble {
    Abort(Abort),
    /// The token, as it is written, and the colour set that lacks it.
    Foreign(String, String),
}

impl From<Abort> for Trouble {
    fn from(abort: Abort) -> Self {
        Self::Abort(abort)
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Abort(abort) => abort.fmt(f),
            Self::Foreign(value, set) => write!(f, "`{value}` is not in the colour set `{set}`"),
        }
    }
}

/// The values of a transition's variables, and a machine that evaluates terms with them.
#[derive(Default)]
pub struct Valuation {
    pub machine: Machine,
    /// The most slots that a term needs.
    pub slots: usize,
    pub values: Vec<Value>,
    pub colours: Vec<Colour>,
}

impl Valuation {
    pub fn evaluate(&mut self, term: &Term) -> Result<Value, Abort> {
        self.machine.run(term, self.slots, &self.values)
    }

    pub fn colour(&mut self, palette: &Palette, value: &Value) -> Result<Colour, Trouble> {
        let colour = palette.colour(value, &mut self.machine)?;
        colour.ok_or_else(|| Trouble::Foreign(palette.set.show(value), palette.set.name.clone()))
    }
}

impl Tokens {
    /// `is_own` tells whether a variable has the place's colour set.
    pub fn new(Compiled { term, is_list, .. }: &Compiled, is_own: &dyn Fn(usize) -> bool) -> Self {
        if *is_list { Self::of_list(term, is_own) } else { Self::of_token(term, is_own) }
    }

    fn of_token(term: &Term, is_own: &dyn Fn(usize) -> bool) -> Self {
        match term {
            Term::Captured(variable) if is_own(*variable) => Self::Variable(*variable),
            _ => Self::One(term.clone()),
        }
    }

    fn of_list(term: &Term, is_own: &dyn Fn(usize) -> bool) -> Self {
        let list = |term| with_stack(|| Self::of_list(term, is_own));
        if let Some([count, token]) = term.operands_of("`") {
            Self::Times(count.clone(), Box::new(Self::of_token(token, is_own)))
        } else if let Some([count, tokens]) = term.operands_of("**") {
            Self::Times(count.clone(), Box::new(list(tokens)))
        } else if let Some(operands) = term.operands_of("++") {
            Self::Sum(operands.iter().map(list).collect())
        } else if let Term::List(items) = term {
            Self::Sum(items.iter().map(|item| Self::of_token(item, is_own)).collect())
        } else if let Term::If(parts) = term {
            Self::If(parts[0].clone(), Box::new([list(&parts[1]), list(&parts[2])]))
        } else {
            Self::Many(term.clone())
        }
    }

    /// The operands of nested sums.
    pub fn into_summands(self, summands: &mut Vec<Self>) {
        match self {
            Self::Sum(operands) => operands.into_iter().for_each(|it| it.into_summands(summands)),
            other => summands.push(other),
        }
    }

    /// The number of tokens, if that is plainly the same under every binding.
    pub fn size(&self) -> Option<net::Tokens> {
        match self {
            Self::Known(tokens) => Some(tokens.total()),
            Self::Variable(_) | Self::One(_) => Some(1),
            Self::Times(Term::Constant(count), tokens) => {
                tokens.size()?.checked_mul(count.int().max(0) as u64)
            }
            Self::Sum(operands) => {
                operands.iter().try_fold(0, |sum, it| it.size()?.checked_add(sum))
            }
            Self::If(_, branches) => {
                branches[0].size().filter(|&size| branches[1].size() == Some(size))
            }
            Self::Many(_) | Self::Times(..) => None,
        }
    }

    /// Adds the variables that it uses to `found`, each once.
    pub fn collect_variables(&self, found: &mut Vec<usize>) {
        let (term, parts): (_, &[Self]) = match self {
            Self::Known(_) => return,
            Self::Variable(variable) => return Term::Captured(*variable).collect_captured(found),
            Self::One(term) | Self::Many(term) => (Some(term), &[]),
            Self::Times(count, tokens) => (Some(count), std::slice::from_ref(tokens)),
            Self::Sum(operands) => (None, operands),
            Self::If(condition, branches) => (Some(condition), &**branches),
        };
        term.into_iter().for_each(|term| term.collect_captured(found));
        parts.iter().for_each(|part| part.collect_variables(found));
    }

    /// The value of an expression without variables.
    pub fn constant(&self, palette: &Palette, slots: usize) -> Result<Multiset, Trouble> {
        let (mut valuation, mut tokens) = (Valuation { slots, ..Valuation::default() }, Vec::new());
        self.for_each(palette, &mut valuation, 1, &mut |colour, count| {
            tokens.push((colour, count))
        })?;
        let tokens: Multiset = tokens.into_iter().collect();
        if tokens.total() > MAX_TOKENS { Err(TOO_MANY.into()) } else { Ok(tokens) }
    }

    /// Visits the tokens of `factor` times the value. A colour may come more than once.
    pub fn for_each(
        &self,
        palette: &Palette,
        valuation: &mut Valuation,
        factor: net::Tokens,
        visit: &mut dyn FnMut(Colour, net::Tokens),
    ) -> Result<(), Trouble> {
        match self {
            Self::Known(tokens) => {
                tokens
                    .entries()
                    .iter()
                    .for_each(|&(colour, n)| visit(colour, n.saturating_mul(factor)));
            }
            Self::Variable(variable) => visit(valuation.colours[*variable], factor),
            Self::One(term) => {
                let value = valuation.evaluate(term)?;
                visit(valuation.colour(palette, &value)?, factor);
            }
            Self::Many(term) => {
                for item in valuation.evaluate(term)?.items() {
                    visit(valuation.colour(palette, item)?, factor);
                }
            }
            Self::Times(count, tokens) => {
                if let count @ 1.. = valuation.evaluate(count)?.int() {
                    tokens.for_each(
                        palette,
                        valuation,
                        factor.saturating_mul(count as u64),
                        visit,
                    )?;
                }
            }
            Self::Sum(operands) => {
                operands
                    .iter()
                    .try_for_each(|it| it.for_each(palette, valuation, factor, visit))?;
            }
            Self::If(condition, branches) => {
                let branch = &branches[usize::from(!valuation.evaluate(condition)?.is_true())];
                with_stack(|| branch.for_each(palette, valuation, factor, visit))?;
            }
        }
        Ok(())
    }
}

pub const TOO_MANY: Abort = Abort::Limit("the multiset exceeds the limit of 2^60 tokens");
