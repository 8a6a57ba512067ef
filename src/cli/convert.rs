//! `convert`: a net or a program as standard PNML, DOT or SVG.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use serde_json::json;

use super::files::OutputFile;
use super::options::{Limits, Program};
use super::{console, watchdog};
use crate::budget::{Budget, Stop};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::net::Net;
use crate::pnml;
use crate::report::Status;
use crate::report::picture::{NetDot, NetPicture, place_nodes};
use crate::report::wording::{counted, printable};

#[derive(Args)]
#[command(after_help = "\
Examples:
  petrichroma convert drawn.pnml -o standard.pnml
  petrichroma convert coloured.pnml --unfold -o plain.pnml
  petrichroma convert program.st -o program.svg")]
pub struct Convert {
    /// A net in any editor's PNML, or a PLC program in Structured Text; `-` is standard input
    input: PathBuf,
    /// The file to write: .pnml or .xml for PNML, .dot or .gv for Graphviz, or .svg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write the place/transition net: a place for each colour, a transition for each binding
    #[arg(long)]
    unfold: bool,
    /// Print one JSON object that tells what was written
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy)]
enum Format {
    Pnml,
    Dot,
    Svg,
}

impl Format {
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

    fn render(self, net: &mut Net, warnings: &mut Vec<String>) -> Result<String> {
        match self {
            Self::Pnml => {
                place_nodes(net);
                let writing = pnml::write(net)?;
                warnings.extend(writing.warnings);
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
    pub fn run(&self) -> Result<Status> {
        let format = Format::of(&self.output)?;
        let inputs: Vec<_> =
            [&self.input].into_iter().chain(&self.program.matrix).map(|p| &**p).collect();
        let file = OutputFile::new(&self.output, &inputs)?;
        let budget = self.limits.budget();
        let Model { net, matrix, mut warnings, .. } = self.program.load(&self.input, &budget)?;
        if matrix.is_some() {
            warnings.push("the matrix fits the program, but is no part of its net".into());
        }
        let mut net = if self.unfold { net.unfold(&budget)? } else { Arc::unwrap_or_clone(net) };
        budget.enter("writing");
        let text = format.render(&mut net, &mut warnings)?;
        warnings.iter().for_each(|warning| console::warn(warning));
        file.write(text)?;
        self.announce(&net, &warnings);
        Ok(Status::Success)
    }

    fn announce(&self, net: &Net, warnings: &[String]) {
        let (output, places, transitions) =
            (self.output.to_string_lossy(), net.places.len(), net.transitions.len());
        let line = if self.json {
            let facts = json!({
                "output": output, "places": places, "transitions": transitions, "warnings": warnings
            });
            format!("{facts:#}")
        } else {
            let (places, transitions) =
                (counted(places, "place"), counted(transitions, "transition"));
            format!("Wrote {}: {places}, {transitions}", printable(&output))
        };
        console::print_plain(|out| writeln!(out, "{line}"));
    }
}
