//! LTL on a state space, through its product with the automaton of the formula's violations.
//!
//! A set of the product is one set of markings for each automaton state. The automaton's components
//! are solved one after the other, from the last. A component that accepts everything needs no
//! work, one without an accepting cycle only backward saturation, and a weak one a greatest fixed
//! point without conditions. Only the others need that of Emerson and Lei in full.

mod component;
mod counterexample;
mod product;

pub use product::{Atoms, Product};
