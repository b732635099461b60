use super::forest::Forest;
use super::{Trees, tree_prior};
use crate::ErrorKind;
use crate::inputs::Random;
use crate::model::Spec;
use crate::model::testing::record;
use alloc::format;
use alloc::vec::Vec;

/// The probability of a binary source's `bits` after `past`, with the plain KT estimator.
fn probability(depth: u32, trees: Trees, past: &[u8], bits: &[u8]) -> f64 {
    let spec = format!("nsctw:depth={depth},estimator=2,count_limit=65534,ratio_limit=100");
    let mut forest = Forest::new(&Spec::parse(&spec).unwrap(), trees, 1 << 16).unwrap();
    past.iter().for_each(|&bit| forest.history.push(bit));
    let step = |&bit: &u8| {
        // Only a byte's last decision belongs to the source.
        let (mut decisions, mut last) = (0, 0.0);
        forest.step(|one| {
            (decisions, last) = (decisions + 1, one);
            decisions == 8 && bit == 1
        });
        if bit == 1 { last } else { 1.0 - last }
    };
    bits.iter().map(step).product()
}

#[test]
fn the_papers_example_comes_out_exactly() {
    for (trees, expected) in [
        (0b111..0b1000, 95.0 / 32768.0),
        (0b101..0b110, 31.0 / 8192.0),
        (0b110..0b111, 35.0 / 8192.0),
        (0b100..0b101, 5.0 / 2048.0),
        (0b100..0b1000, 83.0 / 25600.0),
    ] {
        // The nodes keep their ratios as `f32`.
        let found = probability(3, trees, &[0, 1, 0], &[0, 1, 1, 0, 1, 0, 0]);
        assert!((found / expected - 1.0).abs() < 1e-6, "{found} is not {expected}");
    }
}

#[test]
fn the_weights_of_all_trees_add_up_to_one() {
    for depth in 1..=8 {
        let trees = 1u32 << (depth - 1)..1 << depth;
        let sum: f64 = trees.map(|tree| tree_prior(tree.count_ones(), depth)).sum();
        assert!((sum - 1.0).abs() < 1e-12);
    }
}

/// Section 3.2: the redundancy is at most the costs of the tree, of its shape and of its parameters.
#[test]
fn redundancy_stays_within_the_bound() {
    const LEN: usize = 600;
    for (seed, offsets) in (0..20).zip([&[4][..], &[2, 4], &[1, 4], &[1, 3, 4]].iter().cycle()) {
        let (mut random, leaves) = (Random(seed), 1 << offsets.len());
        let percents: Vec<u32> = (0..leaves).map(|_| 5 + random.below(91)).collect();
        let (mut bits, mut ideal) = (alloc::vec![0u8; 4], 0.0);
        for at in 4..4 + LEN {
            let percent = percents
                [offsets.iter().fold(0, |leaf, back| 2 * leaf + usize::from(bits[at - back]))];
            bits.push(u8::from(random.below(100) < percent));
            ideal -=
                libm::log2(f64::from(if bits[at] == 1 { percent } else { 100 - percent }) / 100.0);
        }
        let leaves = f64::from(leaves);
        let tree = -libm::log2(tree_prior(offsets.len() as u32, 4));
        let parameters = leaves * (libm::log2(LEN as f64 / leaves) / 2.0 + 1.0);
        let redundancy = -libm::log2(probability(4, 8..16, &bits[..4], &bits[4..])) - ideal;
        assert!(redundancy <= tree + (leaves - 1.0) + parameters, "{seed}: {redundancy}");
    }
}

#[test]
fn skipping_pays_where_the_nearest_bytes_say_nothing() {
    // Each column of four-byte records is a walk of its own.
    let (mut random, mut bytes) = (Random(1), alloc::vec![0u8; 4]);
    for at in 0..20_000 {
        bytes.push((2 * bytes[at] + random.below(2) as u8) % 31);
    }
    let bits = |spec| record(spec, b"", &bytes).bits() / 20_000.0;
    let (skipping, sequential) = (bits("nsctw:depth=4"), bits("ctw:depth=4"));
    assert!(skipping < 1.3 && sequential > 2.0 * skipping, "{skipping} and {sequential}");
}

#[test]
fn too_many_trees_are_refused() {
    let error = Spec::parse("nsctw:depth=9").unwrap_err();
    assert!(error.kind() == ErrorKind::BadOption && error.message().contains("1 to 8"));
}
