//! Compresses, decompresses or tests each file: where the output goes, and what becomes of the source.

use crate::common::batch::{Batch, Destination};
use crate::common::settings::Settings;
use crate::common::summary;
use crate::common::transfer::{self, Sizes};
use crate::system::display::{note, printable, quotient, rounded_size};
use crate::system::failure::{Failure, Result};
use crate::system::input::{Input, STANDARD_STREAM, is_guarded};
use crate::system::output::{Output, is_same_file};
use crate::system::progress;
use ctxcomp::{Decoder, Options};
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

const EXTENSION: &str = "ctx";

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Compress,
    Decompress,
    Test,
}

struct Job<'a> {
    batch: &'a Batch,
    destination: &'a Destination,
    remove: bool,
    operation: Operation,
    options: Options,
}

pub fn run(
    batch: &Batch,
    settings: &Settings,
    destination: &Destination,
    operation: Operation,
    remove: bool,
) -> Result<()> {
    let options = match operation {
        Operation::Compress => settings.fitted_options()?,
        _ => settings.options()?,
    };
    let job = Job { batch, destination, operation, remove, options };
    match (operation, destination.path.as_deref()) {
        (Operation::Test, _) => batch.for_each(|path| job.test(path)),
        (_, Some(target)) if batch.paths.len() > 1 && target != STANDARD_STREAM => job.join(target),
        _ => batch.for_each(|path| job.convert(path)),
    }
}

impl Job<'_> {
    fn test(&self, path: &Path) -> Result<()> {
        let mut input = self.open(path)?;
        let watched = self.batch.console.is_watched();
        let sizes = self.transfer(&mut input, None, watched)?;
        if watched || self.batch.console.is_verbose() {
            note(&format!("{}: OK, {} bytes", input.name, sizes.written));
        }
        Ok(())
    }

    fn convert(&self, path: &Path) -> Result<()> {
        let mut input = self.open(path)?;
        let target = self.target(path, &input)?;
        let mut output = Output::create(&target, self.destination.force, input.guarded.as_slice())?;
        let remove = self.remove && path != STANDARD_STREAM && output.is_new_file();
        let watched = self.is_watched(&output);
        let sizes = self.transfer(&mut input, Some(&mut output), watched)?;
        let result = self.result(&input.name, &output.name, sizes);
        output.commit(remove)?;
        if watched || self.batch.console.is_verbose() {
            note(&result);
        }
        if remove { remove_source(path, &input) } else { Ok(()) }
    }

    /// Several inputs into one file, which exists only if all of them succeed.
    fn join(&self, target: &Path) -> Result<()> {
        let paths = &self.batch.paths;
        let guarded = |path: &PathBuf| match path == STANDARD_STREAM {
            true => Input::open(path).ok()?.guarded,
            false => fs::metadata(path).ok().filter(|source| is_guarded(path, source)),
        };
        let sources: Vec<_> = paths.iter().filter_map(guarded).collect();
        let mut output = Output::create(target, self.destination.force, &sources)?;
        if output.is_new_file() && (!self.destination.force || self.remove) {
            return Err(Failure::Usage(
                "-o joins several files into one and loses their names, so it needs -f and refuses \
                 --rm; tar -I ctxcomp keeps the names"
                    .into(),
            ));
        }
        let (watched, mut total) = (self.is_watched(&output), Sizes::default());
        self.batch.for_each(|path| {
            let sizes = self.transfer(&mut self.open(path)?, Some(&mut output), watched)?;
            total = Sizes { read: total.read + sizes.read, written: total.written + sizes.written };
            Ok(())
        })?;
        let result = self.result(&format!("{} files", paths.len()), &output.name, total);
        output.commit(false)?;
        if watched || self.batch.console.is_verbose() {
            note(&result);
        }
        Ok(())
    }

    /// A filter in a pipe stays silent unless asked, since the terminal belongs to its neighbours.
    fn is_watched(&self, output: &Output) -> bool {
        let asked = self.batch.console.is_verbose() && !output.is_terminal();
        (output.is_new_file() || asked) && self.batch.console.is_watched()
    }

    fn open(&self, path: &Path) -> Result<Input> {
        let input = Input::open(path)?;
        if input.is_terminal() && !self.destination.force {
            return Err(
                input.failure("is a terminal; name a file, use -f to read it, or see --help")
            );
        }
        Ok(input)
    }

    fn target(&self, source: &Path, input: &Input) -> Result<PathBuf> {
        if let Some(named) = &self.destination.path {
            Ok(named.clone())
        } else if source == STANDARD_STREAM {
            Ok(STANDARD_STREAM.into())
        } else if self.operation == Operation::Compress {
            let mut name = source.as_os_str().to_owned();
            name.extend([".".as_ref(), EXTENSION.as_ref()]);
            Ok(name.into())
        } else if source.extension().is_some_and(|extension| extension == EXTENSION) {
            // `-.ctx` holds a file named `-`, which is not standard output.
            let name = source.with_extension("");
            Ok(if name == Path::new(STANDARD_STREAM) { Path::new(".").join(name) } else { name })
        } else {
            Err(input.failure("the name does not end in .ctx; use -o or -c to name the output"))
        }
    }

    fn transfer(
        &self,
        input: &mut Input,
        mut output: Option<&mut Output>,
        watched: bool,
    ) -> Result<Sizes> {
        let (compressing, force) = (self.operation == Operation::Compress, self.destination.force);
        let convert = match &output {
            Some(output) if compressing && output.is_terminal() && !force => {
                let advice = "is a terminal; use -f to write compressed data to it";
                return Err(Failure::about(&output.name, advice));
            }
            _ if compressing => transfer::compress,
            Some(_)
                if force
                    && self.destination.path.as_deref() == Some(Path::new(STANDARD_STREAM)) =>
            {
                transfer::decompress_or_copy
            }
            _ => transfer::decompress,
        };
        let mut meter = watched.then(|| Meter::new(input, compressing)).transpose()?;
        convert(input, &self.options, &mut |bytes| {
            meter.iter_mut().for_each(|meter| meter.count(bytes));
            output.as_mut().map_or(Ok(()), |output| output.write(bytes))
        })
    }

    fn result(&self, source: &str, target: &str, Sizes { read, written }: Sizes) -> String {
        let sizes = match self.batch.console.is_verbose() {
            true => format!("{read} -> {written} bytes"),
            false => format!("{} -> {}", rounded_size(read), rounded_size(written)),
        };
        if self.operation != Operation::Compress || read == 0 {
            return format!("{source}: {sizes}, {target}");
        }
        let (percent, bits) = (100.0 * written as f64 / read as f64, quotient(8 * written, read));
        format!(
            "{source}: {sizes} ({percent:.2}%, {bits} bits/byte, {}), {target}",
            self.options.spec()
        )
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
    fs::remove_file(path)
        .map_err(|cause| Failure::io(&format!("{}: not removed", printable(path)), &cause))
}

/// Shows how much content is done. Threads read far ahead, so it goes by the output.
struct Meter {
    bar: indicatif::ProgressBar,
    /// When compressing: learns the content's length from the block headers that come out.
    walker: Option<Decoder>,
}

impl Meter {
    fn new(input: &mut Input, compressing: bool) -> Result<Self> {
        let total = match input.size() {
            Some(_) if !compressing => input.look_ahead(summary::content_size)?,
            size => size,
        };
        let walker = compressing.then(summary::header_walker);
        Ok(Self { bar: progress::bytes(&input.name, total), walker })
    }

    fn count(&mut self, output: &[u8]) {
        match &mut self.walker {
            None => self.bar.inc(output.len() as u64),
            Some(walker) => {
                if walker.push(output).and_then(|_| walker.pull(&mut [])).is_ok() {
                    self.bar.set_position(walker.position());
                }
            }
        }
    }
}
