//! Any encoder or decoder behind one set of calls.

use ctxcomp::{Decoder, Encoder, Result, Status, SymbolDecoder, SymbolEncoder};

/// The calls of the core's encoders and decoders, which describe them.
pub trait Stream {
    /// What is pushed.
    type In;
    /// What is pulled.
    type Out;

    /// Takes as much as fits, and returns how much that was.
    fn push(&mut self, input: &[Self::In]) -> Result<usize>;
    /// Does the work, and returns how much it wrote and what to do next.
    fn pull(&mut self, output: &mut [Self::Out]) -> Result<(usize, Status)>;
    /// Says that the input has ended.
    fn finish(&mut self) -> Result<()>;
    /// Drops the frame and any error.
    fn reset(&mut self);
}

/// A stream of bytes in both directions.
pub trait ByteStream: Stream<In = u8, Out = u8> + Send {
    /// Makes all input so far decodable. A decoder holds nothing back, so it has nothing to do.
    fn flush(&mut self) -> Result<()>;
    /// Whether threads are at work, so that a later pull gives output without more input.
    fn is_busy(&self) -> bool;

    /// Pulls until `output` is `limit` bytes long or nothing more is ready.
    fn pull_up_to(&mut self, limit: usize, output: &mut Vec<u8>) -> Result<Status> {
        const STEP: usize = 64 << 10;
        // Asking with no room first keeps a call that has nothing to hand out cheap.
        let mut status = self.pull(&mut [])?.1;
        while status == Status::More && output.len() < limit {
            let (start, room) = (output.len(), STEP.min(limit - output.len()));
            output.try_reserve(room)?;
            output.resize(start + room, 0);
            let pulled = self.pull(&mut output[start..]);
            output.truncate(start + pulled.as_ref().map_or(0, |&(written, _)| written));
            status = pulled?.1;
        }
        Ok(status)
    }
}

macro_rules! impl_stream {
    ($($stream:ty: $input:ty => $output:ty),*) => {$(
        impl Stream for $stream {
            type In = $input;
            type Out = $output;

            fn push(&mut self, input: &[$input]) -> Result<usize> {
                <$stream>::push(self, input)
            }

            fn pull(&mut self, output: &mut [$output]) -> Result<(usize, Status)> {
                <$stream>::pull(self, output)
            }

            fn finish(&mut self) -> Result<()> {
                <$stream>::finish(self)
            }

            fn reset(&mut self) {
                <$stream>::reset(self);
            }
        }
    )*};
}
impl_stream!(Encoder: u8 => u8, Decoder: u8 => u8);
impl_stream!(SymbolEncoder: u32 => u8, SymbolDecoder: u8 => u32);

impl ByteStream for Encoder {
    fn flush(&mut self) -> Result<()> {
        Encoder::flush(self)
    }

    fn is_busy(&self) -> bool {
        Encoder::is_busy(self)
    }
}

impl ByteStream for Decoder {
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    fn is_busy(&self) -> bool {
        Decoder::is_busy(self)
    }
}
