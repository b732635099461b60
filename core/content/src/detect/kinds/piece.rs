//! What a few kilobytes look like, mostly from their histogram.

use super::kind::Kind;
use ctxcomp_base::model::machine;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// Too short or too empty to tell.
    Blank,
    /// Binary data whose layout takes a wider view.
    Binary,
    Kind(Kind),
}

/// Content is classified in pieces of this many bytes.
pub const PIECE: usize = 4096;
const MIN_LEN: usize = 16;
/// A piece whose runs of one byte are this long on average is blank.
const MIN_MEAN_RUN: usize = 256;
const MIN_NOISE_LEN: usize = 1024;

pub fn is_text(byte: u8) -> bool {
    // Bell to carriage return, and escape, occur in terminal logs.
    matches!(byte, 7..=13 | 27 | 32..=126 | 128..)
}

/// `position` has the parity of `piece[0]`'s. `noise_limit` is as in [`is_flat`].
pub fn classify(piece: &[u8], position: u32, noise_limit: u64) -> Class {
    let len = piece.len() as u32;
    if piece.len() < MIN_LEN || is_runs(piece) {
        return Class::Blank;
    }
    let mut by_parity = [[0u32; 256]; 2];
    for pair in piece.chunks_exact(2) {
        by_parity[0][usize::from(pair[0])] += 1;
        by_parity[1][usize::from(pair[1])] += 1;
    }
    let counts: [u32; 256] = core::array::from_fn(|byte| by_parity[0][byte] + by_parity[1][byte]);
    let total = |wanted: fn(u8) -> bool| {
        (0..=255).filter(|&byte| wanted(byte)).map(|byte| counts[usize::from(byte)]).sum::<u32>()
    };

    if piece.len() >= MIN_NOISE_LEN
        && is_flat(&counts, noise_limit)
        && is_flat(&differences(piece), noise_limit)
    {
        return Class::Kind(Kind::Noise);
    }
    if let Some(high) = wide_text(piece, &by_parity) {
        return Class::Kind(Kind::Wide { high: (high ^ position) % 2 });
    }
    // Padding, as in a tar file, counts once.
    let zero_runs = if counts[0] == 0 {
        0
    } else {
        piece.windows(2).filter(|pair| (pair[0] != 0) & (pair[1] == 0)).count() as u32
    };
    let filled = len - counts[0];
    let controls = total(|byte| byte != 0 && !is_text(byte)) + zero_runs;
    let (beyond_ascii, spaces) =
        (total(|byte| byte >= 0x80), total(|byte| matches!(byte, b' ' | b'\n')));
    if controls * 32 <= filled {
        if beyond_ascii * 6 <= filled {
            return Class::Kind(Kind::Text);
        }
        let (leads, continuations) =
            (total(|byte| matches!(byte, 0xC2..=0xF4)), total(|byte| matches!(byte, 0x80..=0xBF)));
        let utf8 = leads <= continuations + 1
            && continuations <= 3 * leads
            && leads + continuations == beyond_ascii;
        if utf8 || (spaces * 128 >= len && controls * 256 <= filled) {
            return Class::Kind(Kind::Script);
        }
    }
    if filled * 64 < len {
        return Class::Blank;
    }
    machine::detect(piece).map_or(Class::Binary, |isa| Class::Kind(Kind::Code(isa)))
}

pub fn is_runs(piece: &[u8]) -> bool {
    let changes: u16 = piece.iter().zip(&piece[1..]).map(|(a, b)| u16::from(a != b)).sum();
    usize::from(changes) * MIN_MEAN_RUN <= piece.len()
}

/// Whether two bytes drawn from the counts are equal at most `limit` percent as often as random ones.
fn is_flat(counts: &[u32; 256], limit: u64) -> bool {
    let len: u64 = counts.iter().copied().map(u64::from).sum();
    let equal_pairs: u64 =
        counts.iter().map(|&count| u64::from(count) * u64::from(count.saturating_sub(1))).sum();
    equal_pairs * 256 * 100 <= len * (len - 1) * limit
}

/// Ramps and counters have a flat histogram too, but their differences do not.
fn differences(piece: &[u8]) -> [u32; 256] {
    let mut counts = [0; 256];
    for five in piece.chunks_exact(5) {
        counts[usize::from(five[4].wrapping_sub(five[3]))] += 1;
        counts[usize::from(five[4].wrapping_sub(five[0]))] += 1;
    }
    counts
}

/// For UTF-16, the parity of the high bytes' offsets. Text has spaces or line ends, and no controls.
fn wide_text(piece: &[u8], by_parity: &[[u32; 256]; 2]) -> Option<u32> {
    let units = piece.len() as u32 / 2;
    let high = usize::from(by_parity[1][0] > by_parity[0][0]);
    let blanks = by_parity[1 - high][usize::from(b' ')] + by_parity[1 - high][usize::from(b'\n')];
    if by_parity[high][0] == 0 || (blanks * 256 < units && by_parity[high][0] < units) {
        return None;
    }
    let is_wide = |start: usize| {
        let (mut breaks, mut printable, mut controls) = (0, 0, 0);
        for pair in piece[start..].chunks_exact(2) {
            let (high, low) = (pair[high ^ start], pair[1 ^ high ^ start]);
            breaks += u32::from((high == 0) & matches!(low, b' ' | b'\n'));
            printable += u32::from((high == 0) & matches!(low, 32..=126));
            controls +=
                u32::from((high == 0) & matches!(low, 0..=8 | 14..=26 | 28..=31 | 127..=159));
        }
        (breaks * 256 >= units || printable + 1 >= units) && controls * 16 <= breaks
    };
    (is_wide(0) || is_wide(1)).then_some(high as u32)
}
