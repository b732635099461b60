//! The coder whose models learn as they go. Its code starts by naming the extent's model.

use super::bilevel::Bilevel;
use super::canvas::Canvas;
use super::drawing::Drawing;
use super::inspect::{self, Genre};
use super::levels::Gamut;
use super::photograph::Photograph;
use super::predictor::Blueprint;
use super::raster::{Excerpt, Raster};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::coder::{Coder, RangeDecoder, RangeEncoder};
use ctxcomp_base::extent_coder::{ExtentCoder, Task};
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::resize;

/// How hard a coder works.
#[derive(Clone, Copy)]
pub struct PixelEffort {
    pub photographs: Blueprint,
    pub escapes: Blueprint,
    /// Sizes the hash tables.
    pub table_bits: u32,
}

/// The parameters are those of [`Drawing`] and [`Bilevel`]. A model is built when it is first needed.
pub struct AdaptivePixels<const CONTEXTS: usize, const INPUTS: usize, const TEMPLATES: usize> {
    effort: PixelEffort,
    canvas: Canvas,
    pub photograph: Option<Photograph>,
    pub drawing: Option<Drawing<CONTEXTS, INPUTS>>,
    bilevel: Option<Bilevel<TEMPLATES>>,
}

impl<const CONTEXTS: usize, const INPUTS: usize, const TEMPLATES: usize>
    AdaptivePixels<CONTEXTS, INPUTS, TEMPLATES>
{
    pub fn memory(effort: &PixelEffort, raster: &Raster) -> u64 {
        const BOOKKEEPING: u64 = 16 << 10;
        let tables = Drawing::<CONTEXTS, INPUTS>::memory(effort.table_bits)
            + Bilevel::<TEMPLATES>::memory(effort.table_bits + 1);
        let predictors = effort.photographs.memory + effort.escapes.memory;
        tables + predictors + Canvas::memory(raster) + inspect::memory(raster) + BOOKKEEPING
    }

    pub fn new(effort: PixelEffort) -> Result<Self> {
        Ok(Self { effort, canvas: Canvas::new()?, photograph: None, drawing: None, bilevel: None })
    }

    pub fn encode_as(
        &mut self,
        genre: Genre,
        excerpt: Excerpt<'_>,
        code: &mut Vec<u8>,
        interrupt: &Interrupt,
    ) -> Result<bool> {
        let (gamut, start) = (inspect::gamut(&excerpt, genre)?, code.len());
        resize(code, start + excerpt.bytes.len())?;
        let mut encoder = RangeEncoder::new(&mut code[start..], interrupt);
        self.code(&mut encoder, genre, &gamut, excerpt)?;
        Ok(encoder.finish()?.map(|len| code.truncate(start + len)).is_some())
    }

    fn code(
        &mut self,
        coder: &mut impl Coder,
        genre: Genre,
        gamut: &Gamut,
        excerpt: Excerpt<'_>,
    ) -> Result<()> {
        let (PixelEffort { photographs, escapes, table_bits }, canvas) =
            (self.effort, &mut self.canvas);
        match Genre::ALL[coder.uniform(Genre::ALL.len() as u32, genre as u32) as usize] {
            Genre::Photograph => {
                let build = || Ok(Photograph::new(photographs.build()?));
                canvas.code(coder, built(&mut self.photograph, build)?, gamut, excerpt)
            }
            Genre::Drawing => {
                let build = || Drawing::new(table_bits, escapes.build()?);
                canvas.code(coder, built(&mut self.drawing, build)?, gamut, excerpt)
            }
            Genre::Bilevel => {
                let build = || Bilevel::new(table_bits + 1);
                canvas.code(coder, built(&mut self.bilevel, build)?, gamut, excerpt)
            }
        }
    }
}

fn built<M>(model: &mut Option<M>, build: impl FnOnce() -> Result<M>) -> Result<&mut M> {
    match model {
        Some(model) => Ok(model),
        None => Ok(model.insert(build()?)),
    }
}

impl<const CONTEXTS: usize, const INPUTS: usize, const TEMPLATES: usize> ExtentCoder
    for AdaptivePixels<CONTEXTS, INPUTS, TEMPLATES>
{
    fn encode(&mut self, task: &Task<'_>, bytes: &mut [u8], code: &mut Vec<u8>) -> Result<bool> {
        let excerpt = Excerpt::new(task, bytes)?;
        self.encode_as(inspect::genre(&excerpt)?, excerpt, code, task.interrupt)
    }

    fn decode(&mut self, task: &Task<'_>, code: &[u8], bytes: &mut [u8]) -> Result<()> {
        let mut decoder = RangeDecoder::new(code, task.interrupt);
        self.code(&mut decoder, Genre::Photograph, &Gamut::default(), Excerpt::new(task, bytes)?)?;
        decoder.finish()
    }
}
