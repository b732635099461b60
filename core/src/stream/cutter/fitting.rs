//! Fits a block to a picture that must lie whole in one: the block ends before the picture, or grows.
//!
//! A block that has grown is a segment by itself, so that the model's memory is free for it.

use crate::layout::Layout;
use crate::survey::Survey;

/// A block ends before a picture only if it then holds this much. Less grows with the picture.
pub(in crate::stream) const LEAST_LEAD: usize = 4 << 10;
/// A long block has no more than this beside its pictures, since the model has little room there.
const MAX_LONG_REST: usize = 192 << 10;
/// What may have to follow the pixels for them to be understood.
const TRAILER: usize = 64 << 10;

/// What to do with a block that has been cut on trial.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Fit {
    Keep,
    /// Cut it again, with so much content at most.
    EndAt(usize),
    /// The same for a long block, with a limit on its text too.
    Shorten {
        content: usize,
        text: usize,
    },
    Grow,
    /// It has grown in vain, and is cut again as any block is.
    GiveUp,
}

pub(super) struct Trial<'a> {
    pub survey: &'a Survey,
    pub text_len: usize,
    pub is_unpacked: bool,
    pub is_long: bool,
    pub can_grow: bool,
}

impl Trial<'_> {
    pub fn fit(&self) -> Fit {
        let Survey { findings, wants_more, unfinished, .. } = self.survey;
        let later = unfinished.filter(|&start| *wants_more && start >= LEAST_LEAD);
        if *wants_more && later.is_none() && self.can_grow {
            return Fit::Grow;
        } else if !self.is_long {
            return later.map_or(Fit::Keep, Fit::EndAt);
        }
        // The block takes extents for as long as little lies between them.
        let (mut end, mut rest, mut trailer, mut next) = (0, 0, 0, self.text_len);
        for extent in findings.iter().filter(|it| it.is_stated).map(|finding| &finding.extent) {
            rest += extent.range.start - end;
            if rest > MAX_LONG_REST {
                next = extent.range.start;
                break;
            }
            let is_exact = extent.layout == Layout::Jpeg && !self.is_unpacked;
            (end, trailer) = (extent.range.end, if is_exact { 0 } else { TRAILER });
        }
        let content = later.unwrap_or(usize::MAX);
        match next.min(end + trailer) {
            // The block ends before the file, whose header stays with its extents.
            ..MAX_LONG_REST if next < self.text_len => {
                Fit::Shorten { content, text: next - LEAST_LEAD }
            }
            ..MAX_LONG_REST => Fit::GiveUp,
            text if text < self.text_len => Fit::Shorten { content, text },
            _ => later.map_or(Fit::Keep, Fit::EndAt),
        }
    }
}
