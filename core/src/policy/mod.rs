//! What `turbo`, `fast`, `balanced` and `max` do with each layout.
//!
//! Only an encoder follows a policy, and the stream says what it chose. So anything here may change
//! in any release, except that a coder never leaves the `catalogue`.

mod catalogue;
mod choice;
mod rest;
mod rules;

pub(crate) use catalogue::coder;
pub(crate) use choice::{Choice, Chooser};
pub(crate) use rest::{RestOfText, coder_for_rest, longest_sorted, sortable_len};
pub(crate) use rules::{archive_segment, longest_block};
