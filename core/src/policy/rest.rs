//! Where `turbo` and `fast` sort the rest of a block's text.

use super::catalogue::named;
use crate::extent_coder::CoderInfo;
use crate::layout::Layout;
use crate::model::{Level, Spec};
use ctxcomp_content::detect::{Before, Kind, RunFinder};
use ctxcomp_sorting::MIXER_SLICE;

/// No shorter text is sorted. A fuzzer gets through many more inputs if they may be short.
const LEAST_SORTED: usize = if cfg!(fuzzing) { 256 } else { 64 << 10 };
/// A shorter text that a flush has cut gains more from those before it, which the mixer remembers.
const LEAST_FLUSHED: usize = 1 << 20;

const FAST_SORTER: &str = "sort-mixer";
/// `fast` judges content in steps of this length, each by one in so many samples.
const STEP: usize = 1 << 20;
const SAMPLE: usize = 16 << 10;
const SAMPLE_SHARE: usize = 8;
/// By how many percent old predictions may miss more often than recent ones. Prose has under 15, and
/// source code and markup, on which the mixer is a sixth smaller, have 20 to 90.
const MAX_DRIFT: u32 = 15;
const MAX_LATER_DRIFT: u32 = 25;
/// Bytes that coincide at most this many percent as often as random ones are noise.
const NOISE_LIMIT: u64 = 108;

/// The bytes of a block's text that are in no extent.
pub(crate) struct RestOfText<'a> {
    pub bytes: &'a [u8],
    /// Whether the frame's own model has learned a dictionary, or will learn a primer.
    pub is_primed: bool,
    /// Whether a flush has cut the block short.
    pub is_flushed: bool,
    /// Whether the block was cut for `fast` to sort.
    pub suits_sorting: bool,
}

/// The coder that takes them in place of the frame's own model.
pub(crate) fn coder_for_rest(level: Level, rest: &RestOfText<'_>) -> Option<&'static CoderInfo> {
    let least = if rest.is_flushed { LEAST_FLUSHED } else { LEAST_SORTED };
    match level {
        _ if rest.is_primed => None,
        Level::Turbo if rest.bytes.len() >= least => named("sort-tables"),
        Level::Fast if rest.bytes.len() >= LEAST_SORTED && rest.suits_sorting => named(FAST_SORTER),
        _ => None,
    }
}

/// The longest block that `fast` sorts, if the spec has the memory and has not asked for short blocks.
pub(crate) fn longest_sorted(spec: &Spec) -> Option<usize> {
    let len = spec.segment_size().min(MIXER_SLICE as u64) as usize;
    let memory = (named(FAST_SORTER).filter(|_| spec.level() == Some(Level::Fast))?.memory)(
        &Layout::Bytes,
        len,
    );
    let fits = memory <= spec.model_memory()
        && memory + Spec::buffer_memory(len) <= spec.memory_without_window();
    (fits && spec.block_size() >= STEP && !spec.unpacks() && spec.stated_layout().is_none())
        .then_some(len)
}

/// How much of the start of `content` `fast` should sort, which may be nothing. Content that follows a
/// sorted block needs less evidence, since the mixer would have to start afresh.
pub(crate) fn sortable_len(content: &[u8], follows_sorted: bool, is_flushed: bool) -> usize {
    let mut len = 0;
    for step in content.chunks(STEP) {
        let drift = if follows_sorted || len > 0 { MAX_LATER_DRIFT } else { MAX_DRIFT };
        if step.len() >= STEP / 4 && !(is_steady(step, drift) && is_unstructured(step)) {
            break;
        }
        len += step.len();
    }
    if len >= if is_flushed { LEAST_FLUSHED } else { STEP / 2 } { len } else { 0 }
}

fn samples(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.chunks(SAMPLE).step_by(SAMPLE_SHARE)
}

/// Whether the byte that followed three others the first time predicts nearly as well as the one that
/// did so last. Sorting forgets what was recent, so the mixer gains most where that matters.
fn is_steady(bytes: &[u8], max_drift: u32) -> bool {
    const BITS: u32 = 13;
    let (mut followers, mut first_misses, mut last_misses) =
        ([None::<(u8, u8, u8)>; 1 << BITS], 0, 0);
    for four in samples(bytes).flat_map(|sample| sample.windows(4)) {
        let hash = u32::from_le_bytes([four[0], four[1], four[2], 0]).wrapping_mul(0x9E37_79B1);
        let (slot, check, byte) =
            (&mut followers[(hash >> (32 - BITS)) as usize], (hash >> 11) as u8, four[3]);
        match slot {
            Some((owner, first, last)) if *owner == check => {
                first_misses += u32::from(*first != byte);
                last_misses += u32::from(core::mem::replace(last, byte) != byte);
            }
            Some(_) => {}
            None => *slot = Some((check, byte, byte)),
        }
    }
    100 * first_misses <= (100 + max_drift) * last_misses
}

/// Whether little is of the kinds for which the mixer has contexts that sorting lacks.
fn is_unstructured(bytes: &[u8]) -> bool {
    let is_structured = |sample: &&[u8]| {
        let (kind, _) = RunFinder::default().next(
            sample,
            &Before { position: 0, kind: Kind::Text },
            NOISE_LIMIT,
        );
        !matches!(kind, Kind::Text | Kind::Prose | Kind::Script | Kind::Wide { .. } | Kind::Binary)
    };
    8 * samples(bytes).filter(is_structured).count() <= samples(bytes).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use ctxcomp_testing::{inputs, structured};

    #[test]
    fn fast_sorts_prose_up_to_what_the_mixer_does_better() {
        let prose = inputs::text(STEP);
        for other in
            [structured::log(STEP / 2), inputs::x86(STEP / 2), inputs::noise(STEP / 2, 256)]
        {
            assert_eq!(sortable_len(&other, true, false), 0);
            assert_eq!(sortable_len(&[&prose[..], &other].concat(), false, false), STEP);
        }
        assert_eq!(sortable_len(&prose[..STEP / 2], false, false), STEP / 2);
        assert_eq!(sortable_len(&prose[..STEP / 2], false, true), 0);
        assert_eq!(sortable_len(&prose[..STEP / 2 - 1], false, false), 0);
    }

    #[test]
    fn what_changes_its_habits_is_not_steady() {
        let after = b"the quick brown fox ".repeat(STEP / 20);
        let earlier = b"thy quack brawn fix ".repeat(STEP / 160);
        assert!(is_steady(&inputs::text(STEP / 8), MAX_DRIFT));
        assert!(!is_steady(&[earlier, after].concat(), MAX_LATER_DRIFT));
    }

    #[test]
    fn fast_sorts_only_with_the_memory_and_the_blocks_for_it() {
        let longest = |spec| longest_sorted(&Spec::parse(spec).unwrap());
        assert_eq!(longest("fast"), Some(MIXER_SLICE));
        assert_eq!(longest("fast:segment=2M"), Some(2 << 20));
        assert_eq!(["fast:memory=8M", "fast:block=64K", "balanced"].map(longest), [None; 3]);
    }
}
