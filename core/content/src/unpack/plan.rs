//! What the encoder found in a block: its text, and the pieces that turn the text back into it.

use super::packing::{MAX_DEPTH, Packing};
use crate::error::Result;
use crate::memory::append;
use alloc::vec::Vec;
use core::ops::Range;
use ctxcomp_base::layout::Layout;

/// A span counts as so much content, since it takes time even when it is empty.
pub(super) const SPAN_COST: usize = 256;

pub(super) enum Piece {
    /// So many bytes of the text.
    Plain(usize),
    /// The start of a unit that the input ended in, as a range of the notes.
    Raw(Range<usize>),
    /// The next span starts. The pieces up to the matching `Close` make its content.
    Open,
    Close,
}

pub(super) struct PlannedSpan {
    /// The stream's place at the start.
    pub packing: Packing,
    /// Spans are numbered from 1. `follows` is the number of the stream's span before, or 0.
    pub number: u64,
    pub follows: u64,
    /// So many of the span's first bytes have been sent already.
    pub skip: usize,
    /// Ranges of the notes: the earlier content that writing needs, and the packing's own notes.
    pub history: Range<usize>,
    pub notes: Range<usize>,
    pub zip_fields: Option<ZipFields>,
    pub origin: SpanOrigin,
}

/// Where a span's content comes from.
#[derive(Clone, Copy)]
pub(crate) struct SpanOrigin {
    /// The number of the stream's first span.
    pub stream: u64,
    /// The stream's content before this span.
    pub position: u64,
    /// The bytes that the span takes of the stream around it.
    pub packed_len: usize,
    /// The layout of the stream's content and its offset in its item, if the packing knows them.
    pub item: Option<(Layout, u64)>,
}

/// What a plan does next, for those who follow its text through the streams.
#[derive(Clone, Copy)]
pub(crate) enum PlanStep {
    /// So many bytes of the current stream stand in the text.
    Text(usize),
    /// So many do not.
    Skip(usize),
    Enter(SpanOrigin),
    Leave,
}

/// The checksum and sizes in a zip member's header, where the span that follows gives them. The
/// text has zeros in their place.
#[derive(Clone, Copy)]
pub(super) struct ZipFields {
    in_text: usize,
    /// How far before the span they start.
    pub back: usize,
}

impl ZipFields {
    pub const LEN: usize = 12;

    /// `packing` is the place after a span, and `text` ends before that span.
    pub fn find(packing: &Packing, back: usize, text: &[u8]) -> Option<Self> {
        let Packing::Deflate(deflate) = packing else { return None };
        let in_text = text.len().checked_sub(back)?;
        text[in_text..].starts_with(&deflate.zip_fields()).then_some(Self { in_text, back })
    }
}

/// A block's bytes without its copies, and how they unpack.
#[derive(Default)]
pub struct UnpackPlan {
    pub(super) text: Vec<u8>,
    /// The bytes themselves. It is empty if they are the text.
    pub(super) literals: Vec<u8>,
    pub(super) pieces: Vec<Piece>,
    pub(super) spans: Vec<PlannedSpan>,
    pub(super) notes: Vec<u8>,
    /// The content at each depth, with the cost of its spans and the bytes that they skip.
    pub(super) expansion: [usize; MAX_DEPTH],
}

/// A length of a plan, to go back to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    text: usize,
    pieces: usize,
    spans: usize,
    notes: usize,
    expansion: [usize; MAX_DEPTH],
}

impl UnpackPlan {
    /// What the model codes.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Whether the text is the literal bytes themselves.
    pub fn is_plain(&self) -> bool {
        self.literals.is_empty()
    }

    /// The bytes that the text stands for.
    pub fn literals(&self) -> &[u8] {
        if self.is_plain() { &self.text } else { &self.literals }
    }

    pub fn into_text(self) -> Vec<u8> {
        self.text
    }

    pub(crate) fn steps(&self) -> impl Iterator<Item = PlanStep> {
        let mut spans = self.spans.iter();
        self.pieces.iter().map_while(move |piece| match piece {
            Piece::Plain(len) => Some(PlanStep::Text(*len)),
            Piece::Raw(bytes) => Some(PlanStep::Skip(bytes.len())),
            Piece::Open => spans.next().map(|span| PlanStep::Enter(span.origin)),
            Piece::Close => Some(PlanStep::Leave),
        })
    }

    /// Completes the plan of the bytes in `gaps`.
    pub(super) fn finish<'a>(
        mut self,
        gaps: impl Iterator<Item = &'a [u8]>,
        len: usize,
    ) -> Result<Self> {
        if len == 0 || self.pieces.iter().all(|piece| matches!(piece, Piece::Plain(_))) {
            self.text.truncate(len);
            return Ok(Self { text: self.text, ..Self::default() });
        }
        self.literals.try_reserve_exact(len)?;
        gaps.for_each(|gap| self.literals.extend_from_slice(gap));
        for fields in self.spans.iter().filter_map(|span| span.zip_fields) {
            self.text[fields.in_text..][..ZipFields::LEN].fill(0);
        }
        Ok(self)
    }

    /// The most content at any one depth, or in the text.
    pub(super) fn greatest_expansion(&self) -> usize {
        self.expansion.into_iter().fold(self.text.len(), usize::max)
    }

    pub(super) fn push(&mut self, piece: Piece) -> Result<()> {
        self.pieces.try_reserve(1)?;
        self.pieces.push(piece);
        Ok(())
    }

    /// The text never reserves more than `room`.
    pub(super) fn push_text(&mut self, bytes: &[u8], room: usize) -> Result<()> {
        append(&mut self.text, bytes, room)?;
        if bytes.is_empty() { Ok(()) } else { self.push(Piece::Plain(bytes.len())) }
    }

    pub(super) fn note(&mut self, bytes: &[u8]) -> Result<Range<usize>> {
        self.notes.try_reserve(bytes.len())?;
        self.notes.extend_from_slice(bytes);
        Ok(self.notes.len() - bytes.len()..self.notes.len())
    }

    pub(super) fn mark(&self) -> Mark {
        let Self { text, pieces, spans, notes, expansion, .. } = self;
        let (text, pieces, spans, notes) = (text.len(), pieces.len(), spans.len(), notes.len());
        Mark { text, pieces, spans, notes, expansion: *expansion }
    }

    pub(super) fn go_back(&mut self, mark: Mark) {
        self.text.truncate(mark.text);
        self.pieces.truncate(mark.pieces);
        self.spans.truncate(mark.spans);
        self.notes.truncate(mark.notes);
        self.expansion = mark.expansion;
    }
}
