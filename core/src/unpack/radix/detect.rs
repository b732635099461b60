//! Tells Base64 and hexadecimal from other long runs of letters and digits, and finds their lines.

use super::{Alphabet, MAX_SEPARATOR, NO_DIGIT, Radix};
use crate::unpack::span::Stop;

/// Lines are at least this long, and a first line that is longer than the most has no second.
const MIN_LINE: usize = 48;
const MAX_LINE: usize = 1024;
/// A run is judged by at most so many digits.
const SAMPLE: usize = 2048;
/// A shorter run is a hash, a key or a name. The model does as well with those as they are.
const MIN_DIGITS: usize = 512;
/// It is enough if the content starts like something packed.
const MIN_PACKED_DIGITS: usize = 128;

/// Whether a byte is a digit of any alphabet.
#[inline(always)]
pub(in crate::unpack) fn is_digit(byte: u8) -> bool {
    let (is_letter, is_figure) =
        ((byte | 0x20).wrapping_sub(b'a') < 26, byte.wrapping_sub(b'0') < 10);
    is_letter | is_figure | (byte == b'+') | (byte == b'/') | (byte == b'-') | (byte == b'_')
}

/// What starts at a digit.
pub(in crate::unpack) enum Run {
    /// A run to unpack, after so many bytes.
    Found(usize, Radix),
    /// Nothing for so many bytes.
    Other(usize),
    Undecided,
}

/// The digits that `bytes` start with, up to a limit, and the bytes that they take.
fn line(bytes: &[u8]) -> (usize, usize) {
    let (mut digits, mut len) = (0, 0);
    while digits <= MAX_LINE {
        len += match bytes[len..] {
            [byte, ..] if is_digit(byte) => 1,
            [b'\\', b'/', ..] => 2,
            _ => break,
        };
        digits += 1;
    }
    (digits, len)
}

/// The length of the line break that `bytes` start with, with the quotes and indents around it.
fn separator(bytes: &[u8]) -> usize {
    let (mut len, mut breaks) = (0, false);
    while len <= MAX_SEPARATOR {
        let (step, is_break) = match bytes[len..] {
            [b'\\', b'n' | b'r', ..] => (2, true),
            [b'\\', b'/', ..] => break,
            [b'\n' | b'\r', ..] => (1, true),
            [b' ' | b'\t' | b'"' | b'\'' | b',' | b'\\', ..] => (1, false),
            _ => break,
        };
        (len, breaks) = (len + step, breaks || is_break);
    }
    if breaks && len <= MAX_SEPARATOR { len } else { 0 }
}

/// Judges the digits that `bytes` start with.
pub(in crate::unpack) fn run_at(bytes: &[u8]) -> Run {
    let (first, first_len) = line(bytes);
    let near_end = |at: usize| at + MAX_SEPARATOR + 2 > bytes.len();
    if first < MIN_LINE {
        return if first_len + 1 >= bytes.len() { Run::Undecided } else { Run::Other(first_len) };
    }
    let mut layout = Radix::default();
    let gap = if first <= MAX_LINE { separator(&bytes[first_len..]) } else { 0 };
    let (second, second_len) = line(&bytes[first_len + gap..]);
    if first < MIN_DIGITS && near_end(first_len + gap + second_len) {
        return Run::Undecided;
    }
    if gap > 0 && second <= MAX_LINE {
        layout.width = first.max(second) as u16;
        layout.column = layout.width - first as u16;
        layout.separator[..gap].copy_from_slice(&bytes[first_len..][..gap]);
        layout.separator_len = gap as u8;
    }
    let mut samples = Alphabet::ALL.into_iter().map(|alphabet| {
        layout.alphabet = alphabet;
        Sample::new(layout, bytes)
    });
    // Hexadecimal is Base64 too, and is preferred unless it ends much sooner.
    let Some(mut best) = samples.next() else { return Run::Other(first_len) };
    for sample in samples {
        let is_hex = sample.radix.alphabet.digits().len() == 16;
        if sample.count > best.count || is_hex && sample.count >= best.count.min(MIN_DIGITS) {
            best = sample;
        }
    }
    if best.is_starved && best.count < MIN_DIGITS {
        return Run::Undecided;
    }
    if best.is_long() && best.is_varied() {
        let (mut radix, mut rest) = (best.radix, bytes);
        (0..best.phase()).for_each(|_| _ = radix.digit(&mut rest));
        return Run::Found(bytes.len() - rest.len(), radix);
    }
    // Whole groups are passed over, so that a later part of the run is judged in step.
    Run::Other(if best.count < first { first_len } else { best.len })
}

/// The first digits of a run, under one guess at its alphabet.
struct Sample {
    radix: Radix,
    values: [u8; SAMPLE],
    count: usize,
    /// The bytes that they take.
    len: usize,
    is_starved: bool,
}

impl Sample {
    fn new(radix: Radix, bytes: &[u8]) -> Self {
        let mut sample = Self { radix, values: [NO_DIGIT; _], count: 0, len: 0, is_starved: false };
        let (mut radix, mut rest) = (radix, bytes);
        while sample.count < SAMPLE {
            match radix.digit(&mut rest) {
                Ok(value) => sample.values[sample.count] = value,
                Err(stop) => {
                    sample.is_starved = stop == Stop::Starved;
                    break;
                }
            }
            (sample.count, sample.len) = (sample.count + 1, bytes.len() - rest.len());
        }
        sample
    }

    /// The content, if the first group starts at digit `phase`.
    fn content(&self, phase: usize) -> impl Iterator<Item = u8> {
        let (bits, digits, bytes) = self.radix.alphabet.group();
        self.values[phase.min(self.count)..self.count].chunks_exact(digits).flat_map(move |group| {
            let group = group.iter().fold(0, |group, &value| group << bits | u32::from(value));
            (0..bytes).rev().map(move |byte| (group >> (8 * byte)) as u8)
        })
    }

    fn starts_packed(&self) -> bool {
        let mut content = self.content(0);
        let start = [(); 3].map(|()| content.next().unwrap_or(0));
        matches!(
            &start,
            b"\x1F\x8B\x08" | b"PK\x03" | b"\x89PN" | [0x78, 0x01 | 0x5E | 0x9C | 0xDA, _]
        )
    }

    fn is_long(&self) -> bool {
        self.count >= MIN_DIGITS || self.count >= MIN_PACKED_DIGITS && self.starts_packed()
    }

    /// Decimal numbers, genomes, proteins and lists of paths each lack some sort of digit.
    fn is_varied(&self) -> bool {
        let values = &self.values[..self.count];
        let has = |range: core::ops::Range<u8>, one_in: usize| {
            values.iter().filter(|value| range.contains(value)).count() * one_in >= self.count
        };
        let distinct = values.iter().fold(0u64, |seen, &value| seen | 1 << value).count_ones();
        match self.radix.alphabet {
            Alphabet::LowerHex | Alphabet::UpperHex => has(10..16, 32) && distinct >= 12,
            _ => has(0..26, 5) && has(26..52, 16) && has(52..62, 128) && distinct >= 20,
        }
    }

    /// The digits before the first whole group. A run may start in mid-group after a copy or after
    /// other letters, and then its content looks more even than it is.
    fn phase(&self) -> usize {
        let (_, digits, _) = self.radix.alphabet.group();
        let unevenness = |phase: usize| {
            let mut counts = [0u32; 256];
            self.content(phase).for_each(|byte| counts[usize::from(byte)] += 1);
            let equal_pairs: u32 = counts.iter().map(|count| count * count).sum();
            equal_pairs + if phase == 0 { equal_pairs / 4 } else { 0 }
        };
        if self.starts_packed() {
            0
        } else {
            (0..digits).max_by_key(|&phase| unevenness(phase)).unwrap_or(0)
        }
    }
}
