//! The word model a byte at a time, for messages, in which it may not look ahead to a token's end.
//!
//! The submodels and what they learn are the same. At each byte, the known tokens that start like
//! the current one vote with their counts for its next byte or its end: those of order 1, and after
//! an escape those of order 0. After another, the counts of lengths say whether the token ends, and
//! the byte is spelled.

use super::super::{choose, decide};
use super::Word;
use super::lexicon::{MAX_LENGTH, kind_of};
use crate::coder::Coder;

/// The tokens of a context that vote, which bounds the time for a byte. The oldest are taken, since
/// frequent tokens come early.
const VOTERS: usize = 4096;
/// The event beside the 256 bytes: the token has ended.
const END: usize = 256;

impl Word {
    pub(super) fn message_step<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        // The byte may end a full token and then an empty one. The token after that must take it.
        let mut may_end = true;
        loop {
            let token = self.next;
            if token.bytes().len() < MAX_LENGTH {
                let event = if kind_of(byte) == token.kind() { byte.into() } else { END };
                if let Ok(byte) = u8::try_from(self.code_event(coder, event, may_end)) {
                    self.next.push(byte);
                    return byte;
                }
                may_end = false;
            }
            self.learn(&token);
        }
    }

    fn code_event<C: Coder + ?Sized>(&self, coder: &mut C, event: usize, may_end: bool) -> usize {
        let (kind, prefix) = (self.next.kind(), self.next.bytes());
        if let Some(event) =
            self.token_contexts().find_map(|context| self.vote(coder, context, event, may_end))
        {
            return event;
        }
        let lengths = &self.lengths[kind][prefix.len()..];
        if may_end && decide(coder, [lengths[1..].iter().sum(), lengths[0]], event == END) {
            return END;
        }
        self.code_byte(coder, kind, prefix, event as u8).into()
    }

    /// Codes an event by the votes of a context, or an escape. Without votes it codes nothing.
    fn vote<C: Coder + ?Sized>(
        &self,
        coder: &mut C,
        context: u32,
        event: usize,
        may_end: bool,
    ) -> Option<usize> {
        let prefix = self.next.bytes();
        let mut votes = [0; END + 1];
        for (number, count) in self.tallies.counts(context).take(VOTERS) {
            let token = self.lexicon.token(number).bytes();
            if token.len() >= prefix.len() && token.iter().zip(prefix).all(|(a, b)| a == b) {
                votes[token.get(prefix.len()).map_or(END, |&byte| byte.into())] += count;
            }
        }
        let votes = &votes[..END + usize::from(may_end)];
        // Each event that has votes adds 1 to the escape.
        let total = votes.iter().map(|&count| count + count.min(1)).sum();
        (total > 0).then(|| choose(coder, votes.iter().copied().enumerate(), total, event))?
    }
}
