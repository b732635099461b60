//! The slots that a model of text starts from: what follows the commonest letters and words of English
//! and of programs. They matter to short texts, and to the words of a log.
//!
//! An entry of `slots.prior` is a key of 32 bits, then 16 nibbles: the index of its context, and a
//! level for each decision. The most useful entries come first.

use crate::mixing::contexts::context::{Context, of, order};
use crate::mixing::contexts::feature::Feature::{Byte1, LastWord, Word};
use crate::mixing::mixer::recipe::Recipe;
use crate::mixing::mixer::slots::{self, CHECK_BITS};
use crate::vector::Lanes;

pub const CONTEXTS: [Context; 5] =
    [order(1), order(2), order(3), of(&[Word, Byte1]), of(&[Word, LastWord])];
/// `2p - 1` for each level. Level 0 is a decision that has never come.
pub const LEVELS: [i16; 16] = [
    0, -32200, -31000, -28500, -24500, -19500, -13500, -7000, 0, 7000, 13500, 19500, 24500, 28500,
    31000, 32200,
];
const ENTRY: usize = 12;
/// A counter starts as if it had seen so many outcomes.
const COUNT: i16 = 4;

pub static PRIOR: &[u8] = include_bytes!("priors/slots.prior");

/// The line and the check of a context's slot under a node of the alphabet.
#[cfg(test)]
pub fn key(hash: u64, node: usize) -> u32 {
    ((hash >> 32) as u32 ^ node as u32) << CHECK_BITS | (hash as u32 % (1 << CHECK_BITS))
}

/// Adds the slots of the recipe's contexts that are not in `loaded`, a bit for each of [`CONTEXTS`].
/// A small table gets only the first few.
pub fn load(recipe: &Recipe, table: &mut [Lanes], loaded: &mut u8) {
    let masks: [_; CONTEXTS.len()] = core::array::from_fn(|index| {
        // A word context has the lines of the context whose place it takes.
        let mut all =
            recipe.contexts.iter().chain(recipe.word_contexts).zip(recipe.contexts.iter().cycle());
        let (_, context) = all.find(|(context, _)| context.salt == CONTEXTS[index].salt)?;
        let is_new = *loaded >> index & 1 == 0;
        *loaded |= 1 << index;
        is_new.then_some((table.len() / 2).min(1 << context.line_bits) - 1)
    });
    if masks.iter().all(Option::is_none) {
        return;
    }
    for &[a, b, c, d, ref levels @ ..] in PRIOR.as_chunks::<ENTRY>().0.iter().take(table.len() / 4)
    {
        let (key, levels) = (u32::from_le_bytes([a, b, c, d]), u64::from_le_bytes(*levels));
        let Some(&Some(mask)) = masks.get(levels as usize % 16) else { continue };
        let counter = |lane: usize| match levels >> (4 * lane) & 15 {
            0 => 0,
            level => LEVELS[level as usize] & !15 | COUNT,
        };
        let line = &mut table.as_chunks_mut().0[(key >> CHECK_BITS) as usize & mask];
        slots::insert(line, key, Lanes(core::array::from_fn(counter)));
    }
}
