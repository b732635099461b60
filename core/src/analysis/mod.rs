//! Scores: a model gives any content a probability p, and the score is -log2 p, in bits.

mod meter;
mod scorer;
#[cfg(test)]
mod tests;

pub(crate) use meter::Meter;
pub use scorer::Scorer;

use crate::dictionary::Dictionary;
use crate::error::Result;
use crate::options::Options;
use alloc::vec::Vec;
use core::borrow::Borrow;

/// The bits that [`compress`](crate::compress) would spend on `data`, without the frame and
/// without storing blocks that grow. A dictionary in `options` is learned anew for each call; for
/// many short texts use [`Dictionary::score`].
///
/// ```
/// let (text, options) = (b"to be or not to be, ".repeat(100), ctxcomp::Options::new());
/// let bytes = ctxcomp::score(&text, &options)? / 8.0;
/// let framing = ctxcomp::compress(&text, &options)?.len() as f64 - bytes;
/// assert!(0.0 < framing && framing < 30.0);
/// # Ok::<(), ctxcomp::Error>(())
/// ```
pub fn score(data: &[u8], options: &Options) -> Result<f64> {
    let mut scorer = Scorer::new(options);
    scorer.push(data, |_, _| {})?;
    scorer.finish(|_, _| {})
}

/// The bits of each byte of `data`. They add up to [`score`].
pub fn score_bytes(data: &[u8], options: &Options) -> Result<Vec<f32>> {
    let (mut scorer, mut all) = (Scorer::new(options), Vec::new());
    all.try_reserve_exact(data.len())?;
    scorer.push(data, |_, costs| all.extend_from_slice(costs))?;
    scorer.finish(|_, costs| all.extend_from_slice(costs))?;
    Ok(all)
}

/// Ranks dictionaries by their [score](Dictionary::score) of `data`: each one's index and bits,
/// fewest bits first and equal ones in the order given. Of `options` only the interrupt counts.
///
/// ```
/// use ctxcomp::{Dictionary, Options};
///
/// let options = Options::new();
/// let train = |text: &str| Dictionary::train(&[text.repeat(5)], 1000, &options);
/// let languages = [train("the cat and the dog ")?, train("die Katze und der Hund ")?];
/// assert_eq!(ctxcomp::classify(b"der Hund und die Katze", &languages, &options)?[0].0, 1);
/// # Ok::<(), ctxcomp::Error>(())
/// ```
pub fn classify(
    data: &[u8],
    dictionaries: &[impl Borrow<Dictionary>],
    options: &Options,
) -> Result<Vec<(usize, f64)>> {
    let mut ranking = Vec::new();
    ranking.try_reserve_exact(dictionaries.len())?;
    for (index, dictionary) in dictionaries.iter().enumerate() {
        ranking.push((index, dictionary.borrow().score_with(data, options)?));
    }
    ranking.sort_unstable_by(|one, other| one.1.total_cmp(&other.1).then(one.0.cmp(&other.0)));
    Ok(ranking)
}
