//! Lines typed into bash, with the command on its path.

use crate::{Folder, PROGRAM};
use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn shell(&self, lines: &str) -> Command {
        let bin = Path::new(PROGRAM).parent().unwrap().display();
        let mut shell = Command::new("bash");
        shell.args(["-e", "-o", "pipefail", "-c", lines]).current_dir(self.0.path());
        shell.env("PATH", format!("{bin}:{}", env::var("PATH").unwrap())).stdin(Stdio::null());
        shell
    }

    pub fn run(&self, lines: &str) -> Outcome {
        let output = self.shell(lines).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Outcome { status: output.status.code(), stdout, stderr }
    }

    /// Every line must succeed in silence. Returns standard output.
    #[track_caller]
    pub fn ok(&self, lines: &str) -> String {
        let outcome = self.run(lines);
        assert!(outcome.status == Some(0) && outcome.stderr.is_empty(), "{lines}\n{outcome:#?}");
        outcome.stdout
    }

    #[track_caller]
    pub fn fails(&self, lines: &str, status: i32, message: &str) -> Outcome {
        let outcome = self.run(lines);
        let as_expected = outcome.status == Some(status) && outcome.stderr.contains(message);
        assert!(as_expected, "{lines}\nexpected {status} and {message:?}\n{outcome:#?}");
        outcome
    }
}
