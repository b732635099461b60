//! Sizes as people write them.

use crate::error::{Result, error};
use alloc::format;
use alloc::string::String;

const UNITS: [(char, u32); 4] = [('T', 40), ('G', 30), ('M', 20), ('K', 10)];

/// Reads a size in bytes. `500K`, `500kb` and `500 KiB` all mean 500 × 1024.
pub fn parse_size(text: &str) -> Result<u64> {
    let plain: String = text.split_whitespace().collect::<String>().to_ascii_uppercase();
    let digits = plain.find(|c: char| !c.is_ascii_digit()).unwrap_or(plain.len());
    let (number, unit) = plain.split_at(digits);
    let shift = match unit {
        "" | "B" => Some(0),
        _ => UNITS.iter().find_map(|&(letter, shift)| {
            matches!(unit.strip_prefix(letter), Some("" | "B" | "IB")).then_some(shift)
        }),
    };
    let bytes = shift.and_then(|shift| number.parse::<u64>().ok()?.checked_mul(1 << shift));
    bytes.ok_or_else(|| {
        error!(
            BadOption,
            "{text:?} is not a size: give a whole number with an optional K, M, G or T"
        )
    })
}

/// Writes a size exactly, in the largest unit that divides it: `500K`, `16M`, `1000`.
pub fn format_size(bytes: u64) -> String {
    match UNITS.iter().find(|&&(_, shift)| bytes != 0 && bytes.trailing_zeros() >= shift) {
        Some((letter, shift)) => format!("{}{letter}", bytes >> shift),
        None => format!("{bytes}"),
    }
}
