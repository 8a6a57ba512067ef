//! What is reached at all: the most and the fewest tokens, and the transitions that can fire.

use hashbrown::HashSet;

use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::dd::Flat;
use crate::engine::symbolic::encode::levels::{Form, Meaning, Slot, SlotInfo};
use crate::engine::symbolic::encode::priority_classes;
use crate::engine::symbolic::encode::relations::{Level, Relation};
use crate::engine::symbolic::saturation::{StateSpace, System};
use crate::logic::Quantity;
use crate::net::{MAX_TOKENS, Tokens, TransitionId};

impl StateSpace {
    /// For one place and colour.
    pub fn max_tokens_in_place(&mut self) -> Result<u64> {
        let encoding = &self.system.encoding;
        let initial =
            self.net.places.iter().flat_map(|place| place.initial.entries()).map(|entry| entry.1);
        let mut met = vec![false; encoding.relations.state_count()];
        let edges = (0..self.flat.depths()).flat_map(|depth| self.flat.all_edges(depth));
        let states = edges.filter(|edge| !std::mem::replace(&mut met[edge.state], true));
        let marked = states.flat_map(|edge| encoding.relations.tokens(edge.state));
        let counts = marked
            .filter(|entry| matches!(encoding.slots.info[entry.0].meaning, Meaning::Colour(_)));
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
        let slots = self.system.encoding.slots.clone();
        // The other places are constant, or pass one token among them.
        let uncounted = (0..self.net.places.len())
            .filter(|&place| !matches!(slots.form(place), Form::Counts(_)));
        let mut fixed: u128 =
            uncounted.map(|place| u128::from(self.net.places[place].initial.total())).sum();
        let stays = |info: &SlotInfo| {
            matches!(info.meaning, Meaning::Colour(_)) && slots.info[info.merged_into].members > 0
        };
        let mut weights: Vec<_> = slots.info.iter().map(|info| i128::from(stays(info))).collect();
        for dropped in &slots.redundant {
            fixed += u128::from(dropped.constant);
            dropped.terms.iter().for_each(|&(slot, by)| weights[slot] += i128::from(by));
        }
        Ok(fixed + self.most_of(Slot::all(slots.len()).zip(weights).filter(|term| term.1 > 0))?)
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
                    let system = &mut space.system;
                    let relation = system.encoding.relation_of(&mut system.forest.meter, &[id])?;
                    // Every node is part of some marking, so the levels above the transition play no role.
                    let depth = system.encoding.depth_at(system.encoding.relations.level(relation));
                    let (nodes, mut failed) =
                        (if flat.is_empty() { 0 } else { flat.width(depth) }, HashSet::new());
                    let fires = (0..nodes).try_fold(false, |fires, node| {
                        Ok(fires || can_fire(system, &flat, depth, node, relation, &mut failed)?)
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

/// Whether the relation has an effect on some vector below a node of the flat diagram.
fn can_fire(
    system: &mut System,
    flat: &Flat,
    depth: usize,
    node: usize,
    relation: Relation,
    failed: &mut HashSet<(usize, usize, Relation)>,
) -> Result<bool, Stop> {
    if system.encoding.relations.level(relation) == Level::TERMINAL
        || !failed.insert((depth, node, relation))
    {
        return Ok(relation == Relation::IDENTITY);
    }
    system.forest.meter.spend(1)?;
    let level = system.encoding.level_at(depth);
    for edge in flat.edges(depth, node) {
        for next in system.encoding.relations.all_moves(
            &mut system.forest.meter,
            relation,
            level,
            edge.state,
        )? {
            if can_fire(system, flat, depth + 1, edge.child as usize, next.below, failed)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
