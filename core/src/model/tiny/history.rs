//! What one binary decision has done so far, in a byte: counts of zeros and ones, and the last bit.
//!
//! The larger one count is, the smaller the other must be, and a bit wears down the opposite count.

/// The most that one count can be, for each value of the smaller.
const LIMITS: [u8; 7] = [30, 20, 13, 10, 8, 7, 6];
/// The last bit is kept while the counts add up to at most this.
const RECENCY_LIMIT: u8 = 14;

#[derive(Clone, Copy)]
pub(super) struct BitHistory {
    pub counts: [u8; 2],
    last: u8,
    /// The index of the history after a zero, and after a one.
    pub next: [u8; 2],
}

/// Index 0 has seen nothing. The rest are numbered as they are first reached.
pub(super) static HISTORIES: [BitHistory; 256] = {
    let mut table = [BitHistory { counts: [0; 2], last: 0, next: [0; 2] }; 256];
    let (mut step, mut len) = (0, 1);
    while step < 2 * len {
        let after = follow(table[step / 2].counts, step % 2);
        let mut index = 0;
        while index < len
            && (table[index].counts[0] != after.counts[0]
                || table[index].counts[1] != after.counts[1]
                || table[index].last != after.last)
        {
            index += 1;
        }
        if index == len {
            table[len] = after;
            len += 1;
        }
        table[step / 2].next[step % 2] = index as u8;
        step += 1;
    }
    table
};

const fn follow(mut counts: [u8; 2], bit: usize) -> BitHistory {
    counts[bit] += 1;
    if counts[1 - bit] > 3 {
        counts[1 - bit] -= counts[1 - bit].div_ceil(5);
    }
    loop {
        let larger = (counts[1] > counts[0]) as usize;
        let smaller = counts[1 - larger] as usize;
        if smaller < LIMITS.len() && counts[larger] <= LIMITS[smaller] {
            break;
        }
        if larger == bit && smaller > 0 {
            // Both shrink, and keep their ratio.
            counts[1 - bit] -= 1;
            counts[bit] = (counts[bit] as usize * (2 * smaller - 1) / (2 * smaller)) as u8;
        } else {
            counts[larger] -= 1;
        }
    }
    let last = if counts[0] + counts[1] <= RECENCY_LIMIT { bit as u8 } else { 0 };
    BitHistory { counts, last, next: [0; 2] }
}
