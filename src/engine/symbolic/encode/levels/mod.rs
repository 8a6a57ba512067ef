//! Step 1 of the method: the net is cut into parts, one MDD level each.
//!
//! The smallest part is a slot, which holds one number. A level is any group of slots, and its local
//! states are found during the run, so every grouping is correct and no bound is needed.

mod binary;
mod canonical;
mod change;
mod counter;
mod decode;
mod effects;
mod slots;

pub use canonical::canonical_order;
pub use change::{Change, Slot, zip_changes};
pub use counter::Counter;
pub use slots::{Form, Meaning, Redundant, SlotInfo, Slots, undivided_colours};
