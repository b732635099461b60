//! What the tests of the coders of numbers, weights and sound share.

use alloc::vec::Vec;
use ctxcomp_base::extent_coder::{CoderInfo, Task};
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::layout::Layout;
use ctxcomp_testing::inputs::Random;

/// Nearly normal, with a deviation of 1.
pub fn normal(random: &mut Random) -> f64 {
    (0..12).map(|_| f64::from(random.below(1 << 30)) / f64::from(1 << 30)).sum::<f64>() - 6.0
}

/// Codes an item in extents of `step` bytes, checks that they come back, and gives their codes'
/// length. An extent that is declined counts as itself.
pub fn size_in_steps(info: &CoderInfo, layout: Layout, bytes: &[u8], step: usize) -> usize {
    assert!((info.takes)(&layout));
    let (never, build) = (Interrupt::default(), || [(); 2].map(|()| (info.build)().unwrap()));
    let ([mut encoder, mut decoder], mut size, mut continues) = (build(), 0, false);
    for (index, extent) in bytes.chunks(step).enumerate() {
        let phase = (index * step) as u64 % layout.period();
        let task = Task { phase, continues, ..Task::new(layout, &never) };
        let (mut copy, mut code) = (extent.to_vec(), Vec::new());
        continues = encoder.encode(&task, &mut copy, &mut code).unwrap();
        if continues {
            copy.fill(0x55);
            decoder.decode(&task, &code, &mut copy).unwrap();
            assert!(code.len() <= extent.len());
        } else {
            [encoder, decoder] = build();
        }
        assert!(copy == extent, "{layout}, extent {index}");
        size += if continues { code.len() } else { extent.len() };
    }
    size
}

pub fn size(info: &CoderInfo, layout: Layout, bytes: &[u8]) -> usize {
    size_in_steps(info, layout, bytes, bytes.len())
}

/// Checks that damaged code does no harm, and that much of it is noticed.
pub fn damage(info: &CoderInfo, layout: Layout, bytes: &[u8]) {
    const ROUNDS: usize = 120;
    let (never, mut random) = (Interrupt::default(), Random(5));
    let (task, mut copy, mut code) = (Task::new(layout, &never), bytes.to_vec(), Vec::new());
    assert!((info.build)().unwrap().encode(&task, &mut copy, &mut code).unwrap());
    let mut refused = 0;
    for round in 0..ROUNDS {
        let mut damaged = code.clone();
        // Headers are short, and so get their own share of the rounds.
        let place = random.below(code.len().min(8 << (round % 12)) as u32) as usize;
        match round % 5 {
            0 => damaged.truncate(place),
            _ => damaged[place] ^= 1 + random.below(255) as u8,
        }
        refused += usize::from((info.build)().unwrap().decode(&task, &damaged, &mut copy).is_err());
    }
    assert!(refused > ROUNDS / 4, "{refused}");
}
