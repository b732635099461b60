//! A picture's **recipe**: what it takes beside the coefficients and the quirks to give back every byte.

pub mod adaptive;
mod headers;
mod survey;
mod tables;

use super::MISMATCH;
use super::syntax::huffman::{self, Source};
use super::syntax::markers::{Frame, Parser, Scan};
use super::syntax::packer::{Packer, Target, Token};
use super::syntax::spelling::{Checkpoint, RunRule};
use adaptive::{Count, Flag};
use alloc::boxed::Box;
use alloc::vec::Vec;
use bytemuck::Zeroable;
use core::ops::Range;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::memory::{push, try_collect, zeroed_box};
use headers::HeaderModel;
pub use survey::MAX_HEADER_BYTES;

/// Later scans stay among the headers.
pub const MAX_SCANS: usize = 32;
pub const MAX_BANDS: usize = 16;

/// The most blocks that a strip may have in an extent of this length, so that memory follows the
/// length and not a header's claim. That is 2,728 pixels of 4:4:4 at first, and 65,535 at last.
pub fn max_strip_blocks(len: usize) -> usize {
    (1024 + len / 64).min(4096 + len / 256).min(3 * 8192)
}

pub struct Recipe {
    /// All bytes of the extent that its scans do not account for.
    pub headers: Vec<u8>,
    pub frame: Frame,
    pub scans: Vec<ScanRecipe>,
    /// The strips that the last scan holds. All other scans are whole.
    last_strips: usize,
    /// A **band** is a range of strips that is coded by itself, so that each can have a thread.
    pub bands: usize,
}

pub struct ScanRecipe {
    pub scan: Scan,
    pub rule: RunRule,
    /// One before each band, and one at the end.
    pub checkpoints: [Checkpoint; MAX_BANDS + 1],
}

impl Recipe {
    /// The recipe's frame and scans, for an extent of `len` bytes that is cut into bands of at least
    /// `band_bytes`. `bytes` are its headers or the whole extent.
    fn outline(bytes: &[u8], len: usize, band_bytes: usize) -> Result<Self> {
        let (mut parser, mut scans) = (Parser::new(bytes), Vec::new());
        for scan in core::iter::from_fn(|| parser.next_scan()).take(MAX_SCANS) {
            push(
                &mut scans,
                ScanRecipe { scan, rule: RunRule::LIBJPEG, checkpoints: Default::default() },
            )?;
        }
        let fits = |frame: &Frame| frame.strip_blocks() <= max_strip_blocks(len);
        let frame = parser.frame.filter(fits).filter(|_| !scans.is_empty()).ok_or(MISMATCH)?;
        let bands = 1 << (len / band_bytes).clamp(1, MAX_BANDS.min(frame.strips)).ilog2();
        Ok(Self { headers: Vec::new(), last_strips: frame.strips, frame, scans, bands })
    }

    /// The strips that a scan holds.
    pub fn strips(&self, scan: usize) -> usize {
        if scan + 1 == self.scans.len() { self.last_strips } else { self.frame.strips }
    }

    pub fn band(&self, band: usize) -> Range<usize> {
        let start = |band: usize| band * self.frame.strips / self.bands;
        start(band)..start(band + 1)
    }

    /// The bytes of a scan that lie in a band.
    pub fn share(&self, scan: usize, band: usize) -> Range<usize> {
        let checkpoints = &self.scans[scan].checkpoints;
        checkpoints[band].offset..checkpoints[band + 1].offset
    }

    /// Accounts for the headers in the extent, and gives what is left: the data of each scan.
    pub fn place_headers<'a>(&self, mut extent: Target<'a>) -> Result<Vec<Target<'a>>> {
        let mut placed = 0;
        let scans =
            try_collect(self.scans.iter().map(|ScanRecipe { scan, checkpoints, .. }| {
                extent
                    .put(&self.headers[core::mem::replace(&mut placed, scan.start)..scan.start])?;
                extent.split_off(checkpoints[self.bands].offset)
            }))?;
        extent.put(&self.headers[placed..])?;
        extent.finish().map(|()| scans)
    }

    /// Calls `visit` with each Huffman table that the scans use, and the one that suits their tokens best.
    fn with_optimal_tables(&mut self, tokens: &[Vec<Token>], visit: impl Fn(&mut [u8], &[u8])) {
        let uses = || {
            let scans = self.scans.iter().zip(tokens);
            scans.flat_map(|(each, tokens)| {
                each.scan.tables().map(move |(index, source)| (source, index, tokens))
            })
        };
        for (number, (source, ..)) in uses().enumerate() {
            let Source::At(offset) = source else { continue };
            if uses().take(number).any(|earlier| earlier.0 == source) {
                continue;
            }
            let mut counts = [0; 256];
            for (_, index, tokens) in uses().filter(|other| other.0 == source) {
                let symbols = tokens.iter().filter_map(|token| token.symbol_of(index));
                symbols.for_each(|symbol| counts[usize::from(symbol)] += 1);
            }
            let (optimal, len) = huffman::optimal(&counts);
            if source.table(&self.headers).bytes().len() == len && len < huffman::MAX_TABLE_BYTES {
                visit(&mut self.headers[offset..][..len], &optimal[..len]);
            }
        }
    }

    /// Makes a blank of each table that follows from the tokens of all scans.
    pub fn blank_tables(&mut self, tokens: &[Vec<Token>]) {
        self.with_optimal_tables(tokens, |table, optimal| {
            if table == optimal {
                tables::make_blank(table);
            }
        });
    }

    /// Fills in the blank tables, and accounts for the whole extent. The recipe has one band.
    pub fn rebuild(&mut self, tokens: &[Vec<Token>], extent: Target<'_>) -> Result<()> {
        self.with_optimal_tables(tokens, |table, optimal| {
            if huffman::Table::parse(table).is_some_and(tables::is_blank) {
                table.copy_from_slice(optimal);
            }
        });
        for ((each, tokens), data) in self.scans.iter().zip(tokens).zip(self.place_headers(extent)?)
        {
            let mut packer = Packer::new(&each.scan, &self.headers, &each.checkpoints[0], data)?;
            packer.pack(tokens)?;
            packer.finish()?;
        }
        Ok(())
    }
}

/// Codes recipes, and learns from one for the next.
#[derive(Clone, Copy, Zeroable)]
pub struct RecipeModel {
    headers: HeaderModel,
    unread_scans: Count,
    unread_strips: Count,
    is_usual_rule: Flag,
    longest_run: Count,
    is_buffered: Flag,
    share: Count,
    is_clean: Flag,
    dc: Count,
    run_left: Count,
}

impl RecipeModel {
    /// A bound on its size on every target.
    pub const BYTES: usize = 128 << 10;

    pub fn new() -> Result<Box<Self>> {
        const { assert!(size_of::<Self>() <= Self::BYTES) };
        let mut model = zeroed_box::<Self>()?;
        model.headers.prime()?;
        Ok(model)
    }

    /// Codes the `known` recipe, which a decoder lacks, for an extent of `len` bytes.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        known: Option<&Recipe>,
        len: usize,
        band_bytes: usize,
    ) -> Result<Recipe> {
        let headers = self.headers.code(
            coder,
            known.map_or(&[], |known| &known.headers),
            len.min(MAX_HEADER_BYTES),
        )?;
        let mut left = len - headers.len();
        let mut recipe = Recipe::outline(&headers, len, band_bytes)?;
        recipe.headers = headers;
        let (scans, strips) = (recipe.scans.len(), recipe.frame.strips);
        let unread =
            self.unread_scans.code(coder, known.map_or(0, |known| scans - known.scans.len()));
        let scans = scans.checked_sub(unread).filter(|&scans| scans > 0).ok_or(MISMATCH)?;
        recipe.scans.truncate(scans);
        let unread =
            self.unread_strips.code(coder, known.map_or(0, |known| strips - known.last_strips));
        recipe.last_strips = strips.checked_sub(unread).ok_or(MISMATCH)?;
        for (index, each) in recipe.scans.iter_mut().enumerate() {
            if let Some(known) = known {
                (each.rule, each.checkpoints) =
                    (known.scans[index].rule, known.scans[index].checkpoints);
            }
            self.rule(coder, &mut each.rule);
            for band in 0..recipe.bands {
                let (start, end) = (each.checkpoints[band].offset, &mut each.checkpoints[band + 1]);
                let is_last = (index + 1, band + 1) == (scans, recipe.bands);
                let share = if is_last {
                    left
                } else {
                    self.share.code(coder, end.offset.saturating_sub(start))
                };
                left = left.checked_sub(share).ok_or(MISMATCH)?;
                end.offset = start + share;
                self.checkpoint(coder, end);
            }
        }
        Ok(recipe)
    }

    fn rule(&mut self, coder: &mut impl Coder, rule: &mut RunRule) {
        if !self.is_usual_rule.code(coder, *rule == RunRule::LIBJPEG) {
            let longest = self.longest_run.code(coder, rule.longest.into());
            rule.longest = longest.min(RunRule::LIBJPEG.longest.into()) as u16;
            rule.buffered = self.is_buffered.code(coder, rule.buffered);
        }
    }

    /// Codes all of it but the offset.
    fn checkpoint(&mut self, coder: &mut impl Coder, checkpoint: &mut Checkpoint) {
        let clean = Checkpoint { offset: checkpoint.offset, ..Default::default() };
        if !self.is_clean.code(coder, *checkpoint == clean) {
            checkpoint.bit_count = coder.uniform(8, checkpoint.bit_count.into()) as u8;
            checkpoint.bits =
                coder.uniform(1 << checkpoint.bit_count, checkpoint.bits.into()) as u8;
            checkpoint.dc = checkpoint.dc.map(|dc| self.dc.code_signed(coder, dc));
            checkpoint.run_left = self.run_left.code(coder, checkpoint.run_left.into()) as u16;
        }
    }
}
