//! The calls that take one whole input. Bytes are compressed and decompressed by streams instead.

use crate::host::array;
use crate::settings::options;

export! {
    fn compress_symbols() {
        ctxcomp::compress_symbols(&array()?, &options()?)
    }

    fn decompress_symbols() {
        ctxcomp::decompress_symbols(&array()?, &options()?)
    }

    fn score() {
        ctxcomp::score(&array()?, &options()?)
    }

    fn score_bytes() {
        ctxcomp::score_bytes(&array()?, &options()?)
    }
}
