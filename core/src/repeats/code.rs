//! The code of a block's primer, copies and edits. It stands alone: it needs no other block, and
//! none of the bytes that are copied.

use super::copy::{Copies, Copy, Edit};
use super::predictor::{CONTEXTS, Field, Predictor, hash};
use crate::coder::{Coder, RangeDecoder, RangeEncoder};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::Interrupt;
use crate::memory::resize;
use alloc::vec::Vec;
use core::ops::Range;

/// A distance is coded as its difference from one of this many recent ones.
const RECENT_BITS: u32 = 2;
pub(super) const RECENT: usize = 1 << RECENT_BITS;
/// A primer is made of pieces of the reference that start and end at multiples of this.
pub(super) const PRIMER_UNIT: u64 = 256;
/// Edits repeat their places within records of this size, or of one that divides it, as in tar.
const RECORD: u32 = 512;

/// What a block's copies may reach.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub reference_len: u64,
    /// The frame's content before the block.
    pub position: u64,
    pub window: u64,
}

impl Bounds {
    /// The address of a place in the block.
    pub fn address(&self, at: usize) -> u64 {
        self.reference_len + self.position + at as u64
    }

    /// The address that a sound copy starts from.
    pub fn source(&self, copy: &Copy) -> u64 {
        self.address(copy.start as usize) - copy.distance
    }

    /// The places in the block that a copy with this distance may cover, if it covers `at`.
    pub fn span(&self, at: usize, distance: u64) -> Option<Range<usize>> {
        let source = self.address(at).checked_sub(distance).filter(|_| distance > 0)?;
        let capped = |len: u64| len.min(u64::from(u32::MAX >> 1)) as usize;
        match source.checked_sub(self.reference_len) {
            None => {
                Some(at.saturating_sub(capped(source))..at + capped(self.reference_len - source))
            }
            Some(position) if distance <= self.window => {
                Some(at.saturating_sub(capped(position))..usize::MAX)
            }
            Some(_) => None,
        }
    }
}

/// A step in making a block's content. Edits follow their copy.
pub(crate) enum Piece {
    Literals(Range<usize>),
    Copy(Copy),
    Edit(Edit),
}

/// The code, unless it would be longer than `room`.
pub(crate) fn write_copies(
    primer: &[Range<u64>],
    copies: &Copies,
    bounds: Bounds,
    len: usize,
    room: usize,
    interrupt: &Interrupt,
) -> Result<Option<Vec<u8>>> {
    let mut code = Vec::new();
    resize(&mut code, room)?;
    let mut encoder = RangeEncoder::new(&mut code, interrupt);
    let mut model = CopyModel::new(&mut encoder, bounds, len)?;
    for piece in primer.iter().cloned().map(Some).chain([None]) {
        model.primer_piece(piece)?;
    }
    for copy in &copies.copies {
        model.copy(Some(*copy))?;
        for edit in copies.edits_in(copy.range()).iter().copied().map(Some).chain([None]) {
            model.edit(edit)?;
        }
    }
    model.copy(None)?;
    let Some(code_len) = encoder.finish()? else { return Ok(None) };
    code.truncate(code_len);
    code.shrink_to_fit();
    Ok(Some(code))
}

/// Gives `visit` the ranges of the reference that make up a block's primer.
pub(crate) fn read_primer(
    code: &[u8],
    bounds: Bounds,
    len: usize,
    interrupt: &Interrupt,
    mut visit: impl FnMut(Range<u64>) -> Result<()>,
) -> Result<()> {
    let mut decoder = RangeDecoder::new(code, interrupt);
    let mut model = CopyModel::new(&mut decoder, bounds, len)?;
    while let Some(piece) = model.primer_piece(None)? {
        visit(piece)?;
    }
    Ok(())
}

/// Gives `visit` the pieces of a block of `len` bytes, in order. It sees only copies that lie
/// within `bounds`, and no more than `literals` literals.
pub(crate) fn read_copies(
    code: &[u8],
    bounds: Bounds,
    len: usize,
    mut literals: usize,
    interrupt: &Interrupt,
    mut visit: impl FnMut(Piece) -> Result<()>,
) -> Result<()> {
    let mut decoder = RangeDecoder::new(code, interrupt);
    let mut model = CopyModel::new(&mut decoder, bounds, len)?;
    while model.primer_piece(None)?.is_some() {}
    loop {
        let (start, copy) = (model.copy.end as usize, model.copy(None)?);
        let gap = start..copy.map_or(len, |copy| copy.start as usize);
        literals = literals.checked_sub(gap.len()).ok_or_else(miscounted)?;
        visit(Piece::Literals(gap))?;
        let Some(copy) = copy else { break };
        visit(Piece::Copy(copy))?;
        while let Some(edit) = model.edit(None)? {
            visit(Piece::Edit(edit))?;
        }
        if !model.coder.mark(copy.range()) {
            break;
        }
    }
    decoder.finish()?;
    if literals > 0 { Err(miscounted()) } else { Ok(()) }
}

fn corrupt(cause: &'static str) -> Error {
    Error::new(ErrorKind::Corrupt, cause)
}

fn miscounted() -> Error {
    corrupt("its copies and literals do not add up to its length")
}

/// The kinds of number in the code.
#[derive(Clone, Copy)]
enum Kind {
    Primer,
    /// Whether a copy follows, and whether one reaches the block's end.
    More,
    Gap,
    Base,
    Shift,
    Sign,
    Length,
    MoreEdits,
    EditGap,
    Delta,
}

const _: () = assert!(Kind::Delta as usize + 1 == super::predictor::FIELDS);

fn field(kind: Kind, contexts: [u64; CONTEXTS]) -> Field {
    Field::new(kind as usize, contexts)
}

fn digits(value: u64) -> u64 {
    (u64::BITS - value.leading_zeros()).into()
}

/// Each step is written once for both directions. It takes what an encoder has, which a decoder
/// leaves as `None`, and returns what was coded.
struct CopyModel<'a> {
    coder: &'a mut dyn Coder,
    predictor: Predictor,
    bounds: Bounds,
    len: u32,
    primer_end: u64,
    primer_len: u64,
    /// The latest copy, the literals before it, and its difference from a recent distance.
    copy: Copy,
    gap: u64,
    shift: u64,
    /// The latest first.
    distances: [u64; RECENT],
    /// The first place that the next edit can have.
    next_edit: u32,
    /// Of the latest edits, the latest first.
    edit_gaps: [u64; 3],
    deltas: [u64; 3],
    /// A hash of the deltas of the present run of adjacent edits, and the same for the run before.
    runs: [u64; 2],
}

impl<'a> CopyModel<'a> {
    fn new(coder: &'a mut dyn Coder, bounds: Bounds, len: usize) -> Result<Self> {
        let mut distances = [0; RECENT];
        distances[0] = bounds.reference_len;
        Ok(Self {
            coder,
            predictor: Predictor::new(len)?,
            bounds,
            len: len as u32,
            primer_end: 0,
            primer_len: 0,
            copy: Copy::default(),
            gap: 0,
            shift: 0,
            distances,
            next_edit: 0,
            edit_gaps: [0; _],
            deltas: [0; _],
            runs: [0; _],
        })
    }

    fn flag(&mut self, kind: Kind, contexts: [u64; CONTEXTS], flag: bool) -> bool {
        self.predictor.flag(self.coder, field(kind, contexts), flag)
    }

    fn number(&mut self, kind: Kind, contexts: [u64; CONTEXTS], value: u64) -> u64 {
        self.predictor.number(self.coder, field(kind, contexts), value)
    }

    /// Pieces come in the order of the reference: a length in units, where 0 ends the list, and
    /// the units since the piece before.
    fn primer_piece(&mut self, piece: Option<Range<u64>>) -> Result<Option<Range<u64>>> {
        if self.bounds.reference_len == 0 {
            return Ok(None);
        }
        let Range { start, end } = piece.unwrap_or(self.primer_end..self.primer_end);
        let units = self.number(Kind::Primer, [0; _], (end - start) / PRIMER_UNIT);
        if units == 0 {
            return Ok(None);
        }
        let skipped = self.number(Kind::Primer, [1; _], (start - self.primer_end) / PRIMER_UNIT);
        let start = skipped.saturating_mul(PRIMER_UNIT).saturating_add(self.primer_end);
        self.primer_end = units.saturating_mul(PRIMER_UNIT).saturating_add(start);
        self.primer_len += self.primer_end - start;
        if self.primer_end > self.bounds.reference_len || self.primer_len > self.len.into() {
            return Err(corrupt("its primer is too long, or lies outside the reference"));
        }
        Ok(Some(start..self.primer_end))
    }

    fn copy(&mut self, copy: Option<Copy>) -> Result<Option<Copy>> {
        let (before, given) = (self.copy, copy.unwrap_or(self.copy));
        if before.end == self.len || !self.flag(Kind::More, [0; _], copy.is_some()) {
            return Ok(None);
        }
        let (last_gap, last_len) = (self.gap, before.len() as u64);
        let in_record = u64::from(before.end % RECORD);
        let contexts = [0, 0, last_gap, digits(last_len), last_len, in_record];
        self.gap = self.number(Kind::Gap, contexts, given.start.saturating_sub(before.end).into());
        let start = u64::from(before.end) + self.gap;
        if start >= self.len.into() {
            return Err(miscounted());
        }
        let distance = self.distance(given.distance);
        let mut end = u64::from(self.len);
        if !self.flag(Kind::More, [1; _], given.end == self.len) {
            let (gap, shift) = (self.gap, digits(self.shift));
            let contexts = [0, shift, start % u64::from(RECORD), digits(last_len), gap, last_len];
            end = start + 1 + self.number(Kind::Length, contexts, (given.len() as u64).max(1) - 1);
        }
        if end > self.len.into() {
            return Err(miscounted());
        }
        self.copy = Copy { start: start as u32, end: end as u32, distance };
        self.next_edit = self.copy.start;
        match self.bounds.span(start as usize, distance) {
            Some(span) if end as usize <= span.end => Ok(Some(self.copy)),
            Some(_) => Err(corrupt("a copy runs past the end of the reference")),
            None if distance == 0 => Err(corrupt("a copy comes from the future")),
            None if distance > self.bounds.address(start as usize) => {
                Err(corrupt("a copy comes from before the start"))
            }
            None => Err(corrupt("a copy comes from past the window")),
        }
    }

    /// A recent distance and the shift from it. After an insertion the shift is the gap's length,
    /// so that has the code 1. A distance that would be negative gives 0.
    fn distance(&mut self, distance: u64) -> u64 {
        let nearest = (0..RECENT).min_by_key(|&index| self.distances[index].abs_diff(distance));
        let (gap, last_shift) = (self.gap, self.shift);
        let contexts = [0, digits(gap), gap, digits(last_shift), digits(self.copy.len() as u64), 1];
        let index = nearest.unwrap_or(0) as u64;
        let index =
            self.predictor.symbol(self.coder, field(Kind::Base, contexts), RECENT_BITS, index);
        let base = self.distances[index as usize];
        let contexts = [index, index << 8 | digits(gap), gap, last_shift, 0, digits(last_shift)];
        let is_insertion = gap > 0 && self.flag(Kind::Sign, contexts, distance == base + gap);
        let (mut grows, given) = (true, base.abs_diff(distance));
        self.shift = if is_insertion { gap } else { self.number(Kind::Shift, contexts, given) };
        if !is_insertion && self.shift > 0 {
            grows = self.flag(Kind::Sign, [u64::MAX - digits(self.shift); _], distance > base);
        }
        let distance = if grows { base + self.shift } else { base.saturating_sub(self.shift) };
        // A new distance leaves the old one in the list, since copies often return to it.
        let dropped = if self.shift == 0 { index as usize } else { RECENT - 1 };
        self.distances[..=dropped].rotate_right(1);
        self.distances[0] = distance;
        distance
    }

    fn edit(&mut self, edit: Option<Edit>) -> Result<Option<Edit>> {
        let left = u64::from(self.copy.end - self.next_edit);
        if left == 0 || self.copy.len() as u64 > self.copy.distance {
            return Ok(None);
        }
        let ([gap_1, gap_2, gap_3], [delta_1, delta_2, delta_3]) = (self.edit_gaps, self.deltas);
        let is_first = u64::from(self.next_edit == self.copy.start);
        let (in_record, [run, last_run]) = (u64::from(self.next_edit % RECORD), self.runs);
        let room = digits(left) << 1 | is_first;
        let contexts = [
            room,
            is_first,
            hash(run, is_first),
            hash(room, digits(gap_1)),
            in_record,
            hash(room, run),
        ];
        if !self.flag(Kind::MoreEdits, contexts, edit.is_some()) {
            return Ok(None);
        }
        let given = edit.unwrap_or(Edit { at: self.next_edit, delta: 0 });
        let pattern = hash(hash(gap_1, gap_2), gap_3);
        let contexts = [in_record, room, hash(run, gap_1), run, hash(pattern, run), pattern];
        let gap = self.number(Kind::EditGap, contexts, (given.at - self.next_edit).into());
        if gap >= left {
            return Err(corrupt("an edit lies outside its copy"));
        }
        let at = self.next_edit + gap as u32;
        let (run, last_run) = if gap == 0 { (run, last_run) } else { (0, run) };
        let contexts = [
            run,
            hash(run, last_run),
            hash(gap, delta_1),
            hash(hash(delta_1, delta_2), hash(delta_3, gap.min(1))),
            (at % RECORD).into(),
            hash(hash(run, gap), gap_1),
        ];
        let delta =
            self.predictor.symbol(self.coder, field(Kind::Delta, contexts), 8, given.delta.into());
        (self.edit_gaps, self.deltas) = ([gap, gap_1, gap_2], [delta, delta_1, delta_2]);
        (self.runs, self.next_edit) = ([hash(run, delta), last_run], at + 1);
        Ok(Some(Edit { at, delta: delta as u8 }))
    }
}
