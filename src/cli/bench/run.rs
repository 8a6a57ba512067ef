//! One run of `states --json` in a child process. Only so is a run's peak memory its own, and a run
//! that the system kills takes no other with it.

use std::ffi::OsString;
use std::io::{self, BufReader, Seek};
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use hashbrown::HashSet;
use indicatif::ProgressBar;
use serde::Deserialize;

use super::rows::{Ending, Figures, Method, Row};
use crate::api::Error;
use crate::api::support::{Result, printable};
use crate::cli::console::{self, PROGRESS};
use crate::cli::options::{Limits, Program};

/// The child times itself, so this delays only the next run.
const POLL: Duration = Duration::from_millis(10);

static CTRL_C: AtomicBool = AtomicBool::new(false);

/// What `states --json` prints.
#[derive(Deserialize)]
struct Answer {
    #[serde(flatten)]
    figures: Figures,
    #[serde(default)]
    warnings: Vec<String>,
    error: Option<Failure>,
}

#[derive(Deserialize)]
struct Failure {
    kind: Ending,
    message: String,
}

pub struct Runner {
    /// Those that all runs share.
    options: Vec<OsString>,
    /// Several runs of one net would each repeat its warnings and errors.
    said: HashSet<String>,
}

impl Runner {
    pub fn new(threads: Option<NonZeroUsize>, program: &Program, limits: &Limits) -> Result<Self> {
        ctrlc::set_handler(|| CTRL_C.store(true, Relaxed)).map_err(Error::internal)?;
        let options = (threads.map(|threads| format!("--threads={threads}")).into_iter())
            .chain(limits.time_limit.map(|limit| format!("--time-limit={}", limit.as_secs_f64())))
            .chain(limits.memory_limit.map(|limit| format!("--memory-limit={limit}")));
        Ok(Self {
            options: options.map(OsString::from).chain(program.arguments()).collect(),
            said: HashSet::new(),
        })
    }

    pub fn run(&mut self, net: &Path, method: Method) -> Result<Row> {
        let (exit, answer) = self.ask(net, method).map_err(|cause| {
            Error::input(format!("cannot start the run on {}: {cause}", net.display()))
        })?;
        let mut row = Row::new(net, method, Ending::Ok);
        let failure = match answer {
            Some(Answer { figures, warnings, error }) => {
                row.figures = figures;
                let new = warnings.iter().filter(|&warning| self.said.insert(warning.clone()));
                new.for_each(|warning| console::warn(warning));
                error
            }
            None => Some(Failure {
                kind: Ending::Failed,
                message: format!("{}: the run ended without an answer ({exit})", row.net),
            }),
        };
        if CTRL_C.load(Relaxed) {
            row.status = Ending::Interrupted;
        } else if let Some(Failure { kind, message }) = failure {
            if matches!(kind, Ending::Input | Ending::Failed) && self.said.insert(message.clone()) {
                console::complain(&Error::input(&message));
            }
            (row.status, row.message) = (kind, Some(message));
        }
        Ok(row)
    }

    fn ask(&self, net: &Path, method: Method) -> io::Result<(ExitStatus, Option<Answer>)> {
        let [levels, order, strategy] = method.words();
        let mut output = tempfile::tempfile()?;
        let child = Command::new(std::env::current_exe()?)
            .args(["states", "--json", "--levels", &levels, "--order", &order])
            .args(["--strategy", &strategy])
            .args(&self.options)
            .arg("--")
            .arg(net)
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(Stdio::null())
            .spawn()?;
        let name = printable(&net.to_string_lossy()).into_owned();
        let exit = wait(child, &format!("{name} ({levels}, {order}, {strategy})"))?;
        output.rewind()?;
        Ok((exit, serde_json::from_reader(BufReader::new(output)).ok()))
    }
}

/// Shows progress meanwhile, and ends the child at Ctrl-C.
fn wait(mut child: Child, doing: &str) -> io::Result<ExitStatus> {
    let spinner = PROGRESS.get_or_init(ProgressBar::new_spinner);
    spinner.reset_elapsed();
    loop {
        if CTRL_C.load(Relaxed) {
            child.kill()?;
        }
        if let Some(exit) = child.try_wait()? {
            return Ok(exit);
        }
        spinner.set_message(format!("{doing}: {:.1} s", spinner.elapsed().as_secs_f64()));
        std::thread::sleep(POLL);
    }
}
