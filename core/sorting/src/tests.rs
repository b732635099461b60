use crate::error::{ErrorKind, Result};
use crate::extent_coder::{ExtentCoder, Task};
use crate::inputs::{self, Random};
use crate::interrupt::Interrupt;
use crate::layout::{Extent, Layout};
use crate::model::machine::Isa;
use crate::plan::{self, Treatment};
use crate::sorter::Sorter;
use crate::stages::sort::{SORTERS, SuffixSorter};
use crate::stages::tests::{faulty_sorter, prose};
use crate::workspace::Backend;
use alloc::vec;
use alloc::vec::Vec;
use ctxcomp_base::threads::Threads;

const BACKENDS: [Backend; 2] = [Backend::Tables, Backend::Mixer];

fn encoded(backend: Backend, task: &Task<'_>, bytes: &[u8]) -> Option<Vec<u8>> {
    let (mut copy, mut code) = (bytes.to_vec(), vec![9]);
    let is_coded = Sorter::new(backend, SORTERS).encode(task, &mut copy, &mut code).unwrap();
    assert!(copy == bytes && code.remove(0) == 9);
    is_coded.then_some(code)
}

fn decoded(backend: Backend, task: &Task<'_>, code: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0xA5; len];
    Sorter::new(backend, SORTERS).decode(task, code, &mut bytes).map(|()| bytes)
}

/// The length of the code, or of the bytes if they are declined.
fn round_trip(backend: Backend, bytes: &[u8], parts: &[Extent]) -> usize {
    let never = Interrupt::default();
    let task = Task::new(Layout::Bytes, &never);
    let Some(code) = encoded(backend, &Task { parts, ..task }, bytes) else { return bytes.len() };
    assert!(decoded(backend, &task, &code, bytes.len()).unwrap() == bytes);
    code.len()
}

/// Each treatment in turn, with every stage of preparation.
fn every_treatment() -> Vec<u8> {
    const LEN: usize = 36 << 10;
    let text = prose(LEN, b"\r\n")[1][..LEN / 2].repeat(2);
    [text, inputs::tagged(LEN), inputs::x86(LEN / 3), inputs::noise(4096, 256).repeat(2)].concat()
}

#[test]
fn each_kind_of_data_gets_its_treatment() {
    let bytes = every_treatment();
    let plan = plan::survey(&bytes, 0..bytes.len(), &[]).unwrap();
    assert!(plan.iter().map(|stretch| stretch.treatment).eq(Treatment::ALL), "{plan:?}");
    for backend in BACKENDS {
        assert!(round_trip(backend, &bytes, &[]) < bytes.len() / 3);
    }
}

#[test]
fn tables_are_little_worse_than_the_mixer() {
    let [flat, wrapped] = prose(47_000, b"\n");
    let [tables, mixer] = BACKENDS.map(|backend| round_trip(backend, &wrapped, &[]));
    assert!(mixer < tables && tables < mixer + mixer / 8, "{tables} against {mixer}");
    assert!(mixer < round_trip(Backend::Mixer, &flat, &[]) * 51 / 50);
}

#[test]
fn stated_code_is_filtered_where_a_detector_misses_it() {
    let bytes = [&b"odd"[..], &inputs::arm64(80_000)].concat();
    let part = Extent { range: 3..bytes.len(), layout: Layout::Code(Isa::Arm64), offset: 0 };
    let [stated, unknown] =
        [&[part][..], &[]].map(|parts| round_trip(Backend::Tables, &bytes, parts));
    assert!(stated < unknown - unknown / 50, "{stated} against {unknown}");
}

#[test]
fn pieces_of_every_kind_round_trip() {
    for (_, content) in inputs::kinds(12_000) {
        for (start, len) in [(0, 64), (9219, 2093), (1, 700), (2000, 9001)] {
            for backend in BACKENDS {
                round_trip(backend, &content[start..][..len], &[]);
            }
        }
    }
}

#[test]
fn short_periods_come_to_almost_nothing_and_noise_is_declined() {
    for backend in BACKENDS {
        for period in [&b"\0"[..], b"ab", b"the ", b"\xFF\x00\x01", b"line\r\n"] {
            let size = round_trip(backend, &period.repeat(200_000 / period.len()), &[]);
            assert!(size < 400, "{size} for {period:?}");
        }
        assert_eq!(round_trip(backend, &inputs::noise(60_000, 256), &[]), 60_000);
    }
}

#[test]
fn threads_change_nothing() {
    let (bytes, never, threads) = (every_treatment(), Interrupt::default(), Threads::new(2));
    let alone = Task::new(Layout::Bytes, &never);
    let shared = Task { threads: &threads, ..alone };
    let code = encoded(Backend::Tables, &shared, &bytes).unwrap();
    assert!(encoded(Backend::Tables, &alone, &bytes).unwrap() == code);
    assert!(decoded(Backend::Tables, &shared, &code, bytes.len()).unwrap() == bytes);
}

#[test]
fn what_was_sorted_wrongly_is_sorted_again_or_declined() {
    const SECOND_TRY: &[SuffixSorter] = &[faulty_sorter, SORTERS[SORTERS.len() - 1]];
    let (never, mut bytes) = (Interrupt::default(), inputs::text(9000));
    let task = Task::new(Layout::Bytes, &never);
    for backend in BACKENDS {
        let mut code = Vec::new();
        assert!(Sorter::new(backend, SECOND_TRY).encode(&task, &mut bytes, &mut code).unwrap());
        assert!(encoded(backend, &task, &bytes) == Some(code.clone()));
        assert!(
            !Sorter::new(backend, &[faulty_sorter]).encode(&task, &mut bytes, &mut code).unwrap()
        );
        assert!(bytes == inputs::text(9000));
    }
}

#[test]
fn both_directions_hear_an_interrupt() {
    let (mut bytes, never, at_once) =
        (inputs::text(9000), Interrupt::default(), Interrupt::new(|| true));
    let stopped = Task::new(Layout::Bytes, &at_once);
    for backend in BACKENDS {
        let code = encoded(backend, &Task::new(Layout::Bytes, &never), &bytes).unwrap();
        let encoding = Sorter::new(backend, SORTERS).encode(&stopped, &mut bytes, &mut Vec::new());
        let errors = [encoding.err(), decoded(backend, &stopped, &code, bytes.len()).err()];
        assert!(errors.iter().all(|error| {
            error.as_ref().is_some_and(|error| error.kind() == ErrorKind::Interrupted)
        }));
    }
}

#[test]
fn damaged_code_ends_without_a_panic() {
    let (whole, never, mut random) = (every_treatment(), Interrupt::default(), Random(2));
    let task = Task::new(Layout::Bytes, &never);
    for (backend, bytes) in [&whole[..9000], &whole[66 << 10..]]
        .into_iter()
        .flat_map(|bytes| BACKENDS.map(|backend| (backend, bytes)))
    {
        let (code, mut noticed) = (encoded(backend, &task, bytes).unwrap(), 0);
        for round in 0..90 {
            // The first bytes hold the plan, the stages' settings and the tables.
            let (mut damaged, reach) = (code.clone(), [code.len(), 64, 400][round % 3]);
            damaged[random.below(reach as u32) as usize] ^= 1 << random.below(8);
            let found = decoded(backend, &task, &damaged, bytes.len());
            noticed += usize::from(!found.is_ok_and(|found| found == bytes));
        }
        assert!(noticed > 80, "{noticed}");
        assert!(decoded(backend, &task, &code[..code.len() - 1], bytes.len()).is_err());
    }
}
