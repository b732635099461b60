//! The one trait that the coders of extents stand behind, and a coder's row in their catalogue.
//!
//! A decoder repeats what a coder does, so the arithmetic behind a released id never changes.

use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::layout::{Extent, Layout};
use crate::threads::Threads;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// What a coder is told about the bytes at hand. Both directions are told the same, but for `parts`.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// One that the coder [takes](CoderInfo::takes).
    pub layout: Layout,
    /// Where the first byte lies in the [period](Layout::period) of the layout. An extent may start
    /// and end at any byte, even inside a number.
    pub phase: u64,
    /// Whether the bytes carry on the item of the coder's latest extent, without a gap. A damaged
    /// stream may say so falsely.
    pub continues: bool,
    /// For the encoder alone: what is known of parts of the bytes, in order. Only a coder of
    /// [`Layout::Bytes`] is given any.
    pub parts: &'a [Extent],
    pub threads: &'a Threads,
    /// It is to be asked every few kilobytes, or every few milliseconds.
    pub interrupt: &'a Interrupt,
}

impl<'a> Task<'a> {
    /// For the start of an item, on the calling thread.
    pub fn new(layout: Layout, interrupt: &'a Interrupt) -> Self {
        Self { layout, phase: 0, continues: false, parts: &[], threads: Threads::none(), interrupt }
    }
}

/// Codes extents, and may carry what it learns from one to the next. An extent is never empty.
pub trait ExtentCoder: Send + Sync {
    /// Appends the code of `bytes`, which it may change meanwhile but leaves as they were.
    ///
    /// False declines the extent, because the coder cannot give it back exactly or because its code
    /// would be longer than the bytes. What it has appended is then cut off, and the coder is dropped.
    fn encode(&mut self, task: &Task<'_>, bytes: &mut [u8], code: &mut Vec<u8>) -> Result<bool>;

    /// Fills `bytes`. Damaged code gives any bytes or a corrupt error, in time that is in step with
    /// their length, and never a panic. After an error the coder is dropped.
    fn decode(&mut self, task: &Task<'_>, code: &[u8], bytes: &mut [u8]) -> Result<()>;
}

pub type BoxedCoder = Box<dyn ExtentCoder>;

/// A row of the catalogue of coders. A coder that can work harder or less hard has a row for each way.
#[derive(Debug)]
pub struct CoderInfo {
    pub name: &'static str,
    /// What stands for it in a stream.
    pub id: u16,
    pub takes: fn(&Layout) -> bool,
    /// An upper bound on all that the coder holds while it codes an extent of this layout and length
    /// on one thread, without the bytes and their code. One that has coded several holds no more than
    /// the greatest of their bounds.
    pub memory: fn(&Layout, usize) -> u64,
    /// It is quick, and leaves large tables to the first extent that needs them.
    pub build: fn() -> Result<BoxedCoder>,
}
