//! Removes the file being written when a signal ends the process.
//!
//! A thread of its own waits for the signals, so that the answer is prompt even while the main
//! thread is blocked in a read. It starts with the first file: a run in a pipe never pays for it.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::NamedTempFile;

/// The latest temporary file, or `None` before the first. After a commit nothing has this name.
static PARTIAL: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Makes a temporary file with `create`, leaving no moment in which a signal would miss it.
pub fn remove_on_signal(
    create: impl FnOnce() -> io::Result<NamedTempFile>,
) -> io::Result<NamedTempFile> {
    let mut partial = PARTIAL.lock().unwrap_or_else(PoisonError::into_inner);
    if partial.is_none() {
        platform::watch()?;
        *partial = Some(PathBuf::new());
    }
    let file = create()?;
    *partial = Some(file.path().into());
    Ok(file)
}

/// Hold the guard until the process ends, so that no further file is started.
fn remove_partial() -> MutexGuard<'static, Option<PathBuf>> {
    let partial = PARTIAL.lock().unwrap_or_else(PoisonError::into_inner);
    let _ = partial.as_ref().map(std::fs::remove_file);
    partial
}

/// Dies of `SIGPIPE` where there is one, as callers such as `tar` expect of a filter.
pub fn end_as_closed_pipe() {
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGPIPE);
}

#[cfg(unix)]
mod platform {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;
    use std::{fs, io, thread};

    pub fn watch() -> io::Result<()> {
        // Where the system does not tell, `nohup` may have been used.
        let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
        let wanted = [SIGINT, SIGTERM, SIGHUP, SIGXCPU, SIGXFSZ];
        let mut signals = Signals::new(wanted.iter().filter(|&n| ignored >> (n - 1) & 1 == 0))?;
        thread::Builder::new().name("signals".into()).spawn(move || {
            // Once `SIGXFSZ` is caught, a file size limit is a write error like a full disk.
            for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
                let _guard = super::remove_partial();
                let _ = emulate_default_handler(signal);
            }
        })?;
        Ok(())
    }

    /// A mask with bit 0 for signal 1. What the parent chose to ignore stays ignored.
    fn ignored_signals() -> Option<u128> {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        u128::from_str_radix(mask.trim(), 16).ok()
    }
}

#[cfg(windows)]
mod platform {
    const INTERRUPTED_STATUS: i32 = 130;

    pub fn watch() -> std::io::Result<()> {
        ctrlc::set_handler(|| {
            let _guard = super::remove_partial();
            std::process::exit(INTERRUPTED_STATUS);
        })
        .map_err(std::io::Error::other)
    }
}
