//! A transition, compiled for finding its bindings and for firing them.

use smallvec::SmallVec;

use super::conjunct::Conjunct;
use super::tokens::{Component, Slot, Tokens};
use crate::net::{
    Arc, ArcKind, Bag, Colour, Expr, Interval, Multiset, Net, PlaceId, SortId, Sorts, Transition,
};

/// One component of a token on an arc.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub component: Component,
    /// The component's first colour.
    pub first: Colour,
    pub term: &'a Expr,
    /// If the term is a variable, or a successor of one: that variable, and by how many steps.
    pub variable: Option<(usize, i64)>,
}

/// So many tokens of one colour on an arc.
pub struct Pattern<'a> {
    pub place: PlaceId,
    pub count: u64,
    /// The first colour of the place.
    pub first: Colour,
    pub parts: SmallVec<[Part<'a>; 2]>,
}

impl Part<'_> {
    #[inline]
    pub fn rank(&self, sorts: &Sorts, binding: &[Colour]) -> i64 {
        match self.variable {
            Some((variable, 0)) => binding[variable] - self.first,
            Some((variable, steps)) => {
                (binding[variable] - self.first + steps).rem_euclid(self.component.size)
            }
            None => self.term.value(sorts, binding) - self.first,
        }
    }
}

impl<'a> Pattern<'a> {
    fn new(net: &Net, place: PlaceId, count: u64, term: &'a Expr) -> Self {
        let sort = net.places[place].sort;
        let mut pattern =
            Self { place, count, first: net.sorts[sort].first(), parts: SmallVec::new() };
        pattern.split(&net.sorts, sort, term, 1);
        pattern
    }

    fn split(&mut self, sorts: &Sorts, sort: SortId, term: &'a Expr, stride: i64) {
        let (size, first) = (sorts[sort].size(), sorts[sort].first());
        let variable = match term {
            Expr::Tuple(product, terms) => {
                let mut stride = stride * size;
                for (&part, term) in sorts.parts(*product).iter().zip(terms) {
                    stride /= sorts[part].size();
                    self.split(sorts, part, term, stride);
                }
                return;
            }
            Expr::Variable(variable) => Some((*variable, 0)),
            Expr::Shift(of, steps, inner) if sorts[*of].colours() == sorts[sort].colours() => {
                match **inner {
                    Expr::Variable(variable) => Some((variable, *steps)),
                    _ => None,
                }
            }
            _ => None,
        };
        self.parts.push(Part { component: Component { stride, size }, first, term, variable });
    }

    #[inline]
    pub fn colour(&self, sorts: &Sorts, binding: &[Colour]) -> Colour {
        let ranks = self.parts.iter().map(|part| part.rank(sorts, binding) * part.component.stride);
        self.first + ranks.sum::<i64>()
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().flat_map(|part| part.term.variables())
    }
}

/// All arcs of one place, where patterns alone do not say whether they allow a binding.
pub struct Audit<'a> {
    pub place: PlaceId,
    arcs: Vec<&'a ArcKind>,
    pub variables: Vec<usize>,
}

impl Audit<'_> {
    /// Whether they allow it, and how many colours were looked at.
    pub fn passes(&self, net: &Net, tokens: &Tokens, binding: &[Colour]) -> (bool, usize) {
        let sum = |kept: fn(&ArcKind) -> bool| -> Multiset {
            let mut all = SmallVec::<[_; 8]>::new();
            for bag in self.arcs.iter().filter(|kind| kept(kind)).filter_map(|kind| kind.bag()) {
                bag.for_each_token(&net.sorts, binding, 1, &mut |colour, n| all.push((colour, n)));
            }
            all.into_iter().collect()
        };
        let has = |&(colour, count): &(Colour, u64)| tokens.count(self.place, colour) >= count;
        let taken = sum(|kind| matches!(kind, ArcKind::Input(_)));
        let tested = sum(|kind| matches!(kind, ArcKind::Test(_)));
        let inhibits = |kind: &&ArcKind| match kind {
            ArcKind::Inhibitor(bag) => bag.value(&net.sorts, binding).entries().iter().any(has),
            _ => false,
        };
        let fits = || {
            let Some(capacity) = &net.places[self.place].capacity else { return true };
            let given = sum(|kind| matches!(kind, ArcKind::Output(_)));
            let resets = self.arcs.contains(&&ArcKind::Reset);
            let left = |there: u128, gone: u64| match (capacity.before_inputs, resets) {
                (true, _) => there,
                (false, true) => 0,
                (false, false) => there - u128::from(gone),
            };
            let total =
                left(tokens.places[self.place].total, taken.total()) + u128::from(given.total());
            let has_room = |room: &Multiset| {
                given.entries().iter().all(|&(colour, count)| {
                    let there = tokens.count(self.place, colour).into();
                    left(there, taken.count(colour)) + u128::from(count)
                        <= room.count(colour).into()
                })
            };
            given.is_empty()
                || (capacity.total.is_none_or(|room| total <= room.into())
                    && capacity.by_colour.as_ref().is_none_or(has_room))
        };
        let passes = taken.entries().iter().chain(tested.entries()).all(has)
            && !self.arcs.iter().any(inhibits)
            && fits();
        (passes, taken.entries().len() + tested.entries().len())
    }
}

/// What an arc takes or gives.
pub enum Transfer<'a> {
    Fixed(Slot, i64),
    One(Pattern<'a>, i64),
    /// A multiset, and the sign of its counts.
    Many(PlaceId, &'a Bag, i64),
    Reset(PlaceId),
}

/// A condition on a place's total that every binding needs.
#[derive(Clone, Copy)]
pub struct Threshold {
    pub place: PlaceId,
    pub tokens: u64,
    /// The place must hold fewer, and not at least so many.
    pub inhibits: bool,
}

#[derive(Default)]
pub struct Rule<'a> {
    /// It has one binding, which the thresholds alone decide.
    pub is_plain: bool,
    /// More tokens never disable a binding.
    pub is_monotone: bool,
    pub thresholds: Vec<Threshold>,
    /// The places whose tokens bear on its bindings.
    pub reads: Vec<PlaceId>,
    /// The tokens that must be there. Those of one place add up.
    pub patterns: Vec<Pattern<'a>>,
    pub audits: Vec<Audit<'a>>,
    pub conjuncts: Vec<Conjunct<'a>>,
    /// In the order in which they happen: inputs, resets, outputs.
    pub transfers: Vec<Transfer<'a>>,
    /// About how many tokens it adds to each place. It only steers the search.
    pub effects: Vec<(PlaceId, f32)>,
}

impl<'a> Rule<'a> {
    pub fn new(net: &'a Net, transition: &'a Transition, tokens: &mut Tokens) -> Self {
        let is_plain = net.code.is_none()
            && transition.variables.is_empty()
            && transition.guard.holds(&net.sorts, &[]);
        let mut rule = Self { is_plain, is_monotone: true, ..Self::default() };
        let intervals = match net.code {
            Some(_) => Vec::new(),
            None => Interval::of_variables(&net.sorts, &transition.variables),
        };
        let conjuncts = transition.guard.conjuncts().into_iter();
        rule.conjuncts = conjuncts.map(|term| Conjunct::new(term, &intervals)).collect();
        let mut arcs: Vec<_> = transition.arcs.iter().collect();
        arcs.sort_by_key(|arc| arc.place);
        for arcs in arcs.chunk_by(|one, other| one.place == other.place) {
            rule.add_totals(net, arcs, &intervals);
            rule.add_conditions(net, arcs);
        }
        rule.add_transfers(net, &arcs, tokens);
        rule
    }

    fn add_totals(&mut self, net: &Net, arcs: &[&Arc], intervals: &[Interval]) {
        let (place, mut effect) = (arcs[0].place, 0.0);
        let (mut taken, mut tested) = (0_u64, 0_u64);
        let is_one_colour = net.sorts[net.places[place].sort].size() == 1;
        for arc in arcs {
            let size = arc.kind.bag().map_or(Interval::point(0), |bag| {
                match bag.size(&net.sorts, intervals) {
                    // The thresholds of a plain transition must be exact.
                    size if size.low < size.high && bag.variables().is_empty() => {
                        Interval::point(bag.value(&net.sorts, &[]).total() as i64)
                    }
                    size => size,
                }
            });
            // Code hides its multisets, which mostly are single tokens.
            let usual = if net.code.is_some() { 1.0 } else { size.high as f32 };
            let mut inhibit =
                |tokens| self.thresholds.push(Threshold { place, tokens, inhibits: true });
            match arc.kind {
                ArcKind::Input(_) => {
                    (taken, effect) = (taken.saturating_add(size.low as u64), effect - usual);
                }
                ArcKind::Output(_) => effect += usual,
                ArcKind::Test(_) => tested = tested.saturating_add(size.low as u64),
                ArcKind::TotalInhibitor(tokens) => inhibit(tokens),
                ArcKind::Inhibitor(_) if is_one_colour && size.low > 0 => inhibit(size.high as u64),
                ArcKind::Inhibitor(_) => {}
                ArcKind::Reset => effect -= 1.0,
            }
        }
        if taken.max(tested) > 0 {
            self.thresholds.push(Threshold { place, tokens: taken.max(tested), inhibits: false });
        }
        self.effects.extend((effect != 0.0).then_some((place, effect)));
    }

    fn add_conditions(&mut self, net: &Net, arcs: &[&'a Arc]) {
        let place = arcs[0].place;
        let has = |kind: fn(&ArcKind) -> bool| arcs.iter().any(|arc| kind(&arc.kind));
        let takes = has(|kind| matches!(kind, ArcKind::Input(_)));
        let tests = has(|kind| matches!(kind, ArcKind::Test(_)));
        let inhibits = has(|kind| matches!(kind, ArcKind::Inhibitor(_)));
        let needs_room =
            net.places[place].capacity.is_some() && has(|kind| matches!(kind, ArcKind::Output(_)));
        let watches =
            inhibits || needs_room || has(|kind| matches!(kind, ArcKind::TotalInhibitor(_)));
        self.is_monotone &= !watches;
        if !(takes || tests || watches) {
            return;
        }
        self.reads.push(place);
        self.is_plain &= net.sorts[net.places[place].sort].size() == 1 && !needs_room;
        let mut audited = inhibits || needs_room || (takes && tests);
        for arc in arcs {
            // Tests do not add up with inputs, so beside inputs they are left to the audit.
            let bag = match &arc.kind {
                ArcKind::Input(bag) => bag,
                ArcKind::Test(bag) if !takes => bag,
                _ => continue,
            };
            for (count, summand) in bag.summands() {
                match summand {
                    Bag::One(term) => self.patterns.push(Pattern::new(net, place, count, term)),
                    _ => audited = true,
                }
            }
        }
        if audited {
            let matters = |kind: &&ArcKind| needs_room || !matches!(kind, ArcKind::Output(_));
            let arcs: Vec<_> = arcs.iter().map(|arc| &arc.kind).filter(matters).collect();
            let variables =
                arcs.iter().filter_map(|kind| kind.bag()).flat_map(Bag::variables).collect();
            self.audits.push(Audit { place, arcs, variables });
        }
    }

    fn add_transfers(&mut self, net: &Net, arcs: &[&'a Arc], tokens: &mut Tokens) {
        let of_kind = |phase: i64| {
            arcs.iter().filter(move |arc| match arc.kind {
                ArcKind::Input(_) => phase == -1,
                ArcKind::Reset => phase == 0,
                ArcKind::Output(_) => phase == 1,
                _ => false,
            })
        };
        for (sign, arc) in
            [-1, 0, 1].into_iter().flat_map(|sign| of_kind(sign).map(move |a| (sign, a)))
        {
            let Some(bag) = arc.kind.bag() else {
                self.transfers.push(Transfer::Reset(arc.place));
                continue;
            };
            let summands = bag.summands();
            if !summands.iter().all(|(_, summand)| matches!(summand, Bag::One(_))) {
                self.transfers.push(Transfer::Many(arc.place, bag, sign));
                continue;
            }
            for (count, summand) in summands {
                let Bag::One(term) = summand else { continue };
                let by = sign * count as i64;
                self.transfers.push(match term.variables().is_empty() {
                    true => {
                        Transfer::Fixed(tokens.slot(arc.place, term.value(&net.sorts, &[])), by)
                    }
                    false => Transfer::One(Pattern::new(net, arc.place, count, term), by),
                });
            }
        }
    }
}
