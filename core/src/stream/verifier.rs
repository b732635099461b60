//! Decodes an encoder's output as it comes, and holds it against the encoder's input.

use super::{Decoder, Status};
use crate::error::{Error, ErrorKind, Result, error};
use crate::frame::SECTIONS;
use crate::memory::resize;
use crate::options::Options;
use crate::progress::Progress;
use alloc::vec::Vec;
use core::hash::Hasher;
use twox_hash::XxHash64;

const BUFFER_LEN: usize = 64 << 10;

/// The two are compared by their lengths and by a hash that no format uses for content, so that
/// neither has to be kept while the other is on its way.
pub(super) struct Verifier {
    decoder: Decoder,
    input: XxHash64,
    output: XxHash64,
    /// The end of the stream so far. A decoder that has whole blocks waits for its threads, so it is
    /// given this only with what follows.
    held: Vec<u8>,
    buffer: Vec<u8>,
}

impl Verifier {
    pub fn new(options: &Options) -> Self {
        let mut options = Options { progress: Progress::default(), ..options.clone() };
        // An encoder's limit is for its history alone.
        let coding = options.spec().memory_without_window();
        options.memory_limit = options.memory_limit.saturating_add(coding);
        let (decoder, hash) = (Decoder::new(&options.max_output(u64::MAX)), XxHash64::with_seed(0));
        Self { decoder, input: hash.clone(), output: hash, held: Vec::new(), buffer: Vec::new() }
    }

    pub fn expect(&mut self, input: &[u8]) {
        self.input.write(input);
    }

    /// Takes a frame's header that a flush has sent ahead of any block.
    pub fn hold(&mut self, header: &[u8]) {
        self.held.extend(header);
    }

    /// Takes the next block.
    pub fn check(&mut self, headers: &[u8], payload: [&[u8]; SECTIONS], last: bool) -> Result<()> {
        for part in [headers].into_iter().chain(payload) {
            if let Some((&end, start)) = part.split_last() {
                self.feed(start)?;
                self.held.push(end);
            }
        }
        if last {
            self.catch_up()?;
            self.decoder.finish()?;
            self.drain()?;
            let summary = |hash: &XxHash64| (hash.total_len(), hash.finish());
            if summary(&self.input) != summary(&self.output) {
                return Err(failed(Error::new(ErrorKind::Corrupt, "other content came back")));
            }
        }
        Ok(())
    }

    /// Decodes all the blocks so far.
    pub fn catch_up(&mut self) -> Result<()> {
        self.feed(&[])
    }

    /// Decodes what is held, and then `bytes`.
    fn feed(&mut self, bytes: &[u8]) -> Result<()> {
        let held = core::mem::take(&mut self.held);
        for (mut part, is_last) in [(&held[..], bytes.is_empty()), (bytes, true)] {
            while !part.is_empty() {
                part = &part[self.decoder.push(part)?..];
                if (!part.is_empty() || is_last) && self.drain()? == Status::End && !part.is_empty()
                {
                    return Err(failed(Error::new(ErrorKind::Corrupt, "the frame ends too early")));
                }
            }
        }
        Ok(())
    }

    fn drain(&mut self) -> Result<Status> {
        resize(&mut self.buffer, BUFFER_LEN)?;
        loop {
            let (len, status) = self.decoder.pull(&mut self.buffer).map_err(failed)?;
            self.output.write(&self.buffer[..len]);
            if status != Status::More {
                return Ok(status);
            }
        }
    }
}

fn failed(cause: Error) -> Error {
    match cause.kind() {
        ErrorKind::Corrupt | ErrorKind::Truncated | ErrorKind::Unsupported => {
            error!(Corrupt, "verification failed, so the output must not be used: {cause}")
        }
        _ => cause,
    }
}

#[cfg(test)]
#[test]
fn other_content_and_damaged_output_fail() {
    let (content, options) = (crate::inputs::text(3000), Options::new());
    let frame = crate::compress(&content, &options).unwrap();
    let verify = |content: &[u8], frame: &[u8]| {
        let mut verifier = Verifier::new(&options);
        verifier.expect(content);
        verifier.check(frame, [&[]; SECTIONS], true).map_err(|cause| cause.kind())
    };
    assert_eq!(verify(&content, &frame), Ok(()));
    let flipped = |bytes: &[u8]| [&bytes[..99], &[bytes[99] ^ 1], &bytes[100..]].concat();
    assert_eq!(verify(&flipped(&content), &frame), Err(ErrorKind::Corrupt));
    assert_eq!(verify(&content, &flipped(&frame)), Err(ErrorKind::Corrupt));
    assert_eq!(verify(&content, &frame[..99]), Err(ErrorKind::Corrupt));
}
