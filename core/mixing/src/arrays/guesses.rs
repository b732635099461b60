//! Guesses at the very next number: a neighbour, or what followed or preceded an earlier copy.
//!
//! Guesses are tokens, which are keys, or steps between indexes in a column of differences. A guess
//! that is likely enough gets a decision of its own, which on a hit is all that the number costs.

use super::history::{Neighbours, PastValues};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::{Ring, prefetch};
use crate::model::bitwise::{Counter, Mixer, Weights, hash};
use bytemuck::Zeroable;

/// The repeat, the numbers to the west, to the north and behind, and the mirror image.
pub(super) const GUESSES: usize = 5;
const REPEAT: usize = 0;
const WEST: usize = 1;
const MIRROR: usize = 4;
/// A repeat is looked up by so many tokens of its column.
const REPEAT_ORDER: u32 = 3;
/// Repeats are compared over at most so many tokens.
const MAX_VERIFIED: u32 = 24;
/// How many counters the guesses of a column use.
pub(super) const COUNTERS: usize = GUESSES << 11;
/// From so many hits in a row on, a guess is asked for without more ado.
const LONG_STREAK: u32 = 48;
const MIXER: Mixer<4> = Mixer { initial: [0.4, 0.4, 0.3, 0.0], learning_rate: 0.003, boost: 0.03 };

/// The tokens of all columns, and where some of them were last seen.
pub(super) struct Tokens {
    tokens: Ring<i64>,
    places: Ring<u32>,
    position: u32,
}

impl Tokens {
    pub const BYTES_PER_TOKEN: usize = size_of::<i64>() + size_of::<u32>();

    pub fn new(len: usize) -> Result<Self> {
        Ok(Self { tokens: Ring::new(len)?, places: Ring::scattered(len)?, position: 0 })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { tokens: self.tokens.try_clone()?, places: self.places.try_clone()?, ..*self })
    }

    #[inline(always)]
    pub fn back(&self, lag: usize) -> i64 {
        self.tokens.at((self.position as usize).wrapping_sub(lag))
    }

    #[inline(always)]
    pub fn push(&mut self, token: i64) {
        *self.tokens.at_mut(self.position as usize) = token;
        self.position = self.position.wrapping_add(1);
    }

    /// Starts loading what [`exchange`](Self::exchange) will need.
    #[inline(always)]
    fn prefetch(&self, hash: u64) {
        prefetch(&self.places, (hash >> 36) as usize & (self.places.len() - 1));
    }

    /// How far back a hash was last noted, if it seems to have been. Notes it here.
    #[inline(always)]
    pub fn exchange(&mut self, hash: u64) -> Option<usize> {
        // The bits that a position within reach does not need check the hash.
        let mask = self.tokens.len() as u32 - 1;
        let entry = (hash as u32 | mask) ^ mask | self.position & mask;
        let old = core::mem::replace(self.places.at_mut((hash >> 36) as usize), entry);
        (old ^ entry <= mask && old != entry).then_some((entry.wrapping_sub(old) & mask) as usize)
    }
}

/// The guesses at one number.
pub(super) struct Guesses {
    pub tokens: [i64; GUESSES],
    /// A bit for each guess that has been right of late, and that no earlier one has made.
    live: u32,
    /// For each of those, the places of its two counters and its chance as a fraction of 65536.
    counters: [[usize; 2]; GUESSES],
    chances: [u32; GUESSES],
    /// A bit for each guess that was asked and is wrong.
    refused: u32,
}

/// The numbers of the bits that are set.
#[inline(always)]
fn members(mut bits: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let index = (bits != 0).then_some(bits.trailing_zeros() as usize % GUESSES);
        bits &= bits.wrapping_sub(1);
        index
    })
}

/// What one column has learnt about its guesses.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Guesser {
    by_token: [Counter; 1 << 9],
    /// By the guess, and by the logarithm of its streak.
    by_streak: [[Counter; 32]; GUESSES],
    /// The guess that has been right for longest, and for how many numbers.
    leader: usize,
    streak: u32,
    /// Whether that guess has just been asked for, and was wrong.
    refuted: bool,
    weights: [[Weights<4>; GUESSES]; 2],
    /// The hits of each guess in this column, the latest in the lowest bit.
    records: [u32; GUESSES],
    repeat_lag: usize,
    mirror_lag: usize,
    recent: u64,
}

impl Guesser {
    #[inline(always)]
    fn lags(&self, neighbours: &Neighbours) -> [usize; GUESSES] {
        [self.repeat_lag, neighbours.west, neighbours.north, neighbours.behind, self.mirror_lag]
    }

    /// While one guess has a long streak, asks for that alone. Returns its token and its bit if it is right.
    #[inline(always)]
    pub fn code_streak<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        tokens: &Tokens,
        neighbours: &Neighbours,
        token: i64,
    ) -> Option<(i64, u8)> {
        if self.streak < LONG_STREAK {
            return None;
        }
        let (leader, lags) = (self.leader % GUESSES, self.lags(neighbours));
        let guessed = tokens.back(lags[leader]);
        // Where a row ends a run, the next one is likely to do so too.
        let is_even =
            tokens.back(neighbours.north) == tokens.back(neighbours.north + neighbours.west);
        if (leader == WEST && !is_even)
            || (leader != REPEAT
                && self.records[REPEAT] == u32::MAX
                && tokens.back(lags[REPEAT]) != guessed)
        {
            return None;
        }
        let counter = &mut self.by_streak[leader][self.streak.ilog2() as usize];
        if !counter.code(coder, guessed == token, 1023) {
            (self.streak, self.refuted) = (0, true);
            return None;
        }
        self.streak = self.streak.saturating_add(1);
        let mut hits = 0;
        for (index, record) in self.records.iter_mut().enumerate() {
            let hit = tokens.back(lags[index]) == guessed;
            (*record, hits) = (*record << 1 | u32::from(hit), hits | u8::from(hit) << index);
        }
        Some((guessed, hits))
    }

    /// The column's counters start at `base`.
    #[inline(always)]
    pub fn guess(
        &mut self,
        tokens: &Tokens,
        history: &PastValues,
        neighbours: &Neighbours,
        counters: &Ring<Counter>,
        base: usize,
    ) -> Guesses {
        let lags = self.lags(neighbours);
        let mut guesses = Guesses {
            tokens: [0; GUESSES],
            live: 0,
            counters: [[0; 2]; GUESSES],
            chances: [0; GUESSES],
            refused: 0,
        };
        let mut awake = 0;
        for (index, &lag) in lags.iter().enumerate() {
            guesses.tokens[index] = tokens.back(lag);
            awake |= u32::from(self.records[index] != 0) << index;
        }
        let refuted =
            core::mem::take(&mut self.refuted).then_some(guesses.tokens[self.leader % GUESSES]);
        let mut around = 0;
        for lag in [neighbours.north, neighbours.north_east, neighbours.behind, 1] {
            around = around << 8 | u32::from(history.back(lag).hits);
        }
        awake |= (around >> 24 | around >> 8) & ((1 << GUESSES) - 1);
        while awake != 0 {
            let index = awake.trailing_zeros() as usize % GUESSES;
            let mut agreeing = 0;
            for (other, &token) in guesses.tokens.iter().enumerate() {
                agreeing |= u32::from(token == guesses.tokens[index]) << other;
            }
            awake &= !agreeing;
            let record = self.records[index];
            let streak = (record.trailing_ones() + 1).ilog2();
            let past = if streak > 1 {
                18 + streak
            } else {
                (record >> 2 & 0xFFFF).count_ones().div_ceil(4) * 4 + (record & 3)
            };
            // The multiplication gathers the guess's bit from each of the four bytes.
            let nearby = (around >> index & 0x0101_0101).wrapping_mul(0x1020_4080) >> 28;
            let source = u32::from(history.back(lags[index]).hits >> WEST & 1);
            let contexts = [
                past << 5 | agreeing,
                1 << 10 | (nearby << 2 | source << 1 | record & 1) << 4 | agreeing >> 1,
            ];
            for (place, context) in guesses.counters[index].iter_mut().zip(contexts) {
                *place = base + (index << 11) + context as usize;
                let counter = counters.at(*place);
                guesses.chances[index] +=
                    if counter.count() > 1 { counter.probability() / 2 } else { 0 };
            }
            guesses.live |= 1 << index;
            guesses.refused |= u32::from(refuted == Some(guesses.tokens[index])) << index;
        }
        guesses
    }

    /// Asks for each guess whose chance is at least `threshold`. Returns the one that is right.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        guesses: &mut Guesses,
        counters: &Ring<Counter>,
        threshold: u32,
        token: i64,
    ) -> Option<usize> {
        for index in members(guesses.live & !guesses.refused) {
            if guesses.chances[index] < threshold {
                continue;
            }
            let [by_record, by_neighbours] = guesses.counters[index];
            let pair = hash(guesses.tokens[WEST] as u64, guesses.tokens[index] as u64);
            let by_token = &mut self.by_token[(pair >> 55) as usize];
            let inputs = [
                counters.at(by_record).logit(),
                counters.at(by_neighbours).logit(),
                by_token.logit(),
                0.5,
            ];
            let [by_guess, by_refusals] = &mut self.weights;
            let sets = [
                &mut by_guess[index],
                &mut by_refusals[guesses.refused.count_ones() as usize % GUESSES],
            ];
            let hit = MIXER.code(coder, sets, &inputs, guesses.tokens[index] == token);
            by_token.update(hit, 60);
            if hit {
                return Some(index);
            }
            guesses.refused |= 1 << index;
        }
        None
    }

    /// Learns the token that came, before it is pushed. Returns a bit for each guess that was right.
    #[inline(always)]
    pub fn learn(
        &mut self,
        guesses: &Guesses,
        counters: &mut Ring<Counter>,
        taken: Option<usize>,
        token: i64,
    ) -> u8 {
        let mut hits = 0;
        for (index, record) in self.records.iter_mut().enumerate() {
            let hit = guesses.tokens[index] == token;
            (*record, hits) = (*record << 1 | u32::from(hit), hits | u8::from(hit) << index);
        }
        for index in members(guesses.live & taken.map_or(u32::MAX, |taken| (2 << taken) - 1)) {
            let [by_record, by_neighbours] = guesses.counters[index];
            counters.at_mut(by_record).update(hits >> index & 1 == 1, 1023);
            counters.at_mut(by_neighbours).update(hits >> index & 1 == 1, 255);
        }
        match hits >> (self.leader % GUESSES) & 1 {
            1 => self.streak = self.streak.saturating_add(1),
            _ => (self.leader, self.streak) = (hits.trailing_zeros() as usize % GUESSES, 0),
        }
        hits
    }

    /// Follows an earlier copy of the token that is about to be pushed, in both directions.
    #[inline(always)]
    pub fn follow(&mut self, lag: usize) {
        if self.records[REPEAT] & 3 == 0 {
            (self.repeat_lag, self.records[REPEAT]) = (lag, 1);
        }
        self.follow_backwards(lag);
    }

    #[inline(always)]
    pub fn follow_backwards(&mut self, lag: usize) {
        if self.records[MIRROR] & 3 == 0 {
            (self.mirror_lag, self.records[MIRROR]) = (lag, 1);
        }
    }

    /// Moves on past a token that is about to be pushed, and looks for a longer repeat.
    #[inline(always)]
    pub fn advance(&mut self, tokens: &mut Tokens, fields: usize, token: i64) {
        self.mirror_lag = (self.mirror_lag + 2 * fields) % (1 << 30);
        // The look is by the tokens before this one, so that its entry has had time to load.
        let found = tokens.exchange(hash(1, self.recent));
        self.recent = self.recent << 64u32.div_ceil(REPEAT_ORDER)
            | hash(0, token as u64) >> (64 - 64 / REPEAT_ORDER);
        tokens.prefetch(hash(1, self.recent));
        let length = self.records[REPEAT].trailing_ones();
        let Some(lag) = found else { return };
        if length < MAX_VERIFIED && lag != self.repeat_lag && tokens.back(lag) == token {
            let same =
                |&step: &usize| tokens.back(step * fields) == tokens.back(step * fields + lag);
            let verified = 1 + (1..MAX_VERIFIED as usize).take_while(same).count() as u32;
            // A repeat that was right for long is worth more than a short one without a miss.
            if verified > length.max(self.records[REPEAT].count_ones() / 3) {
                (self.repeat_lag, self.records[REPEAT]) = (lag, (1 << verified) - 1);
            }
        }
    }
}

impl Guesses {
    /// The repeat and the most telling other guess, each with a class below 32 of its chance.
    #[inline(always)]
    pub fn hints(&self) -> [Option<(i64, usize)>; 2] {
        let mut hints = [None; 2];
        for index in members(self.live) {
            let chance = self.chances[index] as usize;
            let class = if chance < 4096 { chance >> 10 } else { 3 + (chance >> 12) };
            let class = if self.refused >> index & 1 == 1 { 31 } else { class };
            let hint = &mut hints[usize::from(index != REPEAT)];
            if hint.is_none_or(|(_, best)| class > best) {
                *hint = Some((self.tokens[index], class));
            }
        }
        hints
    }
}
