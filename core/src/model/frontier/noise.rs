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
        let len = if let Some(bytes) = run[done..].first_chunk_mut() {
            copy::<C, GROUP>(past, coder, &mut skimmer, bytes)
        } else {
            copy::<C, 1>(past, coder, &mut skimmer, core::array::from_mut(&mut run[done]))
        };
        done += len;
        if !coder.mark(offset + done - len..offset + done) {
            return false;
        }
    }
    past.forget_matches();
    true
}

/// Codes `bytes` at eight bits each, and returns how many they are.
#[inline(always)]
fn copy<C: Coder + ?Sized, const LEN: usize>(
    past: &mut Past,
    coder: &mut C,
    skimmer: &mut Skimmer,
    bytes: &mut [u8; LEN],
) -> usize {
    let number = bytes.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte));
    bytes.copy_from_slice(&coder.uniform(1 << (8 * LEN), number).to_le_bytes()[..LEN]);
    for &byte in &*bytes {
        skimmer.push::<Open>(past, byte);
    }
    LEN
}
