//! What several jobs share.

pub mod archive;
pub mod batch;
pub mod console;
pub mod report;
pub mod scoring;
pub mod settings;
pub mod summary;
pub mod text;
