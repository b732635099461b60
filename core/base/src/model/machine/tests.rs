use super::*;
use crate::inputs::{self, Random};
use alloc::vec::Vec;

fn program(isa: Isa, len: usize) -> Vec<u8> {
    match isa {
        Isa::X86 => inputs::x86(len),
        Isa::X86_64 => inputs::x86_64(len),
        Isa::Arm64 => inputs::arm64(len),
    }
}

const ISAS: [Isa; 3] = [Isa::X86, Isa::X86_64, Isa::Arm64];

#[test]
fn code_is_detected_and_other_data_is_not() {
    for isa in ISAS {
        assert_eq!(detect(&program(isa, 4096)), Some(isa));
    }
    let counters: Vec<u8> = (0..1024u32).flat_map(|n| (n * 0x8B48).to_le_bytes()).collect();
    for other in [
        Vec::new(),
        [0].repeat(4096),
        "Hé, Łódź! Быстрый текст. 速い文章。\n".repeat(99).into_bytes(),
        b"\x48\x8B\x00\x00\x00\x00\x40\xF9".repeat(512),
        counters,
    ] {
        assert_eq!(detect(&other), None);
    }
    assert!(Random(1).bytes(1 << 18).chunks(4096).all(|piece| detect(piece).is_none()));
}

#[test]
fn filters_invert_on_any_bytes() {
    let mut random = Random(2);
    for round in 0..3000 {
        let telling = [0, 0, 0, 0xFF, 0xFF, 0xE8, 0x05, 0x8B, 0x94, 0x97, 0x90, round as u8];
        let original: Vec<u8> =
            (0..round % 70).map(|_| telling[random.below(12) as usize]).collect();
        let position = [0, round, (1 << 32) - 9, u64::MAX][random.below(4) as usize];
        for isa in ISAS {
            let mut bytes = original.clone();
            to_absolute(isa, &mut bytes, position);
            to_relative(isa, &mut bytes, position);
            assert_eq!(bytes, original);
        }
    }
}

#[test]
fn addresses_become_absolute_and_unlinked_ones_stay() {
    let filtered = |isa, bytes: &[u8], position| {
        let mut bytes = bytes.to_vec();
        to_absolute(isa, &mut bytes, position);
        bytes
    };
    assert_eq!(filtered(Isa::X86, b"\xE8\x10\0\0\0", 0x1200), b"\xE8\0\0\x12\x15");
    assert_eq!(filtered(Isa::X86, b"\xE8\0\0\0\0", 0x1200), b"\xE8\0\0\0\0");
    assert_eq!(filtered(Isa::X86, b"\x89\xE8\x10\0\0\0", 0x1200), b"\x89\xE8\x10\0\0\0");
    assert_eq!(filtered(Isa::X86, b"\x8B\x05\x10\0\0\0", 0x1200), b"\x8B\x05\0\0\0\x10");
    assert_eq!(filtered(Isa::X86_64, b"\x8B\x05\x10\0\0\0", 0x1200), b"\x8B\x05\0\0\x12\x16");
    let arm64 = |word: u32, position| filtered(Isa::Arm64, &word.to_le_bytes(), position);
    assert_eq!(arm64(0x9400_0010, 0x100), arm64(0x97FF_FFF0, 0x180));
    assert_eq!(arm64(0xB000_0020, 0x1000), arm64(0xF000_0000, 0x3FFC));
}

#[test]
fn the_decoder_names_every_byte() {
    let cases: &[(Isa, &[u8], &[u8], u32)] = &[
        (Isa::X86, b"\x48", &[0], 0x48),
        (Isa::X86, b"\x74\x05", &[0, 7], 0x74),
        (Isa::X86, b"\x66\xC7\x44\x24\x08\x01\x02", &[0, 1, 3, 4, 5, 8, 9], 0x66C744),
        (Isa::X86, b"\xF7\xD8", &[0, 3], 0xF7D8),
        (Isa::X86, b"\xF6\xC1\x01", &[0, 3, 6], 0xF6C1),
        (Isa::X86, b"\xFF\x24\x85\0\0\0\0", &[0, 3, 4, 8, 9, 10, 11], 0xFF24),
        (Isa::X86_64, b"\x48\x83\x3D\0\0\0\0\x01", &[0, 1, 3, 12, 13, 14, 15, 6], 0x48833D),
        (Isa::X86_64, b"\x48\xB8\0\0\0\0\0\0\0\0", &[0, 1, 8, 9, 10, 11, 8, 9, 10, 11], 0x48B8),
        (Isa::X86_64, b"\x0F\x84\0\0\0\0", &[0, 2, 12, 13, 14, 15], 0x0F84),
        (Isa::X86_64, b"\xC5\xF8\x77", &[0, 1, 2], 0xC5F877),
        (Isa::X86_64, b"\xC4\xE3\x7D\x18\xC1\x01", &[0, 1, 1, 2, 3, 6], 0xE37D18C1),
        (Isa::X86_64, b"\x62\xF1\x7C\x48\x10\x07", &[0, 1, 1, 1, 2, 3], 0x7C481007),
    ];
    for &(isa, bytes, fields, instruction) in cases {
        let mut decoder = X86Decoder::new(isa);
        for (&byte, &field) in bytes.iter().zip(fields) {
            assert_eq!(decoder.field(), field, "{bytes:02X?}");
            decoder.push(byte);
        }
        assert_eq!((decoder.field(), decoder.instruction()), (field::START, 0));
        b"\x90\xC3\x8B".iter().for_each(|&byte| decoder.push(byte));
        assert_eq!([0, 1, 2].map(|n| decoder.previous(n)), [0xC3, 0x90, instruction]);
        assert_eq!(decoder.instruction(), 0x8B);
    }
}
