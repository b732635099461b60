//! Probabilities to logits and back, in integers, so that every machine agrees.
//!
//! A probability is a fraction of 65536. A logit is ln(p / (1 - p)) in units of 1 / [`LOGIT_ONE`].

pub const LOGIT_ONE: i32 = 256;
/// [`squash`] is flat beyond this.
pub const MAX_LOGIT: i32 = 12 * LOGIT_ONE - 1;

const LOGITS: usize = 2 * MAX_LOGIT as usize + 1;
/// [`stretch`] ignores this many low bits.
const STRETCH_SHIFT: u32 = 4;

static SQUASH: [u16; LOGITS] = {
    /// e^(-1/256) as a fraction of 2^40.
    const DECAY: u128 = 1_095_225_038_176;
    const ONE: u128 = 1 << 40;
    let mut table = [0; LOGITS];
    let (mut logit, mut odds) = (0, ONE);
    while logit <= MAX_LOGIT as usize {
        let low = ((odds << 17) / (ONE + odds)).div_ceil(2) as u16;
        let low = if low == 0 { 1 } else { low };
        table[MAX_LOGIT as usize - logit] = low;
        table[MAX_LOGIT as usize + logit] = low.wrapping_neg();
        odds = odds * DECAY / ONE;
        logit += 1;
    }
    table
};

static STRETCH: [i16; 1 << (16 - STRETCH_SHIFT)] = {
    let mut table = [0; 1 << (16 - STRETCH_SHIFT)];
    let (mut index, mut logit) = (table.len() / 2, 0);
    while index < table.len() {
        let middle = (2 * index + 1) << (STRETCH_SHIFT - 1);
        while (SQUASH[(MAX_LOGIT + logit) as usize] as usize) < middle {
            logit += 1;
        }
        table[index] = logit as i16;
        table[table.len() - 1 - index] = -logit as i16;
        index += 1;
    }
    table
};

/// The probability of a logit, in `1..=65535`.
#[inline(always)]
pub fn squash(logit: i32) -> u16 {
    SQUASH[(logit.clamp(-MAX_LOGIT, MAX_LOGIT) + MAX_LOGIT) as usize]
}

/// The logit of a probability, from its top 12 bits. Its size is at most 9 * [`LOGIT_ONE`].
#[inline(always)]
pub fn stretch(probability: u16) -> i32 {
    i32::from(STRETCH[usize::from(probability >> STRETCH_SHIFT)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_follow_the_logistic_function() {
        for logit in -MAX_LOGIT..=MAX_LOGIT {
            let exact = 65536.0 / (1.0 + libm::exp(-f64::from(logit) / 256.0));
            assert!((f64::from(squash(logit)) - exact).abs() < 0.61, "{logit}");
        }
        for probability in 0..=u16::MAX {
            assert!(squash(stretch(probability)).abs_diff(probability) < 80, "{probability}");
            assert!(stretch(probability).abs() <= 9 * LOGIT_ONE);
        }
    }
}
