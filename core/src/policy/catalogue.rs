//! The one list of the coders of extents.

use crate::error::{Result, error};
use crate::extent_coder::CoderInfo;

const FAMILIES: &[&[CoderInfo]] = &[
    ctxcomp_sorting::CODERS,
    ctxcomp_mixing::CODERS,
    ctxcomp_media::jpeg::CODERS,
    ctxcomp_media::pixels::CODERS,
    ctxcomp_media::weights::CODERS,
    ctxcomp_media::numbers::CODERS,
    ctxcomp_media::sound::CODERS,
];

fn coders() -> impl Iterator<Item = &'static CoderInfo> {
    FAMILIES.iter().copied().flatten()
}

/// The coder that a stream names.
pub(crate) fn coder(id: u16) -> Result<&'static CoderInfo> {
    coders().find(|coder| coder.id == id).ok_or_else(|| {
        error!(
            Unsupported,
            "unsupported coder id {id}; a later release may have written this stream"
        )
    })
}

/// The coder that a rule names, if this build has it.
pub(super) fn named(name: &str) -> Option<&'static CoderInfo> {
    coders().find(|coder| coder.name == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_and_names_are_unique() {
        for info in coders() {
            let same = coders().filter(|other| other.id == info.id || other.name == info.name);
            assert!(same.count() == 1 && info.id > 0, "{}", info.name);
        }
    }
}
