//! What the model needs of the discrete cosine transform: pixels at a block's edges, and shrunken blocks.

use super::diagonal::{DIAGONALS, Octet};

/// cos(i * pi / 16), up to a right angle.
const COSINES: [f32; 9] = [
    1.0,
    0.980_785_25,
    0.923_879_5,
    0.831_469_6,
    core::f32::consts::FRAC_1_SQRT_2,
    0.555_570_24,
    0.382_683_43,
    0.195_090_32,
    0.0,
];
/// The height of the constant basis function: the root of an eighth.
pub const FLAT: f32 = COSINES[4] / 2.0;

/// The orthonormal basis function of this frequency, at one of eight pixels.
const fn basis(frequency: usize, pixel: usize) -> f32 {
    let angle = (2 * pixel + 1) * frequency % 32;
    let angle = if angle > 16 { 32 - angle } else { angle };
    match angle {
        _ if frequency == 0 => FLAT,
        0..=8 => COSINES[angle] / 2.0,
        _ => -COSINES[16 - angle] / 2.0,
    }
}

/// How far beyond its last pixel a block's slope is followed. The edge is half a pixel away.
const REACH: f32 = 0.375;

/// What a coefficient of this frequency adds to each measure of a pair of opposite edges. At the near
/// edge those are how far the neighbour's pixels lie above the block's, and how much more steeply they
/// rise. At the far edge they are the block's own height and slope.
pub const fn edges(frequency: usize) -> [f32; 4] {
    let (first, last) = (basis(frequency, 0), basis(frequency, 7));
    let (rise_in, rise_out) = (basis(frequency, 1) - first, last - basis(frequency, 6));
    [REACH * rise_in - first, -rise_in, last + REACH * rise_out, rise_out]
}

/// The [`edges`] for the vertical frequencies of each diagonal.
pub static DOWN: [[Octet; 4]; DIAGONALS] = {
    let (mut table, mut index) = ([[Octet::ZERO; 4]; DIAGONALS], 0);
    while index < 4 * 64 {
        let (u, v, measure) = (index % 8, index / 8 % 8, index / 64);
        table[u + v][measure].0[u] = edges(v)[measure];
        index += 1;
    }
    table
};

/// The same for the horizontal frequencies, which are those of the lanes.
pub const ACROSS: [Octet; 4] = {
    let (mut table, mut index) = ([Octet::ZERO; 4], 0);
    while index < 4 * 8 {
        table[index / 8].0[index % 8] = edges(index % 8)[index / 8];
        index += 1;
    }
    table
};

/// For 1, 2 and 4 blocks in a row, the matrix that takes their lowest frequencies, block after
/// block, to the coefficients of one block that shows the same at a smaller scale.
pub static SHRINK: [[Octet; 8]; 3] = [shrink(1), shrink(2), shrink(4)];

const fn shrink(blocks: usize) -> [Octet; 8] {
    let (mut matrix, kept, mut index) = ([Octet::ZERO; 8], 8 / blocks, 0);
    while index < 8 * 8 * kept {
        let (from, to, pixel) = (index % 8, index / 8 % 8, index / 64);
        // Over `kept` pixels, a frequency has the shape of `blocks` times that frequency over eight.
        matrix[from].0[to] +=
            basis(from % kept * blocks, pixel) * basis(to, from / kept * kept + pixel);
        index += 1;
    }
    matrix
}
