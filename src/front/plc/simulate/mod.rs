//! Plays a log of inputs on the compiled net, a scan for each row, so that the model can be held
//! against a real controller.

mod log;

use std::sync::Arc;

use self::log::Log;
use super::Sources;
use super::narrow::WIDE;
use super::player::Player;
use super::request::{Probes, part_of, plain_name};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::front::suggestion::suggestion;
use crate::net::{Net, PlaceId, Role, Trace};

pub struct Played {
    /// The net that was played. It has places for what is shown, and colours for the log's REALs.
    pub net: Arc<Net>,
    pub columns: Vec<String>,
    /// One for each scan that has ended.
    pub rows: Vec<Vec<String>>,
    /// The run-time error that has stopped the next one.
    pub fault: Option<String>,
    /// Empty unless it was asked for.
    pub trace: Trace,
}

/// `sources` are those of the net, if it was compiled here. With nothing `shown`, the outputs are.
pub fn simulate(
    (net, sources): (&Arc<Net>, Option<&Sources>),
    run: &Source,
    shown: &[String],
    keeps_trace: bool,
    budget: &Budget,
) -> Result<Played> {
    // A net that is no program is refused before the table is looked at.
    Player::new(net)?;
    let log = Log::read(run)?;
    let net = match sources.zip(probes(net, &log, shown)) {
        Some((sources, probes)) => sources.compile_with(&probes, WIDE, None, budget)?.net,
        None => Arc::clone(net),
    };
    let mut player = Player::new(&net)?;
    let inputs = input_columns(&net, &log)?;
    let reader = |&(column, place): &(usize, PlaceId)| {
        log::reader(&net, net.places[place].sort, &log, column)
    };
    let readers: Vec<_> = inputs.iter().map(reader).collect();
    let (columns, places): (_, Vec<_>) = shown_columns(&net, shown)?.into_iter().unzip();
    let (mut rows, mut steps, mut fault) = (Vec::new(), Vec::new(), None);
    for row in &log.rows {
        budget.check()?;
        for (&(column, place), read) in inputs.iter().zip(&readers) {
            let (name, cell) = (&log.headings[column], row.cells[column].escape_debug());
            let wrong = |expected| {
                log.error(Some(row), format!("`{name}` is `{cell}`, but expected {expected}"))
            };
            player.inputs[place] = read(&row.cells[column]).map_err(wrong)?;
        }
        let mut last = None;
        let has_ended = player.play(|step| {
            last = Some(step.transition);
            if keeps_trace {
                steps.push(step.clone());
            }
        })?;
        if !has_ended {
            let met = player.scan.faults.iter().find(|fault| Some(fault.transition) == last);
            let stuck = || {
                log.error(
                    Some(row),
                    "no scan is possible with these inputs; see their ranges".into(),
                )
            };
            fault = Some(format!("scan {}: {}", rows.len() + 1, met.ok_or_else(stuck)?.message));
            break;
        }
        let spelled =
            |&place: &PlaceId| log::spelled(&net, net.places[place].sort, player.value(place));
        rows.push(places.iter().map(spelled).collect());
    }
    let scans = Some(rows.len() + usize::from(fault.is_some()));
    let trace =
        if keeps_trace { Trace { steps, scans, ..Trace::default() } } else { Trace::default() };
    drop((player, readers));
    Ok(Played { net, columns, rows, fault, trace })
}

/// The variables that last from scan to scan.
fn variables(net: &Net) -> impl Iterator<Item = (PlaceId, Role)> {
    let roles = net.scan.iter().flat_map(|scan| &scan.roles).copied();
    roles.filter(|&(_, role)| role != Role::Temporary)
}

/// The variable of this name, or else the parts of the array, structure or instance, each with what
/// follows the name in its own.
fn named<'a>(net: &'a Net, written: &str) -> Vec<(&'a str, PlaceId, Role)> {
    let name = plain_name(written);
    let rest_of = |own: &'a str| part_of(&name, own);
    let found = variables(net).filter_map(|(id, role)| {
        Some((rest_of(&net.places[id].id).or_else(|| rest_of(&net.places[id].name))?, id, role))
    });
    let found: Vec<_> = found.collect();
    found.iter().find(|it| it.0.is_empty()).map(|&exact| vec![exact]).unwrap_or(found)
}

/// What the net lacks for this simulation, if it lacks anything.
fn probes(net: &Net, log: &Log, shown: &[String]) -> Option<Probes> {
    let mut probes = Probes::default();
    let headings =
        log.headings.iter().filter(|name| !name.is_empty() && !name.eq_ignore_ascii_case("scan"));
    let is_missing = |name: &&String| !matches!(named(net, name)[..], [("", ..)]);
    probes.names.extend(shown.iter().chain(headings).filter(is_missing).cloned());
    for (column, heading) in log.headings.iter().enumerate() {
        let may_be_real = named(net, heading)
            .first()
            .is_none_or(|it| log::cuts(net, net.places[it.1].sort).is_some());
        if may_be_real && !heading.eq_ignore_ascii_case("scan") {
            let mut values: Vec<_> =
                log.rows.iter().filter_map(|row| log::real(&row.cells[column])).collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            probes.samples.push((plain_name(heading), values));
        }
    }
    (!probes.names.is_empty() || !probes.samples.is_empty()).then_some(probes)
}

/// Each column that gives an input, with its place.
fn input_columns(net: &Net, log: &Log) -> Result<Vec<(usize, PlaceId)>> {
    let mut columns = Vec::<(usize, PlaceId)>::new();
    for (column, heading) in log.headings.iter().enumerate() {
        let cause = match named(net, heading)[..] {
            [("", place, Role::Input)] if columns.iter().all(|it| it.1 != place) => {
                columns.push((column, place));
                continue;
            }
            _ if heading.eq_ignore_ascii_case("scan") => continue,
            _ if heading.is_empty() && log.rows.iter().all(|row| row.cells[column].is_empty()) => {
                continue;
            }
            [("", _, Role::Input)] => "has two columns".into(),
            [("", ..)] => format!("is no input; if it is set from outside, give --input {heading}"),
            _ => {
                let inputs = variables(net).filter(|it| it.1 == Role::Input);
                format!(
                    "is no input{}",
                    suggestion(heading, inputs.map(|it| &*net.places[it.0].id))
                )
            }
        };
        return Err(log.error(None, format!("`{}` {cause}", heading.escape_debug())));
    }
    Ok(columns)
}

/// Where there is no output, all that the program keeps is shown.
fn shown_columns(net: &Net, shown: &[String]) -> Result<Vec<(String, PlaceId)>> {
    let having = |wanted| {
        variables(net)
            .filter(move |it| it.1 == wanted)
            .map(|it| (net.places[it.0].id.clone(), it.0))
    };
    if shown.is_empty() {
        let has_outputs = having(Role::Output).next().is_some();
        return Ok(having(if has_outputs { Role::Output } else { Role::Memory }).collect());
    }
    let mut columns = Vec::new();
    for name in shown {
        let found = named(net, name);
        if found.is_empty() {
            let hint = suggestion(name, variables(net).map(|it| &*net.places[it.0].id));
            let cause =
                format!("`{}` has no variable of this name that lasts from scan to scan", net.name);
            return Err(Error::input(format!("--show {name}: {cause}{hint}")));
        }
        columns.extend(found.into_iter().map(|(rest, place, _)| (format!("{name}{rest}"), place)));
    }
    Ok(columns)
}
