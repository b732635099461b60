//! The token that a profile would choose.

use super::codes::Token;
use super::matcher::Matcher;
use super::profile::Profile;

/// What a profile makes of a place.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub token: Token,
    /// The match found here, and the longer one found at the next byte, or literals.
    pub here: Token,
    pub next: Token,
}

impl Guess {
    /// `deferred` is the match for whose sake the byte before was made a literal, or a literal.
    #[inline(always)]
    pub fn new(
        matcher: &Matcher,
        content: &[u8],
        index: usize,
        profile: &Profile,
        deferred: Token,
    ) -> Self {
        let search = |at, beat, depth: u16| {
            let found = match profile.hashing {
                None => matcher.search(content, at, beat, profile, depth.into()),
                Some(hashing) => matcher.look_up(content, at, beat, (profile, hashing), at > index),
            };
            let too_far = found.length == profile.min_length && found.distance > profile.too_far;
            if too_far { Token::LITERAL } else { found }
        };
        let here = match deferred.is_match() {
            true => deferred,
            false => search(index, usize::from(profile.min_length) - 1, profile.depth),
        };
        if !here.is_match() || here.length >= profile.lazy {
            return Self { token: here, here, next: Token::LITERAL };
        }
        let depth = profile.lazy_depth >> if here.length >= profile.good { 2 } else { 0 };
        let next = search(index + 1, here.len() - usize::from(profile.weighs_distance), depth);
        let defers = next.is_match()
            && next.length >= profile.least_preferred
            && (!profile.weighs_distance || worth(next) - worth(here) > 2);
        Self { token: if defers { Token::LITERAL } else { here }, here, next }
    }

    /// What the next guess starts from, once `token` has turned out to be the real one.
    pub fn deferred(&self, token: Token) -> Token {
        if token.is_match() || self.token.is_match() { Token::LITERAL } else { self.next }
    }
}

/// Roughly the bits that a match saves.
fn worth(token: Token) -> i32 {
    4 * i32::from(token.length) - token.distance.ilog2() as i32
}
