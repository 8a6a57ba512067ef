//! Standard output and standard error. Nothing here panics when a stream is closed, and nothing
//! is written over the progress line.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstyle::{AnsiColor, Style};
use indicatif::ProgressBar;

use crate::api::support::printable;
use crate::api::{Error, Status};

const BUFFER_BYTES: usize = 1 << 16;

/// Set once a run has lasted long enough to show its progress.
pub static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();
static FAILURE: OnceLock<io::Error> = OnceLock::new();
static OUTLIVES_READER: AtomicBool = AtomicBool::new(false);

/// Writes to standard output and flushes it. Styles are dropped where colour is not wanted.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    send(anstream::stdout(), write);
}

/// As [`print`], for text without styles that may be large.
pub fn print_plain(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    send(io::stdout(), write);
}

/// From now on the work goes on when standard output closes, since a file waits for it.
pub fn outlive_reader() {
    OUTLIVES_READER.store(true, Relaxed);
}

/// Whether further results have nowhere to go.
pub fn is_deserted() -> bool {
    FAILURE.get().is_some() && !OUTLIVES_READER.load(Relaxed)
}

pub fn warn(message: &str) {
    remark(AnsiColor::Yellow.on_default().bold(), "warning", message);
}

/// Says nothing of a run that was stopped because its reader had gone.
pub fn complain(error: &Error) {
    if !(is_deserted() && error.kind() == crate::api::ErrorKind::Interrupted) {
        remark(AnsiColor::Red.on_default().bold(), "error", &error.to_string());
    }
}

/// Ends the process at once. Results that were lost, other than to a closed pipe, are a failure.
pub fn exit(mut status: Status) -> ! {
    if let Some(bar) = PROGRESS.get() {
        bar.finish_and_clear();
    }
    if let Some(failure) = FAILURE.get().filter(|error| error.kind() != ErrorKind::BrokenPipe) {
        complain(&Error::input(format!("cannot write to standard output: {failure}")));
        status = Status::BadInput;
    }
    std::process::exit(status.code().into())
}

fn send(stream: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    if FAILURE.get().is_some() {
        return;
    }
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, stream);
    if let Err(failure) = above_progress(|| write(&mut out).and_then(|()| out.flush())) {
        FAILURE.get_or_init(|| failure);
    }
}

fn remark(style: Style, label: &str, message: &str) {
    let lines: Vec<_> = message.lines().map(printable).collect();
    let text = format!("{style}{label}:{style:#} {}\n", lines.join("\n"));
    // With standard error gone, there is nowhere left to say so.
    above_progress(|| anstream::stderr().write_all(text.as_bytes())).ok();
}

fn above_progress<T>(write: impl FnOnce() -> T) -> T {
    match PROGRESS.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
