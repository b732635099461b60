//! A word, or a separator between words.
//!
//! Three things are kept out of tokens, so that contexts need not learn each word in several forms. The
//! **gap** before a word is implied, by a word before it or by a flag of the separator. Whether that gap is
//! a space or a line break is coded apart. And the capital that starts a sentence is a flag of the separator.

use bytemuck::Zeroable;

pub const MAX_LEN: usize = 15;
/// Ends the spelling of a word.
pub const TERMINATOR: u8 = b' ';
/// In longer lines a line break is no gap, but ends a paragraph.
pub const MAX_COLUMN: usize = 127;

const LEN_MASK: u8 = 15;
const GAP_FOLLOWS: u8 = 1 << 4;
const CAPITAL_FOLLOWS: u8 = 1 << 5;
const IS_WORD: u8 = 1 << 6;

/// Its bytes, padded with zeros, and then its length and flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Zeroable)]
#[repr(C, align(16))]
pub struct Token([u8; MAX_LEN + 1]);

impl Token {
    /// The first `len` bytes of `text` as a word.
    #[inline(always)]
    pub fn word(text: &[u8], len: usize) -> Self {
        Self::new(text, IS_WORD | len as u8)
    }

    #[inline(always)]
    pub fn separator(text: &[u8], len: usize, gap_follows: bool, capital_follows: bool) -> Self {
        let flags =
            u8::from(gap_follows) * GAP_FOLLOWS + u8::from(capital_follows) * CAPITAL_FOLLOWS;
        Self::new(text, flags | len as u8)
    }

    /// The token with this [`head`](Self::head), whose bytes `text` starts with.
    #[inline(always)]
    pub fn new(text: &[u8], head: u8) -> Self {
        let bytes = text
            .first_chunk()
            .copied()
            .unwrap_or_else(|| core::array::from_fn(|index| text.get(index).copied().unwrap_or(0)));
        let kept = u128::from_le_bytes(bytes) & !(u128::MAX << (8 * (head & LEN_MASK)));
        Self((kept | u128::from(head) << (8 * MAX_LEN)).to_le_bytes())
    }

    /// Its length and flags. A separator's spelling starts with this, which is no letter.
    #[inline(always)]
    pub fn head(&self) -> u8 {
        self.0[MAX_LEN]
    }

    /// The length of the separator whose spelling starts with `first`, or `None` if that starts a word.
    pub fn separator_len(first: u8) -> Option<usize> {
        (first < IS_WORD).then_some(usize::from(first & LEN_MASK))
    }

    /// Only damage gives a token without bytes. It counts as one, so that a decoder always moves on.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.0[..usize::from(self.head() & LEN_MASK).max(1)]
    }

    /// Its bytes and some more, which are quicker to copy.
    #[inline(always)]
    pub fn padded(&self) -> &[u8; MAX_LEN + 1] {
        &self.0
    }

    #[inline(always)]
    pub fn is_word(&self) -> bool {
        self.head() & IS_WORD != 0
    }

    #[inline(always)]
    pub fn has_gap_before(&self, next: &Self) -> bool {
        (self.head() & GAP_FOLLOWS != 0) | self.is_word() & next.is_word()
    }

    #[inline(always)]
    pub fn capital_follows(&self) -> bool {
        self.head() & CAPITAL_FOLLOWS != 0
    }

    pub fn with_small_initial(mut self) -> Self {
        self.0[0].make_ascii_lowercase();
        self
    }

    /// The column after it, if it starts in `column`.
    #[inline(always)]
    pub fn column_after(&self, column: usize) -> usize {
        let bytes = self.bytes();
        let line_end =
            if self.is_word() { None } else { bytes.iter().rposition(|&byte| byte == b'\n') };
        line_end.map_or(column + bytes.len(), |end| bytes.len() - end - 1)
    }

    #[inline(always)]
    pub fn hash(&self) -> u64 {
        let bits = u128::from_le_bytes(self.0);
        (bits as u64 ^ ((bits >> 64) as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }
}

/// A line end as a run of text has it.
pub fn line_end(has_returns: bool) -> &'static [u8] {
    if has_returns { b"\r\n" } else { b"\n" }
}
