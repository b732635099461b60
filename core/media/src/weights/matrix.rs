//! Codes a piece of a tensor: its precision, its scales, its tables, and then its weights.

use super::floats::{CONTEXTS, FloatType, LEAST_ROOT, LevelSpan, Precision, SYMBOLS, context};
use super::row::{self, FloatToken, LANES, STATES};
use super::scales::LineScales;
use crate::numbers::adaptive::GammaCode;
use crate::numbers::pieces::{ArrayShape, PieceCoder};
use crate::numbers::words::{
    DAMAGED, load, read_field, read_part, room, store, write_field, write_part,
};
use alloc::vec::Vec;
use core::ops::Range;
use ctxcomp_base::Result;
use ctxcomp_base::coder::ans::{
    self, BitReader, BitWriter, DecodingTable, Distribution, EncodingTable, State,
    read_distributions, write_distributions,
};
use ctxcomp_base::coder::{RangeDecoder, RangeEncoder};
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::layout::Number;
use ctxcomp_base::memory::{resize, zeroed_box};
use ctxcomp_base::vector::{Kernel, Path, Simd};

const PIECE_BYTES: usize = 1 << 20;
/// Shorter rows are joined, since their own scales would cost more than they save.
const MIN_WIDTH: usize = 64;
/// Longer rows are taken as unknown. A piece has too few of them to tell the columns' scales.
const MAX_WIDTH: usize = 1 << 14;
const UNKNOWN_WIDTH: usize = 512;

/// From so many weights on, the tables are made from one row in so many.
const SAMPLED_FROM: usize = 1 << 17;
const SAMPLE_STRIDE: usize = 7;

/// The rows of a piece, of which the first and the last may be cut.
#[derive(Clone, Copy)]
struct MatrixRows {
    number: Number,
    float: FloatType,
    width: usize,
    first_column: usize,
    count: usize,
}

impl MatrixRows {
    fn width(shape: ArrayShape) -> usize {
        match shape.row.max(shape.channels) {
            row @ 2..=MAX_WIDTH => MIN_WIDTH.next_multiple_of(row),
            _ => UNKNOWN_WIDTH,
        }
    }

    fn new(shape: ArrayShape, first: usize, len: usize) -> Result<Self> {
        let (number, count) = (shape.number, len / shape.number.element.bytes());
        let (float, width) = (FloatType::of(number.element).ok_or(DAMAGED)?, Self::width(shape));
        // A piece with less than a row has no use for columns, and must not pay for them in time.
        let width = width.min(count);
        Ok(Self { number, float, width, first_column: first % width, count })
    }

    fn rows(&self) -> usize {
        (self.first_column + self.count).div_ceil(self.width)
    }

    /// The bytes and the columns of a row.
    #[inline(always)]
    fn row(&self, row: usize) -> (Range<usize>, Range<usize>) {
        let (origin, size) = (row * self.width, self.number.element.bytes());
        let start = origin.max(self.first_column);
        let end = (origin + self.width).min(self.first_column + self.count);
        (
            (start - self.first_column) * size..(end - self.first_column) * size,
            start - origin..end - origin,
        )
    }
}

#[derive(Default)]
pub struct MatrixCoder {
    rows: LineScales,
    columns: LineScales,
    means: Vec<f32>,
    /// One row: its floats, or their raw bits.
    words: Vec<u32>,
    tokens: Vec<FloatToken>,
    scales_code: Vec<u8>,
}

impl MatrixCoder {
    /// Sets the scales.
    #[inline(always)]
    fn measure(&mut self, grid: MatrixRows, bytes: &[u8]) -> Result<Precision> {
        /// So many sums are kept apart, in the same way on every vector path.
        const SUMS: usize = 16;
        /// A row with a lower mean has only zeros.
        const MIN_MEAN: f32 = LEAST_ROOT / (2 * MAX_WIDTH) as f32;
        /// Even the root of zero over this is no denormal number.
        const MAX_MEAN: f32 = (1u64 << 40) as f32;
        let means = room(&mut self.means, grid.width + grid.rows())?;
        let (column_means, row_means) = means.split_at_mut(grid.width);
        column_means.fill(0.0);
        let mut precision = grid.float.least_precision();
        for (row, mean) in row_means.iter_mut().enumerate() {
            let (range, columns) = grid.row(row);
            let words = &mut self.words[..columns.len()];
            load(grid.number, &bytes[range], words, |word| word as u32);
            precision = grid.float.precision(precision, words);
            let ((groups, rest), mut sums) = (words.as_chunks::<SUMS>(), [0.0; SUMS]);
            for group in groups {
                for (sum, &word) in sums.iter_mut().zip(group) {
                    *sum += grid.float.root(word);
                }
            }
            let rest = rest.iter().map(|&word| grid.float.root(word));
            *mean = sums.into_iter().chain(rest).sum::<f32>() / words.len() as f32;
            // A row of zeros says nothing about the columns.
            let inverse = 1.0 / if *mean < MIN_MEAN { MAX_MEAN } else { mean.min(MAX_MEAN) };
            for (sum, &word) in column_means[columns].iter_mut().zip(&*words) {
                *sum += grid.float.root(word) * inverse;
            }
        }
        let end = grid.first_column + grid.count;
        for (column, mean) in column_means.iter_mut().enumerate() {
            let absent = usize::from(column < grid.first_column);
            *mean /= (end / grid.width + usize::from(column < end % grid.width) - absent) as f32;
        }
        self.rows.fit(row_means, LEAST_ROOT, grid.width)?;
        self.columns.fit(column_means, 1.0, grid.count / grid.width)?;
        Ok(precision)
    }

    /// Gives the tokens and the raw bits of a row.
    #[inline(always)]
    fn split_row(
        &mut self,
        grid: MatrixRows,
        (precision, levels): (Precision, LevelSpan),
        bytes: &[u8],
        row: usize,
    ) -> (&[FloatToken], &[u32]) {
        let ((range, columns), row_scale) = (grid.row(row), self.rows.values[row]);
        let (tokens, words) = (&mut self.tokens[..columns.len()], &mut self.words[..columns.len()]);
        load(grid.number, &bytes[range], words, |word| word as u32);
        for ((token, word), column_scale) in
            tokens.iter_mut().zip(&mut *words).zip(&self.columns.values[columns])
        {
            let scale = row_scale + column_scale;
            let split = grid.float.split(precision, levels, *word, scale);
            (*token, *word) =
                (FloatToken::new(split.symbol, context(scale), split.raw_bits), split.raw);
        }
        (tokens, words)
    }

    fn write_scales(&mut self, grid: MatrixRows, code: &mut Vec<u8>) -> Result<()> {
        let (never, lines) = (Interrupt::default(), grid.rows() + grid.width);
        let room = room(&mut self.scales_code, GammaCode::MAX_BYTES * (lines + 1))?;
        let mut encoder = RangeEncoder::new(room, &never);
        self.rows.code(&mut encoder, grid.rows())?;
        self.columns.code(&mut encoder, grid.width)?;
        let len = encoder.finish()?.expect("there is room for the dearest scales");
        write_part(&self.scales_code[..len], code)
    }

    fn read_scales(&mut self, grid: MatrixRows, code: &mut &[u8]) -> Result<()> {
        let never = Interrupt::default();
        let mut decoder = RangeDecoder::new(read_part(code)?, &never);
        self.rows.code(&mut decoder, grid.rows())?;
        self.columns.code(&mut decoder, grid.width)?;
        decoder.finish()
    }
}

struct MatrixEncoding<'a>(&'a mut MatrixCoder, MatrixRows, &'a [u8], &'a mut Vec<u8>);

impl Kernel for MatrixEncoding<'_> {
    type Output = Result<bool>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<bool> {
        let Self(coder, grid, bytes, code) = self;
        let precision = coder.measure(grid, bytes)?;
        write_field(precision.zeros as u64, code)?;
        write_field(precision.zeros_and_exponent as u64, code)?;
        coder.write_scales(grid, code)?;

        let (mut counts, is_sampled) = ([[0; ans::SYMBOLS]; CONTEXTS], grid.count >= SAMPLED_FROM);
        for row in (0..grid.rows()).step_by(if is_sampled { SAMPLE_STRIDE } else { 1 }) {
            for &token in coder.split_row(grid, (precision, LevelSpan::ALL), bytes, row).0 {
                counts.as_flattened_mut()[token.symbol_in_context()] += 1;
            }
        }
        let levels = if is_sampled { LevelSpan::complete(&mut counts) } else { LevelSpan::ALL };
        let mut distributions = counts.each_ref().map(|counts| Distribution::of(counts));
        write_distributions(&mut distributions, SYMBOLS, code)?;
        let mut tables = zeroed_box::<[EncodingTable<STATES>; CONTEXTS]>()?;
        for (table, distribution) in tables.iter_mut().zip(&distributions) {
            if *distribution != Distribution::EMPTY {
                table.fill(distribution);
            }
        }

        let start = code.len();
        resize(code, start + bytes.len())?;
        let mut writer = BitWriter::new(&mut code[start..]);
        let mut states = [State::default(); LANES];
        for row in (0..grid.rows()).rev() {
            let (tokens, raws) = coder.split_row(grid, (precision, levels), bytes, row);
            row::write_raw_bits(&mut writer, tokens, raws);
            row::write_symbols(&mut writer, &mut states, &tables, tokens);
        }
        states.iter().rev().for_each(|state| state.write(&mut writer));
        Ok(writer.finish().map(|len| code.truncate(start + len)).is_some())
    }
}

struct MatrixDecoding<'a>(&'a mut MatrixCoder, MatrixRows, &'a [u8], &'a mut [u8]);

impl Kernel for MatrixDecoding<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<()> {
        let Self(coder, grid, mut code, bytes) = self;
        let least = grid.float.least_precision();
        let precision = Precision {
            zeros: read_field(least.zeros as u64, &mut code)? as i32,
            zeros_and_exponent: read_field(least.zeros_and_exponent as u64, &mut code)? as i32,
        };
        coder.read_scales(grid, &mut code)?;
        let mut distributions = [Distribution::EMPTY; CONTEXTS];
        read_distributions(&mut distributions, SYMBOLS, &mut code)?;
        let mut tables = zeroed_box::<[DecodingTable<STATES>; CONTEXTS]>()?;
        for (table, distribution) in tables.iter_mut().zip(&distributions) {
            if *distribution != Distribution::EMPTY {
                table.fill(distribution);
            }
        }

        let mut reader = BitReader::new(code)?;
        let mut states = [(); LANES].map(|()| State::read(&mut reader));
        for row in 0..grid.rows() {
            let ((range, columns), row_scale) = (grid.row(row), coder.rows.values[row]);
            let (tokens, words) =
                (&mut coder.tokens[..columns.len()], &mut coder.words[..columns.len()]);
            let column_scales = &coder.columns.values[columns];
            // Each word is first a context, then a symbol, and then the float.
            for (word, column_scale) in words.iter_mut().zip(column_scales) {
                *word = context(row_scale + column_scale);
            }
            row::read_symbols(&mut reader, &mut states, &tables, words);
            for ((token, word), column_scale) in
                tokens.iter_mut().zip(&mut *words).zip(column_scales)
            {
                let outline = grid.float.outline(precision, *word, row_scale + column_scale);
                (*token, *word) =
                    (FloatToken::of_raw_bits(outline.lowest, outline.raw_bits), outline.word);
            }
            row::read_raw_bits(&mut reader, tokens, words);
            store(grid.number, words, &mut bytes[range], u64::from);
        }
        reader.finish()
    }
}

impl PieceCoder for MatrixCoder {
    fn longest(number: Number) -> usize {
        PIECE_BYTES / number.element.bytes()
    }

    fn memory(shape: ArrayShape, count: usize) -> usize {
        /// The tables, and the room in which their distributions are written.
        const TABLES_BYTES: usize = 64 << 10;
        /// A row or column has a scale, a mean, a word and a token, and its scale is coded twice over.
        const LINE_BYTES: usize = 20 + 3 * GammaCode::MAX_BYTES;
        let lines = MatrixRows::width(shape) + count / MIN_WIDTH + 3;
        TABLES_BYTES + LINE_BYTES * lines + count * shape.number.element.bytes()
    }

    fn encode(
        &mut self,
        shape: ArrayShape,
        first: usize,
        bytes: &[u8],
        code: &mut Vec<u8>,
    ) -> Result<bool> {
        let grid = MatrixRows::new(shape, first, bytes.len())?;
        room(&mut self.words, grid.width)?;
        room(&mut self.tokens, grid.width)?;
        Path::best().run_scalar(MatrixEncoding(self, grid, bytes, code))
    }

    fn decode(
        &mut self,
        shape: ArrayShape,
        first: usize,
        code: &[u8],
        bytes: &mut [u8],
    ) -> Result<()> {
        let grid = MatrixRows::new(shape, first, bytes.len())?;
        room(&mut self.words, grid.width)?;
        room(&mut self.tokens, grid.width)?;
        Path::best().run_scalar(MatrixDecoding(self, grid, code, bytes))
    }
}
