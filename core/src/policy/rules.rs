//! The table from layout to coder, with a column for each level.

use super::catalogue::named;
use crate::extent_coder::CoderInfo;
use crate::layout::{Element, Layout, Picture};
use crate::model::{Level, Spec};

/// A way to code some layouts. Where several apply, they are tried on a sample.
pub(super) struct Rule {
    /// The layout that the coder is told, for one that was found.
    pub reading: fn(Layout) -> Option<Layout>,
    /// A shorter item stays with the rest of its text.
    pub least_len: usize,
    /// The names of the coders of `turbo`, `fast`, `balanced` and `max`. An empty one is none.
    pub coders: [&'static str; 4],
}

pub(super) const RULES: &[Rule] = &[
    Rule {
        reading: as_jpeg,
        least_len: 256,
        coders: ["", "jpeg-fast", "jpeg-balanced", "jpeg-max"],
    },
    Rule { reading: as_weights, least_len: 512, coders: ["weights"; 4] },
    Rule { reading: as_doubles, least_len: 512, coders: ["", "linear", "linear", "linear"] },
    Rule {
        reading: as_pixels,
        least_len: 64,
        coders: ["pixels-turbo", "pixels-fast", "pixels-balanced", "pixels-max"],
    },
    Rule {
        reading: as_sound,
        least_len: 512,
        coders: ["", "sound-fast", "sound-balanced", "sound-max"],
    },
    Rule { reading: as_samples, least_len: 512, coders: ["linear", "", "", ""] },
    Rule { reading: as_numbers, least_len: 512, coders: ["distinct"; 4] },
    Rule {
        reading: as_numbers,
        least_len: 512,
        coders: ["", "arrays-fast", "arrays-balanced", "arrays-max"],
    },
    Rule {
        reading: as_bases,
        least_len: 256,
        coders: ["", "bases-fast", "bases-balanced", "bases-max"],
    },
];

/// Values may repeat often in an extent and yet seldom in its sample. Where this coder declines a
/// sample, it is tried on a longer one.
pub(super) const NEEDS_LONG_SAMPLE: &str = "distinct";

impl Rule {
    pub fn coder(&self, level: Level) -> Option<&'static CoderInfo> {
        named(self.coders[level as usize])
    }
}

fn as_jpeg(layout: Layout) -> Option<Layout> {
    (layout == Layout::Jpeg).then_some(layout)
}

fn as_bases(layout: Layout) -> Option<Layout> {
    (layout == Layout::Bases).then_some(layout)
}

fn as_numbers(layout: Layout) -> Option<Layout> {
    matches!(layout, Layout::Numbers { .. }).then_some(layout)
}

fn as_weights(layout: Layout) -> Option<Layout> {
    match layout {
        Layout::Weights { .. } => Some(layout),
        Layout::Numbers { number, width, channels } if number.element.is_float() => {
            Some(Layout::Weights { number, width: width.checked_mul(channels)? })
        }
        _ => None,
    }
}

/// The coders of weights and of sound take none.
fn as_doubles(layout: Layout) -> Option<Layout> {
    let (Layout::Weights { number, .. } | Layout::Sound { number, .. }) = layout else {
        return None;
    };
    (number.element == Element::F64).then_some(layout)
}

fn as_samples(layout: Layout) -> Option<Layout> {
    match layout {
        Layout::Numbers { .. } | Layout::Sound { .. } => Some(layout),
        _ => as_doubles(layout),
    }
}

fn as_pixels(layout: Layout) -> Option<Layout> {
    match layout {
        Layout::Pixels(_) => Some(layout),
        Layout::Numbers { number, width: width @ 1.., channels: channels @ ..=4 }
            if matches!(number.element, Element::U8 | Element::U16 | Element::I16) =>
        {
            Some(Layout::Pixels(Picture {
                width,
                channels: channels as u8,
                depth: 8 * number.element.bytes() as u8,
                big_endian: number.big_endian,
                palette: false,
                padding: 0,
            }))
        }
        _ => None,
    }
}

fn as_sound(layout: Layout) -> Option<Layout> {
    match layout {
        Layout::Sound { .. } => Some(layout),
        Layout::Numbers { number, width: 0, channels } => Some(Layout::Sound { number, channels }),
        _ => None,
    }
}

/// With an index, a segment that is this long ends with its member. Fetching a member decodes its
/// segment up to there, and each new segment costs some size.
pub(crate) fn archive_segment(spec: &Spec) -> u64 {
    (spec.segment_size() / 2).max(spec.block_size() as u64)
}

/// How long a block may grow to hold a whole picture, if it may. The picture is in memory up to three
/// times, and a fourth share is left to its coder.
pub(crate) fn longest_block(spec: &Spec) -> Option<usize> {
    /// Whoever asks for shorter blocks gets them.
    const LEAST_BLOCK: usize = 256 << 10;
    let longest = (spec.memory_without_window() / 4).min(crate::frame::MAX_LONG_BLOCK as u64);
    let grows = spec.level()? != Level::Turbo && spec.block_size() >= LEAST_BLOCK;
    grows.then_some(longest as usize)
}

#[cfg(test)]
#[test]
fn every_rule_names_coders_of_the_catalogue() {
    for name in RULES.iter().flat_map(|rule| rule.coders) {
        assert!(name.is_empty() || named(name).is_some(), "{name}");
    }
}
