//! From a path among orbits to a real run.
//!
//! Each move of such a path fires in the marking that stands for an orbit. Playing it again shows
//! the permutation that each firing needs, and the bindings are renamed by all those before them.

use super::machine::{Machine, Permutation};
use crate::base::budget::Stop;
use crate::net::{Ending, Step, Trace};

/// A loop among orbits may need many rounds to close. Beyond so many steps it is given up.
const LONGEST_LOOP: usize = 1 << 20;

/// Leaves the machine in some other marking. False if the run's loop is too long to close.
pub fn make_real(machine: &mut Machine, run: &mut Trace) -> Result<bool, Stop> {
    let Some(orbits) = &machine.orbits else { return Ok(true) };
    // From the colours of the machine's marking to those of the real one.
    let mut real = orbits.colours.identity();
    let mut at_loop_start = real.clone();
    machine.reset();
    for at in 0..run.steps.len() {
        if run.ending == Ending::Loop(at) {
            at_loop_start.clone_from(&real);
        }
        let step = &mut run.steps[at];
        machine.fire(&[&[step.transition as i64], &step.binding[..]].concat())?;
        rename(machine, step, &real);
        machine.canonicalise();
        machine.commit();
        real = machine
            .orbits
            .iter()
            .flat_map(|it| it.origins())
            .map(|&old| real[old as usize])
            .collect();
    }
    let Ending::Loop(start) = run.ending else { return Ok(true) };
    // One round takes the real marking to its image under this, so enough rounds bring it back.
    let mut turn = real.clone();
    at_loop_start.iter().zip(&real).for_each(|(&before, &after)| turn[before as usize] = after);
    let (net, round) = (machine.net, run.steps.len() - start);
    let first =
        Trace { steps: run.steps[..start].to_vec(), ..Trace::default() }.last_marking(net)?;
    let (mut marking, mut played) = (first.clone(), start);
    while run.steps.len() - start < LONGEST_LOOP {
        machine.work.tick(40 * round)?;
        run.steps[played..]
            .iter()
            .try_for_each(|it| net.fire(&mut marking, it.transition, &it.binding))?;
        if marking == first {
            return Ok(true);
        }
        run.steps.extend_from_within(played..);
        played += round;
        run.steps[played..].iter_mut().for_each(|step| rename(machine, step, &turn));
        run.legs.iter_mut().filter(|leg| leg.end > start).for_each(|leg| leg.end += round);
    }
    Ok(false)
}

/// As [`make_real`], for the moves of a path.
pub fn real_moves(machine: &mut Machine, moves: Vec<i64>) -> Result<Vec<i64>, Stop> {
    if machine.orbits.is_none() {
        return Ok(moves);
    }
    let mut run = Trace { steps: super::witness::steps_of(machine, &moves), ..Trace::default() };
    make_real(machine, &mut run)?;
    Ok(run
        .steps
        .into_iter()
        .flat_map(|it| [it.transition as i64].into_iter().chain(it.binding))
        .collect())
}

fn rename(machine: &Machine, step: &mut Step, by: &Permutation) {
    let (net, Some(orbits)) = (machine.net, &machine.orbits) else { return };
    for (colour, variable) in
        step.binding.iter_mut().zip(&net.transitions[step.transition].variables)
    {
        *colour = orbits.colours.permute(&net.sorts, variable.sort, *colour, by);
    }
}
