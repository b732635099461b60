//! Turns strips of coefficients back into the tokens of a scan.
//!
//! Tokens stand between coefficients and bits for two reasons. The symbol of an EOB run comes before
//! the correction bits of its blocks, and is known only after them. And a small picture's Huffman
//! tables are built from the tokens before any is packed.

use super::markers::{Frame, MAX_COMPONENTS, Pass, Scan};
use super::packer::{Packer, Token};
use super::spelling::{
    Checkpoint, END_OF_BLOCK, Quirk, QuirkKind, Restarts, RunRule, SIXTEEN_ZEROS, USUAL_PADDING,
};
use super::strip::{Block, Route, Strip, from_place, places};
use crate::jpeg::MISMATCH;
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::vector::{Kernel, Path, Simd};

/// A block and the restart marker before it make no more tokens.
const BLOCK_TOKENS: usize = 512;
/// So many tokens are packed at a time.
const BATCH_TOKENS: usize = 1024;
/// The index of the table of a progressive scan's AC symbols.
const AC_TABLE: usize = 1;

pub struct ScanWriter<'a> {
    scan: &'a Scan,
    route: Route,
    restarts: Restarts,
    /// Without one, all tokens are kept.
    packer: Option<Packer<'a>>,
    state: State,
}

struct State {
    tokens: Vec<Token>,
    rule: RunRule,
    dc: [i16; MAX_COMPONENTS],
    padding: u8,
    /// The blocks that still belong to a run from before the first checkpoint.
    inherited: u16,
    /// The open EOB run: the index of its token, its blocks (0 if none is open) and its correction bits.
    run_token: usize,
    run_blocks: u16,
    run_bits: u32,
    /// Bits that do not fill a token yet, and their number.
    loose: u32,
    loose_count: u32,
}

/// The quirks of a strip that are still to come, and the blocks that have been visited.
struct Quirks<'a>(&'a [Quirk], u16);

impl Quirks<'_> {
    #[inline(always)]
    fn take(&mut self, kind: QuirkKind) -> Option<u8> {
        let quirk = self.0.first().filter(|quirk| quirk.at == self.1 && quirk.kind == kind)?;
        self.0 = &self.0[1..];
        Some(quirk.value)
    }
}

impl<'a> ScanWriter<'a> {
    /// Starts at a checkpoint before the strip `first`.
    pub fn new(
        (frame, scan): (&Frame, &'a Scan),
        packer: Option<Packer<'a>>,
        rule: RunRule,
        (first, from): (usize, &Checkpoint),
    ) -> Self {
        let route = Route::new(frame, scan);
        let restarts = Restarts::new(scan.restart_interval, route.mcus_before(first));
        let state = State {
            tokens: Vec::new(),
            rule,
            dc: from.dc,
            padding: USUAL_PADDING,
            inherited: from.run_left,
            run_token: 0,
            run_blocks: 0,
            run_bits: 0,
            loose: 0,
            loose_count: 0,
        };
        Self { scan, route, restarts, packer, state }
    }

    /// Fails if it comes to hold more than `max_tokens`.
    pub fn write(
        &mut self,
        index: usize,
        strip: &Strip,
        quirks: &[Quirk],
        max_tokens: usize,
    ) -> Result<()> {
        let (blocks, quirks) = (&strip.blocks[..], Quirks(quirks, 0));
        Path::best().run_scalar(WriteStrip { writer: self, index, blocks, quirks, max_tokens })
    }

    /// Ends at a checkpoint, and gives the tokens that were not packed.
    pub fn finish(mut self, until: &Checkpoint) -> Result<Vec<Token>> {
        if self.state.run_blocks > 0 {
            self.state.run_blocks = self.state.run_blocks.saturating_add(until.run_left);
        }
        self.state.make_room(&mut self.packer, usize::MAX)?;
        self.state.close_run();
        if let Some(mut packer) = self.packer {
            packer.pack(&core::mem::take(&mut self.state.tokens))?;
            packer.finish()?;
        }
        Ok(self.state.tokens)
    }
}

struct WriteStrip<'w, 'a> {
    writer: &'w mut ScanWriter<'a>,
    index: usize,
    blocks: &'w [Block],
    quirks: Quirks<'w>,
    max_tokens: usize,
}

impl Kernel for WriteStrip<'_, '_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<()> {
        let ScanWriter { scan, route, restarts, packer, state } = self.writer;
        let (mut quirks, band) = (self.quirks, scan.band());
        for line in route.lines(self.index) {
            for mcu in 0..route.mcus_in_line {
                let mut marker = restarts.next_mcu();
                for member in route.members() {
                    if state.tokens.capacity() - state.tokens.len() < BLOCK_TOKENS {
                        state.make_room(packer, self.max_tokens)?;
                    }
                    if let Some(marker) = marker.take() {
                        state.restart(marker, &mut quirks);
                    }
                    let block =
                        &self.blocks[line * route.stride + member.first + mcu * member.step];
                    let dc = block.values[0] >> scan.shift;
                    if matches!(scan.pass, Pass::Sequential | Pass::FirstDc) {
                        let before = core::mem::replace(&mut state.dc[member.slot], dc);
                        state.value(2 * member.slot, 0, dc.wrapping_sub(before).into());
                    }
                    match scan.pass {
                        Pass::FirstDc => {}
                        Pass::RefineDc => state.loose_bit(dc as u32 & 1),
                        Pass::Sequential | Pass::FirstAc => {
                            state.first_ac(2 * member.slot + 1, scan, band, block, &mut quirks);
                        }
                        Pass::RefineAc => state.refine_ac(scan.shift, band, block, &mut quirks),
                    }
                    quirks.1 += 1;
                }
            }
        }
        if route.is_last(self.index) {
            state.make_room(packer, self.max_tokens)?;
            state.pad(&mut quirks);
        }
        Ok(())
    }
}

impl State {
    /// Packs the tokens that are final, and makes room for those of a block.
    fn make_room(&mut self, packer: &mut Option<Packer<'_>>, max_tokens: usize) -> Result<()> {
        if let Some(packer) = packer {
            let ready = if self.run_blocks > 0 { self.run_token } else { self.tokens.len() };
            packer.pack(&self.tokens[..ready])?;
            self.tokens.drain(..ready);
            self.run_token = 0;
        }
        if self.tokens.len() > max_tokens || self.run_bits > RunRule::MAX_BITS {
            return Err(MISMATCH);
        }
        Ok(self.tokens.try_reserve_exact(BATCH_TOKENS + BLOCK_TOKENS)?)
    }

    fn pad(&mut self, quirks: &mut Quirks<'_>) {
        self.close_run();
        self.padding = quirks.take(QuirkKind::Padding).unwrap_or(self.padding);
        self.tokens.push(Token::padding(self.padding));
    }

    fn restart(&mut self, marker: u8, quirks: &mut Quirks<'_>) {
        self.pad(quirks);
        for _ in 0..=quirks.take(QuirkKind::Fill).unwrap_or(0) {
            self.tokens.push(Token::marker_byte(0xFF));
        }
        self.tokens.push(Token::marker_byte(marker));
        self.dc = Default::default();
    }

    /// A coefficient after fewer than 16 zeros.
    #[inline(always)]
    fn value(&mut self, table: usize, zeros: usize, value: i32) {
        let size = (32 - value.unsigned_abs().leading_zeros()).min(Token::MAX_BITS);
        let bits = (value + (value >> 31)) as u32 & ((1 << size) - 1);
        self.tokens.push(Token::symbol(table, (zeros << 4) as u8 | size as u8, bits, size));
    }

    #[inline(always)]
    fn loose_bit(&mut self, bit: u32) {
        (self.loose, self.loose_count) = (self.loose << 1 | bit, self.loose_count + 1);
        if self.loose_count == Token::MAX_BITS {
            self.gather_loose_bits();
        }
    }

    #[inline(always)]
    fn gather_loose_bits(&mut self) {
        if self.loose_count > 0 {
            self.tokens.push(Token::bits(self.loose, self.loose_count));
            (self.loose, self.loose_count) = (0, 0);
        }
    }

    /// Readies the tokens for another symbol.
    #[inline(always)]
    fn close_run(&mut self) {
        self.gather_loose_bits();
        if let Some(size) = self.run_blocks.min(RunRule::LIBJPEG.longest).checked_ilog2() {
            let bits = u32::from(self.run_blocks) & ((1 << size) - 1);
            self.tokens[self.run_token] = Token::symbol(AC_TABLE, (size << 4) as u8, bits, size);
            self.run_blocks = 0;
        }
    }

    /// Puts the rest of a block into an EOB run.
    #[inline(always)]
    fn join_run(&mut self, quirks: &mut Quirks<'_>) {
        if self.inherited > 0 {
            self.inherited -= 1;
            return;
        }
        let is_full = self.run_blocks == 0 || self.rule.ends(self.run_blocks, self.run_bits);
        if is_full || quirks.take(QuirkKind::NewRun).is_some() {
            self.close_run();
            (self.run_token, self.run_bits) = (self.tokens.len(), 0);
            self.tokens.push(Token::bits(0, 0));
        }
        self.run_blocks += 1;
    }

    #[inline(always)]
    fn first_ac(
        &mut self,
        table: usize,
        scan: &Scan,
        band: u64,
        block: &Block,
        quirks: &mut Quirks<'_>,
    ) {
        let sixteen_zeros = Token::symbol(table, SIXTEEN_ZEROS, 0, 0);
        let mut next = scan.first.max(1);
        let held = reaching(block, block.nonzero & band, scan.shift);
        let extra_zeros = quirks.take(QuirkKind::ExtraZeros).map_or(0, |count| count.min(4));
        if held != 0 || extra_zeros > 0 {
            self.close_run();
        }
        for place in places(held) {
            while place - next >= 16 {
                self.tokens.push(sixteen_zeros);
                next += 16;
            }
            let value = i32::from(block.values[place]);
            self.value(table, place - next, (value.abs() >> scan.shift) * (value >> 31 | 1));
            next = place + 1;
        }
        for _ in 0..extra_zeros {
            self.tokens.push(sixteen_zeros);
            next += 16;
        }
        match scan.pass {
            _ if next > scan.last => {}
            Pass::Sequential => self.tokens.push(Token::symbol(table, END_OF_BLOCK, 0, 0)),
            _ => self.join_run(quirks),
        }
    }

    #[inline(always)]
    fn refine_ac(&mut self, shift: u8, band: u64, block: &Block, quirks: &mut Quirks<'_>) {
        let held = reaching(block, block.nonzero & band, shift);
        let (known, mut ahead) = (reaching(block, held, shift + 1), band);
        if held != known {
            self.close_run();
        }
        for place in places(held & !known) {
            let mut zeros = ahead & !known & !from_place(place);
            while zeros.count_ones() >= 16 {
                let after = from_place(places(zeros).nth(15).unwrap_or(place) + 1);
                self.tokens.push(Token::symbol(AC_TABLE, SIXTEEN_ZEROS, 0, 0));
                self.corrections(block, known & ahead & !after, shift);
                self.gather_loose_bits();
                (ahead, zeros) = (ahead & after, zeros & after);
            }
            let symbol = (zeros.count_ones() << 4) as u8 | 1;
            self.tokens.push(Token::symbol(AC_TABLE, symbol, (block.values[place] > 0).into(), 1));
            self.corrections(block, known & ahead & !from_place(place), shift);
            self.gather_loose_bits();
            ahead &= from_place(place + 1);
        }
        if ahead != 0 {
            self.join_run(quirks);
            self.corrections(block, known & ahead, shift);
            self.run_bits += (known & ahead).count_ones();
        }
    }

    #[inline(always)]
    fn corrections(&mut self, block: &Block, mask: u64, shift: u8) {
        for place in places(mask) {
            self.loose_bit(u32::from(block.values[place].unsigned_abs()) >> shift & 1);
        }
    }
}

/// Those of the non-zero coefficients in the mask whose magnitude is at least `1 << shift`.
#[inline(always)]
fn reaching(block: &Block, mask: u64, shift: u8) -> u64 {
    /// Multiplying by it gathers the lowest bit of each of eight bytes in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    if shift == 0 || mask == 0 {
        return mask;
    }
    let mut flags = [0; 64];
    for (flag, value) in flags.iter_mut().zip(&block.values) {
        *flag = u8::from(value.unsigned_abs() >> shift != 0);
    }
    let mut reaching = 0;
    for (index, &flags) in flags.as_chunks().0.iter().enumerate() {
        reaching |= u64::from_le_bytes(flags).wrapping_mul(GATHER) >> 56 << (8 * index);
    }
    reaching & mask
}
