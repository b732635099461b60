//! Probabilities from the papers and by hand, and both tries against a plain statement of PPM.

use super::bounded::Bounded;
use super::bytes::{self, ByteTrie};
use super::engine::{ROOT, Successor, Trie};
use super::settings::{Escape, Settings};
use crate::coder::{Coder, RangeDecoder, Recorder};
use crate::interrupt::Interrupt;
use crate::model::{Model, Spec};
use crate::{Options, compress, decompress};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use alloc::{format, vec};
use proptest::prelude::*;

type Fraction = (u128, u128);

fn reduced((numerator, denominator): Fraction) -> Fraction {
    let (mut divisor, mut rest) = (numerator, denominator);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (numerator / divisor, denominator / divisor)
}

fn trained(spec: &str, text: &[u8]) -> Bounded<ByteTrie> {
    let mut model = bytes::build(&spec.parse().unwrap(), 1 << 20).unwrap();
    model.code(&mut Recorder::default(), &mut text.to_vec());
    model
}

fn probability(model: &Bounded<ByteTrie>, byte: u8) -> Fraction {
    let mut recorder = Recorder::default();
    model.try_clone().unwrap().step(&mut recorder, byte);
    recorder.steps.iter().fold((1, 1), |product, &(size, total)| {
        reduced((product.0 * u128::from(size), product.1 * u128::from(total)))
    })
}

/// No text leads to the table's counts, so they are entered directly.
#[test]
fn cleary_and_witten_table_iv() {
    let mut model = trained("ppma:alphabet=6", b"");
    let engine = &mut model.engine;
    let counts_by_order: [&[usize]; 4] = [&[5, 3, 2, 1], &[5, 3, 2, 1], &[4, 1, 2], &[2]];
    let mut context = ROOT;
    for counts in counts_by_order {
        engine.context = context;
        for (byte, &count) in (0..).zip(counts) {
            let longer = Successor::New { suffix: engine.context };
            context = engine.trie.insert(engine.context, byte, longer).unwrap();
            for _ in 1..count {
                engine.trie.count(engine.context, byte);
            }
        }
    }
    engine.order = 3;
    let probabilities: Vec<_> = (0..6).map(|byte| probability(&model, byte)).collect();
    assert_eq!(probabilities, [(2, 3), (1, 12), (1, 6), (1, 24), (1, 48), (1, 48)]);
}

/// After "abracadabra", context "a" has b 2, c 1, d 1. Order 0 has a 5, b 2, r 2, c 1, d 1, or with
/// update exclusion a 4 and the others 1.
#[test]
fn abracadabra_by_hand() {
    let cases: [(&str, [Fraction; 3]); 4] = [
        // b: 2/5. r: 1/5 * 2/8. z: 1/5 * 1/8 * 1/251.
        ("ppma", [(2, 5), (1, 20), (1, 10_040)]),
        // b: 1/4. r: 3/4 * 1/10. z: 3/4 * 5/10 * 1/253, as only a, b and r are predicted.
        ("ppmb", [(1, 4), (3, 40), (3, 2024)]),
        // b: 2/7. r: 3/7 * 1/10. z: 3/7 * 5/10 * 1/251.
        ("ppmc", [(2, 7), (3, 70), (3, 3514)]),
        // b: 2/7. r: 3/7 * 1/13. z: 3/7 * 5/13 * 1/256.
        ("ppmcnx", [(2, 7), (3, 91), (15, 23_296)]),
    ];
    for (name, expected) in cases {
        let model = trained(&format!("{name}:order=1"), b"abracadabra");
        assert_eq!(b"brz".map(|byte| probability(&model, byte)), expected, "{name}");
    }
}

/// The 65th occurrence makes 520, which is halved to 260, and the escape's 8 to 4.
#[test]
fn counts_are_halved_past_the_scale() {
    assert_eq!(probability(&trained("ppmc:order=0", &[7; 64]), 7), (64, 65));
    assert_eq!(probability(&trained("ppmc:order=0", &[7; 66]), 7), reduced((268, 272)));
    assert_eq!(probability(&trained("ppma:order=0,scale=512", &[7; 65]), 7), reduced((260, 268)));
}

#[test]
fn an_alphabet_holds_until_a_block_breaks_it() {
    assert_eq!(probability(&trained("ppmc:order=0,alphabet=128", b"a"), b'b'), (1, 2 * 127));
    assert_eq!(probability(&trained("ppmc:order=0,alphabet=128", b"\xFF"), b'b'), (1, 2 * 255));
}

/// Words from a small vocabulary that depends on `topic`.
fn prose(topic: u32, len: usize) -> Vec<u8> {
    let mut state = topic;
    let word = move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        ((state >> 25) + (topic << 7)).wrapping_mul(0x9E37_79B1).to_be_bytes()
    };
    core::iter::repeat_with(word).flatten().take(len).collect()
}

fn size(spec: &str, content: &[u8]) -> usize {
    let options = Options::new().model(spec.parse().unwrap());
    let frame = compress(content, &options).unwrap();
    assert_eq!(decompress(&frame, &options).unwrap(), content, "{spec}");
    frame.len()
}

#[test]
fn policies_differ_as_they_should_when_memory_fills() {
    let steady = prose(1, 60_000);
    let shifting: Vec<_> = (1..7).flat_map(|topic| prose(topic, 10_000)).collect();
    for model in ["ppmc:memory=64K", "symbols-c:order=1,memory=160K"] {
        let sizes = |content| {
            ["rebuild", "restart", "freeze", "watch"]
                .map(|policy| size(&format!("{model},on_full={policy}"), content))
        };
        let [rebuild, restart, freeze, watch] = sizes(&steady);
        assert!(rebuild < restart && freeze < restart, "{model}");
        assert_eq!(watch, freeze, "{model}: nothing degrades");
        let [rebuild, _, freeze, watch] = sizes(&shifting);
        assert!(rebuild < freeze && watch < freeze, "{model}");
    }
}

/// PPM as the papers state it: a table of counts for each string. Gives the probabilities of the
/// escapes and the symbol at orders 0 and up, and whether order -1 was reached.
struct Plain {
    settings: Settings,
    contexts: BTreeMap<Vec<u8>, BTreeMap<u8, u32>>,
}

impl Plain {
    fn step(&mut self, past: &[u8], symbol: u8) -> (Vec<(u32, u32)>, bool) {
        let Settings { order, escape, exclusion, update_exclusion, .. } = self.settings;
        let (mut steps, mut excluded, mut found) = (vec![], vec![], false);
        for order in (0..=order.min(past.len())).rev() {
            let counts = self.contexts.entry(past[past.len() - order..].into()).or_default();
            if !found {
                let weights: BTreeMap<u8, u32> = (counts.iter())
                    .map(|(&seen, count)| (seen, 8 * (count - u32::from(escape == Escape::B))))
                    .filter(|(seen, weight)| *weight > 0 && !excluded.contains(seen))
                    .collect();
                let escapes = 8 * if escape == Escape::A { 1 } else { counts.len() as u32 };
                let total = weights.values().sum::<u32>() + escapes;
                found = weights.contains_key(&symbol);
                if !weights.is_empty() {
                    steps.push((*weights.get(&symbol).unwrap_or(&escapes), total));
                }
                excluded.extend(weights.keys().filter(|_| exclusion));
            }
            *counts.entry(symbol).or_default() += 1;
            if found && update_exclusion {
                break;
            }
        }
        (steps, !found)
    }
}

fn any_method() -> impl Strategy<Value = alloc::string::String> {
    (0..=16, "[abc]", 0..2, 0..2).prop_map(|(order, escape, exclusion, update)| {
        format!("order={order},escape={escape},exclusion={exclusion},update_exclusion={update}")
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(50))]

    #[test]
    fn both_tries_give_the_plain_probabilities(
        method in any_method(),
        text in prop::collection::vec(prop_oneof![4 => 0u8..3, 1 => any::<u8>()], 0..300),
    ) {
        let specs: [Spec; 2] = ["ppma:", "symbols-a:exclusion_limit=256,"]
            .map(|model| format!("{model}{method}").parse().unwrap());
        let mut plain = Plain { settings: Settings::new(&specs[0]), contexts: BTreeMap::new() };
        let widths = [1, 4];
        let mut models = [0, 1].map(|nth| specs[nth].build((text.len() * widths[nth]) as u64).unwrap());
        for (position, &symbol) in text.iter().enumerate() {
            let (expected, spelled) = plain.step(&text[..position], symbol);
            for (model, width) in models.iter_mut().zip(widths) {
                let mut recorder = Recorder::default();
                model.code(&mut recorder, &mut [symbol; 4][..width]);
                prop_assert_eq!(&recorder.steps[..expected.len()], &expected);
                prop_assert_eq!(recorder.steps.len() > expected.len(), spelled);
            }
        }
    }

    /// Damaged input escapes from contexts that have the symbol, and even from all 256 bytes.
    #[test]
    fn the_smallest_memory_survives_any_code_and_then_round_trips(
        model in "ppmc|symbols-c",
        method in any_method(),
        policy in "rebuild|restart|freeze|watch",
        scale in prop_oneof![Just(16), Just(65_520), 16..2000],
        code in prop::collection::vec(prop_oneof![Just(0xFF), any::<u8>()], 0..3000),
    ) {
        let spec = format!("{model}:{method},on_full={policy},scale={scale},memory=32K,block=1001");
        let (never, mut content) = (Interrupt::default(), vec![0; 4000]);
        let mut model = Spec::parse(&spec).unwrap().build(4000).unwrap();
        model.code(&mut RangeDecoder::new(&code, &never) as &mut dyn Coder, &mut content);
        size(&spec, &content);
    }
}

#[test]
fn the_horizon_changes_no_probability() {
    let content: Vec<u8> = (0..3000u32).map(|at| (at.pow(2).wrapping_mul(at) >> 7) as u8).collect();
    for spec in ["ppmc:order=0", "ppmc:order=1", "ppmb:order=16", "symbols-c", "ppmc:memory=32K"] {
        let [tight, loose] = [content.len() as u64, 1 << 40].map(|horizon| {
            let mut recorder = Recorder::default();
            let mut model = Spec::parse(spec).unwrap().build(horizon).unwrap();
            model.code(&mut recorder, &mut content.clone());
            recorder.steps
        });
        assert_eq!(tight, loose, "{spec}");
    }
}
