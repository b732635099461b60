//! The network that predicts a whole nibble at once, each of its decisions in a vector lane.
//!
//! Every context and every match gives two inputs: a logit, and the direction of the
//! nibble that it saw last or expects. Their weight set is chosen by the confidence of the slot or
//! match. Each selector adds a row of corrections to the logits' weights. The weighted sum,
//! squashed, is the prediction, and all weights learn from its error.

use super::curves::{INPUT_NAT, squash, stretch};
use super::recipe::{KNOWN, MAX_CONTEXTS, MAX_MATCHES, MAX_SELECTORS, Recipe, Selector};
use super::shape::{Shape, each};
use super::slots::{CONFIDENCES, Found, Probe, SlotUpdate};
use super::tree::{NO_NIBBLE, ON_PATH, code_nibble, path_error, paths};
use super::weights::{RecipeWeights, Schedule, WEIGHT_SETS, WeightSets};
use crate::coder::AnyCoder;
use crate::memory::prefetch;
use crate::mixing::contexts::context::Context;
use crate::mixing::contexts::features::Features;
use crate::mixing::history::journal::Journaled;
use crate::vector::{Lanes, Simd};
use core::hint::select_unpredictable as select;
use core::marker::PhantomData;

/// The input of each row's bias.
const BIAS: Lanes = Lanes::splat(2 * INPUT_NAT);

static DIRECTIONS: [Lanes; 32] = paths(-INPUT_NAT, INPUT_NAT);
static CERTAINTIES: [Lanes; 32] = paths(-i16::MAX, i16::MAX);
static HALF_OUTCOMES: [Lanes; 32] = paths(i16::MIN / 2, i16::MAX / 2);

/// The class of a match whose flag has just said that it is wrong.
pub const REFUTED: usize = 15;

/// What a match says of the next nibble.
#[derive(Clone, Copy)]
pub struct MatchInput {
    /// Or [`NO_NIBBLE`].
    pub nibble: usize,
    /// The match's class.
    pub confidence: usize,
    /// `2p - 1` for the chance `p` that the match is right.
    pub strength: i16,
    /// `2p - 1` for each decision, from an input that knows more than one nibble.
    pub chances: Option<Lanes>,
}

impl MatchInput {
    pub const NONE: Self = Self { nibble: NO_NIBBLE, confidence: 0, strength: 0, chances: None };
}

/// A context or a match in one round.
#[derive(Clone, Copy, Default)]
struct Input {
    input: Lanes,
    class: usize,
    direction: usize,
}

impl Input {
    #[inline(always)]
    fn new(input: Lanes, stage: usize, confidence: usize, direction: usize) -> Self {
        Self { input, class: (stage * CONFIDENCES + confidence) % WEIGHT_SETS, direction }
    }

    #[inline(always)]
    fn weigh<S: Simd>(&self, s: S, weight_sets: &WeightSets, correction: Lanes) -> Lanes {
        let pair = &weight_sets[self.class % WEIGHT_SETS];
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
    fn learn<S: Simd>(
        &self,
        s: S,
        weight_sets: &mut WeightSets,
        logit_step: Lanes,
        direction_step: Lanes,
    ) {
        let pair = &mut weight_sets[self.class % WEIGHT_SETS];
        pair[0] = s.add(pair[0], s.mul(self.input, logit_step));
        pair[1] = s.add(pair[1], s.mul(DIRECTIONS[self.direction % 32], direction_step));
    }
}

/// Where a round will look, worked out while the round before it is still going on.
#[derive(Clone, Copy)]
struct Lookup {
    probes: [Probe; MAX_CONTEXTS],
    /// The row of each selector that features decide.
    rows: [usize; MAX_SELECTORS],
    node: usize,
}

/// Codes nibbles with one recipe. A round is `prefetch_slots` or `descend`, then `begin`, `predict`, `code`
/// and `learn`; the next round may be prefetched at any time after `begin`.
pub struct Network<'a, Z> {
    recipe: &'a Recipe,
    slots: &'a mut Journaled<Lanes>,
    weight_sets: &'a mut [WeightSets],
    rows: &'a mut [Lanes],
    /// The bits of a hash that choose each context's line.
    line_masks: [u32; MAX_CONTEXTS],
    first_rows: [usize; MAX_SELECTORS],
    schedule: &'a mut Schedule,
    /// `None` while the weights stay as they are.
    rates: Option<[Lanes; 3]>,
    random: &'a mut u32,

    next: Lookup,
    current: Lookup,
    found: [(Found, Lanes); MAX_CONTEXTS],
    contexts: [Input; MAX_CONTEXTS],
    matches: [Input; MAX_MATCHES],
    chosen_rows: [usize; MAX_SELECTORS],
    probabilities: Lanes,
    shape: PhantomData<Z>,
}

impl<'a, Z: Shape> Network<'a, Z> {
    #[inline(always)]
    pub fn new(
        recipe: &'a Recipe,
        slots: &'a mut Journaled<Lanes>,
        weights: RecipeWeights<'a>,
        random: &'a mut u32,
        learns: bool,
    ) -> Self {
        let (recipe, RecipeWeights { sets: weight_sets, rows, schedule }) =
            (Z::recipe(recipe), weights);
        let lookup = Lookup { probes: [Probe::default(); _], rows: [0; _], node: 0 };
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
            weight_sets: &mut weight_sets[..Z::contexts(recipe) + Z::matches(recipe)],
            rows,
            line_masks,
            first_rows,
            rates: learns.then_some(schedule.rates(recipe)),
            schedule,
            random,
            next: lookup,
            current: lookup,
            found: [Default::default(); _],
            contexts: [Input::default(); _],
            matches: [Input::default(); _],
            chosen_rows: [0; _],
            probabilities: Lanes::ZERO,
            shape: PhantomData,
        }
    }

    /// Starts loading the slots of a nibble that has contexts of its own.
    #[inline(always)]
    pub fn prefetch_slots(&mut self, features: &Features, node: usize) {
        self.prefetch_slots_of(Z::recipe(self.recipe).contexts, features, node);
    }

    /// The same with other contexts in the places of the recipe's.
    #[inline(always)]
    pub fn prefetch_slots_of(&mut self, contexts: &[Context], features: &Features, node: usize) {
        let contexts = &contexts[..Z::contexts(self.recipe)];
        each!(Z, index < contexts.len(), {
            self.next.probes[index] =
                Probe::new(features.key(&contexts[index], !Z::FIXED), self.line_masks[index]);
        });
        // Side by side, so that the processor translates all the addresses at once.
        each!(Z, index < contexts.len(), {
            prefetch(self.slots.as_chunks::<2>().0, self.next.probes[index].line as usize);
        });
        self.choose_rows(features);
        self.next.node = node;
    }

    /// Chooses the rows that features decide, for the round that was prefetched last.
    #[inline(always)]
    pub fn choose_rows(&mut self, features: &Features) {
        for index in 0..Z::selectors(self.recipe) {
            if let Selector::By(feature, values) = Z::recipe(self.recipe).selectors[index] {
                self.next.rows[index] = features.values[feature] as usize & (values - 1);
            }
        }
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

    /// Takes up the slots that were prefetched last.
    #[inline(always)]
    pub fn begin(&mut self) {
        each!(Z, index < Z::contexts(self.recipe), {
            self.current.probes[index] = self.next.probes[index];
        });
        (self.current.rows, self.current.node) = (self.next.rows, self.next.node);
    }

    /// Works out the probabilities of all decisions. `match_class` is that of the best match.
    /// With `guesses`, each context starts loading the slot under node `1 + n` for its last nibble `n`.
    #[inline(always)]
    pub fn predict<S: Simd>(
        &mut self,
        s: S,
        match_inputs: &[MatchInput; MAX_MATCHES],
        match_class: usize,
        guesses: bool,
    ) {
        let (contexts, matches) = (Z::contexts(self.recipe), Z::matches(self.recipe));
        let (stage, lines) = (usize::from(self.current.node != 0), self.slots.as_chunks::<2>().0);
        let mut known = 0;
        each!(Z, index < contexts, {
            let (found, slot) = self.current.probes[index].find(lines);
            self.found[index] = (found, slot);
            if guesses && index > 0 {
                prefetch(
                    lines,
                    self.current.probes[index].line as usize ^ (found.last_nibble() + 1),
                );
            }
            self.contexts[index] =
                Input::new(stretch(s, slot), stage, found.confidence(), found.last_nibble());
            if index + KNOWN >= contexts {
                known = 2 * known + usize::from(found.confidence() != 0);
            }
        });
        for (index, expectation) in match_inputs.iter().enumerate().take(matches) {
            let input = match expectation.chances {
                Some(chances) => stretch(s, chances),
                None => stretch(
                    s,
                    s.mul(CERTAINTIES[expectation.nibble % 32], Lanes::splat(expectation.strength)),
                ),
            };
            self.matches[index] =
                Input::new(input, stage, expectation.confidence, expectation.nibble);
        }
        let mut rows: [&[Lanes]; MAX_SELECTORS] = [&[]; _];
        for (selector, chosen) in rows[..Z::selectors(self.recipe)].iter_mut().enumerate() {
            let row = match Z::recipe(self.recipe).selectors[selector] {
                Selector::Known => known * 4 + usize::from(MATCH_GRADES[match_class % 32]),
                Selector::Node => self.current.node,
                Selector::MatchClass => match_class,
                Selector::First => self.contexts[0].class % CONFIDENCES,
                Selector::By(..) => self.current.rows[selector],
            };
            self.chosen_rows[selector] =
                (self.first_rows[selector] + 2 * row + stage) * (contexts + matches + 1);
            *chosen = &self.rows[self.chosen_rows[selector]..][..contexts + matches + 1];
        }
        let rows = &rows[..Z::selectors(self.recipe)];
        // Two sums halve the chain of additions that a decoder waits for.
        let mut sums = [s.mul(BIAS, Input::correction(s, rows, contexts + matches)), Lanes::ZERO];
        each!(Z, index < contexts, {
            let part = self.contexts[index].weigh(
                s,
                &self.weight_sets[index],
                Input::correction(s, rows, index),
            );
            sums[index % 2] = s.add(sums[index % 2], part);
        });
        for index in contexts..contexts + matches {
            let part = self.matches[index - contexts].weigh(
                s,
                &self.weight_sets[index],
                Input::correction(s, rows, index),
            );
            sums[index % 2] = s.add(sums[index % 2], part);
        }
        self.probabilities = squash(s, s.add(sums[0], sums[1]));
    }

    #[inline(always)]
    pub fn code(&self, coder: &mut AnyCoder<'_, '_>, nibble: usize) -> usize {
        match coder {
            AnyCoder::Encoder(coder) => code_nibble(*coder, self.probabilities, nibble),
            AnyCoder::Decoder(coder) => code_nibble(*coder, self.probabilities, nibble),
            AnyCoder::Other(coder) => code_nibble(*coder, self.probabilities, nibble),
        }
    }

    /// Counts the nibble in every context's slot, and moves the weights against the error on its path.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, s: S, nibble: usize) {
        let recipe = Z::recipe(self.recipe);
        let asks = recipe.new_slot_error | recipe.learning_error | recipe.update_error != 0;
        let surprise = if asks { path_error(self.probabilities, nibble % 16) } else { u32::MAX };
        if surprise < recipe.update_error {
            return;
        }
        let random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        *self.random = random;
        let update = SlotUpdate::new(s, nibble % 16, self.probabilities, recipe, random);
        let allocates = surprise >= recipe.new_slot_error;
        if self.slots.is_recording() {
            each!(Z, index < Z::contexts(self.recipe), {
                self.slots.record(self.found[index].0.index as usize);
            });
        }
        // It takes the update of a slot that is not made.
        let mut discarded = Lanes::ZERO;
        each!(Z, index < Z::contexts(self.recipe), {
            let (found, slot) = self.found[index];
            let is_kept = allocates | (found.last_nibble() != NO_NIBBLE);
            let place = self.slots.recorded(found.index as usize);
            update.apply(s, found, slot, select(is_kept, place, &mut discarded));
        });
        if let Some(rates) = self.rates
            && surprise >= Z::recipe(self.recipe).learning_error
        {
            self.learn_weights(s, nibble % 16, rates, Lanes::splat((random >> 14 & 255) as i16));
            if self.schedule.tick() {
                self.rates = Some(self.schedule.rates(Z::recipe(self.recipe)));
            }
        }
    }

    #[inline(always)]
    fn learn_weights<S: Simd>(&mut self, s: S, nibble: usize, rates: [Lanes; 3], dither: Lanes) {
        let (contexts, matches) = (Z::contexts(self.recipe), Z::matches(self.recipe));
        let predicted = s.shift_right::<1>(s.xor(self.probabilities, Lanes::splat(i16::MIN)));
        let error = s.and(s.sub(HALF_OUTCOMES[nibble], predicted), ON_PATH[nibble]);
        if !Z::FIXED && Z::recipe(self.recipe).fine_steps {
            return self.learn_finely(s, error, rates, dither);
        }
        let (logit_step, direction_step) =
            (step(s, error, rates[0], dither), step(s, error, rates[1], dither));
        each!(Z, index < contexts, {
            self.contexts[index].learn(s, &mut self.weight_sets[index], logit_step, direction_step);
        });
        for index in 0..matches {
            self.matches[index].learn(
                s,
                &mut self.weight_sets[contexts + index],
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

impl<Z: Shape> Network<'_, Z> {
    /// Rounds each weight's change at random, where [`step`] rounds the error once for all. That takes
    /// longer, but the coarse steps of many inputs add up to noise.
    #[inline(always)]
    fn learn_finely<S: Simd>(&mut self, s: S, error: Lanes, rates: [Lanes; 3], dither: Lanes) {
        let (contexts, matches) = (Z::contexts(self.recipe), Z::matches(self.recipe));
        let mut steps = rates;
        for step in &mut steps {
            *step =
                s.and(s.add(s.mul(error, *step), s.shift_right::<4>(dither)), Lanes::splat(!15));
        }
        let dither = s.and(dither, Lanes::splat(7));
        let mut changes = [Lanes::ZERO; MAX_CONTEXTS + MAX_MATCHES + 1];
        let inputs = self.contexts[..contexts].iter().chain(&self.matches[..matches]);
        for ((input, sets), change) in inputs.zip(self.weight_sets.iter_mut()).zip(&mut changes) {
            let pair = &mut sets[input.class % WEIGHT_SETS];
            pair[0] = s.add(pair[0], fine_change(s, input.input, steps[0], dither));
            pair[1] =
                s.add(pair[1], fine_change(s, DIRECTIONS[input.direction % 32], steps[1], dither));
            *change = fine_change(s, input.input, steps[2], dither);
        }
        changes[contexts + matches] = fine_change(s, BIAS, steps[2], dither);
        for &first in &self.chosen_rows[..Z::selectors(self.recipe)] {
            let row = &mut self.rows[first..][..=contexts + matches];
            for (weight, &change) in row.iter_mut().zip(&changes) {
                *weight = s.add(*weight, change);
            }
        }
    }
}

#[inline(always)]
fn fine_change<S: Simd>(s: S, input: Lanes, step: Lanes, dither: Lanes) -> Lanes {
    s.shift_right::<3>(s.add(s.mul(input, step), dither))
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
