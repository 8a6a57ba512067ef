//! What `benches/kernel.rs` needs of the decision diagrams. It is no part of the public API.

use crate::base::budget::Budget;
use crate::base::meter::Meter;
use crate::base::settings::Tuning;
use crate::dd::Count;
pub use crate::dd::{Forest, Set, State};

/// A forest with no limits.
pub fn forest(always_collect: bool) -> Forest {
    Forest::new(Meter::new(&Budget::unlimited()), &Tuning { always_collect, ..Tuning::default() })
}

/// The number of vectors in a set.
pub fn count(forest: &mut Forest, set: &Set) -> Option<Count> {
    forest.flatten(set).ok()?.count(&mut forest.meter, |_| Count::ONE).ok()
}
