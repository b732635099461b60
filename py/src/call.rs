//! How the core is called: without the GIL, open to signals, and with its errors as exceptions.

use ctxcomp::{Error, ErrorKind};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCFunction};
use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

pub type Output<'py> = PyResult<Bound<'py, PyBytes>>;

/// The time between two looks for signals. A look takes the GIL, which costs 5 ms when another
/// thread is busy, so this bounds that loss at a twentieth.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

// The core asks its interrupt function only on the calling thread.
thread_local! {
    /// When to look for signals next. `None` on a thread that has turned out to get none.
    static NEXT_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
    /// What a signal handler or a callback has raised during the present call.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Does `work` with the GIL released. What Python raised meanwhile outranks the result.
pub fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> ctxcomp::Result<T> + Send,
) -> PyResult<T> {
    NEXT_LOOK.set(Some(Instant::now() + SIGNAL_INTERVAL));
    let result = py.detach(work);
    match RAISED.take() {
        Some(raised) => Err(raised),
        None => result.map_err(|error| exception(py, &error)),
    }
}

/// Runs Python code from inside [`detached`]. If it raises, the work stops.
pub fn call_back(call: impl FnOnce(Python<'_>) -> PyResult<()>) {
    // Attaching fails while the interpreter shuts down, when files may still be closing.
    if !has_raised()
        && let Some(Err(raised)) = Python::try_attach(call)
    {
        RAISED.set(Some(raised));
    }
}

/// The core's interrupt function: runs signal handlers now and then, and says if one has raised.
pub fn interrupted() -> bool {
    if NEXT_LOOK.get().is_some_and(|due| Instant::now() >= due) {
        call_back(|py| {
            py.check_signals()?;
            NEXT_LOOK.set(may_get_signals(py)?.then(|| Instant::now() + SIGNAL_INTERVAL));
            Ok(())
        });
    }
    has_raised()
}

fn has_raised() -> bool {
    RAISED.with_borrow(Option::is_some)
}

/// Only the main thread runs signal handlers. gevent and eventlet replace `get_ident` with a
/// function that numbers greenlets, and then any thread may be the main one.
fn may_get_signals(py: Python<'_>) -> PyResult<bool> {
    let threading = py.import("threading")?;
    let get_ident = threading.getattr("get_ident")?;
    if !get_ident.is_instance_of::<PyCFunction>() {
        return Ok(true);
    }
    threading.call_method0("main_thread")?.getattr("ident")?.eq(get_ident.call0()?)
}

/// The classes are written in Python, because several have two bases.
pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::NotCtxcomp => "NotCtxcompError",
        ErrorKind::Unsupported => "UnsupportedError",
        ErrorKind::Corrupt => "CorruptError",
        ErrorKind::Truncated => "TruncatedError",
        ErrorKind::Dictionary => "DictionaryError",
        ErrorKind::MemoryLimit => "MemoryLimitError",
        ErrorKind::OutputLimit => "OutputLimitError",
        ErrorKind::OutOfMemory => "OutOfMemoryError",
        ErrorKind::BadOption => "OptionError",
        ErrorKind::Misuse => "MisuseError",
        ErrorKind::Reference => "ReferenceMismatchError",
        ErrorKind::Io => "FileError",
        // An interrupted call raises what interrupted it.
        _ => "Error",
    };
    let errors = py.import("ctxcomp._errors");
    let instance = errors.and_then(|errors| errors.call_method1("make", (class, error.message())));
    instance.map_or_else(|failure| failure, PyErr::from_value)
}

/// Packs numbers for an `array.array`. `PyBytes::new` would panic when memory runs out.
pub fn packed<'py, T: Copy, const N: usize>(
    py: Python<'py>,
    items: &[T],
    to_bytes: impl Fn(T) -> [u8; N],
) -> Output<'py> {
    let made = PyBytes::new_with(py, items.len() * N, |target| {
        for (slot, &item) in target.as_chunks_mut().0.iter_mut().zip(items) {
            *slot = to_bytes(item);
        }
        Ok(())
    });
    made.map_err(|_| exception(py, &Error::new(ErrorKind::OutOfMemory, "out of memory")))
}

/// Like [`detached`], for work that makes bytes.
pub fn detached_bytes(
    py: Python<'_>,
    work: impl FnOnce() -> ctxcomp::Result<Vec<u8>> + Send,
) -> Output<'_> {
    packed(py, &detached(py, work)?, |byte| [byte])
}
