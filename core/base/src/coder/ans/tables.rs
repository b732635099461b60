//! The tables of both directions. `STATES` is a power of two from 256 to 4096, and a symbol takes at
//! most its logarithm in bits. A decoding table takes four bytes a state.

use super::bits::{BitReader, BitWriter};
use super::distribution::{Distribution, SYMBOLS};
use bytemuck::Zeroable;

/// One of the states that take turns on a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct State<const STATES: usize>(u32);

impl<const STATES: usize> State<STATES> {
    pub const BITS: u32 = {
        assert!(STATES.is_power_of_two() && STATES >= SYMBOLS && STATES <= 1 << 12);
        STATES.ilog2()
    };

    /// Ends an encoder's work, and flushes.
    #[inline(always)]
    pub fn write(self, writer: &mut BitWriter<'_>) {
        writer.flush();
        writer.write(self.0, Self::BITS);
        writer.flush();
    }

    /// Starts a decoder's work, and refills. States are read in the reverse of the order of writing.
    #[inline(always)]
    pub fn read(reader: &mut BitReader<'_>) -> Self {
        reader.refill();
        let state = Self(reader.read(Self::BITS));
        reader.refill();
        state
    }
}

/// Calls `place` with each symbol, the rank of each of its states, and that state. A symbol's states
/// are evenly spaced, and those that have only one come last, where states are least likely.
#[inline(always)]
fn spread<const STATES: usize>(shares: &[u16; SYMBOLS], mut place: impl FnMut(u8, u32, usize)) {
    let ideal_places = |share: u16| {
        let step = ((STATES as u32) << 16) / u32::from(share.max(1));
        let first = if share == 1 { step - 1 } else { step / 2 };
        (0..u32::from(share)).map(move |rank| (rank, ((first + rank * step) >> 16) as usize))
    };
    // A counting sort by the ideal place.
    let (mut next, mut total) = ([0u16; STATES], 0);
    for &share in shares.iter().filter(|&&share| share > 0) {
        ideal_places(share).for_each(|(_, ideal)| next[ideal % STATES] += 1);
    }
    for count in &mut next {
        total += core::mem::replace(count, total);
    }
    for (symbol, &share) in (0..=255).zip(shares).filter(|&(_, &share)| share > 0) {
        for (rank, ideal) in ideal_places(share) {
            place(symbol, rank, usize::from(next[ideal % STATES]) % STATES);
            next[ideal % STATES] += 1;
        }
    }
}

#[derive(Clone, Copy, Zeroable)]
struct SymbolRule {
    /// With the state added, its high half is the number of bits to write.
    bits: u32,
    /// With what is left of the state added, it is an index of `next`.
    first: u32,
}

#[derive(Clone, Copy, Zeroable)]
pub struct EncodingTable<const STATES: usize> {
    rules: [SymbolRule; SYMBOLS],
    next: [u16; STATES],
}

impl<const STATES: usize> EncodingTable<STATES> {
    pub fn fill(&mut self, distribution: &Distribution) {
        let (shares, mut firsts, mut total) = (distribution.shares(STATES as u32), [0; SYMBOLS], 0);
        for ((rule, first), share) in self.rules.iter_mut().zip(&mut firsts).zip(shares) {
            let share = u32::from(share);
            let most = State::<STATES>::BITS + 1 - (u32::BITS - share.max(1).leading_zeros());
            let bits = (most << 16).wrapping_sub(share << most);
            *rule = SymbolRule { bits, first: u32::wrapping_sub(total, share) };
            (*first, total) = (total, total + share);
        }
        spread::<STATES>(&shares, |symbol, rank, state| {
            self.next[(firsts[usize::from(symbol)] + rank) as usize % STATES] = state as u16;
        });
    }

    /// The symbol must occur in the table's distribution.
    #[inline(always)]
    pub fn encode(&self, state: &mut State<STATES>, writer: &mut BitWriter<'_>, symbol: u8) {
        let (rule, whole) = (self.rules[usize::from(symbol)], state.0 + STATES as u32);
        let bits = whole.wrapping_add(rule.bits) >> 16;
        writer.write(whole, bits);
        state.0 = self.next[(whole >> bits).wrapping_add(rule.first) as usize % STATES].into();
    }
}

#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(4))]
struct Step {
    symbol: u8,
    bits: u8,
    /// With those bits added, it is the next state.
    base: u16,
}

#[derive(Clone, Copy, Zeroable)]
pub struct DecodingTable<const STATES: usize>([Step; STATES]);

impl<const STATES: usize> DecodingTable<STATES> {
    pub fn fill(&mut self, distribution: &Distribution) {
        let shares = distribution.shares(STATES as u32);
        spread::<STATES>(&shares, |symbol, rank, state| {
            let reduced = u32::from(shares[usize::from(symbol)]) + rank;
            let bits = State::<STATES>::BITS - (reduced | 1).ilog2();
            let base = ((reduced << bits) - STATES as u32) as u16;
            self.0[state] = Step { symbol, bits: bits as u8, base };
        });
    }

    /// Any bits give a symbol of the table's distribution.
    #[inline(always)]
    pub fn decode(&self, state: &mut State<STATES>, reader: &mut BitReader<'_>) -> u8 {
        let step = &self.0[state.0 as usize % STATES];
        state.0 = u32::from(step.base) + reader.read(step.bits.into());
        step.symbol
    }
}
