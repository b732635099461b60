//! Codes data that is already compressed: bytes as they are, but for long repeats.

use super::features::Needs;
use super::past::Past;
use super::shape::Open;
use crate::coder::Coder;

/// Only positions whose hash has these bits clear are indexed, which the same content always has.
const SAMPLED: u64 = 15 << 36;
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
    let mut indexed = None;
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
            past.matchers[0].forget();
            indexed = None;
        }
        let byte = coder.uniform(256, run[done].into()) as u8;
        run[done] = byte;
        done += 1;
        if !coder.mark(offset + done - 1..offset + done) {
            return false;
        }
        let (window, matcher) = (&mut past.window, &mut past.matchers[0]);
        window.push::<Open>(byte);
        if matcher.hash(window) & SAMPLED == 0 {
            // The entry of the sample before has had time to arrive.
            if let Some(position) = indexed.replace(window.cursor.position) {
                matcher.exchange::<Open>(window, position);
                matcher.consider(window, window.cursor.position.wrapping_sub(position));
            }
            matcher.aim(window);
            matcher.prefetch(window);
        }
    }
    past.forget_matches();
    true
}
