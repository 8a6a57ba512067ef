//! The search for an accepted path: depth first, with Couvreur's stack of components.
//!
//! A component of configurations is accepting once its edges together postpone nothing. One that is
//! finished without that is false for good, unless something below it was left unknown.

use std::ops::Range;

use super::Search;
use crate::base::budget::Stop;
use crate::engine::explicit::local::cycle::{Configuration, Link, accepting_cycle};
use crate::engine::explicit::local::graph::Arc;
use crate::engine::explicit::local::memory::{Proof, Status};
use crate::engine::explicit::local::program::Edge;
use crate::engine::explicit::style::Style;
use crate::logic::Promises;

/// A configuration on the path of the search.
struct Frame {
    at: Configuration,
    /// The link that led here.
    entry: Option<Link>,
    /// The edges whose guards hold, as a range of [`Stacks::edges`].
    edges: Range<u32>,
    /// The successors at hand: a sampled one, and later a range of the graph's arcs.
    sampled: Option<Arc>,
    listed: Option<Range<u32>>,
    /// How many pairs of a successor and an edge have been tried, and where the successors begin.
    tried: u32,
    offset: u32,
    /// Some of its finals need a search, and have been put off.
    has_finals_left: bool,
}

/// The first configuration of an unfinished component.
struct Root {
    position: u32,
    /// Its frame, and the length of [`Stacks::links`] when it was entered.
    frame: u32,
    links: u32,
    /// What the link into it postpones, and what all links within it do.
    entry: Promises,
    within: Promises,
    is_tainted: bool,
}

#[derive(Default)]
pub struct Stacks {
    frames: Vec<Frame>,
    roots: Vec<Root>,
    live: Vec<Configuration>,
    unknown: Vec<Configuration>,
    edges: Vec<Edge>,
    /// The links among live configurations that an accepting cycle could take.
    links: Vec<Link>,
}

impl Search<'_, '_> {
    /// Whether some path from the configuration is accepted. `None` if that is unknown at the step `end`.
    pub(super) fn search(&mut self, start: Configuration, end: u64) -> Result<Option<bool>, Stop> {
        if self.machine.work.steps() >= end {
            return Ok(None);
        }
        let (mut stacks, (mut style, renewal)) =
            (self.spare.pop().unwrap_or_default(), self.style_for(start)?);
        self.nesting += 1;
        let value = self.explore(&mut stacks, &mut style, start, end);
        self.nesting -= 1;
        self.memory.styles.insert(start.1 as usize, (style, renewal));
        self.machine.work.owe(4 * (stacks.live.len() + stacks.unknown.len()));
        for unfinished in stacks.live.drain(..).chain(stacks.unknown.drain(..)) {
            if let hashbrown::hash_map::Entry::Occupied(entry) =
                self.memory.statuses.entry(unfinished)
                && !matches!(entry.get(), Status::True(_))
            {
                entry.remove();
            }
        }
        stacks.frames.clear();
        stacks.roots.clear();
        stacks.edges.clear();
        stacks.links.clear();
        self.spare.push(stacks);
        value
    }

    fn explore(
        &mut self,
        stacks: &mut Stacks,
        style: &mut Style,
        start: Configuration,
        end: u64,
    ) -> Result<Option<bool>, Stop> {
        let mut accepted = self.enter(stacks, start, None, end)?;
        while !accepted {
            if stacks.frames.is_empty() {
                return Ok(matches!(self.memory.statuses[&start], Status::False).then_some(false));
            }
            if self.machine.work.steps() >= end {
                return Ok(None);
            }
            accepted = match self.next_link(stacks, style)? {
                Some(link) => self.follow(stacks, link, end)?,
                None => self.leave(stacks, end)?,
            };
        }
        // The last frame has its proof, and each one before it leads to the next.
        for link in stacks.frames.iter().filter_map(|frame| frame.entry) {
            self.memory
                .statuses
                .insert(link.from, Status::True(Proof::Step(link.arc, link.target)));
        }
        Ok(Some(true))
    }

    /// Opens a configuration. True if it is accepted at once.
    fn enter(
        &mut self,
        stacks: &mut Stacks,
        at: Configuration,
        entry: Option<Link>,
        end: u64,
    ) -> Result<bool, Stop> {
        let (marking, state, position) = (at.0, at.1 as usize, stacks.live.len() as u32);
        self.machine.work.tick(24)?;
        self.memory.statuses.insert(at, Status::Live(position));
        stacks.live.push(at);
        stacks.roots.push(Root {
            position,
            frame: stacks.frames.len() as u32,
            links: stacks.links.len() as u32,
            entry: entry.map_or(Promises::MAX, |link| link.postponed),
            within: Promises::MAX,
            is_tainted: false,
        });
        let first = stacks.edges.len() as u32;
        let offset = self.machine.rng.u32(..1 << 30);
        let (sampled, listed) = (None, None);
        stacks.frames.push(Frame {
            at,
            entry,
            edges: first..first,
            sampled,
            listed,
            tried: 0,
            offset,
            has_finals_left: false,
        });
        self.graph.load(self.machine, marking);
        if !self.program.states[state].reads_all && !self.machine.is_observed() {
            let guard = self.program.root;
            stacks.edges.push(Edge { guard, target: state, postponed: Promises::MAX });
        } else {
            let is_eager = self.machine.rng.u32(..self.manner.eagerness) == 0;
            if self.try_finals(stacks, |is_flat| is_flat || is_eager, end)? {
                return Ok(true);
            }
            stacks.frames.last_mut().expect("it was just pushed").has_finals_left = !is_eager;
            self.open_edges(stacks, at, end)?;
        }
        stacks.frames.last_mut().expect("it was just pushed").edges.end = stacks.edges.len() as u32;
        Ok(false)
    }

    /// Tries those finals of the last frame that are `due`, given whether they need no search.
    fn try_finals(
        &mut self,
        stacks: &mut Stacks,
        due: impl Fn(bool) -> bool,
        end: u64,
    ) -> Result<bool, Stop> {
        let at @ (marking, state) = stacks.frames.last().expect("a frame is open").at;
        for number in 0..self.program.states[state as usize].finals.len() {
            let literal = self.program.states[state as usize].finals[number].0;
            match due(self.program.is_flat(literal))
                .then(|| self.guard(marking, literal, end))
                .transpose()?
            {
                Some(Some(true)) => {
                    self.memory.statuses.insert(at, Status::True(Proof::Final(number as u32)));
                    return Ok(true);
                }
                Some(None) => stacks.taint(),
                _ => {}
            }
        }
        Ok(false)
    }

    fn open_edges(
        &mut self,
        stacks: &mut Stacks,
        (marking, state): Configuration,
        end: u64,
    ) -> Result<(), Stop> {
        let mut unmet: Promises = 0;
        // Whether a scan can get stuck does not depend on fairness, whose conditions may ask that.
        let is_exempt = self.program.states[state as usize].reads_all;
        for number in 0..if is_exempt { 0 } else { self.program.fairness.len() } {
            let met = self.guard(marking, self.program.fairness[number], end)?;
            unmet |= Promises::from(met != Some(true)) << (Promises::BITS as usize - 1 - number);
            if met.is_none() {
                stacks.taint();
            }
        }
        for number in 0..self.program.states[state as usize].edges.len() {
            let edge = self.program.states[state as usize].edges[number];
            match self.guard(marking, edge.guard, end)? {
                Some(true) => stacks.edges.push(Edge { postponed: edge.postponed | unmet, ..edge }),
                Some(false) => {}
                None => stacks.taint(),
            }
        }
        Ok(())
    }

    /// The next edge out of the last frame. The first successor is only sampled, so that a dive
    /// does not pay for listing the others.
    fn next_link(&mut self, stacks: &mut Stacks, style: &mut Style) -> Result<Option<Link>, Stop> {
        let is_too_deep = self.nesting == 1 && stacks.frames.len() > self.manner.depth;
        let frame = stacks.frames.last_mut().expect("a frame is open");
        let (marking, edges) = (frame.at.0, frame.edges.len() as u32);
        if edges == 0 || is_too_deep {
            stacks.roots.last_mut().expect("a frame has a root").is_tainted |= edges > 0;
            return Ok(None);
        }
        let is_thorough = self.manner.inner_steps == u64::MAX;
        if frame.tried == 0
            && frame.listed.is_none()
            && !(is_thorough && self.graph.is_expanded(marking))
        {
            frame.sampled = self.graph.sample(self.machine, marking, style)?;
        }
        if frame.listed.is_none() && (frame.sampled.is_none() || frame.tried == edges) {
            let (arcs, is_complete) =
                self.graph.expand(self.machine, marking, self.manner.width)?;
            stacks.roots.last_mut().expect("a frame has a root").is_tainted |= !is_complete;
            (frame.listed, frame.tried) = (Some(arcs), 0);
        }
        let (successor, edge) = (frame.tried / edges, frame.tried % edges);
        frame.tried += 1;
        let arc = match &frame.listed {
            Some(arcs) if successor as usize >= arcs.len() => return Ok(None),
            Some(arcs) => {
                self.graph.arcs
                    [(arcs.start + (frame.offset + successor) % arcs.len() as u32) as usize]
            }
            None => frame.sampled.expect("otherwise the successors are listed"),
        };
        let Edge { target, postponed, .. } = stacks.edges[(frame.edges.start + edge) as usize];
        Ok(Some(Link { from: frame.at, arc, target: target as u32, postponed }))
    }

    /// True if the link leads to acceptance. The last frame then has its proof.
    fn follow(&mut self, stacks: &mut Stacks, link: Link, end: u64) -> Result<bool, Stop> {
        self.machine.work.tick(6)?;
        let position = match self.memory.statuses.get(&(link.arc.to, link.target)) {
            None => return self.enter(stacks, (link.arc.to, link.target), Some(link), end),
            Some(Status::True(_)) => {
                self.memory
                    .statuses
                    .insert(link.from, Status::True(Proof::Step(link.arc, link.target)));
                return Ok(true);
            }
            Some(Status::False) => return Ok(false),
            Some(Status::Unknown) => {
                stacks.taint();
                return Ok(false);
            }
            Some(&Status::Live(position)) => position,
        };
        let (mut within, mut is_tainted, mut merges) = (link.postponed, false, false);
        while let Some(root) = stacks.roots.pop_if(|root| root.position > position) {
            (within, is_tainted, merges) =
                (within & root.within & root.entry, is_tainted | root.is_tainted, true);
        }
        let root = stacks.roots.last_mut().expect("a live configuration has a root");
        // A link that neither joins components nor keeps a promise is no use to a cycle.
        if merges || root.within & within != root.within {
            stacks.links.push(link);
        }
        (root.within, root.is_tainted) = (root.within & within, root.is_tainted | is_tainted);
        if root.within != 0 {
            return Ok(false);
        }
        let (frame, first_link) = (root.frame as usize, root.links as usize);
        let on_path = stacks.frames[frame + 1..].iter().filter_map(|frame| frame.entry);
        let links: Vec<_> = stacks.links[first_link..].iter().copied().chain(on_path).collect();
        self.machine.work.owe(40 * links.len());
        stacks.frames.truncate(frame + 1);
        let start = stacks.frames[frame].at;
        self.memory
            .statuses
            .insert(start, Status::True(Proof::Cycle(self.memory.cycles.len() as u32)));
        self.memory.cycles.push(accepting_cycle(start, links));
        Ok(true)
    }

    /// Closes the last frame, unless a final that was put off accepts it.
    fn leave(&mut self, stacks: &mut Stacks, end: u64) -> Result<bool, Stop> {
        let has_finals_left = stacks.frames.last().is_some_and(|frame| frame.has_finals_left);
        if has_finals_left && self.try_finals(stacks, |is_flat| !is_flat, end)? {
            return Ok(true);
        }
        let frame = stacks.frames.pop().expect("a frame is open");
        stacks.edges.truncate(frame.edges.start as usize);
        let Some(root) = stacks.roots.pop_if(|root| root.frame as usize == stacks.frames.len())
        else {
            stacks.links.extend(frame.entry);
            return Ok(false);
        };
        stacks.links.truncate(root.links as usize);
        for finished in stacks.live.drain(root.position as usize..) {
            self.memory
                .statuses
                .insert(finished, if root.is_tainted { Status::Unknown } else { Status::False });
            stacks.unknown.extend(root.is_tainted.then_some(finished));
        }
        if root.is_tainted {
            stacks.taint();
        }
        Ok(false)
    }
}

impl Stacks {
    /// Something below the last frame is unknown, so its component cannot be shown false.
    fn taint(&mut self) {
        self.roots.last_mut().into_iter().for_each(|root| root.is_tainted = true);
    }
}
