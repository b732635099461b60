//! What both directions know before a run, and the contexts that choose its tables.
//!
//! The chief one is a byte's **heat**, which grows with the length of its runs and with how soon they
//! follow each other.

use bytemuck::Zeroable;
use core::hint::select_unpredictable as select;

/// The ranks are the last byte but one, the last but two, the byte that followed the last one the
/// time before, and a literal.
pub const RANKS: usize = 4;
pub const FOLLOWER: u8 = 2;
pub const LITERAL: u8 = 3;
pub const RANK_CONTEXTS: usize = 256;
pub const LENGTH_CONTEXTS: usize = 16;

/// The least heat of each level but the first.
const LEVELS: [usize; 7] = [6, 12, 20, 32, 48, 72, 112];
/// The heat for each class of length, up to so many, and for being one of the latest bytes.
const CLASS_HEAT: u32 = 10;
const MAX_HOT_CLASS: u32 = 8;
const NEAR_HEAT: u32 = 6;
/// The level from which the last byte but two is warm.
const WARM: u32 = 2;
/// What each rank pulls the two shares towards. That of followers rests just under its second
/// quarter, so that a single one shows.
const SHARE_TARGETS: [u32; RANKS] = [48, 48, 255 << 16 | 255, 255 << 16 | 48];

/// For any sum of heat, that held to a byte, with twice its level above it.
static HEAT_OF: [u16; 512] = {
    let (mut table, mut sum, mut level) = ([0; 512], 0, 0);
    while sum < table.len() {
        level += (level < LEVELS.len() && LEVELS[level] == sum) as usize;
        table[sum] = (level << 9 | if sum < 255 { sum } else { 255 }) as u16;
        sum += 1;
    }
    table
};

/// A byte, and above it its heat as [`HEAT_OF`] gives that.
#[derive(Clone, Copy)]
pub struct Entry(u32);

impl Entry {
    #[inline(always)]
    fn new(byte: u8, heat: u16) -> Self {
        Self(u32::from(heat) << 8 | u32::from(byte))
    }

    #[inline(always)]
    pub fn byte(self) -> u8 {
        self.0 as u8
    }

    #[inline(always)]
    fn heat(self) -> u16 {
        (self.0 >> 8) as u16
    }

    #[inline(always)]
    fn twice_level(self) -> u32 {
        self.0 >> 16
    }

    #[inline(always)]
    pub fn length_context(self, rank: u8) -> usize {
        (self.twice_level() | u32::from(rank / FOLLOWER)) as usize % LENGTH_CONTEXTS
    }
}

#[derive(Zeroable)]
pub struct ByByte {
    /// It is brought up to date only as a byte leaves the latest. A processor holds a load back until
    /// the stores before it are known, and the heat of the last run is the last thing to be known.
    heat: [u16; 256],
    follower: [u8; 256],
}

pub struct Recency<'a> {
    /// Those of the latest runs, the last first.
    latest: [Entry; 3],
    /// The byte of the first of those, which is known long before its heat.
    last_byte: u8,
    /// How many of the recent runs were followers, in 256ths, and in the high half how many were
    /// followers or literals.
    shares: u32,
    by_byte: &'a mut ByByte,
}

impl<'a> Recency<'a> {
    #[inline(always)]
    pub fn new(by_byte: &'a mut ByByte) -> Self {
        Self { latest: [0, 1, 2].map(Entry), last_byte: 0, shares: SHARE_TARGETS[0], by_byte }
    }

    #[inline(always)]
    pub fn rank_context(&self) -> usize {
        let quarters = self.shares & 0xC0 | self.shares >> 18 & 0x30;
        (quarters
            | self.latest[1].twice_level()
            | u32::from(self.latest[2].twice_level() >= 2 * WARM)) as usize
            % RANK_CONTEXTS
    }

    #[inline(always)]
    fn follower(&self) -> u8 {
        self.by_byte.follower[usize::from(self.last_byte)]
    }

    #[inline(always)]
    pub fn rank_of(&self, byte: u8, uses_followers: bool) -> u8 {
        let far = select(uses_followers & (byte == self.follower()), FOLLOWER, LITERAL);
        select(byte == self.latest[1].byte(), 0, select(byte == self.latest[2].byte(), 1, far))
    }

    /// The byte of a rank, with its heat.
    #[inline(always)]
    pub fn entry_of(&self, rank: u8, literal: u8) -> Entry {
        let far = select(rank == LITERAL, literal, self.follower());
        let far = Entry::new(far, self.by_byte.heat[usize::from(far)]);
        select(rank < FOLLOWER, select(rank == 0, self.latest[1], self.latest[2]), far)
    }

    #[inline(always)]
    pub fn learn(&mut self, rank: u8, entry: Entry, class: u8) {
        let ([last, second, third], before) = (self.latest, u32::from(entry.heat() as u8));
        let kept = select(rank < FOLLOWER, before * 3 / 4 + NEAR_HEAT, before / 2);
        let heat = HEAT_OF[(kept + CLASS_HEAT * MAX_HOT_CLASS.min(class.into())) as usize];
        self.latest = [Entry::new(entry.byte(), heat), last, select(rank == 0, third, second)];
        self.by_byte.heat[usize::from(third.byte())] = third.heat();
        self.by_byte.follower[usize::from(self.last_byte)] = entry.byte();
        self.last_byte = entry.byte();
        self.shares =
            (7 * self.shares + SHARE_TARGETS[usize::from(rank) % RANKS]) >> 3 & 0x00FF_00FF;
    }
}
