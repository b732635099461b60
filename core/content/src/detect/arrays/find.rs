//! Finds the stretches of a block that are arrays, from their content alone.

use super::fields::{self, MIN_PIECE, Pairs, Reading};
use super::record::{MAX_FIELDS, Record, Type, step_bits};
use crate::detect::PIECE;
use core::ops::Range;

/// A piece has at least so many records, once their length is known.
const MIN_RECORDS: usize = 256;
/// An array amid other data must be this long, or half as long if it is of plain floats. Shorter
/// ones are mostly the tables of programs, which the general model does better.
const MIN_RUN: usize = 160 << 10;
/// An array is read anew at most so often, each time over what the last reading covered.
const REREADINGS: usize = 3;
/// The search passes over at most so many pieces at once.
const MAX_SKIPPED: usize = 12;
/// An array ends once other readings have beaten it by this much, in bits for each byte summed
/// over pieces, and beyond the slack that chance explains.
const MAX_MISFIT: f32 = 2.0;
const SLACK: f32 = 0.25;
/// The misfit of a piece in which the fields make no sense.
const NONSENSE: f32 = 1.0;
/// Other readings are tried at least on one piece in so many.
const RECHECK: usize = 8;
/// So many small letters and spaces in a row are taken for a header.
const HEADER_TEXT: usize = 10;

/// How to read the bytes of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Framing {
    pub layout: Record,
    /// How far into a record the first byte lies.
    pub phase: usize,
}

fn is_header(text: &[u8]) -> bool {
    text.iter().all(|byte| matches!(byte, b'a'..=b'z' | b' ' | b'_' | b'\n'))
}

/// Whether a piece is text, or has names and dates among its numbers.
fn has_words(piece: &[u8]) -> bool {
    let is_wordy = |word: &&[u8]| {
        let is_plain = word.iter().all(|byte| matches!(byte, b' '..=b';' | b'A'..=b'z'));
        // Floats from 8 to 131,071 start with one of the first capitals.
        let are_floats = |lane: usize| {
            [word[lane], word[lane + 4]].iter().all(|byte| (b'A'..=b'G').contains(byte))
        };
        is_plain && word[..4] != word[4..] && !are_floats(0) && !are_floats(3)
    };
    let words = piece.chunks_exact(8).step_by((piece.len() / 1024) | 1);
    words.clone().filter(is_wordy).count() * 24 > words.count()
}

/// Whether a reading is mostly of wide numbers. Narrow ones are pixels or sound, or no numbers at all.
fn is_numeric(reading: &Reading) -> bool {
    let fields = reading.layout.fields();
    let wide: usize = fields.iter().map(|kind| kind.width()).filter(|&width| width >= 4).sum();
    let floats: usize = fields.iter().filter(|kind| kind.is_float()).map(|kind| kind.width()).sum();
    wide > 0 && (4 * wide >= 3 * reading.layout.stride() || 2 * floats >= reading.layout.stride())
}

/// The piece at `start`. A short end belongs to the last piece.
fn piece_at(bytes: &[u8], start: usize, len: usize) -> &[u8] {
    let rest = &bytes[start..];
    if rest.len() < len + len / 2 { rest } else { &rest[..len] }
}

/// By how many bits for each byte a layout with this cost does worse on a piece than it should.
/// Negative if it fits.
fn misfit(piece: &[u8], layout: &Record, first_record: usize, cost: f32) -> f32 {
    let (is_plain, has_floats) =
        (layout.fields().len() == 1, layout.fields().iter().any(|kind| kind.is_float()));
    let misfit = match fields::read(piece) {
        // A single piece finds many an odd reading by chance, but seldom a plain one.
        Some(best)
            if is_plain
                && best.layout.fields().len() == 1
                && best.start % 4 == first_record % 4 =>
        {
            cost - best.cost
        }
        _ if is_plain && has_floats => -SLACK,
        Some(best) => cost - best.cost * 1.2,
        None if has_floats => 0.0,
        None => NONSENSE,
    };
    (misfit - SLACK).min(NONSENSE)
}

/// Where an array ends that has a record at `origin` and goes on from `start`.
fn end_of(bytes: &[u8], layout: &Record, origin: usize, start: usize) -> usize {
    let stride = layout.stride();
    let (mut end, mut next, mut misfits, mut cost_before) = (start, start, 0.0, f32::MAX);
    for index in 0.. {
        if next == bytes.len() || misfits > MAX_MISFIT {
            break;
        }
        let piece = piece_at(bytes, next, PIECE.max(MIN_RECORDS * stride));
        let (pairs, first_record) =
            (Pairs::new(piece, stride), (origin + stride - next % stride) % stride);
        if piece.len() < MIN_PIECE || pairs.is_blank() {
            misfits += if piece.len() < MIN_PIECE && has_words(piece) { MAX_MISFIT } else { 0.0 };
        } else {
            match pairs.cost(layout, first_record).filter(|_| !has_words(piece)) {
                None => misfits += NONSENSE,
                // Other readings are tried now and then, and when the cost rises.
                Some(cost) if misfits > 0.0 || index % RECHECK == 0 || cost > cost_before + 0.7 => {
                    misfits = (misfits + misfit(piece, layout, first_record, cost)).max(0.0);
                    cost_before = cost;
                }
                Some(_) => {}
            }
        }
        next += piece.len();
        // A doubt that the end of the block leaves open is settled in favour of the array.
        if misfits == 0.0 || (next == bytes.len() && misfits < MAX_MISFIT / 2.0) {
            end = next;
        }
    }
    end
}

/// The piece in which an array starts that has a record at `origin` and goes on through `start`.
fn start_of(bytes: &[u8], layout: &Record, origin: usize, mut start: usize) -> usize {
    let stride = layout.stride();
    while let Some(before) = start.checked_sub(PIECE) {
        let (piece, first_record) =
            (&bytes[before..start], (origin + stride - before % stride) % stride);
        let pairs = Pairs::new(piece, stride);
        if !pairs.is_blank() && (has_words(piece) || pairs.cost(layout, first_record).is_none()) {
            break;
        }
        start = before;
    }
    start
}

/// The same records, begun at the first field that starts at or after `start`, and where that is.
pub(super) fn rotated(layout: &Record, origin: usize, start: usize) -> (Record, usize) {
    let (stride, count) = (layout.stride(), layout.fields().len());
    let mut types = [Type::default(); MAX_FIELDS];
    types[..count].copy_from_slice(layout.fields());
    let mut place = start + (origin % stride + stride - start % stride) % stride;
    while place >= start + types[count - 1].width() {
        place -= types[count - 1].width();
        types[..count].rotate_right(1);
    }
    (Record::new(&types[..count], layout.big_endian), place)
}

/// Whether floats are IBM's, whose fractions start with a hexadecimal digit that is never zero.
/// Read as IEEE's they are in the right order, but far from smooth.
fn is_hexadecimal(records: &[u8], layout: &Record) -> bool {
    let (mut exponents, mut fractions) = (0u128, [false; 256]);
    for key in layout
        .column(records, 0)
        .keys()
        .take(4096)
        .map(|key| key ^ key >> 63)
        .filter(|&key| key >= 1 << 24)
    {
        exponents |= 1 << (key >> 24 & 127);
        fractions[(key >> 16 & 255) as usize] = true;
    }
    let seen = |fractions: &[bool]| fractions.iter().filter(|&&seen| seen).count();
    layout.fields() == [Type::F32]
        && exponents.count_ones() > 1
        && seen(&fractions) > 200
        && seen(&fractions[1..16]) < 4
}

/// The array that the piece at `start` belongs to. Without one, says how far it has looked.
fn array_at(bytes: &[u8], start: usize) -> Result<(Range<usize>, Framing), usize> {
    let piece = piece_at(bytes, start, PIECE);
    let next = start + piece.len();
    let first_reading = (!has_words(piece))
        .then(|| fields::read(piece))
        .flatten()
        .filter(is_numeric)
        .ok_or(next)?;
    // The first piece tells roughly how far the array goes, and all of that what it is.
    let (mut reading, mut origin) = (first_reading, start + first_reading.start);
    let extent = |layout: &Record, origin| {
        (start_of(bytes, layout, origin, start), end_of(bytes, layout, origin, next))
    };
    let (mut reached, mut end) = extent(&reading.layout, origin);
    for _ in 0..REREADINGS {
        let sample = &bytes[reached..end.max(bytes.len().min(start + 4 * PIECE))];
        let better = fields::read(sample).filter(is_numeric).ok_or(end)?;
        if better.layout == reading.layout
            && (reached + better.start).abs_diff(origin).is_multiple_of(better.layout.stride())
        {
            break;
        }
        let (first, last) = extent(&better.layout, reached + better.start);
        if 4 * (last - first) >= sample.len() {
            (reading, origin) = (better, reached + better.start);
            (reached, end) = (first, last);
        } else if better.layout.stride() == reading.layout.stride() {
            break;
        } else {
            // What most of the sample is has not begun yet.
            return Err(last);
        }
    }

    let searched =
        reached.saturating_sub(PIECE)..(reached + PIECE).min(next) - piece.len().min(PIECE) / 2;
    let mut texts = bytes[searched.clone()].windows(HEADER_TEXT);
    let header_end = texts.rposition(is_header).map(|index| searched.start + index + HEADER_TEXT);
    let (layout, first) = rotated(&reading.layout, origin, header_end.unwrap_or(reached));
    let least = match layout.fields() {
        // NumPy pads its headers so.
        _ if header_end.is_some_and(|end| bytes[..end].ends_with(b"  \n")) => MIN_PIECE,
        [Type::F32 | Type::F64] => MIN_RUN / 2,
        _ => MIN_RUN,
    };
    let len = end.saturating_sub(first);
    let is_long = len >= least || 3 * len >= 2 * bytes.len();
    match is_long && !is_hexadecimal(&bytes[first..end], &layout) {
        true => Ok((first..end, Framing { layout, phase: 0 })),
        false => Err(end),
    }
}

/// The first array in `bytes`. `sequel` is the run that they would be if they carried on from the last.
pub fn find(bytes: &[u8], sequel: Option<Framing>) -> Option<(Range<usize>, Framing)> {
    if let Some(run) = sequel {
        let end = end_of(bytes, &run.layout, run.layout.stride() - run.phase, 0);
        if end > 0 {
            return Some((0..end, run));
        }
    }
    // The longer there has been no array, the further apart the pieces that are tried.
    let (mut start, mut failures) = (0, 0);
    while bytes.len() >= start + MIN_PIECE {
        let piece = piece_at(bytes, start, PIECE);
        if Pairs::new(piece, 8).is_blank() {
            start += piece.len();
            continue;
        }
        match array_at(bytes, start) {
            Ok(found) => return Some(found),
            Err(end) => start = end + (failures / 2).min(MAX_SKIPPED) * PIECE,
        }
        failures += 1;
    }
    None
}

/// The field whose numbers cost the most, and so have the most to gain from a grid.
pub fn liveliest_field(layout: &Record, records: &[u8]) -> usize {
    let liveliness = |&field: &usize| {
        let column = layout.column(records, field);
        let steps = (1..column.len)
            .step_by(column.len / 64 + 1)
            .map(|index| step_bits(column.key(index - 1), column.key(index)));
        steps.sum::<f32>() as u32
    };
    (0..layout.fields().len()).max_by_key(liveliness).unwrap_or(0)
}
