//! Where the nodes of a net stand: where the editor put them, or else in the order of firing.
//!
//! Nodes are numbered with the places first and the transitions after them.

use std::collections::{BTreeMap, VecDeque};

use hashbrown::HashSet;

use super::geometry::{Area, Point, point};
use super::layers::{self, Edge, Node};
use crate::net::{ArcKind, Net, PlaceId, Position, TransitionId};

/// A net with more is given a table in place of a picture, and a grid in place of a layout.
pub const MAX_NODES: usize = 600;
pub const MAX_ARCS: usize = 2000;

const GRID_STEP: f64 = 110.0;
/// Editors do not draw this far out, and sums of such coordinates would lose their pixels.
const MAX_COORDINATE: f64 = 1e7;

pub struct Layout {
    pub centres: Vec<Point>,
    /// The corners of the way from a place to a transition.
    pub bends: BTreeMap<(PlaceId, TransitionId), Vec<Point>>,
}

pub fn is_drawable(net: &Net) -> bool {
    let arcs: usize = net.transitions.iter().map(|transition| transition.arcs.len()).sum();
    net.places.len() + net.transitions.len() <= MAX_NODES && arcs <= MAX_ARCS
}

fn positions(net: &Net) -> Vec<Option<Point>> {
    let places = net.places.iter().map(|place| place.position);
    let all = places.chain(net.transitions.iter().map(|transition| transition.position));
    let sane = |at: &Position| at.x.abs() < MAX_COORDINATE && at.y.abs() < MAX_COORDINATE;
    all.map(|at| at.filter(sane).map(|at| point(at.x, at.y))).collect()
}

impl Layout {
    /// The file's positions, with the nodes that have none in rows below the others.
    ///
    /// `None` unless most nodes have a spot of their own: some programs write zeros for all.
    pub fn from_editor(net: &Net) -> Option<Self> {
        let positions = positions(net);
        let spots = positions.iter().flatten().map(|at| (at.x as i64, at.y as i64));
        if spots.collect::<HashSet<_>>().len() * 2 <= positions.len() {
            return None;
        }
        let placed = Area::around(positions.iter().flatten().copied(), 0.0);
        let origin = point(placed.top_left().x, placed.bottom_right().y + GRID_STEP);
        let mut spare = grid(origin, positions.iter().filter(|at| at.is_none()).count());
        let centres = positions.into_iter().filter_map(|at| at.or_else(|| spare.next()));
        Some(Self { centres: centres.collect(), bends: BTreeMap::new() })
    }

    /// In layers, given the room that each node needs and the width of each arc's caption.
    pub fn layered(
        net: &Net,
        size: impl Fn(usize) -> Point,
        width: impl Fn(TransitionId, &ArcKind) -> f64,
    ) -> Option<Self> {
        let ranks = Ranking::of(net).into_iter().enumerate();
        let nodes: Vec<_> = ranks.map(|(node, rank)| Node { rank, size: size(node) }).collect();
        let mut pairs = BTreeMap::new();
        for (id, transition) in net.transitions.iter().enumerate() {
            for arc in &transition.arcs {
                let widest = pairs.entry((arc.place, id)).or_insert(0.0);
                *widest = width(id, &arc.kind).max(*widest);
            }
        }
        let edges = pairs.iter().map(|(&(place, transition), &width)| Edge {
            ends: [place, net.places.len() + transition],
            width,
        });
        let drawing = layers::draw(&nodes, &edges.collect::<Vec<_>>())?;
        Some(Self {
            centres: drawing.centres,
            bends: pairs.into_keys().zip(drawing.bends).collect(),
        })
    }
}

/// Gives every node a position that an editor can show. A layout of the file's own stays.
pub fn place_nodes(net: &mut Net) {
    let centres = Layout::from_editor(net).map(|layout| layout.centres).unwrap_or_else(|| {
        let layered = || Layout::layered(net, |_| point(GRID_STEP, GRID_STEP), |_, _| 0.0);
        let centres = match is_drawable(net).then(layered).flatten() {
            Some(layout) => layout.centres,
            None => grid(Point::default(), net.places.len() + net.transitions.len()).collect(),
        };
        let corner = Area::around(centres.iter().copied(), GRID_STEP / 2.0).top_left();
        let shifted = centres.into_iter().map(|centre| centre - corner);
        shifted.map(|at| point(at.x.round(), at.y.round())).collect()
    });
    let places = net.places.iter_mut().map(|place| &mut place.position);
    let all = places.chain(net.transitions.iter_mut().map(|transition| &mut transition.position));
    for (position, Point { x, y }) in all.zip(centres) {
        *position = Some(Position { x, y });
    }
}

fn grid(origin: Point, count: usize) -> impl Iterator<Item = Point> {
    let columns = count.isqrt().max(8);
    (0..count)
        .map(move |at| origin + point((at % columns) as f64, (at / columns) as f64) * GRID_STEP)
}

/// Ranks the nodes by playing the net without counting tokens: a transition comes after all the
/// places that it needs, and a place after the first transition that fills it. Places have even
/// ranks and transitions odd ones, so no arc stays within a rank.
struct Ranking<'a> {
    net: &'a Net,
    places: Vec<Option<usize>>,
    transitions: Vec<Option<usize>>,
    filled: VecDeque<PlaceId>,
}

impl Ranking<'_> {
    fn of(net: &Net) -> Vec<usize> {
        let mut ranking = Ranking {
            net,
            places: net
                .places
                .iter()
                .map(|place| (!place.initial.is_empty()).then_some(0))
                .collect(),
            transitions: vec![None; net.transitions.len()],
            filled: (0..net.places.len())
                .filter(|&id| !net.places[id].initial.is_empty())
                .collect(),
        };
        let mut consumers = vec![Vec::new(); net.places.len()];
        for id in 0..net.transitions.len() {
            ranking.needs(id).for_each(|place| consumers[place].push(id));
        }
        loop {
            while let Some(place) = ranking.filled.pop_front() {
                for &id in &consumers[place] {
                    if ranking.transitions[id].is_none() && ranking.missing(id) == 0 {
                        ranking.fire(id);
                    }
                }
            }
            let waiting =
                (0..net.transitions.len()).filter(|&id| ranking.transitions[id].is_none());
            let Some(nearest) = waiting.min_by_key(|&id| ranking.missing(id)) else { break };
            ranking.fire(nearest);
        }
        // A place that nothing fills first stands just before the first transition that needs it.
        let places = ranking.places.iter().zip(&consumers).map(|(&rank, consumers)| {
            let first_use = consumers.iter().filter_map(|&id| ranking.transitions[id]).min();
            rank.filter(|&rank| rank > 0).unwrap_or(first_use.map_or(0, |rank| rank - 1))
        });
        places.chain(ranking.transitions.iter().flatten().copied()).collect()
    }

    fn needs(&self, transition: TransitionId) -> impl Iterator<Item = PlaceId> {
        let arcs = self.net.transitions[transition].arcs.iter();
        arcs.filter(|arc| matches!(arc.kind, ArcKind::Input(_) | ArcKind::Test(_)))
            .map(|arc| arc.place)
    }

    fn missing(&self, transition: TransitionId) -> usize {
        self.needs(transition).filter(|&place| self.places[place].is_none()).count()
    }

    fn fire(&mut self, transition: TransitionId) {
        let rank = self.needs(transition).filter_map(|id| self.places[id]).max().unwrap_or(0) + 1;
        self.transitions[transition] = Some(rank);
        for arc in &self.net.transitions[transition].arcs {
            if matches!(arc.kind, ArcKind::Output(_)) && self.places[arc.place].is_none() {
                self.places[arc.place] = Some(rank + 1);
                self.filled.push_back(arc.place);
            }
        }
    }
}
