use super::WEIGHTS;
use crate::numbers::trial::{damage, normal, size, size_in_steps};
use alloc::vec::Vec;
use ctxcomp_base::extent_coder::Task;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::layout::{Element, Layout, Number};
use ctxcomp_base::threads::Threads;
use ctxcomp_testing::inputs::Random;

const WIDTH: usize = 200;
const COUNT: usize = WIDTH * 300;
/// The entropy of a normal law in bf16.
const BF16_BITS: f64 = 10.47;

fn layout(element: Element) -> Layout {
    Layout::Weights { number: Number::little(element), width: WIDTH as u32 }
}

fn weights(scale: impl Fn(usize, usize) -> f64) -> Vec<f32> {
    let mut random = Random(1);
    (0..COUNT)
        .map(|at| (0.02 * normal(&mut random) * scale(at / WIDTH, at % WIDTH)) as f32)
        .collect()
}

fn bf16(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| ((value.to_bits() >> 16) as u16).to_le_bytes()).collect()
}

fn bits(element: Element, bytes: &[u8]) -> f64 {
    8.0 * size(&WEIGHTS, layout(element), bytes) as f64 / COUNT as f64
}

#[test]
fn normal_weights_cost_their_entropy() {
    let bits = bits(Element::Bf16, &bf16(&weights(|_, _| 1.0)));
    assert!((bits - BF16_BITS).abs() < 0.04, "{bits}");
}

#[test]
fn the_scales_of_rows_and_columns_cost_little_in_any_phase() {
    let scale = |line: usize| 1.2f64.powi((line * line % 23) as i32);
    let bytes = bf16(&weights(|row, column| scale(row) / scale(column)));
    let whole = size(&WEIGHTS, layout(Element::Bf16), &bytes);
    assert!(8.0 * (whole as f64) < (BF16_BITS + 0.13) * COUNT as f64, "{whole}");
    assert!(size_in_steps(&WEIGHTS, layout(Element::Bf16), &bytes, 40_001) < whole * 101 / 100);
}

#[test]
fn rows_and_columns_of_zeros_cost_only_their_scales() {
    let mut values = weights(|row, column| f64::from(u8::from(row % 3 > 0 && column % 4 > 0)));
    values.iter_mut().for_each(|value| *value += 0.0);
    let bits = bits(Element::Bf16, &bf16(&values));
    assert!(bits < BF16_BITS / 2.0 + 0.25, "{bits}");
}

#[test]
fn widening_costs_nothing() {
    let values = weights(|_, _| 1.0);
    let wide: Vec<_> =
        values.iter().flat_map(|value| (value.to_bits() >> 16 << 16).to_le_bytes()).collect();
    assert!(bits(Element::F32, &wide) < bits(Element::Bf16, &bf16(&values)) + 0.01);
    // Like the subnormals of a narrow type, these are multiples of one power of two.
    let coarse: Vec<_> =
        values.iter().flat_map(|value| ((value * 4096.0) as i32 as f32).to_le_bytes()).collect();
    let entropy = (0.02 * 4096.0 * (core::f64::consts::TAU * core::f64::consts::E).sqrt()).log2();
    assert!(bits(Element::F32, &coarse) < entropy + 0.05);
}

#[test]
fn every_pattern_of_every_type_comes_back() {
    let mut random = Random(2);
    for element in [Element::F8E4M3, Element::F8E5M2, Element::F16, Element::Bf16, Element::F32] {
        for (big_endian, width) in [(false, 0), (true, 3), (false, 700), (true, 1 << 24)] {
            let mut bytes = random.bytes(6000);
            bytes.iter_mut().filter(|_| random.below(8) > 0).for_each(|byte| *byte &= 0x21);
            bytes.chunks_mut(4).filter(|_| random.below(2) > 0).for_each(|word| word.fill(0));
            let layout = Layout::Weights { number: Number { element, big_endian }, width };
            assert!(size(&WEIGHTS, layout, &bytes) < bytes.len(), "{layout}");
            size_in_steps(&WEIGHTS, layout, &bytes, 1501);
            size_in_steps(&WEIGHTS, layout, &bytes[..30], 3);
        }
    }
}

#[test]
fn threads_change_no_byte() {
    let (never, threads) = (Interrupt::default(), Threads::new(2));
    let alone = Task::new(layout(Element::Bf16), &never);
    let (shared, mut bytes) =
        (Task { threads: &threads, ..alone }, bf16(&weights(|_, _| 1.0)).repeat(9));
    let (mut coder, mut codes) = ((WEIGHTS.build)().unwrap(), [Vec::new(), Vec::new()]);
    for (task, code) in [alone, shared].iter().zip(&mut codes) {
        assert!(coder.encode(task, &mut bytes, code).unwrap());
    }
    let mut decoded = alloc::vec![0; bytes.len()];
    coder.decode(&shared, &codes[0], &mut decoded).unwrap();
    assert!(codes[0] == codes[1] && decoded == bytes);
}

#[test]
fn damage_does_no_harm() {
    let bytes = bf16(&weights(|row, column| (1 + row % 5 + column % 7) as f64)[..5000]);
    damage(&WEIGHTS, layout(Element::Bf16), &bytes);
}

#[test]
fn what_a_sample_of_rows_has_missed_comes_back() {
    let mut values = weights(|_, _| 1.0).repeat(3);
    values[WIDTH..][..4].copy_from_slice(&[1e30, 1e-30, 0.0, -0.0]);
    let bits = bits(Element::Bf16, &bf16(&values)) / 3.0;
    assert!(bits < BF16_BITS + 0.05, "{bits}");
}
