//! What sort of text a run is: a table, a log, prose, or none of these.

use super::kind::{FieldFormat, Kind};

/// Text is judged in stretches of this many bytes, by the start of each.
const STRETCH: usize = 32 << 10;
const SAMPLE: usize = 8 << 10;
const DELIMITERS: [u8; 5] = *b",\t;| ";
/// Less text, as between flushes, does not tell prose from other text.
const MIN_EVIDENCE: usize = 512;
const LONG_CELL: u32 = 18;
const MIN_LINES: u32 = 4;

/// The kind that `text` starts with, and how long it lasts. `plain` is its kind if it has no fields.
pub fn refine(text: &[u8], plain: Kind, before: Kind) -> (Kind, usize) {
    let at =
        |start: usize, before| judge(&text[start..text.len().min(start + SAMPLE)], plain, before);
    let first = at(0, before);
    let mut starts = (STRETCH..text.len().saturating_sub(SAMPLE)).step_by(STRETCH);
    (first, starts.find(|&start| at(start, first) != first).unwrap_or(text.len()))
}

/// The kind before needs less evidence, since a change loses what was learned.
fn judge(sample: &[u8], plain: Kind, before: Kind) -> Kind {
    let digits = sample.iter().filter(|byte| byte.is_ascii_digit()).count();
    let (mut lines, mut alike, mut offsets) = (0, 0, 0);
    // For each delimiter: its count in the line before, and how many lines had the same as that.
    let (mut last_counts, mut even, mut last_shape) =
        ([0; DELIMITERS.len()], [0; DELIMITERS.len()], 0);
    for line in sample.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n")) {
        let (counts, shape) = (delimiters(line), shape(line));
        for (even, (count, last)) in even.iter_mut().zip(counts.iter().zip(last_counts)) {
            *even += u32::from(*count == last && last > 0);
        }
        offsets += u32::from(starts_with_offset(line));
        alike += u32::from(shape == last_shape && shape != 0);
        (lines, last_counts, last_shape) = (lines + 1, counts, shape);
    }
    if lines < MIN_LINES
        && matches!(before, Kind::Fields(FieldFormat::Lines | FieldFormat::Table { .. }))
        && digits > 0
    {
        return before;
    }
    if sample.len() < MIN_EVIDENCE
        && matches!(before, Kind::Text | Kind::Prose)
        && plain == Kind::Text
        && digits * 8 < sample.len()
    {
        return before;
    }
    if lines >= MIN_LINES && offsets * 8 >= lines * 7 {
        return plain;
    }
    let is_dated = lines >= MIN_LINES && alike * 2 >= lines;
    for ((delimiter, even), count) in DELIMITERS.into_iter().zip(even).zip(last_counts) {
        let table = Kind::Fields(FieldFormat::Table { delimiter });
        let eighths = if before == table { 5 } else { 7 };
        // The time at the start of a log's lines may hold one comma.
        let enough = count >= 2 || digits * 2 > sample.len() || before == table;
        // A few long cells after a time are a log's messages.
        let enough = enough
            && !(is_dated && count < 6 && sample.len() as u32 > LONG_CELL * lines * (count + 1));
        if lines >= MIN_LINES
            && enough
            && even * 8 >= (lines - 2) * eighths
            && (delimiter != b' ' || digits * 2 > sample.len())
        {
            return if is_wordy(sample, before == table) { plain } else { table };
        }
    }
    let log = Kind::Fields(FieldFormat::Lines);
    let slack = if before == log { 2 } else { 1 };
    let is_log = digits * if plain == Kind::Script { 4 } else { 8 } * slack >= sample.len()
        || lines >= MIN_LINES
            && alike * 2 * slack as u32 >= lines
            && digits * 24 * slack >= sample.len();
    // Base64 has many digits, and no fields.
    let marks = sample.iter().filter(|byte| !byte.is_ascii_alphanumeric()).count();
    if is_log && digits > 0 && (marks * 14 >= sample.len() || digits * 3 >= sample.len()) {
        log
    } else if plain == Kind::Text && is_prose(sample, before) {
        Kind::Prose
    } else {
        plain
    }
}

/// Whether most of what is new in a table is letters, which the contexts of text predict better.
fn is_wordy(sample: &[u8], was_table: bool) -> bool {
    let (mut successors, mut letters, mut digits) = ([0u8; 4096], 0, 0);
    // The first half only teaches, so that names that keep coming back do not count.
    for (index, &[a, b, c, byte]) in sample.windows(4).filter_map(<[u8]>::first_chunk).enumerate() {
        let hash = u32::from_le_bytes([a, b, c, 0]).wrapping_mul(0x9E37_79B1) >> 20;
        if core::mem::replace(&mut successors[hash as usize], byte) != byte
            && 2 * index > sample.len()
        {
            letters += u32::from(byte.is_ascii_alphabetic() || !byte.is_ascii());
            digits += u32::from(byte.is_ascii_digit());
        }
    }
    letters > digits * if was_table { 3 } else { 2 }
}

/// Prose has few marks, digits and capitals, and little indentation.
fn is_prose(sample: &[u8], before: Kind) -> bool {
    // The two recipes share few slots, so text near the border must not go to and fro.
    let percent = match before {
        Kind::Prose => 78,
        Kind::Text => 95,
        _ => 91,
    };
    let is_usual = |pair: &&[u8]| {
        matches!(pair[1], b'a'..=b'z' | 0x80.. | b',' | b'.' | b'\r' | b'\n')
            || pair[1] == b' ' && pair[0] != b' '
    };
    let spaces = sample.iter().filter(|&&byte| byte == b' ').count();
    spaces * 16 > sample.len()
        && sample.windows(2).filter(is_usual).count() * 100 > sample.len() * percent
}

/// Whether a line starts as those of a hex dump do, whose digits are no numbers.
fn starts_with_offset(line: &[u8]) -> bool {
    let len = line.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    len >= 6 && line[0] == b'0' && matches!(line[len - 1..], [b'0', b':' | b' ', ..])
}

/// How often each delimiter occurs outside quotes. A run of spaces counts once.
fn delimiters(line: &[u8]) -> [u32; DELIMITERS.len()] {
    let (mut counts, mut quoted, mut last) = ([0; _], false, b' ');
    for &byte in line {
        quoted ^= byte == b'"';
        for (count, delimiter) in counts.iter_mut().zip(DELIMITERS) {
            *count += u32::from((byte == delimiter) & !quoted & ((byte != b' ') | (last != b' ')));
        }
        last = byte;
    }
    counts
}

/// The start of a line with all letters alike and all digits alike, or 0 if it has too few digits for a time.
fn shape(line: &[u8]) -> u64 {
    let start = &line[..line.len().min(12)];
    let class = |byte: &u8| {
        if byte.is_ascii_digit() {
            b'0'
        } else if byte.is_ascii_alphabetic() {
            b'a'
        } else {
            *byte
        }
    };
    let shape =
        start.iter().map(class).fold(0u64, |shape, class| shape.rotate_left(5) ^ u64::from(class));
    if start.iter().filter(|byte| byte.is_ascii_digit()).count() >= 5 { shape } else { 0 }
}
