//! PPM over 32-bit symbols, such as word or token numbers (Moffat, section IV).
//!
//! The content is the symbols in little-endian order. Other bytes still round-trip: those of a
//! symbol that a block's edge cuts, and those of a message, are spelled one at a time.

mod speller;
mod trie;

use super::bounded::{Bounded, HISTORY};
use super::engine::Engine;
use super::settings::Settings;
use crate::coder::Coder;
use crate::error::Result;
use crate::model::{Model, Spec};
use speller::Speller;
use trie::{Gap, SymbolTrie};

pub(crate) const SYMBOL_BYTES: usize = size_of::<u32>();

/// The model's own size, rounded up so that the trie fills at the same place on every machine.
const OVERHEAD: usize = HISTORY * SYMBOL_BYTES + size_of::<Speller>() + 512;
const _: () = assert!(size_of::<SymbolModel>() <= OVERHEAD);

pub(super) struct SymbolModel {
    ppm: Bounded<SymbolTrie>,
    /// The first `pending_len` bytes of a symbol that is being spelled.
    pending: [u8; SYMBOL_BYTES],
    pending_len: usize,
    /// A message may end after any byte.
    in_message: bool,
}

/// The part of `memory=` that is not the trie's nodes.
fn overhead(spec: &Spec) -> u64 {
    OVERHEAD as u64 + spec.number("exclusion_limit") * size_of::<Gap>() as u64
}

pub(super) fn memory(spec: &Spec, horizon: u64) -> u64 {
    let settings = Settings::new(spec);
    let nodes = SymbolTrie::most_bytes(&settings, horizon / SYMBOL_BYTES as u64);
    nodes.saturating_add(overhead(spec)).min(settings.memory)
}

pub(super) fn build(spec: &Spec, horizon: u64) -> Result<SymbolModel> {
    let settings = Settings::new(spec);
    let exclusion_limit = spec.number("exclusion_limit") as usize;
    let bytes = settings.memory - overhead(spec);
    let (speller, symbols) = (Speller::new(spec.flag("guess_next")), horizon / SYMBOL_BYTES as u64);
    let trie = SymbolTrie::new(&settings, speller, exclusion_limit, bytes, symbols)?;
    let ppm = Bounded::new(Engine::new(trie, settings));
    Ok(SymbolModel { ppm, pending: [0; SYMBOL_BYTES], pending_len: 0, in_message: false })
}

impl SymbolModel {
    fn code_byte<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let byte = self.ppm.engine.trie.speller.byte(coder, self.pending_len, byte);
        self.pending[self.pending_len] = byte;
        self.pending_len = (self.pending_len + 1) % SYMBOL_BYTES;
        if self.pending_len == 0 {
            self.ppm.learn(u32::from_le_bytes(self.pending));
        }
        byte
    }
}

impl Model for SymbolModel {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        let mut position = 0;
        while position < block.len() {
            let start = position;
            let whole = self.pending_len == 0 && !self.in_message;
            if let Some(bytes) = block[start..].first_chunk_mut().filter(|_| whole) {
                *bytes = self.ppm.step(coder, u32::from_le_bytes(*bytes)).to_le_bytes();
                position += SYMBOL_BYTES;
            } else {
                block[start] = self.code_byte(coder, block[start]);
                position += 1;
            }
            if !coder.mark(start..position) {
                return;
            }
        }
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self { ppm: self.ppm.try_clone()?, ..*self })
    }

    fn begin_message(&mut self) -> Result<()> {
        self.in_message = true;
        Ok(())
    }
}
