//! The tables of `fast`, `balanced` and `max`: a recipe for each kind of data, the sizes of the model's
//! tables, and what they start from.

pub mod balanced;
pub mod common_slots;
pub mod fast;
pub mod level;
pub mod max;

pub use balanced::BALANCED;
pub use fast::FAST;
pub use max::MAX;

/// The trained weights of a recipe.
macro_rules! prior {
    ($name:literal) => {
        include_bytes!(concat!("priors/", $name, ".prior"))
    };
}

use prior;
