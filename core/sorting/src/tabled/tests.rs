use super::{decode, encode, scratch_len};
use crate::inputs::{Random, noise};
use crate::stages::sort::{self, Links, Starts};
use alloc::vec;
use alloc::vec::Vec;

/// The bits for each byte.
fn round_trip(sorted: &[u8]) -> f64 {
    let (len, mut code) = (sorted.len(), Vec::new());
    let mut scratch = vec![0; scratch_len(len)];
    encode(&mut sorted.to_vec(), &mut scratch, &mut code).unwrap();
    let (mut rest, mut text, mut expected) = (&code[..], vec![0; len], sorted.to_vec());
    let mut links = Links::new(&mut scratch[..len + Links::SLACK]);
    decode(&mut rest, &mut text, &mut links).unwrap();
    links.walk(&Starts::default(), &mut text).unwrap();
    assert!(scratch.iter().map(|&link| link as u8).take(len).eq(sorted.iter().copied()));
    sort::inverse(&mut expected, &Starts::default(), &mut scratch);
    assert!(rest.is_empty() && text == expected);
    8.0 * code.len() as f64 / len as f64
}

#[test]
fn stretches_with_their_own_alphabets_cost_near_their_entropy() {
    let mut random = Random(7);
    let stretch = |_| {
        let first = 32 * random.below(8);
        (0..2000).map(|_| (first + random.below(32)) as u8).collect::<Vec<_>>()
    };
    let bits = round_trip(&(0..150).flat_map(stretch).collect::<Vec<_>>());
    assert!((5.0..5.25).contains(&bits), "{bits}");
}

#[test]
fn a_row_of_bytes_that_comes_again_costs_little() {
    let bits = round_trip(&(0..100_000u32).map(|at| (at * 7 % 61) as u8).collect::<Vec<_>>());
    assert!(bits < 0.05, "{bits}");
}

#[test]
fn runs_of_every_class_and_the_shortest_texts_come_back() {
    let lens = (1..70).chain([128, 129, 1024, 1025, 5120, 5121, 70_656, 70_657, 150_000]);
    round_trip(&lens.enumerate().flat_map(|(at, len)| vec![at as u8 % 5; len]).collect::<Vec<_>>());
    for len in [1, 2, 5, 31, 32, 33, 700] {
        round_trip(&noise(len, 256));
        round_trip(&vec![1; len]);
    }
    assert!(round_trip(&noise(100_000, 256)) < 8.25);
}
