//! Contexts of bytes, in cells of eight bytes.
//!
//! A context is two cells and never moves: its head, then either its only entry or the place of an
//! array of entries. So the deterministic contexts that high orders are made of take 16 bytes and
//! one cache miss, and the rest are scanned in a straight line, frequent bytes first.

use crate::coder::Coder;
use crate::error::Result;
use crate::model::ppm::arena::Arena;
use crate::model::ppm::engine::{Context, ROOT, Successor, Trie};
use crate::model::ppm::settings::{Escape, INCREMENT, Settings};
use core::ops::Range;

pub(super) const BYTE_VALUES: usize = 256;
const CONTEXT_CELLS: usize = 2;
/// The sizes that arrays come in. The first is also that of a context.
const CAPACITIES: [usize; 15] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256];
/// A bound on an entry's share of cells: its successor, its array, and the arrays outgrown.
const MAX_CELLS_PER_ENTRY: u64 = 8;
/// A tag from here up is not a byte.
const ARRAY: u16 = BYTE_VALUES as u16;

/// | Use | `link` | `count` | `tag` |
/// |---|---|---|---|
/// | head of a context | suffix | total of the entries | escape count |
/// | entry | successor | count | byte |
/// | place of an array | first entry | | [`ARRAY`] + length |
/// | free array | next free array, or [`ROOT`] | | |
#[derive(Clone, Copy, Default)]
struct Cell {
    link: u32,
    count: u16,
    tag: u16,
}

/// For each byte, all ones if it is still possible and zero if it is excluded.
type Mask = [u16; BYTE_VALUES];

pub(in crate::model::ppm) struct ByteTrie {
    cells: Arena<Cell>,
    /// For each capacity, the first of the arrays that were outgrown.
    free: [u32; CAPACITIES.len()],
    escape: Escape,
    scale: u32,
    /// Order -1 has the bytes below this.
    pub(super) alphabet: usize,
}

impl ByteTrie {
    /// The most that `horizon` bytes can make the trie use.
    pub fn most_bytes(settings: &Settings, horizon: u64) -> u64 {
        let cells_per_byte = (settings.order as u64 + 1) * MAX_CELLS_PER_ENTRY;
        horizon.saturating_add(1).saturating_mul(cells_per_byte * size_of::<Cell>() as u64)
    }

    pub fn new(settings: &Settings, alphabet: usize, bytes: u64, horizon: u64) -> Result<Self> {
        let cells = Arena::new(bytes, Self::most_bytes(settings, horizon))?;
        let Settings { escape, scale, .. } = *settings;
        let mut trie = Self { cells, free: Default::default(), escape, scale, alphabet };
        trie.clear();
        Ok(trie)
    }

    #[inline(always)]
    fn entries(&self, context: Context) -> Range<usize> {
        let second = context as usize + 1;
        let Cell { link, tag, .. } = self.cells[second];
        let (first, len) = if tag < ARRAY { (second, 1) } else { (link as usize, tag - ARRAY) };
        first..first + usize::from(len)
    }

    fn mask(&self, excluded: Option<Context>) -> Mask {
        let mut mask = [u16::MAX; BYTE_VALUES];
        for entry in &self.cells[excluded.map_or(0..0, |context| self.entries(context))] {
            mask[usize::from(entry.tag as u8)] = if entry.count == 0 { u16::MAX } else { 0 };
        }
        mask
    }

    /// Codes a byte or an escape. The entries' `weight`s add up to `total`.
    #[inline(always)]
    fn choose<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        context: Context,
        byte: u8,
        total: u32,
        weight: impl Fn(&Cell) -> u32,
    ) -> Option<(u8, Context)> {
        if total == 0 {
            return None;
        }
        let escape = u32::from(self.cells[context as usize].tag);
        let target = if coder.decodes() { coder.target(total + escape) } else { 0 };
        if target < total {
            let (entries, mut start) = (self.entries(context), 0);
            for (nth, entry) in self.cells[entries.clone()].iter().enumerate() {
                let size = weight(entry);
                let found = if coder.decodes() {
                    target < start + size
                } else {
                    entry.tag == u16::from(byte) && size > 0
                };
                if found {
                    coder.range(start, size, total + escape);
                    let outcome = (entry.tag as u8, entry.link);
                    self.raise(context, entries.start, nth);
                    return Some(outcome);
                }
                start += size;
            }
        }
        coder.range(total, escape, total + escape);
        None
    }

    /// Counts an entry, which moves ahead of a rarer one.
    #[inline(always)]
    fn raise(&mut self, context: Context, first: usize, nth: usize) {
        let (cells, index) = (&mut *self.cells, first + nth);
        cells[index].count += INCREMENT;
        if nth > 0 && cells[index].count > cells[index - 1].count {
            cells.swap(index, index - 1);
        }
        self.add_to_total(context, INCREMENT);
    }

    #[inline(always)]
    fn add_to_total(&mut self, context: Context, count: u16) {
        let head = &mut self.cells[context as usize];
        head.count += count;
        if u32::from(head.count) > self.scale {
            self.halve(context);
        }
    }

    #[cold]
    fn halve(&mut self, context: Context) {
        let (entries, mut total) = (self.entries(context), 0);
        for entry in &mut self.cells[entries] {
            entry.count = entry.count.div_ceil(2);
            total += entry.count;
        }
        let head = &mut self.cells[context as usize];
        (head.count, head.tag) = (total, self.escape.after_halving(head.tag.into()) as u16);
    }

    fn allocate(&mut self, class: usize) -> Option<u32> {
        match self.free[class] {
            ROOT => self.cells.take(CAPACITIES[class]),
            first => {
                self.free[class] = self.cells[first as usize].link;
                Some(first)
            }
        }
    }

    fn start_context(&mut self, context: Context, suffix: Context) {
        self.cells[context as usize] = Cell { link: suffix, count: 0, tag: 0 };
        self.cells[context as usize + 1] = Cell { link: 0, count: 0, tag: ARRAY };
    }

    /// Lengthens a context by one entry, and returns where that is.
    fn extend(&mut self, context: Context) -> Option<usize> {
        let (entries, second) = (self.entries(context), context as usize + 1);
        let (mut first, len) = (entries.start, entries.len());
        if len == 0 {
            return Some(second);
        }
        let class = CAPACITIES.iter().position(|&capacity| capacity > len)?;
        let outgrown = class.checked_sub(1).filter(|&smaller| CAPACITIES[smaller] == len);
        if len == 1 || outgrown.is_some() {
            first = self.allocate(class)? as usize;
            self.cells.copy_within(entries.clone(), first);
        }
        if let Some(smaller) = outgrown {
            self.cells[entries.start].link = self.free[smaller];
            self.free[smaller] = entries.start as u32;
        }
        self.cells[second] = Cell { link: first as u32, count: 0, tag: ARRAY + len as u16 + 1 };
        Some(first + len)
    }
}

impl Trie for ByteTrie {
    type Symbol = u8;

    #[inline(always)]
    fn suffix(&self, context: Context) -> Context {
        self.cells[context as usize].link
    }

    #[inline(always)]
    fn predict<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        context: Context,
        excluded: Option<Context>,
        byte: u8,
    ) -> Option<(u8, Context)> {
        let total = u32::from(self.cells[context as usize].count);
        if excluded.is_none_or(|longer| self.cells[longer as usize].count == 0) {
            return self.choose(coder, context, byte, total, |entry| entry.count.into());
        }
        let mask = self.mask(excluded);
        let weight = |entry: &Cell| u32::from(entry.count & mask[usize::from(entry.tag as u8)]);
        let total = self.cells[self.entries(context)].iter().map(weight).sum();
        self.choose(coder, context, byte, total, weight)
    }

    fn spell<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        excluded: Option<Context>,
        byte: u8,
    ) -> u8 {
        let mask = self.mask(excluded);
        let mut possible = (0..self.alphabet).filter(|&value| mask[value] != 0);
        let rank = possible.clone().take_while(|&value| value < usize::from(byte)).count();
        // Only damaged input escapes when no byte is left.
        let rank = coder.uniform(possible.clone().count().max(1) as u32, rank as u32);
        possible.nth(rank as usize).unwrap_or(0) as u8
    }

    #[inline]
    fn count(&mut self, context: Context, byte: u8) -> Option<Context> {
        let entries = self.entries(context);
        let first = entries.start;
        let nth = self.cells[entries].iter().position(|entry| entry.tag == u16::from(byte))?;
        let successor = self.cells[first + nth].link;
        self.raise(context, first, nth);
        Some(successor)
    }

    fn insert(&mut self, context: Context, byte: u8, successor: Successor) -> Option<Context> {
        let link = match successor {
            Successor::Existing(existing) => existing,
            Successor::New { suffix } => {
                self.allocate(0).inspect(|&new| self.start_context(new, suffix))?
            }
        };
        let (index, count) = (self.extend(context)?, self.escape.first_count());
        self.cells[index] = Cell { link, count, tag: byte.into() };
        let head = &mut self.cells[context as usize];
        head.tag = self.escape.after_new_symbol(head.tag.into()) as u16;
        self.add_to_total(context, count);
        Some(link)
    }

    fn clear(&mut self) {
        self.cells.reset(CONTEXT_CELLS);
        self.free.fill(ROOT);
        self.start_context(ROOT, ROOT);
    }

    fn is_crowded(&self) -> bool {
        self.cells.is_crowded()
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self { cells: self.cells.try_clone()?, ..*self })
    }
}
