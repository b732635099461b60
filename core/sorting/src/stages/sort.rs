//! The Burrows-Wheeler transform, and its inverse along several chains at once.
//!
//! The suffixes are sorted, the empty one first, and each gives the byte before it. The whole text,
//! which has none, is left out. Walking back through one text is a chain of cache misses, so the
//! transform also gives the rows at which evenly spaced suffixes stand.

use crate::coder::Coder;
use crate::memory::prefetch;
use alloc::vec::Vec;

/// A place in the text shares a word with a byte.
pub const MAX_LEN: usize = 1 << PLACE_BITS;
const PLACE_BITS: u32 = 24;
const MAX_CHAINS: usize = 32;
/// A chain costs three bytes, so short texts, which fit a cache, have few.
const MIN_SPACING: usize = 1 << 16;
/// Chains write this many bytes at a time, since their places in the text share a cache set.
const BURST: usize = 64;
/// The check fetches the text for a suffix this many rows ahead.
const LOOK_AHEAD: usize = 32;
/// For the buckets of a short text.
const SPARE_WORDS: usize = 2048;

/// The row of the suffix at which each chain starts, from 1 to the text's length.
#[derive(Clone, Copy)]
pub struct Starts([u32; MAX_CHAINS]);

impl Default for Starts {
    fn default() -> Self {
        Self([1; MAX_CHAINS])
    }
}

impl Starts {
    pub fn code(&mut self, coder: &mut impl Coder, len: usize) {
        for row in &mut self.0[..len.div_ceil(spacing(len))] {
            *row = 1 + coder.uniform(len as u32, *row - 1);
        }
    }
}

fn spacing(len: usize) -> usize {
    len.div_ceil(MAX_CHAINS).next_power_of_two().max(MIN_SPACING)
}

/// The words of scratch with which any text can be sorted.
pub const fn scratch_len(len: usize) -> usize {
    len + len / 2 + SPARE_WORDS
}

/// The same for any text but nearly random bytes that go up and down in turn.
pub const fn lean_scratch_len(len: usize) -> usize {
    len + len / 16 + SPARE_WORDS
}

/// The most bytes that libsais allocates for a moment, beside so many words of scratch: a word for
/// every other symbol in its recursion.
pub const fn own_memory(scratch_len: usize) -> usize {
    ((scratch_len - SPARE_WORDS) * 2).div_ceil(3)
}

/// Whether libsais will get that memory. It aborts if it does not, so this is asked just before.
pub fn has_own_memory(scratch_len: usize) -> bool {
    core::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(own_memory(scratch_len)).is_ok()
}

/// Puts the starts of a text's suffixes, in their order, at the start of a longer scratch.
pub type SuffixSorter = fn(text: &[u8], scratch: &mut [u32]);

/// In the order in which they are tried. A text has one transform, whichever finds it.
pub const SORTERS: &[SuffixSorter] = &[
    #[cfg(feature = "std")]
    super::libsais::sort_suffixes,
    super::induced::sort_suffixes,
];

/// Transforms 1 to [`MAX_LEN`] bytes in place. `None` leaves them as they were, and says that every
/// sorter has failed.
pub fn forward(text: &mut [u8], scratch: &mut [u32], sorters: &[SuffixSorter]) -> Option<Starts> {
    sorters.iter().find_map(|sorter| {
        sorter(text, scratch);
        let len = text.len();
        gather_checked(text, &mut scratch[..len])
    })
}

/// The pass that gathers the bytes also proves the order, as Burkhardt and Kärkkäinen do: suffixes
/// with one first byte must stand as their tails do. That leads from the empty suffix to every other,
/// so none can be missing either.
fn gather_checked(text: &mut [u8], suffixes: &mut [u32]) -> Option<Starts> {
    let (len, spacing, mut starts) = (text.len(), spacing(text.len()), Starts::default());
    let mut next = first_rows(histogram(text));
    let mut byte_before = |suffixes: &[u32], start: usize| {
        let byte = *text.get(start - 1)?;
        let row = &mut next[usize::from(byte)];
        let found = *suffixes.get(*row as usize)? as usize % MAX_LEN;
        *row += 1;
        (found == start - 1).then_some(byte)
    };
    let last = byte_before(suffixes, len)?;
    for row in 0..len {
        prefetch(text, suffixes.get(row + LOOK_AHEAD).map_or(0, |&start| start as usize));
        let start = suffixes[row] as usize;
        if start & (spacing - 1) == 0 {
            *starts.0.get_mut(start / spacing)? = row as u32 + 1;
            if start == 0 {
                continue;
            }
        }
        suffixes[row] |= u32::from(byte_before(suffixes, start)?) << PLACE_BITS;
    }
    let (before, after) = suffixes.split_at(starts.0[0] as usize);
    let (head, tail) = text.split_at_mut(before.len());
    head[0] = last;
    for (bytes, suffixes) in [(&mut head[1..], before), (tail, after)] {
        bytes
            .iter_mut()
            .zip(suffixes)
            .for_each(|(byte, suffix)| *byte = (suffix >> PLACE_BITS) as u8);
    }
    Some(starts)
}

/// Where the suffixes with each first byte begin, without the empty one.
fn first_rows(mut counts: [u32; 256]) -> [u32; 256] {
    let mut total = 0;
    for count in &mut counts {
        total += core::mem::replace(count, total);
    }
    counts
}

/// The sorted bytes as the inverse needs them: each has above it how many like it came before.
pub struct Links<'a> {
    links: &'a mut [u32],
    len: usize,
    /// The link that each byte gets next.
    next: [u32; 256],
}

impl<'a> Links<'a> {
    /// The words of scratch beyond the text's length.
    pub const SLACK: usize = 8;

    /// For a text of 1 to [`MAX_LEN`] bytes, and a scratch of exactly the words that it needs.
    pub fn new(scratch: &'a mut [u32]) -> Self {
        Self { links: scratch, len: 0, next: core::array::from_fn(|byte| byte as u32) }
    }

    /// Appends a run. `None` if it reaches beyond the scratch.
    #[inline(always)]
    pub fn push(&mut self, byte: u8, len: usize) -> Option<()> {
        let (first, start) = (self.next[usize::from(byte)], self.len);
        let link = |index: usize| first.wrapping_add((index as u32) << 8);
        (self.next[usize::from(byte)], self.len) = (link(len), start + len);
        // Most runs are short, and what is written beyond one is overwritten by the next.
        let (short, rest) =
            self.links.get_mut(start..)?.split_first_chunk_mut::<{ Links::SLACK }>()?;
        *short = core::array::from_fn(link);
        if len > Self::SLACK {
            let rest = rest.get_mut(..len - Self::SLACK)?;
            rest.iter_mut()
                .enumerate()
                .for_each(|(index, place)| *place = link(Self::SLACK + index));
        }
        Some(())
    }

    /// Fills `text`, or gives `None` if the runs are not as long. Any runs and starts give some text.
    pub fn walk(self, starts: &Starts, text: &mut [u8]) -> Option<()> {
        let (len, spacing) = (text.len(), spacing(text.len()));
        let links = (self.len == len).then(|| &self.links[..len])?;
        let firsts = first_rows(self.next.map(|link| link >> 8));
        // A row's link comes one place earlier if it follows the whole text, which has none.
        let whole_text = starts.0[0];
        let place_of = |row: u32| row - u32::from(row >= whole_text);
        let step = |place: &mut u32| {
            let link = links[*place as usize];
            *place = place_of(1 + firsts[usize::from(link as u8)] + (link >> 8));
            prefetch(links, *place as usize);
            link as u8
        };
        // A chain starts at the suffix that follows its bytes, and the last at the empty one.
        let chains = len.div_ceil(spacing);
        let mut places = [0; MAX_CHAINS];
        places
            .iter_mut()
            .zip(&starts.0[1..chains])
            .for_each(|(place, &row)| *place = place_of(row));
        for byte in text[len - len % BURST..].iter_mut().rev() {
            *byte = step(&mut places[chains - 1]);
        }
        let (text, _) = text.as_chunks_mut::<BURST>();
        let (spacing, mut bursts) = (spacing / BURST, [[0; BURST]; MAX_CHAINS]);
        for offset in (0..spacing.min(text.len())).rev() {
            let chains = (text.len() - offset).div_ceil(spacing);
            for index in (0..BURST).rev() {
                for (place, burst) in places[..chains].iter_mut().zip(&mut bursts) {
                    burst[index] = step(place);
                }
            }
            text[offset..]
                .iter_mut()
                .step_by(spacing)
                .zip(&bursts)
                .for_each(|(to, from)| *to = *from);
        }
        Some(())
    }
}

/// Undoes [`forward`] in place. Any bytes and starts give some text.
pub fn inverse(bytes: &mut [u8], starts: &Starts, scratch: &mut [u32]) {
    let mut links = Links::new(scratch);
    for (link, &byte) in links.links.iter_mut().zip(&*bytes) {
        let next = &mut links.next[usize::from(byte)];
        (*link, *next) = (*next, next.wrapping_add(1 << 8));
    }
    links.len = bytes.len();
    links.walk(starts, bytes);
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
