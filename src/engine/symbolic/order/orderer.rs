//! Orders the blocks. No one heuristic wins, so there are several, and a cost that ranks them.

use super::graph::{Graph, Vertex, extent, positions};
use super::hyperedges::Hyperedges;
use super::invariants::PlaceInvariants;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::settings::Order;
use crate::engine::symbolic::encode::Analysis;
use crate::engine::symbolic::encode::levels::Slot;

use super::{classic, colour};

pub struct Orderer<'a> {
    pub analysis: &'a Analysis<'a>,
    pub graph: &'a Graph,
    /// Sets of slots that are known to hold one token, or declared to.
    pub units: &'a [Vec<Slot>],
    /// `None` where they have not been worked out.
    pub place_invariants: Option<&'a PlaceInvariants>,
    /// How much all invariants weigh against all events.
    pub invariant_weight: f64,
    /// The rank of each place in the file, or in the flow of data.
    pub place_rank: &'a [usize],
}

impl Orderer<'_> {
    /// The order by one heuristic, from the top down.
    pub fn single(&self, meter: &mut Meter, order: Order, seed: u64) -> Result<Vec<Vertex>, Stop> {
        let graph = self.graph;
        let mut vertices: Vec<_> = graph.vertices().collect();
        match order {
            Order::File => vertices.sort_by_cached_key(|&vertex| {
                let rank =
                    |&slot: &Slot| (self.place_rank[self.analysis.slots.info[slot].place], slot);
                graph.blocks[vertex as usize].iter().map(rank).min()
            }),
            Order::Random => fastrand::Rng::with_seed(seed).shuffle(&mut vertices),
            Order::Sloan | Order::Auto => {
                vertices = classic::sloan(meter, self.analysis.tuning, graph, 2)?
            }
            Order::Noack => vertices = classic::noack(meter, self.analysis.tuning, graph)?,
            Order::Force => {
                let hyperedges = self.hyperedges(meter, &vertices)?;
                vertices = classic::force(meter, self.analysis.tuning, &hyperedges, vertices)?;
            }
            Order::Colour => {
                let general = classic::sloan(meter, self.analysis.tuning, graph, 2)?;
                let by_colour = self.by_colours(&general);
                vertices =
                    if by_colour.is_empty() { general } else { self.cheapest(meter, by_colour)? };
            }
            Order::Invariants => {
                let general = classic::sloan(meter, self.analysis.tuning, graph, 2)?;
                vertices = self.by_invariants(meter, general)?;
            }
        }
        Ok(vertices)
    }

    /// The cheapest of the orders by all heuristics.
    pub fn best(&self, meter: &mut Meter, polish: bool) -> Result<Vec<Vertex>, Stop> {
        let general = classic::sloan(meter, self.analysis.tuning, self.graph, 2)?;
        let mut orders = self.by_colours(&general);
        if polish {
            orders.push(classic::sloan(meter, self.analysis.tuning, self.graph, 16)?);
            orders.push(classic::noack(meter, self.analysis.tuning, self.graph)?);
            orders.push(self.by_invariants(meter, general.clone())?);
        }
        orders.push(general);
        if polish {
            for order in &mut orders {
                self.polish(meter, order)?;
            }
        }
        self.cheapest(meter, orders)
    }

    /// The cheapest of some random orders, each polished.
    pub fn restarts(&self, meter: &mut Meter, seed: u64) -> Result<Vec<Vertex>, Stop> {
        let count = self.analysis.tuning.restarts;
        let mut orders = Vec::new();
        for restart in 0..count {
            let start = self.single(meter, Order::Random, seed * count + restart)?;
            let mut order = classic::force(
                meter,
                self.analysis.tuning,
                &Hyperedges::new(self.graph, &[], 0.0),
                start,
            )?;
            self.polish(meter, &mut order)?;
            orders.push(order);
        }
        self.cheapest(meter, orders)
    }

    pub fn polish(&self, meter: &mut Meter, order: &mut Vec<Vertex>) -> Result<(), Stop> {
        for _ in 0..2 {
            let hyperedges = self.hyperedges(meter, order)?;
            let forced = classic::force(meter, self.analysis.tuning, &hyperedges, order.clone())?;
            if hyperedges.cost(&forced) < hyperedges.cost(order) {
                *order = forced;
            }
            hyperedges.sift(meter, self.analysis.tuning, order)?;
        }
        Ok(())
    }

    /// Turns the order so that the events' top levels lie low, where saturation is local.
    pub fn orient(&self, order: &mut [Vertex]) {
        let positions = positions(order);
        let lean = self.graph.edges.iter().map(|pins| {
            let (first, last) = extent(&positions, pins.iter().map(|pin| pin.vertex));
            (first + last + 1) as i64 - order.len() as i64
        });
        if lean.sum::<i64>() < 0 {
            order.reverse();
        }
    }

    fn invariants(&self, meter: &mut Meter, order: &[Vertex]) -> Result<Vec<Vec<Vertex>>, Stop> {
        let graph = self.graph;
        let Some(flows) = self.place_invariants else { return Ok(graph.spanning(self.units)) };
        Ok(graph.spanning(&flows.tightened(
            meter,
            self.analysis.tuning.elimination_work,
            &graph.slots_in(order),
            graph.slot_count(),
        )?))
    }

    fn hyperedges(&self, meter: &mut Meter, order: &[Vertex]) -> Result<Hyperedges, Stop> {
        Ok(Hyperedges::new(self.graph, &self.invariants(meter, order)?, self.invariant_weight))
    }

    fn cheapest(
        &self,
        meter: &mut Meter,
        mut orders: Vec<Vec<Vertex>>,
    ) -> Result<Vec<Vertex>, Stop> {
        let mut best = (f64::INFINITY, 0);
        for (index, order) in orders.iter().enumerate().filter(|_| orders.len() > 1) {
            meter.spend(self.graph.pins / 4)?;
            let cost = self.hyperedges(meter, order)?.cost(order);
            best = if cost < best.0 { (cost, index) } else { best };
        }
        Ok(orders.swap_remove(best.1))
    }

    fn by_colours(&self, general: &[Vertex]) -> Vec<Vec<Vertex>> {
        let colours = colour::block_colours(self.analysis, self.graph);
        let axes = colour::axes(&colours).into_iter().take(self.analysis.tuning.max_axes);
        axes.map(|axis| colour::by_colour(self.analysis, self.graph, &colours, axis, general))
            .collect()
    }

    /// Pulls each vertex to the centre of the smallest unit or invariant that holds it.
    fn by_invariants(
        &self,
        meter: &mut Meter,
        mut order: Vec<Vertex>,
    ) -> Result<Vec<Vertex>, Stop> {
        let mut sets = self.graph.spanning(self.units);
        sets.extend(self.invariants(meter, &order)?);
        sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
        let positions = positions(&order);
        let mut centres: Vec<_> = positions.iter().map(|&at| (u64::from(at), 0)).collect();
        for (index, set) in sets.iter().enumerate() {
            let sum: u64 = set.iter().map(|&vertex| u64::from(positions[vertex as usize])).sum();
            set.iter()
                .for_each(|&vertex| centres[vertex as usize] = (sum / set.len() as u64, index));
        }
        order.sort_by_key(|&vertex| centres[vertex as usize]);
        Ok(order)
    }
}
