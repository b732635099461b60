use super::*;
use crate::headers::*;
use crate::inputs::{self, Random};
use crate::interrupt::Interrupt;
use crate::packers::{gzip, mail, png, zip, zlib};
use crate::unpack::{Repertoire, Unpacker};
use alloc::string::{String, ToString};
use alloc::{format, vec};

const MIB: usize = 1 << 20;

/// The extents that follow one another in an item, joined.
#[derive(Debug, PartialEq)]
struct Item {
    layout: String,
    offset: u64,
    bytes: Vec<u8>,
}

fn item(layout: &str, offset: usize, bytes: &[u8]) -> Item {
    Item { layout: layout.into(), offset: offset as u64, bytes: bytes.into() }
}

fn items(input: &[u8], block: usize, is_stated: bool) -> Vec<Item> {
    let (mut unpacker, mut surveyor) = (Unpacker::new(Repertoire::FORMAT_3), Surveyor::new(None));
    let (mut items, mut rest) = (Vec::<Item>::new(), input);
    while !rest.is_empty() {
        let piece = &rest[..rest.len().min(block)];
        let (len, plan) = unpacker.cut(piece, &mut [], 1, MIB, &Interrupt::default()).unwrap();
        let (content, text) = (rest.split_off(..len).unwrap(), plan.text());
        surveyor = surveyor.try_clone().unwrap();
        let survey =
            surveyor.survey(View { content, copies: &[], text, plan: Some(&plan) }).unwrap();
        assert!(survey.findings.is_sorted_by(|a, b| a.extent.range.end <= b.extent.range.start));
        for finding in survey.findings.into_iter().filter(|finding| finding.is_stated == is_stated)
        {
            let Extent { range, layout, offset } = finding.extent;
            assert!(layout.is_valid() && !range.is_empty());
            match items.last_mut() {
                Some(last) if last.offset + last.bytes.len() as u64 == offset => {
                    last.bytes.extend(&text[range])
                }
                _ => items.push(Item {
                    layout: layout.to_string(),
                    offset,
                    bytes: text[range].into(),
                }),
            }
        }
    }
    items
}

fn plain(content: &[u8]) -> Survey {
    Surveyor::new(None).survey(View { content, copies: &[], text: content, plan: None }).unwrap()
}

/// A file of each kind whose header comes first, and what it states.
fn files() -> Vec<(Vec<u8>, Item)> {
    let body = &inputs::image(6000, 3)[..];
    let rgb = "/Subtype /Image /Width 100 /Height 20 /BitsPerComponent 8 /ColorSpace /DeviceRGB";
    let pam = b"P7\nWIDTH 50\nHEIGHT 30\nDEPTH 2\nMAXVAL 65535\nENDHDR\n";
    let data = [
        (npy("|u1", "(20, 100, 3)", body), "numbers u8x100x3"),
        (npy(">f8", "(750,)", body), "numbers f64be"),
        (npy("<i2", "(1500, 2)", body), "numbers i16x2"),
        (npy("<c8", "(15, 1, 50)", body), "numbers f32x50x2"),
        (nifti(60, body), "numbers i16x60"),
        (safetensors(75, 3000, body), "weights bf16x75"),
        (gguf(40, 300, body), "weights f16x40"),
        (wav(2, 3, 6000, body), "sound i24x2"),
        (wav(1, 1, 6000, body), "sound u8x1"),
        (wav(10, 2, 6000, body), "numbers i16x10"),
        (aiff(3, body), "sound i16bex3"),
        (bmp(33, body), "pixels u8x33x3"),
        (ppm(100, body), "pixels u8x100x3"),
        ([b"P4 801 ", &b"1 "[..], &body[..101]].concat(), "pixels u1x801x1"),
        ([pam, body].concat(), "pixels u16x50x2"),
        (pdf_object(rgb, body), "pixels u8x100x3"),
        (png(body, 500), "pixels u8x100x3"),
    ];
    let code = [(elf(body), "x86-64 code"), (pe(body), "x86 code"), (mach_o(body), "ARM64 code")];
    let data = data.map(|(file, layout)| {
        let len = body.len().min(if file.starts_with(b"P4") { 101 } else { usize::MAX });
        (file, item(layout, 0, &body[..len]))
    });
    data.into_iter()
        .chain(code.map(|(file, layout)| (file, item(layout, CODE_ADDRESS, body))))
        .collect()
}

#[test]
fn each_header_is_read_wherever_it_lies() {
    let text = inputs::text(777);
    for (file, stated) in files() {
        let among = [&text, &file[..], &text].concat();
        let nested = tar(&[&text, &zip(&[&text, &file], false), &text]);
        for input in [&file, &among, &gzip(&among), &mail(&nested)] {
            assert_eq!(items(input, MIB, true), core::slice::from_ref(&stated));
        }
    }
}

#[test]
fn a_header_may_straddle_blocks() {
    for (file, stated) in files().into_iter().filter(|(file, _)| !file.starts_with(b"\x89PNG")) {
        for block in [1, 13, 350] {
            let found = items(&[&[b' '; 345], &file[..]].concat(), block, true);
            assert_eq!(found.len(), 1, "{} in blocks of {block}", stated.layout);
            // The first pixels of a bitmap are past before it is told from text.
            assert!(found[0].layout == stated.layout && stated.bytes.ends_with(&found[0].bytes));
            assert!(found[0].offset <= stated.offset + 64, "{}", stated.layout);
        }
    }
}

#[test]
fn an_item_goes_on_through_blocks_and_spans() {
    let body = inputs::image(600_000, 3);
    let file = gzip(&safetensors(100, 200_000, &body));
    assert!(items(&file, 50_000, true) == [item("weights bf16x100", 0, &body)]);
    let file = gguf(100, 200_000, &body);
    assert!(items(&file, 300_000, true) == [item("weights f16x100", 0, &body)]);
}

#[test]
#[expect(clippy::single_range_in_vec_init)]
fn copies_hold_headers_and_interrupt_items() {
    let content = npy("<f4", "(1000,)", &inputs::noise(4000, 256));
    let text = [&content[200..1000], &content[3000..]].concat();
    let view = View { content: &content, copies: &[0..200, 1000..3000], text: &text, plan: None };
    let findings = Surveyor::new(None).survey(view).unwrap().findings;
    let extents: Vec<_> =
        findings.into_iter().map(|it| (it.extent.range, it.extent.offset)).collect();
    assert_eq!(extents, [(0..800, 72), (800..1928, 2872)]);

    let content = jpeg_file(b"", &jpeg_outline(&inputs::noise(500, 256)));
    let spoiling = |copy: Range<usize>| {
        let text = [&content[..copy.start], &content[copy.end..]].concat();
        let view = View { content: &content, copies: &[copy], text: &text, plan: None };
        Surveyor::new(None).survey(view).unwrap().spoiling
    };
    assert_eq!([spoiling(0..100), spoiling(0..content.len())], [vec![0], vec![]]);
    let view = View { content: &content, copies: &[0..6], text: &content[6..], plan: None };
    assert_eq!(Surveyor::new(None).survey(view).unwrap().findings.len(), 1);
}

#[test]
fn a_file_ends_with_its_member() {
    let (body, text) = (inputs::noise(3000, 256), inputs::text(2000));
    for stated in [u32::MAX as usize, 0x7FFF_FFFF, 0, 1_000_000] {
        let archive = tar(&[&wav(2, 2, stated, &body), &text]);
        assert_eq!(items(&archive, 1000, true), [item("sound i16x2", 0, &body)]);
    }
}

#[test]
fn each_jpeg_picture_is_an_extent() {
    let [small, large] = [300, 5000].map(|len| jpeg_outline(&inputs::noise(len, 256)));
    let file = [jpeg_file(&jpeg_file(b"", &small), &large), jpeg_file(b"", &small)].concat();
    let expected = [&small, &large, &small].map(|picture| item("JPEG", 0, picture));
    assert_eq!(items(&file, MIB, true), expected);
    assert_eq!(items(&mail(&zip(&[&file], true)), MIB, true), expected);
    assert!(!plain(&file).wants_more);

    let (start, survey) = (12 + small.len(), plain(&file[..4000]));
    assert!(survey.wants_more && survey.unfinished == Some(start));
    assert_eq!(survey.findings[1].extent.range, start..4000);
    assert!(plain(&file[..start + 30]).wants_more);
    assert!(!plain(&tar(&[&file[..4000]])).wants_more);
}

#[test]
fn a_tiff_wants_its_directory() {
    let body = inputs::image(6000, 3);
    let (first, second) = body.split_at(3000);
    let (file, expected) =
        (tiff(100, 10, &[first, second], &[]), [item("pixels u8x100x3", 0, &body)]);
    assert!(plain(&file[..5000]).wants_more && !plain(&file).wants_more);
    assert_eq!(items(&gzip(&file), MIB, true), expected);
    let deflated = tiff(100, 10, &[&zlib(first), &zlib(second)], &[(259, 8)]);
    assert_eq!(items(&deflated, MIB, true), expected);
}

#[test]
fn a_pdf_states_the_pixels_of_a_packed_stream() {
    for (channels, space) in [(3, "/DeviceRGB"), (3, "9 0 R"), (1, "9 0 R"), (4, "9 0 R")] {
        let mut random = Random(1);
        let row = random.bytes(100 * channels);
        let body: Vec<u8> =
            (0..50).flat_map(|y| row.iter().map(move |byte| byte / 2 + y)).collect();
        let image = format!(
            "/Width 100/Height 50/BitsPerComponent 8/ColorSpace {space}/Filter/FlateDecode"
        );
        let file = [pdf_object(&image, &zlib(&body)), pdf_object("", &zlib(&body))].concat();
        assert_eq!(items(&file, MIB, true), [item(&format!("pixels u8x100x{channels}"), 0, &body)]);
    }
}

#[test]
fn a_damaged_header_gives_valid_findings() {
    let (mut random, body) = (Random(2), inputs::noise(600, 256));
    let others = [tiff(10, 10, &[&body[..300], &body[300..]], &[]), jpeg_outline(&body)];
    for file in files().into_iter().map(|(file, _)| file).chain(others) {
        for _ in 0..100 {
            let mut damaged = tar(&[&file[..file.len().min(1000)]]);
            for _ in 0..3 {
                let (place, len) =
                    (512 + random.below(file.len().min(500) as u32), 1 + random.below(8));
                let value = [0, 0x7F, 0xFF, random.below(256) as u8][random.below(4) as usize];
                damaged[place as usize..][..len as usize].fill(value);
            }
            items(
                &damaged[512 * random.below(2) as usize..],
                1 + random.below(2000) as usize,
                true,
            );
        }
    }
}

#[test]
fn feigned_headers_use_up_a_credit_that_comes_back() {
    // Each of these has its parser read all that follows.
    let feigned = [&fields(&[(50_000, 8)])[..], b"{\"a\":1,  "].concat().repeat(4000);
    let file = npy("<f4", "(10000,)", &inputs::noise(40_000, 256));
    assert_eq!(items(&[&feigned[..], &file].concat(), MIB, true), []);
    assert_eq!(items(&[&feigned[..], &file].concat(), feigned.len(), true).len(), 1);
}

#[test]
fn the_caller_may_state_the_layout() {
    let content = npy("<f4", "(1000,)", &inputs::noise(4000, 256));
    let view = View { content: &content, copies: &[], text: &content, plan: None };
    assert_eq!(Surveyor::new(Some(Layout::Bytes)).survey(view).unwrap().findings, []);
    let mut surveyor = Surveyor::new(Some(Layout::Bases));
    for offset in [0, content.len() as u64] {
        let extent = Extent { range: 0..content.len(), layout: Layout::Bases, offset };
        assert_eq!(surveyor.survey(view).unwrap().findings, [Finding { extent, is_stated: true }]);
    }
}

fn bell_shaped(count: usize) -> impl Iterator<Item = f32> {
    let mut random = Random(4);
    (0..count)
        .map(move |_| (0..4).map(|_| random.below(1 << 20) as f32 - 524_288.0).sum::<f32>() / 3e7)
}

#[test]
fn bare_weights_are_detected_at_any_alignment() {
    let half = |value: f32| {
        let magnitude = (value.abs().to_bits() >> 13).saturating_sub(112 << 10) as u16;
        (magnitude | u16::from(value < 0.0) << 15).to_le_bytes()
    };
    let kinds: [(&str, u64, Vec<u8>); 3] = [
        ("weights f32", 4, bell_shaped(20_000).flat_map(f32::to_le_bytes).collect()),
        (
            "weights bf16",
            2,
            bell_shaped(40_000)
                .flat_map(|value| ((value.to_bits() >> 16) as u16).to_le_bytes())
                .collect(),
        ),
        ("weights f16", 2, bell_shaped(40_000).flat_map(half).collect()),
    ];
    for (layout, size, body) in kinds {
        for before in 3000..3004 {
            let input = [&inputs::text(before)[..], &body, &inputs::text(3000)].concat();
            let [found] = &items(&input, 45_001, false)[..] else { panic!("{layout} {before}") };
            let start = input.windows(200).position(|part| part == &found.bytes[..200]).unwrap();
            assert!(found.layout == layout && found.bytes.len().abs_diff(body.len()) < 200);
            assert_eq!((before as u64 + found.offset) % size, start as u64 % size);
        }
    }
}

#[test]
fn doubles_from_a_small_set_are_detected() {
    let (mut random, values) = (
        Random(6),
        Vec::from_iter(bell_shaped(20_000).map(|value| f64::from(value) / 0.071_234_5)),
    );
    let drawn =
        Vec::from_iter((0..9000).flat_map(|_| values[random.below(20_000) as usize].to_le_bytes()));
    assert!(items(&drawn[3..], MIB, false) == [item("numbers f64", 3, &drawn[3..])]);
}

#[test]
fn other_content_has_no_stated_layout_and_no_weights() {
    let smooth = (0..20_000).flat_map(|index| ((index % 900) as f32 / 700.0 - 0.6).to_le_bytes());
    let others = [("noise", inputs::noise(MIB, 256)), ("smooth", smooth.collect())];
    for (name, input) in inputs::kinds(40_000).into_iter().chain(others) {
        let is_weights =
            |finding: &Finding| matches!(finding.extent.layout, Layout::Weights { .. });
        assert!(!plain(&input).findings.iter().any(|it| it.is_stated || is_weights(it)), "{name}");
    }
}
