//! One module for each job. A job is given its settings, and never sees the command line.

pub mod bench;
pub mod classify;
pub mod convert;
pub mod explain;
pub mod list;
pub mod manual;
pub mod members;
pub mod score;
pub mod scrub;
pub mod train;
pub mod tune;
