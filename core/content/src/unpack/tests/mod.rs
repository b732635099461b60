//! The layer by itself, without a model: what text it gives, and how long its recipes are.

mod format_3;

use super::packing::MAX_DEPTH;
use super::*;
use crate::error::ErrorKind;
use crate::expansion::{TOO_EXPANDED, expansion_limit};
use crate::inputs::{self, Random};
use crate::interrupt::Interrupt;
use crate::packers::*;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;
use format_3::later_files;
use miniz_oxide::deflate::compress_to_vec;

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
        let outcome = unpack(input, Cuts { repertoire: Repertoire::FORMAT_2, ..WHOLE }, copies);
        assert!(contains(&outcome.text, part), "{copies:?}");
        outcome.copied
    };
    // A short repeat inside is declined, and the stream goes on after a long one.
    assert_eq!(copied(&file, &[5000..6000], &text), 0);
    assert_eq!(copied(&file, &[5000..30_000], end), 25_000);
    // Format 3 leaves one of that length to a delta.
    assert_eq!(unpack(&file, WHOLE, &[5000..30_000]).copied, 0);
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
