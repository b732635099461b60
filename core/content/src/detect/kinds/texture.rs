//! Where one sort of binary data gives way to another, as between the members of an archive.

use super::binary::log16;
use super::piece::{PIECE, is_runs};

/// A layout is not worked out from fewer pieces.
const MIN_PIECES: usize = 3;
/// Textures that differ by this much are of different data.
const UNLIKE: u32 = 15;
/// What it counts if all bytes equal an earlier one, where twice as rough counts 16.
const EQUAL_WEIGHT: i32 = 32;

/// How much bytes differ from those 1 to 4 before them, and how often they equal those 1 and 12 before.
type Texture = [i32; 6];

fn texture(piece: &[u8]) -> Texture {
    let pairs = |distance: usize| piece.iter().zip(&piece[distance..]);
    let roughness = [1, 2, 3, 4].map(|distance| {
        let steps =
            pairs(distance).map(|(&a, &b)| u32::from(a.wrapping_sub(b).min(b.wrapping_sub(a))));
        log16(steps.sum::<u32>() + PIECE as u32 / 8) as i32
    });
    // Only their proportions count, since an image is smooth here and rough there.
    let mean = roughness.iter().sum::<i32>() / 4;
    let [first, second, third, fourth] = roughness.map(|rough| rough - mean);
    let equal = |distance| {
        i32::from(pairs(distance).map(|(a, b)| u16::from(a == b)).sum::<u16>()) * EQUAL_WEIGHT
            / PIECE as i32
    };
    [first, second, third, fourth, equal(1), equal(12)]
}

/// How many pieces come before two in a row that are unlike them, if there are such.
pub fn even_pieces(run: &[u8]) -> Option<usize> {
    let (mut sum, mut count, mut odd) = ([0; 6], 0, None);
    for (index, piece) in run.chunks_exact(PIECE).enumerate().filter(|(_, piece)| !is_runs(piece)) {
        let this = texture(piece);
        let distance: u32 =
            this.iter().zip(sum).map(|(this, sum)| (this * count).abs_diff(sum)).sum();
        if distance <= UNLIKE * count as u32 || index < MIN_PIECES {
            sum = core::array::from_fn(|part| sum[part] + this[part]);
            (count, odd) = (count + 1, None);
        } else if let Some(first) = odd.replace(index) {
            return Some(first);
        }
    }
    None
}
