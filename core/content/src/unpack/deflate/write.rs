//! Writes a span of a deflate stream from its content and its recipe.
//!
//! The span is coded in runs, each a stretch of one block. A run's tokens come before its block's
//! header in the recipe, since the header follows from them.

use super::super::recipe::{BAD_RECIPE, Field, RecipeCoder, require};
use super::super::span::{Packed, Span};
use super::bits::BitWriter;
use super::codes::{DISTANCES, END_OF_BLOCK, LITERALS, Lengths, Token, assign_codes};
use super::inflate::{BlockParser, BlockStart, DYNAMIC, STORED, Symbol};
use super::state::{Deflate, Mode};
use super::tables::{self, Counts};
use super::tokens::{Place, TokenPredictor};
use crate::error::Result;
use crate::memory::zeroed_box;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// The most tokens in a run.
const MAX_RUN: usize = 1 << 15;
/// The context of a block's start after a flush was announced. Others are the size of what is left.
const AT_FLUSH: u32 = 13;

/// What the deflate streams of a segment share.
pub(in super::super) struct Deflater {
    predictor: Box<TokenPredictor>,
    tokens: Vec<Token>,
    /// The tokens so far in the current block, and those of the last block that ended inside a span.
    block_tokens: u32,
    usual_tokens: u32,
    usual_stored: u32,
    /// Whether the latest run has said that a flush follows it.
    is_flushing: bool,
}

/// The writing of one span.
struct Writer<'a, 'b, 'c> {
    deflater: &'a mut Deflater,
    state: &'a mut Deflate,
    recipe: &'a mut RecipeCoder<'b>,
    bits: BitWriter<'a, 'c>,
    place: Place<'a>,
    /// While encoding, the span as it was read, and where that ends in bits.
    parser: BlockParser<'a>,
    end: usize,
}

impl Deflater {
    pub fn new() -> Result<Self> {
        let predictor = zeroed_box()?;
        Ok(Self {
            predictor,
            tokens: Vec::new(),
            block_tokens: 0,
            usual_tokens: 0,
            usual_stored: 0,
            is_flushing: false,
        })
    }

    /// `continues` says that the span before this one was of the same stream.
    pub fn write(
        &mut self,
        state: &mut Deflate,
        recipe: &mut RecipeCoder<'_>,
        span: Span<'_>,
        continues: bool,
        output: &mut Packed<'_>,
    ) -> Result<()> {
        self.predictor.matcher.start(span.content.len(), span.start, continues);
        let (input, end) = match span.notes {
            [input @ .., count] => (input, 8 * (input.len() - 1) + usize::from(*count)),
            [] => (span.notes, 0),
        };
        if !continues {
            self.predictor.trials.start_stream();
        }
        self.predictor.matcher.offset = state.content_len.wrapping_sub(span.start as u32);
        let has_gap = state.content_len as usize > span.start;
        state.sum(&span.content[span.start..]);
        let mut writer = Writer {
            deflater: self,
            recipe,
            bits: BitWriter::new(output, state.pending, state.pending_count, state.packed_len),
            place: Place { content: span.content, index: span.start, has_gap },
            parser: BlockParser::new(state, input),
            end,
            state,
        };
        writer.write()
    }
}

impl Writer<'_, '_, '_> {
    fn left(&self) -> usize {
        self.place.content.len() - self.place.index
    }

    fn write(&mut self) -> Result<()> {
        loop {
            let more = self.parser.bits.position < self.end;
            let context = u32::from(self.state.mode == Mode::Trailer)
                | u32::from(self.state.mode == Mode::Done) << 1
                | (self.state.wrapper as u32) << 2;
            if self.left() == 0 && !self.recipe.flag(Field::More, context, more) {
                break;
            }
            match self.state.mode {
                Mode::BlockHeader => self.start_block()?,
                Mode::Stored(left) => self.copy_stored(left)?,
                Mode::Tokens => self.run(None)?,
                Mode::Trailer => {
                    self.bits.flush()?;
                    self.state.packed_len = self.bits.written;
                    let (trailer, len) = self.state.trailer();
                    self.state.mode = Mode::Done;
                    require(self.left() == 0)?;
                    return self.bits.put_bytes(&trailer[..len]);
                }
                Mode::Done => return Err(BAD_RECIPE),
            }
        }
        self.bits.flush()?;
        (self.state.pending, self.state.pending_count) = self.bits.unfinished();
        self.state.packed_len = self.bits.written;
        Ok(())
    }

    fn start_block(&mut self) -> Result<()> {
        let mut block = match self.recipe.decodes() {
            true => BlockStart::default(),
            false => self.parser.block_start().ok_or(BAD_RECIPE)?,
        };
        let size = match core::mem::take(&mut self.deflater.is_flushing) {
            true => AT_FLUSH,
            false => (usize::BITS - self.left().leading_zeros()).min(12),
        };
        block.kind = self.recipe.symbol(Field::BlockKind, size, 2, block.kind);
        require(block.kind <= DYNAMIC)?;
        self.deflater.block_tokens = 0;
        if block.kind != STORED {
            return self.run(Some(block));
        }
        let (left, usual) = (self.left(), self.deflater.usual_stored);
        let is_rest = self.recipe.flag(Field::StoredLength, size, left == block.stored.into());
        let stored = match is_rest {
            true => left as u32,
            false => self.recipe.expected(Field::StoredLength, 16, usual, block.stored.into()),
        };
        block.stored = u16::try_from(stored).map_err(|_| BAD_RECIPE)?;
        self.deflater.usual_stored = if is_rest { usual } else { stored };
        if stored == 0 {
            self.deflater.predictor.matcher.bounds.pass_flush();
        }
        self.put_block_start(&mut block, is_rest)?;
        self.pad(block.padding)?;
        self.bits.put(32, u64::from(!block.stored) << 16 | u64::from(block.stored))
    }

    fn put_block_start(&mut self, block: &mut BlockStart, is_rest: bool) -> Result<()> {
        let context = 16 + (block.kind << 1 | u32::from(is_rest));
        block.last = self.recipe.flag(Field::BlockKind, context, block.last);
        self.state.enter(*block, &self.parser.header);
        self.bits.put(3, u64::from(block.kind) << 1 | u64::from(block.last))
    }

    fn pad(&mut self, padding: u32) -> Result<()> {
        let count = self.bits.padding();
        let is_zero = self.recipe.flag(Field::Padding, 0, padding == 0);
        let padding = if is_zero { 0 } else { self.recipe.bits(count, padding) };
        self.bits.put(count, padding.into())
    }

    fn copy_stored(&mut self, left: u16) -> Result<()> {
        let (start, len) = (self.place.index, self.left().min(left.into()));
        require(len > 0)?;
        self.place.index += len;
        self.parser.bits.position += 8 * len;
        self.deflater.predictor.matcher.uncover(start, start + len);
        self.state.leave_stored(left - len as u16);
        self.bits.put_bytes(&self.place.content[start..start + len])
    }

    /// Codes and writes a run, which starts its block if that is given.
    fn run(&mut self, block: Option<BlockStart>) -> Result<()> {
        let start = self.place.index;
        let closes = self.code_tokens()?;
        require(closes || block.is_some() || self.place.index > start)?;
        let content = &self.place.content[start..];
        if let Some(mut block) = block {
            if block.kind == DYNAMIC {
                let counts = count_symbols(&self.deflater.tokens, content);
                tables::code(self.recipe, &counts, closes, &mut self.parser.header)?;
            }
            self.put_block_start(&mut block, closes && self.left() == 0)?;
            if block.kind == DYNAMIC {
                self.parser.header.write(&mut self.bits)?;
            }
        }
        put_tokens(&mut self.bits, &self.state.lengths, &self.deflater.tokens, content, closes)?;
        if closes {
            self.state.mode = self.state.after_block();
            if self.state.last {
                let padding = self.parser.bits.take_padding();
                self.pad(padding)?;
            }
        }
        Ok(())
    }

    /// Reads the encoder's run, and returns its length in bytes and whether it ends its block.
    fn parse_tokens(&mut self) -> Result<(usize, bool)> {
        let (tokens, mut len) = (&mut self.deflater.tokens, 0);
        while tokens.len() < MAX_RUN && self.parser.bits.position < self.end {
            let token = match self.parser.symbol().ok_or(BAD_RECIPE)? {
                Symbol::Literal(_) => Token::LITERAL,
                Symbol::Match(token) => token,
                Symbol::EndOfBlock => return Ok((len, true)),
            };
            len += token.len();
            tokens.push(token);
        }
        Ok((len, false))
    }

    /// Codes the tokens of a run, and returns whether it ends its block.
    fn code_tokens(&mut self) -> Result<bool> {
        let most = MAX_RUN.min(self.left());
        self.deflater.tokens.clear();
        self.deflater.tokens.try_reserve_exact(most + 1)?;
        let (len, closes) = self.parse_tokens()?;
        let is_rest = self.recipe.flag(Field::RunEnd, scale_of(self.left()), len == self.left());
        let closes = self.recipe.flag(Field::RunEnd, 32 + u32::from(is_rest), closes);
        if self.recipe.repertoire.deflate_bounds {
            self.code_bounds(len, closes && !is_rest)?;
        }
        let Deflater { predictor, tokens, block_tokens, usual_tokens, is_flushing, .. } =
            &mut *self.deflater;
        let (start, end) =
            (self.place.index, self.place.content.len() - predictor.matcher.bounds.beyond);
        let mut count = most;
        if closes && !is_rest && !*is_flushing {
            let usual = usual_tokens.saturating_sub(*block_tokens);
            count = self.recipe.expected(Field::TokenCount, 0, usual, tokens.len() as u32) as usize;
            require(count <= most)?;
            *usual_tokens = block_tokens.saturating_add(count as u32);
        }
        let (decodes, mut deferred, mut done) = (self.recipe.decodes(), Token::LITERAL, 0);
        while done < count && self.place.index < end {
            let token = predictor.code(self.recipe, self.place, &tokens[done..], &mut deferred)?;
            if decodes {
                tokens.push(token);
            }
            self.place.index += token.len();
            done += 1;
        }
        *block_tokens = block_tokens.saturating_add(done as u32);
        predictor.matcher.bounds.pass(self.place.index - start);
        Ok(closes)
    }

    /// Codes the bounds of a run of `len` bytes. `ends_inside` says that it ends its block, and the span goes on.
    fn code_bounds(&mut self, len: usize, ends_inside: bool) -> Result<()> {
        let Deflater { predictor, tokens, is_flushing, .. } = &mut *self.deflater;
        let (bounds, Place { content, index, .. }) = (&mut predictor.matcher.bounds, self.place);
        bounds.code_reach(self.recipe, index, tokens)?;
        *is_flushing =
            ends_inside && self.recipe.flag(Field::Flush, 4, self.parser.is_at_empty_block());
        if *is_flushing { bounds.code_flush(self.recipe, &content[index..], len) } else { Ok(()) }
    }
}

/// Streams that are short mostly have one block.
fn scale_of(len: usize) -> u32 {
    (usize::BITS - len.leading_zeros()).max(14)
}

fn count_symbols(tokens: &[Token], content: &[u8]) -> Counts {
    let (mut counts, mut index) = ([0; LITERALS + DISTANCES], 0);
    for token in tokens {
        if token.is_match() {
            counts[token.length_symbol().0] += 1;
            counts[LITERALS + token.distance_symbol().0] += 1;
        } else {
            counts[usize::from(content[index])] += 1;
        }
        index += token.len();
    }
    counts[END_OF_BLOCK] = 1;
    counts
}

fn put_tokens(
    bits: &mut BitWriter<'_, '_>,
    lengths: &Lengths,
    tokens: &[Token],
    content: &[u8],
    closes: bool,
) -> Result<()> {
    let mut codes = [0; LITERALS + DISTANCES];
    assign_codes(&lengths[..LITERALS], &mut codes[..LITERALS]);
    assign_codes(&lengths[LITERALS..], &mut codes[LITERALS..]);
    let mut put = |(symbol, extra, value): (usize, u32, u32)| {
        let length = u32::from(lengths[symbol]);
        // A symbol without a code would take time and give no output.
        require(length > 0)?;
        bits.put(length + extra, u64::from(value) << length | u64::from(codes[symbol]))
    };
    let mut index = 0;
    for token in tokens {
        if token.is_match() {
            put(token.length_symbol())?;
            let (symbol, extra, value) = token.distance_symbol();
            put((LITERALS + symbol, extra, value))?;
        } else {
            put((content[index].into(), 0, 0))?;
        }
        index += token.len();
    }
    if closes { put((END_OF_BLOCK, 0, 0)) } else { Ok(()) }
}
