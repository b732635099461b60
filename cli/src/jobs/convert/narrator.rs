//! What the user sees of a conversion: one bar for all the inputs, and a line for each result.

use super::targets::Target;
use super::transfer::Sizes;
use crate::common::batch::{Batch, Source};
use crate::common::console::Console;
use crate::common::settings::model_name;
use crate::common::summary::summarize;
use crate::system::display::{note, printable, quotient, rounded_size};
use crate::system::failure::{Failure, Remedy};
use crate::system::input::STANDARD_STREAM;
use crate::system::progress;
use ctxcomp::{Options, Spec};
use indicatif::ProgressBar;
use std::io::{IsTerminal, stdout};
use std::ops::Range;

pub struct Narrator {
    console: Console,
    bar: ProgressBar,
    prints_results: bool,
    /// Set when compressing.
    spec: Option<Spec>,
}

impl Narrator {
    pub fn new(batch: &Batch, targets: &[Target], spec: Option<Spec>) -> Self {
        // A filter in a pipe stays silent unless asked, since the terminal belongs to its neighbours.
        let is_filter = targets.iter().any(|target| match target {
            Target::Given(path) => {
                path == STANDARD_STREAM || path.metadata().is_ok_and(|file| !file.is_file())
            }
            _ => false,
        });
        let console = batch.console;
        let bar = match console
            .shows_progress(!is_filter || console.is_verbose() && !stdout().is_terminal())
        {
            true => bar(&batch.sources, targets, spec.is_some()),
            false => ProgressBar::hidden(),
        };
        let prints_results = console.is_verbose() || console.is_watched() && !is_filter;
        Self { console, bar, prints_results, spec }
    }

    pub fn follow(&self, options: Options) -> Options {
        progress::follow(&self.bar, options)
    }

    pub fn tell(&self, line: &str) {
        if self.prints_results {
            self.bar.suspend(|| note(line));
        }
    }

    pub fn warn(&self, name: &str, message: &str, remedy: Option<Remedy>) {
        self.bar.suspend(|| self.console.warn(name, message, remedy));
    }

    /// Prints an error clear of the bar.
    pub fn report(&self, failure: Failure) -> Failure {
        let Failure::Error(..) = failure else { return failure };
        self.bar.suspend(|| self.console.report(failure));
        Failure::Reported
    }

    pub fn report_loss(&self, name: &str, Range { start, end }: &Range<u64>, remedy: &str) {
        let message = match end - start {
            0 => format!("lost an unknown amount at byte {start}"),
            len => {
                format!("lost bytes {start} to {} ({len} bytes); {remedy}", end - 1)
            }
        };
        self.report(Failure::about(name, message));
    }

    pub fn sizes(&self, Sizes { read, written }: Sizes) -> String {
        let sizes = match self.console.is_verbose() {
            true => format!("{read} -> {written} bytes"),
            false => format!("{} -> {}", rounded_size(read), rounded_size(written)),
        };
        let Some(spec) = self.spec.as_ref().filter(|_| read > 0) else { return sizes };
        let (percent, bits) = (100.0 * written as f64 / read as f64, quotient(8 * written, read));
        format!("{sizes} ({percent:.2}%, {bits} bits/byte, {})", model_name(spec))
    }
}

/// It counts content, whichever way that goes.
fn bar(sources: &[Source], targets: &[Target], compressing: bool) -> ProgressBar {
    let content = |(index, source): (usize, &Source)| {
        if matches!(targets.get(index), Some(Target::Itself | Target::Skipped | Target::Refused(_)))
        {
            return Some(0);
        }
        // Opening a named pipe would wait for its writer.
        let mut input =
            (source.is_standard() || source.metadata().is_some()).then(|| source.open().ok())??;
        match input.size()? {
            size if compressing => Some(size),
            _ => Some(input.look_ahead(summarize).ok()?.ok()?.content),
        }
    };
    let name = match sources {
        [only] if only.is_standard() => "(stdin)".into(),
        [only] => printable(&only.path),
        _ => format!("{} files", sources.len()),
    };
    progress::bytes(&name, sources.iter().enumerate().map(content).sum())
}
