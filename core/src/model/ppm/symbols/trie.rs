//! Moffat's "tree trie": each context keeps its symbols in a binary search tree, whose nodes also
//! hold the total count of their left subtrees.
//!
//! The trees branch on the bits of a one-to-one hash of the symbol. So they need no rebalancing,
//! are about log2(n) deep and never more than 32, and keep the earliest symbols, which tend to be
//! the most frequent, near the top. In the code space a node comes first, then its left subtree,
//! then its right one.

use super::speller::Speller;
use crate::coder::Coder;
use crate::error::Result;
use crate::model::ppm::arena::Arena;
use crate::model::ppm::engine::{Context, ROOT, Successor, Trie};
use crate::model::ppm::settings::{Escape, INCREMENT, Settings};
use alloc::vec::Vec;

/// No node: the cell with this index is the root context.
const NONE: u32 = ROOT;
const LEFT: usize = 0;
/// 2^32 over the golden ratio. It is odd, so no two symbols share a hash.
const HASH: u32 = 0x9E37_79B1;
/// A context is not halved before its symbols average this count. That keeps the work of halving
/// constant for each symbol coded, however large the context.
const MIN_MEAN_COUNT: u32 = 4 * INCREMENT as u32;

/// A symbol of a context, or a context. A context is a node with no symbol whose left subtree is
/// its tree, so that both kinds share one arena.
#[derive(Clone, Copy, Default)]
struct Node {
    /// In a context: how many symbols it has.
    symbol: u32,
    /// In a context: the escape count.
    count: u32,
    left_total: u32,
    children: [u32; 2],
    /// The symbol's successor, or the context's suffix.
    link: Context,
}

/// The part of a context's code space that an excluded symbol leaves: its start and its size.
pub(super) type Gap = (u32, u32);

pub(in crate::model::ppm) struct SymbolTrie {
    nodes: Arena<Node>,
    /// Working space for one context's exclusions. It never grows.
    gaps: Vec<Gap>,
    exclusion_limit: usize,
    escape: Escape,
    scale: u32,
    pub(super) speller: Speller,
}

/// The turns from the top of a tree towards a symbol.
struct Path(u32);

impl Path {
    fn to(symbol: u32) -> Self {
        Self(symbol.wrapping_mul(HASH))
    }

    fn turn(&mut self) -> usize {
        self.0 = self.0.rotate_left(1);
        self.0 as usize & 1
    }
}

fn room_for_gaps(limit: usize) -> Result<Vec<Gap>> {
    let mut gaps = Vec::new();
    gaps.try_reserve_exact(limit)?;
    Ok(gaps)
}

impl SymbolTrie {
    /// The most that `horizon` symbols can make the trie use. At each order a symbol adds itself
    /// and its successor.
    pub fn most_bytes(settings: &Settings, horizon: u64) -> u64 {
        (horizon + 1).saturating_mul((2 * (settings.order + 1) * size_of::<Node>()) as u64)
    }

    /// A trie of at most `bytes` for at most `horizon` symbols.
    pub fn new(
        settings: &Settings,
        speller: Speller,
        exclusion_limit: usize,
        bytes: u64,
        horizon: u64,
    ) -> Result<Self> {
        let Settings { escape, scale, .. } = *settings;
        let nodes = Arena::new(bytes, Self::most_bytes(settings, horizon))?;
        let gaps = room_for_gaps(exclusion_limit)?;
        let mut trie = Self { nodes, gaps, exclusion_limit, escape, scale, speller };
        trie.clear();
        Ok(trie)
    }

    fn node(&self, index: u32) -> &Node {
        &self.nodes[index as usize]
    }

    /// A symbol's node, and where its count starts in the context's code space.
    #[inline]
    fn locate(&self, context: Context, symbol: u32) -> Option<(&Node, u32)> {
        let (mut index, mut start) = (self.node(context).children[LEFT], 0);
        let mut path = Path::to(symbol);
        while index != NONE {
            let node = self.node(index);
            if node.symbol == symbol {
                return Some((node, start));
            }
            let side = path.turn();
            start += node.count + node.left_total * side as u32;
            index = node.children[side];
        }
        None
    }

    /// The node whose count covers a point below the context's total, and where that count starts.
    fn cover(&self, context: Context, point: u32) -> (&Node, u32) {
        let (mut node, mut start) = (self.node(self.node(context).children[LEFT]), 0);
        while point >= start + node.count {
            start += node.count;
            let side = usize::from(point >= start + node.left_total);
            start += node.left_total * side as u32;
            node = self.node(node.children[side]);
        }
        (node, start)
    }

    /// Finds the gaps in `context` of the symbols nearest the top of `longer`'s tree.
    fn exclude(&mut self, context: Context, longer: Context) {
        let mut gaps = core::mem::take(&mut self.gaps);
        // The list is also the queue of a breadth-first walk: a node waits in the place of its gap.
        let top = self.node(longer).children[LEFT];
        gaps.extend((top != NONE).then_some((top, 0)));
        let mut next = 0;
        while let Some(&(index, _)) = gaps.get(next) {
            let node = self.node(index);
            let children = node.children.into_iter().filter(|&child| child != NONE);
            gaps.extend(children.take(self.exclusion_limit - gaps.len()).map(|child| (child, 0)));
            let place = self.locate(context, node.symbol).filter(|_| node.count > 0);
            gaps[next] = place.map_or((0, 0), |(node, start)| (start, node.count));
            next += 1;
        }
        self.gaps = gaps;
    }

    /// The point of the whole code space that `target` stands for once the gaps are closed.
    fn reopen_gaps(&mut self, target: u32) -> u32 {
        self.gaps.sort_unstable_by_key(|&(start, _)| start);
        let skip = |point, &(start, size): &Gap| if start <= point { point + size } else { point };
        self.gaps.iter().fold(target, skip)
    }

    /// Adds to a symbol's count, and returns its successor. If the context does not have the
    /// symbol, `new` becomes its node.
    fn add(&mut self, context: Context, symbol: u32, count: u32, new: u32) -> Context {
        let (mut index, mut side, mut path) = (context, LEFT, Path::to(symbol));
        let successor = loop {
            let parent = &mut self.nodes[index as usize];
            parent.left_total += if side == LEFT { count } else { 0 };
            if parent.children[side] == NONE {
                parent.children[side] = new;
            }
            index = parent.children[side];
            let node = &mut self.nodes[index as usize];
            if node.symbol == symbol {
                node.count += count;
                break node.link;
            }
            side = path.turn();
        };
        let Node { symbol: len, left_total: total, count: escape, .. } = *self.node(context);
        if total > self.scale.max(len * MIN_MEAN_COUNT) {
            self.halve(context);
            self.nodes[context as usize].count = self.escape.after_halving(escape);
        }
        successor
    }

    /// Halves the counts of a node and all below it, and returns their total.
    fn halve(&mut self, index: u32) -> u32 {
        let [left, right] = self.node(index).children.map(|child| match child {
            NONE => 0,
            _ => self.halve(child),
        });
        let node = &mut self.nodes[index as usize];
        (node.count, node.left_total) = (node.count.div_ceil(2), left);
        node.count + left + right
    }

    fn allocate(&mut self, node: Node) -> Option<u32> {
        self.nodes.take(1).inspect(|&index| self.nodes[index as usize] = node)
    }
}

impl Trie for SymbolTrie {
    type Symbol = u32;

    fn suffix(&self, context: Context) -> Context {
        self.node(context).link
    }

    fn predict<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        context: Context,
        excluded: Option<Context>,
        symbol: u32,
    ) -> Option<(u32, Context)> {
        self.gaps.clear();
        if let Some(longer) = excluded {
            self.exclude(context, longer);
        }
        let Node { left_total: total, count: escape, .. } = *self.node(context);
        let total = total - self.gaps.iter().map(|&(_, size)| size).sum::<u32>();
        if total == 0 {
            return None;
        }
        let found = if coder.decodes() {
            let target = coder.target(total + escape);
            let point = (target < total).then(|| self.reopen_gaps(target));
            point.map(|point| self.cover(context, point))
        } else {
            self.locate(context, symbol).filter(|(node, _)| node.count > 0)
        };
        let Some((&Node { symbol, count, .. }, start)) = found else {
            coder.range(total, escape, total + escape);
            return None;
        };
        let closed: u32 = self.gaps.iter().filter(|gap| gap.0 < start).map(|gap| gap.1).sum();
        coder.range(start - closed, count, total + escape);
        Some((symbol, self.add(context, symbol, INCREMENT.into(), NONE)))
    }

    fn spell<C: Coder + ?Sized>(&mut self, coder: &mut C, _: Option<Context>, symbol: u32) -> u32 {
        self.speller.symbol(coder, symbol)
    }

    fn count(&mut self, context: Context, symbol: u32) -> Option<Context> {
        self.locate(context, symbol)?;
        Some(self.add(context, symbol, INCREMENT.into(), NONE))
    }

    fn insert(&mut self, context: Context, symbol: u32, successor: Successor) -> Option<Context> {
        let link = match successor {
            Successor::Existing(existing) => existing,
            Successor::New { suffix } => self.allocate(Node { link: suffix, ..Node::default() })?,
        };
        let new = self.allocate(Node { symbol, link, ..Node::default() })?;
        let head = &mut self.nodes[context as usize];
        (head.symbol, head.count) = (head.symbol + 1, self.escape.after_new_symbol(head.count));
        Some(self.add(context, symbol, self.escape.first_count().into(), new))
    }

    fn clear(&mut self) {
        self.nodes.reset(1);
    }

    fn is_crowded(&self) -> bool {
        self.nodes.is_crowded()
    }

    fn try_clone(&self) -> Result<Self> {
        let gaps = room_for_gaps(self.exclusion_limit)?;
        Ok(Self { nodes: self.nodes.try_clone()?, gaps, ..*self })
    }
}
