//! What keeps an encoder from matches that are there: a small window, and flushes.
//!
//! No match goes on past a flush, and none reaches back past a full flush. Each run states these
//! bounds, which the encoder reads off the run's tokens.

use super::super::recipe::{Field, RecipeCoder, require};
use super::codes::{MAX_MATCH, MIN_MATCH, Token, WINDOW};
use crate::error::Result;
use bytemuck::Zeroable;

/// zlib keeps this much of its window for the bytes ahead.
const LOOKAHEAD: usize = MAX_MATCH + MIN_MATCH + 1;
/// Its smallest window is so many halvings below the largest.
const MAX_HALVINGS: u32 = 6;
/// A line whose end is expected to be a flush is no longer.
const MAX_LINE: usize = 1024;

/// Places are indexes into the span's content. All zeros are no bounds.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct MatchBounds {
    /// How often the largest window is halved.
    halvings: u32,
    /// The place of the latest full flush.
    pub floor: usize,
    /// The content that follows the flush which ends this run.
    pub beyond: usize,
    /// The content since the latest flush, and between that and the one before.
    since_flush: u32,
    interval: u32,
    /// Whether the latest block was an empty one that marks a flush.
    pub follows_flush: bool,
}

fn max_distance(halvings: u32) -> usize {
    (WINDOW >> halvings) - LOOKAHEAD
}

impl MatchBounds {
    /// The greatest distance, if the window is small.
    pub fn max_distance(&self) -> Option<usize> {
        (self.halvings > 0).then(|| max_distance(self.halvings))
    }

    /// Starts a span whose content has lost so many bytes at its front, or that of another stream.
    pub fn start(&mut self, dropped: Option<usize>) {
        self.floor = dropped.map_or(0, |dropped| self.floor.saturating_sub(dropped));
        if dropped.is_none() {
            (self.since_flush, self.follows_flush) = (0, false);
        }
    }

    /// Codes how far back the run at `index` reaches. While encoding, `tokens` are its tokens.
    pub fn code_reach(
        &mut self,
        recipe: &mut RecipeCoder<'_>,
        index: usize,
        tokens: &[Token],
    ) -> Result<()> {
        let (mut end, mut earliest, mut furthest) = (index, index, 0);
        for token in tokens {
            earliest = earliest.min(end.saturating_sub(token.distance.into()));
            (end, furthest) = (end + token.len(), furthest.max(token.distance.into()));
        }
        // A window shows by a match near its edge, in content that would offer further ones.
        let shows = |&halvings: &u32| {
            let most = max_distance(halvings);
            (most - most / 8..=most).contains(&furthest) && end > 2 * most
        };
        let fits = self.max_distance().is_none_or(|most| furthest <= most);
        let halvings =
            (1..=MAX_HALVINGS).find(shows).unwrap_or(if fits { self.halvings } else { 0 });
        self.halvings = recipe.expected(Field::Window, 0, self.halvings, halvings);
        require(self.halvings <= MAX_HALVINGS)?;

        if core::mem::take(&mut self.follows_flush)
            && recipe.flag(Field::Flush, 0, earliest == index)
        {
            self.floor = index;
        } else if self.floor > 0 && recipe.flag(Field::Flush, 1, earliest < self.floor) {
            self.floor = 0;
        }
        Ok(())
    }

    /// Codes the length of a run that a flush ends. `rest` is the span's content from the run on.
    pub fn code_flush(
        &mut self,
        recipe: &mut RecipeCoder<'_>,
        rest: &[u8],
        len: usize,
    ) -> Result<()> {
        let line = rest.iter().take(MAX_LINE).position(|&byte| byte == b'\n').map(|end| end + 1);
        let usual = self.interval.saturating_sub(self.since_flush);
        let len = match line.filter(|&line| recipe.flag(Field::Flush, 2, line == len)) {
            Some(line) => line,
            None => recipe.expected(Field::Flush, 3, usual, len as u32) as usize,
        };
        require(len <= rest.len())?;
        self.beyond = rest.len() - len;
        Ok(())
    }

    /// Ends a run of `len` bytes.
    pub fn pass(&mut self, len: usize) {
        (self.since_flush, self.beyond) = (self.since_flush.saturating_add(len as u32), 0);
    }

    pub fn pass_flush(&mut self) {
        (self.interval, self.since_flush, self.follows_flush) = (self.since_flush, 0, true);
    }
}
