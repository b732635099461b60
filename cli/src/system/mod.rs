//! Files, streams, signals, the terminal and failures. Nothing here knows of a flag.

pub mod display;
pub mod escape;
pub mod failure;
pub mod input;
pub mod output;
pub mod progress;
pub mod signals;
