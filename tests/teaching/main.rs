//! The teaching nets, the nets of `scripts/generate.py`, and the tutorial.

mod nets;
#[cfg(unix)]
mod tutorial;
