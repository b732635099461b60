//! `fast`, `balanced` and `max`: tables of recipes over one context-mixing engine.
//!
//! A block is cut into runs of one kind of data, and each kind has a recipe: its contexts, selectors
//! and learning rates. The mixer predicts a whole nibble at once from those contexts and from the
//! match models. `docs/mixing.md` explains the design.
//!
//! Each layer imports only from those before it in this list: `alphabet`, `history`, `contexts`, `words`, `mixer`,
//! `levels`, `coding`, `engine`, `dispatch`, `footprint`, `model`, `frozen`.

mod alphabet;
mod coding;
mod contexts;
mod dispatch;
mod engine;
mod footprint;
pub mod frozen;
mod history;
mod levels;
mod mixer;
mod model;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod training;
mod words;

pub use levels::level::Level;
pub use levels::{BALANCED, FAST, MAX};
/// The block sorter codes nibbles in the same way.
pub use {
    mixer::curves::{squash, stretch},
    mixer::tree::{NO_NIBBLE, ON_PATH, code_nibble, paths},
};
