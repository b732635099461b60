//! Gives `fast` a long block, as a segment by itself, where sorting does as well as the mixer.

use super::draft::Draft;
use super::{Cutter, Piece};
use crate::error::Result;
use crate::frame::Room;
use crate::interrupt::Interrupt;
use crate::layout::Layout;
use crate::policy::{longest_sorted, sortable_len};
use crate::stream::settings::Settings;
use crate::survey::Survey;

/// What became of the latest block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Latest {
    Modelled,
    /// It had pictures, numbers or the like, which may go on.
    Typed,
    Sorted,
}

impl Latest {
    pub fn of(draft: &Draft) -> Self {
        let Survey { findings, wants_more, .. } = &draft.survey;
        let extents = findings.iter().map(|finding| &finding.extent);
        let typed: usize =
            extents.filter(|it| it.layout != Layout::Text).map(|it| it.range.len()).sum();
        match *wants_more || typed > draft.block.place.header.text_len / 8 {
            true => Self::Typed,
            false if draft.block.suits_sorting => Self::Sorted,
            false => Self::Modelled,
        }
    }
}

impl Cutter {
    /// [`fit`](Self::fit), unless the piece starts with content to sort.
    pub(super) fn sorted_or_fitted(
        &mut self,
        piece: &mut Piece,
        settings: &Settings,
        interrupt: &Interrupt,
    ) -> Result<Option<Draft>> {
        let is_primed = settings.dictionary.is_some() || settings.reference.is_some();
        let is_free = !is_primed && self.grown.is_none() && self.latest != Latest::Typed;
        let longest = longest_sorted(&settings.spec).filter(|_| is_free).unwrap_or(0);
        let left = &piece.content[piece.taken..];
        let seen = &left[..left.len().min(longest)];
        let len = sortable_len(seen, self.latest == Latest::Sorted, piece.is_flushed);
        if len == 0 {
            return self.fit(piece, settings, interrupt);
        } else if !self.frame.segment.is_empty() {
            // That frees the mixer's memory for the content that is to wait.
            self.end_segment_early();
            return Ok(None);
        } else if len == left.len() && len < longest && !piece.last && !piece.is_flushed {
            piece.waits = true;
            return Ok(None);
        }
        let room = Room { content: len, text: len, ..self.frame.segment.room() };
        let before = self.stages.try_clone()?;
        let mut draft = self.draft(piece, room, settings, interrupt)?;
        draft.block.suits_sorting = true;
        if Latest::of(&draft) == Latest::Sorted {
            return Ok(Some(draft));
        }
        drop(draft);
        (self.stages, self.latest) = (before, Latest::Typed);
        self.fit(piece, settings, interrupt)
    }
}
