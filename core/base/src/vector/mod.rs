//! Sixteen 16-bit lanes, and the paths that compute on them. Every path gives the same results.
//!
//! Beside the portable path a target may have a *narrow* one, which takes two 128-bit registers for
//! the lanes: SSSE3, NEON or WebAssembly SIMD. x86-64 also has AVX2.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(any(target_arch = "x86_64", all(target_arch = "x86", target_feature = "sse2")))]
mod detect;
#[allow(unused, reason = "not every target has a narrow path")]
mod halves;
mod lanes;
#[cfg_attr(target_feature = "sse2", path = "ssse3.rs")]
#[cfg_attr(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    path = "neon.rs"
)]
#[cfg_attr(all(target_arch = "wasm32", target_feature = "simd128"), path = "simd128.rs")]
mod narrow;
mod portable;
#[cfg(test)]
mod tests;

pub use lanes::{Kernel, LANES, Lanes, Simd};
use narrow::Narrow;
use portable::Portable;

/// A WebAssembly module with SIMD cannot load without it, so the portable path would be dead weight.
const HAS_PORTABLE: bool =
    cfg!(test) || !cfg!(all(target_arch = "wasm32", target_feature = "simd128"));
/// Whether the narrow path gets the kernels of [`Path::vectors`]. Beside AVX2's they would only
/// lengthen a debug build.
const NARROW_IS_QUICK: bool = !cfg!(all(target_arch = "x86_64", debug_assertions));

/// With this variable set at build time, every path runs the AVX2 kernels and no others are compiled.
/// It shortens the wait after an edit to a coder, and is not for a build that is tested or shipped.
const ONLY_AVX2: bool = cfg!(target_arch = "x86_64") && option_env!("CTXCOMP_ONLY_AVX2").is_some();

fn only_avx2<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = avx2::Avx2::detect() {
        return avx2.run(kernel);
    }
    drop(kernel);
    unreachable!("this build needs AVX2")
}

/// A way to compute on [`Lanes`] that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Path {
    Portable,
    Narrow(Narrow),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
}

impl Path {
    /// All that this processor has, the slowest first.
    pub fn all() -> impl Iterator<Item = Self> {
        let paths = [
            HAS_PORTABLE.then_some(Self::Portable),
            Narrow::detect().map(Self::Narrow),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Self::Avx2),
        ];
        paths.into_iter().flatten()
    }

    /// The fastest path that `CTXCOMP_SIMD` allows.
    pub fn best() -> Self {
        Self::all().take(allowed_paths().into()).last().unwrap_or(Self::Portable)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Narrow(_) => Narrow::NAME,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
        }
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        if ONLY_AVX2 {
            return only_avx2(kernel);
        }
        match self {
            Self::Portable if HAS_PORTABLE => kernel.run(Portable),
            Self::Portable => unreachable!("this build has no portable path"),
            Self::Narrow(narrow) => narrow.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.run(kernel),
        }
    }

    /// Runs a kernel that uses no [`Simd`] operation. It gains from the instructions that come with
    /// AVX2, but not from a narrow path, and so is not compiled for one.
    pub fn run_scalar<K: Kernel>(self, kernel: K) -> K::Output {
        if ONLY_AVX2 {
            return only_avx2(kernel);
        }
        match self {
            Self::Portable | Self::Narrow(_) => kernel.run(Portable),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.run(kernel),
        }
    }

    /// The path, if it is one that should be quick. Kernels that only make things quicker run on
    /// this, and so are not compiled for the other paths.
    pub fn vectors(self) -> Option<Vectors> {
        match self {
            Self::Portable => None,
            Self::Narrow(_) if !NARROW_IS_QUICK => None,
            _ => Some(Vectors(self)),
        }
    }
}

/// A [`Path`] with instructions of its own.
#[derive(Clone, Copy, Debug)]
pub struct Vectors(Path);

impl Vectors {
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        if ONLY_AVX2 {
            return only_avx2(kernel);
        }
        match self.0 {
            Path::Narrow(narrow) if NARROW_IS_QUICK => narrow.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Path::Avx2(avx2) => avx2.run(kernel),
            _ => unreachable!("`Path::vectors` gives no other path"),
        }
    }
}

/// How many of [`Path::all`] may be used.
#[cfg(feature = "std")]
fn allowed_paths() -> u8 {
    use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
    // Not a lock, which a fork could leave held. Threads that race store the same answer.
    static ALLOWED: AtomicU8 = AtomicU8::new(0);
    if ALLOWED.load(Relaxed) == 0 {
        // Valgrind 3.19 runs out of room to translate the AVX2 loops, and stops the program.
        let in_valgrind = std::env::var("LD_PRELOAD").is_ok_and(|list| list.contains("vgpreload"));
        let default = if in_valgrind { Narrow::NAME } else { "" };
        let cap = std::env::var("CTXCOMP_SIMD").unwrap_or_else(|_| default.into());
        ALLOWED.store(paths_up_to(&cap), Relaxed);
    }
    ALLOWED.load(Relaxed)
}

#[cfg(not(feature = "std"))]
fn allowed_paths() -> u8 {
    u8::MAX
}

/// A name that this processor has no path for sets no limit.
#[cfg(any(feature = "std", test))]
fn paths_up_to(name: &str) -> u8 {
    let index = Path::all().position(|path| path.name().eq_ignore_ascii_case(name));
    index.map_or(u8::MAX, |index| index as u8 + 1)
}

/// The vector path that this process uses: `avx2`, `ssse3`, `neon`, `simd128` or `portable`.
pub fn vector_path() -> &'static str {
    Path::best().name()
}
