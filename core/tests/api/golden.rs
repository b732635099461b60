//! Streams that every release must read, and must write again byte for byte.
//!
//! They are in `tests/golden`. `tests/golden/make` adds those that are missing, and changes none.

use crate::inputs::{Random, kinds, mixture, noise, record, text};
use crate::packed::archive;
use crate::packers::{erratic_deflate, gzip, gzip_of};
use crate::streams::encode;
use crate::structured::{structured_kinds, trips};
use crate::{format, frame, options};
use ctxcomp::{Dictionary, Options, compress, compress_symbols, decompress, decompress_symbols};
use std::fs;
use std::path::Path;

/// The committed bytes. Those just made are written if there are none and that is asked for.
fn committed(name: &str, made: &[u8]) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/golden").join(name);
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
/// so the first generation of a model has no suffix, and the second has one.
fn label(spec: &str) -> String {
    let (name, keys) = spec.split_at(spec.find(':').unwrap_or(spec.len()));
    match name {
        "fast" | "balanced" | "max" => format!("{name}-2{keys}"),
        "fast-1" | "balanced-1" | "max-1" => format!("{}{keys}", name.trim_end_matches("-1")),
        _ => spec.into(),
    }
}

/// All models but the second generation, whose files are made with keys, and `turbo`, which uses it.
fn names() -> impl Iterator<Item = &'static str> {
    crate::names().skip(4)
}

fn check(name: &str, made: &[u8], content: &[u8], options: &Options) {
    let committed = golden(&format!("{name}.ctx"), made);
    assert!(decompress(&committed, options).unwrap() == content, "{name}");
    format::verify(&format::parse(&committed), content);
}

#[test]
fn models() {
    let content = [text(2000), mixture(2000)].concat();
    for name in names() {
        check(
            &format!("models/{}", label(name)),
            &frame(name, &content),
            &content,
            &Options::new(),
        );
    }
}

#[test]
fn kinds_of_data() {
    for (kind, content) in kinds(12_000) {
        let is_code = kind.starts_with("x86") || kind == "arm64";
        for name in ["fast-1", "balanced-1", "max-1"].into_iter().chain(is_code.then_some("exe")) {
            check(
                &format!("kinds/{}-{kind}", label(name)),
                &frame(name, &content),
                &content,
                &Options::new(),
            );
        }
    }
}

/// The second generation, without `unpack`, which has golden files of its own.
const SECOND: [&str; 3] = ["fast:unpack=off", "balanced:unpack=off", "max:unpack=off"];

fn short_label(spec: &str) -> String {
    label(spec.trim_end_matches(":unpack=off"))
}

/// Inputs for the models of arrays and of sequences.
fn specialists_kinds() -> [(&'static str, Vec<u8>); 4] {
    let (mut random, mut now) = (Random(5), 1_700_000_000_000i64);
    let stamps = (0..1500).flat_map(|_| {
        now += 1000 * i64::from(random.below(8));
        now.to_le_bytes()
    });
    let stamps = stamps.collect();
    let height = |index: u32| (index % 60 * (index / 60 + 40) + random.below(9)) as f32 / 8.0;
    let grid = (0..3000).map(height).flat_map(f32::to_be_bytes).collect();
    let genome: Vec<u8> = (0..6000).map(|_| b"ACGT"[random.below(4) as usize]).collect();
    let lines = genome.chunks(60).chain(genome[7..].chunks(60)).flat_map(|line| [line, b"\n"]);
    let fasta = [&b">one\n"[..]].into_iter().chain(lines).flatten().copied().collect();
    let read = |index: usize| {
        let bases = &genome[random.below(5900) as usize..][..70];
        let qualities: Vec<u8> = (0..70).map(|_| b'F' - random.below(4) as u8).collect();
        [format!("@read.{index}\n").as_bytes(), bases, b"\n+\n", &qualities, b"\n"].concat()
    };
    [
        ("stamps", stamps),
        ("float-grid", grid),
        ("fasta", fasta),
        ("fastq", (0..80).flat_map(read).collect()),
    ]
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
fn framing() {
    let content = [text(1500), noise(700, 256), text(1000)].concat();
    let parts: Vec<_> = content.chunks(900).collect();
    let joined = [
        frame("ppmc:order=2", parts[0]),
        b"\x89CX_\x02\0\0\0hi".into(),
        frame("tiny", &content[900..]),
    ];
    for (name, made) in [
        ("flushed", encode(&options("balanced-1"), &parts, 999, 999)),
        ("segments", frame("fast-1:block=300,segment=1K", &content)),
        ("contexts", frame("exe:contexts=0+1.2+3.64", &content)),
        ("joined", joined.concat()),
    ] {
        check(&format!("framing/{name}"), &made, &content, &Options::new());
    }
    check("framing/empty", &frame("balanced-1", b""), b"", &Options::new());
}

/// A later encoder may find other streams and cut other blocks, so these need only be read. Their
/// checksums vouch for their content.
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

#[test]
fn symbols() {
    let mut random = Random(3);
    let numbers = (1..1500).map(|count| {
        if count % 99 == 0 { random.below(u32::MAX) } else { random.below(count / 9 + 1) }
    });
    let symbols: Vec<u32> = numbers.collect();
    for name in ["ppma", "ppmb", "ppmc", "ppmcnx"] {
        let made = compress_symbols(&symbols, &options(name)).unwrap();
        let committed = golden(&format!("symbols/{name}.ctx"), &made);
        assert_eq!(decompress_symbols(&committed, &Options::new()).unwrap(), symbols);
    }
}

#[test]
fn dictionaries_and_messages() {
    let samples: Vec<_> = (0..20).map(record).collect();
    let content = [record(731), record(732)].concat().into_bytes();
    for name in names() {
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

#[test]
fn long_outputs_with_default_options() {
    pin_frames(&["fast-1", "balanced-1", "max-1"], &mixture(1_500_000));
    let others: Vec<_> = names().filter(|name| label(name) == *name).collect();
    pin_frames(&others, &[mixture(100_000), vec![7; 70_000]].concat());
}

#[test]
fn long_outputs_that_fill_tables_and_cross_segments() {
    pin_frames(
        &["fast-1:memory=4M,block=100K,segment=2500K", "balanced-1:memory=4M,segment=2500K"],
        &mixture(3_000_000),
    );
    let specs = [
        "max-1:memory=32M,block=100K,segment=500K",
        "tiny:segment=500K",
        "ppma:order=5,memory=100K,on_full=restart",
        "ppmb:memory=100K,on_full=freeze,segment=200K",
        "ppmc:order=16,memory=100K,on_full=watch",
        "ppmcnx:memory=100K",
        "symbols-c:memory=200K",
        "order-2-0:h=0",
        "dhpc:memory=64K",
        "word:memory=64K",
        "loema:memory=64K,segment=500K",
        "dmc:memory=2M",
        "ctw:memory=1M,depth=3",
        "nsctw:memory=1M,depth=2,estimator=2",
        "exe:memory=1M,inputs=probabilities,step=20,segment=500K",
    ];
    pin_frames(&specs, &mixture(600_000));
}

#[test]
fn long_messages_and_primed_frames() {
    let content = text(300_000);
    for name in ["fast-1", "balanced-1", "ppmc"] {
        let dictionary =
            Dictionary::train(&[mixture(90_000), text(20_000)], 1 << 20, &options(name)).unwrap();
        pin(&format!("message-{}", label(name)), &dictionary.compress_message(&content).unwrap());
        pin(
            &format!("primed-{}", label(name)),
            &compress(&content, &Options::new().dictionary(dictionary)).unwrap(),
        );
    }
}

/// A host program may have told the processor to treat tiny floats as zero.
#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[allow(unsafe_code)]
fn flush_to_zero_changes_no_byte() {
    let content = [mixture(30_000), vec![7; 70_000], noise(3000, 256)].concat();
    let frames = || {
        let specs = [
            "ctw:ratio_limit=100,count_limit=65534,estimator=256",
            "nsctw:depth=3,ratio_limit=100",
            "exe",
            "exe:inputs=probabilities,step=1",
        ];
        specs.map(|spec| frame(spec, &content))
    };
    let flushing = || {
        #[cfg(target_arch = "aarch64")]
        const ARM_FLUSH_TO_ZERO: u64 = 1 << 24;
        #[cfg(target_arch = "x86_64")]
        const X86_DEFAULT_WITH_FLUSH_TO_ZERO: u32 = 0x1F80 | 0x8040;
        // SAFETY: this changes only how this thread, which ends with the test, treats denormals.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            std::arch::asm!("ldmxcsr [{}]", in(reg) &X86_DEFAULT_WITH_FLUSH_TO_ZERO);
            #[cfg(target_arch = "aarch64")]
            std::arch::asm!("msr fpcr, {}", in(reg) ARM_FLUSH_TO_ZERO);
        }
        assert_eq!((std::hint::black_box(f32::MIN_POSITIVE) / 4.0).to_bits(), 0);
        frames()
    };
    assert!(std::thread::scope(|scope| scope.spawn(flushing).join().unwrap()) == frames());
}
