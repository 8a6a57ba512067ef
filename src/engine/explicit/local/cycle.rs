//! An accepting cycle within a strongly connected component of configurations.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::graph::Arc;
use crate::engine::explicit::store::MarkingId;
use crate::logic::Promises;

/// A marking, and a state of an automaton.
pub type Configuration = (MarkingId, u32);

/// An edge between configurations.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: Configuration,
    pub arc: Arc,
    pub target: u32,
    pub postponed: Promises,
}

impl Link {
    pub fn to(&self) -> Configuration {
        (self.arc.to, self.target)
    }
}

/// The moves of a cycle through `start` that postpones nothing all the way. The links must be
/// strongly connected, and have such a cycle.
pub fn accepting_cycle(start: Configuration, mut links: Vec<Link>) -> Vec<u32> {
    links.sort_unstable_by_key(|link| link.from);
    let (mut at, mut unkept, mut moves) = (start, Promises::MAX, Vec::new());
    while unkept != 0 || at != start {
        let is_wanted = |link: &Link| match unkept {
            0 => link.to() == start,
            _ => unkept & !link.postponed != 0,
        };
        for link in way_to(&links, at, is_wanted) {
            (at, unkept) = (link.to(), unkept & link.postponed);
            moves.push(link.arc.the_move);
        }
    }
    moves
}

/// The fewest links from a configuration up to and including a wanted one. They are sorted by source.
fn way_to(links: &[Link], start: Configuration, is_wanted: impl Fn(&Link) -> bool) -> Vec<Link> {
    let (mut entries, mut queue) =
        (HashMap::<_, Option<Link>>::from([(start, None)]), VecDeque::from([start]));
    loop {
        let at = queue.pop_front().expect("the component is strongly connected");
        let leaving = &links[links.partition_point(|link| link.from < at)..];
        for link in leaving.iter().take_while(|link| link.from == at) {
            if is_wanted(link) {
                let mut way: Vec<_> =
                    std::iter::successors(Some(*link), |it| entries[&it.from]).collect();
                way.reverse();
                return way;
            }
            entries.entry(link.to()).or_insert_with(|| {
                queue.push_back(link.to());
                Some(*link)
            });
        }
    }
}
