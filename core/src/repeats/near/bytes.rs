//! Codes the bytes of a near copy against their older version.
//!
//! Each byte is the **same** as the aligned one, or is changed, or starts a **slip**: some bytes are
//! inserted, some old ones are skipped, and the alignment carries on after them. Far from any change
//! whole stretches are passed with one decision, up to the next place that looks like one where a
//! change has been, so the time is in step with the changes more than with the bytes.

use super::guesses::{Aligned, GUESSES, Guesser, word_at};
use super::mixer::{CounterMixer, join};
use super::{BAD_NEAR_COPY, Diagonal};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::Ring;
use core::ops::Range;

/// No slip skips more old bytes.
pub(super) const MAX_SKIP: usize = 64;
/// So many bytes after a change are coded one by one.
const DENSE: u32 = 24;
/// The longest stretch that is passed at once.
const MAX_PASS: usize = 4096;
const SUSPECT_BITS: u32 = 16;
/// For each change, a place with the same two bytes before it is looked at so many times, and so is
/// one with the same eight bytes around it.
const SUSPICION: [u8; 2] = [12, 4];
const COUNTERS: (usize, usize) = (1 << 12, 1 << 18);
const BYTE_INPUTS: usize = GUESSES + 8;

/// The decisions that are seldom made. Each has a weight set.
#[derive(Clone, Copy)]
enum Rare {
    Passes,
    Slips,
    Inserts,
    Lands,
}

pub(super) struct ChangeModel {
    guesser: Guesser,
    same: CounterMixer<12>,
    rare: CounterMixer<6>,
    bits: CounterMixer<BYTE_INPUTS>,
    suspects: Ring<u8>,
    /// A bit for each of the latest bytes, which is set if it was not the same.
    changes: u64,
    /// The same bytes since the latest change, and those between the changes before.
    equal: u32,
    gaps: [u32; 2],
    /// A bit for each of the latest changes, which is set if it was a slip.
    slips: u32,
}

/// The bytes of a near copy, and the place that has been reached in them.
struct Progress<'a> {
    /// It ends with the copy.
    text: &'a mut [u8],
    old: &'a [u8],
    at: usize,
    source: usize,
}

impl Progress<'_> {
    #[inline(always)]
    fn place(&self) -> Aligned<'_> {
        Aligned { new: &self.text[..self.at], old: self.old, source: self.source }
    }
}

fn digits(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

#[inline(always)]
fn suspect_slots(old: &[u8], source: usize) -> [usize; 2] {
    let before = word_at(old, source.wrapping_sub(4));
    let wide = join([before, word_at(old, source)]) >> (u32::BITS - SUSPECT_BITS);
    [(before >> 16) as usize, (1 << SUSPECT_BITS | wide) as usize]
}

impl ChangeModel {
    /// For a text of `len` bytes.
    pub fn new(len: usize) -> Result<Self> {
        let counters = len.next_power_of_two().clamp(COUNTERS.0, COUNTERS.1);
        Ok(Self {
            guesser: Guesser::new()?,
            same: CounterMixer::new(counters, 64)?,
            rare: CounterMixer::new(counters / 4, 4)?,
            bits: CounterMixer::new(2 * counters, 32)?,
            suspects: Ring::new(2 << SUSPECT_BITS)?,
            changes: 0,
            equal: 0,
            gaps: [0; _],
            slips: 0,
        })
    }

    /// Codes `text[range]`, which starts out aligned with `source`. An encoder gives the diagonals.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        text: &mut [u8],
        range: Range<usize>,
        (old, source): (&[u8], usize),
        mut diagonals: &[Diagonal],
    ) -> Result<()> {
        let mut copy = Progress { text: &mut text[..range.end], old, at: range.start, source };
        self.guesser.break_off(copy.at, 0);
        let mut has_slipped = true;
        while copy.at < range.end && coder.mark(range.start..copy.at) {
            let end = diagonals.first().map_or(range.end, |diagonal| diagonal.end);
            if self.equal >= DENSE && !has_slipped {
                let is_change = !self.pass(coder, &mut copy, end);
                if copy.at == range.end {
                    break;
                }
                self.guesser.guess(&copy.place(), self.equal);
                has_slipped = self.step(coder, &mut copy, &mut diagonals, is_change, false)?;
            } else {
                self.guesser.guess(&copy.place(), self.equal);
                has_slipped = self.step(coder, &mut copy, &mut diagonals, false, has_slipped)?;
            }
        }
        Ok(())
    }

    /// Passes the same bytes up to the next suspect place. False if it stops at a change before that.
    fn pass(&mut self, coder: &mut impl Coder, copy: &mut Progress<'_>, end: usize) -> bool {
        let (old, mut most) = (copy.old, MAX_PASS.min(self.equal as usize));
        most = most.min(copy.text.len() - copy.at).min(old.len() - copy.source);
        if let Some(due) = self.gaps[0].checked_sub(self.equal) {
            most = most.min(due as usize);
        }
        let is_suspect = |&offset: &usize| {
            let [narrow, wide] = suspect_slots(old, copy.source + offset);
            self.suspects.at(narrow) | self.suspects.at(wide) > 0
        };
        let len = (0..most).find(is_suspect).unwrap_or(most);
        if len == 0 {
            return true;
        }
        let (wanted, source) = (&mut copy.text[copy.at..][..len], &old[copy.source..][..len]);
        let mut passed = len;
        if !coder.decodes() {
            passed = super::common_prefix(wanted, source).min(end - copy.at);
        }
        let (size, since) = (digits(len as u32), digits(self.equal));
        let [last, before] = self.gaps.map(digits);
        let contexts = [size, since << 8 | size, last << 8 | size, join([size, since, last])];
        let [a, b, c, d] = contexts;
        let contexts =
            [a, b, c, d, join([size, last, before]), join([size, u32::from(len == most)])];
        let passes = self.decide(coder, Rare::Passes, contexts, passed == len);
        passed = if passes { len } else { coder.uniform(len as u32, passed as u32) as usize };
        wanted[..passed].copy_from_slice(&source[..passed]);
        (copy.at, copy.source) = (copy.at + passed, copy.source + passed);
        self.equal += passed as u32;
        self.changes = self.changes.checked_shl(passed as u32).unwrap_or(0);
        self.guesser.break_off(copy.at, passed);
        passes
    }

    fn decide(&mut self, coder: &mut impl Coder, kind: Rare, contexts: [u32; 6], is: bool) -> bool {
        let contexts = contexts.map(|context| join([context, kind as u32]));
        self.rare.decide(coder, contexts, kind as usize, is)
    }

    /// Codes a byte or a slip, and says whether it was a slip. No slip follows another at once.
    #[inline(always)]
    fn step(
        &mut self,
        coder: &mut impl Coder,
        copy: &mut Progress<'_>,
        diagonals: &mut &[Diagonal],
        is_change: bool,
        has_slipped: bool,
    ) -> Result<bool> {
        let (old, mut byte) =
            (*copy.old.get(copy.source).ok_or(BAD_NEAR_COPY)?, copy.text[copy.at]);
        let next = diagonals.get(1).filter(|_| diagonals[0].end == copy.at).copied();
        let suspects = suspect_slots(copy.old, copy.source);
        let equal = self.equal;
        if !is_change
            && self.is_same(coder, &copy.place(), has_slipped, byte == old && next.is_none())
        {
            if equal >= DENSE {
                for slot in suspects {
                    *self.suspects.at_mut(slot) = self.suspects.at(slot).saturating_sub(1);
                }
            }
            (byte, self.changes, self.equal) = (old, self.changes << 1, equal + 1);
        } else {
            if equal > 0 {
                self.gaps = [equal, self.gaps[0]];
                for (slot, suspicion) in suspects.into_iter().zip(SUSPICION) {
                    *self.suspects.at_mut(slot) = self.suspects.at(slot).saturating_add(suspicion);
                }
            }
            let slips = !has_slipped && self.is_slip(coder, &copy.place(), next.is_some());
            self.slips = self.slips << 1 | u32::from(slips);
            if !slips {
                byte = self.byte(coder, &copy.place(), None, byte);
            }
            (self.changes, self.equal) = (self.changes << 1 | 1, 0);
            if slips {
                diagonals.split_off_first();
                return self.slip(coder, copy, next.unwrap_or_default()).map(|()| true);
            }
        }
        copy.text[copy.at] = byte;
        (copy.at, copy.source) = (copy.at + 1, copy.source + 1);
        self.guesser.learn(&copy.place(), byte, old, equal);
        Ok(false)
    }

    /// A bit for each guess, which is set if it expects a change.
    #[inline(always)]
    fn expected_changes(&self, old: u8) -> u32 {
        self.guesser.bytes.iter().rev().fold(0, |bits, &guess| bits << 1 | u32::from(guess != old))
    }

    #[inline(always)]
    fn is_same(
        &mut self,
        coder: &mut impl Coder,
        place: &Aligned<'_>,
        has_slipped: bool,
        is_same: bool,
    ) -> bool {
        let Guesser { known, age, carry, stride, runs: [run, _], hits, .. } = self.guesser;
        let (before, ahead) = (place.old_word(-4), place.old_word(0));
        let expected = self.expected_changes(ahead as u8);
        let (changes, since) = (self.changes as u32, digits(self.equal).min(7));
        let state = join([age as u32, u32::from(has_slipped), changes & 1]);
        let targets = join([state, known, expected & 15]);
        let at_stride = (self.changes >> (stride - 1).min(63)) as u32 & 1;
        let is_due = self.gaps.map(|gap| u32::from(gap == self.equal));
        let contexts = [
            join([changes & 0xFFFF, u32::from(has_slipped), carry as u32]),
            join([changes, (self.changes >> 32) as u32]),
            join([targets, before >> 24]),
            join([state, before >> 16, ahead >> 24, expected & 1]),
            join([state, before >> 8]),
            join([state, before >> 24, ahead & 0xFFFF]),
            join([state, before, ahead]),
            join([state, ahead]),
            join([state, expected & 0xFF, known]),
            join([
                expected >> 4 & 15,
                carry as u32,
                at_stride,
                u32::from(hits[6] & 7),
                changes & 3,
            ]),
            join([is_due[0], is_due[1], self.equal.min(DENSE), expected >> 5 & 3]),
            join([run, changes & 0xFF, ahead & 0xFF]),
        ];
        let weight_set =
            (since as usize * 2 + usize::from(age > 0)) * 4 + (expected & 1) as usize * 2;
        self.same.decide(coder, contexts, weight_set + (known >> 3) as usize, is_same)
    }

    fn is_slip(&mut self, coder: &mut impl Coder, place: &Aligned<'_>, is_slip: bool) -> bool {
        let (before, ahead, first) =
            (place.old_word(-4), place.old_word(0), self.changes as u32 & 1);
        let Guesser { known, age, .. } = self.guesser;
        let contexts = [
            join([self.slips & 15, first]),
            join([before >> 16, first]),
            join([before >> 24, ahead & 0xFF, first]),
            join([known, age as u32, digits(self.equal)]),
            ahead,
            join([self.changes as u32 & 0xFF, self.expected_changes(ahead as u8) & 0xFF]),
        ];
        self.decide(coder, Rare::Slips, contexts, is_slip)
    }

    /// Codes the inserted bytes, and then for each old place whether the alignment lands there.
    fn slip(
        &mut self,
        coder: &mut impl Coder,
        copy: &mut Progress<'_>,
        next: Diagonal,
    ) -> Result<()> {
        let (start, first_old) = (copy.at, copy.place().old_word(0));
        self.guesser.break_off(start, 0);
        while copy.at < copy.text.len() && coder.mark(start..copy.at) {
            let (count, before) = ((copy.at - start) as u32, copy.place().new_word(4));
            let is_first = count.min(1);
            let contexts = [
                count,
                join([before >> 24, is_first]),
                join([before >> 16, is_first]),
                join([before, is_first]),
                join([count, first_old & 0xFF]),
                join([count, copy.place().old_word(-2)]),
            ];
            if !self.decide(coder, Rare::Inserts, contexts, copy.at < next.start) {
                break;
            }
            self.guesser.guess(&copy.place(), 0);
            copy.text[copy.at] = self.byte(coder, &copy.place(), Some(count), copy.text[copy.at]);
            self.guesser.learn_inserted(copy.text[copy.at]);
            copy.at += 1;
        }
        let (inserted, last) = ((copy.at - start) as u32, copy.place().new_word(4) >> 24);
        for skipped in 0..=MAX_SKIP as u32 {
            let around = copy.place().old_word(-2);
            let contexts = [
                join([skipped, inserted.min(1)]),
                skipped.wrapping_sub(inserted),
                join([around >> 16 & 0xFF, skipped.min(1)]),
                join([around >> 16, skipped.min(1)]),
                around,
                join([u32::from(around >> 8 & 0xFF == last), around >> 8 & 0xFFFF]),
            ];
            if self.decide(coder, Rare::Lands, contexts, copy.source == next.source) {
                return Ok(());
            }
            copy.source += 1;
        }
        Err(BAD_NEAR_COPY)
    }

    /// Codes a changed byte, or one that follows so many `inserted` ones, from its highest bit.
    fn byte(
        &mut self,
        coder: &mut impl Coder,
        place: &Aligned<'_>,
        inserted: Option<u32>,
        byte: u8,
    ) -> u8 {
        let Guesser { bytes: guesses, hits, known, age, carry, runs: [run, _], .. } = self.guesser;
        let (before, ahead) = (place.new_word(4), place.old_word(0));
        let state = inserted.map_or(age as u32, |count| 4 + count.min(1));
        let old = ahead as u8;
        let orders = [
            state,
            join([state / 4, before >> 24]),
            before >> 16,
            before >> 8,
            join([state, old.into()]),
            join([run, ahead, before >> 24]),
        ];
        let mut node = 1;
        for bit in (0..8).rev() {
            // How the bits so far compare with a guess's, and that guess's next bits.
            let nearness = |guess: u8, next_bits: u32| {
                let guess = u32::from(guess) | 256;
                match node as i32 - (guess >> (bit + 1)) as i32 {
                    off @ -1..=1 => {
                        ((off + 2) as u32) << 8 | (guess << 7 >> bit & 255) >> (8 - next_bits)
                    }
                    _ => 0,
                }
            };
            let agrees = |guess: u8| u32::from(nearness(guess, 1) >> 8 == 2 && guess != old);
            let votes = guesses.iter().fold(0, |votes, &guess| {
                votes * 3 + agrees(guess) * (1 + u32::from(guess >> bit & 1))
            });
            let contexts = core::array::from_fn(|nth| match nth.checked_sub(GUESSES) {
                None => {
                    let trust = if nth < 4 { known } else { 0 } << 3 | u32::from(hits[nth] & 3);
                    let is_old = u32::from(guesses[nth] == old);
                    join([
                        nearness(guesses[nth], 1),
                        trust << 1 | is_old,
                        state,
                        u32::from(bit == 7),
                    ])
                }
                Some(0) => join([votes, state]),
                Some(1) => join([nearness(old, 3), bit, state, carry as u32]),
                Some(order) => join([orders[order - 2], node]),
            });
            let weight_set = (state * 2 + agrees(guesses[0])) * 2 + agrees(guesses[5]);
            let outcome =
                self.bits.decide(coder, contexts, weight_set as usize, byte >> bit & 1 == 1);
            node = node << 1 | u32::from(outcome);
        }
        node as u8
    }
}
