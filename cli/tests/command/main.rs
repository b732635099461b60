//! The command as a user meets it: each test types lines into a shell, in a folder of its own.
#![cfg(target_os = "linux")]

mod archives;
mod files;
mod flags;
mod folders;
mod manual;
mod pipes;
mod safety;
mod terminal;
mod text;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};
use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_ctxcomp");
/// Real prose. Every folder starts with it, as `text`.
const TEXT: &str = include_str!("../../../LICENSE-APACHE");

struct Folder(TempDir);

#[derive(Debug)]
struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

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

    fn shell(&self, lines: &str) -> Command {
        let bin = Path::new(PROGRAM).parent().unwrap().display();
        let mut shell = Command::new("bash");
        shell.args(["-e", "-o", "pipefail", "-c", lines]).current_dir(self.0.path());
        shell.env("PATH", format!("{bin}:{}", env::var("PATH").unwrap())).stdin(Stdio::null());
        shell
    }

    fn run(&self, lines: &str) -> Outcome {
        let output = self.shell(lines).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Outcome { status: output.status.code(), stdout, stderr }
    }

    /// Every line must succeed in silence. Returns standard output.
    #[track_caller]
    fn ok(&self, lines: &str) -> String {
        let outcome = self.run(lines);
        assert!(outcome.status == Some(0) && outcome.stderr.is_empty(), "{lines}\n{outcome:#?}");
        outcome.stdout
    }

    #[track_caller]
    fn fails(&self, lines: &str, status: i32, message: &str) -> Outcome {
        let outcome = self.run(lines);
        let as_expected = outcome.status == Some(status) && outcome.stderr.contains(message);
        assert!(as_expected, "{lines}\nexpected {status} and {message:?}\n{outcome:#?}");
        outcome
    }
}

/// Bytes that no model can compress.
fn noise(len: usize) -> Vec<u8> {
    let step = |state: &u64| Some(state.wrapping_mul(6364136223846793005).wrapping_add(1));
    std::iter::successors(step(&1), step).map(|state| (state >> 56) as u8).take(len).collect()
}
