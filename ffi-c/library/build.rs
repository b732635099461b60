//! Gives the shared library its soname.

use std::env;
use std::path::Path;

const MAJOR: &str = env!("CARGO_PKG_VERSION_MAJOR");

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let (flag, plain, versioned) = if target("VENDOR") == "apple" {
        ("-install_name,@rpath/", "libctxcomp.dylib", format!("libctxcomp.{MAJOR}.dylib"))
    } else if target("FAMILY") == "unix" {
        ("-soname,", "libctxcomp.so", format!("libctxcomp.so.{MAJOR}"))
    } else {
        return;
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{flag}{versioned}");

    // A program linked against the build folder looks for the soname there, and Cargo makes no such
    // file. `OUT_DIR` is FOLDER/build/PACKAGE/out. An installed library does not need this link.
    let out_dir = env::var_os("OUT_DIR").unwrap_or_default();
    if let Some(folder) = Path::new(&out_dir).ancestors().nth(3) {
        link(plain, &folder.join(versioned));
    }
}

#[cfg(unix)]
fn link(target: &str, name: &Path) {
    if let Err(cause) = std::os::unix::fs::symlink(target, name)
        && cause.kind() != std::io::ErrorKind::AlreadyExists
    {
        println!("cargo::warning=cannot make {}: {cause}", name.display());
    }
}

#[cfg(not(unix))]
fn link(_: &str, _: &Path) {}
