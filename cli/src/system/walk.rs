//! The regular files under a folder.

use super::display::printable;
use super::failure::{Failure, Result};
use std::fs::{self, FileType};
use std::io;
use std::path::{Path, PathBuf};

/// Each file's path, in the order of their names, or why a folder could not be read. Links are not
/// followed, and they are left out like pipes, sockets and devices.
pub fn files(folder: &Path) -> Vec<Result<PathBuf>> {
    let (mut found, mut waiting) = (Vec::new(), vec![(folder.to_owned(), true)]);
    while let Some((path, is_folder)) = waiting.pop() {
        if !is_folder {
            found.push(Ok(path));
            continue;
        }
        match entries(&path) {
            Ok(entries) => waiting.extend(
                (entries.into_iter().rev())
                    .filter(|(_, kind)| kind.is_dir() || kind.is_file())
                    .map(|(path, kind)| (path, kind.is_dir())),
            ),
            Err(cause) => found.push(Err(Failure::io(&printable(&path), &cause))),
        }
    }
    found
}

fn entries(folder: &Path) -> io::Result<Vec<(PathBuf, FileType)>> {
    let describe = |entry: fs::DirEntry| Ok((entry.path(), entry.file_type()?));
    let mut entries: Vec<_> =
        fs::read_dir(folder)?.map(|entry| describe(entry?)).collect::<io::Result<_>>()?;
    entries.sort_by(|one, other| one.0.cmp(&other.0));
    Ok(entries)
}
