//! The files of release 3: every coder, packing and feature of format 3.
//!
//! A file's name ends in its spec, so that other platforms can write its content again.

use super::{check_primed, golden, path};
use crate::archives::tree;
use crate::inputs::{image, kinds, text};
use crate::packers::{gzip, png};
use crate::structured::structured_kinds;
use crate::typed::{LEVELS, files, layouts};
use crate::{format, frame};
use ctxcomp::{Options, decompress};
use ctxcomp_testing::headers::ppm;
use ctxcomp_testing::versions::checkpoints;
use std::collections::BTreeSet;
use std::fs;

fn check(name: &str, spec: &str, content: &[u8]) -> Vec<u8> {
    let name = format!("format-3/{name}@{}.ctx", spec.replace([':', ','], "_"));
    let committed = golden(&name, &frame(spec, content));
    assert!(decompress(&committed, &Options::new()).unwrap() == content, "{name}");
    format::verify(&format::parse(&committed), content);
    committed
}

#[test]
fn every_coder() {
    let drawing: Vec<u8> =
        (0..30_000).map(|at| [9, 200, 77][(at / 51 + at / 2100 + at % 3) % 3]).collect();
    let typed = [files(), vec![("drawing", ppm(100, &drawing))]].concat();
    let mut coders = BTreeSet::new();
    for level in LEVELS {
        let content: Vec<u8> = typed.iter().flat_map(|file| file.1.clone()).collect();
        coders.extend(layouts(&check("typed", level, &content)).iter().map(|it| it.coder));
    }
    for (level, len) in [("turbo", 70_000), ("fast", 530_000)] {
        coders.extend(layouts(&check("prose", level, &text(len))).iter().map(|it| it.coder));
    }
    let graded = |family| ["fast", "balanced", "max"].map(|level| format!("{family}-{level}"));
    let graded = ["jpeg", "pixels", "sound", "arrays", "bases"].into_iter().flat_map(graded);
    let single = ["pixels-turbo", "weights", "linear", "distinct", "sort-tables", "sort-mixer"];
    for name in graded.chain(single.map(String::from)) {
        assert!(coders.contains(&name[..]), "{name} is not among {coders:?}");
    }
}

#[test]
fn the_own_models() {
    let all = kinds(8192).into_iter().chain(structured_kinds(12_288));
    let content: Vec<u8> = all.flat_map(|kind| kind.1).collect();
    for level in &LEVELS[1..] {
        check("kinds", &format!("{level}:layout=bytes"), &content);
    }
    check_primed(LEVELS);
}

#[test]
fn packings() {
    for folder in ["packed-inputs", "inputs-3"] {
        let mut files: Vec<_> =
            fs::read_dir(path(folder)).unwrap().map(|it| it.unwrap().path()).collect();
        files.sort();
        let content: Vec<u8> = files.iter().flat_map(|file| fs::read(file).unwrap()).collect();
        assert!(format::parse(&check(folder, "balanced", &content))[0].blocks[0].recipe_len > 0);
    }
    check("rows", "fast:block=5000,segment=20K,unpack=on", &png(&image(30_000, 3), 999));
}

#[test]
fn the_index_and_parity() {
    let content = tree()[..12].concat();
    check("members", "fast:block=4K,segment=16K,window=1M,index=on", &content);
    check("parity", "ppmc:parity=20", &content[..5000]);
}

#[test]
fn deltas() {
    let edited = [&text(30_000)[..999], b"more", &text(30_000)[999..]].concat();
    let packed = [gzip(&text(30_000)), gzip(&edited)];
    for (name, [old, new]) in [("weights", checkpoints(20_000, 2)), ("packed", packed)] {
        let spec = "fast:block=16K,segment=32K,window=1M,unpack=on";
        let made =
            check(name, spec, &[old, text(40_000).into_iter().rev().collect(), new].concat());
        assert!(format::parse(&made)[0].blocks.iter().any(|block| block.flags & 32 != 0), "{name}");
    }
}
