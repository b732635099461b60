//! The catalogue, and what can be known from a spec alone.

use crate::host::{self, Give};
use crate::settings::spec;
use ctxcomp::{Dictionary, Spec};

export! {
    fn constants() {
        (ctxcomp::VERSION, f64::from(Spec::MAX_LEVEL)).give();
        Ok((Dictionary::DEFAULT_MAX_SIZE as f64, Dictionary::DEFAULT_MAX_MESSAGE as f64))
    }

    /// Calls back with each model, which its keys follow.
    fn models() {
        for model in ctxcomp::models() {
            ((model.name(), f64::from(model.id())), model.summary()).give();
            for key in model.keys() {
                ((key.name(), key.summary()), (key.range_text(), key.default_text())).give();
            }
            host::call_back();
        }
        Ok(())
    }

    fn level_model() {
        Ok(Spec::of_level(host::number() as u32)?.to_string())
    }

    fn memory_needed() {
        Ok(spec()?.unwrap_or_default().memory() as f64)
    }

    fn compress_bound() {
        Ok(ctxcomp::compress_bound(host::number() as u64, &spec()?.unwrap_or_default()) as f64)
    }
}
