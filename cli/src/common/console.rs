//! What the user is told on standard error, and how much.

use crate::system::display::note;
use crate::system::failure::{Failure, Remedy};
use crate::system::signals;
use std::io::{IsTerminal, stderr};

const ERROR_STATUS: u8 = 1;
pub const USAGE_STATUS: u8 = 2;

#[derive(Clone, Copy, Default)]
pub struct Console {
    pub quiet: u8,
    pub verbose: u8,
    /// Set if the user asked for progress, or for none.
    pub progress: Option<bool>,
}

impl Console {
    pub fn is_verbose(self) -> bool {
        self.verbose > self.quiet
    }

    pub fn is_quiet(self) -> bool {
        self.quiet > self.verbose
    }

    /// Whether someone is watching, and has not asked for quiet.
    pub fn is_watched(self) -> bool {
        !self.is_quiet() && stderr().is_terminal()
    }

    /// Unless the user chose, progress is shown to someone who watches a job that `suits` it.
    pub fn shows_progress(self, suits: bool) -> bool {
        self.progress.unwrap_or(suits && self.is_watched())
    }

    /// Tells of something that may spoil a result, and does not stop the job.
    pub fn warn(self, name: &str, message: &str, remedy: Option<Remedy>) {
        if !self.is_quiet() {
            note(&format!("ctxcomp: warning: {name}: {message}{}", remedy.map_or("", advice)));
        }
    }

    /// Prints the failure's message, and returns the exit status.
    pub fn report(self, failure: Failure) -> u8 {
        match failure {
            Failure::Error(message, remedy) if self.quiet < 2 => {
                note(&format!("ctxcomp: {message}{}", remedy.map_or("", advice)));
            }
            Failure::Error(..) | Failure::Reported => {}
            Failure::PipeClosed => signals::end_as_closed_pipe(),
            Failure::Usage(message) => {
                note(&format!("ctxcomp: {message}\nFor more information, try '--help'."));
                return USAGE_STATUS;
            }
        }
        ERROR_STATUS
    }
}

fn advice(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::Overwrite => "; use -f to overwrite it",
        Remedy::RaiseMemoryLimit => "; raise it with --memory-limit",
        Remedy::RaiseOutputLimit => "; --max-output sets it",
        Remedy::NameDictionary => "; name it with -D",
        Remedy::NameEncoding => "; name the encoding with --encoding",
        Remedy::NameReference => "; name it with --patch-from",
        Remedy::MoveTemporaryFiles if cfg!(windows) => "; set TMP to a folder that has room",
        Remedy::MoveTemporaryFiles => "; set TMPDIR to a folder that has room",
        Remedy::Recover => "; --recover saves what is sound",
        Remedy::Repair => "; --repair writes the original again",
        Remedy::Recurse => "; use -r for the files in it, or tar -I ctxcomp for one archive",
    }
}
