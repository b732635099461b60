//! The coders outside the mixer, which the second generation hands whole runs to.
//!
//! Content seldom has both arrays and sequences, so only one of them is alive at a time, with all
//! the memory. It is built when its first run comes.

use crate::arrays::Arrays;
use crate::coder::{AnyCoder, Coder};
use crate::detect::arrays::{self, Framing};
use crate::detect::bases;
use crate::error::Result;
use crate::memory::try_box;
use crate::model::bitwise::Strength;
use crate::sequences::Sequences;
use alloc::boxed::Box;
use core::ops::Range;

/// A shorter run cannot replace the living specialist, so no stream makes a decoder build one for every few bytes.
const MIN_REPLACING_RUN: usize = 4096;

/// A specialist, and what it has found out about a run.
#[derive(Clone, Copy)]
pub enum Claim {
    Array(Framing),
    Sequences { resumes: bool },
}

enum Specialist {
    Arrays(Box<Arrays>),
    Sequences(Box<Sequences>),
}

pub struct Specialists {
    strength: Strength,
    memory: usize,
    living: Option<Specialist>,
    /// Whether the living one coded the latest run.
    pub coded_last_run: bool,
}

impl Specialists {
    /// They allocate at most `memory` bytes.
    pub fn new(strength: Strength, memory: usize) -> Self {
        Self { strength, memory, living: None, coded_last_run: false }
    }

    pub fn try_clone(&self) -> Result<Self> {
        let living = match &self.living {
            None => None,
            Some(Specialist::Arrays(model)) => {
                Some(Specialist::Arrays(try_box(model.try_clone()?)?))
            }
            Some(Specialist::Sequences(model)) => {
                Some(Specialist::Sequences(try_box(model.try_clone()?)?))
            }
        };
        Ok(Self { living, ..*self })
    }

    fn takes_arrays(&self, len: usize) -> bool {
        match self.living {
            Some(Specialist::Sequences(_)) if len < MIN_REPLACING_RUN => false,
            _ => Arrays::fits(self.memory),
        }
    }

    fn takes_sequences(&self, len: usize) -> bool {
        match self.living {
            Some(Specialist::Arrays(_)) if len < MIN_REPLACING_RUN => false,
            _ => Sequences::fits(self.memory),
        }
    }

    /// The first stretch of `rest` that a specialist codes better than the mixer. It is not empty.
    pub fn find(&self, rest: &[u8]) -> Option<(Range<usize>, Claim)> {
        let living = self.living.as_ref().filter(|_| self.coded_last_run);
        let sequel =
            if let Some(Specialist::Arrays(model)) = living { Some(model.sequel()) } else { None };
        let array = arrays::find(rest, sequel).filter(|(range, _)| self.takes_arrays(range.len()));
        let before = &rest[..array.as_ref().map_or(rest.len(), |(range, _)| range.start)];
        let text = bases::find(before, matches!(living, Some(Specialist::Sequences(_))));
        match text.filter(|(range, _)| self.takes_sequences(range.len())) {
            Some((range, resumes)) => Some((range, Claim::Sequences { resumes })),
            None => array.map(|(range, run)| (range, Claim::Array(run))),
        }
    }

    /// Codes the claim, which a decoder does not have, and then `run`. That starts where the claimed
    /// stretch does, at `offset` in its block, but may end sooner. False if the coder stopped it.
    pub fn code(
        &mut self,
        coder: &mut AnyCoder<'_, '_>,
        claim: Option<Claim>,
        run: &mut [u8],
        offset: usize,
    ) -> bool {
        let is_array = match (self.takes_arrays(run.len()), self.takes_sequences(run.len())) {
            (true, true) => coder.bit(1 << 15, matches!(claim, Some(Claim::Array(_)))),
            // Only a damaged stream has such a run. The checksum of its block will say so.
            (false, false) => return coder.mark(offset..offset + run.len()),
            (is_array, _) => is_array,
        };
        match (self.wake(is_array), claim) {
            (Ok(Specialist::Arrays(model)), Some(Claim::Array(found))) => {
                model.code(coder, run, offset, found)
            }
            (Ok(Specialist::Arrays(model)), _) => {
                model.code(coder, run, offset, Framing::default())
            }
            (Ok(Specialist::Sequences(model)), _) => model.code(
                coder,
                run,
                offset,
                matches!(claim, Some(Claim::Sequences { resumes: true })),
            ),
            (Err(_), _) => {
                coder.run_out_of_memory();
                false
            }
        }
    }

    fn wake(&mut self, is_array: bool) -> Result<&mut Specialist> {
        // The other one is dropped first, so that the two never count together.
        let kept =
            self.living.take().filter(|living| matches!(living, Specialist::Arrays(_)) == is_array);
        Ok(self.living.insert(match kept {
            Some(living) => living,
            None if is_array => {
                Specialist::Arrays(try_box(Arrays::new(self.strength, self.memory)?)?)
            }
            None => Specialist::Sequences(try_box(Sequences::new(self.strength, self.memory)?)?),
        }))
    }
}
