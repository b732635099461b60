//! The imports of the core are those that `docs/architecture.md` allows.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The row of each layer, from the top.
fn rows() -> HashMap<&'static str, usize> {
    let page = include_str!("../../../docs/architecture.md");
    let table = page.split("<!-- layers -->").nth(1).unwrap().split("<!-- /layers -->").next();
    let names =
        |line: &'static str| line.split('|').nth(1).unwrap_or("").split('`').skip(1).step_by(2);
    let lines = table.unwrap().lines().enumerate();
    lines.flat_map(|(row, line)| names(line).map(move |name| (name, row))).collect()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// The code in a file or a folder, without comments and tests.
fn code(path: &Path) -> String {
    if path.file_stem().unwrap().to_str().unwrap().starts_with("test") {
        return String::new();
    } else if path.is_dir() {
        return entries(path).map(|path| code(&path)).collect();
    }
    let source = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    let live = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    live.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The names that follow a prefix.
fn named<'a>(text: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    let is_outside = |letter: char| !letter.is_alphanumeric() && letter != '_';
    text.split(prefix).skip(1).filter_map(move |rest| rest.split(is_outside).next())
}

#[test]
fn imports_point_down_the_table_of_layers() {
    let (rows, core, mut edges) = (rows(), Path::new(env!("CARGO_MANIFEST_DIR")), Vec::new());
    for module in entries(&core.join("src")).filter(|path| !path.ends_with("lib.rs")) {
        let name = module.file_stem().unwrap().to_str().unwrap().to_owned();
        edges.extend(named(&code(&module), "crate::").map(|to| (name.clone(), to.to_owned())));
    }
    for part in entries(core).filter(|path| path.join("Cargo.toml").exists()) {
        let manifest = fs::read_to_string(part.join("Cargo.toml")).unwrap();
        let name = format!("ctxcomp-{}", part.file_name().unwrap().display());
        let needed = named(&manifest, "\nctxcomp-").map(|to| format!("ctxcomp-{to}"));
        edges.extend(needed.map(|to| (name.clone(), to)));
    }
    edges.retain(|(from, to)| from != to && rows.contains_key(&to[..]));
    assert!(edges.len() > 100);
    for (from, to) in edges {
        assert!(rows.get(&from[..]).is_some_and(|&row| row < rows[&to[..]]), "{from} imports {to}");
    }
}
