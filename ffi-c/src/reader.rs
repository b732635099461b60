//! Reading content at any offset.

use crate::arguments::{cleared, give, required, room};
use crate::handle::free;
use crate::options::ctxcomp_options;
use crate::source::{Seekable, borrow, ctxcomp_source, failure, open};
use crate::status::{ctxcomp_status, guard};
use ctxcomp::Reader;
use std::io::{self, Read, Seek, SeekFrom};

/// Reads ranges of a stream's content, and decodes only the segments that they need. It keeps what
/// it has decoded, within the memory limit. After an error, other ranges can still be read.
pub struct ctxcomp_reader {
    reader: Option<Reader<Box<dyn Seekable>>>,
}

/// Opens one or more frames, and decodes nothing yet. The options' limit on output does not apply.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_reader_new(
    options: Option<&ctxcomp_options>,
    source: Option<&ctxcomp_source>,
    out: Option<&mut *mut ctxcomp_reader>,
) -> ctxcomp_status {
    let make = || {
        let options = ctxcomp_options::or_default(options).max_output(u64::MAX);
        // SAFETY: the header's rule for sources.
        let reader = Reader::seekable(unsafe { open(source) }?, &options).map_err(failure)?;
        Ok(ctxcomp_reader { reader: Some(reader) })
    };
    guard(|| give(out, make))
}

/// Sets `size` to the length of the content, from the headers alone.
///
/// Errors: CTXCOMP_ERROR_IO, and those of ctxcomp_content_size.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_reader_size(
    reader: Option<&mut ctxcomp_reader>,
    size: Option<&mut u64>,
) -> ctxcomp_status {
    guard(|| {
        let size = cleared(size)?;
        let end = borrow(&mut required(reader)?.reader, |reader| reader.seek(SeekFrom::End(0)));
        end.map(|end| *size = end)
    })
}

/// Reads the `len` bytes of content at `offset`. `written` is less only where the content ends.
///
/// Errors: CTXCOMP_ERROR_IO, and those of ctxcomp_decoder_pull.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_reader_range(
    reader: Option<&mut ctxcomp_reader>,
    offset: u64,
    out: *mut u8,
    len: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for buffers.
        let (written, out) = (cleared(written)?, unsafe { room(out, len) }?);
        let filled = borrow(&mut required(reader)?.reader, |reader| fill(reader, offset, out));
        filled.map(|count| *written = count)
    })
}

/// Frees a reader, which then needs its source no more.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_reader_free(reader: Option<Box<ctxcomp_reader>>) {
    free(reader);
}

fn fill(reader: &mut Reader<Box<dyn Seekable>>, offset: u64, out: &mut [u8]) -> io::Result<usize> {
    reader.seek(SeekFrom::Start(offset))?;
    reader.will_read_until(offset.saturating_add(out.len() as u64));
    let mut filled = 0;
    while filled < out.len() {
        let len @ 1.. = reader.read(&mut out[filled..])? else { break };
        filled += len;
    }
    Ok(filled)
}
