//! The library's entry: verdicts on properties, or the standard report.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::journal::Journal;
use super::limits::Limits;
use super::loader::names_a_net;
use super::net::Net;
use super::property::Property;
use super::report::Report;
use crate::analysis::{Effort, Finding, Workflow};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::front::inputs::Inputs;
use crate::front::model::{extension, is_markup};
use crate::logic::{Entries, Entry, Logic, parse_contest_formulas, parse_entries, parse_entry};
use crate::report::{Outcome, Task};

/// What [`Net::check`] is asked: these properties, and those of the net's matrix if it has one.
/// With neither, it gives the standard report.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Questions {
    given: Vec<Given>,
    effort: Effort,
}

#[derive(Clone, Debug)]
enum Given {
    Formula(Logic, String),
    File(PathBuf),
    Read(Property),
}

impl Questions {
    /// Adds a CTL formula, which may begin with `name:`.
    pub fn ctl(self, formula: impl Into<String>) -> Self {
        self.with(Given::Formula(Logic::Ctl, formula.into()))
    }

    /// Adds an LTL formula, which may begin with `name:`.
    pub fn ltl(self, formula: impl Into<String>) -> Self {
        self.with(Given::Formula(Logic::Ltl, formula.into()))
    }

    /// Adds the properties of a `.ctl` or `.ltl` file, or of the Model Checking Contest's XML.
    pub fn file(self, path: impl Into<PathBuf>) -> Self {
        self.with(Given::File(path.into()))
    }

    /// Adds properties that were read for the net.
    pub fn properties(self, properties: impl IntoIterator<Item = Property>) -> Self {
        properties.into_iter().map(Given::Read).fold(self, Self::with)
    }

    /// Whether to look for counterexamples and witnesses, as is the default.
    pub fn traces(mut self, wanted: bool) -> Self {
        self.effort.traces = wanted;
        self
    }

    /// Whether to look for parts of true properties that play no role, as is the default.
    pub fn vacuity(mut self, wanted: bool) -> Self {
        self.effort.vacuity = wanted;
        self
    }

    /// Whether to end as soon as every verdict is known, with the traces at hand, as `--quick` does.
    pub fn quick(mut self, wanted: bool) -> Self {
        self.effort.quick = wanted;
        self
    }

    /// Whether to wait for the count, shortest traces and vacuity until a limit is reached. By
    /// default they get 10 s after the last verdict.
    pub fn patient(mut self, wanted: bool) -> Self {
        self.effort.patient = wanted;
        self
    }

    fn with(mut self, given: Given) -> Self {
        self.given.push(given);
        self
    }
}

impl Net {
    /// Decides properties, or gives the standard report, as the command `check` does.
    ///
    /// A limit, an unbounded net and an overflow lose nothing that is known: they are the report's
    /// [`error`](Report::error).
    ///
    /// # Errors
    /// [`ErrorKind::Input`], if a property cannot be read or does not fit the net.
    pub fn check(&self, questions: &Questions, limits: &Limits) -> Result<Report> {
        let is_survey = questions.given.is_empty() && self.model.matrix.is_none();
        let task = if is_survey { Task::Survey } else { Task::Properties };
        let (journal, settings) =
            (limits.journal(Outcome::new(&self.model, task)), &limits.settings());
        let effort = questions.effort;
        journal.close(match is_survey {
            true => self.survey(&journal, settings, effort),
            false => self.read_timed(&questions.given, &journal).and_then(|(net, entries)| {
                let matrix = net.model.matrix.as_ref();
                journal.analyse(settings, |analysis| analysis.verify(&entries, matrix, effort))
            }),
        })
    }

    /// A workflow with no token gets two reports: as it is saved, which is done at once since
    /// nothing can fire, and with a token in its source.
    fn survey(&self, journal: &Journal, settings: &Settings, effort: Effort) -> Result<()> {
        let workflow = Workflow::recognise(&self.model.net, &self.model.final_markings);
        let Some(started) = workflow.as_ref().and_then(|it| it.started(&self.model.net)) else {
            return journal
                .analyse(settings, |analysis| analysis.survey(effort, workflow.as_ref()));
        };
        let saved = Journal::new(journal.budget.clone(), Outcome::new(&self.model, Task::Survey));
        saved.analyse(settings, |analysis| analysis.survey(effort, None))?;
        let saved = Arc::unwrap_or_clone(saved.report().outcome);
        journal.update(|it| (it.net, it.without_token) = (started.into(), Some(saved.into())));
        let ended =
            journal.analyse(settings, |analysis| analysis.survey(effort, workflow.as_ref()));
        // The file's own net is bounded, and its report is whole.
        journal.update(|outcome| match ended {
            Err(error) if error.kind() == ErrorKind::Unbounded && outcome.is_sound().is_some() => {
                outcome.error = None;
                Ok(())
            }
            other => other,
        })
    }

    /// The properties, with the net that has the steps' times which they name.
    fn read_timed(&self, given: &[Given], journal: &Journal) -> Result<(Self, Vec<Entry>)> {
        let text = |given: &Given| match given {
            Given::Formula(_, text) => Some(text.clone()),
            // A pipe can be read only once.
            Given::File(path) if path.is_file() => Source::read(path).ok().map(|it| it.text),
            _ => None,
        };
        let properties =
            |entries: &[Entry]| Vec::from_iter(entries.iter().map(|it| it.property.clone()));
        let trial = |net: &Self| {
            let aside = Journal::new(journal.budget.clone(), Outcome::default());
            net.read_all(given, &aside).map(|entries| properties(&entries))
        };
        let net = self.timed_for(|| given.iter().filter_map(text).collect(), trial, journal)?;
        let entries = net.read_all(given, journal)?;
        net.check_time_horizons(&properties(&entries))?;
        Ok((net, entries))
    }

    fn read_all(&self, given: &[Given], journal: &Journal) -> Result<Vec<Entry>> {
        let (mut all, mut said) = (Vec::new(), hashbrown::HashSet::new());
        for given in given {
            let Entries { entries, warnings, refused } = match given {
                Given::Formula(logic, text) => self.read_formula(*logic, text)?,
                Given::File(path) => self.read_file(path, journal)?,
                Given::Read(property) => Entries {
                    entries: vec![property.entry_for(&self.model.net)?.clone()],
                    warnings: property.warnings.to_vec(),
                    refused: Vec::new(),
                },
            };
            let warnings = warnings.into_iter().filter(|it| said.insert(it.clone()));
            let remarks =
                warnings.map(Finding::Warning).chain(refused.into_iter().map(Finding::Refused));
            remarks.for_each(|finding| journal.note(finding));
            all.extend(entries);
        }
        let mut names: Vec<_> = all.iter().map(|entry| &entry.property.name).collect();
        names.sort_unstable();
        if let Some([name, _]) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            journal.note(Finding::Warning(format!("several properties are named `{name}`")));
        }
        Ok(all)
    }

    fn read_formula(&self, logic: Logic, text: &str) -> Result<Entries> {
        let option = if logic == Logic::Ltl { "--ltl" } else { "--ctl" };
        parse_entry(&self.model.net, &Source::new(option, text), logic).map_err(|error| {
            let names_file = ["ctl", "ltl", "xml"].contains(&&*extension(text));
            match names_file && Path::new(text).is_file() {
                true => Error::input(format!(
                    "{option} takes a formula; give the file {text} without it"
                )),
                false => error,
            }
        })
    }

    fn read_file(&self, path: &Path, journal: &Journal) -> Result<Entries> {
        // Properties are hashed if the net was.
        let mut inputs = Inputs::new(self.model.inputs.iter().any(|it| it.sha256.is_some()));
        let source = inputs.read(path).map_err(|error| self.formula_hint(path).unwrap_or(error))?;
        journal.update(|outcome| outcome.inputs.append(&mut inputs.read));
        let (net, name) = (&self.model.net, &source.name);
        match &*extension(name) {
            "csv" => Err(Error::input(format!("{name}: a matrix is given with --matrix"))),
            kind if names_a_net(kind) => Err(Error::input(format!(
                "{name}: `check` takes one net, and then properties; a program's further files are \
                 given with --with"
            ))),
            kind if kind == "xml" || is_markup(&source) => parse_contest_formulas(net, &source),
            "ltl" => parse_entries(net, &source, Logic::Ltl),
            _ => parse_entries(net, &source, Logic::Ctl),
        }
    }

    /// For a formula that stands where the name of a file belongs.
    fn formula_hint(&self, path: &Path) -> Option<Error> {
        let text = path.to_str().filter(|_| !path.exists())?;
        let reads = |logic| parse_entry(&self.model.net, &Source::new("", text), logic).is_ok();
        let has_operator = text.contains(['(', '!', '<', '>', '=', '&', '|', ' ']);
        let option = match (reads(Logic::Ctl), reads(Logic::Ltl)) {
            (false, true) => "--ltl",
            (false, false) if !has_operator || path.extension().is_some_and(|it| it.len() == 3) => {
                return None;
            }
            _ => "--ctl",
        };
        let advice = format!("if it is a formula, write {option} '{text}'");
        Some(Error::input(format!("{text}: there is no such file; {advice}")))
    }
}
