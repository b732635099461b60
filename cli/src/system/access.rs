//! The identity of files and who may read them, which each system has its own way for.

use super::acl::{self, Acl};
use std::fs::{File, Metadata};
use std::path::Path;

pub use platform::{
    create_new, folder_builder, inherit_access, is_disk, is_same_file, is_stream_name, remove_file,
    sync_folder,
};

/// A file from which an output takes its access rights.
#[derive(Clone)]
pub struct Original {
    pub metadata: Metadata,
    #[cfg_attr(windows, allow(dead_code))]
    acl: Acl,
}

impl Original {
    pub fn of_file(file: &File) -> Option<Self> {
        Some(Self { metadata: file.metadata().ok()?, acl: acl::of_file(file) })
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        Some(Self { metadata: path.metadata().ok()?, acl: acl::of_path(path) })
    }
}

#[cfg(unix)]
mod platform {
    use super::{Original, acl};
    pub use std::fs::remove_file;
    use std::fs::{DirBuilder, File, Metadata, Permissions};
    use std::io;
    use std::os::unix::fs::{
        DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown,
    };
    use std::path::Path;

    pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
        (one.dev(), one.ino()) == (other.dev(), other.ino())
    }

    pub fn is_disk(file: &Metadata) -> bool {
        file.file_type().is_block_device()
    }

    /// Devices and pipes are known by their metadata here.
    pub fn is_stream_name(_: &Path) -> bool {
        false
    }

    pub fn folder_builder(original: Option<&Metadata>) -> DirBuilder {
        let mut builder = DirBuilder::new();
        builder.mode(original.map_or(0o777, |original| original.mode() & 0o777 | 0o700));
        builder
    }

    pub fn create_new(path: &Path, private: bool) -> io::Result<File> {
        let mode = if private { 0o600 } else { 0o666 };
        File::options().read(true).write(true).create_new(true).mode(mode).open(path)
    }

    pub fn inherit_access(file: &File, sources: &[Original]) -> io::Result<()> {
        let Some(first) = sources.first() else { return Ok(()) };
        let group = first.metadata.gid();
        let mut mode = sources.iter().fold(0o777, |mode, source| mode & source.metadata.mode());
        let keeps_group = sources.iter().all(|source| source.metadata.gid() == group)
            && fchown(file, None, Some(group)).is_ok();
        if !keeps_group {
            // The group is another one, so it and the others get only what both had.
            let common = mode >> 3 & mode & 0o7;
            mode = mode & 0o700 | common << 3 | common;
        }
        let one_list = sources.iter().all(|source| source.acl == first.acl);
        let list_fits = one_list && (keeps_group || first.acl.is_none());
        if !list_fits || acl::replace(file, &first.acl).is_err() {
            mode &= 0o700;
        }
        file.set_permissions(Permissions::from_mode(mode))?;
        match sources {
            // Only root may give a file away.
            [only] => fchown(file, Some(only.metadata.uid()), None),
            _ => Ok(()),
        }
    }

    /// Puts on disk the names in `folder`, which holds `file`.
    pub fn sync_folder(folder: &Path, file: &File) -> io::Result<()> {
        match File::open(folder).and_then(|folder| folder.sync_all()) {
            // This file system has nothing to write for a folder.
            Err(cause) if cause.kind() == io::ErrorKind::InvalidInput => Ok(()),
            // A folder that may be written and not listed cannot be opened.
            Err(cause) if cause.kind() == io::ErrorKind::PermissionDenied => sync_file_system(file),
            result => result,
        }
    }

    #[cfg(target_os = "linux")]
    fn sync_file_system(file: &File) -> io::Result<()> {
        Ok(rustix::fs::syncfs(file)?)
    }

    #[cfg(not(target_os = "linux"))]
    fn sync_file_system(file: &File) -> io::Result<()> {
        rustix::fs::sync();
        file.sync_all()
    }
}

#[cfg(not(unix))]
mod platform {
    use std::fs::{self, DirBuilder, File, Metadata};
    use std::io;
    use std::path::Path;

    /// The standard library has no file identity here, so size and both times stand in for it.
    pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
        let marks = |file: &Metadata| (file.len(), file.created().ok(), file.modified().ok());
        other.is_file() && marks(one) == marks(other)
    }

    pub fn is_disk(_: &Metadata) -> bool {
        false
    }

    /// Whether this names the null device, the console or a pipe, which have no metadata to tell by.
    pub fn is_stream_name(path: &Path) -> bool {
        let name = std::path::absolute(path).unwrap_or_default().to_string_lossy().to_uppercase();
        let device = name.strip_prefix(r"\\.\").unwrap_or_default();
        matches!(device, "NUL" | "CON") || device.starts_with(r"PIPE\")
    }

    /// Not every version of Windows removes a file that is read-only.
    pub fn remove_file(path: &Path) -> io::Result<()> {
        let Err(refusal) = fs::remove_file(path) else { return Ok(()) };
        let original = fs::metadata(path)?.permissions();
        if !original.readonly() {
            return Err(refusal);
        }
        let mut writable = original.clone();
        #[allow(clippy::permissions_set_readonly_false, reason = "here it only clears a flag")]
        writable.set_readonly(false);
        fs::set_permissions(path, writable)?;
        fs::remove_file(path).inspect_err(|_| _ = fs::set_permissions(path, original))
    }

    pub fn folder_builder(_: Option<&Metadata>) -> DirBuilder {
        DirBuilder::new()
    }

    pub fn create_new(path: &Path, _private: bool) -> io::Result<File> {
        File::create_new(path)
    }

    /// A file has the rights of its folder here.
    pub fn inherit_access(_: &File, _: &[super::Original]) -> io::Result<()> {
        Ok(())
    }

    /// A folder cannot be synced here.
    pub fn sync_folder(_: &Path, _: &File) -> io::Result<()> {
        Ok(())
    }
}
