//! The loops that code a run of one kind.

pub mod bytes;
pub mod fields;
pub mod header;
pub mod noise;
pub mod run;
pub mod samples;
pub mod skewed;
pub mod sparse;
pub mod state;
