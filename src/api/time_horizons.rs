//! Lets formulas speak of the times of a chart's steps, and of other members that have no place.
//!
//! The net keeps a step's `T` only if the program reads it, and only up to what it is compared with.
//! A formula that names one gets a net of its own, in which that time is exact for the formula too.
//! So does one that names a member such as an `ET` which the program never reads.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::journal::Journal;
use super::net::Net;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::front::model::{Model, Program};
use crate::front::plc::steps::chart_steps;
use crate::logic::{Formula, Property, Quantity};
use crate::net::{self, SortKind};

/// The greatest `TIME`. A step's time that can grow to about this is never stopped.
const LONGEST: i64 = i32::MAX as i64;

impl Net {
    /// The net for the properties that `read` makes of the `texts`. It becomes the journal's.
    pub(super) fn timed_for(
        &self,
        texts: impl FnOnce() -> Vec<String>,
        read: impl FnOnce(&Self) -> Result<Vec<Property>>,
        journal: &Journal,
    ) -> Result<Self> {
        let names = times(&self.model.net);
        if self.model.program.is_none() {
            return Ok(self.clone());
        }
        let text = texts().join(" ").replace('"', "").to_lowercase();
        let is_named = |name: &String| {
            let (name, goes_on) = (name.to_lowercase(), |c: char| c.is_alphanumeric() || c == '_');
            text.match_indices(&name).any(|(at, _)| !text[at + name.len()..].starts_with(goes_on))
        };
        let named: Vec<_> = names.into_iter().filter(is_named).map(|it| (it, LONGEST)).collect();
        let members = latent_members(&self.model.net, &text).into_iter().map(|it| (it, LONGEST));
        let members: Vec<_> = members.collect();
        if named.is_empty() {
            return self.timed(members, journal);
        }
        let exact = self.recompiled([named, members.clone()].concat(), journal)?;
        let horizons = horizons(&exact.model.net, &read(&exact)?);
        self.timed(
            horizons.into_iter().map(|(name, horizon, _)| (name, horizon)).chain(members).collect(),
            journal,
        )
    }

    /// The net in which these times are exact up to so many milliseconds. It becomes the journal's.
    pub(super) fn timed(&self, horizons: Vec<(String, i64)>, journal: &Journal) -> Result<Self> {
        if horizons.is_empty() {
            return Ok(self.clone());
        }
        let timed = self.recompiled(horizons, journal)?;
        journal.update(|it| (it.model, it.net) = (timed.model.clone(), timed.model.net.clone()));
        Ok(timed)
    }

    fn recompiled(&self, horizons: Vec<(String, i64)>, journal: &Journal) -> Result<Self> {
        let Some(program) = &self.model.program else { return Ok(self.clone()) };
        let mut sources = program.sources.clone();
        sources.options.time_horizons = horizons;
        let matrix = sources.options.matrix.as_deref().map(Source::read).transpose()?;
        let compiled = sources.compile(matrix.as_ref(), &journal.budget)?;
        let program = Some(Arc::new(Program { sources, lines: compiled.lines }));
        let (net, matrix) = (compiled.net, compiled.matrix);
        Ok(Self { model: Arc::new(Model { net, matrix, program, ..Model::clone(&self.model) }) })
    }

    /// Refuses a comparison beyond the point at which the net stops a step's time.
    pub(super) fn check_time_horizons(&self, properties: &[Property]) -> Result<()> {
        let horizons = horizons(&self.model.net, properties);
        match horizons.iter().find(|(_, horizon, end)| horizon >= end && *end < LONGEST) {
            Some((name, _, end)) => Err(Error::input(format!(
                "this net stops `{name}` at {end} ms, and a formula needs more; give the formula, \
                 or its file, together with the chart itself"
            ))),
            None => Ok(()),
        }
    }
}

/// The names in a text of lower case that are members of an instance, but of no place or step.
fn latent_members(net: &net::Net, text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"_.[]-,".contains(c));
    // These marks stand both inside an index and between names, so each reading is tried.
    let readings = words.flat_map(|word| word.split(['[', ']', '-', ',']).chain([word]));
    let words = readings.filter(|word| word.contains('.'));
    let own =
        || net.places.iter().flat_map(|place| [&place.id, &place.name]).map(|it| it.to_lowercase());
    let is_latent = |word: &&str| {
        let owner = word.trim_end_matches(|c| c != '.');
        !word.ends_with(".t")
            && own().any(|it| it.starts_with(owner))
            && own().all(|it| it != *word)
    };
    let words: BTreeSet<_> = words.collect();
    words.into_iter().filter(is_latent).map(String::from).collect()
}

fn times(net: &net::Net) -> Vec<String> {
    chart_steps(net).into_iter().map(|step| step.name + ".T").collect()
}

/// For each step's time that the properties use: its name, the most that they compare it with, and
/// its greatest value in the net.
fn horizons(net: &net::Net, properties: &[Property]) -> Vec<(String, i64, i64)> {
    let (names, mut found) = (times(net), Vec::<(String, i64, i64)>::new());
    let formulas = properties.iter().flat_map(|it| it.fairness.iter().chain([&it.formula]));
    for part in formulas.filter(|_| !names.is_empty()).flat_map(Formula::parts) {
        let Formula::Compare(linear) = &**part else { continue };
        for &(_, quantity) in &linear.terms {
            let place = &net.places[quantity.place()];
            let (SortKind::Range { last, .. }, true) =
                (&net.sorts[place.sort].kind, names.contains(&place.id))
            else {
                continue;
            };
            let horizon = match quantity {
                Quantity::Tokens(_) => 0,
                Quantity::TokensOf(_, colour) => colour,
                Quantity::ColourOf(_) if linear.terms.len() == 1 => {
                    linear.constant.saturating_abs()
                }
                Quantity::ColourOf(_) => LONGEST,
            };
            match found.iter_mut().find(|known| known.0 == place.id) {
                Some(known) => known.1 = known.1.max(horizon),
                None => found.push((place.id.clone(), horizon, *last)),
            }
        }
    }
    found
}
