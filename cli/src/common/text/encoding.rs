//! The encodings of text: their names, how they are told apart, and the way to UTF-8 and back.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Utf8,
    /// UTF-16 or UTF-32, by the bytes in a code unit.
    Wide {
        unit: usize,
        big_endian: bool,
    },
    Legacy(&'static encoding_rs::Encoding),
}

/// UTF-32 comes first, since its little-endian mark starts like that of UTF-16.
const WIDE: [Encoding; 4] = [wide(4, false), wide(4, true), wide(2, false), wide(2, true)];
pub const MARK: char = '\u{feff}';
/// Text has at most one odd character in so many.
const CHARACTERS_PER_ODD_ONE: usize = 32;
/// Wide text that is not mostly ASCII has a space or line end in so many characters.
const CHARACTERS_PER_SPACE: usize = 400;

const fn wide(unit: usize, big_endian: bool) -> Encoding {
    Encoding::Wide { unit, big_endian }
}

impl Encoding {
    /// Takes the labels of the WHATWG Encoding Standard, and the usual names in Python and iconv.
    pub fn parse(name: &str) -> Result<Self, String> {
        let squeezed = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let label = match squeezed.as_str() {
            "utf16" | "utf16le" => return Ok(wide(2, false)),
            "utf16be" => return Ok(wide(2, true)),
            "utf32" | "utf32le" => return Ok(wide(4, false)),
            "utf32be" => return Ok(wide(4, true)),
            "utf8sig" => "utf8",
            "macroman" => "macintosh",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            other => other,
        };
        let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        match [name, label, &name.replace('_', "-")].into_iter().find_map(known) {
            Some(found) if found == UTF_8 => Ok(Self::Utf8),
            Some(found) if found == UTF_16LE || found == UTF_16BE => Ok(wide(2, found == UTF_16BE)),
            Some(found) => Ok(Self::Legacy(found)),
            None => Err("some known encodings are utf-8, utf-16le, utf-16be, windows-1252, \
                         iso-8859-2, koi8-r, shift_jis and gbk"
                .into()),
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Utf8 => "UTF-8".into(),
            Self::Wide { unit, big_endian } => {
                format!("UTF-{}{}", 8 * unit, if big_endian { "BE" } else { "LE" })
            }
            Self::Legacy(encoding) => encoding.name().into(),
        }
    }

    /// The encoding that a byte-order mark at the start names.
    pub fn marked(start: &[u8]) -> Option<Self> {
        WIDE.into_iter().chain([Self::Utf8]).find(|one| start.starts_with(&one.bytes_of(MARK)))
    }

    /// Recognises UTF-16 or UTF-32 without a mark. Read the right way it has spaces and no
    /// controls, which tables of numbers lack.
    pub fn guess_wide(start: &[u8]) -> Option<Self> {
        let evidence = |encoding: Self| {
            let mut text = Vec::new();
            Decoder::new(encoding).decode(start, false, &mut text);
            let text = String::from_utf8_lossy(&text);
            let count = |test: fn(char) -> bool| text.chars().filter(|&one| test(one)).count();
            let (all, ascii) = (count(|_| true), count(|one| one.is_ascii()));
            let spaces = count(|one| matches!(one, ' ' | '\n' | '\r'));
            let odd =
                count(|one| is_odd(one) || matches!(one, '\u{e000}'..='\u{f8ff}' | '\u{fffd}'));
            let is_text = odd * CHARACTERS_PER_ODD_ONE <= all
                && (spaces * CHARACTERS_PER_SPACE > all || 2 * ascii > all);
            is_text.then_some((spaces, ascii))
        };
        // Narrow text with a stray NUL reads as Chinese. But in wide text half the bytes are low
        // if it has an alphabet, and otherwise they are neither UTF-8 nor often a space.
        let share = |test: fn(&u8) -> bool| {
            start.iter().copied().filter(test).count() as f64 / start.len() as f64
        };
        let is_possible = start.contains(&0)
            && (share(|&byte| byte < b' ' && byte != b'\n') > 1.0 / 3.0
                || utf8_census(start).1 > 0 && share(|&byte| byte == b' ') < 1.0 / 16.0);
        let candidates = WIDE.into_iter().filter(|_| is_possible);
        let rated = candidates.filter_map(|encoding| Some((evidence(encoding)?, encoding)));
        rated.max_by_key(|&(evidence, _)| evidence).map(|(_, encoding)| encoding)
    }

    /// Appends a character. One that a legacy encoding lacks becomes a question mark.
    pub fn encode(self, character: char, bytes: &mut Vec<u8>) {
        match self {
            Self::Utf8 => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Self::Wide { unit, big_endian } => {
                let mut put = |value: u32| match big_endian {
                    true => bytes.extend(&value.to_be_bytes()[4 - unit..]),
                    false => bytes.extend(&value.to_le_bytes()[..unit]),
                };
                match unit {
                    2 => {
                        character.encode_utf16(&mut [0; 2]).iter().for_each(|&one| put(one.into()))
                    }
                    _ => put(character.into()),
                }
            }
            Self::Legacy(encoding) => match encoding.encode(character.encode_utf8(&mut [0; 4])) {
                (encoded, _, false) => bytes.extend_from_slice(&encoded),
                _ => bytes.push(b'?'),
            },
        }
    }

    pub fn bytes_of(self, character: char) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.encode(character, &mut bytes);
        bytes
    }
}

/// A control character that text has no use for.
fn is_odd(character: char) -> bool {
    character.is_control() && !matches!(character, '\x07'..='\r' | '\x1a' | '\x1b')
}

/// Whether bytes that are not UTF-16 or UTF-32 are no text at all.
pub fn is_binary(start: &[u8]) -> bool {
    let odd = start.iter().filter(|byte| byte.is_ascii() && is_odd(char::from(**byte))).count();
    odd * CHARACTERS_PER_ODD_ONE > start.len()
}

/// How many characters of several bytes there are if this is UTF-8, and how many faults.
pub fn utf8_census(bytes: &[u8]) -> (usize, usize) {
    bytes.utf8_chunks().fold((0, 0), |(long, faults), chunk| {
        let leads = chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
        (long + leads, faults + usize::from(!chunk.invalid().is_empty()))
    })
}

/// Turns pieces of text into UTF-8, and never splits a character between two results.
pub struct Decoder {
    encoding: Encoding,
    library: Option<encoding_rs::Decoder>,
    /// The start of a character whose end has not come yet.
    held: Vec<u8>,
}

impl Decoder {
    pub fn new(encoding: Encoding) -> Self {
        let library = match encoding {
            Encoding::Legacy(library) => Some(library),
            Encoding::Wide { unit: 2, big_endian } => {
                Some(if big_endian { UTF_16BE } else { UTF_16LE })
            }
            _ => None,
        };
        let library = library.map(encoding_rs::Encoding::new_decoder_without_bom_handling);
        Self { encoding, library, held: Vec::new() }
    }

    /// Appends to `text`, and says whether all was valid. What is not becomes U+FFFD, except in
    /// UTF-8, whose bytes are kept.
    pub fn decode(&mut self, piece: &[u8], last: bool, text: &mut Vec<u8>) -> bool {
        if let Some(library) = &mut self.library {
            let room = library.max_utf8_buffer_length(piece.len()).expect("pieces are small");
            let mut decoded = String::with_capacity(room);
            let (.., replaced) = library.decode_to_string(piece, &mut decoded, last);
            text.extend(decoded.bytes());
            return !replaced;
        }
        let mut bytes = std::mem::take(&mut self.held);
        bytes.extend_from_slice(piece);
        let unfinished = match self.encoding {
            _ if last => 0,
            Encoding::Wide { unit, .. } => bytes.len() % unit,
            _ => bytes.utf8_chunks().last().map_or(0, |chunk| chunk.invalid().len()),
        };
        self.held = bytes.split_off(bytes.len() - unfinished);
        let Encoding::Wide { unit, big_endian } = self.encoding else {
            text.extend_from_slice(&bytes);
            return str::from_utf8(&bytes).is_ok();
        };
        let read = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        bytes.chunks(unit).fold(true, |valid, code| {
            let character = code.try_into().ok().map(read).and_then(char::from_u32);
            Encoding::Utf8.encode(character.unwrap_or(char::REPLACEMENT_CHARACTER), text);
            valid && character.is_some()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXTS: [&str; 4] =
        ["word", "a café 😀\n", "сжатие без потерь", "一つの無損失データ圧縮です。\n"];

    #[test]
    fn wide_text_is_recognised_and_decoded_a_byte_at_a_time() {
        for (encoding, text) in WIDE.into_iter().flat_map(|one| TEXTS.map(|text| (one, text))) {
            let bytes: Vec<u8> = text.chars().flat_map(|one| encoding.bytes_of(one)).collect();
            assert_eq!(Encoding::guess_wide(&bytes), Some(encoding), "{text}");
            let (mut decoder, mut decoded) = (Decoder::new(encoding), Vec::new());
            assert!(bytes.iter().all(|&byte| decoder.decode(&[byte], false, &mut decoded)));
            assert_eq!(decoded, text.as_bytes());
        }
    }

    #[test]
    fn numbers_and_narrow_text_are_not_taken_for_wide_text() {
        let wave = (0..4000).map(|time| ((f64::from(time) / 9.0).sin() * 3000.0) as i16);
        let tables: [Vec<u8>; 6] = [
            wave.flat_map(i16::to_le_bytes).collect(),
            (0..500u32).flat_map(u32::to_le_bytes).collect(),
            vec![0; 100],
            b"one name\0another name\0a third \0".into(),
            b"a field\0\nthe next line\n".into(),
            b"the caf\xe9\0\nwas shut\n".into(),
        ];
        for table in &tables {
            assert_eq!(Encoding::guess_wide(table), None);
        }
    }

    #[test]
    fn names_are_taken_as_people_spell_them() {
        let names = ["Latin-1", "cp1251", "UTF_16BE", "utf-8-sig", "euc_jp", "cp932"];
        let found = names.map(|name| Encoding::parse(name).unwrap().name()).join(" ");
        assert_eq!(found, "windows-1252 windows-1251 UTF-16BE UTF-8 EUC-JP Shift_JIS");
    }
}
