//! The options of a call, as `node/lib/arguments.js` hands them over.

use crate::call::Stop;
use ctxcomp::Options;
use napi_derive::napi;

/// The numbers are whole and not negative.
#[napi(object, object_to_js = false)]
pub struct Settings {
    pub model: Option<String>,
    pub threads: Option<f64>,
    pub memory_limit: Option<f64>,
    pub max_output_length: Option<f64>,
}

impl Settings {
    /// A function that makes the options, on whichever thread does the work.
    pub fn options(
        self,
        stop: Option<&Stop>,
    ) -> impl FnOnce() -> ctxcomp::Result<Options> + Send + use<> {
        let mut options = Options::new();
        if let Some(threads) = self.threads {
            options = options.threads(threads as usize);
        }
        if let Some(bytes) = self.memory_limit {
            options = options.memory_limit(bytes as u64);
        }
        if let Some(bytes) = self.max_output_length {
            options = options.max_output(bytes as u64);
        }
        if let Some(stop) = stop {
            options = options.interrupt(stop.interrupt());
        }
        let model = self.model;
        move || {
            if let Some(model) = model {
                options = options.model(model.parse()?);
            }
            Ok(options)
        }
    }
}
