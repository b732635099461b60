//! Makes the files in `weights`, by coding pictures and keeping what the networks have learnt.
//! `bench/pictures.py --train` runs it.

use super::adaptive::PixelEffort;
use super::efforts::{BALANCED, FAST, FastPixels, MAX};
use super::inspect::Genre;
use super::raster::{Excerpt, Raster};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::layout::Layout;
use ctxcomp_base::model::bitwise::hash;

/// A picture's layout and bytes.
pub type Example = (Layout, Vec<u8>);

/// The name and the content of each file.
pub fn train(
    photographs: &[Example],
    drawings: &[Example],
) -> Result<[(&'static str, Vec<u8>); 4]> {
    Ok([
        ("small.bin", weights(FAST, Genre::Photograph, photographs)?),
        ("medium.bin", weights(BALANCED, Genre::Photograph, photographs)?),
        ("large.bin", weights(MAX, Genre::Photograph, photographs)?),
        ("escapes.bin", weights(FAST, Genre::Drawing, drawings)?),
    ])
}

/// Codes bands of pictures in a shuffled order, while the learning rate falls to nothing.
fn weights(mut effort: PixelEffort, genre: Genre, examples: &[Example]) -> Result<Vec<u8>> {
    const BANDS_PER_PICTURE: u64 = 20;
    const BAND_ROWS: usize = 16;
    const FIRST_RATE: f32 = 0.004;
    let bands = BANDS_PER_PICTURE * examples.len() as u64;
    for blueprint in [&mut effort.photographs, &mut effort.escapes] {
        (blueprint.plan.weights, blueprint.plan.network_stride) = (&[], 1);
    }
    let (mut coder, never, mut stored) =
        (FastPixels::new(effort)?, Interrupt::default(), Vec::new());
    for (band, (layout, bytes)) in
        (0..bands).map(|band| (band, &examples[hash(1, band) as u32 as usize % examples.len()]))
    {
        let raster @ Raster { row_bytes, .. } = Raster::of(layout)?;
        let row = hash(0, band) % (bytes.len() / row_bytes).saturating_sub(BAND_ROWS).max(1) as u64;
        let mut part: Vec<u8> = bytes[row as usize / 8 * 8 * row_bytes..]
            .iter()
            .copied()
            .take(BAND_ROWS * row_bytes)
            .collect();
        coder.encode_as(
            genre,
            Excerpt { raster, phase: 0, continues: false, bytes: &mut part },
            &mut Vec::new(),
            &never,
        )?;
        let rate = FIRST_RATE * (1.0 - band as f32 / bands as f32);
        let escapes = coder.drawing.as_mut().map(|drawing| &mut drawing.closer.speller.predictor);
        if let Some(predictor) =
            escapes.or(coder.photograph.as_mut().map(|model| &mut model.predictor))
        {
            stored = predictor.checkpoint(rate * rate / FIRST_RATE);
        }
    }
    Ok(stored)
}
