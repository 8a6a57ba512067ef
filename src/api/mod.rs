//! The public library. Its types hide the engines, so that those are free to change.
//!
//! Each call that can take long gets [`Limits`], and writes what it finds into a journal, from which
//! a [`Monitor`] can take the [`Report`] so far at any time. The commands use nothing else.

mod builder;
mod census;
mod check;
mod contest;
mod count;
mod export;
mod firing;
mod journal;
mod limits;
mod loader;
mod marking;
mod monitor;
mod net;
mod nodes;
mod property;
mod report;
mod simulate;
mod space;
#[cfg(feature = "cli")]
pub mod support;
mod time_horizons;
mod trace;
mod verdict;

pub use builder::{NetBuilder, PlaceBuilder, TransitionBuilder};
pub use census::Census;
pub use check::Questions;
pub use count::Count;
pub use export::{Export, Format};
pub use limits::Limits;
pub use loader::Loader;
pub use marking::{Marking, Step};
pub use monitor::{Monitor, Progress};
pub use net::Net;
pub use nodes::{ColourSet, Place, Transition};
pub use property::Property;
pub use report::{Narrator, Report};
pub use simulate::Simulation;
pub use space::StateSpace;
pub use trace::Trace;
pub use verdict::{Soundness, Vacuity, Verdict};

pub use crate::analysis::Examination;
pub use crate::base::error::{Error, ErrorKind};
pub use crate::base::settings::{EngineChoice as Engine, Levels, Order, Strategy};
pub use crate::front::options::Assumption;
pub use crate::report::Status;
pub use crate::report::saved::Replayed;
