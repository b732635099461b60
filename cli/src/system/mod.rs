//! Files, streams, signals, the terminal and failures. Nothing here knows of a flag.

pub mod access;
pub mod acl;
pub mod descriptors;
pub mod display;
pub mod escape;
pub mod failure;
pub mod input;
pub mod memory;
pub mod output;
pub mod progress;
pub mod scratch;
pub mod signals;
pub mod stop;
pub mod walk;
