//! Codes a residual in one step, from an adaptive table of cumulative frequencies over 16 symbols.

use super::diagonal::{Octet, nearest};
use bytemuck::Zeroable;
use core::hint::select_unpredictable;
use ctxcomp_base::coder::Coder;

const SYMBOLS: usize = 16;
/// The least residual of each symbol, and the bits that tell the others. The first and the last escape.
#[rustfmt::skip]
const SPANS: [(i32, u32); SYMBOLS] = [
    (-11, 0), (-10, 2), (-6, 1), (-4, 0), (-3, 0), (-2, 0), (-1, 0), (0, 0),
    (1, 0), (2, 0), (3, 0), (4, 0), (5, 0), (6, 1), (8, 2), (12, 0),
];
const LOWEST: i32 = SPANS[0].0;
const HIGHEST: i32 = SPANS[SYMBOLS - 1].0;
const SYMBOL_OF: [u8; (HIGHEST - LOWEST + 1) as usize] = {
    let (mut symbols, mut index) = ([0; _], 1);
    while index < symbols.len() {
        let before = symbols[index - 1];
        symbols[index] = before + (SPANS[before as usize + 1].0 == LOWEST + index as i32) as u8;
        index += 1;
    }
    symbols
};

const COUNT_BITS: u32 = 15;
/// The bits that are coded as they are, in the same step as their symbol, are no more.
const RAW_BITS: u32 = 8;
const TOTAL: u32 = 1 << (COUNT_BITS + RAW_BITS);
/// What the symbols share, beyond one count each.
const SHARED: f32 = ((1 << COUNT_BITS) - SYMBOLS) as f32;
/// It rounds to no count, and keeps the numbers from fading into denormal ones.
const NONE: f32 = 0.25;
/// The size of a table's steps, which shrink each time that it has seen so many symbols.
const RATES: [f32; 4] = [1.0 / 32.0, 1.0 / 64.0, 1.0 / 128.0, 1.0 / 256.0];
const SYMBOLS_PER_RATE: u32 = 64;

/// For each symbol, the table that expects nothing else.
static GOALS: [[Octet; 2]; SYMBOLS] = {
    let (mut goals, mut index) = ([[Octet::ZERO; 2]; SYMBOLS], 0);
    while index < SYMBOLS * SYMBOLS {
        let (symbol, other) = (index / SYMBOLS, index % SYMBOLS);
        goals[symbol][other / 8].0[other % 8] = if other > symbol { SHARED } else { NONE };
        index += 1;
    }
    goals
};

#[derive(Clone, Copy, Zeroable)]
pub struct Frequencies {
    /// For each symbol, the shared counts of those before it. Rounding is monotonic, so they stay in order.
    below: [Octet; 2],
    seen: u32,
}

impl Frequencies {
    /// A law with heavier tails than Laplace's, of about this mean and this mean magnitude.
    pub fn new(mean: f32, scale: f32) -> Self {
        // Rounding hides most of a narrow law, which is therefore wider than its scale.
        let width = 4.0 * scale + 0.9 * scale / (scale + 0.03);
        let mut below = SPANS.map(|(start, _)| {
            let distance = start as f32 - 0.5 - mean;
            let root = width / (width + distance.abs());
            let tail = 0.5 * (root * root) * (root * root) * root;
            NONE.max(SHARED * if distance < 0.0 { tail } else { 1.0 - tail })
        });
        below[0] = NONE;
        Self { below: bytemuck::cast(below), seen: 0 }
    }

    /// The counts of the symbols before this one.
    #[inline(always)]
    fn before(&self, symbol: usize) -> u32 {
        let below = bytemuck::cast_ref::<_, [f32; SYMBOLS]>(&self.below)[symbol % SYMBOLS];
        select_unpredictable(
            symbol < SYMBOLS,
            (nearest(below) + symbol as i32) as u32,
            1 << COUNT_BITS,
        )
    }

    /// The lowest `shift` bits, at most 6, are taken to be noise.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, shift: u32, residual: i32) -> i32 {
        let (target, high) = (coder.target(TOTAL), residual >> shift);
        let symbol = if coder.decodes() {
            let mut reached = 0;
            for symbol in 0..SYMBOLS {
                reached += u32::from(self.before(symbol) as i32 <= (target >> RAW_BITS) as i32);
            }
            reached as usize - 1
        } else {
            SYMBOL_OF[(high.clamp(LOWEST, HIGHEST) - LOWEST) as usize].into()
        } % SYMBOLS;
        let count = |symbol: usize| self.before(symbol) << RAW_BITS;
        let (mut least, bits) = (SPANS[symbol].0, SPANS[symbol].1 + shift);
        let (start, size) = (count(symbol), (count(symbol + 1) - count(symbol)) >> bits);
        let raw = match coder.decodes() {
            true if bits == 0 => 0,
            true => (target - start) / size,
            false => (residual - (least << shift)) as u32 & ((1 << bits) - 1),
        };
        coder.range(start + raw * size, size, TOTAL);
        let rate = RATES[(self.seen / SYMBOLS_PER_RATE) as usize % RATES.len()];
        self.seen = (self.seen + 1).min(RATES.len() as u32 * SYMBOLS_PER_RATE - 1);
        for (below, &goal) in self.below.iter_mut().zip(&GOALS[symbol]) {
            *below = *below * (1.0 - rate) + goal * rate;
        }
        if symbol == 0 || symbol == SYMBOLS - 1 {
            least += least.signum() * escape(coder, (high - least).abs());
        }
        (least << shift) + raw as i32
    }
}

/// Codes the lowest bits of a number as they are.
#[inline(always)]
pub fn raw_bits(coder: &mut impl Coder, count: u32, bits: i32) -> i32 {
    coder.uniform(1 << count, bits as u32 & ((1 << count) - 1)) as i32
}

/// How far a residual lies beyond the table, as an Exp-Golomb code.
#[cold]
fn escape(coder: &mut impl Coder, beyond: i32) -> i32 {
    const LEAST_BITS: u32 = 2;
    let (mut start, mut bits) = (0, LEAST_BITS);
    while bits < 16 && raw_bits(coder, 1, (beyond - start >= 1 << bits).into()) == 1 {
        (start, bits) = (start + (1 << bits), bits + 1);
    }
    start + raw_bits(coder, bits, beyond - start)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ctxcomp_base::coder::{RangeDecoder, RangeEncoder, Recorder};
    use ctxcomp_base::interrupt::Interrupt;

    #[test]
    fn every_residual_comes_back_at_every_shift() {
        let cases = || {
            (0..=6).flat_map(|shift| {
                (-900..900).chain([-32_766, 32_766]).map(move |each| (shift, each))
            })
        };
        let (never, mut code, mut table) =
            (Interrupt::default(), [0; 50_000], Frequencies::new(0.0, 1.0));
        let mut encoder = RangeEncoder::new(&mut code, &never);
        cases().for_each(|(shift, each)| assert_eq!(table.code(&mut encoder, shift, each), each));
        let len = encoder.finish().unwrap().unwrap();
        let (mut decoder, mut table) =
            (RangeDecoder::new(&code[..len], &never), Frequencies::new(0.0, 1.0));
        cases().for_each(|(shift, each)| assert_eq!(table.code(&mut decoder, shift, 0), each));
    }

    #[test]
    fn a_table_learns_the_law() {
        let (mut recorder, mut table) = (Recorder::default(), Frequencies::new(0.0, 2.0));
        (0..8000).for_each(|index| _ = table.code(&mut recorder, 0, [0, 3, 0, -1][index % 4]));
        assert!((1.5..1.53).contains(&(recorder.bits() / 8000.0)));
    }
}
