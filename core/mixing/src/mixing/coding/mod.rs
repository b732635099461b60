//! The loops that code a run of one kind.

pub mod bytes;
mod exact;
pub mod fields;
pub mod header;
pub mod noise;
pub mod run;
pub mod samples;
pub mod skewed;
pub mod sparse;
mod spelling;
pub mod state;
pub mod words;
