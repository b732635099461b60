//! A small suffix sorter by induced sorting (SA-IS), after Nong, Zhang and Chan.
//!
//! It is slower than libsais, but needs neither `std` nor any memory beside its scratch. A suffix is of
//! type S if it is less than the next, and else of type L. An LMS suffix is an S that follows an L.

use crate::memory::prefetch;

/// On an entry: the suffix before it is of type S, or there is none.
const AFTER_S: u32 = 1 << 31;
const IS_LMS: u32 = 1 << 30;
const START: u32 = IS_LMS - 1;
const LOOK_AHEAD: usize = 32;

/// Leaves anything if the scratch has no room for the buckets of a shorter text of names. Half as many
/// words again as there are bytes, and 256, are always enough.
pub fn sort_suffixes(text: &[u8], scratch: &mut [u32]) {
    sort(text, 256, scratch);
}

fn index(symbol: impl Into<u32>) -> usize {
    symbol.into() as usize
}

/// Calls `found` with the start of each LMS suffix, from the last to the first.
fn each_lms<S: Copy + Ord>(text: &[S], mut found: impl FnMut(usize)) {
    let mut is_s = false;
    for start in (1..text.len()).rev() {
        let follows_s = (text[start - 1] < text[start]) | (text[start - 1] == text[start]) & is_s;
        if is_s & !follows_s {
            found(start);
        }
        is_s = follows_s;
    }
}

/// Where the suffixes with each first symbol begin, or else end.
fn find_buckets<S: Copy + Into<u32>>(text: &[S], buckets: &mut [u32], ends: bool) {
    buckets.fill(0);
    text.iter().for_each(|&symbol| buckets[index(symbol)] += 1);
    let mut total = 0;
    for bucket in buckets {
        let count = *bucket;
        *bucket = if ends { total + count } else { total };
        total += count;
    }
}

/// From LMS suffixes at the ends of their buckets, and zeros elsewhere, puts all in their order.
fn induce<S: Copy + Ord + Into<u32>>(text: &[S], suffixes: &mut [u32], buckets: &mut [u32]) {
    let fetch =
        |entry: Option<&u32>| prefetch(text, entry.map_or(0, |entry| entry & START) as usize);
    find_buckets(text, buckets, false);
    let mut place_l = |suffixes: &mut [u32], start: usize| {
        let bucket = &mut buckets[index(text[start])];
        let is_after_s = start == 0 || text[start - 1] < text[start];
        suffixes[*bucket as usize] = start as u32 | if is_after_s { AFTER_S } else { 0 };
        *bucket += 1;
    };
    place_l(suffixes, text.len() - 1);
    for row in 0..text.len() {
        fetch(suffixes.get(row + LOOK_AHEAD));
        if let start @ 1..AFTER_S = suffixes[row] {
            place_l(suffixes, start as usize - 1);
        }
    }
    find_buckets(text, buckets, true);
    for row in (0..text.len()).rev() {
        fetch(suffixes.get(row.wrapping_sub(LOOK_AHEAD)));
        if suffixes[row] > AFTER_S {
            let start = (suffixes[row] & START) as usize - 1;
            let bucket = &mut buckets[index(text[start])];
            let is_lms = start > 0 && text[start - 1] > text[start];
            *bucket -= 1;
            suffixes[*bucket as usize] = start as u32 | if is_lms { IS_LMS } else { AFTER_S };
        }
    }
}

/// Names the stretch from each sorted LMS suffix to the next in the text by its rank, from 1, at half
/// the suffix's start in `names`. Gives the number of different names.
fn name<S: Copy + Ord>(text: &[S], sorted: &[u32], names: &mut [u32]) -> usize {
    names.fill(0);
    // The last stretch reaches beyond the text, and so equals no other.
    let mut next = text.len();
    each_lms(text, |start| {
        names[start / 2] = (next + 1 - start) as u32;
        next = start;
    });
    let (mut count, mut before) = (0, None);
    for start in sorted.iter().map(|&start| start as usize) {
        let stretch = text.get(start..start + names[start / 2] as usize);
        count += u32::from(stretch.is_none() || stretch != before);
        (names[start / 2], before) = (count, stretch);
    }
    count as usize
}

fn sort<S: Copy + Ord + Into<u32>>(text: &[S], alphabet: usize, scratch: &mut [u32]) -> Option<()> {
    let len = text.len();
    let (suffixes, buckets) = scratch.get_mut(..len + alphabet)?.split_at_mut(len);
    suffixes.fill(0);
    find_buckets(text, buckets, true);
    each_lms(text, |start| {
        buckets[index(text[start])] -= 1;
        suffixes[buckets[index(text[start])] as usize] = start as u32;
    });
    induce(text, suffixes, buckets);
    let mut count = 0;
    for row in 0..len {
        let entry = suffixes[row];
        suffixes[count] = entry & START;
        count += usize::from(entry & IS_LMS != 0);
    }
    let (sorted, names) = suffixes.split_at_mut(count);
    let different = name(text, sorted, names);
    if different < count {
        sort_by_names(text, count, different, scratch)?;
    }

    let (suffixes, buckets) = scratch[..len + alphabet].split_at_mut(len);
    suffixes[count..].fill(0);
    find_buckets(text, buckets, true);
    for row in (0..count).rev() {
        let start = core::mem::take(&mut suffixes[row]);
        let bucket = &mut buckets[index(text[start as usize])];
        *bucket -= 1;
        suffixes[*bucket as usize] = start;
    }
    induce(text, suffixes, buckets);
    suffixes.iter_mut().for_each(|entry| *entry &= START);
    Some(())
}

/// Sorts the `count` LMS suffixes at the start of the scratch, as the suffixes of the text of their names.
fn sort_by_names<S: Copy + Ord>(
    text: &[S],
    count: usize,
    alphabet: usize,
    scratch: &mut [u32],
) -> Option<()> {
    let mut end = scratch.len();
    for place in (count..text.len()).rev() {
        if let Some(name) = scratch[place].checked_sub(1) {
            end -= 1;
            scratch[end] = name;
        }
    }
    let (rest, names) = scratch.split_at_mut(end);
    sort(names, alphabet, rest)?;
    let (starts, mut left) = (names, count);
    each_lms(text, |start| {
        left -= 1;
        starts[left] = start as u32;
    });
    rest[..count].iter_mut().for_each(|entry| *entry = starts[*entry as usize]);
    Some(())
}
