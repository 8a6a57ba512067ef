//! A net under reduction, and the rules that only remove: places that never hold a transition back,
//! and transitions that never fire, repeat others, or cannot matter.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::Preserved;
use super::rule::{Rule, flow, weight};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{Expr, Interval, Multiset, Net, PlaceId, Step};
use crate::structure::pass::Support;

pub type RuleId = usize;

pub struct Reducer<'a> {
    pub net: &'a Net,
    pub preserved: Preserved,
    pub initial: Vec<Multiset>,
    /// The firings of the first net that lead to `initial`.
    pub prefix: Vec<Step>,
    /// `None` where a rule was removed.
    pub rules: Vec<Option<Rule>>,
    /// The places that the question reads, and those that its transitions do.
    pub observed: Vec<bool>,
    /// For each place, the rules that have or had an arc to it.
    users: Vec<Vec<RuleId>>,
    /// Counts the removals, so that a round can tell whether it did anything.
    pub changes: usize,
}

impl<'a> Reducer<'a> {
    pub fn new(net: &'a Net, support: &Support, preserved: Preserved) -> Self {
        let mut reducer = Self {
            net,
            preserved,
            initial: net.initial_marking(),
            prefix: Vec::new(),
            rules: Vec::new(),
            observed: support.places.clone(),
            users: vec![Vec::new(); net.places.len()],
            changes: 0,
        };
        for (id, &watched) in support.transitions.iter().enumerate() {
            let rule = Rule::of(net, id, watched);
            if watched {
                reducer
                    .needed_by(&rule)
                    .into_iter()
                    .for_each(|place| reducer.observed[place] = true);
            }
            reducer.add(rule);
        }
        reducer
    }

    pub fn add(&mut self, rule: Rule) {
        for place in rule.places() {
            if self.users[place].last() != Some(&self.rules.len()) {
                self.users[place].push(self.rules.len());
            }
        }
        self.rules.push(Some(rule));
    }

    pub fn remove(&mut self, id: RuleId) -> Option<Rule> {
        self.changes += 1;
        self.rules[id].take()
    }

    pub fn all(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.rules.iter().enumerate().filter_map(|(id, rule)| Some((id, rule.as_ref()?)))
    }

    pub fn users(&self, place: PlaceId) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.users[place].iter().filter_map(|&id| Some((id, self.rules[id].as_ref()?)))
    }

    /// Forgets the rules that were removed, and returns the work of looking at all the others.
    pub fn tidy(&mut self) -> usize {
        self.users.iter_mut().for_each(|users| users.retain(|&id| self.rules[id].is_some()));
        self.users.len() + self.all().map(|it| it.1.size()).sum::<usize>()
    }

    /// The places that decide whether the rule is enabled.
    fn needed_by(&self, rule: &Rule) -> Vec<PlaceId> {
        let full = rule.gives.iter().filter(|it| self.net.places[it.0].capacity.is_some());
        let flows = rule.takes.iter().chain(full).map(|it| it.0);
        flows.chain(rule.others.iter().map(|arc| arc.place)).collect()
    }

    /// Whether the place has only input and output arcs and no capacity, so that more tokens there
    /// never do harm.
    pub fn is_monotone(&self, place: PlaceId) -> bool {
        self.net.places[place].capacity.is_none()
            && self.users(place).all(|(_, rule)| rule.others.iter().all(|arc| arc.place != place))
    }

    /// For each place, whether it is monotone and the question does not see it.
    pub fn hidden_places(&self) -> Vec<bool> {
        (0..self.users.len())
            .map(|place| !self.observed[place] && self.is_monotone(place))
            .collect()
    }

    /// Removes the rules that wait for a place which nothing can be the first to fill.
    pub fn remove_dead_rules(&mut self) {
        let mut waiting = vec![Vec::new(); self.users.len()];
        let (mut missing, mut ready) = (vec![0; self.rules.len()], Vec::new());
        let tokens: Vec<_> = self.initial.iter().map(Multiset::total).collect();
        for (id, rule) in self.all() {
            let intervals = Interval::of_variables(&self.net.sorts, &rule.variables);
            for (place, bag) in &rule.takes {
                if bag.size(&self.net.sorts, &intervals).low as u64 > tokens[*place] {
                    waiting[*place].push(id);
                    missing[id] += 1;
                }
            }
            ready.extend((missing[id] == 0).then_some(id));
        }
        while let Some(rule) = ready.pop().and_then(|id| self.rules[id].as_ref()) {
            for &(place, _) in rule.gives.iter().filter(|it| rule.raises(it.0)) {
                for other in std::mem::take(&mut waiting[place]) {
                    missing[other] -= 1;
                    ready.extend((missing[other] == 0).then_some(other));
                }
            }
        }
        (0..missing.len()).filter(|&id| missing[id] > 0).for_each(|id| drop(self.remove(id)));
    }

    /// Removes hidden places that always have enough: those that nothing lowers, and those with the
    /// same arcs as another place that has no more tokens.
    pub fn remove_implicit_places(&mut self) {
        let hidden = self.hidden_places();
        let (mut implicit, mut by_arcs) = (Vec::new(), HashMap::new());
        for place in (0..hidden.len()).filter(|&place| self.is_monotone(place)) {
            let arcs = self
                .users(place)
                .map(|(id, it)| (id, flow(&it.takes, place), flow(&it.gives, place)));
            let arcs: Vec<_> = arcs.collect();
            let suffices = |&(id, taken, _): &(RuleId, Option<_>, _)| {
                let held = |count| count <= self.initial[place].total();
                let lowers = self.rules[id].as_ref().is_some_and(|rule| rule.lowers(place));
                taken.is_none_or(|bag| !lowers && weight(bag).is_some_and(held))
            };
            if hidden[place] && arcs.iter().all(suffices) {
                implicit.push(place);
                continue;
            }
            let twin = by_arcs.entry((self.net.places[place].sort, arcs)).or_insert(place);
            let covers = |one: PlaceId, other: PlaceId| {
                one != other && hidden[one] && self.initial[one].contains(&self.initial[other])
            };
            if covers(place, *twin) {
                implicit.push(place);
            } else if covers(*twin, place) {
                implicit.push(std::mem::replace(twin, place));
            }
        }
        drop(by_arcs);
        implicit.into_iter().for_each(|place| self.remove_place(place));
    }

    fn remove_place(&mut self, place: PlaceId) {
        for id in std::mem::take(&mut self.users[place]) {
            let Some(rule) = &mut self.rules[id] else { continue };
            for flows in [&mut rule.takes, &mut rule.gives] {
                if let Ok(at) = flows.binary_search_by_key(&place, |it| it.0) {
                    flows.remove(at);
                }
            }
            self.changes += 1;
        }
    }

    pub fn merge_equal_rules(&mut self) {
        let (mut first, mut equal) = (HashMap::new(), Vec::new());
        for (id, rule) in self.all().filter(|it| it.1.others.is_empty()) {
            let sorts: Vec<_> = rule.variables.iter().map(|variable| variable.sort).collect();
            match first.entry((sorts, &rule.guard, &rule.takes, &rule.gives)) {
                Entry::Occupied(kept) => equal.push((*kept.get(), id)),
                Entry::Vacant(new) => drop(new.insert(id)),
            }
        }
        drop(first);
        for (kept, id) in equal {
            let watched = self.remove(id).into_iter().flat_map(|rule| rule.watched);
            self.rules[kept]
                .iter_mut()
                .zip([watched])
                .for_each(|(rule, more)| rule.watched.extend(more));
        }
    }

    /// Removes the rules that change nothing, if another is enabled wherever they are. That keeps
    /// the markings and the deadlocks, but not the runs that repeat such a rule for ever.
    pub fn remove_idle_rules(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        for id in 0..self.rules.len() {
            let Some(idle) = self.rules[id].as_ref() else { continue };
            if idle.takes != idle.gives || !idle.others.is_empty() {
                continue;
            }
            let covered = |(place, bag): &(PlaceId, _)| {
                let had = flow(&idle.takes, *place).and_then(weight);
                weight(bag).zip(had).is_some_and(|(needed, had)| needed <= had)
            };
            let mut rivals = idle.takes.iter().flat_map(|it| self.users(it.0));
            meter.spend(idle.takes.iter().map(|it| self.users[it.0].len()).sum())?;
            let stands_in = |(other, rule): (RuleId, &Rule)| {
                other != id
                    && rule.guard == Expr::TRUE
                    && rule.is_ordinary(self.net)
                    && rule.takes.iter().all(covered)
            };
            if rivals.any(stands_in) {
                drop(rivals);
                self.remove(id);
            }
        }
        Ok(())
    }

    /// Keeps only the rules that change an observed place, or that can help such a rule to fire,
    /// and so on. The observed places can still hold all that they could.
    pub fn keep_cone_of_influence(&mut self) {
        let mut reached = self.observed.clone();
        let mut open: Vec<_> = (0..reached.len()).filter(|&place| reached[place]).collect();
        let mut helps = vec![false; self.rules.len()];
        while let Some(place) = open.pop() {
            let only_more_helps = !self.observed[place] && self.is_monotone(place);
            for (id, rule) in self.users(place) {
                let matters = rule.raises(place) || (!only_more_helps && rule.changes(place));
                if matters && !std::mem::replace(&mut helps[id], true) {
                    let needed = self.needed_by(rule).into_iter();
                    open.extend(needed.filter(|&it| !std::mem::replace(&mut reached[it], true)));
                }
            }
        }
        // A watched rule that does not help changes no observed place, and needs only those.
        let useless = self.all().filter(|(id, rule)| !helps[*id] && rule.watched.is_empty());
        useless.map(|it| it.0).collect::<Vec<_>>().into_iter().for_each(|id| drop(self.remove(id)));
    }
}
