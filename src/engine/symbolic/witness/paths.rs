//! Shortest paths between sets of markings.
//!
//! A search keeps the set of all markings within each distance. These sets share most of their nodes
//! with each other, and the images of the shared parts are cached, so a long path is cheap.

use hashbrown::HashSet;

use super::squaring::Squares;
use crate::base::budget::Stop;
use crate::dd::{Node, Set, State};
use crate::engine::symbolic::encode::relations::{Level, Move, Relation};
use crate::engine::symbolic::saturation::{StateSpace, StepRelation, System};

/// A marking as its local states, from the top level down.
pub type Vector = Vec<State>;

/// A shortest path from `start` to `targets` on which all but the last marking are in `through`.
/// If there is none, false and a shortest path to a marking of `through` as far away as any.
/// Without `through` there must be one.
pub fn shortest_path(
    space: &mut StateSpace,
    step: StepRelation,
    start: &Set,
    through: Option<&Set>,
    targets: &Set,
) -> Result<(bool, Vec<Vector>), Stop> {
    let found = search(space, step, start, through, targets);
    space.system.forest.expect_reuse_of(usize::MAX);
    found
}

fn search(
    space: &mut StateSpace,
    step: StepRelation,
    start: &Set,
    through: Option<&Set>,
    targets: &Set,
) -> Result<(bool, Vec<Vector>), Stop> {
    let tuning = space.settings.tuning.symbolic;
    let composed = space.system.encoding.composed.filter(|&it| step == StepRelation::By(it));
    let mut squares = (composed.filter(|_| through.is_none()))
        .map(|composed| Squares::new(&mut space.system, composed, &tuning))
        .transpose()?;
    let mut longest_round = 0;
    // Each source with the power of the relation that was taken from it.
    let (mut sources, mut reached): (Vec<(Set, usize)>, _) = (Vec::new(), start.clone());
    let (arrived, ends) = loop {
        let ends = space.system.forest.intersection(&reached, targets)?;
        if !ends.is_empty() {
            break (true, ends);
        }
        let source = match through {
            Some(through) => space.system.forest.intersection(&reached, through)?,
            None => reached,
        };
        if sources.last().is_some_and(|last| last.0 == source) {
            sources.pop();
            let ends = match sources.last() {
                Some((nearer, _)) => space.system.forest.difference(&source, nearer)?,
                None => source,
            };
            break (false, ends);
        }
        let before = space.system.forest.meter.steps();
        let power;
        (reached, power) = match &mut squares {
            Some(squares) => squares.reach_step(&mut space.system, &source, targets)?,
            None => (reach_step(space, &source, step)?, 0),
        };
        longest_round = longest_round.max((space.system.forest.meter.steps() - before) as usize);
        space
            .system
            .forest
            .expect_reuse_of(tuning.min_reused_results.max(tuning.reused_rounds * longest_round));
        sources.push((source, power));
    };
    let mut path = vec![space.system.forest.pick(&ends)];
    while let Some((source, power)) = sources.pop() {
        let (after, squares) = (&path[path.len() - 1], squares.as_ref().filter(|_| power > 0));
        let taken = squares.map_or(step, |squares| StepRelation::By(squares.relation(power)));
        let before = predecessor(space, &source, taken, after)?;
        if let Some(squares) = squares {
            squares.fill_in(&mut space.system, power, &before, &after.clone(), &mut path)?;
        }
        path.push(before);
    }
    path.reverse();
    Ok((arrived, path))
}

/// The set and its successors.
fn reach_step(space: &mut StateSpace, set: &Set, step: StepRelation) -> Result<Set, Stop> {
    if let StepRelation::By(relation) = step {
        return space.system.reach_step(set, relation);
    }
    let successors = space.successors(set, step)?;
    space.system.forest.union(set, &successors)
}

/// A marking of `source` that leads to `after`. There must be one.
fn predecessor(
    space: &mut StateSpace,
    source: &Set,
    step: StepRelation,
    after: &[State],
) -> Result<Vector, Stop> {
    let StepRelation::By(relation) = step else {
        let after = space.system.forest.singleton(after)?;
        let before = space.predecessors(&after, step, source)?;
        return Ok(space.system.forest.pick(&before));
    };
    let (mut before, mut failed) = (vec![State::NONE; after.len()], HashSet::new());
    let found = predecessor_below(
        &mut space.system,
        source.node(),
        relation,
        after,
        &mut before,
        &mut failed,
    )?;
    assert!(found, "a marking first reached at some distance has a predecessor one nearer");
    Ok(before)
}

/// Fills `before` with a vector of the node that the relation takes to `after`, if there is one.
fn predecessor_below(
    system: &mut System,
    node: Node,
    relation: Relation,
    after: &[State],
    before: &mut [State],
    failed: &mut HashSet<(Node, Relation)>,
) -> Result<bool, Stop> {
    if relation == Relation::IDENTITY {
        before.copy_from_slice(after);
        return Ok(
            after.iter().fold(node, |node, &state| system.forest.child(node, state)) != Node::EMPTY
        );
    }
    if failed.contains(&(node, relation)) {
        return Ok(false);
    }
    system.forest.meter.spend(1)?;
    for position in system.forest.positions(node) {
        let edge = system.forest.edge(position);
        let (relations, meter) = (&mut system.encoding.relations, &mut system.forest.meter);
        for Move { to, below } in
            relations.all_moves(meter, relation, Level(after.len() as u32), edge.state)?
        {
            if to == after[0]
                && predecessor_below(
                    system,
                    edge.child,
                    below,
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
