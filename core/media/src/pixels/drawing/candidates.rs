//! Offers colours that have followed the present contexts, one by one, until one is the pixel's.
//!
//! Each context has a slot with the last three colours that came after it. Whether a candidate is
//! right is one binary decision, for which a logistic mixer weighs what every context says of it.

use super::super::mixer::{BIAS, WeightSet, mix};
use super::super::raster::Pixel;
use super::super::rows::{N, NE, NEE, NN, NW, W, WW};
use super::bits;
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
    by_slot: [[Counter; STATES * 4 * 3]; MAX_CONTEXTS],
    by_match: [[[[Counter; 3]; 4]; 8]; 8],
    /// By which neighbours have the candidate's colour, and which have each other's.
    by_pattern: [[Counter; 1 << 11]; 2],
    by_recent_turns: [[Counter; 1 << 8]; TURNS],
    weights_by_turn: [[WeightSet<INPUTS>; MAX_CONTEXTS + 1]; TURNS],
    weights_by_match: [[WeightSet<INPUTS>; 3]; 8],
}

/// The offers for one pixel.
struct Round<const CONTEXTS: usize> {
    slots: [ColourSlot; CONTEXTS],
    /// How many of the largest contexts are new.
    empty_slots: usize,
    /// The candidates that were wrong. The first also fills the unused places.
    refused: [Id; MAX_OFFERS],
    offers: usize,
    /// For each slot, a bit for each of its first two colours that was wrong.
    refused_places: [usize; CONTEXTS],
}

impl<const CONTEXTS: usize> Round<CONTEXTS> {
    #[inline(always)]
    fn new(slots: [ColourSlot; CONTEXTS]) -> Self {
        let empty_slots = slots.iter().take_while(|slot| slot.state == 0).count();
        Self { slots, empty_slots, refused: [0; _], offers: 0, refused_places: [0; _] }
    }

    /// The candidates, the likeliest first, and their number. Some come more than once.
    #[inline(always)]
    fn queue(&self, around: &Surroundings<'_>) -> ([Id; 3 * MAX_CONTEXTS + 6], usize) {
        /// A match that is less unlike than these comes first, or after the slots' latest colours.
        const UNLIKENESS: [usize; 2] = [3, 6];
        let (mut queue, mut queued) = ([0; _], 0);
        let mut enqueue = |id, is_wanted: bool| {
            queue[queued] = id;
            queued += usize::from(is_wanted);
        };
        enqueue(around.matched, around.matcher.unlikeness < UNLIKENESS[0]);
        self.slots.iter().for_each(|slot| enqueue(slot.ids[0], slot.state > 0));
        enqueue(around.matched, around.matcher.unlikeness < UNLIKENESS[1]);
        for id in [around.patch.at(W), around.patch.at(N), id_of(around.sloped)] {
            enqueue(id, true);
        }
        for place in 1..3 {
            self.slots.iter().for_each(|slot| enqueue(slot.ids[place], slot.state % 4 > 0));
        }
        (queue, queued)
    }

    #[inline(always)]
    fn has_refused(&self, id: Id) -> bool {
        self.offers > 0 && self.refused.iter().fold(false, |found, &other| found | (other == id))
    }

    #[inline(always)]
    fn refuse(&mut self, id: Id) {
        if self.offers == 0 {
            self.refused.fill(id);
        }
        self.refused[self.offers] = id;
        self.offers += 1;
        for (places, slot) in self.refused_places.iter_mut().zip(&self.slots) {
            *places |= bits([slot.ids[1] == id, slot.ids[0] == id]);
        }
    }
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
    pub fn prepare(&mut self, patch: &Patch, near: u64, whole: u64) {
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
        let mut round = Round::new(self.claim_slots());
        if let Some(id) = around.refused {
            round.refuse(id);
        }
        let ((queue, queued), sloped) = (round.queue(around), id_of(around.sloped));
        for &id in &queue[..queued] {
            if round.has_refused(id) {
                continue;
            }
            let colour = if id == sloped { around.sloped } else { around.history.colour(id) };
            if self.offer(coder, around, &round, id, colour == pixel) {
                self.recent_turns = self.recent_turns << 2 | round.offers.min(2) as u8;
                return Some(colour);
            }
            round.refuse(id);
            if round.offers >= around.max_offers {
                break;
            }
        }
        self.recent_turns = self.recent_turns << 2 | 3;
        None
    }

    /// The slots of the present contexts. Any that another context had is emptied.
    #[inline(always)]
    fn claim_slots(&mut self) -> [ColourSlot; CONTEXTS] {
        let mut slots = [ColourSlot::zeroed(); CONTEXTS];
        for (copy, context) in slots.iter_mut().zip(self.contexts) {
            let (slot, check) = (self.slots.at_mut(place_of(context)), (context >> 32) as u8);
            if slot.check != check {
                *slot = ColourSlot { check, ..ColourSlot::zeroed() };
            }
            *copy = *slot;
        }
        slots
    }

    /// Codes whether a candidate is right.
    #[inline(always)]
    fn offer(
        &mut self,
        coder: &mut impl Coder,
        around: &Surroundings<'_>,
        round: &Round<CONTEXTS>,
        id: Id,
        is_right: bool,
    ) -> bool {
        let (&Surroundings { matcher, patch, matched, .. }, statistics) =
            (around, &mut *self.statistics);
        let (is_first, turn) = (round.offers == 0, round.offers.min(TURNS - 1));
        let (mut inputs, candidate) = ([0.0; INPUTS], u64::from(id) << 1 | u64::from(is_first));

        let (mut tallies, mut cases) = ([0; CONTEXTS], [0; CONTEXTS]);
        for (index, slot) in round.slots.iter().enumerate() {
            let refused = [0, 1, 0, 2][round.refused_places[index] % 4];
            cases[index] =
                ((usize::from(slot.state) % STATES * 4) + slot.place(id) % 4) * 3 + refused;
            inputs[index] = statistics.by_slot[index][cases[index]].trusted_logit();
            tallies[index] = claim(&mut self.tallies, self.contexts[index], candidate);
            inputs[CONTEXTS + index] = self.tallies.at(tallies[index]).counter.trusted_logit();
        }

        let (has, alike) = (|offset| patch.at(offset) == id, |a, b| patch.at(a) == patch.at(b));
        let nearest = bits([has(W), has(N), has(NW), has(NE)]);
        let further = bits([has(WW), has(NN), has(NEE), id == id_of(around.sloped)]);
        let pattern =
            (nearest << 4 | further) << 3 | bits([alike(W, NW), alike(N, NW), alike(N, NE)]);
        let verdict = if round.has_refused(matched) { 2 } else { usize::from(id == matched) };
        let (streak, misses) =
            (matcher.streak.saturating_add(1).ilog2().min(7), matcher.misses % 4);
        let anywhere = claim(&mut self.tallies, hash(candidate, nearest as u64), 0);
        let mut others = [
            &mut self.tallies.at_mut(anywhere).counter,
            &mut statistics.by_match[matcher.unlikeness][streak as usize][misses as usize][verdict],
            &mut statistics.by_pattern[usize::from(is_first)][pattern],
            &mut statistics.by_recent_turns[turn][usize::from(self.recent_turns)],
        ];
        for (input, counter) in inputs[2 * CONTEXTS..].iter_mut().zip(&others) {
            *input = counter.trusted_logit();
        }
        if INPUTS > 2 * CONTEXTS + others.len() {
            (inputs[INPUTS - 2], inputs[INPUTS - 1]) = (BIAS, BIAS * round.offers as f32);
        }

        let sets = [
            &mut statistics.weights_by_turn[turn][round.empty_slots],
            &mut statistics.weights_by_match[matcher.unlikeness][verdict],
        ];
        let is_right = mix(coder, &[2.0 / INPUTS as f32; INPUTS], sets, &inputs, is_right);
        others.iter_mut().for_each(|counter| counter.update(is_right, MAX_COUNT));
        for (index, (case, tally)) in cases.into_iter().zip(tallies).enumerate() {
            statistics.by_slot[index][case].update(is_right, MAX_COUNT);
            self.tallies.at_mut(tally).counter.update(is_right, TALLY_LIMIT);
        }
        is_right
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
