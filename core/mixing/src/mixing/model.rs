//! The way of a block through the mixer: it is cut into runs, and each is announced and then coded.

use super::coding::header;
use super::coding::words::WordModel;
use super::dispatch::Dispatcher;
use super::engine::{Engine, code_by_any_coder};
use super::history::sizes::Sizes;
use super::levels::level::Level;
use crate::coder::{AnyCoder, Coder, RangeEncoder};
use crate::detect::{Before, Kind, LAYOUT_LEN, PIECE, RunFinder, binary_len};
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::try_box;
use crate::model::bitwise::code_raw;
use crate::model::machine::Isa;
use crate::model::{AnyModel, BoxedModel};
use crate::vector::Path;
use alloc::boxed::Box;
use ctxcomp_base::layout::{Extent, Layout};

/// Binary data without a layout is taken to go on for at most so many more bytes.
const MOST_UNSEEN: usize = 3 * LAYOUT_LEN;
/// Word codes pay only in long text.
const LEAST_FOR_WORDS: usize = 960 << 10;

impl Level {
    pub fn build(&'static self, memory: u64, horizon: u64) -> Result<BoxedModel> {
        let (level, sizes) = self.fitted(memory, horizon);
        Ok(try_box(MixingModel::new(level, sizes, memory, Path::best())?)?)
    }
}

pub struct MixingModel {
    pub dispatcher: Dispatcher,
    /// It is built for the first long prose.
    words: Option<Box<WordModel>>,
    /// Whether the latest block had word codes. Its runs are announced without a kind.
    in_words: bool,
    /// Word codes would make no use of what a primed model has learned.
    is_primed: bool,
    /// What the sizes were fitted to.
    memory: u64,
}

impl MixingModel {
    pub fn new(level: &'static Level, sizes: Sizes, memory: u64, path: Path) -> Result<Self> {
        Ok(Self {
            dispatcher: Dispatcher::new(level, sizes, path)?,
            words: None,
            in_words: false,
            is_primed: false,
            memory,
        })
    }

    fn code_block(&mut self, coder: &mut AnyCoder<'_, '_>, block: &mut [u8]) {
        if self.dispatcher.engine.in_message() {
            self.dispatcher.carry_on(coder, block, 0);
            return;
        }
        self.code_runs(coder, block, &[]).unwrap_or_else(|_| coder.run_out_of_memory());
    }

    fn code_runs(
        &mut self,
        coder: &mut AnyCoder<'_, '_>,
        block: &mut [u8],
        parts: &[Extent],
    ) -> Result<()> {
        let mut sections = parts.iter().filter_map(Section::of).peekable();
        let (mut offset, mut finder) = (0, RunFinder::default());
        if !coder.decodes() {
            self.set_word_codes(self.is_for_word_codes(block))?;
        }
        while offset < block.len() {
            let (rest, engine) = (&mut block[offset..], &self.dispatcher.engine);
            let (before, seldom_changes) =
                (engine.state.kind, offset == 0 && engine.position() > 0);
            let section = sections.next_if(|section| section.start == offset && !self.in_words);
            let run = if coder.decodes() {
                (None, rest.len())
            } else if self.in_words {
                (None, word_model(&mut self.words)?.plan(rest)?)
            } else if let Some(Section { isa, len, .. }) = section {
                (Some(Kind::Code(isa)), len)
            } else {
                let end = sections.peek().map_or(rest.len(), |section| section.start - offset);
                let (kind, len) = self.choose_run(&mut finder, &rest[..end]);
                (Some(kind), len)
            };
            let (kind, len) = header::code(coder, run, before, rest.len(), seldom_changes);
            if let Some(Kind::Code(_)) = kind {
                self.code_address(coder, section.map(|section| section.address));
            }
            if offset == 0 {
                // Only damage announces word codes where there are none.
                self.set_word_codes(kind.is_none() && self.has_word_codes())?;
            }
            let finished = if self.in_words {
                word_model(&mut self.words)?.code(
                    &mut self.dispatcher.engine,
                    coder,
                    &mut rest[..len],
                    offset,
                )
            } else {
                self.dispatcher.code_run(coder, kind.unwrap_or(before), &mut rest[..len], offset)
            };
            if !finished {
                break;
            }
            finder.pass(len);
            offset += len;
        }
        Ok(())
    }

    /// Codes the address of a run of machine code, if it is known and is not the one that is expected.
    fn code_address(&mut self, coder: &mut AnyCoder<'_, '_>, address: Option<u32>) {
        let engine = &mut self.dispatcher.engine;
        let origin =
            address.map_or(engine.origin, |address| engine.position().wrapping_sub(address));
        if coder.uniform(2, (origin != engine.origin).into()) == 1 {
            engine.origin = code_raw(coder, u32::BITS, origin.into()) as u32;
        }
    }

    /// The tokenizer and the weights of the other recipes take turns in one share of memory.
    fn set_word_codes(&mut self, in_words: bool) -> Result<()> {
        if in_words == core::mem::replace(&mut self.in_words, in_words) {
            return Ok(());
        }
        if let Some(words) = &mut self.words {
            words.drop_tokenizer();
        }
        let Engine { level, weights, .. } = &mut self.dispatcher.engine;
        weights.restart(if in_words { WordModel::weight_room(level) } else { level.weight_room() })
    }

    fn has_word_codes(&self) -> bool {
        let engine = &self.dispatcher.engine;
        engine.level.has_word_codes_with(&engine.sizes.so_far(engine.level, self.dispatcher.seen))
    }

    /// Whether a block is long prose, or carries such prose on. The two ways of coding it share nothing
    /// that they learn, so the way of the block before needs less evidence.
    fn is_for_word_codes(&self, block: &[u8]) -> bool {
        let is_long = self.in_words || block.len() >= LEAST_FOR_WORDS;
        if !is_long || !self.has_word_codes() || self.is_primed || self.dispatcher.for_messages {
            return false;
        }
        let (mut finder, mut before) =
            (RunFinder::default(), Before { position: 1, kind: Kind::Prose });
        let (mut done, mut doubts) = (0, 0);
        let most_doubts = if self.in_words { block.len() } else { block.len() / 4 };
        while done < block.len() && doubts <= most_doubts {
            let (kind, len) =
                finder.next(&block[done..], &before, self.dispatcher.engine.level.noise_limit);
            finder.pass(len);
            doubts += match kind {
                Kind::Prose => 0,
                Kind::Text => len + len / 2,
                _ => 4 * len,
            };
            (done, before.kind) = (done + len, kind);
        }
        doubts <= most_doubts
    }

    /// The kind that `rest` starts with, and how long it lasts. A long repeat keeps the kind as it is.
    fn choose_run(&self, finder: &mut RunFinder, rest: &[u8]) -> (Kind, usize) {
        let engine = &self.dispatcher.engine;
        let before = Before { position: engine.position(), kind: engine.state.kind };
        match engine.state.repeated(rest) {
            len if len == rest.len() => (before.kind, len),
            len @ PIECE.. => (before.kind, len / PIECE * PIECE),
            _ => match finder.next(rest, &before, engine.level.noise_limit) {
                // Working out a layout takes a tenth of the time, so data that has had none twice is spared it for a while.
                (kind @ Kind::Binary, LAYOUT_LEN) if kind == before.kind => {
                    let unseen = &rest[LAYOUT_LEN..rest.len().min(LAYOUT_LEN + MOST_UNSEEN)];
                    (kind, LAYOUT_LEN + binary_len(unseen))
                }
                run => run,
            },
        }
    }
}

/// Machine code that a program's header has stated.
#[derive(Clone, Copy)]
struct Section {
    start: usize,
    len: usize,
    isa: Isa,
    address: u32,
}

impl Section {
    /// A shorter one is not worth a run of its own.
    const LEAST_LEN: usize = 512;

    fn of(part: &Extent) -> Option<Self> {
        let Layout::Code(isa) = part.layout else { return None };
        let (start, len) = (part.range.start, part.range.len());
        (len >= Self::LEAST_LEN).then_some(Self { start, len, isa, address: part.offset as u32 })
    }
}

fn word_model(words: &mut Option<Box<WordModel>>) -> Result<&mut WordModel> {
    let model = words.take().map_or_else(|| try_box(WordModel::new()?), Ok)?;
    Ok(words.insert(model))
}

impl AnyModel for MixingModel {
    code_by_any_coder!();

    fn encode_parts(
        &mut self,
        coder: &mut RangeEncoder<'_>,
        block: &mut [u8],
        parts: &[Extent],
    ) -> bool {
        let coder = &mut AnyCoder::Encoder(coder);
        self.code_runs(coder, block, parts).unwrap_or_else(|_| coder.run_out_of_memory());
        parts.iter().any(|part| Section::of(part).is_some())
    }

    fn reserve(&mut self, len: usize) -> Result<()> {
        self.dispatcher.reserve(len)
    }

    fn expect_messages(&mut self) {
        self.dispatcher.for_messages = true;
    }

    fn prime(&mut self, block: &mut [u8], interrupt: &Interrupt) -> Result<()> {
        self.is_primed = true;
        self.learn(block, interrupt)
    }

    fn serves(&self, _: u64, other: u64) -> bool {
        let engine = &self.dispatcher.engine;
        engine.level.fitted(self.memory, other).1 == engine.sizes
    }

    fn try_clone(&self) -> Result<BoxedModel> {
        let words = self.words.as_ref().map(|words| try_box(words.try_clone()?)).transpose()?;
        Ok(try_box(Self { dispatcher: self.dispatcher.try_clone()?, words, ..*self })?)
    }

    fn begin_message(&mut self) -> Result<()> {
        self.set_word_codes(false)?;
        self.dispatcher.begin_message()
    }

    fn undo_message(&mut self) -> bool {
        self.dispatcher.undo_message()
    }
}
