//! Lets a job that writes a log end its frame before a signal ends the process.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};

static IS_AWAITED: AtomicBool = AtomicBool::new(false);
/// The number of the signal, or 0.
static REQUEST: AtomicI32 = AtomicI32::new(0);

/// From now on the job watches [`request`].
pub fn await_request() {
    IS_AWAITED.store(true, SeqCst);
}

/// Lets no such signal cut `work` short. The job must run on one thread, and then watch [`request`].
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_AWAITED.swap(true, SeqCst);
    let result = work();
    IS_AWAITED.store(before, SeqCst);
    result
}

/// Leaves `signal` to the job, and returns whether it will see to it. It takes only one, so a second
/// signal ends a job that is stuck. A signal handler may call this.
pub fn hand_over(signal: i32) -> bool {
    IS_AWAITED.load(SeqCst) && REQUEST.compare_exchange(0, signal, SeqCst, SeqCst).is_ok()
}

/// The signal that has asked the job to stop.
pub fn request() -> Option<i32> {
    Some(REQUEST.load(SeqCst)).filter(|&signal| signal != 0)
}
