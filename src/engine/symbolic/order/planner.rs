//! Turns a plan, one choice of grouping and order, into the levels of a diagram.

use std::sync::{Arc, Mutex, PoisonError};

use super::dataflow::Dataflow;
use super::exclusive::exclusive_sets;
use super::graph::Graph;
use super::invariants::PlaceInvariants;
use super::orderer::Orderer;
use super::plans::{Grouping, Plan, Source};
use crate::base::budget::Stop;
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::base::settings::{Levels, Order, Settings};
use crate::engine::symbolic::encode::levels::{Meaning, Slot};
use crate::engine::symbolic::encode::reduce::{agglomerate, drop_redundant};
use crate::engine::symbolic::encode::{Analysis, Events, Layout, Touch, Variant};
use crate::net::{Net, PlaceId};
use crate::structure::hints::Hints;

use super::blocks;

pub struct Planner<'a> {
    pub analysis: Analysis<'a>,
    settings: &'a Settings,
    dependencies: Dependencies,
    exclusive: Vec<Vec<Slot>>,
    declared: Vec<Vec<Slot>>,
    place_rank: Vec<usize>,
    invariants: Mutex<Option<Arc<PlaceInvariants>>>,
}

/// What joins the slots, as the orders see it.
enum Dependencies {
    Events(Events),
    /// With a compound step: the flow of data, and an event for each place with its readers.
    Dataflow(Dataflow, Interner<Touch>),
}

impl<'a> Planner<'a> {
    pub fn new(
        meter: &mut Meter,
        net: &'a Net,
        hints: &'a Hints,
        settings: &'a Settings,
        variant: Variant,
    ) -> Result<Self, Stop> {
        meter.budget().enter("preparing the net");
        let mut analysis = Analysis::new(meter, net, hints, settings, variant)?;
        let mut place_rank: Vec<_> = (0..net.places.len()).collect();
        let mut exclusive = Vec::new();
        let dependencies = if let Some(step) = &hints.step {
            let dataflow = Dataflow::new(&analysis, step);
            dataflow.order.iter().enumerate().for_each(|(rank, &place)| place_rank[place] = rank);
            let events = dataflow.events(&analysis);
            Dependencies::Dataflow(dataflow, events)
        } else {
            let mut events = Events::new(meter, &analysis)?;
            let may_reduce = settings.counts_only
                && settings.levels == Levels::Auto
                && !net.has_priorities()
                && variant != Variant::Windowed;
            if may_reduce && drop_redundant(meter, &mut analysis, &events)? {
                events = Events::new(meter, &analysis)?;
            }
            // The markings that a merged slot stands for are no product over its digits.
            if may_reduce && variant == Variant::Plain && agglomerate(&mut analysis, &events) {
                events = Events::new(meter, &analysis)?;
            }
            exclusive = exclusive_sets(meter, &analysis, &events)?;
            if let Variant::BinaryCounts { bits } = variant {
                let mut splits = events.exact_slots(&analysis);
                exclusive.iter().flatten().for_each(|&slot| splits[slot] = false);
                for slot in Slot::all(splits.len()).filter(|&slot| splits[slot]) {
                    let info = &analysis.slots.info[slot];
                    if info.members > 0 && !analysis.structure[info.place].one_token {
                        analysis.slots.split(slot, bits);
                    }
                }
            }
            Dependencies::Events(events)
        };
        let slots = &analysis.slots;
        let counted = |slot: &Slot| {
            let info = &slots.info[*slot];
            info.members > 0 && matches!(info.meaning, Meaning::Colour(_)) && !slots.is_split(*slot)
        };
        let unit = |places: &Vec<PlaceId>| {
            places.iter().flat_map(|&p| slots.of_place(p)).filter(counted).collect()
        };
        let mut declared: Vec<Vec<Slot>> = net.units.iter().map(unit).collect();
        declared.iter_mut().for_each(|unit| unit.sort_unstable());
        declared.sort_unstable();
        Ok(Self {
            analysis,
            settings,
            dependencies,
            exclusive,
            declared,
            place_rank,
            invariants: <_>::default(),
        })
    }

    /// The size of the unfolded net, as a measure of the work that encoding it takes.
    pub fn size(&self) -> usize {
        self.analysis.slots.len() + self.events().iter().map(<[_]>::len).sum::<usize>()
    }

    /// Whether some event only looks at a slot. Otherwise generalized saturation is the classic kind.
    pub fn has_reads(&self) -> bool {
        self.events().iter().flatten().any(|touch| touch.take == touch.give)
    }

    fn events(&self) -> &Interner<Touch> {
        match &self.dependencies {
            Dependencies::Events(events) => &events.all,
            Dependencies::Dataflow(_, events) => events,
        }
    }

    /// The lock is not held while they are worked out. Two plans may then both do that, but none
    /// waits for a plan that is paused.
    fn invariants(&self, meter: &mut Meter) -> Result<Option<Arc<PlaceInvariants>>, Stop> {
        let lock = || self.invariants.lock().unwrap_or_else(PoisonError::into_inner);
        let Dependencies::Events(events) = &self.dependencies else { return Ok(None) };
        if lock().is_none() {
            let invariants =
                PlaceInvariants::new(meter, self.analysis.tuning.elimination_work, events)?;
            *lock() = Some(Arc::new(invariants));
        }
        Ok(lock().clone())
    }

    fn blocks(&self, plan: &Plan) -> Vec<Vec<Slot>> {
        let analysis = &self.analysis;
        let places = 0..analysis.net.places.len();
        let whole = |place| analysis.slots.of_place(place).collect();
        let dataflow = match &self.dependencies {
            Dependencies::Dataflow(dataflow, _) => Some(dataflow),
            Dependencies::Events(_) => None,
        };
        let mut sets = Vec::new();
        match self.settings.levels {
            Levels::Colour => {}
            Levels::Place => sets.extend(places.map(whole)),
            Levels::Auto => {
                sets = blocks::counters(analysis, dataflow, plan.likeness);
                sets.extend(places.filter(|&place| analysis.structure[place].one_token).map(whole));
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
        let graph = Graph::new(meter, self.blocks(plan), self.analysis.slots.len(), self.events())?;
        let invariants = if plan.source == Source::Quick { None } else { self.invariants(meter)? };
        let units = [&self.exclusive[..], &self.declared].concat();
        let orderer = Orderer {
            analysis,
            graph: &graph,
            units: &units,
            place_invariants: invariants.as_deref(),
            invariant_weight: plan.invariant_weight,
            place_rank: &self.place_rank,
        };
        let mut order = match plan.source {
            Source::Quick => orderer.best(meter, false)?,
            Source::Best => orderer.best(meter, true)?,
            Source::Restarts(seed) => orderer.restarts(meter, seed)?,
            Source::Single(order) | Source::Polished(order) => {
                orderer.single(meter, order, self.settings.tuning.seed)?
            }
        };
        if let Source::Polished(_) = plan.source {
            orderer.polish(meter, &mut order)?;
        }
        if analysis.hints.step.is_some() {
            // Data flows from the top down.
            let rank = |&vertex: &u32| {
                self.place_rank[self.analysis.slots.info[graph.blocks[vertex as usize][0]].place]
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
        let control = analysis.hints.step.iter().map(|_| vec![Slot::CONTROL]);
        let levels = order
            .iter()
            .flat_map(|&vertex| blocks::levels(analysis, &graph.blocks[vertex as usize]));
        Ok(blocks::interleave_counts(&analysis.slots, control.chain(levels).collect()))
    }
}
