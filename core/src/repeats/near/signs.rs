//! Aligns floating-point numbers with older values that differ from them in nearly every byte.
//!
//! Training moves every weight a little and flips few signs, so the signs of 32 numbers serve as a
//! seed. That finds a tensor under any name and in any container. Only the encoder does this.

use super::floats::FLOATS;
use crate::error::Result;
use crate::memory::Ring;

/// Numbers are judged in windows of so many bytes.
pub(crate) const FLOAT_WINDOW: usize = 512;
/// A seed takes the sign of one number in every so many bytes.
const STRIDE: usize = 4;
const SEED_LEN: usize = 32 * STRIDE;
/// Only seeds that end in these signs are used, which spares most lookups.
const CHOSEN: (u32, u32) = (0b1111, 0b0110);

/// The numbers in a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FloatGrid {
    /// An index into [`FLOATS`].
    pub float: usize,
    /// The place of the first byte that holds a sign.
    pub top: usize,
}

impl FloatGrid {
    pub fn size(self) -> usize {
        FLOATS[self.float].0.bytes()
    }

    /// Weights have signs that flip often, exponents that vary little, and noise below those.
    pub fn of(window: &[u8]) -> Option<Self> {
        const PAIRS: usize = FLOAT_WINDOW / STRIDE - 1;
        let window = window.first_chunk::<FLOAT_WINDOW>()?.as_chunks::<STRIDE>().0;
        let (mut spreads, mut flips) = ([0u16; STRIDE], [0u16; STRIDE]);
        for (before, after) in window.iter().zip(&window[1..]) {
            for lane in 0..STRIDE {
                spreads[lane] += u16::from((before[lane] & 0x7F).abs_diff(after[lane] & 0x7F));
                flips[lane] += u16::from((before[lane] ^ after[lane]) >> 7);
            }
        }
        let spread = |lane: usize| usize::from(spreads[lane % STRIDE]) / PAIRS;
        let is_top = |&lane: &usize| {
            spread(lane) < 12
                && spread(lane + 3) > 24
                && usize::from(flips[lane % STRIDE]) > PAIRS / 8
        };
        let top = (0..STRIDE).find(is_top)?;
        // The top byte of an f16 counts quarters of a binade, and that of the others two binades.
        let float = if is_top(&(top + 2)) { usize::from(spread(top) > 2) } else { 2 };
        Some(Self { float, top })
    }

    /// Whether so many signs are the same in both windows that chance cannot explain it.
    pub fn agrees(self, new: &[u8], old: &[u8]) -> bool {
        let (Some(new), Some(old)) = (new.get(..FLOAT_WINDOW), old.get(..FLOAT_WINDOW)) else {
            return false;
        };
        let pairs = new.iter().zip(old).skip(self.top).step_by(self.size());
        let flips = pairs.filter(|&(new, old)| (new ^ old) >= 0x80).count();
        flips * self.size() <= FLOAT_WINDOW * 3 / 10
    }

    /// The chosen seeds of a window, each with the place of its last sign.
    fn seeds(self, window: &[u8]) -> impl Iterator<Item = (usize, u32)> {
        let mut signs = [0u32; STRIDE];
        (self.top..FLOAT_WINDOW).step_by(self.size()).filter_map(move |at| {
            let seed = &mut signs[at % STRIDE];
            *seed = *seed << 1 | u32::from(window[at] >> 7);
            (at >= SEED_LEN && *seed & CHOSEN.0 == CHOSEN.1).then_some((at, *seed))
        })
    }
}

/// Whether `bytes` start with a window of weights.
pub(crate) fn holds_weights(bytes: &[u8]) -> bool {
    FloatGrid::of(bytes).is_some()
}

/// Where seeds of signs have stood. A later one takes the place of an earlier.
pub(crate) struct SignIndex {
    /// A position, with a check on the seed above it.
    entries: Ring<u64>,
}

impl SignIndex {
    const POSITION_BITS: u32 = 46;

    /// `len` is a power of two. The pages of the table cost nothing until they are used.
    pub fn new(len: usize) -> Result<Self> {
        Ring::new(len).map(|entries| Self { entries })
    }

    fn locate(seed: u32) -> (usize, u64) {
        let hash = u64::from(seed).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((hash >> 24) as usize, hash >> Self::POSITION_BITS | 1)
    }

    /// Records up to `count` seeds of the window that starts at `position`, if it holds weights.
    pub fn insert(&mut self, window: &[u8], position: u64, count: usize) {
        let Some(grid) = FloatGrid::of(window) else { return };
        for (at, seed) in grid.seeds(window).take(count) {
            let (slot, check) = Self::locate(seed);
            *self.entries.at_mut(slot) = check << Self::POSITION_BITS ^ (position + at as u64);
        }
    }

    /// A position at which an older version of the window may start.
    pub fn find(&self, window: &[u8]) -> Option<(u64, FloatGrid)> {
        let grid = FloatGrid::of(window)?;
        let position = grid.seeds(window).find_map(|(at, seed)| {
            let (slot, check) = Self::locate(seed);
            let position = self.entries.at(slot) ^ check << Self::POSITION_BITS;
            (position >> Self::POSITION_BITS == 0).then(|| position.checked_sub(at as u64))?
        });
        Some((position?, grid))
    }
}
