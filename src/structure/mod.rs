//! What is known of a net without running it.

pub mod domains;
pub mod hints;
mod unfold;
