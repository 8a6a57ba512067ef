//! The engine that works on decision diagrams: coloured saturation with guard MDDs.
//!
//! The method is that of Bartha, Vörös, Jámbor and Darvas, "Verification of an industrial safety
//! function using coloured Petri nets and model checking" (MITIP 2012). Its steps:
//!
//! 1. The net is cut into parts, one level each: [`encode::levels`], grouped by [`order`].
//! 2. Each guard is evaluated beforehand into a guard MDD: [`encode::guards`].
//! 3. A transition's relation is the conjunction of that MDD with a part for each level that it
//!    touches: [`encode::relations::Conjunction`].
//! 4. *Saturate* and *fire* find the reachable set: [`saturation`].
//! 5. CTL is reduced to EX, EU and EG over that set: [`ctl`].

pub mod ctl;
pub mod encode;
mod engine;
pub mod fair_cycles;
mod liveness;
mod ltl;
pub mod metrics;
pub mod order;
pub mod saturation;
pub mod witness;

pub use engine::{Diagram, Saturation};
