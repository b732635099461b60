//! The sections of machine code in ELF, PE and Mach-O files.

use super::file::{File, Miss, Parsed, Region, expect};
use ctxcomp_base::layout::Layout;
use ctxcomp_base::model::machine::Isa;

/// Sections that lie this near are one region, with the padding between them.
const MAX_PADDING: u64 = 64;

fn add_code(file: &mut File<'_>, isa: Isa, start: u64, len: u64, address: u64) -> Parsed {
    let offset = address % Region::MAX_END;
    file.add_or_join(Region { offset, ..Region::new(start, len, Layout::Code(isa)) }, MAX_PADDING)
}

/// The sections are listed at the file's end. If that is out of view, its segments must do.
pub fn elf(file: &mut File<'_>) -> Parsed {
    const PROGRAM_BITS: u64 = 1;
    const HOLDS_INSTRUCTIONS: u64 = 4;
    const LOADED: u64 = 1;
    const EXECUTABLE: u64 = 1;
    let (isa, word) = match (file.u16(18)?, file.u16(4)?) {
        (3, 0x101) => (Isa::X86, 4),
        (62, 0x102) => (Isa::X86_64, 8),
        (183, 0x102) => (Isa::Arm64, 8),
        _ => return Err(Miss::Invalid),
    };
    let counts = 30 + 3 * word;
    let table = |nth: u64| {
        let (start, entry) = (file.size(24 + (1 + nth) * word, word)?, file.u16(counts + 4 * nth)?);
        Ok((0..file.u16(counts + 4 * nth + 2)?).map(move |index| start + index * entry))
    };
    let (segments, sections) = (table(0)?, table(1)?);
    if sections.clone().next_back().is_some_and(|last| file.bytes(last, 8 + 4 * word).is_ok()) {
        for at in sections {
            if file.u32(at + 4)? == PROGRAM_BITS && file.u32(at + 8)? & HOLDS_INSTRUCTIONS != 0 {
                let field = |nth| file.number(at + 8 + nth * word, word);
                let (address, start, len) = (field(1)?, field(2)?, field(3)?);
                add_code(file, isa, start, len, address)?;
            }
        }
        return Ok(());
    }
    for at in segments {
        let field = |nth| file.number(at + nth * word, word);
        let (start, address, len) = (field(1)?, field(2)?, field(4)?);
        let flags = file.u32(at + if word == 8 { 4 } else { 24 })?;
        // A segment that starts with the header holds symbols and constants too.
        if file.u32(at)? == LOADED && flags & EXECUTABLE != 0 && start > 0 {
            add_code(file, isa, start, len, address)?;
        }
    }
    Ok(())
}

pub fn pe(file: &mut File<'_>) -> Parsed {
    const MAX_STUB: u64 = 4096;
    const EXECUTABLE: u64 = 1 << 29;
    const WRITABLE: u64 = 1 << 31;
    const MANAGED_DIRECTORY: u64 = 14;
    let header = file.u32(60)?;
    expect(header <= MAX_STUB && file.bytes(header, 4)? == b"PE\0\0")?;
    let (isa, directories) = match file.u16(header + 4)? {
        0x014C => (Isa::X86, header + 120),
        0x8664 => (Isa::X86_64, header + 136),
        0xAA64 => (Isa::Arm64, header + 136),
        _ => return Err(Miss::Invalid),
    };
    // The code of .NET is for no processor.
    let has_directory = file.u32(directories - 4)? > MANAGED_DIRECTORY;
    expect(!has_directory || file.u32(directories + 8 * MANAGED_DIRECTORY)? == 0)?;
    let sections = header + 24 + file.u16(header + 20)?;
    for at in (0..file.u16(header + 6)?).map(|index| sections + 40 * index) {
        // Code that may be written to has been compressed by a packer.
        if file.u32(at + 36)? & (EXECUTABLE | WRITABLE) == EXECUTABLE {
            let len = file.u32(at + 8)?.min(file.u32(at + 16)?);
            add_code(file, isa, file.u32(at + 20)?, len, file.u32(at + 12)?)?;
        }
    }
    Ok(())
}

/// Each part of a universal file is found by its own signature.
pub fn mach_o(file: &mut File<'_>) -> Parsed {
    const ONLY_INSTRUCTIONS: u64 = 1 << 31;
    let (isa, word, segment_command) = match (file.u8(0)?, file.u32(4)?) {
        (0xCE, 7) => (Isa::X86, 4, 0x01),
        (0xCF, 0x0100_0007) => (Isa::X86_64, 8, 0x19),
        (0xCF, 0x0100_000C) => (Isa::Arm64, 8, 0x19),
        _ => return Err(Miss::Invalid),
    };
    let mut command = 24 + word;
    for _ in 0..file.u32(16)? {
        let end = command + file.u32(command + 4)?;
        expect(end >= command + 8)?;
        if file.u32(command)? == segment_command {
            for at in (command + 40 + 4 * word..end).step_by(56 + 3 * word as usize) {
                let (address, len) =
                    (file.number(at + 32, word)?, file.number(at + 32 + word, word)?);
                if file.u32(at + 48 + 2 * word)? & ONLY_INSTRUCTIONS != 0 {
                    add_code(file, isa, file.u32(at + 32 + 2 * word)?, len, address)?;
                }
            }
        }
        command = end;
    }
    Ok(())
}
