//! Sample content that primes a model, as Cleary and Witten suggest for short texts.
//!
//! A dictionary holds content and no tables: a model is primed by learning that content. So one
//! file format serves every model, and nothing in a file can put a model into a state that
//! ordinary input could not.

pub(crate) mod file;
mod originals;
pub(crate) mod pool;
#[cfg(test)]
pub(crate) mod tests;

use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::append;
use crate::model::{BoxedModel, Spec};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use originals::Originals;
use pool::Pool;

/// Sample content, and the model that it primes. Clones are cheap and share their primed models,
/// and any number of threads may use one at once.
///
/// ```
/// use ctxcomp::{Dictionary, Options};
///
/// let samples: Vec<_> = (0..200).map(|id| format!(r#"{{"id":{id},"state":"open"}}"#)).collect();
/// let trained = Dictionary::train(&samples, Dictionary::DEFAULT_MAX_SIZE, &Options::new())?;
/// let dictionary = Dictionary::from_bytes(&trained.to_bytes()?)?;
///
/// let record = br#"{"id":731,"state":"open"}"#;
/// let message = dictionary.compress_message(record)?;
/// assert!(message.len() < record.len() / 2);
/// assert_eq!(dictionary.decompress_message(&message, 1000)?, record);
/// # Ok::<(), ctxcomp::Error>(())
/// ```
#[derive(Clone)]
pub struct Dictionary(Arc<Shared>);

struct Shared {
    spec: Spec,
    content: Vec<u8>,
    id: u32,
    pool: Pool,
    originals: Originals,
}

impl Dictionary {
    /// The usual limit on content: 256 KiB. More compresses better, and takes longer to learn.
    pub const DEFAULT_MAX_SIZE: usize = 256 << 10;
    /// The most content that a dictionary can hold: 1 GiB.
    pub const MAX_SIZE: usize = 1 << 30;

    pub(crate) fn new(spec: Spec, content: Vec<u8>, memory_limit: u64) -> Self {
        let models =
            memory_limit.saturating_sub(content.len() as u64) / spec.memory_without_window();
        let id = file::checksum(&spec, &content);
        let (pool, originals) = (Pool::new(models.max(1)), Originals::default());
        Self(Arc::new(Shared { spec, content, id, pool, originals }))
    }

    /// The dictionary as a file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        file::write(self.spec(), self.content())
    }

    /// The number by which a frame names this dictionary: the checksum of its model and content.
    pub fn id(&self) -> u32 {
        self.0.id
    }

    /// The model that it was trained for. Messages always use it; a frame may use another.
    pub fn spec(&self) -> &Spec {
        &self.0.spec
    }

    /// What a model learns before it codes anything.
    pub fn content(&self) -> &[u8] {
        &self.0.content
    }

    /// Lets this dictionary and its clones keep up to `bytes` of primed models for streams, each
    /// counted as its [`Spec::model_memory`]. A stream then starts from a copy, where it would learn
    /// the content anew. The output stays the same. The default is 0, and the memory comes on top
    /// of any limit in [`Options`](crate::Options).
    pub fn keep_primed(&self, bytes: u64) {
        self.0.originals.set_budget(bytes);
    }

    /// An upper bound on what a stream with this dictionary allocates beyond [`Spec::memory`].
    pub(crate) fn stream_memory(&self, spec: &Spec) -> u64 {
        self.content().len().min(spec.block_size()) as u64
    }

    /// A model that has learned the content, and will see at most `horizon` more bytes.
    pub(crate) fn primed(
        &self,
        spec: &Spec,
        horizon: u64,
        interrupt: &Interrupt,
    ) -> Result<BoxedModel> {
        let horizon = horizon + self.content().len() as u64;
        self.0
            .originals
            .primed(spec, horizon, interrupt, |model| self.teach(model, spec, interrupt))
    }

    /// Like [`primed`](Self::primed), for messages of at most `span` bytes.
    fn primed_for_messages(&self, span: u64, interrupt: &Interrupt) -> Result<BoxedModel> {
        let mut model = self.spec().build(span + self.content().len() as u64)?;
        model.expect_messages();
        self.teach(model, self.spec(), interrupt)
    }

    #[cfg(test)]
    pub(crate) fn pool(&self) -> &Pool {
        &self.0.pool
    }

    fn teach(
        &self,
        mut model: BoxedModel,
        spec: &Spec,
        interrupt: &Interrupt,
    ) -> Result<BoxedModel> {
        let mut block = Vec::new();
        for piece in self.content().chunks(spec.block_size()) {
            interrupt.check()?;
            block.clear();
            append(&mut block, piece, piece.len())?;
            model.prime(&mut block, interrupt)?;
        }
        Ok(model)
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dictionary({:08x}, {}, {} bytes)", self.id(), self.spec(), self.content().len())
    }
}
