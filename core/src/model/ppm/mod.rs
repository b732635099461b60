//! Prediction by partial matching.
//!
//! A symbol is coded by the counts of the longest context that has seen it. Each longer context
//! sends an escape, and a symbol that no context has seen is spelled out at order -1.
//!
//! J. G. Cleary and I. H. Witten, "Data compression using adaptive coding and partial string
//! matching", IEEE Transactions on Communications 32(4), 1984. A. Moffat, "Implementing the PPM
//! data compression scheme", IEEE Transactions on Communications 38(11), 1990.
//!
//! [`engine`] is the algorithm, over a trie of [`bytes`] or of 32-bit [`symbols`]. [`bounded`] deals
//! with full memory.

mod arena;
mod bounded;
mod bytes;
mod engine;
mod settings;
mod symbols;
#[cfg(test)]
mod tests;

use super::{BoxedModel, Key, ModelInfo, Spec, boxed};
use crate::error::{Result, error};
use settings::{METHOD_A, METHOD_B, METHOD_C, METHOD_CNX};
pub(crate) use symbols::SYMBOL_BYTES;

/// A row's `memory` and `build`.
type Alphabet = (fn(&Spec, u64) -> u64, fn(&Spec, u64) -> Result<BoxedModel>);
const BYTES: Alphabet = (bytes::memory, |spec, horizon| boxed(bytes::build(spec, horizon)?));
const SYMBOLS: Alphabet = (symbols::memory, |spec, horizon| boxed(symbols::build(spec, horizon)?));

const fn row(
    name: &'static str,
    id: u8,
    (memory, build): Alphabet,
    keys: &'static [Key],
    summary: &'static str,
) -> ModelInfo {
    ModelInfo { name, id, format: 1, growth: None, summary, keys, check: |_| Ok(()), memory, build }
}

/// The four methods over bytes, then the same four over symbols.
pub(super) const MODELS: &[ModelInfo] = &[
    row("ppma", 16, BYTES, &METHOD_A.byte_keys(), "PPM in which an escape counts once"),
    row("ppmb", 17, BYTES, &METHOD_B.byte_keys(), "PPM in which a byte predicts once seen twice"),
    row(
        "ppmc",
        18,
        BYTES,
        &METHOD_C.byte_keys(),
        "Moffat's PPM, with an escape count for each new byte",
    ),
    row("ppmcnx", 19, BYTES, &METHOD_CNX.byte_keys(), "ppmc without exclusion: faster and larger"),
    row("symbols-a", 20, SYMBOLS, &METHOD_A.symbol_keys(), "ppma over 32-bit numbers"),
    row("symbols-b", 21, SYMBOLS, &METHOD_B.symbol_keys(), "ppmb over 32-bit numbers"),
    row("symbols-c", 22, SYMBOLS, &METHOD_C.symbol_keys(), "ppmc over 32-bit numbers"),
    row("symbols-cnx", 23, SYMBOLS, &METHOD_CNX.symbol_keys(), "ppmcnx over 32-bit numbers"),
];
const METHODS: usize = MODELS.len() / 2;

pub(crate) fn is_over_symbols(spec: &Spec) -> bool {
    MODELS[METHODS..].iter().any(|model| model.id == spec.model().id)
}

/// The same method and options over symbols.
pub(crate) fn over_symbols(spec: &Spec) -> Result<Spec> {
    let (name, id) = (spec.model().name, spec.model().id);
    let index = MODELS.iter().position(|model| model.id == id).ok_or_else(|| {
        error!(BadOption, "{name} cannot code symbols; use ppma, ppmb, ppmc or ppmcnx")
    })?;
    let model = &MODELS[METHODS + index % METHODS];
    for &(index, _) in spec.changes() {
        let key = spec.model().keys[index].name();
        if model.keys.get(index).is_none_or(|other| other.name() != key) {
            return Err(error!(BadOption, "{key} of {name} does not apply to symbols"));
        }
    }
    Spec::new(model, spec.changes().into())
}
