//! The sizes that `fast`, `balanced` and `max` promise on particular kinds of input.

use crate::inputs::{CYRILLIC, LATIN, Random, image, kinds, noise, prose, text, utf16, x86_64};
use crate::memory::metered;
use crate::streams::encode;
use crate::structured::{database, json_trips, log, structured_kinds, trips};
use crate::{options, size};
use ctxcomp::{Dictionary, Spec};

const LEVELS: [&str; 3] = ["fast", "balanced", "max"];

#[test]
fn each_level_keeps_up_with_ppmc_on_every_kind_and_beats_the_level_below_in_all() {
    let mut totals = [0; 3];
    for (kind, content) in kinds(40_000) {
        let classic = size("ppmc", &content);
        for (level, total) in LEVELS.iter().zip(&mut totals) {
            let size = size(level, &content);
            assert!(size < classic + 100, "{level} on {kind}: {size} against {classic}");
            *total += size;
        }
    }
    assert!(totals[0] > totals[1] && totals[1] > totals[2], "{totals:?}");
}

#[test]
fn an_archive_costs_no_more_than_its_members() {
    // Members that share words would flatter the archive.
    let chosen = ["text", "script", "x86-64", "records", "bitmap", "sound-le", "binary"];
    let kinds = kinds(200_000).into_iter().filter(|(kind, _)| chosen.contains(kind));
    let members: Vec<_> = kinds.map(|(_, content)| content).collect();
    for level in ["fast", "balanced"] {
        let apart: usize = members.iter().map(|member| size(level, member)).sum();
        let together = size(level, &members.concat());
        assert!(together * 100 <= apart * 102, "{level}: {together} against {apart}");
    }
}

#[test]
fn a_second_copy_is_nearly_free() {
    let program = [&b"\x7FELF"[..], &noise(8188, 16), &x86_64(81_920)].concat();
    for level in LEVELS {
        for (content, percent) in
            [(noise(1_000_000, 256), 1), (image(300_000, 3), 2), (program.clone(), 2)]
        {
            let first = size(level, &content);
            let second = size(level, &content.repeat(2)).saturating_sub(first);
            assert!(second * 100 < first * percent, "{level}: {second} after {first}");
        }
    }
}

#[test]
fn runs_cost_next_to_nothing_even_beside_noise() {
    let content = [noise(50_000, 256), vec![b'x'; 2 << 20], vec![0; 1 << 20], text(100)].concat();
    for level in LEVELS {
        assert!(size(level, &content) < 50_700, "{level}");
    }
}

#[test]
fn the_form_of_a_text_hardly_matters() {
    for syllables in [LATIN, CYRILLIC] {
        let text = prose(syllables, 50_000);
        for level in LEVELS {
            let plain = size(level, text.as_bytes());
            for (form, content, percent) in [
                ("CRLF", text.replace('\n', "\r\n").into(), 102),
                ("a byte-order mark", format!("\u{FEFF}{text}").into(), 101),
                ("UTF-16LE", utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes), 115),
                ("UTF-16BE", utf16(&text, u16::to_be_bytes), 115),
            ] {
                let size = size(level, &content);
                assert!(size * 100 <= plain * percent, "{level}, {form}: {size} against {plain}");
            }
        }
    }
}

#[test]
fn fields_are_far_smaller_than_under_the_first_generation() {
    for (index, content) in
        [log, trips, json_trips, database].map(|kind| kind(60_000)).iter().enumerate()
    {
        for level in LEVELS {
            let (new, old) = (size(level, content), size(&format!("{level}-1"), content));
            assert!(new * 100 < old * 90, "{level} on input {index}: {new} against {old}");
        }
    }
}

#[test]
fn a_table_costs_little_more_than_its_free_columns() {
    let content = trips(300_000);
    let rows = content.iter().filter(|&&byte| byte == b'\n').count();
    let bits = 8.0 * size("balanced", &content) as f64 / rows as f64;
    assert!((12.0..13.5).contains(&bits), "{bits}");
}

#[test]
fn a_counter_costs_little_more_than_its_steps() {
    let (mut random, mut count) = (Random(1), 9_000_000);
    let mut line = || {
        count += 100 + random.below(16);
        format!("sent offset={count} ok\n").into_bytes()
    };
    let content: Vec<u8> = (0..40_000).flat_map(|_| line()).collect();
    // Four bits a line are 20,000 bytes.
    assert!((20_000..23_200).contains(&size("balanced", &content)));
}

#[test]
fn a_repeat_is_found_in_a_small_alphabet() {
    for (letters, least) in [(&b"01"[..], 5000), (b"wxyz", 10_000)] {
        let once: Vec<_> = noise(40_000, 4)
            .iter()
            .map(|&byte| letters[usize::from(byte) % letters.len()])
            .collect();
        for level in LEVELS {
            let size = size(level, &once.repeat(3));
            assert!((least..least * 108 / 100).contains(&size), "{level}: {size}");
        }
    }
}

#[test]
fn nothing_is_stored_that_a_simple_model_shrinks() {
    // Each byte is one of sixteen that depend on the byte before, so all are equally common.
    let mut random = Random(1);
    let successors = random.bytes(256 * 16);
    let next = |&last: &u8| Some(successors[usize::from(last) * 16 + random.below(16) as usize]);
    let chain: Vec<u8> = core::iter::successors(Some(0), next).take(100_000).collect();
    for level in ["fast", "balanced"] {
        // 200 values hold 7.644 bits.
        assert!(size(level, &noise(100_000, 200)) < 96_400, "{level}");
        assert!(size(level, &chain) < 70_000, "{level}");
    }
}

#[test]
fn small_members_of_a_tar_are_each_coded_as_their_own_kind() {
    let chosen = ["text", "records", "sound-le", "grey", "x86-64"];
    let all = kinds(40_960).into_iter().filter(|(kind, _)| chosen.contains(kind));
    let all: Vec<_> = all.map(|(_, content)| content).collect();
    let mut tar = Vec::new();
    for member in
        (0..8).flat_map(|part| all.iter().map(move |content| &content[part * 5120..][..5120]))
    {
        let mut header = [0; 512];
        header[124..135].copy_from_slice(format!("{:011o}", member.len()).as_bytes());
        header[257..262].copy_from_slice(b"ustar");
        tar.extend(header.iter().chain(member));
    }
    let (new, old) = (size("balanced", &tar), size("balanced-1", &tar));
    assert!(new * 100 < old * 97, "{new} against {old}");
}

#[test]
fn tables_grow_with_the_content() {
    let line = &log(80)[..];
    for level in LEVELS {
        let spec: Spec = level.parse().unwrap();
        let (_, usage) = metered(None, || encode(&options(level), &[line, line], 999, 999));
        // Most of this is room for weights, which is not touched.
        assert!(usage.peak < spec.memory() / 10, "{level}: {}", usage.peak);
    }
    let content = [text(60_000), trips(60_000), text(60_000)].concat();
    let (whole, grown) = (size("balanced", &content), size("balanced:block=4K", &content));
    assert!(grown < whole * 102 / 100 + 10 * content.len() / 4096, "{grown} against {whole}");
}

#[test]
fn the_names_need_no_more_memory_than_in_release_1() {
    for (level, most) in LEVELS.into_iter().zip([35_000_000, 75_000_000, 780_000_000]) {
        let memory = level.parse::<Spec>().unwrap().memory();
        assert!(memory <= most, "{level}: {memory}");
    }
}

#[test]
fn messages_gain_from_fields() {
    for (kind, content) in
        structured_kinds(44_000).into_iter().filter(|(kind, _)| ["log", "csv"].contains(kind))
    {
        let lines: Vec<_> = content.split_inclusive(|&byte| byte == b'\n').collect();
        let (samples, later) = lines.split_at(lines.len() - 40);
        let [new, old] = ["balanced", "balanced-1"].map(|level| {
            let dictionary = Dictionary::train(samples, 1 << 20, &options(level)).unwrap();
            let message = dictionary.compress_message(&later.concat()).unwrap();
            assert_eq!(dictionary.decompress_message(&message, 9999).unwrap(), later.concat());
            message.len()
        });
        assert!(new * 10 < old * 9, "{kind}: {new} against {old}");
    }
}

#[test]
fn damage_in_any_new_kind_is_an_error() {
    for (kind, content) in structured_kinds(8192) {
        let whole = crate::frame("balanced:unpack=off", &content);
        // Past the damage a decoder follows nonsense with the parser of whatever kind it reads.
        for place in (20..36).chain((40..whole.len() - 16).step_by(whole.len() / 8)) {
            let mut damaged = whole.clone();
            damaged[place] ^= 0x5A;
            let result = ctxcomp::decompress(&damaged, &ctxcomp::Options::new());
            assert!(result.is_err(), "{kind}, byte {place}");
        }
    }
}

#[test]
fn the_least_memory_is_a_bound_and_still_has_tables() {
    for (level, least) in [("fast", 4), ("balanced", 4), ("balanced", 8), ("max", 32)] {
        let spec = format!("{level}:memory={least}M");
        assert!(spec.parse::<Spec>().unwrap().model_memory() <= least << 20, "{spec}");
        let (small, full) = (size(&spec, &text(20_000)), size("fast", &text(20_000)));
        assert!(small * 100 < full * 104, "{spec}: {small} against {full}");
    }
}
