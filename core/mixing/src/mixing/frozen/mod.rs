//! What only formats 1 and 2 need: the first and the second generation of the mixer.
//!
//! This is frozen. Nothing here may change what it computes, and no live code imports it. A recipe that
//! a later generation has kept is named here and written out in `levels`.

pub mod first;
pub mod second;

/// The trained weights of a recipe that no live level has.
macro_rules! prior {
    ($name:literal) => {
        include_bytes!(concat!("../priors/", $name, ".prior"))
    };
}

use prior;
