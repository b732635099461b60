//! The caller's buffers and functions as readers and writers.

use crate::arguments::{items, required, to_size};
use crate::status::{Failure, Result};
use ctxcomp::{Error, ErrorKind};
use std::ffi::c_void;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom, Write};

/// A stream that can be read at any offset: a buffer, or a function. A handle copies this struct, but
/// not what it points to, which must stay as it is until the handle is freed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct ctxcomp_source {
    /// The stream's first byte. It is not used if there is a `read_at`.
    pub data: *const u8,
    /// How many bytes the stream has.
    pub len: u64,
    /// NULL, or a function that fills `out` with the `len` bytes at `offset`, or else returns false.
    /// It is asked only for bytes inside the stream, and only on the thread that called the library.
    pub read_at: Option<
        unsafe extern "C" fn(context: *mut c_void, offset: u64, out: *mut u8, len: usize) -> bool,
    >,
    /// What `read_at` is handed.
    pub context: *mut c_void,
}

/// A function that takes all `len` bytes, or else returns false. It runs on the calling thread.
pub type ctxcomp_write =
    Option<unsafe extern "C" fn(context: *mut c_void, data: *const u8, len: usize) -> bool>;

pub(crate) trait Seekable: BufRead + Seek {}

impl<T: BufRead + Seek> Seekable for T {}

/// The source must be as its comments ask, for as long as the result lives.
pub(crate) unsafe fn open(source: Option<&ctxcomp_source>) -> Result<Box<dyn Seekable>> {
    let source = *required(source)?;
    if source.read_at.is_some() {
        return Ok(Box::new(BufReader::new(CallbackReader { source, position: 0 })));
    }
    // SAFETY: vouched for by the caller.
    Ok(Box::new(Cursor::new(unsafe { items(source.data, to_size(source.len)?) }?)))
}

/// The failure that an error of `std::io` stands for.
pub(crate) fn failure(error: io::Error) -> Failure {
    ctxcomp_bindings::cause(error).into()
}

struct CallbackReader {
    source: ctxcomp_source,
    position: u64,
}

impl Read for CallbackReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let ctxcomp_source { len, read_at, context, .. } = self.source;
        let len = len.saturating_sub(self.position).min(out.len() as u64) as usize;
        // SAFETY: `out` has room for `len` bytes, and the caller of `open` vouches for the function.
        let fills = |read_at: unsafe extern "C" fn(_, _, _, _) -> bool| unsafe {
            read_at(context, self.position, out.as_mut_ptr(), len)
        };
        if len > 0 && !read_at.is_some_and(fills) {
            return Err(Error::new(ErrorKind::Io, "the function that reads has failed").into());
        }
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for CallbackReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let target = match to {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.source.len.checked_add_signed(step),
        };
        self.position = target.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

pub(crate) struct CallbackWriter {
    write: unsafe extern "C" fn(*mut c_void, *const u8, usize) -> bool,
    context: *mut c_void,
}

impl CallbackWriter {
    /// It must be sound to call `write` with `context` for as long as the result lives.
    pub(crate) unsafe fn new(write: ctxcomp_write, context: *mut c_void) -> Result<Self> {
        Ok(Self { write: required(write)?, context })
    }
}

impl Write for CallbackWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: vouched for by the caller of `new`.
        if unsafe { (self.write)(self.context, bytes.as_ptr(), bytes.len()) } {
            return Ok(bytes.len());
        }
        Err(Error::new(ErrorKind::Io, "the function that writes has failed").into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Works on a handle's reader. It is away meanwhile, so that a panic leaves none to go on with.
pub(crate) fn borrow<R, T>(
    slot: &mut Option<R>,
    work: impl FnOnce(&mut R) -> io::Result<T>,
) -> Result<T> {
    let mut reader = slot.take().ok_or(Failure::Panic)?;
    let result = work(&mut reader);
    *slot = Some(reader);
    result.map_err(failure)
}
