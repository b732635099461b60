//! Codes data that is already compressed: bytes as they are, but for long repeats.

use super::skewed::Frequencies;
use super::sparse::SparseMatcher;
use super::state::State;
use crate::coder::{AnyCoder, Coder};
use crate::mixing::contexts::feature::Needs;

/// A repeat must be this long to be followed.
const MIN_REPEAT: u32 = 12;
/// So many bytes take one step of the coder.
const GROUP: usize = 3;
/// A repeat is taken up only after a multiple of so many bytes.
const STRETCH: usize = 8 * GROUP;

/// Codes `run`, which starts at `offset` in its block, under an order-0 model if it is `skewed`.
/// False if the coder stopped it.
pub fn code(
    state: &mut State,
    coder: &mut AnyCoder<'_, '_>,
    mut skewed: Option<&mut Frequencies>,
    run: &mut [u8],
    offset: usize,
) -> bool {
    let mut done = 0;
    let mut sparse = SparseMatcher::default();
    while done < run.len() {
        if state.matchers[0].state.length >= MIN_REPEAT {
            let Some(repeated) =
                state.run_mode(coder, 0, Needs::NONE, true, &mut run[done..], offset + done)
            else {
                return false;
            };
            done += repeated;
            if done == run.len() {
                return true;
            }
            sparse.forget(state);
        }
        let len = STRETCH.min(run.len() - done);
        let bytes = &mut run[done..done + len];
        if let Some(frequencies) = &mut skewed {
            bytes.iter_mut().for_each(|byte| *byte = frequencies.code(coder, *byte));
        } else {
            let (groups, rest) = bytes.as_chunks_mut::<GROUP>();
            for group in groups {
                copy(coder, group);
            }
            copy(coder, rest);
        }
        sparse.push(state, bytes);
        done += len;
        if !coder.mark(offset + done - len..offset + done) {
            return false;
        }
    }
    state.forget_matches();
    true
}

/// Codes up to a group of bytes, at eight bits each.
#[inline(always)]
fn copy(coder: &mut AnyCoder<'_, '_>, bytes: &mut [u8]) {
    if !bytes.is_empty() {
        let number = bytes.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte));
        let number = coder.uniform(1 << (8 * bytes.len()), number);
        bytes.copy_from_slice(&number.to_le_bytes()[..bytes.len()]);
    }
}
