//! All that is remembered of the content itself: the window, the matches and the features.

use crate::coder::{AnyCoder, Coder};
use crate::detect::Kind;
use crate::error::Result;
use crate::memory::{Ring, try_collect};
use crate::mixing::contexts::feature::Needs;
use crate::mixing::contexts::features::Features;
use crate::mixing::history::journal::Journaled;
use crate::mixing::history::matcher::{Match, Matcher};
use crate::mixing::history::sizes::Sizes;
use crate::mixing::history::window::{Cursor, Window};
use crate::mixing::mixer::recipe::{MAX_MATCHES, USUAL_ORDER};
use alloc::vec::Vec;

/// After a jump the features are shown this many of the last bytes, to bring them up to date.
const REPLAY: u32 = 24;
/// A match this long is followed even through samples, and spares the detection of kinds.
pub const LONG_REPEAT: u32 = 1024;

pub struct State {
    pub window: Window,
    pub matchers: Vec<Matcher>,
    pub successors: Journaled<u32>,
    pub features: Features,
    pub kind: Kind,
    match_orders: &'static [u32],
    match_order: u32,
}

/// What the tables leave out, small enough to copy for each message.
pub struct Checkpoint {
    cursor: Cursor,
    matches: [Match; MAX_MATCHES],
    features: Features,
    kind: Kind,
    match_order: u32,
}

impl State {
    pub fn new(match_orders: &'static [u32], sizes: &Sizes) -> Result<Self> {
        Ok(Self {
            window: Window::new(sizes.window)?,
            matchers: try_collect(match_orders.iter().map(|&order| Matcher::new(order, sizes)))?,
            successors: Journaled::new(Ring::new(sizes.successors)?),
            features: Features::new(),
            kind: Kind::Noise,
            match_orders,
            match_order: USUAL_ORDER,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            window: self.window.try_clone()?,
            matchers: try_collect(self.matchers.iter().map(Matcher::try_clone))?,
            successors: self.successors.try_clone()?,
            ..*self
        })
    }

    /// Lengthens the tables.
    pub fn grow(&mut self, sizes: &Sizes) -> Result<()> {
        let old_mask = self.window.mask();
        self.window.grow(sizes.window)?;
        let new_bits = self.window.mask() ^ old_mask;
        self.matchers.iter_mut().try_for_each(|matcher| matcher.grow(sizes, new_bits))?;
        self.successors.grow(sizes.successors)
    }

    /// Starts recording, with room for the changes of so many bytes.
    pub fn begin(&mut self, bytes: usize) -> Result<Checkpoint> {
        self.window.bytes.begin(bytes)?;
        self.successors.begin(3 * bytes)?;
        let mut matches = [Match::NONE; MAX_MATCHES];
        for (matcher, saved) in self.matchers.iter_mut().zip(&mut matches) {
            matcher.positions.begin(bytes)?;
            *saved = matcher.state;
        }
        Ok(Checkpoint {
            cursor: self.window.cursor,
            matches,
            features: self.features,
            kind: self.kind,
            match_order: self.match_order,
        })
    }

    /// Returns to `place`. False if there were too many changes to record.
    pub fn undo(&mut self, place: &Checkpoint) -> bool {
        (self.window.cursor, self.features, self.kind) = (place.cursor, place.features, place.kind);
        self.set_orders(place.match_order);
        let mut whole = self.window.bytes.undo() & self.successors.undo();
        for (matcher, saved) in self.matchers.iter_mut().zip(place.matches) {
            matcher.state = saved;
            whole &= matcher.positions.undo();
        }
        whole
    }

    pub fn switch_to(&mut self, kind: Kind, match_order: u32) {
        self.features.start(self.kind, kind, &self.window);
        self.kind = kind;
        self.set_orders(match_order);
    }

    fn set_orders(&mut self, wanted: u32) {
        self.match_order = wanted;
        for (matcher, order) in self.matchers.iter_mut().zip(self.match_orders) {
            matcher.set_order((order * wanted / USUAL_ORDER).max(1));
        }
    }

    pub fn forget_matches(&mut self) {
        self.matchers.iter_mut().for_each(Matcher::forget);
    }

    /// How many bytes of `coming` carry on a very long match.
    pub fn repeated(&self, coming: &[u8]) -> usize {
        let Match { pointer, length, .. } = self.matchers[0].state;
        if length < LONG_REPEAT {
            return 0;
        }
        let distance = self.window.cursor.position.wrapping_sub(pointer) & self.window.mask();
        let state = (1..=distance).rev().map(|back| self.window.back(back));
        let from_past = state.zip(coming).take_while(|&(old, &new)| old == new).count();
        if distance == 0 || from_past < distance as usize {
            return from_past;
        }
        from_past
            + coming[from_past..].iter().zip(coming).take_while(|(new, old)| old == new).count()
    }

    /// Follows a long match at a few nanoseconds a byte: one flag each, and only its hit rates are learned.
    /// Returns how many bytes were right before it went wrong or the run ended, or `None` if the
    /// coder stopped it. `run` starts at `offset` in its block.
    pub fn run_mode(
        &mut self,
        coder: &mut AnyCoder<'_, '_>,
        best: usize,
        needs: Needs,
        learns: bool,
        run: &mut [u8],
        offset: usize,
    ) -> Option<usize> {
        match coder {
            AnyCoder::Encoder(coder) => self.follow_match(*coder, best, needs, learns, run, offset),
            AnyCoder::Decoder(coder) => self.follow_match(*coder, best, needs, learns, run, offset),
            AnyCoder::Other(coder) => self.follow_match(*coder, best, needs, learns, run, offset),
        }
    }

    #[inline(never)]
    fn follow_match<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        best: usize,
        needs: Needs,
        learns: bool,
        run: &mut [u8],
        offset: usize,
    ) -> Option<usize> {
        let (matcher, window) = (&mut self.matchers[best], &mut self.window);
        let (Match { mut pointer, mut length, .. }, mut done) = (matcher.state, 0);
        let mut cursor = window.cursor;
        while let Some(byte) = run.get_mut(done) {
            let expected = window.at(pointer);
            let hit = if length < LONG_REPEAT {
                matcher.flag(coder, cursor.recent, length, expected, *byte, learns)
            } else {
                // The longer a match has lasted, the less likely it is to end.
                !coder.bit((1 << 15 >> length.ilog2().min(15)) as u32, *byte != expected)
            };
            if !hit {
                break;
            }
            *byte = expected;
            cursor = window.pushed(cursor, expected);
            (pointer, length) = (pointer.wrapping_add(1), length.saturating_add(1));
            done += 1;
            if !coder.mark(offset + done - 1..offset + done) {
                return None;
            }
        }
        window.cursor = cursor;
        if done > 0 {
            self.matchers.iter_mut().for_each(|matcher| matcher.resume(pointer, length));
            self.replay(needs, done as u32);
        }
        Some(done)
    }

    /// Shows the features the end of the last `len` bytes of the window, which they have not seen.
    fn replay(&mut self, needs: Needs, len: u32) {
        let end = self.window.cursor;
        self.features.skip(self.kind, len.saturating_sub(REPLAY));
        self.window.cursor.position = end.position.wrapping_sub(len.min(REPLAY));
        while self.window.cursor.position != end.position {
            let byte = self.window.at(self.window.cursor.position);
            self.window.cursor.pass(byte);
            self.features.follow(self.kind, needs, &self.window, byte);
        }
        self.window.cursor = end;
        self.matchers.iter_mut().for_each(|matcher| matcher.hash(&self.window));
    }
}
