//! Messages round-trip under every model, and garbage gives bounded output and leaves no trace.
#![no_main]

use ctxcomp::Dictionary;
use ctxcomp_fuzz::{content, length, limited, spec, target};

target!(|input| {
    let options = limited().model(spec(input, |_| true)?);
    let (garbage, record): (&[u8], &[u8]) = (input.arbitrary()?, input.arbitrary()?);
    let (len, limit) = (length(input, 2500)?, length(input, 1500)?);
    let sample = content(input, len)?;
    let Ok(dictionary) = Dictionary::train(&[&sample], 2500, &options) else { return Ok(()) };
    let record = [record, &sample[sample.len() / 2..]].concat();
    let message = dictionary.compress_message(&record).unwrap();
    assert!(message.len() <= record.len() + 1);
    if let Ok(content) = dictionary.decompress_message(garbage, limit) {
        assert!(content.len() <= limit);
    }
    assert_eq!(dictionary.decompress_message(&message, record.len()).unwrap(), record);
});
