//! All that only the first generation needs: the recipes of `fast-1`, `balanced-1` and `max-1`, and
//! the header of their runs. Nothing here may change what it computes.

mod balanced;
mod fast;
pub mod header;
mod max;

pub use balanced::BALANCED;
pub use fast::FAST;
pub use max::MAX;
