//! A panic on any thread ends the run as an internal error, with the answers so far.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;

use super::watchdog;
use crate::api::Error;
use crate::api::support::Result;

/// Of the first panic; any later one only follows from it.
static CAUSE: OnceLock<Error> = OnceLock::new();

/// Does the work. If it panics, the watched run ends the process; without one, this fails.
pub fn guard<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::set_hook(Box::new(|panic| {
        // On another thread, since this one may hold the session until it has unwound. The main
        // thread cannot be left to do it: it may be waiting for workers that never finish.
        if CAUSE.set(describe(panic)).is_ok() {
            watchdog::spawn(end_run);
        }
    }));
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        end_run();
        Err(cause())
    })
}

fn end_run() {
    if let Some(run) = watchdog::watched() {
        run.crash(cause());
    }
}

fn cause() -> Error {
    CAUSE.get().cloned().unwrap_or_else(|| Error::internal("a panic"))
}

fn describe(panic: &PanicHookInfo) -> Error {
    let (summary, stack) = (panic.to_string().replace('\n', " "), Backtrace::capture());
    match stack.status() {
        BacktraceStatus::Captured => Error::internal(format!("{summary}\n{stack}")),
        _ => Error::internal(summary),
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;
    use std::{env, thread};

    use super::*;
    use crate::api::{Net, Questions};
    use crate::cli::options::Limits;
    use crate::cli::session::Session;

    const PLACE: &str = "PETRICHROMA_TEST_PANIC";

    fn panic_in(place: &str) -> Result<()> {
        let session = Session::start(&Limits::default(), true);
        let twice = Questions::default().ctl("a: true").ctl("a: true");
        Net::load("nets/mutex.pnml")?.check(&twice, &session.limits)?;
        match place {
            "lock" => {
                session.at_end(|_| panic!("planted"));
                session.end(Ok(()))
            }
            "main" => panic!("planted"),
            _ => {
                thread::spawn(|| panic!("planted"));
                thread::sleep(std::time::Duration::from_secs(60));
            }
        }
        Ok(())
    }

    /// A run ends its process, so the test starts itself again for each.
    #[test]
    fn a_panic_is_an_internal_error() {
        if let Ok(place) = env::var(PLACE) {
            return guard(|| panic_in(&place)).unwrap();
        }
        for place in ["lock", "main", "worker"] {
            let mut test = Command::new(env::current_exe().unwrap());
            let output =
                test.arg("a_panic_is_an_internal_error").env(PLACE, place).output().unwrap();
            let text = String::from_utf8(output.stdout).unwrap();
            assert_eq!(output.status.code(), Some(3), "{place}: {text}");
            let result: serde_json::Value =
                serde_json::from_str(&text[text.find('{').unwrap()..]).unwrap();
            assert_eq!(result["error"]["kind"], "internal", "{place}");
            assert!(result["error"]["message"].as_str().unwrap().contains("planted"));
            assert_eq!(result["warnings"][0], "several properties are named `a`");
        }
    }
}
