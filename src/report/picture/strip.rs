//! A controller's net as one strip: its transitions from top to bottom in the order of a scan.
//!
//! A variable is used all over a program, so arcs to one shape would hide everything. Instead each
//! transition has its own shapes of the places that it uses: those that it only reads on the left,
//! those that it writes on the right, and the control places above and below.

use super::geometry::{Area, Point, point};
use super::scene::{Caption, Node, PLACE_SIZE, Scene, Shape, Wire};
use crate::net::{ArcKind, Net, PlaceId, ScanCycle, TransitionId};

const GUARD_COLUMNS: usize = 46;
const ARC_COLUMNS: usize = 30;
const BLOCK_WIDTH: f64 = 330.0;
const PIN_HEIGHT: f64 = 48.0;
const CONTROL_SIZE: Point = point(24.0, 24.0);
const CONTROL_WIRE: f64 = 22.0;
/// Between the arcs of one pin.
const ARC_SPACING: f64 = 12.0;

/// The arcs between a transition and one variable, with their captions.
struct Pin<'a> {
    place: PlaceId,
    arcs: Vec<(&'a ArcKind, Caption)>,
}

struct Strip<'a> {
    net: &'a Net,
    scene: Scene<'a>,
    /// The lowest point drawn so far.
    bottom: f64,
}

/// `None` if the net has no proper scan cycle.
pub fn scene<'a>(net: &'a Net, scan: &ScanCycle) -> Option<Scene<'a>> {
    let mut strip = Strip { net, scene: Scene::default(), bottom: 0.0 };
    let mut flows = scan.flow(net).ok()?;
    flows.sort_by_key(|flow| flow.transition);
    let mut last = None;
    for flow in flows {
        let (from, to) = (scan.control[flow.from], scan.control[flow.to]);
        if last != Some(from) {
            strip.bottom += CONTROL_WIRE;
            strip.control_place(from);
        }
        strip.control_wire(flow.transition, from, true);
        strip.block(flow.transition, [from, to]);
        strip.control_wire(flow.transition, to, false);
        strip.control_place(to);
        last = Some(to);
    }
    Some(strip.scene)
}

impl<'a> Strip<'a> {
    /// Takes the next stretch of the spine.
    fn stack(&mut self, size: Point) -> Area {
        self.bottom += size.y;
        Area { centre: point(0.0, self.bottom - size.y / 2.0), size }
    }

    fn place(&mut self, place: PlaceId, area: Area, side: f64) {
        let caption = Caption::of_place(self.net, place, false).beside(area, point(side, 0.0));
        self.scene.shapes.push(Shape { node: Node::Place(place), area, caption });
    }

    fn control_place(&mut self, place: PlaceId) {
        let area = self.stack(CONTROL_SIZE);
        self.place(place, area, 1.0);
    }

    fn control_wire(&mut self, transition: TransitionId, place: PlaceId, entering: bool) {
        let area = self.stack(point(0.0, CONTROL_WIRE));
        let mut points = vec![area.top_left(), area.bottom_right()];
        if !entering {
            points.reverse();
        }
        let arcs = self.net.transitions[transition].arcs.iter().filter(|arc| arc.place == place);
        let kinds = arcs.map(|arc| &arc.kind);
        for kind in kinds.filter(|kind| matches!(kind, ArcKind::Input(_)) == entering) {
            let (points, caption) = (points.clone(), Caption::default());
            self.scene.wires.push(Wire { transition: Some(transition), kind, points, caption });
        }
    }

    fn block(&mut self, transition: TransitionId, control: [PlaceId; 2]) {
        let (read, written): (Vec<_>, Vec<_>) =
            self.pins(transition, control).into_iter().partition(Pin::only_reads);
        let mut caption = Caption::of_transition(self.net, transition, GUARD_COLUMNS);
        let heights = [&read, &written].map(|pins| pins.iter().map(Pin::height).sum::<f64>());
        let height = heights[0].max(heights[1]).max(caption.area.size.y + 16.0);
        let area = self.stack(point(BLOCK_WIDTH, height));
        caption.area.centre = area.centre;
        self.scene.shapes.push(Shape { node: Node::Transition(transition), area, caption });
        for (pins, height, side) in [(read, heights[0], -1.0), (written, heights[1], 1.0)] {
            let captions = pins.iter().flat_map(|pin| &pin.arcs).map(|arc| arc.1.area.size.x);
            let length = captions.fold(90.0, f64::max) + 30.0;
            let mut top = area.centre.y - height / 2.0;
            for pin in pins {
                let edge = point(side * BLOCK_WIDTH / 2.0, top + pin.height() / 2.0);
                top += pin.height();
                self.pin(transition, pin, edge, side * length);
            }
        }
    }

    fn pins(&self, transition: TransitionId, control: [PlaceId; 2]) -> Vec<Pin<'a>> {
        let mut pins: Vec<Pin> = Vec::new();
        let arcs = &self.net.transitions[transition].arcs;
        for arc in arcs.iter().filter(|arc| !control.contains(&arc.place)) {
            let captioned =
                (&arc.kind, Caption::of_arc(self.net, transition, &arc.kind, ARC_COLUMNS));
            match pins.iter_mut().find(|pin| pin.place == arc.place) {
                Some(pin) => pin.arcs.push(captioned),
                None => pins.push(Pin { place: arc.place, arcs: vec![captioned] }),
            }
        }
        pins
    }

    /// The place stands `length` from the block's `edge`, to the left if that is negative.
    fn pin(&mut self, transition: TransitionId, pin: Pin<'a>, edge: Point, length: f64) {
        let rim = edge + point(length, 0.0);
        let centre = rim + point(length.signum() * (PLACE_SIZE.x / 2.0 - 1.0), 0.0);
        self.place(pin.place, Area { centre, size: PLACE_SIZE }, length.signum());
        let middle = (pin.arcs.len() - 1) as f64 / 2.0;
        for (at, (kind, caption)) in pin.arcs.into_iter().enumerate() {
            let lane = point(0.0, (at as f64 - middle) * ARC_SPACING);
            let on_wire = Area { centre: edge.towards(rim, 0.5) + lane, size: Point::default() };
            let caption = caption.beside(on_wire, point(0.0, if at == 0 { -1.0 } else { 1.0 }));
            let points = vec![rim + lane, edge + lane];
            self.scene.wires.push(Wire { transition: Some(transition), kind, points, caption });
        }
    }
}

impl Pin<'_> {
    fn only_reads(&self) -> bool {
        match self.arcs[..] {
            [(ArcKind::Input(taken), _), (ArcKind::Output(given), _)] => taken == given,
            [(kind, _)] => !matches!(kind, ArcKind::Input(_) | ArcKind::Output(_) | ArcKind::Reset),
            _ => false,
        }
    }

    fn height(&self) -> f64 {
        let tallest = self.arcs.iter().map(|arc| arc.1.area.size.y).fold(0.0, f64::max);
        PIN_HEIGHT.max(2.0 * tallest + ARC_SPACING * self.arcs.len() as f64)
    }
}
