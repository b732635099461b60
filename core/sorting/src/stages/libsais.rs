//! The quicker suffix sorter, which is a dependency, and what keeps it from harm.

use super::induced;

/// Leaves to the other sorter what libsais would sort wrongly, or only with memory of its own.
pub fn sort_suffixes(text: &[u8], scratch: &mut [u32]) {
    if zigzags(text) || 3 * dips(text) > scratch.len() {
        return induced::sort_suffixes(text, scratch);
    }
    let spare = (scratch.len() - text.len()) as i32;
    // A refusal leaves suffixes that fail the check.
    libsais_rs::libsais(text, bytemuck::cast_slice_mut(scratch), spare, None);
}

/// At least the length of the text that libsais recurses on. It needs a word for each of those
/// symbols, their suffixes and their buckets.
fn dips(text: &[u8]) -> usize {
    let threes = text.iter().zip(&text[1..]).zip(text.get(2..).unwrap_or_default());
    threes.map(|((before, byte), after)| u32::from((before > byte) & (byte <= after))).sum::<u32>()
        as usize
}

/// Whether every other byte is less than both its neighbours, as in UTF-16 of odd length.
///
/// libsais-rs 0.2.4 sorts half of these texts wrongly. When the length is 1 modulo 4, its
/// `gather_lms_suffixes_8u` writes two entries too many, and only such a text has no room for them.
fn zigzags(text: &[u8]) -> bool {
    let is_dip = |three: &[u8]| three[1] < three[0].min(three[2]);
    text.len() % 2 == 1 && text.len() > 1 && text.windows(3).step_by(2).all(is_dip)
}
