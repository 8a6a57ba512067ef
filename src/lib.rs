//! Model checking for coloured Petri nets and PLC programs: CTL, LTL and exact state spaces.
//!
//! Get a [`Net`] from [`Net::load`], a [`Loader`] or a [`NetBuilder`]. Put [`Questions`] to it with
//! [`Net::check`], and read the [`Report`]. Here the dining philosophers find their deadlock:
//!
//! ```
//! use petrichroma::{Limits, NetBuilder, Questions};
//!
//! let mut table = NetBuilder::new("philosophers");
//! table.enumeration("Seat", ["Ada", "Bo", "Cy"]).variable("p", "Seat");
//! table.place("Think").colours("Seat").tokens("all");
//! table.place("Fork").colours("Seat").tokens("all");
//! table.place("HasLeft").colours("Seat");
//! table.place("Eat").colours("Seat");
//! table.transition("take_left").input("Think", "p").input("Fork", "p").output("HasLeft", "p");
//! table.transition("take_right").input("HasLeft", "p").input("Fork", "succ(p)").output("Eat", "p");
//! table.transition("put_down").input("Eat", "p").output("Think", "p").output("Fork", "p ++ succ(p)");
//! let net = table.build()?;
//!
//! let questions = Questions::default()
//!     .ctl("one_eats: AG tokens(Eat) <= 1")
//!     .ctl("no_deadlock: AG !deadlock");
//! let report = net.check(&questions, &Limits::default())?;
//! assert_eq!(report.states().and_then(|count| count.to_u128()), Some(14));
//! let verdicts: Vec<_> = report.verdicts().collect();
//! assert_eq!((verdicts[0].holds(), verdicts[1].holds()), (Some(true), Some(false)));
//!
//! // Each takes the left fork, and then waits for ever.
//! let counterexample = verdicts[1].trace().expect("a run shows a deadlock");
//! assert!(counterexample.transitions().all(|id| id == "take_left"));
//! let mut hungry: Vec<_> = counterexample.steps().filter_map(|step| step.colour("p")).collect();
//! hungry.sort();
//! assert_eq!(hungry, ["Ada", "Bo", "Cy"]);
//! # Ok::<(), petrichroma::Error>(())
//! ```
//!
//! | command | in the library |
//! |---|---|
//! | `check` | [`Net::check`]; with no properties, the standard report and [`Report::soundness`] |
//! | `states` | [`Net::count`], or [`Net::explore`] to keep the [`StateSpace`] |
//! | `simulate`, `replay`, `mcc` | [`Net::simulate`], [`Net::replay`], [`Net::examine`] |
//! | `convert` | [`Net::export`], [`Net::unfold`] |
//! | `--set`, `--matrix`, `--top` and the other options of reading | [`Loader`] |
//! | `--time-limit`, `--memory-limit`, `--threads`, `--engine` | [`Limits`] |
//! | progress and Ctrl-C | [`Monitor`], [`Narrator`] |
//! | `--json`, `--report`, `--vcd` | [`Report::write_json`], [`Report::html`], [`Report::vcd`] |
//!
//! To play the token game, start from [`Net::initial_marking`], and use [`Marking::enabled`] and
//! [`Marking::fire`].
//!
//! The default feature `cli` builds the command line. Without it, nothing that only a terminal
//! needs is compiled.

// The hooks for benches reach into the kernel, which is no part of the library.
#![cfg_attr(not(feature = "kernel-benches"), warn(missing_docs))]

mod analysis;
mod api;
mod base;
#[cfg(feature = "cli")]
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

pub use api::{
    Assumption, Census, ColourSet, Count, Engine, Error, ErrorKind, Examination, Export, Format,
    Levels, Limits, Loader, Marking, Monitor, Narrator, Net, NetBuilder, Order, Place,
    PlaceBuilder, Progress, Property, Questions, Replayed, Report, Simulation, Soundness,
    StateSpace, Status, Step, Strategy, Trace, Transition, TransitionBuilder, Vacuity, Verdict,
};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
/// The big integers behind [`Count`].
pub use num_bigint::BigUint;
