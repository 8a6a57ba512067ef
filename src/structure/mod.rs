//! What is known of a net without running it.

pub mod domains;
pub mod finite;
pub mod hints;
pub mod pass;
pub mod reduce;
pub mod skeleton;
pub mod slice;
pub mod symmetry;
mod terms;
pub mod unfold;
