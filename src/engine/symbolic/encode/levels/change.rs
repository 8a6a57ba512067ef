//! What a binding asks of one slot and does to it.

use crate::dd::handle;
use crate::net::Tokens;

handle! {
    /// One number of a marking's encoding: see [`super::slots`].
    Slot
}

impl Slot {
    /// With a compound step, the slot that tells where the control token is.
    pub const CONTROL: Self = Self(0);

    /// The first so many slots.
    pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..count as u32).map(Self)
    }
}

/// Allowed where the slot holds from `low` to `high`. Then `take` goes, a reset empties the slot,
/// and `give` arrives. Always `take <= low`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Change {
    pub slot: Slot,
    pub low: Tokens,
    pub high: Tokens,
    pub take: Tokens,
    pub give: Tokens,
    pub reset: bool,
    /// In a merged slot, the tokens are needed in a member where they cannot come to rest.
    pub in_passing: bool,
}

impl Change {
    pub fn none(slot: Slot) -> Self {
        let high = Tokens::MAX;
        Self { slot, low: 0, high, take: 0, give: 0, reset: false, in_passing: false }
    }

    pub fn allows(&self, tokens: Tokens) -> bool {
        (self.low..=self.high).contains(&tokens)
    }

    pub fn apply(&self, tokens: Tokens) -> Tokens {
        (if self.reset { 0 } else { tokens - self.take }).saturating_add(self.give)
    }

    /// The condition alone.
    pub fn test(self) -> Self {
        Self { take: 0, give: 0, reset: false, ..self }
    }

    /// Both in one firing; `None` if no marking allows that. Neither may be [`Self::normal`] yet,
    /// since that forgets how much of `low` is taken.
    pub fn together_with(self, other: Self) -> Option<Self> {
        let take = self.take.saturating_add(other.take);
        let both = Self {
            slot: self.slot,
            low: self.low.max(other.low).max(take),
            high: self.high.min(other.high),
            take,
            give: self.give.saturating_add(other.give),
            reset: self.reset || other.reset,
            in_passing: self.in_passing || other.in_passing,
        };
        (both.low <= both.high).then_some(both)
    }

    /// This one, then `next`; `None` if no marking allows that.
    pub fn then(self, next: Self) -> Option<Self> {
        if self.reset {
            return next.allows(self.give).then(|| Self { give: next.apply(self.give), ..self });
        }
        let before = |after: Tokens| after.saturating_add(self.take).checked_sub(self.give);
        let both = Self {
            low: self.low.max(before(next.low).unwrap_or(0)),
            high: if next.high == Tokens::MAX {
                self.high
            } else {
                self.high.min(before(next.high)?)
            },
            take: self.take.saturating_add(next.take),
            give: if next.reset { next.give } else { self.give.saturating_add(next.give) },
            reset: next.reset,
            ..self
        };
        (both.low <= both.high).then(|| both.normal())
    }

    /// The one form of all changes that behave alike.
    pub fn normal(self) -> Self {
        let (take, give) = match self.reset {
            true if self.low != self.high => return Self { take: 0, ..self },
            true => (self.low, self.give),
            false => (self.take, self.give),
        };
        let both = take.min(give);
        Self { take: take - both, give: give - both, reset: false, ..self }
    }
}

/// Joins two lists that are sorted by slot, with `both` where they meet; false if that fails.
pub fn zip_changes(
    mut first: &[Change],
    mut second: &[Change],
    both: fn(Change, Change) -> Option<Change>,
    joined: &mut Vec<Change>,
) -> bool {
    while let (Some(&a), Some(&b)) = (first.first(), second.first()) {
        joined.push(match a.slot.cmp(&b.slot) {
            std::cmp::Ordering::Less => a,
            std::cmp::Ordering::Greater => b,
            std::cmp::Ordering::Equal => match both(a, b) {
                Some(change) => change,
                None => return false,
            },
        });
        first = &first[usize::from(a.slot <= b.slot)..];
        second = &second[usize::from(b.slot <= a.slot)..];
    }
    joined.extend(first.iter().chain(second));
    true
}

#[cfg(test)]
mod tests {
    use super::{Change, Slot, Tokens};

    fn small_changes() -> impl Iterator<Item = Change> + Clone {
        (0..216_u64).filter_map(|code| {
            let (low, take, give) = (code % 3, code / 3 % 3, code / 9 % 3);
            let (high, reset) = ([0, 1, 3, Tokens::MAX][code as usize / 27 % 4], code >= 108);
            (take <= low && low <= high).then_some(Change {
                low,
                high,
                take,
                give,
                reset,
                ..Change::none(Slot(0))
            })
        })
    }

    fn after(change: Change, tokens: Tokens) -> Option<Tokens> {
        change.allows(tokens).then(|| change.apply(tokens))
    }

    #[test]
    fn a_composed_change_does_what_its_two_parts_do_in_turn() {
        for (first, second) in small_changes().flat_map(|a| small_changes().map(move |b| (a, b))) {
            let both = first.normal().then(second.normal());
            for tokens in 0..8 {
                let in_turn = after(first, tokens).and_then(|between| after(second, between));
                assert_eq!(
                    both.and_then(|both| after(both, tokens)),
                    in_turn,
                    "{first:?} {second:?}"
                );
            }
        }
    }
}
