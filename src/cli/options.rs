//! The groups of options that several commands share.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;

use super::memory;
use super::watchdog::Bounds;
use crate::api::support::nanoseconds;
use crate::api::{self, Levels, Loader, Order, Strategy};

pub const NET_HELP: &str = "A net (PNML, .cpn or .PNPRO), or a PLC program in Structured Text; may be gzipped, \
     or - for standard input";

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop after this long, with the answers so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Stop at this much memory [default: most of what the machine or container allows]
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..))]
    pub memory_limit: Option<u64>,
}

impl Limits {
    /// The clock starts now.
    pub fn bounds(&self) -> Bounds {
        let asked = self.memory_limit.map(|mb| mb.saturating_mul(memory::MB));
        Bounds { start: Instant::now(), time: self.time_limit, memory: memory::limit(asked) }
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Engine (no choice changes an answer)")]
pub struct Engine {
    /// One engine alone answers what it can, and leaves the rest open [default: auto]
    #[arg(long, value_enum)]
    pub engine: Option<api::Engine>,
    /// Threads to use [default: the cores available]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// How the net is cut into the levels of the decision diagram
    #[arg(long, value_enum, default_value_t)]
    pub levels: Levels,
    /// How the levels are ordered
    #[arg(long, value_enum, default_value_t)]
    pub order: Order,
    /// How the reachable markings are found
    #[arg(long, value_enum, default_value_t)]
    pub strategy: Strategy,
}

impl Engine {
    pub fn steer(&self, limits: &api::Limits) -> api::Limits {
        let limits = limits.clone().diagram(self.levels, self.order, self.strategy);
        let limits = self.engine.into_iter().fold(limits, api::Limits::engine);
        self.threads.into_iter().map(usize::from).fold(limits, api::Limits::threads)
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading NET")]
pub struct Program {
    /// Give a constant, a `val` or a template parameter another value, as in DELAY=T#3s or n=10
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// Choose one of the nets of a PNML file or a GreatSPN project
    #[arg(long = "net", value_name = "NAME")]
    pub chosen_net: Option<String>,
    /// A cause-and-effect matrix to check the program against
    #[arg(long, value_name = "FILE.csv")]
    pub matrix: Option<PathBuf>,
    /// Another source file of the program, or a folder of them; may be repeated
    #[arg(long, value_name = "FILE")]
    pub with: Vec<PathBuf>,
    /// The program or function block to check, alone
    #[arg(long, value_name = "NAME")]
    pub top: Option<String>,
    /// Replace or supply the task's interval, as in T#20ms
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub scan_time: Option<Duration>,
    /// Make a variable, element or array an input, optionally in a range, as in level=0..100
    #[arg(id = "free", long = "input", value_name = "NAME[=LO..HI]")]
    pub inputs: Vec<String>,
    /// Make every variable that is read and never assigned an input
    #[arg(long)]
    pub infer_inputs: bool,
    /// Let integers wrap around as in C, where they would overflow
    #[arg(long)]
    pub wrap: bool,
    /// The rounds after which a loop that counts to no limit is reported as endless [default: 64]
    #[arg(long, value_name = "N")]
    pub loop_bound: Option<usize>,
}

impl Program {
    /// The files that are read.
    pub fn inputs<'a>(&'a self, net: &'a Path) -> Vec<&'a Path> {
        let with = self.with.iter().map(PathBuf::as_path);
        [net].into_iter().chain(self.matrix.as_deref()).chain(with).collect()
    }

    /// The warning of every command but `check`.
    pub fn unused_matrix(&self) -> Option<&'static str> {
        let warning =
            "the matrix fits the program, but is no part of its net; only `check` decides it";
        self.matrix.as_ref().map(|_| warning)
    }

    /// These options again, for a child process.
    pub fn arguments(&self) -> Vec<OsString> {
        // Every field is named, so that a new option cannot be forgotten here.
        let Self {
            set,
            chosen_net,
            matrix,
            with,
            top,
            scan_time,
            inputs,
            infer_inputs,
            wrap,
            loop_bound,
        } = self;
        let words = (set.iter().map(|(name, value)| format!("--set={name}={value}")))
            .chain(chosen_net.iter().map(|name| format!("--net={name}")))
            .chain(top.iter().map(|name| format!("--top={name}")))
            .chain(scan_time.map(|time| format!("--scan-time={}ns", time.as_nanos())))
            .chain(inputs.iter().map(|input| format!("--input={input}")))
            .chain(infer_inputs.then(|| "--infer-inputs".into()))
            .chain(wrap.then(|| "--wrap".into()))
            .chain(loop_bound.map(|rounds| format!("--loop-bound={rounds}")));
        let files = (matrix.iter().map(|path| ("--matrix=", path)))
            .chain(with.iter().map(|path| ("--with=", path)))
            .map(|(option, path)| OsString::from_iter([option.as_ref(), path.as_os_str()]));
        words.map(OsString::from).chain(files).collect()
    }

    pub fn loader(&self) -> Loader {
        let mut loader = Loader::default();
        for (name, value) in &self.set {
            loader = loader.set(name, value);
        }
        if let Some(name) = &self.chosen_net {
            loader = loader.net(name);
        }
        if let Some(matrix) = &self.matrix {
            loader = loader.matrix(matrix);
        }
        if let Some(name) = &self.top {
            loader = loader.top(name);
        }
        if let Some(time) = self.scan_time {
            loader = loader.scan_time(time);
        }
        if let Some(rounds) = self.loop_bound {
            loader = loader.loop_bound(rounds);
        }
        loader = self.with.iter().fold(loader, Loader::with);
        loader = self.inputs.iter().fold(loader, Loader::input);
        loader.infer_inputs(self.infer_inputs).wrap(self.wrap)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, as in 60 or 0.5"),
    }
}

/// As in `T#20ms`, or `20ms`.
fn time(text: &str) -> Result<Duration, &'static str> {
    let literal = text.split_once('#').map_or(text, |(_, literal)| literal);
    Ok(Duration::from_nanos(nanoseconds(literal.trim())? as u64))
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => {
            Ok((name.into(), value.into()))
        }
        _ => Err("expected NAME=VALUE, as in DELAY=T#3s"),
    }
}
