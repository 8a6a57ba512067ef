//! One transition with its guard MDD, narrowed to the colours that its input places may hold.

use super::guard::{Guard, GuardForest, NO_BINDING};
use super::pieces::{Action, Piece, variable_order};
use super::ties::Ties;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{Bag, Colour, Comparison, Expr, Interval, Net, Sort, Sorts, Transition};

/// The colours that a place may hold.
pub enum Held {
    /// Sorted.
    Listed(Vec<Colour>),
    /// Only for a place of one token, which must then be written in digits.
    Between(Interval),
}

impl Held {
    pub fn listed(&self) -> &[Colour] {
        if let Self::Listed(colours) = self { colours } else { &[] }
    }

    pub fn is_all(&self, sort: &Sort) -> bool {
        match self {
            Self::Listed(colours) => colours.len() as i64 == sort.size(),
            Self::Between(interval) => *interval == Interval::of(sort),
        }
    }

    pub fn hull(&self) -> Interval {
        match self {
            Self::Listed(colours) => Interval { low: colours[0], high: colours[colours.len() - 1] },
            Self::Between(interval) => *interval,
        }
    }
}

/// One transition, ready to be encoded.
pub struct Rule<'a> {
    pub pieces: Vec<Piece<'a>>,
    /// `None` without variables.
    pub forest: Option<Box<GuardForest>>,
    /// Their truth variables and then their variables are the top of the forest.
    pub ties: Option<Box<Ties>>,
    /// The guard alone.
    condition: Guard,
    /// The guard and the colours of the input places.
    pub guard: Guard,
}

impl<'a> Rule<'a> {
    pub fn new(
        meter: &mut Meter,
        sorts: &Sorts,
        transition: &Transition,
        pieces: Vec<Piece<'a>>,
        tied: Option<(Ties, Expr)>,
    ) -> Result<Self, Stop> {
        meter.spend(pieces.len())?;
        if transition.variables.is_empty() {
            let condition = transition.guard.holds(sorts, &[]).into();
            return Ok(Self { pieces, forest: None, ties: None, condition, guard: NO_BINDING });
        }
        let mut order = variable_order(transition, &pieces);
        let mut intervals = Interval::of_variables(sorts, &transition.variables);
        let (ties, guard) = tied.unzip();
        let guard = guard.as_ref().unwrap_or(&transition.guard);
        if let Some(ties) = &ties {
            let truths = intervals.len()..intervals.len() + ties.comparisons.len();
            intervals.resize(truths.end, Interval { low: 0, high: 1 });
            order.retain(|&variable| ties.number_of(variable).is_none());
            order.splice(..0, truths.chain(ties.variables.iter().copied()));
        }
        // Conjuncts of one variable trim its interval first: `x < 10` spares `y = succ(x)` the rest.
        let mut unary = GuardForest::new(order.clone(), intervals.clone());
        for conjunct in guard.conjuncts() {
            if let [variable] = conjunct.variables()[..]
                && variable < transition.variables.len()
            {
                let guard = unary.condition(meter, sorts, conjunct, true)?;
                if let Some(hull) = unary.hull(guard, variable) {
                    let interval = &mut intervals[variable];
                    interval.low = hull.low.clamp(interval.low, interval.high);
                    interval.high = hull.high.clamp(interval.low, interval.high);
                }
            }
        }
        let mut forest = Box::new(GuardForest::new(order, intervals));
        let condition = forest.condition(meter, sorts, guard, true)?;
        Ok(Self {
            pieces,
            forest: Some(forest),
            ties: ties.map(Box::new),
            condition,
            guard: NO_BINDING,
        })
    }

    pub fn variable_count(&self) -> usize {
        self.forest.as_ref().map_or(0, |forest| forest.order().len())
    }

    pub fn for_each_binding(
        &self,
        visit: &mut dyn FnMut(&[Colour]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let depths: Vec<_> = (0..self.variable_count()).collect();
        match &self.forest {
            Some(forest) => {
                forest.for_each_binding(self.guard, &depths, &mut vec![0; depths.len()], visit)
            }
            None if self.guard == NO_BINDING => Ok(()),
            None => visit(&[]),
        }
    }

    pub fn narrow(&mut self, meter: &mut Meter, net: &Net, colours: &[Held]) -> Result<(), Stop> {
        self.guard = self.condition;
        let needs = self.pieces.iter().filter(|p| matches!(p.action, Action::Take | Action::Test));
        for (piece, &(_, bag)) in needs.flat_map(|p| p.terms.iter().map(move |term| (p, term))) {
            let held = &colours[piece.place];
            if self.guard == NO_BINDING || held.is_all(&net.sorts[net.places[piece.place].sort]) {
                continue;
            }
            meter.spend(1)?;
            let Held::Listed(held) = held else {
                if let (Bag::One(term), Some(forest)) = (bag, &mut self.forest) {
                    let Interval { low, high } = held.hull();
                    let bounds = [(Comparison::AtLeast, low), (Comparison::AtMost, high)];
                    let within = bounds
                        .map(|(how, bound)| Expr::compare(how, term.clone(), Expr::Number(bound)));
                    let within =
                        forest.condition(meter, &net.sorts, &Expr::And(within.into()), true)?;
                    self.guard = forest.and(meter, self.guard, within)?;
                }
                continue;
            };
            match (bag.variables(), bag, &mut self.forest) {
                (variables, ..) if variables.is_empty() => {
                    bag.for_each_token(&net.sorts, &[], 1, &mut |colour, _| {
                        self.guard *= Guard::from(held.binary_search(&colour).is_ok());
                    });
                }
                (variables, Bag::One(term), Some(forest)) => {
                    meter.spend(held.len())?;
                    if let Some(table) = table(forest, &net.sorts, term, &variables, held) {
                        self.guard = forest.and(meter, self.guard, table)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The least and the greatest colour that a piece can give to a place of one token.
    pub fn given_interval(
        &mut self,
        meter: &mut Meter,
        net: &Net,
        piece: usize,
    ) -> Result<Interval, Stop> {
        let mut intervals = vec![Interval::point(0); self.variable_count()];
        let piece = &self.pieces[piece];
        let sort = Interval::of(&net.sorts[net.places[piece.place].sort]);
        let [(_, Bag::One(term))] = piece.terms[..] else { return Ok(sort) };
        if let Some(forest) = &mut self.forest {
            for &variable in &piece.variables {
                let own = forest.project(meter, self.guard, &[variable])?;
                intervals[variable] =
                    forest.hull(own, variable).unwrap_or(forest.interval(variable));
            }
        }
        let Interval { low, high } = term.interval(&net.sorts, &intervals);
        Ok(Interval { low: low.clamp(sort.low, sort.high), high: high.clamp(sort.low, sort.high) })
    }

    /// About how many different bindings a piece sees.
    pub fn instances(&mut self, meter: &mut Meter, piece: usize) -> Result<f64, Stop> {
        let (Some(forest), variables) = (&mut self.forest, &self.pieces[piece].variables) else {
            return Ok(1.0);
        };
        let projected = forest.project(meter, self.guard, variables)?;
        Ok(forest.count(projected, &forest.depths_of(variables)))
    }

    /// The colours that one piece can give and `held` lacks, sorted.
    pub fn new_colours(
        &mut self,
        meter: &mut Meter,
        sorts: &Sorts,
        piece: usize,
        held: &[Colour],
    ) -> Result<Vec<Colour>, Stop> {
        let (piece, mut found) = (&self.pieces[piece], Vec::new());
        let guard = match &mut self.forest {
            Some(forest) => forest.project(meter, self.guard, &piece.variables)?,
            None => self.guard,
        };
        let mut visit = |binding: &[Colour]| {
            let mut tokens = 0;
            piece.for_each_token(sorts, binding, &mut |colour, _| {
                tokens += 1;
                found.extend(held.binary_search(&colour).is_err().then_some(colour));
            });
            meter.spend(tokens)
        };
        match &self.forest {
            Some(forest) => {
                let (depths, mut binding) =
                    (forest.depths_of(&piece.variables), vec![0; forest.order().len()]);
                forest.for_each_binding(guard, &depths, &mut binding, &mut visit)?;
            }
            None => visit(&[])?,
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}

/// The bindings under which `term` is one of the colours; `None` if it cannot be solved for them.
fn table(
    forest: &mut GuardForest,
    sorts: &Sorts,
    term: &Expr,
    variables: &[usize],
    colours: &[Colour],
) -> Option<Guard> {
    let depths = forest.depths_of(variables);
    let mut cells = Vec::new();
    for &colour in colours {
        let mut solution = smallvec::smallvec![None; forest.order().len()];
        if solve(sorts, term, colour, &mut solution)? {
            let within = |&depth: &usize| {
                let variable = forest.order()[depth];
                let interval = forest.interval(variable);
                solution[variable].filter(|value| (interval.low..=interval.high).contains(value))
            };
            let row: Option<smallvec::SmallVec<[_; 8]>> = depths.iter().map(within).collect();
            cells.extend(row.into_iter().flatten());
        }
    }
    let mut rows: Vec<_> = cells.chunks(depths.len()).collect();
    rows.sort_unstable();
    Some(forest.table(&depths, &rows, 0))
}

type Solution = smallvec::SmallVec<[Option<Colour>; 8]>;

/// Whether `term = colour` has a solution; `None` for a term that may have several.
fn solve(sorts: &Sorts, term: &Expr, colour: Colour, solution: &mut Solution) -> Option<bool> {
    match term {
        Expr::Variable(variable) => Some(*solution[*variable].get_or_insert(colour) == colour),
        Expr::Colour(_, constant) => Some(*constant == colour),
        Expr::Shift(sort, steps, term) => {
            solve(sorts, term, sorts[*sort].shift(colour, -steps), solution)
        }
        Expr::Tuple(sort, terms) => (terms.iter().zip(sorts.split(*sort, colour)))
            .try_fold(true, |all, (term, (_, part))| {
                Some(all && solve(sorts, term, part, solution)?)
            }),
        _ => None,
    }
}
