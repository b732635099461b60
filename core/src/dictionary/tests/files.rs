use super::{byte_models, records, train};
use crate::{Dictionary, ErrorKind, Options, Spec, compress, decompress};
use alloc::vec::Vec;

fn small() -> Dictionary {
    let options = Options::new().model("fast-1:block=64".parse().unwrap());
    Dictionary::train(&["ab", "", "c"], 100, &options).unwrap()
}

fn sealed(body: &[u8]) -> Vec<u8> {
    [body, &crc32fast::hash(body).to_le_bytes()].concat()
}

fn refusal(file: &[u8]) -> ErrorKind {
    Dictionary::from_bytes(file).unwrap_err().kind()
}

#[test]
fn the_file_is_laid_out_as_documented() {
    let body = b"\x89CXD\x01\x01\x02\0\x03\0\0\0\0\x40abc";
    assert_eq!(small().to_bytes().unwrap(), sealed(body));
    let loaded = Dictionary::from_bytes(&sealed(body)).unwrap();
    assert_eq!((loaded.spec(), loaded.content()), (small().spec(), &b"abc"[..]));
    assert_eq!([loaded.id(), small().id()], [crc32fast::hash(body); 2]);
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let file = small().to_bytes().unwrap();
    (1..file.len()).for_each(|len| assert_eq!(refusal(&file[..len]), ErrorKind::Truncated));
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let expected: &[_] = match bit / 8 {
            0..4 => &[ErrorKind::NotCtxcomp],
            4 => &[ErrorKind::Unsupported],
            6..12 => &[ErrorKind::Corrupt, ErrorKind::Truncated],
            _ => &[ErrorKind::Corrupt],
        };
        assert!(expected.contains(&refusal(&damaged)), "bit {bit}");
    }
    assert_eq!(refusal(&[&file[..], b"!"].concat()), ErrorKind::Corrupt);
    assert_eq!(refusal(b""), ErrorKind::NotCtxcomp);
    assert_eq!(refusal(&sealed(b"\x89CXD\x01\xEE\0\0\x01\0\0\0a")), ErrorKind::Unsupported);
}

#[test]
fn a_dictionary_over_the_memory_limit_is_refused() {
    let (file, needed) = (small().to_bytes().unwrap(), small().spec().memory() + 3);
    let load = |limit| Dictionary::from_bytes_with(&file, &Options::new().memory_limit(limit));
    assert_eq!(load(needed - 1).unwrap_err().kind(), ErrorKind::MemoryLimit);
    assert!(load(needed).is_ok());
}

#[test]
fn frames_of_every_model_gain_from_a_dictionary_and_need_it() {
    let (dictionary, text) = (train(&Spec::default()), records(100..104).concat());
    for spec in byte_models() {
        let plain = Options::new().model(spec.clone());
        let primed = plain.clone().dictionary(dictionary.clone());
        let frame = compress(&text, &primed).unwrap();
        assert!(frame.len() < compress(&text, &plain).unwrap().len(), "{spec}");
        assert_eq!(decompress(&frame, &primed).unwrap(), text);
        for wrong in [plain.clone(), plain.dictionary(small())] {
            assert_eq!(decompress(&frame, &wrong).unwrap_err().kind(), ErrorKind::Dictionary);
        }
    }
}
