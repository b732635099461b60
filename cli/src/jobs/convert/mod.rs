//! Compresses, decompresses or tests each input, and decides what becomes of its source.

mod append;
mod lanes;
mod narrator;
mod parity;
mod parts;
mod recover;
mod shares;
mod targets;
mod transfer;

use crate::common::archive::damaged_member;
use crate::common::batch::{Batch, Destination, Source, has_extension};
use crate::common::settings::{Settings, Setup};
use crate::system::access::{Original, is_same_file, remove_file};
use crate::system::display::printable;
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::{Input, STANDARD_STREAM, is_guarded};
use crate::system::output::Output;
use crate::system::{signals, stop};
use narrator::Narrator;
pub use parts::Part;
use shares::Share;
use std::fs::{self, Metadata};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use targets::Target;
use transfer::{Log, Sizes};

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Compress,
    Decompress,
    Test,
    Repair,
}

#[derive(Clone, Copy)]
pub struct Conversion<'a> {
    pub operation: Operation,
    /// Whether decompression goes on past damage.
    pub recover: bool,
    /// What is wanted of the content, unless all is.
    pub part: Option<Part<'a>>,
    /// The percentage of parity that a compressed input gets, in place of being compressed again.
    pub protect: Option<u8>,
    pub append: bool,
    pub remove: bool,
    pub sparse: bool,
    pub flush_timeout: Option<Duration>,
}

impl Conversion<'_> {
    /// Whether the output is a log, which is kept and closed when a signal asks the command to stop.
    fn writes_log(self) -> bool {
        self.operation == Operation::Compress && (self.append || self.flush_timeout.is_some())
    }
}

struct Job<'a> {
    batch: &'a Batch,
    destination: &'a Destination,
    conversion: Conversion<'a>,
    setup: Setup,
    narrator: Narrator,
    /// When compressing: the dictionary and the reference, which must outlive the job.
    needed: Vec<Metadata>,
    /// Whether recovery has lost anything. Its output is kept all the same.
    has_losses: AtomicBool,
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
    let (compressing, several) =
        (conversion.operation == Operation::Compress, batch.sources.len() > 1);
    let mut setup = if compressing {
        settings.for_modelling(several)?
    } else {
        settings.for_decoding(several)?
    };
    let targets = match conversion.operation {
        Operation::Test => Vec::new(),
        _ => targets::plan(&batch.sources, destination, conversion),
    };
    let narrator = Narrator::new(batch, &targets, compressing.then(|| setup.options.spec()));
    setup.options = narrator.follow(setup.options);
    let needed = if compressing { settings.needed_files() } else { Vec::new() };
    if conversion.writes_log() {
        stop::await_request();
        signals::watch();
    }
    let job =
        Job { batch, destination, conversion, setup, narrator, needed, has_losses: false.into() };
    match destination.path.as_deref() {
        Some(path) if targets.len() > 1 && path != STANDARD_STREAM => job.join(path)?,
        _ => job.each(&targets)?,
    }
    if job.has_losses.into_inner() { Err(Failure::Reported) } else { Ok(()) }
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
                    result.map_err(|failure| self.narrator.report(failure)).map(|done| {
                        if let Some(Done { sizes, line }) = done {
                            self.narrator.tell(&line);
                            total.add(sizes);
                            files += 1;
                        }
                    })
                }))
            },
        );
        if files > 1 {
            self.narrator.tell(&format!("total of {files} files: {}", self.narrator.sizes(total)));
        }
        outcome
    }

    fn share(&self, source: &Source, together: bool) -> Share {
        match self.batch.sources.len() {
            1 => Share::everything(&self.setup),
            _ => Share::of(source, &self.setup, self.is_compressing(), together),
        }
    }

    fn is_needed(&self, path: &Path) -> bool {
        path.metadata()
            .is_ok_and(|file| self.needed.iter().any(|needed| is_same_file(needed, &file)))
    }

    fn test(&self, source: &Source, share: Share) -> Result<Done> {
        let mut input = self.open(source)?;
        let sizes = self.transfer(source, &mut input, None, share);
        let sizes = sizes.inspect_err(|_| self.name_damaged_members(source))?;
        let verdict = if self.conversion.recover { "read" } else { "OK" };
        Ok(Done { sizes, line: format!("{}: {verdict}, {} bytes", input.name, sizes.written) })
    }

    /// For a file that has failed its test. A pipe cannot be read again.
    fn name_damaged_members(&self, source: &Source) {
        let Some(mut input) = source.metadata().and_then(|_| source.open().ok()) else { return };
        let Ok((file, _)) = input.seekable() else { return };
        for member in ctxcomp::scrub(file, &self.setup.options).unwrap_or_default().touched {
            self.narrator.report(input.failure(damaged_member(&member)));
        }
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
            Target::Itself => return self.protect(source, &mut input),
            Target::Refused(reason) => return Err(input.failure(reason)),
            Target::Skipped => {
                let message = "already ends in .ctx, so it is skipped; use -f to compress it again";
                self.narrator.warn(&input.name, message, None);
                return Ok(None);
            }
        };
        let mut output = self.create(path, input.guarded.as_slice())?;
        if self.conversion.writes_log() && input.metadata.is_none() {
            output = output.publish()?;
        }
        let remove = self.conversion.remove && !source.is_standard() && output.is_named_file();
        let sizes = self.transfer(source, &mut input, Some(&mut output), share)?;
        let line = format!("{}: {}, {}", input.name, self.narrator.sizes(sizes), output.name);
        output.commit(remove)?;
        if stop::request().is_some() && input.metadata.is_some() {
            return Err(input.failure("stopped by a signal, so the output may lack its end"));
        } else if remove && self.is_needed(&source.path) {
            return Err(input.failure("not removed: it is needed to decompress the output"));
        } else if remove {
            remove_source(&source.path, &input)?;
        }
        Ok(Some(Done { sizes, line }))
    }

    /// Adds parity to a compressed file where it is.
    fn protect(&self, source: &Source, input: &mut Input) -> Result<Option<Done>> {
        let (options, percent) = (&self.setup.options, self.conversion.protect.unwrap_or_default());
        if input.metadata.is_none() {
            return Err(input.failure("is not a regular file; use -o or -c to name the output"));
        } else if !self.destination.force && parity::is_protected(input, options)? {
            self.narrator.warn(
                &input.name,
                "has parity, so it is skipped; use -f to add more",
                None,
            );
            return Ok(None);
        }
        let sizes = parity::append_to(&source.path, input, percent, options)?;
        let line = format!("{}: {} bytes of parity added", input.name, sizes.written - sizes.read);
        Ok(Some(Done { sizes, line }))
    }

    /// Several inputs into one file, which exists only if all of them succeed.
    fn join(&self, target: &Path) -> Result<()> {
        let guarded = |source: &Source| match source.is_standard() {
            true => source.open().ok()?.guarded,
            false => Original::of_path(&source.path)
                .filter(|file| is_guarded(&source.path, &file.metadata)),
        };
        let sources: Vec<_> = self.batch.sources.iter().filter_map(guarded).collect();
        let mut output = self.create(target, &sources)?;
        let Conversion { append, remove, .. } = self.conversion;
        if output.is_named_file() && (remove || !(self.destination.force || append)) {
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
                .and_then(|mut input| self.transfer(source, &mut input, Some(&mut output), share));
            sizes.map_err(|failure| self.narrator.report(failure)).map(|sizes| total.add(sizes))
        })?;
        let line = format!(
            "{} files: {}, {}",
            self.batch.sources.len(),
            self.narrator.sizes(total),
            output.name
        );
        output.commit(false)?;
        self.narrator.tell(&line);
        Ok(())
    }

    fn open(&self, source: &Source) -> Result<Input> {
        if stop::request().is_some() && self.batch.sources.len() > 1 {
            return Err(Failure::about(&printable(&source.path), "skipped after a signal"));
        }
        let input = source.open()?;
        if input.is_terminal() && !self.destination.force {
            return Err(
                input.failure("is a terminal; name a file, use -f to read it, or see --help")
            );
        }
        Ok(input)
    }

    fn create(&self, path: &Path, sources: &[Original]) -> Result<Output> {
        if path != STANDARD_STREAM && self.is_needed(path) {
            return Err(Failure::about(
                &printable(path),
                "is needed to decompress the output, so it is not overwritten",
            ));
        }
        let (mut output, dropped) = match self.conversion.append {
            true => append::open(path, sources, &self.setup.options)?,
            false => (Output::create(path, self.destination.force, sources)?, None),
        };
        if let Some(len) = dropped {
            let message = format!("its end was left open; closing it has cut off {len} bytes");
            self.narrator.warn(&output.name, &message, None);
        }
        let is_binary = self.is_compressing() || self.conversion.operation == Operation::Repair;
        if is_binary && output.is_terminal() && !self.destination.force {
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
        source: &Source,
        input: &mut Input,
        mut output: Option<&mut Output>,
        share: Share,
    ) -> Result<Sizes> {
        let mut options = share.options(&self.setup);
        let content = match self.is_compressing() {
            true => input.read_back()?,
            // The output is then not the content as it was.
            false if self.conversion.recover || self.conversion.part.is_some() => None,
            false => output.as_mut().and_then(|output| output.read_back()),
        };
        if let Some(content) = content {
            options = options.read_back(content);
        }
        let copies = output.is_some()
            && self.destination.force
            && self.destination.path.as_deref() == Some(Path::new(STANDARD_STREAM));
        let sink = &mut |bytes: &[u8]| output.as_mut().map_or(Ok(()), |output| output.write(bytes));
        if let Some(percent) = self.conversion.protect.filter(|_| has_extension(&source.path)) {
            parity::copy_with(input, percent, &options, sink)
        } else if self.conversion.operation == Operation::Repair {
            parity::repair(input, &options, sink)
        } else if self.is_compressing() {
            let log = self
                .conversion
                .writes_log()
                .then_some(Log { flush_timeout: self.conversion.flush_timeout });
            transfer::compress(input, &options, log, sink)
        } else if self.conversion.recover {
            let (sizes, has_losses) = recover::recover(input, &options, &self.narrator, sink)?;
            self.has_losses.fetch_or(has_losses, Relaxed);
            Ok(sizes)
        } else if let Some(part) = self.conversion.part {
            part.write(input, &options, &self.narrator, sink)
        } else if copies {
            transfer::decompress_or_copy(input, &options, sink)
        } else {
            let (sizes, mended) = parity::decompress(input, &options, sink)?;
            let news = format!("damaged, and parity makes up for {mended} bytes");
            match self.conversion.operation {
                _ if mended == 0 => {}
                Operation::Test => return Err(input.failure(news).with(Remedy::Repair)),
                _ => self.narrator.warn(&input.name, &news, Some(Remedy::Repair)),
            }
            Ok(sizes)
        }
    }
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
    remove_file(path)
        .map_err(|cause| Failure::io(&format!("{}: not removed", printable(path)), &cause))
}
