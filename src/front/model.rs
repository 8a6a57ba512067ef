//! Reads a net from whichever kind of file holds it.

use std::path::Path;
use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::front::inputs::{Input, Inputs};
use crate::front::naming::SharedNames;
use crate::front::options::{Assumption, Options, ProgramOptions};
use crate::front::plc::{self, Controller, Matrix, Sources};
use crate::front::{cpn, pnml, pnpro};
use crate::net::{Marking, Net};

const MATRIX_OF_A_NET: &str = "--matrix needs a PLC program, and this is a net";

/// A net, with what its reader had to say.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub net: Arc<Net>,
    pub editor: Option<&'static str>,
    pub matrix: Option<Matrix>,
    pub warnings: Vec<String>,
    /// Where a workflow is meant to end, if the file says so.
    pub final_markings: Vec<Marking>,
    /// Of a net with code, in its own language.
    pub declarations: Vec<String>,
    pub shared_names: SharedNames,
    pub assumptions: Vec<Assumption>,
    /// The net's own file first.
    pub inputs: Vec<Input>,
    pub program: Option<Arc<Program>>,
}

/// What a net was compiled from.
#[derive(Debug)]
pub struct Program {
    pub sources: Sources,
    /// For each transition, the statement and the conditions that it stands for: each as an index
    /// into the sources' files, and a line from 1.
    pub lines: Vec<Vec<(usize, usize)>>,
}

impl Model {
    /// `-` is standard input, and a folder is a PLC project.
    pub fn load(path: &Path, options: &Options, budget: &Budget) -> Result<Self> {
        let mut inputs = Inputs::new(options.hashes);
        if path.is_dir() {
            let files: Result<_> =
                plc::files_in(path)?.iter().map(|file| inputs.read(file)).collect();
            let model = Self::of_program((files?, true), &mut inputs, options, budget)?;
            return Ok(model.completed(inputs, options));
        }
        let source = inputs.read(path)?;
        Self::read(&source, inputs, options, budget)
    }

    /// Any further file that the options name is read through `inputs`.
    pub fn read(
        source: &Source,
        mut inputs: Inputs,
        options: &Options,
        budget: &Budget,
    ) -> Result<Self> {
        let (editor, constants) = (editor_of(source), &options.constants);
        let refuse = |cause| Err(Error::input(format!("{}: {cause}", source.name)));
        let model = match editor {
            None | Some(Editor::CpnTools)
                if options.net.is_some() && (editor.is_some() || is_program(source)?) =>
            {
                return refuse("--net chooses among the nets of a PNML file or a GreatSPN project");
            }
            Some(_) if options.matrix.is_some() => {
                return refuse(MATRIX_OF_A_NET);
            }
            _ if options.program != ProgramOptions::default()
                && (editor.is_some() || !is_program(source)?) =>
            {
                return refuse(
                    "--with, --top, --scan-time, --input, --infer-inputs, --wrap and --loop-bound \
                     need a PLC program, and this is a net",
                );
            }
            Some(Editor::CpnTools) => cpn::read(source, &mut inputs, constants, budget)?.into(),
            Some(Editor::GreatSpn) => {
                pnpro::read(source, options.net.as_deref(), constants, budget)?.into()
            }
            None if is_program(source)? => {
                Self::of_program((vec![source.clone()], false), &mut inputs, options, budget)?
            }
            None => Self::of_pnml(source, options, budget)?,
        };
        Ok(model.completed(inputs, options))
    }

    /// Adds what is the same for all formats.
    fn completed(mut self, inputs: Inputs, options: &Options) -> Self {
        let chosen = options.net.iter().map(|name| format!("the net `{name}` is chosen"));
        self.assumptions.extend(chosen.map(|text| Assumption::new("net", text)));
        // A matrix shares the net of its program, whose names all differ.
        if let Some(net) = Arc::get_mut(&mut self.net) {
            self.shared_names = SharedNames::tell_apart(net);
        }
        let constants = options.constants.iter().map(|(name, value)| {
            Assumption::new("constant", format!("`{name}` is set to `{value}`"))
        });
        self.assumptions.splice(..0, constants);
        Self { inputs: inputs.read, ..self }
    }

    /// `files` are the main one, or those of a folder. The options may name more.
    fn of_program(
        (mut files, is_folder): (Vec<Source>, bool),
        inputs: &mut Inputs,
        options: &Options,
        budget: &Budget,
    ) -> Result<Self> {
        for path in &options.program.with {
            let paths = if path.is_dir() { plc::files_in(path)? } else { vec![path.clone()] };
            for path in paths {
                let is_same =
                    |known: &Source| same_file::is_same_file(&known.name, &path).unwrap_or(false);
                if !files.iter().any(is_same) {
                    files.push(inputs.read(&path)?);
                }
            }
        }
        let matrix = options.matrix.as_ref().map(|path| inputs.read(path)).transpose()?;
        let sources = Sources { files, is_folder, options: options.clone() };
        let Controller { net, lines, warnings, assumptions, matrix } =
            sources.compile(matrix.as_ref(), budget)?;
        let program = Some(Arc::new(Program { sources, lines }));
        Ok(Self { net, matrix, warnings, assumptions, program, ..Self::default() })
    }

    fn of_pnml(source: &Source, options: &Options, budget: &Budget) -> Result<Self> {
        let refuse = |cause| Err(Error::input(format!("{}: {cause}", source.name)));
        if options.matrix.is_some() {
            return refuse(MATRIX_OF_A_NET);
        }
        if !options.constants.is_empty() {
            return refuse(
                "--set needs a PLC program, a .cpn net or a GreatSPN project, and this is a net in \
                 PNML, which has no constants to set",
            );
        }
        pnml::read_chosen(source, options.net.as_deref(), budget).map(Self::from)
    }
}

impl From<pnml::Reading> for Model {
    fn from(reading: pnml::Reading) -> Self {
        let pnml::Reading { net, editor, warnings, final_markings, declarations } = reading;
        Self {
            net: Arc::new(net),
            editor,
            warnings,
            final_markings,
            declarations,
            ..Self::default()
        }
    }
}

/// The editors that have a format of their own.
#[derive(Clone, Copy)]
enum Editor {
    CpnTools,
    GreatSpn,
}

/// The root element tells, and else the extension. PLCopen's root is a `project` too.
fn editor_of(source: &Source) -> Option<Editor> {
    let mut tags =
        source.text.split('<').skip(1).filter(|tag| tag.starts_with(char::is_alphabetic));
    let root = tags.next().and_then(|tag| tag.split(|c: char| !c.is_alphanumeric()).next());
    match (root.filter(|_| is_markup(source)), extension(&source.name).as_str()) {
        (Some("pnml"), _) => None,
        (Some("project"), _) if tags.any(|tag| tag.starts_with("gspn")) => Some(Editor::GreatSpn),
        (Some("workspaceElements"), _) | (_, "cpn") => Some(Editor::CpnTools),
        (_, "pnpro") => Some(Editor::GreatSpn),
        _ => None,
    }
}

/// The extension in lower case, with any `.gz` looked through.
pub fn extension(name: &str) -> String {
    let name = name.to_lowercase();
    let name = Path::new(name.strip_suffix(".gz").unwrap_or(&name));
    name.extension().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether the text is XML, which no other format that is read can begin like.
pub fn is_markup(source: &Source) -> bool {
    source.text.trim_start().starts_with('<')
}

fn is_program(source: &Source) -> Result<bool> {
    match extension(&source.name).as_str() {
        _ if is_markup(source) => Ok(plc::is_program(source)),
        "pnml" | "xml" | "tapn" => Ok(false),
        known if plc::EXTENSIONS.contains(&known) || plc::is_program(source) => Ok(true),
        _ if source.text.trim().is_empty() => {
            Err(Error::input(format!("{}: the file is empty", source.name)))
        }
        _ => Err(Error::input(format!(
            "{}: this is neither a net in PNML nor a PROGRAM in Structured Text",
            source.name
        ))),
    }
}
