//! Numbers as numbers: the next value of a field is estimated from the field's earlier values and
//! from the numbers just before it, by whichever rule has lately come closest.

use crate::mixing::history::journal::Journaled;
use bytemuck::Zeroable;

/// So many numbers before this one can be what it follows.
const LAGS: usize = 8;
/// The rules that use the field's own history, and the sums and differences of the last two numbers.
const OWN_RULES: usize = 3;
const PAIR_RULES: usize = 3;
/// The rules that repeat a number just before, and after them those that move as such a number did.
const COPY_RULES: usize = 6;
const RULES: usize = OWN_RULES + PAIR_RULES + COPY_RULES + LAGS;
/// A rule other than the first is taken only if its error is shorter by so many 256ths of a bit.
const HANDICAP: u32 = 48;
/// Longer numbers are names, not quantities.
pub const MAX_DIGITS: u32 = 16;
/// The mean step has this many bits below the point.
const STEP_BITS: u32 = 7;

/// What is remembered of a field.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
pub struct NumberField {
    last: i64,
    label: u32,
    step: i32,
    mean_step: i32,
    /// For each rule, a running mean of its error's length, in 256ths of a bit.
    errors: [u16; RULES],
    rule: u8,
    /// The digits that leading zeros filled it to, or 0.
    width: u8,
    count: u8,
}

/// The latest numbers of any field, and how far each moved from its own field's value before.
#[derive(Clone, Copy, Default)]
pub struct Recent {
    values: [i64; LAGS],
    steps: [i32; LAGS],
    count: usize,
}

/// An estimate as it would be written.
#[derive(Clone, Copy, Default)]
pub struct Numeral {
    /// A digit in each nibble, the first lowest.
    pub digits: u64,
    /// 0 where there is no estimate.
    pub len: u32,
    pub negative: bool,
    pub size: u64,
    /// The usual length of twice the error, in 256ths of a bit.
    pub error: u32,
}

impl Recent {
    #[inline(always)]
    fn estimate(&self, field: &NumberField, rule: usize) -> i64 {
        let back = |lag: usize| self.count.wrapping_sub(lag + 1) % LAGS;
        let (first, second) = (self.values[back(0)], self.values[back(1)]);
        const COPIES: usize = OWN_RULES + PAIR_RULES;
        match rule {
            0 => field.last,
            1 => field.last + i64::from(field.step),
            2 => field.last + ((i64::from(field.mean_step) + (1 << STEP_BITS >> 1)) >> STEP_BITS),
            3 => second - first,
            4 => first - second,
            5 => first + second,
            _ if rule < COPIES + COPY_RULES => self.values[back(rule - COPIES)],
            _ => field.last + i64::from(self.steps[back(rule - COPIES - COPY_RULES)]),
        }
    }

    /// The estimate for the field with this label.
    #[inline(always)]
    pub fn numeral(&self, fields: &Journaled<NumberField>, label: u32) -> Numeral {
        let field = &fields[index(label) & (fields.len() - 1)];
        if field.label != label || field.count == 0 {
            return Numeral::default();
        }
        let rule = usize::from(field.rule) % RULES;
        let estimate = self.estimate(field, rule);
        let (mut rest, mut digits, mut len) = (estimate.unsigned_abs(), 0, 0);
        while len < MAX_DIGITS && (rest > 0 || len < field.width.max(1).into()) {
            (digits, rest, len) = ((digits << 4) | (rest % 10), rest / 10, len + 1);
        }
        Numeral {
            digits,
            len,
            negative: estimate < 0,
            size: estimate.unsigned_abs(),
            error: field.errors[rule].into(),
        }
    }

    /// Takes in a number of at most [`MAX_DIGITS`]. `width` is its length if it has a leading zero, or 0.
    #[inline(always)]
    pub fn learn(
        &mut self,
        fields: &mut Journaled<NumberField>,
        label: u32,
        value: i64,
        width: u8,
    ) {
        let field = fields.change(index(label));
        if field.label != label {
            *field = NumberField { label, last: value, ..Zeroable::zeroed() };
        }
        let step = (value - field.last).clamp(-1 << 22, 1 << 22) as i32;
        // A constant teaches nothing about the rules.
        if step != 0 || field.rule != 0 || field.errors[0] > 64 {
            self.rate_rules(field, value);
            let shift = field.count.max(1).ilog2().min(6);
            field.mean_step += ((step << STEP_BITS) - field.mean_step + (1 << shift >> 1)) >> shift;
        }
        (field.last, field.step, field.count) = (value, step, field.count.saturating_add(1));
        field.width = if width > 0 { width } else { field.width };
        (self.values[self.count % LAGS], self.steps[self.count % LAGS]) = (value, step);
        self.count = self.count.wrapping_add(1);
    }

    #[inline(always)]
    fn rate_rules(&self, field: &mut NumberField, value: i64) {
        let mut lengths = [0u8; RULES];
        macro_rules! each_rule {
            ($($rule:literal)*) => {$(
                let error = self.estimate(field, $rule).abs_diff(value);
                // Being exactly right is worth more than one bit less of error.
                lengths[$rule] = (u64::BITS - (error << 1).leading_zeros()).min(31) as u8;
            )*};
        }
        each_rule!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19);
        let shift = (u32::from(field.count) + 1).ilog2().min(5);
        let mut best = u32::MAX;
        for (rule, (error, length)) in (0..).zip(field.errors.iter_mut().zip(lengths)) {
            *error = (*error as i16 + ((256 * i16::from(length) - *error as i16) >> shift)) as u16;
            best = best.min((u32::from(*error) + if rule == 0 { 0 } else { HANDICAP }) << 5 | rule);
        }
        field.rule = (best % 32) as u8;
    }
}

#[inline(always)]
fn index(label: u32) -> usize {
    (label.wrapping_mul(0x9E37_79B1) >> 16) as usize
}

pub static POWERS: [u64; MAX_DIGITS as usize] = {
    let (mut powers, mut index) = ([1; _], 1);
    while index < MAX_DIGITS as usize {
        powers[index] = 10 * powers[index - 1];
        index += 1;
    }
    powers
};
