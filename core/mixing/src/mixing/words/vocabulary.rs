//! The tokens that have come so far, and their codes.
//!
//! A code's first nibble is the class. Its second is one of the class's commonest tokens, or leads to a
//! **tier** of rarer ones that take one, two or three more nibbles, or is the escape to a new token.

use super::token::Token;
use crate::error::Result;
use crate::memory::Table;

pub const CLASSES: usize = 16;
pub const TIERS: usize = 4;
pub const IDS: usize = 1 << 16;

const PLACE_BITS: u32 = 12;
const ESCAPE_PLACE: u32 = (1 << PLACE_BITS) - 1;
const ESCAPE_BRANCH: u32 = 15;
/// The second nibble with which each tier starts, and its first place in the class.
const FIRST_BRANCHES: [u32; TIERS + 1] = [0, 8, 11, 14, ESCAPE_BRANCH];
const FIRST_PLACES: [u32; TIERS + 1] = [0, 8, 56, 824, ESCAPE_PLACE];

/// A token's class, over its place in the class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TokenId(pub u16);

impl TokenId {
    /// What stands for a new token of this class.
    pub fn escape(class: usize) -> Self {
        Self::new(class, ESCAPE_PLACE)
    }

    fn new(class: usize, place: u32) -> Self {
        Self(((class as u32) << PLACE_BITS | place) as u16)
    }

    #[inline(always)]
    pub fn class(self) -> usize {
        usize::from(self.0 >> PLACE_BITS)
    }

    #[inline(always)]
    pub fn is_escape(self) -> bool {
        u32::from(self.0) & ESCAPE_PLACE == ESCAPE_PLACE
    }

    /// Its nibbles, the first highest.
    #[inline(always)]
    pub fn codeword(self) -> u32 {
        let place = u32::from(self.0) & ESCAPE_PLACE;
        let tier = FIRST_PLACES[1..].iter().filter(|&&first| place >= first).count();
        let offset = (place - FIRST_PLACES[tier]) << (24 - 4 * (tier % TIERS));
        (self.class() as u32) << 28 | ((FIRST_BRANCHES[tier] << 24) + offset)
    }

    /// The tier that a second nibble leads to. The escape's is [`TIERS`].
    #[inline(always)]
    pub fn tier_of(branch: u32) -> usize {
        FIRST_BRANCHES[1..].iter().filter(|&&first| branch >= first).count()
    }

    /// The id whose whole code is `path`, the last nibble lowest.
    #[inline(always)]
    pub fn from_path(path: u32, tier: usize) -> Self {
        let later_bits = 4 * (tier % TIERS);
        let offset =
            (path & !(u32::MAX << (later_bits + 4))) - (FIRST_BRANCHES[tier] << later_bits);
        Self::new(
            (path >> (later_bits + 4)) as usize,
            (FIRST_PLACES[tier] + offset).min(ESCAPE_PLACE),
        )
    }
}

/// How many places of each tier of each class are taken.
#[derive(Clone, Copy, Default)]
pub struct Occupancy([[u16; TIERS]; CLASSES]);

impl Occupancy {
    /// The next free place in a tier, which is then taken. [`TIERS`] stands for none.
    pub fn take(&mut self, class: usize, tier: usize) -> Option<TokenId> {
        let taken = self.0[class].get_mut(tier)?;
        let place = FIRST_PLACES[tier] + u32::from(*taken);
        (place < FIRST_PLACES[tier + 1]).then(|| {
            *taken += 1;
            TokenId::new(class, place)
        })
    }

    pub fn ids(&self) -> impl Iterator<Item = TokenId> {
        (0..CLASSES * TIERS).flat_map(|index| {
            let (class, tier) = (index / TIERS, index % TIERS);
            (0..self.0[class][tier].into())
                .map(move |offset: u32| TokenId::new(class, FIRST_PLACES[tier] + offset))
        })
    }
}

pub struct Vocabulary {
    tokens: Table<Token>,
    pub occupancy: Occupancy,
}

impl Vocabulary {
    pub const MEMORY: usize = IDS * size_of::<Token>();

    pub fn new() -> Result<Self> {
        Ok(Self { tokens: Table::new(IDS)?, occupancy: Occupancy::default() })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { tokens: self.tokens.try_clone()?, ..*self })
    }

    #[inline(always)]
    pub fn token(&self, id: TokenId) -> &Token {
        &self.tokens[usize::from(id.0)]
    }

    /// Gives a new token its id. If the tier has no room, the escape stands for it until the next comes.
    pub fn add(&mut self, token: Token, class: usize, tier: usize) -> TokenId {
        let id = self.occupancy.take(class, tier).unwrap_or(TokenId::escape(class));
        self.tokens[usize::from(id.0)] = token;
        id
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_codeword_leads_to_its_id() {
        for id in (0..=u16::MAX).map(TokenId) {
            let tier = TokenId::tier_of(id.codeword() >> 24 & 15);
            assert_eq!(TokenId::from_path(id.codeword() >> (24 - 4 * (tier % TIERS)), tier), id);
            assert_eq!(tier == TIERS, id.is_escape());
        }
    }
}
