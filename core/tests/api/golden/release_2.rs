//! The files of release 2: format 2, the second generation, `turbo`, copies and unpacking.

use super::{check, check_primed, committed, label, path, pin, pin_frames};
use crate::inputs::{earlier_version, kinds, mixture, noise, text};
use crate::packed::archive;
use crate::packers::{erratic_deflate, gzip, gzip_of};
use crate::repeats::{revised, versions};
use crate::streams::encode;
use crate::structured::{specialists_kinds, structured_kinds, trips};
use crate::{format, frame, long_inputs, options};
use ctxcomp::{Dictionary, Options, Reference, compress, decompress};
use std::fs;

/// The second generation, without `unpack`, which has golden files of its own.
const SECOND: [&str; 3] = ["fast:unpack=off", "balanced:unpack=off", "max:unpack=off"];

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
    pin_frames(&["fast:unpack=off,memory=4M"], &mixture(2_200_000));
}

#[test]
fn dictionaries_and_messages() {
    check_primed(["fast", "balanced", "max", "turbo"]);
}

#[test]
fn sorted_blocks() {
    let wanted = ["text", "json", "x86-64", "grey"];
    for (kind, content) in kinds(66_000).into_iter().filter(|kind| wanted.contains(&kind.0)) {
        check(&format!("kinds/turbo-{kind}"), &frame("turbo", &content), &content, &Options::new());
    }
}

#[test]
fn copies() {
    let (old, content) = (earlier_version(), versions(12_000));
    let new =
        [&revised(&old, 3)[..2000], &text(3000)[2500..], &revised(&old, 4)[2100..4800]].concat();
    let reference = Reference::new(old);
    for (name, spec, content, flags) in [
        ("far", "fast:block=4K,segment=8K,window=1M", &content, 1),
        ("narrow", "ppmc:block=1K,segment=1K,window=12100", &content, 1),
        ("patch", "balanced", &new, 1 | 2),
        ("patch-in-segments", "tiny:block=700,segment=1K,window=8K", &new.repeat(2), 1),
    ] {
        let mut options = options(spec);
        if name.starts_with("patch") {
            options = options.reference(reference.clone());
        }
        let made = compress(content, &options).unwrap();
        assert!(format::parse(&made)[0].blocks.iter().any(|block| block.flags == flags), "{name}");
        check(&format!("copies/{name}"), &made, content, &options);
    }
    let parts: Vec<_> = content.chunks(7000).collect();
    let flushed = encode(&options("balanced:segment=8K,window=1G"), &parts, 999, 999);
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
        let made = frame("balanced", &file);
        assert!(format::parse(&made)[0].blocks.iter().all(|block| block.flags == 4), "{name}");
        check(&format!("unpacked/{name}"), &made, &file, &Options::new());
    }
}

/// A library packed the content of these, and may do so in another way one day. So they are only read,
/// and their checksums vouch for their content.
#[test]
fn recipes() {
    let (stream, content) = erratic_deflate(3, 12);
    let twice = [archive(12_000), noise(50, 256), archive(12_000)].concat();
    for (name, keys, file) in [
        ("nested", "", archive(9000)),
        ("erratic", "", [gzip_of(&stream, &content), text(20_000)].concat()),
        ("segments", ",block=5000,segment=40K", archive(100_000)),
        ("copies", ",window=1M", twice),
        ("abandoned", ",block=20K", gzip(&noise(3000, 256).repeat(30))),
    ] {
        let model = if name == "abandoned" { "adsm" } else { "tiny" };
        let made = frame(&format!("{model}:unpack=on{keys}"), &file);
        let committed = committed(&format!("packed/{name}.ctx"), &made);
        let frames = format::parse(&committed);
        assert!(frames[0].blocks.iter().any(|block| block.flags & (4 | 8) != 0), "{name}");
        format::verify(&frames, &decompress(&committed, &Options::new()).unwrap());
    }
}

fn pin_input(name: &str, content: &[u8], specs: &[&str]) {
    for spec in specs {
        let made = frame(spec, content);
        pin(&format!("{name}@{spec}"), &made);
        assert!(decompress(&made, &Options::new()).unwrap() == content, "{name}, {spec}");
        format::verify(&format::parse(&made), content);
    }
}

fn pin_generated(name: &str, specs: &[&str]) {
    pin_input(name, &long_inputs::by_name(name).unwrap(), specs);
}

#[test]
fn long_arrays_and_sequences() {
    let levels = ["fast:block=48K", "balanced:block=48K", "max:block=48K"];
    pin_generated("arrays", &levels);
    pin_generated("arrays", &["turbo:block=96K"]);
    pin_generated("sequences", &levels);
    pin_generated("sequences", &["balanced:block=10001,memory=16M", "turbo"]);
}

#[test]
fn long_sorted_blocks() {
    pin_generated("kinds", &["turbo", "turbo:block=300K,segment=700K"]);
    pin_generated("lines", &["turbo"]);
}

#[test]
fn long_copies() {
    let specs = ["fast:block=50K,segment=100K,window=1M", "turbo:window=1G", "adsm:window=130K"];
    pin_generated("snapshots", &specs);
}

#[test]
fn every_packing_across_blocks_and_segments() {
    let all: Vec<u8> = packed_inputs().into_iter().flat_map(|input| input.1).collect();
    let specs = ["tiny:unpack=on,block=3000,segment=40K", "turbo:unpack=on"];
    pin_input("packed", &all, &specs);
    pin_input("packed-twice", &all.repeat(2), &["fast:unpack=on,block=64K,window=1M"]);
}
