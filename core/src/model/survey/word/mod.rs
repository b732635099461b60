//! Moffat's word-based model (survey, section 2.4).
//!
//! The input is words and non-words in turn. Each kind has six submodels. A token is coded in the
//! context of the last token of its kind, or after an escape without context. One that is new is
//! spelled: its length, then its bytes at orders 1, 0 and -1. There is update exclusion and no
//! other. When memory is full, all is forgotten.

mod lexicon;
mod message;
mod tallies;

use super::{BLOCK, OVERHEAD, SEGMENT, UNPACK, WINDOW, choose, memory_key};
use crate::coder::Coder;
use crate::error::Result;
use crate::model::Key;
use crate::model::{Model, ModelInfo, Spec, boxed, code_bytes};
use lexicon::{Lexicon, MAX_LENGTH, NON_WORD, Token, WORD, kind_of};
use tallies::Tallies;

pub(super) const MODEL: ModelInfo = ModelInfo {
    name: "word",
    id: 51,
    format: 1,
    growth: None,
    summary: "words and non-words at orders 1 and 0; new ones are spelled",
    keys: &[
        BLOCK,
        SEGMENT,
        memory_key(32 << 10, 32 << 20, "size at which the model starts again"),
        WINDOW,
        UNPACK,
        Key::INDEX,
        Key::PARITY,
    ],
    check: |_| Ok(()),
    memory: Word::memory,
    build: |spec, horizon| boxed(Word::new(spec, horizon)?),
};

// The numbers of the contexts. A byte belongs to one kind, so both can share the order-1 range.
const AFTER_BYTE: u32 = 0;
const FIRST_BYTE: u32 = AFTER_BYTE + 256;
const ANY_BYTE: u32 = FIRST_BYTE + 2;
const ANY_TOKEN: u32 = ANY_BYTE + 2;
const AFTER_TOKEN: u32 = ANY_TOKEN + 2;

/// How memory is split: English text has about this many counts for each distinct token.
const PAIRS_PER_TOKEN: usize = 6;

struct Word {
    lexicon: Lexicon,
    tallies: Tallies,
    /// For each kind, the counts of the lengths of new tokens. They start at 1.
    lengths: [[u32; MAX_LENGTH + 1]; 2],
    /// For each kind, the number of its last token.
    previous: [Option<u32>; 2],
    /// The next token's kind and, in a message, its bytes so far.
    next: Token,
    in_message: bool,
}

impl Word {
    const FIXED: u64 = OVERHEAD + AFTER_TOKEN as u64 * Tallies::BYTES_PER_CONTEXT as u64;
    const PER_TOKEN: u64 = (Lexicon::BYTES_PER_TOKEN
        + Tallies::BYTES_PER_CONTEXT
        + PAIRS_PER_TOKEN * Tallies::BYTES_PER_PAIR) as u64;

    fn memory(spec: &Spec, horizon: u64) -> u64 {
        // A byte adds at most one token and four pairs, so a short input cannot fill this many.
        let reachable = horizon.saturating_add(4).saturating_mul(Self::PER_TOKEN);
        reachable.saturating_add(Self::FIXED).min(spec.number("memory"))
    }

    fn new(spec: &Spec, horizon: u64) -> Result<Self> {
        let tokens = ((Self::memory(spec, horizon) - Self::FIXED) / Self::PER_TOKEN) as usize;
        Ok(Self {
            lexicon: Lexicon::new(tokens)?,
            tallies: Tallies::new(AFTER_TOKEN as usize + tokens, tokens * PAIRS_PER_TOKEN)?,
            lengths: [[1; _]; 2],
            previous: [None; 2],
            next: Token::empty(WORD),
            in_message: false,
        })
    }

    /// The contexts of the next token: order 1, if there is one, and order 0.
    fn token_contexts(&self) -> impl Iterator<Item = u32> + use<> {
        let kind = self.next.kind();
        let order1 = self.previous[kind].map(|number| AFTER_TOKEN + number);
        order1.into_iter().chain([ANY_TOKEN + kind as u32])
    }

    fn code_token<C: Coder + ?Sized>(&self, coder: &mut C, token: &Token) -> Token {
        let number = self.lexicon.number(token);
        match self.token_contexts().find_map(|context| self.tallies.code(coder, context, number)) {
            Some(number) => *self.lexicon.token(number),
            None => self.spell(coder, token),
        }
    }

    fn spell<C: Coder + ?Sized>(&self, coder: &mut C, token: &Token) -> Token {
        let lengths = self.lengths[token.kind()];
        let len = choose(coder, (0..).zip(lengths), lengths.iter().sum(), token.bytes().len());
        let mut spelled = Token::empty(token.kind());
        for index in 0..len.expect("the counts add up to the total") {
            let byte = token.bytes().get(index).copied().unwrap_or_default();
            spelled.push(self.code_byte(coder, spelled.kind(), spelled.bytes(), byte));
        }
        spelled
    }

    /// Codes the byte after `prefix` in a new token.
    fn code_byte<C: Coder + ?Sized>(
        &self,
        coder: &mut C,
        kind: usize,
        prefix: &[u8],
        byte: u8,
    ) -> u8 {
        let mut contexts = byte_contexts(kind, prefix).into_iter();
        if let Some(byte) =
            contexts.find_map(|context| self.tallies.code(coder, context, byte.into()))
        {
            return byte as u8;
        }
        let alphabet = (0..=u8::MAX).filter(|&byte| kind_of(byte) == kind).map(|byte| (byte, 1));
        choose(coder, alphabet.clone(), alphabet.count() as u32, byte)
            .expect("a token's bytes are of its kind")
    }

    /// Counts a token in the submodels that code it, and turns to the other kind.
    fn learn(&mut self, token: &Token) {
        let (kind, bytes) = (token.kind(), token.bytes());
        let number = self.lexicon.insert(token);
        if !self.token_contexts().any(|context| self.tallies.count(context, number)) {
            self.lengths[kind][bytes.len()] += 1;
            for (index, &byte) in bytes.iter().enumerate() {
                let [order1, order0] = byte_contexts(kind, &bytes[..index]);
                if !self.tallies.count(order1, byte.into()) {
                    self.tallies.count(order0, byte.into());
                }
            }
        }
        self.previous[kind] = Some(number);
        self.next = Token::empty(if kind == WORD { NON_WORD } else { WORD });
        if self.lexicon.is_full() || self.tallies.is_full() {
            self.lexicon.clear();
            self.tallies.clear();
            (self.lengths, self.previous) = ([[1; _]; 2], [None; 2]);
        }
    }

    /// Codes whole tokens. The end of the block ends one.
    fn code_tokens<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        let (mut start, mut after_empty) = (0, false);
        while start < block.len() {
            let text = if coder.decodes() { &[] } else { &block[start..] };
            let token = self.code_token(coder, &Token::scan(self.next.kind(), text));
            self.learn(&token);
            // Only damaged code has a token that runs past the block, or two empty ones in a row.
            // Those stand for a zero byte, so that the loop ends.
            let bytes = if token.bytes().is_empty() && after_empty { &[0] } else { token.bytes() };
            after_empty = bytes.is_empty();
            let end = block.len().min(start + bytes.len());
            block[start..end].copy_from_slice(&bytes[..end - start]);
            if !after_empty && !coder.mark(start..end) {
                return;
            }
            start = end;
        }
    }
}

/// The contexts of orders 1 and 0 for the byte after `prefix`.
fn byte_contexts(kind: usize, prefix: &[u8]) -> [u32; 2] {
    let order1 =
        prefix.last().map_or(FIRST_BYTE + kind as u32, |&last| AFTER_BYTE + u32::from(last));
    [order1, ANY_BYTE + kind as u32]
}

impl Model for Word {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        if self.in_message {
            code_bytes(coder, block, |coder, byte| self.message_step(coder, byte));
        } else {
            self.code_tokens(coder, block);
        }
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self { lexicon: self.lexicon.try_clone()?, tallies: self.tallies.try_clone()?, ..*self })
    }

    fn begin_message(&mut self) -> Result<()> {
        self.in_message = true;
        Ok(())
    }
}
