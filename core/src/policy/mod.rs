//! What `turbo`, `fast`, `balanced` and `max` do with each layout.
//!
//! Only an encoder follows a policy, and the stream says what it chose. So anything here may change
//! in any release, except that a coder never leaves the `catalogue`.

mod catalogue;
mod choice;
mod rules;

pub(crate) use catalogue::coder;
pub(crate) use choice::{Choice, Chooser};
pub(crate) use rules::{RestOfText, archive_segment, coder_for_rest, longest_block};
