//! One type for all coders, for loops that are too large to compile once for each.

use super::{Coder, RangeDecoder, RangeEncoder};
use core::ops::Range;

/// The range coders stay inlined, behind a branch that always goes the same way.
pub enum AnyCoder<'a, 'b> {
    Encoder(&'a mut RangeEncoder<'b>),
    Decoder(&'a mut RangeDecoder<'b>),
    Other(&'a mut dyn Coder),
}

impl<'b> AnyCoder<'_, 'b> {
    #[inline(always)]
    pub fn reborrow(&mut self) -> AnyCoder<'_, 'b> {
        match self {
            Self::Encoder(coder) => AnyCoder::Encoder(coder),
            Self::Decoder(coder) => AnyCoder::Decoder(coder),
            Self::Other(coder) => AnyCoder::Other(*coder),
        }
    }
}

macro_rules! forward {
    ($any:ident.$method:ident($($argument:ident),*)) => {
        match $any {
            Self::Encoder(coder) => coder.$method($($argument),*),
            Self::Decoder(coder) => coder.$method($($argument),*),
            Self::Other(coder) => coder.$method($($argument),*),
        }
    };
}

impl Coder for AnyCoder<'_, '_> {
    fn run_out_of_memory(&mut self) {
        forward!(self.run_out_of_memory());
    }

    #[inline(always)]
    fn decodes(&self) -> bool {
        forward!(self.decodes())
    }

    #[inline(always)]
    fn bit(&mut self, p_true: u32, bit: bool) -> bool {
        forward!(self.bit(p_true, bit))
    }

    #[inline(always)]
    fn target(&mut self, total: u32) -> u32 {
        forward!(self.target(total))
    }

    #[inline(always)]
    fn range(&mut self, start: u32, size: u32, total: u32) {
        forward!(self.range(start, size, total));
    }

    #[inline(always)]
    fn mark(&mut self, bytes: Range<usize>) -> bool {
        forward!(self.mark(bytes))
    }
}
