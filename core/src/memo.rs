//! Values that are slow to make, and are made once for all the threads that share them.

use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::lock::{Inherit, ProcessLock};
use crate::memory::push;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::{Any, TypeId};

/// Holds one value of each type.
#[derive(Default)]
pub(crate) struct Memo(ProcessLock<MemoState>);

#[derive(Default)]
struct MemoState {
    values: Vec<Arc<dyn Any + Send + Sync>>,
    being_made: Vec<TypeId>,
}

impl Inherit for MemoState {
    fn after_fork(&mut self) {
        self.being_made.clear();
    }
}

/// Lets other threads have their turn at making a value, however this one's ends.
struct Making<'a>(&'a Memo, TypeId);

impl Drop for Making<'_> {
    fn drop(&mut self) {
        self.0.0.lock().being_made.retain(|&id| id != self.1);
    }
}

impl Memo {
    /// The value of this type. One thread makes it while the others wait. A failure is not kept.
    pub fn get<T: Any + Send + Sync>(
        &self,
        interrupt: &Interrupt,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let id = TypeId::of::<T>();
        let _making = loop {
            let mut state = self.0.lock();
            if let Some(value) = state.values.iter().find_map(|value| value.clone().downcast().ok())
            {
                return Ok(value);
            } else if !state.being_made.contains(&id) {
                push(&mut state.being_made, id)?;
                break Making(self, id);
            }
            drop(state);
            interrupt.check()?;
            #[cfg(feature = "std")]
            std::thread::sleep(core::time::Duration::from_millis(1));
        };
        let value = Arc::new(make()?);
        push(&mut self.0.lock().values, value.clone())?;
        Ok(value)
    }
}

#[cfg(all(test, feature = "std"))]
mod tests {
    use super::*;
    use crate::error::Error;
    use core::sync::atomic::{AtomicU32, Ordering};

    #[test]
    fn a_value_is_made_once_unless_that_fails() {
        let (memo, count) = (Memo::default(), AtomicU32::new(0));
        assert!(memo.get::<u32>(&Interrupt::default(), || Err(Error::INTERRUPTED)).is_err());
        let get = || memo.get(&Interrupt::default(), || Ok(count.fetch_add(1, Ordering::Relaxed)));
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert_eq!(*get().unwrap(), 0));
            }
        });
        assert_eq!(*memo.get(&Interrupt::default(), || Ok(7u8)).unwrap(), 7);
    }
}
