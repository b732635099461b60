use super::lines::{self, Wrapping};
use super::lzp::{self, Lzp};
use super::pace::Pace;
use super::runs::Runs;
use super::samples::Samples;
use super::sorter::Sorter;
use super::words::{self, Words};
use super::{plan, sort};
use crate::coder::{RangeDecoder, RangeEncoder, Recorder};
use crate::inputs::{self, Random};
use crate::interrupt::Interrupt;
use crate::memory::zeroed_box;
use crate::mixing::Sampling;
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

/// Prose in one line, and the same with each line filled to at most 70 bytes.
fn prose(len: usize, line_end: &[u8]) -> [Vec<u8>; 2] {
    let text = inputs::text(len);
    let (mut flat, mut wrapped, mut column) = (Vec::new(), Vec::new(), 0);
    for word in text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
        let fits = column + 1 + word.len() <= 70;
        flat.extend([b" ", word].concat());
        wrapped.extend([if fits { b" " } else { line_end }, word].concat());
        column = word.len() + if fits { column + 1 } else { 0 };
    }
    [flat, wrapped]
}

fn floats(len: usize) -> Vec<u8> {
    (0..len / 4).flat_map(|index| libm::sinf(index as f32 / 300.0).to_le_bytes()).collect()
}

#[test]
fn the_transform_groups_bytes_by_what_follows_them() {
    let (mut sorted, mut scratch) = ([0; 6], vec![0; sort::scratch_len(6)]);
    sort::forward(b"banana", &mut sorted, &mut scratch);
    assert_eq!(&sorted, b"annbaa");
}

#[test]
fn the_transform_is_that_of_a_plain_sort_also_where_bytes_zigzag() {
    let short = (1..=7).flat_map(|len| (0..3u32.pow(len)).map(move |number| (len, number)));
    let short =
        short.map(|(len, number)| (0..len).map(|at| (number / 3u32.pow(at) % 3) as u8).collect());
    let wide = inputs::utf16(&inputs::prose(inputs::LATIN, 70_000), u16::to_le_bytes);
    for text in short.chain([65_537, 65_539, 131_077].map(|len| wide[..len].to_vec())) {
        let mut starts: Vec<_> = (0..=text.len()).collect();
        starts.sort_by_key(|&start| &text[start..]);
        let (mut bytes, mut scratch) = (text.clone(), vec![0; sort::scratch_len(text.len())]);
        let rows = sort::forward(&text, &mut bytes, &mut scratch);
        assert!(starts.iter().filter_map(|start| text[..*start].last()).eq(&bytes));
        sort::inverse(&mut bytes, &rows, &mut scratch);
        assert!(bytes == text);
    }
}

#[test]
fn the_inverse_joins_its_chains_at_any_length() {
    for len in [1, 2, 63, 65, 1 << 16, (1 << 16) + 1, (2 << 16) + 70] {
        let text = inputs::noise(len, 5);
        let (mut bytes, mut scratch) = (vec![0; len], vec![0; sort::scratch_len(len)]);
        let starts = sort::forward(&text, &mut bytes, &mut scratch);
        sort::inverse(&mut bytes, &starts, &mut scratch);
        assert!(bytes == text, "{len}");
    }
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

#[test]
fn repeats_are_taken_out_even_among_markers() {
    let text = inputs::noise(9000, 256).repeat(3);
    let (mut short, mut back) = (vec![0; text.len()], vec![0; text.len()]);
    let mut scratch = vec![0; lzp::SCRATCH_LEN];
    for is_sparse in [false, true] {
        let lzp = Lzp::for_text(&text, is_sparse);
        let len = lzp.shorten(&text, &mut short, &mut scratch).unwrap();
        assert!((9000..10_500).contains(&len), "{len}");
        lzp.restore(&short[..len], &mut back, &mut scratch).unwrap();
        assert!(back == text);
    }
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
fn unwrapping_keeps_any_mixture_of_blanks() {
    for line_end in [&b"\n"[..], b"\r\n"] {
        let ([_, mut text], mut random) = (prose(30_000, line_end), Random(5));
        let wrapping = Wrapping::of(&text).unwrap();
        for _ in 0..2000 {
            let place = random.below(text.len() as u32) as usize;
            text[place] = b"\n\r \t\0a."[random.below(7) as usize];
        }
        let (mut flat, mut back) = (vec![0; text.len()], vec![0; text.len()]);
        let mut gaps = vec![0; lines::max_gaps(text.len())];
        let (len, count) = wrapping.unwrap(&text, &mut flat, &mut gaps).unwrap();
        let (never, mut code) = (Interrupt::default(), vec![0; count]);
        let mut encoder = RangeEncoder::new(&mut code, &never);
        Wrapping::encode_gaps(&mut encoder, &gaps[..count]);
        encoder.finish().unwrap().unwrap();
        wrapping.wrap(&mut RangeDecoder::new(&code, &never), &flat[..len], &mut back).unwrap();
        assert!(back == text);
    }
}

fn steps_of_runs(path: Path, sorted: &mut [u8]) -> Recorder {
    let (mut recorder, tables) = (Recorder::default(), &mut *zeroed_box().unwrap());
    path.run(Runs { coder: &mut recorder, pace: &mut Pace::default(), tables, sorted }).unwrap();
    recorder
}

#[test]
fn runs_cost_near_the_entropy_on_every_path() {
    let mut bytes = inputs::noise(30_000, 16);
    let best = steps_of_runs(Path::best(), &mut bytes);
    assert!((4.0..4.15).contains(&(best.bits() / 30_000.0)), "{}", best.bits());
    assert!(best.steps == steps_of_runs(Path::Portable, &mut bytes).steps);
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
