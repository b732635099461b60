//! Finds arrays of wide numbers, and the fields of their records.

mod extents;
mod fields;
mod find;
pub mod record;

pub use extents::{field_type, framing};
pub(super) use extents::{first_extent, sequel_len};
pub use find::{Framing, find, liveliest_field};
