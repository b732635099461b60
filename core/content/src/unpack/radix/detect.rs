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
/// Noise in the midst of text costs a model more than its digits do, unless there is much of it.
const MIN_NOISE_DIGITS: usize = 16384;
const MAX_NOISE_UNEVENNESS: u64 = 125;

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
    // Genomes and proteins have no figures. The end is spared, since a run may start there.
    let has_figure =
        |part: &[u8; 64]| part.iter().fold(false, |any, byte| any | byte.is_ascii_digit());
    let letters =
        64 * bytes.as_chunks().0.iter().take(32).take_while(|part| !has_figure(part)).count();
    if letters >= MIN_DIGITS {
        return Run::Other(letters - MIN_DIGITS / 2);
    }
    let gap = if first <= MAX_LINE { separator(&bytes[first_len..]) } else { 0 };
    let (second, second_len) = line(&bytes[first_len + gap..]);
    if first < MIN_DIGITS && near_end(first_len + gap + second_len) {
        return Run::Undecided;
    } else if first + second < MIN_PACKED_DIGITS && second < first {
        return Run::Other(first_len);
    }
    let mut layout = Radix::default();
    if gap > 0 && second <= MAX_LINE {
        layout.width = first.max(second) as u16;
        layout.column = layout.width - first as u16;
        layout.separator[..gap].copy_from_slice(&bytes[first_len..][..gap]);
        layout.separator_len = gap as u8;
    }
    let best = Sample::best(layout, bytes);
    if best.is_starved && best.count < MIN_DIGITS {
        return Run::Undecided;
    }
    if best.is_long() && best.is_varied() {
        let (mut radix, mut rest) = (best.radix, bytes);
        let Some(phase) = best.phase() else { return judge_noise(&best, bytes) };
        (0..phase).for_each(|_| _ = radix.digit(&mut rest));
        return Run::Found(bytes.len() - rest.len(), radix);
    }
    // Whole groups are passed over, so that a later part of the run is judged in step.
    Run::Other(if best.count < first { first_len } else { best.len })
}

/// Takes a run whose content is noise only if it is long, or may be for all that is in view.
fn judge_noise(sample: &Sample, bytes: &[u8]) -> Run {
    let (mut radix, mut rest) = (sample.radix, bytes);
    match (0..MIN_NOISE_DIGITS).try_for_each(|_| radix.digit(&mut rest).map(drop)) {
        Err(Stop::End) => Run::Other((bytes.len() - rest.len()).saturating_sub(1).max(sample.len)),
        _ if sample.is_starved => Run::Undecided,
        _ => Run::Found(0, sample.radix),
    }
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

    /// The sample under the alphabet that reads furthest.
    fn best(mut layout: Radix, bytes: &[u8]) -> Self {
        let mut best = Self::new(layout, bytes);
        let after = &bytes[best.len..bytes.len().min(best.len + MAX_SEPARATOR + 1)];
        let has_other_digit = after.iter().any(|byte| b"-_\\".contains(byte));
        for alphabet in [Alphabet::Url, Alphabet::Escaped, Alphabet::LowerHex, Alphabet::UpperHex] {
            let is_hex = alphabet.digits().len() == 16;
            if is_hex && alphabet.values()[usize::from(bytes[0])] != NO_DIGIT
                || !is_hex && has_other_digit
            {
                layout.alphabet = alphabet;
                let sample = Self::new(layout, bytes);
                // Hexadecimal is Base64 too, and is preferred unless it ends much sooner.
                if sample.count > best.count || is_hex && sample.count >= best.count.min(MIN_DIGITS)
                {
                    best = sample;
                }
            }
        }
        best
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

    /// How often two bytes of the content are equal, in percent of what chance would give.
    fn unevenness(&self, phase: usize) -> u64 {
        let mut counts = [0u64; 256];
        self.content(phase).for_each(|byte| counts[usize::from(byte)] += 1);
        let len: u64 = counts.iter().sum();
        let equal_pairs = counts.iter().map(|count| count * count).sum::<u64>() - len;
        equal_pairs * 256 * 100 / (len * len).max(1)
    }

    /// The digits before the first whole group, unless the content is noise wherever it starts.
    /// A run may start in mid-group after a copy or after other letters, and then its content
    /// looks more even than it is.
    fn phase(&self) -> Option<usize> {
        if self.starts_packed() {
            return Some(0);
        }
        let (_, digits, _) = self.radix.alphabet.group();
        let phases = (0..digits).map(|phase| (phase, self.unevenness(phase)));
        let uneven = phases.filter(|&(_, unevenness)| unevenness > MAX_NOISE_UNEVENNESS);
        let best =
            uneven.max_by_key(|&(phase, unevenness)| unevenness * if phase == 0 { 5 } else { 4 });
        best.map(|(phase, _)| phase)
    }
}
