//! Agglomeration: a hidden place goes, and each rule that fills it is joined with each that
//! empties it (Berthelot, "Checking properties of nets using transformations", 1986).
//!
//! One of the two sides must be invisible, and free to fire earlier or later than it did. The
//! markings that the question sees then come in the same order, only with other repetitions.

use super::Preserved;
use super::reducer::{Reducer, RuleId};
use super::rule::{self, Rule, flow, weight};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{Bag, Expr, Interval, Multiset, PlaceId, SortId};

/// The most firings that one rule may stand for, and that may be moved before the initial marking.
const MAX_RECIPE: usize = 256;
const MAX_PREFIX: usize = 1 << 16;
/// Weights stay so small that no sum of them overflows.
const MAX_WEIGHT: i64 = 1 << 40;

type Side<'a> = Vec<(RuleId, &'a Rule)>;

impl Reducer<'_> {
    pub fn agglomerate(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let hidden = self.hidden_places();
        for place in (0..hidden.len()).filter(|&place| hidden[place]) {
            self.fire_ahead(place, &hidden);
            let (fillers, takers): (Side, Side) =
                self.users(place).partition(|it| flow(&it.1.takes, place).is_none());
            meter.spend(1 + fillers.len() + takers.len())?;
            let pairs = fillers.len() * takers.len();
            if !(1..=fillers.len() + takers.len() + 2).contains(&pairs)
                || !self.initial[place].is_empty()
                || takers.iter().any(|it| flow(&it.1.gives, place).is_some())
            {
                continue;
            }
            let joined = (self.hasten(place, &fillers, &takers, &hidden))
                .or_else(|| self.delay(place, &fillers, &takers, &hidden));
            let Some(joined) = joined.filter(|it| it.iter().all(|rule| self.is_modest(rule)))
            else {
                continue;
            };
            meter.spend(joined.iter().map(|rule| 4 * (rule.size() + rule.recipe.len())).sum())?;
            let old: Vec<_> = fillers.iter().chain(&takers).map(|it| it.0).collect();
            old.into_iter().for_each(|id| drop(self.remove(id)));
            joined.into_iter().for_each(|rule| self.add(rule));
        }
        Ok(())
    }

    fn is_modest(&self, rule: &Rule) -> bool {
        let intervals = Interval::of_variables(&self.net.sorts, &rule.variables);
        let small = |bag: &Bag| bag.size(&self.net.sorts, &intervals).high <= MAX_WEIGHT;
        rule.recipe.len() <= MAX_RECIPE
            && rule.takes.iter().chain(&rule.gives).all(|it| small(&it.1))
    }

    /// Whether the rule needs only this place, and only adds to hidden ones. Then it may as well
    /// fire as soon as it can.
    fn may_hasten(&self, rule: &Rule, hidden: &[bool]) -> bool {
        rule.takes.len() == 1
            && rule.guard == Expr::TRUE
            && rule.others.is_empty()
            && rule.gives.iter().all(|it| hidden[it.0])
    }

    /// Lets the one rule that empties a marked place do so before the run begins.
    fn fire_ahead(&mut self, place: PlaceId, hidden: &[bool]) {
        let tokens = self.initial[place].total();
        let takers = self.users(place).filter(|it| flow(&it.1.takes, place).is_some());
        let takers: Vec<_> = takers.map(|it| it.1).take(2).collect();
        let &[rule] = &takers[..] else { return };
        let Some(each) =
            weight(&rule.takes[0].1).filter(|&each| tokens > 0 && tokens.is_multiple_of(each))
        else {
            return;
        };
        let times = tokens / each;
        let length = self.prefix.len() as u64 + times.saturating_mul(rule.recipe.len() as u64);
        let plain = |(to, bag): &(PlaceId, Bag)| {
            let fits = |count: &u64| count.saturating_mul(times) <= MAX_WEIGHT as u64;
            weight(bag).filter(fits).filter(|_| *to != place).map(|count| (*to, count * times))
        };
        let given: Option<Vec<_>> = rule.gives.iter().map(plain).collect();
        let possible = self.may_hasten(rule, hidden) && rule.variables.is_empty();
        let Some(given) = given.filter(|_| possible && length <= MAX_PREFIX as u64) else { return };
        let once: Vec<_> = rule::steps(&rule.recipe, &self.net.sorts, &[]).collect();
        (0..times).for_each(|_| self.prefix.extend_from_slice(&once));
        given.into_iter().for_each(|(to, count)| self.initial[to].add(0, count));
        self.initial[place] = Multiset::default();
    }

    /// Post-agglomeration: each taker follows its filler at once.
    fn hasten(
        &self,
        place: PlaceId,
        fillers: &Side,
        takers: &Side,
        hidden: &[bool],
    ) -> Option<Vec<Rule>> {
        // A choice between takers would be made earlier, which CTL can tell.
        let chooses = takers.len() > 1;
        if (chooses && self.preserved == Preserved::Branching)
            || !takers.iter().all(|it| self.may_hasten(it.1, hidden))
        {
            return None;
        }
        let join = |filler: &Rule, taker: &Rule| {
            let (given, taken) = (flow(&filler.gives, place)?, &taker.takes[0].1);
            if let Some((given, taken)) = weight(given).zip(weight(taken)) {
                let times = usize::try_from(given / taken).ok().filter(|&it| it <= MAX_RECIPE)?;
                let fits =
                    given % taken == 0 && (times == 1 || !chooses) && taker.variables.is_empty();
                return fits.then(|| filler.then(taker, times, place, self.net));
            }
            let terms = self.matched(taker, taken, given, place)?;
            Some(filler.then(&taker.instance(&terms, &filler.variables), 1, place, self.net))
        };
        fillers
            .iter()
            .flat_map(|filler| takers.iter().map(|taker| join(filler.1, taker.1)))
            .collect()
    }

    /// Pre-agglomeration: each filler waits until a taker needs it.
    fn delay(
        &self,
        place: PlaceId,
        fillers: &Side,
        takers: &Side,
        hidden: &[bool],
    ) -> Option<Vec<Rule>> {
        let may_wait = |&(id, rule): &(RuleId, &Rule)| {
            let has_rival = |from: PlaceId| {
                self.users(from).any(|(other, it)| other != id && flow(&it.takes, from).is_some())
            };
            // A filler that takes tokens from a rival can cause a deadlock, and one that needs
            // none can fire for ever. Only reachability sees neither.
            let harmless = || {
                rule.variables.is_empty()
                    && !rule.takes.is_empty()
                    && !rule.takes.iter().any(|it| has_rival(it.0))
            };
            rule.gives.len() == 1
                && rule.others.is_empty()
                && rule.watched.is_empty()
                && rule.takes.iter().all(|it| hidden[it.0])
                && (self.preserved == Preserved::Reachability || harmless())
        };
        if self.preserved == Preserved::Branching || !fillers.iter().all(may_wait) {
            return None;
        }
        let join = |filler: &Rule, taker: &Rule| {
            let (given, taken) = (&filler.gives[0].1, flow(&taker.takes, place)?);
            let terms = match weight(given) {
                Some(count) if weight(taken) == Some(count) && filler.variables.is_empty() => {
                    Vec::new()
                }
                _ => self.matched(filler, given, taken, place)?,
            };
            Some(filler.instance(&terms, &taker.variables).then(taker, 1, place, self.net))
        };
        fillers
            .iter()
            .flat_map(|filler| takers.iter().map(|taker| join(filler.1, taker.1)))
            .collect()
    }

    /// Terms for all the variables of `rule` that make its one token, `pattern`, equal `token`,
    /// whatever colour that has.
    fn matched(
        &self,
        rule: &Rule,
        pattern: &Bag,
        token: &Bag,
        place: PlaceId,
    ) -> Option<Vec<Expr>> {
        let (Bag::One(pattern), Bag::One(token)) = (pattern, token) else { return None };
        let mut terms = vec![None; rule.variables.len()];
        self.bind(rule, [pattern, token], self.net.places[place].sort, &mut terms)?;
        terms.into_iter().collect()
    }

    fn bind(
        &self,
        rule: &Rule,
        pair: [&Expr; 2],
        sort: SortId,
        terms: &mut [Option<Expr>],
    ) -> Option<()> {
        match pair {
            [&Expr::Variable(variable), term] if rule.variables[variable].sort == sort => {
                terms[variable].replace(term.clone()).is_none().then_some(())
            }
            [Expr::Tuple(one, patterns), Expr::Tuple(other, parts)]
                if [*one, *other] == [sort; 2] =>
            {
                (patterns.iter().zip(parts).zip(self.net.sorts.parts(sort))).try_for_each(
                    |((pattern, part), &sort)| self.bind(rule, [pattern, part], sort, terms),
                )
            }
            _ => None,
        }
    }
}
