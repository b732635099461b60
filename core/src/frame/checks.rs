//! The checks of a block's content and of its stored bytes, and the mask of its payload.

use twox_hash::XxHash3_64;

/// Whether checksums are held against what they cover. A fuzzer cannot guess one, so it turns this off
/// to get at what lies behind them.
#[cfg(fuzzing)]
pub static VERIFIES: core::sync::atomic::AtomicBool = core::sync::atomic::AtomicBool::new(false);

pub(crate) fn verifies() -> bool {
    #[cfg(fuzzing)]
    return VERIFIES.load(core::sync::atomic::Ordering::Relaxed);
    #[cfg(not(fuzzing))]
    true
}

/// How the content of one block is checked.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Checks {
    /// Formats 1 and 2 carry a CRC-32 on from the block before. Being linear, it cannot guard content
    /// that holds CRCs which the decoder computes afresh.
    Crc { previous: u32 },
    /// Format 3 seeds XXH3 with the place of the content in its frame.
    Hash { position: u64 },
}

impl Checks {
    pub fn new(version: u8, previous: u32, position: u64) -> Self {
        if version < 3 { Self::Crc { previous } } else { Self::Hash { position } }
    }

    pub fn content(self, content: &[u8], last: bool) -> u64 {
        match self {
            Self::Crc { previous } => crc(crc(previous, content), &[u8::from(last)]).into(),
            Self::Hash { position } => hash(position, content),
        }
    }

    pub fn literals(self, literals: &[u8]) -> u64 {
        match self {
            Self::Crc { previous } => crc(previous, literals).into(),
            Self::Hash { position } => hash(position, literals),
        }
    }

    /// Of a section that is read without the rest of its block, whose content is so long.
    pub fn section(self, section: &[u8], content_len: usize) -> u32 {
        match self {
            Self::Crc { previous } => crc(previous, section),
            Self::Hash { position } => hash(position + content_len as u64, section) as u32,
        }
    }
}

/// The check of a block's stored bytes in format 3, after a block whose check was `link`.
pub(super) fn stored(link: u32, fields: &[u8], payload: &[&[u8]]) -> u32 {
    let sections = payload.iter().filter(|section| !section.is_empty());
    sections.fold(hash(link.into(), fields), |seed, section| hash(seed, section)) as u32
}

/// Masks or unmasks a section of a payload with its block's hash. So a stream that is stored inside
/// another shows none of its headers, and recovery can trust those that it finds.
pub(crate) fn mask(section: &mut [u8], hash: u64) {
    let key = hash.to_le_bytes();
    let (words, rest) = section.as_chunks_mut::<8>();
    for word in words {
        *word = (u64::from_ne_bytes(*word) ^ u64::from_ne_bytes(key)).to_ne_bytes();
    }
    rest.iter_mut().zip(key).for_each(|(byte, key)| *byte ^= key);
}

fn hash(seed: u64, bytes: &[u8]) -> u64 {
    XxHash3_64::oneshot_with_seed(seed, bytes)
}

fn crc(previous: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(previous);
    hasher.update(bytes);
    hasher.finalize()
}
