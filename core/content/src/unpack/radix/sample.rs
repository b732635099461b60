//! Judges a run by its first digits: their alphabet, their variety, and where their groups start.

use super::Radix;
use super::alphabet::{Affix, Alphabet, NO_DIGIT};
use super::dialect::Dialect;
use crate::unpack::span::Stop;

/// A run is judged by at most so many digits.
const SAMPLE: usize = 2048;
/// A shorter run is a hash, a key or a name. The model does as well with those as they are.
pub(super) const MIN_DIGITS: usize = 512;
/// It is enough if the content starts like something packed.
pub(super) const MIN_PACKED_DIGITS: usize = 128;
const MAX_NOISE_UNEVENNESS: u64 = 125;

/// The first digits of a run, under one guess at its alphabet.
pub(super) struct DigitSample {
    dialect: &'static Dialect,
    pub radix: Radix,
    values: [u8; SAMPLE],
    pub count: usize,
    /// The bytes that they take.
    pub len: usize,
    pub is_starved: bool,
}

impl DigitSample {
    fn new(dialect: &'static Dialect, radix: Radix, bytes: &[u8]) -> Self {
        let mut sample =
            Self { dialect, radix, values: [NO_DIGIT; _], count: 0, len: 0, is_starved: false };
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

    /// The sample under the alphabet and the escapes that read furthest.
    pub fn best(dialect: &'static Dialect, layout: Radix, bytes: &[u8]) -> Self {
        let mut best = Self::new(dialect, layout, bytes);
        let has_url_digit = bytes[best.len..]
            .iter()
            .take(dialect.max_separator + 1)
            .any(|byte| b"-_".contains(byte));
        while let Some(escaped) = best.with_escape(bytes) {
            best = escaped;
        }
        for alphabet in [Alphabet::Url, Alphabet::LowerHex, Alphabet::UpperHex] {
            let is_hex = alphabet != Alphabet::Url;
            let starts_well = alphabet.values()[usize::from(bytes[0])] != NO_DIGIT;
            if is_hex && starts_well || !is_hex && has_url_digit {
                let sample = Self::new(dialect, Radix { alphabet, ..layout }, bytes);
                // Hexadecimal is Base64 too, and is preferred unless it ends much sooner.
                if sample.count > best.count || is_hex && sample.count >= best.count.min(MIN_DIGITS)
                {
                    best = sample;
                }
            }
        }
        best
    }

    /// A longer sample, if this one has stopped at an escape.
    fn with_escape(&self, bytes: &[u8]) -> Option<Self> {
        let obstacle = &bytes[self.len..];
        let in_next_line = obstacle.strip_prefix(self.radix.separator.get()).unwrap_or_default();
        self.dialect.escapes.iter().enumerate().find_map(|(index, escapes)| {
            let escape = escapes
                .iter()
                .find(|it| obstacle.starts_with(it) || in_next_line.starts_with(it))?;
            let mut radix = self.radix;
            radix.escapes[index] = Affix::new(escape)?;
            Some(Self::new(self.dialect, radix, bytes)).filter(|sample| sample.count > self.count)
        })
    }

    /// The content, if the first group starts at digit `phase`.
    fn content(&self, phase: usize) -> impl Iterator<Item = u8> {
        let (base, digits, bytes) = self.radix.alphabet.group();
        self.values[phase.min(self.count)..self.count].chunks_exact(digits).flat_map(move |group| {
            let group = group.iter().fold(0, |group, &value| group * base + u32::from(value));
            (0..bytes).rev().map(move |byte| (group >> (8 * byte)) as u8)
        })
    }

    pub fn starts_packed(&self) -> bool {
        let mut content = self.content(0);
        let start = [(); 3].map(|()| content.next().unwrap_or(0));
        self.dialect.signatures.iter().any(|signature| start.starts_with(signature))
    }

    pub fn is_long(&self) -> bool {
        self.count >= MIN_DIGITS || self.count >= MIN_PACKED_DIGITS && self.starts_packed()
    }

    /// Decimal numbers, genomes, proteins and lists of paths each lack some sort of digit.
    pub fn is_varied(&self) -> bool {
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
    pub fn phase(&self) -> Option<usize> {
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
