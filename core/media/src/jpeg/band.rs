//! Codes one band of a picture, strip by strip, and writes its share of every scan.

use super::MISMATCH;
use super::model::{BlockModel, Model, Planes};
use super::recipe::Recipe;
use super::recipe::adaptive::{Choice, Count, Flag};
use super::syntax::markers::MAX_COMPONENTS;
use super::syntax::packer::{Packer, Target, Token};
use super::syntax::reader::ScanReader;
use super::syntax::spelling::{Quirk, QuirkKind};
use super::syntax::strip::Strip;
use super::syntax::writer::ScanWriter;
use alloc::vec::Vec;
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::{push, try_collect};

pub struct Band<'a> {
    pub recipe: &'a Recipe,
    pub index: usize,
    /// The data of each scan, for an encoder.
    pub sources: &'a [&'a [u8]],
    /// Its share of each scan. Without any, the tokens are kept for [`Recipe::rebuild`].
    pub targets: Vec<Target<'a>>,
}

impl Band<'_> {
    /// Gives the tokens of each scan that were kept.
    pub fn code<B: BlockModel>(
        self,
        coder: &mut impl Coder,
        model: &mut Model<B>,
        interrupt: &Interrupt,
    ) -> Result<Vec<Vec<Token>>> {
        let Self { recipe, index: band, sources, targets } = self;
        let (Recipe { frame, headers, scans, .. }, strips) = (recipe, recipe.band(band));
        let mut readers = try_collect(scans.iter().zip(sources).map(|(each, data)| {
            ScanReader::new(
                (frame, &each.scan, headers),
                data,
                each.rule,
                (strips.start, &each.checkpoints[band]),
            )
        }))?;
        let mut targets = targets.into_iter();
        let mut writers = try_collect(scans.iter().map(|each| {
            let from = &each.checkpoints[band];
            let packer =
                targets.next().map(|target| Packer::new(&each.scan, headers, from, target));
            Ok(ScanWriter::new(
                (frame, &each.scan),
                packer.transpose()?,
                each.rule,
                (strips.start, from),
            ))
        }))?;
        let (mut strip, mut planes) = (Strip::new(frame)?, Planes::new(frame)?);
        let (mut quirk_model, mut quirks) = (QuirkModel::zeroed(), Vec::new());
        for index in strips.start..strips.end.min(recipe.strips(0)) {
            let live = scans.len() - usize::from(index >= recipe.strips(scans.len() - 1));
            strip.clear();
            for reader in readers.iter_mut().take(live) {
                reader.read(index, &mut strip).ok_or(MISMATCH)?;
            }
            let mut shifts = [None; MAX_COMPONENTS];
            for each in &scans[..live] {
                for part in each.scan.parts() {
                    let shifts = shifts[part.component].get_or_insert([0; 64]);
                    shifts[each.scan.first..=each.scan.last].fill(each.scan.shift);
                }
            }
            planes.code_strip(coder, model, (index, &mut strip), &shifts, interrupt)?;
            for (number, writer) in writers[..live].iter_mut().enumerate() {
                let known = readers.get(number).map_or(Some(&[][..]), ScanReader::quirks);
                quirk_model.code(coder, known.ok_or(MISMATCH)?, &mut quirks)?;
                // Each token but the last stands for a bit or more.
                writer.write(index, &strip, &quirks, 8 * recipe.share(number, band).len() + 8)?;
            }
        }
        let ends = writers.into_iter().zip(scans);
        try_collect(ends.map(|(writer, each)| writer.finish(&each.checkpoints[band + 1])))
    }
}

#[derive(Zeroable)]
struct QuirkModel {
    /// By whether the strip has had a quirk.
    more: [Flag; 2],
    gap: Count,
    kind: Choice<{ QuirkKind::ALL.len() }>,
    values: [Choice<256>; QuirkKind::ALL.len()],
}

impl QuirkModel {
    /// Codes the `known` quirks of one scan in one strip, and leaves them in `quirks`.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        known: &[Quirk],
        quirks: &mut Vec<Quirk>,
    ) -> Result<()> {
        quirks.clear();
        let mut quirk = Quirk { at: 0, kind: QuirkKind::Padding, value: 0 };
        while quirks.len() < Quirk::MAX_COUNT
            && self.more[quirks.len().min(1)].code(coder, quirks.len() < known.len())
        {
            let next = known.get(quirks.len()).copied().unwrap_or(quirk);
            let gap = self.gap.code(coder, (next.at - quirk.at).into());
            quirk.at = quirk.at.wrapping_add(gap as u16);
            quirk.kind = QuirkKind::ALL[self.kind.code(coder, next.kind as usize)];
            quirk.value = self.values[quirk.kind as usize].code(coder, next.value.into()) as u8;
            push(quirks, quirk)?;
        }
        Ok(())
    }
}
