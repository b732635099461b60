//! Words and non-words, and the hash table that numbers them.

use super::super::{home_slot, next_slot};
use crate::error::Result;
use crate::memory::Table;
use bytemuck::Zeroable;

/// A longer word or non-word is cut into pieces, with an empty token of the other kind between.
pub(super) const MAX_LENGTH: usize = 20;

/// The kind of a token of ASCII letters, and of a token of other bytes.
pub(super) const WORD: usize = 0;
pub(super) const NON_WORD: usize = 1;

pub(super) fn kind_of(byte: u8) -> usize {
    if byte.is_ascii_alphabetic() { WORD } else { NON_WORD }
}

/// A word or a non-word, which may be empty.
#[derive(Clone, Copy, PartialEq, Zeroable)]
pub(super) struct Token {
    kind: u8,
    len: u8,
    bytes: [u8; MAX_LENGTH],
}

impl Token {
    pub fn empty(kind: usize) -> Self {
        Self { kind: kind as u8, ..Self::zeroed() }
    }

    /// The longest token of a kind that `text` starts with.
    pub fn scan(kind: usize, text: &[u8]) -> Self {
        let mut token = Self::empty(kind);
        for &byte in text.iter().take(MAX_LENGTH).take_while(|&&byte| kind_of(byte) == kind) {
            token.push(byte);
        }
        token
    }

    pub fn push(&mut self, byte: u8) {
        self.bytes[usize::from(self.len)] = byte;
        self.len += 1;
    }

    pub fn kind(&self) -> usize {
        self.kind.into()
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }

    fn hash(&self) -> u64 {
        const ODD: u64 = 0x0100_0000_01B3;
        let mix = |hash: u64, &byte| (hash + u64::from(byte)).wrapping_mul(ODD) >> 1;
        self.bytes().iter().fold(u64::from(self.kind) + 1, mix)
    }
}

/// Numbers tokens from 0, in the order of their first occurrence.
pub(super) struct Lexicon {
    tokens: Table<Token>,
    len: usize,
    /// One more than a token's number, or 0. At least half stay 0.
    slots: Table<u32>,
}

impl Lexicon {
    pub const BYTES_PER_TOKEN: usize = size_of::<Token>() + 2 * size_of::<u32>();

    pub fn new(capacity: usize) -> Result<Self> {
        Ok(Self { tokens: Table::new(capacity)?, len: 0, slots: Table::new(2 * capacity)? })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { tokens: self.tokens.try_clone()?, len: self.len, slots: self.slots.try_clone()? })
    }

    pub fn is_full(&self) -> bool {
        self.len == self.tokens.len()
    }

    pub fn clear(&mut self) {
        self.len = 0;
        self.slots.fill(0);
    }

    pub fn token(&self, number: u32) -> &Token {
        &self.tokens[number as usize]
    }

    /// The token's number, or the one that it would get.
    pub fn number(&self, token: &Token) -> u32 {
        self.slots[self.slot(token)].checked_sub(1).unwrap_or(self.len as u32)
    }

    /// Numbers a token, unless it has a number. The lexicon must not be full.
    pub fn insert(&mut self, token: &Token) -> u32 {
        let slot = self.slot(token);
        if self.slots[slot] == 0 {
            self.tokens[self.len] = *token;
            self.len += 1;
            self.slots[slot] = self.len as u32;
        }
        self.slots[slot] - 1
    }

    fn slot(&self, token: &Token) -> usize {
        let mut slot = home_slot(token.hash(), self.slots.len());
        while self.slots[slot] != 0 && self.token(self.slots[slot] - 1) != token {
            slot = next_slot(slot, self.slots.len());
        }
        slot
    }
}
