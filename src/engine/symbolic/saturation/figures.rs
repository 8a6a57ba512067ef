//! Counts and bounds of a state space, each one pass over a flat copy of its diagram.

use hashbrown::{HashMap, HashSet};
use num_bigint::BigUint;

use super::engine::Engine;
use super::space::StateSpace;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::dd::{Count, Flat, Set, State};
use crate::engine::symbolic::encode::{
    Change, Encoding, Form, IDENTITY, Level, Meaning, NEVER, Relation, SlotInfo, priority_classes,
};
use crate::logic::Quantity;
use crate::net::{MAX_TOKENS, Tokens, TransitionId};

/// How many markings a local state stands for: see the reduction in `encode`.
struct Spreads<'a> {
    encoding: &'a Encoding,
    reduced: bool,
    known: HashMap<(Tokens, u32), Count>,
}

impl<'a> Spreads<'a> {
    fn new(encoding: &'a Encoding) -> Self {
        Self { encoding, reduced: encoding.is_reduced(), known: HashMap::new() }
    }

    /// Counts only the markings that have the tokens which `needs` asks for in the right slots.
    fn of(&mut self, state: State, needs: &[Change]) -> Count {
        let mut product = Count::ONE;
        for &(slot, tokens) in self.encoding.relations.tokens(state).iter().filter(|_| self.reduced)
        {
            let members = self.encoding.slots.info[slot as usize].members;
            if members > 1 {
                let free =
                    tokens - needs.iter().find(|need| need.slot == slot).map_or(0, |need| need.low);
                let spreads = self.known.entry((free, members)).or_insert_with(|| {
                    let (small, large) =
                        (free.min(u64::from(members - 1)), free.max(u64::from(members - 1)));
                    (product_of(large + 1, large + small) / product_of(1, small)).into()
                });
                product = product.times(spreads);
            }
        }
        product
    }
}

/// The product of the numbers from `first` to `last`, by halves, which keeps the factors even.
fn product_of(first: u64, last: u64) -> BigUint {
    if last < first + 16 {
        return (first..=last).product();
    }
    let middle = first.midpoint(last);
    product_of(first, middle) * product_of(middle + 1, last)
}

/// Whether the relation has an effect on some vector below a node of the flat diagram.
fn can_fire(
    engine: &mut Engine,
    flat: &Flat,
    (depth, node): (usize, usize),
    relation: Relation,
    failed: &mut HashSet<(usize, usize, Relation)>,
) -> Result<bool, Stop> {
    if engine.encoding.relations.level(relation) == 0 || !failed.insert((depth, node, relation)) {
        return Ok(relation == IDENTITY);
    }
    engine.forest.meter.spend(1)?;
    let level = engine.encoding.top() - depth as Level;
    for edge in flat.edges(depth, node) {
        for next in engine.encoding.relations.all_moves(
            &mut engine.forest.meter,
            relation,
            level,
            edge.state,
        )? {
            if can_fire(engine, flat, (depth + 1, edge.child as usize), next.below, failed)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The pairs of a marking and a binding that it enables. Counts flow from the top down, for each
/// node and each part of a binding's needs that is still to be met.
fn count_enabled(
    meter: &mut Meter,
    encoding: &Encoding,
    flat: &Flat,
    needs: Relation,
) -> Result<Count, Stop> {
    let (relations, mut spreads) = (&encoding.relations, Spreads::new(encoding));
    if flat.is_empty() || needs == NEVER {
        return Ok(Count::default());
    }
    let mut layer = vec![smallvec::smallvec![(needs, Count::ONE)]];
    for depth in 0..flat.depths() {
        let level = encoding.top() - depth as Level;
        let mut below: Vec<smallvec::SmallVec<[(Relation, Count); 2]>> =
            vec![<_>::default(); flat.width(depth + 1)];
        let mut pass_on = |child: u32, mut rest: Relation, count: &Count, mut factor: Count| {
            if rest > IDENTITY && relations.level(rest) == 0 {
                factor = factor.times(relations.weight(std::mem::replace(&mut rest, IDENTITY)));
            }
            let waiting = &mut below[child as usize];
            let at = waiting.binary_search_by_key(&rest, |entry| entry.0).unwrap_or_else(|at| {
                waiting.insert(at, (rest, Count::default()));
                at
            });
            waiting[at].1.add_product(count, &factor);
        };
        for (node, waiting) in layer.into_iter().enumerate() {
            let waiting: smallvec::SmallVec<[(Relation, Count); 2]> = waiting;
            for (relation, count) in &waiting {
                let (edges, rest) = (flat.edges(depth, node), relations.rest(*relation, level));
                meter.spend(edges.len() * count.cost())?;
                for edge in edges {
                    if rest != NEVER {
                        pass_on(edge.child, rest, count, spreads.of(edge.state, &[]));
                    }
                    if rest != *relation {
                        relations.for_each_allowed(*relation, edge.state, |met, child| {
                            pass_on(edge.child, child, count, spreads.of(edge.state, met));
                        });
                    }
                }
            }
        }
        layer = below;
    }
    let mut total = Count::default();
    layer[0].iter().for_each(|(leaf, count)| total.add_product(count, relations.weight(*leaf)));
    Ok(total)
}

impl StateSpace {
    pub fn states(&mut self) -> Result<BigUint> {
        let (meter, mut spreads) =
            (&mut self.engine.forest.meter, Spreads::new(&self.engine.encoding));
        meter.budget().enter("counting");
        Ok(self.flat.count(meter, |state| spreads.of(state, &[]))?.into())
    }

    /// The vectors of the set. Those are its markings unless the net is reduced.
    pub fn count(&mut self, set: &Set) -> Result<BigUint> {
        let flat = self.engine.forest.flatten(set)?;
        Ok(flat.count(&mut self.engine.forest.meter, |_| Count::ONE)?.into())
    }

    /// `None` without a scan cycle.
    pub fn observed_states(&mut self) -> Result<Option<BigUint>> {
        let observed = self.net.scan.as_ref().map(|_| self.observed.clone());
        observed.map(|observed| self.count(&observed)).transpose()
    }

    pub fn deadlock_states(&mut self) -> Result<BigUint> {
        self.engine.forest.meter.budget().enter("looking for deadlocks");
        let dead = self.deep(Self::dead)?;
        self.count(&dead)
    }

    /// The bindings that can fire, summed over all markings.
    pub fn firings(&mut self) -> Result<BigUint> {
        let mut total = Count::default();
        for class in priority_classes(&self.net) {
            let (all, priority) = (self.all.clone(), self.net.transitions[class[0]].priority);
            let unopposed = self.deep(|space| space.unopposed(&all, priority))?;
            let needs =
                self.deep(|s| s.engine.encoding.needs_of(&mut s.engine.forest.meter, &class))?;
            let flat = self.flat_of(&unopposed)?;
            total.add(&count_enabled(
                &mut self.engine.forest.meter,
                &self.engine.encoding,
                &flat,
                needs,
            )?);
        }
        Ok(total.into())
    }

    /// For one place and colour.
    pub fn max_tokens_in_place(&mut self) -> Result<u64> {
        let encoding = &self.engine.encoding;
        let initial =
            self.net.places.iter().flat_map(|place| place.initial.entries()).map(|entry| entry.1);
        let mut met = vec![false; encoding.relations.state_count()];
        let edges = (0..self.flat.depths()).flat_map(|depth| self.flat.all_edges(depth));
        let states = edges.filter(|edge| !std::mem::replace(&mut met[edge.state as usize], true));
        let marked = states.flat_map(|edge| encoding.relations.tokens(edge.state));
        let counts = marked.filter(|entry| {
            matches!(encoding.slots.info[entry.0 as usize].meaning, Meaning::Colour(_))
        });
        let mut most = counts.map(|entry| entry.1).chain(initial).max().unwrap_or(0);
        for dropped in &encoding.slots.clone().redundant {
            let terms = dropped.terms.iter().map(|&(slot, weight)| (slot, weight.into()));
            let tokens = self.most_of(terms)? + u128::from(dropped.constant);
            let tokens = Tokens::try_from(tokens).ok().filter(|&tokens| tokens <= MAX_TOKENS);
            most = most.max(tokens.ok_or(Stop::Tokens)?);
        }
        Ok(most)
    }

    pub fn max_tokens_per_marking(&mut self) -> Result<u128> {
        let slots = self.engine.encoding.slots.clone();
        // The other places are constant, or pass one token among them.
        let uncounted = (0..self.net.places.len())
            .filter(|&place| !matches!(slots.form(place), Form::Counts(_)));
        let mut fixed: u128 =
            uncounted.map(|place| u128::from(self.net.places[place].initial.total())).sum();
        let stays = |info: &SlotInfo| {
            matches!(info.meaning, Meaning::Colour(_))
                && slots.info[info.merged_into as usize].members > 0
        };
        let mut weights: Vec<_> = slots.info.iter().map(|info| i128::from(stays(info))).collect();
        for dropped in &slots.redundant {
            fixed += u128::from(dropped.constant);
            dropped.terms.iter().for_each(|&(slot, by)| weights[slot as usize] += i128::from(by));
        }
        Ok(fixed + self.most_of((0..).zip(weights).filter(|term| term.1 > 0))?)
    }

    /// The least and the most tokens of each place, all colours together.
    pub fn place_bounds(&mut self) -> Result<Vec<(u128, u128)>> {
        let places = 0..self.net.places.len();
        let bounds =
            |place| self.range(&[Quantity::Tokens(place)]).map(|(a, b)| (a as u128, b as u128));
        places.map(bounds).collect()
    }

    /// The transitions that can fire in no reachable marking, observed or not.
    pub fn dead_transitions(&mut self) -> Result<Vec<TransitionId>> {
        let (all, mut dead) = (self.all.clone(), Vec::new());
        for class in priority_classes(&self.net) {
            let priority = self.net.transitions[class[0]].priority;
            self.deep(|space| {
                let unopposed = space.unopposed(&all, priority)?;
                let flat = space.flat_of(&unopposed)?;
                for id in class {
                    let engine = &mut space.engine;
                    let relation = engine.encoding.relation_of(&mut engine.forest.meter, &[id])?;
                    // Every node is part of some marking, so the levels above the transition play no role.
                    let depth = (engine.encoding.top() - engine.encoding.relations.level(relation))
                        as usize;
                    let (nodes, mut failed) =
                        (if flat.is_empty() { 0 } else { flat.width(depth) }, HashSet::new());
                    let fires = (0..nodes).try_fold(false, |fires, node| {
                        Ok(fires || can_fire(engine, &flat, (depth, node), relation, &mut failed)?)
                    })?;
                    dead.extend((!fires).then_some(id));
                }
                Ok::<_, Stop>(())
            })?;
        }
        dead.sort_unstable();
        Ok(dead)
    }
}
