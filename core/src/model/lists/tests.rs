use super::{Adaptation, Distributions};
use crate::coder::Recorder;
use crate::inputs::noise;
use crate::model::testing::{assert_steps, record, round_trip};
use alloc::vec;
use alloc::vec::Vec;
use proptest::prelude::*;

#[test]
fn a_list_grows_transposes_and_drops_its_last_byte() {
    assert_steps(
        "order-2-0:s=2,h=0,m=1",
        &[
            // Empty lists need no escape, and order 0 counts in steps of 8.
            ("aaa", &[(1, 256), (9, 264), (17, 272)]),
            // The list of "aa" is [a]: its second position has no probability yet.
            ("aa", &[(1, 2), (2, 3)]),
            ("b", &[(1, 4), (1, 280)]),
            ("aa", &[(25, 288), (33, 296)]),
            // The new byte went before the last: [b, a]. One hit makes it [a, b].
            ("aa", &[(1, 6), (3, 7)]),
            ("c", &[(2, 8), (1, 304)]),
            ("aa", &[(41, 312), (49, 320)]),
            // On the full list c replaced b.
            ("b", &[(3, 9), (9, 328)]),
        ],
    );
}

#[test]
fn lower_stages_learn_only_when_they_are_consulted() {
    assert_steps(
        "order-3-1-0:f3=1",
        &[
            ("aba", &[(1, 256), (1, 264), (9, 272)]),
            // Order 1, with a distribution for each context.
            ("ba", &[(1, 2), (1, 2)]),
            // Order 3.
            ("b", &[(1, 2)]),
            // Two escapes, and order 0 has still counted three bytes.
            ("c", &[(1, 3), (1, 3), (1, 280)]),
            // The list of order 1 for "a" has seen one hit, not two.
            ("ab", &[(17, 288), (2, 3)]),
        ],
    );
}

#[test]
fn contexts_that_find_no_slot_share_a_list() {
    assert_steps("order-2-0:h=1,m=1", &[("aab", &[(1, 256), (1, 2), (1, 3), (1, 264)])]);
}

#[test]
fn a_probe_keeps_colliding_contexts_apart() {
    // Four contexts in four slots. Apart, each has one successor, which is soon certain.
    let cost = |spec| record(spec, &b"\0\0ab".repeat(100), &b"\0\0ab".repeat(100)).bits();
    assert!(cost("order-2-0:s=1,h=4,probes=4") < 10.0);
    assert!(cost("order-2-0:s=1,h=4,probes=1") > 100.0);
}

#[test]
fn each_model_sees_as_far_back_as_its_order() {
    for (spec, order) in
        [("order-2-0", 2), ("order-2-1-0", 2), ("order-3-1-0", 3), ("order-4-1-0", 4)]
    {
        // A random letter, `gap` fixed ones, and the first again in upper case.
        let bits_per_record = |gap: usize| {
            let letters = noise(2000, 2);
            let records =
                letters.iter().map(|bit| [&[b'a' + bit], &b"wxyz"[..gap], &[b'A' + bit]].concat());
            record(spec, b"", &records.collect::<Vec<_>>().concat()).bits() / 2000.0
        };
        assert!(bits_per_record(order - 1) < 1.2, "{spec}");
        assert!(bits_per_record(order) > 1.9, "{spec}");
    }
}

#[test]
fn round_trips_at_the_ends_of_every_size() {
    let content = [noise(6000, 256), noise(20_000, 5), vec![0; 40_000], noise(6000, 40)].concat();
    for spec in [
        "order-2-0:s=1,h=1,m=1,probes=8",
        "order-2-0:s=255,h=0,m=65536,limit=32000",
        "order-2-1-0:s2=8,h2=9,f2=2,s1=9,f1=255,probes=8",
        "order-3-1-0:s3=255,h3=2,f3=1,s1=255,f1=1,probes=1",
        "order-4-1-0:s4=1,h4=1048576,f4=65536,s1=1",
    ] {
        assert!(round_trip(spec, &content) < content.len() / 2, "{spec}");
    }
}

proptest! {
    #[test]
    fn packed_distributions_agree_with_plain_counts(
        events in 1usize..=30,
        draws in prop::collection::vec((any::<usize>(), any::<usize>()), 0..200),
    ) {
        let mut packed = Distributions::new(2, events, Adaptation { increment: 700, limit: 32000 }).unwrap();
        let mut counts = vec![1u32; events];
        for (last, event) in draws {
            let (last, mut recorder) = (last % events, Recorder::default());
            let event = event % (last + 1);
            packed.code(&mut recorder, 1, last, event);
            prop_assert_eq!(recorder.steps, [(counts[event], counts[..=last].iter().sum())]);
            counts[event] += 700;
            if counts.iter().sum::<u32>() >= 32000 {
                counts.iter_mut().for_each(|count| *count = count.div_ceil(2));
            }
        }
    }
}
