//! The coders outside the mixer, which the second generation hands whole runs to.

use crate::coder::AnyCoder;
use crate::error::Result;
use core::ops::Range;

/// A specialist, and what it has found out about a run.
#[derive(Clone, Copy)]
pub enum Claim {}

pub struct Specialists {}

impl Specialists {
    /// An upper bound on what they allocate beside a window of `window` bytes.
    pub fn memory(_window: usize) -> u64 {
        0
    }

    pub fn new(_window: usize) -> Result<Self> {
        Ok(Self {})
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {})
    }

    /// Comes before each block of `len` bytes.
    pub fn reserve(&mut self, _len: usize) -> Result<()> {
        Ok(())
    }

    /// The first stretch of `rest` that a specialist codes better than the mixer. It is not empty.
    pub fn find(&mut self, _rest: &[u8]) -> Option<(Range<usize>, Claim)> {
        None
    }

    /// Codes the claim, which a decoder does not have, and then `run`. That starts where the claimed
    /// stretch does, at `offset` in its block, but may end sooner. False if the coder stopped it.
    pub fn code(
        &mut self,
        _coder: &mut AnyCoder<'_, '_>,
        _claim: Option<Claim>,
        _run: &mut [u8],
        _offset: usize,
    ) -> bool {
        false
    }
}
