//! Messages round-trip under every model, and garbage gives bounded output and leaves no trace.
#![no_main]

use ctxcomp::Dictionary;
use ctxcomp_fuzz::{content, limited, spec, target};

target!(|input| {
    let options = limited().model(spec(input, |_| true)?);
    let (garbage, record): (&[u8], &[u8]) = (input.arbitrary()?, input.arbitrary()?);
    let sample = content(input, 2500)?;
    let Ok(dictionary) = Dictionary::train(&[&sample], 2500, &options) else { return Ok(()) };
    let record = [record, &sample[sample.len() / 2..]].concat();
    let message = dictionary.compress_message(&record).unwrap();
    assert!(message.len() <= record.len() + 1);
    if let Ok(content) = dictionary.decompress_message(garbage, 1500) {
        assert!(content.len() <= 1500);
    }
    assert_eq!(dictionary.decompress_message(&message, record.len()).unwrap(), record);
});
