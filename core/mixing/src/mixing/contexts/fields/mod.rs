//! Features of logs, tables and database pages, whose lines or rows are made of fields.
//!
//! A *token* is a run of letters and digits, and a *word* is a token without digits. A field's *label*
//! names it in every line: in a log the last word and the marks since, in a table the column and the
//! marks in the cell. A line's *template* is all its words and marks so far. The text *above* is what
//! followed the same template last time, or else the same label.

mod clock;
pub mod cursor;
mod describe;
mod digits;
mod links;
mod numbers;
mod pages;
pub mod tracker;
