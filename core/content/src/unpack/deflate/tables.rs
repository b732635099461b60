//! Codes a dynamic block's header, given how often its tokens use each symbol.

use super::super::recipe::{Field, RecipeCoder, require};
use super::codes::{DISTANCES, LITERALS, MAX_CODE_LENGTH};
use super::header::{FEW_ZEROS, Header, Item, MANY_ZEROS, PRECODES, REPEAT};
use super::huffman::{by_heap, by_sorting};
use crate::error::Result;

pub(super) type Counts = [u32; LITERALS + DISTANCES];

const MAX_PRECODE_LENGTH: usize = 7;

/// `whole` says that the counts are those of the whole block.
pub(super) fn code(
    recipe: &mut RecipeCoder<'_>,
    counts: &Counts,
    whole: bool,
    header: &mut Header,
) -> Result<()> {
    let (literals, distances) = header.lengths.split_at_mut(LITERALS);
    let table = |index: u32| 2 * index + u32::from(whole);
    code_lengths(recipe, table(0), &counts[..LITERALS], MAX_CODE_LENGTH, literals)?;
    code_lengths(recipe, table(1), &counts[LITERALS..], MAX_CODE_LENGTH, distances)?;
    let used = |lengths: &[u8]| lengths.iter().rposition(|&length| length > 0).unwrap_or(0) + 1;
    header.literals = size(recipe, 0, used(literals).max(257), LITERALS, header.literals)?;
    header.distances = size(recipe, 1, used(distances), DISTANCES, header.distances)?;
    code_spelling(recipe, header)?;
    let mut counts = [0; PRECODES];
    header.items().iter().for_each(|item| counts[usize::from(item.symbol)] += 1);
    code_lengths(recipe, table(2), &counts, MAX_PRECODE_LENGTH, &mut header.precode)?;
    header.precodes = size(recipe, 2, header.least_precodes(), PRECODES, header.precodes)?;
    Ok(())
}

fn size(
    recipe: &mut RecipeCoder<'_>,
    table: u32,
    least: usize,
    most: usize,
    size: usize,
) -> Result<usize> {
    let more = recipe.expected(Field::TableSize, table, 0, size.saturating_sub(least) as u32);
    require(more as usize <= most - least)?;
    Ok(least + more as usize)
}

/// Names the builder that gives these lengths, or else codes each beside the builders' results.
fn code_lengths(
    recipe: &mut RecipeCoder<'_>,
    table: u32,
    counts: &[u32],
    limit: usize,
    lengths: &mut [u8],
) -> Result<()> {
    let mut built = [[0; LITERALS]; 3];
    for (builder, built) in (0..).zip(&mut built) {
        let built = &mut built[..counts.len()];
        match builder {
            0 => by_heap(counts, limit, built),
            _ => by_sorting(counts, limit, builder == 1, built),
        }
        if recipe.flag(Field::Builder, table << 2 | builder, built == lengths) {
            lengths.copy_from_slice(built);
            return Ok(());
        }
    }
    let (mut previous, mut previous_error) = (0, 0);
    for (symbol, length) in lengths.iter_mut().enumerate() {
        let [heap, guess, other] = built.each_ref().map(|built| u32::from(built[symbol]));
        let (count, actual) = (counts[symbol].min(7), u32::from(*length));
        let mut ask = |question: u32, answer: bool| {
            let base = (question << 3 | table) << 1 | u32::from(guess == 0);
            let contexts = [
                base << 16 | (heap + 16 - guess) << 8 | (other + 16 - guess),
                base << 16 | count << 8 | previous_error,
                base << 16 | guess << 8 | previous,
                base << 16 | (previous + 16 - guess) << 8 | previous_error,
                base << 16 | if guess == 0 { symbol as u32 } else { guess << 3 | count },
            ];
            recipe.mixed(Field::CodeLength, contexts, answer)
        };
        let mut value = guess;
        if !ask(0, actual == guess) {
            // A symbol that was not counted is rare, so its length is sought from the longest down.
            let longer = guess > 0 && ask(1, actual > guess);
            value = if guess == 0 { limit as u32 + 1 } else { guess };
            for step in 1.. {
                require(if longer { value < limit as u32 } else { value > 0 })?;
                value = if longer { value + 1 } else { value - 1 };
                if ask(2 * step + u32::from(longer), value == actual) {
                    break;
                }
            }
        }
        *length = value as u8;
        (previous, previous_error) = (value, (value + 2).saturating_sub(guess).min(4));
    }
    Ok(())
}

/// The item that covers the most lengths from `index` on. Unless `joined`, none covers lengths of
/// both alphabets.
fn greedy_item(header: &Header, index: usize, joined: bool) -> Item {
    let (start, end) = match index < header.literals {
        _ if joined => (0, header.literals + header.distances),
        true => (0, header.literals),
        false => (header.literals, header.literals + header.distances),
    };
    let at = |index| header.lengths[header.place(index)];
    let length = at(index);
    let run = (index..end).take(138).take_while(|&index| at(index) == length).count() as u8;
    match run {
        11.. if length == 0 => Item { symbol: MANY_ZEROS, count: run },
        3.. if length == 0 => Item { symbol: FEW_ZEROS, count: run },
        3.. if index > start && at(index - 1) == length => {
            Item { symbol: REPEAT, count: run.min(6) }
        }
        _ => Item { symbol: length, count: 1 },
    }
}

fn code_spelling(recipe: &mut RecipeCoder<'_>, header: &mut Header) -> Result<()> {
    let is_greedy = |joined| {
        let mut index = 0;
        header.items().iter().all(|&item| {
            let expected = greedy_item(header, index, joined);
            index += usize::from(item.count);
            item == expected
        })
    };
    let encodes = !recipe.decodes();
    let apart = recipe.flag(Field::Spelling, 0, encodes && is_greedy(false));
    let greedy = apart || recipe.flag(Field::Spelling, 1, encodes && is_greedy(true));
    let (mut index, mut count) = (0, 0);
    while index < header.literals + header.distances {
        let (mut item, actual) = (greedy_item(header, index, !apart), header.items[count]);
        let context = u32::from(item.symbol.max(15)) << 8 | u32::from(item.count.min(12));
        if !greedy && !recipe.flag(Field::Spelling, context, item == actual) {
            let kind =
                recipe.symbol(Field::Spelling, 3, 2, actual.symbol.saturating_sub(15).into());
            let symbol =
                if kind == 0 { header.lengths[header.place(index)] } else { 15 + kind as u8 };
            let (base, extra) = Item::base(symbol);
            let more = actual.count.wrapping_sub(base).into();
            item = Item {
                symbol,
                count: base + recipe.symbol(Field::Spelling, 4 + kind, extra, more) as u8,
            };
        }
        header.items[count] = item;
        (index, count) = (index + usize::from(item.count), count + 1);
    }
    header.item_count = count;
    require(index == header.literals + header.distances)
}
