//! The files of release 1, which are in format 1.

use super::{check, check_primed, golden, label, pin, pin_frames};
use crate::inputs::{Random, kinds, mixture, noise, text};
use crate::streams::encode;
use crate::{format, frame, options};
use ctxcomp::{Dictionary, Options, compress, compress_symbols, decompress_symbols};

fn names() -> impl Iterator<Item = &'static str> {
    crate::names().filter(|name| format::parse(&frame(name, b""))[0].version == 1)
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
    check_primed(names());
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
