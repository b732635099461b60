//! Follows earlier repeats of the present stretch of bases, on either strand, through their misses.

use super::strand::{Strand, WORD, reverse_complement};

pub(super) const MAX_REPEATS: usize = 4;
/// How many classes [`Repeat::class`] has.
pub(super) const CLASSES: usize = 1 << 10;
const EVEN_BITS: u64 = 0x5555_5555_5555_5555;
/// A repeat is dropped when it has missed so many of the last 16 bases.
const MAX_MISSES: u32 = 10;
/// A repeat that starts to miss is tried up to so many bases further on and further back.
const MAX_INDEL: i32 = 9;

#[derive(Clone, Copy, Default)]
pub(super) struct Repeat {
    /// Where the base that it predicts is.
    position: u32,
    opposite: bool,
    /// The low bit of each pair is set for a miss. The latest is lowest.
    misses: u64,
    /// How many bases it has been right for.
    pub run: u32,
    /// A running mean of its hits, as a fraction of 65536. 0 for no repeat.
    merit: u32,
}

impl Repeat {
    #[inline(always)]
    fn new(strand: &Strand, position: u32, opposite: bool) -> Self {
        let word = match opposite {
            true => reverse_complement(strand.word(position.wrapping_add(1))),
            false => strand.word(position.wrapping_sub(WORD)),
        };
        let differences = word ^ strand.recent;
        let misses = (differences | differences >> 1) & EVEN_BITS;
        Self { position, opposite, misses, run: misses.trailing_zeros() / 2, merit: 1 }
    }

    #[inline(always)]
    pub fn is_live(&self) -> bool {
        self.merit > 0
    }

    #[inline(always)]
    pub fn base(&self, strand: &Strand) -> u32 {
        strand.base(self.position) ^ (3 * u32::from(self.opposite))
    }

    /// How it has fared of late, and at length.
    #[inline(always)]
    pub fn class(&self) -> usize {
        let run = match self.run {
            ..4 => self.run,
            4..12 => 2 + self.run / 2,
            12..20 => 5 + self.run / 4,
            20..32 => 10,
            _ => (self.run.ilog2() + 6).min(15),
        };
        let (near, far) = ((self.misses as u32).count_ones(), (self.misses >> 32).count_ones());
        (run << 6 | near.min(7) << 3 | far.div_ceil(2).min(7)) as usize
    }

    /// For comparing repeats: recent hits count the most.
    #[inline(always)]
    fn score(&self) -> u32 {
        let misses = 2 * (self.misses as u16).count_ones()
            + 2 * (self.misses as u32).count_ones()
            + self.misses.count_ones();
        if self.is_live() { 4 * (80 - misses) + self.merit / 2048 + self.run.min(32) } else { 0 }
    }
}

/// The repeats that are followed, the best first.
#[derive(Clone, Copy, Default)]
pub(super) struct Repeats(pub [Repeat; MAX_REPEATS]);

impl Repeats {
    /// Moves the first `count` repeats past the base that was just pushed.
    #[inline(always)]
    pub fn advance(&mut self, strand: &Strand, count: usize, base: u32) {
        let mut missed = false;
        for repeat in self.0.iter_mut().take(count).take_while(|repeat| repeat.is_live()) {
            let hit = repeat.base(strand) == base;
            repeat.misses = repeat.misses << 2 | u64::from(!hit);
            repeat.run = if hit { repeat.run.saturating_add(1) } else { 0 };
            repeat.merit = repeat.merit - repeat.merit / 64 + 1024 * u32::from(hit);
            repeat.position = if repeat.opposite {
                repeat.position.wrapping_sub(1)
            } else {
                repeat.position.wrapping_add(1)
            };
            missed |= !hit;
        }
        if missed {
            self.review(strand, count);
        }
    }

    fn review(&mut self, strand: &Strand, count: usize) {
        let first = self.0[0];
        for repeat in &mut self.0[..count] {
            if (repeat.misses as u32).count_ones() >= MAX_MISSES + repeat.merit / 16384 {
                repeat.merit = 0;
            }
        }
        for index in 1..count {
            if self.0[index].score() > self.0[index - 1].score() {
                self.0.swap(index, index - 1);
            }
        }
        // The live ones stay in front.
        for index in (1..count).rev() {
            if self.0[index].is_live() && !self.0[index - 1].is_live() {
                self.0.swap(index, index - 1);
            }
        }
        // After an insertion or a deletion the repeat goes on nearby.
        if first.run == 0 && first.merit > 8192 && (first.misses as u16).count_ones() >= 3 {
            let shifted = (-MAX_INDEL..=MAX_INDEL)
                .map(|shift| (shift, first.position.wrapping_add_signed(shift)));
            let near = shifted
                .filter(|&(_, position)| position < strand.len)
                .map(|(shift, position)| (shift, Repeat::new(strand, position, first.opposite)));
            let worth =
                |(shift, repeat): &(i32, Repeat)| 4 * repeat.run.min(12) as i32 - shift.abs();
            if let Some((_, repeat)) = near.max_by_key(worth).filter(|found| worth(found) >= 13) {
                self.insert(count, Repeat { merit: first.merit, ..repeat });
            }
        }
    }

    /// Takes up a repeat that an index has found, if at least `least` bases agree and it is better than one in hand.
    #[inline(always)]
    pub fn offer(
        &mut self,
        strand: &Strand,
        count: usize,
        (position, opposite): (u32, bool),
        least: u32,
    ) {
        if position < strand.len && !self.follows(position, opposite) {
            let repeat = Repeat::new(strand, position, opposite);
            if repeat.run >= least {
                self.insert(
                    count,
                    Repeat {
                        merit: 1 + 1024 * (WORD - repeat.misses.count_ones()).saturating_sub(12),
                        ..repeat
                    },
                );
            }
        }
    }

    #[inline(always)]
    fn follows(&self, position: u32, opposite: bool) -> bool {
        self.0.iter().any(|repeat| {
            repeat.position == position && repeat.opposite == opposite && repeat.is_live()
        })
    }

    fn insert(&mut self, count: usize, repeat: Repeat) {
        let score = repeat.score();
        if !self.follows(repeat.position, repeat.opposite)
            && let Some(rank) = self.0[..count].iter().position(|other| other.score() < score)
        {
            self.0[rank..count].rotate_right(1);
            self.0[rank] = repeat;
        }
    }
}
