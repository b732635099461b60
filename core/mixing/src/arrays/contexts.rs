//! What the contexts of a symbol say about each decision: by counters, and by their last symbols.

use super::guesses::Tokens;
use super::history::Neighbours;
use super::interval::Interval;
use super::successors::{Ballot, Digest, LANES, Successors};
use crate::error::Result;
use crate::memory::Ring;
use crate::model::bitwise::{Counter, MAX_COUNT, hash};
use bytemuck::Zeroable;
use core::array::from_fn;
use core::hint::select_unpredictable;

pub(super) const MAX_COUNTED: usize = 3;
pub(super) const MAX_VOTING: usize = 5;
/// The inputs that the contexts give to a mixer.
pub(super) const INPUTS: usize = MAX_COUNTED + MAX_VOTING;
/// In a list longer than this, a pair of symbols comes too seldom to be a context.
const LONG_LIST: usize = 1024;
/// A tally has the votes against a decision in four bits, and above them those for it.
const TALLIES: usize = 256;
/// The nodes of three levels share a cache line.
const LINE: usize = 8;

/// How many contexts have counters, and how many vote.
#[derive(Clone, Copy)]
pub(super) struct ContextCounts {
    pub counted: usize,
    pub voting: usize,
}

/// The hashes of a symbol's contexts, the most useful of each sort first.
pub(super) struct Hashes {
    context_counts: ContextCounts,
    counted: [u64; MAX_COUNTED],
    voting: [u64; MAX_VOTING],
}

impl Hashes {
    /// The column as the only context.
    #[inline(always)]
    pub fn of_column(column: u64) -> Self {
        Self {
            context_counts: ContextCounts { counted: 1, voting: 0 },
            counted: [hash(column, 1 << 32); MAX_COUNTED],
            voting: [0; MAX_VOTING],
        }
    }

    /// The contexts of a column with a list of `listed` symbols, which `is_category` if it has no forecast.
    #[inline(always)]
    pub fn new(
        column: u64,
        tokens: &Tokens,
        neighbours: &Neighbours,
        context_counts: ContextCounts,
        (listed, is_category): (usize, bool),
    ) -> Self {
        let Neighbours { west, north, north_east, behind, .. } = *neighbours;
        let with = |seed: u64, lag: usize| hash(seed, tokens.back(lag) as u64);
        let one = |context: u64, lag: usize| with(column << 8 | context, lag);
        let (alone, by_west) = (hash(column, 0), one(1, west));
        let is_long = listed > LONG_LIST;
        let (counted, voting) = if west == 1 {
            let by_north = one(2, north);
            let third = if is_long { one(4, north_east) } else { with(by_west, north) };
            ([alone, by_west, by_north], [alone, third, by_west, by_north, one(3, behind)])
        } else {
            let by_sibling = one(3, 1);
            // A forecast has read the other fields already.
            let counted = if is_category {
                [alone, by_sibling, by_west]
            } else {
                [alone, by_west, by_sibling]
            };
            (counted, [by_sibling, with(by_sibling, 2), by_west, one(4, 2), alone])
        };
        // Counters after each symbol of a long list cost much time and memory, and votes do nearly as well.
        let counts_less = is_long && is_category && west == 1;
        Self {
            context_counts: if counts_less {
                ContextCounts { counted: 1, ..context_counts }
            } else {
                context_counts
            },
            counted,
            voting,
        }
    }
}

/// What a decision is about.
#[derive(Clone, Copy)]
pub(super) struct Node {
    line: u64,
    place: usize,
}

impl Node {
    /// The bit at `level` of the symbols that agree with `middle` above it.
    #[inline(always)]
    pub fn of_bit(middle: i64, level: u32) -> Self {
        let group = level / 3;
        Self {
            line: hash(group.into(), (middle >> (3 * group) >> 3) as u64),
            place: (middle >> (3 * group)) as usize % LINE,
        }
    }

    #[inline(always)]
    pub fn of_window(low: i64, high: i64) -> Self {
        Self { line: hash(low as u64, high as u64), place: 0 }
    }
}

/// For each context that votes, how a decision has gone after each tally.
pub(super) type Outcomes = [[Counter; TALLIES]; MAX_VOTING];

#[derive(Clone, Copy, Zeroable)]
struct Slot {
    check: u32,
    counter: Counter,
}

/// The contexts of all columns.
pub(super) struct Contexts {
    slots: Ring<Slot>,
    successors: Successors,
    /// Those of decisions about windows. Each column has its own for splits.
    outcomes: Outcomes,
}

impl Contexts {
    pub const SLOT_BYTES: usize = size_of::<Slot>();

    pub fn new(slots: usize, voting: usize) -> Result<Self> {
        Ok(Self {
            slots: Ring::scattered(slots)?,
            successors: Successors::new(voting)?,
            outcomes: Zeroable::zeroed(),
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            slots: self.slots.try_clone()?,
            successors: self.successors.try_clone()?,
            ..*self
        })
    }

    #[inline(always)]
    pub fn open<'a>(
        &'a mut self,
        hashes: &'a Hashes,
        outcomes: &'a mut Outcomes,
        list: &[i64],
    ) -> Panel<'a> {
        let digest = Digest::new(list);
        let ballot = self.successors.ballot(&hashes.voting[..hashes.context_counts.voting], digest);
        Panel {
            contexts: self,
            hashes,
            outcomes,
            is_split: false,
            digest,
            ballot,
            votes: [[0; LANES]; 3],
            places: [0; MAX_COUNTED],
            tallies: [0; LANES],
        }
    }
}

/// The contexts of one symbol, and what they said about the present decision.
pub(super) struct Panel<'a> {
    contexts: &'a mut Contexts,
    hashes: &'a Hashes,
    outcomes: &'a mut Outcomes,
    /// Whether the last vote was on a split, and not on a window.
    is_split: bool,
    digest: Digest,
    ballot: Ballot,
    /// The votes below the interval, up to its end, and below its split.
    votes: [[i32; LANES]; 3],
    places: [usize; MAX_COUNTED],
    tallies: [u8; LANES],
}

impl Panel<'_> {
    /// Starts on an interval of the list.
    #[inline(always)]
    pub fn enter(&mut self, interval: &Interval) {
        if self.hashes.context_counts.voting > 0 {
            [self.votes[0], self.votes[1]] = self.votes_at_ends(interval);
        }
    }

    #[inline(always)]
    fn votes_at_ends(&self, interval: &Interval) -> [[i32; LANES]; 2] {
        let below = match self.offset(interval.low).checked_sub(1) {
            Some(offset) => self.ballot.votes_up_to(offset),
            None => [0; LANES],
        };
        [below, self.ballot.votes_up_to(self.offset(interval.high))]
    }

    /// Counts the votes for the interval just entered against the rest of the list.
    #[inline(always)]
    pub fn vote_on_window(&mut self, list: &[i64]) {
        if self.hashes.context_counts.voting > 0 {
            let ([low, high, _], [first, last]) =
                (self.votes, self.votes_at_ends(&Interval::whole(list)));
            self.tallies = from_fn(|lane| {
                let inside = high[lane] - low[lane];
                (16 * inside + (last[lane] - first[lane] - inside)) as u8
            });
        }
    }

    /// Counts the votes for the part of the interval above the symbol `last` against the rest of it.
    #[inline(always)]
    pub fn vote_on_split(&mut self, last: i64) {
        if self.hashes.context_counts.voting > 0 {
            let ([low, high, _], split) = (self.votes, self.ballot.votes_up_to(self.offset(last)));
            self.tallies =
                from_fn(|lane| (16 * (high[lane] - split[lane]) + (split[lane] - low[lane])) as u8);
            (self.votes[2], self.is_split) = (split, true);
        }
    }

    /// Goes on with one part of the split.
    #[inline(always)]
    pub fn narrow(&mut self, above: bool) {
        self.votes[usize::from(!above)] = self.votes[2];
    }

    #[inline(always)]
    fn offset(&self, symbol: i64) -> i32 {
        self.digest.offset(self.digest.of(symbol))
    }

    /// Writes the logits for a decision that has been voted on. Returns a class below 32 of how
    /// much the contexts know.
    #[inline(always)]
    pub fn predict(&mut self, node: Node, inputs: &mut [f32]) -> usize {
        let (context_counts, mut confidence) = (self.hashes.context_counts, [0; MAX_COUNTED]);
        for (index, context) in self.hashes.counted.iter().enumerate().take(context_counts.counted)
        {
            let line = context.wrapping_add(node.line);
            self.places[index] = (line >> 36) as usize ^ node.place;
            let slot = self.contexts.slots.at_mut(self.places[index]);
            // Without a branch here, the contexts wait for memory together.
            let counter =
                select_unpredictable(slot.check == line as u32, slot.counter, Counter::default());
            *slot = Slot { check: line as u32, counter };
            (confidence[index], inputs[index]) = (counter.confidence(), counter.trusted_logit());
        }
        let outcomes = if self.is_split { &*self.outcomes } else { &self.contexts.outcomes };
        for (index, &tally) in
            self.tallies[..MAX_VOTING].iter().enumerate().take(context_counts.voting)
        {
            let logit = outcomes[index][usize::from(tally)].logit();
            inputs[MAX_COUNTED + index] = select_unpredictable(tally > 0, logit, 0.0);
        }
        let has_votes = |index: usize| usize::from(self.tallies[index] > 0);
        confidence[0] / 3 * 16 + confidence[1] * 4 + has_votes(0) * 2 + has_votes(1)
    }

    /// Learns a decision. Returns its counter in the first context.
    #[inline(always)]
    pub fn update(&mut self, bit: bool) -> Counter {
        let (context_counts, slots) = (self.hashes.context_counts, &mut self.contexts.slots);
        for (index, &place) in self.places.iter().enumerate().take(context_counts.counted) {
            slots.at_mut(place).counter.update(bit, if index == 0 { MAX_COUNT } else { 255 });
        }
        let outcomes =
            if self.is_split { &mut *self.outcomes } else { &mut self.contexts.outcomes };
        for (outcomes, &tally) in outcomes.iter_mut().zip(&self.tallies).take(context_counts.voting)
        {
            outcomes[usize::from(tally)].update(bit, MAX_COUNT);
        }
        slots.at(self.places[0]).counter
    }

    /// Learns the symbol that came.
    #[inline(always)]
    pub fn close(self, symbol: i64) {
        for &context in self.hashes.voting.iter().take(self.hashes.context_counts.voting) {
            self.contexts.successors.push(context, self.digest.of(symbol));
        }
    }
}
