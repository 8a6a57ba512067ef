//! The colours that each place can ever hold, and each transition's bindings that can ever fire.
//!
//! The two are one fixed point: a guard is narrowed to the colours of its input places, and what it
//! then gives is added to its output places. Both only ever overestimate, so counts stay exact.

use std::collections::VecDeque;

use super::guard::{Guard, GuardForest, NO_BINDING};
use super::pieces::{Action, Habits, Piece, variable_order};
use crate::budget::Stop;
use crate::meter::Meter;
use crate::net::{Bag, Colour, Expr, Net, Sort, Sorts, Span, Transition, TransitionId};

/// A place that has grown this often is a counter. From then on it grows by doubling.
const PATIENT_GROWTHS: u32 = 100;
/// A variable of a program takes all its colours at once, unless it has more than these.
const WHOLE_VARIABLE: i64 = 1 << 16;

/// One transition, ready to be encoded.
pub struct Rule<'a> {
    pub pieces: Vec<Piece<'a>>,
    /// `None` without variables.
    pub forest: Option<Box<GuardForest>>,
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
    ) -> Result<Self, Stop> {
        meter.spend(pieces.len())?;
        if transition.variables.is_empty() {
            let condition = transition.guard.holds(sorts, &[]).into();
            return Ok(Self { pieces, forest: None, condition, guard: NO_BINDING });
        }
        let order = variable_order(transition, &pieces);
        let mut spans = Span::of_variables(sorts, &transition.variables);
        // Conjuncts of one variable trim its span first: `x < 10` spares `y = succ(x)` the rest.
        let mut unary = GuardForest::new(order.clone(), spans.clone());
        for conjunct in transition.guard.conjuncts() {
            if let [variable] = conjunct.variables()[..] {
                let guard = unary.condition(meter, sorts, conjunct, true)?;
                let live: Vec<_> =
                    unary.live_edges(guard, unary.depths_of(&[variable])[0]).collect();
                if let (Some((first, _)), Some((last, _))) = (live.first(), live.last()) {
                    let span = &mut spans[variable];
                    span.low = first.low.clamp(span.low, span.high);
                    span.high = last.high.clamp(span.low, span.high);
                }
            }
        }
        let mut forest = Box::new(GuardForest::new(order, spans));
        let condition = forest.condition(meter, sorts, &transition.guard, true)?;
        Ok(Self { pieces, forest: Some(forest), condition, guard: NO_BINDING })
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

    fn narrow(
        &mut self,
        meter: &mut Meter,
        net: &Net,
        colours: &[Vec<Colour>],
    ) -> Result<(), Stop> {
        self.guard = self.condition;
        let needs = self.pieces.iter().filter(|p| matches!(p.action, Action::Take | Action::Test));
        for (piece, &(_, bag)) in needs.flat_map(|p| p.terms.iter().map(move |term| (p, term))) {
            let held = &colours[piece.place];
            if self.guard == NO_BINDING
                || held.len() as i64 == net.sorts[net.places[piece.place].sort].size()
            {
                continue;
            }
            meter.spend(1)?;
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

    /// The colours that one piece can give and `held` lacks, sorted.
    fn new_colours(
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
                let span = forest.span(variable);
                solution[variable].filter(|value| (span.low..=span.high).contains(value))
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

/// Returns each place's colours, sorted, and leaves each rule with its final guard.
pub fn settle(
    meter: &mut Meter,
    net: &Net,
    habits: &[Habits],
    rules: &mut [Rule],
) -> Result<Vec<Vec<Colour>>, Stop> {
    let start = |(place, habits): (&crate::net::Place, &Habits)| -> Vec<Colour> {
        let sort = &net.sorts[place.sort];
        let variable = net.scan.is_some() && habits.one_token && !habits.constant;
        if variable && sort.size() <= WHOLE_VARIABLE {
            return sort.colours().collect();
        }
        place.initial.entries().iter().map(|entry| entry.0).collect()
    };
    let mut colours: Vec<_> = net.places.iter().zip(habits).map(start).collect();
    let mut readers = vec![Vec::new(); net.places.len()];
    for (id, rule) in rules.iter().enumerate() {
        let needs = rule.pieces.iter().filter(|p| matches!(p.action, Action::Take | Action::Test));
        needs.for_each(|piece| readers[piece.place].push(id));
    }
    let mut growths = vec![0; net.places.len()];
    let mut queue: VecDeque<TransitionId> = (0..rules.len()).collect();
    let mut queued = vec![true; rules.len()];
    while let Some(id) = queue.pop_front() {
        queued[id] = false;
        let rule = &mut rules[id];
        let before = rule.guard;
        rule.narrow(meter, net, &colours)?;
        for piece in (0..rule.pieces.len()).filter({
            let changed = rule.guard != before;
            move |_| changed
        }) {
            let place = rule.pieces[piece].place;
            let (sort, held) = (&net.sorts[net.places[place].sort], &mut colours[place]);
            if rule.pieces[piece].action != Action::Give || held.len() as i64 == sort.size() {
                continue;
            }
            let mut found = rule.new_colours(meter, &net.sorts, piece, held)?;
            if found.is_empty() {
                continue;
            }
            growths[place] += 1;
            if growths[place] > PATIENT_GROWTHS
                && net.sorts.parts(net.places[place].sort).is_empty()
            {
                widen(&mut found, sort, held.len() as i64);
            }
            held.extend(found);
            held.sort();
            held.dedup();
            let idle = readers[place].iter().filter(|&&r| !std::mem::replace(&mut queued[r], true));
            queue.extend(idle);
        }
    }
    Ok(colours)
}

fn widen(found: &mut Vec<Colour>, sort: &Sort, by: i64) {
    let (least, most) = (found[0], found[found.len() - 1]);
    found.extend((least - by).max(sort.first())..least);
    found.extend(most + 1..=(most + by).min(sort.last()));
}
