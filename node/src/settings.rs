//! The options of a call, as `node/lib/arguments.js` hands them over.

use crate::call::Stop;
use crate::dictionary::Dictionary;
use ctxcomp::{Options, Reference};
use napi::bindgen_prelude::{ClassInstance, Uint8ArraySlice};
use napi_derive::napi;

/// The numbers are not negative, and are whole or infinite.
#[napi(object, object_to_js = false)]
pub struct Settings<'env> {
    pub model: Option<String>,
    pub dictionary: Option<ClassInstance<'env, Dictionary>>,
    /// Loaded here, so that it goes when the work ends and not at garbage collection.
    pub saved_dictionary: Option<Uint8ArraySlice<'env>>,
    pub reference: Option<Uint8ArraySlice<'env>>,
    pub shared_reference: Option<ClassInstance<'env, crate::reference::Reference>>,
    pub threads: Option<f64>,
    pub verify: Option<bool>,
    pub memory_limit: Option<f64>,
    pub max_output_length: f64,
}

impl Settings<'_> {
    pub fn options(self, stop: Option<&Stop>) -> ctxcomp::Result<Options> {
        let mut options = Options::new()
            .max_output(self.max_output_length as u64)
            .verify(self.verify == Some(true));
        if let Some(model) = self.model {
            options = options.model(model.parse()?);
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads as usize);
        }
        if let Some(bytes) = self.memory_limit {
            options = options.memory_limit(bytes as u64);
        }
        if let Some(dictionary) = self.dictionary {
            options = options.dictionary(dictionary.shared()?);
        }
        if let Some(saved) = self.saved_dictionary {
            let dictionary = ctxcomp::Dictionary::from_bytes_with(&saved, &options)?;
            options = options.dictionary(dictionary);
        }
        if let Some(reference) = self.reference {
            // A stream outlives this call, and JavaScript may change or detach the original.
            options = options.reference(Reference::new(copied(&reference)?));
        }
        if let Some(reference) = self.shared_reference {
            options = options.reference(reference.shared()?);
        }
        if let Some(stop) = stop {
            options = options.interrupt(stop.interrupt());
        }
        Ok(options)
    }
}

/// A copy, or an error if memory has run out.
pub fn copied<T: Copy>(items: &[T]) -> ctxcomp::Result<Vec<T>> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}
