//! The `ctxcomp` command, as a library so that other packages can ship it.
//!
//! Imports point downwards: `dispatch` turns the `arguments` into the settings of one of the `jobs`.
//! Those share what is in `common`, and reach files and the terminal through `system`.

mod arguments;
mod common;
mod dispatch;
mod jobs;
mod system;

use arguments::Arguments;
use common::console::{Console, USAGE_STATUS};
use std::ffi::OsString;

/// Runs the command and returns its exit status: 0, 1 for an error, 2 for wrong usage. The first
/// argument is the program's name.
///
/// This is a whole program's `main`. It uses the standard streams, takes over the terminating
/// signals once it writes a file, and ends the process when one arrives or its output pipe closes.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match Arguments::read(arguments.into_iter().collect()) {
        Ok(arguments) => {
            let console = Console { quiet: arguments.quiet, verbose: arguments.verbose };
            dispatch::run(&arguments, console)
                .map_or_else(|failure| console.report(failure), |()| 0)
        }
        Err(refusal) => {
            // `--help` and `--version` come this way too. If printing fails there is no one to tell.
            let _ = refusal.print();
            if refusal.use_stderr() { USAGE_STATUS } else { 0 }
        }
    }
}
