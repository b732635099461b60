//! Reads a scan strip by strip, and notes each quirk that a writer needs to give back its bytes.

use super::bits::BitReader;
use super::huffman::Lookup;
use super::markers::{Frame, MAX_COMPONENTS, Pass, Scan};
use super::spelling::{
    Checkpoint, Quirk, QuirkKind, Restarts, RunRule, SIXTEEN_ZEROS, USUAL_PADDING,
};
use super::strip::{Block, MAX_COEFFICIENT, Route, Strip, from_place, places};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::memory::Table;
use ctxcomp_base::vector::{Kernel, Path, Simd};

/// A coefficient's size and the bits that its scan holds back come to no more.
const MAX_SIZE: u32 = MAX_COEFFICIENT.count_ones();

pub struct ScanReader<'a> {
    scan: Scan,
    route: Route,
    data: &'a [u8],
    bits: BitReader<'a>,
    lookups: Table<Lookup>,
    restarts: Restarts,
    state: State,
}

/// All that reading a block changes, beside the bits.
struct State {
    rule: RunRule,
    dc: [i16; MAX_COMPONENTS],
    padding: u8,
    /// The blocks that the latest EOB run has still to cover.
    run_left: u16,
    /// The blocks and correction bits of that run. It has no blocks if the next one cannot join it.
    run_blocks: u16,
    run_bits: u32,
    habits: Habits,
    visited: u16,
    quirks: Vec<Quirk>,
    /// Whether a quirk of this strip found no room.
    overflowed: bool,
}

/// What the EOB runs have been like.
#[derive(Default)]
struct Habits {
    longest: u16,
    outgrew_buffer: bool,
    early_ends: u32,
}

impl<'a> ScanReader<'a> {
    /// For the scan's `data`, from a checkpoint before the strip `first`. `headers` holds its tables.
    pub fn new(
        (frame, scan, headers): (&Frame, &Scan, &[u8]),
        data: &'a [u8],
        rule: RunRule,
        (first, from): (usize, &Checkpoint),
    ) -> Result<Self> {
        let mut lookups = Table::<Lookup>::new(2 * scan.parts().len())?;
        scan.tables().for_each(|(index, source)| lookups[index].fill(source.table(headers)));
        let route = Route::new(frame, scan);
        let restarts = Restarts::new(scan.restart_interval, route.mcus_before(first));
        let mut bits = BitReader::new(data, from.offset);
        bits.refill();
        bits.take(from.bit_count.into());
        let state = State {
            rule,
            dc: from.dc,
            padding: USUAL_PADDING,
            run_left: from.run_left,
            run_blocks: 0,
            run_bits: 0,
            habits: Habits::default(),
            visited: 0,
            quirks: Vec::new(),
            overflowed: false,
        };
        Ok(Self { scan: scan.clone(), route, data, bits, lookups, restarts, state })
    }

    /// Adds what the scan holds of a strip to its blocks, and gives the checkpoint after it. None if
    /// the data is malformed or ends.
    pub fn read(&mut self, index: usize, strip: &mut Strip) -> Option<Checkpoint> {
        (self.state.visited, self.state.overflowed) = (0, false);
        self.state.quirks.clear();
        Path::best().run_scalar(ReadStrip { reader: self, index, blocks: &mut strip.blocks })?;
        if self.route.is_last(index) {
            self.state.read_padding(&mut self.bits)?;
            self.state.dc = Default::default();
        }
        let (offset, bit_count) = self.bits.position()?;
        let bits =
            self.data.get(offset).map_or(0, |&byte| u32::from(byte) >> (8 - bit_count)) as u8;
        let State { dc, run_left, .. } = self.state;
        Some(Checkpoint { offset, bits, bit_count: bit_count as u8, dc, run_left })
    }

    /// Those of the latest strip, unless they were too many.
    pub fn quirks(&self) -> Option<&[Quirk]> {
        (!self.state.overflowed).then_some(&self.state.quirks)
    }

    /// The rule that explains the runs which were read under libjpeg's.
    pub fn fitting_rule(&self) -> RunRule {
        let Habits { longest, outgrew_buffer, early_ends } = self.state.habits;
        let longest = if early_ends > 1 { longest } else { RunRule::LIBJPEG.longest };
        RunRule { longest, buffered: !outgrew_buffer }
    }
}

struct ReadStrip<'r, 'a> {
    reader: &'r mut ScanReader<'a>,
    index: usize,
    blocks: &'r mut [Block],
}

impl Kernel for ReadStrip<'_, '_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Option<()> {
        let ScanReader { scan, route, data, lookups, restarts, state, .. } = self.reader;
        let (mut bits, band) = (self.reader.bits, scan.band());
        for line in route.lines(self.index) {
            for mcu in 0..route.mcus_in_line {
                if let Some(marker) = restarts.next_mcu() {
                    bits = state.restart(bits, data, marker)?;
                }
                for member in route.members() {
                    let block =
                        &mut self.blocks[line * route.stride + member.first + mcu * member.step];
                    let (dc, ac) = (&lookups[2 * member.slot], &lookups[2 * member.slot + 1]);
                    if matches!(scan.pass, Pass::Sequential | Pass::FirstDc) {
                        block.values[0] = state.first_dc(&mut bits, dc, member.slot, scan.shift)?;
                    }
                    match scan.pass {
                        Pass::FirstDc => {}
                        Pass::RefineDc => {
                            bits.refill();
                            block.values[0] |= (bits.take(1) << scan.shift) as i16;
                        }
                        Pass::Sequential | Pass::FirstAc => {
                            state.first_ac(&mut bits, ac, scan, block)?
                        }
                        Pass::RefineAc => {
                            state.refine_ac(&mut bits, ac, scan.shift, band, block)?
                        }
                    }
                    state.visited += 1;
                }
            }
        }
        self.reader.bits = bits;
        Some(())
    }
}

impl State {
    #[cold]
    fn note(&mut self, kind: QuirkKind, value: u8) {
        if self.quirks.len() < Quirk::MAX_COUNT && self.quirks.try_reserve(1).is_ok() {
            self.quirks.push(Quirk { at: self.visited, kind, value });
        } else {
            self.overflowed = true;
        }
    }

    /// Reads on to the end of a byte, which no EOB run may reach beyond.
    fn read_padding(&mut self, bits: &mut BitReader<'_>) -> Option<()> {
        let count = bits.position()?.1.wrapping_neg() % 8;
        let (padding, ones) = (bits.take(count) as u8, (1 << count) - 1);
        if padding != self.padding & ones {
            self.padding = if padding == ones { USUAL_PADDING } else { padding };
            self.note(QuirkKind::Padding, self.padding);
        }
        (self.run_left == 0).then_some(())
    }

    /// Gives the bits that follow the marker.
    fn restart<'a>(
        &mut self,
        mut bits: BitReader<'a>,
        data: &'a [u8],
        marker: u8,
    ) -> Option<BitReader<'a>> {
        self.read_padding(&mut bits)?;
        let (at, _) = bits.position()?;
        let ones = data[at..].iter().position(|&byte| byte != 0xFF)?;
        if ones != 1 {
            self.note(QuirkKind::Fill, u8::try_from(ones.checked_sub(1)?).ok()?);
        }
        (self.dc, self.run_blocks) = (Default::default(), 0);
        (data[at + ones] == marker).then(|| BitReader::new(data, at + ones + 1))
    }

    #[inline(always)]
    fn first_dc(
        &mut self,
        bits: &mut BitReader<'_>,
        lookup: &Lookup,
        slot: usize,
        shift: u8,
    ) -> Option<i16> {
        let size = bits.symbol(lookup).filter(|&size| size < 16)?;
        let dc = &mut self.dc[slot % MAX_COMPONENTS];
        let value = i32::from(*dc) + bits.take_signed(size.into());
        *dc = value as i16;
        ((value << shift).abs() <= MAX_COEFFICIENT).then_some((value << shift) as i16)
    }

    /// Reads the length of the EOB run that starts in this block, which `is_empty` of other symbols.
    #[inline(always)]
    fn start_run(&mut self, bits: &mut BitReader<'_>, size: u32, is_empty: bool) {
        if is_empty && self.run_blocks > 0 && !self.rule.ends(self.run_blocks, self.run_bits) {
            self.habits.early_ends += 1;
            self.note(QuirkKind::NewRun, 0);
        }
        self.run_blocks = (1 << size) + bits.take(size) as u16;
        (self.run_left, self.run_bits) = (self.run_blocks - 1, 0);
        self.habits.longest = self.habits.longest.max(self.run_blocks);
    }

    #[inline(always)]
    fn first_ac(
        &mut self,
        bits: &mut BitReader<'_>,
        lookup: &Lookup,
        scan: &Scan,
        block: &mut Block,
    ) -> Option<()> {
        if self.run_left > 0 {
            self.run_left -= 1;
            return Some(());
        }
        let (first, shift) = (scan.first.max(1), u32::from(scan.shift));
        let (mut place, mut after_value) = (first, first);
        let run_size = loop {
            if place > scan.last {
                break None;
            }
            let symbol = bits.symbol(lookup)?;
            let (zeros, size) = (usize::from(symbol >> 4), u32::from(symbol & 15));
            if size > 0 {
                place += zeros;
                (place <= scan.last && size + shift <= MAX_SIZE).then_some(())?;
                block.values[place % 64] = (bits.take_signed(size) << shift) as i16;
                block.nonzero |= 1 << place;
                place += 1;
                after_value = place;
            } else if symbol == SIXTEEN_ZEROS {
                place += 16;
            } else {
                break Some(zeros as u32);
            }
        };
        if place > after_value {
            self.note(QuirkKind::ExtraZeros, ((place - after_value) / 16) as u8);
        }
        match run_size {
            None => self.run_blocks = 0,
            Some(size) if scan.pass == Pass::Sequential => (size == 0).then_some(())?,
            Some(size) => self.start_run(bits, size, place == first),
        }
        Some(())
    }

    #[inline(always)]
    fn refine_ac(
        &mut self,
        bits: &mut BitReader<'_>,
        lookup: &Lookup,
        shift: u8,
        band: u64,
        block: &mut Block,
    ) -> Option<()> {
        // The places that are still to come.
        let mut ahead = band;
        if self.run_left > 0 {
            self.run_left -= 1;
            self.habits.outgrew_buffer |= self.run_bits > RunRule::BUFFERED_BITS;
        } else {
            let mut owes_value = false;
            loop {
                let symbol = bits.symbol(lookup)?;
                let (zeros, size) = (u32::from(symbol >> 4), symbol & 15);
                if size == 0 && symbol != SIXTEEN_ZEROS {
                    self.start_run(bits, zeros, ahead == band);
                    break;
                }
                let value = (bits.take_signed(u32::from(size & 1)) << shift) as i16;
                let free =
                    (0..zeros).fold(ahead & !block.nonzero, |free, _| free & free.wrapping_sub(1));
                let place = places(free).next().filter(|_| size <= 1)?;
                correct(bits, block, block.nonzero & ahead & !from_place(place), shift);
                block.values[place] = value;
                block.nonzero |= u64::from(size) << place;
                (ahead, owes_value) = (ahead & from_place(place + 1), size == 0);
                if ahead == 0 {
                    self.run_blocks = 0;
                    break;
                }
            }
            (!owes_value).then_some(())?;
        }
        let corrected = block.nonzero & ahead;
        correct(bits, block, corrected, shift);
        self.run_bits += corrected.count_ones();
        (self.run_bits <= RunRule::MAX_BITS).then_some(())
    }
}

/// Reads one more bit of each of these coefficients.
#[inline(always)]
fn correct(bits: &mut BitReader<'_>, block: &mut Block, mask: u64, shift: u8) {
    for place in places(mask) {
        bits.refill();
        let value = &mut block.values[place];
        *value += (*value >> 15 | 1) * (bits.take(1) << shift) as i16;
    }
}
