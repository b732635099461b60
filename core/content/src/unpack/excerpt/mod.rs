//! Excerpts: ranges of earlier content, or of the content of a packed stream in it.
//!
//! A block names each excerpt by the place and the packing of every stream that it lies in. So a
//! decoder only unpacks what it is told to, with the [`ExcerptReader`], and never looks for streams.
//! That is left to the encoder's [`StreamScanner`].

mod reader;
mod scanner;
#[cfg(test)]
mod tests;

pub use reader::{ExcerptReader, Fetch};
pub use scanner::StreamScanner;

use super::chunks::Chunks;
use super::deflate::{Deflate, Wrapper};
use super::differences::Differences;
use super::packing::{MAX_DEPTH, Packing};
use super::radix::Radix;
use super::recipe::{Field, RecipeCoder, require};
use super::repertoire::Repertoire;
use super::rows::Rows;
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::{push, zeroed_box};
use alloc::vec::Vec;
use core::ops::Range;

/// No block has more.
pub const MAX_EXCERPTS: usize = 2048;

/// A packing at the start of a stream.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum FreshPacking {
    #[default]
    Deflate,
    Radix(Radix),
    Chunks(Chunks),
    Rows(Rows),
    Differences(Differences),
}

impl FreshPacking {
    fn of(packing: Packing) -> Self {
        match packing {
            Packing::Deflate(_) => Self::Deflate,
            Packing::Radix(radix) => Self::Radix(radix),
            Packing::Chunks(chunks) => Self::Chunks(chunks),
            Packing::Differences(differences) => Self::Differences(differences),
            Packing::Rows(rows) => Self::Rows(rows),
        }
    }

    fn packing(self) -> Packing {
        match self {
            // Of the wrappers, this one has no trailer.
            Self::Deflate => Packing::Deflate(Deflate::new(Wrapper::Zip)),
            Self::Radix(radix) => Packing::Radix(radix),
            Self::Chunks(chunks) => Packing::Chunks(chunks),
            Self::Differences(differences) => Packing::Differences(differences),
            Self::Rows(rows) => Packing::Rows(rows),
        }
    }
}

/// Where a stream starts in what holds it, and how it is packed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Opening {
    start: u64,
    packing: FreshPacking,
}

/// The streams that something lies in, the outermost first. With none it lies in the content itself.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct StreamPath {
    openings: [Opening; MAX_DEPTH],
    depth: usize,
}

impl StreamPath {
    fn openings(&self) -> &[Opening] {
        &self.openings[..self.depth]
    }

    /// The address of the outermost stream.
    pub fn address(&self) -> Option<u64> {
        self.openings().first().map(|opening| opening.start)
    }

    fn enter(&mut self, opening: Opening) {
        self.openings[self.depth] = opening;
        self.depth += 1;
    }

    fn outer(mut self, depth: usize) -> Self {
        self.openings[depth..].fill(Opening::default());
        Self { depth, ..self }
    }
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Excerpt {
    pub path: StreamPath,
    pub range: Range<u64>,
}

impl Excerpt {
    /// An address that the earlier content must reach for it. A packed one may need more.
    pub fn least_end(&self) -> u64 {
        self.path.address().unwrap_or(self.range.end)
    }
}

/// The numbers in the list. Their values are contexts that recipes do not use.
#[derive(Clone, Copy)]
enum ListField {
    More = 1024,
    SharedDepth,
    Deeper,
    StreamStart,
    Start,
    Length,
}

/// Codes a list of excerpts, which a decoder leaves empty, and returns it.
pub fn code_excerpts(coder: &mut dyn Coder, known: &[Excerpt]) -> Result<Vec<Excerpt>> {
    let mut statistics = zeroed_box()?;
    let (recipe, mut list) = (
        &mut RecipeCoder { coder, statistics: &mut statistics, repertoire: Repertoire::FORMAT_3 },
        Vec::new(),
    );
    let mut last = Excerpt::default();
    while list.is_empty()
        || recipe.flag(Field::State, ListField::More as u32, list.len() < known.len())
    {
        require(list.len() < MAX_EXCERPTS)?;
        last = code_excerpt(recipe, &last, known.get(list.len()).unwrap_or(&last))?;
        push(&mut list, last.clone())?;
    }
    Ok(list)
}

/// An excerpt shares some streams with the one before. The first place that differs is coded as its
/// distance from that one's.
fn code_excerpt(recipe: &mut RecipeCoder<'_>, last: &Excerpt, known: &Excerpt) -> Result<Excerpt> {
    let pairs = last.path.openings().iter().zip(known.path.openings());
    let shared = pairs.take_while(|(last, known)| last == known).count() as u32;
    let shared = recipe.symbol(Field::State, ListField::SharedDepth as u32, 3, shared) as usize;
    require(shared <= last.path.depth)?;
    let mut path = last.path.outer(shared);
    let mut base = last.path.openings().get(shared).map_or(last.range.end, |opening| opening.start);
    while path.depth < MAX_DEPTH {
        let context = (path.depth as u32) << 16 | ListField::Deeper as u32;
        if !recipe.flag(Field::State, context, path.depth < known.path.depth) {
            break;
        }
        let opening = known.path.openings[path.depth];
        let start =
            code_place(recipe, ListField::StreamStart, core::mem::take(&mut base), opening.start);
        let packing = Some(opening.packing.packing()).filter(|_| !recipe.decodes());
        let packing = Packing::describe(packing, path.depth, recipe, &mut Vec::new())?;
        path.enter(Opening { start, packing: FreshPacking::of(packing) });
    }
    let start = code_place(recipe, ListField::Start, base, known.range.start);
    let len = (known.range.end - known.range.start) as u32;
    let len = recipe.number(Field::State, ListField::Length as u32, len);
    // With this bound no sum of a place and a length can overflow.
    let mut starts = path.openings().iter().map(|opening| opening.start).chain([start]);
    require(starts.all(|start| start < 1 << 62))?;
    Ok(Excerpt { path, range: start..start + u64::from(len) })
}

fn code_place(recipe: &mut RecipeCoder<'_>, field: ListField, base: u64, place: u64) -> u64 {
    const LOW_BITS: u32 = 31;
    let (context, distance) = (field as u32, place.abs_diff(base));
    let is_before = base > 0 && recipe.flag(Field::State, context, place < base);
    let high = recipe.expected(Field::State, 1 << 16 | context, 0, (distance >> LOW_BITS) as u32);
    let low = recipe.number(Field::State, context, distance as u32 % (1 << LOW_BITS));
    let distance = u64::from(high) << LOW_BITS | u64::from(low);
    if is_before { base.wrapping_sub(distance) } else { base.wrapping_add(distance) }
}
