//! One transition with its guard MDD, narrowed to the colours that its input places may hold.

use super::arc_terms::{Action, ArcTerm};
use super::constraints::LinearConstraints;
use super::forest::{Guard, GuardForest};
use super::variable_order::variable_order;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{Bag, Colour, Comparison, Expr, Interval, Net, Sort, Sorts, Transition};

/// The colours that a place may hold.
pub enum Domain {
    /// Sorted.
    Listed(Vec<Colour>),
    /// Only for a place of one token, which must then be written in digits.
    Between(Interval),
}

impl Domain {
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
    pub arcs: Vec<ArcTerm<'a>>,
    /// `None` without variables.
    pub forest: Option<Box<GuardForest>>,
    /// With linear constraints, the forest's top levels are their truth variables, and then the
    /// variables that they constrain.
    pub linear: Option<Box<LinearConstraints>>,
    /// The guard alone.
    condition: Guard,
    /// The guard and the colours of the input places.
    pub guard: Guard,
}

impl<'a> Rule<'a> {
    /// Builds the guard MDD. With linear constraints, their guard stands in for the transition's.
    pub fn new(
        meter: &mut Meter,
        sorts: &Sorts,
        transition: &Transition,
        arcs: Vec<ArcTerm<'a>>,
        constrained: Option<(LinearConstraints, Expr)>,
    ) -> Result<Self, Stop> {
        meter.spend(arcs.len())?;
        if transition.variables.is_empty() {
            let condition = transition.guard.holds(sorts, &[]).into();
            return Ok(Self {
                arcs,
                forest: None,
                linear: None,
                condition,
                guard: Guard::NO_BINDING,
            });
        }
        let mut order = variable_order(transition, &arcs);
        let mut intervals = Interval::of_variables(sorts, &transition.variables);
        let (linear, guard) = constrained.unzip();
        let guard = guard.as_ref().unwrap_or(&transition.guard);
        if let Some(linear) = &linear {
            let truths = intervals.len()..intervals.len() + linear.comparisons.len();
            intervals.resize(truths.end, Interval { low: 0, high: 1 });
            order.retain(|&variable| linear.number_of(variable).is_none());
            order.splice(..0, truths.chain(linear.variables.iter().copied()));
        }
        // A conjunct of one variable trims that variable's interval first. Given `x < 10`, the
        // diagram of `y = succ(x)` is then built for ten values of x, and not for its whole sort.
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
            arcs,
            forest: Some(forest),
            linear: linear.map(Box::new),
            condition,
            guard: Guard::NO_BINDING,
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
            None if self.guard == Guard::NO_BINDING => Ok(()),
            None => visit(&[]),
        }
    }

    /// Sets the guard to the bindings that meet the condition and find their colours in the domains.
    pub fn narrow(&mut self, meter: &mut Meter, net: &Net, colours: &[Domain]) -> Result<(), Stop> {
        self.guard = self.condition;
        let needs = self.arcs.iter().filter(|p| matches!(p.action, Action::Take | Action::Test));
        for (arc, &(_, bag)) in needs.flat_map(|p| p.summands.iter().map(move |term| (p, term))) {
            let domain = &colours[arc.place];
            if self.guard == Guard::NO_BINDING
                || domain.is_all(&net.sorts[net.places[arc.place].sort])
            {
                continue;
            }
            meter.spend(1)?;
            let Domain::Listed(domain) = domain else {
                if let (Bag::One(term), Some(forest)) = (bag, &mut self.forest) {
                    let Interval { low, high } = domain.hull();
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
                        if domain.binary_search(&colour).is_err() {
                            self.guard = Guard::NO_BINDING;
                        }
                    });
                }
                (variables, Bag::One(term), Some(forest)) => {
                    meter.spend(domain.len())?;
                    if let Some(table) =
                        super::table::table(forest, &net.sorts, term, &variables, domain)
                    {
                        self.guard = forest.and(meter, self.guard, table)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The least and the greatest colour that an arc term can give to a place of one token.
    pub fn given_interval(
        &mut self,
        meter: &mut Meter,
        net: &Net,
        arc: usize,
    ) -> Result<Interval, Stop> {
        let mut intervals = vec![Interval::point(0); self.variable_count()];
        let arc = &self.arcs[arc];
        let sort = Interval::of(&net.sorts[net.places[arc.place].sort]);
        let [(_, Bag::One(term))] = arc.summands[..] else { return Ok(sort) };
        if let Some(forest) = &mut self.forest {
            for &variable in &arc.variables {
                let own = forest.project(meter, self.guard, &[variable])?;
                intervals[variable] =
                    forest.hull(own, variable).unwrap_or(forest.interval(variable));
            }
        }
        let Interval { low, high } = term.interval(&net.sorts, &intervals);
        Ok(Interval { low: low.clamp(sort.low, sort.high), high: high.clamp(sort.low, sort.high) })
    }

    /// About how many different bindings an arc term sees.
    pub fn instances(&mut self, meter: &mut Meter, arc: usize) -> Result<f64, Stop> {
        let (Some(forest), variables) = (&mut self.forest, &self.arcs[arc].variables) else {
            return Ok(1.0);
        };
        let projected = forest.project(meter, self.guard, variables)?;
        Ok(forest.count(projected, &forest.depths_of(variables)))
    }

    /// The colours that one arc term can give and `domain` lacks, sorted.
    pub fn new_colours(
        &mut self,
        meter: &mut Meter,
        sorts: &Sorts,
        arc: usize,
        domain: &[Colour],
    ) -> Result<Vec<Colour>, Stop> {
        let (arc, mut found) = (&self.arcs[arc], Vec::new());
        let guard = match &mut self.forest {
            Some(forest) => forest.project(meter, self.guard, &arc.variables)?,
            None => self.guard,
        };
        let mut visit = |binding: &[Colour]| {
            let mut tokens = 0;
            arc.for_each_token(sorts, binding, &mut |colour, _| {
                tokens += 1;
                found.extend(domain.binary_search(&colour).is_err().then_some(colour));
            });
            meter.spend(tokens.max(1))
        };
        match &self.forest {
            Some(forest) => {
                let (depths, mut binding) =
                    (forest.depths_of(&arc.variables), vec![0; forest.order().len()]);
                forest.for_each_binding(guard, &depths, &mut binding, &mut visit)?;
            }
            None => visit(&[])?,
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
