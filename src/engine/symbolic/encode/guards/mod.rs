//! Step 2 of the method: each transition's guard is evaluated beforehand into a guard MDD, with a
//! level for each variable.
//!
//! A [`Rule`] holds that MDD and the transition's arc terms. Its guard is then narrowed to the colours
//! that the input places can hold, so it allows every binding that can ever fire, and few others.

mod arc_terms;
mod condition;
mod constraints;
mod domains;
mod forest;
mod rule;
mod table;
mod variable_order;
mod widening;

pub use arc_terms::{
    Action, ArcTerm, PlaceStructure, arc_terms, changed_places, links, place_structure,
};
pub use constraints::{Constraint, LinearConstraints, Number, Sum};
pub use domains::{BYTES_PER_COLOUR, DomainSearch};
pub use forest::{Guard, GuardForest};
pub use rule::{Domain, Rule};
pub use variable_order::comparisons;
pub use widening::may_widen;
