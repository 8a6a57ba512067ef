//! Shortest paths between sets of markings.
//!
//! A search keeps the set of all markings within each distance. These sets share most of their nodes
//! with each other, and the images of the shared parts are cached, so a long path is cheap.

use hashbrown::HashSet;

use super::engine::Engine;
use super::leaps::Leaps;
use super::space::StateSpace;
use super::strides::Stride;
use crate::base::budget::Stop;
use crate::dd::{EMPTY, Node, Set, State};
use crate::engine::symbolic::encode::{IDENTITY, Level, Move, Relation};

/// A round of the search reuses the results of about so many rounds before it.
const REUSED_ROUNDS: usize = 32;
const MIN_REUSED: usize = 1 << 17;

/// A marking as its local states, from the top level down.
pub type Vector = Vec<State>;

impl StateSpace {
    /// A shortest path from `start` to `targets` on which all but the last marking are in `through`.
    /// If there is none, false and a shortest path to a marking of `through` as far away as any.
    /// Without `through` there must be one.
    pub fn shortest_path(
        &mut self,
        stride: Stride,
        start: &Set,
        through: Option<&Set>,
        targets: &Set,
    ) -> Result<(bool, Vec<Vector>), Stop> {
        let found = self.search(stride, start, through, targets);
        self.engine.forest.expect_reuse_of(usize::MAX);
        found
    }

    fn search(
        &mut self,
        stride: Stride,
        start: &Set,
        through: Option<&Set>,
        targets: &Set,
    ) -> Result<(bool, Vec<Vector>), Stop> {
        let scan = self.engine.encoding.scan.filter(|&scan| stride == Stride::By(scan));
        let mut leaps = (scan.filter(|_| through.is_none()))
            .map(|scan| {
                Leaps::new(&mut self.engine, scan, self.settings.tuning.symbolic.leap_credit)
            })
            .transpose()?;
        let mut longest_round = 0;
        // Each source with the power of the leap that was taken from it.
        let (mut sources, mut reached): (Vec<(Set, usize)>, _) = (Vec::new(), start.clone());
        let (arrived, ends) = loop {
            let ends = self.engine.forest.intersection(&reached, targets)?;
            if !ends.is_empty() {
                break (true, ends);
            }
            let source = match through {
                Some(through) => self.engine.forest.intersection(&reached, through)?,
                None => reached,
            };
            if sources.last().is_some_and(|last| last.0 == source) {
                sources.pop();
                let ends = match sources.last() {
                    Some((nearer, _)) => self.engine.forest.difference(&source, nearer)?,
                    None => source,
                };
                break (false, ends);
            }
            let before = self.engine.forest.meter.steps();
            let power;
            (reached, power) = match &mut leaps {
                Some(leaps) => leaps.widen(&mut self.engine, &source, targets)?,
                None => (self.widen(&source, stride)?, 0),
            };
            longest_round = longest_round.max((self.engine.forest.meter.steps() - before) as usize);
            self.engine.forest.expect_reuse_of(MIN_REUSED.max(REUSED_ROUNDS * longest_round));
            sources.push((source, power));
        };
        let mut path = vec![self.engine.forest.pick(&ends)];
        while let Some((source, power)) = sources.pop() {
            let (after, leaps) = (&path[path.len() - 1], leaps.as_ref().filter(|_| power > 0));
            let leap = leaps.map_or(stride, |leaps| Stride::By(leaps.relation(power)));
            let before = self.predecessor(&source, leap, after)?;
            if let Some(leaps) = leaps {
                leaps.fill_in(&mut self.engine, power, (&before, &after.clone()), &mut path)?;
            }
            path.push(before);
        }
        path.reverse();
        Ok((arrived, path))
    }

    /// The set and its successors.
    fn widen(&mut self, set: &Set, stride: Stride) -> Result<Set, Stop> {
        if let Stride::By(relation) = stride {
            return self.engine.widen(set, relation);
        }
        let successors = self.successors(set, stride)?;
        self.engine.forest.union(set, &successors)
    }

    /// A marking of `source` that leads to `after`. There must be one.
    fn predecessor(
        &mut self,
        source: &Set,
        stride: Stride,
        after: &[State],
    ) -> Result<Vector, Stop> {
        let Stride::By(relation) = stride else {
            let after = self.engine.forest.singleton(after)?;
            let before = self.predecessors(&after, stride, source)?;
            return Ok(self.engine.forest.pick(&before));
        };
        let (mut before, mut failed) = (vec![0; after.len()], HashSet::new());
        let found =
            self.engine.predecessor((source.node(), relation), after, &mut before, &mut failed)?;
        assert!(found, "a marking first reached at some distance has a predecessor one nearer");
        Ok(before)
    }
}

impl Engine {
    /// Fills `before` with a vector of the node that the relation takes to `after`, if there is one.
    fn predecessor(
        &mut self,
        (node, relation): (Node, Relation),
        after: &[State],
        before: &mut [State],
        failed: &mut HashSet<(Node, Relation)>,
    ) -> Result<bool, Stop> {
        if relation == IDENTITY {
            before.copy_from_slice(after);
            return Ok(
                after.iter().fold(node, |node, &state| self.forest.child(node, state)) != EMPTY
            );
        }
        if failed.contains(&(node, relation)) {
            return Ok(false);
        }
        self.forest.meter.spend(1)?;
        for position in self.forest.positions(node) {
            let edge = self.forest.edge(position);
            let (relations, meter) = (&mut self.encoding.relations, &mut self.forest.meter);
            for Move { to, below } in
                relations.all_moves(meter, relation, after.len() as Level, edge.state)?
            {
                if to == after[0]
                    && self.predecessor(
                        (edge.child, below),
                        &after[1..],
                        &mut before[1..],
                        failed,
                    )?
                {
                    before[0] = edge.state;
                    return Ok(true);
                }
            }
        }
        failed.insert((node, relation));
        Ok(false)
    }
}
