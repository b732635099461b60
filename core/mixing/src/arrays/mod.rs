//! Arrays of integers and floats, alone or in records, coded as numbers rather than as bytes.
//!
//! The encoder is given the fields of the records. For each section of a column the encoder makes a
//! `plan`, and for each stretch it finds the `rows` of the grid; both are written into the code.
//! A `column` then codes each number by its `guesses`, or by `bisection` around its `forecast` and
//! `recall` of its low bits. Where forecasts are of no use, `categories` go by `contexts` alone.
//! Planning and forecasting know nothing of the coder. `docs/arrays-and-sequences.md`
//! explains the design.

mod bisection;
mod categories;
mod column;
mod contexts;
mod density;
mod forecast;
mod guesses;
mod history;
mod integers;
mod interval;
mod lattice;
mod list;
mod model;
mod plan;
mod predictor;
mod recall;
mod rows;
mod scale;
mod signalling;
mod successors;
#[cfg(test)]
mod tests;

pub use model::Arrays;
