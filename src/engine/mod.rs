//! The engines. None imports another, and none knows a file format.

pub mod explicit;
pub mod linear;
pub mod symbolic;
