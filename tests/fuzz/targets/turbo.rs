//! Sorted blocks round-trip, and their damaged code does no harm: in frames of `turbo` and `turbo-2`,
//! and with each block sorter by itself.
#![no_main]

use ctxcomp::{Options, compress, decompress};
use ctxcomp_base::{extent_coder::Task, interrupt::Interrupt, layout::Layout};
use ctxcomp_fuzz::{Damage, content, edit, length, target};

/// A stretch of numbers must be 32 KiB long for `turbo-2` to treat it as such.
const MOST: usize = 80_000;

target!(|input| {
    let name = input.choose(&["turbo", "turbo-2"])?;
    let spec = format!("{name}:segment=128K,block={}", MOST - input.int_in_range(0..=MOST - 1000)?);
    let options = Options::new().model(spec.parse().unwrap()).max_output(2 * MOST as u64);
    let sorter = input.choose(ctxcomp_sorting::CODERS)?;
    let (damage, len, edits) = (Damage::new(input)?, length(input, MOST)?, input.bytes(32)?);
    let mut content = content(input, len)?;
    edit(&mut Unstructured::new(edits), &mut content)?;
    let frame = compress(&content, &options).unwrap();
    assert!(decompress(&frame, &options).unwrap() == content);
    let _ = decompress(&damage.to(&frame), &options);

    let (never, mut code, mut back) = (Interrupt::default(), Vec::new(), vec![0; content.len()]);
    let (task, mut coder) = (Task::new(Layout::Bytes, &never), (sorter.build)().unwrap());
    if !content.is_empty() && coder.encode(&task, &mut content, &mut code).unwrap() {
        coder.decode(&task, &code, &mut back).unwrap();
        assert!(back == content);
        let _ = coder.decode(&task, &damage.to(&code), &mut back);
    }
});
