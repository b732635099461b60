//! The kinds of packing. A new one is a module, and an arm in each method here and in the finder.

use super::chunks::Chunks;
use super::deflate::{self, Deflate, Wrapper};
use super::differences::Differences;
use super::images::Filters;
use super::radix::Radix;
use super::recipe::{Field, RecipeCoder};
use super::rows::Rows;
use super::span::{Stop, Unpacked};
use crate::error::Result;
use crate::memory::append;
use alloc::vec::Vec;
use ctxcomp_base::layout::Layout;

/// How many packings may lie inside one another. A PNG takes three.
pub(crate) const MAX_DEPTH: usize = 6;

/// The most content in a span at some depth. The sum over all depths bounds the work buffers.
pub(super) const fn span_limit(depth: usize) -> usize {
    (256 << 10) >> (depth / 2)
}

/// A kind of packing, and a place in a stream of that kind.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "a box could not be copied without allocating")]
pub(super) enum Packing {
    Deflate(Deflate),
    Radix(Radix),
    Chunks(Chunks),
    Rows(Rows),
    Differences(Differences),
}

impl From<Filters> for Packing {
    fn from(filters: Filters) -> Self {
        match filters {
            Filters::Rows(rows) => Self::Rows(rows),
            Filters::Differences(differences) => Self::Differences(differences),
        }
    }
}

impl Packing {
    /// Unpacks whole units from the front of `input`, and returns the bytes that they took.
    pub fn read(&mut self, input: &[u8], output: &mut Unpacked<'_>) -> Result<(usize, Stop)> {
        match self {
            Self::Deflate(deflate) => deflate.read(input, output),
            Self::Radix(radix) => Ok(radix.read(input, output)),
            Self::Chunks(chunks) => chunks.read(input, output),
            Self::Rows(rows) => rows.read(input, output),
            Self::Differences(differences) => Ok(differences.read(input, output)),
        }
    }

    /// The layout of the content and its offset in its item, if the encoder knows them.
    pub fn item(&self) -> Option<(Layout, u64)> {
        match self {
            Self::Rows(rows) => rows.layout.map(|layout| (layout, 0)),
            Self::Differences(differences) => Some((differences.layout, differences.offset)),
            _ => None,
        }
    }

    /// The stream that follows the end of this one at once.
    pub fn next_pass(&self) -> Option<Self> {
        if let Self::Rows(rows) = self { rows.next_pass().map(Self::Rows) } else { None }
    }

    /// Whether a stream is known to have no more spans.
    pub fn has_ended(&self) -> bool {
        matches!(self, Self::Deflate(deflate) if deflate.has_ended())
    }

    /// Replaces `history` by as much of the end of `content` as the stream can refer back to.
    pub fn remember(&self, content: &[u8], history: &mut Vec<u8>) -> Result<()> {
        let reach = match self {
            Self::Deflate(_) => deflate::WINDOW,
            Self::Rows(rows) => rows.reach(),
            Self::Differences(differences) => differences.reach(),
            Self::Radix(_) | Self::Chunks(_) => 0,
        };
        history.clear();
        append(history, &content[content.len().saturating_sub(reach)..], reach)
    }

    /// Codes a place for a decoder that has not seen the stream before it. `history` is what
    /// writing needs of the earlier content: deflate does without, as its tokens are in the recipe.
    pub fn describe(
        known: Option<Self>,
        depth: usize,
        recipe: &mut RecipeCoder<'_>,
        history: &mut Vec<u8>,
    ) -> Result<Self> {
        let id = match known {
            None | Some(Self::Deflate(_)) => 0,
            Some(Self::Radix(_)) => 1,
            Some(Self::Chunks(chunks)) if !chunks.is_animated() => 2,
            Some(Self::Rows(_)) => 3,
            Some(Self::Chunks(_)) => 4,
            Some(Self::Differences(_)) => 5,
        };
        let blank = match recipe.number(Field::Packing, depth as u32, id) {
            id if id >= recipe.repertoire.packings => return Err(recipe.repertoire.unknown_id()),
            0 => Self::Deflate(Deflate::new(Wrapper::Zlib)),
            1 => Self::Radix(Radix::default()),
            2 => Self::Chunks(Chunks::default()),
            3 => Self::Rows(Rows::default()),
            4 => Self::Chunks(Chunks::animated(0)),
            _ => Self::Differences(Differences::default()),
        };
        let mut packing = known.unwrap_or(blank);
        match &mut packing {
            Self::Deflate(deflate) => deflate.describe(recipe)?,
            Self::Radix(radix) => radix.describe(recipe)?,
            Self::Chunks(chunks) => chunks.describe(recipe),
            Self::Rows(rows) => rows.describe(recipe, history)?,
            Self::Differences(differences) => differences.describe(recipe, history)?,
        }
        Ok(packing)
    }
}
