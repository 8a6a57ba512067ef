//! Exact state spaces and CTL model checking for coloured Petri nets and PLC programs.
//!
//! Load a [`Net`], explore it into a [`StateSpace`], and ask that about a [`Property`]:
//!
//! ```
//! use petrichroma::{Limits, Net};
//!
//! let net = Net::load("nets/philosophers.pnml")?;
//! let mut space = net.explore(&Limits::default())?;
//! assert_eq!(space.states()?.to_string(), "243");
//!
//! let no_deadlock = net.formula("AG !deadlock")?;
//! assert!(!space.holds(&no_deadlock)?);
//! let trace = space.explain(&no_deadlock)?.expect("a run shows a deadlock");
//! assert_eq!(trace.transitions().len(), 5);
//! # Ok::<(), petrichroma::Error>(())
//! ```

mod analysis;
mod api;
mod base;
mod cli;
mod dd;
mod engine;
mod front;
#[cfg(test)]
mod fuzzing;
#[cfg(feature = "kernel-benches")]
#[doc(hidden)]
pub mod kernel;
mod logic;
mod net;
#[cfg(test)]
mod oracle;
mod portfolio;
mod question;
mod report;
mod structure;

pub use api::{Count, Limits, Net, Property, Simulation, StateSpace, Trace};
pub use base::error::{Error, ErrorKind};
#[doc(hidden)]
pub use cli::main as command_line;
