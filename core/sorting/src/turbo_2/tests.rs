use super::plan;
use super::samples::Samples;
use super::sorter::Sorter;
use super::words::{self, Words};
use crate::coder::{RangeDecoder, RangeEncoder};
use crate::detect::Sampling;
use crate::inputs::{self, Random};
use crate::interrupt::Interrupt;
use crate::memory::zeroed_box;
use crate::stages::lines::Wrapping;
use crate::stages::pace::Pace;
use crate::stages::tests::{faulty_sorter, prose};
use crate::vector::Path;
use alloc::vec;
use alloc::vec::Vec;

fn encoded(block: &[u8]) -> Vec<u8> {
    let (never, mut code, mut copy) =
        (Interrupt::default(), vec![0; 2 * block.len() + 999], block.to_vec());
    let mut encoder = RangeEncoder::new(&mut code, &never);
    Sorter::new(block.len()).unwrap().code(&mut encoder, &mut copy).unwrap();
    assert!(copy == block);
    let len = encoder.finish().unwrap().unwrap();
    code[..len].to_vec()
}

fn decoded(sorter: &mut Sorter, code: &[u8], len: usize) -> Option<Vec<u8>> {
    let (never, mut block) = (Interrupt::default(), vec![0xA5; len]);
    let mut decoder = RangeDecoder::new(code, &never);
    sorter.code(&mut decoder, &mut block)?;
    decoder.finish().ok().map(|()| block)
}

fn round_trip(block: &[u8]) -> usize {
    let code = encoded(block);
    assert!(decoded(&mut Sorter::new(block.len()).unwrap(), &code, block.len()).unwrap() == block);
    code.len()
}

fn floats(len: usize) -> Vec<u8> {
    (0..len / 4).flat_map(|index| libm::sinf(index as f32 / 300.0).to_le_bytes()).collect()
}

#[test]
fn wrapped_prose_costs_little_more_than_one_line() {
    for line_end in [&b"\n"[..], b"\r\n"] {
        let [flat, wrapped] = prose(60_000, line_end);
        let (plain, size) = (round_trip(&flat), round_trip(&wrapped));
        assert!(size < plain + plain / 50, "{size} against {plain}");
    }
    assert!(
        Wrapping::of(
            &(0..999).flat_map(|id| (inputs::record(id) + "\n").into_bytes()).collect::<Vec<_>>()
        )
        .is_none()
    );
}

#[test]
fn samples_of_any_layout_come_back() {
    let (never, mut random) = (Interrupt::default(), Random(1));
    for _ in 0..40 {
        let width = 1 + random.below(2);
        let [phase, channels] = [random.below(width), 1 + random.below(4)];
        let stride = [0, 1, 9, 100, 1 << 14][random.below(5) as usize];
        let sampling =
            Sampling { width, big_endian: random.below(width) == 1, phase, channels, stride };
        let extremes = inputs::noise(900, 4)
            .iter()
            .map(|&at| [0, 127, 128, 255][usize::from(at) % 4])
            .collect();
        let mut bytes = [vec![0; 700], extremes, inputs::image(900, 3), random.bytes(501)].concat();
        let (mut code, mut back) = (vec![0; 3 * bytes.len()], vec![0; bytes.len()]);
        let (mut encoder, pace) = (RangeEncoder::new(&mut code, &never), &mut Pace::default());
        let tables = &mut *zeroed_box().unwrap();
        Path::best()
            .run(Samples { coder: &mut encoder, pace, tables, sampling, bytes: &mut bytes })
            .unwrap();
        encoder.finish().unwrap().unwrap();
        let (coder, tables) = (&mut RangeDecoder::new(&code, &never), &mut *zeroed_box().unwrap());
        Path::Portable.run(Samples { coder, pace, tables, sampling, bytes: &mut back }).unwrap();
        assert!(back == bytes, "{sampling:?}");
    }
}

/// A block with each treatment, in the order of their indices.
fn every_treatment() -> Vec<u8> {
    const LEN: usize = 40 << 10;
    let mut text = prose(2 * LEN, b"\n")[1][..LEN / 2].repeat(2);
    text.truncate(LEN);
    let sound = inputs::sound(LEN, u16::to_le_bytes);
    let noise = inputs::noise(4096, 256).repeat(2);
    [text, inputs::tagged(LEN), inputs::x86(LEN / 2), noise, sound, inputs::x86(8192), floats(LEN)]
        .concat()
}

#[test]
fn each_kind_of_data_gets_its_treatment() {
    let (block, mut stretches) = (every_treatment(), Vec::new());
    plan::survey(&block, &mut stretches);
    let found: Vec<_> = stretches.iter().map(|stretch| stretch.treatment.index()).collect();
    assert_eq!(found, [0, 1, 2, 3, 4, 2, 5]);
    assert!(round_trip(&block) < block.len() / 3);
}

#[test]
fn runs_and_short_periods_come_to_almost_nothing() {
    let (mut shorter, mut fibonacci) = (b"a".to_vec(), b"ab".to_vec());
    while fibonacci.len() < 100_000 {
        (fibonacci, shorter) = ([&fibonacci[..], &shorter].concat(), fibonacci);
    }
    let periods = [&b"\0"[..], b"a", b"ab", b"the ", b"\xFF\x00\x01", b"line\r\n"];
    for block in
        periods.map(|period| period.repeat(300_000 / period.len())).into_iter().chain([fibonacci])
    {
        let size = round_trip(&block);
        assert!(size < 400, "{size} for {:?}", &block[..8]);
    }
}

#[test]
fn a_damaged_code_ends_without_a_panic() {
    let (whole, mut random) = (every_treatment(), Random(2));
    for block in [&whole[..40 << 10], &whole[100 << 10..]] {
        let (code, mut sorter) = (encoded(block), Sorter::new(block.len()).unwrap());
        let mut changed = 0;
        for round in 0..60 {
            // The first bytes hold the plan and the stages' lengths.
            let (mut damaged, reach) = (code.clone(), if round % 3 == 0 { code.len() } else { 48 });
            damaged[random.below(reach as u32) as usize] ^= 1 << random.below(8);
            changed += usize::from(
                decoded(&mut sorter, &damaged, block.len()).is_none_or(|found| found != block),
            );
        }
        assert_eq!(changed, 60);
        assert!(decoded(&mut sorter, &code, block.len()).unwrap() == block);
    }
}

#[test]
fn short_pieces_of_every_kind_round_trip() {
    for (name, content) in inputs::kinds(20_000) {
        for (start, len) in [(0, 256), (9219, 2093), (1, 700), (5000, 5001)] {
            let piece = &content[start..][..len];
            let back = decoded(&mut Sorter::new(len).unwrap(), &encoded(piece), len);
            assert!(back.as_deref() == Some(piece), "{name}, {len} bytes");
        }
    }
}

#[test]
fn a_block_that_was_sorted_wrongly_is_left_to_be_stored() {
    let (never, mut block, mut code) = (Interrupt::default(), inputs::text(9000), vec![0; 9000]);
    let (mut encoder, mut sorter) =
        (RangeEncoder::new(&mut code, &never), Sorter::new(9000).unwrap());
    sorter.stages.sorters = &[faulty_sorter];
    assert!(sorter.code(&mut encoder, &mut block).is_none());
    assert!(encoder.finish().unwrap().is_none() && block == inputs::text(9000));
}

#[test]
fn word_codes_shorten_prose_and_keep_rare_bytes_and_long_words() {
    let long = b" incomprehensibilities abcdefghijklmnop".repeat(9);
    let text = [inputs::text(60_000), (0..=255).collect(), long, b" end".into()].concat();
    let (mut coded, mut back) = (vec![0; text.len()], vec![0; text.len()]);
    let mut scratch = vec![0; words::scratch_len(text.len())];
    let (words, len) = Words::replace(&text, &mut coded, &mut scratch).unwrap();
    assert!(4 * len < 3 * text.len(), "{len}");
    words.restore(&coded[..len], &mut back, &mut scratch).unwrap();
    assert!(back == text);
    assert!(words.restore(&coded[..len - 1], &mut back, &mut scratch).is_none());
}

#[test]
fn numbers_get_codes_too() {
    let mut random = Random(4);
    let text: Vec<u8> = (0..9000)
        .flat_map(|_| alloc::format!("{},", 1000 + 7 * random.below(50)).into_bytes())
        .collect();
    let (mut coded, mut scratch) = (vec![0; text.len()], vec![0; words::scratch_len(text.len())]);
    let (_, len) = Words::replace(&text, &mut coded, &mut scratch).unwrap();
    assert!((2 * 9000..2 * 9000 + 300).contains(&len), "{len}");
}
