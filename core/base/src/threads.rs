//! Threads for the work inside a segment, shared by all the segments of a stream.

use crate::error::Result;
use crate::interrupt::Interrupt;
use core::sync::atomic::{AtomicIsize, Ordering::Relaxed};

/// Counts the threads that a stream may still put to work. It is below zero while a segment has
/// started on one that another had borrowed.
#[derive(Debug)]
pub struct Threads {
    idle: AtomicIsize,
}

/// A thread that is at work, until this is dropped.
pub struct Busy<'a>(&'a Threads);

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        self.0.idle.fetch_add(1, Relaxed);
    }
}

impl Threads {
    pub const fn new(idle: usize) -> Self {
        Self { idle: AtomicIsize::new(idle as isize) }
    }

    /// All work stays on the calling thread.
    pub fn none() -> &'static Self {
        static NONE: Threads = Threads::new(0);
        &NONE
    }

    /// Whether [`for_each`](Self::for_each) would now find help. No output may depend on it.
    pub fn has_idle(&self) -> bool {
        self.idle.load(Relaxed) > 0
    }

    /// Counts the calling thread as one of these.
    pub fn enter(&self) -> Busy<'_> {
        self.idle.fetch_sub(1, Relaxed);
        Busy(self)
    }

    /// Does `work` on every item, on the calling thread and on any idle ones. Items are taken in
    /// order, and what is made of them must not depend on which thread takes which. `work` asks the
    /// interrupt that it is given, since a caller's own may be asked only on the calling thread.
    pub fn for_each<T: Send>(
        &self,
        items: &mut [T],
        interrupt: &Interrupt,
        work: impl Fn(&mut T, &Interrupt) -> Result<()> + Sync,
    ) -> Result<()> {
        self.for_each_with(items, &mut (), interrupt, |item, (), interrupt| work(item, interrupt))
    }

    /// The same, for work that has buffers to use again. The calling thread has `own`, and each other
    /// starts with a default.
    pub fn for_each_with<T: Send, B: Default>(
        &self,
        items: &mut [T],
        own: &mut B,
        interrupt: &Interrupt,
        work: impl Fn(&mut T, &mut B, &Interrupt) -> Result<()> + Sync,
    ) -> Result<()> {
        #[cfg(all(feature = "std", not(target_family = "wasm")))]
        if items.len() > 1 && self.has_idle() {
            let count = items.len();
            let queue = std::sync::Mutex::new(items.iter_mut());
            return self.share(count, own, interrupt, &|buffers, interrupt| {
                let item = queue.lock().ok().and_then(|mut queue| queue.next());
                item.map(|item| work(item, buffers, interrupt))
            });
        }
        items.iter_mut().try_for_each(|item| work(item, own, interrupt))
    }

    /// Calls `next` on up to `count` threads, until it has nothing left or has failed.
    #[cfg(all(feature = "std", not(target_family = "wasm")))]
    fn share<B: Default>(
        &self,
        count: usize,
        own: &mut B,
        interrupt: &Interrupt,
        next: &(dyn Fn(&mut B, &Interrupt) -> Option<Result<()>> + Sync),
    ) -> Result<()> {
        use alloc::sync::Arc;
        use core::sync::atomic::AtomicBool;
        let stopped = Arc::new(AtomicBool::new(false));
        let failure = std::sync::OnceLock::new();
        let run = |buffers: &mut B, interrupt: &Interrupt| {
            while let Some(result) =
                (!stopped.load(Relaxed)).then(|| next(buffers, interrupt)).flatten()
            {
                if let Err(cause) = result {
                    let _ = failure.set(cause);
                    stopped.store(true, Relaxed);
                }
            }
        };
        let watched = stopped.clone();
        let follower = Interrupt::new(move || watched.load(Relaxed));
        std::thread::scope(|scope| {
            let take = |idle: isize| (idle > 0).then_some(idle - 1);
            for _ in
                (1..count).take_while(|_| self.idle.fetch_update(Relaxed, Relaxed, take).is_ok())
            {
                let (busy, run, follower) = (Busy(self), &run, &follower);
                // Where the system refuses a thread, the others do its share.
                let _ = std::thread::Builder::new().name("ctxcomp".into()).spawn_scoped(
                    scope,
                    move || {
                        run(&mut B::default(), follower);
                        drop(busy);
                    },
                );
            }
            run(own, interrupt);
        });
        failure.into_inner().map_or(Ok(()), Err)
    }
}
