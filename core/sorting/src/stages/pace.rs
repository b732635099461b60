//! Marks a block for its coder, which then reports progress, hears interrupts, and stops a decoder
//! that has run out of code. Sorted bytes have no order, so the marks only count them.

use crate::coder::{Coder, Poll};

#[derive(Default)]
pub struct Pace {
    /// The content of the parts that are done, and how much of the present one has been marked.
    done: usize,
    marked: usize,
}

impl Pace {
    pub fn done(&self) -> usize {
        self.done
    }

    /// Says that so many bytes of the present part are coded. `None` if the work is to stop.
    #[inline(always)]
    pub fn reach(&mut self, coder: &mut impl Coder, position: usize) -> Option<()> {
        while position >= self.marked + Poll::INTERVAL {
            let start = self.done + self.marked;
            self.marked += Poll::INTERVAL;
            coder.mark(start..start + Poll::INTERVAL).then_some(())?;
        }
        Some(())
    }

    /// Ends a part that stood for `len` bytes of content.
    pub fn finish(&mut self, coder: &mut impl Coder, len: usize) -> Option<()> {
        self.reach(coder, len)?;
        *self = Self { done: self.done + len, marked: 0 };
        Some(())
    }
}
