//! A net as levels and relations: steps 1 to 3 of the method.
//!
//! [`Analysis`] gives each transition its guard MDD (`guards`) and writes a marking as slots
//! (`levels`), which `reduce` may make fewer. Once `order` has grouped the slots into levels,
//! [`Encoding`] builds the `relations`.

mod analysis;
mod encoding;
mod events;
mod groups;
pub mod guards;
pub mod levels;
pub mod reduce;
pub mod relations;
mod windows;

pub use analysis::{Analysis, Variant};
pub use encoding::{Encoding, Layout, RelationOptions, priority_classes};
pub use events::{Events, Touch};
pub use groups::join_all;
pub use windows::Windows;
