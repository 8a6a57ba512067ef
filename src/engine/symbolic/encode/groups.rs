//! Joins many members of a union-find at once.

use petgraph::unionfind::UnionFind;

/// Puts all the members into one set.
pub fn join_all(sets: &mut UnionFind<usize>, members: impl IntoIterator<Item = usize>) {
    members.into_iter().reduce(|first, other| {
        sets.union(first, other);
        first
    });
}
