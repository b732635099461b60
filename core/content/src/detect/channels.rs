//! The channels of a picture whose width alone is stated.

use ctxcomp_base::layout::Picture;

const SAMPLES: usize = 4096;

/// The number of channels under which each byte is most like the one above it.
pub(crate) fn channels(picture: Picture, pixels: &[u8]) -> u8 {
    let unlikeness = |&channels: &u8| {
        let row =
            usize::try_from(Picture { channels, ..picture }.row_bytes()).unwrap_or(usize::MAX);
        let Some(below @ [_, ..]) = pixels.get(row..) else { return u64::MAX };
        let pairs = pixels.iter().zip(below).step_by((below.len() / SAMPLES) | 1);
        let count = pairs.len() as u64;
        pairs.map(|(above, &byte)| u64::from(above.abs_diff(byte)) << 8).sum::<u64>() / count
    };
    [3, 1, 4].into_iter().min_by_key(unlikeness).unwrap_or(picture.channels)
}
