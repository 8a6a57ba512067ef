//! The pages of a net as its editor has them, one below the other.

use super::geometry::{Area, Point, point, usual_spacing};
use super::graph::{ARC_COLUMNS, GUARD_COLUMNS, TRANSITION_SIZE, between_rims, place_captions};
use super::inscription;
use super::scene::{Caption, Node, PLACE_SIZE, Scene, Shape, Style, Wire};
use crate::net::{DOT, Depicts, Figure, Line, Net, Page, Position};

/// The editor writes names inside the nodes and we beside them, which takes more room.
const MAGNIFICATION: f64 = 1.35;
/// Old files measure in millimetres, and are enlarged until near nodes are so far apart.
const LEAST_DISTANCE: f64 = 80.0;
const SUBPAGE_SIZE: Point = point(48.0, 40.0);
const GAP: f64 = 24.0;

pub fn scene(net: &Net) -> Scene<'_> {
    let (mut whole, mut top) = (Scene::default(), 0.0);
    for page in &net.pages {
        let mut scene = page_scene(net, page);
        let heading = Caption::new([(Style::Name, Some(page.name.clone()))], 0);
        let bounds = scene.bounds();
        let size = point(bounds.size.x.max(heading.area.size.x + GAP), bounds.size.y + GAP);
        let area = Area { centre: point(0.0, top) + size * 0.5, size };
        shift(&mut scene, point(0.0, top + GAP) - bounds.top_left());
        let corner = Area { centre: point(GAP / 4.0, top + GAP * 0.7), size: Point::default() };
        let caption = heading.beside(corner, point(1.0, 0.0));
        whole.shapes.push(Shape { node: Node::Page, area, caption });
        whole.shapes.extend(scene.shapes);
        whole.wires.extend(scene.wires);
        top += size.y + GAP;
    }
    whole
}

fn page_scene<'a>(net: &Net, page: &'a Page) -> Scene<'a> {
    let factor = magnification(page);
    let spot = |at: Position| point(at.x, at.y) * factor;
    let shapes: Vec<_> = page.figures.iter().map(|it| shape(net, it, spot(it.position))).collect();
    let wire = |(at, line): (usize, &'a Line)| {
        let (place, transition) = (&shapes[line.place], &shapes[line.transition]);
        let (from, to) = (place.area.centre, transition.area.centre);
        let mut bends: Vec<_> = line.bends.iter().map(|&bend| spot(bend)).collect();
        if bends.is_empty() {
            // Straight arcs between the same two nodes bow apart.
            let is_twin = |other: &&Line| {
                (other.place, other.transition) == (line.place, line.transition)
                    && other.bends.is_empty()
            };
            let twins = |lines: &[Line]| lines.iter().filter(is_twin).count() as f64;
            let lane = twins(&page.lines[..at]) - (twins(&page.lines) - 1.0) / 2.0;
            bends.push(from.towards(to, 0.5) + (to - from).normal() * (lane * GAP));
        }
        Wire {
            transition: if let Node::Transition(id) = transition.node { Some(id) } else { None },
            kind: &line.kind,
            points: between_rims(from, bends, transition.area),
            caption: Caption::new([(Style::Term, unless_blank(&line.inscription))], ARC_COLUMNS),
        }
    };
    let wires = page.lines.iter().enumerate().map(wire).collect();
    let mut scene = Scene { shapes, wires };
    place_captions(&mut scene);
    scene
}

fn shape(net: &Net, figure: &Figure, centre: Point) -> Shape {
    let (node, size, colours) = match figure.depicts {
        Depicts::Place(id) => {
            let place = &net.places[id];
            let colours =
                (place.sort != DOT).then(|| inscription::colours(net, place, &place.initial));
            (Node::Place(id), PLACE_SIZE, colours)
        }
        Depicts::Transition(id) => (Node::Transition(id), TRANSITION_SIZE, None),
        Depicts::Subpage => (Node::Subpage, SUBPAGE_SIZE, None),
    };
    let parts = [
        (Style::Name, Some(figure.name.clone())),
        (Style::Term, unless_blank(&figure.inscription)),
        (Style::Note, unless_blank(&figure.note)),
        (Style::Colours, colours),
    ];
    Shape { node, area: Area { centre, size }, caption: Caption::new(parts, GUARD_COLUMNS) }
}

fn unless_blank(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.into())
}

fn magnification(page: &Page) -> f64 {
    let spots: Vec<_> = page.figures.iter().map(|it| point(it.position.x, it.position.y)).collect();
    let usual = usual_spacing(&spots).unwrap_or(LEAST_DISTANCE);
    (LEAST_DISTANCE / usual).max(MAGNIFICATION)
}

fn shift(scene: &mut Scene, by: Point) {
    let shapes =
        scene.shapes.iter_mut().flat_map(|it| [&mut it.area.centre, &mut it.caption.area.centre]);
    let wires = scene
        .wires
        .iter_mut()
        .flat_map(|it| it.points.iter_mut().chain([&mut it.caption.area.centre]));
    shapes.chain(wires).for_each(|point| *point = *point + by);
}
