//! The chances of a number's next digit, if the number lies in a bell around its estimate.
//!
//! Contexts would have to learn this for each digit of the estimate apart.

use crate::vector::Lanes;

/// The centre is given in quarters of the digit's unit, from this far below digit 0.
const MARGIN: i64 = 12;
const CENTRES: usize = 64;
/// The narrowest bell is a sixteenth of a unit wide, and each further one twice as wide.
const WIDTHS: usize = 8;

/// `2p - 1` for each decision of a nibble that is a digit. `centre` is in quarters of a unit, and
/// `width` is the logarithm of sixteenths of a unit.
#[inline(always)]
pub fn chances(centre: i64, width: i32) -> &'static Lanes {
    &BELLS[width.clamp(0, WIDTHS as i32 - 1) as usize]
        [(centre + MARGIN).clamp(0, CENTRES as i64 - 1) as usize]
}

static BELLS: [[Lanes; CENTRES]; WIDTHS] = {
    let (mut table, mut index) = ([[Lanes::ZERO; CENTRES]; WIDTHS], 0);
    while index < WIDTHS * CENTRES {
        let (width, centre) = (index / CENTRES, index % CENTRES);
        table[width][centre] = bell(4 * (centre as i64 - MARGIN) + 2, 1 << width);
        index += 1;
    }
    table
};

/// Student's distribution with two degrees of freedom. Both arguments are in sixteenths of a unit.
const fn bell(centre: i64, width: i64) -> Lanes {
    let (mut below, mut digit) = ([0; 17], 0);
    while digit <= 16 {
        let distance = 16 * (if digit < 10 { digit as i64 } else { 10 }) - centre;
        below[digit] = (distance << 40) / ((distance * distance + 2 * width * width) << 40).isqrt();
        digit += 1;
    }
    decisions(&below)
}

/// `2p - 1` for each decision of a nibble that is a digit, from the weight of the digits below each.
pub const fn decisions(below: &[i64; 17]) -> Lanes {
    let (mut lanes, mut node) = (Lanes::ZERO, 1usize);
    while node < 16 {
        let span = 16 >> node.ilog2();
        let (first, middle) = (node * span - 16, node * span - 16 + span / 2);
        // A decision between digits and other bytes is left to the contexts.
        if middle < 10 {
            let (zeros, ones) = (below[middle] - below[first], below[first + span] - below[middle]);
            lanes.0[node] = ((ones - zeros) * 32767 / (ones + zeros + 1)) as i16;
        }
        node += 1;
    }
    lanes
}
