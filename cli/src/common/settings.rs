//! From what the user asked for to the library's options, within the memory that there is.

use super::console::Console;
use super::text::{Encoding, Form, Reading};
use crate::system::display::{printable, rounded_size};
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::Input;
use crate::system::memory;
use crate::system::scratch::temporary_file;
use ctxcomp::{Dictionary, ErrorKind, Options, Reference, Spec};
use std::fs::Metadata;
use std::path::{Path, PathBuf};

pub const DEFAULT_WINDOW: u64 = 1 << 30;
/// Files of different sizes may need different primed models. So many are kept at most.
const MAX_KEPT_MODELS: u64 = 4;

/// How far back repeats are found.
#[derive(Clone, Copy)]
pub enum Window {
    /// As the model's spec says.
    OfSpec,
    /// [`DEFAULT_WINDOW`], unless a dictionary's spec sets another.
    Default,
    Chosen(u64),
}

impl Window {
    pub fn apply(self, spec: Spec) -> Result<Spec> {
        match self {
            Self::Default if spec.window() == 0 => {
                Ok(spec.with_window(DEFAULT_WINDOW).unwrap_or(spec))
            }
            Self::Chosen(bytes) if bytes != spec.window() => {
                spec.with_window(bytes).map_err(|cause| Failure::Usage(cause.to_string()))
            }
            _ => Ok(spec),
        }
    }
}

/// A spec as it is shown, which leaves out the window and the index that the command would choose.
pub fn model_name(spec: &Spec) -> String {
    let spec = spec.with_index(false).unwrap_or_else(|_| spec.clone());
    let plain = spec.with_window(0).ok().filter(|_| spec.window() == DEFAULT_WINDOW);
    plain.unwrap_or(spec).to_string()
}

pub struct Settings {
    pub model: Option<Spec>,
    pub window: Window,
    /// Whether to index a tar, if the model can.
    pub index: bool,
    pub parity: Option<u8>,
    pub verify: bool,
    /// A chain of versions, the oldest first.
    pub references: Vec<PathBuf>,
    pub threads: Option<usize>,
    pub dictionary: Option<PathBuf>,
    pub memory_limit: Option<u64>,
    pub max_output: Option<u64>,
    pub encoding: Option<Encoding>,
}

/// The options of a job, and what all its inputs share.
pub struct Setup {
    pub options: Options,
    /// With its printable name.
    pub dictionary: Option<(Dictionary, String)>,
    pub threads: usize,
    /// The bytes that all threads together may take, and the part of them set aside for primed models.
    pub memory: u64,
    pub kept: u64,
}

impl Settings {
    pub fn options(&self) -> Result<Options> {
        Ok(self.for_decoding(false)?.options)
    }

    /// With `several` inputs, the dictionary is primed once for them all.
    pub fn for_decoding(&self, several: bool) -> Result<Setup> {
        let (threads, memory) = (self.threads(), self.decoding_limit());
        let mut options = Options::new()
            .threads(threads)
            .memory_limit(memory)
            .spill(temporary_file)
            .zero_padding(true)
            .verify(self.verify)
            .max_output(self.max_output.unwrap_or(u64::MAX));
        if let Some(spec) = &self.model {
            options = options.model(spec.clone());
        }
        let load = |path: &Path| Ok::<_, Failure>((self.load(path)?, printable(path)));
        let dictionary = self.dictionary.as_deref().map(load).transpose()?;
        if let Some((dictionary, _)) = &dictionary {
            options = options.dictionary(dictionary.clone());
        }
        let links: Result<Vec<_>> =
            self.references.iter().map(|path| read_reference(path)).collect();
        if let Some(reference) = links?.into_iter().reduce(Reference::then) {
            options = options.reference(reference);
        }
        // Where no model is set, a job may have a default of its own.
        let mut spec = self.window.apply(options.spec())?;
        // A dictionary of version 1.0 goes on writing its format unless there is a window.
        if self.index && (spec.window() > 0 || self.dictionary.is_none()) {
            spec = spec.with_index(true).unwrap_or(spec);
        }
        if let Some(percent) = self.parity.filter(|&percent| percent != spec.parity()) {
            let advice =
                |cause| Failure::Usage(format!("{cause}; --parity can add it to the .ctx file"));
            spec = spec.with_parity(percent).map_err(advice)?;
        }
        if spec != options.spec() {
            options = options.model(spec);
        }
        let mut setup = Setup { options, dictionary, threads, memory, kept: 0 };
        setup.set_aside(several);
        Ok(setup)
    }

    /// For running the chosen model, on no more threads than fit in memory. The output does not
    /// depend on their number.
    pub fn for_modelling(&self, several: bool) -> Result<Setup> {
        let mut setup = self.for_decoding(false)?;
        let spec = setup.options.spec();
        let needed = spec.memory_without_window();
        if let Some(limit) = self.memory_limit.filter(|&limit| needed > limit) {
            let (name, needed, limit) =
                (model_name(&spec), rounded_size(needed), rounded_size(limit));
            let message = format!("{name} needs {needed} of memory and the limit is {limit}");
            return Err(Failure::Error(message, Some(Remedy::RaiseMemoryLimit)));
        }
        setup.memory = self.memory_limit.unwrap_or_else(|| match self.threads {
            // A count that the user chose is lowered only for segments too large to buffer.
            Some(count @ 2..) => (count as u64).saturating_mul(Options::DEFAULT_MEMORY_LIMIT),
            _ => memory::total().map_or(Options::DEFAULT_MEMORY_LIMIT, |total| total / 4),
        });
        setup.set_aside(several);
        // Verifying runs a decoder beside each encoder.
        let budget = (setup.memory - setup.kept) / if self.verify { 2 } else { 1 };
        setup.threads = threads_within(budget, &spec, setup.threads, several);
        setup.options = setup.options.threads(setup.threads);
        Ok(setup)
    }

    pub fn reading(&self, options: &Options, by_line: bool, console: Console) -> Reading {
        Reading { encoding: self.encoding, by_line, options: options.clone(), console }
    }

    /// Reads a dictionary file, within the memory limit.
    pub fn load(&self, path: &Path) -> Result<Dictionary> {
        read_dictionary(&mut Input::open(path)?, self.decoding_limit())
    }

    /// The files without which the output cannot be decompressed.
    pub fn needed_files(&self) -> Vec<Metadata> {
        self.dictionary.iter().chain(&self.references).flat_map(|path| path.metadata()).collect()
    }

    fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.filter(|&count| count > 0).unwrap_or_else(cores)
    }

    /// In a small container the library's default would let the decoder be killed.
    fn decoding_limit(&self) -> u64 {
        let available = || memory::total().map_or(u64::MAX, |total| total - total / 8);
        self.memory_limit.unwrap_or_else(|| available().min(Options::DEFAULT_MEMORY_LIMIT))
    }
}

impl Setup {
    fn set_aside(&mut self, several: bool) {
        if several && self.dictionary.is_some() {
            let each = self.options.spec().memory_without_window();
            self.kept = (self.memory / 2 / each).min(MAX_KEPT_MODELS) * each;
            self.keep_primed(self.kept);
        }
    }

    pub fn keep_primed(&self, bytes: u64) {
        self.dictionary.iter().for_each(|(dictionary, _)| dictionary.keep_primed(bytes));
    }

    /// The form into which text is put for the model.
    pub fn form(&self, reading: &Reading) -> Form {
        let of_dictionary = |(dictionary, name): &(_, String)| reading.form_of(dictionary, name);
        self.dictionary.as_ref().map_or(Form::PLAIN, of_dictionary)
    }
}

/// Beside its model, each of several threads holds a segment as content and as code. Each input
/// has a search for repeats. Its history does not count, since that can go to disk.
fn threads_within(budget: u64, spec: &Spec, wanted: usize, several: bool) -> usize {
    let model = spec.memory_without_window();
    let (each, search) = (model + 2 * spec.segment_size(), spec.memory() - model - spec.window());
    let fitting =
        if several { budget / (each + search) } else { budget.saturating_sub(search) / each };
    fitting.clamp(1, wanted as u64) as usize
}

fn read_reference(path: &Path) -> Result<Reference> {
    let mut input = Input::open(path)?;
    let (file, range) = input.seekable()?;
    let reference = Reference::from_file(file, range.end).map_err(|cause| input.refusal(cause))?;
    Ok(reference.named(&printable(path)))
}

pub fn is_dictionary(input: &mut Input) -> Result<bool> {
    const MAGIC_LEN: usize = 4;
    let start = input.peek(MAGIC_LEN)?;
    Ok(start.len() == MAGIC_LEN && is_cut_short(&Dictionary::from_bytes(&start)))
}

pub fn read_dictionary(input: &mut Input, limit: u64) -> Result<Dictionary> {
    /// More than the header and checksum of any dictionary.
    const FIRST_READ: u64 = 128 << 10;
    let parse =
        |saved: &[u8]| Dictionary::from_bytes_with(saved, &Options::new().memory_limit(limit));
    // Only a file that starts like a dictionary is read on, and only as far as one can go.
    let mut saved = input.read_up_to(FIRST_READ)?;
    if is_cut_short(&parse(&saved)) {
        saved.extend(input.read_up_to(limit.min(Dictionary::MAX_SIZE as u64))?);
        if saved.len() as u64 > limit {
            let failure = input.failure("the dictionary is over the memory limit");
            return Err(failure.with(Remedy::RaiseMemoryLimit));
        }
    }
    parse(&saved).map_err(|cause| input.refusal(cause))
}

fn is_cut_short(parsed: &ctxcomp::Result<Dictionary>) -> bool {
    parsed.as_ref().is_err_and(|cause| cause.kind() == ErrorKind::Truncated)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_are_lowered_to_fit_the_budget() {
        let spec = Spec::parse("fast:segment=1G").unwrap();
        let threads =
            [0, 5 << 30, 7 << 30, u64::MAX].map(|bytes| threads_within(bytes, &spec, 64, false));
        assert_eq!(threads, [1, 2, 3, 64]);
    }

    #[test]
    fn the_threads_of_one_input_share_its_search_for_repeats() {
        let spec = Spec::parse("fast:window=8G").unwrap();
        let [one, several] =
            [false, true].map(|several| threads_within(384 << 20, &spec, 64, several));
        assert!(one >= 2 && several == 1, "{one} and {several}");
    }
}
