//! A caller's way to stop long work.

use alloc::sync::Arc;
use core::fmt;

/// A function that says whether to stop, or none.
#[derive(Clone, Default)]
pub struct Interrupt(Option<Arc<dyn Fn() -> bool + Send + Sync>>);

impl Interrupt {
    pub fn new(requested: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(requested)))
    }

    pub fn requested(&self) -> bool {
        self.0.as_ref().is_some_and(|requested| requested())
    }

    /// Fails if the work is to stop.
    pub fn check(&self) -> crate::Result<()> {
        if self.requested() { Err(crate::Error::INTERRUPTED) } else { Ok(()) }
    }
}

impl fmt::Debug for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Interrupt(..)" } else { "None" })
    }
}
