//! The sizes that `fast`, `balanced` and `max` promise on particular kinds of input.

use crate::inputs::{CYRILLIC, LATIN, image, kinds, noise, prose, text, utf16, x86_64};
use crate::size;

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
        let text = prose(syllables, 100_000);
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
