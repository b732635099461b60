//! Headers that are written as text.

pub fn find(text: &[u8], word: &[u8]) -> Option<usize> {
    text.windows(word.len()).position(|window| window[0] == word[0] && window == word)
}

/// What follows the first `key`, without the spaces and the colon after it.
pub fn after<'a>(text: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let rest = text[find(text, key)? + key.len()..].trim_ascii_start();
    Some(rest.strip_prefix(b":").unwrap_or(rest).trim_ascii_start())
}

/// Takes a whole number from the front of `text`, with the spaces before it.
pub fn take_number(text: &mut &[u8], radix: u32) -> Option<u64> {
    let trimmed = text.trim_ascii_start();
    let len = trimmed.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count();
    let digits;
    (digits, *text) = trimmed.split_at(len);
    u64::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
}

pub fn number_after(text: &[u8], key: &[u8]) -> Option<u64> {
    take_number(&mut after(text, key)?, 10)
}

/// The longest list of numbers that is read.
pub const MAX_LIST: usize = 8;

/// The numbers of a list such as `[2, 3]` or `(2,)`, which are kept in `buffer`.
pub fn list<'a>(text: &[u8], buffer: &'a mut [u64; MAX_LIST]) -> Option<&'a mut [u64]> {
    let (mut rest, mut len) = (text.get(1..)?, 0);
    while let Some(number) = take_number(&mut rest, 10) {
        *buffer.get_mut(len)? = number;
        (rest, len) = (rest.strip_prefix(b",").unwrap_or(rest), len + 1);
    }
    matches!(rest.first(), Some(b']' | b')')).then_some(&mut buffer[..len])
}
