//! Backward saturation within a constraint, and the plain preimage as its special case.
//!
//! `fire(node, relation, closure, within)` is the least subset of `within` that holds the node's
//! predecessors under `relation` and is closed under predecessors by `closure` (Zhao and Ciardo,
//! 2009). The candidates are the edges of `within`, so the forward rows serve, no relation is ever
//! inverted, and no marking outside the constraint is ever made.
//!
//! As in forward saturation, a result that is to join a closed set is built into that set.

use crate::base::budget::Stop;
use crate::dd::{Edge, Forest, Node, State};
use crate::engine::symbolic::encode::relations::{Level, Move, Relation, Relations};

/// A move of the closure between two edges of the node under construction.
#[derive(Clone, Copy)]
struct Link {
    source: u32,
    below: Relation,
    /// The next link to the same target.
    next: Option<u32>,
}

/// What the worklist knows of an edge under construction.
#[derive(Clone, Copy, Default)]
struct Target {
    first_link: Option<u32>,
    /// The child has grown since the moves into it were last fired backward.
    grown: bool,
}

/// A result includes the first set, and lies within the second.
#[derive(Clone, Copy)]
struct Bounds {
    held: Node,
    within: Node,
}

/// The one marking that a caller cares about.
pub struct Watch<'a> {
    vector: &'a [State],
    /// The level of the innermost call whose result is a part of the final result, and lies on the
    /// marking's path. What is found there is found for good.
    level: Level,
    /// For each level, the last node that lacked the marking, so that no walk is repeated. A handle
    /// that is reused can only delay the stop.
    lacking: Vec<Node>,
    pub found: bool,
}

pub struct Backward<'a> {
    relations: &'a mut Relations,
    forest: &'a mut Forest,
    /// With this, the search stops with [`Stop::Yield`] once it has found the marking.
    pub watch: Option<Watch<'a>>,
    /// These three are stacks, with a part for each node that is being saturated.
    links: Vec<Link>,
    targets: Vec<Target>,
    worklist: Vec<u32>,
}

impl<'a> Backward<'a> {
    pub fn new(
        relations: &'a mut Relations,
        forest: &'a mut Forest,
        watched: Option<&'a [State]>,
    ) -> Self {
        let watch = watched.map(|vector| Watch {
            vector,
            level: Level(vector.len() as u32),
            lacking: vec![Node::EMPTY; vector.len()],
            found: false,
        });
        Self {
            relations,
            forest,
            watch,
            links: Vec::new(),
            targets: Vec::new(),
            worklist: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn fire(
        &mut self,
        level: Level,
        node: Node,
        relation: Relation,
        closure: Relation,
        within: Node,
    ) -> Result<Node, Stop> {
        if node == Node::EMPTY || within == Node::EMPTY || relation == Relation::EMPTY {
            return Ok(Node::EMPTY);
        }
        if relation == Relation::IDENTITY && (node == within || closure <= Relation::IDENTITY) {
            return self.forest.intersect_nodes(node, within);
        }
        match self.forest.binary.get([node.0, within.0, relation.0, closure.0]) {
            Some(known) => Ok(known),
            None => {
                let bounds = Bounds { held: Node::EMPTY, within };
                self.fire_edges(level, node, relation, closure, bounds)
            }
        }
    }

    /// The union of [`Self::fire`] with the closed set that is held. Only that set may be empty.
    #[inline(always)]
    fn fire_into(
        &mut self,
        level: Level,
        node: Node,
        relation: Relation,
        closure: Relation,
        bounds: Bounds,
    ) -> Result<Node, Stop> {
        let Bounds { held, within } = bounds;
        if held == Node::EMPTY || relation == Relation::IDENTITY || closure <= Relation::IDENTITY {
            let found = self.fire(level, node, relation, closure, within)?;
            return if found == within { Ok(within) } else { self.forest.unite_nodes(held, found) };
        }
        match self.forest.ternary.get([node.0, within.0, held.0, relation.0, closure.0]) {
            Some(known) => Ok(known),
            None => self.fire_edges(level, node, relation, closure, bounds),
        }
    }

    fn fire_edges(
        &mut self,
        level: Level,
        node: Node,
        relation: Relation,
        closure: Relation,
        bounds @ Bounds { held, within }: Bounds,
    ) -> Result<Node, Stop> {
        // The operand may be held by nothing else, and must outlive the collections below.
        self.forest.push(State::NONE, node);
        self.forest.safe_point();
        let (base, positions) = (self.forest.stack.len(), self.forest.positions(within));
        self.forest.meter.spend(1 + positions.len() / 2)?;
        let watched = self.watch.as_ref().filter(|watch| watch.level == level);
        let watched = watched.map(|watch| watch.vector[watch.vector.len() - level.0 as usize]);
        for position in positions {
            let Edge { state, child: bound } = self.forest.edge(position);
            let at = self.forest.stack.len();
            self.forest.stack.push(Edge { state, child: self.forest.child(held, state) });
            let row = self.relations.row(&mut self.forest.meter, relation, level, state)?;
            if row.stay != Relation::EMPTY {
                let on_path = watched == Some(state);
                self.watch.iter_mut().filter(|_| on_path).for_each(|it| it.level = level.below());
                self.fire_move(
                    level,
                    at,
                    self.forest.child(node, state),
                    row.stay,
                    closure,
                    bound,
                )?;
                self.watch.iter_mut().filter(|_| on_path).for_each(|it| it.level = level);
            }
            for next in row.moves() {
                let Move { to, below } = self.relations.move_at(next);
                self.fire_move(level, at, self.forest.child(node, to), below, closure, bound)?;
            }
        }
        if self.relations.level(closure) == level {
            self.saturate(level, base, closure, bounds, watched)?;
        }
        let mut end = base;
        for at in base..self.forest.stack.len() {
            self.forest.stack[end] = self.forest.stack[at];
            end += usize::from(self.forest.stack[at].child != Node::EMPTY);
        }
        self.forest.stack.truncate(end);
        let result = self.forest.finish_like(base, [within, held, node])?;
        self.forest.stack.pop();
        let Forest { binary, ternary, meter, .. } = self.forest;
        if held == Node::EMPTY {
            binary.put([node.0, within.0, relation.0, closure.0], result, meter.budget());
        } else {
            ternary.put([node.0, within.0, held.0, relation.0, closure.0], result, meter.budget());
        }
        Ok(result)
    }

    /// Fires the moves of the closure backward from the edges that have grown, until none has.
    fn saturate(
        &mut self,
        level: Level,
        base: usize,
        closure: Relation,
        bounds: Bounds,
        watched: Option<State>,
    ) -> Result<(), Stop> {
        let is_as_held = |edge: &Edge| edge.child == self.forest.child(bounds.held, edge.state);
        if self.forest.stack[base..].iter().all(is_as_held) {
            return Ok(());
        }
        let (links, targets, worklist) =
            (self.links.len(), self.targets.len(), self.worklist.len());
        let first_bound = self.forest.positions(bounds.within).start;
        self.link_edges(level, base, closure, bounds)?;
        let mut head = worklist;
        while let Some(target) = self.worklist.get(head).map(|&target| target as usize) {
            head += 1;
            self.targets[targets + target].grown = false;
            self.forest.meter.spend(1)?;
            let mut next = self.targets[targets + target].first_link;
            while let Some(link) = next.map(|link| self.links[links + link as usize]) {
                next = link.next;
                let (source, child) =
                    (link.source as usize, self.forest.stack[base + target].child);
                let bound = self.forest.edge(first_bound + source).child;
                if self.fire_move(level, base + source, child, link.below, closure, bound)? {
                    let grown = std::mem::replace(&mut self.targets[targets + source].grown, true);
                    self.worklist.extend((!grown).then_some(link.source));
                    let edge = self.forest.stack[base + source];
                    if watched == Some(edge.state) {
                        self.stop_if_found(level.below(), edge.child)?;
                    }
                }
            }
        }
        self.links.truncate(links);
        self.targets.truncate(targets);
        self.worklist.truncate(worklist);
        Ok(())
    }

    /// Lists the moves into each edge from the edges that can still grow, and the edges to begin with.
    fn link_edges(
        &mut self,
        level: Level,
        base: usize,
        closure: Relation,
        Bounds { held, within }: Bounds,
    ) -> Result<(), Stop> {
        let (links, targets, positions) =
            (self.links.len(), self.targets.len(), self.forest.positions(within));
        self.targets.resize(targets + positions.len(), Target::default());
        for (source, position) in positions.enumerate() {
            let (Edge { state, child: bound }, child) =
                (self.forest.edge(position), self.forest.stack[base + source].child);
            if child != self.forest.child(held, state) {
                self.targets[targets + source].grown = true;
                self.worklist.push(source as u32);
            }
            if child == bound {
                continue;
            }
            for next in self.relations.row(&mut self.forest.meter, closure, level, state)?.moves() {
                let Move { to, below } = self.relations.move_at(next);
                if let Ok(target) =
                    self.forest.stack[base..].binary_search_by_key(&to, |edge| edge.state)
                {
                    let link = (self.links.len() - links) as u32;
                    let next = self.targets[targets + target].first_link.replace(link);
                    self.links.push(Link { source: source as u32, below, next });
                }
            }
        }
        self.forest.meter.spend((self.links.len() - links) / 4)
    }

    /// Adds the predecessors of `target` by `below` to the edge `at`. Returns whether that grew.
    #[inline(always)]
    fn fire_move(
        &mut self,
        level: Level,
        at: usize,
        target: Node,
        below: Relation,
        closure: Relation,
        bound: Node,
    ) -> Result<bool, Stop> {
        let Edge { state, child: held } = self.forest.stack[at];
        if target == Node::EMPTY || held == bound {
            return Ok(false);
        }
        let closure_below =
            self.relations.closure_below(&mut self.forest.meter, closure, level, state)?;
        let bounds = Bounds { held, within: bound };
        let united = self.fire_into(level.below(), target, below, closure_below, bounds)?;
        self.forest.stack[at].child = united;
        Ok(united != held)
    }

    #[cold]
    fn stop_if_found(&mut self, level: Level, mut node: Node) -> Result<(), Stop> {
        let Some(watch) = &mut self.watch else { return Ok(()) };
        let depth = watch.vector.len() - level.0 as usize;
        for (&state, lacking) in watch.vector[depth..].iter().zip(&mut watch.lacking[depth..]) {
            if node == Node::EMPTY || std::mem::replace(lacking, node) == node {
                return Ok(());
            }
            node = self.forest.child(node, state);
        }
        watch.found = node == Node::TERMINAL;
        if watch.found { Err(Stop::Yield) } else { Ok(()) }
    }
}
