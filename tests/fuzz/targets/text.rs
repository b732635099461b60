//! The command's reading of text. Any bytes in any encoding become the same plain text wherever
//! they are cut, and text that is put into a form comes back from it.
#![no_main]

#[allow(dead_code)]
#[path = "../../../cli/src/system"]
mod system {
    pub mod escape;
}
#[allow(dead_code)]
#[path = "../../../cli/src/common/text"]
mod text {
    pub mod encoding;
    pub mod form;
    pub mod plain;
}

use ctxcomp_fuzz::target;
use system::escape::{json, visible};
use text::encoding::{Encoding, MARK};
use text::form::Form;
use text::plain::Normalizer;

const UNICODE: [&str; 5] = ["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"];
const LEGACY: [&str; 7] =
    ["windows-1252", "koi8-r", "shift_jis", "gb18030", "big5", "euc-kr", "iso-2022-jp"];

/// Converts the first piece, which decides what ends a line, and then the rest in steps.
fn plain(encoding: Encoding, (first, rest): (&[u8], &[u8]), step: usize) -> (Vec<u8>, bool) {
    let mut normalizer = Normalizer::new(encoding, false);
    let pieces = [first].into_iter().chain(rest.chunks(step)).map(|piece| (piece, false));
    pieces.chain([(&[][..], true)]).fold((Vec::new(), true), |(mut text, valid), (piece, last)| {
        let converted = normalizer.convert(piece, last);
        text.extend(converted.0);
        (text, valid && converted.1)
    })
}

target!(|input| {
    let declared = Encoding::parse(input.choose(&[&UNICODE[..], &LEGACY].concat())?).unwrap();
    let unicode = Encoding::parse(input.choose(&UNICODE)?).unwrap();
    let form = Form { encoding: unicode, line_end: input.choose(&["\n", "\r\n"])? };
    let (cut, step) = (input.int_in_range(0..=255)?, input.int_in_range(1..=9)?);
    let bytes = input.bytes(input.len())?;

    let encoding = Encoding::marked(bytes).or(Encoding::guess_wide(bytes)).unwrap_or(declared);
    let parts = bytes.split_at(cut.min(bytes.len()));
    let (text, valid) = plain(encoding, parts, step);
    assert_eq!(plain(encoding, parts, usize::MAX), (text.clone(), valid));
    assert!(str::from_utf8(&text).is_ok() || (encoding == Encoding::Utf8 && !valid));

    if let Some(found) = Form::of(bytes, Some(declared)) {
        assert!(found.lines(bytes).flatten().eq(bytes));
        found.apply(&text);
    }
    let clean = String::from_utf8_lossy(&text).replace(['\r', MARK], "").into_bytes();
    assert_eq!(plain(unicode, (&form.apply(&clean), &[]), 1), (clean, true));

    assert!(!(visible(bytes) + &json(bytes)).contains(char::is_control));
    let _ = Encoding::parse(&String::from_utf8_lossy(bytes));
});
