//! PLC programs, and their cause-and-effect matrices, as coloured nets.
//!
//! `project` reads all sources into one `syntax` tree, `elaborate` checks and flattens it into a
//! `program`, `narrow` tightens its widest types, and `lower` writes it, or a `slice` of it, as a net.

mod ages;
mod blocks;
mod bounds;
mod causes;
pub mod drawing;
mod elaborate;
mod facts;
mod flow;
mod lexer;
mod lower;
mod markup;
mod matrix;
mod narrow;
mod parser;
mod player;
mod plcopen;
mod program;
mod project;
mod remarks;
mod request;
mod separator;
mod simulate;
mod slice;
pub mod steps;
mod syntax;
mod term;
#[cfg(test)]
mod tests;
mod twincat;

use std::sync::Arc;

use bumpalo::Bump;
pub use flow::{Flow, Reading};
pub use matrix::{Counterexample, Failure, Matrix, MatrixProperty, Monitor, Slice};
pub use project::{EXTENSIONS, files_in, is_program};
pub use simulate::{Played, simulate};

use self::request::{Probes, Request, Texts};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::front::options::{Assumption, Options};
use crate::net::Net;

/// The files of a program, and the options with which they are read.
#[derive(Clone, Debug)]
pub struct Sources {
    /// The main one first.
    pub files: Vec<Source>,
    /// They are those of a folder, so none is the main one.
    pub is_folder: bool,
    pub options: Options,
}

/// A compiled program.
pub struct Controller {
    /// The program alone. A matrix adds nothing to it, so it changes no count and no other
    /// property, and its traces replay without it.
    pub net: Arc<Net>,
    /// For each transition, the index of the file and the line of each thing that it stands for.
    pub lines: Vec<Vec<(usize, usize)>>,
    pub warnings: Vec<String>,
    pub assumptions: Vec<Assumption>,
    pub matrix: Option<Matrix>,
}

impl Sources {
    pub fn compile(&self, matrix: Option<&Source>, budget: &Budget) -> Result<Controller> {
        self.compile_with(&Probes::default(), narrow::WIDE, matrix, budget)
    }

    /// Numbers of at least `wide` values are narrowed.
    fn compile_with(
        &self,
        probes: &Probes,
        wide: i64,
        matrix: Option<&Source>,
        budget: &Budget,
    ) -> Result<Controller> {
        let probes = &probes.with_time_horizons(&self.options.time_horizons);
        let (arena, texts) = (Bump::new(), Texts::new(&self.options, probes)?);
        let project = project::read(&self.files, &arena, budget)?;
        let request = Request::new((&self.files, self.is_folder), &self.options, probes, &texts)?;
        let mut elaborated = elaborate::elaborate(&project, &request, budget)?;
        ages::limit(&mut elaborated.program, probes, budget)?;
        let caveats = narrow::settle_checks(&mut elaborated.program, budget)?;
        let mut warnings = remarks::warnings(&elaborated, &caveats);
        let assumptions =
            remarks::assumptions(&elaborated, &caveats, &request, &self.options.program.inputs);
        let mut program = elaborated.program;
        narrow::narrow(&mut program, wide, budget)?;
        let whole = lower::lower(&program, &vec![true; program.variables.len()])?;
        let lines = whole.sites.iter().map(|sites| {
            sites.iter().filter(|site| site.line > 0).map(|site| (site.file, site.line)).collect()
        });
        let (net, lines) = (Arc::clone(&whole.net), lines.collect());
        let matrix = matrix.map(|source| Matrix::read(source, program, whole, &mut warnings));
        Ok(Controller { net, lines, matrix: matrix.transpose()?, warnings, assumptions })
    }
}
