//! Recognises machine code by the pairs of bytes that compilers emit most.
//!
//! Code has many of them, and of many kinds. Random bytes have few, and a table that happens to
//! repeat one has too few kinds.

use super::Isa;

/// Byte values, as inclusive ranges.
type Bytes = &'static [(u8, u8)];

/// Up to 32 idioms, each any byte of one set followed by any byte of another.
struct Idioms {
    first: [u32; 256],
    second: [u32; 256],
}

impl Idioms {
    const fn new(idioms: &[(Bytes, Bytes)]) -> Self {
        const fn mark(table: &mut [u32; 256], mut bytes: Bytes, idiom: usize) {
            while let [(low, high), rest @ ..] = bytes {
                let mut byte = *low as usize;
                while byte <= *high as usize {
                    table[byte] |= 1 << idiom;
                    byte += 1;
                }
                bytes = rest;
            }
        }
        let mut tables = Self { first: [0; 256], second: [0; 256] };
        let mut idiom = 0;
        while idiom < idioms.len() {
            mark(&mut tables.first, idioms[idiom].0, idiom);
            mark(&mut tables.second, idioms[idiom].1, idiom);
            idiom += 1;
        }
        tables
    }

    /// A bit for each idiom that the pair is.
    #[inline(always)]
    fn matching(&self, first: u8, second: u8) -> u32 {
        self.first[usize::from(first)] & self.second[usize::from(second)]
    }
}

macro_rules! bytes {
    (@range $one:literal) => { ($one, $one) };
    (@range $low:literal $high:literal) => { ($low, $high) };
    ($($low:literal $(..= $high:literal)?),+) => { &[$(bytes!(@range $low $($high)?)),+] };
}

const REX_W: Bytes = bytes![0x48, 0x49, 0x4C, 0x4D];
/// The idioms with a REX prefix, which only 64-bit code has.
const WIDE: u32 = 0b1111;
/// The idioms of moves and of the stack, which 32-bit code has without a REX prefix nearby.
const NARROW: u32 = 0b1111_1111 << 4;

static X86: Idioms = Idioms::new(&[
    (REX_W, bytes![0x89]),                                       // store
    (REX_W, bytes![0x8B]),                                       // load
    (REX_W, bytes![0x8D]),                                       // lea
    (REX_W, bytes![0x83, 0x85, 0xC1, 0xC7]),                     // add, test, shift, constant
    (bytes![0x8B], bytes![0x45, 0x4D, 0x55, 0x5D, 0x75]),        // load from the frame
    (bytes![0x89], bytes![0x45, 0x4D, 0x55, 0x5D, 0x75]),        // store to the frame
    (bytes![0x8B, 0x89, 0x8D], bytes![0x44, 0x4C, 0x54, 0x74]),  // the same on the stack
    (bytes![0x8B], bytes![0x06..=0x08, 0x0D, 0x40, 0x46, 0x4E]), // load through a pointer
    (bytes![0x8B], bytes![0xC6..=0xC8, 0xCE, 0xCF, 0xEC, 0xF0]), // move between registers
    (bytes![0x83], bytes![0xC4, 0xEC]),                          // move the stack pointer
    (bytes![0x50..=0x53, 0x56, 0x57], bytes![0xE8, 0xFF, 0x8D]), // push before a call
    (bytes![0xFF], bytes![0x15, 0x50, 0x75]),                    // indirect call, push
    (bytes![0x44, 0x4C, 0x54, 0x5C, 0x74, 0x7C], bytes![0x24]),  // an operand on the stack
    (bytes![0x0F], bytes![0x84, 0x85]),                          // far branch
    (bytes![0x0F], bytes![0xB6, 0xB7, 0xAF]),                    // widen, multiply
    (bytes![0x84, 0x85], bytes![0xC0, 0xC9, 0xD2, 0xDB, 0xF6]),  // test a register
    (bytes![0x31, 0x33], bytes![0xC0, 0xC9, 0xD2, 0xF6]),        // clear a register
    (bytes![0xC0, 0xC9, 0xD2, 0xF6], bytes![0x74, 0x75]),        // branch on the test
    (bytes![0x83], bytes![0xC0, 0xC1, 0xF8, 0xF9]),              // add, compare
    (bytes![0x89], bytes![0xC3, 0xC7, 0xDF, 0xE5, 0xEF]),        // move between registers
    (bytes![0x5B, 0x5D, 0x5E, 0xC9], bytes![0xC2, 0xC3]),        // return
    (bytes![0x66, 0xF2, 0xF3], bytes![0x0F]),                    // SSE
    (bytes![0x0F], bytes![0x28, 0x29, 0x58, 0x59, 0x6F, 0x7F]),  // SSE move, arithmetic
    (bytes![0xC5], bytes![0xF8..=0xFE]),                         // AVX
    (bytes![0xC4], bytes![0x41, 0xC1, 0xE2, 0xE3]),              // AVX
]);

/// The top byte of an instruction, and the byte below it.
static ARM64: Idioms = Idioms::new(&[
    (bytes![0xF9], bytes![0x40..=0x47]),                    // ldr x
    (bytes![0xF9], bytes![0x00..=0x07]),                    // str x
    (bytes![0xB9, 0x39], bytes![0x00..=0x07, 0x40..=0x47]), // ldr and str of w and bytes
    (bytes![0xA9, 0xA8], bytes![0x00..=0x0F, 0x40..=0x4F, 0xB8..=0xC7]), // ldp, stp
    (bytes![0xAA], bytes![0x00..=0x1F]),                    // mov x
    (bytes![0x2A], bytes![0x00..=0x1F]),                    // mov w
    (bytes![0x91, 0xD1], bytes![0x00..=0x3F]),              // add, sub
    (bytes![0x8B, 0xCB, 0x0B, 0x4B], bytes![0x00..=0x1F]),  // add, sub of registers
    (bytes![0x52, 0xD2], bytes![0x80..=0x87]),              // movz
    (bytes![0x71, 0xF1], bytes![0x00..=0x03]),              // cmp
    (bytes![0x6B, 0xEB], bytes![0x00..=0x1F]),              // cmp of registers
    (bytes![0x94], bytes![0x00..=0x3F]),                    // bl forwards
    (bytes![0x97], bytes![0xC0..=0xFF]),                    // bl backwards
    (bytes![0x14, 0x17], bytes![0x00, 0xFF]),               // b
    (bytes![0x54], bytes![0x00, 0xFF]),                     // b.cond
    (bytes![0x34, 0x35, 0xB4, 0xB5], bytes![0x00, 0xFF]),   // cbz, cbnz
    (bytes![0x90, 0xB0, 0xD0, 0xF0], bytes![0x00..=0x03, 0xFF]), // adrp
    (bytes![0xD6], bytes![0x1F, 0x3F, 0x5F]),               // br, blr, ret
    (bytes![0x1E, 0x4E, 0x6E], bytes![0x20..=0x3F, 0x60..=0x7F]), // floating point, vectors
    (bytes![0x3D, 0xBD, 0xFD], bytes![0x00, 0x40, 0x80, 0xC0]), // their loads and stores
]);

/// Code has at least this many kinds of idiom.
const KINDS: u32 = 7;
/// One byte in this many starts an x86 idiom, at least. In random bytes it is one in 400.
const X86_SPACING: usize = 32;
/// One x86 byte in this many is 00 or FF, at least. Text in any 8-bit encoding has none.
const SIGN_SPACING: usize = 128;
/// One word in this many is an ARM64 idiom, at least. In random bytes it is one in 60.
const ARM64_SPACING: usize = 3;

/// The instruction set of which `bytes` is mostly code, judged from about 4 KB up. ARM64 is found
/// only if its instructions start at multiples of 4 in `bytes`.
pub fn detect(bytes: &[u8]) -> Option<Isa> {
    if is_arm64(bytes) { Some(Isa::Arm64) } else { detect_x86(bytes) }
}

fn is_arm64(bytes: &[u8]) -> bool {
    let (words, _) = bytes.as_chunks::<4>();
    let (mut kinds, mut hits) = (0, 0);
    for word in words {
        let idioms = ARM64.matching(word[3], word[2]);
        kinds |= idioms;
        hits += usize::from(idioms != 0);
    }
    kinds.count_ones() >= KINDS && hits > words.len() / ARM64_SPACING
}

fn detect_x86(bytes: &[u8]) -> Option<Isa> {
    let signs = bytes.iter().filter(|&&byte| byte == 0 || byte == 0xFF).count();
    if signs <= bytes.len() / SIGN_SPACING {
        return None;
    }
    let (mut kinds, mut hits, mut wide, mut narrow) = (0, 0, 0, 0);
    for pair in bytes.windows(2) {
        let idioms = X86.matching(pair[0], pair[1]);
        kinds |= idioms;
        hits += usize::from(idioms != 0);
        wide += usize::from(idioms & WIDE != 0);
        narrow += usize::from(idioms & NARROW != 0);
    }
    let isa = if wide >= narrow / 4 { Isa::X86_64 } else { Isa::X86 };
    (kinds.count_ones() >= KINDS && hits > bytes.len() / X86_SPACING).then_some(isa)
}
