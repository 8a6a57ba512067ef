//! Cause-and-effect matrices: the grid, and the two properties of each effect.

use crate::budget::Budget;
use crate::error::Result;
use crate::net::{PlaceId, Trace};
use crate::settings::Settings;

#[derive(Clone, Debug)]
pub struct Matrix {
    /// The rows.
    pub causes: Vec<Cause>,
    /// The columns.
    pub effects: Vec<Effect>,
    /// `FD_` and then `ST_` of each effect in turn.
    pub properties: Vec<MatrixProperty>,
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
    /// A replayed run of the controller's net. Its one leg shows `sentence`.
    pub trace: Trace,
    /// Names the effect, and the causes that demand it or are missing.
    pub sentence: String,
    /// The rows that the sentence names, as indices into [`Matrix::causes`].
    pub causes: Vec<usize>,
}

/// Decides a matrix's properties, each on the part of the program that can influence it. The
/// controller's whole net is never explored.
pub struct MatrixChecker<'a> {
    matrix: &'a Matrix,
}

impl<'a> MatrixChecker<'a> {
    pub fn new(matrix: &'a Matrix, settings: &Settings, budget: &Budget) -> Self {
        Self { matrix }
    }

    /// Reports each verdict by its index in [`Matrix::properties`] as soon as it is known.
    ///
    /// Fails before any verdict, with a trace of the controller's net, if the program can overflow
    /// a subrange anywhere.
    pub fn decide_all(&mut self, report: &mut (dyn FnMut(usize, bool) + Send)) -> Result<()> {
        unimplemented!()
    }

    /// `None` if the property holds.
    pub fn explain(&mut self, property: usize) -> Result<Option<Counterexample>> {
        unimplemented!()
    }
}
