//! Recovery through `std::io::Read`.

use super::salvage::Salvage;
use crate::options::Options;
use crate::stream::access::IoInput;
use crate::stream::mending::Repaired;
use crate::tar::Member;
use alloc::vec::Vec;
use core::ops::Range;
use std::io::{self, Cursor, Read, Seek};

/// Reads what [`recover`](crate::recover) gives, from a stream of any size and in bounded memory.
pub struct RecoveringReader<R> {
    inner: Repaired<R>,
    salvage: Salvage,
    piece: Cursor<Vec<u8>>,
    /// The kind and the message of the error that ended the work.
    failure: Option<(io::ErrorKind, std::string::String)>,
}

impl<R: Read + Seek> RecoveringReader<R> {
    /// Recovers the stream from `inner`'s present position to its end.
    pub fn new(inner: R, options: &Options) -> io::Result<Self> {
        let inner = Repaired::new(inner, options)?;
        let salvage = Salvage::new(options, inner.patches.len, true);
        Ok(Self { inner, salvage, piece: Cursor::default(), failure: None })
    }

    /// What has been found lost so far, as in [`Recovery::lost`](crate::Recovery::lost). It is
    /// complete once a read has returned 0.
    pub fn lost(&self) -> &[Range<u64>] {
        self.salvage.losses.ranges()
    }

    /// As in [`Recovery::touched`](crate::Recovery::touched), once a read has returned 0.
    pub fn touched(&self) -> Vec<Member> {
        self.salvage.roster.touched_by(self.lost())
    }

    /// Gives the inner reader back.
    pub fn into_inner(self) -> R {
        self.inner.into_inner()
    }
}

/// After an error, every read fails.
impl<R: Read + Seek> Read for RecoveringReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.piece.read(output)?;
            if len > 0 || output.is_empty() {
                return Ok(len);
            }
            if let Some((kind, message)) = &self.failure {
                return Err(io::Error::new(*kind, message.clone()));
            }
            self.piece = Cursor::default();
            match IoInput::with(&mut self.inner, Repaired::seek, 0, |access| {
                self.salvage.next(access)
            }) {
                Ok(Some(piece)) => self.piece = Cursor::new(piece),
                Ok(None) => return Ok(0),
                Err(cause) => {
                    self.failure = Some((cause.kind(), std::format!("{cause}")));
                    return Err(cause);
                }
            }
        }
    }
}
