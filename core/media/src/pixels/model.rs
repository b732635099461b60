//! What the models of pixels have in common.

use super::levels::Gamut;
use super::raster::{Pixel, Raster};
use super::rows::RecentRows;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;

pub trait PixelModel {
    /// Prepares for an extent.
    fn start(&mut self, _: &Raster, _: &Gamut) -> Result<()> {
        Ok(())
    }

    fn start_row(&mut self) -> Result<()> {
        Ok(())
    }

    /// Codes pixels of the present row from `first_column` on, and enters them in `rows`.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        rows: &mut RecentRows,
        gamut: &Gamut,
        first_column: usize,
        pixels: &mut [Pixel],
    );
}
