//! Cause-and-effect matrices: the grid, and the two properties of each effect.

mod lift;
mod monitor;
mod read;
mod sentence;
mod slices;
mod table;

use std::sync::Arc;

use hashbrown::HashMap;
pub use monitor::Monitor;
pub use slices::Slice;

use super::lower::Lowered;
use super::program::Program;
use super::slice::Influence;
use crate::net::{PlaceId, Trace};

#[derive(Clone, Debug)]
pub struct Matrix {
    /// The rows.
    pub causes: Vec<Cause>,
    /// The columns.
    pub effects: Vec<Effect>,
    /// `FD_` and then `ST_` of each effect in turn.
    pub properties: Vec<MatrixProperty>,
    program: Arc<Program>,
    influence: Arc<Influence>,
    /// The net of the whole program, which is the controller's.
    whole: Lowered,
}

/// True when at least `needed` of the sensors are.
#[derive(Clone, Debug)]
pub struct Cause {
    /// The sensors' names, with spaces between them.
    pub name: String,
    /// As in `2oo3`; empty for a single sensor.
    pub voting: String,
    /// Places of the controller's net.
    pub sensors: Vec<PlaceId>,
    pub needed: usize,
    /// One for each effect; `None` where the cell is blank.
    pub cells: Vec<Option<Cell>>,
}

#[derive(Clone, Debug)]
pub struct Effect {
    pub name: String,
    /// A place of the controller's net.
    pub place: PlaceId,
}

#[derive(Clone, Debug)]
pub struct Cell {
    /// As in `X` or `NA1T300ms`.
    pub text: String,
    /// Applies after the timer, if there is one.
    pub negated: bool,
    /// The cells of one group and effect demand it only together.
    pub group: Option<u32>,
    /// The delay of the cell's timer in scans, if it has one.
    pub delay: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// A scan ends with the effect demanded and off.
    OnDemand,
    /// A scan ends with the effect on and not demanded.
    SpuriousTrip,
}

/// Says that one failure of one effect never happens.
#[derive(Clone, Debug)]
pub struct MatrixProperty {
    /// `FD_<effect>` or `ST_<effect>`.
    pub name: String,
    /// An index into [`Matrix::effects`].
    pub effect: usize,
    pub failure: Failure,
    /// What it says, for people; to be shown in place of a formula.
    pub statement: String,
}

/// A shortest run to a failure.
#[derive(Clone, Debug)]
pub struct Counterexample {
    /// A replayed run of the controller's net. Its one leg is a sentence that names the effect, and
    /// the causes that demand it or are missing.
    pub trace: Trace,
    /// The rows that the sentence names, as indices into [`Matrix::causes`].
    pub causes: Vec<usize>,
}

impl Matrix {
    /// The terms whose disjunction demands the effect. Each is a conjunction of cells, which are
    /// given with their rows.
    fn terms(&self, effect: usize) -> Vec<Vec<(usize, &Cell)>> {
        let mut terms = Vec::<Vec<_>>::new();
        let mut term_of_group = HashMap::new();
        for (row, cause) in self.causes.iter().enumerate() {
            let Some(cell) = &cause.cells[effect] else { continue };
            let next = terms.len();
            let term = cell.group.map_or(next, |group| *term_of_group.entry(group).or_insert(next));
            terms.resize(next.max(term + 1), Vec::new());
            terms[term].push((row, cell));
        }
        terms
    }
}
