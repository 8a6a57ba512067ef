//! Slices of a net with a scan cycle: the part of the program that decides some variables.
//!
//! Between scans, an exact slice and the whole net can do just the same to the slice's variables,
//! and can get stuck alike, so every formula about those has one value in both. A slice with free
//! variables can do all that the whole net can and more, so it only proves that nothing happens,
//! and its runs are only suggestions.

mod command;
mod cone;
mod lift;
mod tautology;

use std::sync::Arc;

use self::command::{Command, Reader, Source};
use self::cone::Cone;
pub use self::cone::Reach;
use super::pass::Pass;
use super::terms::{conjunction, drop_unused_variables};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::logic::Quantity;
use crate::net::{
    self, ArcKind, Bag, Expr, Fault, Interval, Net, PlaceId, ScanCycle, Trace, Transition,
    TransitionId,
};

/// A net with a scan cycle, read as a program.
pub struct Program<'a> {
    net: &'a Net,
    scan: &'a ScanCycle,
    is_control: Vec<bool>,
    /// For each transition.
    commands: Vec<Command>,
    /// For each control place.
    leaving: Vec<Vec<TransitionId>>,
    /// For each control place, whether some transition is proved to be enabled whatever the values.
    is_total: Vec<bool>,
    /// The control places, each after all that can follow it in a scan.
    backwards: Vec<usize>,
}

pub struct Slice<'a> {
    program: &'a Program<'a>,
    net: Arc<Net>,
    cone: Cone,
    /// For each place of the whole net.
    places: Vec<Option<PlaceId>>,
    /// For each transition of the slice, what the variables of its original have become.
    variables: Vec<Vec<Expr>>,
}

impl<'a> Program<'a> {
    /// `None` unless the net has a scan cycle, and terms.
    pub fn new(net: &'a Net, meter: &mut Meter) -> Result<Option<Self>, Stop> {
        let scan = net.scan.as_ref().filter(|_| net.code.is_none());
        let Some((scan, Ok(mut flows))) = scan.map(|scan| (scan, scan.flow(net))) else {
            return Ok(None);
        };
        let mut last_entered = vec![0; scan.control.len()];
        for (rank, flow) in flows.iter().enumerate().filter(|it| it.1.to != 0) {
            last_entered[flow.to] = rank + 1;
        }
        let mut backwards: Vec<_> = (0..scan.control.len()).collect();
        backwards.sort_by_key(|&at| last_entered[at]);
        backwards.reverse();

        let mut is_control = vec![false; net.places.len()];
        scan.control.iter().for_each(|&place| is_control[place] = true);
        let is_variable = &command::variables(net, &is_control);
        let intervals: Vec<_> =
            net.places.iter().map(|it| Interval::of(&net.sorts[it.sort])).collect();
        let reader = Reader { net, is_control: &is_control, is_variable, intervals: &intervals };
        let (mut commands, mut leaving) = (Vec::new(), vec![Vec::new(); scan.control.len()]);
        flows.sort_by_key(|flow| flow.transition);
        for flow in flows {
            meter.spend(4 * net.transitions[flow.transition].arcs.len())?;
            leaving[flow.from].push(flow.transition);
            commands.push(reader.command(flow));
        }
        let mut is_total = Vec::new();
        for ways in &leaving {
            let assignments = ways.iter().filter_map(|&id| commands[id].assignment.as_ref());
            let conditions: Vec<_> = assignments.map(|it| &it.condition).collect();
            let (total, work) = tautology::one_holds(&conditions, &net.sorts, &intervals);
            meter.spend(8 + work)?;
            is_total.push(total);
        }
        Ok(Some(Self { net, scan, is_control, commands, leaving, is_total, backwards }))
    }

    /// The slice for the marked places.
    pub fn slice(
        &'a self,
        seeds: &[bool],
        reach: Reach,
        meter: &mut Meter,
    ) -> Result<Slice<'a>, Stop> {
        let mut cone = self.cone(seeds, reach, meter)?;
        for (at, &place) in self.scan.control.iter().enumerate() {
            cone.places[place] = cone.next[at] == Some(at);
        }
        let mut net =
            Net { name: self.net.name.clone(), sorts: self.net.sorts.clone(), ..Net::default() };
        let mut places = vec![None; cone.places.len()];
        for place in (0..places.len()).filter(|&place| cone.places[place]) {
            places[place] = Some(net.places.len());
            net.places.push(self.net.places[place].clone());
        }
        let mut variables = Vec::new();
        for &id in &cone.transitions {
            meter.spend(4 * self.net.transitions[id].arcs.len())?;
            let mut transition = self.sliced(id, &cone, &places);
            variables.push(drop_unused_variables(&net.sorts, &mut transition));
            net.transitions.push(transition);
        }
        let targets = if let Reach::Near { targets, .. } = reach { targets } else { &[] };
        let fault = |id: &TransitionId| {
            let fault = self.scan.faults.iter().find(|fault| fault.transition == *id)?;
            Some(Fault { transition: cone.transitions.binary_search(id).ok()?, ..fault.clone() })
        };
        net.scan = Some(ScanCycle {
            control: self.scan.control.iter().filter_map(|&place| places[place]).collect(),
            roles: self.scan.roles.iter().filter_map(|it| Some((places[it.0]?, it.1))).collect(),
            // Any other overflow is just a dead end here.
            faults: targets.iter().filter_map(fault).collect(),
            ..self.scan.clone()
        });
        Ok(Slice { program: self, net: net.into(), cone, places, variables })
    }

    /// The transition without its arcs outside the cone, and without what only those needed.
    fn sliced(&self, id: TransitionId, cone: &Cone, places: &[Option<PlaceId>]) -> Transition {
        let (whole, command) = (&self.net.transitions[id], &self.commands[id]);
        let control = |at: Option<usize>, kind: fn(Bag) -> ArcKind| {
            Some(net::Arc { place: places[self.scan.control[at?]]?, kind: kind(Bag::dots(1)) })
        };
        let control = [
            control(Some(command.from), ArcKind::Input),
            control(cone.next[command.to], ArcKind::Output),
        ];
        let data = whole.arcs.iter().filter(|arc| !self.is_control[arc.place]);
        let data = data
            .filter_map(|arc| Some(net::Arc { place: places[arc.place]?, kind: arc.kind.clone() }));
        let arcs: Vec<_> = control.into_iter().flatten().chain(data).collect();
        let mut conjuncts: Vec<_> = whole.guard.conjuncts().into_iter().map(Some).collect();
        let used: Vec<_> =
            arcs.iter().filter_map(|arc| arc.kind.bag()).flat_map(Bag::variables).collect();
        for (variable, source) in
            command.assignment.iter().flat_map(|it| it.sources.iter().enumerate())
        {
            if let Source::Defined { conjunct, fits: true, .. } = source
                && !used.contains(&variable)
            {
                conjuncts[*conjunct] = None;
            }
        }
        let guard = conjunction(conjuncts.into_iter().flatten().cloned().collect());
        let (id, name, variables) = (whole.id.clone(), whole.name.clone(), whole.variables.clone());
        Transition { id, name, variables, guard, arcs, ..Transition::default() }
    }
}

impl Slice<'_> {
    /// Whether it has no free variables.
    pub fn is_closed(&self) -> bool {
        self.cone.closed
    }

    /// Its transitions, as those of the whole net.
    pub fn originals(&self) -> &[TransitionId] {
        &self.cone.transitions
    }
}

impl Pass for Slice<'_> {
    fn net(&self) -> &Arc<Net> {
        &self.net
    }

    fn quantity(&self, quantity: Quantity) -> Vec<(i64, Quantity)> {
        super::pass::moved(quantity, &self.places)
    }

    fn transitions(&self, transition: TransitionId) -> Vec<TransitionId> {
        self.cone.transitions.binary_search(&transition).into_iter().collect()
    }

    fn lift(&self, _: &Net, trace: &Trace, meter: &mut Meter) -> Result<Option<Trace>, Stop> {
        lift::lift(self, trace, meter)
    }
}
