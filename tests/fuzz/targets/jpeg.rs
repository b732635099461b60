//! An edited JPEG picture is declined or comes back exactly, and its damaged code does no harm.
#![no_main]

use ctxcomp_base::extent_coder::Task;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::layout::Layout;
use ctxcomp_fuzz::{Damage, edit, target};
use ctxcomp_media::jpeg::CODERS;
use ctxcomp_testing::jpeg::{BASELINE, Jpeg, PROGRESSIVE, SEPARATE};

const SAMPLINGS: [&[(usize, usize)]; 5] = [
    &[(1, 1)],
    &[(1, 1); 3],
    &[(2, 2), (1, 1), (1, 1)],
    &[(4, 1), (1, 2), (3, 1)],
    &[(2, 1), (1, 1), (1, 1), (2, 1)],
];

target!(|input| {
    // Now and then a picture is too large for its tokens to be kept.
    let side = if input.ratio(1, 32)? { 600 } else { 70 };
    let jpeg = Jpeg {
        width: input.int_in_range(1..=side)?,
        height: input.int_in_range(1..=side)?,
        sampling: input.choose(&SAMPLINGS)?,
        script: input.choose(&[BASELINE, SEPARATE, PROGRESSIVE])?,
        gain: *input.choose(&[1, 2, 150])?,
        restart_interval: input.int_in_range(0..=5)?,
        padding: input.choose(&[&[0xFF][..], &[0, 0x55]])?,
        fill: input.int_in_range(0..=1)?,
        extra_zeros: input.arbitrary()?,
        longest_runs: input.choose(&[&[0x7FFF][..], &[1], &[2, 3]])?,
        ..Jpeg::default()
    };
    let (build, damage) = (input.choose(CODERS)?.build, Damage::new(input)?);
    let mut extent = jpeg.extent();
    edit(input, &mut extent)?;
    let (never, mut code) = (Interrupt::default(), Vec::new());
    let task = Task::new(Layout::Jpeg, &never);
    if !extent.is_empty() && build().unwrap().encode(&task, &mut extent, &mut code).unwrap() {
        let mut bytes = vec![0; extent.len()];
        build().unwrap().decode(&task, &code, &mut bytes).unwrap();
        assert!(bytes == extent);
        let _ = build().unwrap().decode(&task, &damage.to(&code), &mut bytes);
    }
});
