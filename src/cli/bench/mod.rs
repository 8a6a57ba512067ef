//! `bench`: the same count by several methods, each run in a process of its own.

mod curves;
mod plot;
mod rows;
mod run;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use super::files::OutputFile;
use super::options::{Limits, Program};
use crate::api::support::{Result, write_json_list};
use crate::api::{Error, Levels, Order, Status, Strategy};
use curves::Measure;
use rows::{Ending, Method, Row, Table};
use run::Runner;

#[derive(Args)]
#[command(after_help = "\
The limits apply to each run. A run that reaches one is a marked row, and the rest go on.

Examples:
  petrichroma bench net.pnml --strategy saturation,bfs
  petrichroma bench small.pnml large.pnml --levels auto,place --time-limit 60 --plot growth.svg")]
pub struct Bench {
    /// Nets in PNML, or PLC programs in Structured Text
    #[arg(value_name = "NET", required = true)]
    nets: Vec<PathBuf>,
    /// The decompositions to try, with commas between them
    #[arg(long, value_enum, value_delimiter = ',', default_value = "auto")]
    levels: Vec<Levels>,
    /// The orders to try
    #[arg(long, value_enum, value_delimiter = ',', default_value = "auto")]
    order: Vec<Order>,
    /// The strategies to try
    #[arg(long, value_enum, value_delimiter = ',', default_value = "saturation")]
    strategy: Vec<Strategy>,
    /// Threads for each run; with 1, node counts repeat exactly [default: the cores available]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Once a method has reached a limit, skip it for the nets that follow
    #[arg(long)]
    give_up: bool,
    /// Write the rows as CSV; `-` prints them in place of the table
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Plot peak nodes and time against size
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// What the plot takes for a net's size [default: the first that tells the nets apart]
    #[arg(long, value_enum, requires = "plot")]
    size: Option<Measure>,
    /// Print one JSON object in place of the table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    limits: Limits,
}

impl Bench {
    pub fn run(&self) -> Result<Status> {
        let dash = Path::new("-");
        let inputs: Vec<_> = self.nets.iter().flat_map(|net| self.program.inputs(net)).collect();
        if inputs.contains(&dash) {
            return Err(Error::input("bench reads its files once a run, so `-` cannot be one"));
        }
        let prints_csv = self.csv.as_deref() == Some(dash);
        if prints_csv && self.json {
            return Err(Error::input("--csv - and --json cannot both have standard output"));
        }
        let paths =
            [(self.csv.as_deref().filter(|_| !prints_csv), "csv"), (self.plot.as_deref(), "svg")];
        let [csv, plot] = OutputFile::of_options(paths, &inputs)?;

        let rows = self.measure((!self.json && !prints_csv).then(|| Table::begin(&self.nets)))?;
        if prints_csv {
            console::print_plain(|out| out.write_all(&rows::csv(&rows)));
        }
        if let Some(file) = csv {
            file.write(rows::csv(&rows))?;
        }
        if let Some(file) = plot {
            let load = |net: &Path| {
                self.program.loader().limits(&self.limits.bounds().limits()).load(net).ok()
            };
            file.write(curves::plot(&rows, self.size, load).to_string())?;
        }
        if self.json {
            console::print_plain(|out| write_json_list(out, "runs", &rows));
        }
        let any = |ending| rows.iter().any(|row| row.status == ending);
        Ok(match rows.iter().all(|row| row.status == Ending::Ok) {
            true => Status::Success,
            false if any(Ending::Input) => Status::BadInput,
            false if any(Ending::Overflow) => Status::Fails,
            false => Status::Incomplete,
        })
    }

    fn measure(&self, table: Option<Table>) -> Result<Vec<Row>> {
        let mut runner = Runner::new(self.threads, &self.program, &self.limits)?;
        let mut rows: Vec<Row> = Vec::new();
        for net in &self.nets {
            for method in self.methods() {
                let failed = |row: &Row| row.method == method && row.status.is_limit();
                let row = match self.give_up && rows.iter().any(failed) {
                    true => Row::new(net, method, Ending::Skipped),
                    false => runner.run(net, method)?,
                };
                table.iter().for_each(|table| table.print(&row));
                let stop = row.status == Ending::Interrupted || console::is_deserted();
                rows.push(row);
                if stop {
                    return Ok(rows);
                }
            }
        }
        Ok(rows)
    }

    fn methods(&self) -> Vec<Method> {
        let mut methods = Vec::new();
        for &decomposition in &self.levels {
            for &order in &self.order {
                let method = |&strategy| Method { decomposition, order, strategy };
                methods.extend(self.strategy.iter().map(method));
            }
        }
        methods
    }
}
