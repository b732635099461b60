//! The version, the models and their keys.

use crate::arguments::{cleared, settings};
use crate::status::{contain, ctxcomp_status, guard};
use ctxcomp::{Key, ModelInfo, models};
use std::ffi::c_char;
use std::ptr;
use std::sync::OnceLock;

const TEXTS_CAPACITY: usize = 16 << 10;

/// Every text of the catalogue once, each with a NUL after it. It is not on the heap, so that a
/// leak checker finds nothing and unloading the library loses nothing.
static TEXTS: OnceLock<[u8; TEXTS_CAPACITY]> = OnceLock::new();

fn gather_texts() -> [u8; TEXTS_CAPACITY] {
    let (mut texts, mut len) = ([0; TEXTS_CAPACITY], 0);
    let mut add = |text: &str| {
        if find(&texts[..len], text).is_none() {
            texts[len..][..text.len()].copy_from_slice(text.as_bytes());
            len += text.len() + 1;
        }
    };
    for model in models() {
        [model.name(), model.summary()].into_iter().for_each(&mut add);
        for key in model.keys() {
            [key.name(), key.summary(), &key.default_text(), &key.range_text()]
                .into_iter()
                .for_each(&mut add);
        }
    }
    texts
}

fn find<'a>(texts: &'a [u8], text: &str) -> Option<&'a [u8]> {
    texts.split(|&byte| byte == 0).find(|&known| known == text.as_bytes())
}

/// A text of the catalogue as a static C string, or NULL.
fn lasting<T: AsRef<str>>(text: impl FnOnce() -> Option<T>) -> *const c_char {
    let found =
        contain(
            || Ok(text().and_then(|text| find(TEXTS.get_or_init(gather_texts), text.as_ref()))),
        );
    found.ok().flatten().map_or(ptr::null(), |text| text.as_ptr().cast())
}

fn nth_key(model: usize, key: usize) -> Option<&'static Key> {
    models().nth(model)?.keys().get(key)
}

/// The version of the library that is running, such as "1.0.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Sets `bytes` to an upper bound on what an encoder or decoder of this model allocates, on one
/// thread and without a dictionary.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_memory_needed(
    model: *const c_char,
    bytes: Option<&mut u64>,
) -> ctxcomp_status {
    guard(|| {
        let bytes = cleared(bytes)?;
        // SAFETY: the header's rule for strings.
        unsafe { settings(model, None) }.map(|options| *bytes = options.spec().memory())
    })
}

/// How many models there are. Number 0 is the default; the others' numbers may change between
/// releases. The catalogue's strings are static, and NULL for a number past the end.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_model_count() -> usize {
    models().count()
}

/// The name that a spec starts with.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_model_name(model: usize) -> *const c_char {
    lasting(|| models().nth(model).map(ModelInfo::name))
}

/// What the model is, in a line.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_model_summary(model: usize) -> *const c_char {
    lasting(|| models().nth(model).map(ModelInfo::summary))
}

/// How many keys the model takes; 0 for a number past the end.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_model_key_count(model: usize) -> usize {
    models().nth(model).map_or(0, |model| model.keys().len())
}

/// The key's name in a spec.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_model_key_name(model: usize, key: usize) -> *const c_char {
    lasting(|| nth_key(model, key).map(Key::name))
}

/// What the key sets, in a line.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_model_key_summary(model: usize, key: usize) -> *const c_char {
    lasting(|| nth_key(model, key).map(Key::summary))
}

/// The key's default, as a spec writes it.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_model_key_default(model: usize, key: usize) -> *const c_char {
    lasting(|| nth_key(model, key).map(Key::default_text))
}

/// The values that the key takes: "LOW to HIGH", a list such as "off, on", or a description.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_model_key_range(model: usize, key: usize) -> *const c_char {
    lasting(|| nth_key(model, key).map(Key::range_text))
}
