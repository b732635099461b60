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

/// Seconds since 1970 as a date and a time in UTC.
pub fn utc_time(seconds: i64) -> String {
    const DAYS_IN_400_YEARS: i64 = 146_097;
    let (days, second) = (seconds.div_euclid(86_400), seconds.rem_euclid(86_400));
    let mut year = 1970 + 400 * days.div_euclid(DAYS_IN_400_YEARS);
    let (mut day, mut month) = (days.rem_euclid(DAYS_IN_400_YEARS), 0);
    let leap_day = |year: i64| i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
    while day >= 365 + leap_day(year) {
        (day, year) = (day - 365 - leap_day(year), year + 1);
    }
    let months = [31, 28 + leap_day(year), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    while day >= months[month] {
        (day, month) = (day - months[month], month + 1);
    }
    let (hour, minute, second) = (second / 3600, second / 60 % 60, second % 60);
    format!("{year:04}-{:02}-{:02} {hour:02}:{minute:02}:{second:02}", month + 1, day + 1)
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
    fn times_know_leap_years_and_the_past() {
        let times = [-1, 951_868_799, 4_107_542_400].map(utc_time);
        assert_eq!(times, ["1969-12-31 23:59:59", "2000-02-29 23:59:59", "2100-03-01 00:00:00"]);
    }

    #[test]
    fn names_cannot_drive_a_terminal() {
        assert_eq!(printable(Path::new("é \x1b[2J\n")), "é \\u{1b}[2J\\n");
    }
}
