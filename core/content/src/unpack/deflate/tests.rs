//! The parts of deflate's prediction against plain definitions, and against their own past.

use super::codes::{LITERALS, MAX_MATCH, Token, is_complete};
use super::guess::Guess;
use super::huffman::{by_heap, by_sorting};
use super::matcher::Matcher;
use super::profile::{EXHAUSTIVE, PROFILES, Profile};
use crate::inputs::{self, Random};
use crate::memory::zeroed_box;
use crate::unpack::Repertoire;
use alloc::vec::Vec;
use core::ops::Range;

fn content() -> Vec<u8> {
    let few_letters = inputs::noise(6000, 3);
    [inputs::text(20_000), few_letters, inputs::table(6000), [7].repeat(900), inputs::text(9000)]
        .concat()
}

/// Tries the nearest `depth` places that share zlib's hash, one by one.
fn plain_search(content: &[u8], index: usize, depth: usize, nice: usize) -> Token {
    let hash = |at: usize| {
        content[at..at + 3].iter().fold(0u16, |hash, &byte| hash << 5 ^ u16::from(byte)) << 1
    };
    let mut best = Token::LITERAL;
    for distance in
        (1..=index.min(32768)).filter(|distance| hash(index - distance) == hash(index)).take(depth)
    {
        let pairs = content[index..].iter().zip(&content[index - distance..]);
        let length = pairs.take(MAX_MATCH).take_while(|(a, b)| a == b).count();
        if length > best.len().max(2) && best.len() < nice {
            best = Token::new(length, distance);
        }
    }
    best
}

#[test]
fn a_search_finds_what_a_walk_of_the_whole_chain_finds() {
    let (content, mut matcher) = (content(), zeroed_box::<Matcher>().unwrap());
    // An earlier stream leaves its chains behind, and another takes the positions to their end.
    matcher.start(content.len(), 0, false);
    matcher.prepare(&content, 5000);
    matcher.start(1 << 31, 0, false);
    matcher.start(content.len(), 0, false);
    for index in (0..content.len() - 3).step_by(131).chain([content.len() - 3]) {
        matcher.prepare(&content, index);
        for (depth, nice) in [(4, 8), (32, 258), (4096, 258)] {
            let found = matcher.search(&content, index, 2, &Profile { nice, ..EXHAUSTIVE }, depth);
            assert_eq!(
                found,
                plain_search(&content, index, depth, nice.into()),
                "{index}, {depth}"
            );
        }
    }
}

/// What the three builders make of counts that range from even to very uneven.
fn built(limit: usize) -> impl Iterator<Item = (Vec<u32>, [[u8; LITERALS]; 3])> {
    let mut random = Random(4);
    (1..=20).map(move |spread| {
        let symbols = if limit == 7 { 19 } else { LITERALS };
        let scales: Vec<u32> = (0..symbols).map(|_| 2 << random.below(spread)).collect();
        let counts: Vec<u32> = scales.iter().map(|&scale| random.below(scale)).collect();
        let mut lengths = [[0; LITERALS]; 3];
        by_heap(&counts, limit, &mut lengths[0]);
        by_sorting(&counts, limit, true, &mut lengths[1]);
        by_sorting(&counts, limit, false, &mut lengths[2]);
        (counts, lengths)
    })
}

#[test]
fn built_codes_are_complete_and_shortest_within_their_limit() {
    for limit in [7, 15] {
        for (counts, all) in built(limit) {
            // A Huffman code's cost is the sum of its inner nodes.
            let (mut nodes, mut least): (Vec<_>, _) =
                (counts.iter().copied().filter(|&count| count > 0).collect(), 0);
            while nodes.len() > 1 {
                nodes.sort_unstable();
                let lightest = nodes.remove(0);
                nodes[0] += lightest;
                least += nodes[0];
            }
            for lengths in all {
                let cost: u32 = counts
                    .iter()
                    .zip(lengths)
                    .map(|(count, length)| count * u32::from(length))
                    .sum();
                let longest = usize::from(lengths.into_iter().max().unwrap());
                assert!(is_complete(&lengths) && longest <= limit);
                assert!(
                    cost == least || longest == limit && cost < least + least / 4,
                    "{cost}, {least}"
                );
            }
        }
    }
}

/// Recipes rely on every guess and every code, and the golden frames meet only a few profiles.
#[test]
fn the_predictions_are_those_of_the_format() {
    let mut hasher = guesses(0..Repertoire::FORMAT_2.profiles);
    built(7).chain(built(15)).for_each(|(_, lengths)| hasher.update(lengths.as_flattened()));
    assert_eq!(hasher.finalize(), 3_288_277_021);
    assert_eq!(guesses(Repertoire::FORMAT_2.profiles..PROFILES.len()).finalize(), 2_915_956_509);
}

fn guesses(profiles: Range<usize>) -> crc32fast::Hasher {
    let (content, mut matcher) = (content(), zeroed_box::<Matcher>().unwrap());
    let mut hasher = crc32fast::Hasher::new();
    for profile in profiles {
        matcher.start(content.len(), 0, false);
        let (mut index, mut deferred) = (0, Token::LITERAL);
        while index < content.len() {
            matcher.prepare(&content, index);
            matcher.prepare_for(profile, &content, index);
            let guess = Guess::new(&matcher, &content, index, &PROFILES[profile], deferred);
            matcher.cover(index, guess.token);
            hasher
                .update(&[guess.token.length, guess.token.distance].map(u16::to_le_bytes).concat());
            (index, deferred) = (index + guess.token.len(), guess.deferred(guess.token));
        }
    }
    hasher
}
