//! Tar and zip. Their members are found by their own signatures: an archive only says where each ends.

use super::file::{File, Miss, Parsed, expect};
use super::words::take_number;

pub fn tar(file: &mut File<'_>) -> Parsed {
    const RECORD: u64 = 512;
    let size = take_number(&mut file.bytes(124, 12)?, 8).ok_or(Miss::Invalid)?;
    file.member = Some(RECORD..RECORD + size);
    Ok(())
}

/// The local header of a member that is stored as it is.
pub fn zip(file: &mut File<'_>) -> Parsed {
    const STORED: u64 = 0;
    const IN_ZIP64_FIELD: u64 = u32::MAX as u64;
    let (method, size) = (file.u16(8)?, file.u32(18)?);
    expect(method == STORED && size == file.u32(22)? && size != IN_ZIP64_FIELD)?;
    let start = 30 + file.u16(26)? + file.u16(28)?;
    file.member = Some(start..start + size);
    Ok(())
}
