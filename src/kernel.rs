//! What `benches/kernel.rs` needs of the decision diagrams. It is no part of the public API.

use crate::base::budget::Budget;
use crate::base::meter::Meter;
use crate::base::tuning::Tuning;
use crate::dd::Count;
pub use crate::dd::{Forest, Set, State};

/// A forest with no limits.
pub fn forest(always_collect: bool) -> Forest {
    let mut tuning = Tuning::default();
    tuning.kernel.always_collect = always_collect;
    Forest::new(Meter::new(&Budget::unlimited()), &tuning)
}

/// The number of vectors in a set.
pub fn count(forest: &mut Forest, set: &Set) -> Option<Count> {
    forest.flatten(set).ok()?.count(&mut forest.meter, |_| Count::ONE).ok()
}
