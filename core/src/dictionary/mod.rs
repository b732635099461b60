//! Sample content that primes a model.

use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::model::{BoxedModel, Spec};
use alloc::sync::Arc;

/// Sample content, and the model that it primes.
#[derive(Clone, Debug)]
pub struct Dictionary {
    spec: Spec,
    content: Arc<[u8]>,
}

impl Dictionary {
    /// The number by which a frame names this dictionary.
    pub fn id(&self) -> u32 {
        crc32fast::hash(&self.content)
    }

    /// The model that it was trained for.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// An upper bound on what a stream with this dictionary allocates beyond [`Spec::memory`].
    pub(crate) fn stream_memory(&self, _spec: &Spec) -> u64 {
        self.content.len() as u64
    }

    /// A model that has learned the content, and will see at most `horizon` more bytes.
    pub(crate) fn primed(
        &self,
        spec: &Spec,
        horizon: u64,
        interrupt: &Interrupt,
    ) -> Result<BoxedModel> {
        let mut model = spec.build(horizon + self.content.len() as u64)?;
        model.learn(&mut self.content.to_vec(), interrupt)?;
        Ok(model)
    }
}
