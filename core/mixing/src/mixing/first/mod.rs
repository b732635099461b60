//! The first generation: the recipes of `fast-1`, `balanced-1` and `max-1`, some of which the second
//! borrows, and the header of their runs, which it does not. Nothing here may change what it computes.

pub mod balanced;
pub mod fast;
pub mod header;
pub mod lms;
pub mod max;

pub use balanced::BALANCED;
pub use fast::FAST;
pub use max::MAX;
