//! Removes the files being written when a signal ends the process.
//!
//! The handlers are set with the first file that the command makes, so a run in a pipe keeps the default ones.
#![cfg_attr(unix, allow(unsafe_code))]

pub use platform::{Cleanup, end_as_closed_pipe, end_by, remove_on_signal, watch};

/// The handler does the work itself, so that it also serves an abort or a fault, after which no
/// other thread would get to run. It may neither lock nor allocate.
#[cfg(unix)]
mod platform {
    use crate::system::stop;
    use libc::{c_char, c_int};
    use std::ffi::CString;
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;
    use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::SeqCst};
    use std::sync::{Once, OnceLock};
    use std::{io, iter, mem, ptr, thread};

    /// No system has more signals. A number that it lacks is refused by `sigaction`.
    const LAST_SIGNAL: c_int = 128;
    /// By default these do not end a process.
    const HARMLESS: &[c_int] = &[
        libc::SIGCHLD,
        libc::SIGCONT,
        libc::SIGTSTP,
        libc::SIGTTIN,
        libc::SIGTTOU,
        libc::SIGURG,
        libc::SIGWINCH,
        #[cfg(not(any(target_os = "linux", target_os = "android")))]
        libc::SIGINFO,
        #[cfg(not(any(target_os = "linux", target_os = "android")))]
        libc::SIGIO,
    ];
    /// These ask politely, so a job may put them off.
    const REQUESTS: [c_int; 3] = [libc::SIGTERM, libc::SIGHUP, libc::SIGINT];
    /// How long the handler waits for a file that another thread is creating.
    const PATIENCE_MS: u32 = 200;

    /// A link in a list that only grows. It holds the path of a file, or null while it is free.
    struct Slot {
        path: AtomicPtr<c_char>,
        next: OnceLock<Box<Slot>>,
    }

    static SLOTS: Slot = Slot::free();
    static ENDING: AtomicBool = AtomicBool::new(false);
    static CREATING: AtomicUsize = AtomicUsize::new(0);

    impl Slot {
        const fn free() -> Self {
            Self { path: AtomicPtr::new(ptr::null_mut()), next: OnceLock::new() }
        }
    }

    /// While this lives, a signal removes its file.
    pub struct Cleanup(&'static Slot);

    /// Makes the file `path` with `create`, leaving no moment in which a signal would miss it.
    pub fn remove_on_signal<T>(
        path: &Path,
        create: impl FnOnce() -> io::Result<T>,
    ) -> io::Result<(T, Cleanup)> {
        watch();
        let path = CString::new(path.as_os_str().as_bytes())?.into_raw();
        let mut slot = &SLOTS;
        while slot.path.compare_exchange(ptr::null_mut(), path, SeqCst, SeqCst).is_err() {
            slot = slot.next.get_or_init(|| Box::new(Slot::free()));
        }
        let cleanup = Cleanup(slot);
        CREATING.fetch_add(1, SeqCst);
        let created = (!ENDING.load(SeqCst)).then(create);
        CREATING.fetch_sub(1, SeqCst);
        match created {
            Some(created) => Ok((created?, cleanup)),
            None => loop {
                thread::park();
            },
        }
    }

    impl Drop for Cleanup {
        fn drop(&mut self) {
            let path = self.0.path.swap(ptr::null_mut(), SeqCst);
            if !ENDING.load(SeqCst) {
                // SAFETY: it came from `into_raw`. A handler that starts now finds the slot empty.
                drop(unsafe { CString::from_raw(path) });
            }
        }
    }

    pub fn watch() {
        static HANDLERS: Once = Once::new();
        HANDLERS.call_once(set_handlers);
    }

    /// What the parent chose to ignore, as `nohup` does, stays ignored.
    fn set_handlers() {
        for signal in (1..=LAST_SIGNAL).filter(|signal| !HARMLESS.contains(signal)) {
            // SAFETY: all zeros are a valid `sigaction`, and the handler is async-signal-safe.
            unsafe {
                let mut action: libc::sigaction = mem::zeroed();
                if libc::sigaction(signal, ptr::null(), &mut action) != 0
                    || action.sa_sigaction == libc::SIG_IGN
                {
                    continue;
                }
                action.sa_sigaction = match signal {
                    // A limit on file size is then a write error, like a full disk.
                    libc::SIGXFSZ => libc::SIG_IGN,
                    _ => remove_and_end as extern "C" fn(c_int) as libc::sighandler_t,
                };
                action.sa_flags = libc::SA_ONSTACK | libc::SA_RESTART;
                libc::sigfillset(&mut action.sa_mask);
                libc::sigaction(signal, &action, ptr::null_mut());
            }
        }
    }

    extern "C" fn remove_and_end(signal: c_int) {
        if REQUESTS.contains(&signal) && stop::hand_over(signal) {
            return;
        }
        ENDING.store(true, SeqCst);
        for _ in (0..PATIENCE_MS).take_while(|_| CREATING.load(SeqCst) > 0) {
            // SAFETY: with no descriptors this only sleeps.
            unsafe { libc::poll(ptr::null_mut(), 0, 1) };
        }
        let slots = iter::successors(Some(&SLOTS), |slot| slot.next.get().map(Box::as_ref));
        for path in slots.map(|slot| slot.path.load(SeqCst)).filter(|path| !path.is_null()) {
            // SAFETY: it is a C string, and none is freed once `ENDING` is set.
            unsafe { libc::unlink(path) };
        }
        end_by(signal);
    }

    /// Inside a handler the signal is blocked, and acts when the handler returns.
    pub fn end_by(signal: c_int) {
        // SAFETY: both calls are async-signal-safe, and take no pointers.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    /// Dies of `SIGPIPE`, as callers such as `tar` expect of a filter.
    pub fn end_as_closed_pipe() {
        end_by(libc::SIGPIPE);
    }
}

/// Windows runs the handler on a thread of its own, for Ctrl-C, Ctrl-Break and a closed console.
#[cfg(windows)]
mod platform {
    use std::path::{Path, PathBuf};
    use std::sync::{Mutex, MutexGuard, Once, PoisonError};
    use std::{fs, io, process};

    const INTERRUPTED_STATUS: i32 = 130;

    pub struct Cleanup(PathBuf);

    fn paths() -> MutexGuard<'static, Vec<PathBuf>> {
        static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
        PATHS.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn remove_on_signal<T>(
        path: &Path,
        create: impl FnOnce() -> io::Result<T>,
    ) -> io::Result<(T, Cleanup)> {
        watch();
        let mut paths = paths();
        let created = create()?;
        paths.push(path.into());
        Ok((created, Cleanup(path.into())))
    }

    impl Drop for Cleanup {
        fn drop(&mut self) {
            paths().retain(|path| *path != self.0);
        }
    }

    pub fn watch() {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| drop(ctrlc::set_handler(remove_and_end)));
    }

    /// The lock is held to the end, so that no further file is started.
    fn remove_and_end() {
        if crate::system::stop::hand_over(INTERRUPTED_STATUS) {
            return;
        }
        let paths = paths();
        paths.iter().for_each(|path| drop(fs::remove_file(path)));
        process::exit(INTERRUPTED_STATUS);
    }

    pub fn end_by(status: i32) {
        process::exit(status);
    }

    pub fn end_as_closed_pipe() {}
}
