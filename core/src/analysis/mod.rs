//! Scores and context search.
