//! How the second generation chooses the runs of a block.

use super::specialists::{Claim, Specialists};
use crate::detect::{Before, Kind, PIECE, RunFinder};
use crate::mixing::coding::sparse::SparseMatcher;
use crate::mixing::coding::state::State;

#[derive(Default)]
pub struct RunChooser {
    finder: RunFinder,
    /// What the latest search by the specialists found: how many bytes come before it, and its length.
    search: Option<(usize, Option<(usize, Claim)>)>,
}

impl RunChooser {
    /// The kind and length of the run that `rest` starts with. A specialist's run has a claim in place
    /// of a kind, and is in the window already.
    pub fn next(
        &mut self,
        state: &mut State,
        specialists: Option<&Specialists>,
        rest: &[u8],
        noise_limit: u64,
    ) -> ((Option<Kind>, usize), Option<Claim>) {
        let (gap, found) = *self.search.get_or_insert_with(|| {
            let found = specialists.and_then(|specialists| specialists.find(rest));
            found.map_or((rest.len(), None), |(range, claim)| {
                (range.start, Some((range.len(), claim)))
            })
        });
        let (run, claim) = match (found.filter(|_| gap == 0), state.repeated(rest)) {
            (Some(_), len @ PIECE..) => ((Some(Kind::Noise), len), None),
            (Some((len, claim)), _) => {
                ((None, pass_until_repeat(state, &rest[..len])), Some(claim))
            }
            (None, len) if len == rest.len() => ((Some(state.kind), len), None),
            (None, len @ PIECE..) => ((Some(state.kind), len / PIECE * PIECE), None),
            _ => {
                let before = Before { position: state.window.cursor.position, kind: state.kind };
                let (kind, len) = self.finder.next(&rest[..gap], &before, noise_limit);
                ((Some(kind), len), None)
            }
        };
        self.finder.pass(run.1);
        self.search = gap.checked_sub(run.1).map(|gap| (gap, found));
        (run, claim)
    }
}

/// Takes `bytes` into the window, up to where they turn out to carry on a long repeat. Returns how many it took.
fn pass_until_repeat(state: &mut State, bytes: &[u8]) -> usize {
    let (mut sparse, mut done) = (SparseMatcher::default(), 0);
    for piece in bytes.chunks(PIECE) {
        sparse.push(state, piece);
        done += piece.len();
        if state.repeated(&bytes[done..]) >= 4 * PIECE {
            break;
        }
    }
    done
}
