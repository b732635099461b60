//! The loops that code a run of one kind.

pub mod bytes;
pub mod header;
pub mod noise;
pub mod run;
pub mod samples;
pub mod sparse;
pub mod specialists;
pub mod state;
