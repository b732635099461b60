//! Cuts content into runs of pieces that are of one kind.

use super::kind::Kind;
use super::piece::{self, Class, PIECE, classify};
use super::{binary, texture};

/// The layout of binary data is worked out anew after this many pieces.
const LAYOUT_PIECES: usize = 32;
pub const LAYOUT_LEN: usize = LAYOUT_PIECES * PIECE;
/// [`binary_len`] looks at the last piece of every so many bytes.
pub const GLANCE_STEP: usize = 4 * PIECE;
/// Blank pieces join the run beside them, unless it would leave them uncompressed.
const NOISE: Class = Class::Kind(Kind::Noise);

/// The kind that `rest` starts with, and how long it lasts. `position` is that of `rest[0]`.
pub fn next_run(
    rest: &[u8],
    position: u32,
    before: Option<Kind>,
    noise_limit: u64,
) -> (Kind, usize) {
    // A short end belongs to the last piece.
    let pieces = (rest.len() / PIECE).max(1);
    let end = |count: usize| if count == pieces { rest.len() } else { count * PIECE };
    let class_at =
        |index: usize| classify(&rest[index * PIECE..end(index + 1)], position, noise_limit);

    let (mut first, mut count) = (Class::Blank, 0);
    while count < pieces && !(first == Class::Binary && count >= LAYOUT_PIECES) {
        let this = class_at(count);
        if first == Class::Blank {
            if this != Class::Blank && (count >= LAYOUT_PIECES || this == NOISE && count > 0) {
                break;
            }
            first = this;
        } else if this != first && (this != Class::Blank || first == NOISE) {
            // One odd piece is not worth a change of recipe, unless it would be left uncompressed.
            let lone = first != NOISE && count + 1 < pieces && class_at(count + 1) == first;
            if !lone {
                break;
            }
            count += 1;
        }
        count += 1;
    }
    if first == Class::Binary {
        count = texture::even_pieces(&rest[..end(count)]).unwrap_or(count);
    }
    let run = &rest[..end(count)];
    let kind = match first {
        Class::Kind(kind) => kind,
        Class::Binary => binary::kind_of(run, position, before),
        Class::Blank => match before {
            Some(Kind::Noise | Kind::Samples(_)) => Kind::Binary,
            None if !run.iter().all(|&byte| piece::is_text(byte)) => Kind::Binary,
            _ => before.unwrap_or(Kind::Text),
        },
    };
    (kind, run.len())
}

/// How far `bytes` seem to be binary data that is neither code nor noise.
pub fn binary_len(bytes: &[u8]) -> usize {
    /// Only what is as flat as random bytes is noise.
    const NOISE_LIMIT: u64 = 106;
    let is_binary = |step: &&[u8]| {
        matches!(
            classify(&step[GLANCE_STEP - PIECE..], 0, NOISE_LIMIT),
            Class::Binary | Class::Blank
        )
    };
    GLANCE_STEP * bytes.chunks_exact(GLANCE_STEP).take_while(is_binary).count()
}

/// The position of the last ELF or PE header in `bytes`, which start at `position`. Only multiples of four are tried.
pub fn program_start(bytes: &[u8], position: u32) -> Option<u32> {
    let skipped = position.wrapping_neg() % 4;
    let (words, _) = bytes.get(skipped as usize..)?.as_chunks::<4>();
    let index = words.iter().rposition(|word| word == b"\x7FELF" || word == b"MZ\x90\0")?;
    Some(position.wrapping_add(skipped + 4 * index as u32))
}
