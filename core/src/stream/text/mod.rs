//! The way of a block's text through the coders of its extents and the frame's own model.
//!
//! `encode` makes the choices and writes them into the table of extents, and `decode` follows that.

mod coders;
mod decode;
mod encode;

use super::block::Block;
use super::settings::Settings;
use crate::error::{Error, ErrorKind, Result};
use crate::extent_coder::Task;
use crate::frame::Place;
use crate::interrupt::Interrupt;
use crate::layout::Layout;
use crate::memory::{append, resize, with_small_pages};
use crate::model::BoxedModel;
use crate::policy::Chooser;
use crate::repeats::read_primer;
use crate::threads::Threads;
use alloc::vec::Vec;
use coders::Coders;

/// A stream can start a model with every few bytes. One that starts on less text than this, and is
/// not the stream's first, does without huge pages.
const SHORT_START: usize = 4096;

/// What the work on a block goes by.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub settings: &'a Settings,
    pub threads: &'a Threads,
    pub interrupt: &'a Interrupt,
    /// The most that a decoder's thread may take.
    pub memory_limit: u64,
}

impl<'a> Context<'a> {
    fn task(&self, layout: Layout, phase: u64, continues: bool) -> Task<'a> {
        Task { phase, continues, threads: self.threads, ..Task::new(layout, self.interrupt) }
    }
}

/// All that carries on from block to block in a segment.
#[derive(Default)]
pub(super) struct TextCoder {
    /// It is built when it is first needed.
    model: Option<BoxedModel>,
    /// What the model has seen.
    modelled: u64,
    coders: Coders,
    chooser: Chooser,
}

impl TextCoder {
    pub fn restart_model(&mut self) {
        (self.model, self.modelled) = (None, 0);
    }

    /// The block's place, with what the model has really seen.
    fn place(&self, block: &Block) -> Place {
        Place { modelled: self.modelled, ..block.place }
    }

    /// The model, once it has learned the block's primer. The block's header says how much it is to see.
    fn model_for(&mut self, block: &Block, context: Context<'_>) -> Result<&mut BoxedModel> {
        let (Settings { spec, dictionary, .. }, interrupt) = (context.settings, context.interrupt);
        let (header, horizon) =
            (block.place.header, self.place(block).horizon(spec.segment_size()));
        let mut model = match (self.model.take(), dictionary) {
            (Some(model), _) => model,
            (None, Some(dictionary)) => dictionary.primed(spec, horizon, interrupt)?,
            (None, None) if block.position > 0 && header.modelled_len() < SHORT_START => {
                with_small_pages(|| spec.build(horizon))?
            }
            (None, None) => spec.build(horizon)?,
        };
        if header.primer_len() > 0 {
            model.prime(&mut primer(block, context)?, interrupt)?;
        }
        self.modelled += header.modelled_len() as u64;
        Ok(self.model.insert(model))
    }
}

fn primer(block: &Block, context: Context<'_>) -> Result<Vec<u8>> {
    let mismatch = || Error::new(ErrorKind::Corrupt, "its primer does not match its length");
    let (header, bounds) = (block.place.header, context.settings.bounds(&block.place));
    let mut primer = Vec::new();
    if header.delta.is_some_and(|delta| delta.primer_len > 0) {
        append(&mut primer, &block.primer, 0)?;
        return if primer.len() == header.primer_len() { Ok(primer) } else { Err(mismatch()) };
    }
    let reference = context.settings.reference.as_ref().ok_or_else(mismatch)?;
    resize(&mut primer, header.primer_len())?;
    let mut rest = &mut primer[..];
    read_primer(&block.copies, bounds, header.content_len, context.interrupt, |piece| {
        let part = rest.split_off_mut(..(piece.end - piece.start) as usize);
        reference.read(piece.start, part.ok_or_else(mismatch)?)
    })?;
    if rest.is_empty() { Ok(primer) } else { Err(mismatch()) }
}

/// The ranges of a text of `len` bytes that lie between these, which are in order.
fn gaps(
    taken: impl Iterator<Item = core::ops::Range<usize>> + Clone,
    len: usize,
) -> impl Iterator<Item = core::ops::Range<usize>> {
    let starts = [0].into_iter().chain(taken.clone().map(|range| range.end));
    starts.zip(taken.map(|range| range.start).chain([len])).map(|(start, end)| start..end)
}
