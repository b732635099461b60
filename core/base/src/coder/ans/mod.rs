//! Table-driven asymmetric numeral systems (tANS), after Jarek Duda.
//!
//! A symbol is decoded by one look-up and one read of bits. All tables of one size share their
//! states, so a context may choose the table for each symbol. Several states may take turns on one
//! stream, which lets their look-ups overlap, and raw bits may go between them.
//!
//! The code is a stack, so an encoder goes through its symbols from the last to the first:
//!
//! | Encoder | Decoder |
//! |---|---|
//! | [`Distribution::of`] the counts, and [`write_distributions`] | [`read_distributions`] |
//! | [`EncodingTable::fill`] | [`DecodingTable::fill`] |
//! | [`EncodingTable::encode`] backwards, from [`State::default`] | [`State::read`] |
//! | [`State::write`] | [`DecodingTable::decode`] forwards |
//! | [`BitWriter::finish`] | [`BitReader::finish`] |
//!
//! Between any [`BURST_BITS`] bits, the encoder calls [`BitWriter::flush`] and the decoder
//! [`BitReader::refill`]. They need not do so at the same places.

mod bits;
mod distribution;
mod tables;
#[cfg(test)]
mod tests;

pub use bits::{BURST_BITS, BitReader, BitWriter};
pub use distribution::{Distribution, SYMBOLS, read_distributions, write_distributions};
pub use tables::{DecodingTable, EncodingTable, State};
