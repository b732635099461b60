//! Finds the layouts in the text of each block.

use crate::error::Result;
use crate::unpack::Plan;
use alloc::vec::Vec;
use core::ops::Range;
use ctxcomp_base::layout::{Extent, Layout};

/// A block as the surveyor sees it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    /// The block's content. Each block carries on from the one before.
    pub content: &'a [u8],
    /// The ranges of the content that copies stand for, in order. They are not in the text.
    pub copies: &'a [Range<usize>],
    /// What is coded: the content without its copies, and unpacked if there is a plan.
    pub text: &'a [u8],
    pub plan: Option<&'a Plan>,
}

/// An extent, and how it is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub extent: Extent,
    /// False if a detector has guessed the layout.
    pub is_stated: bool,
}

#[derive(Debug, Default)]
pub struct Survey {
    /// Ranges of the text, in order. None is empty, none overlap, and their layouts are valid.
    pub findings: Vec<Finding>,
    /// Set if the block ends inside a file that must lie whole in one block to be understood or
    /// coded. The caller may then go back to a clone of the surveyor, and give it a longer block.
    pub wants_more: bool,
}

/// Sees all the blocks of a frame, in order.
pub struct Surveyor {
    /// What the caller has said of all the content.
    stated: Option<Layout>,
    position: u64,
}

impl Surveyor {
    pub fn new(stated: Option<Layout>) -> Self {
        Self { stated, position: 0 }
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { ..*self })
    }

    pub fn survey(&mut self, view: View<'_>) -> Result<Survey> {
        let mut survey = Survey::default();
        if let Some(layout) = self.stated.filter(|&layout| layout != Layout::Bytes) {
            let starts = [0].into_iter().chain(view.copies.iter().map(|copy| copy.end));
            let ends = view.copies.iter().map(|copy| copy.start).chain([view.content.len()]);
            let mut at = 0;
            for (start, end) in starts.zip(ends).filter(|(start, end)| start < end) {
                let range = at..at + end - start;
                at = range.end;
                let extent = Extent { range, layout, offset: self.position + start as u64 };
                crate::memory::push(&mut survey.findings, Finding { extent, is_stated: true })?;
            }
        }
        self.position += view.content.len() as u64;
        Ok(survey)
    }
}
