//! Cuts content into runs for the mixer. It first parts the members of an archive, and then looks more
//! closely at what [`next_run`] finds in each.

use super::binary::log16;
use super::kind::{FieldFormat, Kind, MAX_ORDER};
use super::piece::{PIECE, is_text};
use super::runs::next_run;
use super::{pages, text};

const TAR_BLOCK: usize = 512;
const TAR_MAGIC: usize = 257;
/// A shorter member is not worth a run of its own.
const MIN_MEMBER: usize = 1024;
/// Bytes that coincide at most this many percent as often as random ones are stored as they are.
const FLAT: u64 = 104;

/// Cuts one block. It remembers what it has looked at, so that no byte is looked at often.
#[derive(Default)]
pub struct RunFinder {
    /// The kind that [`next_run`] found, and how many bytes of that run are left.
    pending: Option<(Kind, usize)>,
    /// How many bytes are left of the member.
    member: usize,
    /// How many bytes come before the next page of a database, or before the end.
    leaf: Option<(usize, Option<FieldFormat>)>,
}

/// What the finder is told of the content before.
pub struct Before {
    pub position: u32,
    pub kind: Kind,
}

impl RunFinder {
    /// Passes over `len` bytes, which have been coded.
    pub fn pass(&mut self, len: usize) {
        self.leaf = self
            .leaf
            .filter(|&(gap, leaf)| gap > len || gap == len && leaf.is_some())
            .map(|(gap, leaf)| (gap - len, leaf));
        self.member = self.member.saturating_sub(len);
        self.pending =
            self.pending.filter(|&(_, left)| left > len).map(|(kind, left)| (kind, left - len));
    }

    /// The kind that `rest` starts with, and how long it lasts.
    pub fn next(&mut self, rest: &[u8], before: &Before, noise_limit: u64) -> (Kind, usize) {
        if let Kind::Fields(layout) = before.kind
            && let len @ 1.. = pages::extent(rest, before.position, layout)
        {
            return (before.kind, len);
        }
        let (gap, leaf) = *self.leaf.get_or_insert_with(|| {
            pages::find(rest, before.position)
                .map_or((rest.len(), None), |(start, layout)| (start, Some(layout)))
        });
        if let (0, Some(layout)) = (gap, leaf) {
            return (Kind::Fields(layout), pages::extent(rest, before.position, layout).max(1));
        }
        let rest = &rest[..gap.min(rest.len())];
        if self.member == 0 {
            self.member = member(rest);
        }
        let rest = &rest[..self.member.min(rest.len())];
        let known = (before.position > 0).then_some(before.kind);
        let (kind, len) = *self
            .pending
            .get_or_insert_with(|| next_run(rest, before.position, known, noise_limit));
        let run = &rest[..len.min(rest.len())];
        match kind {
            Kind::Binary | Kind::Script if is_mostly_ascii(run) => (Kind::Text, run.len()),
            Kind::Text | Kind::Script => match text::refine(run, kind, before.kind) {
                table @ (Kind::Fields(FieldFormat::Table { .. }), _) => table,
                (kind, len) => (symbols(&run[..len]).unwrap_or(kind), len),
            },
            Kind::Binary => (symbols(run).unwrap_or(kind), run.len()),
            Kind::Noise => (noise(run), run.len()),
            Kind::Fields(FieldFormat::Pages { .. }) | Kind::Skewed => (Kind::Binary, run.len()),
            _ => (kind, run.len()),
        }
    }
}

/// Where the next member of a tar file starts or ends, or else the end. Headers, texts and short members stay together.
fn member(rest: &[u8]) -> usize {
    let is_header = |start: usize| {
        rest.get(start + TAR_MAGIC..start + TAR_BLOCK).is_some_and(|end| end.starts_with(b"ustar"))
    };
    let magics = rest.iter().enumerate().skip(TAR_MAGIC).filter(|&(_, &byte)| byte == b'u');
    let Some(mut start) =
        magics.map(|(index, _)| index - TAR_MAGIC).find(|&start| is_header(start))
    else {
        return rest.len();
    };
    if start > 0 {
        return start;
    }
    while is_header(start) {
        let octal = rest[start + 124..start + 135].iter();
        let len =
            octal.fold(0u64, |len, &digit| len << 3 | u64::from(digit & 7)).min(1 << 30) as usize;
        start += TAR_BLOCK;
        let content = rest.get(start..).unwrap_or_default();
        if len >= MIN_MEMBER && !content.iter().take(TAR_BLOCK).all(|&byte| is_text(byte)) {
            break;
        }
        start += len.next_multiple_of(TAR_BLOCK);
    }
    start.min(rest.len())
}

/// Looks again at what seemed to be noise in each piece alone.
fn noise(run: &[u8]) -> Kind {
    let sample = &run[..run.len().min(16 * PIECE)];
    let (mut counts, mut followers, mut hits) = ([0u32; 256], [[0u8; 256]; 2], [0; 2]);
    for three in sample.windows(3) {
        counts[usize::from(three[2])] += 1;
        for lag in 0..2 {
            hits[lag] += usize::from(
                core::mem::replace(&mut followers[lag][usize::from(three[lag])], three[2])
                    == three[2],
            );
        }
    }
    let len = sample.len() as u64;
    let equal_pairs: u64 =
        counts.iter().map(|&count| u64::from(count) * u64::from(count.saturating_sub(1))).sum();
    // The bytes that followed a context last time come again by chance as often as any two are equal.
    if hits[0].max(hits[1]) as u64 > 2 * equal_pairs / len.max(1) + 16 {
        Kind::Binary
    } else if equal_pairs * 256 * 100 > len * len * FLAT + 40_000 * len {
        Kind::Skewed
    } else {
        Kind::Noise
    }
}

/// The kind of a run that is nearly all a few bytes, none of which is nearly all of it.
fn symbols(run: &[u8]) -> Option<Kind> {
    const MOST_SYMBOLS: usize = 8;
    /// A match should be unlikely to be found by chance in a window of so many bits.
    const MATCH_BITS: u32 = 24;
    let (mut counts, mut len) = ([0u32; 256], 0);
    for &byte in run.iter().step_by((run.len() / PIECE) | 1) {
        (counts[usize::from(byte)], len) = (counts[usize::from(byte)] + 1, len + 1);
    }
    counts.sort_unstable();
    let common = &counts[256 - MOST_SYMBOLS..];
    if len < MIN_MEMBER as u32
        || common.iter().sum::<u32>() < len - len / 64
        || counts[255] > len / 4 * 3
    {
        return None;
    }
    // Sixteenths of a bit that a byte tells, by how often two are equal.
    let bits = log16(len * len) - log16(common.iter().map(|count| count * count).sum());
    Some(Kind::Symbols {
        order: (16 * MATCH_BITS / bits.max(1)).next_multiple_of(4).min(MAX_ORDER),
    })
}

/// Whether a short run is UTF-8 with a few words beyond ASCII, which are too large a part of it for its histogram to tell.
fn is_mostly_ascii(run: &[u8]) -> bool {
    run.len() < PIECE
        && str::from_utf8(run).is_ok()
        && run.iter().all(|&byte| is_text(byte))
        && run.iter().filter(|byte| !byte.is_ascii()).count() * 3 < run.len()
}
