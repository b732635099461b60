//! The layer by itself, without a model: what text it gives, and how long its recipes are.

use super::packing::MAX_DEPTH;
use super::*;
use crate::error::ErrorKind;
use crate::expansion::{TOO_EXPANDED, expansion_limit};
use crate::headers::{pdf_object, tiff};
use crate::inputs::{self, Random};
use crate::interrupt::Interrupt;
use crate::packers::*;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::ops::Range;
use miniz_oxide::deflate::core::{
    CompressorOxide, TDEFLFlush, compress_to_output, create_comp_flags_from_zip_params,
};
use miniz_oxide::deflate::{compress_to_vec, compress_to_vec_zlib};

const MIB: usize = 1 << 20;

#[derive(Clone, Copy)]
struct Cuts {
    room: usize,
    /// The input comes in pieces of this length, and a segment has so many blocks.
    piece: usize,
    segment: usize,
    slack: usize,
    repertoire: &'static Repertoire,
}

const WHOLE: Cuts = Cuts {
    room: MIB,
    piece: MIB,
    segment: usize::MAX,
    slack: 16_000,
    repertoire: Repertoire::FORMAT_3,
};

#[derive(Default)]
struct Outcome {
    text: Vec<u8>,
    recipe: usize,
    copied: usize,
}

/// Unpacks all of `input`, and checks that a decoder gets every block's literals back.
fn unpack(input: &[u8], cuts: Cuts, copies: &[Range<usize>]) -> Outcome {
    let (never, mut unpacker, mut outcome) =
        (Interrupt::default(), Unpacker::new(cuts.repertoire), Outcome::default());
    let (mut at, mut blocks) = (0, 0usize);
    let repackers = || [cuts.repertoire; 2].map(Repacker::new);
    let [mut encoder, mut decoder] = repackers();
    while at < input.len() {
        let rest = &input[at..input.len().min((at / cuts.piece + 1) * cuts.piece)];
        let within = |place: usize| place.saturating_sub(at).min(rest.len());
        let mut kept: Vec<_> =
            copies.iter().map(|copy| within(copy.start)..within(copy.end)).collect();
        kept.retain(|copy| !copy.is_empty());
        let (taken, plan) =
            unpacker.cut(rest, &mut kept, least_block(cuts.room), cuts.room, &never).unwrap();
        let is_literal = |&(place, _): &(usize, _)| !kept.iter().any(|copy| copy.contains(&place));
        let literals: Vec<u8> =
            rest[..taken].iter().enumerate().filter(is_literal).map(|(_, &byte)| byte).collect();
        assert!(taken > 0 && plan.literals() == literals);
        let is_plain = plan.is_plain();
        let Coded { text, recipe, .. } = encoder.encode(plan, cuts.slack, &never).unwrap();
        // Only a recipe that is too long may leave a block packed.
        assert!(is_plain || !recipe.is_empty() || cuts.slack < WHOLE.slack);
        assert!(
            text.len().max(literals.len()) <= cuts.room
                && text.len() <= expansion_limit(literals.len())
        );
        if recipe.is_empty() {
            decoder.pass(&text);
            assert!(text == literals);
        } else {
            assert!(decoder.decode(&recipe, &text, literals.len(), &never).unwrap() == literals);
        }
        outcome.text.extend(text);
        outcome.recipe += recipe.len();
        outcome.copied += taken - literals.len();
        (at, blocks) = (at + taken, blocks + 1);
        if blocks.is_multiple_of(cuts.segment) {
            [encoder, decoder] = repackers();
        }
    }
    outcome
}

fn contains(text: &[u8], part: &[u8]) -> bool {
    text.windows(part.len()).any(|window| window == part)
}

/// Each kind of packing and some nests, by name, with what the text must hold in one piece.
fn packed_files(len: usize) -> Vec<(&'static str, Vec<u8>, Vec<u8>)> {
    let (text, pixels) = (inputs::text(len), inputs::image(len / 300 * 300, 3));
    let (first, second) = text.split_at(len / 3);
    let digits = base64(&text, b"+/");
    let binary = inputs::x86(len);
    let escaped: Vec<u8> =
        base64(&binary, b"+/").split(|&digit| digit == b'/').collect::<Vec<_>>().join(&b"\\/"[..]);
    let quoted = |body: &[u8]| [b"{\"data\": \"text:\\n", body, b"\"}"].concat();
    let of_text = [
        ("gzip", gzip(&text)),
        ("zlib", [&b"stream\n"[..], &zlib(&text), b"\nendstream"].concat()),
        ("stored", gzip_of(&compress_to_vec(&text, 0), &text)),
        ("zip", zip(&[first, &text, b"", second], false)),
        ("jar", zip(&[first, &text, b"", second], true)),
        ("mail", mail(&text)),
        ("odd lines", lines(&digits, 75, "\n")),
        ("notebook", quoted(&lines(&digits, 76, "\\n\",\n    \""))),
        ("hex", hex(&text)),
        ("hex lines", lines(&hex(&text).to_ascii_uppercase(), 64, "\n")),
        ("zip in mail", mail(&zip(&[first, &text], false))),
        ("gzip in gzip", gzip(&[&gzip(first), &[0; 512][..], &gzip(&text)].concat())),
    ];
    let others = [
        ("url", quoted(&base64(&binary, b"-_")), binary.clone()),
        ("escaped", quoted(&escaped), binary),
        ("png", png(&pixels, 1000), pixels.clone()),
        ("png in zip in mail", mail(&zip(&[&png(&pixels, 8192)], true)), pixels),
    ];
    of_text.into_iter().map(|(name, file)| (name, file, text.clone())).chain(others).collect()
}

/// The same for what only format 3 unpacks.
fn later_files(len: usize) -> Vec<(&'static str, Vec<u8>, Vec<u8>)> {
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

#[test]
fn the_text_is_the_content_and_the_recipe_is_short() {
    for (name, file, content) in packed_files(30_000) {
        for repertoire in [Repertoire::FORMAT_2, Repertoire::FORMAT_3] {
            let Outcome { text, recipe, .. } = unpack(&file, Cuts { repertoire, ..WHOLE }, &[]);
            assert!(contains(&text, &content), "{name}");
            assert!(recipe < 100 + file.len() / 100, "{name}: {recipe} of {}", file.len());
        }
    }
}

#[test]
fn streams_cross_blocks_and_flushes() {
    for (name, file, content) in packed_files(9_000) {
        let shortest = if matches!(name, "zip in mail" | "png") { 1 } else { 29 };
        for (room, piece, segment) in [(4096, MIB, 9), (MIB, 161, 999), (MIB, shortest, usize::MAX)]
        {
            let text = unpack(&file, Cuts { room, piece, segment, ..WHOLE }, &[]).text;
            // Where a block ends, a few bytes may come between.
            let found = content.chunks(30).step_by(10).filter(|part| contains(&text, part)).count();
            assert!(found >= 22, "{name}, room {room}, piece {piece}: {found} of 30");
        }
        unpack(&file, Cuts { room: 64, piece: 64, segment: 50, ..WHOLE }, &[]);
    }
}

#[test]
fn a_segment_takes_up_a_stream_without_the_content_before() {
    for (name, file, content) in packed_files(150_000) {
        let Outcome { text, recipe, .. } =
            unpack(&file, Cuts { room: 110_000, segment: 1, ..WHOLE }, &[]);
        assert!(contains(&text, &content[140_000..]), "{name}");
        assert!(recipe < 16_000, "{name}: {recipe}");
    }
}

#[test]
fn long_streams_take_many_spans() {
    let text = inputs::text(700_000);
    let outcome = unpack(&mail(&gzip(&text)), Cuts { room: 400_000, ..WHOLE }, &[]);
    assert!(contains(&outcome.text, &text));
    assert!(outcome.recipe < 2000, "{}", outcome.recipe);
}

#[test]
fn any_valid_stream_repacks() {
    for seed in 0..40 {
        let (stream, content) = erratic_deflate(seed, 1 + seed as usize % 12);
        assert_eq!(miniz_oxide::inflate::decompress_to_vec(&stream).unwrap(), content);
        let file = gzip_of(&stream, &content);
        assert!(contains(&unpack(&file, WHOLE, &[]).text, &content), "{seed}");
        unpack(&file, Cuts { room: 3000, piece: 1 + seed as usize * 9, segment: 3, ..WHOLE }, &[]);
    }
}

#[test]
fn a_block_whose_recipe_is_too_long_stays_packed() {
    // Each block starts a segment, so it would have to spell out nearly every match.
    let file = gzip(&inputs::text(30_000));
    let text = unpack(&file, Cuts { room: 3000, segment: 1, slack: 0, ..WHOLE }, &[]).text;
    assert!(contains(&text, &file[5000..8000]));
}

#[test]
fn a_block_that_does_not_repack_stays_packed() {
    let (never, file) = (Interrupt::default(), gzip(&inputs::text(5000)));
    let plan = || Unpacker::new(WHOLE.repertoire).cut(&file, &mut [], 1, MIB, &never).unwrap().1;
    let (mut faulty, mut encoder) = (plan(), Repacker::new(WHOLE.repertoire));
    faulty.text[3000] ^= 1;
    let coded = encoder.encode(faulty, 64, &never).unwrap();
    assert!(coded.recipe.is_empty() && coded.text == file);
    // The failure leaves nothing behind that a decoder would lack.
    let Coded { text, recipe, .. } = encoder.encode(plan(), 64, &never).unwrap();
    assert_eq!(
        Repacker::new(WHOLE.repertoire).decode(&recipe, &text, file.len(), &never),
        Ok(file)
    );
}

#[test]
fn damaged_and_truncated_files_come_back_as_they_were() {
    let mut random = Random(3);
    for (_, file, _) in packed_files(3_000).into_iter().chain(later_files(3_000)) {
        for round in 0..24 {
            let mut damaged = file.clone();
            let place = random.below(if round % 2 == 0 { 100 } else { file.len() as u32 }) as usize;
            match round % 3 {
                0 => damaged.truncate(place),
                _ => damaged[place] ^= 1 << random.below(8),
            }
            unpack(&damaged, Cuts { piece: 100 + random.below(2000) as usize, ..WHOLE }, &[]);
        }
    }
}

#[test]
fn what_only_looks_packed_is_left_alone() {
    let letters = |alphabet: &[u8]| {
        let letters = inputs::noise(20_000, alphabet.len() as u32);
        letters.into_iter().map(|letter| alphabet[usize::from(letter)]).collect::<Vec<_>>()
    };
    let hashes = lines(&hex(&inputs::noise(3200, 256)), 64, "  some/file\n");
    let lookalikes = [
        ("genome", lines(&letters(b"ACGTacgt"), 60, "\n")),
        ("protein", lines(&letters(b"ACDEFGHIKLMNPQRSTVWY"), 60, "\n")),
        ("decimals", letters(b"0123456789")),
        ("rule", vec![b'-'; 5000]),
        ("hashes", hashes),
        ("keys", lines(&base64(&inputs::noise(30_000, 256), b"+/"), 800, "\", \"")),
        ("much noise", inputs::noise(MIB, 256)),
    ];
    for (name, input) in inputs::kinds(30_000).into_iter().chain(lookalikes) {
        let outcome = unpack(&input, WHOLE, &[]);
        assert!(outcome.recipe == 0 && outcome.text == input, "{name}");
    }
}

#[test]
fn nesting_stops_at_its_depth() {
    let text = inputs::text(3000);
    let nested = |depth| (0..depth).fold(text.clone(), |inner, _| gzip(&inner));
    assert!(contains(&unpack(&nested(MAX_DEPTH), WHOLE, &[]).text, &text));
    assert!(contains(&unpack(&nested(MAX_DEPTH + 1), WHOLE, &[]).text, &nested(1)));
}

#[test]
fn expansion_is_capped() {
    let inner = gzip(&vec![0; 2 * MIB]);
    assert!(unpack(&inner, WHOLE, &[]).text.len() >= 2 * MIB);
    let bomb = gzip(&inner.repeat(400));
    let text = unpack(&bomb, WHOLE, &[]).text;
    assert!(text.len() <= 1100 * bomb.len(), "{} of {}", text.len(), bomb.len());
}

#[test]
fn a_decoder_refuses_a_recipe_that_claims_too_much() {
    let (never, file) = (Interrupt::default(), gzip(&vec![0; 200_000]));
    let (_, plan) = Unpacker::new(WHOLE.repertoire).cut(&file, &mut [], 1, MIB, &never).unwrap();
    let Coded { text, recipe, .. } =
        Repacker::new(WHOLE.repertoire).encode(plan, 64, &never).unwrap();
    let decode = |len| Repacker::new(WHOLE.repertoire).decode(&recipe, &text, len, &never);
    assert_eq!(decode(file.len()), Ok(file));
    assert_eq!(decode(100), Err(TOO_EXPANDED));
}

#[test]
fn a_damaged_recipe_or_text_never_gives_more_than_it_should() {
    let (never, mut random) = (Interrupt::default(), Random(5));
    let (stream, content) = erratic_deflate(2, 6);
    let erratic = [gzip_of(&stream, &content), vec![0; 4 * stream.len()]].concat();
    for file in packed_files(1_500)
        .into_iter()
        .chain(later_files(3_000))
        .map(|(_, file, _)| file)
        .chain([erratic])
    {
        let (_, plan) =
            Unpacker::new(WHOLE.repertoire).cut(&file, &mut [], 1, MIB, &never).unwrap();
        let coded = Repacker::new(WHOLE.repertoire).encode(plan, 64, &never).unwrap();
        for round in 0..60 {
            let (mut recipe, mut text) = (coded.recipe.clone(), coded.text.clone());
            let part = if round % 4 == 0 { &mut text } else { &mut recipe };
            let place = random.below(part.len() as u32) as usize;
            part[place] ^= 1 + random.below(255) as u8;
            match Repacker::new(WHOLE.repertoire).decode(&recipe, &text, file.len(), &never) {
                Ok(literals) => assert_eq!(literals.len(), file.len()),
                Err(error) => {
                    assert!(
                        error.kind() == ErrorKind::Corrupt
                            || error == WHOLE.repertoire.unknown_id()
                    )
                }
            }
        }
    }
}

#[test]
#[expect(clippy::single_range_in_vec_init)]
fn copies_are_kept_unless_they_spoil_a_stream() {
    let text = inputs::text(200_000);
    let (file, end) = (gzip(&text), &text[150_000..]);
    let copied = |input: &[u8], copies: &[Range<usize>], part: &[u8]| {
        let outcome = unpack(input, WHOLE, copies);
        assert!(contains(&outcome.text, part), "{copies:?}");
        outcome.copied
    };
    // A short repeat inside is declined, and the stream goes on after a long one.
    assert_eq!(copied(&file, &[5000..6000], &text), 0);
    assert_eq!(copied(&file, &[5000..30_000], end), 25_000);
    // The same holds for one that takes in the stream's start.
    let after = |before: usize| [&vec![b'.'; before], &file[..]].concat();
    assert_eq!(copied(&after(1000), &[0..1500], &text), 1000);
    assert_eq!(copied(&after(1000), &[0..30_000], end), 30_000);
    // A whole stream stays a copy, however short, and even if its header differs.
    let small = [gzip(&text[..3000]), gzip(end)];
    let whole = small[0].len();
    assert_eq!(copied(&small.concat(), &[0..whole], end), whole);
    assert_eq!(copied(&small.concat(), &[8..whole + 4], end), whole - 15);
}

#[test]
fn any_copies_leave_the_literals_right() {
    let mut random = Random(9);
    let files = packed_files(20_000).into_iter().flat_map(|(_, file, _)| file);
    let input: Vec<u8> = files.collect();
    for round in 0..6 {
        let (mut copies, mut end) = (Vec::new(), 0);
        while end < input.len() {
            let (gap, len) = (2 << random.below(15), 2 << random.below(15));
            let start = end + random.below(gap) as usize;
            end = start + 32 + random.below(len) as usize;
            copies.push(start..end);
        }
        let cuts = Cuts { room: 1000 << (2 * round), piece: 70_000, segment: 3, ..WHOLE };
        assert!(unpack(&input, cuts, &copies).copied > 0, "{round}");
    }
}
