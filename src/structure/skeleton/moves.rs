//! What a box of bindings needs and does, counted by classes.

use smallvec::SmallVec;

use super::classes::{Class, Classes, Partition};
use super::image::{Bindings, Cut, Image, merged};
use super::{Counter, Move, Skeleton};
use crate::net::{Arc, ArcKind, Bag, Capacity, Interval, Net, PlaceId, TransitionId};

/// All the arcs between a transition and one place.
#[derive(Default)]
struct Exchange {
    place: PlaceId,
    taken: Image,
    given: Image,
    tested: Image,
    /// Each class must have fewer tokens than this.
    below: Vec<(Class, i64)>,
    reset: bool,
}

/// A move whose counters are not yet numbered.
pub struct Draft {
    transition: TransitionId,
    exchanges: Vec<Exchange>,
    exact: bool,
    /// The variables whose colour some input token dictates.
    used: SmallVec<[bool; 8]>,
}

impl Draft {
    pub fn new(
        net: &Net,
        partitions: &[Partition],
        transition: TransitionId,
        intervals: &[Interval],
    ) -> Result<Self, Cut> {
        let bindings = Bindings { sorts: &net.sorts, intervals };
        let mut draft = Self {
            transition,
            exchanges: Vec::new(),
            exact: net.transitions[transition].guard.interval(&net.sorts, intervals).low > 0,
            used: SmallVec::from_elem(false, intervals.len()),
        };
        let mut arcs: Vec<_> = net.transitions[transition].arcs.iter().collect();
        arcs.sort_by_key(|arc| arc.place);
        for arcs in arcs.chunk_by(|one, other| one.place == other.place) {
            let (id, place) = (arcs[0].place, &net.places[arcs[0].place]);
            let classes =
                Classes { sorts: &net.sorts, sort: place.sort, partition: &partitions[id] };
            let mut exchange = Exchange { place: id, ..Exchange::default() };
            for arc in arcs {
                draft.add_arc(arc, bindings, classes, &mut exchange)?;
            }
            for image in [&mut exchange.taken, &mut exchange.given, &mut exchange.tested] {
                *image = merged(std::mem::take(image));
            }
            if let Some(capacity) = place.capacity.as_ref().filter(|_| !exchange.given.is_empty()) {
                let room = exchange.room(capacity, classes);
                draft.exact &= room.is_some();
                exchange.below.extend(room.map(|room| (0, room)));
            }
            draft.exchanges.push(exchange);
        }
        Ok(draft)
    }

    fn add_arc(
        &mut self,
        arc: &Arc,
        bindings: Bindings,
        classes: Classes,
        exchange: &mut Exchange,
    ) -> Result<(), Cut> {
        let image = arc.kind.bag().map(|bag| bindings.image(bag, classes)).transpose()?;
        let image = image.unwrap_or_default();
        if let ArcKind::Input(bag) | ArcKind::Test(bag) = &arc.kind {
            self.exact = self.exact && self.takes_any_tokens(bag, bindings, classes);
        }
        match &arc.kind {
            ArcKind::Input(_) => exchange.taken.extend(image),
            ArcKind::Test(_) => exchange.tested.extend(image),
            ArcKind::Output(_) => exchange.given.extend(image),
            ArcKind::Inhibitor(_) => {
                for (class, count) in image {
                    let known = count.as_point().filter(|_| classes.is_single(class));
                    self.exact &= known.is_some();
                    exchange.below.extend(known.map(|count| (class, count)));
                }
            }
            ArcKind::TotalInhibitor(count) if classes.count() == 1 => {
                exchange.below.push((0, i64::try_from(*count).unwrap_or(i64::MAX)));
            }
            ArcKind::TotalInhibitor(_) => self.exact = false,
            ArcKind::Reset => exchange.reset = true,
        }
        Ok(())
    }

    /// Whether enough tokens of the right classes satisfy the arc, whatever their colours.
    fn takes_any_tokens(&mut self, bag: &Bag, bindings: Bindings, classes: Classes) -> bool {
        bag.summands().into_iter().all(|(count, summand)| match summand {
            Bag::One(term) if count == 1 => {
                bindings.covers_its_class(term, classes, &mut self.used)
            }
            _ => bindings.image(summand, classes).is_ok_and(|image| {
                let fixed = |count: Interval| count.as_point().is_some();
                image.iter().all(|&(class, count)| fixed(count) && classes.is_single(class))
            }),
        })
    }

    pub fn finish(self, skeleton: &mut Skeleton) -> Move {
        let mut made = Move { transition: self.transition, exact: self.exact, ..Move::default() };
        for exchange in &self.exchanges {
            let Exchange { place, taken, given, tested, below, reset } = exchange;
            let mut classes: SmallVec<[Class; 8]> =
                taken.iter().chain(given).chain(tested).map(|entry| entry.0).collect();
            classes.sort_unstable();
            classes.dedup();
            for class in classes {
                let counter = skeleton.counter(*place, class);
                let [taken, given, tested] = [taken, given, tested].map(|it| count_of(it, class));
                let gone = if *reset { Interval::point(0) } else { taken };
                let doubt = (given.high - given.low).saturating_add(gone.high - gone.low);
                push(&mut made.needs, counter, taken.low.max(tested.low));
                push(&mut made.effect, counter, given.low - gone.high);
                push(&mut made.doubt, counter, doubt);
            }
            made.below
                .extend(below.iter().map(|&(it, count)| (skeleton.counter(*place, it), count)));
            skeleton.is_reset[*place] |= reset;
        }
        made
    }
}

impl Exchange {
    /// The firing fits just if the place has fewer tokens than this. `None` if it is not as simple.
    fn room(&self, capacity: &Capacity, classes: Classes) -> Option<i64> {
        if classes.count() > 1 || capacity.by_colour.is_some() || self.reset {
            return None;
        }
        let taken = if capacity.before_inputs { 0 } else { count_of(&self.taken, 0).as_point()? };
        let room = i64::try_from(capacity.total?).ok()?;
        room.checked_add(taken)?.checked_sub(count_of(&self.given, 0).as_point()? - 1)
    }
}

fn count_of(image: &Image, class: Class) -> Interval {
    image.binary_search_by_key(&class, |entry| entry.0).map_or(Interval::point(0), |at| image[at].1)
}

fn push(terms: &mut Vec<(Counter, i64)>, counter: Counter, count: i64) {
    if count != 0 {
        terms.push((counter, count));
    }
}
