//! The coders of pixels. Any bytes of any shape come back wherever they are cut, and any code is
//! decoded without harm.
#![no_main]

use ctxcomp_base::extent_coder::Task;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::layout::{Layout, Picture};
use ctxcomp_fuzz::target;
use ctxcomp_media::pixels::CODERS;

target!(|input| {
    let (info, depth) = (input.choose(CODERS)?, *input.choose(&[1, 2, 4, 8, 16])?);
    let layout = Layout::Pixels(Picture {
        width: input.int_in_range(1..=1500)?,
        channels: if depth < 8 { 1 } else { input.int_in_range(1..=4)? },
        depth,
        big_endian: input.arbitrary()?,
        palette: input.arbitrary()?,
        padding: input.int_in_range(0..=3)?,
    });
    let (start, step) = (input.int_in_range(0..=999)?, input.int_in_range(1..=6000)?);
    let (repeats, never) = (input.int_in_range(1..=4)?, Interrupt::default());
    let bytes = input.bytes(input.len())?;

    let (mut encoder, mut decoder) = ((info.build)().unwrap(), (info.build)().unwrap());
    let mut task = Task { phase: start % layout.period(), ..Task::new(layout, &never) };
    for extent in bytes.repeat(repeats).chunks(step) {
        let (mut copy, mut code) = (extent.to_vec(), Vec::new());
        if !encoder.encode(&task, &mut copy, &mut code).unwrap() {
            break;
        }
        copy.fill(0);
        decoder.decode(&task, &code, &mut copy).unwrap();
        assert_eq!(copy, extent);
        (task.phase, task.continues) = ((task.phase + extent.len() as u64) % layout.period(), true);
    }
    let _ = decoder.decode(&task, bytes, &mut vec![0; step]);
});
