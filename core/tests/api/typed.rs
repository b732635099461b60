//! Each kind of file reaches its coder wherever it lies, within the model's memory and on any threads.

use crate::format::parse;
use crate::inputs::{Random, image, noise, sound, text, x86_64};
use crate::memory::metered;
use crate::packers::{mail, png, zip};
use crate::streams::encode;
use crate::{drain, frame, long_inputs, options, size};
use ctxcomp::{Decoder, ErrorKind, LayoutUse, Options, Spec, compress, decompress, recover};
use ctxcomp_testing::headers::{elf, npy, ppm, safetensors, tar, tiff, wav};
use ctxcomp_testing::versions::checkpoints;

pub const LEVELS: [&str; 4] = ["turbo", "fast", "balanced", "max"];
const JPEG: &[u8] = include_bytes!("../../../tests/golden/inputs-3/baseline.jpg");

/// A file of each kind, with the word that its layout starts with.
pub fn files() -> Vec<(&'static str, Vec<u8>)> {
    let mut random = Random(1);
    let values: Vec<_> = (0..40).map(|_| random.bytes(8)).collect();
    let few: Vec<u8> = (0..2000).flat_map(|_| values[random.below(40) as usize].clone()).collect();
    let smooth = (0..3000u32).flat_map(|step| (step * step / 7 + step % 3).to_le_bytes());
    let samples = sound(12_000, u16::to_le_bytes);
    vec![
        ("JPEG", JPEG.into()),
        ("pixels", ppm(100, &image(15_000, 3))),
        ("sound", wav(2, 2, samples.len(), &samples)),
        ("weights", safetensors(64, 0, &checkpoints(4096, 2)[0])),
        ("numbers", npy("<f8", "(2000,)", &few)),
        ("numbers", npy("<u4", "(3000,)", &smooth.collect::<Vec<_>>())),
        ("bases", long_inputs::by_name("sequences").unwrap()[..40_000].into()),
    ]
}

pub fn layouts(frame: &[u8]) -> Vec<LayoutUse> {
    let mut walker = Decoder::new(&Options::new());
    walker.skip(u64::MAX);
    assert_eq!(walker.push(frame), Ok(frame.len()));
    walker.layouts().into()
}

/// How many bytes went to coders of layouts that start with this word.
fn typed_len(frame: &[u8], kind: &str) -> usize {
    layouts(frame).iter().filter(|it| it.layout.starts_with(kind)).map(|it| it.len as usize).sum()
}

#[test]
fn a_file_is_found_alone_and_inside_others() {
    for (kind, file) in files() {
        let archive = tar(&[&text(700), &file, &text(900)]);
        // The Base64 of these bases has so few different letters that it is left as text.
        let mail = (kind != "bases").then(|| mail(&file));
        let others = [file.clone(), archive.clone(), zip(&[&archive], false)];
        for content in others.into_iter().chain(mail) {
            let made = frame("balanced", &content);
            assert!(decompress(&made, &Options::new()).unwrap() == content, "{kind}");
            assert!(typed_len(&made, kind) > file.len() * 3 / 4, "{kind}: {:?}", layouts(&made));
        }
    }
}

#[test]
fn blocks_flushes_and_threads_cut_extents_anywhere() {
    let files = files();
    let content = tar(&files.iter().map(|file| &file.1[..]).collect::<Vec<_>>());
    let parts: Vec<_> = content.chunks(20_011).collect();
    for level in LEVELS {
        let options = options(&format!("{level}:block=7001,segment=40K"));
        let made = encode(&options, &parts, 999, 999);
        assert!(made.len() < content.len() * 2 / 3, "{level}");
        assert!(
            encode(&options.clone().threads(3).verify(true), &parts, 4321, 77) == made,
            "{level}"
        );
        assert!(
            drain(Decoder::new(&options.threads(3)), &made, 999, 999) == (content.clone(), Ok(()))
        );
    }
}

#[test]
fn a_stated_layout_needs_no_header() {
    let pixels = image(30_000, 3);
    assert!(typed_len(&frame("balanced:layout=u8x100x3", &pixels), "pixels") == pixels.len());
    assert_eq!(typed_len(&frame("balanced:layout=bytes", &ppm(100, &pixels)), "pixels"), 0);
    assert!(size("balanced:layout=f64be", &text(9001)) < 4500);
    for spelling in ["bf16x576", "u8x1500x3", "i16x2", "f64be", "bytes"] {
        let spec = format!("fast:layout={spelling}");
        assert_eq!(Spec::parse(&spec).unwrap().to_string(), spec);
    }
    for wrong in ["f17", "u8x0", "u8x", "u8x2x3x4", "u8x99999999", "i16x2x99999"] {
        let error = Spec::parse(&format!("fast:layout={wrong}")).unwrap_err();
        assert!(error.kind() == ErrorKind::BadOption && error.message().contains(wrong), "{error}");
    }
}

#[test]
fn a_block_grows_for_a_picture_whose_directory_comes_last() {
    let (spec, pixels) = ("fast:block=256K", image(900_000, 3));
    let content = [text(400_000), tiff(100, 3000, &[&pixels], &[]), text(300_000)].concat();
    let made = frame(spec, &content);
    assert_eq!(typed_len(&made, "pixels"), pixels.len());
    let blocks = parse(&made).remove(0).blocks;
    let long = blocks.iter().position(|block| block.content_len > 256 << 10).unwrap();
    assert!(blocks[long].starts_segment && blocks[long + 1].starts_segment);
    assert!(encode(&options(spec).threads(2), &[&content], 99_999, 9999) == made);

    // It is a segment by itself, so damage before it and after it leaves it whole.
    let mut damaged = made.clone();
    for at in [999, made.len() - 999] {
        damaged[at] ^= 1;
    }
    let saved = recover(&damaged, &Options::new().threads(2)).unwrap().content;
    assert!(saved[400_000..1_300_000] == content[400_000..1_300_000]);
}

#[test]
fn model_and_coders_together_stay_within_the_reported_memory() {
    let (mut members, words) = (Vec::new(), text(300_000));
    for (_, file) in files() {
        members.extend([file, words[members.len() * 999..][..40_000].into()]);
    }
    members.extend([tiff(100, 2000, &[&image(600_000, 3)], &[]), elf(&x86_64(50_000))]);
    members.extend([png(&image(90_000, 3), 8192), noise(9999, 256), words]);
    let content = tar(&members.iter().map(|member| &member[..]).collect::<Vec<_>>());
    for spec in ["fast", "fast:memory=4M,block=256K", "balanced:memory=16M,block=256K"] {
        let (options, bound) = (options(spec), spec.parse::<Spec>().unwrap().memory());
        let (made, encoding) = metered(None, || compress(&content, &options).unwrap());
        let limited = Options::new().memory_limit(bound);
        let (found, decoding) = metered(None, || decompress(&made, &limited).unwrap());
        let results = 2 * content.len() as u64;
        assert!(found == content && encoding.peak.max(decoding.peak) < bound + results, "{spec}");
    }
}
