//! A model's option: its name, its range, and how its value is written.

use super::stated_layout::StatedLayout;
use crate::size::{format_size, parse_size};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

/// The values that a [`Key`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// A whole number, from the first to the second.
    Number(u64, u64),
    /// A size in bytes, from the first to the second.
    Size(u64, u64),
    /// One of these words.
    Choice(&'static [&'static str]),
    /// At most this many contexts joined by `+`. A context is the offsets that it looks back, 1 to
    /// 64, joined by `.`; `0` is the empty context. So `1+1.2+2.4` is order 1, order 2, and a
    /// context that skips. In memory a context is a mask, with bit 0 for offset 1.
    Contexts(usize),
    /// `auto`, `bytes`, or a type of number with an optional shape of a row, as in `u8x1500x3`.
    Layout,
}

/// An option of a model.
#[derive(Debug)]
pub struct Key {
    name: &'static str,
    values: Values,
    default: Default,
    summary: &'static str,
}

#[derive(Debug)]
enum Default {
    One(u64),
    Many(&'static [u64]),
}

const FLAG: &[&str] = &["off", "on"];

impl Key {
    pub(crate) const fn number(
        name: &'static str,
        min: u64,
        max: u64,
        default: u64,
        summary: &'static str,
    ) -> Self {
        Self { name, values: Values::Number(min, max), default: Default::One(default), summary }
    }

    pub(crate) const fn size(
        name: &'static str,
        min: u64,
        max: u64,
        default: u64,
        summary: &'static str,
    ) -> Self {
        Self { name, values: Values::Size(min, max), default: Default::One(default), summary }
    }

    /// The value is the word's index.
    pub(crate) const fn choice(
        name: &'static str,
        words: &'static [&'static str],
        default: u64,
        summary: &'static str,
    ) -> Self {
        Self { name, values: Values::Choice(words), default: Default::One(default), summary }
    }

    pub(crate) const fn flag(name: &'static str, default: bool, summary: &'static str) -> Self {
        Self::choice(name, FLAG, default as u64, summary)
    }

    pub(crate) const fn contexts(
        name: &'static str,
        most: usize,
        default: &'static [u64],
        summary: &'static str,
    ) -> Self {
        Self { name, values: Values::Contexts(most), default: Default::Many(default), summary }
    }

    pub(crate) const fn block(default: u64) -> Self {
        Self::size("block", 64, 16 << 20, default, "content checked and handed out at a time")
    }

    pub(crate) const fn segment(default: u64) -> Self {
        Self::size(
            "segment",
            1 << 10,
            1 << 40,
            default,
            "content between fresh models: the unit of threads and seeking",
        )
    }

    /// Every byte model has this key and [`unpack`](Self::unpack), after those of its own.
    pub(crate) const WINDOW: Self =
        Self::size("window", 0, 1 << 40, 0, "how far back repeats are found; 0 is off");

    pub(crate) const fn unpack(default: bool) -> Self {
        Self::flag("unpack", default, "look inside deflate and Base64")
    }

    /// Every byte model that can write format 3 has this key and [`PARITY`](Self::PARITY) after those.
    pub(crate) const INDEX: Self =
        Self::flag("index", false, "list the members of a tar in the frame");

    pub(crate) const PARITY: Self =
        Self::number("parity", 0, 100, 0, "recovery data, in percent of the compressed size");

    pub(crate) const LAYOUT: Self = Self {
        name: "layout",
        values: Values::Layout,
        default: Default::One(0),
        summary: "what the content is, for a caller who knows",
    };

    /// The name in a spec.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it sets, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The values that it takes.
    pub fn values(&self) -> Values {
        self.values
    }

    /// The default, as a spec writes it.
    pub fn default_text(&self) -> String {
        self.format(self.default_value())
    }

    /// The values that it takes, in words: `0 to 16`, `a, b, c`.
    pub fn range_text(&self) -> String {
        match self.values {
            Values::Number(min, max) => format!("{min} to {max}"),
            Values::Size(min, max) => format!("{} to {}", format_size(min), format_size(max)),
            Values::Choice(words) => words.join(", "),
            Values::Contexts(most) => {
                format!("1 to {most} contexts of offsets 1 to 64, as in 1+1.2+2.4")
            }
            Values::Layout => StatedLayout::range_text(),
        }
    }

    pub(crate) fn default_value(&self) -> &[u64] {
        match &self.default {
            Default::One(value) => core::slice::from_ref(value),
            Default::Many(values) => values,
        }
    }

    pub(crate) fn allows(&self, value: &[u64]) -> bool {
        match (self.values, value) {
            (Values::Number(min, max) | Values::Size(min, max), [one]) => (min..=max).contains(one),
            (Values::Choice(words), &[index]) => index < words.len() as u64,
            (Values::Contexts(most), masks) => (1..=most).contains(&masks.len()),
            (Values::Layout, &[value]) => StatedLayout::from_value(value).is_some(),
            _ => false,
        }
    }

    /// Reads lower-case text without spaces.
    pub(crate) fn parse(&self, text: &str) -> Option<Vec<u64>> {
        let one = match self.values {
            Values::Number(..) => text.parse().ok()?,
            Values::Size(..) => parse_size(text).ok()?,
            Values::Choice(FLAG) if matches!(text, "0" | "no" | "false") => 0,
            Values::Choice(FLAG) if matches!(text, "1" | "yes" | "true") => 1,
            Values::Choice(words) => words.iter().position(|&word| word == text)? as u64,
            Values::Layout => StatedLayout::parse(text)?.value(),
            Values::Contexts(_) => return text.split('+').map(parse_context).collect(),
        };
        Some([one].into())
    }

    /// Writes a value that the key allows.
    pub(crate) fn format(&self, value: &[u64]) -> String {
        match self.values {
            Values::Number(..) => value[0].to_string(),
            Values::Size(..) => format_size(value[0]),
            Values::Choice(words) => words[value[0] as usize].into(),
            Values::Layout => StatedLayout::from_value(value[0]).unwrap_or_default().to_string(),
            Values::Contexts(_) => {
                value.iter().map(|&mask| format_context(mask)).collect::<Vec<_>>().join("+")
            }
        }
    }
}

fn parse_context(text: &str) -> Option<u64> {
    if text == "0" {
        return Some(0);
    }
    text.split('.').try_fold(0, |mask, offset| {
        Some(mask | 1u64.checked_shl(offset.parse::<u32>().ok()?.checked_sub(1)?)?)
    })
}

fn format_context(mask: u64) -> String {
    let offsets = (1..=u64::BITS).filter(|offset| mask >> (offset - 1) & 1 == 1);
    let offsets: Vec<_> = offsets.map(|offset| offset.to_string()).collect();
    if offsets.is_empty() { "0".into() } else { offsets.join(".") }
}
