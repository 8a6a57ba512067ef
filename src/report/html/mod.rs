//! The result of a `check` as one page that needs nothing beside it.

mod declarations;
mod diagrams;
mod folds;
mod matrix;
mod player;
mod source;
mod stage;
mod timing;
mod verdicts;

use std::fmt::{self, Display, Formatter};

use super::escape::Markup;
use super::outcome::Outcome;
use super::runs::{Run, runs};
use crate::base::error::{Error, Result};
use stage::Stage;

/// The policy has the browser refuse every request, should a name ever get past the escaping.
const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<link rel="icon" href="data:,">"#;

const SCRIPTS: [&str; 4] = [
    include_str!("view.js"),
    include_str!("game.js"),
    include_str!("diagrams/diagrams.js"),
    include_str!("player.js"),
];

const STYLES: [&str; 2] = [include_str!("page.css"), include_str!("diagrams/diagrams.css")];

struct Page<'a> {
    outcome: &'a Outcome,
    runs: &'a [Run<'a>],
    stage: Stage<'a>,
}

pub fn html(outcome: &Outcome) -> Result<String> {
    let runs = &runs(outcome);
    let stage = Stage::new(outcome, runs).map_err(Error::internal)?;
    Ok(Page { outcome, runs, stage }.to_string())
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let outcome = self.outcome;
        let title = Markup(outcome.title());
        writeln!(f, "{HEAD}\n<title>{title}: {} report</title>", env!("CARGO_PKG_NAME"))?;
        writeln!(f, "<style>\n{}</style>\n</head>\n<body>", STYLES.concat())?;
        verdicts::header(f, outcome)?;
        verdicts::notices(f, outcome)?;
        verdicts::facts(f, outcome)?;
        if let Some(matrix) = &outcome.model.matrix {
            matrix::grid(f, matrix, &outcome.verdicts)?;
        }
        verdicts::table(f, outcome, self.runs)?;
        write!(f, "{}", self.stage)?;
        if outcome.model.program.is_none() {
            declarations::section(f, &outcome.net, &outcome.model.declarations)?;
        }
        writeln!(f, "<script>\n{}</script>\n</body>\n</html>", SCRIPTS.join("\n"))
    }
}
