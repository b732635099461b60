//! Offers colours that have followed the present contexts, one by one, until one is the pixel's.
//!
//! Each context has a slot with the last three colours that came after it. Whether a candidate is
//! right is one binary decision, for which a logistic mixer weighs what every context says of it.

use super::super::mixer::{WeightSet, mix};
use super::super::raster::Pixel;
use super::super::rows::{N, NE, NEE, NN, NW, W, WW};
use super::history::{ColourHistory, Id, Patch, PatchMatcher, id_of, place_of};
use alloc::boxed::Box;
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::memory::{Ring, prefetch, zeroed_box};
use ctxcomp_base::model::bitwise::{Counter, MAX_COUNT, hash};

const MAX_CONTEXTS: usize = 9;
pub const MAX_OFFERS: usize = 8;
const TALLY_LIMIT: u32 = 127;
/// Offers from this one on share their statistics.
const TURNS: usize = 4;
const STATES: usize = 32;

#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(8))]
struct ColourSlot {
    /// The latest first.
    ids: [Id; 3],
    check: u8,
    /// 0 if it is empty. Else four times the class of the first colour's run, from 1 to 7, plus where
    /// that colour came from: 0 for an empty slot, 1 and 2 for those places, and 3 for elsewhere.
    state: u8,
}

impl ColourSlot {
    #[inline(always)]
    fn place(&self, id: Id) -> usize {
        let differs = self.ids.map(|held| usize::from(held != id));
        differs[0] * (1 + differs[1] * (1 + differs[2]))
    }

    /// `dice` is as good as random, and lets long runs be counted in few bits.
    #[inline(always)]
    fn learn(&mut self, id: Id, dice: u32) {
        const ODDS: [u32; 7] = [0, 0, 0, 1, 3, 7, 31];
        let ([first, second, third], place) = (self.ids, self.place(id));
        if self.state == 0 {
            (self.ids, self.state) = ([id; 3], 4);
        } else if place > 0 {
            self.ids = [id, first, if place == 1 { third } else { second }];
            self.state = 4 + place as u8;
        } else if ODDS.get(usize::from(self.state / 4)).is_some_and(|odds| dice & odds == 0) {
            self.state += 4;
        }
    }
}

/// How often one colour was right when it was offered in one context.
#[derive(Clone, Copy, Zeroable)]
struct OfferTally {
    check: u32,
    counter: Counter,
}

#[derive(Zeroable)]
struct OfferStatistics<const INPUTS: usize> {
    /// By a slot's state, the candidate's place in it, and how many of its first two were refused.
    by_slot: [[[[Counter; 3]; 4]; STATES]; MAX_CONTEXTS],
    by_match: [[[[Counter; 3]; 4]; 8]; 8],
    /// By which neighbours have the candidate's colour, and which have each other's.
    by_pattern: [[Counter; 1 << 11]; 2],
    by_recent_turns: [[Counter; 1 << 8]; TURNS],
    weights_by_turn: [[WeightSet<INPUTS>; MAX_CONTEXTS + 1]; TURNS],
    weights_by_match: [[WeightSet<INPUTS>; 3]; 8],
}

/// `INPUTS` is twice `CONTEXTS`, and 4 or 6.
pub struct Candidates<const CONTEXTS: usize, const INPUTS: usize> {
    slots: Ring<ColourSlot>,
    tallies: Ring<OfferTally>,
    statistics: Box<OfferStatistics<INPUTS>>,
    /// Two bits for each of the latest pixels, which say how soon it was found.
    recent_turns: u8,
    dice: u32,
    contexts: [u64; CONTEXTS],
}

/// What is known before a pixel is coded.
pub struct Surroundings<'a> {
    pub history: &'a ColourHistory,
    pub matcher: &'a PatchMatcher,
    pub patch: &'a Patch,
    pub max_offers: usize,
    pub matched: Id,
    /// The colour that continues the slopes of the neighbours.
    pub sloped: Pixel,
    /// The colour of a run that has just ended.
    pub refused: Option<Id>,
}

impl<const CONTEXTS: usize, const INPUTS: usize> Candidates<CONTEXTS, INPUTS> {
    pub const fn memory(bits: u32) -> u64 {
        (((size_of::<ColourSlot>() + size_of::<OfferTally>()) << bits)
            + size_of::<OfferStatistics<INPUTS>>()) as u64
    }

    pub fn new() -> Result<Self> {
        let (slots, tallies, statistics) = (Ring::new(0)?, Ring::new(0)?, zeroed_box()?);
        Ok(Self { slots, tallies, statistics, recent_turns: 0, dice: 0, contexts: [0; CONTEXTS] })
    }

    pub fn grow(&mut self, bits: u32) -> Result<()> {
        self.slots.grow(1 << bits)?;
        self.tallies.grow(1 << bits)
    }

    /// Hashes the next pixel's contexts, the largest first, and starts loading their slots.
    #[inline(always)]
    pub fn prepare(&mut self, patch: &Patch, [whole, near]: [u64; 2]) {
        let at = |offset| u64::from(patch.at(offset));
        let four = hash(4, patch.word(NW, 3) << 16 | at(W));
        let six = hash(four, at(WW) << 16 | at(NN));
        let (two, left, above) = (hash(2, at(W) << 16 | at(N)), hash(1, at(W)), hash(3, at(N)));
        let (row, column) = (hash(5, patch.word((-3, 0), 3)), hash(above, at(NN) << 16 | at(NE)));
        let list: &[u64] = match CONTEXTS {
            2 => &[four, left],
            5 => &[near, four, two, above, left],
            _ => &[whole, near, six, four, row, column, two, above, left],
        };
        for (context, &hash) in self.contexts.iter_mut().zip(list) {
            *context = hash;
            prefetch(&self.slots, place_of(hash) & (self.slots.len() - 1));
            prefetch(&self.tallies, place_of(hash) & (self.tallies.len() - 1));
        }
    }

    /// The pixel, unless none of the candidates was right.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        around: &Surroundings<'_>,
        pixel: Pixel,
    ) -> Option<Pixel> {
        let &Surroundings { history, matcher, patch, matched, .. } = around;
        let contexts = self.contexts;
        let mut slots = [ColourSlot::zeroed(); CONTEXTS];
        for index in 0..CONTEXTS {
            let (slot, check) =
                (self.slots.at_mut(place_of(contexts[index])), (contexts[index] >> 32) as u8);
            if slot.check != check {
                *slot = ColourSlot { check, ..ColourSlot::zeroed() };
            }
            slots[index] = *slot;
        }
        let empty = slots.iter().take_while(|slot| slot.state == 0).count();
        let neighbours = [
            patch.at(W),
            patch.at(N),
            patch.at(NW),
            patch.at(NE),
            patch.at(WW),
            patch.at(NN),
            patch.at(NEE),
        ];
        let sloped = id_of(around.sloped);
        let [left, above, corner, ahead, ..] = neighbours;
        let edges = bits([left == corner, above == corner, above == ahead]);

        let (mut queue, mut queued) = ([0; 3 * MAX_CONTEXTS + 6], 0);
        let mut enqueue = |id, is_wanted: bool| {
            queue[queued] = id;
            queued += usize::from(is_wanted);
        };
        enqueue(matched, matcher.unlikeness < 3);
        slots.iter().for_each(|slot| enqueue(slot.ids[0], slot.state > 0));
        enqueue(matched, matcher.unlikeness < 6);
        [left, above, sloped].into_iter().for_each(|id| enqueue(id, true));
        for place in 1..3 {
            slots.iter().for_each(|slot| enqueue(slot.ids[place], slot.state % 4 > 0));
        }

        let (mut offered, mut offers) = ([around.refused.unwrap_or(queue[0]); MAX_OFFERS], 0);
        let (mut refusals, mut match_refused) = ([0; CONTEXTS], false);
        let colour = |id| if id == sloped { around.sloped } else { history.colour(id) };
        let mut refuse = |id: Id, refusals: &mut [usize; CONTEXTS]| {
            for (refusals, slot) in refusals.iter_mut().zip(&slots) {
                *refusals |= usize::from(slot.ids[0] == id) | usize::from(slot.ids[1] == id) << 1;
            }
            match_refused |= matched == id;
            match_refused
        };
        let mut match_is_out = false;
        if let Some(id) = around.refused {
            (match_is_out, offers) = (refuse(id, &mut refusals), 1);
        }
        for &id in &queue[..queued] {
            if offers > 0 && offered.iter().fold(false, |found, &other| found | (other == id)) {
                continue;
            }
            let (turn, statistics) = (offers.min(TURNS - 1), &mut *self.statistics);
            let is = neighbours.map(|neighbour| neighbour == id);
            let pattern = (bits(is) << 1 | usize::from(id == sloped)) << 3 | edges;
            let verdict = if match_is_out { 2 } else { usize::from(id == matched) };
            let misses = matcher.misses as usize % 4;
            let streak = ((matcher.streak + 1).ilog2() as usize).min(7);
            let recent = usize::from(self.recent_turns);
            let mut inputs = [0.0; INPUTS];

            let (mut tallies, mut cases) = ([0; CONTEXTS], [(0, 0, 0); CONTEXTS]);
            let own = u64::from(id) << 1 | u64::from(offers == 0);
            for index in 0..CONTEXTS {
                let slot = &slots[index];
                let refused = [0, 1, 0, 2][refusals[index] % 4];
                let case = (usize::from(slot.state) % STATES, slot.place(id) % 4, refused);
                inputs[index] = statistics.by_slot[index][case.0][case.1][case.2].trusted_logit();
                cases[index] = case;
                tallies[index] = claim(&mut self.tallies, contexts[index], own);
                inputs[CONTEXTS + index] = self.tallies.at(tallies[index]).counter.trusted_logit();
            }
            let anywhere =
                claim(&mut self.tallies, hash(own, bits([is[0], is[1], is[2], is[3]]) as u64), 0);
            let mut others = [
                &mut self.tallies.at_mut(anywhere).counter,
                &mut statistics.by_match[matcher.unlikeness][streak][misses][verdict],
                &mut statistics.by_pattern[usize::from(offers == 0)][pattern],
                &mut statistics.by_recent_turns[turn][recent],
            ];
            for (input, counter) in inputs[2 * CONTEXTS..].iter_mut().zip(&others) {
                *input = counter.trusted_logit();
            }
            if INPUTS > 2 * CONTEXTS + others.len() {
                (inputs[INPUTS - 2], inputs[INPUTS - 1]) = (0.3, 0.1 * offers as f32);
            }
            let sets = [
                &mut statistics.weights_by_turn[turn][empty],
                &mut statistics.weights_by_match[matcher.unlikeness][verdict],
            ];
            let is_right =
                mix(coder, &[2.0 / INPUTS as f32; INPUTS], sets, &inputs, colour(id) == pixel);

            others.iter_mut().for_each(|counter| counter.update(is_right, MAX_COUNT));
            for (index, case) in cases.into_iter().enumerate() {
                statistics.by_slot[index][case.0][case.1][case.2].update(is_right, MAX_COUNT);
                self.tallies.at_mut(tallies[index]).counter.update(is_right, TALLY_LIMIT);
            }
            if is_right {
                self.recent_turns = self.recent_turns << 2 | turn.min(2) as u8;
                return Some(colour(id));
            }
            if offers == 0 {
                offered = [id; MAX_OFFERS];
            }
            (offered[offers], match_is_out) = (id, refuse(id, &mut refusals));
            offers += 1;
            if offers >= around.max_offers {
                break;
            }
        }
        self.recent_turns = self.recent_turns << 2 | 3;
        None
    }

    /// Enters the pixel in the slots of the latest contexts.
    #[inline(always)]
    pub fn learn(&mut self, id: Id) {
        self.dice = self.dice.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        for context in self.contexts {
            self.slots.at_mut(place_of(context)).learn(id, self.dice >> 24);
        }
    }
}

/// The place of a context's tally for a candidate. Any other tally there is forgotten.
/// The tallies of one context share a cache line.
#[inline(always)]
fn claim(tallies: &mut Ring<OfferTally>, context: u64, candidate: u64) -> usize {
    let key = (context ^ candidate).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    let (place, check) = (place_of(context) ^ (key >> 61) as usize, (key >> 24) as u32);
    let tally = tallies.at_mut(place);
    *tally = OfferTally {
        check,
        counter: if tally.check == check { tally.counter } else { Counter::default() },
    };
    place
}

#[inline(always)]
fn bits<const N: usize>(flags: [bool; N]) -> usize {
    flags.into_iter().fold(0, |bits, flag| bits << 1 | usize::from(flag))
}
