//! `convert`: a net or a program as standard PNML, DOT or SVG.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use super::console;
use super::files::OutputFile;
use super::options::{Limits, MATRIX_UNUSED, NET_HELP, Program};
use super::session::{Format, Session};
use crate::analysis::Finding;
use crate::base::error::{Error, Result};
use crate::front::model::Model;
use crate::front::pnml;
use crate::net::Net;
use crate::report::Written;
use crate::report::picture::{NetDot, NetPicture, place_nodes};
use crate::report::wording::{counted, printable};

#[derive(Args)]
#[command(after_help = "\
Examples:
  petrichroma convert drawn.pnml -o standard.pnml
  petrichroma convert coloured.pnml --unfold -o plain.pnml
  petrichroma convert program.st -o program.svg")]
pub struct Convert {
    #[arg(help = NET_HELP)]
    input: PathBuf,
    /// The file to write: .pnml or .xml for PNML, .dot or .gv for Graphviz, or .svg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write the place/transition net: a place for each colour, a transition for each binding
    #[arg(long)]
    unfold: bool,
    /// Print one JSON object that tells what was written
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy)]
enum Target {
    Pnml,
    Dot,
    Svg,
}

impl Target {
    fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("pnml" | "xml") => Ok(Self::Pnml),
            Some("dot" | "gv") => Ok(Self::Dot),
            Some("svg") => Ok(Self::Svg),
            _ => Err(Error::input(format!(
                "cannot tell which format to write to {}: its name must end in .pnml, .dot or .svg",
                path.display()
            ))),
        }
    }

    fn render(self, net: &mut Net, warn: impl Fn(String)) -> Result<String> {
        match self {
            Self::Pnml => {
                place_nodes(net);
                let writing = pnml::write(net)?;
                writing.warnings.into_iter().for_each(warn);
                Ok(writing.text)
            }
            Self::Dot => Ok(NetDot(net).to_string()),
            Self::Svg => NetPicture::new(net)
                .map(|picture| picture.to_string())
                .map_err(|cause| Error::input(format!("{cause}; DOT has no such limit"))),
        }
    }
}

impl Convert {
    pub fn run(&self) -> ! {
        let session = Session::start(&self.limits, Format::Own.or_json(self.json));
        session.end(self.convert(&session))
    }

    fn convert(&self, session: &Session) -> Result<()> {
        let target = Target::of(&self.output)?;
        let file = OutputFile::new(&self.output, &self.program.inputs(&self.input))?;
        let warn = |warning| session.note(Finding::Warning(warning));
        let Model { mut net, editor, matrix, warnings, shared_names, .. } =
            self.program.load(&self.input, &session.budget)?;
        session.update(|outcome| outcome.editor = editor);
        warnings.into_iter().for_each(warn);
        if matrix.is_some() {
            warn(MATRIX_UNUSED.into());
        }
        if let Target::Pnml = target {
            shared_names.restore(Arc::make_mut(&mut net));
        }
        let mut net =
            if self.unfold { net.unfold(&session.budget)? } else { Arc::unwrap_or_clone(net) };
        session.budget.enter("writing");
        let text = target.render(&mut net, warn)?;
        let name = self.output.display().to_string();
        let (places, transitions) = (net.places.len(), net.transitions.len());
        let size = format!("{}, {}", counted(places, "place"), counted(transitions, "transition"));
        // With the outcome in hand, no limit can end the run in the middle of the file.
        session.update(|outcome| {
            file.write(text)?;
            if !self.json {
                console::print_plain(|out| writeln!(out, "Wrote {}: {size}", printable(&name)));
            }
            outcome.written = Some(Written { file: name, places, transitions });
            Ok(())
        })
    }
}
