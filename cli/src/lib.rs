//! The `ctxcomp` command, as a library so that other packages can ship it.

mod arguments;
mod bench;
mod failure;
mod files;
mod input;
mod list;
mod manual;
mod output;
mod priming;
mod progress;
mod settings;
mod signals;
mod text;
mod transfer;
mod tune;

use arguments::Arguments;
use failure::{Failure, Result};
use files::Operation;
use std::ffi::OsString;

/// Runs the command and returns its exit status: 0, 1 for an error, 2 for wrong usage. The first
/// argument is the program's name.
///
/// This is a whole program's `main`. It uses the standard streams, takes over the terminating
/// signals once it writes a file, and ends the process when one arrives or its output pipe closes.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match Arguments::read(arguments.into_iter().collect()) {
        Ok(arguments) => dispatch(&arguments).map_or_else(|cause| cause.report(&arguments), |()| 0),
        Err(refusal) => {
            // `--help` and `--version` come this way too. If printing fails there is no one to tell.
            let _ = refusal.print();
            if refusal.use_stderr() { Failure::USAGE_STATUS } else { 0 }
        }
    }
}

fn dispatch(arguments: &Arguments) -> Result<()> {
    if let Some(shell) = arguments.completions {
        manual::completions(shell)
    } else if arguments.man {
        manual::man_page()
    } else if arguments.models {
        manual::models(arguments)
    } else if let Some(job) = arguments.priming.job() {
        job(arguments)
    } else if arguments.bench {
        bench::run(arguments)
    } else if arguments.tune {
        tune::run(arguments)
    } else if arguments.list {
        list::run(arguments)
    } else if arguments.test {
        files::run(arguments, Operation::Test)
    } else if arguments.decompress {
        files::run(arguments, Operation::Decompress)
    } else {
        files::run(arguments, Operation::Compress)
    }
}
