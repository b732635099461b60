//! A range coder whose code says where the content ends, without a length or an end symbol.
//!
//! A code is a string of bytes, read as a fraction. After each byte of content, the content so far
//! claims one code inside its interval: the first, by length and then by value, that comes after
//! the claim before. The encoder writes the last claim. The decoder makes the same claims, and
//! stops when one of them is its input. Intervals nest, so no two contents claim the same code,
//! and ending costs only the few short codes that the content's own prefixes have taken.

use crate::coder::{Coder, PROBABILITY_BITS};
use core::ops::Range;

/// No code starts with this byte, which leaves it free to mark a stored message.
pub(super) const ESCAPE: u8 = 0xFF;
const WINDOW_BYTES: usize = 8;
const WORD_BYTES: usize = 4;
const MIN_RANGE: u64 = 1 << 32;

/// The interval, seen through a window of eight bytes of code, and the claims inside it.
struct Interval {
    low: u64,
    range: u64,
    /// The bytes of code before the window.
    passed: usize,
    /// The length of the last claim, or of the shortest code that reaches into the window.
    claim_len: usize,
    /// Codes of that length are free from this far above `low`.
    free: u64,
}

impl Interval {
    const WHOLE: Self =
        Self { low: 0, range: (ESCAPE as u64) << 56, passed: 0, claim_len: 1, free: 0 };

    /// The width of the outcome `true`, which comes first.
    fn split(&self, p_true: u32) -> u64 {
        (self.range >> PROBABILITY_BITS) * u64::from(p_true)
    }

    fn unit(&self, total: u32) -> u64 {
        self.range / u64::from(total)
    }

    /// Keeps `size` from `start`, and says whether that carries into the bytes before the window.
    fn narrow(&mut self, start: u64, size: u64) -> bool {
        let carry;
        (self.low, carry) = self.low.overflowing_add(start);
        self.range = size;
        self.free = self.free.saturating_sub(start).min(size);
        carry
    }

    /// Moves the window on by a word if the range has become too small, and returns that word.
    fn shift(&mut self) -> Option<[u8; WORD_BYTES]> {
        if self.range >= MIN_RANGE {
            return None;
        }
        let word = (self.low >> 32) as u32;
        (self.low, self.range, self.free) = (self.low << 32, self.range << 32, self.free << 32);
        self.passed += WORD_BYTES;
        if self.claim_len <= self.passed {
            (self.claim_len, self.free) = (self.passed + 1, 0);
        }
        Some(word.to_be_bytes())
    }

    /// Claims the next code, and returns its distance above `low`.
    ///
    /// Codes that fill the window never run out: there are 2^32 or more in the interval, and a
    /// message has fewer bytes than that.
    fn claim(&mut self) -> u64 {
        loop {
            let spare_bits = 8 * (WINDOW_BYTES - (self.claim_len - self.passed));
            let padding = self.low.wrapping_add(self.free).wrapping_neg() & ((1 << spare_bits) - 1);
            if padding < self.range - self.free {
                self.free += padding + 1;
                return self.free - 1;
            }
            (self.claim_len, self.free) = (self.claim_len + 1, 0);
        }
    }
}

pub(super) struct MessageEncoder<'a> {
    interval: Interval,
    output: &'a mut [u8],
    /// The bytes of content that are not yet marked.
    left: usize,
}

impl<'a> MessageEncoder<'a> {
    /// Starts on content of `len` bytes, which is not 0.
    pub fn new(output: &'a mut [u8], len: usize) -> Self {
        Self { interval: Interval::WHOLE, output, left: len }
    }

    /// Whether the code still fits in the output.
    pub fn fits(&self) -> bool {
        self.interval.claim_len <= self.output.len()
    }

    /// The length of the code, if it fits.
    pub fn finish(mut self) -> Option<usize> {
        debug_assert!(self.left == 0 || !self.fits(), "a model marks every byte");
        let Interval { passed, claim_len, free, .. } = self.interval;
        if !self.fits() {
            return None;
        }
        if self.interval.narrow(free - 1, 1) {
            self.carry();
        }
        let window = self.interval.low.to_be_bytes();
        self.output[passed..claim_len].copy_from_slice(&window[..claim_len - passed]);
        Some(claim_len)
    }

    fn narrow(&mut self, start: u64, size: u64) {
        if self.interval.narrow(start, size) {
            self.carry();
        }
        let place = self.interval.passed..self.interval.passed + WORD_BYTES;
        if let Some((word, place)) = self.interval.shift().zip(self.output.get_mut(place)) {
            place.copy_from_slice(&word);
        }
    }

    #[cold]
    fn carry(&mut self) {
        let written = self.output.get_mut(..self.interval.passed).unwrap_or_default();
        if let Some(last) = written.iter().rposition(|&byte| byte != u8::MAX) {
            written[last] += 1;
            written[last + 1..].fill(0);
        }
    }
}

impl Coder for MessageEncoder<'_> {
    fn decodes(&self) -> bool {
        false
    }

    fn bit(&mut self, p_true: u32, bit: bool) -> bool {
        let split = self.interval.split(p_true);
        let (start, size) = if bit { (0, split) } else { (split, self.interval.range - split) };
        self.narrow(start, size);
        bit
    }

    fn target(&mut self, _: u32) -> u32 {
        0
    }

    fn range(&mut self, start: u32, size: u32, total: u32) {
        let unit = self.interval.unit(total);
        self.narrow(unit * u64::from(start), unit * u64::from(size));
    }

    fn mark(&mut self, bytes: Range<usize>) -> bool {
        debug_assert_eq!(bytes.len(), 1, "a message may end after any byte");
        self.interval.claim();
        self.left -= bytes.len();
        self.left > 0 && self.fits()
    }
}

/// Why a decoder has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The content so far has claimed the input.
    End,
    /// No content claims the input.
    Unclaimed,
    /// The content goes on past its limit.
    Limit,
}

pub(super) struct MessageDecoder<'a> {
    interval: Interval,
    /// The input's distance above `low`. Below the range unless the input is damaged.
    offset: u64,
    input: &'a [u8],
    limit: usize,
    /// The bytes of content so far.
    pub len: usize,
    pub stop: Option<Stop>,
}

impl<'a> MessageDecoder<'a> {
    /// Starts on a code that is not empty, for content of at most `limit` bytes.
    pub fn new(input: &'a [u8], limit: usize) -> Self {
        let offset = word(input, 0) << 32 | word(input, WORD_BYTES);
        let stop = (limit == 0).then_some(Stop::Limit);
        Self { interval: Interval::WHOLE, offset, input, limit, len: 0, stop }
    }

    fn narrow(&mut self, start: u64, size: u64) {
        self.interval.narrow(start, size);
        self.offset = self.offset.wrapping_sub(start);
        if self.interval.shift().is_some() {
            self.offset = self.offset << 32 | word(self.input, self.interval.passed + WORD_BYTES);
        }
    }
}

/// The four bytes from `start`, with zeros past the end.
fn word(input: &[u8], start: usize) -> u64 {
    let byte = |index| u64::from(input.get(index).copied().unwrap_or(0));
    (start..start + WORD_BYTES).fold(0, |word, index| word << 8 | byte(index))
}

impl Coder for MessageDecoder<'_> {
    fn decodes(&self) -> bool {
        true
    }

    fn bit(&mut self, p_true: u32, _: bool) -> bool {
        let split = self.interval.split(p_true);
        let bit = self.offset < split;
        let (start, size) = if bit { (0, split) } else { (split, self.interval.range - split) };
        self.narrow(start, size);
        bit
    }

    fn target(&mut self, total: u32) -> u32 {
        (self.offset / self.interval.unit(total)).min(u64::from(total - 1)) as u32
    }

    fn range(&mut self, start: u32, size: u32, total: u32) {
        let unit = self.interval.unit(total);
        self.narrow(unit * u64::from(start), unit * u64::from(size));
    }

    fn mark(&mut self, bytes: Range<usize>) -> bool {
        self.len += bytes.len();
        let offset = self.interval.claim();
        let (claim, input) = ((self.interval.claim_len, offset), (self.input.len(), self.offset));
        self.stop = if claim == input {
            Some(Stop::End)
        } else if claim > input || self.offset >= self.interval.range {
            Some(Stop::Unclaimed)
        } else {
            (self.len >= self.limit).then_some(Stop::Limit)
        };
        self.stop.is_none()
    }
}
