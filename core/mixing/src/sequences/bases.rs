//! Codes a base as two decisions, mixed from contexts of a few orders and from earlier repeats.

use super::repeats::{CLASSES, MAX_REPEATS, Repeats};
use super::strand::{Index, Strand, WORD};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::{Table, prefetch};
use crate::model::bitwise::{Counter, MAX_COUNT, Mixer, Strength, Weights};
use bytemuck::Zeroable;

const MAX_ORDERS: usize = 3;
const INPUTS: usize = MAX_ORDERS + MAX_REPEATS + 1;
/// A repeat that has been right for so many bases codes the next one alone.
const LONG_RUN: [u32; 3] = [24, 64, 512];
const MIXER: Mixer<INPUTS> =
    Mixer { initial: [0.5, 0.4, 0.2, 0.8, 0.4, 0.3, 0.3, 0.5], learning_rate: 0.002, boost: 0.02 };

/// The counters of one context: for the high bit of a base, and for the low bit after each.
type Node = [Counter; 4];

#[derive(Clone, Copy)]
struct BaseSettings {
    orders: &'static [u32],
    repeats: usize,
    /// The length of the words of each index.
    words: [u32; 2],
    /// The index of short words notes one in so many.
    sparseness: u64,
}

const SETTINGS: [BaseSettings; 3] = [
    BaseSettings { orders: &[5], repeats: 2, words: [12, 16], sparseness: 4 },
    BaseSettings { orders: &[4, 7], repeats: 3, words: [11, 14], sparseness: 1 },
    BaseSettings { orders: &[4, 8, 10], repeats: 4, words: [11, 14], sparseness: 1 },
];

#[derive(Clone, Copy, Zeroable)]
struct Tables {
    /// By rank, by class, by the bit of the base, and by whether the best repeat agrees.
    hits: [[[Counter; 4]; CLASSES]; MAX_REPEATS],
    /// By the bases that all repeats expect, and the run of the best.
    votes: [Node; 1 << 12],
    long_runs: [Counter; CLASSES],
    by_repeats: [Weights<INPUTS>; 512],
    by_place: [Weights<INPUTS>; 64],
}

pub(super) struct Bases {
    settings: BaseSettings,
    long_run: u32,
    strand: Strand,
    indexes: [Index; 2],
    repeats: Repeats,
    contexts: Table<Node>,
    tables: Table<Tables>,
}

impl Bases {
    /// What the tables of a fixed size take.
    pub fn fixed_memory(strength: Strength) -> usize {
        Self::nodes(strength) * size_of::<Node>() + size_of::<Tables>()
    }

    fn nodes(strength: Strength) -> usize {
        strength.pick(SETTINGS).orders.iter().map(|order| 1 << (2 * order)).sum()
    }

    /// Takes the words of the strand, and the entries of the two indexes.
    pub fn new(strength: Strength, [words, short, long]: [usize; 3]) -> Result<Self> {
        let (settings, bases) = (strength.pick(SETTINGS), words * WORD as usize);
        // The index of long words is as sparse as it must be to cover the whole strand.
        let sparseness = (bases / long).clamp(1, 32) as u64;
        Ok(Self {
            settings,
            long_run: strength.pick(LONG_RUN),
            strand: Strand::new(bases)?,
            indexes: [
                Index::new(short, settings.words[0], settings.sparseness)?,
                Index::new(long, settings.words[1], sparseness)?,
            ],
            repeats: Repeats::default(),
            contexts: Table::new(Self::nodes(strength))?,
            tables: Table::new(1)?,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            strand: self.strand.try_clone()?,
            indexes: [self.indexes[0].try_clone()?, self.indexes[1].try_clone()?],
            contexts: self.contexts.try_clone()?,
            tables: self.tables.try_clone()?,
            ..*self
        })
    }

    /// Forgets the repeats, since a new sequence has nothing to do with them.
    pub fn start_sequence(&mut self) {
        self.repeats = Repeats::default();
    }

    /// Codes and learns a base. `place` is how many bases of its sequence came before it.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, place: u32, base: u32) -> u32 {
        let best = self.repeats.0[0];
        let base = if best.is_live() && best.run >= self.long_run {
            let expected = best.base(&self.strand);
            let dissent =
                self.repeats.0[1].is_live() && self.repeats.0[1].base(&self.strand) != expected;
            let class = best.run.ilog2().min(15) as usize * 2 + usize::from(dissent);
            let counter = &mut self.tables[0].long_runs[class * 32 + (place as usize / 8).min(31)];
            match counter.code(coder, base == expected, MAX_COUNT) {
                true => expected,
                false => expected ^ (1 + coder.uniform(3, (base ^ expected).saturating_sub(1))),
            }
        } else {
            self.code_mixed(coder, place, base)
        };
        self.push(base);
        base
    }

    /// Stands in for a letter that is no base, such as N, so that repeats stay in step.
    pub fn skip(&mut self) {
        let best = self.repeats.0[0];
        self.push(if best.is_live() { best.base(&self.strand) } else { 0 });
    }

    /// Learns a base without coding it.
    #[inline(always)]
    pub fn push(&mut self, base: u32) {
        self.strand.push(base);
        self.repeats.advance(&self.strand, self.settings.repeats, base);
        let is_settled = self.repeats.0[0].is_live() && self.repeats.0[0].run >= self.long_run;
        for (index, length) in self.indexes.iter_mut().zip(self.settings.words) {
            if let Some(found) = index.advance(&self.strand)
                && !is_settled
            {
                self.repeats.offer(&self.strand, self.settings.repeats, found, length + 1);
            }
        }
    }

    #[inline(always)]
    fn code_mixed<C: Coder + ?Sized>(&mut self, coder: &mut C, place: u32, base: u32) -> u32 {
        let (tables, orders) = (&mut self.tables[0], self.settings.orders);
        let (mut nodes, mut start) = ([0; MAX_ORDERS], 0);
        for (node, order) in nodes.iter_mut().zip(orders) {
            let mask = (1 << (2 * order)) - 1;
            *node = start + (self.strand.recent as usize & mask);
            // The four contexts that can come next share a cache line.
            prefetch(&self.contexts, start + ((self.strand.recent as usize) << 2 & mask));
            start += mask + 1;
        }
        let (mut expected, mut classes, mut live, mut votes) =
            ([0; MAX_REPEATS], [0; MAX_REPEATS], 0, 1);
        for repeat in self.repeats.0.iter().take_while(|repeat| repeat.is_live()) {
            (expected[live], classes[live]) = (repeat.base(&self.strand), repeat.class());
            votes = votes << 2 | expected[live] as usize;
            live += 1;
        }
        let run_class = classes[0] >> 6;
        let votes = votes * 8 + run_class / 2;
        let mut node = 1;
        for shift in [1, 0] {
            let mut inputs = [0.0; INPUTS];
            for (input, &context) in inputs.iter_mut().zip(&nodes[..orders.len()]) {
                *input = self.contexts[context][node].logit();
            }
            // A repeat has a say on the low bit only if it was right about the high one.
            let speaks = |rank: usize| (expected[rank] | 4) >> (shift + 1) == node as u32;
            let counter =
                |rank: usize| shift << 1 | usize::from(rank > 0 && expected[rank] == expected[0]);
            for rank in (0..live).filter(|&rank| speaks(rank)) {
                let logit = tables.hits[rank][classes[rank]][counter(rank)].logit();
                inputs[MAX_ORDERS + rank] =
                    if expected[rank] >> shift & 1 == 1 { logit } else { -logit };
            }
            inputs[INPUTS - 1] = tables.votes[votes][node].logit();
            let by_repeats = (run_class * 5 + live) * 4 + shift * 2 + usize::from(speaks(0));
            let sets = [
                &mut tables.by_repeats[by_repeats],
                &mut tables.by_place[(place as usize / 2).min(15) * 4 + node],
            ];
            let bit = MIXER.code(coder, sets, &inputs, base >> shift & 1 == 1);
            for &context in &nodes[..orders.len()] {
                self.contexts[context][node].update(bit, MAX_COUNT);
            }
            for rank in (0..live).filter(|&rank| speaks(rank)) {
                tables.hits[rank][classes[rank]][counter(rank)]
                    .update(bit == (expected[rank] >> shift & 1 == 1), MAX_COUNT);
            }
            tables.votes[votes][node].update(bit, MAX_COUNT);
            node = node * 2 + usize::from(bit);
        }
        node as u32 - 4
    }
}
