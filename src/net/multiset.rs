//! Multisets of colours.

use smallvec::SmallVec;

use super::sort::Colour;

pub type Tokens = u64;

/// The most tokens that a place may hold of one colour, or an arc may carry.
pub const MAX_TOKENS: Tokens = 1 << 60;

/// Sorted by colour, with no count of zero. Sums saturate, far above [`MAX_TOKENS`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Multiset(SmallVec<[(Colour, Tokens); 1]>);

impl Multiset {
    pub fn of(colour: Colour, count: Tokens) -> Self {
        if count == 0 { Self::default() } else { Self(SmallVec::from_buf([(colour, count)])) }
    }

    pub fn entries(&self) -> &[(Colour, Tokens)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn count(&self, colour: Colour) -> Tokens {
        self.find(colour).map_or(0, |at| self.0[at].1)
    }

    pub fn total(&self) -> Tokens {
        self.0.iter().fold(0, |total, entry| total.saturating_add(entry.1))
    }

    pub fn contains(&self, other: &Self) -> bool {
        other.0.iter().all(|&(colour, count)| self.count(colour) >= count)
    }

    pub fn add(&mut self, colour: Colour, count: Tokens) {
        match self.find(colour) {
            Ok(at) => self.0[at].1 = self.0[at].1.saturating_add(count),
            Err(_) if self.0.is_empty() => *self = Self::of(colour, count),
            Err(at) if count > 0 => self.0.insert(at, (colour, count)),
            Err(_) => {}
        }
    }

    /// Stops at zero.
    pub fn remove(&mut self, colour: Colour, count: Tokens) {
        match self.find(colour) {
            Ok(at) if self.0[at].1 > count => self.0[at].1 -= count,
            Ok(_) if self.0.len() == 1 => self.0.clear(),
            Ok(at) => drop(self.0.remove(at)),
            Err(_) => {}
        }
    }

    fn find(&self, colour: Colour) -> Result<usize, usize> {
        self.0.binary_search_by_key(&colour, |entry| entry.0)
    }
}

impl FromIterator<(Colour, Tokens)> for Multiset {
    fn from_iter<I: IntoIterator<Item = (Colour, Tokens)>>(tokens: I) -> Self {
        let mut entries: SmallVec<[_; 1]> =
            tokens.into_iter().filter(|entry| entry.1 > 0).collect();
        entries.sort_unstable();
        entries.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 = kept.1.saturating_add(next.1);
            }
            next.0 == kept.0
        });
        Self(entries)
    }
}
