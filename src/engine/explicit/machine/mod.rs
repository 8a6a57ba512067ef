//! The successors of a net, compiled: all that the explicit engines see of it.
//!
//! A machine holds one marking. It fires *moves* on it in place, and takes them back along a trail.
//! A move is a transition's number followed by a binding.

mod bindings;
mod coded;
mod conjunct;
mod enabling;
mod firing;
mod join;
mod orbits;
mod plan;
mod rule;
mod tokens;
mod work;

use fastrand::Rng;

use self::coded::Coded;
use self::join::Scratch;
pub use self::orbits::{Orbits, Permutation};
use self::plan::Plan;
pub use self::rule::Rule;
pub use self::tokens::{Changes, Slot, Tokens};
pub use self::work::Work;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::stack::with_room;
use crate::base::tuning::Tuning;
use crate::base::tuning::search::Search;
use crate::net::{Net, Step, TransitionId};
use crate::question::Question;
use crate::structure::symmetry::interchangeable_colours;

/// The stack that one operation of a plan can take, halving included, without optimisation.
const STACK_PER_OP: usize = 24 << 10;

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
        let (mut tokens, mut work) = (Tokens::new(net, &tuning.search), Work::new(meter));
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

    /// Whether the question can be answered on this machine's markings.
    pub fn respects(&self, question: &Question) -> bool {
        self.orbits.as_ref().is_none_or(|orbits| orbits.colours.respects(self.net, question))
    }
}
