//! The options of a call, in the order in which `wasm/lib/backend.js` lists them.

use crate::{dictionary, host, reference};
use ctxcomp::{Dictionary, Options, Reference, Result, Spec};

pub fn spec() -> Result<Option<Spec>> {
    host::optional_array()?.map(|text| String::from_utf8_lossy(&text).parse()).transpose()
}

pub fn options() -> Result<Options> {
    let mut options =
        Options::new().max_output(host::number() as u64).verify(host::number() != 0.0);
    if let Some(spec) = spec()? {
        options = options.model(spec);
    }
    if let Some(bytes) = host::optional_number() {
        options = options.memory_limit(bytes as u64);
    }
    if let Some(index) = host::optional_number() {
        options = options.dictionary(dictionary::shared(index)?);
    }
    if let Some(saved) = host::optional_array()? {
        let dictionary = Dictionary::from_bytes_with(&saved, &options)?;
        options = options.dictionary(dictionary);
    }
    if let Some(reference) = host::optional_array::<u8>()? {
        options = options.reference(Reference::new(reference));
    }
    if let Some(index) = host::optional_number() {
        options = options.reference(reference::shared(index)?);
    }
    Ok(options.progress(|len| host::advance(len as f64)))
}
