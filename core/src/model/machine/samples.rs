//! Generated programs, for tests.

use super::Isa;
use alloc::vec::Vec;

/// Seeded pseudo-random numbers.
pub(crate) struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(0x1405_7B7E_F767_814F);
        (((self.0 >> 32) * u64::from(limit)) >> 32) as u32
    }

    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.below(256) as u8).collect()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u32) as usize]
    }
}

const X86: &[&[u8]] = &[
    b"\x8B\x45\x08",
    b"\x89\x4D\xFC",
    b"\x8D\x44\x24\x10",
    b"\x83\xC4\x0C",
    b"\x85\xC0\x74\x05",
    b"\x33\xC0",
    b"\xFF\x75\x0C",
    b"\x0F\xB6\x06",
    b"\x5D\xC3",
];
const X86_64: &[&[u8]] = &[
    b"\x48\x8B\x45\xF8",
    b"\x48\x89\xDF",
    b"\x4C\x8D\x44\x24\x10",
    b"\x48\x83\xC4\x18",
    b"\x85\xC0\x74\x05",
    b"\x31\xC0",
    b"\x0F\xB6\x06",
    b"\x5D\xC3",
];
const ARM64: &[u32] = &[
    0xF940_0260,
    0xF900_0BF3,
    0xAA13_03E0,
    0x9100_43E1,
    0x5280_0022,
    0x7100_041F,
    0x5400_0081,
    0xA941_53F3,
    0xD65F_03C0,
];

/// Common instructions in random order. One in four calls one of eight functions.
pub(crate) fn program(isa: Isa, len: usize) -> Vec<u8> {
    let mut random = Random(1);
    let mut code = Vec::new();
    while code.len() < len {
        let distance = (0x1234 * (1 + random.below(8))).wrapping_sub(code.len() as u32);
        match (isa, random.below(4) == 0) {
            (Isa::Arm64, true) => code.extend((0x9400_0000 | distance << 4 >> 6).to_le_bytes()),
            (Isa::Arm64, false) => code.extend(random.pick(ARM64).to_le_bytes()),
            (_, true) => {
                code.push(0xE8);
                code.extend(distance.wrapping_sub(5).to_le_bytes());
            }
            (Isa::X86, false) => code.extend(random.pick(X86)),
            (Isa::X86_64, false) => code.extend(random.pick(X86_64)),
        }
    }
    code.truncate(len);
    code
}
