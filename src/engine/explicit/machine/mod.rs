//! The successors of a net, compiled: all that the explicit engines see of it.
//!
//! A machine holds one marking. It fires *moves* on it in place, and takes them back along a trail.
//! A move is a transition's number followed by a binding.
//!
//! Enabledness is incremental. Each transition counts its unmet conditions on the totals of places,
//! and is a *candidate* when there is none. For a plain transition that is all. For any other, a
//! search for bindings follows, whose result stands until one of its places changes.

mod coded;
mod conjunct;
mod join;
mod orbits;
mod plan;
mod rule;
mod tokens;

use fastrand::Rng;

use self::coded::Coded;
use self::join::{Halt, Join, Scratch};
pub use self::orbits::{Orbits, Permutation};
use self::plan::Plan;
pub use self::rule::Rule;
use self::rule::Transfer;
pub use self::tokens::{Changes, Slot, Tokens};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::stack::with_room;
use crate::base::tuning::Tuning;
use crate::base::tuning::search::Search;
use crate::net::{MAX_TOKENS, Net, Step, TransitionId};
use crate::question::Question;
use crate::structure::symmetry::interchangeable_colours;

/// A tick is about 10 ns.
const TICKS_PER_STEP: usize = 8;
/// The stack that one operation of a plan can take, halving included, without optimisation.
const STACK_PER_OP: usize = 24 << 10;

/// A meter for pieces of work that are smaller than a step.
pub struct Work {
    pub meter: Meter,
    ticks: usize,
}

impl Work {
    #[inline]
    pub fn tick(&mut self, ticks: usize) -> Result<(), Stop> {
        self.ticks += ticks;
        if self.ticks < 4 * TICKS_PER_STEP {
            return Ok(());
        }
        self.meter.spend(std::mem::take(&mut self.ticks) / TICKS_PER_STEP)
    }

    /// Work that is charged with the next tick, where this is no place to stop.
    #[inline]
    pub fn owe(&mut self, ticks: usize) {
        self.ticks += ticks;
    }

    pub fn steps(&self) -> u64 {
        self.meter.steps()
    }
}

/// Which binding comes first. Without a stray, each choice is the one that last succeeded, which
/// for a program holds its inputs.
#[derive(Clone, Copy, Default)]
pub struct Choice {
    /// How often, out of 65,535 times, a token or a value is drawn at random.
    pub stray: u16,
    /// Otherwise take the token that arrived last, which moves one process on.
    pub newest: bool,
}

/// What a search takes as its states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum States {
    Markings,
    /// One marking for all that differ only in interchangeable colours.
    Orbits,
}

/// What is known of one transition in the marking at hand.
#[derive(Clone, Copy, Default)]
struct Standing {
    unmet: u32,
    /// Its position among the candidates, if it is one.
    position: u32,
    /// The clock of the last search for its bindings, and whether that found one.
    searched: Option<(u64, bool)>,
    /// The work of its searches since it was last planned.
    spent: u64,
}

/// A threshold's tokens, its transition, and whether reaching it inhibits.
type Watch = (u64, u32, bool);

pub struct Machine<'a> {
    pub net: &'a Net,
    pub tuning: Search,
    pub rules: Vec<Rule<'a>>,
    pub tokens: Tokens,
    pub work: Work,
    pub rng: Rng,
    pub has_priorities: bool,
    /// If it is set, a marking that is stored stands for its orbit.
    pub orbits: Option<Orbits>,
    /// With orbits: for how many bindings each move of the last [`Self::all_moves`] stands.
    pub weights: Vec<u128>,
    plans: Vec<Option<Plan<'a>>>,
    coded: Option<Coded>,
    standings: Vec<Standing>,
    /// Mostly in the order in which they became candidates.
    pub candidates: Vec<TransitionId>,
    /// For each place: its total at the last refresh, and the thresholds on it by their tokens.
    watches: Vec<(u128, Vec<Watch>)>,
    /// For whoever monitors the marking: what has changed, up to the last refresh.
    pub changed_places: Changes,
    pub changed_candidates: Changes,
    /// The highest priority that is enabled, and the clock for which that was found.
    top_priority: Option<(u64, Option<i64>)>,
    trail: Vec<(Slot, i64)>,
    scratch: Scratch,
    spare_moves: Vec<i64>,
}

impl<'a> Machine<'a> {
    /// `stream` tells apart the random choices of several machines.
    pub fn new(net: &'a Net, tuning: &Tuning, meter: Meter, stream: u64) -> Result<Self, Stop> {
        let (mut tokens, mut work) = (Tokens::new(net, &tuning.search), Work { meter, ticks: 0 });
        work.tick(4 * tokens.slots.len() + 8 * net.places.len())?;
        let mut watches = vec![(0, Vec::new()); net.places.len()];
        let (mut rules, mut standings) = (Vec::new(), Vec::new());
        for (id, transition) in net.transitions.iter().enumerate() {
            work.tick(32 * transition.arcs.len())?;
            let rule = Rule::new(net, transition, &mut tokens);
            for threshold in &rule.thresholds {
                watches[threshold.place].1.push((threshold.tokens, id as u32, threshold.inhibits));
            }
            // The watches start from empty places, and the first refresh brings them up to date.
            let unmet = rule.thresholds.iter().filter(|it| it.inhibits == (it.tokens == 0)).count();
            standings.push(Standing { unmet: unmet as u32, ..Standing::default() });
            rules.push(rule);
        }
        watches.iter_mut().for_each(|watch| watch.1.sort_unstable());
        let candidates: Vec<_> = (0..rules.len()).filter(|&id| standings[id].unmet == 0).collect();
        candidates.iter().enumerate().for_each(|(at, &id)| standings[id].position = at as u32);
        let mut machine = Self {
            net,
            tuning: tuning.search,
            plans: rules.iter().map(|_| None).collect(),
            rules,
            tokens,
            work,
            rng: Rng::with_seed(tuning.seed.wrapping_mul(0x9E37_79B9).wrapping_add(stream)),
            orbits: None,
            weights: Vec::new(),
            has_priorities: net.has_priorities(),
            coded: net.code.is_some().then(|| Coded::new(net)),
            standings,
            candidates,
            watches,
            changed_places: Changes::default(),
            changed_candidates: Changes::default(),
            top_priority: None,
            trail: Vec::new(),
            scratch: Scratch::default(),
            spare_moves: Vec::new(),
        };
        machine.refresh();
        Ok(machine)
    }

    /// `None` if it is to work on orbits, and no colours are interchangeable.
    pub fn on(
        states: States,
        net: &'a Net,
        tuning: &Tuning,
        mut meter: Meter,
        stream: u64,
    ) -> Result<Option<Self>, Stop> {
        if states == States::Markings {
            return Self::new(net, tuning, meter, stream).map(Some);
        }
        let classes = interchangeable_colours(net, tuning.search.symmetric_colours);
        meter.spend(4 * net.transitions.len())?;
        if classes.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self {
            orbits: Some(Orbits::new(net, &classes)),
            ..Self::new(net, tuning, meter, stream)?
        }))
    }

    /// Runs `work` on a stack that is deep enough for every search for bindings.
    pub fn deep<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let variables = self.net.transitions.iter().map(|it| it.variables.len()).max().unwrap_or(0);
        with_room((1 << 20) + variables * STACK_PER_OP, || work(self))
    }

    /// The move that begins at this position of a list of moves.
    #[inline]
    pub fn move_at<'m>(&self, moves: &'m [i64], at: usize) -> &'m [i64] {
        let variables = self.net.transitions[moves[at] as usize].variables.len();
        &moves[at..=at + if self.coded.is_some() { 1 } else { variables }]
    }

    pub fn step(&self, the_move: &[i64]) -> Step {
        let binding = self.coded.as_ref().map_or(&the_move[1..], |coded| coded.read(the_move[1]).0);
        Step { transition: the_move[0] as usize, binding: binding.into() }
    }

    /// Why the net's code failed, if that is what the last [`Stop::Tokens`] meant.
    pub fn failure(&self) -> Option<&str> {
        self.coded.as_ref()?.failure.as_deref()
    }

    pub fn is_observed(&self) -> bool {
        self.net.scan.as_ref().is_none_or(|scan| self.tokens.places[scan.observed()].total > 0)
    }

    /// Brings the candidates up to date. Firing leaves that undone, so that a successor which is
    /// only stored and taken back costs nothing here.
    pub fn refresh(&mut self) {
        while let Some(place) = self.tokens.unrefreshed_places.pop() {
            self.changed_places.note(place);
            if let Some(coded) = &mut self.coded {
                coded.mirror(&self.tokens, place);
                self.work.owe(4 + self.tokens.places[place].present.len());
            }
            let (now, (seen, thresholds)) =
                (self.tokens.places[place].total, &mut self.watches[place]);
            let before = std::mem::replace(seen, now);
            let (low, high) = (before.min(now), before.max(now));
            let first = thresholds.partition_point(|it| u128::from(it.0) <= low);
            let mut ticks = 2;
            for &(_, id, inhibits) in
                thresholds[first..].iter().take_while(|it| u128::from(it.0) <= high)
            {
                let (id, standings) = (id as usize, &mut self.standings);
                ticks += 1;
                if inhibits == (now > before) {
                    standings[id].unmet += 1;
                    if standings[id].unmet == 1 {
                        let position = standings[id].position;
                        self.candidates.swap_remove(position as usize);
                        if let Some(&moved) = self.candidates.get(position as usize) {
                            standings[moved].position = position;
                        }
                        self.changed_candidates.note(id);
                    }
                } else {
                    standings[id].unmet -= 1;
                    if standings[id].unmet == 0 {
                        standings[id].position = self.candidates.len() as u32;
                        self.candidates.push(id);
                        self.changed_candidates.note(id);
                    }
                }
            }
            self.work.owe(1 + ticks / 2);
        }
    }

    #[inline]
    pub fn is_candidate(&self, transition: TransitionId) -> bool {
        self.standings[transition].unmet == 0
    }

    /// Whether the transition has a binding, if that is known without a search.
    #[inline]
    pub fn known_binding(&self, transition: TransitionId) -> Option<bool> {
        let (rule, standing) = (&self.rules[transition], &self.standings[transition]);
        if standing.unmet > 0 || rule.is_plain {
            return Some(standing.unmet == 0);
        }
        let (clock, found) = standing.searched?;
        let stands = rule.reads.iter().map(|&place| &self.tokens.places[place]).all(|place| {
            // Losing tokens gives a monotone transition no binding.
            clock >= if !found && rule.is_monotone { place.gained_at } else { place.changed_at }
        });
        stands.then_some(found)
    }

    /// Priorities aside. Like all that follows, it needs a refresh after the last change.
    pub fn has_binding(&mut self, transition: TransitionId) -> Result<bool, Stop> {
        if let Some(known) = self.known_binding(transition) {
            return Ok(known);
        }
        let mut moves = std::mem::take(&mut self.spare_moves);
        moves.clear();
        let found = self.bindings(transition, Choice::default(), 1, &mut moves);
        self.spare_moves = moves;
        Ok(found? > 0)
    }

    /// Whether a transition of higher priority keeps this one from firing.
    #[inline]
    pub fn is_preempted(&mut self, transition: TransitionId) -> Result<bool, Stop> {
        let priority = self.net.transitions[transition].priority;
        Ok(self.has_priorities && self.top_priority()?.is_some_and(|top| top > priority))
    }

    fn top_priority(&mut self) -> Result<Option<i64>, Stop> {
        if let Some((_, top)) = self.top_priority.filter(|known| known.0 == self.tokens.clock) {
            return Ok(top);
        }
        let mut order = self.candidates.clone();
        order.sort_unstable_by_key(|&id| std::cmp::Reverse(self.net.transitions[id].priority));
        self.work.tick(4 + 2 * order.len())?;
        let mut top = None;
        for transition in order {
            if self.has_binding(transition)? {
                top = Some(self.net.transitions[transition].priority);
                break;
            }
        }
        self.top_priority = Some((self.tokens.clock, top));
        Ok(top)
    }

    pub fn can_fire(&mut self, transition: TransitionId) -> Result<bool, Stop> {
        Ok(self.is_candidate(transition)
            && !self.is_preempted(transition)?
            && self.has_binding(transition)?)
    }

    pub fn is_dead(&mut self) -> Result<bool, Stop> {
        for at in 0..self.candidates.len() {
            if self.can_fire(self.candidates[at])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Appends up to `limit` moves of the transition, priorities aside, and returns how many.
    pub fn bindings(
        &mut self,
        transition: TransitionId,
        choice: Choice,
        limit: usize,
        moves: &mut Vec<i64>,
    ) -> Result<usize, Stop> {
        if self.known_binding(transition) == Some(false) {
            return Ok(0);
        }
        if self.rules[transition].is_plain {
            moves.push(transition as i64);
            self.weights.extend((self.orbits.is_some() && limit > 1).then_some(1));
            return Ok(1);
        }
        let found = match self.coded {
            Some(_) => self.ask_code(transition, choice, limit, moves)?,
            None => self.join(transition, choice, limit, moves)?,
        };
        self.standings[transition].searched = Some((self.tokens.clock, found > 0));
        Ok(found)
    }

    /// Code lists its bindings in a fixed order, so a random one is drawn from the first few.
    fn ask_code(
        &mut self,
        transition: TransitionId,
        choice: Choice,
        limit: usize,
        moves: &mut Vec<i64>,
    ) -> Result<usize, Stop> {
        let Self { coded: Some(coded), net, tokens, work, rng, .. } = self else { return Ok(0) };
        let draws = limit == 1 && choice.stray > 0;
        let listed = if draws { 8 << rng.u64(1..).trailing_zeros().min(16) } else { limit };
        let start = moves.len();
        let found = coded.list(net, tokens, &mut work.meter, transition, listed, moves)?;
        if found > limit {
            moves[start + 1] = moves[start + 1 + 2 * rng.usize(..found)];
            moves.truncate(start + 2);
        }
        Ok(found.min(limit))
    }

    fn join(
        &mut self,
        id: TransitionId,
        choice: Choice,
        limit: usize,
        moves: &mut Vec<i64>,
    ) -> Result<usize, Stop> {
        let Self {
            net,
            tuning,
            rules,
            tokens,
            work,
            rng,
            plans,
            standings,
            scratch,
            orbits,
            weights,
            ..
        } = self;
        let (rule, spent) = (&rules[id], &mut standings[id].spent);
        let is_stale =
            |plan: &mut Plan| plan.cost.is_some_and(|c| *spent > c * tuning.replanning_ratio);
        plans[id].take_if(is_stale);
        let plan = plans[id].get_or_insert_with(|| {
            *spent = 0;
            Plan::new(net, &net.transitions[id], rule, tokens, tuning, orbits.is_some())
        });
        scratch.binding.clear();
        scratch.binding.extend(plan.domains.iter().map(|domain| domain.low));
        scratch.slots.resize(scratch.slots.len().max(rule.patterns.len()), Slot(0));
        let before = work.steps();
        work.tick(4)?;
        let mut orbits = orbits.as_mut().filter(|_| limit > 1);
        orbits.iter_mut().for_each(|orbits| work.owe(orbits.find_twins(net, tokens)));
        let mut join = Join {
            orbits: orbits.zip(Some(weights)),
            weight: 1,
            net,
            rule,
            ops: &plan.ops,
            domains: &plan.domains,
            cursors: &mut plan.cursors,
            tokens,
            scratch,
            work,
            rng,
            choice,
            listed_values: tuning.listed_values,
            moves,
            transition: id as i64,
            found: 0,
            limit,
        };
        let (ended, found) = (join.run(0), join.found);
        *spent += 1 + (work.steps() - before) * TICKS_PER_STEP as u64;
        match ended {
            Err(Halt::Stopped(stop)) => Err(stop),
            Ok(()) | Err(Halt::Enough | Halt::Hopeless) => Ok(found),
        }
    }

    /// Appends the moves that can fire, at most `limit` of each transition. Returns whether that is
    /// sure to be all.
    pub fn all_moves(
        &mut self,
        choice: Choice,
        limit: usize,
        moves: &mut Vec<i64>,
    ) -> Result<bool, Stop> {
        let mut complete = true;
        self.weights.clear();
        for at in 0..self.candidates.len() {
            let transition = self.candidates[at];
            if !self.is_preempted(transition)? {
                complete &= self.bindings(transition, choice, limit.max(2), moves)? < limit.max(2);
            }
        }
        Ok(complete)
    }

    /// Fires a move that can fire. If it stops, the marking is unchanged.
    pub fn fire(&mut self, the_move: &[i64]) -> Result<(), Stop> {
        let Self { net, rules, tokens, trail, coded, .. } = self;
        let (start, binding, mut fits) = (trail.len(), &the_move[1..], true);
        let mut change = |tokens: &mut Tokens, slot: Slot, by: i64| {
            fits &= tokens.counts[slot.index()].saturating_add_signed(by) <= MAX_TOKENS;
            if fits {
                tokens.add(slot, by);
                trail.push((slot, by));
            }
        };
        if let Some(coded) = coded {
            coded.read(binding[0]).1.for_each(|(slot, by)| change(tokens, slot, by));
        }
        for transfer in rules[the_move[0] as usize].transfers.iter().filter(|_| coded.is_none()) {
            match transfer {
                Transfer::Fixed(slot, by) => change(tokens, *slot, *by),
                Transfer::One(pattern, by) => {
                    let slot = tokens.slot(pattern.place, pattern.colour(&net.sorts, binding));
                    change(tokens, slot, *by);
                }
                Transfer::Many(place, bag, sign) => {
                    bag.for_each_token(&net.sorts, binding, 1, &mut |colour, count| {
                        let slot = tokens.slot(*place, colour);
                        change(tokens, slot, sign * count as i64);
                    });
                }
                Transfer::Reset(place) => {
                    while let Some(&slot) = tokens.places[*place].present.last() {
                        change(tokens, slot, -(tokens.counts[slot.index()] as i64));
                    }
                }
            }
        }
        let paid = self.work.tick(2 + 2 * (self.trail.len() - start));
        paid.and(if fits { Ok(()) } else { Err(Stop::Tokens) }).inspect_err(|_| self.undo_to(start))
    }

    /// With orbits, goes to the marking that stands for this one's. The trail can take that back.
    pub fn canonicalise(&mut self) {
        if let Some(orbits) = &mut self.orbits {
            self.work.owe(orbits.canonicalise(self.net, &mut self.tokens, &mut self.trail));
        }
    }

    /// Whether the question can be answered on this machine's markings.
    pub fn respects(&self, question: &Question) -> bool {
        self.orbits.as_ref().is_none_or(|orbits| orbits.colours.respects(self.net, question))
    }

    /// The changes of the firings that can still be taken back.
    pub fn trail(&self) -> &[(Slot, i64)] {
        &self.trail
    }

    /// Takes firings back until the trail has this length.
    pub fn undo_to(&mut self, length: usize) {
        self.work.owe(self.trail.len() - length);
        for (slot, by) in self.trail.drain(length..).rev() {
            self.tokens.add(slot, -by);
        }
    }

    /// Keeps the marking, and forgets how it came about.
    pub fn commit(&mut self) {
        self.trail.clear();
    }

    pub fn reset(&mut self) {
        self.commit();
        let moved = self.tokens.reset();
        self.work.owe(3 * moved);
        self.refresh();
    }
}
