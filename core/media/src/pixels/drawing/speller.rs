//! Spells out a pixel that was none of the candidates, channel by channel and bit by bit.
//!
//! A mixer weighs the predictor's distribution, which knows about slopes and blends, against counts
//! of the exact values that followed the earlier channels and the neighbours, which know the colours
//! in use.

use super::super::levels::Gamut;
use super::super::mixer::{WeightSet, mix};
use super::super::mixture::Mixture;
use super::super::predictor::SamplePredictor;
use super::super::raster::{MAX_CHANNELS, Pixel, Raster};
use super::super::rows::{N, NW, RecentRows, W};
use super::history::place_of;
use alloc::boxed::Box;
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::coder::logistic::{LOGIT_ONE, stretch};
use ctxcomp_base::memory::{Ring, prefetch, zeroed_box};
use ctxcomp_base::model::bitwise::{Counter, hash};

const CONTEXTS: usize = 5;
/// Values that the neighbours suggest.
const GUESSES: usize = 2;
const INPUTS: usize = 1 + CONTEXTS + GUESSES;
const INITIAL_WEIGHTS: [f32; INPUTS] = [0.6, 0.3, 0.3, 0.3, 0.3, 0.3, 0.05, 0.05];
const BUCKET_LIMIT: u32 = 60;
const GUESS_LIMIT: u32 = 255;
const MAX_BITS: usize = 16;

/// The counters of one context for up to four bits, as a binary tree.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
struct NibbleTree {
    check: u32,
    nodes: [Counter; 15],
}

#[derive(Zeroable)]
struct SpellingStatistics {
    /// Whether a guess stays right, by the channel, the bit, and the guesses that were right before.
    by_guess: [[[[Counter; 1 << GUESSES]; MAX_BITS]; MAX_CHANNELS]; GUESSES],
    weights_by_bit: [[WeightSet<INPUTS>; MAX_BITS]; MAX_CHANNELS],
    /// By which contexts have been here before.
    weights_by_contexts: [[WeightSet<INPUTS>; 1 << CONTEXTS]; 2],
}

/// It uses one context more than `EFFORT`, as far as there are any.
pub struct Speller<const EFFORT: usize> {
    pub predictor: Box<dyn SamplePredictor>,
    buckets: Ring<NibbleTree>,
    statistics: Box<SpellingStatistics>,
    /// A bit for each guess that was right about the latest sample.
    right_guesses: usize,
    pub is_indexed: bool,
}

impl<const EFFORT: usize> Speller<EFFORT> {
    const USED: usize = if EFFORT < CONTEXTS { EFFORT + 1 } else { CONTEXTS };
    const USED_FOR_INDEXES: usize = if EFFORT > CONTEXTS { CONTEXTS } else { 3 };

    pub const fn memory(bits: u32) -> u64 {
        ((size_of::<NibbleTree>() << bits) + size_of::<SpellingStatistics>()) as u64
    }

    pub fn new(predictor: Box<dyn SamplePredictor>) -> Result<Self> {
        let (buckets, statistics) = (Ring::new(0)?, zeroed_box()?);
        Ok(Self { predictor, buckets, statistics, right_guesses: 0, is_indexed: false })
    }

    pub fn grow(&mut self, bits: u32) -> Result<()> {
        self.buckets.grow(1 << bits)
    }

    pub fn start(&mut self, raster: &Raster, gamut: &Gamut) {
        self.is_indexed = raster.is_indexed;
        self.predictor.start(raster, gamut);
    }

    /// `matched` is the match model's colour.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        rows: &mut RecentRows,
        gamut: &Gamut,
        column: usize,
        matched: Pixel,
        pixel: Pixel,
    ) -> Pixel {
        let window = rows.window(column);
        let (left, above) = (window.at(W).pixel, window.at(N).pixel);
        let [left_ranks, above_ranks] = [gamut.ranks(left), gamut.ranks(above)];
        let [corner_ranks, matched_ranks] =
            [gamut.ranks(window.at(NW).pixel), gamut.ranks(matched)];
        let (mut ranks, mut known, mut changes) = (gamut.ranks(pixel), 0, [0; GUESSES]);
        rows.start_pixel(column);
        for channel in (0..MAX_CHANNELS).filter(|&channel| gamut.0[channel].top > 0) {
            let top = gamut.0[channel].top;
            let of = |ranks: [u16; MAX_CHANNELS]| i32::from(ranks[channel]);
            // Each guess is off by as much as it was in the colour before.
            let bases = [of(matched_ranks), of(left_ranks) + of(above_ranks) - of(corner_ranks)];
            let guesses = core::array::from_fn(|guess| {
                let change = if channel == 3 { 0 } else { changes[guess] };
                (bases[guess] + change).clamp(0, top.into()) as u32
            });
            known = hash(known, channel as u64);
            let mut contexts = [
                known,
                hash(known, left),
                hash(known ^ 1, above),
                hash(channel as u64, guesses[1].into()),
                hash(left, above),
            ];
            let mixture =
                (!self.is_indexed).then(|| *self.predictor.predict(rows, column, channel));
            if let Some(mixture) = &mixture {
                contexts[4] = hash(known ^ 2, u64::from(mixture.rough_mean() >> 2));
            }
            let sample = SampleClues { channel, top, mixture: mixture.as_ref(), contexts, guesses };
            ranks[channel] = match self.is_indexed {
                true => self.code_sample::<true>(coder, &sample, ranks[channel]),
                false => self.code_sample::<false>(coder, &sample, ranks[channel]),
            };
            if let Some(mixture) = &mixture {
                self.predictor.learn(rows, &mixture.bin(ranks[channel]));
            }
            changes = bases.map(|base| i32::from(ranks[channel]) - base);
            known = hash(known, ranks[channel].into());
        }
        let pixel = gamut.pixel(ranks);
        rows.finish_pixel(column, pixel);
        pixel
    }

    /// The places of the contexts' trees under the bits so far. Any that another context had is emptied.
    #[inline(always)]
    fn claim(buckets: &mut Ring<NibbleTree>, contexts: &[u64], path: u32) -> [usize; CONTEXTS] {
        let (mut places, mut checks) = ([0; CONTEXTS], [0; CONTEXTS]);
        for index in 0..contexts.len() {
            let key = (contexts[index] ^ u64::from(path)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            (places[index], checks[index]) =
                (place_of(key) & (buckets.len() - 1), (key >> 16) as u32);
            prefetch(buckets, places[index]);
        }
        for (place, check) in places.into_iter().zip(checks).take(contexts.len()) {
            let tree = buckets.at_mut(place);
            if tree.check != check {
                *tree = NibbleTree { check, ..NibbleTree::zeroed() };
            }
        }
        places
    }

    /// An index has no use for the guesses, nor for the last contexts.
    #[inline(always)]
    fn code_sample<const INDEXED: bool>(
        &mut self,
        coder: &mut impl Coder,
        sample: &SampleClues<'_>,
        rank: u16,
    ) -> u16 {
        let &SampleClues { channel, top, mixture, contexts, guesses } = sample;
        let (mut low, mut node, mut places) = (0, 0, [0; CONTEXTS]);
        let mut counts = [0, mixture.map_or(0, |mixture| mixture.below(u32::from(top) + 1))];
        let (used, guessed) =
            if INDEXED { (Self::USED_FOR_INDEXES, 0) } else { (Self::USED, GUESSES) };
        let statistics = &mut *self.statistics;
        for place in (0..=top.ilog2()).rev() {
            if node == 0 || place % 4 == 3 {
                node = 1;
                places = Self::claim(&mut self.buckets, &contexts[..used], low | 1 << place);
            }
            let middle = low | 1 << place;
            if middle > top.into() {
                node *= 2;
                continue;
            }
            let (mut inputs, mut seen, mut split) = ([0.0; INPUTS], 0, 0);
            if let Some(mixture) = mixture {
                split = mixture.below(middle);
                let upper = (counts[1] - split) as f32 / (counts[1] - counts[0]) as f32;
                inputs[0] = stretch((upper * 65535.0) as u16) as f32 * (1.0 / LOGIT_ONE as f32);
            }
            for (input, found) in inputs[1..].iter_mut().zip(&places[..used]) {
                let counter = self.buckets.at_mut(*found).nodes[(node - 1) % 15];
                (*input, seen) =
                    (counter.trusted_logit(), 2 * seen + usize::from(counter.count() > 0));
            }
            let (bit_place, right) =
                (place as usize % MAX_BITS, self.right_guesses % (1 << GUESSES));
            // 0 and 1 are a guess's bit, and anything else says that it has been ruled out.
            let says = guesses.map(|guess| (guess ^ low) >> place);
            for guess in 0..guessed {
                let logit = statistics.by_guess[guess][channel][bit_place][right].trusted_logit();
                inputs[1 + CONTEXTS + guess] =
                    logit * [-1.0, 1.0, 0.0][says[guess].min(2) as usize];
            }
            let sets = [
                &mut statistics.weights_by_bit[channel][bit_place],
                &mut statistics.weights_by_contexts[channel.min(1)][seen],
            ];
            let bit = mix(coder, &INITIAL_WEIGHTS, sets, &inputs, rank >> place & 1 == 1);
            for &found in &places[..used] {
                self.buckets.at_mut(found).nodes[(node - 1) % 15].update(bit, BUCKET_LIMIT);
            }
            for (guess, says) in
                says.into_iter().enumerate().take(guessed).filter(|&(_, says)| says < 2)
            {
                statistics.by_guess[guess][channel][bit_place][right]
                    .update(says == bit.into(), GUESS_LIMIT);
            }
            counts[usize::from(!bit)] = split;
            (low, node) = (low | u32::from(bit) << place, 2 * node + usize::from(bit));
        }
        self.right_guesses =
            guesses.iter().rev().fold(0, |right, &guess| 2 * right + usize::from(guess == low));
        low as u16
    }
}

/// What is known before a sample is coded.
struct SampleClues<'a> {
    channel: usize,
    top: u16,
    mixture: Option<&'a Mixture>,
    contexts: [u64; CONTEXTS],
    guesses: [u32; GUESSES],
}
