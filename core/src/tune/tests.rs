use super::{SkipTest, map_model, skip_gain, tune, weigh_trees};
use crate::inputs::{Random, noise};
use crate::{ErrorKind, Options, compress, decompress};
use alloc::vec::Vec;

/// A source that depends only on the bytes 2 and 4 back.
fn source(len: usize) -> Vec<u8> {
    let (mut random, mut bytes) = (Random(1), noise(4, 4));
    for at in 4..len {
        let usual = (bytes[at - 2] + bytes[at - 4] * bytes[at - 4] + bytes[at - 4] / 2 + 1) % 4;
        bytes.push(if random.below(4) == 0 { random.below(4) as u8 } else { usual });
    }
    bytes
}

#[test]
fn each_tree_of_the_papers_example_has_its_exact_probability() {
    let trees = weigh_trees(b"0100110100", 3, &Options::new()).unwrap();
    let expected: [(&[u32], f64, f64); 4] = [
        (&[3], 1.0, 5.0 / 2048.0),
        (&[1, 3], 4.0, 31.0 / 8192.0),
        (&[2, 3], 4.0, 35.0 / 8192.0),
        (&[1, 2, 3], 16.0, 95.0 / 32768.0),
    ];
    assert_eq!(trees.len(), expected.len());
    for (tree, (offsets, weight, probability)) in trees.iter().zip(expected) {
        assert_eq!((&tree.offsets[..], tree.weight), (offsets, weight / 25.0));
        assert!((libm::exp2(-tree.bits) - probability).abs() < 1e-15);
    }
}

#[test]
fn the_analysis_finds_the_offsets_that_matter() {
    let (bytes, options) = (source(20_000), Options::new());
    for depth in [4, 6, 8] {
        let model = map_model(&bytes, depth, &options).unwrap();
        assert_eq!(model.offsets, [2, 4], "{model:?}");
        assert!(model.bits < model.sequential_bits);
    }
    let worth_keeping = |&offset: &u32| skip_gain(&bytes, 4, offset, &options).unwrap() < 0.0;
    assert_eq!((1..=4).filter(worth_keeping).collect::<Vec<_>>(), [2, 4]);
}

#[test]
fn the_skip_test_goes_by_the_exact_ratio() {
    // Together 3/128, and apart 1/8 each.
    let alike = SkipTest::new([1, 1], [1, 1]);
    assert!((alike.gain_bits - libm::log2(1.5)).abs() < 1e-12 && alike.inequality_holds);
    let unlike = SkipTest::new([70, 30], [30, 70]);
    assert!(unlike.gain_bits < 0.0 && !unlike.inequality_holds);
    let decisive = SkipTest::new([100, 0], [0, 100]);
    assert!(decisive.gain_bits < -100.0 && decisive.inequality_holds);
}

#[test]
fn tuning_finds_the_context_and_any_decoder_reads_the_result() {
    let (bytes, mut fractions) = (source(20_000), Vec::new());
    let (sample, unseen) = bytes.split_at(10_000);
    let tuning =
        tune(&[sample], &Options::new(), &mut |report| fractions.push(report.fraction)).unwrap();
    assert_eq!(tuning.contexts[0].offsets, [2, 4]);
    assert_eq!(tuning.tree_offsets, [2, 4]);
    assert!(fractions.is_sorted() && fractions.last() == Some(&1.0));

    let frame = |spec| compress(unseen, &Options::new().model(spec)).unwrap();
    let tuned = frame(tuning.spec);
    assert!(tuned.len() < frame("exe".parse().unwrap()).len());
    assert_eq!(decompress(&tuned, &Options::new()).unwrap(), unseen);
}

#[test]
fn bad_arguments_and_interrupts_are_errors() {
    let (bytes, options) = (source(10_000), Options::new());
    let refusal = |sample: &[u8], options: Options| {
        tune(&[sample], &options, &mut |_| {}).unwrap_err().kind()
    };
    assert_eq!(refusal(b"", Options::new()), ErrorKind::BadOption);
    assert_eq!(
        refusal(&bytes, Options::new().model("ppmc".parse().unwrap())),
        ErrorKind::BadOption
    );
    assert_eq!(refusal(&bytes, Options::new().interrupt(|| true)), ErrorKind::Interrupted);
    assert_eq!(map_model(&bytes, 9, &options).unwrap_err().kind(), ErrorKind::BadOption);
    assert_eq!(skip_gain(&bytes, 3, 4, &options).unwrap_err().kind(), ErrorKind::BadOption);
}
