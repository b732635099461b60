//! Content of any kind as text that cannot act on a terminal, a browser or a JSON parser.

/// A character, or a byte that is not part of one.
#[derive(Clone, Copy)]
pub enum Glyph {
    Character(char),
    Byte(u8),
}

impl Glyph {
    pub fn all(bytes: &[u8]) -> impl Iterator<Item = Self> {
        bytes.utf8_chunks().flat_map(|chunk| {
            let invalid = chunk.invalid().iter().copied().map(Self::Byte);
            chunk.valid().chars().map(Self::Character).chain(invalid)
        })
    }

    pub fn byte_len(self) -> usize {
        match self {
            Self::Character(character) => character.len_utf8(),
            Self::Byte(_) => 1,
        }
    }

    /// The character, if it is safe to show as it is.
    pub fn plain(self) -> Option<char> {
        match self {
            Self::Character(character) if !acts(character) => Some(character),
            _ => None,
        }
    }

    /// The character itself, or an escape such as `\t`, `\x1b` or `\u{202e}`.
    pub fn shown(self) -> String {
        match self {
            Self::Character(character) if !acts(character) => character.into(),
            Self::Character(character) if !character.is_ascii() => {
                character.escape_unicode().collect()
            }
            Self::Character(character) => (character as u8).escape_ascii().to_string(),
            Self::Byte(byte) => byte.escape_ascii().to_string(),
        }
    }
}

/// Controls, and the invisible characters that break lines or reorder the text around them.
fn acts(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub fn visible(bytes: &[u8]) -> String {
    Glyph::all(bytes).map(Glyph::shown).collect()
}

/// A line as it is shown, without its ending.
pub fn without_ending(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line)
}

/// Text for the inside of an HTML element.
pub fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A JSON string, in which U+FFFD stands for invalid UTF-8.
pub fn json(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for character in String::from_utf8_lossy(bytes).chars() {
        match character {
            '"' | '\\' => text.extend(['\\', character]),
            _ if acts(character) => text += &format!("\\u{:04x}", u32::from(character)),
            _ => text.push(character),
        }
    }
    text + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whatever_could_act_is_spelled_out() {
        let bytes = b"\xC3\xA9\"\\\t\x1b[2J\xC2\x9B\xE2\x80\xAE\xFF";
        assert_eq!(visible(bytes), r#"é"\\t\x1b[2J\u{9b}\u{202e}\xff"#);
        assert_eq!(json(bytes), r#""é\"\\\u0009\u001b[2J\u009b\u202e�""#);
        assert_eq!(html("<a b=\"&lt;\">"), "&lt;a b=&quot;&amp;lt;&quot;&gt;");
    }
}
