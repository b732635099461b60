//! Sizes are compared with the entropy of the source that made the numbers.

use super::Arrays;
use crate::detect::arrays::record::{Record, Type};
use crate::detect::arrays::{Framing, find};
use crate::model::bitwise::Strength;
use crate::specialist_testing::{Random, STRENGTHS, decode_garbage, round_trip};
use alloc::vec::Vec;

const COUNT: usize = 12_000;
const ROUNDS: usize = 40;
const MEMORY: usize = 2 << 20;
/// The entropy of a normal distribution whose standard deviation is 1.
const NORMAL_BITS: f64 = 2.047;

fn size_as(strength: Strength, content: &[u8], layout: Record, block_len: usize) -> usize {
    let new = || Arrays::new(strength, MEMORY).unwrap();
    round_trip(content, block_len, new, |model, coder, block, start| {
        model.code(coder, block, 0, Framing { layout, phase: start % layout.stride() })
    })
}

/// The bits for each record, as the detector reads them.
fn bits(content: &[u8], fields: &[Type]) -> f64 {
    let (range, run) = find(content, None).unwrap();
    assert_eq!((range, run.layout.fields()), (0..content.len(), fields));
    let size = size_as(Strength::Balanced, content, run.layout, content.len());
    8.0 * size as f64 / (content.len() / run.layout.stride()) as f64
}

fn array<const WIDTH: usize>(mut number: impl FnMut(usize, &mut Random) -> [u8; WIDTH]) -> Vec<u8> {
    let mut random = Random(1);
    (0..COUNT).flat_map(|index| number(index, &mut random)).collect()
}

#[track_caller]
fn assert_near(bits: f64, entropy: f64, slack: f64) {
    assert!((entropy - 0.1..entropy + slack).contains(&bits), "{bits} bits against {entropy}");
}

fn stamps() -> Vec<u8> {
    let mut now = 1_700_000_000;
    array(|_, random| {
        now += random.below(8) as i64;
        (now * 1_000_000_000).to_le_bytes()
    })
}

/// Rows of 100 that are each much like the one before, with a deviation of 4.
fn grid(mut write: impl FnMut(usize, f64) -> [u8; 4]) -> Vec<u8> {
    let mut row: Vec<f64> =
        (0..100).map(|index| libm::round(300.0 * Random(index).normal())).collect();
    array(|index, random| {
        row[index % 100] += libm::round(4.0 * random.normal());
        write(index, row[index % 100])
    })
}

#[test]
fn time_stamps_cost_their_steps() {
    assert_near(bits(&stamps(), &[Type::I64]), 3.0, 0.12);
}

#[test]
fn floats_cost_no_more_than_the_precision_that_they_use() {
    let walk = |write: fn(f64) -> f64| {
        let mut level = 50_000.0;
        array(|_, random| {
            level += libm::round(64.0 * random.normal());
            write(level).to_be_bytes()
        })
    };
    let writers: [fn(f64) -> f64; 4] =
        [|whole| whole, |cents| cents / 100.0, |cents| cents * 0.01, |steps| steps / 4096.0];
    for write in writers {
        assert_near(bits(&walk(write), &[Type::F64]), NORMAL_BITS + 6.0, 0.35);
    }
    // The step is not known exactly, so last bits need correcting.
    assert_near(
        bits(&walk(|steps| steps * 0.001_837_4 + 271.3), &[Type::F64]),
        NORMAL_BITS + 6.0,
        3.0,
    );
}

#[test]
fn noise_costs_its_entropy() {
    let noise = array(|_, random| ((1536.0 + 16.0 * random.normal()) as f32).to_le_bytes());
    // A float of that size has 13 bits below the point.
    assert_near(bits(&noise, &[Type::F32]), NORMAL_BITS + 4.0 + 13.0, 0.12);
}

#[test]
fn a_grid_is_predicted_from_the_row_before() {
    let whole = grid(|_, value| (value as f32).to_le_bytes());
    assert_near(bits(&whole, &[Type::F32]), NORMAL_BITS + 2.0, 0.6);
    let integers = grid(|_, value| (value as i32).to_be_bytes());
    assert_near(bits(&integers, &[Type::I32]), NORMAL_BITS + 2.0, 0.6);
}

#[test]
fn each_plane_may_have_an_offset_of_its_own() {
    let offset = |index: usize| (Random(index as u64 / 1500).below(256) as f64) / 1024.0;
    let packed = grid(|index, value| ((6000.0 + value / 4.0 + offset(index)) as f32).to_le_bytes());
    assert_near(bits(&packed, &[Type::F32]), NORMAL_BITS + 2.0, 0.8);
}

#[test]
fn fill_values_cost_next_to_nothing() {
    for fill in [f32::NAN, -1e34, -9999.0] {
        let masked =
            grid(|index, value| if index % 100 < 25 { fill } else { value as f32 }.to_le_bytes());
        assert_near(bits(&masked, &[Type::F32]), 0.75 * (NORMAL_BITS + 2.0), 0.6);
    }
}

#[test]
fn few_distinct_values_cost_their_number() {
    let values: Vec<f64> = (0..16).map(|seed| Random(seed).normal()).collect();
    let column = array(|_, random| values[random.below(16)].to_le_bytes());
    assert_near(bits(&column, &[Type::F64]), 4.0, 0.25);
}

#[test]
fn repeats_and_mirror_images_are_paid_for_once() {
    let values: Vec<f64> =
        (0..COUNT as u64 / 3).map(|seed| 1536.0 + Random(seed).normal()).collect();
    let all = values.iter().chain(values.iter().rev()).chain(&values);
    let thrice: Vec<u8> = all.flat_map(|value| value.to_le_bytes()).collect();
    // Values that come three times are listed, which costs each a few bits.
    assert_near(bits(&thrice, &[Type::F64]), (NORMAL_BITS + 42.0) / 3.0, 1.9);
    let twice = &thrice[..thrice.len() * 2 / 3];
    assert_near(bits(twice, &[Type::F64]), (NORMAL_BITS + 42.0) / 2.0, 0.3);
}

#[test]
fn the_fields_of_a_record_are_told_apart_and_predict_each_other() {
    let records = array(|index, random| {
        let (mut record, amount) = ([0; 20], libm::round(256.0 * random.normal()));
        record[..8].copy_from_slice(&(1_700_000_000_000 + 1000 * index as i64).to_le_bytes());
        record[8..16].copy_from_slice(&(amount / 100.0).to_le_bytes());
        record[16..].copy_from_slice(&((3.0 * amount + 5000.0) as f32).to_le_bytes());
        record
    });
    assert_near(bits(&records, &[Type::I64, Type::F64, Type::F32]), NORMAL_BITS + 8.0, 2.0);
}

#[test]
fn packed_floats_are_read_in_their_own_byte_order() {
    // Each ends in the same byte, which a reading that starts one byte late takes for a calm one.
    for write in [f32::to_be_bytes, f32::to_le_bytes] {
        let mut level = 0.0;
        let packed = array(|_, random| {
            level = 0.9 * level + 200.0 * random.normal();
            write(f32::from_bits(((6.0 + level / 2048.0) as f32).to_bits() & !1023 | 0x169))
        });
        let (range, run) = find(&packed, None).unwrap();
        assert_eq!((range.start, run.layout), (0, Record::new(&[Type::F32], write(1.0)[0] != 0)));
    }
}

#[test]
fn floats_of_one_type_are_fields_only_if_they_differ_in_kind() {
    let mut levels = [40.0, 60.0, 9.0];
    let readings = array(|index, random| {
        let level = &mut levels[index % 3];
        *level = (*level + libm::round(0.8 * random.normal())).clamp(1.0, 99.0);
        (*level * [0.18, 1.0, 1.150_78][index % 3]).to_le_bytes()
    });
    let rhythm = array(|index, _| {
        (200.0 + (index / 9 % 30 * 3) as f64 + libm::sqrt([0.7, 5.0, 9.0][index % 3])).to_le_bytes()
    });
    for (content, fields) in [(readings, 3), (rhythm, 1)] {
        assert_eq!(find(&content, None).unwrap().1.layout.fields(), &[Type::F64; 3][..fields]);
    }
}

#[test]
fn a_label_is_told_by_the_field_before_it() {
    const LABELS: usize = 256;
    let records = array(|_, random| {
        let (mut record, label) = ([0; 8], random.below(LABELS) as u64);
        let fields = [label, Random(label).word() % 4096].map(|field| (field as u32).to_le_bytes());
        record.copy_from_slice(fields.as_flattened());
        record
    });
    let layout = Record::new(&[Type::I32; 2], false);
    let size = size_as(Strength::Balanced, &records, layout, records.len());
    assert_near(8.0 * size as f64 / COUNT as f64, 8.0, 1.0);
}

#[test]
fn numbers_that_come_again_soon_cost_their_distance() {
    // Every other number is new, and the others are one of the last four new ones.
    let value = |seed: usize| 1536.0 + Random(seed as u64).normal();
    let corners =
        array(|index, random| value(4 + index / 2 - index % 2 * random.below(4)).to_le_bytes());
    assert_near(bits(&corners, &[Type::F64]), (NORMAL_BITS + 42.0 + 2.0) / 2.0, 3.0);
}

#[test]
fn a_double_is_found_again_by_its_fraction() {
    let fraction = |seed: usize| (Random(seed as u64).word() >> 11) as f64 / (1u64 << 53) as f64;
    let shifted = array(|_, random| {
        (256.0 + random.below(256) as f64 + fraction(random.below(COUNT / 40))).to_le_bytes()
    });
    // Each has 52 bits, of which the last 24 are known once its fraction has come before.
    assert_near(bits(&shifted, &[Type::F64]), 28.0, 2.5);
}

#[test]
fn an_array_is_found_after_a_header_of_any_length() {
    let floats = array(|_, random| (100.0 + random.normal()).to_le_bytes());
    for padding in 10..18 {
        let header =
            [b"{'descr': '<f8', 'shape': (12000,), }".as_slice(), &b" ".repeat(padding), b"\n"]
                .concat();
        let (range, run) = find(&[header.as_slice(), &floats].concat(), None).unwrap();
        assert_eq!((range.start, run.layout), (header.len(), Record::new(&[Type::F64], false)));
    }
}

#[test]
fn text_noise_sound_and_pixels_are_declined() {
    let wave = |index: usize, random: &mut Random| {
        9000.0 * libm::sin(index as f64 / 30.0) + 99.0 * random.normal()
    };
    let sound =
        array(|index, random| (wave(index / 2 + index % 2 * 40, random) as i16).to_le_bytes());
    let pixels = array(|index, random| {
        [0, 50, 90, 0].map(|lead| {
            if lead == 0 { 255 } else { (128.0 + wave(index + lead, random) / 80.0) as u8 }
        })
    });
    let text = b"It was the best of times, it was the worst of times.\n".repeat(999);
    for content in [sound, pixels, text, Random(1).bytes(50_000)] {
        assert_eq!(find(&content, None), None);
    }
}

#[test]
fn tables_of_programs_and_ibm_floats_are_declined() {
    let addresses =
        array(|index, random| (0x40_0000 + 24 * index as u64 + random.word() % 8).to_le_bytes());
    let program = [addresses, Random(1).bytes(200_000)].concat();
    let seismic = array(|_, random| {
        [0x42 + random.below(2) as u8, 16 + random.below(240) as u8, random.word() as u8, 0]
    });
    assert_eq!((find(&program, None), find(&seismic, None)), (None, None));
}

#[test]
fn a_long_array_is_found_amid_other_data() {
    let floats = array(|_, random| random.normal().to_le_bytes());
    let content = [Random(1).bytes(300_000), floats, Random(2).bytes(50_000)].concat();
    let (range, run) = find(&content, None).unwrap();
    assert_eq!(run.layout, Record::new(&[Type::F64], false));
    assert!(
        range.start.abs_diff(300_000) < 8192 && range.end.abs_diff(396_000) < 4096,
        "{range:?}"
    );
}

#[test]
fn blocks_may_end_inside_a_number() {
    let layout = Record::new(&[Type::I64], false);
    for strength in STRENGTHS {
        let whole = size_as(strength, &stamps(), layout, usize::MAX / 8);
        assert!(size_as(strength, &stamps(), layout, 20_001) < whole + 120);
        size_as(strength, &stamps()[..2000], layout, 7);
    }
}

#[test]
fn any_bytes_come_back_in_any_layout() {
    let extremes = [
        0,
        1,
        u64::MAX,
        1 << 63,
        (1 << 63) - 1,
        0x7FF0 << 48,
        0x7FF8 << 48,
        0xFF80_0000_7F80_0000,
        0x8000_0000,
    ];
    let odd = array(|index, random| {
        match index / 1000 % 4 {
            0 => extremes[random.below(extremes.len())],
            1 => random.word() >> random.below(64),
            2 if index % 9 == 0 => random.word(),
            _ => (index as f64 / 10.0).to_bits(),
        }
        .to_le_bytes()
    });
    for (index, kind) in Type::ALL.into_iter().enumerate() {
        size_as(STRENGTHS[index % 3], &odd[..40_000], Record::new(&[kind], false), 17_000);
    }
    size_as(Strength::Max, &odd, Record::new(&Type::ALL, true), 30_000);
}

#[test]
fn garbage_decodes_without_a_panic() {
    for seed in 0..24 {
        let mut model = Arrays::new(STRENGTHS[seed as usize % 3], MEMORY).unwrap();
        assert!(
            decode_garbage(seed, 8, |coder, block| model.code(coder, block, 0, Framing::default()))
                > 0
        );
    }
}

#[test]
fn whatever_is_found_in_odd_records_comes_back() {
    let (mut random, mut found) = (Random(9), 0);
    for _ in 0..ROUNDS {
        let types: Vec<Type> = (0..=random.below(3) * random.below(6))
            .map(|_| Type::ALL[2 + random.below(4)])
            .collect();
        let (layout, spread) = (Record::new(&types, random.below(2) == 0), random.below(64));
        let len = 200 + random.below(9000);
        let mut content = random.bytes(len);
        let size = libm::exp2(random.below(240) as f64 - 120.0);
        for record in content.chunks_exact_mut(layout.stride()) {
            let mut offset = 0;
            for kind in &types {
                let key = match kind.is_float() {
                    true => kind
                        .float_key(libm::round(random.normal() * (1u64 << spread) as f64) * size),
                    false => random.word() as i64 >> spread,
                };
                kind.write(&mut record[offset..], layout.big_endian, key);
                offset += kind.width();
            }
        }
        size_as(STRENGTHS[random.below(2)], &content, layout, 1 + random.below(9000));
        let content = &content[random.below(8)..];
        if let Some((range, run)) = find(content, None) {
            size_as(Strength::Fast, &content[range], run.layout, usize::MAX / 8);
            found += 1;
        }
    }
    assert!(found > ROUNDS / 8, "{found}");
}
