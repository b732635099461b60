//! The `ctxcomp` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ctxcomp_cli::run(std::env::args_os()).into()
}
