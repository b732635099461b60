//! Codes the low bits of a number, which no forecast knows, by earlier numbers that agree with its high bits.

use super::guesses::Tokens;
use super::integers::Integers;
use crate::coder::Coder;
use crate::detect::arrays::record::Type;
use crate::detect::arrays::record::round;
use crate::model::bitwise::{Counter, code_raw, hash};
use bytemuck::Zeroable;

/// A number that has just come is looked for among so many, of which so many are asked for.
const NEARBY: usize = 96;
const NEARBY_TRIES: usize = 6;
/// That search is made while it has served so many of the last 32 numbers.
const MIN_NEARBY_HITS: u32 = 3;
/// A double is found by so many bits below its point, once all but its last few bits are known.
const FRACTION_BITS: u32 = 18;
const BITS_AFTER_FRACTION: u32 = 24;
/// Two doubles with the same fraction differ by fewer rounding errors than this.
const MAX_ROUNDING: u64 = 1 << 12;
/// The context of those errors, among those of other integers.
const ROUNDING: u64 = 1 << 42;

/// A symbol of which all but so many low bits are known. Those are zero in `high`.
#[derive(Clone, Copy)]
pub(super) struct Partial {
    pub high: i64,
    pub bits: u32,
}

impl Partial {
    #[inline(always)]
    fn agrees(self, symbol: i64) -> bool {
        symbol >> self.bits == self.high >> self.bits
    }

    /// Writes bits of the symbol as they are, until `left` are left.
    #[inline(always)]
    fn code_until<C: Coder + ?Sized>(self, coder: &mut C, left: u32, symbol: i64) -> Self {
        let middle = code_raw(coder, self.bits - left, (symbol >> left) as u64) << left;
        Self { high: self.high | middle as i64, bits: left }
    }
}

/// Where earlier numbers are found.
pub(super) struct Sources<'a, F> {
    pub tokens: &'a mut Tokens,
    pub integers: &'a mut Integers,
    pub fields: usize,
    pub symbol_of: F,
    /// Whether the symbols are the keys of doubles.
    pub are_doubles: bool,
}

/// How each way of finding a number has fared in one column.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Recall {
    /// For each way, its hits with the latest in the lowest bit, and counters by the last of them.
    hash_hits: u32,
    by_hash: [Counter; 16],
    nearby_hits: u32,
    nearby: [[Counter; 4]; NEARBY.ilog2() as usize + 1],
    fraction_hits: u32,
    by_fraction: [Counter; 4],
}

impl Recall {
    /// Codes the rest of a symbol. Returns it, and how far back a hash has found a copy.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        sources: &mut Sources<'_, impl Fn(i64) -> i64>,
        mut known: Partial,
        symbol: i64,
    ) -> (i64, Option<usize>) {
        if known.bits < 4 {
            return (known.code_until(coder, 0, symbol).high, None);
        }
        if let Some(found) = self.code_nearby(coder, sources, known, symbol) {
            return (found, None);
        }
        // A level that depends little on the spread finds a symbol again wherever it comes.
        let left = match known.bits {
            38.. => 30,
            20.. => 16,
            8.. => 5,
            _ => 3,
        };
        known = known.code_until(coder, left, symbol);
        let Sources { tokens, symbol_of, .. } = sources;
        let agrees = |token| known.agrees(symbol_of(token));
        let is_same = |token| symbol_of(token) == symbol;
        let key = hash(left.into(), known.high as u64);
        if let Some(lag) = self.code_by_hash(coder, tokens, key, agrees, is_same) {
            self.nearby_hits |= u32::from(lag <= NEARBY * sources.fields);
            return (symbol_of(tokens.back(lag)), Some(lag));
        }
        if sources.are_doubles && left > BITS_AFTER_FRACTION {
            known = known.code_until(coder, BITS_AFTER_FRACTION, symbol);
            if let Some(found) = self.code_by_fraction(coder, sources, known, symbol) {
                return (found, None);
            }
        }
        (known.code_until(coder, 0, symbol).high, None)
    }

    /// Looks up the last token with a hash of what is known of this one. If that `agrees` so far,
    /// codes whether it is the same, and then returns how far back it is.
    #[inline(always)]
    pub fn code_by_hash<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        tokens: &mut Tokens,
        known: u64,
        agrees: impl Fn(i64) -> bool,
        is_same: impl Fn(i64) -> bool,
    ) -> Option<usize> {
        let lag = tokens.exchange(known)?;
        let token = Some(tokens.back(lag)).filter(|&token| agrees(token))?;
        let context = (self.hash_hits & 3) << 2 | (lag.ilog2() / 5).min(3);
        let same = self.by_hash[context as usize].code(coder, is_same(token), 255);
        self.hash_hits = self.hash_hits << 1 | u32::from(same);
        same.then_some(lag)
    }

    /// Where numbers come again soon, as the corners of a mesh do, asks for each of the last few that agrees.
    #[inline(always)]
    fn code_nearby<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        sources: &Sources<'_, impl Fn(i64) -> i64>,
        known: Partial,
        symbol: i64,
    ) -> Option<i64> {
        let context = self.nearby_hits as usize & 3;
        self.nearby_hits <<= 1;
        if self.nearby_hits.count_ones() < MIN_NEARBY_HITS || known.bits < 16 {
            return None;
        }
        let (mut refused, mut count) = ([0; NEARBY_TRIES], 0);
        for back in 1..=NEARBY {
            let other = (sources.symbol_of)(sources.tokens.back(back * sources.fields));
            if known.agrees(other) && !refused[..count].contains(&other) {
                if self.nearby[back.ilog2() as usize][context].code(coder, other == symbol, 255) {
                    self.nearby_hits |= 1;
                    return Some(other);
                }
                (refused[count], count) = (other, count + 1);
                if count == NEARBY_TRIES {
                    break;
                }
            }
        }
        None
    }

    /// Computed coordinates are often an earlier one, or its negative, plus a whole number. Asks
    /// whether a double is that but for rounding.
    #[inline(always)]
    fn code_by_fraction<C: Coder + ?Sized, F>(
        &mut self,
        coder: &mut C,
        sources: &mut Sources<'_, F>,
        known: Partial,
        key: i64,
    ) -> Option<i64> {
        let value = Type::F64.value(known.high | 1 << (known.bits - 1));
        let digits = (value.abs() * f64::from(1 << FRACTION_BITS)) as u64 % (1 << FRACTION_BITS);
        let either_way = digits.min((1 << FRACTION_BITS) - 1 - digits);
        let lag = sources.tokens.exchange(hash(ROUNDING, either_way))?;
        let earlier = Type::F64.value(sources.tokens.back(lag));
        let moved = |from: f64| Type::F64.float_key(from + round(value - from) as f64);
        let expected = [earlier, -earlier].map(moved).into_iter().find(|&key| known.agrees(key))?;
        let counter = &mut self.by_fraction[self.fraction_hits as usize & 3];
        let is_near = counter.code(coder, key.abs_diff(expected) < MAX_ROUNDING, 255);
        self.fraction_hits = self.fraction_hits << 1 | u32::from(is_near);
        let error = key.wrapping_sub(expected);
        is_near
            .then(|| expected.wrapping_add(sources.integers.code_signed(coder, ROUNDING, 4, error)))
    }
}
