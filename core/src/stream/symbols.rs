//! Streams of 32-bit symbols, such as word or token numbers. They are ordinary frames whose content
//! is the symbols in little-endian order, coded by one of the `symbols-*` models.

use super::{Decoder, Encoder, Status};
use crate::error::{Error, ErrorKind, Result, error};
use crate::frame::FrameInfo;
use crate::model::Spec;
use crate::model::ppm::{SYMBOL_BYTES, is_over_symbols, over_symbols};
use crate::options::Options;
use alloc::vec::Vec;

/// Compresses symbols into one frame: the same bytes as a [`SymbolEncoder`] that is never flushed.
///
/// ```
/// use ctxcomp::{Options, compress_symbols, decompress_symbols};
///
/// let words = [1, 2, 3, 4, 1, 2].repeat(100);
/// let frame = compress_symbols(&words, &Options::new().model("ppmc:order=2".parse()?))?;
/// assert!(frame.len() < 60);
/// assert_eq!(decompress_symbols(&frame, &Options::new())?, words);
/// # Ok::<(), ctxcomp::Error>(())
/// ```
pub fn compress_symbols(symbols: &[u32], options: &Options) -> Result<Vec<u8>> {
    let (mut encoder, mut frame) = (SymbolEncoder::new(options)?, Vec::new());
    encoder.push_all(symbols, &mut frame)?;
    encoder.finish()?;
    encoder.pull_all(&mut frame)?;
    Ok(frame)
}

/// Decompresses one or more frames of symbols. The output limit is in bytes, four to a symbol.
pub fn decompress_symbols(mut frames: &[u8], options: &Options) -> Result<Vec<u32>> {
    let (mut decoder, mut symbols) = (SymbolDecoder::concatenated(options), Vec::new());
    loop {
        match decoder.pull_all(&mut symbols)? {
            Status::End => return Ok(symbols),
            _ if frames.is_empty() => decoder.finish()?,
            _ => frames = &frames[decoder.push(frames)?..],
        }
    }
}

impl Options {
    /// The model that these options compress symbols with. `ppma`, `ppmb`, `ppmc` and `ppmcnx` stand
    /// for `symbols-a` to `symbols-cnx`, and the default is the dictionary's or else `symbols-c`.
    /// Any other model is an error, as is a size that would cut a symbol in two.
    pub fn symbol_spec(&self) -> Result<Spec> {
        let spec = match (&self.model, &self.dictionary) {
            (None, None) => Spec::parse("symbols-c")?,
            _ => over_symbols(&self.spec())?,
        };
        let sizes = [("block", spec.block_size() as u64), ("segment", spec.segment_size())];
        match sizes.iter().rfind(|(_, size)| !size.is_multiple_of(SYMBOL_BYTES as u64)) {
            None => Ok(spec),
            Some((name, size)) => Err(error!(
                BadOption,
                "a {name} of {size} bytes does not hold whole symbols; use a multiple of 4"
            )),
        }
    }
}

/// An [`Encoder`] that takes symbols.
pub struct SymbolEncoder(Encoder);

impl SymbolEncoder {
    /// Starts a frame, with the model that [`Options::symbol_spec`] gives.
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self(Encoder::new(&options.clone().model(options.symbol_spec()?))))
    }

    /// See [`Encoder::reset`].
    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// Takes as many symbols as fit and returns how many that was. If it is less than all, pull
    /// until [`Status::NeedInput`] and push the rest.
    pub fn push(&mut self, symbols: &[u32]) -> Result<usize> {
        // Blocks hold whole symbols, so the encoder takes whole symbols.
        let mut buffer = [0; 256];
        let mut taken = self.0.push(&[])?;
        for chunk in symbols.chunks(buffer.len()) {
            let little_endian = &mut buffer[..chunk.len()];
            little_endian.iter_mut().zip(chunk).for_each(|(to, from)| *to = from.to_le());
            let count = self.0.push(bytemuck::cast_slice(little_endian))? / SYMBOL_BYTES;
            taken += count;
            if count < chunk.len() {
                break;
            }
        }
        Ok(taken)
    }

    /// Pushes all of `symbols`, and appends to `output` whatever is ready.
    pub fn push_all(&mut self, symbols: &[u32], output: &mut Vec<u8>) -> Result<()> {
        let mut taken = 0;
        loop {
            taken += self.push(&symbols[taken..])?;
            self.pull_all(output)?;
            if taken == symbols.len() {
                return Ok(());
            }
        }
    }

    /// See [`Encoder::flush`].
    pub fn flush(&mut self) -> Result<()> {
        self.0.flush()
    }

    /// See [`Encoder::finish`].
    pub fn finish(&mut self) -> Result<()> {
        self.0.finish()
    }

    /// See [`Encoder::pull`].
    pub fn pull(&mut self, output: &mut [u8]) -> Result<(usize, Status)> {
        self.0.pull(output)
    }

    /// See [`Encoder::pull_all`].
    pub fn pull_all(&mut self, output: &mut Vec<u8>) -> Result<Status> {
        self.0.pull_all(output)
    }
}

/// A [`Decoder`] that gives symbols. It refuses a frame of a model that is not over symbols.
pub struct SymbolDecoder {
    decoder: Decoder,
    /// The first `partial_len` bytes of a symbol that the end of a block has cut.
    partial: [u8; SYMBOL_BYTES],
    partial_len: usize,
}

impl SymbolDecoder {
    /// See [`Decoder::new`].
    pub fn new(options: &Options) -> Self {
        Self::over(Decoder::new(options))
    }

    /// See [`Decoder::concatenated`].
    pub fn concatenated(options: &Options) -> Self {
        Self::over(Decoder::concatenated(options))
    }

    fn over(decoder: Decoder) -> Self {
        Self { decoder, partial: [0; SYMBOL_BYTES], partial_len: 0 }
    }

    /// See [`Decoder::reset`].
    pub fn reset(&mut self) {
        self.decoder.reset();
        self.partial_len = 0;
    }

    /// See [`Decoder::frame_info`].
    pub fn frame_info(&self) -> Option<&FrameInfo> {
        self.decoder.frame_info()
    }

    /// See [`Decoder::push`].
    pub fn push(&mut self, input: &[u8]) -> Result<usize> {
        self.check_model()?;
        self.decoder.push(input)
    }

    /// See [`Decoder::finish`].
    pub fn finish(&mut self) -> Result<()> {
        self.check_model()?;
        self.decoder.finish()
    }

    /// Writes symbols to `output`, and returns how many and what to do next.
    pub fn pull(&mut self, output: &mut [u32]) -> Result<(usize, Status)> {
        self.check_model()?;
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(output);
        let carried = self.partial_len.min(bytes.len());
        bytes[..carried].copy_from_slice(&self.partial[..carried]);
        let (written, mut status) = self.decoder.pull(&mut bytes[carried..])?;
        let (whole, rest) = bytes[..carried + written].as_chunks::<SYMBOL_BYTES>();
        let count = whole.len();
        if written > 0 {
            self.partial[..rest.len()].copy_from_slice(rest);
            self.partial_len = rest.len();
        }
        if status == Status::End && self.partial_len > 0 {
            if count == 0 {
                return Err(Error::new(ErrorKind::Corrupt, "the content ends inside a symbol"));
            }
            status = Status::More;
        }
        output[..count].iter_mut().for_each(|symbol| *symbol = u32::from_le(*symbol));
        Ok((count, status))
    }

    /// See [`Decoder::pull_all`].
    pub fn pull_all(&mut self, output: &mut Vec<u32>) -> Result<Status> {
        super::oneshot::pull_all(output, |buffer| self.pull(buffer))
    }

    fn check_model(&self) -> Result<()> {
        match self.frame_info().filter(|frame| !is_over_symbols(&frame.spec)) {
            None => Ok(()),
            Some(FrameInfo { spec, .. }) => Err(error!(
                Unsupported,
                "not a symbol stream: its model is {spec}, so decompress it as bytes"
            )),
        }
    }
}
