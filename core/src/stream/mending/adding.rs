//! Parity for a stream that has been written without.

use super::Repaired;
use crate::error::{Error, ErrorKind, error};
use crate::frame::Walk;
use crate::memory::resize;
use crate::options::Options;
use crate::stream::recovery::is_whole;
use alloc::vec::Vec;
use ctxcomp_parity::{MAX_PERCENT, SpanCoder, max_span_len};
use std::io::{self, Read, Seek, SeekFrom, Write};

/// How much of the stream is read at a time.
const STEP: u64 = 256 << 10;

/// Writes to `output` the bytes that give a stream of any format `percent` of parity, once they are
/// appended to it. The stream goes from `stream`'s present position to its end.
///
/// Nothing is decoded. The stream must be whole, and any parity that it has must find no damage.
pub fn write<R: Read + Seek>(
    stream: R,
    percent: u8,
    options: &Options,
    mut output: impl Write,
) -> io::Result<()> {
    if !(1..=MAX_PERCENT).contains(&percent) {
        return Err(error!(BadOption, "parity is from 1 to {MAX_PERCENT} percent").into());
    }
    let mut stream = Repaired::new(stream, options)?;
    if stream.mended_len() > 0 || !stream.patches.beyond_repair.is_empty() {
        let cause = "corrupt stream: new parity would preserve its damage, so repair it first";
        return Err(Error::new(ErrorKind::Corrupt, cause).into());
    }
    let len = stream.patches.len;
    if len == 0 || !is_whole(&mut stream, options)? {
        return Err(Walk::truncation(len).into());
    }
    // A short last span would be weaker than the others.
    let span_len = len.div_ceil(len.div_ceil(max_span_len(percent) as u64));
    let (mut buffer, mut end) = (Vec::new(), len);
    for start in (0..len).step_by(span_len as usize) {
        let mut left = span_len.min(len - start);
        let mut coder = SpanCoder::new(left as usize, percent);
        stream.seek(SeekFrom::Start(start))?;
        while left > 0 {
            options.interrupt.check()?;
            resize(&mut buffer, left.min(STEP) as usize)?;
            stream.read_exact(&mut buffer)?;
            coder.push(&buffer)?;
            left -= buffer.len() as u64;
        }
        let mut packets = Vec::new();
        coder.finish()?.write(end - start, &mut packets)?;
        output.write_all(&packets)?;
        end += packets.len() as u64;
    }
    Ok(())
}
