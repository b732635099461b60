//! Any bytes as a dictionary file, and as samples to train on.
#![no_main]

use ctxcomp::{Dictionary, compress, decompress};
use ctxcomp_fuzz::limited;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(dictionary) = Dictionary::from_bytes_with(bytes, &limited()) {
        let saved = dictionary.to_bytes().unwrap();
        assert_eq!(saved[..saved.len() - 4], bytes[..bytes.len() - 4]);
        let (options, content) = (limited().dictionary(dictionary), &bytes[..bytes.len().min(99)]);
        assert_eq!(decompress(&compress(content, &options).unwrap(), &options).unwrap(), content);
    }
    let samples: Vec<_> = bytes.split(|&byte| byte == 0).collect();
    let limit = 1 + 4 * usize::from(bytes.last().copied().unwrap_or(0));
    if let Ok(trained) = Dictionary::train(&samples, limit, &limited()) {
        assert!(trained.content().len() <= limit);
    }
});
