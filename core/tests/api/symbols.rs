//! Symbol streams through the public API.

use crate::options;
use ctxcomp::{
    Encoder, ErrorKind, Options, Status, SymbolDecoder, SymbolEncoder, compress, compress_symbols,
    decompress, decompress_symbols,
};

fn round_trip(spec: &str, symbols: &[u32]) -> usize {
    let frame = compress_symbols(symbols, &options(spec)).unwrap();
    assert!(decompress_symbols(&frame, &Options::new()).unwrap() == symbols, "{spec}");
    frame.len()
}

fn scattered(count: u32, values: u32) -> Vec<u32> {
    (0..count).map(|at| (at.wrapping_mul(at).wrapping_mul(0x9E37_79B1) >> 8) % values).collect()
}

#[test]
fn the_next_number_costs_almost_nothing() {
    // At order 0 under method B no number is ever predicted, so only the spelling is paid for.
    let counting: Vec<u32> = (1..=20_000).collect();
    assert!(round_trip("ppmb:order=0", &counting) < 40);
    assert!(round_trip("ppmb:order=0", &[&[u32::MAX - 1], &counting[..]].concat()) < 50);
    // The sum of log2(n) is 12.8 bits a number.
    let unguessed = round_trip("symbols-b:order=0,guess_next=off", &counting);
    assert!((32_100..32_200).contains(&unguessed), "{unguessed}");
}

#[test]
fn any_value_works_in_every_method() {
    let edges = [0, u32::MAX, 0, 1 << 31, u32::MAX - 1, u32::MAX, 1, 0].repeat(30);
    for spec in ["ppma", "ppmb", "ppmc", "ppmcnx", "symbols-b:guess_next=off"] {
        assert!(round_trip(spec, &edges) < 100);
        round_trip(spec, &[]);
    }
}

/// A linear search, or exclusion without a limit, would take some 10^11 steps.
#[test]
fn a_million_distinct_symbols_follow_one_context() {
    let symbols: Vec<u32> = (1..=1_000_000).flat_map(|number| [0, number]).collect();
    let frame =
        compress_symbols(&symbols, &options("symbols-c:order=1,exclusion_limit=2")).unwrap();
    // A pair takes two even escapes, and a zero whose probability is about a quarter: four bits.
    assert!((450_000..550_000).contains(&frame.len()), "{}", frame.len());
}

#[test]
fn streaming_in_small_steps_gives_the_one_shot_bytes() {
    let (symbols, options) = (scattered(3000, 40), options("ppmc:block=68,segment=4K"));
    let (mut encoder, mut frame, mut rest) =
        (SymbolEncoder::new(&options).unwrap(), vec![], &symbols[..]);
    loop {
        let mut buffer = [0; 3];
        let (written, status) = encoder.pull(&mut buffer).unwrap();
        frame.extend(&buffer[..written]);
        match status {
            Status::More => {}
            Status::NeedInput if rest.is_empty() => encoder.finish().unwrap(),
            Status::NeedInput => rest = &rest[encoder.push(&rest[..rest.len().min(29)]).unwrap()..],
            Status::End => break,
        }
    }
    assert_eq!(frame, compress_symbols(&symbols, &options).unwrap());
    let bytes: Vec<u8> = symbols.iter().flat_map(|symbol| symbol.to_le_bytes()).collect();
    assert_eq!(decompress(&frame, &options).unwrap(), bytes);

    // Flushes of a byte encoder cut symbols in two.
    let (mut encoder, mut cut) = (Encoder::new(&self::options("symbols-c")), vec![]);
    for piece in bytes.chunks(101) {
        encoder.push_all(piece, &mut cut).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap();
    encoder.pull_all(&mut cut).unwrap();
    for frame in [frame, cut] {
        let (mut decoder, mut decoded) = (SymbolDecoder::new(&options), vec![]);
        for byte in frame {
            assert_eq!(decoder.push(&[byte]), Ok(1));
            decoder.pull_all(&mut decoded).unwrap();
        }
        assert_eq!(decoder.pull(&mut [0]), Ok((0, Status::End)));
        assert_eq!(decoded, symbols);
    }
}

#[test]
fn specs_for_bytes_stand_for_those_over_symbols() {
    let spec = |text| options(text).symbol_spec().map(|spec| spec.to_string());
    assert_eq!(Options::new().symbol_spec().unwrap().to_string(), "symbols-c");
    assert_eq!(spec("ppmcnx:order=2,memory=1M").unwrap(), "symbols-cnx:order=2,memory=1M");
    for (text, cause) in [
        ("max", "use ppma, ppmb, ppmc or ppmcnx"),
        ("ppmc:alphabet=128", "alphabet of ppmc does not apply"),
        ("ppmc:block=65", "a block of 65 bytes"),
        ("ppmc:segment=1025", "a segment of 1025 bytes"),
    ] {
        let error = spec(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadOption);
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn only_whole_frames_of_whole_symbols_decode() {
    let kind = |frames: &[u8]| decompress_symbols(frames, &Options::new()).unwrap_err().kind();
    let good = compress_symbols(&[5, 6], &Options::new()).unwrap();
    assert_eq!(decompress_symbols(&good.repeat(2), &Options::new()).unwrap(), [5, 6, 5, 6]);
    assert_eq!(kind(&good[..good.len() - 1]), ErrorKind::Truncated);
    assert_eq!(kind(&compress(b"seven!!", &options("symbols-c")).unwrap()), ErrorKind::Corrupt);
    let of_bytes = compress(b"text", &options("ppmc")).unwrap();
    assert_eq!(kind(&[&good[..], &of_bytes, &good].concat()), ErrorKind::Unsupported);
}
