//! The search for an accepted path: depth first, with Couvreur's stack of components.
//!
//! A component of configurations is accepting once its edges together postpone nothing. One that is
//! finished without that is false for good, unless something below it was left unknown.

use std::ops::Range;

use fastrand::Rng;
use hashbrown::HashMap;

use super::cycle::{Configuration, Link, accepting_cycle};
use super::graph::{Arc, Graph};
use super::program::{Edge, Literal, Program, Term};
use crate::base::budget::Stop;
use crate::engine::explicit::heuristic::{self, Wishes};
use crate::engine::explicit::machine::Machine;
use crate::engine::explicit::store::MarkingId;
use crate::engine::explicit::style::Style;
use crate::logic::Promises;

/// How a configuration that is true goes on to acceptance.
#[derive(Clone, Copy, Debug)]
pub enum Proof {
    /// By this one of its state's finals.
    Final(u32),
    /// By a firing, to this state.
    Step(Arc, u32),
    /// By this one of the cycles.
    Cycle(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Status {
    True(Proof),
    False,
    /// In an unfinished component of the search at hand, at this position of its stack.
    Live(u32),
    /// The search at hand has finished with it, and left it unknown.
    Unknown,
}

/// What is known for one property.
#[derive(Default)]
pub struct Memory {
    pub statuses: HashMap<Configuration, Status>,
    /// The moves of each accepting cycle.
    pub cycles: Vec<Vec<u32>>,
    /// By the state that a search starts in: its style, and the step at which it gets another.
    styles: HashMap<usize, (Style, u64)>,
}

impl Memory {
    pub fn bytes(&self) -> usize {
        40 * self.statuses.len()
    }
}

/// How one attempt spends its budget.
#[derive(Clone, Copy)]
pub struct Manner {
    /// The usual steps of an inner search. Now and then one gets many times as much.
    pub inner_steps: u64,
    /// Inner searches come before the successors in one marking out of so many, and else after.
    pub eagerness: u32,
    /// The most bindings that are listed of one transition.
    pub width: usize,
    /// The longest path of the outermost search.
    pub depth: usize,
}

impl Manner {
    /// Leaves nothing out, as a proof about all paths needs.
    pub const THOROUGH: Self =
        Self { inner_steps: u64::MAX, eagerness: 1, width: usize::MAX, depth: usize::MAX };

    pub fn random(rng: &mut Rng) -> Self {
        Self {
            inner_steps: 16 << rng.u32(..10),
            eagerness: [1, 1, 1, 4, 32, 1024, u32::MAX][rng.usize(..7)],
            width: [4, 16, 256, usize::MAX][rng.usize(..4)],
            depth: if rng.u8(..4) == 0 { 2 << rng.u32(..7) } else { usize::MAX },
        }
    }
}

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
struct Stacks {
    frames: Vec<Frame>,
    roots: Vec<Root>,
    live: Vec<Configuration>,
    unknown: Vec<Configuration>,
    edges: Vec<Edge>,
    /// The links among live configurations that an accepting cycle could take.
    links: Vec<Link>,
}

pub struct Search<'s, 'a> {
    pub machine: &'s mut Machine<'a>,
    pub graph: &'s mut Graph,
    pub program: &'s mut Program,
    pub memory: &'s mut Memory,
    manner: Manner,
    /// How many searches are under way.
    nesting: usize,
    spare: Vec<Stacks>,
    /// The machine's clock when the circuit last followed it; `None` if it must be restarted.
    watched: Option<u64>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(
        machine: &'s mut Machine<'a>,
        graph: &'s mut Graph,
        program: &'s mut Program,
        memory: &'s mut Memory,
    ) -> Self {
        let manner = Manner::THOROUGH;
        Self {
            machine,
            graph,
            program,
            memory,
            manner,
            nesting: 0,
            spare: Vec::new(),
            watched: None,
        }
    }

    /// The property's value, if about so many steps of work are enough.
    pub fn attempt(&mut self, manner: Manner, steps: u64) -> Result<Option<bool>, Stop> {
        self.attempt_at(MarkingId::INITIAL, self.program.root, manner, steps)
    }

    pub fn attempt_at(
        &mut self,
        marking: MarkingId,
        literal: Literal,
        manner: Manner,
        steps: u64,
    ) -> Result<Option<bool>, Stop> {
        let width =
            manner.width.min(steps as usize / 4 + 4).min(self.machine.tuning.most_successors);
        self.manner = Manner { width, ..manner };
        // One search for bindings can outlast the whole budget, and must not.
        self.machine.work.meter.allow(steps.saturating_mul(4).saturating_add(1 << 18));
        let value = self.value(marking, literal, self.machine.work.steps().saturating_add(steps));
        self.machine.work.meter.allow_all();
        if value.is_err() {
            self.watched = None;
        }
        match value {
            Err(Stop::Yield) if !self.machine.work.meter.is_dismissed() => Ok(None),
            value => value,
        }
    }

    /// Whether the literal holds in the marking. No search goes on beyond the step `end`.
    pub fn value(
        &mut self,
        marking: MarkingId,
        literal: Literal,
        end: u64,
    ) -> Result<Option<bool>, Stop> {
        let value = match self.program.terms[literal.term] {
            Term::Plain(gate) => {
                self.watch(marking)?;
                Some(self.program.circuit.gates[gate].value)
            }
            Term::And(_) => self.conjunction(marking, literal.term, end)?,
            Term::Accepted(state) => match self.memory.statuses.get(&(marking, state as u32)) {
                Some(Status::True(_)) => Some(true),
                Some(Status::False) => Some(false),
                _ => self.search((marking, state as u32), end)?,
            },
        };
        Ok(value.map(|value| value == literal.value))
    }

    fn watch(&mut self, marking: MarkingId) -> Result<(), Stop> {
        self.graph.load(self.machine, marking);
        match self.watched.replace(self.machine.tokens.clock) {
            Some(clock) if clock == self.machine.tokens.clock => Ok(()),
            Some(_) => self.program.circuit.update(self.machine),
            None => self.program.circuit.restart(self.machine),
        }
    }

    /// The operands that need a search share the budget, so that a hard one hides no false one.
    fn conjunction(
        &mut self,
        marking: MarkingId,
        term: usize,
        end: u64,
    ) -> Result<Option<bool>, Stop> {
        let operand = |program: &Program, at: usize| match &program.terms[term] {
            Term::And(operands) => operands.get(at).map(|&it| (it, operands.len() - at)),
            _ => None,
        };
        let (mut result, mut at) = (Some(true), 0);
        while let Some((literal, left)) = operand(self.program, at) {
            let now = self.machine.work.steps();
            match self.value(
                marking,
                literal,
                now + end.saturating_sub(now) / left.min(4) as u64,
            )? {
                Some(false) => return Ok(Some(false)),
                Some(true) => {}
                None => result = None,
            }
            at += 1;
        }
        Ok(result)
    }

    /// The value of a guard, for which an inner search gets a part of the budget.
    fn guard(
        &mut self,
        marking: MarkingId,
        literal: Literal,
        end: u64,
    ) -> Result<Option<bool>, Stop> {
        let luck = self.machine.rng.u32(1..).trailing_zeros();
        let steps = self.manner.inner_steps.saturating_mul(1 << luck);
        self.value(marking, literal, end.min(self.machine.work.steps().saturating_add(steps)))
    }

    fn search(&mut self, start: Configuration, end: u64) -> Result<Option<bool>, Stop> {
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

    /// A style is kept until it has been used for several times the work of making it.
    fn style_for(&mut self, (marking, state): Configuration) -> Result<(Style, u64), Stop> {
        let start = self.machine.work.steps();
        if let Some(kept) = self.memory.styles.remove(&(state as usize)).filter(|it| start < it.1) {
            return Ok(kept);
        }
        let style = match self.machine.rng.u8(..8) {
            0 | 1 => Style::unranked(self.machine),
            2..=4 => Style::random(self.machine),
            _ => {
                self.watch(marking)?;
                let wishes = self.wishes(state as usize);
                Style::directed(self.machine, &wishes)
            }
        };
        self.machine.work.tick(8)?;
        let now = self.machine.work.steps();
        Ok((style, now + 8 * (now - start) + if self.nesting > 0 { 256 } else { 0 }))
    }

    /// The wishes of some guards that lie on a way to acceptance, or inside those.
    fn wishes(&mut self, state: usize) -> Wishes {
        let (program, mut wishes) = (&*self.program, Wishes::new());
        let guards_of = |mut state: usize, rng: &mut Rng| {
            let mut guards = Vec::new();
            for _ in 0..rng.usize(1..4) {
                let own = &program.states[state];
                guards.extend(rng.choice(&own.finals).map(|it| it.0));
                let Some(edge) = rng.choice(&own.edges) else { break };
                guards.extend((own.finals.is_empty() || rng.bool()).then_some(edge.guard));
                state = edge.target;
            }
            guards
        };
        let mut waiting = guards_of(state, &mut self.machine.rng);
        for _ in 0..32 {
            let Some(Literal { term, value }) = waiting.pop() else { break };
            let rng = &mut self.machine.rng;
            let signed = |literal: Literal| if value { literal } else { !literal };
            match &program.terms[term] {
                Term::Plain(gate) => {
                    wishes.extend(heuristic::wishes(&program.circuit, self.machine, *gate, value))
                }
                Term::And(operands) if value => waiting.extend(operands.iter().take(8)),
                Term::And(operands) => waiting.extend(rng.choice(operands).map(|&it| !it)),
                Term::Accepted(inner) => {
                    waiting.extend(guards_of(*inner, rng).into_iter().map(signed))
                }
            }
        }
        wishes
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
