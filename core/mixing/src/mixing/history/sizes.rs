//! The lengths of the tables.

/// The lengths of the tables that grow with the input. All are powers of two, or 0 for one that is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes {
    pub window: usize,
    /// For each match model.
    pub match_entries: usize,
    pub places: usize,
    pub successors: usize,
    pub slot_lines: usize,
    /// For the fields of logs and tables.
    pub labels: usize,
    /// In bytes, and no power of two: what a stream leaves to the coders beside the mixer.
    pub set_aside: usize,
}
