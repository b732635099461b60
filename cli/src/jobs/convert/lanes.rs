//! Works on several inputs at once. A lane is one thread and its share of the memory. A small
//! input takes one lane, and a large one takes a lane for each of its segments.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;

/// Starts the items `0..count` in order, each once the lanes that `demand` names for it are free,
/// and lets `gather` go through their results in the same order. `work` gets the item and its demand.
pub fn run<D: Copy + Into<usize>, T: Send, R>(
    count: usize,
    lanes: usize,
    demand: impl Fn(usize) -> D + Sync,
    work: impl Fn(usize, D) -> T + Sync,
    gather: impl FnOnce(&mut dyn Iterator<Item = T>) -> R,
) -> R {
    let (queue, pool) =
        (Mutex::new(0..count), Pool { free: Mutex::new(lanes), freed: Condvar::new() });
    let next = || {
        // The queue stays locked while an item waits, so that small ones cannot overtake it.
        let mut queue = lock(&queue);
        let item = queue.next()?;
        let wanted = demand(item);
        let _lease = pool.lease(wanted.into().min(lanes));
        drop(queue);
        Some((item, work(item, wanted)))
    };
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let helpers = if lanes > 1 && count > 1 { lanes.min(count) } else { 0 };
        for _ in 0..helpers {
            let (sender, next) = (sender.clone(), &next);
            let helper = move || while next().is_some_and(|done| sender.send(done).is_ok()) {};
            // If no thread starts, the calling one does the work below.
            let _ = thread::Builder::new().spawn_scoped(scope, helper);
        }
        drop(sender);
        let mut early = BTreeMap::new();
        gather(&mut (0..count).map_while(|item| {
            while !early.contains_key(&item) {
                let (done, result) = receiver.recv().ok().or_else(next)?;
                early.insert(done, result);
            }
            early.remove(&item)
        }))
    })
}

struct Pool {
    free: Mutex<usize>,
    freed: Condvar,
}

struct Lease<'a>(&'a Pool, usize);

impl Pool {
    fn lease(&self, lanes: usize) -> Lease<'_> {
        let free = self.freed.wait_while(lock(&self.free), |free| *free < lanes);
        *free.unwrap_or_else(PoisonError::into_inner) -= lanes;
        Lease(self, lanes)
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        *lock(&self.0.free) += self.1;
        self.0.freed.notify_all();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    #[test]
    fn items_overlap_within_the_lanes_and_come_back_in_order() {
        let (demands, busy, together) =
            ([1, 1, 1, 3, 2, 1, 2, 3], AtomicUsize::new(0), Barrier::new(3));
        let work = |item, lanes| {
            assert!(busy.fetch_add(lanes, SeqCst) + lanes <= 3);
            if item < 3 {
                together.wait();
            }
            thread::yield_now();
            busy.fetch_sub(lanes, SeqCst);
            item
        };
        let order =
            run(demands.len(), 3, |item| demands[item], work, |items| Vec::from_iter(items));
        assert_eq!(order, [0, 1, 2, 3, 4, 5, 6, 7]);
    }
}
