//! The colour domain of each place, and each transition's bindings that can ever fire.
//!
//! The two are one fixed point: a guard is narrowed to the domains of its input places, and what it
//! then gives is added to its output places. Both only ever overestimate, so counts stay exact.

use super::arc_terms::{Action, ArcTerm, PlaceStructure};
use super::rule::{Domain, Rule};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::tuning::symbolic::Symbolic;
use crate::net::{Interval, Net, PlaceId, Sort};
use crate::structure::domains::fixed_point;

/// What a listed colour takes, with the slot that it may become.
pub const BYTES_PER_COLOUR: usize = 64;

pub struct DomainSearch<'a> {
    pub net: &'a Net,
    pub tuning: &'a Symbolic,
    pub structure: &'a [PlaceStructure],
    /// Whether a place of one token starts with its whole sort: see
    /// [`Hints::registers`](crate::structure::hints::Hints::registers).
    pub starts_full: bool,
    /// Whether a place of one token may be written in digits, and so be known by an interval.
    pub digits: bool,
}

impl DomainSearch<'_> {
    /// Returns each place's domain, and leaves each rule with its final guard.
    pub fn run(&self, meter: &mut Meter, rules: &mut [Rule]) -> Result<Vec<Domain>, Stop> {
        let net = self.net;
        let whole = (0..net.places.len()).filter(|&place| self.lists_whole_sort(place));
        let colours: usize = whole.map(|place| self.sort(place).size() as usize).sum();
        meter.budget().reserve(BYTES_PER_COLOUR * colours)?;
        let mut domains: Vec<_> = (0..net.places.len()).map(|place| self.start(place)).collect();
        for place in rules.iter().flat_map(|rule| &rule.linear).flat_map(|linear| linear.places()) {
            domains[place] = Domain::Between(Interval::of(self.sort(place)));
        }
        let mut growths = vec![0; net.places.len()];
        fixed_point(net, |id, grown| {
            let rule = &mut rules[id];
            let before = rule.guard;
            rule.narrow(meter, net, &domains)?;
            if rule.guard == before {
                return Ok(());
            }
            for arc in 0..rule.arcs.len() {
                let ArcTerm { place, action, .. } = rule.arcs[arc];
                if action == Action::Give
                    && !domains[place].is_all(self.sort(place))
                    && self.add_given(meter, rule, arc, &mut domains[place], growths[place])?
                {
                    growths[place] += 1;
                    grown.push(place);
                }
            }
            Ok(())
        })?;
        Ok(domains)
    }

    fn sort(&self, place: PlaceId) -> &Sort {
        &self.net.sorts[self.net.places[place].sort]
    }

    fn lists_whole_sort(&self, place: PlaceId) -> bool {
        let structure = self.structure[place];
        let register = self.starts_full && structure.one_token && !structure.constant;
        register && self.sort(place).size() <= self.tuning.max_listed_colours
    }

    fn start(&self, place: PlaceId) -> Domain {
        if self.lists_whole_sort(place) {
            return Domain::Listed(self.sort(place).colours().collect());
        }
        Domain::Listed(
            self.net.places[place].initial.entries().iter().map(|entry| entry.0).collect(),
        )
    }

    /// Adds what an arc term can give to a domain that has grown so often before. Returns whether any
    /// of it was new.
    fn add_given(
        &self,
        meter: &mut Meter,
        rule: &mut Rule,
        arc: usize,
        domain: &mut Domain,
        growths: u32,
    ) -> Result<bool, Stop> {
        let (net, tuning, place) = (self.net, self.tuning, rule.arcs[arc].place);
        let (sort, one_token) = (self.sort(place), self.structure[place].one_token);
        let simple = net.sorts.parts(net.places[place].sort).is_empty();
        let doubles = growths >= tuning.growths_before_doubling
            && (simple || (one_token && sort.size() <= tuning.max_doubled_tuples));
        let as_interval = self.digits
            && one_token
            && simple
            && sort.size() > tuning.max_listed_colours
            && (doubles || rule.instances(meter, arc)? > tuning.max_listed_colours as f64);
        let (Domain::Listed(listed), false) = (&mut *domain, as_interval) else {
            let (old, given) = (domain.hull(), rule.given_interval(meter, net, arc)?);
            let margin = widened(old, old.high - old.low + 1, sort);
            let new = Interval {
                low: if given.low < old.low { given.low.min(margin.low) } else { old.low },
                high: if given.high > old.high { given.high.max(margin.high) } else { old.high },
            };
            let was_listed =
                matches!(std::mem::replace(domain, Domain::Between(new)), Domain::Listed(_));
            return Ok(was_listed || new != old);
        };
        let mut found = rule.new_colours(meter, &net.sorts, arc, listed)?;
        let (Some(&low), Some(&high)) = (found.first(), found.last()) else { return Ok(false) };
        if doubles {
            meter.budget().reserve(4 * size_of_val(&listed[..]))?;
            let margin = widened(Interval { low, high }, listed.len() as i64, sort);
            found.extend((margin.low..low).chain(high + 1..=margin.high));
        }
        listed.extend(found);
        listed.sort();
        listed.dedup();
        Ok(true)
    }
}

fn widened(interval: Interval, by: i64, sort: &Sort) -> Interval {
    Interval {
        low: (interval.low - by).max(sort.first()),
        high: (interval.high + by).min(sort.last()),
    }
}
