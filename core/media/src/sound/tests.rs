use super::{BALANCED, CODERS, FAST};
use crate::numbers::trial::{damage, normal, size, size_in_steps};
use alloc::vec::Vec;
use core::f64::consts::{E, TAU};
use ctxcomp_base::extent_coder::CoderInfo;
use ctxcomp_base::layout::{Element, Layout, Number};
use ctxcomp_testing::inputs::Random;

const COUNT: usize = 12_000;

fn layout(element: Element, channels: u32) -> Layout {
    Layout::Sound { number: Number::little(element), channels }
}

/// The bits of a rounded normal law.
fn entropy(deviation: f64) -> f64 {
    ((deviation * deviation + 1.0 / 12.0) * TAU * E).log2() / 2.0
}

/// Noise of this deviation through a resonance.
fn resonance(deviation: f64) -> Vec<i32> {
    let (mut random, mut latest) = (Random(1), [0.0; 2]);
    let next = |_| {
        latest = [
            (1.6 * latest[0] - 0.8 * latest[1] + deviation * normal(&mut random)).round(),
            latest[0],
        ];
        latest[0] as i32
    };
    (0..COUNT).map(next).collect()
}

fn stored(samples: impl IntoIterator<Item = i32>, element: Element) -> Vec<u8> {
    samples
        .into_iter()
        .flat_map(|sample| sample.to_le_bytes().into_iter().take(element.bytes()))
        .collect()
}

/// Those of a frame.
fn bits(
    info: &CoderInfo,
    element: Element,
    channels: u32,
    samples: impl IntoIterator<Item = i32>,
) -> f64 {
    8.0 * size(info, layout(element, channels), &stored(samples, element)) as f64 / COUNT as f64
}

#[test]
fn a_resonance_costs_its_noise_at_every_depth() {
    let depths =
        [(Element::I8, 4.0), (Element::I16, 300.0), (Element::I24, 1e5), (Element::I32, 3e7)];
    for info in CODERS {
        for (element, deviation) in
            depths.into_iter().filter(|depth| info.id == FAST.id || depth.0 == Element::I24)
        {
            let excess = bits(info, element, 1, resonance(deviation)) - entropy(deviation);
            assert!((-0.03..0.15).contains(&excess), "{} {element:?} {excess}", info.name);
        }
    }
}

#[test]
fn a_channel_that_follows_another_costs_its_difference() {
    let mut random = Random(2);
    let mut follower =
        |sample: i32| (0.8 * f64::from(sample) + 2.0 * normal(&mut random)).round() as i32;
    let samples: Vec<_> =
        resonance(1000.0).into_iter().flat_map(|left| [left, follower(left)]).collect();
    for info in [&FAST, &BALANCED] {
        let excess = bits(info, Element::I16, 2, samples.clone()) - entropy(1000.0) - entropy(2.0);
        assert!(excess < 0.4, "{} {excess}", info.name);
    }
}

#[test]
fn low_zeros_floats_of_integers_silence_and_twins_cost_nothing() {
    let samples = resonance(300.0);
    let each = || samples.iter().copied();
    let floats = |one: f32| each().map(move |sample| (sample as f32 / one).to_bits() as i32);
    let others = [
        bits(&FAST, Element::I32, 1, each().map(|sample| sample << 16)),
        bits(&FAST, Element::U16, 1, each().map(|sample| sample + 32768)),
        bits(&FAST, Element::F32, 1, floats(32768.0)),
        bits(&FAST, Element::F32, 1, floats(32767.0)),
        bits(&FAST, Element::F32, 1, floats(1.0)),
        bits(&FAST, Element::I16, 1, each().chain([0; 5 * COUNT])),
        bits(&FAST, Element::I16, 2, each().flat_map(|sample| [sample, 0])),
        bits(&FAST, Element::I16, 2, each().flat_map(|sample| [sample; 2])),
    ];
    let plain = bits(&FAST, Element::I16, 1, each());
    assert!(others.iter().all(|&bits| bits < plain + 0.2), "{plain} {others:?}");
}

#[test]
fn an_empty_band_is_put_to_use() {
    // Eight zeros at the top of the band take the spectrum down to the rounding, 130 dB below its peak.
    let mut random = Random(3);
    let mut signal: Vec<_> = (0..COUNT + 8).map(|_| 10_000.0 * normal(&mut random)).collect();
    for _ in 0..8 {
        signal = signal.windows(2).map(|pair| pair[0] + pair[1]).collect();
    }
    let bits = bits(&BALANCED, Element::I24, 1, signal.iter().map(|value| value.round() as i32));
    assert!(bits < entropy(10_000.0) + 1.7, "{bits}");
}

#[test]
fn extents_carry_on_at_any_byte() {
    let samples = resonance(1e4).into_iter().flat_map(|sample| [sample, -sample / 3, sample / 7]);
    let (bytes, layout) = (stored(samples, Element::I24), layout(Element::I24, 3));
    let whole = size(&FAST, layout, &bytes);
    assert!(size_in_steps(&FAST, layout, &bytes, 30_001) < whole * 103 / 100);
}

#[test]
fn extremes_of_every_type_come_back() {
    let mut random = Random(4);
    let mut bytes = Vec::new();
    for _ in 0..24 {
        let len = 1 << random.below(4);
        let pattern =
            [random.bytes(len), [0xFF, 0xFF, 0x7F, 0x7F, 0, 0, 0, 0x80].into(), [0].into()];
        bytes.extend(pattern[random.below(3) as usize].iter().cycle().take(600));
        bytes.extend(random.bytes(24));
    }
    for (index, (element, ..)) in (0..).zip(Element::ALL) {
        let layout = Layout::Sound {
            number: Number { element, big_endian: index % 3 == 0 },
            channels: 1 + index % 8,
        };
        let info = &CODERS[index as usize % CODERS.len()];
        if (info.takes)(&layout) {
            size(info, layout, &bytes);
            size_in_steps(info, layout, &bytes[..3000], 701);
        }
    }
}

#[test]
fn other_floats_keep_their_last_bits() {
    let mut floats: Vec<_> =
        resonance(300.0).iter().map(|&sample| sample as f32 * 0.3e-4).collect();
    floats[100..106].copy_from_slice(&[-0.0, f32::NAN, f32::NEG_INFINITY, 1e-40, 1e-20, 0.0]);
    let bits = bits(&FAST, Element::F32, 1, floats.iter().map(|float| float.to_bits() as i32));
    assert!(bits < 26.0, "{bits}");
}

#[test]
fn damage_does_no_harm() {
    let samples = resonance(1e6);
    for (info, element) in [(&FAST, Element::F32), (&BALANCED, Element::I32)] {
        let word = |&sample: &i32| {
            if element.is_float() { (sample as f32 * 0.7).to_bits() as i32 } else { sample }
        };
        damage(info, layout(element, 2), &stored(samples[..500].iter().map(word), element));
    }
}
