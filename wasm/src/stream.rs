//! The push and pull that every kind of stream is built on.

use crate::handles::Handles;
use crate::host::{array, number};
use crate::settings::options;
use ctxcomp::{Decoder, Encoder, Result, Status};

enum Side {
    Encoder(Box<Encoder>),
    Decoder(Box<Decoder>),
}

thread_local! {
    static CODERS: Handles<Side> = const { Handles::new("the stream is closed") };
}

fn keep(side: Side) -> Result<f64> {
    CODERS.with(|all| all.insert(side))
}

/// Works on the coder that the next argument names.
fn with_coder<T>(work: impl FnOnce(&mut Side) -> Result<T>) -> Result<T> {
    CODERS.with(|all| all.with(number(), work))
}

fn pull_into(side: &mut Side, output: &mut [u8]) -> Result<(usize, Status)> {
    match side {
        Side::Encoder(encoder) => encoder.pull(output),
        Side::Decoder(decoder) => decoder.pull(output),
    }
}

export! {
    fn new_encoder() {
        keep(Side::Encoder(Encoder::new(&options()?).into()))
    }

    fn new_decoder() {
        keep(Side::Decoder(Decoder::new(&options()?).into()))
    }

    fn new_concatenated() {
        keep(Side::Decoder(Decoder::concatenated(&options()?).into()))
    }

    fn close_coder() {
        CODERS.with(|all| all.remove(number()));
        Ok(())
    }

    /// Gives how many bytes were taken.
    fn push() {
        let taken = with_coder(|side| match side {
            Side::Encoder(encoder) => encoder.push(&array()?),
            Side::Decoder(decoder) => decoder.push(&array()?),
        });
        Ok(taken? as f64)
    }

    /// A decoder holds nothing back, so it has nothing to flush.
    fn flush() {
        with_coder(|side| if let Side::Encoder(encoder) = side { encoder.flush() } else { Ok(()) })
    }

    fn finish() {
        with_coder(|side| match side {
            Side::Encoder(encoder) => encoder.finish(),
            Side::Decoder(decoder) => decoder.finish(),
        })
    }

    /// Gives at most as many bytes as are asked for, and the status.
    fn pull() {
        with_coder(|side| {
            // Asking with no room first keeps a pull that has nothing to hand out cheap.
            let (mut bytes, (mut written, mut status)) = (Vec::new(), pull_into(side, &mut [])?);
            if status == Status::More {
                let capacity = number() as usize;
                bytes.try_reserve_exact(capacity)?;
                bytes.resize(capacity, 0);
                (written, status) = pull_into(side, &mut bytes)?;
            }
            bytes.truncate(written);
            Ok(match status {
                Status::More => (bytes, "more"),
                Status::NeedInput => (bytes, "input"),
                Status::End => (bytes, "end"),
            })
        })
    }
}
