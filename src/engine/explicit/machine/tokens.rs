//! One marking that is changed in place.
//!
//! A *slot* counts the tokens of one place and colour. Slots are numbered as their colours turn up,
//! so a place may have any number of colours. Invariant: a place's `present` list, and each of its
//! indexes, holds exactly its slots whose count is not zero.

use hashbrown::HashMap;

use crate::base::tuning::search::Search;
use crate::net::{Colour, Net, PlaceId, SortKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub u32);

impl Slot {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Numbers that have changed since someone last looked, each listed once.
#[derive(Default)]
pub struct Changes {
    listed: Vec<bool>,
    list: Vec<u32>,
}

impl Changes {
    #[inline]
    pub fn note(&mut self, number: usize) {
        if number >= self.listed.len() {
            self.listed.resize(number + 1, false);
        }
        if !std::mem::replace(&mut self.listed[number], true) {
            self.list.push(number as u32);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        let number = self.list.pop()? as usize;
        self.listed[number] = false;
        Some(number)
    }
}

/// One component of a place's colours: its rank is the colour's rank over `stride`, modulo `size`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Component {
    pub stride: i64,
    pub size: i64,
}

impl Component {
    #[inline]
    pub fn rank_in(self, rank: i64) -> i64 {
        (rank as u64 / self.stride as u64 % self.size as u64) as i64
    }
}

/// The present slots of a place of tuples, by the value of one component.
struct Index {
    component: Component,
    buckets: Vec<Vec<Slot>>,
    /// By the slot's number within its place.
    positions: Vec<u32>,
}

enum Lookup {
    /// By the colour's rank: the slot plus one, or 0.
    Dense(Colour, Vec<u32>),
    Sparse(HashMap<Colour, Slot>),
}

pub struct PlaceTokens {
    lookup: Lookup,
    slots: u32,
    indexes: Vec<Index>,
    /// Mostly in the order of arrival.
    pub present: Vec<Slot>,
    pub total: u128,
    /// The clock at the last change, and at the last gain.
    pub changed_at: u64,
    pub gained_at: u64,
}

#[derive(Clone, Copy)]
pub struct SlotInfo {
    pub colour: Colour,
    pub initial: u64,
    pub place: u32,
    /// Its number among the slots of its place.
    local: u32,
    position: u32,
}

pub struct Tokens {
    pub places: Vec<PlaceTokens>,
    pub slots: Vec<SlotInfo>,
    pub counts: Vec<u64>,
    /// Goes up with every change.
    pub clock: u64,
    /// The slots whose count is not the initial one.
    pub differing: usize,
    pub unrefreshed_places: Changes,
    pub unsaved_slots: Changes,
    moved_slots: Changes,
}

impl Tokens {
    pub fn new(net: &Net, tuning: &Search) -> Self {
        let places = net.places.iter().map(|place| {
            let sort = &net.sorts[place.sort];
            let listable = !matches!(sort.kind, SortKind::Open) && net.code.is_none();
            // A table far larger than the marking would mostly hold cache misses.
            let room =
                tuning.dense_colours.min(4096.max(64 * place.initial.entries().len() as i64));
            let lookup = match listable && sort.size() <= room {
                true => Lookup::Dense(sort.first(), vec![0; sort.size() as usize]),
                false => Lookup::Sparse(HashMap::new()),
            };
            let (indexes, present) = Default::default();
            PlaceTokens {
                lookup,
                slots: 0,
                indexes,
                present,
                total: 0,
                changed_at: 0,
                gained_at: 0,
            }
        });
        let mut tokens = Self {
            places: places.collect(),
            slots: Vec::new(),
            counts: Vec::new(),
            clock: 0,
            differing: 0,
            unrefreshed_places: Changes::default(),
            unsaved_slots: Changes::default(),
            moved_slots: Changes::default(),
        };
        for (id, place) in net.places.iter().enumerate() {
            for &(colour, count) in place.initial.entries() {
                let slot = tokens.slot(id, colour);
                tokens.add(slot, count as i64);
                tokens.slots[slot.index()].initial = count;
            }
        }
        (tokens.differing, tokens.moved_slots) = (0, Changes::default());
        tokens
    }

    #[inline]
    pub fn find(&self, place: PlaceId, colour: Colour) -> Option<Slot> {
        match &self.places[place].lookup {
            Lookup::Dense(first, slots) => {
                slots.get(colour.wrapping_sub(*first) as usize)?.checked_sub(1).map(Slot)
            }
            Lookup::Sparse(slots) => slots.get(&colour).copied(),
        }
    }

    #[inline]
    pub fn count(&self, place: PlaceId, colour: Colour) -> u64 {
        self.find(place, colour).map_or(0, |slot| self.counts[slot.index()])
    }

    /// The slot, made if it is new. The colour must be one of the place's.
    #[inline]
    pub fn slot(&mut self, place: PlaceId, colour: Colour) -> Slot {
        self.find(place, colour).unwrap_or_else(|| self.new_slot(place, colour))
    }

    fn new_slot(&mut self, id: PlaceId, colour: Colour) -> Slot {
        let (slot, place) = (Slot(self.slots.len() as u32), &mut self.places[id]);
        match &mut place.lookup {
            Lookup::Dense(first, slots) => slots[(colour - *first) as usize] = slot.0 + 1,
            Lookup::Sparse(slots) => drop(slots.insert(colour, slot)),
        }
        let local = place.slots;
        self.slots.push(SlotInfo { colour, initial: 0, place: id as u32, local, position: 0 });
        self.counts.push(0);
        place.slots += 1;
        place.indexes.iter_mut().for_each(|index| index.positions.push(0));
        slot
    }

    /// The count must stay within `0..2^63`.
    #[inline]
    pub fn add(&mut self, slot: Slot, by: i64) {
        let SlotInfo { place: id, initial, .. } = self.slots[slot.index()];
        let before = self.counts[slot.index()];
        let after = before.wrapping_add_signed(by);
        debug_assert!(after as i64 >= 0, "only tokens that are there are taken");
        self.counts[slot.index()] = after;
        self.differing =
            self.differing + usize::from(after != initial) - usize::from(before != initial);
        self.clock += 1;
        let place = &mut self.places[id as usize];
        place.total = place.total.wrapping_add_signed(by.into());
        place.changed_at = self.clock;
        if by > 0 {
            place.gained_at = self.clock;
        }
        if before == 0 && after != 0 {
            place.enter(slot, &mut self.slots);
        } else if before != 0 && after == 0 {
            place.leave(slot, &mut self.slots);
        }
        self.unrefreshed_places.note(id as usize);
        self.unsaved_slots.note(slot.index());
        self.moved_slots.note(slot.index());
    }

    pub fn set(&mut self, slot: Slot, count: u64) {
        let before = self.counts[slot.index()];
        if count != before {
            self.add(slot, count as i64 - before as i64);
        }
    }

    /// Goes back to the initial marking, and returns how many slots had moved.
    pub fn reset(&mut self) -> usize {
        let moved = self.moved_slots.list.len();
        for at in 0..moved {
            let slot = Slot(self.moved_slots.list[at]);
            self.set(slot, self.slots[slot.index()].initial);
        }
        while self.moved_slots.pop().is_some() {}
        moved
    }

    /// The number of the place's index on this component, made if it is new.
    pub fn index(&mut self, place: PlaceId, component: Component) -> usize {
        let place = &mut self.places[place];
        place.indexes.iter().position(|index| index.component == component).unwrap_or_else(|| {
            let buckets = vec![Vec::new(); component.size as usize];
            let mut index = Index { component, buckets, positions: vec![0; place.slots as usize] };
            place.present.iter().for_each(|&slot| index.enter(slot, &self.slots));
            place.indexes.push(index);
            place.indexes.len() - 1
        })
    }

    pub fn bytes(&self) -> usize {
        self.slots.len() * 2 * size_of::<SlotInfo>()
    }
}

impl PlaceTokens {
    /// The present slots whose indexed component has this rank.
    #[inline]
    pub fn bucket(&self, index: usize, rank: i64) -> &[Slot] {
        self.indexes[index].buckets.get(rank as usize).map_or(&[], Vec::as_slice)
    }

    #[inline]
    fn enter(&mut self, slot: Slot, slots: &mut [SlotInfo]) {
        slots[slot.index()].position = self.present.len() as u32;
        self.present.push(slot);
        self.indexes.iter_mut().for_each(|index| index.enter(slot, slots));
    }

    #[inline]
    fn leave(&mut self, slot: Slot, slots: &mut [SlotInfo]) {
        let position = slots[slot.index()].position;
        self.present.swap_remove(position as usize);
        if let Some(moved) = self.present.get(position as usize) {
            slots[moved.index()].position = position;
        }
        self.indexes.iter_mut().for_each(|index| index.leave(slot, slots));
    }
}

impl Index {
    fn enter(&mut self, slot: Slot, slots: &[SlotInfo]) {
        let SlotInfo { colour, local, .. } = slots[slot.index()];
        let bucket = &mut self.buckets[self.component.rank_in(colour) as usize];
        self.positions[local as usize] = bucket.len() as u32;
        bucket.push(slot);
    }

    fn leave(&mut self, slot: Slot, slots: &[SlotInfo]) {
        let SlotInfo { colour, local, .. } = slots[slot.index()];
        let bucket = &mut self.buckets[self.component.rank_in(colour) as usize];
        let position = self.positions[local as usize];
        bucket.swap_remove(position as usize);
        if let Some(moved) = bucket.get(position as usize) {
            self.positions[slots[moved.index()].local as usize] = position;
        }
    }
}
