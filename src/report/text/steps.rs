//! A trace step by step: each transition, its binding and what it changed, then the last marking.

use std::io::{self, Write};

use super::folding::{Stretch, fold};
use super::table::{Table, write_list};
use crate::net::{DOT, Ending, Marking, Multiset, Net, Place, PlaceId, Step, Trace};
use crate::report::wording::{binding, counted, grouped, token_names};

/// A change of more colours than this is given by its totals.
const LISTED_COLOURS: usize = 6;

pub fn write(out: &mut dyn Write, net: &Net, kind: &str, trace: &Trace) -> io::Result<()> {
    let mut table = Table::new(&["step", "transition", "binding", "changes"], 1);
    let mut stretches = fold(trace).into_iter().peekable();
    let (mut shown, mut touched, mut done) = (net.initial_marking(), Vec::new(), 0);
    add_notes(&mut table, trace, 0);
    let last = trace.replay(net, |step, marking| {
        done += 1;
        touched.extend(net.transitions[step.transition].arcs.iter().map(|arc| arc.place));
        if let Some(stretch) = stretches.next_if(|stretch| stretch.steps().end == done) {
            let changes = catch_up(net, &mut shown, marking, &mut touched);
            table.row(describe(net, &stretch, step).into_iter().chain([changes]));
            add_notes(&mut table, trace, done);
        }
    });
    let last = last.map_err(io::Error::other)?;
    add_ending(&mut table, trace, "step", trace.cycle_start().unwrap_or(0) + 1);
    match trace.steps.len() {
        0 => writeln!(out, "  {kind}: the initial marking itself")?,
        steps => writeln!(out, "  {kind} of {}:", counted(steps, "step"))?,
    }
    table.write(out, 4)?;
    write_marking(out, net, &last)
}

/// Says what the run shows after so many steps, and whether its loop begins there.
pub fn add_notes(table: &mut Table, trace: &Trace, done: usize) {
    trace.legs.iter().filter(|leg| leg.end == done).for_each(|leg| table.note(&leg.shows));
    match trace.ending {
        Ending::Loop(start) if start == done => table.note("the loop begins here"),
        Ending::Pump(start) if start == done => table.note("the pump begins here"),
        _ => {}
    }
}

/// `first` numbers the step or scan with which a loop begins.
pub fn add_ending(table: &mut Table, trace: &Trace, unit: &str, first: usize) {
    match trace.ending {
        Ending::Open => {}
        Ending::Deadlock => table.note("deadlock: nothing can fire"),
        Ending::Loop(_) => table.note(&format!("back to {unit} {first}, and so on for ever")),
        Ending::Pump(_) => {
            table.note(&format!("back to {unit} {first} with more tokens, and so on for ever"));
        }
    }
}

/// The cells before the changes. `last` is the stretch's last step.
fn describe(net: &Net, stretch: &Stretch, last: &Step) -> [Vec<String>; 3] {
    let transition = &net.transitions[last.transition];
    let steps = stretch.steps();
    let what = match stretch {
        Stretch::Step(_) => {
            return [
                vec![steps.end.to_string()],
                vec![transition.name.clone()],
                binding(net, last),
            ];
        }
        Stretch::Repeats { period: 1, .. } => {
            format!("{} {} more times", transition.name, grouped(steps.len()))
        }
        Stretch::Repeats { period, .. } => {
            format!("the last {period}, {} more times", grouped(steps.len() / period))
        }
        Stretch::Gap(_) => format!("{}: see --json", counted(steps.len(), "step")),
    };
    [vec![format!("{}-{}", steps.start + 1, steps.end)], vec![format!("({what})")], Vec::new()]
}

/// The changes since the marking last shown, which then becomes this one.
fn catch_up(
    net: &Net,
    shown: &mut Marking,
    now: &Marking,
    touched: &mut Vec<PlaceId>,
) -> Vec<String> {
    touched.sort_unstable();
    let mut changes = Vec::new();
    for place in touched.drain(..) {
        if shown[place] != now[place] {
            changes.push(change(net, &net.places[place], &shown[place], &now[place]));
            shown[place] = now[place].clone();
        }
    }
    changes
}

fn change(net: &Net, place: &Place, before: &Multiset, after: &Multiset) -> String {
    let (name, totals) = (&place.name, (before.total(), after.total()));
    let names = |tokens: &Multiset| token_names(net, place.sort, tokens);
    let excess = |more: &Multiset, less: &Multiset| -> Multiset {
        more.entries().iter().map(|&(c, count)| (c, count.saturating_sub(less.count(c)))).collect()
    };
    let (gone, come) = (excess(before, after), excess(after, before));
    if place.sort == DOT {
        format!("{name} {} -> {}", totals.0, totals.1)
    } else if totals == (1, 1) {
        format!("{name} {} -> {}", names(before).concat(), names(after).concat())
    } else if gone.entries().len() + come.entries().len() > LISTED_COLOURS {
        let signed = [('-', gone.total()), ('+', come.total())];
        let signed = signed.iter().filter(|part| part.1 > 0).map(|(sign, n)| format!(" {sign}{n}"));
        format!("{name}{} tokens", signed.collect::<String>())
    } else {
        let gone = names(&gone).into_iter().map(|token| format!(" -{token}"));
        let come = names(&come).into_iter().map(|token| format!(" +{token}"));
        format!("{name}{}", gone.chain(come).collect::<String>())
    }
}

fn write_marking(out: &mut dyn Write, net: &Net, marking: &Marking) -> io::Result<()> {
    let marked = net.places.iter().zip(marking).filter(|(_, tokens)| !tokens.is_empty());
    if marked.clone().next().is_none() {
        return writeln!(out, "  Last marking: no tokens");
    }
    writeln!(out, "  Last marking:")?;
    for (place, tokens) in marked {
        write_list(out, &format!("    {}", place.name), &token_names(net, place.sort, tokens))?;
    }
    Ok(())
}
