//! How numbers lie in bytes, and the keys that stand for them.
//!
//! A key is an `i64` that sorts as its number does. An integer is its own key. A float's key is its
//! bits without the sign, inverted if it is negative.

pub const MAX_FIELDS: usize = 16;
pub const MAX_STRIDE: usize = 8 * MAX_FIELDS;

/// Values are cut off at 2^-100 and 2^100 in size. So no arithmetic meets an infinity, a NaN or a
/// subnormal number, on which processors and their modes disagree.
const EXPONENT_RANGE: u64 = 100;
pub const TINY: f64 = f64::from_bits((1023 - EXPONENT_RANGE) << 52);
pub const HUGE: f64 = f64::from_bits((1023 + EXPONENT_RANGE) << 52);

/// The type of a number. The narrow integers occur only beside wider fields of a record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Type {
    #[default]
    I8,
    I16,
    I32,
    I64,
    F32,
    F64,
}

impl Type {
    pub const ALL: [Self; 6] = [Self::I8, Self::I16, Self::I32, Self::I64, Self::F32, Self::F64];

    #[inline(always)]
    pub fn width(self) -> usize {
        [1, 2, 4, 8, 4, 8][self as usize]
    }

    #[inline(always)]
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The integer of the same width.
    pub fn as_integer(self) -> Self {
        match self {
            Self::F32 => Self::I32,
            Self::F64 => Self::I64,
            integer => integer,
        }
    }

    pub fn mantissa_bits(self) -> u32 {
        if self == Self::F32 { 23 } else { 52 }
    }

    /// Turns sign-extended bits into a key, and a key back.
    #[inline(always)]
    fn fold(self, bits: i64) -> i64 {
        match self {
            Self::F32 => bits ^ (bits >> 63 & i64::from(i32::MAX)),
            Self::F64 => bits ^ (bits >> 63 & i64::MAX),
            _ => bits,
        }
    }

    /// The key of the number that `bytes` starts with.
    #[inline(always)]
    pub fn read(self, bytes: &[u8], big_endian: bool) -> i64 {
        let width = self.width();
        let word = bytes.first_chunk().copied().unwrap_or_else(|| {
            let mut word = [0; 8];
            word[..width].copy_from_slice(&bytes[..width]);
            word
        });
        let spare = 64 - 8 * width;
        let high =
            if big_endian { i64::from_be_bytes(word) } else { i64::from_le_bytes(word) << spare };
        self.fold(high >> spare)
    }

    #[inline(always)]
    pub fn write(self, bytes: &mut [u8], big_endian: bool, key: i64) {
        let (bits, width) = (self.fold(key), self.width());
        let word =
            if big_endian { (bits << (64 - 8 * width)).to_be_bytes() } else { bits.to_le_bytes() };
        match width {
            4 => bytes[..4].copy_from_slice(&word[..4]),
            8 => bytes[..8].copy_from_slice(&word),
            _ => bytes[..width].copy_from_slice(&word[..width]),
        }
    }

    /// The value of a key, within the range that is safe to compute in.
    #[inline(always)]
    pub fn value(self, key: i64) -> f64 {
        let magnitude = (key ^ key >> 63) as u64;
        let bits = match self {
            Self::F32 => ((magnitude & 0x7FFF_FFFF) << 29) + ((1023 - 127) << 52),
            Self::F64 => magnitude,
            _ => return key as f64,
        };
        let bits = if bits < TINY.to_bits() { 0 } else { bits.min(HUGE.to_bits()) };
        f64::from_bits(bits | (key as u64 & 1 << 63))
    }

    /// The key of the float that is nearest to a value.
    #[inline(always)]
    pub fn float_key(self, value: f64) -> i64 {
        let value = if value.abs() >= TINY { value } else { 0.0 };
        self.fold(match self {
            Self::F32 => i64::from((value as f32).to_bits() as i32),
            _ => value.to_bits() as i64,
        })
    }

    /// How far the number with `key` lies above that with `origin`. Large integers lose no precision.
    #[inline(always)]
    pub fn distance(self, origin: i64, key: i64) -> f64 {
        match self.is_float() {
            true => self.value(key) - self.value(origin),
            false => key.wrapping_sub(origin) as f64,
        }
    }
}

/// The fields of a record. A plain array has records of one field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Record {
    types: [Type; MAX_FIELDS],
    count: usize,
    pub big_endian: bool,
}

impl Record {
    /// Takes at most [`MAX_FIELDS`] types.
    pub fn new(fields: &[Type], big_endian: bool) -> Self {
        let mut types = [Type::default(); MAX_FIELDS];
        types[..fields.len()].copy_from_slice(fields);
        Self { types, count: fields.len(), big_endian }
    }

    #[inline(always)]
    pub fn fields(&self) -> &[Type] {
        &self.types[..self.count]
    }

    /// The bytes of a record.
    pub fn stride(&self) -> usize {
        self.offset(self.count)
    }

    fn offset(&self, field: usize) -> usize {
        self.types[..field].iter().map(|kind| kind.width()).sum()
    }

    /// One field of the whole records in `bytes`.
    pub fn column<'a>(&self, bytes: &'a [u8], field: usize) -> ColumnView<'a> {
        let stride = self.stride();
        ColumnView {
            bytes: bytes.get(self.offset(field)..).unwrap_or_default(),
            len: bytes.len() / stride,
            stride,
            kind: self.types[field],
            big_endian: self.big_endian,
        }
    }
}

/// Numbers of one type at equal distances.
#[derive(Clone, Copy)]
pub struct ColumnView<'a> {
    pub bytes: &'a [u8],
    pub len: usize,
    pub stride: usize,
    pub kind: Type,
    pub big_endian: bool,
}

impl ColumnView<'_> {
    #[inline(always)]
    pub fn key(&self, index: usize) -> i64 {
        self.kind.read(&self.bytes[index * self.stride..], self.big_endian)
    }

    pub fn keys(&self) -> impl Iterator<Item = i64> + Clone {
        (0..self.len).map(|index| self.key(index))
    }
}

/// The logarithm to base 2 of a positive number, to within 0.01.
#[inline(always)]
pub fn log2(value: f32) -> f32 {
    const UNIT: f32 = 1.0 / (1 << 23) as f32;
    let bits = value.to_bits() as i32;
    let fraction = (bits & 0x7F_FFFF) as f32 * UNIT;
    (bits - (127 << 23)) as f32 * UNIT + 0.346 * fraction * (1.0 - fraction)
}

/// About the bits that it takes to say how two keys differ.
#[inline(always)]
pub fn step_bits(from: i64, to: i64) -> f32 {
    log2(1.0 + 2.0 * (to.wrapping_sub(from) as f32).abs())
}

pub fn common_divisor(numbers: impl Iterator<Item = i64>) -> i64 {
    let divisor = numbers.fold(0, |mut divisor: u64, number| {
        let mut rest = number.unsigned_abs();
        while divisor > 0 {
            (rest, divisor) = (divisor, rest % divisor);
        }
        rest
    });
    divisor.min(i64::MAX as u64) as i64
}

#[inline(always)]
pub fn round(value: f64) -> i64 {
    (value + 0.5f64.copysign(value)) as i64
}
