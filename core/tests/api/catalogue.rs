//! What must hold for every model, with any options.

use crate::inputs::{Random, mixture, noise, text};
use crate::{names, seeded, size};
use ctxcomp::{ErrorKind, Key, ModelInfo, Spec, Values, compress_bound, models};
use proptest::prelude::*;

/// The value at this many 64ths of the way through a key's range, on a logarithmic scale.
fn value(key: &Key, way: u32) -> String {
    match key.values() {
        Values::Number(min, max) | Values::Size(min, max) => {
            let span = ((max - min + 1) as f64).powf(f64::from(way) / 64.0).round() as u64;
            (min + span - 1).to_string()
        }
        Values::Choice(words) => words[way as usize * (words.len() - 1) / 64].into(),
        Values::Contexts(most) => {
            let mut random = Random(way.into());
            let context = |_| format!("{}.{}", 1 + random.below(4), 1 + random.below(64));
            (0..=way as usize * (most - 1) / 64).map(context).collect::<Vec<_>>().join("+")
        }
        Values::Layout => ["auto", "bytes", "i16x2", "bf16x9", "u8x20x3"][way as usize / 16].into(),
        other => panic!("{other:?} is not drawn from"),
    }
}

/// A spec with a place in the range of some keys, unless its values do not go together.
pub fn spec(model: &ModelInfo, ways: impl IntoIterator<Item = Option<u32>>) -> Option<Spec> {
    let given = model.keys().iter().zip(ways);
    let keys = given.filter_map(|(key, way)| Some(format!("{}={}", key.name(), value(key, way?))));
    let parsed = Spec::parse(&format!("{}:{}", model.name(), keys.collect::<Vec<_>>().join(",")));
    parsed.inspect_err(|error| assert!(!error.message().starts_with("bad value"), "{error}")).ok()
}

fn check(spec: &Spec, content: &[u8]) {
    assert_eq!(&Spec::parse(&spec.to_string()).unwrap(), spec);
    let size = size(&spec.to_string(), content) as u64;
    assert!(size <= compress_bound(content.len() as u64, spec), "{spec}");
}

#[test]
fn every_key_works_at_both_ends_of_its_range() {
    let content = mixture(2500);
    for model in models() {
        for (index, way) in (0..model.keys().len()).flat_map(|index| [(index, 0), (index, 64)]) {
            let ways = (0..).map(|other| (other == index).then_some(way));
            spec(model, ways).inspect(|spec| check(spec, &content));
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn every_model_round_trips_with_any_options(
        ways in prop::collection::vec(prop::option::weighted(0.7, 0u32..=64), 16),
        start in 0usize..20_000,
        len in 0usize..6000,
    ) {
        for spec in models().filter_map(|model| spec(model, ways.clone())) {
            check(&spec, &mixture(26_000)[start..][..len]);
        }
    }
}

#[test]
fn every_model_shrinks_text_and_stores_noise() {
    for name in names().filter(|name| !name.starts_with("symbols")) {
        assert!(size(name, &text(20_000)) < 12_000, "{name}");
        let framing = if ["turbo", "fast", "balanced", "max"].contains(&name) { 24 } else { 16 };
        assert_eq!(size(name, &noise(3000, 256)), 3000 + framing + 1, "{name}");
        assert_eq!(size(name, b""), framing, "{name}");
    }
}

#[test]
fn a_stored_block_is_learned_by_both_sides() {
    let content = [text(1024), noise(1024, 256), text(1024), noise(2048, 256), text(3000)].concat();
    for name in names() {
        assert!(size(&format!("{name}:block=1K"), &content) < content.len(), "{name}");
    }
}

#[test]
fn names_and_ids_are_distinct() {
    for (index, model) in models().enumerate() {
        assert!(
            models()
                .take(index)
                .all(|other| other.name() != model.name() && other.id() != model.id())
        );
    }
    assert_eq!(Spec::default().to_string(), "balanced");
}

#[test]
fn a_bad_spec_is_told_what_is_valid() {
    for (spec, hint) in [
        ("", "balanced, fast"),
        ("ppmd", "ppmc"),
        ("ppmc:depth=3", "order"),
        ("ppmc:order", "0 to"),
        ("ppmc:order=-1", "0 to"),
        ("ppmc:order=99999999999999999999", "0 to"),
        ("ppmc:order=1,order=2", "twice"),
        ("ppmc:escape=d", "a, b, c"),
        ("fast:memory=1K", "4M to"),
        ("fast:block=17179869184G", "64 to 16M"),
        ("exe:contexts=1.65", "1 to 64"),
    ] {
        let error = Spec::parse(spec).unwrap_err();
        assert!(
            error.kind() == ErrorKind::BadOption && error.message().contains(hint),
            "{spec}: {error}"
        );
    }
    for spelling in ["500K", "500kb", "500 KiB", "512000"] {
        assert_eq!(
            Spec::parse(&format!(" PPMC : Memory = {spelling}")).unwrap().to_string(),
            "ppmc:memory=500K"
        );
    }
}
