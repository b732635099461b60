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
use system::output::print;

#[doc(hidden)]
pub use system::descriptors::plug_closed_streams;

/// Runs the manual's Rust examples as doc tests. The core cannot, since its package lacks the manual.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/rust.md")]
struct RustManual;

/// Runs the command and returns its exit status: 0, 1 for an error, 2 for wrong usage. The first
/// argument is the program's name.
///
/// This is a whole program's `main`. It uses the standard streams, takes over the terminating
/// signals once it writes a file, and ends the process when one arrives or its output pipe closes.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    plug_closed_streams();
    let mut console = Console::default();
    let outcome = match Arguments::read(arguments.into_iter().collect()) {
        Ok(arguments) => {
            let progress =
                (arguments.progress || arguments.no_progress).then_some(arguments.progress);
            console = Console { quiet: arguments.quiet, verbose: arguments.verbose, progress };
            dispatch::run(&arguments, console)
        }
        Err(refusal) if refusal.use_stderr() => {
            // If printing fails there is no one to tell.
            let _ = refusal.print();
            return USAGE_STATUS;
        }
        Err(help_or_version) => print(help_or_version.to_string()),
    };
    let status = outcome.map_or_else(|failure| console.report(failure), |()| 0);
    if let Some(signal) = system::stop::request() {
        system::signals::end_by(signal);
    }
    status
}
