//! Finds the step of floats that are evenly spaced but for rounding, such as unpacked integers or
//! the means of a fixed number of readings.

use super::scale::Scale;
use crate::detect::arrays::record::Type;
use crate::detect::arrays::record::round;

/// A gap fits a step if it is within this share of a step of a multiple.
const TOLERANCE: f64 = 0.2;
const MIN_VALUES: usize = 48;

/// How many steps a gap is, if that is nearly a whole number.
fn steps_in(gap: f64, step: f64) -> Option<f64> {
    let steps = round(gap / step) as f64;
    ((gap / step - steps).abs() < TOLERANCE).then_some(steps)
}

/// Makes a rough step exact by ever larger gaps. None if most gaps are no multiples of it.
fn refined(values: &[f64], mut step: f64) -> Option<f64> {
    let (mut fitting, mut tried) = (0, 0);
    for most_steps in [4.5, 16.5, 128.5] {
        let (mut length, mut steps) = (0.0, 0.0);
        (fitting, tried) = (0, 0);
        for gap in
            values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap < most_steps * step)
        {
            tried += 1;
            if let Some(count) = steps_in(gap, step) {
                (length, steps, fitting) = (length + gap, steps + count, fitting + 1);
            }
        }
        step = if steps > 0.0 { length / steps } else { step };
    }
    (tried >= 16 && 4 * fitting >= 3 * tried).then_some(step)
}

/// The step and the offset of the straight line through the values and their indexes.
fn fitted(values: &[f64], mut step: f64) -> Option<(f64, f64)> {
    let (mut last, mut index, mut sums) = (values[0], 0.0, [0.0; 5]);
    for &value in values {
        if let Some(steps) = steps_in(value - last, step) {
            (last, index) = (value, index + steps);
            let rise = value - values[0];
            step = if index > 1024.0 { rise / index } else { step };
            for (sum, term) in sums.iter_mut().zip([1.0, index, rise, index * index, index * rise])
            {
                *sum += term;
            }
        }
    }
    let [count, indexes, rises, squares, products] = sums;
    let step = (count * products - indexes * rises) / (count * squares - indexes * indexes);
    let start = values[0] + (rises - step * indexes) / count;
    (step > 1e-40 && step < 1e40).then(|| (step, start - round(start / step) as f64 * step))
}

/// Offers scales for some values, which are in order.
pub(super) fn offer(kind: Type, values: &[f64], consider: &mut dyn FnMut(Scale)) {
    // The ends are sparse, and may be fill values.
    let values = &values[values.len() / 16..values.len() - values.len() / 16];
    if values.len() < MIN_VALUES {
        return;
    }
    let precision = |value: f64| value.abs() / (1u64 << kind.mantissa_bits()) as f64;
    let gaps = values.windows(2).filter(|pair| pair[1] - pair[0] > 4.0 * precision(pair[1]));
    let least = gaps.map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
    let rough = (1..=4).find_map(|parts| refined(values, least / f64::from(parts)));
    let Some((step, offset)) = rough.and_then(|step| fitted(values, step)) else { return };
    if step < 1.0 {
        consider(Scale::Fraction { factor: 1.0, divisor: round(1.0 / step) as f64, offset: 0.0 });
    }
    // A program that multiplied by a step had one of these.
    let largest = values[values.len() - 1];
    let exact = (largest / round(largest / step) as f64).abs().max(step / 2.0).min(step * 2.0);
    for bits in (exact.to_bits() - 1..=exact.to_bits() + 1)
        .filter(|_| kind == Type::F64 && largest.abs() > step)
    {
        consider(Scale::Fraction { factor: f64::from_bits(bits), divisor: 1.0, offset: 0.0 });
    }
    let offset = if offset.abs() > 1e-40 { offset } else { 0.0 };
    for (factor, offset) in [(kind.value(kind.float_key(step)), 0.0), (step, 0.0), (step, offset)] {
        if factor > 0.0 {
            consider(Scale::Fraction { factor, divisor: 1.0, offset });
        }
    }
}
