//! Making a damaged stream whole with its parity, and giving parity to one that has none.

#[cfg(feature = "std")]
mod adding;
mod patches;
#[cfg(feature = "std")]
mod repaired;

#[cfg(feature = "std")]
pub use adding::write;
pub(super) use patches::Patches;
#[cfg(feature = "std")]
pub use repaired::{Repaired, repair};
