use super::trial::{damage, normal, size, size_in_steps};
use super::{CODERS, DISTINCT, LINEAR, bins};
use alloc::vec::Vec;
use core::f64::consts::{E, TAU};
use ctxcomp_base::extent_coder::CoderInfo;
use ctxcomp_base::layout::{Element, Layout, Number};
use ctxcomp_testing::inputs::Random;

const WIDTH: usize = 150;
const COUNT: usize = 120 * WIDTH;
const DEVIATION: f64 = 20.0;

fn array(element: Element, width: usize, channels: u32) -> Layout {
    Layout::Numbers { number: Number::little(element), width: width as u32, channels }
}

fn noise_bits() -> f64 {
    (DEVIATION * (TAU * E).sqrt()).log2()
}

fn walk() -> Vec<i64> {
    let (mut random, mut at) = (Random(1), 0);
    let step = |_| {
        at += (DEVIATION * normal(&mut random)).round() as i64;
        at
    };
    (0..COUNT).map(step).collect()
}

/// Each value is the plane through its three neighbours, plus noise.
fn terrain() -> Vec<i64> {
    let (walk, mut values) = (walk(), alloc::vec![0; WIDTH]);
    for row in walk.chunks(WIDTH).skip(1) {
        for value in row {
            values.push(values[values.len() - WIDTH] + value - row[0]);
        }
    }
    values
}

fn stored(element: Element, words: impl IntoIterator<Item = u64>) -> Vec<u8> {
    words
        .into_iter()
        .flat_map(|word| word.to_le_bytes().into_iter().take(element.bytes()))
        .collect()
}

fn bits(
    info: &CoderInfo,
    element: Element,
    width: usize,
    words: impl IntoIterator<Item = u64>,
) -> f64 {
    8.0 * size(info, array(element, width, 1), &stored(element, words)) as f64 / COUNT as f64
}

#[test]
fn a_bin_and_its_offset_give_the_residual_back() {
    for residual in (0..64).flat_map(|bit| [-1, 0, 1].map(|near| (1i64 << bit).wrapping_add(near)))
    {
        for residual in [residual, residual.wrapping_neg(), residual.wrapping_mul(3)] {
            let (bin, offset) = bins::split(residual);
            assert_ne!(bin, bins::MISSING);
            assert_eq!(bins::join(bin, offset % (1 << bins::offset_bits(bin))), residual);
        }
    }
}

#[test]
fn a_walk_costs_its_steps_however_it_is_stored() {
    type Storage = (Element, fn(i64) -> u64);
    let spellings: [Storage; 6] = [
        (Element::I16, |at| at as u64),
        (Element::U64, |at| (1_700_000_000_000_000_007 + 1000 * at) as u64),
        (Element::F32, |at| ((at + 50_000) as f32 / 100.0).to_bits().into()),
        (Element::F32, |at| (at as f32 / 32768.0).to_bits().into()),
        (Element::F64, |at| (at as f64 / 1000.0).to_bits()),
        (Element::F64, |at| f64::from(f32::from_bits((0x3FC0_0000 + at) as u32)).to_bits()),
    ];
    for (element, spell) in spellings {
        let excess = bits(&LINEAR, element, 0, walk().into_iter().map(spell)) - noise_bits();
        assert!((0.0..0.15).contains(&excess), "{element:?} {excess}");
    }
}

#[test]
fn floats_beside_their_decimals_cost_a_small_correction() {
    let words = walk().into_iter().map(|cents| (cents as f64 * 0.01).to_bits());
    let excess = bits(&LINEAR, Element::F64, 0, words) - noise_bits();
    assert!(excess < 0.9, "{excess}");
}

#[test]
fn rows_and_channels_are_followed() {
    let excess =
        bits(&LINEAR, Element::I32, WIDTH, terrain().iter().map(|&at| at as u64)) - noise_bits();
    assert!(excess < 0.2, "{excess}");
    let cells = walk().into_iter().flat_map(|at| [at, 1_000_000 - at, 7].map(|value| value as u64));
    let size = size(&LINEAR, array(Element::I32, 0, 3), &stored(Element::I32, cells));
    assert!(8.0 * (size as f64) < (noise_bits() + 0.4) * COUNT as f64, "{size}");
}

#[test]
fn missing_values_cost_next_to_nothing() {
    for fill in [f32::NAN, -1e10] {
        let is_missing = |at: usize| (at % WIDTH + at / WIDTH / 3) % WIDTH < WIDTH / 2;
        let word = |(at, &value)| if is_missing(at) { fill } else { value as f32 }.to_bits().into();
        let bits = bits(&LINEAR, Element::F32, WIDTH, terrain().iter().enumerate().map(word));
        assert!(bits < noise_bits() / 2.0 + 0.3, "{bits}");
    }
}

#[test]
fn distinct_values_are_stated_once_in_an_item() {
    const VALUES: u32 = 2048;
    let mut random = Random(2);
    let values: Vec<_> = (0..VALUES)
        .map(|_| (1.5 + normal(&mut random) / 16.0 + 1e-9 * normal(&mut random)).to_bits())
        .collect();
    let bytes = stored(Element::F64, (0..COUNT).map(|_| values[random.below(VALUES) as usize]));
    let ideal = (COUNT * VALUES.ilog2() as usize + VALUES as usize * 42) / 8;
    let size = size_in_steps(&DISTINCT, array(Element::F64, 0, 1), &bytes, 50_001);
    assert!(size < ideal * 105 / 100, "{size} {ideal}");
}

#[test]
fn categories_cost_their_entropy() {
    let mut random = Random(3);
    let values: Vec<_> = (0..32).map(|_| u64::from(random.below(1 << 30))).collect();
    // Each is half as likely as the one before, which makes two bits.
    let words =
        (0..COUNT).map(|_| values[(random.below(1 << 30) | 1 << 30).trailing_zeros() as usize]);
    let bits = bits(&DISTINCT, Element::U32, 0, words);
    assert!(bits < 2.15, "{bits}");
}

#[test]
fn every_pattern_of_every_type_and_shape_comes_back() {
    let mut random = Random(4);
    let shapes = [(0, 1), (5, 1), (900, 1), (0, 2), (11, 3), (0, 9), (3, 40), (1 << 24, 1 << 16)];
    for (index, (element, ..)) in Element::ALL.into_iter().enumerate() {
        for (width, channels) in shapes.into_iter().skip(index % 2).step_by(2) {
            let mask = [0x81, 0xFF, 0x03][random.below(3) as usize];
            let mut bytes = random.bytes(48 * (1 + index));
            bytes.iter_mut().for_each(|byte| *byte &= mask);
            bytes.extend([0xFF, 0, 0x7F, 0x80].iter().flat_map(|&byte| [byte; 240]));
            let (bytes, number) =
                (bytes.repeat(3), Number { element, big_endian: random.below(2) == 0 });
            for info in CODERS {
                for step in [bytes.len(), 1001] {
                    size_in_steps(info, Layout::Numbers { number, width, channels }, &bytes, step);
                }
            }
        }
    }
}

#[test]
fn damage_does_no_harm() {
    let word = |&at: &i64| if at > 100 { f64::NAN } else { (at / 16) as f64 / 10.0 }.to_bits();
    let bytes = stored(Element::F64, terrain()[..3000].iter().map(word));
    for info in CODERS {
        damage(info, array(Element::F64, WIDTH, 1), &bytes);
    }
}
