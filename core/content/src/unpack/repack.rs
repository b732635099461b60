//! Turns a block's text back into its literal bytes, coding the recipe on the way.
//!
//! Encoder and decoder run the same steps. The encoder takes each choice from its plan, and
//! compares what comes out with the bytes that went in.

use super::deflate::Deflater;
use super::find::MAX_UNDECIDED;
use super::packing::{MAX_DEPTH, Packing, span_limit};
use super::plan::{Piece, PlannedSpan, SPAN_COST, UnpackPlan, ZipFields};
use super::recipe::{BAD_RECIPE, Field, RecipeCoder, Statistics, require};
use super::repertoire::Repertoire;
use super::span::{Packed, Span};
use crate::coder::{Coder, RangeDecoder, RangeEncoder};
use crate::error::{ErrorKind, Result};
use crate::expansion::{TOO_EXPANDED, expansion_limit};
use crate::interrupt::Interrupt;
use crate::memory::{append, resize, try_box, zeroed_box};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::{mem, slice};

/// Work on so much content passes between two questions to the interrupt.
const POLL_INTERVAL: usize = 256 << 10;

/// The latest stream at one depth.
struct Stream {
    packing: Packing,
    history: Vec<u8>,
    /// The encoder's number of its latest span.
    latest: u64,
}

#[derive(Default)]
struct Streams {
    by_depth: [Option<Stream>; MAX_DEPTH],
    /// With the depth of the stream that it wrote last.
    deflater: Option<(Deflater, usize)>,
}

/// What carries from recipe to recipe. It starts afresh with each segment, and after any block
/// that has text and no recipe.
pub struct Repacker {
    repertoire: &'static Repertoire,
    state: Option<(Box<Statistics>, Box<Streams>)>,
}

/// A block as the model gets it.
pub struct Coded {
    pub text: Vec<u8>,
    /// Empty if the text is the literal bytes themselves, which are then not given twice.
    pub recipe: Vec<u8>,
    pub literals: Vec<u8>,
}

impl Repacker {
    pub fn new(repertoire: &'static Repertoire) -> Self {
        Self { repertoire, state: None }
    }

    /// Codes a plan's recipe. The block stays as it was if that does not give the very same bytes
    /// back, or is more than `slack` longer than half of them.
    pub fn encode(
        &mut self,
        plan: UnpackPlan,
        slack: usize,
        interrupt: &Interrupt,
    ) -> Result<Coded> {
        let mut recipe = Vec::new();
        if !plan.is_plain() {
            resize(&mut recipe, plan.literals.len() / 2 + slack)?;
            let mut coder = RangeEncoder::new(&mut recipe, interrupt);
            let len = match self.run(&mut coder, &plan, &plan.text, plan.literals.len(), interrupt)
            {
                Ok(_) => coder.finish()?,
                Err(error) if error.kind() == ErrorKind::Corrupt => None,
                Err(error) => return Err(error),
            };
            if let Some(len) = len {
                let mut exact = Vec::new();
                append(&mut exact, &recipe[..len], len)?;
                return Ok(Coded { text: plan.text, recipe: exact, literals: plan.literals });
            }
        }
        let text = if plan.is_plain() { plan.text } else { plan.literals };
        self.pass(&text);
        Ok(Coded { text, recipe: Vec::new(), literals: Vec::new() })
    }

    /// Whether the next recipe depends on none before it.
    pub fn is_fresh(&self) -> bool {
        self.state.is_none()
    }

    /// Takes note of a block that has no recipe.
    pub fn pass(&mut self, text: &[u8]) {
        if !text.is_empty() {
            self.state = None;
        }
    }

    /// The `len` literal bytes that a recipe makes of a text.
    pub fn decode(
        &mut self,
        recipe: &[u8],
        text: &[u8],
        len: usize,
        interrupt: &Interrupt,
    ) -> Result<Vec<u8>> {
        let mut coder = RangeDecoder::new(recipe, interrupt);
        let literals = self.run(&mut coder, &UnpackPlan::default(), text, len, interrupt)?;
        coder.finish()?;
        Ok(literals)
    }

    fn run(
        &mut self,
        coder: &mut dyn Coder,
        plan: &UnpackPlan,
        text: &[u8],
        len: usize,
        interrupt: &Interrupt,
    ) -> Result<Vec<u8>> {
        let (statistics, streams) = match &mut self.state {
            Some(state) => state,
            none => none.insert((zeroed_box()?, try_box(Streams::default())?)),
        };
        let mut run = Repacking {
            recipe: RecipeCoder { coder, statistics, repertoire: self.repertoire },
            streams,
            interrupt,
            text,
            pieces: plan.pieces.iter(),
            spans: plan.spans.iter(),
            notes: &plan.notes,
            unchecked: &plan.literals,
            allowed: [expansion_limit(len); MAX_DEPTH],
            unpolled: 0,
        };
        let mut literals = Vec::new();
        run.pieces(0, &mut Packed { bytes: &mut literals, limit: len, skip: 0 })?;
        require(run.text.is_empty() && (!run.recipe.decodes() || literals.len() == len))?;
        require(run.recipe.decodes() || literals == run.unchecked)?;
        Ok(literals)
    }
}

/// The work on one block.
struct Repacking<'a> {
    recipe: RecipeCoder<'a>,
    streams: &'a mut Streams,
    interrupt: &'a Interrupt,
    /// What is left of the text, and of the encoder's plan.
    text: &'a [u8],
    pieces: slice::Iter<'a, Piece>,
    spans: slice::Iter<'a, PlannedSpan>,
    notes: &'a [u8],
    unchecked: &'a [u8],
    /// The content that each depth may still have.
    allowed: [usize; MAX_DEPTH],
    unpolled: usize,
}

/// What follows a stretch of text.
const END: u32 = 0;
const SPAN: u32 = 1;
const RAW: u32 = 2;

impl Repacking<'_> {
    /// Makes the block's bytes at depth 0, and below that the content of a span.
    fn pieces(&mut self, depth: usize, output: &mut Packed<'_>) -> Result<()> {
        let (start, mut before) = (output.bytes.len(), END);
        loop {
            let mut plain = 0;
            let (next, raw) = loop {
                match self.pieces.next() {
                    Some(Piece::Plain(len)) => plain += len,
                    Some(Piece::Raw(bytes)) => break (RAW, &self.notes[bytes.clone()]),
                    Some(Piece::Open) => break (SPAN, &[][..]),
                    Some(Piece::Close) | None => break (END, &[][..]),
                }
            };
            let next = self.recipe.symbol(Field::Piece, (depth as u32) << 2 | before, 2, next);
            let context = ((depth as u32) << 2 | before) << 2 | next;
            let is_rest = next == END
                && (depth == 0
                    || self.recipe.flag(Field::PlainLength, 256, plain == self.text.len()));
            let plain = match is_rest {
                true => self.text.len(),
                false => {
                    self.recipe.expected(Field::PlainLength, context, 0, plain as u32) as usize
                }
            };
            output.put(self.text.split_off(..plain).ok_or(BAD_RECIPE)?)?;
            match next {
                END => return Ok(()),
                SPAN if depth < MAX_DEPTH => self.span(depth, plain, output)?,
                RAW => self.raw(raw, output)?,
                _ => return Err(BAD_RECIPE),
            }
            if depth == 0 && !self.recipe.decodes() {
                self.unchecked =
                    self.unchecked.strip_prefix(&output.bytes[start..]).ok_or(BAD_RECIPE)?;
                output.bytes.clear();
            }
            before = next;
        }
    }

    fn raw(&mut self, known: &[u8], output: &mut Packed<'_>) -> Result<()> {
        let len = self.recipe.number(Field::RawLength, 0, known.len().saturating_sub(1) as u32);
        for index in 0..=len as usize {
            let byte = self.recipe.bits(8, known.get(index).map_or(0, |&byte| byte.into()));
            output.put(&[byte as u8])?;
        }
        Ok(())
    }

    /// The stream that a span belongs to, and whether the span before it is known.
    fn stream(&mut self, depth: usize, planned: Option<&PlannedSpan>) -> Result<(Stream, bool)> {
        if let Some(stream) = self.streams.by_depth[depth].take() {
            let follows = planned.is_some_and(|span| span.follows == stream.latest);
            let context = (depth as u32) << 1 | u32::from(stream.packing.has_ended());
            if self.recipe.flag(Field::Continues, context, follows) {
                return Ok((stream, true));
            }
        }
        let mut history = Vec::new();
        append(&mut history, planned.map_or(&[], |span| &self.notes[span.history.clone()]), 0)?;
        let known = planned.map(|span| span.packing);
        let packing = Packing::describe(known, depth, &mut self.recipe, &mut history)?;
        Ok((Stream { packing, history, latest: 0 }, false))
    }

    /// `plain` bytes of text came just before the span.
    fn span(&mut self, depth: usize, plain: usize, output: &mut Packed<'_>) -> Result<()> {
        let planned = self.spans.next();
        let (mut stream, continues) = self.stream(depth, planned)?;
        let skip = planned.map_or(0, |span| span.skip as u32);
        let skip = self.recipe.expected(Field::Skip, continues.into(), 0, skip) as usize;
        require(skip <= MAX_UNDECIDED)?;

        let mut content = mem::take(&mut stream.history);
        let start = content.len();
        let limit = start + span_limit(depth);
        self.pieces(depth + 1, &mut Packed { bytes: &mut content, limit, skip: 0 })?;
        let cost = SPAN_COST + skip + content.len() - start;
        self.allowed[depth] = self.allowed[depth].checked_sub(cost).ok_or(TOO_EXPANDED)?;
        self.unpolled += cost;
        if self.unpolled >= POLL_INTERVAL {
            self.unpolled = 0;
            self.interrupt.check()?;
        }

        let notes = planned.map_or(&[][..], |span| &self.notes[span.notes.clone()]);
        let (span, recipe) = (Span { content: &content, start, notes }, &mut self.recipe);
        let packed_start = output.bytes.len();
        output.skip = skip;
        match &mut stream.packing {
            Packing::Deflate(deflate) => {
                let (deflater, last_depth) = match &mut self.streams.deflater {
                    Some(deflater) => deflater,
                    none => none.insert((Deflater::new()?, MAX_DEPTH)),
                };
                let continues = mem::replace(last_depth, depth) == depth && continues;
                deflater.write(deflate, recipe, span, continues, output)?;
                let back = planned.and_then(|span| span.zip_fields).map(|fields| fields.back);
                if deflate.is_zip() && recipe.flag(Field::ZipFields, 0, back.is_some()) {
                    // Between two members stands only the header, whose fields are 14 bytes in.
                    let before = plain.saturating_sub(back.unwrap_or(0)) as u32;
                    let before = recipe.expected(Field::ZipFields, 1, 14, before) as usize;
                    let header = &mut output.bytes[packed_start - plain..packed_start];
                    let fields =
                        header.get_mut(before..).and_then(|rest| rest.get_mut(..ZipFields::LEN));
                    fields.ok_or(BAD_RECIPE)?.copy_from_slice(&deflate.zip_fields());
                }
            }
            Packing::Radix(radix) => radix.write(span, output)?,
            Packing::Chunks(chunks) => chunks.write(recipe, span, output)?,
            Packing::Rows(rows) => rows.write(recipe, span, output)?,
            Packing::Differences(differences) => differences.write(span, output)?,
        }
        require(output.skip == 0)?;
        stream.packing.remember(&content, &mut stream.history)?;
        stream.latest = planned.map_or(0, |span| span.number);
        self.streams.by_depth[depth] = Some(stream);
        Ok(())
    }
}
