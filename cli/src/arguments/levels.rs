//! Levels, which stand for models.

use clap::Command;
use ctxcomp::Spec;
use std::ffi::OsString;
use std::ops::RangeInclusive;

/// Levels past 9 are there for the habits of zstd's users.
const LEVELS: &[(RangeInclusive<u32>, &str)] =
    &[(1..=3, "fast"), (4..=6, "balanced"), (7..=22, "max")];
pub const FAST: u32 = 1;
pub const BEST: u32 = 9;

pub fn model(level: u32) -> Result<Spec, String> {
    match LEVELS.iter().find(|(levels, _)| levels.contains(&level)) {
        Some((_, name)) => Spec::parse(name).map_err(|cause| cause.to_string()),
        None => {
            let (first, last) = (LEVELS[0].0.start(), LEVELS[LEVELS.len() - 1].0.end());
            Err(format!("there is no level {level}; the levels are -{first} to -{last}"))
        }
    }
}

/// The models that have levels, from the quickest to the strongest.
pub fn models() -> Vec<Spec> {
    LEVELS.iter().flat_map(|(levels, _)| model(*levels.start())).collect()
}

/// The levels of each model, and its name.
pub fn table() -> Vec<(String, String)> {
    let row = |(levels, name): &(RangeInclusive<u32>, &str)| match (levels.start(), levels.end()) {
        (first, last) if first == last => (format!("-{first}"), name.to_string()),
        (first, last) => (format!("-{first} to -{last}"), name.to_string()),
    };
    LEVELS.iter().map(row).collect()
}

/// Rewrites each number among short flags as `--level=N`, so that `-12c` is not taken for `-1 -2 -c`.
pub fn spell_out(words: Vec<OsString>, definition: &Command) -> Vec<OsString> {
    let takes_value = |letter| {
        let mut flags = definition.get_arguments();
        flags.any(|flag| flag.get_short() == Some(letter) && flag.get_action().takes_values())
    };
    let (mut spelled, mut words) = (Vec::new(), words.into_iter());
    spelled.extend(words.next());
    for word in words.by_ref() {
        let mut rest = match word.as_encoded_bytes() {
            [b'-', rest @ ..] if rest.first().is_some_and(|&first| first != b'-') => rest,
            other => {
                let ends_flags = other == b"--";
                spelled.push(word);
                if ends_flags { break } else { continue }
            }
        };
        while let Some(&first) = rest
            .first()
            .filter(|&&first| first.is_ascii_alphanumeric() && !takes_value(first.into()))
        {
            let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            spelled.push(match digits {
                0 => format!("-{}", char::from(first)).into(),
                _ => format!("--level={}", rest[..digits].escape_ascii()).into(),
            });
            rest = &rest[digits.max(1)..];
        }
        if !rest.is_empty() {
            let mut flag = OsString::from("-");
            flag.push(tail(&word, word.len() - rest.len()));
            spelled.push(flag);
        }
    }
    spelled.extend(words);
    spelled
}

/// The word without its first `len` characters, which are ASCII. The rest may be a file's name.
#[cfg(unix)]
fn tail(word: &OsString, len: usize) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(word.as_encoded_bytes()[len..].into())
}

#[cfg(windows)]
fn tail(word: &OsString, len: usize) -> OsString {
    use std::os::windows::ffi::{OsStrExt, OsStringExt};
    OsString::from_wide(&word.encode_wide().skip(len).collect::<Vec<_>>())
}
