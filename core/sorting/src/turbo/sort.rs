//! The Burrows-Wheeler transform, and its inverse along several chains at once.
//!
//! The suffixes are sorted, the empty one first, and each gives the byte before it. The whole text,
//! which has none, is left out. Walking back through one text is a chain of cache misses, so the
//! transform also gives the rows at which evenly spaced suffixes stand.

use crate::coder::Coder;
use alloc::vec::Vec;

const MAX_CHAINS: usize = 32;
/// A chain costs three bytes, so short texts, which fit a cache, have few.
const MIN_SPACING: usize = 1 << 16;
/// Chains write this many bytes at a time, since their places in the text share a cache set.
const BURST: usize = 64;

/// The row of the suffix at which each chain starts, from 1 to the text's length.
#[derive(Clone, Copy, Default)]
pub struct Starts([i32; MAX_CHAINS]);

impl Starts {
    pub fn code(&mut self, coder: &mut impl Coder, len: usize) {
        for row in &mut self.0[..len.div_ceil(spacing(len))] {
            *row = 1 + coder.uniform(len as u32, (*row).max(1) as u32 - 1) as i32;
        }
    }
}

fn spacing(len: usize) -> usize {
    len.div_ceil(MAX_CHAINS).next_power_of_two().max(MIN_SPACING)
}

/// The words of scratch for a text. With half as many again as suffixes, libsais keeps its buckets there.
pub const fn scratch_len(len: usize) -> usize {
    len + len / 2 + 2048
}

/// The most bytes that libsais allocates for a moment: a word for every other name in its recursion.
pub const fn own_memory(len: usize) -> usize {
    len
}

/// Whether libsais will get that memory. It aborts if it does not, so this is asked just before.
pub fn has_own_memory(len: usize) -> bool {
    core::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(own_memory(len)).is_ok()
}

/// `text` is not empty, and `sorted` is as long.
pub fn forward(text: &[u8], sorted: &mut [u8], scratch: &mut [u32]) -> Starts {
    let (len, mut starts) = (text.len(), Starts::default());
    let suffixes = bytemuck::cast_slice_mut(&mut scratch[..scratch_len(len)]);
    if zigzags(text) {
        return forward_by_insertion(text, sorted, suffixes);
    }
    let (spare, spacing) = ((suffixes.len() - len) as i32, spacing(len) as i32);
    let status =
        libsais_rs::libsais_bwt_aux(text, sorted, suffixes, spare, None, spacing, &mut starts.0);
    assert_eq!(status, 0, "libsais refuses only slices that are too short");
    starts
}

/// Whether every other byte is less than both its neighbours, as in UTF-16 of odd length.
///
/// libsais-rs 0.2.4 sorts half of these texts wrongly. When the length is 1 modulo 4, its
/// `gather_lms_suffixes_8u` writes two entries too many, and only such a text has no room for them.
fn zigzags(text: &[u8]) -> bool {
    let dips = |three: &[u8]| three[1] < three[0].min(three[2]);
    text.len() % 2 == 1 && text.len() > 1 && text.windows(3).step_by(2).all(dips)
}

/// [`forward`] by way of the text without its first byte, whose length is even.
fn forward_by_insertion(text: &[u8], sorted: &mut [u8], suffixes: &mut [i32]) -> Starts {
    let (len, spacing, mut starts) = (text.len(), spacing(text.len()), Starts::default());
    let status = libsais_rs::libsais(&text[1..], suffixes, (suffixes.len() - len + 1) as i32, None);
    assert_eq!(status, 0, "libsais refuses only slices that are too short");
    // Each entry is now the place of the byte before its suffix.
    let suffixes = &suffixes[..len - 1];
    let whole_text = suffixes.partition_point(|&before| text[before as usize + 1..] < *text);
    (sorted[0], starts.0[0]) = (text[len - 1], whole_text as i32 + 1);
    for (index, (byte, &before)) in sorted[1..].iter_mut().zip(suffixes).enumerate() {
        let start = before as usize + 1;
        *byte = text[start - 1];
        if start.is_multiple_of(spacing) {
            starts.0[start / spacing] = (index + 1 + usize::from(index >= whole_text)) as i32;
        }
    }
    starts
}

/// Undoes [`forward`] in place, for at most 2^24 bytes. Any bytes and starts give some text.
pub fn inverse(bytes: &mut [u8], starts: &Starts, scratch: &mut [u32]) {
    let (len, spacing) = (bytes.len(), spacing(bytes.len()));
    let links = &mut scratch[..len];
    link(bytes, starts.0[0] as usize, links);
    let mut rows = starts.0.map(|row| (row.max(1) - 1) as u32);
    let mut bursts = [[0; BURST]; MAX_CHAINS];
    for offset in (0..spacing.min(len)).step_by(BURST) {
        let chains = (len - offset).div_ceil(spacing);
        for step in 0..BURST {
            for (row, burst) in rows.iter_mut().zip(&mut bursts).take(chains) {
                let link = links[*row as usize];
                (burst[step], *row) = (link as u8, link >> 8);
                crate::memory::prefetch(links, *row as usize);
            }
        }
        for (part, burst) in bytes[offset..].chunks_mut(spacing).zip(&bursts) {
            let count = part.len().min(BURST);
            part[..count].copy_from_slice(&burst[..count]);
        }
    }
}

/// Gives each suffix but the empty one its first byte, and above that the index of the next suffix.
fn link(sorted: &[u8], whole_text: usize, links: &mut [u32]) {
    let (mut next, mut total) = (histogram(sorted), 0);
    for count in &mut next {
        total += core::mem::replace(count, total);
    }
    for (index, &byte) in sorted.iter().enumerate() {
        // The first byte stands before the empty suffix, where every chain has ended.
        let following = index.saturating_sub(usize::from(index < whole_text)) as u32;
        let place = &mut next[usize::from(byte)];
        links[*place as usize] = following << 8 | u32::from(byte);
        *place += 1;
    }
}

pub fn histogram(bytes: &[u8]) -> [u32; 256] {
    // Four tables, so that the counts of a run do not wait for each other.
    let (mut counts, (fours, rest)) = ([[0u32; 256]; 4], bytes.as_chunks::<4>());
    for four in fours {
        for (counts, &byte) in counts.iter_mut().zip(four) {
            counts[usize::from(byte)] += 1;
        }
    }
    rest.iter().for_each(|&byte| counts[0][usize::from(byte)] += 1);
    core::array::from_fn(|byte| counts.iter().map(|counts| counts[byte]).sum())
}
