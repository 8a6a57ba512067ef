//! The one error type of the crate.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::base::budget::Stop;

/// The result of anything that can meet bad input or a limit.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no full answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, a formula or an option is at fault.
    Input,
    /// The time limit was reached.
    Time,
    /// The memory limit was reached.
    Memory,
    /// The net has infinitely many markings.
    Unbounded,
    /// A program can store a value outside a subrange, or a net's code can raise an exception.
    Overflow,
    /// A place can hold more tokens than can be counted.
    TooManyTokens,
    /// The user stopped the run.
    Interrupted,
    /// The engines at work could not decide a question, and gave up.
    Undecided,
    /// One of the analyzer's checks on its own work failed.
    Internal,
}

/// A failure, with a message that names its place and cause.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// What shows the failure. Its type belongs to a module that this one does not know.
    evidence: Option<Arc<dyn Any + Send + Sync>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), evidence: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn internal(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Internal, format!("internal error, please report it: {message}"))
    }

    pub(crate) fn with_evidence(self, evidence: impl Any + Send + Sync + RefUnwindSafe) -> Self {
        Self { evidence: Some(Arc::new(evidence)), ..self }
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn evidence<T: Any>(&self) -> Option<&T> {
        self.evidence.as_deref()?.downcast_ref()
    }
}

// Both hold, since `with_evidence` takes only what is safe to share across an unwinding.
impl std::panic::UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Time => Self::new(ErrorKind::Time, "the time limit was reached"),
            Stop::Memory => Self::new(ErrorKind::Memory, "the memory limit was reached"),
            Stop::Interrupted => Self::new(ErrorKind::Interrupted, "interrupted"),
            Stop::Tokens => {
                Self::new(ErrorKind::TooManyTokens, "a place can hold more than 2^60 tokens")
            }
            Stop::Yield => Self::internal("a search was given up and never resumed"),
        }
    }
}
