//! Parsers: each reads what one kind of file states about itself, and names its typed regions.
//!
//! A parser is a function of a [`File`], and a row in [`signatures`]. It trusts nothing that it
//! reads, and only the encoder runs it, so a mistake costs compression and nothing else.

mod archive;
mod arrays;
mod bitmap;
mod code;
mod file;
mod jpeg;
mod pdf;
pub(crate) mod signatures;
mod sound;
mod tensors;
mod tiff;
mod words;

pub(crate) use file::{Bookmark, File, HeaderParser, Miss, Region};
pub(crate) use pdf::{RowPredictor, predicted_image};
pub(crate) use tiff::tiff;
