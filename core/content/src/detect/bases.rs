//! Finds the stretches of a block that are nucleotide text, from their content alone.

use super::PIECE;
use core::ops::Range;

/// A block must be this long to be judged at all, and a stretch amid other data this long to be taken.
const MIN_BLOCK: usize = 256;
const MIN_RUN: usize = 16 << 10;
/// Text has no such run of bases, and a read or a line of a genome nearly always has.
const MIN_BASES: usize = 16;

/// The base that a letter stands for in either case, in DNA or in RNA.
#[inline(always)]
pub fn base_of(letter: u8) -> Option<u32> {
    const BASES: [u8; 256] = {
        let (mut bases, mut index) = ([4; 256], 0);
        while index < 10 {
            bases[b"ACGTUacgtu"[index] as usize] = [0, 1, 2, 3, 3][index % 5];
            index += 1;
        }
        bases
    };
    Some(u32::from(BASES[usize::from(letter)])).filter(|&base| base < 4)
}

/// Whether a piece is text with a good share of bases in runs.
pub(super) fn has_bases(piece: &[u8]) -> bool {
    // A few probes rule out most data.
    let probes = piece.iter().step_by(61);
    if piece.len() >= PIECE
        && 12 * probes.clone().filter(|&&byte| is_letter(byte)).count() < probes.count()
    {
        return false;
    }
    // A run holds a whole aligned word for each 22 of its bytes, and text has few that pass.
    let passes =
        |word: &&[u8; 8]| [0, 2, 4, 6].iter().fold(true, |all, &at| all & is_letter(word[at]));
    if 5 * 22 * piece.as_chunks().0.iter().filter(passes).count() < piece.len() {
        return false;
    }
    let runs = piece
        .split(|&byte| !is_letter(byte))
        .filter(|run| run.len() >= MIN_BASES && run.iter().any(|&letter| letter != run[0]));
    5 * runs.map(<[u8]>::len).sum::<usize>() >= piece.len()
}

fn is_letter(byte: u8) -> bool {
    base_of(byte).is_some() || byte | 32 == b'n'
}

fn is_plain_ascii(byte: u8) -> bool {
    matches!(byte, b'\t' | b'\n' | b'\r' | b' '..=b'~')
}

fn is_bases(line: &[u8]) -> bool {
    8 * line.iter().filter(|&&byte| !is_letter(byte) && byte != b'\r').count() <= line.len()
}

/// Whether the whole lines of a piece are, by and large, those of FASTA or FASTQ. Tables and
/// other formats that have bases among their fields are left to the general model.
fn has_lines(piece: &[u8]) -> bool {
    let (mut strange, mut after_separator) = (0, true);
    let mut lines = piece.split(|&byte| byte == b'\n').skip(1);
    let count = piece.iter().filter(|&&byte| byte == b'\n').count();
    for line in lines.by_ref().take(count.saturating_sub(1)) {
        if !after_separator
            && !matches!(line.first(), Some(b'>' | b'@' | b'+' | b';'))
            && !is_bases(line)
        {
            strange += line.len();
        }
        after_separator = line.first() == Some(&b'+');
    }
    8 * strange <= piece.len()
        && piece.iter().filter(|&&byte| !is_plain_ascii(byte)).count() <= piece.len() / 64
}

/// Where a stretch ends that goes on from `start`. The scores of a long read or a gap of N
/// may fill many pieces, so those count as long as they look like nothing else.
fn end_of(bytes: &[u8], start: usize) -> usize {
    let mut end = start;
    for (index, piece) in bytes[start..].chunks(PIECE).enumerate() {
        if !has_lines(piece) {
            let text = piece.iter().position(|&byte| !is_plain_ascii(byte)).unwrap_or(0);
            return if end == start + index * PIECE { end + text } else { end };
        }
        if piece.len() < PIECE || !piece.contains(&b' ') || has_bases(piece) {
            end = start + index * PIECE + piece.len();
        } else if start + index * PIECE > end + MIN_RUN {
            break;
        }
    }
    end
}

/// Where in a piece the first record starts, or else its first bases.
fn first_record(piece: &[u8]) -> usize {
    let starts = |&index: &usize| index == 0 || matches!(piece[index - 1], b'\n' | 0);
    let line =
        |index: usize, number: usize| piece[index..].split(|&byte| byte == b'\n').nth(number);
    let is_record = |&index: &usize| match piece[index] {
        b'>' | b'@' => line(index, 1).is_some_and(|bases| !bases.is_empty() && is_bases(bases)),
        _ => line(index, 0).is_some_and(|bases| bases.len() >= MIN_BASES && is_bases(bases)),
    };
    (0..piece.len()).filter(starts).find(is_record).unwrap_or(0)
}

/// Whether FASTA is mostly descriptions, which the general model codes better.
fn is_mostly_titles(text: &[u8]) -> bool {
    let titles = text.split(|&byte| byte == b'\n').filter(|line| line.first() == Some(&b'>'));
    2 * titles.map(<[u8]>::len).sum::<usize>() > text.len()
}

/// The first stretch of nucleotide text in `bytes`, and whether it resumes the last one, which it
/// can only if that `ran_to_here`.
pub fn find(bytes: &[u8], ran_to_here: bool) -> Option<(Range<usize>, bool)> {
    if ran_to_here && let end @ 1.. = end_of(bytes, 0) {
        return Some((0..end, true));
    }
    let mut start = 0;
    while bytes.len() >= start + MIN_BLOCK {
        let piece = &bytes[start..bytes.len().min(start + PIECE)];
        let mut next = start + piece.len();
        if has_bases(piece) {
            let first = start + first_record(piece);
            let end = end_of(bytes, first);
            let is_long = end - first >= MIN_RUN || 4 * (end - first) >= 3 * bytes.len();
            if is_long && !is_mostly_titles(&bytes[first..end]) {
                return Some((first..end, false));
            }
            next = next.max(end);
        }
        start = next;
    }
    None
}
