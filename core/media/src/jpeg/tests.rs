use super::syntax::huffman;
use super::*;
use alloc::vec;
use ctxcomp_base::extent_coder::BoxedCoder;
use ctxcomp_base::threads::Threads;
use ctxcomp_testing::inputs::{Random, noise};
use ctxcomp_testing::jpeg::{BASELINE, Jpeg, PROGRESSIVE, SEPARATE};

/// Small pictures are then written as large ones are, in several bands.
const NARROW_BANDS: Limits = Limits { small_bytes: 0, band_bytes: 500 };

fn fast() -> BoxedCoder {
    (CODERS[0].build)().unwrap()
}

fn banded() -> BoxedCoder {
    Box::new(JpegCoder::<Fast> { limits: NARROW_BANDS, ..JpegCoder::new().unwrap() })
}

fn encode(coder: &mut BoxedCoder, extent: &[u8]) -> Option<Vec<u8>> {
    let (never, mut code) = (Interrupt::default(), vec![7]);
    let is_taken = coder.encode(&Task::new(Layout::Jpeg, &never), &mut extent.to_vec(), &mut code);
    is_taken.unwrap().then(|| code.split_off(1))
}

fn decode(coder: &mut BoxedCoder, code: &[u8], len: usize) -> Result<Vec<u8>> {
    let (never, mut bytes) = (Interrupt::default(), vec![0xAA; len]);
    coder.decode(&Task::new(Layout::Jpeg, &never), code, &mut bytes).map(|()| bytes)
}

/// The length of the code of an extent that comes back exactly. None if it is declined.
fn try_size(build: impl Fn() -> BoxedCoder, extent: &[u8]) -> Option<usize> {
    let code = encode(&mut build(), extent)?;
    assert!(decode(&mut build(), &code, extent.len()).unwrap() == extent);
    Some(code.len())
}

/// The same for a picture that is taken apart to its end, both whole and in bands.
fn size(jpeg: Jpeg) -> usize {
    let extent = jpeg.extent();
    let (recipe, data) = Recipe::survey(&extent, usize::MAX, &Interrupt::default()).unwrap();
    let scan_bytes: usize = data.iter().map(|data| data.len()).sum();
    assert_eq!(recipe.headers.len() + scan_bytes, extent.len(), "{jpeg:?}");
    assert!(try_size(banded, &extent).is_some(), "{jpeg:?}");
    try_size(fast, &extent).unwrap()
}

fn optimal_table(counts: &[u32; 256]) -> Vec<u8> {
    let (table, len) = huffman::optimal(counts);
    table[..len].to_vec()
}

/// Its MCUs are whole, so that every script holds the same blocks.
fn plain() -> Jpeg {
    Jpeg { width: 160, height: 96, table: optimal_table, ..Jpeg::default() }
}

#[test]
fn every_sampling_and_script_is_taken_apart() {
    let samplings: [&[_]; 8] = [
        &[(1, 1)],
        &[(2, 2)],
        &[(1, 1); 3],
        &[(2, 1), (1, 1), (1, 1)],
        &[(1, 2), (2, 1), (1, 1)],
        &[(4, 2), (1, 1), (1, 1)],
        &[(1, 1), (3, 1), (1, 3)],
        &[(2, 2), (1, 1), (1, 1), (2, 2)],
    ];
    for sampling in samplings {
        for (script, restart_interval) in [(BASELINE, 0), (SEPARATE, 5), (PROGRESSIVE, 3)] {
            let jpeg = Jpeg { sampling, script, restart_interval, ..Jpeg::default() };
            assert!(size(jpeg) < jpeg.extent().len() * 9 / 10, "{jpeg:?}");
        }
    }
}

#[test]
fn spellings_that_follow_a_rule_cost_next_to_nothing() {
    let progressive = Jpeg { script: PROGRESSIVE, ..plain() };
    let usual = size(plain());
    for (jpeg, most) in [
        (Jpeg { restart_interval: 1, ..plain() }, 15),
        (Jpeg { restart_interval: 2, padding: &[0], ..plain() }, 20),
        (Jpeg { restart_interval: 10, fill: 2, ..plain() }, 35),
        (progressive, 80),
        (Jpeg { longest_runs: &[1], ..progressive }, 80),
        (Jpeg { longest_runs: &[3], ..progressive }, 90),
    ] {
        assert!(size(jpeg) <= usual + most, "{} against {usual} for {jpeg:?}", size(jpeg));
    }
}

#[test]
fn other_quirks_come_back() {
    for script in [BASELINE, PROGRESSIVE] {
        size(Jpeg { script, restart_interval: 1, padding: &[0x15, 0, 0xFF, 0x6A], ..plain() });
        size(Jpeg { script, extra_zeros: true, ..plain() });
    }
    size(Jpeg { script: PROGRESSIVE, longest_runs: &[2, 5, 1], ..plain() });
}

#[test]
fn a_run_may_end_with_libjpegs_buffer_or_outgrow_it() {
    // The last scans then have nothing but correction bits, and their runs cross the bands.
    let doubled = Jpeg { script: PROGRESSIVE, gain: 2, ..plain() };
    let unbuffered = Jpeg { buffered_bits: usize::MAX, ..doubled };
    assert_ne!(doubled.extent(), unbuffered.extent());
    assert!(size(doubled).abs_diff(size(unbuffered)) < 10);
}

#[test]
fn optimal_tables_are_libjpegs_and_are_left_out() {
    let mut counts = [0; 256];
    counts[..5].copy_from_slice(&[1, 9, 3, 3, 20]);
    assert_eq!(optimal_table(&counts), [&[1; 5][..], &[0; 11], &[4, 1, 2, 3, 0]].concat());
    // These would have codes of up to 20 bits.
    (0..20).for_each(|symbol| counts[symbol] = 1 << symbol);
    assert_eq!(huffman::Table::parse(&optimal_table(&counts)).unwrap().codes().count(), 20);
    assert!(size(plain()) + 25 < size(Jpeg { table: Jpeg::default().table, ..plain() }));
}

#[test]
fn a_picture_that_is_cut_short_keeps_its_gain() {
    for script in [BASELINE, PROGRESSIVE] {
        let extent = Jpeg { script, height: 260, restart_interval: 7, ..Jpeg::default() }.extent();
        let whole = try_size(fast, &extent).unwrap();
        for len in
            (extent.len() / 3..extent.len()).step_by(extent.len() / 7).chain([extent.len() - 1])
        {
            let cut = try_size(fast, &extent[..len]).unwrap();
            assert!(cut < whole * len / extent.len() + 300, "{cut} for {len} of {}", extent.len());
            try_size(banded, &extent[..len]);
        }
        let followed = [&extent[..], &noise(500, 256)].concat();
        assert!(try_size(fast, &followed).unwrap() < whole + 600);
    }
}

#[test]
fn what_is_no_picture_is_declined() {
    let extent = plain().extent();
    let frame = extent.windows(2).position(|pair| pair == [0xFF, 0xC0]).unwrap();
    let patched =
        |at: usize, bytes: &[u8]| [&extent[..at], bytes, &extent[at + bytes.len()..]].concat();
    let (arithmetic, huge) = (patched(frame + 1, &[0xC9]), patched(frame + 5, &[0xFF; 4]));
    let mostly_else = [&extent[..], &vec![0; 100_000]].concat();
    for bytes in [&noise(5000, 256), &extent[..frame + 20], &arithmetic, &huge, &mostly_else] {
        assert!(encode(&mut fast(), bytes).is_none());
    }
}

#[test]
fn a_damaged_picture_is_declined_or_comes_back() {
    let (mut random, mut taken) = (Random(1), 0);
    for round in 0..120 {
        let script = [BASELINE, PROGRESSIVE][round % 2];
        let mut extent =
            Jpeg { script, restart_interval: round % 3, width: 60, ..Jpeg::default() }.extent();
        let at = random.below(extent.len() as u32) as usize;
        extent[at] = [0xFF, 0, extent[at] ^ 1 << random.below(8)][random.below(3) as usize];
        taken += usize::from(try_size([fast, banded][round / 2 % 2], &extent).is_some());
    }
    assert!(taken > 60, "{taken}");
}

#[test]
fn damaged_code_gives_bytes_or_a_corrupt_error() {
    let extent = Jpeg { script: PROGRESSIVE, restart_interval: 9, ..Jpeg::default() }.extent();
    let balanced: fn() -> BoxedCoder = || (CODERS[1].build)().unwrap();
    for (build, step) in [(fast as fn() -> _, 29), (banded, 31), (balanced, 199)] {
        let (code, mut refused) = (encode(&mut build(), &extent).unwrap(), 0);
        for at in (0..code.len()).step_by(step) {
            let mut damaged = code.clone();
            damaged[at] ^= 1 << (at % 8);
            if let Err(error) = decode(&mut build(), &damaged, extent.len()) {
                assert_eq!(error.kind(), ErrorKind::Corrupt);
                refused += 1;
            }
        }
        assert!(refused > code.len() / step / 2);
    }
}

#[test]
fn higher_levels_are_smaller_and_find_repeated_blocks() {
    let sizes = |jpeg: Jpeg| {
        let sizes = CODERS.iter().map(|info| try_size(|| (info.build)().unwrap(), &jpeg.extent()));
        sizes.map(Option::unwrap).collect::<Vec<_>>()
    };
    let (varied, tiled) =
        (sizes(Jpeg { height: 48, ..plain() }), sizes(Jpeg { height: 48, period: 4, ..plain() }));
    assert!(varied[2] < varied[0] && varied[1] < varied[0], "{varied:?}");
    assert!(tiled[1] < tiled[0] * 4 / 5 && tiled[2] < tiled[0] * 4 / 5, "{tiled:?}");
}

#[test]
fn a_coder_learns_from_one_picture_for_the_next() {
    let extent = Jpeg::default().extent();
    let (mut encoder, mut decoder) = (fast(), fast());
    let sizes = [(); 2].map(|()| {
        let code = encode(&mut encoder, &extent).unwrap();
        assert!(decode(&mut decoder, &code, extent.len()).unwrap() == extent);
        code.len()
    });
    assert!(sizes[1] + 100 < sizes[0], "{sizes:?}");
}

#[test]
fn threads_change_no_byte_and_an_interrupt_stops_the_work() {
    let (mut extent, never) =
        (Jpeg { script: PROGRESSIVE, ..plain() }.extent(), Interrupt::default());
    let task = Task { threads: &Threads::new(3), ..Task::new(Layout::Jpeg, &never) };
    let (mut code, mut bytes) = (Vec::new(), vec![0; extent.len()]);
    assert!(banded().encode(&task, &mut extent, &mut code).unwrap());
    assert_eq!(Some(&code), encode(&mut banded(), &extent).as_ref());
    banded().decode(&task, &code, &mut bytes).unwrap();
    assert!(bytes == extent);
    let stopped = Task { interrupt: &Interrupt::new(|| true), ..task };
    assert_eq!(banded().encode(&stopped, &mut extent, &mut Vec::new()), Err(Error::INTERRUPTED));
    assert_eq!(banded().decode(&stopped, &code, &mut bytes), Err(Error::INTERRUPTED));
}
