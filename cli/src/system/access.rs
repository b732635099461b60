//! The identity of files and who may read them, which each system has its own way for.

pub use platform::{create_new, folder_builder, inherit_access, is_disk, is_same_file};

#[cfg(unix)]
mod platform {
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

    pub fn folder_builder(original: Option<&Metadata>) -> DirBuilder {
        let mut builder = DirBuilder::new();
        builder.mode(original.map_or(0o777, |original| original.mode() & 0o777 | 0o700));
        builder
    }

    pub fn create_new(path: &Path, private: bool) -> io::Result<File> {
        let mode = if private { 0o600 } else { 0o666 };
        File::options().read(true).write(true).create_new(true).mode(mode).open(path)
    }

    pub fn inherit_access(file: &File, sources: &[Metadata]) -> io::Result<()> {
        let Some(first) = sources.first() else { return Ok(()) };
        let mut mode = sources.iter().fold(0o777, |mode, source| mode & source.mode());
        let one_group = sources.iter().all(|source| source.gid() == first.gid());
        if !one_group || fchown(file, None, Some(first.gid())).is_err() {
            // The group is another one, so it and the others get only what both had.
            let common = mode >> 3 & mode & 0o7;
            mode = mode & 0o700 | common << 3 | common;
        }
        file.set_permissions(Permissions::from_mode(mode))?;
        match sources {
            // Only root may give a file away.
            [only] => fchown(file, Some(only.uid()), None),
            _ => Ok(()),
        }
    }
}

#[cfg(not(unix))]
mod platform {
    use std::fs::{DirBuilder, File, Metadata};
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

    pub fn folder_builder(_: Option<&Metadata>) -> DirBuilder {
        DirBuilder::new()
    }

    pub fn create_new(path: &Path, _private: bool) -> io::Result<File> {
        File::create_new(path)
    }

    pub fn inherit_access(file: &File, sources: &[Metadata]) -> io::Result<()> {
        sources.first().map_or(Ok(()), |source| file.set_permissions(source.permissions()))
    }
}
