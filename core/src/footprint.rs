//! Upper bounds on the memory of far repeats and of unpacking. They stand below both the specs,
//! which report them, and the code that they describe.

/// History enters and leaves memory in chunks of this size.
pub(crate) const HISTORY_CHUNK: usize = 64 << 10;

/// The most that an encoder or a decoder takes for a full window.
pub(crate) fn window_memory(window: u64, block: usize) -> u64 {
    if window == 0 {
        return 0;
    }
    // The table of anchors is there twice while it doubles.
    history_memory(window) + anchor_table_bytes(window) * 3 / 2 + search_memory(block)
}

/// The chunks, their list, and the hashes of their pages.
pub(crate) fn history_memory(window: u64) -> u64 {
    if window == 0 { 0 } else { window + window / 256 + 3 * HISTORY_CHUNK as u64 }
}

/// The largest table of anchors: 16 MiB serve a window of up to 2 GiB, and 128 MiB any.
pub(crate) fn anchor_table_bytes(window: u64) -> u64 {
    (window / 8).min((window / 128).clamp(16 << 20, 128 << 20)).max(4 << 10).next_power_of_two()
}

/// What the search in one piece of content takes: tables of a fixed size, and lists of anchors,
/// copies and edits, which at worst have an entry for every few bytes.
pub(crate) fn search_memory(piece: usize) -> u64 {
    (3 << 19) + 24 * piece as u64
}

/// What unpacking takes: the predictor of deflate's tokens, a span's content at each depth, and a
/// block's literals beside its text. Small blocks leave the spans as long as they are.
pub(crate) fn unpacking_memory(block: usize) -> u64 {
    (2 << 20) + block.max(1 << 20) as u64
}

/// The longest old text of a delta, in a frame whose blocks have this size.
pub(crate) fn max_old_len(block: usize) -> usize {
    2 * block.clamp(128 << 10, 8 << 20)
}

/// What a decoder takes for the delta of a text: the old text, the whole one, the primer twice, the
/// list of near copies, and the models of their changes.
pub(crate) fn delta_memory(block: usize, whole_len: usize) -> u64 {
    (max_old_len(block) + 4 * whole_len + (2 << 20) + 14 * whole_len.min(256 << 10)) as u64
}
