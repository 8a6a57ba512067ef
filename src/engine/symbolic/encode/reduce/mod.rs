//! Reductions that keep the counts of markings, firings and tokens exact, but lose paths.

mod agglomerate;
mod redundant;

pub use agglomerate::agglomerate;
pub use redundant::drop_redundant;
