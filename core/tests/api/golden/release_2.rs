//! The files of release 2: format 2, the second generation, `turbo`, copies and unpacking.

use super::{check, check_primed, label, path, pin, pin_frames};
use crate::inputs::{earlier_version, kinds, mixture, text};
use crate::repeats::{revised, versions};
use crate::streams::encode;
use crate::structured::{specialists_kinds, structured_kinds, trips};
use crate::{format, frame, long_inputs, options};
use ctxcomp::{Dictionary, Options, Reference, compress, decompress};
use std::fs;

/// The second generation, without `unpack`, which has golden files of its own.
const SECOND: [&str; 3] = ["fast-2:unpack=off", "balanced-2:unpack=off", "max-2:unpack=off"];

fn short_label(spec: &str) -> String {
    label(spec.trim_end_matches(":unpack=off"))
}

#[test]
fn kinds_of_data_in_the_second_generation() {
    for (kind, content) in
        kinds(8192).into_iter().chain(structured_kinds(12_288)).chain(specialists_kinds())
    {
        for spec in SECOND {
            check(
                &format!("kinds/{}-{kind}", short_label(spec)),
                &frame(spec, &content),
                &content,
                &Options::new(),
            );
        }
    }
}

#[test]
fn long_outputs_and_messages_of_the_second_generation() {
    let structured = structured_kinds(40_000).into_iter().flat_map(|(_, content)| content);
    let content: Vec<u8> = structured.chain(mixture(200_000)).collect();
    for spec in SECOND {
        // Short blocks make the tables grow.
        for (name, keys) in [("", ""), ("-growing", ",block=3000,segment=200K")] {
            let content = if keys.is_empty() { &content[..] } else { &content[..150_000] };
            let made = frame(&format!("{spec}{keys}"), content);
            pin(&format!("{}{name}", short_label(spec)), &made);
            assert!(decompress(&made, &Options::new()).unwrap() == content, "{spec}{keys}");
        }
        for (kind, content) in [("text", text(30_000)), ("table", trips(30_000))] {
            let (sample, message) = content.split_at(20_000);
            let dictionary = Dictionary::train(&[sample], 1 << 20, &options(spec)).unwrap();
            pin(
                &format!("message-{}-{kind}", short_label(spec)),
                &dictionary.compress_message(message).unwrap(),
            );
        }
    }
    pin_frames(&["fast-2:unpack=off,memory=4M"], &mixture(2_200_000));
}

#[test]
fn dictionaries_and_messages() {
    check_primed(["fast-2", "balanced-2", "max-2", "turbo-2"]);
}

#[test]
fn sorted_blocks() {
    let wanted = ["text", "json", "x86-64", "grey"];
    for (kind, content) in kinds(66_000).into_iter().filter(|kind| wanted.contains(&kind.0)) {
        check(
            &format!("kinds/turbo-{kind}"),
            &frame("turbo-2", &content),
            &content,
            &Options::new(),
        );
    }
}

#[test]
fn copies() {
    let (old, content) = (earlier_version(), versions(12_000));
    let new =
        [&revised(&old, 3)[..2000], &text(3000)[2500..], &revised(&old, 4)[2100..4800]].concat();
    let reference = Reference::new(old);
    for (name, spec, content, flags) in [
        ("far", "fast-2:block=4K,segment=8K,window=1M", &content, 1),
        ("narrow", "ppmc:block=1K,segment=1K,window=12100", &content, 1),
        ("patch", "balanced-2", &new, 1 | 2),
        ("patch-in-segments", "tiny:block=700,segment=1K,window=8K", &new.repeat(2), 1),
    ] {
        let mut options = options(spec);
        if name.starts_with("patch") {
            options = options.reference(reference.clone());
        }
        // Only the models of release 2 still write its format, so the others' files are only read.
        let made = match spec.contains("-2") {
            true => compress(content, &options).unwrap(),
            false => fs::read(path(&format!("copies/{name}.ctx"))).unwrap(),
        };
        assert!(format::parse(&made)[0].blocks.iter().any(|block| block.flags == flags), "{name}");
        check(&format!("copies/{name}"), &made, content, &options);
    }
    let parts: Vec<_> = content.chunks(7000).collect();
    let flushed = encode(&options("balanced-2:segment=8K,window=1G"), &parts, 999, 999);
    check("copies/flushed", &flushed, &content, &Options::new());
}

/// The files that `tests/golden/pack.py` has made, by name.
fn packed_inputs() -> Vec<(String, Vec<u8>)> {
    let names =
        fs::read_dir(path("packed-inputs")).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    let read = |name: String| (name.clone(), fs::read(path("packed-inputs").join(name)).unwrap());
    names.into_iter().map(read).collect()
}

#[test]
fn files_from_real_packers() {
    for (name, file) in packed_inputs() {
        let made = frame("balanced-2", &file);
        assert!(format::parse(&made)[0].blocks.iter().all(|block| block.flags == 4), "{name}");
        check(&format!("unpacked/{name}"), &made, &file, &Options::new());
    }
}

/// Their models now write format 3. So they are only read, and their checksums vouch for their content.
#[test]
fn recipes() {
    for name in ["nested", "erratic", "segments", "copies", "abandoned"] {
        let committed = fs::read(path(&format!("packed/{name}.ctx"))).unwrap();
        let frames = format::parse(&committed);
        assert!(frames[0].blocks.iter().any(|block| block.flags & (4 | 8) != 0), "{name}");
        format::verify(&frames, &decompress(&committed, &Options::new()).unwrap());
    }
}

fn pin_input(name: &str, content: &[u8], specs: &[&str]) {
    for spec in specs {
        let made = frame(spec, content);
        // These were named when the second generation had no suffix.
        pin(&format!("{name}@{}", spec.replace("-2", "")), &made);
        assert!(decompress(&made, &Options::new()).unwrap() == content, "{name}, {spec}");
        format::verify(&format::parse(&made), content);
    }
}

fn pin_generated(name: &str, specs: &[&str]) {
    pin_input(name, &long_inputs::by_name(name).unwrap(), specs);
}

#[test]
fn long_arrays_and_sequences() {
    let levels = ["fast-2:block=48K", "balanced-2:block=48K", "max-2:block=48K"];
    pin_generated("arrays", &levels);
    pin_generated("arrays", &["turbo-2:block=96K"]);
    pin_generated("sequences", &levels);
    pin_generated("sequences", &["balanced-2:block=10001,memory=16M", "turbo-2"]);
}

#[test]
fn long_sorted_blocks() {
    pin_generated("kinds", &["turbo-2", "turbo-2:block=300K,segment=700K"]);
    pin_generated("lines", &["turbo-2"]);
}

#[test]
fn long_copies() {
    let specs = ["fast-2:block=50K,segment=100K,window=1M", "turbo-2:window=1G"];
    pin_generated("snapshots", &specs);
}

#[test]
fn every_packing_across_blocks_and_segments() {
    let all: Vec<u8> = packed_inputs().into_iter().flat_map(|input| input.1).collect();
    pin_input("packed", &all, &["turbo-2:unpack=on"]);
    pin_input("packed-twice", &all.repeat(2), &["fast-2:unpack=on,block=64K,window=1M"]);
}
