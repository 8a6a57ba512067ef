//! Reading a net or a program, and the options of that.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::limits::Limits;
use super::net::Net;
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;
use crate::front::inputs::Inputs;
use crate::front::model::{Model, extension};
use crate::front::options::Options;
use crate::front::plc;
use crate::report::{Outcome, Task};

/// Reads nets and programs with the options that the commands take.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    options: Options,
    limits: Limits,
}

impl Loader {
    /// Gives a constant another value, as `--set` does.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.options.constants.push((name.into(), value.into()));
        self
    }

    /// Chooses one of the nets of a PNML file or a GreatSPN project, as `--net` does.
    pub fn net(mut self, name: impl Into<String>) -> Self {
        self.options.net = Some(name.into());
        self
    }

    /// Reads a cause-and-effect matrix with the program, as `--matrix` does.
    pub fn matrix(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.matrix = Some(path.into());
        self
    }

    /// Reads another source of the program, or a folder of them, as `--with` does.
    pub fn with(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.program.with.push(path.into());
        self
    }

    /// Runs this program or function block alone, as `--top` does.
    pub fn top(mut self, name: impl Into<String>) -> Self {
        self.options.program.top = Some(name.into());
        self
    }

    /// Replaces or supplies the task's interval, as `--scan-time` does.
    pub fn scan_time(mut self, time: Duration) -> Self {
        self.options.program.scan_time = Some(time);
        self
    }

    /// Makes a variable an input, as `--input` does: `NAME`, or `NAME=LOW..HIGH`.
    pub fn input(mut self, input: impl Into<String>) -> Self {
        self.options.program.inputs.push(input.into());
        self
    }

    /// Makes every variable that is read and never assigned an input, as `--infer-inputs` does.
    pub fn infer_inputs(mut self, wanted: bool) -> Self {
        self.options.program.infer_inputs = wanted;
        self
    }

    /// Lets integers wrap around where they would overflow, as `--wrap` does.
    pub fn wrap(mut self, wanted: bool) -> Self {
        self.options.program.wrap = wanted;
        self
    }

    /// The rounds after which a loop counts as endless, as `--loop-bound` gives them.
    pub fn loop_bound(mut self, rounds: usize) -> Self {
        self.options.program.loop_bound = Some(rounds);
        self
    }

    /// Notes the SHA-256 of every file that is read, for a report to show.
    pub fn hashes(mut self, wanted: bool) -> Self {
        self.options.hashes = wanted;
        self
    }

    /// Limits the reading, which can take long for a large net or program.
    pub fn limits(self, limits: &Limits) -> Self {
        Self { limits: limits.clone(), ..self }
    }

    /// Reads a file as the commands do: its name or else its content tells the format. `-` is
    /// standard input.
    ///
    /// # Errors
    /// [`ErrorKind::Input`], with the line and the cause; or if a limit is reached.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Net> {
        let path = path.as_ref();
        self.read(|budget| Model::load(path, &self.options, budget)).map_err(|error| {
            let hint = misplaced(path).filter(|_| error.kind() == ErrorKind::Input);
            hint.map_or(error, |hint| Error::input(format!("{}: {hint}", path.display())))
        })
    }

    /// Reads a net or a program from a string.
    ///
    /// # Errors
    /// As [`Self::load`].
    pub fn parse(&self, text: &str) -> Result<Net> {
        let (source, inputs) = (Source::new("net", text), Inputs::new(self.options.hashes));
        self.read(|budget| Model::read(&source, inputs, &self.options, budget))
    }

    fn read(&self, model: impl FnOnce(&Budget) -> Result<Model>) -> Result<Net> {
        let journal = self.limits.journal(Outcome::default());
        let net = Net::of(model(&journal.budget)?);
        journal.update(|outcome| *outcome = Outcome::new(&net.model, Task::Other));
        Ok(net)
    }
}

/// Whether only nets and the sources of programs have this extension.
pub fn names_a_net(extension: &str) -> bool {
    ["pnml", "tapn", "cpn", "pnpro"].contains(&extension) || plc::EXTENSIONS.contains(&extension)
}

/// What is wrong, where a file that is no net stands in the net's place.
fn misplaced(path: &Path) -> Option<&'static str> {
    let name = path.to_string_lossy();
    match (&*extension(&name), path.exists()) {
        ("ctl" | "ltl", true) => {
            Some("this holds properties; the net comes first: `check NET FILE`")
        }
        ("json", true) => Some("this is no net; the net comes first: `replay NET RESULT.json`"),
        ("csv", true) => Some("this is no program; a table goes after --matrix or --run"),
        ("", false) if name.contains([' ', '(', '!']) => {
            Some("there is no such file; if it is a formula, write `check NET --ctl FORMULA`")
        }
        _ => None,
    }
}

impl Net {
    /// Reads a file with no options and no limits; a [`Loader`] takes both.
    ///
    /// # Errors
    /// [`ErrorKind::Input`], with the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Loader::default().load(path)
    }

    /// Reads a net or a program from a string.
    ///
    /// # Errors
    /// As [`Self::load`].
    pub fn parse(text: &str) -> Result<Self> {
        Loader::default().parse(text)
    }
}
