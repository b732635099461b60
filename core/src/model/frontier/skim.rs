//! The search for long repeats in data whose short matches are worthless.

use super::past::Past;
use super::shape::Shape;

/// Hashes the last six bytes.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4B << 16;
/// Only positions whose hash is below this are indexed: one in 32, and the same for the same content.
const SAMPLED: u64 = 1 << 59;

/// Drives the first match model at a fraction of its usual cost.
#[derive(Default)]
pub(super) struct Skimmer {
    /// The position whose entry is being loaded.
    indexed: Option<u32>,
}

impl Skimmer {
    /// Takes bytes into the window.
    #[inline(always)]
    pub fn push<Z: Shape>(&mut self, past: &mut Past, bytes: &[u8]) {
        let (window, matcher) = (&mut past.window, &mut past.matchers[0]);
        let mut cursor = window.cursor;
        for &byte in bytes {
            let state = &mut matcher.state;
            if state.length > 0 {
                state.length = if window.at(state.pointer) == byte { state.length + 1 } else { 0 };
                state.pointer = state.pointer.wrapping_add(1);
            }
            cursor = window.pushed::<Z>(cursor, byte);
            if cursor.recent.wrapping_mul(MULTIPLIER) < SAMPLED {
                window.cursor = cursor;
                // The entry of the sample before has had time to arrive.
                if let Some(position) = self.indexed.replace(cursor.position) {
                    matcher.exchange::<Z>(window, position);
                    matcher.consider(window, cursor.position.wrapping_sub(position));
                }
                matcher.aim(window);
                matcher.prefetch(window);
            }
        }
        window.cursor = cursor;
    }

    /// Gives up a repeat that has ended.
    pub fn forget(&mut self, past: &mut Past) {
        past.forget_matches();
        self.indexed = None;
    }
}
