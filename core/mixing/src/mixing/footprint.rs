//! How large a level's tables are within a limit on memory, and how much they then take.

use super::coding::words::WordModel;
use super::dispatch::Dispatcher;
use super::history::sizes::Sizes;
use super::levels::level::Level;
use super::levels::{BALANCED, FAST};

/// The weights of `balanced` alone take 3 MB, and with smaller tables than this leaves, its further
/// contexts would gain nothing.
const LEAST_FOR_BALANCED: u64 = 8 << 20;
/// A vocabulary is worth its room only beside so many lines of slots.
const LEAST_LINES_FOR_WORDS: usize = 1 << 17;

impl Level {
    /// The level that has room in `memory`, and its tables for `horizon` bytes.
    pub(super) fn fitted(&'static self, memory: u64, horizon: u64) -> (&'static Self, Sizes) {
        let is_cramped = core::ptr::eq(self, &BALANCED) && memory < LEAST_FOR_BALANCED;
        let level = if is_cramped { &FAST } else { self };
        let largest = Sizes::largest(level, |sizes| level.whole_memory(sizes) <= memory);
        (level, largest.for_input(level, horizon))
    }

    pub(super) fn has_word_codes_with(&self, sizes: &Sizes) -> bool {
        self.has_word_codes() && sizes.slot_lines >= LEAST_LINES_FOR_WORDS
    }

    fn stream_memory(&self, sizes: &Sizes) -> u64 {
        let words = if self.has_word_codes_with(sizes) { WordModel::memory(self) } else { 0 };
        Dispatcher::stream_memory(self, sizes) + words as u64
    }

    /// Only a stream has other coders beside its model.
    fn whole_memory(&self, sizes: &Sizes) -> u64 {
        (self.stream_memory(sizes) + sizes.set_aside as u64)
            .max(Dispatcher::message_memory(self, sizes))
    }

    /// An upper bound on the bytes of a model that is held to `memory`, whether it codes messages, or a
    /// stream with other coders beside it.
    pub fn memory_with_coders(&'static self, memory: u64) -> u64 {
        let (level, sizes) = self.fitted(memory, u64::MAX);
        level.whole_memory(&sizes)
    }

    /// The same for the model alone, in a stream of `horizon` bytes.
    pub fn memory(&'static self, memory: u64, horizon: u64) -> u64 {
        let (level, sizes) = self.fitted(memory, horizon);
        level.stream_memory(&sizes)
    }

    /// The same up to when it has `seen` so many.
    pub fn grown(&'static self, memory: u64, horizon: u64, seen: u64) -> u64 {
        let (level, sizes) = self.fitted(memory, horizon);
        level.stream_memory(&sizes.so_far(level, seen))
    }
}
