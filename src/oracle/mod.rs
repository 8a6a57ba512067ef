//! The engine against an explicit search on the plain firing rule, on seeded random nets.
//!
//! `PETRICHROMA_CASES=N` runs N times as many cases, and `PETRICHROMA_SEED=S` only the one with
//! that seed. A failure prints its seed and the net, shrunk as far as it still fails.

pub mod build;
pub mod cases;
mod checker;
mod formulas;
pub mod graph;
mod ltl;
pub mod nets;
mod show;
mod terms;
mod tests;
