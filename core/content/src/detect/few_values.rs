//! Recognises little-endian doubles that are drawn from a limited set, in no order.
//!
//! Their bytes look like noise but for the exponent. What gives them away is that whole numbers come
//! again, and that the numbers after them do not.

use ctxcomp_base::layout::{Element, Extent, Layout, Number};

const SIZE: usize = 8;
/// Among so many numbers from a set of 100,000, some 20 pairs are equal.
const PROBE: usize = 2048;
const LEAST_REPEATS: usize = 8;
/// The alignment is judged by so many numbers, once in each step.
const GLANCE: usize = 64;
const STEP: usize = PROBE * SIZE;

/// The place of the first whole double in `bytes`, if they are of moderate size and full precision.
fn alignment(bytes: &[u8]) -> Option<usize> {
    let words = bytes.first_chunk::<{ GLANCE * SIZE }>()?.as_chunks::<SIZE>().0;
    let is_exponent =
        |lane: usize| words.iter().all(|word| matches!(word[lane] & 0x7F, 0x3E..=0x41));
    let is_noise = |lane: usize| {
        words.iter().fold(0u64, |seen, word| seen | 1 << (word[lane] % 64)).count_ones() >= 16
    };
    let is_top =
        |&top: &usize| is_exponent(top) && (2..=5).all(|ahead| is_noise((top + ahead) % SIZE));
    (0..SIZE).find(is_top).map(|top| (top + 1) % SIZE)
}

/// Whether enough numbers have come before, with another number after them.
fn has_lone_repeats(bytes: &[u8]) -> bool {
    const SLOT_BITS: u32 = 12;
    let numbers = bytes.as_chunks::<SIZE>().0;
    let (mut latest, mut repeats) = ([0u16; 1 << SLOT_BITS], 0);
    for index in 1..PROBE.min(numbers.len().saturating_sub(1)) {
        let hash = u64::from_le_bytes(numbers[index]).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let slot = &mut latest[(hash >> (64 - SLOT_BITS)) as usize];
        let before = usize::from(core::mem::replace(slot, index as u16));
        // A number that is near its twin is rather part of a run or of a table's column.
        let is_twin = index > before + GLANCE && numbers[before] == numbers[index];
        repeats += usize::from(is_twin && numbers[before + 1] != numbers[index + 1]);
    }
    repeats >= LEAST_REPEATS
}

pub(super) fn find(bytes: &[u8]) -> Option<Extent> {
    let steps = |from: usize| (from..bytes.len()).step_by(STEP);
    let (start, first) = steps(0).find_map(|at| {
        alignment(&bytes[at..])
            .filter(|first| has_lone_repeats(&bytes[at + first..]))
            .map(|first| (at, first))
    })?;
    let has_ended =
        |&at: &usize| bytes.len() - at >= GLANCE * SIZE && alignment(&bytes[at..]) != Some(first);
    let end = steps(start).find(has_ended).unwrap_or(bytes.len());
    let layout = Layout::Numbers { number: Number::little(Element::F64), width: 0, channels: 1 };
    Some(Extent { range: start..end, layout, offset: ((SIZE - first) % SIZE) as u64 })
}
