//! Sorts new tokens into classes by the classes of their neighbours, after the exchange algorithm for class
//! bigrams. Each pass counts the neighbours, and then moves every new token to the class that explains its
//! own best. A rare word has few neighbours, so its ending counts too.

use super::token::Token;
use super::tokenizer::{Newcomer, Occurrence};
use super::vocabulary::{CLASSES, TokenId};
use crate::detect::log16;

/// How often each class came before a token, and then how often each came after it.
pub type Neighbourhood = [u16; 2 * CLASSES];

const ENDINGS: usize = 256;
/// The passes where most tokens are new, and where most have their classes already.
const FIRST_PASSES: usize = 12;
const LATER_PASSES: usize = 2;

/// Gives each newcomer the escape of its class as its id.
pub fn choose(
    occurrences: &[Occurrence],
    newcomers: &mut [Newcomer],
    neighbourhoods: &mut [Neighbourhood],
) {
    let new: usize = newcomers.iter().map(|newcomer| newcomer.count as usize).sum();
    let is_first = 2 * new > occurrences.len();
    seed(newcomers, is_first);
    for _ in 0..if is_first { FIRST_PASSES } else { LATER_PASSES } {
        let neighbourhoods = &mut neighbourhoods[..newcomers.len()];
        let scores = count_neighbours(occurrences, newcomers, neighbourhoods).map(logarithms);
        let endings = count_endings(newcomers).map(logarithms);
        for (newcomer, neighbourhood) in newcomers.iter_mut().zip(&*neighbourhoods) {
            let score = |&class: &usize| {
                let terms = neighbourhood.iter().zip(&scores[class]);
                terms.map(|(&count, &score)| i32::from(count) * score).sum::<i32>()
                    + endings[class][ending(&newcomer.token)]
            };
            newcomer.id = TokenId::escape((0..CLASSES).max_by_key(score).unwrap_or(0));
        }
    }
}

/// The commonest tokens found a class each. The others have none yet, which an id that is no escape says.
fn seed(newcomers: &mut [Newcomer], is_first: bool) {
    for class in (0..CLASSES).filter(|_| is_first) {
        let unplaced = newcomers.iter_mut().filter(|newcomer| !newcomer.id.is_escape());
        if let Some(commonest) = unplaced.max_by_key(|newcomer| newcomer.count) {
            commonest.id = TokenId::escape(class);
        }
    }
}

/// Fills the newcomers' neighbourhoods, and returns those of the classes.
fn count_neighbours(
    occurrences: &[Occurrence],
    newcomers: &[Newcomer],
    neighbourhoods: &mut [Neighbourhood],
) -> [[u32; 2 * CLASSES]; CLASSES] {
    neighbourhoods.fill([0; _]);
    let mut of_classes = [[0; 2 * CLASSES]; CLASSES];
    let (mut last_class, mut last_newcomer) = (None::<usize>, None);
    for occurrence in occurrences {
        let (class, newcomer) = match occurrence.token() {
            Ok(id) => (Some(id.class()), None),
            Err(index) => (
                Some(newcomers[index].id).filter(|id| id.is_escape()).map(TokenId::class),
                Some(index),
            ),
        };
        if let (Some(before), Some(after)) = (last_class, class) {
            of_classes[after][before] += 1;
            of_classes[before][CLASSES + after] += 1;
        }
        for (newcomer, neighbour) in
            [(newcomer, last_class), (last_newcomer, class.map(|class| CLASSES + class))]
        {
            if let (Some(index), Some(neighbour)) = (newcomer, neighbour) {
                neighbourhoods[index][neighbour] =
                    neighbourhoods[index][neighbour].saturating_add(1);
            }
        }
        (last_class, last_newcomer) = (class, newcomer);
    }
    of_classes
}

fn count_endings(newcomers: &[Newcomer]) -> [[u32; ENDINGS]; CLASSES] {
    let mut counts = [[0; ENDINGS]; CLASSES];
    for newcomer in newcomers.iter().filter(|newcomer| newcomer.id.is_escape()) {
        counts[newcomer.id.class()][ending(&newcomer.token)] += 1;
    }
    counts
}

/// A hash of a word's last two letters. All names are alike, and so are all separators.
fn ending(token: &Token) -> usize {
    match *token.bytes() {
        _ if !token.is_word() => 0,
        [b'A'..=b'Z', ..] => 1,
        [.., before, last] => 2 + (usize::from(before) * 31 + usize::from(last)) % (ENDINGS - 2),
        _ => 2,
    }
}

/// The logarithm of each count's share, in sixteenths of a bit.
fn logarithms<const N: usize>(counts: [u32; N]) -> [i32; N] {
    let total = log16(2 * counts.iter().sum::<u32>() + N as u32) as i32;
    counts.map(|count| log16(2 * count + 1) as i32 - total)
}
