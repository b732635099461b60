//! FASTA, FASTQ and bare nucleotide text.
//!
//! The `model` follows the lines, and sends each byte to the model of `bases`, of `titles` or of
//! `qualities`. Line ends and other `letters` are coded apart from the bases, so that contexts and
//! `repeats` run across them. `docs/arrays-and-sequences.md` explains the design.

mod bases;
mod letters;
mod model;
mod numbered;
mod qualities;
mod repeats;
mod strand;
#[cfg(test)]
mod tests;
mod titles;

pub use model::Sequences;
