//! The quickest coding of photographs, in which nothing adapts.
//!
//! The encoder states a linear predictor for each channel. The size of the errors nearby chooses one
//! of the stated distributions, and a sample's error is decoded by one look-up in its ANS table.
//!
//! A part's code is the length of its header, the range-coded header with the levels and the weights,
//! the distributions, the length of the bits, and the bits.

mod lines;
mod weights;

use super::inspect::{self, Genre};
use super::levels::Gamut;
use super::raster::{Excerpt, MAX_CHANNELS, Pixel, Raster, channel_of};
use alloc::vec::Vec;
use bytemuck::Zeroable;
use ctxcomp_base::coder::ans::{
    BitReader, BitWriter, DecodingTable, Distribution, EncodingTable, State, read_distributions,
    write_distributions,
};
use ctxcomp_base::coder::{Coder, RangeDecoder, RangeEncoder};
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::{Table, append, resize};
use ctxcomp_base::model::bitwise::code_raw;
use ctxcomp_base::vector::{Kernel, Path, Simd};
use ctxcomp_base::{Error, ErrorKind, Result};
use lines::{Lines, Sums, TAPS, TapWeights, WEIGHT_BITS};

/// An extent is cut into parts of this length, each with its own predictors and distributions.
const PART_BYTES: usize = 1 << 20;
const STATES: usize = 2048;
/// Two for each octave of activity. The last is for bytes that belong to no whole pixel.
const CONTEXTS: usize = 32;
const LOOSE: usize = CONTEXTS - 1;
/// A folded error under two to this power is its own symbol. Of a larger one, the symbol gives the
/// length and the two bits after the first, and the others follow raw.
const DIRECT_BITS: u32 = 5;
const SYMBOLS: usize = (1 << DIRECT_BITS) + 4 * (16 - DIRECT_BITS as usize);

const DAMAGED: Error = Error::constant(ErrorKind::Corrupt, "the code of a picture is cut short");

/// Where the folded errors go, or where they come from.
trait Errors {
    const DECODES: bool;
    fn code(&mut self, context: usize, folded: u16) -> u16;
}

/// The encoder's list of contexts and errors, which it codes backwards once it has counted them.
struct ErrorList<'a>(core::slice::IterMut<'a, [u16; 2]>);

impl Errors for ErrorList<'_> {
    const DECODES: bool = false;

    #[inline(always)]
    fn code(&mut self, context: usize, folded: u16) -> u16 {
        *self.0.next().expect("the list has a place for each byte") = [context as u16, folded];
        folded
    }
}

struct ErrorReader<'a> {
    tables: &'a [DecodingTable<STATES>; CONTEXTS],
    state: State<STATES>,
    reader: BitReader<'a>,
}

impl Errors for ErrorReader<'_> {
    const DECODES: bool = true;

    #[inline(always)]
    fn code(&mut self, context: usize, _: u16) -> u16 {
        self.reader.refill();
        let symbol =
            u32::from(self.tables[context % CONTEXTS].decode(&mut self.state, &mut self.reader));
        let Some(long) = symbol.checked_sub(1 << DIRECT_BITS) else { return symbol as u16 };
        let raw_bits = long / 4 + DIRECT_BITS - 2;
        ((4 + long % 4) << raw_bits | self.reader.read(raw_bits)) as u16
    }
}

/// An error's symbol, and how many raw bits follow it.
#[inline(always)]
fn symbol_of(folded: u16) -> (usize, u32) {
    if folded < 1 << DIRECT_BITS {
        return (folded.into(), 0);
    }
    let raw_bits = folded.ilog2() - 2;
    (
        ((1 << DIRECT_BITS) + 4 * (raw_bits + 2 - DIRECT_BITS) + u32::from(folded >> raw_bits) % 4)
            as usize,
        raw_bits,
    )
}

#[derive(Default)]
struct PartHeader {
    gamut: Gamut,
    weights: [TapWeights; MAX_CHANNELS],
}

impl PartHeader {
    fn code(&self, coder: &mut impl Coder, part: &Excerpt<'_>) -> Result<Self> {
        const STORED_BITS: u32 = WEIGHT_BITS + 3;
        const HALF: i16 = 1 << (STORED_BITS - 1);
        let mut coded = Self {
            gamut: self.gamut.code(coder, &part.raster, part.bytes.len())?,
            ..Self::default()
        };
        for channel in (0..MAX_CHANNELS).filter(|&channel| coded.gamut.0[channel].top > 0) {
            for tap in (0..TAPS.len()).filter(|&tap| TAPS[tap].0 <= channel) {
                let stored = self.weights[channel][tap].clamp(-HALF, HALF - 1) + HALF;
                coded.weights[channel][tap] =
                    code_raw(coder, STORED_BITS, stored as u64) as i16 - HALF;
            }
        }
        Ok(coded)
    }
}

#[derive(Default)]
pub struct Tabled {
    /// The picture of the latest extent, and its last rows.
    picture: Option<(Raster, Lines)>,
}

impl Tabled {
    pub fn memory(raster: &Raster, len: usize) -> u64 {
        const TABLES: u64 = 384 << 10;
        let list_and_room = 6 * len.min(PART_BYTES) as u64;
        Lines::memory(raster.width, raster.channels)
            + list_and_room
            + TABLES
            + 2 * Gamut::memory(raster)
    }

    fn lines(&mut self, raster: &Raster) -> Result<&mut Lines> {
        let picture = match self.picture.take().filter(|(latest, _)| latest == raster) {
            Some(picture) => picture,
            None => (*raster, Lines::new(raster.width, raster.channels)?),
        };
        Ok(&mut self.picture.insert(picture).1)
    }

    /// False if a part's code would be longer than its bytes.
    pub fn encode(
        &mut self,
        excerpt: Excerpt<'_>,
        code: &mut Vec<u8>,
        interrupt: &Interrupt,
    ) -> Result<bool> {
        let (mut list, mut room) = (Table::new(excerpt.bytes.len().min(PART_BYTES))?, Vec::new());
        let mut tables = Table::<EncodingTable<STATES>>::new(CONTEXTS)?;
        resize(&mut room, 2 * list.len() + 64)?;
        for part in excerpt.parts(PART_BYTES) {
            interrupt.check()?;
            let gamut = inspect::gamut(&part, Genre::Photograph)?;
            let header = PartHeader { weights: weights::fitted(&part, &gamut)?, gamut };
            let mut encoder = RangeEncoder::new(&mut room, interrupt);
            let header = &header.code(&mut encoder, &part)?;
            let Some(len) = encoder.finish()? else { return Ok(false) };
            put_section(code, &room[..len])?;

            let (lines, errors) = (self.lines(&part.raster)?, ErrorList(list.iter_mut()));
            let unused = Path::best().run_scalar(PartPass { header, lines, errors, part }).0.len();
            let (list, mut counts) = (&list[..list.len() - unused], [[0; SYMBOLS]; CONTEXTS]);
            for &[context, folded] in list {
                counts[usize::from(context)][symbol_of(folded).0] += 1;
            }
            let mut distributions = counts.map(|counts| Distribution::of(&counts));
            write_distributions(&mut distributions, SYMBOLS, code)?;
            tables.iter_mut().zip(&distributions).for_each(|(table, given)| table.fill(given));
            let (mut writer, mut state) = (BitWriter::new(&mut room), State::default());
            for &[context, folded] in list.iter().rev() {
                let (symbol, raw_bits) = symbol_of(folded);
                writer.write(folded.into(), raw_bits);
                tables[usize::from(context)].encode(&mut state, &mut writer, symbol as u8);
                writer.flush();
            }
            state.write(&mut writer);
            let Some(len) = writer.finish() else { return Ok(false) };
            put_section(code, &room[..len])?;
        }
        Ok(true)
    }

    pub fn decode(
        &mut self,
        excerpt: Excerpt<'_>,
        mut code: &[u8],
        interrupt: &Interrupt,
    ) -> Result<()> {
        let mut tables = Table::<[DecodingTable<STATES>; CONTEXTS]>::new(1)?;
        for part in excerpt.parts(PART_BYTES) {
            interrupt.check()?;
            let mut decoder = RangeDecoder::new(take_section(&mut code)?, interrupt);
            let header = &PartHeader::default().code(&mut decoder, &part)?;
            decoder.finish()?;
            let mut distributions = [Distribution::EMPTY; CONTEXTS];
            read_distributions(&mut distributions, SYMBOLS, &mut code)?;
            tables[0].iter_mut().zip(&distributions).for_each(|(table, given)| table.fill(given));
            let mut reader = BitReader::new(take_section(&mut code)?)?;
            let errors =
                ErrorReader { tables: &tables[0], state: State::read(&mut reader), reader };
            let lines = self.lines(&part.raster)?;
            Path::best().run_scalar(PartPass { header, lines, errors, part }).reader.finish()?;
        }
        if code.is_empty() { Ok(()) } else { Err(DAMAGED) }
    }
}

fn put_section(code: &mut Vec<u8>, section: &[u8]) -> Result<()> {
    append(code, &(section.len() as u32).to_le_bytes()[..3], usize::MAX)?;
    append(code, section, usize::MAX)
}

fn take_section<'a>(code: &mut &'a [u8]) -> Result<&'a [u8]> {
    let (&[low, middle, high], rest) = code.split_first_chunk().ok_or(DAMAGED)?;
    let section;
    (section, *code) = rest
        .split_at_checked(u32::from_le_bytes([low, middle, high, 0]) as usize)
        .ok_or(DAMAGED)?;
    Ok(section)
}

/// The way through one part, in either direction.
struct PartPass<'a, E> {
    header: &'a PartHeader,
    lines: &'a mut Lines,
    errors: E,
    part: Excerpt<'a>,
}

impl<E: Errors> Kernel for PartPass<'_, E> {
    type Output = E;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> E {
        let Self { header, lines, mut errors, part } = self;
        let raster = part.raster;
        let (mut pixels, mut sums) = ([0; Raster::MAX_SPAN], Sums::zeroed());
        for span in part.spans() {
            if span.starts_row {
                lines.start_row();
            }
            let bytes = &mut part.bytes[span.bytes];
            let Some(column) = span.column else {
                bytes[0] = errors.code(LOOSE, bytes[0].into()) as u8;
                continue;
            };
            let pixels = &mut pixels[..raster.pixels_in(bytes.len())];
            if E::DECODES {
                pixels.fill(0)
            } else {
                raster.load(bytes, pixels)
            }
            for (channel, levels) in header.gamut.0.iter().enumerate().take(raster.channels) {
                let weights = &header.weights[channel];
                if levels.top > 0 {
                    lines.sum(channel, column, pixels.len(), weights, &mut sums);
                }
                let [ranks, sizes] = lines.present(channel, column, pixels.len());
                if levels.top == 0 {
                    ranks.fill(0);
                    sizes.fill(0);
                } else {
                    if !E::DECODES {
                        for (rank, &pixel) in ranks[2..].iter_mut().zip(&*pixels) {
                            *rank = levels.rank(channel_of(pixel, channel));
                        }
                    }
                    code_line(&mut errors, &sums, weights, levels.top, ranks, sizes);
                }
                if E::DECODES {
                    for (pixel, &rank) in pixels.iter_mut().zip(&ranks[2..]) {
                        let value = if levels.copies_first {
                            channel_of(*pixel, 0)
                        } else {
                            levels.value(rank)
                        };
                        *pixel |= Pixel::from(value) << (16 * channel);
                    }
                }
            }
            if E::DECODES {
                raster.store(pixels, bytes);
            }
        }
        errors
    }
}

/// `ranks` and `sizes` start with the two samples to the left, which are known.
#[inline(always)]
fn code_line<E: Errors>(
    errors: &mut E,
    sums: &Sums,
    weights: &TapWeights,
    top: u16,
    ranks: &mut [u16],
    sizes: &mut [u16],
) {
    let [mut farther, mut left] = [ranks[0], ranks[1]].map(i32::from);
    let [mut farther_size, mut left_size] = [sizes[0], sizes[1]].map(i32::from);
    let known = sums.predictions.iter().zip(&sums.activities);
    for ((rank, size), (&known, &activity)) in ranks[2..].iter_mut().zip(&mut sizes[2..]).zip(known)
    {
        let sum =
            known.wrapping_add(farther * i32::from(weights[1]) + left * i32::from(weights[0]));
        let prediction = (sum >> WEIGHT_BITS).clamp(0, top.into()) as u16;
        let activity = (activity + 2 * farther_size + 4 * left_size + 4) as u32;
        let octave = activity.ilog2();
        let context = (2 * octave + (activity >> (octave - 1)) % 2 - 4).min(LOOSE as u32 - 1);
        // Of two errors of one size, the one that the rounding makes likelier comes first.
        let flip = (sum >> (WEIGHT_BITS - 1) & 1) as u16;
        let turned = |error: u16| (error ^ flip.wrapping_neg()).wrapping_add(flip);
        let error = turned(rank.wrapping_sub(prediction)) as i16;
        let folded = errors.code(context as usize, (error << 1 ^ error >> 15) as u16);
        if E::DECODES {
            *rank = prediction.wrapping_add(turned(folded >> 1 ^ (folded & 1).wrapping_neg()));
        }
        *size = folded.div_ceil(2);
        (farther, left, farther_size, left_size) =
            (left, (*rank).into(), left_size, (*size).into());
    }
}
