//! Any text as a spec: one that is accepted keeps its meaning as text and in a header.
#![no_main]

use ctxcomp::{Decoder, Options, Spec, compress, compress_bound};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = ctxcomp::parse_size(text);
    let Ok(spec) = Spec::parse(text) else { return };
    assert_eq!(Spec::parse(&spec.to_string()).as_ref(), Ok(&spec));
    assert!(spec.memory() > spec.model_memory());
    let frame = compress(b"", &Options::new().model(spec.clone())).unwrap();
    assert!(frame.len() as u64 <= compress_bound(0, &spec));
    let mut decoder = Decoder::new(&Options::new());
    decoder.push(&frame).unwrap();
    assert_eq!(decoder.frame_info().unwrap().spec, spec);
});
