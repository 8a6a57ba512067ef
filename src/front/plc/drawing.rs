//! A ladder, a block diagram or a chart as its editor has drawn it: nodes, pins and wires.
//!
//! The compiler and the page read the same sheet, so a [`Spot`] means the same to both.

/// To the right and downwards, in the editor's units.
pub type Point = [f64; 2];

/// The body of a unit, of an action or of a transition.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// As in `Main` or `Main.Blink`.
    pub name: String,
    pub language: Language,
    /// In the order of the file.
    pub nodes: Vec<Node>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Ladder,
    Blocks,
    Chart,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub shape: Shape,
    /// Its variable, expression, condition or name; of a block, its type.
    pub text: String,
    pub modifier: Modifier,
    /// Of its upper left corner.
    pub position: Point,
    pub size: Point,
    /// A transition's second input is its wired condition.
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
    /// Nodes that wires join, rails aside, share this number. It counts from 1, from the top.
    pub rung: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    LeftRail,
    RightRail,
    Contact,
    Coil,
    /// A box that is read, written, or both.
    Variable,
    /// With the name of its instance, which is empty for a function.
    Block(String),
    Connector,
    Continuation,
    Label,
    Jump,
    Return,
    Comment,
    Step {
        is_initial: bool,
    },
    Transition,
    /// Where alternative branches part or meet.
    Selection,
    /// Where parallel branches do.
    Parallel,
    JumpToStep,
    /// The qualifier and the text of each association.
    Actions(Vec<[String; 2]>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifier {
    pub is_negated: bool,
    /// True for a rising edge, false for a falling one.
    pub edge: Option<bool>,
    /// What a powered coil stores: true if it sets, false if it resets.
    pub latch: Option<bool>,
}

#[derive(Clone, Debug, Default)]
pub struct Pin {
    pub name: String,
    pub modifier: Modifier,
    /// From the node's position.
    pub offset: Point,
    /// The wires that end here. An output has none.
    pub wires: Vec<Wire>,
    /// What some editors write at a pin in place of a wire to a variable's box.
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Wire {
    /// The node that it comes from.
    pub node: usize,
    /// An index into that node's outputs; `None` if a block has no such output.
    pub pin: Option<usize>,
    /// Its corners from its end back to its start, if the file has them.
    pub route: Vec<Point>,
}

/// An output whose value can be watched. That of a coil is its power, and that of a transition
/// whether it fires.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spot {
    pub sheet: usize,
    pub node: usize,
    pub pin: usize,
}

/// The pin of a contact's [`Spot`] that tells whether it is closed, whatever the power.
pub const CLOSED: usize = 1;

impl Node {
    pub fn wires(&self) -> impl Iterator<Item = &Wire> {
        self.inputs.iter().flat_map(|pin| &pin.wires)
    }

    pub fn is_rail(&self) -> bool {
        matches!(self.shape, Shape::LeftRail | Shape::RightRail)
    }

    /// Whether it stores what its input gets.
    pub fn is_store(&self) -> bool {
        matches!(self.shape, Shape::Coil | Shape::Variable) && !self.inputs.is_empty()
    }
}

impl Pin {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }
}
