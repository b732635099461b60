//! PPM over bytes.

mod trie;

use super::bounded::{Bounded, HISTORY};
use super::engine::Engine;
use super::settings::Settings;
use crate::coder::Coder;
use crate::error::Result;
use crate::model::{Model, Spec, code_bytes};
use trie::BYTE_VALUES;
pub(super) use trie::ByteTrie;

/// The part of `memory=` that is not the trie's cells. Where the trie fills depends on it, so it is
/// the same on every machine.
const OVERHEAD: u64 = HISTORY as u64 + 512;
const _: () = assert!(size_of::<Bounded<ByteTrie>>() as u64 <= OVERHEAD);

pub(super) fn memory(spec: &Spec, horizon: u64) -> u64 {
    let settings = Settings::new(spec);
    ByteTrie::most_bytes(&settings, horizon).saturating_add(OVERHEAD).min(settings.memory)
}

pub(super) fn build(spec: &Spec, horizon: u64) -> Result<Bounded<ByteTrie>> {
    let settings = Settings::new(spec);
    let alphabet = spec.number("alphabet") as usize;
    let trie = ByteTrie::new(&settings, alphabet, settings.memory - OVERHEAD, horizon)?;
    Ok(Bounded::new(Engine::new(trie, settings)))
}

impl Model for Bounded<ByteTrie> {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        // A declared alphabet holds until a block says that it has other bytes.
        let alphabet = &mut self.engine.trie.alphabet;
        if *alphabet < BYTE_VALUES && !block.is_empty() {
            let foreign = block.iter().any(|&byte| usize::from(byte) >= *alphabet);
            if coder.bit(1, foreign) {
                *alphabet = BYTE_VALUES;
            }
        }
        code_bytes(coder, block, |coder, byte| self.step(coder, byte));
    }

    fn serves(&self, own: u64, other: u64) -> bool {
        other <= own
    }

    fn try_clone(&self) -> Result<Self> {
        Bounded::try_clone(self)
    }

    /// A message cannot vouch for its later bytes.
    fn begin_message(&mut self) -> Result<()> {
        self.engine.trie.alphabet = BYTE_VALUES;
        Ok(())
    }
}
