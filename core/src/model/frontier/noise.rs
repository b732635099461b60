//! Codes data that is already compressed: bytes as they are, but for long repeats.

use super::features::Needs;
use super::past::Past;
use super::shape::Open;
use super::skim::Skimmer;
use crate::coder::Coder;

/// A repeat must be this long to be followed.
const MIN_REPEAT: u32 = 12;
/// So many bytes take one step of the coder.
const GROUP: usize = 3;
/// A repeat is taken up only after a multiple of so many bytes.
const STRETCH: usize = 8 * GROUP;

/// Codes `run`, which starts at `offset` in its block. False if the coder stopped it.
pub(super) fn code<C: Coder + ?Sized>(
    past: &mut Past,
    coder: &mut C,
    run: &mut [u8],
    offset: usize,
) -> bool {
    let mut done = 0;
    let mut skimmer = Skimmer::default();
    while done < run.len() {
        if past.matchers[0].state.length >= MIN_REPEAT {
            let Some(coasted) =
                past.coast(coder, 0, Needs::default(), true, &mut run[done..], offset + done)
            else {
                return false;
            };
            done += coasted;
            if done == run.len() {
                return true;
            }
            skimmer.forget(past);
        }
        let len = STRETCH.min(run.len() - done);
        let bytes = &mut run[done..done + len];
        let (groups, rest) = bytes.as_chunks_mut::<GROUP>();
        for group in groups {
            copy(coder, group);
        }
        copy(coder, rest);
        skimmer.push::<Open>(past, bytes);
        done += len;
        if !coder.mark(offset + done - len..offset + done) {
            return false;
        }
    }
    past.forget_matches();
    true
}

/// Codes up to a group of bytes, at eight bits each.
#[inline(always)]
fn copy<C: Coder + ?Sized>(coder: &mut C, bytes: &mut [u8]) {
    if !bytes.is_empty() {
        let number = bytes.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte));
        let number = coder.uniform(1 << (8 * bytes.len()), number);
        bytes.copy_from_slice(&number.to_le_bytes()[..bytes.len()]);
    }
}
