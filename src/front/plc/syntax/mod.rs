//! A project as it is written, in whichever language. Names are tokens, so that every message can
//! point at its cause. What cannot be read or is not supported stays in the tree as a [`Cause`].

mod code;
mod units;

pub use code::*;
pub use units::*;
