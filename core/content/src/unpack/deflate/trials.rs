//! The encoder's search for the profile that fits a stream. It is no part of the format.

use super::codes::Token;
use super::guess::Guess;
use super::matcher::Matcher;
use super::profile::PROFILES;
use bytemuck::Zeroable;

/// Profiles are compared on at most so many tokens and bytes.
const TOKENS: usize = 512;
const BYTES: usize = 24 << 10;
/// Trials predict at most one token for so many that are coded, after a start of so many.
const SHARE: u64 = 3;
const START: u64 = 64 * TOKENS as u64;
/// Filling a hash table with so many places takes as long as predicting a token.
const PLACES_PER_TOKEN: usize = 64;
/// Each trial in vain makes the wait for the next this many times as long.
const BACKOFF: u32 = 4;
const MAX_WAIT: u32 = 1 << 14;

#[derive(Zeroable)]
pub(super) struct Trials {
    /// The tokens that were coded, and those that were predicted in trials.
    coded: u64,
    tried: u64,
    /// The misses to let pass before a trial, and those that have passed.
    wait: u32,
    waited: u32,
}

impl Trials {
    pub fn start_stream(&mut self) {
        self.wait = 0;
    }

    pub fn count_token(&mut self) {
        self.coded += 1;
    }

    /// After a miss at `index`, the one of the `known` profiles that predicts the `coming` tokens clearly best.
    pub fn best(
        &mut self,
        (current, known): (usize, usize),
        matcher: &mut Matcher,
        content: &[u8],
        index: usize,
        coming: &[Token],
    ) -> usize {
        self.waited = self.waited.saturating_add(1);
        if self.waited <= self.wait || self.tried > START + self.coded / SHARE {
            return current;
        }
        let (mut end, mut count) = (index, 0);
        while count < coming.len().min(TOKENS) && end < index + BYTES {
            matcher.prepare(content, end);
            matcher.cover(end, coming[count]);
            (end, count) = (end + coming[count].len(), count + 1);
        }
        // The misses up to each token. A profile is dropped once it falls well behind `rival`.
        let mut run = |profile: usize, rival: &[u16; TOKENS], goal: u16| {
            let (mut index, mut deferred) = (index, Token::LITERAL);
            let (mut misses, mut record) = (0, [0; TOKENS]);
            for (nth, &token) in coming[..count].iter().enumerate() {
                self.tried +=
                    1 + (matcher.prepare_for(profile, content, index) / PLACES_PER_TOKEN) as u64;
                let guess = Guess::new(matcher, content, index, &PROFILES[profile], deferred);
                misses += u16::from(guess.token != token);
                if misses >= goal || misses.saturating_sub(2) > rival[nth] {
                    return None;
                }
                record[nth] = misses;
                (index, deferred) = (index + token.len(), guess.deferred(token));
            }
            Some(record)
        };
        let mut record = run(current, &[u16::MAX; _], u16::MAX).unwrap_or([0; _]);
        let (mut best, mut goal) = (current, record[count - 1] - record[count - 1] / 16);
        for other in 0..known {
            if goal > 0
                && other != current
                && let Some(better) = run(other, &record, goal)
            {
                (best, goal, record) = (other, better[count - 1], better);
            }
        }
        let is_exact = best != current && goal == 0;
        self.wait = if is_exact { 0 } else { MAX_WAIT.min(BACKOFF * self.wait + 1) };
        self.waited = 0;
        best
    }
}
