//! A thread for each segment in flight.

use super::segment::{Block, SegmentCoder};
use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::model::Spec;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use core::sync::atomic::{AtomicBool, Ordering};
use core::time::Duration;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};

/// How long the calling thread waits between two questions to its interrupt function.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// Bounds the bookkeeping when a segment is cut into very small blocks.
const MAX_BLOCKS_IN_FLIGHT: usize = 1 << 14;
/// More threads than this are never started, whatever was asked for.
const MAX_THREADS: usize = 256;

/// An upper bound on what one worker holds beyond [`Spec::memory`]: its segment as content and as
/// code, and the records of its blocks.
pub(super) fn worker_memory(spec: &Spec) -> u64 {
    let records = (MAX_BLOCKS_IN_FLIGHT * size_of::<Block>() * 2) as u64;
    2 * spec.segment_size() + records
}

pub(super) struct Workers {
    threads: usize,
    /// Oldest segment first. Only the newest can still be open for blocks.
    running: VecDeque<Worker>,
    in_flight: usize,
}

impl Workers {
    pub fn new(threads: usize) -> Self {
        Self { threads: threads.min(MAX_THREADS), running: VecDeque::new(), in_flight: 0 }
    }

    pub fn are_idle(&self) -> bool {
        self.in_flight == 0
    }

    pub fn have_room(&self) -> bool {
        let open = self.running.back().is_some_and(|worker| worker.jobs.is_some());
        (open || self.running.len() < self.threads) && self.in_flight < MAX_BLOCKS_IN_FLIGHT
    }

    /// Gives the block back if its segment is for the calling thread: there is only one thread, or
    /// this one block is all the work left, or the system refused a new thread.
    pub fn offer(&mut self, block: Block, template: &SegmentCoder) -> Option<Block> {
        if block.horizon.is_some() && self.threads > 1 && !(block.header.last && self.are_idle()) {
            self.running.extend(Worker::spawn(template.sibling()));
        }
        let Some(worker) = self.running.back_mut() else { return Some(block) };
        let Some(jobs) = &worker.jobs else { return Some(block) };
        let ends_segment = block.ends_segment;
        // A worker that has stopped has sent its error, which `take` reaches before this block.
        let _ = jobs.send(block);
        if ends_segment {
            worker.jobs = None;
        }
        self.in_flight += 1;
        None
    }

    pub fn take(&mut self, wait: bool, interrupt: &Interrupt) -> Result<Option<Block>> {
        let Some(worker) = self.running.front_mut() else { return Ok(None) };
        let Some(block) = worker.receive(wait, interrupt)? else { return Ok(None) };
        self.in_flight -= 1;
        if block.ends_segment {
            self.running.pop_front();
        }
        Ok(Some(block))
    }
}

struct Worker {
    /// `None` once the segment's last block has been sent.
    jobs: Option<Sender<Block>>,
    /// The lock is never taken: it makes encoders and decoders `Sync`.
    results: Mutex<Receiver<Result<Block>>>,
    cancelled: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    fn spawn(mut coder: SegmentCoder) -> Option<Self> {
        let (jobs, queue) = channel::<Block>();
        let (done, results) = channel();
        let cancelled = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&cancelled);
        let work = move || {
            let interrupt = Interrupt::new(move || flag.load(Ordering::Relaxed));
            for mut block in queue.iter().take_while(|_| !interrupt.requested()) {
                let result = coder.process(&mut block, &interrupt).map(|()| block);
                let failed = result.is_err();
                if done.send(result).is_err() || failed {
                    break;
                }
            }
        };
        let thread = thread::Builder::new().name("ctxcomp".into()).spawn(work).ok()?;
        Some(Self {
            jobs: Some(jobs),
            results: Mutex::new(results),
            cancelled,
            thread: Some(thread),
        })
    }

    fn receive(&mut self, wait: bool, interrupt: &Interrupt) -> Result<Option<Block>> {
        let results = self.results.get_mut().unwrap_or_else(|poisoned| poisoned.into_inner());
        loop {
            match results.recv_timeout(if wait { POLL_INTERVAL } else { Duration::ZERO }) {
                Ok(result) => return result.map(Some),
                Err(RecvTimeoutError::Timeout) if !wait => return Ok(None),
                Err(RecvTimeoutError::Timeout) if interrupt.requested() => {
                    return Err(Error::INTERRUPTED);
                }
                Err(RecvTimeoutError::Timeout) => {}
                // Only a panic ends a worker that still owes a result. Pass it on as one thread would.
                Err(RecvTimeoutError::Disconnected) => {
                    match self.thread.take().map(JoinHandle::join) {
                        Some(Err(panic)) => std::panic::resume_unwind(panic),
                        _ => return Err(Error::INTERRUPTED),
                    }
                }
            }
        }
    }
}

/// Stops the thread and waits for it, so that its model is freed when this returns.
impl Drop for Worker {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
        self.jobs = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
