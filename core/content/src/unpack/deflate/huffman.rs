//! Two ways to turn symbol counts into Huffman code lengths.
//!
//! Both give a shortest code, unless the length limit bites. They differ in how they break ties,
//! and between them they repeat what most deflate encoders do.

use super::codes::{LITERALS, MAX_CODE_LENGTH};

const NODES: usize = 2 * LITERALS;

/// The leaves are the symbols, and the inner nodes follow from `LITERALS` on as they are made.
struct Tree {
    weights: [u32; NODES],
    heights: [u8; NODES],
    parents: [u16; NODES],
    next: usize,
    /// The leaves in the order in which they were joined, so the lightest comes first.
    leaves: [u16; LITERALS],
    leaf_count: usize,
}

impl Tree {
    fn new(counts: &[u32]) -> Self {
        let mut weights = [0; NODES];
        weights[..counts.len()].copy_from_slice(counts);
        Self {
            weights,
            heights: [0; _],
            parents: [0; _],
            next: LITERALS,
            leaves: [0; _],
            leaf_count: 0,
        }
    }

    fn join(&mut self, children: [u16; 2]) -> u16 {
        let parent = self.next;
        self.next += 1;
        for child in children.map(usize::from) {
            self.weights[parent] += self.weights[child];
            self.heights[parent] = self.heights[parent].max(self.heights[child] + 1);
            self.parents[child] = parent as u16;
            if child < LITERALS {
                self.leaves[self.leaf_count] = child as u16;
                self.leaf_count += 1;
            }
        }
        parent as u16
    }

    /// Gives each leaf its depth. If some lie deeper than `limit`, they are lifted, others make
    /// room, and the lengths are dealt out again with the longest going to the lightest.
    fn lengths(&self, limit: usize, lengths: &mut [u8]) {
        let mut depths = [0; NODES];
        for node in (LITERALS..self.next - 1).rev() {
            depths[node] = depths[usize::from(self.parents[node])] + 1;
        }
        let leaves = self.leaves[..self.leaf_count].iter().map(|&leaf| usize::from(leaf));
        let (mut census, mut filled) = ([0; MAX_CODE_LENGTH + 1], 0);
        for leaf in leaves.clone() {
            let length = limit.min(depths[usize::from(self.parents[leaf])] + 1);
            lengths[leaf] = length as u8;
            census[length] += 1;
            filled += 1 << (limit - length);
        }
        if filled == 1 << limit {
            return;
        }
        for _ in 1 << limit..filled {
            let Some(shorter) = (1..limit).rfind(|&length| census[length] > 0) else { break };
            census[shorter] -= 1;
            census[shorter + 1] += 2;
            census[limit] -= 1;
        }
        let dealt = (1..=limit).rev().flat_map(|length| (0..census[length]).map(move |_| length));
        leaves.zip(dealt).for_each(|(leaf, length)| lengths[leaf] = length as u8);
    }
}

/// The symbols that occur, in order, and their number.
fn used(counts: &[u32]) -> ([u16; LITERALS], usize) {
    let (mut symbols, mut len) = ([0; LITERALS], 0);
    for symbol in (0..counts.len()).filter(|&symbol| counts[symbol] > 0) {
        symbols[len] = symbol as u16;
        len += 1;
    }
    (symbols, len)
}

/// Joins the two lightest nodes of a binary heap, the lower first among equals, as zlib, GNU gzip
/// and Info-ZIP do. A code has at least two symbols. `lengths` starts as zeros.
pub(super) fn by_heap(counts: &[u32], limit: usize, lengths: &mut [u8]) {
    let (mut heap, mut len) = used(counts);
    if len < 2 {
        let only = usize::from(heap[0]);
        lengths[only] = 1;
        lengths[if only < 2 { only + 1 } else { 0 }] = 1;
        return;
    }
    let mut tree = Tree::new(counts);
    let sink = |tree: &Tree, heap: &mut [u16], mut place: usize| {
        let key = |node: u16| (tree.weights[usize::from(node)], tree.heights[usize::from(node)]);
        let node = heap[place];
        while 2 * place + 1 < heap.len() {
            let mut child = 2 * place + 1;
            child +=
                usize::from(child + 1 < heap.len() && key(heap[child + 1]) <= key(heap[child]));
            if key(node) <= key(heap[child]) {
                break;
            }
            heap[place] = heap[child];
            place = child;
        }
        heap[place] = node;
    };
    (0..len / 2).rev().for_each(|place| sink(&tree, &mut heap[..len], place));
    while len > 1 {
        let lightest = heap[0];
        len -= 1;
        heap[0] = heap[len];
        sink(&tree, &mut heap[..len], 0);
        heap[0] = tree.join([lightest, heap[0]]);
        sink(&tree, &mut heap[..len], 0);
    }
    tree.lengths(limit, lengths);
}

/// Sorts the symbols by count and then by value, and merges them with the queue of inner nodes.
/// `leaves_first` says which goes first among equals. `lengths` starts as zeros.
pub(super) fn by_sorting(counts: &[u32], limit: usize, leaves_first: bool, lengths: &mut [u8]) {
    let (mut sorted, len) = used(counts);
    if len < 2 {
        lengths[usize::from(sorted[0])] = 1;
        return;
    }
    sorted[..len].sort_unstable_by_key(|&symbol| (counts[usize::from(symbol)], symbol));
    let mut tree = Tree::new(counts);
    let (mut leaf, mut inner) = (0, LITERALS);
    for _ in 1..len {
        let children = [(); 2].map(|()| {
            let takes_leaf = leaf < len
                && (inner == tree.next
                    || counts[usize::from(sorted[leaf])]
                        < tree.weights[inner] + u32::from(leaves_first));
            *(if takes_leaf { &mut leaf } else { &mut inner }) += 1;
            if takes_leaf { sorted[leaf - 1] } else { inner as u16 - 1 }
        });
        tree.join(children);
    }
    tree.lengths(limit, lengths);
}
