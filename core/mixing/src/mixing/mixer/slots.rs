//! What each context has seen: a hash table of 32-byte slots, two to a cache line.
//!
//! Lanes 1 to 15 of a slot are the counters of a nibble's decisions: a signed probability `2p - 1`
//! in the top twelve bits, and a count in the low four. Lane 0 is the head: from its low end a
//! 9-bit check, the last nibble seen, and a 3-bit run. The run is 0 while the context has seen only
//! that nibble, and otherwise how many times in a row it has come, up to 7.

use super::recipe::Recipe;
use super::tree::{NO_NIBBLE, ON_PATH, paths};
use crate::vector::{Lanes, Simd};
use core::hint::select_unpredictable as select;

const COUNT_MASK: i16 = 15;
pub const CHECK_BITS: u32 = 9;
const CHECK_MASK: u32 = (1 << CHECK_BITS) - 1;
const NIBBLE_SHIFT: u32 = 9;
const RUN_SHIFT: u32 = 13;
/// The root's count, in a slot's first 32 bits.
const ROOT_COUNT: u32 = 15 << 16;

/// How many classes of confidence in a slot there are. Class 0 is a slot never seen.
pub const CONFIDENCES: usize = 32;

/// The class for each root count and run.
static CONFIDENCE: [u8; 128] = {
    const ONLY_ONE: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 6, 7, 7, 8, 8, 9, 9, 9, 9];
    const BY_COUNT: [u8; 16] = [0, 0, 0, 1, 2, 3, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6];
    let mut table = [0; 128];
    let mut index = 8;
    while index < table.len() {
        let (count, run) = (index / 8, index % 8);
        let class = BY_COUNT[count];
        table[index] = match run {
            0 => ONLY_ONE[count],
            1 => 10 + class,
            2 => 16 + if class > 0 { class } else { 1 },
            3 | 4 => 21 + if class > 1 { class } else { 2 },
            _ => 25 + if class > 2 { class } else { 3 },
        };
        index += 1;
    }
    table
};

/// The run after another nibble, and after the same one.
static NEXT_RUN: [u16; 16] = {
    let mut table = [1, 1, 1, 1, 1, 1, 1, 1, 0, 2, 3, 4, 5, 6, 7, 7];
    let mut index = 0;
    while index < table.len() {
        table[index] <<= RUN_SHIFT;
        index += 1;
    }
    table
};

/// Where a context's slot may be.
#[derive(Clone, Copy, Default)]
pub struct Probe {
    pub line: u32,
    check: u32,
}

impl Probe {
    #[inline(always)]
    pub fn new(hash: u64, line_mask: u32) -> Self {
        Self { line: (hash >> 32) as u32 & line_mask, check: hash as u32 & CHECK_MASK }
    }

    /// The slot with the probe's check, or else an empty one that will replace the less used.
    #[inline(always)]
    pub fn find(self, lines: &[[Lanes; 2]]) -> (Found, Lanes) {
        let line = &lines[self.line as usize];
        let (first, second) = (line[0].pair(0), line[1].pair(0));
        // A slot with the right check is the cheapest to take, and then the one with the lower count.
        let price = |word: u32| select(word & CHECK_MASK == self.check, 0, word & ROOT_COUNT | 1);
        let takes_second = price(second) < price(first);
        let word = select(takes_second, second, first);
        let present = word & CHECK_MASK == self.check;
        let found = Found {
            index: 2 * self.line + u32::from(takes_second),
            word: select(present, word, self.check),
            last_nibble: select(present, word >> NIBBLE_SHIFT & 15, NO_NIBBLE as u32),
        };
        (found, *select(present, &line[usize::from(takes_second)], &Lanes::ZERO))
    }
}

/// Puts trained counters into a line, if it has room and no slot with the check in the low bits of `key`.
pub fn insert(line: &mut [Lanes; 2], key: u32, mut counters: Lanes) {
    let is_free = |slot: &Lanes| slot.pair(0) & ROOT_COUNT == 0;
    if line.iter().any(|slot| !is_free(slot) && (slot.pair(0) ^ key) & CHECK_MASK == 0) {
        return;
    }
    // The likeliest nibble stands for the last one.
    let likeliest =
        (0..4).fold(1, |node, _| 2 * node + usize::from(counters.0[node] > COUNT_MASK)) as u32 - 16;
    counters.0[0] = (key & CHECK_MASK | likeliest << NIBBLE_SHIFT | 1 << RUN_SHIFT) as i16;
    if let Some(slot) = line.iter_mut().find(|slot| is_free(slot)) {
        *slot = counters;
    }
}

/// A slot as it was found.
#[derive(Clone, Copy, Default)]
pub struct Found {
    /// Where it is written back.
    pub index: u32,
    /// Its head and its root. A new slot has the probe's check.
    word: u32,
    last_nibble: u32,
}

impl Found {
    #[inline(always)]
    pub fn confidence(self) -> usize {
        CONFIDENCE[(self.word >> RUN_SHIFT) as usize % 128].into()
    }

    #[inline(always)]
    pub fn last_nibble(self) -> usize {
        self.last_nibble as usize
    }
}

/// What the updates of all slots in one round share.
pub struct SlotUpdate {
    head: u16,
    /// A bit for each last nibble that does not break a run.
    repeats: u32,
    on_path: Lanes,
    /// Half of the outcome, less the mixed prediction's share in a counter's error.
    half_target: Lanes,
    /// Minus the share of a counter's own value in its error.
    own_share: Lanes,
    /// Added before a counter is cut to twelve bits, so that small steps are not lost.
    dither: Lanes,
    /// Counts below this go up. It is random, so that high counts rise ever more slowly.
    count_ceiling: Lanes,
    floor: Lanes,
}

/// The fourth root of the rate of a counter whose count is 0.
const FIRST_RATE_ROOT: i16 = 30267;

static HALF_TARGETS: [Lanes; 32] = paths(-16360, 16360);

/// The ceiling for each of 64 equally likely draws.
static COUNT_CEILINGS: [u8; 64] = {
    /// In how many of the draws each count goes up.
    const CHANCES: [usize; 15] = [64, 64, 64, 64, 45, 31, 22, 15, 11, 8, 5, 4, 3, 2, 1];
    let (mut table, mut draw) = ([0; 64], 0);
    while draw < table.len() {
        while table[draw] < 15 && draw < CHANCES[table[draw] as usize] {
            table[draw] += 1;
        }
        draw += 1;
    }
    table
};

impl SlotUpdate {
    #[inline(always)]
    pub fn new<S: Simd>(
        s: S,
        nibble: usize,
        probabilities: Lanes,
        recipe: &Recipe,
        random: u32,
    ) -> Self {
        let ceiling = COUNT_CEILINGS[(random >> 22) as usize % 64];
        let half_mixed = s.shift_right::<1>(s.xor(probabilities, Lanes::splat(i16::MIN)));
        let share = Lanes::splat(recipe.shared_error);
        Self {
            head: (nibble as u16) << NIBBLE_SHIFT,
            repeats: 1 << nibble | 1 << NO_NIBBLE,
            on_path: ON_PATH[nibble],
            half_target: s.sub(HALF_TARGETS[nibble], s.mul(half_mixed, share)),
            own_share: s.xor(share, Lanes::splat(i16::MIN)),
            dither: Lanes::splat((random >> 28) as i16),
            count_ceiling: s.and(Lanes::splat(ceiling.into()), ON_PATH[nibble]),
            floor: Lanes::splat(recipe.counter_floor as i16),
        }
    }

    /// Writes the slot as it is after the nibble. A counter's rate is the fourth power of a
    /// number that falls with its count, plus the floor.
    #[inline(always)]
    pub fn apply<S: Simd>(&self, s: S, found: Found, slot: Lanes, place: &mut Lanes) {
        let count = s.and(slot, Lanes::splat(COUNT_MASK));
        let root = s.sub(Lanes::splat(FIRST_RATE_ROOT), s.shift_left::<11>(count));
        let square = s.mul(root, root);
        let rate = s.and(s.add(s.mul(square, square), self.floor), self.on_path);
        let error = s.add(self.half_target, s.mul(s.shift_right::<1>(slot), self.own_share));
        let half_step = s.mul(error, rate);
        let value = s.add(s.add(s.xor(slot, count), half_step), s.add(half_step, self.dither));
        *place = s.or(
            s.and(value, Lanes::splat(!COUNT_MASK)),
            s.sub(count, s.greater(self.count_ceiling, count)),
        );

        let repeats = self.repeats >> found.last_nibble & 1;
        let run = NEXT_RUN[(repeats << 3 | found.word >> RUN_SHIFT & 7) as usize];
        place.0[0] = ((found.word & CHECK_MASK) as u16 | self.head | run) as i16;
    }
}
