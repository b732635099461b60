//! The coders of JPEG pictures.
//!
//! A picture is taken apart into its quantised coefficients, which a [`model`] predicts far better
//! than Huffman tables do, and a [`recipe`] that gives back every byte. Both directions hold one
//! **strip**, a row of MCUs, at a time. A progressive picture is therefore read and written with a
//! cursor in each of its scans. The encoder runs the decoder's writer as it goes, and declines a
//! picture unless every byte comes out as it was.
//!
//! The code of an extent is the length and the code of its recipe, the length of each band's code
//! but the last, and those codes.

mod band;
mod model;
mod recipe;
mod syntax;
#[cfg(test)]
mod tests;
#[cfg(feature = "training")]
pub mod training;

use alloc::boxed::Box;
use alloc::vec::Vec;
use band::Band;
use ctxcomp_base::coder::{RangeDecoder, RangeEncoder};
use ctxcomp_base::extent_coder::{CoderInfo, ExtentCoder, Task};
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::layout::Layout;
use ctxcomp_base::memory::{append, push, resize, try_box, try_collect};
use ctxcomp_base::wire::{Cursor, put_varint};
use ctxcomp_base::{Error, ErrorKind, Result};
use model::{Balanced, Fast, Level, Max, Model, Planes};
use recipe::{MAX_BANDS, MAX_HEADER_BYTES, MAX_SCANS, Recipe, RecipeModel, max_strip_blocks};
use syntax::packer::{Target, Token};

pub const CODERS: &[CoderInfo] = &[
    row::<Fast>("jpeg-fast", 40),
    row::<Balanced>("jpeg-balanced", 41),
    row::<Max>("jpeg-max", 42),
];

/// A decoder's error for damage. To an encoder it says that the picture cannot be given back.
const MISMATCH: Error =
    Error::constant(ErrorKind::Corrupt, "its JPEG picture does not fit its recipe");

/// Up to this length the tokens of all scans are kept, so that optimal Huffman tables cost nothing.
const SMALL_BYTES: usize = 32 << 10;
/// The code of a part may be so much longer than its bytes.
const SLACK_BYTES: usize = 64;
/// What a scan's reader and writer hold in any case, and what quirks and an open EOB run may add.
const SCAN_BYTES: u64 = 24 << 10;
const MORE_SCAN_BYTES: u64 = 56 << 10;

const fn row<L: Level>(name: &'static str, id: u16) -> CoderInfo {
    CoderInfo {
        name,
        id,
        takes: |layout| *layout == Layout::Jpeg,
        memory: memory::<L>,
        build: || Ok(try_box(JpegCoder::<L>::new()?)?),
    }
}

fn memory<L: Level>(_: &Layout, len: usize) -> u64 {
    // Beside the coder's own model, the first band's is kept while another band works on a third.
    let models = if len < 2 * L::BAND_BYTES { 1 } else { 3 } * size_of::<Model<L>>();
    // The headers are held as they were found, as they were coded, and as their code.
    let headers = 3 * len.min(MAX_HEADER_BYTES);
    let strips = (max_strip_blocks(len) + 8) * Planes::BYTES_PER_BLOCK;
    // A token takes four bytes and a quirk as many, and neither comes more often than a bit.
    let tokens = (MAX_SCANS as u64 * MORE_SCAN_BYTES).min(64 * len as u64);
    (RecipeModel::BYTES + models + headers + strips) as u64 + MAX_SCANS as u64 * SCAN_BYTES + tokens
}

/// The lengths by which an extent's treatment is chosen. Tests have lower ones.
#[derive(Clone, Copy)]
struct Limits {
    /// An extent that is no longer has its tokens kept, and has one band.
    small_bytes: usize,
    band_bytes: usize,
}

struct JpegCoder<L: Level> {
    limits: Limits,
    recipes: Box<RecipeModel>,
    model: Box<Model<L>>,
}

/// A band's work, and what becomes of it.
struct Job<'a, L: Level, C> {
    band: Option<Band<'a>>,
    code: C,
    tokens: Vec<Vec<Token>>,
    model: Option<Box<Model<L>>>,
}

impl<L: Level> JpegCoder<L> {
    fn new() -> Result<Self> {
        let limits = Limits { small_bytes: SMALL_BYTES, band_bytes: L::BAND_BYTES };
        Ok(Self { limits, recipes: RecipeModel::new()?, model: Model::trained()? })
    }

    /// Does `work` on each band with its code. Every band starts from the coder's model, which then
    /// becomes the first band's. Gives the codes, and the tokens that were kept.
    fn run_bands<'a, C: Send>(
        &mut self,
        task: &Task<'_>,
        (recipe, sources): (&'a Recipe, &'a [&'a [u8]]),
        extent: Option<Target<'a>>,
        codes: Vec<C>,
        work: impl Fn(Band<'a>, &mut C, &mut Model<L>, &Interrupt) -> Result<Vec<Vec<Token>>> + Sync,
    ) -> Result<(Vec<C>, Vec<Vec<Token>>)> {
        let mut scans =
            extent.map(|extent| recipe.place_headers(extent)).transpose()?.unwrap_or_default();
        let mut jobs = try_collect(codes.into_iter().enumerate().map(|(index, code)| {
            let shares = scans.iter_mut().enumerate();
            let targets = try_collect(
                shares.map(|(scan, data)| data.split_off(recipe.share(scan, index).len())),
            )?;
            let band = Some(Band { recipe, index, sources, targets });
            Ok(Job { band, code, tokens: Vec::new(), model: None })
        }))?;
        if let [job] = &mut jobs[..] {
            job.tokens = work(
                job.band.take().ok_or(MISMATCH)?,
                &mut job.code,
                &mut self.model,
                task.interrupt,
            )?;
        } else {
            task.threads.for_each(&mut jobs, task.interrupt, |job, interrupt| {
                let (band, mut model) = (job.band.take().ok_or(MISMATCH)?, self.model.try_clone()?);
                let is_first = band.index == 0;
                work(band, &mut job.code, &mut model, interrupt)?;
                job.model = is_first.then_some(model);
                Ok(())
            })?;
        }
        if let Some(model) = jobs[0].model.take() {
            self.model = model;
        }
        let tokens = core::mem::take(&mut jobs[0].tokens);
        Ok((try_collect(jobs.into_iter().map(|job| Ok(job.code)))?, tokens))
    }

    fn take_apart(&mut self, task: &Task<'_>, extent: &[u8], code: &mut Vec<u8>) -> Result<()> {
        let (mut recipe, sources) = Recipe::survey(extent, self.limits.band_bytes, task.interrupt)?;
        let (start, is_small) = (code.len(), extent.len() <= self.limits.small_bytes);
        // Each band is coded into a room of its own, and then they are moved together.
        let room = |band| {
            SLACK_BYTES
                + (0..recipe.scans.len()).map(|scan| recipe.share(scan, band).len()).sum::<usize>()
        };
        let rooms = try_collect((0..recipe.bands).map(|band| Ok(room(band))))?;
        resize(code, start + rooms.iter().sum::<usize>())?;
        let mut free = &mut code[start..];
        let codes = try_collect(
            rooms.iter().map(|&room| Ok((free.split_off_mut(..room).ok_or(MISMATCH)?, 0))),
        )?;
        let target = (!is_small).then_some(Target::Compare(extent));
        let (codes, tokens) = self.run_bands(
            task,
            (&recipe, &sources),
            target,
            codes,
            |band, (room, len), model, interrupt| {
                let mut encoder = RangeEncoder::new(room, interrupt);
                let tokens = band.code(&mut encoder, model, interrupt)?;
                *len = encoder.finish()?.ok_or(MISMATCH)?;
                Ok(tokens)
            },
        )?;
        let lens = try_collect(codes.iter().map(|&(_, len)| Ok(len)))?;
        let (mut from, mut end) = (start, start);
        for (room, &len) in rooms.iter().zip(&lens) {
            code.copy_within(from..from + len, end);
            (from, end) = (from + room, end + len);
        }
        code.truncate(end);

        if is_small {
            recipe.blank_tables(&tokens);
        }
        let mut recipe_code = Vec::new();
        resize(
            &mut recipe_code,
            recipe.headers.len() * 9 / 8 + SLACK_BYTES * (1 + recipe.bands * recipe.scans.len()),
        )?;
        let mut encoder = RangeEncoder::new(&mut recipe_code, task.interrupt);
        let coded =
            self.recipes.code(&mut encoder, Some(&recipe), extent.len(), self.limits.band_bytes);
        let (recipe_len, mut coded) = (encoder.finish()?.ok_or(MISMATCH)?, coded?);
        if coded.headers != recipe.headers {
            return Err(MISMATCH);
        }
        if is_small {
            coded.rebuild(&tokens, Target::Compare(extent))?;
        }

        let mut lengths = Vec::new();
        lengths.try_reserve(MAX_BANDS * size_of::<u64>())?;
        put_varint(&mut lengths, recipe_len as u64);
        append(code, &lengths, end + lengths.len())?;
        append(code, &recipe_code[..recipe_len], code.len() + recipe_len)?;
        lengths.clear();
        lens[..lens.len() - 1].iter().for_each(|&len| put_varint(&mut lengths, len as u64));
        append(code, &lengths, code.len() + lengths.len())?;
        code[start..].rotate_left(end - start);
        if code.len() - start <= extent.len() { Ok(()) } else { Err(MISMATCH) }
    }
}

impl<L: Level> ExtentCoder for JpegCoder<L> {
    fn encode(&mut self, task: &Task<'_>, bytes: &mut [u8], code: &mut Vec<u8>) -> Result<bool> {
        match u32::try_from(bytes.len())
            .map_or(Err(MISMATCH), |_| self.take_apart(task, bytes, code))
        {
            Err(error) if error == MISMATCH => Ok(false),
            done => done.map(|()| true),
        }
    }

    fn decode(&mut self, task: &Task<'_>, code: &[u8], bytes: &mut [u8]) -> Result<()> {
        let mut cursor = Cursor::new(code);
        let length = |cursor: &mut Cursor<'_>| {
            cursor
                .varint()
                .ok()
                .filter(|&len| len <= code.len() as u64)
                .map(|len| len as usize)
                .ok_or(MISMATCH)
        };
        let recipe_len = length(&mut cursor)?;
        let mut decoder =
            RangeDecoder::new(cursor.take(recipe_len).map_err(|_| MISMATCH)?, task.interrupt);
        let recipe = self.recipes.code(&mut decoder, None, bytes.len(), self.limits.band_bytes);
        let mut recipe = decoder.finish().and(recipe)?;
        let lens = try_collect((1..recipe.bands).map(|_| length(&mut cursor)))?;
        let mut rest = &code[cursor.consumed().len()..];
        let mut codes = try_collect(lens.iter().map(|&len| rest.split_off(..len).ok_or(MISMATCH)))?;
        push(&mut codes, rest)?;
        let is_small = bytes.len() <= self.limits.small_bytes;
        let target = (!is_small).then_some(Target::Fill(&mut *bytes));
        let (_, tokens) =
            self.run_bands(task, (&recipe, &[]), target, codes, |band, code, model, interrupt| {
                let mut decoder = RangeDecoder::new(code, interrupt);
                let tokens = band.code(&mut decoder, model, interrupt)?;
                decoder.finish().map(|()| tokens)
            })?;
        if is_small { recipe.rebuild(&tokens, Target::Fill(bytes)) } else { Ok(()) }
    }
}
