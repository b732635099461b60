//! What format 3 unpacks or predicts, and format 2 does not.

use super::*;
use crate::headers::{pdf_object, tiff};
use alloc::format;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::deflate::core::{
    CompressorOxide, TDEFLFlush, compress_to_output, create_comp_flags_from_zip_params,
};

/// Each file by name, with what the text must hold in one piece.
pub(super) fn later_files(len: usize) -> Vec<(&'static str, Vec<u8>, Vec<u8>)> {
    let (text, pixels) = (inputs::text(len), inputs::image(len / 600 * 600, 3));
    let (packed, zeros) = (zlib(&text), [0; 100]);
    let digits = base64(&packed, b"+/");
    let escaped = |digits: &[u8], digit: u8, escape: &str| {
        digits.split(|&byte| byte == digit).collect::<Vec<_>>().join(escape.as_bytes())
    };
    let list = |mark: &str, joint: &str, separator: &str| {
        let line = |bytes: &[u8]| {
            Vec::from_iter(bytes.iter().map(|byte| format!("{mark}{byte:02X}"))).join(joint)
        };
        Vec::from_iter(packed.chunks(12).map(line)).join(separator).into_bytes()
    };
    let vcard =
        [&b"PHOTO;ENCODING=b;TYPE=JPEG;X-ABCROP-RECTANGLE=ABClipRect:"[..], &digits].concat();
    let extra =
        [&b"\x1F\x8B\x08\x0C\0\0\0\0\0\x03\0\x14"[..], &[0; 0x1400], &gzip(&text)[10..]].concat();
    let of_text = [
        ("ascii85", pdf_object("", &[&lines(&ascii85(&packed), 72, "\n")[..], b"~>"].concat())),
        (
            "ascii85 with zeros",
            [b"<~", &ascii85(&[&zeros[..], &packed, &zeros].concat())[..]].concat(),
        ),
        ("xml", lines(&digits, 76, "&#10;")),
        ("indented", lines(&digits, 28, "\n                                        ")),
        ("json", escaped(&digits, b'+', "\\u002B")),
        ("form", escaped(&escaped(&digits, b'+', "%2B"), b'/', "%2F")),
        ("vcard", lines(&vcard, 74, "\r\n ")),
        ("array", list("0x", ", ", ",\n    ")),
        ("string", list("\\x", "", "\"\n\"")),
        ("extra field", extra),
    ];
    let (rows, halves) = (pixels.len() / 300, pixels.split_at(pixels.len() / 2));
    let differences = |pixels: &[u8]| {
        let left = |index: usize| if index % 300 < 3 { 0 } else { pixels[index - 3] };
        zlib(&Vec::from_iter(
            (0..pixels.len()).map(|index| pixels[index].wrapping_sub(left(index))),
        ))
    };
    let image = |predictor| {
        format!("/Width 100 /DecodeParms << /Predictor {predictor} /Colors 3 /Columns 100 >>")
    };
    let strips = [&differences(halves.0)[..], &differences(halves.1)];
    let still = png(&pixels, usize::MAX);
    let stream = &still[41..still.len() - 16];
    let mut animated = still[..33].to_vec();
    animated.extend(png_chunk(b"fcTL", &[0, 100, rows as u32].map(u32::to_be_bytes).concat()));
    for (sequence, data) in (1u32..).zip(stream.chunks(700)) {
        animated.extend(png_chunk(b"fdAT", &[&sequence.to_be_bytes(), data].concat()));
    }
    // Every pass is a picture whose rows are those of a longer one's start.
    let passes = [13, 12, 25, 25, 50, 50, 100].into_iter().zip([8, 8, 8, 4, 4, 2, 2]);
    let mut filtered = Vec::new();
    for (width, step) in passes {
        for row in pixels.chunks(300).take(rows / 8 * 8 / step) {
            let left = |index: usize| index.checked_sub(3).map_or(0, |left| row[left]);
            filtered.extend(
                [1].into_iter()
                    .chain((0..3 * width).map(|index| row[index].wrapping_sub(left(index)))),
            );
        }
    }
    let header =
        [&[100, rows as u32 / 8 * 8].map(u32::to_be_bytes).concat()[..], &[8, 2, 0, 0, 1]].concat();
    let interlaced = [png_chunk(b"IHDR", &header), png_chunk(b"IDAT", &zlib(&filtered))].concat();
    let others = [
        ("pdf rows", pdf_object(&image(15), stream), pixels.clone()),
        (
            "pdf differences",
            pdf_object(&image(2), &ascii85(&differences(&pixels))),
            pixels[..len / 2].into(),
        ),
        ("tiff", tiff(100, rows / 2, &strips, &[(259, 8), (317, 2)]), halves.1.into()),
        ("apng", animated, pixels.clone()),
        ("interlaced", interlaced, pixels[..rows / 8 * 4 * 300].into()),
    ];
    of_text
        .into_iter()
        .map(|(name, file)| (name, file, text[..len - 20].into()))
        .chain(others)
        .collect()
}

#[test]
fn format_3_unpacks_more() {
    for (name, file, content) in later_files(12_000) {
        let Outcome { text, recipe, .. } = unpack(&file, WHOLE, &[]);
        assert!(contains(&text, &content), "{name}");
        assert!(recipe < 100 + file.len() / 100, "{name}: {recipe} of {}", file.len());
        let text = unpack(&file, Cuts { repertoire: Repertoire::FORMAT_2, ..WHOLE }, &[]).text;
        assert!(!contains(&text, &content), "{name}");
        // Each is taken up again in a new segment, and at any byte.
        let text = unpack(&file, Cuts { piece: file.len() * 2 / 3, segment: 1, ..WHOLE }, &[]).text;
        assert!(
            name == "tiff"
                || name == "extra field"
                || contains(&text, &content[content.len() - 200..]),
            "{name}"
        );
        unpack(&file, Cuts { room: 4096, piece: 333, segment: 3, ..WHOLE }, &[]);
    }
}

#[test]
fn flushes_and_the_quickest_level_are_predicted() {
    let text = inputs::text(60_000);
    let flushed = |flush| {
        let (mut packer, mut stream) =
            (CompressorOxide::new(create_comp_flags_from_zip_params(9, 15, 0)), Vec::new());
        for (part, flush) in
            text.chunks(3000).map(|part| (part, flush)).chain([(&[][..], TDEFLFlush::Finish)])
        {
            compress_to_output(&mut packer, part, flush, |bytes| {
                stream.extend(bytes);
                true
            });
        }
        stream
    };
    for stream in
        [flushed(TDEFLFlush::Full), flushed(TDEFLFlush::Sync), compress_to_vec_zlib(&text, 1)]
    {
        let recipe = |repertoire| unpack(&stream, Cuts { repertoire, ..WHOLE }, &[]).recipe;
        let (before, now) = (recipe(Repertoire::FORMAT_2), recipe(Repertoire::FORMAT_3));
        assert!(
            now < stream.len() / 100 && now < before * 2 / 3,
            "{now} and {before} of {}",
            stream.len()
        );
        unpack(&stream, Cuts { room: 9000, piece: 2500, segment: 3, ..WHOLE }, &[]);
    }
}

#[test]
fn an_unknown_packing_is_unsupported_from_format_3_on() {
    const NARROWER: &Repertoire = &Repertoire { packings: 1, ..*Repertoire::FORMAT_3 };
    let (never, file) = (Interrupt::default(), mail(&inputs::text(3000)));
    let (_, plan) = Unpacker::new(WHOLE.repertoire).cut(&file, &mut [], 1, MIB, &never).unwrap();
    let Coded { text, recipe, .. } =
        Repacker::new(WHOLE.repertoire).encode(plan, 64, &never).unwrap();
    let error = Repacker::new(NARROWER).decode(&recipe, &text, file.len(), &never).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}

#[test]
#[expect(clippy::single_range_in_vec_init)]
fn a_copy_may_part_a_picture_from_its_header() {
    let pixels = inputs::image(6000, 3);
    let file = png(&pixels, 1000);
    let file = [&file[..33], &png_chunk(b"iCCP", &[7; 500]), &file[33..]].concat();
    assert!(contains(&unpack(&file, WHOLE, &[41..500]).text, &pixels));
}
