//! Compresses, decompresses or tests each input, and decides what becomes of its source.

mod lanes;
mod targets;
mod transfer;

use crate::common::batch::{Batch, Destination, Source};
use crate::common::settings::{Settings, Setup};
use crate::common::summary::{Summary, header_walker, summarize};
use crate::system::access::is_same_file;
use crate::system::display::{note, printable, quotient, rounded_size};
use crate::system::failure::{Failure, Result};
use crate::system::input::{Input, STANDARD_STREAM, is_guarded};
use crate::system::output::Output;
use crate::system::progress;
use ctxcomp::Options;
use indicatif::ProgressBar;
use std::fs::{self, Metadata};
use std::io::{IsTerminal, stdout};
use std::path::Path;
use std::time::Duration;
use targets::Target;
use transfer::Sizes;

/// A larger compressed file is not read twice to learn its needs. It gets every lane.
const MAX_SURVEYED: u64 = 64 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Compress,
    Decompress,
    Test,
}

#[derive(Clone, Copy)]
pub struct Conversion {
    pub operation: Operation,
    pub remove: bool,
    pub sparse: bool,
    pub flush_timeout: Option<Duration>,
}

struct Job<'a> {
    batch: &'a Batch,
    destination: &'a Destination,
    conversion: Conversion,
    setup: Setup,
    bar: ProgressBar,
    prints_results: bool,
}

/// What one input is given to work with.
#[derive(Clone, Copy)]
struct Share {
    lanes: usize,
    memory: u64,
}

impl From<Share> for usize {
    fn from(share: Share) -> Self {
        share.lanes
    }
}

/// What became of an input.
struct Done {
    sizes: Sizes,
    line: String,
}

pub fn run(
    batch: &Batch,
    settings: &Settings,
    destination: &Destination,
    conversion: Conversion,
) -> Result<()> {
    let (operation, console, several) =
        (conversion.operation, batch.console, batch.sources.len() > 1);
    let setup = match operation {
        Operation::Compress => settings.for_modelling(several)?,
        _ => settings.for_decoding(several)?,
    };
    let targets = match operation {
        Operation::Test => Vec::new(),
        _ => targets::plan(&batch.sources, destination, operation == Operation::Compress),
    };
    // A filter in a pipe stays silent unless asked, since the terminal belongs to its neighbours.
    let is_filter = targets.iter().any(|target| match target {
        Target::Given(path) => {
            path == STANDARD_STREAM || path.metadata().is_ok_and(|file| !file.is_file())
        }
        _ => false,
    });
    let prints_results = console.is_verbose() || console.is_watched() && !is_filter;
    let mut job =
        Job { batch, destination, conversion, setup, bar: ProgressBar::hidden(), prints_results };
    if console.shows_progress(!is_filter || console.is_verbose() && !stdout().is_terminal()) {
        job.bar = job.new_bar(&targets);
    }
    match targets.first() {
        Some(Target::Given(path))
            if several && destination.path.is_some() && path != STANDARD_STREAM =>
        {
            job.join(path)
        }
        _ => job.each(&targets),
    }
}

impl Job<'_> {
    fn is_compressing(&self) -> bool {
        self.conversion.operation == Operation::Compress
    }

    /// There are no `targets` in a test.
    fn each(&self, targets: &[Target]) -> Result<()> {
        let sources = &self.batch.sources;
        let together = targets::are_independent(sources, targets);
        let (mut total, mut files) = (Sizes::default(), 0);
        let outcome = lanes::run(
            sources.len(),
            if together { self.setup.threads } else { 1 },
            |index| self.share(&sources[index], together),
            |index, share| match targets.get(index) {
                Some(target) => self.convert(&sources[index], target, share),
                None => self.test(&sources[index], share).map(Some),
            },
            |results| {
                self.batch.gather(results.map(|result| {
                    self.reported(result).map(|done| {
                        if let Some(Done { sizes, line }) = done {
                            self.tell(&line);
                            total.add(sizes);
                            files += 1;
                        }
                    })
                }))
            },
        );
        if files > 1 {
            self.tell(&format!("total of {files} files: {}", self.sizes(total)));
        }
        outcome
    }

    fn share(&self, source: &Source, together: bool) -> Share {
        let Setup { threads, memory, kept, .. } = self.setup;
        let everything = Share { lanes: threads, memory };
        let Some(size) =
            source.metadata().map(|file| file.len()).filter(|_| self.batch.sources.len() > 1)
        else {
            return everything;
        };
        let (segments, needed) = if self.is_compressing() {
            (size.div_ceil(self.setup.options.spec().segment_size()), 0)
        } else {
            match (size <= MAX_SURVEYED).then(|| survey(source)).flatten() {
                Some(summary) => (summary.segments, summary.memory + summary.buffers),
                None => return everything,
            }
        };
        let each = ((memory - kept) / threads as u64).max(1);
        match needed.div_ceil(each) {
            lanes if lanes > threads as u64 => everything,
            lanes => {
                let lanes = if together {
                    lanes.max(segments).clamp(1, threads as u64)
                } else {
                    threads as u64
                };
                Share { lanes: lanes as usize, memory: lanes * each }
            }
        }
    }

    fn options(&self, share: Share) -> Options {
        // An input that needs all the memory runs alone, and the primed models make way for it.
        self.setup.keep_primed(self.setup.kept.min(self.setup.memory.saturating_sub(share.memory)));
        self.setup.options.clone().threads(share.lanes).memory_limit(share.memory)
    }

    fn test(&self, source: &Source, share: Share) -> Result<Done> {
        let mut input = self.open(source)?;
        let sizes = self.transfer(&mut input, None, share)?;
        Ok(Done { sizes, line: format!("{}: OK, {} bytes", input.name, sizes.written) })
    }

    fn convert(&self, source: &Source, target: &Target, share: Share) -> Result<Option<Done>> {
        let mut input = self.open(source)?;
        let path = match target {
            Target::Given(path) => path,
            Target::Own(path) => {
                let folder = self.destination.folder.as_deref();
                folder.map(|folder| targets::create_folders(source, folder)).transpose()?;
                path
            }
            Target::Refused(reason) => return Err(input.failure(reason)),
            Target::Skipped => {
                let message = "already ends in .ctx, so it is skipped; use -f to compress it again";
                self.bar.suspend(|| self.batch.console.warn(&input.name, message, None));
                return Ok(None);
            }
        };
        let mut output = self.create(path, input.guarded.as_slice())?;
        let remove = self.conversion.remove && !source.is_standard() && output.is_new_file();
        let sizes = self.transfer(&mut input, Some(&mut output), share)?;
        let line = format!("{}: {}, {}", input.name, self.sizes(sizes), output.name);
        output.commit(remove)?;
        if remove {
            remove_source(&source.path, &input)?;
        }
        Ok(Some(Done { sizes, line }))
    }

    /// Several inputs into one file, which exists only if all of them succeed.
    fn join(&self, target: &Path) -> Result<()> {
        let guarded = |source: &Source| match source.is_standard() {
            true => source.open().ok()?.guarded,
            false => fs::metadata(&source.path).ok().filter(|file| is_guarded(&source.path, file)),
        };
        let sources: Vec<_> = self.batch.sources.iter().filter_map(guarded).collect();
        let mut output = self.create(target, &sources)?;
        if output.is_new_file() && (!self.destination.force || self.conversion.remove) {
            return Err(Failure::Usage(
                "-o joins several files into one and loses their names, so it needs -f and refuses \
                 --rm; tar -I ctxcomp keeps the names"
                    .into(),
            ));
        }
        let mut total = Sizes::default();
        self.batch.for_each(|source| {
            let share = self.share(source, false);
            let sizes = self
                .open(source)
                .and_then(|mut input| self.transfer(&mut input, Some(&mut output), share));
            self.reported(sizes).map(|sizes| total.add(sizes))
        })?;
        let line =
            format!("{} files: {}, {}", self.batch.sources.len(), self.sizes(total), output.name);
        output.commit(false)?;
        self.tell(&line);
        Ok(())
    }

    fn open(&self, source: &Source) -> Result<Input> {
        let input = source.open()?;
        if input.is_terminal() && !self.destination.force {
            return Err(
                input.failure("is a terminal; name a file, use -f to read it, or see --help")
            );
        }
        Ok(input)
    }

    fn create(&self, path: &Path, sources: &[Metadata]) -> Result<Output> {
        let mut output = Output::create(path, self.destination.force, sources)?;
        if self.is_compressing() && output.is_terminal() && !self.destination.force {
            let advice = "is a terminal; use -f to write compressed data to it";
            return Err(Failure::about(&output.name, advice));
        }
        if !self.is_compressing() && self.conversion.sparse {
            output.allow_holes();
        }
        Ok(output)
    }

    fn transfer(
        &self,
        input: &mut Input,
        mut output: Option<&mut Output>,
        share: Share,
    ) -> Result<Sizes> {
        let options = &self.options(share);
        let copies = output.is_some()
            && self.destination.force
            && self.destination.path.as_deref() == Some(Path::new(STANDARD_STREAM));
        let mut walker = self.is_compressing().then(header_walker);
        let sink = &mut |bytes: &[u8]| {
            match &mut walker {
                None => self.bar.inc(bytes.len() as u64),
                Some(_) if self.bar.is_hidden() => {}
                Some(walker) => {
                    let before = walker.position();
                    let _ = walker.push(bytes).and_then(|_| walker.pull(&mut []));
                    self.bar.inc(walker.position() - before);
                }
            }
            output.as_mut().map_or(Ok(()), |output| output.write(bytes))
        };
        if self.is_compressing() {
            transfer::compress(input, options, self.conversion.flush_timeout, sink)
        } else if copies {
            transfer::decompress_or_copy(input, options, sink)
        } else {
            transfer::decompress(input, options, sink)
        }
    }

    /// One bar counts the content of all the inputs.
    fn new_bar(&self, targets: &[Target]) -> ProgressBar {
        let sources = &self.batch.sources;
        let content = |(index, source): (usize, &Source)| {
            if matches!(targets.get(index), Some(Target::Skipped | Target::Refused(_))) {
                return Some(0);
            }
            // Opening a named pipe would wait for its writer.
            let mut input = (source.is_standard() || source.metadata().is_some())
                .then(|| source.open().ok())??;
            match input.size()? {
                size if self.is_compressing() => Some(size),
                _ => Some(input.look_ahead(summarize).ok()?.ok()?.content),
            }
        };
        let name = match &sources[..] {
            [only] if only.is_standard() => "(stdin)".into(),
            [only] => printable(&only.path),
            _ => format!("{} files", sources.len()),
        };
        progress::bytes(&name, sources.iter().enumerate().map(content).sum())
    }

    /// Prints an error clear of the bar.
    fn reported<T>(&self, result: Result<T>) -> Result<T> {
        match result {
            Err(failure @ Failure::Error(..)) => {
                self.bar.suspend(|| self.batch.console.report(failure));
                Err(Failure::Reported)
            }
            other => other,
        }
    }

    fn tell(&self, line: &str) {
        if self.prints_results {
            self.bar.suspend(|| note(line));
        }
    }

    fn sizes(&self, Sizes { read, written }: Sizes) -> String {
        let sizes = match self.batch.console.is_verbose() {
            true => format!("{read} -> {written} bytes"),
            false => format!("{} -> {}", rounded_size(read), rounded_size(written)),
        };
        if !self.is_compressing() || read == 0 {
            return sizes;
        }
        let (percent, bits) = (100.0 * written as f64 / read as f64, quotient(8 * written, read));
        format!("{sizes} ({percent:.2}%, {bits} bits/byte, {})", self.setup.options.spec())
    }
}

fn survey(source: &Source) -> Option<Summary> {
    summarize(&mut source.open().ok()?).ok()
}

/// Removes `path` only if it is still the regular file that was read, as it was.
fn remove_source(path: &Path, input: &Input) -> Result<()> {
    let now = fs::symlink_metadata(path).map_err(|cause| Failure::io(&input.name, &cause))?;
    let Some(then) = input.metadata.as_ref().filter(|_| now.is_file()) else {
        return Err(input.failure("not removed: it is not a regular file"));
    };
    let state = |file: &Metadata| (file.len(), file.modified().ok());
    if !is_same_file(then, &now) || state(then) != state(&now) {
        return Err(input.failure("not removed: it changed while it was being read"));
    }
    fs::remove_file(path)
        .map_err(|cause| Failure::io(&format!("{}: not removed", printable(path)), &cause))
}
