//! The inputs of a job, and where its output goes.

use super::console::Console;
use crate::system::access::Original;
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::{Input, STANDARD_STREAM};
use crate::system::output::{self, Output};
use crate::system::walk;
use std::fs::Metadata;
use std::path::{Path, PathBuf};

pub const EXTENSION: &str = "ctx";

pub fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

pub struct Source {
    pub path: PathBuf,
    /// The end of `path` that is repeated in an output folder.
    pub relative: PathBuf,
    /// Whether it was found in a folder, and not named.
    walked: bool,
}

impl Source {
    pub fn is_standard(&self) -> bool {
        self.path == Path::new(STANDARD_STREAM)
    }

    /// Set for a regular file that has a name.
    pub fn metadata(&self) -> Option<Metadata> {
        self.path.metadata().ok().filter(|metadata| metadata.is_file() && !self.is_standard())
    }

    pub fn open(&self) -> Result<Input> {
        if self.walked {
            return Input::open_regular(&self.path);
        }
        Input::open(&self.path).map_err(|failure| match self.path.is_dir() {
            true => failure.with(Remedy::Recurse),
            false => failure,
        })
    }
}

pub struct Batch {
    pub sources: Vec<Source>,
    pub console: Console,
    /// False if a folder could not be read, which has been reported.
    is_complete: bool,
}

impl Batch {
    /// No path at all means standard input. With `wanted`, a folder stands for the files under it
    /// that pass that test. They are all listed at once, so that no output becomes an input.
    pub fn new(
        paths: &[PathBuf],
        wanted: Option<&dyn Fn(&Path) -> bool>,
        console: Console,
    ) -> Self {
        let mut batch = Self { sources: Vec::new(), console, is_complete: true };
        let standard = [STANDARD_STREAM.into()];
        for path in if paths.is_empty() { &standard } else { paths } {
            match wanted.filter(|_| path != STANDARD_STREAM && path.is_dir()) {
                Some(wanted) => batch.add_folder(path, wanted),
                None => {
                    let relative = path.file_name().unwrap_or_default().into();
                    batch.sources.push(Source { path: path.clone(), relative, walked: false });
                }
            }
        }
        batch
    }

    fn add_folder(&mut self, folder: &Path, wanted: &dyn Fn(&Path) -> bool) {
        // As for `cp -r`, `logs/.` stands for what is in `logs`.
        let ends_in_dot =
            folder.to_string_lossy().rsplit(std::path::is_separator).next() == Some(".");
        let own_name = folder.file_name().filter(|_| !ends_in_dot);
        for found in walk::files(folder) {
            match found {
                Ok(path) if output::is_temporary(&path) || !wanted(&path) => {}
                Ok(path) => {
                    let inside = path.strip_prefix(folder).unwrap_or(&path);
                    let relative = Path::new(own_name.unwrap_or_default()).join(inside);
                    self.sources.push(Source { path, relative, walked: true });
                }
                Err(failure) => {
                    self.console.report(failure);
                    self.is_complete = false;
                }
            }
        }
    }

    /// Does `job` for every input. One that fails is reported, and the others are still done.
    pub fn for_each(&self, job: impl FnMut(&Source) -> Result<()>) -> Result<()> {
        self.gather(self.sources.iter().map(job))
    }

    /// Reports the errors among the outcomes of the inputs, and gives the outcome of them all.
    pub fn gather(&self, outcomes: impl Iterator<Item = Result<()>>) -> Result<()> {
        let mut all_done = self.is_complete;
        for outcome in outcomes {
            match outcome {
                Err(failure @ (Failure::Error(..) | Failure::Reported)) => {
                    self.console.report(failure);
                    all_done = false;
                }
                other => other?,
            }
        }
        if all_done { Ok(()) } else { Err(Failure::Reported) }
    }
}

pub struct Destination {
    /// The one output of all inputs, where `-` is standard output.
    pub path: Option<PathBuf>,
    /// Where outputs go that are named after their inputs.
    pub folder: Option<PathBuf>,
    pub force: bool,
}

impl Destination {
    /// Where a report goes: to the named file or else standard output, and never over an input.
    pub fn for_report(&self, batch: &Batch) -> Result<Output> {
        let sources: Vec<_> = batch
            .sources
            .iter()
            .filter(|source| source.metadata().is_some())
            .filter_map(|source| Original::of_path(&source.path))
            .collect();
        let path = self.path.as_deref().unwrap_or(Path::new(STANDARD_STREAM));
        Output::create(path, self.force, &sources)
    }
}
