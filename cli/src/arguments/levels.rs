//! Levels, which stand for models.

use clap::Command;
use ctxcomp::Spec;
use std::ffi::OsString;

pub const FAST: u32 = 1;
pub const BEST: u32 = 9;

/// The levels that this build has, each with its model.
fn all() -> Vec<(u32, Spec)> {
    (0..=Spec::MAX_LEVEL).filter_map(|level| Some((level, Spec::of_level(level).ok()?))).collect()
}

pub fn model(level: u32) -> Result<Spec, String> {
    Spec::of_level(level).map_err(|_| {
        format!("there is no level {level}; the levels are -{} to -{}", all()[0].0, Spec::MAX_LEVEL)
    })
}

/// Each model that has levels, from the quickest to the strongest, and those levels in words.
pub fn table() -> Vec<(String, Spec)> {
    let row = |levels: &[(u32, Spec)]| match (levels[0].0, levels[levels.len() - 1].0) {
        (first, last) if first == last => (format!("-{first}"), levels[0].1.clone()),
        (first, last) => (format!("-{first} to -{last}"), levels[0].1.clone()),
    };
    all().chunk_by(|one, next| one.1 == next.1).map(row).collect()
}

/// Rewrites each number among short flags as `--level=N`, so that `-12c` is not taken for `-1 -2 -c`.
pub fn spell_out(words: Vec<OsString>, definition: &Command) -> Vec<OsString> {
    let takes_value = |letter| {
        let mut flags = definition.get_arguments();
        flags.any(|flag| flag.get_short() == Some(letter) && flag.get_action().takes_values())
    };
    let takes_negative = |word: &OsString| {
        let name = word.to_str().and_then(|word| word.strip_prefix("--"));
        let mut flags = definition.get_arguments();
        flags.any(|flag| flag.is_allow_hyphen_values_set() && flag.get_long() == name)
    };
    let (mut spelled, mut words) = (Vec::new(), words.into_iter());
    spelled.extend(words.next());
    for word in words.by_ref() {
        if spelled.last().is_some_and(takes_negative) {
            spelled.push(word);
            continue;
        }
        let mut rest = match word.as_encoded_bytes() {
            [b'-', rest @ ..] if rest.first().is_some_and(|&first| first != b'-') => rest,
            other => {
                let ends_flags = other == b"--";
                spelled.push(word);
                if ends_flags { break } else { continue }
            }
        };
        let start = spelled.len();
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
        if rest.first().is_some_and(|&first| !takes_value(first.into())) {
            // The parser refuses it. In pieces, `-k-rm` would become `-k --rm`.
            spelled.truncate(start);
            spelled.push(word);
        } else if !rest.is_empty() {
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
