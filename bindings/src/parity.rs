//! Scrubbing and parity for a stream that lies in memory.

use crate::buffer::Fallible;
use crate::cause;
use ctxcomp::{Options, Result, Scrub};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};

/// What [`ctxcomp::scrub`] finds.
pub fn scrub(stream: &[u8], options: &Options) -> Result<Scrub> {
    ctxcomp::scrub(Cursor::new(stream), options).map_err(cause)
}

/// The stream as it was written.
pub fn repair(stream: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut repaired = ctxcomp::parity::repair(Cursor::new(stream), options).map_err(cause)?;
    let (len, mut whole) = (repaired.seek(SeekFrom::End(0)).map_err(cause)? as usize, Vec::new());
    whole.try_reserve_exact(len)?;
    whole.resize(len, 0);
    repaired.rewind().and_then(|()| repaired.read_exact(&mut whole)).map_err(cause)?;
    Ok(whole)
}

/// The stream with parity after it. A `percent` that is too great for a byte is refused like any other.
pub fn add_parity(stream: &[u8], percent: u32, options: &Options) -> Result<Vec<u8>> {
    let (percent, mut whole) = (percent.try_into().unwrap_or(u8::MAX), Fallible(Vec::new()));
    whole.write_all(stream).map_err(cause)?;
    ctxcomp::parity::write(Cursor::new(stream), percent, options, &mut whole).map_err(cause)?;
    Ok(whole.0)
}
