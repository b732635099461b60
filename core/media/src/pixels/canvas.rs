//! Leads a model through the rows of an extent, and keeps the last rows for the extent that follows.

use super::levels::Gamut;
use super::model::PixelModel;
use super::raster::{Excerpt, Raster};
use super::rows::RecentRows;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::model::bitwise::{Counter, MAX_COUNT};
use ctxcomp_base::vector::{Kernel, Path, Simd};

pub struct Canvas {
    raster: Option<Raster>,
    /// Where in its row the latest extent ended.
    phase: usize,
    gamut: Gamut,
    rows: RecentRows,
    /// A binary tree for the bytes that belong to no whole pixel.
    loose_bytes: [Counter; 256],
}

impl Canvas {
    /// It holds the levels of the latest extent, and those of the next as found and as coded.
    pub fn memory(raster: &Raster) -> u64 {
        let larger = RecentRows::memory(raster.width).max(3 * Gamut::memory(raster));
        // The rows keep their room when a narrower picture with more levels follows.
        larger + larger.min(3 * Gamut::MAX_MEMORY)
    }

    pub fn new() -> Result<Self> {
        let loose_bytes = [Counter::default(); 256];
        Ok(Self {
            raster: None,
            phase: 0,
            gamut: Gamut::default(),
            rows: RecentRows::new()?,
            loose_bytes,
        })
    }

    /// Codes the levels and then the pixels. A decoder gives any `gamut`.
    ///
    /// Rows of the same shape stay after a gap too, since they are a better guide than none.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        model: &mut impl PixelModel,
        gamut: &Gamut,
        excerpt: Excerpt<'_>,
    ) -> Result<()> {
        let Excerpt { raster, phase, continues, ref bytes } = excerpt;
        let gamut = gamut.code(coder, &raster, bytes.len())?;
        if self.raster.replace(raster) != Some(raster) || (phase == 0 && !continues) {
            self.rows.start_picture(raster.width)?;
        } else if gamut != self.gamut && bytes.len() >= raster.row_bytes {
            self.rows.rerank(&gamut);
        }
        self.gamut = gamut;
        model.start(&raster, &self.gamut)?;
        if (1..self.phase).contains(&phase) {
            self.rows.start_row();
            model.start_row()?;
        }
        self.phase = (phase + bytes.len()) % raster.row_bytes;
        Path::best().run_scalar(RowWalk { canvas: self, coder, model, excerpt })
    }
}

struct RowWalk<'a, 'b, C, M> {
    canvas: &'a mut Canvas,
    coder: &'a mut C,
    model: &'a mut M,
    excerpt: Excerpt<'b>,
}

impl<C: Coder, M: PixelModel> Kernel for RowWalk<'_, '_, C, M> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<()> {
        let Self { canvas, coder, model, excerpt } = self;
        let (raster, mut pixels) = (excerpt.raster, [0; Raster::MAX_SPAN]);
        for span in excerpt.spans() {
            if span.starts_row {
                canvas.rows.start_row();
                model.start_row()?;
            }
            let bytes = &mut excerpt.bytes[span.bytes.clone()];
            if let Some(column) = span.column {
                let pixels = &mut pixels[..raster.pixels_in(bytes.len())];
                if !coder.decodes() {
                    raster.load(bytes, pixels);
                }
                model.code(coder, &mut canvas.rows, &canvas.gamut, column, pixels);
                if coder.decodes() {
                    raster.store(pixels, bytes);
                }
            } else {
                bytes[0] = (0..8).rev().fold(1, |node: usize, place| {
                    let bit = bytes[0] >> place & 1 == 1;
                    2 * node + usize::from(canvas.loose_bytes[node].code(coder, bit, MAX_COUNT))
                }) as u8;
            }
            if !coder.mark(span.bytes) {
                break;
            }
        }
        Ok(())
    }
}
