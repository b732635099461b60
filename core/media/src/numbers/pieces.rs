//! Cuts an extent of numbers into pieces that are coded apart, on as many threads as there are.
//!
//! The code is the bytes at the extent's ends, and then each piece's code behind its length. An
//! empty code is followed by the piece itself.

use super::words::{DAMAGED, Whole, read_part, write_part};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::extent_coder::{BoxedCoder, ExtentCoder, Task};
use ctxcomp_base::layout::{Element, Layout, Number};
use ctxcomp_base::memory::{append, try_box};

/// So many pieces are worked on at a time.
const WORKERS: usize = 4;
const BOOKKEEPING_BYTES: usize = 4 << 10;

/// How numbers lie in rows.
#[derive(Clone, Copy)]
pub struct ArrayShape {
    pub number: Number,
    /// The numbers in a cell.
    pub channels: usize,
    /// The numbers in a row, or 0 if rows are not known or are longer than any piece.
    pub row: usize,
}

impl ArrayShape {
    pub fn list(number: Number) -> Self {
        Self { number, channels: 1, row: 0 }
    }

    /// A layout that has no numbers is a list of bytes.
    pub fn of(layout: &Layout) -> Self {
        let (number, width, channels) = match *layout {
            Layout::Numbers { number, width, channels } => (number, width, channels),
            Layout::Weights { number, width } => (number, width, 1),
            Layout::Sound { number, channels } => (number, 0, channels),
            _ => (Number::little(Element::U8), 0, 1),
        };
        let row = width.checked_mul(channels).filter(|&row| row <= Layout::MAX_WIDTH);
        Self { number, channels: channels as usize, row: row.unwrap_or(0) as usize }
    }
}

/// Keeps nothing from one piece to the next but its buffers.
pub trait PieceCoder: Default + Send + Sync + 'static {
    /// The most numbers in a piece.
    fn longest(number: Number) -> usize;

    /// A bound on the buffers for a piece of `count` numbers, with its code.
    fn memory(shape: ArrayShape, count: usize) -> usize;

    /// Appends the code, or returns false. `first` numbers of the row come before the piece.
    fn encode(
        &mut self,
        shape: ArrayShape,
        first: usize,
        bytes: &[u8],
        code: &mut Vec<u8>,
    ) -> Result<bool>;

    fn decode(
        &mut self,
        shape: ArrayShape,
        first: usize,
        code: &[u8],
        bytes: &mut [u8],
    ) -> Result<()>;
}

#[derive(Default)]
pub struct InPieces<C> {
    workers: [(C, Vec<u8>); WORKERS],
}

impl<C: PieceCoder> InPieces<C> {
    pub fn build() -> Result<BoxedCoder> {
        Ok(try_box(Self::default())?)
    }

    /// One thread uses one worker.
    pub fn memory(layout: &Layout, len: usize) -> u64 {
        let shape = ArrayShape::of(layout);
        let count = (len / shape.number.element.bytes()).min(C::longest(shape.number));
        (BOOKKEEPING_BYTES + C::memory(shape, count)) as u64
    }

    /// The numbers in each piece but the last, which is about as long.
    fn piece_len(number: Number, whole: &Whole) -> usize {
        let count = (whole.range.len() / number.element.bytes()).max(1);
        count.div_ceil(count.div_ceil(C::longest(number)))
    }
}

fn workers(task: &Task<'_>) -> usize {
    if task.threads.has_idle() { WORKERS } else { 1 }
}

impl<C: PieceCoder> ExtentCoder for InPieces<C> {
    fn encode(&mut self, task: &Task<'_>, bytes: &mut [u8], code: &mut Vec<u8>) -> Result<bool> {
        let (shape, start) = (ArrayShape::of(&task.layout), code.len());
        let whole = Whole::new(shape.number, task.phase, bytes.len());
        whole.write_ends(bytes, code)?;
        let len = Self::piece_len(shape.number, &whole);
        let pieces = bytes[whole.range].chunks(len * shape.number.element.bytes());
        let mut pieces = pieces.zip((whole.first..).step_by(len)).peekable();
        while pieces.peek().is_some() {
            let mut jobs = Vec::new();
            jobs.try_reserve_exact(WORKERS)?;
            jobs.extend(self.workers[..workers(task)].iter_mut().zip(&mut pieces));
            task.threads.for_each(&mut jobs, task.interrupt, |job, interrupt| {
                let ((coder, own), (piece, first)) = job;
                own.clear();
                if !coder.encode(shape, *first, piece, own)? || own.len() >= piece.len() {
                    own.clear();
                }
                interrupt.check()
            })?;
            for ((_, own), (piece, _)) in jobs {
                write_part(own, code)?;
                append(code, if own.is_empty() { piece } else { &[] }, usize::MAX)?;
            }
        }
        Ok(code.len() - start <= bytes.len())
    }

    fn decode(&mut self, task: &Task<'_>, mut code: &[u8], bytes: &mut [u8]) -> Result<()> {
        let shape = ArrayShape::of(&task.layout);
        let whole = Whole::new(shape.number, task.phase, bytes.len());
        whole.read_ends(&mut code, bytes)?;
        let len = Self::piece_len(shape.number, &whole);
        let pieces = bytes[whole.range].chunks_mut(len * shape.number.element.bytes());
        let mut pieces = pieces.zip((whole.first..).step_by(len)).peekable();
        while pieces.peek().is_some() {
            let mut jobs = Vec::new();
            jobs.try_reserve_exact(WORKERS)?;
            for ((coder, _), (piece, first)) in
                self.workers[..workers(task)].iter_mut().zip(&mut pieces)
            {
                match read_part(&mut code)? {
                    [] => piece.copy_from_slice(code.split_off(..piece.len()).ok_or(DAMAGED)?),
                    own => jobs.push((coder, first, own, piece)),
                }
            }
            task.threads.for_each(&mut jobs, task.interrupt, |job, interrupt| {
                let (coder, first, own, piece) = job;
                coder.decode(shape, *first, own, piece)?;
                interrupt.check()
            })?;
        }
        if code.is_empty() { Ok(()) } else { Err(DAMAGED) }
    }
}
