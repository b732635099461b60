//! How the second generation chooses the runs of a block.

use super::second::Parts;
use super::sparse;
use super::specialists::Claim;
use super::state::State;
use crate::mixing::data::detect::members::{Before, Cutter};
use crate::mixing::data::detect::piece::PIECE;
use crate::mixing::data::kind::Kind;

#[derive(Default)]
pub struct Plan {
    cutter: Cutter,
    /// What the latest search by the specialists found: how many bytes come before it, and its length.
    search: Option<(usize, Option<(usize, Claim)>)>,
}

impl Plan {
    /// The kind and length of the run that `rest` starts with. A specialist's run has a claim, and is
    /// in the window already.
    pub fn next(
        &mut self,
        state: &mut State,
        parts: &Parts,
        rest: &[u8],
        noise_limit: u64,
    ) -> ((Kind, usize), Option<Claim>) {
        let (gap, found) = *self.search.get_or_insert_with(|| {
            let found = if parts.for_messages {
                None
            } else {
                parts.specialists.find(rest, parts.was_special)
            };
            found.map_or((rest.len(), None), |(range, claim)| {
                (range.start, Some((range.len(), claim)))
            })
        });
        let (run, claim) = match (found.filter(|_| gap == 0), state.repeated(rest)) {
            (Some(_), len @ PIECE..) => ((Kind::Noise, len), None),
            (Some((len, claim)), _) => {
                ((Kind::Special, sparse::pass_until_repeat(state, &rest[..len])), Some(claim))
            }
            (None, len) if len == rest.len() => ((state.kind, len), None),
            (None, len @ PIECE..) => ((state.kind, len / PIECE * PIECE), None),
            _ => {
                let before = Before { position: state.window.cursor.position, kind: state.kind };
                (self.cutter.next(&rest[..gap], &before, noise_limit), None)
            }
        };
        self.cutter.pass(run.1);
        self.search = gap.checked_sub(run.1).map(|gap| (gap, found));
        (run, claim)
    }
}
