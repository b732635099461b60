//! A spin lock that the child of a `fork` can always take.
//!
//! Only the forking thread lives on in a child, so an ordinary lock that another thread held would
//! stay held for ever. This one records the process of its holder. A different process takes it
//! over and starts from the default value, because the old one may be half changed.
#![allow(unsafe_code)]

use core::cell::UnsafeCell;
use core::mem;
use core::ops::{Deref, DerefMut};
use core::sync::atomic::{AtomicU32, Ordering};

/// No process has this id.
const FREE: u32 = 0;

/// The id of this process, or a constant where there is no `fork`.
fn process_id() -> u32 {
    #[cfg(all(feature = "std", unix))]
    return std::process::id();
    #[cfg(not(all(feature = "std", unix)))]
    1
}

/// State that threads share.
pub(crate) trait Inherit: Default {
    /// Forgets what the threads of another process were doing. It is called on first use too.
    fn after_fork(&mut self);
}

#[derive(Default)]
pub(crate) struct ProcessLock<T: Inherit> {
    holder: AtomicU32,
    /// The process that held the lock last. Only the holder uses it.
    user: AtomicU32,
    value: UnsafeCell<T>,
}

// SAFETY: the value is reached only through a guard, and a process has one guard at a time.
unsafe impl<T: Inherit + Send> Sync for ProcessLock<T> {}

impl<T: Inherit> ProcessLock<T> {
    pub fn lock(&self) -> Guard<'_, T> {
        self.lock_as(process_id())
    }

    fn lock_as(&self, process: u32) -> Guard<'_, T> {
        loop {
            let holder = self.holder.load(Ordering::Relaxed);
            if holder != process && self.replace_holder(holder, process) {
                let mut guard = Guard(self);
                if holder != FREE {
                    mem::forget(mem::take(&mut *guard));
                }
                if self.user.swap(process, Ordering::Relaxed) != process {
                    guard.after_fork();
                }
                return guard;
            }
            #[cfg(feature = "std")]
            std::thread::yield_now();
            #[cfg(not(feature = "std"))]
            core::hint::spin_loop();
        }
    }

    fn replace_holder(&self, old: u32, new: u32) -> bool {
        self.holder.compare_exchange(old, new, Ordering::Acquire, Ordering::Relaxed).is_ok()
    }
}

impl<T: Inherit> Drop for ProcessLock<T> {
    fn drop(&mut self) {
        if *self.holder.get_mut() != FREE {
            mem::forget(mem::take(self.value.get_mut()));
        }
    }
}

pub(crate) struct Guard<'a, T: Inherit>(&'a ProcessLock<T>);

impl<T: Inherit> Deref for Guard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: this is the only guard.
        unsafe { &*self.0.value.get() }
    }
}

impl<T: Inherit> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard, and its borrow is unique.
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T: Inherit> Drop for Guard<'_, T> {
    fn drop(&mut self) {
        self.0.holder.store(FREE, Ordering::Release);
    }
}

#[cfg(test)]
mod tests {
    use super::{Inherit, ProcessLock};

    #[derive(Debug, Default, PartialEq)]
    struct State {
        kept: u8,
        busy: bool,
    }

    impl Inherit for State {
        fn after_fork(&mut self) {
            self.busy = false;
        }
    }

    #[test]
    fn a_child_keeps_the_value_unless_the_lock_was_held_at_the_fork() {
        let (parent, child, grandchild) = (10, 11, 12);
        let lock = ProcessLock::default();
        *lock.lock_as(parent) = State { kept: 7, busy: true };
        assert!(lock.lock_as(parent).busy);
        assert_eq!(*lock.lock_as(child), State { kept: 7, busy: false });
        core::mem::forget(lock.lock_as(child));
        assert_eq!(*lock.lock_as(grandchild), State::default());
    }
}
