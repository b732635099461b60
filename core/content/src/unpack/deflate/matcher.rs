//! Finds the match that a hash-chain encoder would find, in far fewer steps than it takes.
//!
//! Such an encoder walks the earlier places that share a hash with the current one, up to some
//! depth, and keeps the nearest of the longest matches. Here each place knows its ordinal in its
//! chain, so a candidate's depth is a subtraction. That leaves the search free to follow whichever
//! chain is sparsest, which is mostly that of the four bytes where the best match so far fails.
//!
//! A result depends only on the content within reach, and never on how far insertion has got.

use super::bounds::MatchBounds;
use super::codes::{MAX_MATCH, MIN_MATCH, Token, WINDOW};
use super::hash_table::{HashTable, Hashing, WORD};
use super::profile::{PROFILES, Profile};
use bytemuck::Zeroable;
use core::hint::select_unpredictable;

/// Places are kept modulo this: a window behind, and up to as much ahead.
const PLACES: usize = 1 << 16;
const HASH_BITS: u32 = 15;
const EIGHT_BITS: u32 = 14;
/// No search follows more links, which bounds the time that any content can take.
const MAX_STEPS: usize = 4096;
/// Repeating so few steps costs less than staying on a dense chain.
const FREE_STEPS: usize = 2;
/// Places are inserted at least so many at a time.
const BATCH: usize = 1024;

#[derive(Zeroable)]
struct Chains {
    /// The latest position with each hash.
    heads: [u32; 1 << HASH_BITS],
    places: [Link; PLACES],
}

#[derive(Clone, Copy, Zeroable)]
struct Link {
    /// To the previous place with the same hash, or 0 if there is none in the window.
    distance: u16,
    ordinal: u16,
}

impl Chains {
    #[inline(always)]
    fn insert(&mut self, hash: usize, position: u32, reach: usize) {
        let head = core::mem::replace(&mut self.heads[hash], position);
        let distance = position.wrapping_sub(head);
        let linked = distance as usize <= reach;
        self.places[position as usize % PLACES] = Link {
            distance: select_unpredictable(linked, distance as u16, 0),
            ordinal: self.places[head as usize % PLACES].ordinal.wrapping_add(1),
        };
    }
}

/// The hash of three bytes that zlib and its kin use. Its collisions count towards their depth.
#[inline(always)]
fn hash3(first: u8, second: u8, third: u8) -> usize {
    (usize::from(first) << 10 ^ usize::from(second) << 5 ^ usize::from(third)) % (1 << HASH_BITS)
}

#[derive(Zeroable)]
pub(super) struct Matcher {
    threes: Chains,
    fours: Chains,
    /// Chains of eight bytes, which no encoder has, so they need no ordinals. They stay sparse
    /// where the content has few distinct bytes.
    eight_heads: [u32; 1 << EIGHT_BITS],
    eights: [u16; PLACES],
    /// For a place inside a match, that match's length up to 255, and otherwise 0.
    covers: [u8; PLACES],
    /// The position of the content's first byte. Positions only rise, from stream to stream.
    origin: u32,
    /// The length of the content, and how much of it has been inserted.
    len: usize,
    inserted: usize,
    /// The stream's content before the first byte, modulo 2^32.
    pub offset: u32,
    pub bounds: MatchBounds,
    table: HashTable,
}

impl Matcher {
    /// Starts on `len` bytes of content. Its first `known` bytes came before the span, and
    /// `continues` says that they are the end of the content that the matcher had last.
    pub fn start(&mut self, len: usize, known: usize, continues: bool) {
        self.bounds.start(continues.then(|| self.len - known));
        if continues && self.origin < 1 << 31 {
            self.origin += (self.len - known) as u32;
            self.inserted = self.inserted.saturating_sub(self.len - known);
        } else {
            self.origin += self.len as u32 + 1;
            if self.origin >= 1 << 31 {
                self.threes.heads.fill(0);
                self.fours.heads.fill(0);
                self.eight_heads.fill(0);
                self.origin = 1;
            }
            self.inserted = 0;
            self.table.discard();
            self.uncover(0, known);
        }
        self.len = len;
    }

    #[inline(always)]
    fn place(&self, index: usize) -> usize {
        (self.origin as usize).wrapping_add(index) % PLACES
    }

    /// Notes that `token` starts at `index`.
    #[inline(always)]
    pub fn cover(&mut self, index: usize, token: Token) {
        let (place, length) = (self.place(index), token.len().min(255) as u8);
        match self.covers.get_mut(place..place + token.len().max(16)) {
            // Later tokens write over the excess.
            Some(covers) if token.len() <= 16 => covers[..16].fill(length),
            Some(covers) => covers.fill(length),
            None => (0..token.len()).for_each(|step| self.covers[(place + step) % PLACES] = length),
        }
        self.covers[place] = 0;
    }

    /// Notes that the tokens from `start` to `end` are unknown.
    pub fn uncover(&mut self, start: usize, end: usize) {
        for index in start.max(end.saturating_sub(WINDOW))..end {
            self.covers[self.place(index)] = 0;
        }
    }

    /// The length, up to 255, of the match that an earlier `index` lies inside, or 0.
    pub fn covered(&self, index: usize) -> u8 {
        self.covers[self.place(index)]
    }

    /// A cheap sign, below 256, of how good a match starts at `index`.
    pub fn outlook(&self, content: &[u8], index: usize) -> u32 {
        if index + 4 > content.len() {
            return 0;
        }
        let near = |chains: &Chains, index| match chains.places[self.place(index)].distance {
            0 => 0,
            link => 1 + u32::from(link > 1024),
        };
        1 + 9 * near(&self.fours, index - 1)
            + 3 * near(&self.fours, index)
            + near(&self.threes, index)
    }

    /// Makes searches possible from `index` up to a longest match further on.
    #[inline(always)]
    pub fn prepare(&mut self, content: &[u8], index: usize) {
        if self.inserted < index + 2 * MAX_MATCH + 2 {
            self.insert(content, index);
        }
    }

    /// Makes searches at `index` and the next byte possible for a profile. Returns the work it took.
    #[inline(always)]
    pub fn prepare_for(&mut self, profile: usize, content: &[u8], index: usize) -> usize {
        let Some(hashing) = PROFILES[profile].hashing else { return 0 };
        let (covers, origin) = (&self.covers, self.origin);
        let is_inside = |index: usize| covers[(origin as usize).wrapping_add(index) % PLACES] != 0;
        self.table.fill((profile, hashing), (content, origin), index, is_inside)
    }

    fn insert(&mut self, content: &[u8], index: usize) {
        let start = self.inserted.max(index.saturating_sub(WINDOW));
        let end = content.len().min(index + 2 * MAX_MATCH + BATCH);
        for (index, four) in (start..).zip(content[start..end].windows(4)) {
            let (position, reach) = (self.origin + index as u32, index.min(WINDOW));
            let word = u32::from_le_bytes([four[0], four[1], four[2], four[3]]);
            self.threes.insert(hash3(four[0], four[1], four[2]), position, reach);
            let hash = word.wrapping_mul(0x1E35_A7BD) >> (32 - HASH_BITS);
            self.fours.insert(hash as usize, position, reach);
        }
        let start8 = start.saturating_sub(4);
        for (index, eight) in (start8..).zip(content[start8..end].windows(8)) {
            let word = u64::from_le_bytes(eight.first_chunk().copied().unwrap_or_default());
            let hash = word.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - EIGHT_BITS);
            let position = self.origin + index as u32;
            let distance =
                position - core::mem::replace(&mut self.eight_heads[hash as usize], position);
            let linked = distance as usize <= index.min(WINDOW);
            self.eights[position as usize % PLACES] =
                select_unpredictable(linked, distance as u16, 0);
        }
        self.inserted = start.max(end.saturating_sub(3));
    }

    /// The distances of the earlier places whose first three bytes hash like those at `index`.
    #[inline(always)]
    fn chain3(&self, content: &[u8], index: usize, reach: usize) -> impl Iterator<Item = usize> {
        let first = match content[index..] {
            // The last three bytes are not inserted, as their fourth is yet to come.
            [first, second, third] => {
                (self.origin + index as u32 - self.threes.heads[hash3(first, second, third)])
                    as usize
            }
            _ => self.threes.places[self.place(index)].distance.into(),
        };
        chain(|place| self.threes.places[place].distance, self.place(index), first, reach)
    }

    /// The distances of earlier places, among which are all that match `length` bytes, 4 or more.
    #[inline(always)]
    fn chain4(&self, index: usize, length: usize, reach: usize) -> impl Iterator<Item = usize> {
        // The chain whose first link is longest, or missing, is likely the sparsest.
        let is_long = length >= 8;
        let link_at = move |place: usize| {
            if is_long { self.eights[place] } else { self.fours.places[place].distance }
        };
        let key = |offset: usize| {
            usize::from(link_at(self.place(index + offset)).wrapping_sub(1)) << 16 | offset
        };
        let last = length - if is_long { 8 } else { 4 };
        let sparsest = key(0).max(key(last / 2)).max(key(last));
        let (first, offset) = (((sparsest >> 16) + 1) % PLACES, sparsest % (1 << 16));
        chain(link_at, self.place(index + offset), first, reach)
    }

    /// The greatest length and the greatest distance of a match at `index`.
    #[inline(always)]
    fn limits(&self, content: &[u8], index: usize, profile: &Profile) -> (usize, usize) {
        let most = MAX_MATCH.min((content.len() - self.bounds.beyond).saturating_sub(index));
        let reach = profile.reach(index.saturating_sub(self.bounds.floor));
        let Some(edge) = self.bounds.max_distance() else { return (most, reach) };
        // Only the first candidate may lie at the very edge of zlib's window.
        let is_first =
            most > MIN_MATCH && usize::from(self.threes.places[self.place(index)].distance) == edge;
        (most, reach.min(edge - usize::from(!is_first)))
    }

    /// The match longer than `beat` at the one candidate of a quick encoder, or a literal. If
    /// `is_next`, the table stands at the byte before.
    pub fn look_up(
        &self,
        content: &[u8],
        index: usize,
        beat: usize,
        (profile, hashing): (&Profile, Hashing),
        is_next: bool,
    ) -> Token {
        let (mut most, mut reach) = self.limits(content, index, profile);
        if let chunk @ 1.. = usize::from(profile.chunk) {
            let left = chunk - self.offset.wrapping_add(index as u32) as usize % chunk;
            (most, reach) = (most.min(left), reach.min(WINDOW - left));
        }
        if most < WORD {
            return Token::LITERAL;
        }
        let slot_at = |index: usize| {
            hashing.slot(content[index..].first_chunk().copied().unwrap_or_default())
        };
        let slot = slot_at(index);
        let distance = match is_next && slot_at(index - 1) == slot {
            true => 1,
            false => (self.origin + index as u32 - self.table.latest(slot)) as usize,
        };
        if distance > reach {
            return Token::LITERAL;
        }
        let length = common_prefix(&content[index..index + most], &content[index - distance..]);
        if length > beat { Token::new(length, distance) } else { Token::LITERAL }
    }

    /// The match longer than `beat` that `profile` finds within `depth` candidates, or a literal.
    pub fn search(
        &self,
        content: &[u8],
        index: usize,
        beat: usize,
        profile: &Profile,
        depth: usize,
    ) -> Token {
        let (most, reach) = self.limits(content, index, profile);
        if beat >= most {
            return Token::LITERAL;
        }
        let enough = most.min(profile.nice.into());
        let here = &content[index..index + most];
        let length_at = |distance: usize| common_prefix(here, &content[index - distance..]);
        let (mut best, mut length) = (Token::LITERAL, beat);
        if profile.max_insert > 0 {
            let inserted = |&distance: &usize| {
                let (source, covered) = (index - distance, |index| self.covered(index));
                // Of a longer match zlib-ng still inserts the last place.
                match profile.hashes_four {
                    true => {
                        length_at(distance) >= WORD
                            && (covered(source) <= profile.max_insert
                                || distance == 1
                                || covered(source + 1) == 0)
                    }
                    false => covered(source) <= profile.max_insert,
                }
            };
            let candidates = self.chain3(content, index, reach).take(MAX_STEPS).filter(inserted);
            for distance in candidates.take(depth) {
                if content[index - distance + length] == here[length]
                    && length_at(distance) > length
                {
                    length = length_at(distance);
                    best = Token::new(length, distance);
                    if length >= enough {
                        break;
                    }
                }
            }
            return best;
        }
        let places = if profile.hashes_four { &self.fours.places } else { &self.threes.places };
        let ordinal = |index| places[self.place(index)].ordinal;
        let (mut steps, mut passed) = (MAX_STEPS, 0);
        length = length.max(MIN_MATCH);
        'chains: while length < enough {
            // A longer match may have a sparser chain, but that must be walked from its start. So
            // the search changes over only after as many new steps as it had to repeat.
            let (sought, mut repeated) = (length, 0usize);
            for distance in self.chain4(index, length + 1, reach) {
                steps -= 1;
                if steps == 0 {
                    break 'chains;
                }
                if distance <= passed {
                    repeated += 1;
                    continue;
                }
                let found = length_at(distance);
                // Only a place that starts alike is sure to be in this one's chain.
                let rank = ordinal(index).wrapping_sub(ordinal(index - distance));
                if (found >= 4) & (usize::from(rank) > depth) {
                    break 'chains;
                }
                if found > length {
                    (best, length) = (Token::new(found, distance), found);
                }
                repeated = repeated.saturating_sub(1);
                if length > sought && (repeated <= FREE_STEPS || length >= enough) {
                    passed = distance;
                    continue 'chains;
                }
            }
            break;
        }
        if best.is_match() || beat >= MIN_MATCH {
            return best;
        }
        let near = reach.min(profile.too_far.into());
        let mut candidates = self.chain3(content, index, near).take(depth.min(MAX_STEPS));
        let nearest = candidates.find(|&distance| content[index - distance..][..3] == here[..3]);
        nearest.map_or(Token::LITERAL, |distance| Token::new(MIN_MATCH, distance))
    }

    /// The distance of each match of `length` bytes or more, nearest first, as far as is quick.
    pub fn matches(
        &self,
        content: &[u8],
        index: usize,
        length: usize,
    ) -> impl Iterator<Item = usize> {
        let reach = index.min(WINDOW);
        let threes = (length == MIN_MATCH).then(|| self.chain3(content, index, reach));
        let fours = (length > MIN_MATCH).then(|| self.chain4(index, length, reach));
        let here = &content[index..index + length];
        let candidates = threes.into_iter().flatten().chain(fours.into_iter().flatten());
        candidates
            .take(MAX_STEPS)
            .filter(move |distance| common_prefix(here, &content[index - distance..]) == length)
    }
}

/// The distances along a chain from `place`, whose own link is `link`.
#[inline(always)]
fn chain(
    link_at: impl Fn(usize) -> u16,
    place: usize,
    mut link: usize,
    reach: usize,
) -> impl Iterator<Item = usize> {
    let mut distance = 0;
    core::iter::from_fn(move || {
        distance += link;
        if link == 0 || distance > reach {
            return None;
        }
        link = link_at(place.wrapping_sub(distance) % PLACES).into();
        Some(distance)
    })
}

/// `earlier` is at least as long as `here`.
#[inline(always)]
fn common_prefix(here: &[u8], earlier: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in here.as_chunks::<8>().0.iter().zip(earlier.as_chunks::<8>().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + here[length..].iter().zip(&earlier[length..]).take_while(|(a, b)| a == b).count()
}
