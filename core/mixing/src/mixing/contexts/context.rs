//! A context: what is hashed to find a slot.

use super::feature::Feature;

/// Some of the last eight bytes, and up to three features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context {
    pub history_mask: u64,
    pub features: [Feature; 3],
    /// Tells contexts apart in the table. Equal contexts in two recipes share their slots.
    pub salt: u64,
    /// Its slots lie in the table's first `1 << line_bits` lines. A context with few values stays
    /// in few pages, whose addresses the processor has at hand.
    pub line_bits: u32,
}

/// The last `bytes` bytes.
pub const fn order(bytes: u32) -> Context {
    masked(u64::MAX.unbounded_shr(64 - 8 * bytes))
}

/// The bytes that are so far back.
pub const fn skipping(offsets: &[u32]) -> Context {
    match offsets {
        [] => order(0),
        [offset, rest @ ..] => masked(0xFF << (8 * (*offset - 1)) | skipping(rest).history_mask),
    }
}

/// Features alone.
pub const fn of(features: &[Feature]) -> Context {
    order(0).with(features)
}

/// Any bits of the history. In a bitmap they are pixels.
pub const fn masked(history_mask: u64) -> Context {
    Context { history_mask, features: [Feature::Nothing; 3], salt: 0, line_bits: 30 }.with(&[])
}

impl Context {
    pub const fn with(self, given: &[Feature]) -> Self {
        assert!(given.len() <= 3);
        let (mut features, mut salt, mut index) = ([Feature::Nothing; 3], self.history_mask, 0);
        while index < 3 {
            if index < given.len() {
                features[index] = given[index];
            }
            salt = (salt ^ salt >> 31 ^ (features[index] as u64 + 1))
                .wrapping_mul(0xBF58_476D_1CE4_E5B9);
            index += 1;
        }
        Self { features, salt, ..self }
    }

    pub const fn within(self, line_bits: u32) -> Self {
        Self { line_bits, ..self }
    }
}
