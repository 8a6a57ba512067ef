//! `convert`: a net or a program as standard PNML, DOT or SVG.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use super::files::OutputFile;
use super::options::{Limits, NET_HELP, Program};
use super::session::Session;
use crate::api::support::{Result, counted, printable};
use crate::api::{Error, Export, Format};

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

fn format_of(path: &Path) -> Result<Format> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("pnml" | "xml") => Ok(Format::Pnml),
        Some("dot" | "gv") => Ok(Format::Dot),
        Some("svg") => Ok(Format::Svg),
        _ => Err(Error::input(format!(
            "cannot tell which format to write to {}: its name must end in .pnml, .dot or .svg",
            path.display()
        ))),
    }
}

impl Convert {
    pub fn run(&self) -> ! {
        let session = Session::start(&self.limits, self.json);
        session.end(self.convert(&session))
    }

    fn convert(&self, session: &Session) -> Result<()> {
        let format = format_of(&self.output)?;
        OutputFile::new(&self.output, &self.program.inputs(&self.input))?;
        let mut net = session.load(&self.program, &self.input, false);
        // Which files of a folder are inputs is known only now.
        let file = OutputFile::new(&self.output, &net.files())?;
        if self.unfold {
            net = net.unfold(&session.limits)?;
        }
        let Export { text, mut warnings, .. } = net.export(format, &session.limits)?;
        warnings.extend(self.program.unused_matrix().map(String::from));
        let (name, json) = (self.output.display().to_string(), self.json);
        let (places, transitions) = (net.places().len(), net.transitions().len());
        let size = format!("{}, {}", counted(places, "place"), counted(transitions, "transition"));
        // At the end, no limit can stop the run in the middle of the file.
        session.at_end(move |report| {
            warnings.into_iter().for_each(|warning| report.add_warning(warning));
            file.write(text)?;
            if !json {
                console::print_plain(|out| writeln!(out, "Wrote {}: {size}", printable(&name)));
            }
            report.set_written(name, places, transitions);
            Ok(())
        });
        Ok(())
    }
}
