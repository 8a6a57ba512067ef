//! Pictures of nets, of their markings and of decision diagrams.

mod dot;
mod geometry;
mod graph;
pub mod inscription;
mod layers;
mod layout;
mod markings;
mod pages;
mod scene;
mod strip;
mod svg;

pub use dot::{DiagramDot, NetDot};
pub use layout::place_nodes;
pub use markings::GraphPicture;
pub use scene::{COLOURS_LENGTH, shortened, text_width};
pub use svg::NetPicture;
