//! How values cross to and from JavaScript. `wasm/lib/instance.js` is the other side.
//!
//! An exported function has no parameters. It takes its arguments from the host one by one, and
//! gives its results in the same way. So the host never allocates here, and never keeps a pointer.

use bytemuck::Pod;
use ctxcomp::{Error, ErrorKind, Result};

mod imports {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        /// Takes the next argument, and gives a number's value or an array's length in bytes. It
        /// is NaN for an argument that was left out.
        pub safe fn take() -> f64;
        /// Copies the array that was taken last.
        pub fn copy(target: *mut u8);
        pub safe fn give_number(number: f64);
        pub safe fn give_bytes(start: *const u8, len: usize);
        pub safe fn give_text(start: *const u8, len: usize);
        /// Calls the call's function with the results so far. What it returns are the next arguments.
        pub safe fn call_back();
        /// Tells of `len` more bytes of content that have been coded.
        pub safe fn advance(len: f64);
        /// Makes the call fail with the code and the message that were given last.
        pub safe fn fail();
    }
}
pub use imports::{advance, call_back};

pub fn optional_number() -> Option<f64> {
    Some(imports::take()).filter(|number| !number.is_nan())
}

pub fn number() -> f64 {
    imports::take()
}

pub fn optional_array<T: Pod>() -> Result<Option<Vec<T>>> {
    let Some(bytes) = optional_number() else { return Ok(None) };
    let (len, mut items) = ((bytes / size_of::<T>() as f64).ceil() as usize, Vec::<T>::new());
    items.try_reserve_exact(len)?;
    // SAFETY: there is room for the array, whose items are of this type, and any bits are a `T`.
    unsafe {
        imports::copy(items.as_mut_ptr().cast());
        items.set_len(len);
    }
    Ok(Some(items))
}

pub fn array<T: Pod>() -> Result<Vec<T>> {
    optional_array().map(Option::unwrap_or_default)
}

/// A result that JavaScript gets as one value, or as several in a row.
pub trait Give {
    fn give(self);
}

impl Give for () {
    fn give(self) {}
}

impl Give for f64 {
    fn give(self) {
        imports::give_number(self);
    }
}

impl Give for &str {
    fn give(self) {
        imports::give_text(self.as_ptr(), self.len());
    }
}

impl Give for String {
    fn give(self) {
        self.as_str().give();
    }
}

/// Numbers wider than a byte cross as their memory, to be viewed as a typed array.
impl<T: Pod> Give for &[T] {
    fn give(self) {
        imports::give_bytes(self.as_ptr().cast(), size_of_val(self));
    }
}

impl<T: Pod> Give for Vec<T> {
    fn give(self) {
        self.as_slice().give();
    }
}

impl<A: Give, B: Give> Give for (A, B) {
    fn give(self) {
        self.0.give();
        self.1.give();
    }
}

pub fn settle(result: Result<impl Give>) {
    result.map_or_else(fail, Give::give);
}

#[inline(never)]
fn fail(error: Error) {
    (ctxcomp_bindings::codes::code_of(error.kind()), error.message()).give();
    imports::fail();
}

pub fn misuse(message: &'static str) -> Error {
    Error::new(ErrorKind::Misuse, message)
}

/// Exports functions whose bodies take their arguments and return a `Result` of what to give.
macro_rules! export {
    ($($(#[$doc:meta])* fn $name:ident() $body:block)*) => {$(
        $(#[$doc])*
        #[unsafe(no_mangle)]
        extern "C" fn $name() {
            fn work() -> ctxcomp::Result<impl $crate::host::Give> $body
            $crate::host::settle(work());
        }
    )*};
}
