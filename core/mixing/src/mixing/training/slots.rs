//! Finds the slots that many different texts have in common.

use crate::detect::Kind;
use crate::mixing::alphabet::{Branch, LATIN};
use crate::mixing::contexts::feature::Needs;
use crate::mixing::contexts::features::Features;
use crate::mixing::history::window::Window;
use crate::mixing::levels::common_slots::{CONTEXTS, LEVELS, key};
use std::collections::HashMap;
use std::path::Path;
use std::vec::Vec;

const MOST: usize = 19_000;
const FILES: [&str; 12] = [
    "english-novel.txt",
    "english-quotes.txt",
    "technical.pod",
    "manual.troff",
    "macros.tex",
    "source.c",
    "source.py",
    "source.lisp",
    "page.html",
    "languages.xml",
    "regions.json",
    "services.log",
];

/// A context's index, and its key.
type Slot = (usize, u32);

/// The nibbles that followed in all files, and how much use each file had for the slot.
#[derive(Default)]
struct Tally {
    nibbles: [f64; 16],
    uses: f64,
    most_uses: f64,
}

pub fn train(folder: &Path) -> Vec<u8> {
    let mut tallies = HashMap::<Slot, Tally>::new();
    for name in FILES {
        for (slot, counts) in count(&std::fs::read(folder.join("train").join(name)).unwrap()) {
            let (tally, total) = (tallies.entry(slot).or_default(), counts.iter().sum::<f64>());
            // No one file may decide, however often it repeats itself.
            tally
                .nibbles
                .iter_mut()
                .zip(counts)
                .for_each(|(sum, count)| *sum += (count / total.sqrt()).min(count.sqrt()));
            tally.uses += total.ln_1p();
            tally.most_uses = tally.most_uses.max(total.ln_1p());
        }
    }
    let mut slots: Vec<_> = tallies.into_iter().collect();
    slots.sort_by_key(|(slot, tally)| (((tally.most_uses - tally.uses) * 1e6) as i64, *slot));
    slots.iter().take(MOST).flat_map(|(slot, tally)| entry(*slot, &tally.nibbles)).collect()
}

fn count(text: &[u8]) -> HashMap<Slot, [f64; 16]> {
    let (mut window, mut features) = (Window::new(256).unwrap(), Features::new());
    features.start(Kind::Noise, Kind::Text, &window);
    let mut counts = HashMap::<_, [f64; 16]>::new();
    for &byte in text {
        let (mut codeword, mut next) = (LATIN.codeword(byte) as usize, Branch::Node(0));
        while let Branch::Node(node) = next {
            for (index, context) in CONTEXTS.iter().enumerate() {
                counts.entry((index, key(features.key(context, true), node))).or_default()
                    [codeword % 16] += 1.0;
            }
            (next, codeword) = (LATIN.follow(node, codeword % 16), codeword / 16);
        }
        window.push(byte);
        features.follow(Kind::Text, Needs::NONE, &window, byte);
    }
    counts
}

fn entry((context, key): Slot, nibbles: &[f64; 16]) -> Vec<u8> {
    let below = |node: usize| {
        let width = 16 >> node.ilog2();
        nibbles[node * width - 16..][..width].iter().sum::<f64>()
    };
    let level = |node: usize| {
        let (zeros, ones) = (below(2 * node), below(2 * node + 1));
        let value = 32768.0 * (ones - zeros) / (ones + zeros + 1.0);
        let nearest = (1..16).min_by_key(|&level| (f64::from(LEVELS[level]) - value).abs() as u32);
        if zeros + ones < 0.5 { 0 } else { nearest.unwrap() as u64 }
    };
    let levels = (1..16).fold(context as u64, |levels, node| levels | level(node) << (4 * node));
    [&key.to_le_bytes()[..], &levels.to_le_bytes()].concat()
}
