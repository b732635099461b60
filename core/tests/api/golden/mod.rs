//! Streams that every release must read, and must write again byte for byte.
//!
//! They are in `tests/golden`. `tests/golden/make` adds those that are missing, and changes none.

mod release_1;
mod release_2;
mod release_3;

use crate::inputs::record;
use crate::{format, frame, options};
use ctxcomp::{Dictionary, Options, compress, decompress};
use std::fs;
use std::path::{Path, PathBuf};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/golden").join(name)
}

/// The committed bytes. Those just made are written if there are none and that is asked for.
fn committed(name: &str, made: &[u8]) -> Vec<u8> {
    let path = path(name);
    if !path.exists() && std::env::var_os("CTXCOMP_ADD_GOLDEN").is_some() {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, made).unwrap();
    }
    fs::read(&path).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// The committed bytes, which must be those just made.
fn golden(name: &str, made: &[u8]) -> Vec<u8> {
    let committed = committed(name, made);
    assert!(committed == made, "{name} has changed");
    committed
}

/// A spec as the names of golden files have it. A file keeps the name that it got when it was made,
/// so the first generation of a model has no suffix, and each later one has.
fn label(spec: &str) -> String {
    let (name, keys) = spec.split_at(spec.find(':').unwrap_or(spec.len()));
    match name {
        "turbo" | "fast" | "balanced" | "max" => format!("{name}-3{keys}"),
        "turbo-2" | "fast-1" | "balanced-1" | "max-1" => {
            format!("{}{keys}", &name[..name.len() - 2])
        }
        _ => spec.into(),
    }
}

fn check(name: &str, made: &[u8], content: &[u8], options: &Options) {
    let committed = golden(&format!("{name}.ctx"), made);
    assert!(decompress(&committed, options).unwrap() == content, "{name}");
    format::verify(&format::parse(&committed), content);
}

/// Outputs too long to commit are pinned by their length and their CRC.
fn pin(name: &str, made: &[u8]) {
    let hash = crc::Crc::<u64>::new(&crc::CRC_64_XZ).checksum(made);
    let name = name.replace([':', ','], "_");
    golden(&format!("pinned/{name}.txt"), format!("{} {hash:016x}\n", made.len()).as_bytes());
}

fn pin_frames(specs: &[&str], content: &[u8]) {
    for spec in specs {
        let made = frame(spec, content);
        pin(&label(spec), &made);
        assert!(decompress(&made, &Options::new()).unwrap() == content, "{spec}");
    }
}

/// A dictionary, a frame that needs it, and a message.
fn check_primed(names: impl IntoIterator<Item = &'static str>) {
    let samples: Vec<_> = (0..20).map(record).collect();
    let content = [record(731), record(732)].concat().into_bytes();
    for name in names {
        let trained = Dictionary::train(&samples, 2000, &options(name)).unwrap();
        let saved = golden(&format!("primed/{}.dict", label(name)), &trained.to_bytes().unwrap());
        let dictionary = Dictionary::from_bytes(&saved).unwrap();
        let primed = Options::new().dictionary(dictionary.clone());
        let made = compress(&content, &primed).unwrap();
        check(&format!("primed/{}", label(name)), &made, &content, &primed);
        assert_eq!(
            format::parse(&made)[0].dictionary,
            Some(format::crc32(0, &saved[..saved.len() - 4]))
        );

        let message = dictionary.compress_message(&content).unwrap();
        let message = golden(&format!("primed/{}.message", label(name)), &message);
        assert_eq!(dictionary.decompress_message(&message, 999).unwrap(), content);
    }
}
