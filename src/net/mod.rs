//! Coloured nets and their plain firing rule. Replay and the tests rest on this module, so it
//! knows nothing of decision diagrams.

mod code;
mod drawing;
mod firing;
mod identifiers;
mod interval;
mod multiset;
mod player;
mod scan;
mod search;
mod sort;
mod term;
#[cfg(test)]
mod tests;
mod trace;

pub use code::{Code, Flow, Occurrence, Visit};
pub use drawing::{Depicts, Figure, Line, Page, node_id};
pub use firing::{Effect, Marking, apply_effect};
pub use identifiers::Identifiers;
pub use interval::Interval;
pub use multiset::{MAX_TOKENS, Multiset, Tokens};
pub use player::Player;
pub use scan::{Fault, Role, ScanCycle, ScanFlow};
pub use search::BindingSearch;
pub use sort::{BOOL, Colour, Constant, DOT, Notation, Sort, SortId, SortKind, Sorts};
pub use term::{Arithmetic, Bag, Comparison, Expr};
pub use trace::{Ending, Leg, Step, Trace};

/// An index into [`Net::places`].
pub type PlaceId = usize;
/// An index into [`Net::transitions`].
pub type TransitionId = usize;

/// A symmetric net. A place/transition net is one whose places all hold dots.
///
/// Whoever builds one vouches for its types (every token of an arc is a colour of its place) and
/// has passed every term through [`Expr::validate`] or [`Bag::validate`]. Evaluation is then total.
#[derive(Clone, Debug, Default)]
pub struct Net {
    pub name: String,
    pub sorts: Sorts,
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    /// Sets of places that the file declares to hold one token at most. A hint, never trusted.
    pub units: Vec<Vec<PlaceId>>,
    pub scan: Option<ScanCycle>,
    /// Stands in for all guards and for the multisets of all arcs, which then say nothing.
    pub code: Option<std::sync::Arc<dyn Code>>,
    /// The editor's pages, where a net with code was drawn on some.
    pub pages: Vec<Page>,
}

/// Where an editor drew a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Place {
    /// Unique among the places.
    pub id: String,
    /// The id, where the file gives no name.
    pub name: String,
    pub sort: SortId,
    /// Within the capacity, if there is one.
    pub initial: Multiset,
    pub capacity: Option<Capacity>,
    pub position: Option<Position>,
}

/// The room in a place. Only a firing that puts tokens there has to ask for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Capacity {
    /// For all colours together.
    pub total: Option<Tokens>,
    /// For each colour; a colour that is not listed has no room.
    pub by_colour: Option<Multiset>,
    /// Room is needed before the inputs are taken, so a loop on a full place cannot fire.
    pub before_inputs: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Transition {
    /// Unique among the transitions.
    pub id: String,
    /// The id, where the file gives no name.
    pub name: String,
    /// Exactly those that the guard and arcs use. Their names differ.
    pub variables: Vec<Variable>,
    pub guard: Expr,
    /// Several input, output or test arcs on one place add up; inhibitor arcs each hold alone.
    pub arcs: Vec<Arc>,
    /// Of the enabled transitions, only those of the highest priority may fire.
    pub priority: i64,
    pub position: Option<Position>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub sort: SortId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arc {
    pub place: PlaceId,
    pub kind: ArcKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ArcKind {
    Input(Bag),
    Output(Bag),
    /// Needs the tokens and takes none.
    Test(Bag),
    /// For each colour in the multiset, the place must hold fewer tokens than the multiset does.
    Inhibitor(Bag),
    /// The place must hold fewer tokens than this, all colours together.
    TotalInhibitor(Tokens),
    /// Empties the place, after the inputs go and before the outputs arrive.
    Reset,
}

impl ArcKind {
    pub fn bag(&self) -> Option<&Bag> {
        match self {
            Self::Input(bag) | Self::Output(bag) | Self::Test(bag) | Self::Inhibitor(bag) => {
                Some(bag)
            }
            Self::TotalInhibitor(_) | Self::Reset => None,
        }
    }
}

impl Net {
    pub fn has_priorities(&self) -> bool {
        self.transitions.windows(2).any(|pair| pair[0].priority != pair[1].priority)
    }
}
