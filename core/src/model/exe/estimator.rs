//! What one context says of the next bit.
//!
//! A slot has a counter for each of the 15 decisions of a nibble. How far a counter is to be trusted
//! depends on the context and the data, so its state is mapped to the rate at which ones followed it.

use crate::model::weighting::slots::Slot;

/// A counter is a probability in its high 12 bits, less a half, and a count in its low 4.
const COUNT: u16 = 15;
const HALF: u16 = 1 << 15;

/// How far a counter moves towards a bit, of 65536, by its count. The last sets how fast it forgets.
const RATES: [u32; 16] = {
    let mut rates = [65536 / 28; 16];
    let mut count = 0;
    while count < COUNT as usize {
        rates[count] = 2 * 65536 / (2 * count as u32 + 3);
        count += 1;
    }
    rates
};

/// A slot's worth is how often it was used.
#[inline(always)]
pub(crate) fn uses(slot: &Slot) -> u32 {
    u32::from(slot[1] & COUNT)
}

#[inline(always)]
pub(super) fn is_new(counter: u16) -> bool {
    counter & COUNT == 0
}

/// The probability of a one, for each count and each of 64 levels of a counter's probability.
pub(crate) type Calibration = [u16; 1024];

/// At first every counter is taken at its word.
pub(crate) const UNCALIBRATED: Calibration = {
    let mut calibration = [HALF; 1024];
    let mut index = 0;
    while index < 1024 {
        if index % 16 != 0 {
            calibration[index] = ((index as u16 / 16) << 10 | 1 << 9) ^ HALF;
        }
        index += 1;
    }
    calibration
};

#[inline(always)]
fn cell(counter: u16) -> usize {
    usize::from(counter >> 10 << 4 | counter & COUNT)
}

/// The probability of a one, of 65536.
#[inline(always)]
pub(crate) fn estimate(counter: u16, calibration: &Calibration) -> u16 {
    calibration[cell(counter)]
}

#[inline(always)]
pub(crate) fn update(counter: &mut u16, calibration: &mut Calibration, bit: bool) {
    const CALIBRATION_SHIFT: u32 = 7;
    // Seen from the bit that came, both updates shrink the probability of the other one.
    let flip = if bit { u16::MAX } else { 0 };
    let calibrated = &mut calibration[cell(*counter)];
    let miss = *calibrated ^ flip;
    *calibrated = (miss - miss.div_ceil(1 << CALIBRATION_SHIFT)) ^ flip;

    let count = *counter & COUNT;
    let miss = u32::from((*counter ^ HALF ^ flip) & !COUNT);
    let miss = (miss * (65536 - RATES[usize::from(count)])) >> 16;
    *counter = (miss as u16 ^ HALF ^ flip) & !COUNT | COUNT.min(count + 1);
}
