//! The sorted symbols of a column that has few distinct ones.

use super::integers::Integers;
use crate::coder::Coder;
use crate::model::bitwise::hash;

/// The context of the first symbol of a list, among those of other integers.
const FIRST: u64 = 1 << 41;

/// Gathers the distinct symbols at the front of `room`, in rising order, and returns how many there
/// are. Gives up if that is more than `limit`, which is at most half the room.
pub(super) fn distinct(
    symbols: impl Iterator<Item = i64>,
    limit: usize,
    room: &mut [i64],
) -> Option<usize> {
    const EMPTY: i64 = i64::MIN + 0x1234_5678;
    let len = (2 * limit).next_power_of_two().max(2);
    let set = &mut room[..len];
    set.fill(EMPTY);
    // Symbols that are made to collide could otherwise take quadratic time.
    let (mut count, mut patience) = (0, 1024);
    for symbol in symbols {
        let mut place = (hash(0, symbol as u64) >> 40) as usize & (len - 1);
        patience += 8;
        while set[place] != symbol && set[place] != EMPTY && patience > 0 {
            (place, patience) = ((place + 1) & (len - 1), patience - 1usize);
        }
        count += usize::from(set[place] == EMPTY);
        if count > limit || symbol == EMPTY || patience == 0 {
            return None;
        }
        set[place] = symbol;
    }
    let count = retain(set, |symbol| symbol != EMPTY);
    set[..count].sort_unstable();
    Some(count)
}

/// Moves the wanted symbols to the front, and returns how many there are.
pub(super) fn retain(symbols: &mut [i64], mut wanted: impl FnMut(i64) -> bool) -> usize {
    let mut count = 0;
    for index in 0..symbols.len() {
        symbols[count] = symbols[index];
        count += usize::from(wanted(symbols[index]));
    }
    count
}

/// Codes rising symbols by their gaps, and merges them into the first `len` of `list`, which has
/// room for them. Returns the new length. Whatever is decoded, the list rises strictly.
pub(super) fn extend<C: Coder + ?Sized>(
    coder: &mut C,
    integers: &mut Integers,
    list: &mut [i64],
    len: usize,
    new: &mut [i64],
) -> usize {
    let (mut last, mut last_gap) = (0i64, 0u64);
    for (index, symbol) in new.iter_mut().enumerate() {
        last = match index {
            0 => integers.code_signed(coder, FIRST, 0, *symbol),
            _ => {
                last_gap =
                    integers.code_gap(coder, last_gap, symbol.abs_diff(last).wrapping_sub(1));
                last.saturating_add_unsigned(last_gap).saturating_add(1)
            }
        };
        *symbol = last;
    }
    let (mut old, mut added) = (len, new.len());
    while added > 0 {
        let takes_old = old > 0 && list[old - 1] > new[added - 1];
        list[old + added - 1] = if takes_old { list[old - 1] } else { new[added - 1] };
        (old, added) = (old - usize::from(takes_old), added - usize::from(!takes_old));
    }
    let mut before = None;
    retain(&mut list[..len + new.len()], |symbol| before.replace(symbol) != Some(symbol))
}
