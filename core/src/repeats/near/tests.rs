use super::{Alignment, read_changes};
use crate::interrupt::Interrupt;
use alloc::vec;
use ctxcomp_testing::inputs::Random;
use ctxcomp_testing::versions::{builds, checkpoints, exports, indexes};

/// The length of the changes' code and of what near copies leave, after a round trip.
fn cost(old: &[u8], new: &[u8]) -> (usize, usize) {
    let (never, mut text) = (Interrupt::default(), new.to_vec());
    let alignment = Alignment::find(new, old, &[], &never).unwrap();
    let code = alignment.write_changes(&mut text, old, new.len(), &never).unwrap().unwrap();
    let copies = alignment.copies(old.len() as u64).unwrap();
    copies.copies.iter().for_each(|copy| text[copy.range()].fill(0xAA));
    let sources = alignment.sources().map(|source| source.start);
    let ranges = copies.copies.iter().map(|copy| copy.range());
    read_changes(&code, &mut text, old, ranges.zip(sources), &never).unwrap();
    assert!(text == new);
    (code.len(), new.len() - copies.covered())
}

#[test]
fn a_constant_difference_costs_next_to_nothing() {
    let [old, new] = indexes(4000);
    let (code, left) = cost(&old, &new);
    assert!(code < 40 && left <= 16, "{code} and {left}");
    // The same for big-endian words of two bytes, as in the pages of a database.
    let pointers = |moved: u16| -> alloc::vec::Vec<u8> {
        let mut random = Random(1);
        let pointer = |_| (random.below(4000) as u16 + moved).to_be_bytes();
        [Random(2).bytes(60), (0..50).flat_map(pointer).collect()].concat()
    };
    let [old, new] = [0, 37].map(|moved| [pointers(moved), Random(3).bytes(100)].concat());
    let (code, left) = cost(&old, &new);
    assert!(code + left < 40, "{code} and {left}");
}

#[test]
fn moved_targets_are_learned() {
    let [old, new] = builds(1000);
    let (code, left) = cost(&old, &new);
    // There are 4000 calls, and 20 different moves.
    assert!(code + left < 1000, "{code} and {left}");
}

#[test]
fn the_alignment_holds_across_fields_of_other_lengths() {
    let [old, new] = exports(2000);
    let (code, left) = cost(&old, &new);
    assert!(code + left < 2000 * 14 / 8, "{code} and {left}");
}

#[test]
fn weights_are_found_anywhere_and_come_near_their_entropy() {
    // The steps hold 1.92 bits in bf16, and 17.5 in f32.
    for (size, most_bits) in [(2, 2.1), (4, 17.9)] {
        let [old, new] = checkpoints(30_000, size);
        let (code, left) = cost(&[Random(1).bytes(7001), old].concat(), &new);
        assert!((8 * code) as f64 <= 30_000.0 * most_bits && left == 0, "{code} and {left}");
    }
}

#[test]
fn any_code_gives_bytes_or_an_error() {
    let (mut random, never) = (Random(1), Interrupt::default());
    let (old, mut failures) = (random.bytes(300), 0);
    for round in 0..300 {
        let (mut code, source) = (random.bytes(round % 50 + 1), random.below(310) as usize);
        // A code that starts with a zero is one of floats.
        code[0] *= u8::from(round % 3 > 0);
        let copies = [(0..100, source), (120..400, 0)].into_iter();
        failures +=
            usize::from(read_changes(&code, &mut vec![0; 400], &old, copies, &never).is_err());
    }
    assert!(failures > 100);
}
