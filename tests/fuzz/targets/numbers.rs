//! The coders of numbers, weights and sound round-trip any bytes in any layout and phase, and their
//! damaged code does no harm.
#![no_main]

use ctxcomp_base::extent_coder::Task;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::layout::{Element, Layout, Number};
use ctxcomp_fuzz::{Damage, content, length, target};
use ctxcomp_media::{numbers, sound, weights};

const MOST: usize = 20_000;

target!(|input| {
    let coders = [numbers::CODERS, sound::CODERS, weights::CODERS];
    let info = input.choose(&coders).and_then(|family| input.choose(family))?;
    let number = Number { element: input.choose(&Element::ALL)?.0, big_endian: input.arbitrary()? };
    let (width, channels) = (length(input, 2000)? as u32, 1 + length(input, 40)? as u32);
    let layouts = [
        Layout::Numbers { number, width, channels },
        Layout::Weights { number, width },
        Layout::Sound { number, channels },
    ];
    let layout = *input.choose(&layouts)?;
    if !layout.is_valid() || !(info.takes)(&layout) {
        return Ok(());
    }
    let (first, step) = (input.int_in_range(0..=layout.period() - 1)?, 1 + length(input, MOST)?);
    let (damage, len) = (Damage::new(input)?, length(input, MOST)?);
    let (content, never) = (content(input, len)?, Interrupt::default());
    let [mut encoder, mut decoder, mut victim] = [(); 3].map(|()| (info.build)().unwrap());
    for (index, extent) in content.chunks(step).enumerate().take(8) {
        let phase = (first + (index * step) as u64) % layout.period();
        let task = Task { phase, continues: index > 0, ..Task::new(layout, &never) };
        let (mut bytes, mut code) = (extent.to_vec(), Vec::new());
        if !encoder.encode(&task, &mut bytes, &mut code).unwrap() {
            break;
        }
        if victim.decode(&task, &damage.to(&code), &mut bytes).is_err() {
            victim = (info.build)().unwrap();
        }
        bytes.fill(0);
        decoder.decode(&task, &code, &mut bytes).unwrap();
        assert!(bytes == extent);
    }
});
