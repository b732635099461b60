//! Context trees in a hash table, and their weighted sum (equation 3).

use super::node::{BITS_PER_SLOT, Rules, node, of_bit, uses};
use super::slots::{Slots, hash};
use super::{Trees, tree_prior};
use crate::coder::{Coder, PROBABILITY_BITS};
use crate::error::Result;
use crate::memory::Table;
use crate::model::exe::contexts::RecentBytes;
use crate::model::{Model, Spec, code_bytes};

const DECISIONS: usize = 256;

pub(super) struct Forest {
    trees: Trees,
    rules: Rules,
    pub history: RecentBytes,
    slots: Slots,
    /// For each decision, each tree's weight times its probability of the past, up to a common factor.
    posteriors: Table<f64>,
    // The rest is scratch. The nodes of the current contexts lie tree after tree, root first.
    hashes: Table<u64>,
    path: Table<usize>,
    /// For each node, its own probability of a one and its child's weighted one.
    estimates: Table<[f64; 2]>,
    /// For each tree, its weighted probability of a one.
    roots: Table<f64>,
}

/// The nodes that one context has in a tree.
fn levels(tree: u32) -> usize {
    tree.count_ones() as usize + 1
}

impl Forest {
    pub fn memory(spec: &Spec, trees: &Trees, horizon: u64) -> u64 {
        const TABLES: usize = 6;
        let nodes: usize = trees.clone().map(levels).sum();
        let words = trees.len() * (DECISIONS + 1) + nodes * 4;
        let slots = horizon.saturating_mul((nodes * 8 / BITS_PER_SLOT) as u64);
        Slots::memory(slots, spec.number("memory"))
            + (size_of::<Self>() + TABLES * 64 + words * 8) as u64
    }

    pub fn new(spec: &Spec, trees: Trees, horizon: u64) -> Result<Self> {
        let nodes: usize = trees.clone().map(levels).sum();
        let slots_per_byte = (nodes * 8 / BITS_PER_SLOT) as u64;
        let mut posteriors = Table::new(trees.len() * DECISIONS)?;
        for (posterior, tree) in posteriors.iter_mut().zip(trees.clone().cycle()) {
            *posterior = tree_prior(tree.count_ones(), spec.number("depth") as u32);
        }
        Ok(Self {
            rules: Rules::new(spec),
            history: RecentBytes::default(),
            slots: Slots::new(horizon * slots_per_byte, spec.number("memory"))?,
            posteriors,
            hashes: Table::new(nodes)?,
            path: Table::new(nodes)?,
            estimates: Table::new(nodes)?,
            roots: Table::new(trees.len())?,
            trees,
        })
    }

    /// Codes a byte. `decide` is given each decision's probability of a one, and returns its bit.
    #[inline(always)]
    pub fn step(&mut self, mut decide: impl FnMut(f64) -> bool) -> u8 {
        self.hash_contexts();
        let mut decision = 1;
        while decision < DECISIONS {
            self.find_slots(decision);
            let mut bits = 1;
            for _ in 0..BITS_PER_SLOT {
                let one = self.predict(decision, bits);
                let bit = decide(one);
                self.update(decision, bits, bit);
                bits = bits << 1 | usize::from(bit);
                decision = decision << 1 | usize::from(bit);
            }
        }
        self.history.push(decision as u8);
        decision as u8
    }

    fn hash_contexts(&mut self) {
        let mut next = 0;
        for tree in self.trees.clone() {
            let (mut context, mut offsets) = (hash(0, tree.into()), tree);
            for slot in &mut self.hashes[next..next + levels(tree)] {
                *slot = context;
                let offset = offsets.trailing_zeros() as usize + 1;
                context = hash(context, self.history.byte(offset).into());
                offsets &= offsets.wrapping_sub(1);
            }
            next += levels(tree);
        }
    }

    fn find_slots(&mut self, decision: usize) {
        // The decision is kept clear of the low byte, where a longer context adds its next byte.
        let hashes = self.hashes.iter().map(|&context| hash(context, (decision as u64) << 8));
        hashes.clone().for_each(|hash| self.slots.prefetch(hash));
        for (slot, hash) in self.path.iter_mut().zip(hashes) {
            *slot = self.slots.find(hash, uses);
        }
    }

    fn predict(&mut self, decision: usize, bits: usize) -> f64 {
        let posteriors = &self.posteriors[decision * self.trees.len()..];
        let (mut sum, mut total, mut root) = (0.0, 0.0, 0);
        for (index, tree) in self.trees.clone().enumerate() {
            let leaf = root + levels(tree) - 1;
            let mut weighted = self.rules.estimate(node(self.slots.get(self.path[leaf]), bits));
            self.estimates[leaf] = [weighted; 2];
            for level in (root..leaf).rev() {
                let node = node(self.slots.get(self.path[level]), bits);
                let own = self.rules.estimate(node);
                self.estimates[level] = [own, weighted];
                weighted = self.rules.weigh(node, own, weighted);
            }
            self.roots[index] = weighted;
            let weight = posteriors[index];
            (sum, total, root) = (sum + weight * weighted, total + weight, leaf + 1);
        }
        sum / total
    }

    fn update(&mut self, decision: usize, bits: usize, bit: bool) {
        for (&slot, &[own, child]) in self.path.iter().zip(self.estimates.iter()) {
            self.rules.update(node(self.slots.get(slot), bits), own, child, bit);
        }
        let posteriors = &mut self.posteriors[decision * self.trees.len()..][..self.trees.len()];
        let mut most = 0.0;
        for (posterior, &one) in posteriors.iter_mut().zip(self.roots.iter()) {
            *posterior *= of_bit(one, bit);
            most = posterior.max(most);
        }
        let scale = 1.0 / most;
        for posterior in posteriors {
            *posterior = (*posterior * scale).max(self.rules.least_ratio);
        }
    }
}

impl Model for Forest {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        const ONE: u32 = 1 << PROBABILITY_BITS;
        code_bytes(coder, block, |coder, mut byte| {
            self.step(|one| {
                byte = byte.rotate_left(1);
                coder.bit(((one * f64::from(ONE) + 0.5) as u32).clamp(1, ONE - 1), byte & 1 == 1)
            })
        });
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            trees: self.trees.clone(),
            slots: self.slots.try_clone()?,
            posteriors: self.posteriors.try_clone()?,
            hashes: self.hashes.try_clone()?,
            path: self.path.try_clone()?,
            estimates: self.estimates.try_clone()?,
            roots: self.roots.try_clone()?,
            ..*self
        })
    }
}
