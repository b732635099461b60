//! The settings of an encoder or decoder.

use crate::dictionary::Dictionary;
use crate::error::{Result, error};
use crate::interrupt::Interrupt;
use crate::model::Spec;
use crate::progress::Progress;
use crate::reference::Reference;
use crate::storage::{Overflow, ReadAt};
use alloc::sync::Arc;

/// Settings for compressing and decompressing. Each side ignores those that belong to the other.
///
/// ```
/// let options = ctxcomp::Options::new().model("fast".parse()?).threads(2);
/// # Ok::<(), ctxcomp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) model: Option<Spec>,
    pub(crate) threads: usize,
    pub(crate) dictionary: Option<Dictionary>,
    pub(crate) reference: Option<Reference>,
    pub(crate) overflow: Overflow,
    pub(crate) zero_padding: bool,
    pub(crate) verify: bool,
    pub(crate) progress: Progress,
    pub(crate) memory_limit: u64,
    pub(crate) max_output: u64,
    pub(crate) interrupt: Interrupt,
}

impl Options {
    /// The decoder's memory limit unless another is set: 2 GiB.
    pub const DEFAULT_MEMORY_LIMIT: u64 = 2 << 30;

    /// One thread, the default model, no dictionary and no limit on output.
    pub fn new() -> Self {
        Self {
            model: None,
            threads: 1,
            dictionary: None,
            reference: None,
            overflow: Overflow::default(),
            zero_padding: false,
            verify: false,
            progress: Progress::default(),
            memory_limit: Self::DEFAULT_MEMORY_LIMIT,
            max_output: u64::MAX,
            interrupt: Interrupt::default(),
        }
    }

    /// The model to compress with. The default is the dictionary's, or else `balanced`.
    pub fn model(self, spec: Spec) -> Self {
        Self { model: Some(spec), ..self }
    }

    /// The most segments to work on at once; 0 means one for each core. The bytes never depend on it.
    /// WebAssembly always has one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The dictionary that primes each segment's model. A decoder ignores it for a frame that has none.
    pub fn dictionary(self, dictionary: Dictionary) -> Self {
        Self { dictionary: Some(dictionary), ..self }
    }

    /// The earlier version that an encoder makes a patch against, and that a decoder needs for it.
    /// A decoder ignores it for a frame that is no patch.
    pub fn reference(self, reference: Reference) -> Self {
        Self { reference: Some(reference), ..self }
    }

    /// The caller's own copy of the content, from which a window's history is read back, so that it
    /// takes next to no memory. Offset 0 is the stream's first byte. An encoder reads only what has
    /// been pushed, and a decoder only what earlier pulls gave, so it must not skip. If other bytes
    /// come back, the error is [`ErrorKind::Io`](crate::ErrorKind::Io).
    pub fn read_back(mut self, content: impl ReadAt + 'static) -> Self {
        self.overflow.read_back = Some(Arc::new(content));
        self
    }

    /// Allows history, and an index of it, that would pass the memory limit to go to a temporary file, which `create`
    /// opens for reading and writing when it is first needed. The file grows to the window's size
    /// at most. Without this or [`read_back`](Self::read_back), passing the limit is an error.
    #[cfg(feature = "std")]
    pub fn spill(
        mut self,
        create: impl Fn() -> std::io::Result<std::fs::File> + Send + Sync + 'static,
    ) -> Self {
        self.overflow.spill_to(create);
        self
    }

    /// Whether a decoder of several frames passes over zeros after a frame, such as tar adds on a
    /// tape or a FIFO. By default they are trailing junk.
    pub fn zero_padding(self, accept: bool) -> Self {
        Self { zero_padding: accept, ..self }
    }

    /// Whether an encoder decodes what it has coded, and compares that with its input. It takes a
    /// decoder's time and memory besides its own. A difference is an error, which comes before the
    /// frame's last block does.
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// A function that is given the length of each further stretch of content that has been coded,
    /// every few kilobytes and from whichever thread does the work.
    pub fn progress(self, advanced: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(advanced), ..self }
    }

    /// The most that a decoder may allocate over all its threads. It uses fewer threads to stay
    /// inside. An encoder holds only the history of its window and its index against it.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// The most content that a decoder may produce. A block that would pass it is not decoded.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// A function that the calling thread asks every few kilobytes during long work. Once it returns
    /// true, the work fails with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted).
    pub fn interrupt(self, requested: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { interrupt: Interrupt::new(requested), ..self }
    }

    /// The model that these options compress with.
    pub fn spec(&self) -> Spec {
        let of_dictionary = self.dictionary.as_ref().map(Dictionary::spec);
        self.model.as_ref().or(of_dictionary).cloned().unwrap_or_default()
    }

    /// Fails if content of this length is past the output limit.
    pub(crate) fn check_output(&self, len: u64) -> Result<()> {
        let limit = self.max_output;
        if len > limit {
            return Err(error!(
                OutputLimit,
                "the content is longer than the output limit of {limit} bytes"
            ));
        }
        Ok(())
    }

    pub(crate) fn thread_count(&self) -> usize {
        if cfg!(target_family = "wasm") {
            return 1;
        }
        #[cfg(feature = "std")]
        if self.threads == 0 {
            return std::thread::available_parallelism().map_or(1, usize::from);
        }
        self.threads.max(1)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
