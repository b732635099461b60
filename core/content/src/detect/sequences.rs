//! Nucleotide text as extents: what `bases` finds, FASTQ whose lines are wrapped, and the numbered lines of GenBank.

use super::PIECE;
use super::bases::{self, base_of, has_bases};
use core::ops::Range;
use ctxcomp_base::layout::{Extent, Layout};

fn extent(range: Range<usize>) -> Extent {
    Extent { range, layout: Layout::Bases, offset: 0 }
}

pub fn find_plain(bytes: &[u8]) -> Option<Extent> {
    bases::find(bytes, false).map(|(range, _)| extent(range))
}

/// How many bytes carry on FASTA or FASTQ.
pub fn sequel_len(bytes: &[u8]) -> usize {
    let plain = bases::find(bytes, true).filter(|&(_, resumes)| resumes);
    let reads = find_wrapped_reads(bytes)
        .filter(|reads| reads.range.start == unspaced_len(&bytes[..reads.range.start]));
    plain.map_or(0, |(range, _)| range.end).max(reads.map_or(0, |reads| reads.range.end))
}

pub fn find_wrapped_reads(bytes: &[u8]) -> Option<Extent> {
    let first = PIECE * bytes.chunks(PIECE).position(has_bases)?;
    let is_title = |&index: &usize| {
        bytes[index] == b'@' && (index == 0 || matches!(bytes[index - 1], b'\n' | 0))
    };
    // A line of scores may start as a title does.
    let start = (first..bytes.len())
        .filter(is_title)
        .take(8)
        .find(|&start| is_wrapped_read(&bytes[start..]))?;
    Some(extent(start..start + unspaced_len(&bytes[start..])))
}

/// Whether `text` starts with a title, several lines of bases, and a line that starts with a plus sign.
fn is_wrapped_read(text: &[u8]) -> bool {
    let is_bases =
        |line: &[u8]| 2 * line.iter().filter(|&&byte| base_of(byte).is_some()).count() > line.len();
    let mut lines = text.split(|&byte| byte == b'\n').skip(1).enumerate();
    lines
        .find(|(_, line)| !is_bases(line))
        .is_some_and(|(count, line)| count > 1 && line.starts_with(b"+"))
}

/// How far `text` has only visible characters outside its titles. Its first line may be a title's end.
fn unspaced_len(text: &[u8]) -> usize {
    let fits = |&(index, line): &(usize, &[u8])| {
        let least = if index == 0 || matches!(line[0], b'@' | b'+') { b'\t' } else { b'!' };
        line.trim_ascii_end().iter().all(|byte| (least..=b'~').contains(byte))
    };
    text.split_inclusive(|&byte| byte == b'\n')
        .enumerate()
        .take_while(fits)
        .map(|(_, line)| line.len())
        .sum()
}

/// Lines as GenBank writes a sequence: the place of their first letter in nine columns, and six groups of ten letters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NumberedLines {
    pub first_place: u32,
    pub letters: u32,
    pub has_returns: bool,
}

impl NumberedLines {
    pub const LETTERS_PER_LINE: usize = 60;
    /// No place has more digits than its columns hold.
    pub const PLACES: u32 = 1_000_000_000;
    const PLACE_COLUMNS: usize = 9;
    const GROUP: usize = 10;
    const MAX_LINE: usize = Self::PLACE_COLUMNS + 6 * (1 + Self::GROUP) + 2;

    /// The lines that `text` starts with, and their bytes.
    pub fn read(text: &[u8]) -> Option<(Self, usize)> {
        let first_place =
            str::from_utf8(text.get(..Self::PLACE_COLUMNS)?).ok()?.trim_start().parse().ok()?;
        let end = text.iter().take(Self::MAX_LINE).position(|&byte| byte == b'\n')?;
        let (mut lines, mut done) =
            (Self { first_place, letters: 0, has_returns: text[..end].ends_with(b"\r") }, 0);
        while (lines.letters as usize).is_multiple_of(Self::LETTERS_PER_LINE) {
            let (letters, count) = Self::letters(&text[done..]);
            let (line, len) = lines.line(lines.letters, &letters[..count]);
            if count == 0 || !text[done..].starts_with(&line[..len]) {
                break;
            }
            (lines.letters, done) = (lines.letters + count as u32, done + len);
        }
        (done > 0).then_some((lines, done))
    }

    /// The letters of the line that `text` starts with, and their number.
    pub fn letters(text: &[u8]) -> ([u8; Self::LETTERS_PER_LINE], usize) {
        let line = text.iter().take(Self::MAX_LINE).take_while(|&&byte| byte != b'\n');
        let mut letters = [0; _];
        let found = letters.iter_mut().zip(line.filter(|byte| byte.is_ascii_alphabetic()));
        let count = found.map(|(place, &letter)| *place = letter).count();
        (letters, count)
    }

    /// The line with these letters, which so many come `before`, and its length.
    pub fn line(&self, before: u32, letters: &[u8]) -> ([u8; Self::MAX_LINE], usize) {
        let (mut line, mut len) = ([b' '; _], Self::PLACE_COLUMNS);
        let mut place = self.first_place.wrapping_add(before);
        for column in (0..len).rev() {
            if place > 0 {
                (line[column], place) = (b'0' + (place % 10) as u8, place / 10);
            }
        }
        for group in letters.chunks(Self::GROUP) {
            line[len + 1..][..group.len()].copy_from_slice(group);
            len += 1 + group.len();
        }
        let end: &[u8] = if self.has_returns { b"\r\n" } else { b"\n" };
        line[len..][..end.len()].copy_from_slice(end);
        (line, len + end.len())
    }
}

pub fn find_numbered_lines(bytes: &[u8]) -> Option<Extent> {
    /// A shorter sequence gains less than its extent costs.
    const LEAST_LEN: usize = 512;
    let line_start = |inside: usize| {
        let before = bytes[..inside].iter().rev().take(NumberedLines::MAX_LINE);
        before
            .clone()
            .position(|&byte| byte == b'\n')
            .map_or(inside - before.len(), |back| inside - back)
    };
    let mut probe = 0;
    while let Some(letters) = bytes.get(probe..).and_then(<[u8]>::first_chunk::<8>) {
        let mut next = probe + LEAST_LEN / 4;
        if letters.iter().filter(|&&byte| base_of(byte).is_some()).count() >= letters.len() - 1
            && let Some((_, len)) = NumberedLines::read(&bytes[line_start(probe)..])
        {
            let (mut start, end) = (line_start(probe), line_start(probe) + len);
            // The probes may have missed the first few lines.
            let earlier =
                core::iter::successors(Some(start), |&start| start.checked_sub(1).map(line_start));
            let joins = |&first: &usize| {
                NumberedLines::read(&bytes[first..bytes.len().min(start + 2 * LEAST_LEN)])
                    .is_some_and(|(_, len)| first + len > start)
            };
            start = earlier.take(16).take_while(joins).last().unwrap_or(start);
            if end - start >= LEAST_LEN {
                return Some(extent(start..end));
            }
            next = next.max(end);
        }
        probe = next;
    }
    None
}
