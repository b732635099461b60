//! Reads a deflate stream unit by unit, and can stop and resume between any two.

use super::super::span::{Stop, Unpacked, Verdict};
use super::bits::BitReader;
use super::codes::{
    DISTANCES, Decoder, END_OF_BLOCK, FIXED_LENGTHS, LITERALS, Lengths, MAX_MATCH, Token,
    distance_base, length_base,
};
use super::header::Header;
use super::state::{Deflate, Mode, Wrapper};
use crate::error::Result;
use alloc::vec::Vec;

pub(super) const STORED: u32 = 0;
pub(super) const FIXED: u32 = 1;
pub(super) const DYNAMIC: u32 = 2;

/// The most bits that are looked at to find that a unit is invalid, from where reading stopped.
const LOOKAHEAD_BITS: usize = 48;

#[derive(Clone)]
struct Decoders {
    literals: Decoder<1024, LITERALS>,
    distances: Decoder<256, DISTANCES>,
}

impl Decoders {
    const fn new(lengths: &Lengths) -> Self {
        let (literals, distances) = lengths.split_at(LITERALS);
        Self { literals: Decoder::new(literals), distances: Decoder::new(distances) }
    }

    /// `None` for an invalid code, and for the second spelling of the longest match length, which
    /// a token could not give back.
    #[inline(always)]
    fn symbol(&self, bits: &mut BitReader<'_>) -> Option<Symbol> {
        let word = bits.peek();
        let (symbol, mut used) = self.literals.decode(word)?;
        if symbol <= END_OF_BLOCK {
            bits.position += used;
            return Some(u8::try_from(symbol).map_or(Symbol::EndOfBlock, Symbol::Literal));
        }
        let with_extra = |(base, extra): (usize, usize), used: &mut usize| {
            let value = base + ((word >> *used) as usize & ((1 << extra) - 1));
            *used += extra;
            value
        };
        let length = with_extra(length_base(symbol), &mut used);
        let (distance_symbol, distance_bits) = self.distances.decode(word >> used)?;
        used += distance_bits;
        let distance = with_extra(distance_base(distance_symbol), &mut used);
        bits.position += used;
        (distance_symbol < 30 && (length < MAX_MATCH || symbol == 285))
            .then_some(Symbol::Match(Token::new(length, distance)))
    }
}

static FIXED_DECODERS: Decoders = Decoders::new(&FIXED_LENGTHS);

/// The start of a block.
#[derive(Clone, Copy, Default)]
pub(super) struct BlockStart {
    pub last: bool,
    pub kind: u32,
    /// For a stored block, the bits before its length, and that length.
    pub padding: u32,
    pub stored: u16,
}

pub(super) enum Symbol {
    Literal(u8),
    Match(Token),
    EndOfBlock,
}

pub(super) struct BlockParser<'a> {
    pub bits: BitReader<'a>,
    /// That of the latest dynamic block.
    pub header: Header,
    /// `None` for the fixed code.
    decoders: Option<Decoders>,
}

impl<'a> BlockParser<'a> {
    pub fn new(state: &Deflate, input: &'a [u8]) -> Self {
        Self {
            bits: BitReader { input, position: state.pending_count.into() },
            header: Header::EMPTY,
            decoders: (state.mode == Mode::Tokens).then(|| Decoders::new(&state.lengths)),
        }
    }

    /// `None` if the header is invalid.
    pub fn block_start(&mut self) -> Option<BlockStart> {
        let (last, kind) = (self.bits.take(1) == 1, self.bits.take(2));
        let mut start = BlockStart { last, kind, padding: 0, stored: 0 };
        match kind {
            STORED => {
                start.padding = self.bits.take_padding();
                start.stored = self.bits.take(16) as u16;
                (self.bits.take(16) as u16 == !start.stored).then_some(())?;
            }
            FIXED => self.decoders = None,
            DYNAMIC => {
                self.header.read(&mut self.bits)?;
                self.decoders = Some(Decoders::new(&self.header.lengths));
            }
            _ => return None,
        }
        Some(start)
    }

    #[inline(always)]
    pub fn symbol(&mut self) -> Option<Symbol> {
        self.decoders.as_ref().unwrap_or(&FIXED_DECODERS).symbol(&mut self.bits)
    }

    /// Whether an empty block comes next, with which an encoder marks a flush.
    pub fn is_at_empty_block(&self) -> bool {
        let mut bits = BitReader { input: self.bits.input, position: self.bits.position + 1 };
        match bits.take(2) {
            STORED => bits.take_padding() == 0 && bits.take(16) == 0,
            FIXED => matches!(FIXED_DECODERS.symbol(&mut bits), Some(Symbol::EndOfBlock)),
            _ => false,
        }
    }

    /// Why a unit could not be read.
    fn failure(&self) -> Stop {
        let near_end = self.bits.position + LOOKAHEAD_BITS > 8 * self.bits.input.len();
        if near_end { Stop::Starved } else { Stop::End }
    }
}

impl Deflate {
    /// Inflates whole units, and returns how many whole bytes they took. The notes are those
    /// bytes, the one after them, and the number of its bits that were read.
    pub fn read(&mut self, input: &[u8], output: &mut Unpacked<'_>) -> Result<(usize, Stop)> {
        let start = output.content.len();
        let mut parser = BlockParser::new(self, input);
        let stop = self.read_blocks(&mut parser, output);
        let (mut used, count) = (parser.bits.position / 8, parser.bits.position % 8);
        self.sum(&output.content[start..]);
        self.packed_len = self.packed_len.wrapping_add(used as u32);
        if let Some(byte) = input.get(used) {
            self.pending = byte & ((1 << count) - 1);
        } else if used > 0 {
            self.pending = 0;
        }
        self.pending_count = count as u8;
        let stop = stop.unwrap_or_else(|| {
            let (trailer, len) = self.trailer();
            match input.get(used..used + len) {
                Some(found) if *found == trailer[..len] => {
                    (self.mode, used) = (Mode::Done, used + len);
                    Stop::End
                }
                None if trailer.starts_with(&input[used..]) => Stop::Starved,
                _ => Stop::End,
            }
        });
        output.note(&input[..used])?;
        output.note(&[self.pending, self.pending_count])?;
        Ok((used, stop))
    }

    /// `None` on reaching the trailer. The parser is left after the last whole unit.
    fn read_blocks(
        &mut self,
        parser: &mut BlockParser<'_>,
        output: &mut Unpacked<'_>,
    ) -> Option<Stop> {
        // A block that is cut has its code lengths predicted badly, so spans like to end with one.
        let enough = output.limit - output.room() / 2;
        let start = output.content.len();
        loop {
            let before = parser.bits.position;
            match self.mode {
                Mode::Trailer | Mode::Done => return None,
                Mode::BlockHeader if output.content.len() > enough.max(start) => {
                    return Some(Stop::Full);
                }
                Mode::BlockHeader => {
                    let Some(block) = parser.block_start().filter(|_| !parser.bits.overran())
                    else {
                        let stop = parser.failure();
                        parser.bits.position = before;
                        return Some(stop);
                    };
                    self.enter(block, &parser.header);
                }
                Mode::Stored(left) => {
                    let rest = &parser.bits.input[before / 8..];
                    let len = rest.len().min(left.into()).min(output.room());
                    if len == 0 {
                        return Some(if rest.is_empty() { Stop::Starved } else { Stop::Full });
                    }
                    output.content.extend_from_slice(&rest[..len]);
                    parser.bits.position += 8 * len;
                    self.leave_stored(left - len as u16);
                }
                Mode::Tokens => {
                    if let Some(stop) = inflate(parser, output.content, output.limit) {
                        return Some(stop);
                    }
                    self.mode = self.after_block();
                    if self.last {
                        parser.bits.take_padding();
                    }
                }
            }
        }
    }

    pub(super) fn enter(&mut self, block: BlockStart, header: &Header) {
        (self.last, self.mode) = (block.last, Mode::Tokens);
        match block.kind {
            STORED => self.leave_stored(block.stored),
            FIXED => self.lengths = FIXED_LENGTHS,
            _ => self.lengths = header.lengths,
        }
    }

    pub(super) fn leave_stored(&mut self, left: u16) {
        self.mode = if left == 0 { self.after_block() } else { Mode::Stored(left) };
    }

    /// A quick test that all but a few inputs fail unless a stream starts there.
    pub fn is_plausible(input: &[u8]) -> bool {
        const TOKENS_TRIED: usize = 48;
        let mut bits = BitReader { input, position: 1 };
        let is_plausible = match bits.take(2) {
            STORED => bits.take_padding() == 0 && bits.take(16) ^ bits.take(16) == 0xFFFF,
            FIXED => {
                let mut len = 0;
                (0..TOKENS_TRIED)
                    .find_map(|_| {
                        len += match FIXED_DECODERS.symbol(&mut bits) {
                            Some(Symbol::Literal(_)) => 1,
                            Some(Symbol::Match(token)) if usize::from(token.distance) <= len => {
                                token.len()
                            }
                            end => return Some(matches!(end, Some(Symbol::EndOfBlock))),
                        };
                        None
                    })
                    .unwrap_or(true)
            }
            DYNAMIC => Header::has_complete_precode(&mut bits),
            _ => false,
        };
        is_plausible || bits.position + LOOKAHEAD_BITS > 8 * input.len()
    }

    /// Whether `input` starts with a stream that is worth unpacking. `scratch` is a work buffer.
    pub fn trial(
        wrapper: Wrapper,
        input: &[u8],
        scratch: &mut [Vec<u8>; 2],
    ) -> Result<Verdict<Self>> {
        /// A stream with less content costs more to describe than to keep.
        const LEAST_CONTENT: usize = 24;
        /// A zlib header is two bytes that turn up by chance, so its stream must prove more.
        const LEAST_UNCHECKED: usize = 256;
        const TRIED: usize = 1024;
        let [content, notes] = scratch;
        content.clear();
        notes.clear();
        content.try_reserve(TRIED)?;
        let (mut state, tried) = (Self::new(wrapper), &input[..input.len().min(2 * TRIED)]);
        let (_, stop) = state.read(tried, &mut Unpacked { content, limit: TRIED, notes })?;
        let proven = wrapper != Wrapper::Zlib || state.mode == Mode::Done;
        let least = if proven { LEAST_CONTENT } else { LEAST_UNCHECKED };
        Ok(match stop {
            Stop::End if !proven => Verdict::No,
            _ if content.len() >= least => Verdict::Yes(Self::new(wrapper)),
            Stop::Starved if tried.len() == input.len() => Verdict::Undecided,
            _ => Verdict::No,
        })
    }
}

/// Reads tokens, and returns `None` after the end of their block.
fn inflate(parser: &mut BlockParser<'_>, content: &mut Vec<u8>, limit: usize) -> Option<Stop> {
    loop {
        let before = parser.bits.position;
        let stop = match parser.symbol() {
            None => parser.failure(),
            Some(_) if parser.bits.overran() => Stop::Starved,
            Some(Symbol::EndOfBlock) => return None,
            Some(Symbol::Literal(byte)) if content.len() < limit => {
                content.push(byte);
                continue;
            }
            Some(Symbol::Match(token)) if usize::from(token.distance) > content.len() => Stop::End,
            Some(Symbol::Match(token)) if content.len() + token.len() <= limit => {
                let from = content.len() - usize::from(token.distance);
                let end = content.len() + token.len();
                // A match that overlaps itself doubles with each pass.
                while content.len() < end {
                    let len = (end - content.len()).min(content.len() - from);
                    content.extend_from_within(from..from + len);
                }
                continue;
            }
            Some(_) => Stop::Full,
        };
        parser.bits.position = before;
        return Some(stop);
    }
}
