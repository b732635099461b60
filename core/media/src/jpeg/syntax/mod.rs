//! JPEG as ITU-T T.81 defines it: marker segments, Huffman tables and scans, read and written exactly.

mod bits;
pub mod huffman;
pub mod markers;
pub mod packer;
pub mod reader;
pub mod spelling;
pub mod strip;
pub mod writer;
