use super::efforts::{BALANCED as BALANCED_EFFORT, FAST as FAST_EFFORT, MAX as MAX_EFFORT};
use super::inspect::{Genre, genre};
use super::raster::Excerpt;
use super::{CODERS, training};
use crate::numbers::trial::{damage, normal, size, size_in_steps};
use alloc::vec::Vec;
use core::f64::consts::{E, TAU};
use ctxcomp_base::extent_coder::{CoderInfo, Task};
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::layout::{Layout, Picture};
use ctxcomp_testing::inputs::Random;

const TURBO: &CoderInfo = &CODERS[0];
const FAST: &CoderInfo = &CODERS[1];
const BALANCED: &CoderInfo = &CODERS[2];
const SIDE: usize = 72;
const DEVIATION: f64 = 4.0;

fn picture(width: usize, channels: u8, depth: u8) -> Picture {
    Picture { width: width as u32, channels, depth, big_endian: false, palette: false, padding: 0 }
}

fn square(channels: u8, depth: u8) -> Layout {
    Layout::Pixels(picture(SIDE, channels, depth))
}

/// Hills under normal noise, from about 40 to 210.
fn hills(width: usize, height: usize) -> Vec<u8> {
    let mut random = Random(1);
    let sample = |index| {
        let (x, y) = ((index % width) as f64, (index / width) as f64);
        (125.5 + 70.0 * (x / 40.0).sin() * (y / 30.0).cos() + DEVIATION * normal(&mut random)) as u8
    };
    (0..width * height).map(sample).collect()
}

/// A page of eight letters of 8 by 8 pixels, each of which is 0, 1, 2 or 3.
fn page(side: usize) -> Vec<u8> {
    let mut random = Random(2);
    let (font, text) = (random.bytes(8 * 64), random.bytes(side * side / 64));
    let ink = |index: usize| {
        let (x, y) = (index % side, index / side);
        let letter = usize::from(text[y / 8 * (side / 8) + x / 8] % 8);
        if x % 8 < 6 && y % 8 < 6 { font[64 * letter + y % 8 * 8 + x % 8] % 4 } else { 0 }
    };
    (0..side * side).map(ink).collect()
}

fn coloured(page: &[u8]) -> Vec<u8> {
    const INKS: [[u8; 3]; 4] = [[250, 250, 240], [10, 10, 30], [200, 90, 20], [90, 140, 220]];
    page.iter().flat_map(|&ink| INKS[usize::from(ink)]).collect()
}

fn packed(values: &[u8], depth: u8) -> Vec<u8> {
    let byte =
        |group: &[u8]| group.iter().fold(0, |byte, value| byte << depth | (value % (1 << depth)));
    values.chunks(usize::from(8 / depth)).map(byte).collect()
}

#[test]
fn a_photograph_costs_little_more_than_its_noise() {
    let entropy = ((DEVIATION * DEVIATION + 1.0 / 12.0) * TAU * E).log2() / 2.0;
    for (info, excess) in CODERS.iter().zip([0.45, 0.3, 0.25, 0.25]) {
        let bits = 8.0 * size(info, Layout::Pixels(picture(192, 1, 8)), &hills(192, 64)) as f64
            / (192.0 * 64.0);
        assert!((entropy..entropy + excess).contains(&bits), "{}: {bits} for {entropy}", info.name);
    }
}

#[test]
fn what_other_channels_or_the_levels_imply_is_nearly_free() {
    let grey = hills(SIDE, SIDE);
    let each =
        |pixel: fn(u8) -> Vec<u8>| grey.iter().flat_map(|&value| pixel(value)).collect::<Vec<_>>();
    for info in [TURBO, FAST] {
        let alone = size(info, square(1, 8), &grey);
        for (layout, bytes, extra) in [
            (square(4, 8), each(|value| [value, value, value, 255].into()), 16),
            (square(1, 16), each(|value| (u16::from(value) * 257).to_le_bytes().into()), 120),
            (square(1, 16), each(|value| (i16::from(value) - 128).to_le_bytes().into()), 16),
            (square(3, 8), each(|value| [value + 9, value, value - 20].into()), alone / 5),
        ] {
            let size = size(info, layout, &bytes);
            assert!(size <= alone + extra, "{}, {layout}: {size} for {alone}", info.name);
        }
    }
}

#[test]
fn a_page_costs_little_more_than_its_font_and_its_text() {
    const SIDE: usize = 256;
    let (page, text_bytes) = (page(SIDE), SIDE * SIDE / 64 * 3 / 8);
    for (info, factor) in CODERS[1..].iter().zip([4, 3, 3]) {
        for (channels, depth, bytes) in
            [(3, 8, coloured(&page)), (1, 2, packed(&page, 2)), (1, 1, packed(&page, 1))]
        {
            let size = size(info, Layout::Pixels(picture(SIDE, channels, depth)), &bytes);
            assert!(
                (text_bytes..factor * text_bytes).contains(&size),
                "{}, {depth}: {size}",
                info.name
            );
        }
    }
}

#[test]
fn flat_areas_are_nearly_free_in_both_models() {
    let mut scan = hills(SIDE, SIDE);
    let alone = size(FAST, square(1, 8), &scan);
    scan.resize(20 * scan.len(), 0);
    assert!(size(FAST, square(1, 8), &scan) < alone + 200);
    assert!(size(FAST, square(3, 8), &[7, 8, 9].repeat(100_000)) < 40);
}

#[test]
fn the_encoder_tells_drawings_from_photographs() {
    let never = Interrupt::default();
    let of = |layout, mut bytes: Vec<u8>| {
        genre(&Excerpt::new(&Task::new(layout, &never), &mut bytes).unwrap()).unwrap()
    };
    assert_eq!(of(square(1, 8), hills(SIDE, SIDE)), Genre::Photograph);
    assert_eq!(
        of(square(1, 8), hills(SIDE, SIDE).iter().map(|value| value / 8).collect()),
        Genre::Photograph
    );
    assert_eq!(of(square(3, 8), coloured(&page(SIDE))), Genre::Drawing);
    let labels = (0..SIDE * SIDE).map(|index| ((index % SIDE + index / SIDE / 3) / 40) as u8);
    assert_eq!(of(square(1, 8), labels.collect()), Genre::Drawing);
    assert_eq!(of(square(1, 1), packed(&page(SIDE), 1)), Genre::Bilevel);
}

#[test]
fn a_photograph_inside_a_drawing_keeps_most_of_its_gain() {
    let (page, photograph): (Vec<_>, _) =
        (page(SIDE).iter().map(|ink| 80 * ink).collect(), hills(SIDE, SIDE));
    let apart = size(BALANCED, square(1, 8), &page) + size(BALANCED, square(1, 8), &photograph);
    let together = size(BALANCED, square(1, 8), &[page, photograph].concat());
    assert!(together < apart + apart / 12, "{together} for {apart}");
}

#[test]
fn extents_may_start_and_end_at_any_byte() {
    let sources = [hills(SIDE, SIDE), coloured(&page(56))];
    for (index, (channels, depth)) in
        [(1, 1), (1, 4), (1, 8), (2, 8), (3, 8), (4, 8), (1, 16), (3, 16), (4, 16)]
            .into_iter()
            .enumerate()
    {
        for (width, info) in [1, 33, 1100, 2].into_iter().cycle().skip(index).zip(CODERS) {
            let (padding, big_endian, palette) = (index as u8 % 3, index % 2 == 0, index == 2);
            let layout = Layout::Pixels(Picture {
                padding,
                big_endian,
                palette,
                ..picture(width, channels, depth)
            });
            size_in_steps(info, layout, &sources[index % 2], 4099);
            size_in_steps(info, layout, &sources[1 - index % 2][..700], 67);
        }
    }
}

#[test]
fn the_row_above_is_kept_from_one_extent_to_the_next() {
    const WIDTH: usize = 17_000;
    let (mut random, layout) = (Random(3), Layout::Pixels(picture(WIDTH, 1, 8)));
    let row: Vec<u8> = random.bytes(WIDTH).iter().map(|value| value / 2).collect();
    let rows: Vec<u8> = row.repeat(5).iter().map(|value| value + random.below(2) as u8).collect();
    for info in [TURBO, FAST] {
        let size = size_in_steps(info, layout, &rows, 15_001);
        assert!(size < rows.len() * 5 / 8, "{}: {size}", info.name);
    }
}

#[test]
fn a_second_icon_gains_from_the_first() {
    let (layout, icon) = (Layout::Pixels(picture(24, 3, 8)), coloured(&page(24)));
    let (one, two) = (
        size(BALANCED, layout, &icon),
        size_in_steps(BALANCED, layout, &icon.repeat(2), icon.len()),
    );
    assert!(two < one + one / 3, "{one} and {two}");
}

#[test]
fn noise_is_declined() {
    let noise = Random(4).bytes(6000);
    CODERS.iter().for_each(|info| assert_eq!(size(info, square(1, 8), &noise), noise.len()));
}

#[test]
fn damaged_code_does_no_harm() {
    let deep: Vec<u8> = hills(24, 10).iter().flat_map(|&value| [value; 2]).collect();
    damage(TURBO, square(1, 8), &hills(SIDE, 58));
    damage(FAST, Layout::Pixels(picture(24, 1, 16)), &deep);
    damage(FAST, Layout::Pixels(picture(24, 3, 8)), &coloured(&page(24))[..720]);
    damage(FAST, Layout::Pixels(picture(48, 1, 1)), &packed(&page(48), 1));
}

#[test]
fn an_interrupt_stops_each_coder() {
    let (always, mut bytes) = (Interrupt::new(|| true), hills(SIDE, SIDE));
    for info in CODERS {
        let outcome = (info.build)().unwrap().encode(
            &Task::new(square(1, 8), &always),
            &mut bytes,
            &mut Vec::new(),
        );
        assert_eq!(outcome, Err(ctxcomp_base::Error::INTERRUPTED));
    }
}

#[test]
fn training_gives_weights_of_the_built_in_lengths() {
    let examples = [(Layout::Pixels(picture(4, 1, 8)), hills(4, 2))];
    let lengths = training::train(&examples, &examples).unwrap().map(|(_, weights)| weights.len());
    let built_in = [
        FAST_EFFORT.photographs,
        BALANCED_EFFORT.photographs,
        MAX_EFFORT.photographs,
        FAST_EFFORT.escapes,
    ];
    assert_eq!(lengths, built_in.map(|blueprint| blueprint.plan.weights.len()));
}
