//! A thread for each segment in flight.
//!
//! Twice as many segments are in flight as may be worked on, so that a core whose segment was quick
//! does not wait for a slow one before it. The others wait for a turn, or for their result to be taken.

use super::block::Block;
use super::queue::{Popped, Queue};
use super::segment::SegmentCoder;
use crate::error::{Error, ErrorKind, Result};
use crate::frame::Place;
use crate::interrupt::Interrupt;
use crate::model::Spec;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use core::sync::atomic::{AtomicBool, Ordering};
use core::time::Duration;
use std::thread::{self, JoinHandle};

/// How long the calling thread waits between two questions to its interrupt function.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
const IDLE_INTERVAL: Duration = Duration::from_secs(3600);
/// Bounds the bookkeeping when a segment is cut into very small blocks.
const MAX_BLOCKS_IN_FLIGHT: usize = 1 << 14;
/// More threads than this never work at once, whatever was asked for.
const MAX_THREADS: usize = 256;
const SEGMENTS_PER_THREAD: usize = 2;

/// An upper bound on what each thread takes beyond [`Spec::memory`]: its segments as content and as
/// code, and the records of their blocks.
pub(super) fn worker_memory(spec: &Spec) -> u64 {
    let records = (MAX_BLOCKS_IN_FLIGHT * size_of::<Block>() * 4) as u64;
    held_per_thread(spec) + SEGMENTS_PER_THREAD as u64 * records
}

fn held_per_thread(spec: &Spec) -> u64 {
    SEGMENTS_PER_THREAD as u64 * 2 * spec.segment_size()
}

pub(super) struct Workers {
    threads: usize,
    /// Oldest segment first. Only the newest can still be open for blocks.
    running: VecDeque<Worker>,
    in_flight: usize,
    /// The bytes that the blocks in flight hold, and the most that they may.
    held: u64,
    held_limit: u64,
    /// The process that the running threads are in.
    process: u32,
    /// One for each thread that may start working. Made with the first worker.
    turns: Option<Arc<Queue<()>>>,
}

impl Workers {
    pub fn new(threads: usize, spec: &Spec) -> Self {
        let threads = threads.min(MAX_THREADS);
        Self {
            threads,
            held: 0,
            held_limit: threads as u64 * held_per_thread(spec),
            process: 0,
            running: VecDeque::new(),
            in_flight: 0,
            turns: None,
        }
    }

    pub fn are_idle(&self) -> bool {
        self.in_flight == 0
    }

    pub fn have_room(&self) -> bool {
        let open = self.running.back().is_some_and(|worker| worker.open);
        (open || self.running.len() < SEGMENTS_PER_THREAD * self.threads)
            && self.in_flight < MAX_BLOCKS_IN_FLIGHT
            && self.held < self.held_limit
    }

    /// Whether this is the child of a `fork`, which has the workers' state but not their threads.
    fn are_inherited(&self) -> bool {
        !self.running.is_empty() && self.process != std::process::id()
    }

    fn check_process(&self) -> Result<()> {
        const INHERITED: &str =
            "this stream was using threads when the process forked, and cannot go on in the child";
        if self.are_inherited() { Err(Error::new(ErrorKind::Misuse, INHERITED)) } else { Ok(()) }
    }

    /// Gives the block back if its segment is for the calling thread: there is only one thread, or
    /// this one block is all the work left, or the system refused a new thread.
    pub fn offer(&mut self, block: Block, template: &SegmentCoder) -> Result<Option<Block>> {
        if cfg!(target_family = "wasm") {
            // This keeps the code for threads out of the module.
            return Ok(Some(block));
        }
        self.check_process()?;
        let Place { header, starts_segment, ends_segment, .. } = block.place;
        if starts_segment {
            self.end_segment();
        }
        if starts_segment && self.threads > 1 && !(header.last && self.are_idle()) {
            self.process = std::process::id();
            let turns = self.turns();
            self.running.extend(Worker::spawn(template.sibling(), turns));
        }
        let Some(worker) = self.running.back_mut().filter(|worker| worker.open) else {
            return Ok(Some(block));
        };
        let Shared { jobs, results, .. } = &*worker.shared;
        // A block counts only once nothing can fail, or `take` would wait for one that was never sent.
        jobs.reserve(self.in_flight + 1)?;
        results.reserve(self.in_flight + 1)?;
        worker.held.try_reserve(1)?;
        let held = block.held_bytes();
        worker.held.push_back(held);
        (self.in_flight, self.held) = (self.in_flight + 1, self.held + held);
        // A worker that has stopped has sent its error, which `take` reaches before this block.
        jobs.push(block);
        if ends_segment {
            self.end_segment();
        }
        Ok(None)
    }

    /// Tells the newest worker that it has all its blocks.
    pub fn end_segment(&mut self) {
        if self.are_inherited() {
            return;
        }
        if let Some(worker) = self.running.back_mut().filter(|worker| worker.open) {
            worker.open = false;
            worker.shared.jobs.close();
            self.running.retain(|worker| !worker.held.is_empty());
        }
    }

    fn turns(&mut self) -> Arc<Queue<()>> {
        let turns = self.turns.get_or_insert_with(|| {
            let turns = Queue::new();
            (0..self.threads).for_each(|_| turns.push(()));
            Arc::new(turns)
        });
        turns.clone()
    }

    pub fn take(&mut self, wait: bool, interrupt: &Interrupt) -> Result<Option<Block>> {
        self.check_process()?;
        let Some(worker) = self.running.front_mut() else { return Ok(None) };
        let Some(block) = worker.receive(wait, interrupt)? else { return Ok(None) };
        self.in_flight -= 1;
        self.held -= worker.held.pop_front().unwrap_or(0);
        if !worker.open && worker.held.is_empty() {
            self.running.pop_front();
        }
        Ok(Some(block))
    }
}

/// Stops all workers before any is waited for, since one may be waiting for another's turn.
impl Drop for Workers {
    fn drop(&mut self) {
        if self.are_inherited() {
            // Their locks may be held for good, and there is no thread to wait for.
            core::mem::forget(core::mem::take(&mut self.running));
        }
        self.running.iter().for_each(Worker::cancel);
    }
}

struct Worker {
    shared: Arc<Shared>,
    /// False once the segment's last block has been sent.
    open: bool,
    /// The bytes that each of its blocks in flight holds.
    held: VecDeque<u64>,
    thread: Option<JoinHandle<()>>,
}

struct Shared {
    jobs: Queue<Block>,
    results: Queue<Result<Block>>,
    cancelled: AtomicBool,
}

/// Closes the results however the thread ends.
struct Farewell(Arc<Shared>);

impl Drop for Farewell {
    fn drop(&mut self) {
        self.0.results.close();
    }
}

/// The right to work, passed on when it is dropped.
struct Turn(Arc<Queue<()>>);

impl Turn {
    fn wait(turns: Arc<Queue<()>>) -> Self {
        while !matches!(turns.pop(IDLE_INTERVAL), Popped::Item(())) {}
        Self(turns)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.0.push(());
    }
}

impl Worker {
    fn spawn(coder: SegmentCoder, turns: Arc<Queue<()>>) -> Option<Self> {
        let (jobs, results) = (Queue::new(), Queue::new());
        let shared = Arc::new(Shared { jobs, results, cancelled: AtomicBool::new(false) });
        let (farewell, watched) = (Farewell(shared.clone()), shared.clone());
        let interrupt = Interrupt::new(move || watched.cancelled.load(Ordering::Relaxed));
        let work = move || {
            let Shared { jobs, results, .. } = &*farewell.0;
            // The coder frees its model before the turn ends.
            let (_turn, mut coder) = (Turn::wait(turns), coder);
            while !interrupt.requested() {
                let mut block = match jobs.pop(IDLE_INTERVAL) {
                    Popped::Item(block) => block,
                    Popped::Later => continue,
                    Popped::Never => return,
                };
                match coder.process(&mut block, &interrupt) {
                    Ok(()) => results.push(Ok(block)),
                    Err(failure) => return results.push(Err(failure)),
                }
            }
        };
        let thread = thread::Builder::new().name("ctxcomp".into()).spawn(work).ok()?;
        Some(Self { shared, open: true, held: VecDeque::new(), thread: Some(thread) })
    }

    fn cancel(&self) {
        self.shared.cancelled.store(true, Ordering::Relaxed);
        self.shared.jobs.close();
    }

    fn receive(&mut self, wait: bool, interrupt: &Interrupt) -> Result<Option<Block>> {
        loop {
            match self.shared.results.pop(if wait { POLL_INTERVAL } else { Duration::ZERO }) {
                Popped::Item(result) => return result.map(Some),
                Popped::Later if !wait => return Ok(None),
                Popped::Later => interrupt.check()?,
                // Only a panic ends a worker that still owes a result. Pass it on as one thread would.
                Popped::Never => match self.thread.take().map(JoinHandle::join) {
                    Some(Err(panic)) => std::panic::resume_unwind(panic),
                    _ => return Err(Error::INTERRUPTED),
                },
            }
        }
    }
}

/// Stops the thread and waits for it, so that its model is freed when this returns.
impl Drop for Worker {
    fn drop(&mut self) {
        self.cancel();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
