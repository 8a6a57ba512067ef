//! Turns a run of a slice into one of the whole net, by playing the program with the same inputs.
//! The inputs that the slice lacks keep their values.

use hashbrown::HashMap;

use super::Slice;
use super::command::Source;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{ArcKind, Bag, Colour, Ending, Expr, Place, Step, Trace, TransitionId, Variable};
use crate::structure::pass::with_steps;

/// A loop of the slice is repeated until the whole net has one too, for at most so many steps.
const MAX_LOOP_STEPS: usize = 1 << 20;

/// The inputs of a slice with free variables are tried for at most so many steps of the whole net.
const MAX_TRIED_STEPS: usize = 1 << 17;

struct Player<'a> {
    slice: &'a Slice<'a>,
    /// For each place that is a variable.
    values: Vec<Colour>,
    control: usize,
    steps: Vec<Step>,
}

/// `None` if the whole net cannot follow, which an exact slice's only does by not closing a loop.
/// If it overflows on the way, the run ends just before that.
pub fn lift(slice: &Slice, trace: &Trace, meter: &mut Meter) -> Result<Option<Trace>, Stop> {
    let first = |place: &Place| place.initial.entries().first().map_or(0, |it| it.0);
    let values = slice.program.net.places.iter().map(first).collect();
    let mut player = Player { slice, values, control: 0, steps: Vec::new() };
    if !slice.is_closed() {
        return player.try_inputs(trace, meter);
    }
    let (mut ends, mut starts) = (vec![0], HashMap::new());
    for (at, step) in trace.steps.iter().enumerate() {
        if trace.ending == Ending::Loop(at) {
            starts.insert(player.values.clone(), player.steps.len());
        }
        if !player.follow(step, meter)? {
            return Ok(player.up_to_overflow());
        }
        ends.push(player.steps.len());
    }
    let Ending::Loop(start) = trace.ending else {
        return Ok(Some(with_steps(trace, player.steps, &ends)));
    };
    let limit = player.steps.len() + MAX_LOOP_STEPS;
    while player.steps.len() < limit {
        let length = player.steps.len();
        if let Some(before) = starts.insert(player.values.clone(), length) {
            ends[trace.steps.len()] = length;
            return Ok(Some(Trace {
                ending: Ending::Loop(before),
                ..with_steps(trace, player.steps, &ends)
            }));
        }
        for step in &trace.steps[start..] {
            if !player.follow(step, meter)? {
                return Ok(None);
            }
        }
    }
    Ok(None)
}

impl Player<'_> {
    /// The run so far without its last step, if that is an overflow.
    fn up_to_overflow(mut self) -> Option<Trace> {
        let last = self.steps.pop()?.transition;
        let overflows = self.slice.program.scan.faults.iter().any(|fault| fault.transition == last);
        overflows.then(|| Trace { steps: self.steps, ..Trace::default() })
    }

    /// The free variables of a slice may have had values that the program never gives them. So only
    /// the first step of each scan is taken from its run, and the program goes its own way from there.
    fn try_inputs(mut self, trace: &Trace, meter: &mut Meter) -> Result<Option<Trace>, Stop> {
        let Slice { program, cone, .. } = self.slice;
        let starts_scan =
            |step: &&Step| program.commands[cone.transitions[step.transition]].from == 0;
        let scans: Vec<_> = trace.steps.iter().filter(starts_scan).collect();
        // Only plain assignments can be played without knowing all tokens.
        if scans.len() * program.leaving.len() > MAX_TRIED_STEPS
            || program.commands.iter().any(|command| command.assignment.is_none())
        {
            return Ok(None);
        }
        for step in scans {
            if !(self.follow(step, meter)? && self.advance(|control| control == 0, meter)?) {
                return Ok(self.up_to_overflow());
            }
        }
        Ok(Some(Trace { steps: self.steps, ..Trace::default() }))
    }
    /// Takes the step of the slice, and then all those up to the next control place that it has.
    fn follow(&mut self, step: &Step, meter: &mut Meter) -> Result<bool, Stop> {
        let Slice { program, cone, variables, .. } = self.slice;
        let id = cone.transitions[step.transition];
        if program.commands[id].from != self.control || self.is_enabled(id) == Some(false) {
            return Ok(false);
        }
        let chosen = |variable: usize| match variables[step.transition][variable] {
            Expr::Variable(kept) => Some(step.binding[kept]),
            _ => None,
        };
        meter.spend(self.fire(id, &chosen))?;
        self.advance(|control| cone.next[control] == Some(control), meter)
    }

    /// Takes whatever step is enabled, until the control token has arrived. False if it gets stuck.
    fn advance(
        &mut self,
        arrived: impl Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let program = self.slice.program;
        while !arrived(self.control) {
            let mut ways = program.leaving[self.control].iter();
            let Some(&id) = ways.find(|&&id| self.is_enabled(id) == Some(true)) else {
                return Ok(false);
            };
            meter.spend(self.fire(id, &|_| None))?;
        }
        Ok(true)
    }

    /// `None` if the transition is no plain assignment.
    fn is_enabled(&self, id: TransitionId) -> Option<bool> {
        let program = self.slice.program;
        let assignment = program.commands[id].assignment.as_ref()?;
        Some(assignment.condition.holds(&program.net.sorts, &self.values))
    }

    /// Returns the work that it took.
    fn fire(&mut self, id: TransitionId, chosen: &dyn Fn(usize) -> Option<Colour>) -> usize {
        let (net, command) = (self.slice.program.net, &self.slice.program.commands[id]);
        let transition = &net.transitions[id];
        let colour = |(at, variable): (usize, &Variable)| {
            let forced =
                command.assignment.as_ref().and_then(|it| it.sources[at].value(net, &self.values));
            forced.or_else(|| chosen(at)).unwrap_or(net.sorts[variable.sort].first())
        };
        let mut step = Step {
            transition: id,
            binding: transition.variables.iter().enumerate().map(colour).collect(),
        };
        if let Some(assignment) = &command.assignment {
            for (place, token) in &assignment.tokens {
                if let Expr::Variable(at) = *token
                    && assignment.sources[at] == Source::Free
                    && chosen(at).is_none()
                    && transition.variables[at].sort == net.places[*place].sort
                {
                    step.binding[at] = self.values[*place];
                }
            }
        }
        for arc in &transition.arcs {
            if let ArcKind::Output(Bag::One(token)) = &arc.kind {
                self.values[arc.place] = token.value(&net.sorts, &step.binding);
            }
        }
        self.control = command.to;
        self.steps.push(step);
        transition.arcs.len() / 2
    }
}
