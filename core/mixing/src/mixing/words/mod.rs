//! Word codes for long prose. The mixer then predicts whole words, in under half as many rounds as their
//! letters would take.
//!
//! The text is cut into `token`s: words, and the separators between them. Each token has a place in a
//! `vocabulary`, whose code is a path of two to five nibbles. The first nibble is the token's class. The
//! encoder chooses `classes` so that tokens with like neighbours share one, which makes them much like
//! parts of speech. A token is spelled out where it first comes, so no list of words is written.

mod classes;
pub mod token;
pub mod tokenizer;
pub mod vocabulary;
