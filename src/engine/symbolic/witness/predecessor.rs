//! One predecessor of one marking within a set, found without making any node.

use hashbrown::HashSet;

use super::path::Vector;
use crate::base::budget::Stop;
use crate::dd::{Node, Set, State};
use crate::engine::symbolic::encode::relations::{Level, Move, Relation};
use crate::engine::symbolic::saturation::{StateSpace, StepRelation, System};

/// A marking of `source` that leads to `after`. There must be one.
pub fn predecessor(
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
