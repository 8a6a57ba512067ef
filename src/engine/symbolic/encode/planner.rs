//! Turns a plan, one choice of grouping and order, into the levels of a diagram.

use std::sync::{Arc, Mutex, PoisonError};

use super::analysis::Analysis;
use super::blocks;
use super::change::Slot;
use super::dataflow::Dataflow;
use super::events::{Events, Touch};
use super::exclusive::exclusive_sets;
use super::flows::Flows;
use super::order::{Graph, Orderer};
use super::plans::{Grouping, Plan, Source};
use super::reduce::agglomerate;
use super::redundant::drop_redundant;
use super::slots::{Meaning, Slots};
use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::base::settings::{Levels, Order, Settings};
use crate::net::{Net, PlaceId, ScanFlow};

/// The slots of each level, from the top down.
pub type Layout = Vec<Vec<Slot>>;

pub struct Planner<'a> {
    pub analysis: Analysis<'a>,
    pub slots: Arc<Slots>,
    /// Empty without a scan cycle.
    pub scan_flows: Vec<ScanFlow>,
    settings: &'a Settings,
    shape: Shape,
    exclusive: Vec<Vec<Slot>>,
    declared: Vec<Vec<Slot>>,
    place_rank: Vec<usize>,
    flows: Mutex<Option<Arc<Flows>>>,
}

enum Shape {
    Net(Events),
    Program(Dataflow, Interner<Touch>),
}

impl<'a> Planner<'a> {
    pub fn new(meter: &mut Meter, net: &'a Net, settings: &'a Settings) -> Result<Self> {
        meter.budget().enter("building the guards");
        let mut analysis = Analysis::new(meter, net, settings)?;
        meter.budget().enter("choosing the levels");
        let mut place_rank: Vec<_> = (0..net.places.len()).collect();
        let (mut scan_flows, mut exclusive) = (Vec::new(), Vec::new());
        let shape = if let Some(scan) = &net.scan {
            scan_flows = scan.flow(net).map_err(Error::input)?;
            let dataflow = Dataflow::new(&analysis, &scan_flows, scan.control.len());
            dataflow
                .program_order
                .iter()
                .enumerate()
                .for_each(|(rank, &place)| place_rank[place] = rank);
            let events = dataflow.events(&analysis);
            Shape::Program(dataflow, events)
        } else {
            let mut events = Events::new(meter, &analysis)?;
            let may_reduce =
                settings.counts_only && settings.levels == Levels::Auto && !net.has_priorities();
            if may_reduce && drop_redundant(meter, &mut analysis, &events)? {
                events = Events::new(meter, &analysis)?;
            }
            if may_reduce && agglomerate(&mut analysis, &events) {
                events = Events::new(meter, &analysis)?;
            }
            exclusive = exclusive_sets(meter, &analysis, &events)?;
            Shape::Net(events)
        };
        let slots = Arc::new(analysis.slots.clone());
        let counted = |slot: &Slot| {
            let info = &slots.info[*slot as usize];
            info.members > 0 && matches!(info.meaning, Meaning::Colour(_))
        };
        let unit = |places: &Vec<PlaceId>| {
            places.iter().flat_map(|&p| slots.of_place(p)).filter(counted).collect()
        };
        let mut declared: Vec<Vec<Slot>> = net.units.iter().map(unit).collect();
        declared.iter_mut().for_each(|unit| unit.sort_unstable());
        declared.sort_unstable();
        Ok(Self {
            analysis,
            slots,
            scan_flows,
            settings,
            shape,
            exclusive,
            declared,
            place_rank,
            flows: <_>::default(),
        })
    }

    /// The size of the unfolded net, as a measure of the work that encoding it takes.
    pub fn size(&self) -> usize {
        self.slots.len() + self.events().iter().map(<[_]>::len).sum::<usize>()
    }

    /// Whether some event only looks at a slot. Otherwise generalized saturation is the classic kind.
    pub fn has_reads(&self) -> bool {
        self.events().iter().flatten().any(|touch| touch.take == touch.give)
    }

    fn events(&self) -> &Interner<Touch> {
        match &self.shape {
            Shape::Net(events) => &events.all,
            Shape::Program(_, events) => events,
        }
    }

    /// Two contestants may both work them out; waiting for one that is paused could last for ever.
    fn flows(&self, meter: &mut Meter) -> Result<Option<Arc<Flows>>, Stop> {
        let lock = || self.flows.lock().unwrap_or_else(PoisonError::into_inner);
        let Shape::Net(events) = &self.shape else { return Ok(None) };
        if lock().is_none() {
            let flows = Flows::new(meter, events)?;
            *lock() = Some(Arc::new(flows));
        }
        Ok(lock().clone())
    }

    fn blocks(&self, plan: &Plan) -> Vec<Vec<Slot>> {
        let analysis = &self.analysis;
        let places = 0..analysis.net.places.len();
        let whole = |place| analysis.slots.of_place(place).collect();
        let dataflow = match &self.shape {
            Shape::Program(dataflow, _) => Some(dataflow),
            Shape::Net(_) => None,
        };
        let mut sets = Vec::new();
        match self.settings.levels {
            Levels::Colour => {}
            Levels::Place => sets.extend(places.map(whole)),
            Levels::Auto => {
                sets = blocks::counters(analysis, dataflow, plan.likeness);
                sets.extend(places.filter(|&place| analysis.habits[place].one_token).map(whole));
                if plan.grouping == Grouping::Declared {
                    sets.extend(self.declared.iter().cloned());
                }
                if plan.grouping != Grouping::Apart {
                    sets.extend(self.exclusive.iter().cloned());
                }
            }
        }
        blocks::blocks(analysis, sets)
    }

    pub fn layout(&self, meter: &mut Meter, plan: &Plan) -> Result<Layout, Stop> {
        let analysis = &self.analysis;
        let graph = Graph::new(meter, self.blocks(plan), self.slots.len(), self.events())?;
        let flows = if plan.source == Source::Quick { None } else { self.flows(meter)? };
        let units = [&self.exclusive[..], &self.declared].concat();
        let orderer = Orderer {
            analysis,
            graph: &graph,
            units: &units,
            flows: flows.as_deref(),
            invariant_weight: plan.invariant_weight,
            place_rank: &self.place_rank,
        };
        let mut order = match plan.source {
            Source::Quick => orderer.best(meter, false)?,
            Source::Best => orderer.best(meter, true)?,
            Source::Restarts(seed) => orderer.restarts(meter, seed, 8)?,
            Source::Single(order) | Source::Polished(order) => {
                orderer.single(meter, order, self.settings.tuning.seed)?
            }
        };
        if let Source::Polished(_) = plan.source {
            orderer.polish(meter, &mut order)?;
        }
        if analysis.net.scan.is_some() {
            let rank = |&vertex: &u32| {
                self.place_rank[self.slots.info[graph.blocks[vertex as usize][0] as usize].place]
            };
            let (front, back) = order.split_at(order.len() / 2);
            if front.iter().map(rank).sum::<usize>()
                > back.iter().rev().take(front.len()).map(rank).sum()
            {
                order.reverse();
            }
        } else if plan.source != Source::Single(Order::File) {
            orderer.orient(&mut order);
        }
        if plan.upside_down {
            order.reverse();
        }
        let control = analysis.net.scan.iter().map(|_| vec![0]);
        let levels = order
            .iter()
            .flat_map(|&vertex| blocks::levels(analysis, &graph.blocks[vertex as usize]));
        Ok(control.chain(levels).collect())
    }
}
