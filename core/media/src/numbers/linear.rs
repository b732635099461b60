//! Codes a piece of an array: its mapping, its prediction, its tables, and then its residuals.
//!
//! The corrections of an approximate mapping are coded in the same way, as an array of their own.

use super::bins::{self, Activity, ActivityLevels, CONTEXTS, MISSING};
use super::field::{FieldBuffers, Lags, LatentField};
use super::mapping::Mapping;
use super::pieces::{ArrayShape, PieceCoder};
use super::prediction::LinearPrediction;
use super::words::{load, read_field, read_part, room, store, write_field, write_part};
use alloc::vec::Vec;
use core::mem::take;
use ctxcomp_base::Result;
use ctxcomp_base::coder::ans::{
    BitReader, BitWriter, DecodingTable, Distribution, EncodingTable, SYMBOLS, State,
    read_distributions, write_distributions,
};
use ctxcomp_base::layout::{Element, Number};
use ctxcomp_base::memory::{resize, zeroed_box};
use ctxcomp_base::vector::{Kernel, Path, Simd};

pub const PIECE: usize = 1 << 17;
const STATES: usize = 1024;
const CORRECTION: Number = Number::little(Element::I8);
/// A longer offset takes two reads.
const OFFSET_BITS_AT_ONCE: u32 = 32;

#[derive(Default)]
pub struct LinearCoder {
    field: FieldBuffers,
    prediction: LinearPrediction,
    activity: Vec<u16>,
    /// For each number its bin, and its activity or context.
    tokens: Vec<[u8; 2]>,
    corrections: Vec<u8>,
}

#[inline(always)]
fn missing_neighbours(field: &LatentField<'_>, mapping: Mapping, place: usize) -> [bool; 2] {
    // The places before the piece count as missing too, but are not worth a table.
    match mapping.fill {
        Some(_) => {
            [field.missing[place - field.lags.left], field.missing[place - field.lags.above]]
        }
        None => [false; 2],
    }
}

/// Replaces the field's words by their residuals.
#[inline(always)]
fn find_residuals(
    field: &mut LatentField<'_>,
    mapping: Mapping,
    prediction: &mut LinearPrediction,
) -> Result<()> {
    let (lags, end) = (field.lags, field.values.len());
    let (values, missing) = (&mut field.values[lags.reach..], &mut field.missing[lags.reach..]);
    for (value, missing) in values.iter_mut().zip(&mut *missing) {
        (*value, *missing) = (mapping.latent(*value), Some(*value as u64) == mapping.fill);
    }
    prediction.measure(values, missing);
    for place in lags.reach..end {
        let distance = field.values[place].wrapping_sub(prediction.centre);
        let multiple = if prediction.unit > 1 { distance / prediction.unit } else { distance };
        field.set(place, (!field.missing[place]).then_some(multiple));
    }
    prediction.fit(field)?;
    // Backwards, a residual can take the place of a latent that nothing needs any more.
    for (run, sets) in prediction.weights.chunks(lags.sets()).enumerate().rev() {
        let start = lags.reach + run * lags.run();
        let len = lags.run().min(end - start);
        let mut set = len % sets.len();
        for place in (start..start + len).rev() {
            set = set.checked_sub(1).unwrap_or(sets.len() - 1);
            field.values[place] =
                field.values[place].wrapping_sub(field.predict(place, &sets[set]));
        }
    }
    Ok(())
}

struct ArrayEncoding<'a>(&'a mut LinearCoder, ArrayShape, &'a [u8], &'a mut Vec<u8>);

impl Kernel for ArrayEncoding<'_> {
    /// The mapping, if the code has fitted.
    type Output = Result<Option<Mapping>>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Self::Output {
        let Self(coder, shape, bytes, code) = self;
        let count = bytes.len() / shape.number.element.bytes();
        let lags = Lags::new(shape, count);
        let mut field = coder.field.field(lags, count)?;
        load(shape.number, bytes, &mut field.values[lags.reach..], |word| word as i64);
        let mapping = Mapping::choose(shape.number.element, &field.values[lags.reach..]);
        find_residuals(&mut field, mapping, &mut coder.prediction)?;

        let mut activity = Activity::new(room(&mut coder.activity, lags.reach + count)?, lags);
        let (tokens, mut counts, mut last_bin) = (room(&mut coder.tokens, count)?, [0; 256], 0);
        for (place, token) in (lags.reach..).zip(&mut *tokens) {
            let bin =
                if field.missing[place] { MISSING } else { bins::split(field.values[place]).0 };
            *token = [bin, activity.at(place)];
            activity.set(place, bin);
            counts[usize::from(token[1])] += u32::from(bin != MISSING);
            last_bin = last_bin.max(bin);
        }
        let (levels, mut counts) =
            (ActivityLevels::of(&counts), zeroed_box::<[[u32; SYMBOLS]; CONTEXTS]>()?);
        for (place, [bin, context]) in (lags.reach..).zip(&mut *tokens) {
            *context = levels.context(*context, missing_neighbours(&field, mapping, place)) as u8;
            counts[usize::from(*context)][usize::from(*bin)] += 1;
        }
        let mut distributions = counts.each_ref().map(|counts| Distribution::of(counts));
        mapping.write(code)?;
        coder.prediction.write(lags, code)?;
        levels.write(code)?;
        write_field(last_bin.into(), code)?;
        write_distributions(
            &mut distributions[..levels.contexts()],
            usize::from(last_bin) + 1,
            code,
        )?;
        let mut tables = zeroed_box::<[EncodingTable<STATES>; CONTEXTS]>()?;
        for (table, distribution) in tables.iter_mut().zip(&distributions) {
            if *distribution != Distribution::EMPTY {
                table.fill(distribution);
            }
        }

        let start = code.len();
        resize(code, start + bytes.len() + 2 * size_of::<u64>())?;
        let (mut writer, mut state) = (BitWriter::new(&mut code[start..]), State::default());
        for (&[bin, context], &residual) in tokens.iter().zip(&field.values[lags.reach..]).rev() {
            let (offset, bits) = (bins::split(residual).1, bins::offset_bits(bin));
            if bits > OFFSET_BITS_AT_ONCE {
                writer.write((offset >> OFFSET_BITS_AT_ONCE) as u32, bits - OFFSET_BITS_AT_ONCE);
                writer.flush();
            }
            writer.write(offset as u32, bits.min(OFFSET_BITS_AT_ONCE));
            tables[usize::from(context)].encode(&mut state, &mut writer, bin);
            writer.flush();
        }
        state.write(&mut writer);
        Ok(writer.finish().map(|len| code.truncate(start + len)).and(Some(mapping)))
    }
}

struct ArrayDecoding<'a>(&'a mut LinearCoder, ArrayShape, &'a [u8], &'a [u8], &'a mut [u8]);

impl Kernel for ArrayDecoding<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<()> {
        let Self(coder, shape, mut code, corrections, bytes) = self;
        let count = bytes.len() / shape.number.element.bytes();
        let (lags, mapping) =
            (Lags::new(shape, count), Mapping::read(shape.number.element, &mut code)?);
        coder.prediction.read(lags, count, &mut code)?;
        let (levels, last_bin) =
            (ActivityLevels::read(&mut code)?, read_field(255, &mut code)? as usize);
        let mut distributions = [Distribution::EMPTY; CONTEXTS];
        read_distributions(&mut distributions[..levels.contexts()], last_bin + 1, &mut code)?;
        let mut tables = zeroed_box::<[DecodingTable<STATES>; CONTEXTS]>()?;
        for (table, distribution) in tables.iter_mut().zip(&distributions) {
            if *distribution != Distribution::EMPTY {
                table.fill(distribution);
            }
        }

        let (mut field, end) = (coder.field.field(lags, count)?, lags.reach + count);
        let mut activity = Activity::new(room(&mut coder.activity, end)?, lags);
        let mut reader = BitReader::new(code)?;
        let mut state = State::read(&mut reader);
        for place in lags.reach..end {
            let context =
                levels.context(activity.at(place), missing_neighbours(&field, mapping, place));
            let bin = tables[context].decode(&mut state, &mut reader);
            let bits = bins::offset_bits(bin);
            let mut offset = u64::from(reader.read(bits.min(OFFSET_BITS_AT_ONCE)));
            reader.refill();
            if bits > OFFSET_BITS_AT_ONCE {
                offset |= u64::from(reader.read(bits - OFFSET_BITS_AT_ONCE)) << OFFSET_BITS_AT_ONCE;
                reader.refill();
            }
            activity.set(place, bin);
            (field.values[place], field.missing[place]) = (bins::join(bin, offset), bin == MISSING);
        }
        reader.finish()?;

        let LinearPrediction { centre, unit, ref weights } = coder.prediction;
        for (start, sets) in (lags.reach..).step_by(lags.run()).zip(weights.chunks(lags.sets())) {
            for (place, weights) in (start..end.min(start + lags.run())).zip(sets.iter().cycle()) {
                let multiple = field.values[place].wrapping_add(field.predict(place, weights));
                field.set(place, (!field.missing[place]).then_some(multiple));
            }
        }
        let fill = mapping.fill.unwrap_or(0) as i64;
        for (value, &missing) in field.values.iter_mut().zip(&*field.missing).skip(lags.reach) {
            *value = if missing {
                fill
            } else {
                mapping.word(value.wrapping_mul(unit).wrapping_add(centre))
            };
        }
        for (word, &correction) in field.values[lags.reach..].iter_mut().zip(corrections) {
            *word = word.wrapping_add((correction as i8).into());
        }
        store(shape.number, &field.values[lags.reach..], bytes, |word| word as u64);
        Ok(())
    }
}

impl PieceCoder for LinearCoder {
    fn longest(_: Number) -> usize {
        PIECE
    }

    fn memory(shape: ArrayShape, count: usize) -> usize {
        /// The tables, their counts, the weights, and the room in which they are written.
        const TABLES_BYTES: usize = 192 << 10;
        let reach = (2 * shape.row + 8 * shape.channels).min(2 * count + 64);
        let places = (FieldBuffers::BYTES_PER_NUMBER + 2) * (reach + 16 + count);
        // A number also has a token, a correction, and a code of both.
        TABLES_BYTES + places + (4 + shape.number.element.bytes()) * count
    }

    fn encode(
        &mut self,
        shape: ArrayShape,
        _: usize,
        bytes: &[u8],
        code: &mut Vec<u8>,
    ) -> Result<bool> {
        let (path, mut part) = (Path::best(), Vec::new());
        let start = code.len();
        let Some(mapping) = path.run_scalar(ArrayEncoding(self, shape, bytes, code))? else {
            return Ok(false);
        };
        let mut corrections = take(&mut self.corrections);
        if mapping.is_approximate() {
            let corrections = room(&mut corrections, bytes.len() / shape.number.element.bytes())?;
            load(shape.number, bytes, corrections, |word| mapping.correction(word) as u8);
            let shape = ArrayShape { number: CORRECTION, ..shape };
            if corrections.iter().any(|&correction| correction != 0)
                && path.run_scalar(ArrayEncoding(self, shape, corrections, &mut part))?.is_none()
            {
                return Ok(false);
            }
        }
        self.corrections = corrections;
        // They go first, so that the rest needs no length.
        let len = code.len() - start;
        write_part(&part, code)?;
        code[start..].rotate_left(len);
        Ok(true)
    }

    fn decode(
        &mut self,
        shape: ArrayShape,
        _: usize,
        mut code: &[u8],
        bytes: &mut [u8],
    ) -> Result<()> {
        let (path, part, mut buffer) =
            (Path::best(), read_part(&mut code)?, take(&mut self.corrections));
        let count = if part.is_empty() { 0 } else { bytes.len() / shape.number.element.bytes() };
        let corrections = room(&mut buffer, count)?;
        if !part.is_empty() {
            let shape = ArrayShape { number: CORRECTION, ..shape };
            path.run_scalar(ArrayDecoding(self, shape, part, &[], corrections))?;
        }
        path.run_scalar(ArrayDecoding(self, shape, code, corrections, bytes))?;
        self.corrections = buffer;
        Ok(())
    }
}
