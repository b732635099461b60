//! Records coded one at a time, with no frame, length or checksum.

mod interval;
#[cfg(test)]
mod tests;

use crate::analysis::Meter;
use crate::dictionary::Dictionary;
use crate::dictionary::pool::{CHUNK, Loan};
use crate::error::{Error, Result, error};
use crate::interrupt::Interrupt;
use crate::memory::{append, resize};
use crate::options::Options;
use alloc::vec::Vec;
use interval::{ESCAPE, MessageDecoder, MessageEncoder, Stop};

impl Dictionary {
    /// The usual limit on what a message may decompress to: 16 MiB.
    pub const DEFAULT_MAX_MESSAGE: usize = 16 << 20;
    /// The most content in a message: 1 GiB.
    pub const MAX_MESSAGE: usize = 1 << 30;

    /// Compresses one record alone. The result is at most one byte longer than `data`. It holds no
    /// length and no checksum: store it so that exactly these bytes come back.
    ///
    /// The first message or score primes the model; later ones reuse it.
    pub fn compress_message(&self, data: &[u8]) -> Result<Vec<u8>> {
        self.encode(data, &Interrupt::default())
    }

    /// [`compress_message`](Self::compress_message), under the interrupt of `options`.
    pub fn compress_message_with(&self, data: &[u8], options: &Options) -> Result<Vec<u8>> {
        self.encode(data, &options.interrupt)
    }

    /// Decompresses a message of at most `max_output` bytes. A damaged message, or one made with
    /// another dictionary, gives an error or wrong content within that limit.
    pub fn decompress_message(&self, message: &[u8], max_output: usize) -> Result<Vec<u8>> {
        self.decode(message, max_output, &Interrupt::default())
    }

    /// [`decompress_message`](Self::decompress_message), under the interrupt of `options`.
    pub fn decompress_message_with(
        &self,
        message: &[u8],
        max_output: usize,
        options: &Options,
    ) -> Result<Vec<u8>> {
        self.decode(message, max_output, &options.interrupt)
    }

    /// The ideal length of `data` as a message, in bits. The dictionary stays as it is.
    pub fn score(&self, data: &[u8]) -> Result<f64> {
        self.measure(data, &mut [], &Interrupt::default())
    }

    /// [`score`](Self::score), under the interrupt of `options`.
    pub fn score_with(&self, data: &[u8], options: &Options) -> Result<f64> {
        self.measure(data, &mut [], &options.interrupt)
    }

    /// The bits of each byte of `data` as a message. They add up to [`score`](Self::score).
    pub fn score_bytes(&self, data: &[u8]) -> Result<Vec<f32>> {
        self.score_bytes_with(data, &Options::new())
    }

    /// [`score_bytes`](Self::score_bytes), under the interrupt of `options`.
    pub fn score_bytes_with(&self, data: &[u8], options: &Options) -> Result<Vec<f32>> {
        let mut costs = Vec::new();
        costs.try_reserve_exact(data.len())?;
        costs.resize(data.len(), 0.0);
        self.measure(data, &mut costs, &options.interrupt)?;
        Ok(costs)
    }

    /// `costs` is as long as `data`, or empty.
    fn measure(&self, data: &[u8], costs: &mut [f32], interrupt: &Interrupt) -> Result<f64> {
        let (mut loan, mut costs, mut bits) =
            (Loan::new(self, interrupt), costs.chunks_mut(CHUNK), 0.0);
        for chunk in data.chunks(CHUNK) {
            let mut meter = Meter::new(costs.next().unwrap_or_default(), interrupt);
            loan.code_known(&mut meter, chunk)?;
            bits += meter.finish()?;
        }
        Ok(bits)
    }

    fn encode(&self, data: &[u8], interrupt: &Interrupt) -> Result<Vec<u8>> {
        let (len, mut message) = (data.len(), Vec::new());
        if len > Self::MAX_MESSAGE {
            return Err(error!(BadOption, "a message holds at most 1G, not {len} bytes"));
        }
        if len == 0 {
            return Ok(message);
        }
        resize(&mut message, len + 1)?;
        let mut loan = Loan::new(self, interrupt);
        let mut encoder = MessageEncoder::new(&mut message[..len], len);
        for chunk in data.chunks(CHUNK) {
            if encoder.fits() {
                loan.code_known(&mut encoder, chunk)?;
            }
        }
        if let Some(code_len) = encoder.finish() {
            message.truncate(code_len);
        } else {
            message[0] = ESCAPE;
            message[1..].copy_from_slice(data);
        }
        Ok(message)
    }

    fn decode(&self, message: &[u8], max_output: usize, interrupt: &Interrupt) -> Result<Vec<u8>> {
        let (limit, mut content) = (max_output.min(Self::MAX_MESSAGE), Vec::new());
        match message {
            [] => return Ok(content),
            [ESCAPE] => return Err(unclaimed()),
            [ESCAPE, stored @ ..] if stored.len() > limit => return Err(over(limit)),
            [ESCAPE, stored @ ..] => return append(&mut content, stored, limit).map(|()| content),
            _ => {}
        }
        let mut loan = Loan::new(self, interrupt);
        let mut decoder = MessageDecoder::new(message, limit);
        loop {
            match decoder.stop {
                Some(Stop::End) => return Ok(content),
                Some(Stop::Unclaimed) => return Err(unclaimed()),
                Some(Stop::Limit) => return Err(over(limit)),
                None => {}
            }
            let mut chunk = [0; CHUNK];
            loan.code(&mut decoder, &mut chunk)?;
            let decoded = &chunk[..decoder.len - content.len()];
            append(&mut content, decoded, limit)?;
        }
    }
}

fn unclaimed() -> Error {
    error!(Corrupt, "the message is corrupt, or was made with another dictionary")
}

fn over(limit: usize) -> Error {
    error!(OutputLimit, "the message holds more than the output limit of {limit} bytes")
}
