//! The inputs of a job, and where its output goes.

use super::console::Console;
use crate::system::failure::{Failure, Result};
use crate::system::input::STANDARD_STREAM;
use crate::system::output::Output;
use std::fs::Metadata;
use std::path::{Path, PathBuf};

pub struct Batch {
    /// At least one.
    pub paths: Vec<PathBuf>,
    pub console: Console,
}

impl Batch {
    /// Does `job` for every input. One that fails is reported, and the others are still done.
    pub fn for_each(&self, mut job: impl FnMut(&Path) -> Result<()>) -> Result<()> {
        let mut outcome = Ok(());
        for path in &self.paths {
            match job(path) {
                Err(failure @ Failure::Error(..)) => {
                    self.console.report(failure);
                    outcome = Err(Failure::Reported);
                }
                other => other?,
            }
        }
        outcome
    }
}

pub struct Destination {
    /// The one output of all inputs, where `-` is standard output.
    pub path: Option<PathBuf>,
    pub force: bool,
}

impl Destination {
    /// Where a report goes: to the named file or else standard output, and never over an input.
    pub fn for_report(&self, batch: &Batch) -> Result<Output> {
        let files = batch.paths.iter().filter(|&path| path != STANDARD_STREAM);
        let sources: Vec<_> =
            files.flat_map(|path| path.metadata()).filter(Metadata::is_file).collect();
        let path = self.path.as_deref().unwrap_or(Path::new(STANDARD_STREAM));
        Output::create(path, self.force, &sources)
    }
}
