//! Telling a caller how much content has been coded.

use crate::coder::Poll;
use crate::error::Result;
use crate::interrupt::Interrupt;
use alloc::sync::Arc;
use core::fmt;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A function that is told of each further stretch of content, or none.
#[derive(Clone, Default)]
pub(crate) struct Progress(Option<Arc<dyn Fn(u64) + Send + Sync>>);

impl Progress {
    pub fn new(advanced: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(advanced)))
    }

    /// Runs the work on `content` bytes, in which a model sees `modelled` bytes. Each question to
    /// the interrupt stands for a share of them.
    pub fn during(
        &self,
        content: usize,
        modelled: usize,
        interrupt: &Interrupt,
        work: impl FnOnce(&Interrupt) -> Result<()>,
    ) -> Result<()> {
        let Some(advanced) = &self.0 else { return work(interrupt) };
        let (left, share) =
            (Arc::new(AtomicUsize::new(content)), content / (modelled / Poll::INTERVAL + 1));
        let (counted, reported, asked) = (left.clone(), advanced.clone(), interrupt.clone());
        work(&Interrupt::new(move || {
            if counted.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(share)).is_ok() {
                reported(share as u64);
            }
            asked.requested()
        }))?;
        advanced(left.load(Relaxed) as u64);
        Ok(())
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Progress(..)" } else { "None" })
    }
}
