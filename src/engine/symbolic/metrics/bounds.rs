//! The most and the fewest tokens that are reached.

use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::engine::symbolic::encode::levels::{Form, Meaning, Slot, SlotInfo};
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::Quantity;
use crate::net::{MAX_TOKENS, Tokens};

impl StateSpace {
    /// For one place and colour.
    pub fn max_tokens_in_place(&mut self) -> Result<u64> {
        let encoding = &self.system.encoding;
        let initial =
            self.net.places.iter().flat_map(|place| place.initial.entries()).map(|entry| entry.1);
        let mut met = vec![false; encoding.relations.state_count()];
        let edges = self.flat.every_edge().iter();
        let states = edges.filter(|edge| !std::mem::replace(&mut met[edge.state], true));
        let marked = states.flat_map(|edge| encoding.relations.tokens(edge.state));
        let counts = marked
            .filter(|entry| matches!(encoding.slots.info[entry.0].meaning, Meaning::Colour(_)));
        let mut most = counts.map(|entry| entry.1).chain(initial).max().unwrap_or(0);
        let slots = encoding.slots.clone();
        for slot in Slot::all(slots.len()).filter(|&slot| slots.is_split(slot)) {
            most = most.max(self.most_of([(slot, 1)])? as Tokens);
        }
        for dropped in &slots.redundant {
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

    /// The least and the greatest value of the sum in a reachable marking, observed or not.
    pub fn range(&mut self, sum: &[Quantity]) -> Result<(i128, i128)> {
        if let [Quantity::Tokens(place)] = *sum {
            let known = self.local_bounds.take().unwrap_or_else(|| self.bounds_within_levels());
            if let Some((least, most)) = self.local_bounds.insert(known)[place] {
                return Ok((least as i128, most as i128));
            }
        }
        Ok(self.range_of_sum(sum)?)
    }

    /// The bounds of the places that are counted on one level, from one pass over the local states.
    /// A level may hold thousands of places, and a pass for each would be quadratic.
    fn bounds_within_levels(&self) -> Vec<Option<(u128, u128)>> {
        let encoding = &self.system.encoding;
        let (slots, places) = (&encoding.slots, self.net.places.len());
        // For each place, its least and most tokens where it has any, and in how many local states.
        let mut marked = vec![(u128::MAX, 0, 0); places];
        let mut states_at = vec![0; self.flat.depths()];
        let mut met = vec![false; encoding.relations.state_count()];
        for (depth, states) in states_at.iter_mut().enumerate() {
            for edge in self.flat.all_edges(depth) {
                if std::mem::replace(&mut met[edge.state], true) {
                    continue;
                }
                *states += 1;
                let place = |entry: &(Slot, Tokens)| slots.info[entry.0].place;
                for own in
                    encoding.relations.tokens(edge.state).chunk_by(|a, b| place(a) == place(b))
                {
                    let counts = own.iter().filter(|it| slots.info[it.0].meaning != Meaning::Total);
                    let total: u128 = counts.map(|entry| u128::from(entry.1)).sum();
                    let (least, most, states) = &mut marked[place(&own[0])];
                    (*least, *most, *states) = (total.min(*least), total.max(*most), *states + 1);
                }
            }
        }
        let bounds = |place| {
            let first = slots.of_place(place).next()?;
            let level = encoding.level_of[first];
            let local = matches!(slots.form(place), Form::Counts(_))
                && !slots.is_split(first)
                && slots.of_place(place).all(|slot| encoding.level_of[slot] == level);
            let (least, most, states) = marked[place];
            local.then(|| {
                (if states == states_at[encoding.depth_at(level)] { least } else { 0 }, most)
            })
        };
        (0..places).map(bounds).collect()
    }
}
