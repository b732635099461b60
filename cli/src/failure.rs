//! Why a job failed, and how the user is told.

use crate::arguments::Arguments;
use crate::signals;
use crate::text::note;
use std::fmt::Display;
use std::io;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Error(String),
    /// The arguments do not go together.
    Usage(String),
    /// Whoever was reading the output has stopped, which needs no message.
    PipeClosed,
    /// Some of several files failed, and each has had its message.
    Reported,
}

impl Failure {
    pub const ERROR_STATUS: u8 = 1;
    pub const USAGE_STATUS: u8 = 2;

    /// An error that concerns the file with this printable name.
    pub fn about(name: &str, cause: impl Display) -> Self {
        Self::Error(format!("{name}: {cause}"))
    }

    pub fn io(name: &str, cause: &io::Error) -> Self {
        if cause.kind() == io::ErrorKind::BrokenPipe {
            return Self::PipeClosed;
        }
        let text = cause.to_string();
        Self::about(name, text.split(" (os error").next().unwrap_or(&text))
    }

    /// Prints the message, and returns the exit status.
    pub fn report(self, arguments: &Arguments) -> u8 {
        match self {
            Self::Error(message) if arguments.quiet < 2 => note(&format!("ctxcomp: {message}")),
            Self::Error(_) | Self::Reported => {}
            Self::PipeClosed => signals::end_as_closed_pipe(),
            Self::Usage(message) => {
                note(&format!("ctxcomp: {message}\nFor more information, try '--help'."));
                return Self::USAGE_STATUS;
            }
        }
        Self::ERROR_STATUS
    }
}

impl From<ctxcomp::Error> for Failure {
    fn from(cause: ctxcomp::Error) -> Self {
        Self::Error(cause.to_string())
    }
}

/// Does `job` for every input. One that fails is reported, and the others are still done.
pub fn for_each_input(
    arguments: &Arguments,
    mut job: impl FnMut(&Path) -> Result<()>,
) -> Result<()> {
    let mut outcome = Ok(());
    for path in arguments.inputs() {
        match job(path) {
            Err(failure @ Failure::Error(_)) => {
                failure.report(arguments);
                outcome = Err(Failure::Reported);
            }
            other => other?,
        }
    }
    outcome
}
