//! The committed header is what the source gives, and still has all that was ever released.
//! `CTXCOMP_UPDATE=1` rewrites the header and adds what is new to the snapshot.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

static HEADER: LazyLock<String> = LazyLock::new(|| {
    let mut config = cbindgen::Config::from_file(Path::new(ROOT).join("cbindgen.toml")).unwrap();
    config.after_includes = Some(format!(
        "\n/* The version of this header; ctxcomp_version gives the library's. */\n\
         #define CTXCOMP_VERSION \"{}\"\n#define CTXCOMP_VERSION_MAJOR {}\n\
         #define CTXCOMP_VERSION_MINOR {}\n#define CTXCOMP_VERSION_PATCH {}",
        env!("CARGO_PKG_VERSION"),
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    ));
    let builder = cbindgen::Builder::new().with_config(config);
    let mut text = Vec::new();
    builder.with_src(Path::new(ROOT).join("src/lib.rs")).generate().unwrap().write(&mut text);
    String::from_utf8(text).unwrap()
});

fn updating() -> bool {
    env::var_os("CTXCOMP_UPDATE").is_some()
}

/// Each function, type and status on a line of its own, without comments and layout.
fn declarations(header: &str) -> BTreeSet<String> {
    let code: String = header
        .split("/*")
        .map(|part| part.split_once("*/").map_or(part, |(_, after)| after))
        .collect();
    let lines =
        code.lines().filter(|line| !line.starts_with('#') && !line.contains("extern \"C\""));
    let code = lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    let mut found = BTreeSet::new();
    let mut depth = 0;
    let ends_declaration = |character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        character == ';' && depth == 0
    };
    for declaration in code.split(ends_declaration).map(str::trim) {
        match declaration
            .strip_prefix("typedef enum")
            .and_then(|rest| rest.split(['{', '}']).nth(1))
        {
            Some(values) => found.extend(values.split(',').map(|value| value.trim().to_owned())),
            None => found.extend([declaration.to_owned()]),
        }
    }
    found.remove("");
    found
}

#[test]
fn the_header_is_current() {
    let path = Path::new(ROOT).join("../include/ctxcomp.h");
    if updating() {
        fs::write(&path, &*HEADER).unwrap();
    }
    let committed = fs::read_to_string(path).unwrap();
    assert!(committed == *HEADER, "run CTXCOMP_UPDATE=1 cargo test -p ctxcomp-c");
}

#[test]
fn nothing_released_is_removed_or_changed() {
    let path = Path::new(ROOT).join("tests/abi.txt");
    let released: BTreeSet<_> =
        fs::read_to_string(&path).unwrap().lines().map(String::from).collect();
    let current = declarations(&HEADER);
    let lost: Vec<_> = released.difference(&current).collect();
    assert!(lost.is_empty(), "programs built against a release need {lost:#?}");
    if updating() {
        fs::write(path, current.into_iter().map(|line| line + "\n").collect::<String>()).unwrap();
    } else {
        assert!(released == current, "run CTXCOMP_UPDATE=1 cargo test -p ctxcomp-c");
    }
}
