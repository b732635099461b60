//! Whether a copy is better than leaving its bytes to the model.
//!
//! Costs are counted in misses of the [`Novelty`](super::novelty::Novelty) predictor. A model pays
//! about a third of a byte for each.

use super::copy::{Copy, Edit};
use super::extend::Tolerance;

/// A near repeat is copied from this length on, or from the second if it follows another copy.
const LONG_NEAR: usize = 32 << 10;
const FOLLOWING_NEAR: usize = 1 << 10;
/// Models pass over noise without looking for repeats, so there a shorter one is copied.
const NEAR_NOISE: usize = 512;
/// With this many bytes for each run of edits, a copy pays whatever its bytes are.
const SURE_SPACING: usize = 4 << 10;

/// Where a copy comes from, as the model sees it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// From literals of the present segment. The model has seen them, and codes a repeat cheaply.
    Near,
    /// From content that the model has not seen, though it has probably seen the like.
    Far,
    Reference,
}

struct Costs {
    following_copy: usize,
    other_copy: usize,
    run_of_edits: usize,
    edit: usize,
    tolerance: Tolerance,
}

/// These include what the model loses by not learning the bytes.
const IN_WINDOW: Costs = Costs {
    following_copy: 24,
    other_copy: 96,
    run_of_edits: 6,
    edit: 2,
    tolerance: Tolerance { first_edit: 24, next_edit: 8, drop: 256 },
};

/// Between two builds of a program, an address changes every few dozen bytes.
const IN_REFERENCE: Costs = Costs {
    following_copy: 32,
    other_copy: 64,
    run_of_edits: 1,
    edit: 1,
    tolerance: Tolerance { first_edit: 3, next_edit: 2, drop: 32 },
};

impl Origin {
    fn costs(self) -> &'static Costs {
        if self == Self::Reference { &IN_REFERENCE } else { &IN_WINDOW }
    }

    pub fn tolerance(self) -> Tolerance {
        self.costs().tolerance
    }
}

pub(super) struct Candidate<'a> {
    pub copy: Copy,
    pub edits: &'a [Edit],
    pub origin: Origin,
    /// Whether it takes up about where a recent copy left off. Its distance is then cheap to code,
    /// and it is most likely part of one long repeat.
    pub follows: bool,
    /// No copy can be longer than the piece of content that it is in.
    pub piece_len: usize,
}

impl Candidate<'_> {
    /// `misses` counts those of the copy's bytes, which takes time.
    pub fn is_worth_it(&self, misses: impl FnOnce() -> usize) -> bool {
        let len = self.copy.len();
        let long = if self.follows { 0 } else { LONG_NEAR.min(self.piece_len / 2) };
        if self.origin == Origin::Near && len < long.max(FOLLOWING_NEAR) {
            return len >= NEAR_NOISE && misses() >= len - len / 32;
        }
        let starts_run = |pair: &&[Edit]| pair[1].at > pair[0].at + 1;
        let runs = self.edits.windows(2).filter(starts_run).count() + self.edits.len().min(1);
        let costs = self.origin.costs();
        let cost = if self.follows { costs.following_copy } else { costs.other_copy }
            + runs * costs.run_of_edits
            + self.edits.len() * costs.edit;
        len / (runs + 1) >= SURE_SPACING || (len >= cost && misses() >= cost)
    }
}
