//! The search for long repeats in data whose short matches are worthless.

use super::past::Past;
use super::shape::Shape;

/// Only positions whose hash has these bits clear are indexed, which the same content always has.
const SAMPLED: u64 = 31 << 35;

/// Drives the first match model at a fraction of its usual cost.
#[derive(Default)]
pub(super) struct Skimmer {
    /// The position whose entry is being loaded.
    indexed: Option<u32>,
}

impl Skimmer {
    /// Takes a byte into the window.
    #[inline(always)]
    pub fn push<Z: Shape>(&mut self, past: &mut Past, byte: u8) {
        let (window, matcher) = (&mut past.window, &mut past.matchers[0]);
        let state = &mut matcher.state;
        if state.length > 0 {
            state.length = if window.at(state.pointer) == byte { state.length + 1 } else { 0 };
            state.pointer = state.pointer.wrapping_add(1);
        }
        window.push::<Z>(byte);
        if matcher.hash(window) & SAMPLED == 0 {
            // The entry of the sample before has had time to arrive.
            if let Some(position) = self.indexed.replace(window.cursor.position) {
                matcher.exchange::<Z>(window, position);
                matcher.consider(window, window.cursor.position.wrapping_sub(position));
            }
            matcher.aim(window);
            matcher.prefetch(window);
        }
    }

    /// Gives up a repeat that has ended.
    pub fn forget(&mut self, past: &mut Past) {
        past.forget_matches();
        self.indexed = None;
    }
}
