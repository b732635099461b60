//! The push and pull that every kind of stream is built on.

use crate::handles::Handles;
use crate::host::{array, number};
use crate::settings::options;
use ctxcomp::{Decoder, Result};
use ctxcomp_bindings::codes::name_of;
use ctxcomp_bindings::stream::ByteStream;

thread_local! {
    static CODERS: Handles<Box<dyn ByteStream>> = const { Handles::new("the stream is closed") };
}

fn keep(coder: impl ByteStream + 'static) -> Result<f64> {
    CODERS.with(|all| all.insert(Box::new(coder)))
}

/// Works on the coder that the next argument names.
fn with_coder<T>(work: impl FnOnce(&mut dyn ByteStream) -> Result<T>) -> Result<T> {
    CODERS.with(|all| all.with(number(), |coder| work(coder.as_mut())))
}

export! {
    #[cfg(feature = "whole")]
    fn new_encoder() {
        keep(ctxcomp::Encoder::new(&options()?))
    }

    fn new_decoder() {
        keep(Decoder::new(&options()?))
    }

    fn new_concatenated() {
        keep(Decoder::concatenated(&options()?))
    }

    fn close_coder() {
        CODERS.with(|all| all.remove(number()));
        Ok(())
    }

    /// Gives how many bytes were taken.
    fn push() {
        with_coder(|coder| Ok(coder.push(&array()?)? as f64))
    }

    fn flush() {
        with_coder(|coder| coder.flush())
    }

    fn finish() {
        with_coder(|coder| coder.finish())
    }

    /// Gives at most as many bytes as are asked for, and the status.
    fn pull() {
        let mut bytes = Vec::new();
        let status = with_coder(|coder| coder.pull_up_to(number() as usize, &mut bytes))?;
        Ok((bytes, name_of(status)))
    }
}
