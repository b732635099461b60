//! The command as a user meets it, each test in a folder of its own. Most type lines into a shell and
//! need Linux's tools. Those in `direct` start the command themselves, and run on every system.

#[cfg(target_os = "linux")]
mod archives;
mod direct;
#[cfg(target_os = "linux")]
mod files;
#[cfg(target_os = "linux")]
mod flags;
#[cfg(target_os = "linux")]
mod folders;
#[cfg(target_os = "linux")]
mod logs;
#[cfg(target_os = "linux")]
mod manual;
#[cfg(target_os = "linux")]
mod members;
#[cfg(target_os = "linux")]
mod parity;
#[cfg(target_os = "linux")]
mod pipes;
#[cfg(target_os = "linux")]
mod safety;
#[cfg(target_os = "linux")]
mod shell;
#[cfg(target_os = "linux")]
mod terminal;
#[cfg(target_os = "linux")]
mod text;

use std::fs;
use std::path::PathBuf;
use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_ctxcomp");
/// Real prose. Every folder starts with it, as `text`.
const TEXT: &str = include_str!("../../../LICENSE-APACHE");

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("text", TEXT);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Hidden ones too, sorted, with spaces between.
    fn names(&self) -> String {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names.join(" ")
    }
}

/// Bytes that no model can compress.
fn noise(len: usize) -> Vec<u8> {
    let step = |state: &u64| Some(state.wrapping_mul(6364136223846793005).wrapping_add(1));
    std::iter::successors(step(&1), step).map(|state| (state >> 56) as u8).take(len).collect()
}
