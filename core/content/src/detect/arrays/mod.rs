//! Finds arrays of wide numbers, and the fields of their records.

mod fields;
mod find;
pub mod record;

pub use find::{Framing, find, liveliest_field};
