//! The network that predicts a whole nibble at once, each of its decisions in a vector lane.
//!
//! Every context and every match is a source with two inputs: a logit, and the direction of the
//! nibble that it saw last or expects. Their weights are chosen by how far the source can be
//! trusted. Each selector adds a row of corrections to the logits' weights. The weighted sum,
//! squashed, is the prediction, and all weights learn from its error.

mod curves;
mod slots;
mod tree;
mod weights;

pub(super) use tree::NO_NIBBLE;
pub(super) use weights::{TRUST_CLASSES, Weights};

use super::features::Features;
use super::journal::Journaled;
use super::recipe::{MAX_CONTEXTS, MAX_MATCHES, MAX_SELECTORS, Recipe, Selector};
use super::shape::{Shape, each};
use crate::coder::Coder;
use crate::memory::prefetch;
use crate::vector::{Lanes, Simd};
use core::marker::PhantomData;
use curves::{INPUT_NAT, squash, stretch};
use slots::{CONFIDENCES, Found, Lesson, Probe};
use tree::{ON_PATH, code_nibble, paths};
use weights::{Pace, Trust};

/// The input of each row's bias.
const BIAS: Lanes = Lanes::splat(2 * INPUT_NAT);
/// [`Selector::Known`] looks at this many contexts.
pub(super) const KNOWN: usize = 5;

static DIRECTIONS: [Lanes; 32] = paths(-INPUT_NAT, INPUT_NAT);
static CERTAINTIES: [Lanes; 32] = paths(-i16::MAX, i16::MAX);
static HALF_OUTCOMES: [Lanes; 32] = paths(i16::MIN / 2, i16::MAX / 2);

/// What a match says of the next nibble.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    /// Or [`NO_NIBBLE`].
    pub nibble: usize,
    /// The match's class.
    pub confidence: usize,
    /// `2p - 1` for the chance `p` that the match is right.
    pub strength: i16,
}

impl Hint {
    pub const NONE: Self = Self { nibble: NO_NIBBLE, confidence: 0, strength: 0 };
}

/// A context or a match in one round.
#[derive(Clone, Copy, Default)]
struct Source {
    input: Lanes,
    class: usize,
    direction: usize,
}

impl Source {
    #[inline(always)]
    fn new(input: Lanes, stage: usize, confidence: usize, direction: usize) -> Self {
        Self { input, class: (stage * CONFIDENCES + confidence) % TRUST_CLASSES, direction }
    }

    #[inline(always)]
    fn weigh<S: Simd>(&self, s: S, trust: &Trust, correction: Lanes) -> Lanes {
        let pair = &trust[self.class % TRUST_CLASSES];
        s.add(
            s.mul(self.input, s.add(pair[0], correction)),
            s.mul(DIRECTIONS[self.direction % 32], pair[1]),
        )
    }

    /// The sum of the rows' weights at `index`.
    #[inline(always)]
    fn correction<S: Simd>(s: S, rows: &[&[Lanes]], index: usize) -> Lanes {
        let mut sum = rows[0][index];
        for row in &rows[1..] {
            sum = s.add(sum, row[index]);
        }
        sum
    }

    #[inline(always)]
    fn learn<S: Simd>(&self, s: S, trust: &mut Trust, logit_step: Lanes, direction_step: Lanes) {
        let pair = &mut trust[self.class % TRUST_CLASSES];
        pair[0] = s.add(pair[0], s.mul(self.input, logit_step));
        pair[1] = s.add(pair[1], s.mul(DIRECTIONS[self.direction % 32], direction_step));
    }
}

/// Where a round will look, worked out while the round before it is still going on.
#[derive(Clone, Copy)]
struct Aim {
    probes: [Probe; MAX_CONTEXTS],
    /// The row of each selector that features decide.
    rows: [usize; MAX_SELECTORS],
    node: usize,
}

/// Codes nibbles with one recipe. A round is `aim` or `descend`, then `begin`, `predict`, `code`
/// and `learn`; the next round may be aimed at any time after `begin`.
pub(super) struct Network<'a, Z> {
    recipe: &'a Recipe,
    slots: &'a mut Journaled<Lanes>,
    trust: &'a mut [Trust],
    rows: &'a mut [Lanes],
    /// The bits of a hash that choose each context's line.
    line_masks: [u32; MAX_CONTEXTS],
    first_rows: [usize; MAX_SELECTORS],
    pace: &'a mut Pace,
    /// `None` while the weights stay as they are.
    rates: Option<[Lanes; 3]>,
    random: &'a mut u32,

    next: Aim,
    aim: Aim,
    found: [(Found, Lanes); MAX_CONTEXTS],
    contexts: [Source; MAX_CONTEXTS],
    matches: [Source; MAX_MATCHES],
    chosen_rows: [usize; MAX_SELECTORS],
    probabilities: Lanes,
    shape: PhantomData<Z>,
}

impl<'a, Z: Shape> Network<'a, Z> {
    #[inline(always)]
    pub fn new(
        recipe: &'a Recipe,
        slots: &'a mut Journaled<Lanes>,
        weights: &'a mut Weights,
        random: &'a mut u32,
        learns: bool,
    ) -> Self {
        let (trust, rows, pace) = weights.split();
        let aim = Aim { probes: [Probe::default(); _], rows: [0; _], node: 0 };
        let (mut line_masks, mut first_rows) = ([0; _], [0; _]);
        each!(Z, index < Z::contexts(recipe), {
            line_masks[index] =
                (slots.len() / 2).min(1 << recipe.contexts[index].line_bits) as u32 - 1;
        });
        for index in 1..Z::selectors(recipe) {
            first_rows[index] = first_rows[index - 1] + recipe.selectors[index - 1].rows();
        }
        Self {
            recipe,
            slots,
            trust: &mut trust[..Z::contexts(recipe) + Z::matches(recipe)],
            rows,
            line_masks,
            first_rows,
            rates: learns.then_some(pace.rates(recipe)),
            pace,
            random,
            next: aim,
            aim,
            found: [Default::default(); _],
            contexts: [Source::default(); _],
            matches: [Source::default(); _],
            chosen_rows: [0; _],
            probabilities: Lanes::ZERO,
            shape: PhantomData,
        }
    }

    /// Starts loading the slots of a nibble that has contexts of its own.
    #[inline(always)]
    pub fn aim(&mut self, features: &Features, node: usize) {
        let contexts = &self.recipe.contexts[..Z::contexts(self.recipe)];
        each!(Z, index < contexts.len(), {
            self.next.probes[index] =
                Probe::new(features.key::<Z>(&contexts[index]), self.line_masks[index]);
        });
        // Side by side, so that the processor translates all the addresses at once.
        each!(Z, index < contexts.len(), {
            prefetch(self.slots.as_chunks::<2>().0, self.next.probes[index].line as usize);
        });
        for index in 0..Z::selectors(self.recipe) {
            if let Selector::By(feature, values) = self.recipe.selectors[index] {
                self.next.rows[index] = features.values[feature] as usize & (values - 1);
            }
        }
        self.next.node = node;
    }

    /// Starts loading the slots of a byte's later nibble, which are in the page of its first.
    #[inline(always)]
    pub fn descend(&mut self, node: usize) {
        each!(Z, index < Z::contexts(self.recipe), {
            self.next.probes[index].line ^= (self.next.node ^ node) as u32;
            prefetch(self.slots.as_chunks::<2>().0, self.next.probes[index].line as usize);
        });
        self.next.node = node;
    }

    /// Takes up the latest aim.
    #[inline(always)]
    pub fn begin(&mut self) {
        each!(Z, index < Z::contexts(self.recipe), {
            self.aim.probes[index] = self.next.probes[index];
        });
        (self.aim.rows, self.aim.node) = (self.next.rows, self.next.node);
    }

    /// Works out the probabilities of all decisions. `match_class` is that of the best match.
    /// With `guesses`, each context starts loading the slot under node `1 + n` for its last nibble `n`.
    #[inline(always)]
    pub fn predict<S: Simd>(
        &mut self,
        s: S,
        hints: &[Hint; MAX_MATCHES],
        match_class: usize,
        guesses: bool,
    ) {
        let (contexts, matches) = (Z::contexts(self.recipe), Z::matches(self.recipe));
        let (stage, lines) = (usize::from(self.aim.node != 0), self.slots.as_chunks::<2>().0);
        let mut known = 0;
        each!(Z, index < contexts, {
            let (found, slot) = self.aim.probes[index].find(lines);
            self.found[index] = (found, slot);
            if guesses && index > 0 {
                prefetch(lines, self.aim.probes[index].line as usize ^ (found.last_nibble() + 1));
            }
            self.contexts[index] =
                Source::new(stretch(s, slot), stage, found.confidence(), found.last_nibble());
            if index + KNOWN >= contexts {
                known = 2 * known + usize::from(found.confidence() != 0);
            }
        });
        for (index, hint) in hints.iter().enumerate().take(matches) {
            let input =
                stretch(s, s.mul(CERTAINTIES[hint.nibble % 32], Lanes::splat(hint.strength)));
            self.matches[index] = Source::new(input, stage, hint.confidence, hint.nibble);
        }
        let mut rows: [&[Lanes]; MAX_SELECTORS] = [&[]; _];
        each!(Z, selector < Z::selectors(self.recipe), {
            let row = match self.recipe.selectors[selector] {
                Selector::Known => known * 4 + usize::from(MATCH_GRADES[match_class % 32]),
                Selector::Node => self.aim.node,
                Selector::MatchClass => match_class,
                Selector::First => self.contexts[0].class % CONFIDENCES,
                Selector::By(..) => self.aim.rows[selector],
            };
            self.chosen_rows[selector] =
                (self.first_rows[selector] + 2 * row + stage) * (contexts + matches + 1);
            rows[selector] = &self.rows[self.chosen_rows[selector]..][..contexts + matches + 1];
        });
        let rows = &rows[..Z::selectors(self.recipe)];
        // Two sums halve the chain of additions that a decoder waits for.
        let mut sums = [s.mul(BIAS, Source::correction(s, rows, contexts + matches)), Lanes::ZERO];
        each!(Z, index < contexts, {
            let part = self.contexts[index].weigh(
                s,
                &self.trust[index],
                Source::correction(s, rows, index),
            );
            sums[index % 2] = s.add(sums[index % 2], part);
        });
        for index in contexts..contexts + matches {
            let part = self.matches[index - contexts].weigh(
                s,
                &self.trust[index],
                Source::correction(s, rows, index),
            );
            sums[index % 2] = s.add(sums[index % 2], part);
        }
        self.probabilities = squash(s, s.add(sums[0], sums[1]));
    }

    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(&self, coder: &mut C, nibble: usize) -> usize {
        code_nibble(coder, self.probabilities, nibble)
    }

    /// Counts the nibble in every context's slot, and moves the weights against the error on its path.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, s: S, nibble: usize) {
        let random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        *self.random = random;
        let lesson = Lesson::new(s, nibble % 16, self.recipe.counter_floor, random);
        each!(Z, index < Z::contexts(self.recipe), {
            let (found, slot) = self.found[index];
            lesson.apply(s, found, slot, self.slots.change::<Z>(found.index as usize));
        });
        if let Some(rates) = self.rates {
            self.learn_weights(s, nibble % 16, rates, Lanes::splat((random >> 14 & 255) as i16));
            if self.pace.tick() {
                self.rates = Some(self.pace.rates(self.recipe));
            }
        }
    }

    #[inline(always)]
    fn learn_weights<S: Simd>(&mut self, s: S, nibble: usize, rates: [Lanes; 3], dither: Lanes) {
        let (contexts, matches) = (Z::contexts(self.recipe), Z::matches(self.recipe));
        let predicted = s.shift_right::<1>(s.xor(self.probabilities, Lanes::splat(i16::MIN)));
        let error = s.and(s.sub(HALF_OUTCOMES[nibble], predicted), ON_PATH[nibble]);
        let (logit_step, direction_step) =
            (step(s, error, rates[0], dither), step(s, error, rates[1], dither));
        each!(Z, index < contexts, {
            self.contexts[index].learn(s, &mut self.trust[index], logit_step, direction_step);
        });
        for index in 0..matches {
            self.matches[index].learn(
                s,
                &mut self.trust[contexts + index],
                logit_step,
                direction_step,
            );
        }
        let row_step = step(s, error, rates[2], dither);
        for selector in 0..Z::selectors(self.recipe) {
            let row = &mut self.rows[self.chosen_rows[selector]..][..contexts + matches + 1];
            each!(Z, index < contexts, {
                row[index] = s.add(row[index], s.mul(self.contexts[index].input, row_step));
            });
            for index in 0..matches {
                row[contexts + index] =
                    s.add(row[contexts + index], s.mul(self.matches[index].input, row_step));
            }
            row[contexts + matches] = s.add(row[contexts + matches], s.mul(BIAS, row_step));
        }
    }
}

/// For each class of match: none, doubtful, short or long.
static MATCH_GRADES: [u8; 32] = [
    0, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 1, 1, 1, 1, 2, 3, 1, 1, 1, 2, 3, 1, 1, 1, 1, 2, 2,
];

/// An error times a rate, rounded at random to a step that is large enough to move a weight.
/// Plain rounding would stop all learning once errors are small, and cap the network's certainty.
#[inline(always)]
fn step<S: Simd>(s: S, error: Lanes, rate: Lanes, dither: Lanes) -> Lanes {
    s.and(s.shift_right::<3>(s.add(s.mul(error, rate), dither)), Lanes::splat(!31))
}
