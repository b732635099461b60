//! What is remembered of the content itself: its latest bytes, and where they occurred before.

pub mod hit_rates;
pub mod journal;
pub mod matcher;
pub mod sizes;
pub mod window;
