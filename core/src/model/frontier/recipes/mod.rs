//! The tables of the released models. Each is frozen with its format id: a better model is a new table.
//!
//! Recipes stand in the order of [`Kind::recipe`](super::kind::Kind::recipe).

mod balanced;
mod fast;
mod max;

pub(super) use balanced::BALANCED;
pub(super) use fast::FAST;
pub(super) use max::MAX;
