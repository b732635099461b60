//! Codes the quality scores of a read, by decisions that halve the scores seen so far by weight.

use crate::coder::Coder;
use crate::error::Result;
use crate::memory::{Ring, Table};
use crate::model::bitwise::{Counter, MAX_COUNT, Mixer, Strength, Weights, hash};
use bytemuck::Zeroable;

const INPUTS: usize = 8;
const MAX_CONTEXTS: usize = INPUTS - 1;
/// The leaf for a byte that has none of its own. The leaf of a byte is one more than it.
const ESCAPE: usize = 0;
const LEAVES: usize = 257;
/// The tree is fitted to the counts after so many scores, and then each time that they have quadrupled.
const FIRST_FIT: u32 = 64;
/// Later fits would only unsettle the counters, so they wait for escapes.
const LAST_FIT: u32 = 1 << 14;
const MAX_ESCAPES: u32 = 16;
/// After so many equal scores, one decision says whether the next is the same.
const LONG_RUN: u32 = 24;
const MIXER: Mixer<INPUTS> =
    Mixer { initial: [0.3, 0.3, 0.2, 0.2, 0.1, 0.1, 0.1, 0.0], learning_rate: 0.001, boost: 0.02 };

/// A search tree over leaves in their order. A node is named by the first leaf of its upper half.
#[derive(Clone, Copy, Zeroable)]
struct Tree {
    /// A node, or `LEAVES` more than a leaf. Zero is the tree of the escape alone.
    root: u16,
    children: [[u16; 2]; LEAVES],
    has_leaf: [bool; LEAVES],
}

impl Tree {
    fn fit(&mut self, counts: &[u32; LEAVES]) {
        let (mut leaves, mut len) = ([0; LEAVES], 0);
        for leaf in (0..LEAVES).filter(|&leaf| leaf == ESCAPE || counts[leaf] > 0) {
            (leaves[len], self.has_leaf[leaf]) = (leaf as u16, true);
            len += 1;
        }
        self.root = self.build(&leaves[..len], counts);
    }

    fn build(&mut self, leaves: &[u16], counts: &[u32; LEAVES]) -> u16 {
        let weight = |leaf: &u16| u64::from(counts[usize::from(*leaf)]) + 1;
        let total: u64 = leaves.iter().map(weight).sum();
        let below =
            leaves.iter().scan(0, |sum, leaf| Some(core::mem::replace(sum, *sum + weight(leaf))));
        let Some((cut, _)) =
            below.enumerate().skip(1).min_by_key(|(_, below)| total.abs_diff(2 * below))
        else {
            return leaves[0] + LEAVES as u16;
        };
        self.children[usize::from(leaves[cut])] =
            [self.build(&leaves[..cut], counts), self.build(&leaves[cut..], counts)];
        leaves[cut]
    }
}

#[derive(Clone, Copy, Zeroable)]
struct Tables {
    tree: Tree,
    counts: [u32; LEAVES],
    by_node: [Weights<INPUTS>; LEAVES],
    by_confidence: [Weights<INPUTS>; 64],
    runs: [Counter; 256],
}

/// What is known of the scores of the present read.
#[derive(Clone, Copy, Default)]
struct Read {
    /// The latest is in the lowest byte.
    scores: u64,
    run: u32,
    /// Running means, in 256ths: over a few scores, over many, and of how much they change.
    near: u32,
    far: u32,
    unrest: u32,
}

pub(super) struct Qualities {
    contexts: usize,
    counters: Ring<Counter>,
    tables: Table<Tables>,
    read: Read,
    coded: u32,
    escapes: u32,
}

impl Qualities {
    /// What the tables of a fixed size take.
    pub const FIXED_MEMORY: usize = size_of::<Tables>();

    pub fn new(strength: Strength, counters: usize) -> Result<Self> {
        Ok(Self {
            contexts: strength.pick([2, MAX_CONTEXTS, MAX_CONTEXTS]),
            counters: Ring::new(counters)?,
            tables: Table::new(1)?,
            read: Read::default(),
            coded: 0,
            escapes: 0,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { counters: self.counters.try_clone()?, tables: self.tables.try_clone()?, ..*self })
    }

    /// Codes the score at a place in a read. `letters` are its base in the middle, and two on each side.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        place: u32,
        left: u32,
        letters: [u8; 5],
        score: u8,
    ) -> u8 {
        if place == 0 {
            self.read = Read::default();
        }
        let last = self.read.scores as u8;
        let context = usize::from(last) * 2 + usize::from(letters[2] == b'N');
        let run = &mut self.tables[0].runs[context % 256];
        let is_sure = self.read.run >= LONG_RUN && run.probability() > 65000;
        let score = match is_sure && coder.bit(run.probability(), score == last) {
            true => last,
            false => self.code_mixed(coder, place, left, letters, score),
        };
        let Read { scores, run, near, far, unrest } = &mut self.read;
        if *run >= LONG_RUN {
            self.tables[0].runs[context % 256].update(score == last, MAX_COUNT);
        }
        let approach = |mean: &mut u32, value: u8, span: u32| {
            let span = span.min(place + 1);
            *mean = (*mean * (span - 1) + 256 * u32::from(value)) / span;
        };
        approach(near, score, 4);
        approach(far, score, 32);
        approach(unrest, if place > 0 { score.abs_diff(last) } else { 0 }, 16);
        *scores = *scores << 8 | u64::from(score);
        *run = if score == last { run.saturating_add(1) } else { 0 };
        score
    }

    #[inline(always)]
    fn hashes(&self, place: u32, left: u32, letters: [u8; 5]) -> [usize; MAX_CONTEXTS] {
        let Read { scores, near, far, unrest, .. } = self.read;
        let [first, second, third, ..] = scores.to_le_bytes().map(u32::from);
        let unknown = u32::from(letters[2] == b'N');
        let code = |letters: &[u8]| {
            letters.iter().fold(0, |code, &letter| code << 3 | u32::from(letter >> 1 & 7))
        };
        let unrest = (unrest / 32 + 1).ilog2();
        let cycle = if place < 128 { place } else { 120 + (place / 16).min(40) };
        let contexts = [
            [first, second.max(third) / 2, unrest / 2],
            [cycle, far / 1024, left.min(3)],
            [near / 256, far / 512, unrest],
            [first / 2, code(&letters[..4]), 0],
            [first, 0, 0],
            [first / 4, code(&letters[1..]), 0],
            [cycle, code(&letters[1..3]), 0],
        ];
        let mut index = 0;
        contexts.map(|[a, b, c]| {
            index += 2;
            let key = u64::from(a) << 40
                | u64::from(b) << 16
                | u64::from(c) << 8
                | u64::from(index + unknown);
            (hash(0, key) >> 38) as usize
        })
    }

    #[inline(always)]
    fn code_mixed<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        place: u32,
        left: u32,
        letters: [u8; 5],
        score: u8,
    ) -> u8 {
        let hashes = self.hashes(place, left, letters);
        let (hashes, tables) = (&hashes[..self.contexts], &mut self.tables[0]);
        let leaf = if tables.tree.has_leaf[usize::from(score) + 1] {
            usize::from(score) + 1
        } else {
            ESCAPE
        };
        let mut node = usize::from(tables.tree.root);
        while (1..LEAVES).contains(&node) {
            let mut inputs = [0.0; INPUTS];
            for (input, hash) in inputs.iter_mut().zip(hashes) {
                *input = self.counters.at(hash + node).trusted_logit();
            }
            inputs[INPUTS - 1] = 0.4;
            let confidence = |index: usize| {
                (self.counters.at(hashes[index] + node).count() + 1).ilog2().min(7) as usize
            };
            let sets = [
                &mut tables.by_node[node],
                &mut tables.by_confidence[confidence(0) * 8 + confidence(1)],
            ];
            let bit = MIXER.code(coder, sets, &inputs, leaf >= node);
            for hash in hashes {
                self.counters.at_mut(hash + node).update(bit, MAX_COUNT);
            }
            node = usize::from(tables.tree.children[node][usize::from(bit)]);
        }
        let escaped = node <= LEAVES + ESCAPE;
        let score = if escaped {
            coder.uniform(256, score.into()) as u8
        } else {
            (node - LEAVES - 1) as u8
        };
        let count = &mut tables.counts[usize::from(score) + 1];
        // Once the tree has settled, its shape changes only where new leaves come in.
        *count += u32::from(self.coded < LAST_FIT || *count == 0);
        self.coded = self.coded.saturating_add(1);
        self.escapes += u32::from(escaped && !tables.tree.has_leaf[usize::from(score) + 1]);
        let is_due = (FIRST_FIT..=LAST_FIT).contains(&self.coded)
            && self.coded.is_power_of_two()
            && self.coded.ilog2().is_multiple_of(2);
        if is_due || self.escapes >= MAX_ESCAPES {
            tables.tree.fit(&tables.counts);
            self.escapes = 0;
        }
        score
    }
}
