//! The usual picture of a net: each node once, with the captions wherever they cover least.

use hashbrown::HashMap;

use super::geometry::{Area, Point, point, usual_spacing};
use super::layout::Layout;
use super::scene::{Caption, Node, PLACE_SIZE, Scene, Shape, Wire};
use crate::net::{Arc, ArcKind, Net, TransitionId};

pub const TRANSITION_SIZE: Point = point(22.0, 34.0);
pub const GUARD_COLUMNS: usize = 32;
pub const ARC_COLUMNS: usize = 28;
/// Between arcs that join the same two nodes.
const ARC_SPACING: f64 = 22.0;
/// While captions run into each other, the drawing is spread by this factor, at most so many times.
const SPREAD: (f64, usize) = (1.15, 5);
/// Sides for a node's caption, the best first.
const SIDES: [(f64, f64); 8] =
    [(0., 1.), (0., -1.), (1., 0.), (-1., 0.), (1., 0.8), (-1., 0.8), (1., -0.8), (-1., -0.8)];

/// `None` if the net is too tangled to lay out.
pub fn scene(net: &Net) -> Option<Scene<'_>> {
    let places = (0..net.places.len())
        .map(|id| (Node::Place(id), PLACE_SIZE, Caption::of_place(net, id, true)));
    let transitions = (0..net.transitions.len()).map(|id| {
        (Node::Transition(id), TRANSITION_SIZE, Caption::of_transition(net, id, GUARD_COLUMNS))
    });
    let shapes: Vec<_> = (places.chain(transitions))
        .map(|(node, size, caption)| Shape {
            node,
            area: Area { size, ..Area::default() },
            caption,
        })
        .collect();
    let room = |node: usize| {
        let caption = shapes[node].caption.area.size;
        point(caption.x.max(PLACE_SIZE.x), caption.y + PLACE_SIZE.y + 44.0)
    };
    let arc_caption = |id, kind: &ArcKind| Caption::of_arc(net, id, kind, ARC_COLUMNS);
    let mut layout = match Layout::from_editor(net) {
        Some(layout) => magnified(layout, net),
        None => Layout::layered(net, room, |id, kind| arc_caption(id, kind).area.size.x)?,
    };
    let mut scene = Scene { shapes, wires: Vec::new() };
    for _ in 0..=SPREAD.1 {
        for (shape, &centre) in scene.shapes.iter_mut().zip(&layout.centres) {
            shape.area.centre = centre;
        }
        scene.wires.clear();
        for (transition, id) in net.transitions.iter().zip(0..) {
            for (at, arc) in transition.arcs.iter().enumerate() {
                let (points, caption) = (route(net, &layout, id, at), arc_caption(id, &arc.kind));
                scene.wires.push(Wire { transition: Some(id), kind: &arc.kind, points, caption });
            }
        }
        if place_captions(&mut scene) {
            break;
        }
        let points = layout.centres.iter_mut().chain(layout.bends.values_mut().flatten());
        points.for_each(|point| *point = *point * SPREAD.0);
    }
    Some(scene)
}

/// Editors draw smaller nodes and shorter captions than we do, so a tight drawing is enlarged.
/// Nodes that share a spot are stacked.
fn magnified(mut layout: Layout, net: &Net) -> Layout {
    let coloured = net.transitions.iter().any(|transition| !transition.variables.is_empty());
    let wanted = if coloured { 110.0 } else { 75.0 };
    let factor = usual_spacing(&layout.centres).map_or(1.0, |usual| (wanted / usual).max(1.0));
    let mut stacked = HashMap::new();
    for centre in &mut layout.centres {
        let below = stacked.entry((centre.x as i64, centre.y as i64)).or_insert(0.0);
        *centre = *centre * factor + point(0.0, *below);
        *below += PLACE_SIZE.y + 6.0;
    }
    layout
}

/// The way of a transition's arc, from the rim of the place to the rim of the transition.
fn route(net: &Net, layout: &Layout, transition: TransitionId, arc: usize) -> Vec<Point> {
    let arcs = &net.transitions[transition].arcs;
    let place = arcs[arc].place;
    let (from, to) = (layout.centres[place], layout.centres[net.places.len() + transition]);
    let twins = |arcs: &[Arc]| arcs.iter().filter(|arc| arc.place == place).count() as f64;
    let lane = (to - from).normal() * (twins(&arcs[..arc]) - (twins(arcs) - 1.0) / 2.0);
    let bends: Vec<_> = match layout.bends.get(&(place, transition)) {
        Some(bends) if !bends.is_empty() => {
            bends.iter().map(|&bend| bend + lane * (ARC_SPACING / 2.0)).collect()
        }
        _ => vec![from.towards(to, 0.5) + lane * ARC_SPACING + detour(from, to, &layout.centres)],
    };
    between_rims(from, bends, Area { centre: to, size: TRANSITION_SIZE })
}

/// The way from a place at `from` to a transition, through one bend or more.
pub fn between_rims(from: Point, bends: Vec<Point>, Area { centre: to, size }: Area) -> Vec<Point> {
    let (outward, inward) = ((bends[0] - from).unit(), (bends[bends.len() - 1] - to).unit());
    let reach = (size.x / inward.x.abs()).min(size.y / inward.y.abs()) / 2.0;
    let rims = [from + outward * (PLACE_SIZE.x / 2.0), to + inward * reach];
    [rims[0]].into_iter().chain(bends).chain([rims[1]]).collect()
}

/// How far the middle of a straight arc must move to pass the nodes in its way.
fn detour(from: Point, to: Point, centres: &[Point]) -> Point {
    let (along, across, length) = ((to - from).unit(), (to - from).normal(), (to - from).length());
    let blocking = centres.iter().map(|&centre| centre - from).find(|offset| {
        (PLACE_SIZE.x..length - PLACE_SIZE.x).contains(&offset.dot(along))
            && offset.dot(across).abs() < PLACE_SIZE.x * 0.6
    });
    blocking.map_or(Point::default(), |offset| {
        across * (length * 0.16).clamp(55.0, 130.0).copysign(-offset.dot(across))
    })
}

/// Whether every caption found room where it covers no other, and no node.
pub fn place_captions(scene: &mut Scene) -> bool {
    let mut ink = Ink::default();
    scene.shapes.iter().for_each(|shape| ink.cover(shape.area, Ink::SOLID));
    for ends in scene.wires.iter().flat_map(|wire| wire.points.windows(2)) {
        let samples = ((ends[1] - ends[0]).length() / Ink::CELL).clamp(1.0, 200.0);
        for sample in 0..samples as u32 {
            let centre = ends[0].towards(ends[1], f64::from(sample) / samples);
            ink.cover(Area { centre, size: Point::default() }, Ink::WIRE);
        }
    }
    for shape in &mut scene.shapes {
        let sides = SIDES.map(|(x, y)| shape.caption.clone().beside(shape.area, point(x, y)));
        shape.caption = ink.take_clearest(sides.into());
    }
    for wire in scene.wires.iter_mut().filter(|wire| !wire.caption.lines.is_empty()) {
        let mut choices = Vec::new();
        // Between two arcs that bow apart, nobody could tell whose caption it is.
        let bow = match wire.points[..] {
            [from, bend, to] => bend - from.towards(to, 0.5),
            _ => Point::default(),
        };
        for share in [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8] {
            let (on_wire, across) = along(&wire.points, share);
            let size = wire.caption.area.size;
            let clearance = (across.x.abs() * size.x + across.y.abs() * size.y) / 2.0 + 2.0;
            let sides = [across, across * -1.0].into_iter().filter(|side| side.dot(bow) > -1.0);
            choices.extend(sides.map(|side| Caption {
                area: Area { centre: on_wire + side * clearance, size },
                ..wire.caption.clone()
            }));
        }
        wire.caption = ink.take_clearest(choices);
    }
    !ink.collides
}

/// The point at this share of a wire's segments, and the direction across the wire there.
fn along(points: &[Point], share: f64) -> (Point, Point) {
    let at = share * (points.len() - 1) as f64;
    let (from, to) = (points[at as usize], points[at as usize + 1]);
    (from.towards(to, at.fract()), (to - from).normal())
}

/// How much it would hurt to cover each cell of the plane.
#[derive(Default)]
struct Ink {
    cells: HashMap<(i64, i64), u32>,
    /// Whether some caption had to cover something solid.
    collides: bool,
}

impl Ink {
    const CELL: f64 = 6.0;
    /// Text stays readable over any number of wires, but not over a node or other text.
    const WIRE: u32 = 5;
    const SOLID: u32 = 1000;

    /// Those whose centres the area holds, and at least one.
    fn cells(area: Area) -> impl Iterator<Item = (i64, i64)> {
        let range = |low: f64, high: f64| {
            let first = (low / Self::CELL).round() as i64;
            first..((high / Self::CELL).round() as i64).max(first + 1)
        };
        let (low, high) = (area.top_left(), area.bottom_right());
        range(low.x, high.x).flat_map(move |x| range(low.y, high.y).map(move |y| (x, y)))
    }

    fn cover(&mut self, area: Area, weight: u32) {
        Self::cells(area).for_each(|cell| *self.cells.entry(cell).or_default() += weight);
    }

    /// Of two that cover nearly as much, the earlier.
    fn take_clearest(&mut self, mut choices: Vec<Caption>) -> Caption {
        let covered =
            |area| Self::cells(area).filter_map(|cell| self.cells.get(&cell)).sum::<u32>();
        let best = (0..choices.len()).min_by_key(|&at| covered(choices[at].area) as usize + at);
        let caption = choices.swap_remove(best.unwrap_or(0));
        let is_solid = |cell| self.cells.get(&cell).is_some_and(|&ink| ink >= Self::SOLID);
        self.collides |= Self::cells(caption.area).any(is_solid);
        // With a margin, so that two captions do not read as one.
        self.cover(
            Area { size: caption.area.size + point(2.0 * Self::CELL, 0.0), ..caption.area },
            Self::SOLID,
        );
        caption
    }
}
