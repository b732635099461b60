//! Names, sizes and tables as the user sees them.

use std::io::Write;
use std::path::Path;

/// Writes a line to standard error. Unlike `eprintln!` it does not panic if that fails.
pub fn note(line: &str) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A file's name with control characters and invalid UTF-8 escaped, so that it cannot drive a terminal.
pub fn printable(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        text.push_str(&chunk.invalid().escape_ascii().to_string());
    }
    text
}

/// A size to three or four figures: `999 B`, `1.50 KiB`, `200 MiB`.
pub fn rounded_size(bytes: u64) -> String {
    const UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let power = bytes.max(1).ilog(1024);
    let amount = bytes as f64 / 1024f64.powi(power as i32);
    let decimals = if power == 0 { 0 } else { 2u32.saturating_sub(amount.log10() as u32) as usize };
    format!("{amount:.decimals$} {}", UNITS[power as usize])
}

/// `numerator / denominator` to three places, or a dash where there is no such number.
pub fn quotient(numerator: u64, denominator: u64) -> String {
    match denominator {
        0 => "-".into(),
        _ => format!("{:.3}", numerator as f64 / denominator as f64),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_keep_three_figures() {
        let sizes = [0, 1023, 1536, 15 << 20, 200 << 20, u64::MAX].map(rounded_size);
        assert_eq!(sizes, ["0 B", "1023 B", "1.50 KiB", "15.0 MiB", "200 MiB", "16.0 EiB"]);
    }

    #[test]
    fn names_cannot_drive_a_terminal() {
        assert_eq!(printable(Path::new("é \x1b[2J\n")), "é \\u{1b}[2J\\n");
    }
}
