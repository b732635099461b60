//! What the standard library leaves out about open files: errors on closing, and closed streams.
#![cfg_attr(unix, allow(unsafe_code))]

pub use platform::{close, is_appending, plug_closed_streams, unbuffered};

#[cfg(unix)]
mod platform {
    use std::fs::File;
    use std::io;
    use std::os::fd::{AsFd, AsRawFd, IntoRawFd};

    /// A standard stream as a file: no copy through a buffer, and no search for line ends.
    pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
        stream.as_fd().try_clone_to_owned().map(File::from)
    }

    /// NFS and disk quotas may report a failed write only here.
    pub fn close(file: File) -> io::Result<()> {
        // SAFETY: the descriptor is open, and `file` has given it up.
        match unsafe { libc::close(file.into_raw_fd()) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }

    /// Whether every write goes to the end of the file, wherever its position is.
    pub fn is_appending(file: &File) -> bool {
        // SAFETY: this only reads the flags of an open descriptor.
        unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GETFL) & libc::O_APPEND != 0 }
    }

    /// Opens `/dev/null` the wrong way round in place of each standard stream that is closed. Using
    /// the stream is then an error, and no other file can take its number.
    pub extern "C" fn plug_closed_streams() {
        for (stream, mode) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
            // SAFETY: the path is a C string. `open` takes the lowest free number, which is this one.
            unsafe {
                if libc::fcntl(stream, libc::F_GETFD) == -1 {
                    libc::open(c"/dev/null".as_ptr(), mode);
                }
            }
        }
    }
}

#[cfg(windows)]
mod platform {
    use std::fs::File;
    use std::io;
    use std::os::windows::io::AsHandle;

    pub fn unbuffered(stream: impl AsHandle) -> io::Result<File> {
        stream.as_handle().try_clone_to_owned().map(File::from)
    }

    /// Closing a handle reports no failed write on Windows.
    pub fn close(_: File) -> io::Result<()> {
        Ok(())
    }

    /// Windows does not say, so it may be.
    pub fn is_appending(_: &File) -> bool {
        true
    }

    /// A missing handle is an error as it is.
    pub extern "C" fn plug_closed_streams() {}
}
