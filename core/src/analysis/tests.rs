use crate::dictionary::tests::{byte_models, records, train};
use crate::{ErrorKind, Options, Scorer, classify, compress, score, score_bytes};
use alloc::vec::Vec;

fn sum(costs: &[f32]) -> f64 {
    costs.iter().copied().map(f64::from).sum()
}

/// Checks that a frame of `blocks` blocks holds the score and its framing, and nothing else.
fn assert_score_is_size(text: &[u8], options: &Options, blocks: f64) {
    // Format 3 has a hash in each block, and an anchor where a segment starts.
    let (hash, anchor) = if options.spec().least_format() == 3 { (9.0, 12.0) } else { (0.0, 0.0) };
    const HEADER: f64 = 24.0;
    let segments = (text.len() as f64 / options.spec().segment_size() as f64).ceil();
    const PER_BLOCK: core::ops::Range<f64> = 7.0..11.0;
    let (bits, costs) = (score(text, options).unwrap(), score_bytes(text, options).unwrap());
    let framing = compress(text, options).unwrap().len() as f64 - bits / 8.0;
    let expected = blocks * (PER_BLOCK.start + hash)
        ..blocks * (PER_BLOCK.end + hash) + segments * (HEADER + anchor);
    assert!(expected.contains(&framing), "{}: {framing}", options.spec());
    assert_eq!(costs.len(), text.len());
    assert!(costs.iter().all(|&cost| cost >= 0.0) && (sum(&costs) - bits).abs() < 0.01);
}

#[test]
fn the_score_is_the_compressed_size_for_every_model() {
    let text = records(100..160).concat();
    for spec in byte_models() {
        let options = Options::new().model(spec.clone());
        assert_score_is_size(&text, &options, 1.0);
        assert_score_is_size(&text, &options.dictionary(train(&spec)), 1.0);
    }
}

#[test]
fn the_score_follows_blocks_and_segments_however_the_input_is_cut() {
    let text = &records(0..200).concat()[..6000];
    let options = Options::new().model("balanced:block=1K,segment=2K".parse().unwrap());
    assert_score_is_size(text, &options, 6.0);

    let (mut scorer, mut content, mut costs) = (Scorer::new(&options), Vec::new(), Vec::new());
    let mut report = |block: &[u8], bits: &[f32]| {
        content.extend_from_slice(block);
        costs.extend_from_slice(bits);
    };
    text.chunks(77).for_each(|piece| scorer.push(piece, &mut report).unwrap());
    assert_eq!(scorer.finish(&mut report), score(text, &options));
    assert_eq!((&content[..], costs), (text, score_bytes(text, &options).unwrap()));
}

#[test]
fn the_cost_falls_on_the_byte_that_surprises() {
    let mut text = b"a quick brown fox jumps. ".repeat(40);
    text[800] = b'#';
    for model in ["balanced", "ppmc"] {
        let costs = score_bytes(&text, &Options::new().model(model.parse().unwrap())).unwrap();
        assert!(costs[800] > 8.0 && costs[700..800].iter().all(|&cost| cost < 2.0), "{model}");
    }
}

#[test]
fn nothing_costs_nothing() {
    assert_eq!(score(b"", &Options::new()), Ok(0.0));
    assert_eq!(score_bytes(b"", &Options::new()), Ok(Vec::new()));
}

#[test]
fn an_interrupted_scorer_stays_failed() {
    let options = Options::new().model("fast:block=1K".parse().unwrap()).interrupt(|| true);
    let mut scorer = Scorer::new(&options);
    let cause = scorer.push(&[0; 2000], |_, _| {}).unwrap_err();
    assert_eq!(cause.kind(), ErrorKind::Interrupted);
    assert_eq!(scorer.push(&[], |_, _| {}), Err(cause));
}

#[test]
fn classification_puts_the_fewest_bits_first_and_keeps_ties_in_order() {
    let options = Options::new();
    let prose = crate::Dictionary::train(&["a tale of two cities"], 100, &options).unwrap();
    let (json, record) = (train(&options.spec()), &records(500..501)[0]);
    let (near, far) = (json.score(record).unwrap(), prose.score(record).unwrap());
    let ranking = classify(record, &[&prose, &json, &prose], &options).unwrap();
    assert_eq!(ranking, [(1, near), (0, far), (2, far)]);
}
