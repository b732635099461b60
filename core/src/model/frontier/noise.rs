//! Codes data that is already compressed: bytes as they are, but for long repeats.

use super::features::Needs;
use super::past::Past;
use super::shape::Open;
use super::skim::Skimmer;
use crate::coder::Coder;

/// A repeat must be this long to be followed.
const MIN_REPEAT: u32 = 12;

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
                past.coast(coder, 0, Needs::default(), &mut run[done..], offset + done)
            else {
                return false;
            };
            done += coasted;
            if done == run.len() {
                return true;
            }
            skimmer.forget(past);
        }
        let byte = coder.uniform(256, run[done].into()) as u8;
        run[done] = byte;
        done += 1;
        if !coder.mark(offset + done - 1..offset + done) {
            return false;
        }
        skimmer.push::<Open>(past, byte);
    }
    past.forget_matches();
    true
}
