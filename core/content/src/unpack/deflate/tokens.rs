//! Predicts each token by doing what its encoder would, and codes where the real one differs.

use super::super::recipe::{Field, RecipeCoder, require};
use super::super::repertoire::Repertoire;
use super::codes::{MAX_MATCH, MIN_MATCH, Token, WINDOW};
use super::guess::Guess;
use super::matcher::Matcher;
use super::profile::{EXHAUSTIVE, PROFILES};
use super::trials::Trials;
use crate::error::Result;
use bytemuck::Zeroable;

/// After so many hits in a row the next is taken for granted, at the odds that the streak gives.
const TRUSTED_STREAK: u32 = 48;
/// Where there is a match to choose, it takes so many.
const TRUSTED_MATCH_STREAK: u32 = 384;
/// A match is named by its rank among those of its length if it is one of so many nearest.
const MAX_HOPS: usize = 256;
/// The search for the match after a token goes so deep.
const SEQUEL_DEPTH: usize = 64;
/// A nearer source is sought for a match that is cut by at most so many bytes.
const CUTS_WEIGHED: usize = 8;

/// The width of a number in bits.
fn scale(value: usize) -> u32 {
    usize::BITS - value.leading_zeros()
}

/// A length in 0..16, exact where it is short.
fn class(length: usize) -> u32 {
    if length < 10 { length as u32 } else { scale(length) + 6 }
}

/// What carries on from token to token, and from stream to stream.
#[derive(Zeroable)]
pub(super) struct TokenPredictor {
    pub matcher: Matcher,
    profile: usize,
    streak: u32,
    has_missed: bool,
    /// A bit for each recent token, set if it was a miss, and one set if it was a match.
    misses: u32,
    kinds: u32,
    pub trials: Trials,
}

/// The place of a token.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub content: &'a [u8],
    pub index: usize,
    /// Whether the stream has earlier content than `content` holds.
    pub has_gap: bool,
}

/// The match that could follow another.
struct Sequel {
    length: usize,
    /// How far it extends backwards. The two could meet anywhere in those bytes.
    overlap: usize,
}

impl TokenPredictor {
    /// Codes the token at `place`. While encoding, `coming` starts with that token. `deferred`
    /// carries from call to call, and starts as a literal.
    #[inline(always)]
    pub fn code(
        &mut self,
        recipe: &mut RecipeCoder<'_>,
        place: Place<'_>,
        coming: &[Token],
        deferred: &mut Token,
    ) -> Result<Token> {
        let Place { content, index, .. } = place;
        let actual = coming.first().copied().unwrap_or(Token::LITERAL);
        self.matcher.prepare(content, index);
        self.matcher.prepare_for(self.profile, content, index);
        let mut guess =
            Guess::new(&self.matcher, content, index, &PROFILES[self.profile], *deferred);
        let mut hit = self.code_hit(recipe, place, &guess, actual == guess.token);
        if !hit {
            let Repertoire { profiles, profile_bits, .. } = *recipe.repertoire;
            let best = if coming.is_empty() {
                self.profile
            } else {
                self.trials.best(
                    (self.profile, profiles),
                    &mut self.matcher,
                    content,
                    index,
                    coming,
                )
            };
            if recipe.flag(
                Field::Profile,
                (self.streak >= TRUSTED_STREAK).into(),
                best != self.profile,
            ) {
                let chosen = recipe.symbol(Field::Profile, 2, profile_bits, best as u32) as usize;
                if chosen >= profiles {
                    return Err(recipe.repertoire.unknown_id());
                }
                self.profile = chosen;
                self.matcher.prepare_for(chosen, content, index);
                let profile = &PROFILES[self.profile];
                guess = Guess::new(&self.matcher, content, index, profile, Token::LITERAL);
                hit = recipe.flag(Field::Profile, 3, actual == guess.token);
            }
        }
        let token = if hit { guess.token } else { self.code_miss(recipe, place, &guess, actual)? };
        self.streak = if hit { self.streak.saturating_add(1) } else { 0 };
        self.has_missed |= !hit;
        self.misses = self.misses << 1 | u32::from(!hit);
        self.kinds = self.kinds << 1 | u32::from(token.is_match());
        self.trials.count_token();
        self.matcher.cover(index, token);
        *deferred = guess.deferred(token);
        Ok(token)
    }

    #[inline(always)]
    fn code_hit(
        &self,
        recipe: &mut RecipeCoder<'_>,
        place: Place<'_>,
        guess: &Guess,
        hit: bool,
    ) -> bool {
        let trusted = if guess.here.is_match() { TRUSTED_MATCH_STREAK } else { TRUSTED_STREAK };
        if !self.has_missed || self.streak >= trusted {
            let miss = 32768 / self.streak.saturating_add(TRUSTED_STREAK);
            return recipe.coder.bit(65536 - miss.max(1), hit);
        }
        recipe.mixed(Field::Hit, self.contexts(place, guess), hit)
    }

    fn contexts(&self, place: Place<'_>, guess: &Guess) -> [u32; 5] {
        let Guess { token, here, next } = *guess;
        let kind = u32::from(token.is_match()) << 1 | u32::from(here.is_match());
        let (length, distance) = (class(here.len()), scale(here.distance.into()));
        let (gain, further) = match next.is_match() {
            true => {
                (1 + class(next.len() - here.len()), 16 + scale(next.distance.into()) - distance)
            }
            false => (0, 0),
        };
        let Sequel { overlap, length: after } = self.sequel(place, here.len());
        let saving = self.saving(place, here, here.len() - overlap);
        let follows = (class(overlap).min(5) << 4 | saving) << 2 | (after.clamp(2, 5) as u32 - 2);
        let byte = u32::from(place.content[place.index]);
        [
            (self.misses & 7) << 8
                | (self.misses & 0xFF_FFFF).count_ones()
                | scale(self.streak as usize) << 12,
            (length << 8 | distance) << 8 | self.kinds & 3,
            ((gain << 8 | further) << 8 | length.min(6)) << 2 | overlap.min(2) as u32,
            (follows << 8 | length.min(6)) << 8 | gain.min(2),
            (byte << 8 | length.min(6)) << 1 | self.kinds & 1,
        ]
        .map(|context| context << 2 | kind)
    }

    /// The longest match after a token of `length` bytes.
    fn sequel(&self, place: Place<'_>, length: usize) -> Sequel {
        let (content, end) = (place.content, place.index + length);
        if length < MIN_MATCH {
            return Sequel { length: 0, overlap: 0 };
        }
        let next = self.matcher.search(content, end, MIN_MATCH - 1, &EXHAUSTIVE, SEQUEL_DEPTH);
        let sources = content[..end - usize::from(next.distance)].iter().rev();
        let pairs = content[place.index + 1..end].iter().rev().zip(sources);
        let overlap = if next.is_match() { pairs.take_while(|(a, b)| a == b).count() } else { 0 };
        Sequel { length: next.len(), overlap }
    }

    /// Roughly the bits of distance that cutting a match to `length` would save, up to 7.
    fn saving(&self, place: Place<'_>, token: Token, length: usize) -> u32 {
        let length = length.max(MIN_MATCH);
        if length >= token.len() {
            return 0;
        }
        let nearest = self.matcher.matches(place.content, place.index, length).next();
        nearest
            .map_or(0, |nearest| scale(token.distance.into()).saturating_sub(scale(nearest)).min(7))
    }

    fn code_miss(
        &self,
        recipe: &mut RecipeCoder<'_>,
        place: Place<'_>,
        guess: &Guess,
        actual: Token,
    ) -> Result<Token> {
        let Place { content, index, has_gap } = place;
        if guess.token.is_match()
            && recipe.mixed(Field::Literal, self.contexts(place, guess), !actual.is_match())
        {
            return Ok(Token::LITERAL);
        }
        let longest = self.matcher.search(content, index, MIN_MATCH - 1, &EXHAUSTIVE, WINDOW);
        let matches = |length| self.matcher.matches(content, index, length).take(MAX_HOPS);
        let hops = (!recipe.decodes() && actual.length <= longest.length)
            .then(|| matches(actual.len()).position(|distance| distance == actual.distance.into()))
            .flatten();
        let blind = if has_gap && index < WINDOW { 1 + index as u32 / 4096 } else { 0 };
        let contexts =
            [blind, blind << 8 | class(longest.len()), blind.min(1), 0, self.misses & 15];
        if !longest.is_match() || recipe.mixed(Field::Unseen, contexts, hops.is_none()) {
            return code_unseen(recipe, place, actual);
        }
        let length = self.code_length(recipe, place, guess, longest, actual.len());
        let hops = hops.unwrap_or(0);
        let mut previous = 0;
        for (hop, distance) in matches(length).enumerate() {
            let token = Token::new(length, distance);
            if token == guess.token {
                previous = distance;
                continue;
            }
            let (rank, symbol) = (class(hop), token.distance_symbol().0 as u32);
            let cut =
                u32::from(length < longest.len()) << 1 | u32::from(length == guess.here.len());
            let known = u32::from(token.distance == guess.here.distance) << 1
                | u32::from(token.distance == longest.distance);
            let covered = class(self.matcher.covered(index - distance).into());
            let contexts = [
                rank << 8 | cut << 2 | known,
                symbol << 8 | rank.min(2),
                class(length) << 8 | rank.min(3) << 2 | cut,
                covered << 8 | rank.min(2),
                (scale(distance) - scale(previous)) << 8 | rank.min(2) << 2 | known,
            ];
            if recipe.mixed(Field::Hop, contexts, hop == hops) {
                return Ok(token);
            }
            previous = distance;
        }
        require(false).map(|()| actual)
    }

    /// Asks of each length, from the longest possible down, whether it is the one.
    fn code_length(
        &self,
        recipe: &mut RecipeCoder<'_>,
        place: Place<'_>,
        guess: &Guess,
        longest: Token,
        actual: usize,
    ) -> usize {
        let kind = u32::from(guess.token.is_match());
        // An encoder that seeks the cheapest parse cuts a match where that costs the next nothing.
        let least = longest.len() - self.sequel(place, longest.len()).overlap;
        let best_saving = self.saving(place, longest, least);
        for length in (MIN_MATCH + 1..=longest.len()).rev() {
            let slack = (length + 2).saturating_sub(least).min(5) as u32;
            let saved = match length >= least && best_saving == 0
                || longest.len() - length > CUTS_WEIGHED
            {
                true => best_saving,
                false => self.saving(place, longest, length),
            };
            let to_save = best_saving.saturating_sub(saved).min(3);
            let (cut, size) = (class(longest.len() - length), class(length));
            let guessed = (length.cmp(&guess.here.len()) as i32 + 1) as u32;
            let follows = self.matcher.outlook(place.content, place.index + length);
            let (_, extra, bits) = Token::new(length, 1).length_symbol();
            let edge = u32::from(bits == (1 << extra) - 1);
            let contexts = [
                cut << 8 | guessed,
                (size << 8 | cut.min(2) << 2 | edge) << 4 | slack,
                (follows << 8 | cut.min(2)) << 2 | guessed,
                ((slack << 4 | saved.min(3)) << 4 | to_save) << 4 | cut.min(2) << 2 | guessed,
                (scale(longest.distance.into()) << 8 | cut.min(3)) << 2 | guessed,
            ];
            if recipe.mixed(
                Field::Length,
                contexts.map(|context| context << 1 | kind),
                length == actual,
            ) {
                return length;
            }
        }
        MIN_MATCH
    }
}

/// Codes a match that the matcher does not offer, such as one into content of another segment.
fn code_unseen(recipe: &mut RecipeCoder<'_>, place: Place<'_>, actual: Token) -> Result<Token> {
    let length =
        recipe.number(Field::UnseenLength, 0, actual.len().saturating_sub(MIN_MATCH) as u32);
    let distance =
        recipe.number(Field::UnseenDistance, 0, actual.distance.saturating_sub(1).into());
    require(length as usize <= MAX_MATCH - MIN_MATCH && (distance as usize) < WINDOW)?;
    let token = Token::new(MIN_MATCH + length as usize, 1 + distance as usize);
    require(place.index + token.len() <= place.content.len())?;
    Ok(token)
}
