//! Works out the fields of the records in a piece of data, by what each reading would cost.
//!
//! Costs are estimates in bits, from how a number differs from the one a record before it.

use super::record::{ColumnView, MAX_FIELDS, MAX_STRIDE, Record, TINY, Type, log2, step_bits};
use super::record::{common_divisor, round};

/// A field is judged on so many pairs of records, and on more in a long piece.
const MIN_PAIRS: usize = 40;
const PAIRS: usize = 256;
/// Each field costs this much more, so that the bytes of one number stay together.
const FIELD_BITS: f32 = 2.0;
/// Bytes that make sensible floats hardly ever do so by chance. For each byte.
const FLOAT_BONUS: f32 = 0.75;
/// Numbers that do not start at a multiple of their width are the less likely reading.
const MISALIGNMENT_BITS: f32 = 2.0;
/// Two floats end in fewer equal bits than this by chance.
const MIN_SHARED_BITS: u32 = 4;
/// Strides are compared on parts of so many bytes.
const PART: usize = 256;
pub(super) const MIN_PIECE: usize = 256;

/// A layout that starts some bytes into a piece, and its cost for each byte.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub layout: Record,
    pub start: usize,
    pub cost: f32,
}

/// Pairs of records that differ. Every other pair is of neighbours. The rest lie some way apart,
/// where the fields of true records are still alike, but a passing rhythm of one column is lost.
pub(super) struct Pairs<'a> {
    piece: &'a [u8],
    stride: usize,
    pairs: [[usize; 2]; PAIRS],
    count: usize,
    /// Whether most records are equal to their neighbours.
    is_sparse: bool,
}

impl<'a> Pairs<'a> {
    pub fn new(piece: &'a [u8], stride: usize) -> Self {
        // A field may start anywhere in a record, and so reach into the next.
        let len = (piece.len() / stride).saturating_sub(2 + 8 / stride);
        let record = |index: usize| &piece[index * stride..][..stride];
        let (mut pairs, mut count, spacing) =
            ([[0; 2]; PAIRS], 0, len.div_ceil((len / 64).clamp(MIN_PAIRS, PAIRS)).max(1));
        for first in (0..len).step_by(spacing) {
            let lag = if count % 2 == 0 { 1 } else { 3 + count / 2 % 20 };
            let mut candidates = (first..len.min(first + spacing.min(64)))
                .map(|index| [index, (index + lag) % (len + 1)]);
            if let Some(pair) = candidates.find(|&[one, other]| record(one) != record(other)) {
                pairs[count] = pair;
                count += 1;
            }
        }
        let equal =
            (0..len).step_by(spacing).filter(|&index| record(index) == record(index + 1)).count();
        Self { piece, stride, pairs, count, is_sparse: 2 * equal * spacing > len }
    }

    /// Whether too little changes to tell anything.
    pub fn is_blank(&self) -> bool {
        self.count < 6
    }

    /// The cost of a field at an offset, or none if its numbers make no sense.
    fn field_cost(&self, offset: usize, kind: Type, big_endian: bool) -> Option<f32> {
        let column = ColumnView {
            bytes: &self.piece[offset..],
            len: 0,
            stride: self.stride,
            kind,
            big_endian,
        };
        let pairs = self.pairs[..self.count].iter().map(|pair| pair.map(|index| column.key(index)));
        if kind.is_float() {
            let cost = float_bits(kind, pairs, self.count)? + FIELD_BITS;
            let cost = cost - (FLOAT_BONUS * kind.width() as f32).min(cost / 4.0);
            // Whatever sensible floats have in common as integers, they have as floats too.
            let as_integer = self.field_cost(offset, kind.as_integer(), big_endian);
            return Some(as_integer.map_or(cost, |as_integer| cost.min(as_integer - 0.1)));
        }
        let changes = pairs.clone().filter(|[one, other]| one != other).count();
        // Integers that are numbers leave their top bits alone, but for a fill value. Other bytes do not.
        let spare_bits = 64 - 8 * kind.width() + if kind == Type::I64 { 8 } else { 5 };
        let is_extreme = |key: i64| (key ^ key >> 63) > (i64::MAX >> (64 - 8 * kind.width())) - 3;
        let is_leap = |&[one, other]: &[i64; 2]| {
            one.abs_diff(other) > u64::MAX >> spare_bits && !is_extreme(one) && !is_extreme(other)
        };
        if kind.width() >= 4 && pairs.clone().filter(is_leap).count() > changes / 16 {
            return None;
        }
        // The first pairs may be of a header.
        let steps = pairs
            .clone()
            .rev()
            .map(|[one, other]| one.wrapping_sub(other))
            .filter(|&step| step != 0);
        let divisor = if kind.width() >= 4 && steps.clone().nth(5).is_some() {
            common_divisor(steps.take(6))
        } else {
            1
        };
        // A number that is read a byte too low is a multiple of 256, so factors of 2 count for less.
        let saving = log2(divisor as f32) - 0.125 * divisor.trailing_zeros() as f32;
        let bits: f32 = pairs.map(|[one, other]| (step_bits(one, other) - saving).max(0.0)).sum();
        Some(per_change(bits, changes, self.count) + FIELD_BITS)
    }

    /// The cost for each byte of a layout that starts so many bytes in, if all its fields make sense.
    /// A float may be an integer for a while, as a run of zeros is.
    pub fn cost(&self, layout: &Record, start: usize) -> Option<f32> {
        let (mut offset, mut cost) = (start, 0.0);
        for &kind in layout.fields() {
            let cost_as = |kind| self.field_cost(offset % self.stride, kind, layout.big_endian);
            cost += cost_as(kind)
                .or_else(|| cost_as(kind.as_integer()).filter(|&cost| cost < 3.0 * FIELD_BITS))?;
            offset += kind.width();
        }
        Some(cost / self.stride as f32)
    }

    /// The cheapest way to cut a record into fields of one byte order. The layout is empty if they are too many.
    fn cheapest(&self, big_endian: bool) -> Reading {
        let stride = self.stride;
        let mut costs = [[None; Type::ALL.len()]; MAX_STRIDE];
        for (offset, costs) in costs[..stride].iter_mut().enumerate() {
            *costs = Type::ALL.map(|kind| {
                (kind.width() <= stride).then(|| self.field_cost(offset, kind, big_endian))?
            });
        }
        let mut best = Reading { layout: Record::default(), start: 0, cost: f32::MAX };
        for start in 0..stride.min(8) {
            // The cheapest cut of the bytes from each place to the end, and its first field.
            let mut cuts = [(0.0, Type::I8); MAX_STRIDE + 1];
            for place in (0..stride).rev() {
                cuts[place].0 = f32::MAX;
                for (kind, cost) in Type::ALL.into_iter().zip(costs[(start + place) % stride]) {
                    let Some(cost) = cost.filter(|_| place + kind.width() <= stride) else {
                        continue;
                    };
                    let misalignment = if (start + place) % kind.width().min(4) == 0 {
                        0.0
                    } else {
                        // A lone number that is read across two records looks like two cheaper ones.
                        MISALIGNMENT_BITS + if self.is_sparse { cost / 2.0 } else { 0.0 }
                    };
                    let cost = cost + misalignment + cuts[place + kind.width()].0;
                    if cost < cuts[place].0 {
                        cuts[place] = (cost, kind);
                    }
                }
            }
            if cuts[0].0 / (stride as f32) < best.cost - 1e-4 {
                let (mut types, mut count, mut place) = ([Type::I8; MAX_STRIDE], 0, 0);
                while place < stride {
                    types[count] = cuts[place].1;
                    (place, count) = (place + types[count].width(), count + 1);
                }
                let fields = &types[..if count <= MAX_FIELDS { count } else { 0 }];
                best = Reading {
                    layout: Record::new(fields, big_endian),
                    start,
                    cost: cuts[0].0 / stride as f32,
                };
            }
        }
        best
    }

    fn reading(&self) -> Reading {
        let (little, big) = (self.cheapest(false), self.cheapest(true));
        if big.cost < little.cost - 0.05 { big } else { little }
    }
}

/// The coder gets exact repeats however it reads the bytes, so only changes count, unless they are rare.
fn per_change(bits: f32, changes: usize, pairs: usize) -> f32 {
    bits / changes.max(pairs / 3).max(1) as f32
}

/// The mean bits of the second float of a pair, given the first. None if they make no sense as floats.
fn float_bits(kind: Type, pairs: impl Iterator<Item = [i64; 2]>, count: usize) -> Option<f32> {
    let mantissa_bits = kind.mantissa_bits();
    let (mut bits, mut changes, mut sensible, mut absurd, mut fill) = (0.0, 0, 0, 0, 0);
    let (mut low_halves, mut float_halves) = (0, 0);
    for keys in pairs {
        let [one, other] = keys.map(|key| key ^ key >> 63);
        let size = kind.value(keys[1]).abs();
        if size > 0.0 && size < 1e16 {
            sensible += 1;
        } else if other != 0 {
            // One huge value may stand for missing numbers. Tiny ones are mostly integers.
            absurd += usize::from(size < 1.0 || other != core::mem::replace(&mut fill, other));
            if absurd > 1 + count / 12 {
                return None;
            }
        }
        changes += usize::from(keys[0] != keys[1]);
        if kind == Type::F64 && other as i32 != 0 {
            low_halves += 1;
            float_halves +=
                usize::from((1e-12..1e12).contains(&Type::F32.value(other & i64::from(i32::MAX))));
        }
        let zeros = (one | other).trailing_zeros().min(mantissa_bits);
        // Packed floats share their last bits, which are those of their plane's offset.
        let shared = (one ^ other).trailing_zeros().min(mantissa_bits);
        let shared = if shared >= MIN_SHARED_BITS { shared } else { zeros };
        let by_mantissa = step_bits(one >> shared, other >> shared);
        let exponents = if one == 0 || other == 0 {
            [0, 1]
        } else {
            [one >> mantissa_bits, other >> mantissa_bits]
        };
        let by_exponent = (mantissa_bits - zeros + 1) as f32
            + 1.5
                * step_bits(exponents[0], exponents[1]).min(if kind == Type::F32 {
                    5.0
                } else {
                    8.0
                });
        let is_decimal = kind == Type::F64
            && size < 1e9
            && kind.float_key(round(size * 1e3) as f64 / 1e3).abs_diff(other) <= 2;
        let by_digits = if is_decimal {
            log2(1.0 + 2e3 * kind.distance(keys[0], keys[1]).abs().min(1e9) as f32)
        } else {
            f32::MAX
        };
        bits +=
            by_mantissa.min(by_exponent).min(by_digits) + f32::from((keys[0] < 0) != (keys[1] < 0));
    }
    // Where the low halves are sensible too, these are pairs of shorter floats.
    let is_pair = low_halves * 6 > count && float_halves * 10 > low_halves * 8;
    ((sensible * 5 > count || (sensible > 1 && absurd == 0)) && !is_pair)
        .then(|| per_change(bits, changes, count))
}

/// The stride at which a piece is most like itself, if that stands out.
fn stride(piece: &[u8]) -> Option<usize> {
    let longest = MAX_STRIDE.min(piece.len() / 12);
    let parts = 3 * (piece.len() >> 14).clamp(1, 6);
    let part = PART.min((piece.len() - 5 * longest) / parts);
    let differences = |lag: usize| -> usize {
        let of_part = |index: usize| {
            let start = index * ((piece.len() - 5 * longest) / parts);
            let pairs =
                piece[start..start + part].iter().zip(&piece[start + [1, 2, 5][index % 3] * lag..]);
            usize::from(pairs.map(|(a, b)| u16::from(a != b)).sum::<u16>())
        };
        (0..parts).map(of_part).sum()
    };
    let (mut best, mut least, mut most) = (1, differences(1), 0);
    for lag in 2..=longest {
        let count = differences(lag);
        // Multiples of the true stride are as good as it is.
        if count + 2 < least - least / if lag % best == 0 && best > 1 { 12 } else { 64 } {
            (best, least) = (lag, count);
        }
        most = most.max(count);
    }
    // In data that is mostly one byte, the least of many counts says little.
    let is_sparse = most * 4 < parts * part && least * 2 > most;
    if is_sparse {
        return Some(8);
    }
    (least * 14 < most * 13 || (best % 4 == 0 && least * 30 < most * 29)).then_some(best)
}

/// Whether one byte in eight takes few values and another many, as in noisy numbers that no stride reveals.
fn has_calm_lane(piece: &[u8]) -> bool {
    let mut seen = [0u64; 8];
    for word in piece.chunks_exact(8).rev().take(96) {
        for (seen, byte) in seen.iter_mut().zip(word) {
            *seen |= 1 << (byte >> 2);
        }
    }
    let variety = seen.map(u64::count_ones);
    variety.iter().any(|&count| count <= 16) && variety.iter().any(|&count| count >= 40)
}

/// What costs overlook about whether plain floats are the fields of records with this stride. They
/// are if exact repeats keep to one field. They are not if each is close to the one before, since
/// such records are only a rhythm of one column.
fn are_fields(piece: &[u8], plain: &Reading, stride: usize) -> Option<bool> {
    const PROBES: usize = 64;
    let &[kind @ (Type::F32 | Type::F64)] = plain.layout.fields() else { return None };
    let (column, fields) = (plain.layout.column(&piece[plain.start..], 0), stride / kind.width());
    if fields < 2 || !stride.is_multiple_of(kind.width()) {
        return None;
    }
    let (mut probes, mut kept, mut beside, mut close) = (0, 0, 0, 0);
    for index in (fields + 1..column.len).step_by(column.len / PROBES / fields * fields + 1) {
        let key = column.key(index);
        let is_at = |lag: usize| column.key(index - lag) == key;
        probes += 1;
        // Zeros and fill values come in any field.
        if (TINY..1e16).contains(&kind.value(key).abs()) {
            kept += usize::from(is_at(fields));
            beside += usize::from(is_at(fields - 1) || is_at(fields + 1));
            close +=
                usize::from(key.abs_diff(column.key(index - 1)) >> (kind.mantissa_bits() - 2) == 0);
        }
    }
    match 8 * close > 7 * probes {
        true => Some(false),
        false => (8 * kept > probes && 8 * beside < kept).then_some(true),
    }
}

/// The cheapest reading of a piece of at least [`MIN_PIECE`] bytes, if it has records.
pub(super) fn read(piece: &[u8]) -> Option<Reading> {
    let found = stride(piece).or_else(|| has_calm_lane(piece).then_some(8))?;
    let mut best: Option<Reading> = None;
    for stride in [4, 8, found] {
        let is_new = best.is_none_or(|best| stride != best.layout.stride());
        let pairs = Pairs::new(piece, stride);
        if stride >= 4
            && is_new
            && (found % stride == 0 || stride % found == 0)
            && !pairs.is_blank()
        {
            let reading = pairs.reading();
            // Numbers of one type are better as one column, whose rows the grid finds.
            let is_uniform = reading.layout.fields().windows(2).all(|pair| pair[0] == pair[1]);
            let margin = if is_uniform && reading.layout.fields().len() > 1 { 0.3 } else { 0.5 };
            let margin = if reading.layout.fields().len() == 1 { 0.0 } else { margin };
            // What is most like itself at a shorter distance is bytes or samples, unless it makes floats.
            if found < 4 && !reading.layout.fields().iter().all(|kind| kind.is_float()) {
                continue;
            }
            let fits = !reading.layout.fields().is_empty() || stride == found;
            let is_better = best.is_none_or(|best| match are_fields(piece, &best, stride) {
                Some(true)
                    if is_uniform
                        && reading.layout.fields().first() == best.layout.fields().first() =>
                {
                    true
                }
                Some(false) if reading.layout.fields().len() != 1 => false,
                _ => reading.cost < (best.cost - margin).max(best.cost * 0.75),
            });
            if fits && is_better {
                best = Some(reading);
            }
        }
    }
    best
}
