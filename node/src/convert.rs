//! Rust results as JavaScript values.

use ctxcomp::{Error, ErrorKind};
use ctxcomp_bindings::codes::code_of;
use napi::bindgen_prelude::*;

/// A result of the core that is made into a JavaScript value on the JavaScript thread.
pub trait Output: Send + 'static {
    fn convert(self, env: &Env) -> Result<Unknown<'_>>;
}

/// A value that napi-rs converts well by itself.
pub struct Plain<T>(pub T);

impl<T: ToNapiValue + Send + 'static> Output for Plain<T> {
    fn convert(self, env: &Env) -> Result<Unknown<'_>> {
        self.0.into_unknown(env)
    }
}

/// Numbers wider than a byte cross as their memory, to be viewed as a typed array.
impl<T: bytemuck::Pod + Send> Output for Vec<T> {
    fn convert(self, env: &Env) -> Result<Unknown<'_>> {
        buffer(env, bytemuck::cast_slice(&self))
    }
}

/// Copies bytes into a `Buffer` that JavaScript allocates.
///
/// Node-API's own ways will not do: `napi_create_buffer_copy` aborts the process when memory runs
/// out, and an external buffer is freed only once the event loop turns, so a synchronous loop
/// would keep all its results.
pub fn buffer<'env>(env: &'env Env, bytes: &[u8]) -> Result<Unknown<'env>> {
    let class: Object = env.get_global()?.get_named_property_unchecked("Buffer")?;
    let allocate: Function<f64, BufferSlice> = class.get_named_property("allocUnsafeSlow")?;
    let mut buffer = allocate
        .call(bytes.len() as f64)
        .map_err(|_| exception(env, &Error::new(ErrorKind::OutOfMemory, "out of memory")))?;
    buffer.copy_from_slice(bytes);
    (&buffer).into_unknown(env)
}

/// Turns an error of the core into an exception.
pub trait OrThrow<T> {
    fn or_throw(self, env: &Env) -> Result<T>;
}

impl<T, E: Into<Error>> OrThrow<T> for std::result::Result<T, E> {
    fn or_throw(self, env: &Env) -> Result<T> {
        self.map_err(|error| exception(env, &error.into()))
    }
}

/// An exception whose `code` names the error's kind.
fn exception(env: &Env, error: &Error) -> napi::Error {
    let code = code_of(error.kind());
    JsError::from(napi::Error::new(code, error.message())).into_unknown(*env).into()
}
