//! Skeletons: place/transition nets that count a coloured net's tokens by classes of colours.
//!
//! Every firing of the net is matched by a move of its skeleton, so the skeleton reaches the image
//! of every reachable marking, and usually more. With one class for each place this is the classic
//! skeleton, and with one for each colour it is the unfolding. Priorities are dropped.

mod classes;
mod image;
mod moves;

use hashbrown::{HashMap, HashSet};

pub use self::classes::Partition;
use self::classes::{Class, Classes};
use self::moves::Draft;
use super::unfold::survey;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::logic::Quantity;
use crate::net::{Colour, Interval, Net, PlaceId, TransitionId};

/// The tokens of one class in one place; an index into [`Skeleton::initial`].
pub type Counter = usize;

/// No skeleton is made with a larger number, so that no sum of its numbers can overflow.
const MAX_NUMBER: i64 = 1 << 40;

/// What some bindings of one transition have in common. Each list names a counter once at most,
/// except `below`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Move {
    pub transition: TransitionId,
    /// The least that the counters must hold.
    pub needs: Vec<(Counter, i64)>,
    /// The counters must hold fewer tokens than this.
    pub below: Vec<(Counter, i64)>,
    /// Whether `needs` and `below` also suffice for one of the bindings to be allowed.
    pub exact: bool,
    /// The least that is added to each counter, resets aside.
    pub effect: Vec<(Counter, i64)>,
    /// How much more may be added, where an arc's size depends on the binding.
    pub doubt: Vec<(Counter, i64)>,
}

pub struct Skeleton {
    pub initial: Vec<i64>,
    /// In the order of their transitions.
    pub moves: Vec<Move>,
    /// For each place, whether some move empties it.
    pub is_reset: Vec<bool>,
    partitions: Vec<Partition>,
    /// For each place. A class without a counter never has a token.
    counters: Vec<Vec<(Class, Counter)>>,
    numbers: HashMap<(PlaceId, Class), Counter>,
    /// What may still be built, in entries of the moves' lists.
    room: usize,
}

/// Why no skeleton was made.
enum Refusal {
    TooLarge,
    Stop(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Skeleton {
    /// With a partition for each place. `None` if it would have more than `room` arcs.
    pub fn new(
        net: &Net,
        partitions: Vec<Partition>,
        room: usize,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        Self::build(net, partitions, room, meter, |id| {
            vec![Interval::of_variables(&net.sorts, &net.transitions[id].variables)]
        })
    }

    /// With a class for each colour, and a move for each binding that the colours allow.
    pub fn unfolded(net: &Net, room: usize, meter: &mut Meter) -> Result<Option<Self>, Stop> {
        let Ok((_, bindings)) = survey::run(net, room / 2, meter)? else { return Ok(None) };
        let each = |sort| Partition::by_component(&net.sorts, sort, &mut |_| Partition::Each);
        let partitions = net.places.iter().map(|place| each(place.sort)).collect();
        Self::build(net, partitions, room, meter, |id| {
            bindings[id]
                .iter()
                .map(|it| it.iter().copied().map(Interval::point).collect())
                .collect()
        })
    }

    fn build(
        net: &Net,
        partitions: Vec<Partition>,
        room: usize,
        meter: &mut Meter,
        boxes: impl Fn(TransitionId) -> Vec<Vec<Interval>>,
    ) -> Result<Option<Self>, Stop> {
        let mut skeleton = Self {
            initial: Vec::new(),
            moves: Vec::new(),
            is_reset: vec![false; net.places.len()],
            partitions,
            counters: vec![Vec::new(); net.places.len()],
            numbers: HashMap::new(),
            room,
        };
        let built = skeleton.add_initial_marking(net, meter).and_then(|()| {
            (0..net.transitions.len())
                .try_for_each(|id| skeleton.add_moves(net, id, boxes(id), meter))
        });
        match built {
            Ok(()) => Ok(Some(skeleton)),
            Err(Refusal::TooLarge) => Ok(None),
            Err(Refusal::Stop(stop)) => Err(stop),
        }
    }

    fn add_initial_marking(&mut self, net: &Net, meter: &mut Meter) -> Result<(), Refusal> {
        for (id, place) in net.places.iter().enumerate() {
            meter.spend(1 + place.initial.entries().len() / 4)?;
            if place.initial.total() > MAX_NUMBER as u64 {
                return Err(Refusal::TooLarge);
            }
            for &(colour, count) in place.initial.entries() {
                let counter = self.counter(id, self.classes(net, id).class_of(colour));
                self.initial[counter] += count as i64;
            }
        }
        Ok(())
    }

    /// Cuts the boxes of bindings until the classes of all tokens are known in each.
    fn add_moves(
        &mut self,
        net: &Net,
        id: TransitionId,
        mut boxes: Vec<Vec<Interval>>,
        meter: &mut Meter,
    ) -> Result<(), Refusal> {
        let transition = &net.transitions[id];
        let mut seen = HashSet::new();
        while let Some(mut intervals) = boxes.pop() {
            self.pay(1, meter)?;
            if transition.guard.interval(&net.sorts, &intervals).high == 0 {
                continue;
            }
            meter.spend(4 * transition.arcs.len())?;
            match Draft::new(net, &self.partitions, id, &intervals) {
                Ok(draft) => {
                    let made = draft.finish(self);
                    let mut numbers = made.needs.iter().chain(&made.effect).chain(&made.doubt);
                    if numbers.any(|entry| entry.1.abs() > MAX_NUMBER) {
                        return Err(Refusal::TooLarge);
                    }
                    self.pay(made.needs.len().max(made.effect.len()), meter)?;
                    if seen.insert(made.clone()) {
                        self.moves.push(made);
                    }
                }
                Err(cut) => {
                    let mut upper = intervals.clone();
                    (intervals[cut.variable].high, upper[cut.variable].low) = (cut.at - 1, cut.at);
                    boxes.extend([upper, intervals]);
                }
            }
        }
        Ok(())
    }

    fn pay(&mut self, entries: usize, meter: &mut Meter) -> Result<(), Refusal> {
        self.room = self.room.checked_sub(entries).ok_or(Refusal::TooLarge)?;
        Ok(meter.spend(3 * entries)?)
    }

    fn counter(&mut self, place: PlaceId, class: Class) -> Counter {
        *self.numbers.entry((place, class)).or_insert_with(|| {
            self.counters[place].push((class, self.initial.len()));
            self.initial.push(0);
            self.initial.len() - 1
        })
    }

    fn classes<'a>(&'a self, net: &'a Net, place: PlaceId) -> Classes<'a> {
        let (sort, partition) = (net.places[place].sort, &self.partitions[place]);
        Classes { sorts: &net.sorts, sort, partition }
    }

    pub fn counters(&self, place: PlaceId) -> impl Iterator<Item = Counter> {
        self.counters[place].iter().map(|entry| entry.1)
    }

    pub fn moves_of(&self, transition: TransitionId) -> &[Move] {
        let before = |end| self.moves.partition_point(|it| it.transition < end);
        &self.moves[before(transition)..before(transition + 1)]
    }

    /// The quantity lies between the sums of these counters with the low and the high factors.
    /// For [`Quantity::ColourOf`] that holds while the place has one token.
    pub fn factors(&self, net: &Net, quantity: Quantity) -> Vec<(Counter, Interval)> {
        let (place, classes) = (quantity.place(), self.classes(net, quantity.place()));
        let of_colour = |colour: Colour| {
            let class = classes.class_of(colour);
            let factor = Interval { low: classes.is_single(class).into(), high: 1 };
            self.numbers.get(&(place, class)).map(|&counter| (counter, factor))
        };
        match quantity {
            Quantity::Tokens(_) => {
                self.counters(place).map(|it| (it, Interval::point(1))).collect()
            }
            Quantity::TokensOf(_, colour) => of_colour(colour).into_iter().collect(),
            Quantity::ColourOf(_) => self.counters[place]
                .iter()
                .map(|&(class, it)| (it, classes.interval(class)))
                .collect(),
        }
    }

    /// What the capacities allow: sets of counters, each with the most that they hold together.
    pub fn capacities(&self, net: &Net) -> Vec<(Vec<Counter>, u64)> {
        let mut limits = Vec::new();
        for (id, place) in net.places.iter().enumerate() {
            let Some(capacity) = &place.capacity else { continue };
            limits.extend(capacity.total.map(|room| (self.counters(id).collect(), room)));
            let Some(by_colour) = &capacity.by_colour else { continue };
            let mut rooms = HashMap::<Class, u64>::new();
            for &(colour, count) in by_colour.entries() {
                let room = rooms.entry(self.classes(net, id).class_of(colour)).or_default();
                *room = room.saturating_add(count);
            }
            let room = |class| rooms.get(class).copied().unwrap_or(0);
            limits.extend(self.counters[id].iter().map(|(class, it)| (vec![*it], room(class))));
        }
        limits
    }
}
