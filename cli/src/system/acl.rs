//! Access control lists, which Linux keeps in an extended attribute.
//!
//! A file that has one shows the list's mask as its group's mode bits. So a mode alone, copied to a
//! file with another list, may let in someone whom the original keeps out.

pub use platform::{of_file, of_path, replace};

/// A list as the system stores it, or `None` for a file whose mode says it all.
pub type Acl = Option<Vec<u8>>;

#[cfg(target_os = "linux")]
mod platform {
    use super::Acl;
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, getxattr};
    use rustix::io::{Errno, Result};
    use std::fs::File;
    use std::io;
    use std::path::Path;

    const NAME: &str = "system.posix_acl_access";
    /// Of any extended attribute.
    const MAX_LEN: usize = 64 << 10;

    pub fn of_file(file: &File) -> Acl {
        read(|value| fgetxattr(file, NAME, value))
    }

    pub fn of_path(path: &Path) -> Acl {
        read(|value| getxattr(path, NAME, value))
    }

    /// Gives `file` this list in place of the one that it took from its folder.
    pub fn replace(file: &File, acl: &Acl) -> io::Result<()> {
        match acl {
            Some(list) => Ok(fsetxattr(file, NAME, list, XattrFlags::empty())?),
            None => match fremovexattr(file, NAME) {
                Err(Errno::NODATA | Errno::NOTSUP) => Ok(()),
                result => Ok(result?),
            },
        }
    }

    fn read(get: impl FnOnce(&mut [u8]) -> Result<usize>) -> Acl {
        let mut list = vec![0; MAX_LEN];
        get(&mut list).ok().map(|len| list[..len].to_vec())
    }
}

#[cfg(not(target_os = "linux"))]
mod platform {
    use super::Acl;
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn of_file(_: &File) -> Acl {
        None
    }

    pub fn of_path(_: &Path) -> Acl {
        None
    }

    #[cfg_attr(windows, allow(dead_code))]
    pub fn replace(_: &File, _: &Acl) -> io::Result<()> {
        Ok(())
    }
}
