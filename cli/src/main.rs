//! The `ctxcomp` command.

use std::process::ExitCode;

/// Before `main`, Rust's runtime puts a working `/dev/null` in place of a closed standard stream,
/// which would swallow the output. The loader calls the functions in this section first.
#[cfg(unix)]
#[used]
#[allow(unsafe_code)]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = ctxcomp_cli::plug_closed_streams;

fn main() -> ExitCode {
    ctxcomp_cli::run(std::env::args_os()).into()
}
