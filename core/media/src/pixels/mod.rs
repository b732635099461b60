//! The coders of [`Layout::Pixels`].
//!
//! The encoder inspects an extent, and states which model codes it and which values its channels take.
//!
//! | Model | For | Idea |
//! |---|---|---|
//! | `photograph` | Photographs and scans | Least squares and a small network give each sample a distribution |
//! | `drawing` | Screenshots, icons, palettes | Whole colours are offered from contexts and matches |
//! | `bilevel` | One bit a pixel | Templates of neighbours are mixed |
//! | `tabled` | Photographs in `turbo` | A stated linear predictor, and ANS tables |

mod adaptive;
mod bilevel;
mod canvas;
mod drawing;
mod efforts;
mod features;
mod fit;
mod floats;
mod inspect;
mod levels;
mod mixer;
mod mixture;
mod model;
mod network;
mod photograph;
mod predictor;
mod raster;
mod rows;
mod tabled;
#[cfg(test)]
mod tests;
pub mod training;
mod turbo;

use ctxcomp_base::extent_coder::CoderInfo;
use ctxcomp_base::layout::Layout;
use ctxcomp_base::memory::try_box;
use efforts::{BALANCED, BalancedPixels, FAST, FastPixels, MAX, MaxPixels};
use raster::Raster;
use turbo::TurboPixels;

/// The adaptive coders keep some hundred bytes for each column, and so take no wider picture.
const MAX_ADAPTIVE_WIDTH: u32 = 1 << 16;

fn is_narrow_picture(layout: &Layout) -> bool {
    matches!(layout, Layout::Pixels(picture) if picture.width <= MAX_ADAPTIVE_WIDTH)
}

macro_rules! adaptive {
    ($name:literal, $id:literal, $coder:ident, $effort:ident) => {
        CoderInfo {
            name: $name,
            id: $id,
            takes: is_narrow_picture,
            memory: |layout, _| {
                Raster::of(layout).map_or(0, |raster| $coder::memory(&$effort, &raster))
            },
            build: || Ok(try_box($coder::new($effort)?)?),
        }
    };
}

pub const CODERS: &[CoderInfo] = &[
    CoderInfo {
        name: "pixels-turbo",
        id: 24,
        takes: |layout| matches!(layout, Layout::Pixels(_)),
        memory: |layout, len| {
            Raster::of(layout).map_or(0, |raster| TurboPixels::memory(&raster, len))
        },
        build: || Ok(try_box(TurboPixels::default())?),
    },
    adaptive!("pixels-fast", 25, FastPixels, FAST),
    adaptive!("pixels-balanced", 26, BalancedPixels, BALANCED),
    adaptive!("pixels-max", 27, MaxPixels, MAX),
];
