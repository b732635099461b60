//! The lanes, their operations, and the work that uses them.

pub const LANES: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(32))]
pub struct Lanes(pub [i16; LANES]);

// SAFETY: an array of integers, without padding, for which zero is a value.
#[allow(unsafe_code)]
unsafe impl bytemuck::Zeroable for Lanes {}
// SAFETY: as above, and so is any other pattern of bits.
#[allow(unsafe_code)]
unsafe impl bytemuck::Pod for Lanes {}

impl Lanes {
    pub const ZERO: Self = Self::splat(0);

    #[inline(always)]
    pub const fn splat(value: i16) -> Self {
        Self([value; LANES])
    }

    /// Lane `2 * index` in the low half, and the next in the high half.
    #[inline(always)]
    pub fn pair(&self, index: usize) -> u32 {
        let pair = bytemuck::cast_ref::<_, [u32; LANES / 2]>(self)[index];
        if cfg!(target_endian = "big") { pair.rotate_left(16) } else { pair }
    }
}

/// Lane-wise operations. Holding a value proves that the processor has the instructions.
///
/// Code that uses them must be inlined all the way into [`Kernel::run`], and so must not put them
/// in a closure.
pub trait Simd: Copy {
    /// Saturating.
    fn add(self, a: Lanes, b: Lanes) -> Lanes;
    /// Saturating.
    fn sub(self, a: Lanes, b: Lanes) -> Lanes;
    /// `a * b / 32768`, rounded to nearest: a product of signed fractions. The two may not both be
    /// -32768, for which processors disagree.
    fn mul(self, a: Lanes, b: Lanes) -> Lanes;
    /// Three squarings by [`mul`](Self::mul). -32768 stays as it is, because x86 wraps its square.
    fn eighth_power(self, a: Lanes) -> Lanes;
    /// `a * b / 65536` with all three unsigned, rounded down.
    fn mul_unsigned(self, a: Lanes, b: Lanes) -> Lanes;
    fn and(self, a: Lanes, b: Lanes) -> Lanes;
    fn or(self, a: Lanes, b: Lanes) -> Lanes;
    fn xor(self, a: Lanes, b: Lanes) -> Lanes;
    fn min(self, a: Lanes, b: Lanes) -> Lanes;
    fn max(self, a: Lanes, b: Lanes) -> Lanes;
    /// -1 where `a > b`, else 0.
    fn greater(self, a: Lanes, b: Lanes) -> Lanes;
    fn shift_left<const BITS: i32>(self, a: Lanes) -> Lanes;
    /// Keeps the sign.
    fn shift_right<const BITS: i32>(self, a: Lanes) -> Lanes;
}

/// Work that is compiled once for each path.
pub trait Kernel {
    type Output;

    /// Implementations are `#[inline(always)]`.
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}
