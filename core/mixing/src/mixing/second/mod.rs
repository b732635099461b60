//! The tables of `fast`, `balanced` and `max`. Each is frozen with its format id: a better model is a new
//! table. Where a recipe has the inputs that it had in the first generation, it borrows that one's weights.

mod balanced;
pub mod common_slots;
mod fast;
mod max;

pub use balanced::BALANCED;
pub use fast::FAST;
pub use max::MAX;
