//! Finds the runs that a mark announces: ASCII85 after `<~` or PDF's `stream`, and the lists of
//! bytes in source code, each after `0x` or `\x`.

use super::alphabet::{Affix, Alphabet, NO_DIGIT};
use super::detect::DigitRun;
use super::dialect::MAX_LINE;
use super::{MAX_SEPARATOR, Radix};
use crate::unpack::span::Stop;

/// The fewest groups that are worth unpacking. Shorter lists are mostly tables, which models know well.
const MIN_ASCII85_GROUPS: usize = 32;
const MIN_LISTED_BYTES: usize = 512;
/// The case of its letters is sought in so many bytes of a list.
const CASE_SAMPLE: usize = 32;
/// A run that is cut short after so many bytes is taken for one that goes on.
const MAX_HELD: usize = 4096;

/// Judges what follows the two bytes at `at`.
pub(in crate::unpack) fn marked_run_at(view: &[u8], at: usize) -> DigitRun {
    let (start, found) = match view[at..] {
        [b'0' | b'\\', b'x', ..] => (at + 2, list(&view[at..])),
        [b'm', ..] if !view[..at].ends_with(b"strea") => return DigitRun::NoneBefore(at),
        [b'm', b'\r', b'\n', ..] => (at + 3, ascii85(&view[at + 3..])),
        _ => (at + 2, ascii85(&view[at + 2..])),
    };
    let Some((radix, groups)) = found else { return DigitRun::NoneBefore(at) };
    let (mut reader, mut rest) = (radix, &view[start..]);
    let outcome = (0..groups).try_for_each(|_| reader.group(&mut rest).map(drop));
    let end = view.len() - rest.len();
    match outcome {
        Err(Stop::Starved) if end - at < MAX_HELD => {
            DigitRun::Undecided(at.saturating_sub(b"strea".len()))
        }
        Err(Stop::End) => DigitRun::NoneBefore(end),
        _ => DigitRun::Found { header: at, start, radix },
    }
}

/// The lines that ASCII85 would have here, and the groups that prove it.
fn ascii85(bytes: &[u8]) -> Option<(Radix, usize)> {
    let (mut radix, values) =
        (Radix { alphabet: Alphabet::Ascii85, ..Radix::default() }, Alphabet::Ascii85.values());
    let line = |bytes: &[u8]| {
        bytes
            .iter()
            .take(MAX_LINE + 1)
            .take_while(|&&byte| values[usize::from(byte)] != NO_DIGIT)
            .count()
    };
    let first = line(bytes);
    let gap = bytes[first..]
        .iter()
        .take(MAX_SEPARATOR)
        .take_while(|byte| byte.is_ascii_whitespace())
        .count();
    let second = line(&bytes[first + gap..]);
    if gap > 0 && first > 0 && first.max(second) <= MAX_LINE {
        (radix.width, radix.separator) =
            (first.max(second) as u16, Affix::new(&bytes[first..][..gap])?);
        radix.column = radix.width - first as u16;
    }
    // Hexadecimal and Base64 have little or none of the punctuation that is a third of these digits.
    let others =
        bytes[..first].iter().filter(|&&byte| byte == b'z' || !super::is_digit(byte)).count();
    (others * 8 >= first).then_some((radix, MIN_ASCII85_GROUPS))
}

/// The spelling of the list that `bytes` start with, and the groups that prove it.
fn list(bytes: &[u8]) -> Option<(Radix, usize)> {
    let (mark, mut rest) = bytes.split_at(2);
    // Each item's digits, and what stands between them and the next item's.
    let mut items = core::iter::from_fn(move || {
        let digits =
            rest.split_off(..2).filter(|digits| digits.iter().all(u8::is_ascii_hexdigit))?;
        let gap = rest.iter().take(MAX_SEPARATOR).position(|&byte| byte == mark[1])? + 1;
        let gap = rest.split_off(..gap)?;
        let is_bare = gap
            .strip_suffix(mark)?
            .iter()
            .all(|byte| !byte.is_ascii_alphanumeric() || *byte == b'b');
        is_bare.then_some((digits, gap))
    })
    .take(MIN_LISTED_BYTES);
    let (_, joint) = items.clone().next()?;
    let mut radix =
        Radix { joint: Affix::new(joint)?, alphabet: Alphabet::LowerHex, ..Radix::default() };
    let letter = items
        .clone()
        .take(CASE_SAMPLE)
        .flat_map(|(digits, _)| digits)
        .find(|digit| digit.is_ascii_alphabetic());
    if letter.is_some_and(u8::is_ascii_uppercase) {
        radix.alphabet = Alphabet::UpperHex;
    }
    let mut line = || items.by_ref().zip(1..).find(|&((_, gap), _)| gap != joint);
    if let Some(((_, separator), first)) = line() {
        let width = line().map_or(first, |(_, second)| first.max(second));
        (radix.width, radix.column, radix.separator) =
            (2 * width, 2 * (width - first), Affix::new(separator)?);
    }
    Some((radix, MIN_LISTED_BYTES))
}
