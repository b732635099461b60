//! The search for long repeats in data whose short matches are worthless.

use super::state::State;

/// Hashes the last six bytes.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4B << 16;
/// Only positions whose hash is below this are indexed: one in 32, and the same for the same content.
const SAMPLED: u64 = 1 << 59;

/// Drives the first match model at a fraction of its usual cost.
#[derive(Default)]
pub struct SparseMatcher {
    /// The position whose entry is being loaded.
    indexed: Option<u32>,
}

impl SparseMatcher {
    /// Takes bytes into the window.
    #[inline(always)]
    pub fn push(&mut self, state: &mut State, bytes: &[u8]) {
        let (window, matcher) = (&mut state.window, &mut state.matchers[0]);
        let mut cursor = window.cursor;
        for &byte in bytes {
            let found = &mut matcher.state;
            if found.length > 0 {
                found.length = if window.at(found.pointer) == byte { found.length + 1 } else { 0 };
                found.pointer = found.pointer.wrapping_add(1);
            }
            cursor = window.pushed(cursor, byte);
            if cursor.recent.wrapping_mul(MULTIPLIER) < SAMPLED {
                window.cursor = cursor;
                // The entry of the sample before has had time to arrive.
                if let Some(position) = self.indexed.replace(cursor.position) {
                    matcher.exchange(window, position);
                    matcher.consider(window, cursor.position.wrapping_sub(position));
                }
                matcher.hash(window);
                matcher.prefetch(window);
            }
        }
        window.cursor = cursor;
    }

    /// Gives up a repeat that has ended.
    pub fn forget(&mut self, state: &mut State) {
        state.forget_matches();
        self.indexed = None;
    }
}
