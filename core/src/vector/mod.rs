//! Sixteen 16-bit lanes, and the paths that compute on them. Every path gives the same results.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

pub(crate) use portable::Portable;

pub(crate) const LANES: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(32))]
pub(crate) struct Lanes(pub [i16; LANES]);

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
pub(crate) trait Simd: Copy {
    /// Saturating.
    fn add(self, a: Lanes, b: Lanes) -> Lanes;
    /// Saturating.
    fn sub(self, a: Lanes, b: Lanes) -> Lanes;
    /// `a * b / 32768`, rounded to nearest: a product of signed fractions.
    fn mul(self, a: Lanes, b: Lanes) -> Lanes;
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
pub(crate) trait Kernel {
    type Output;

    /// Implementations are `#[inline(always)]`.
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// A way to compute on [`Lanes`] that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Path {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
}

impl Path {
    /// The fastest path that `CTXCOMP_SIMD` allows.
    pub fn best() -> Self {
        #[cfg(feature = "std")]
        {
            use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
            // Not a lock, which a fork could leave held. Threads that race store the same answer.
            const UNKNOWN: u8 = 2;
            static CAPPED: AtomicU8 = AtomicU8::new(UNKNOWN);
            if CAPPED.load(Relaxed) == UNKNOWN {
                CAPPED.store(is_capped().into(), Relaxed);
            }
            if CAPPED.load(Relaxed) == 1 {
                return Self::Portable;
            }
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = avx2::Avx2::detect() {
            return Self::Avx2(avx2);
        }
        Self::Portable
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.vectors() {
            Some(vectors) => vectors.run(kernel),
            None => kernel.run(Portable),
        }
    }

    /// The path, unless it is the portable one. Kernels that only make things quicker run on this,
    /// and so are not compiled for the portable path.
    pub fn vectors(self) -> Option<Vectors> {
        match self {
            Self::Portable => None,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => Some(Vectors::Avx2(avx2)),
        }
    }
}

/// A [`Path`] with instructions of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Vectors {
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
}

impl Vectors {
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.run(kernel),
        }
    }
}

#[cfg(feature = "std")]
fn is_capped() -> bool {
    match std::env::var_os("CTXCOMP_SIMD") {
        Some(cap) => cap.eq_ignore_ascii_case("portable"),
        // Valgrind 3.19 runs out of room to translate the AVX2 loops, and stops the program.
        None => std::env::var("LD_PRELOAD").is_ok_and(|preloads| preloads.contains("vgpreload")),
    }
}

/// The vector path that this process uses: `avx2` or `portable`.
pub fn vector_path() -> &'static str {
    match Path::best() {
        Path::Portable => "portable",
        #[cfg(target_arch = "x86_64")]
        Path::Avx2(_) => "avx2",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    struct Every<'a>(Lanes, Lanes, &'a mut [Lanes; 12]);

    impl Kernel for Every<'_> {
        type Output = ();

        #[inline(always)]
        fn run<S: Simd>(self, s: S) {
            let Self(a, b, results) = self;
            *results = [
                s.add(a, b),
                s.sub(a, b),
                s.mul(a, b),
                s.mul_unsigned(a, b),
                s.and(a, b),
                s.or(a, b),
                s.xor(a, b),
                s.min(a, b),
                s.max(a, b),
                s.greater(a, b),
                s.shift_left::<3>(a),
                s.shift_right::<3>(a),
            ];
        }
    }

    fn lanes() -> impl Strategy<Value = Lanes> {
        prop::array::uniform16(prop_oneof![Just(i16::MIN), Just(i16::MAX), -2i16..3, any::<i16>()])
            .prop_map(Lanes)
    }

    proptest! {
        #[test]
        fn the_best_path_agrees_with_the_portable_one(a in lanes(), b in lanes()) {
            let (mut best, mut portable) = ([Lanes::ZERO; 12], [Lanes::ZERO; 12]);
            Path::best().run(Every(a, b, &mut best));
            Path::Portable.run(Every(a, b, &mut portable));
            prop_assert_eq!(best, portable);
        }
    }
}
