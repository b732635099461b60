//! The settings of an encoder or decoder.

use crate::dictionary::Dictionary;
use crate::interrupt::Interrupt;
use crate::model::Spec;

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
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The dictionary that primes each segment's model. A decoder ignores it for a frame that has none.
    pub fn dictionary(self, dictionary: Dictionary) -> Self {
        Self { dictionary: Some(dictionary), ..self }
    }

    /// The most that a decoder may allocate over all its threads. It uses fewer threads to stay inside.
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

    pub(crate) fn thread_count(&self) -> usize {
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
