//! The tables of the models. Each is frozen with its format id: a better model is a new table.

mod balanced;
mod fast;
pub mod level;
mod max;
pub mod prior;

pub use balanced::BALANCED;
pub use fast::FAST;
pub use max::MAX;
