//! Codes a run byte by byte: as one flag if a match is sure of it, else nibble by nibble.

use super::alphabet::{Alphabet, Branch};
use super::engine::Run;
use super::features::{Feature, Needs};
use super::kind::Kind;
use super::matcher::Match;
use super::network::{Hint, NO_NIBBLE, Network};
use super::past::Past;
use super::recipe::{MAX_MATCHES, Recipe};
use super::shape::{Fixed, Open, Shape};
use crate::coder::Coder;
use crate::vector::{Kernel, Path, Simd};
use core::hint::select_unpredictable as select;
use core::marker::PhantomData;

/// The class of a match whose flag has just said that it is wrong.
const REFUTED: usize = 15;

/// False if the coder stopped it.
pub(super) fn code<C: Coder + ?Sized>(path: Path, run: Run<'_, C>) -> bool {
    // Only streams, whose coders are not behind a pointer, are worth loops of their own.
    if const { size_of::<&C>() == size_of::<usize>() } {
        if Fixed::<2, 1>::fits(run.recipe) {
            return path.run(Job::<C, Fixed<2, 1>>(run, PhantomData));
        }
        if Fixed::<3, 1>::fits(run.recipe) {
            return path.run(Job::<C, Fixed<3, 1>>(run, PhantomData));
        }
        if Fixed::<7, 2>::fits(run.recipe) {
            return path.run(Job::<C, Fixed<7, 2>>(run, PhantomData));
        }
        if Fixed::<6, 2>::fits(run.recipe) {
            return path.run(Job::<C, Fixed<6, 2>>(run, PhantomData));
        }
    }
    path.run(Job::<C, Open>(run, PhantomData))
}

struct Job<'a, C: ?Sized, Z>(Run<'a, C>, PhantomData<Z>);

impl<C: Coder + ?Sized, Z: Shape> Kernel for Job<'_, C, Z> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, s: S) -> bool {
        let Run { recipe, past, slots, weights, random, learns, coder, bytes, offset, .. } = self.0;
        let network = Network::<Z>::new(recipe, slots, weights, random, learns);
        let alphabet = past.kind.alphabet();
        Walk {
            recipe,
            needs: recipe.needs(),
            learns,
            alphabet,
            past,
            network,
            best: 0,
            flagged: false,
        }
        .code(s, coder, bytes, offset)
    }
}

struct Walk<'a, Z> {
    recipe: &'a Recipe,
    needs: Needs,
    learns: bool,
    alphabet: &'static Alphabet,
    past: &'a mut Past,
    network: Network<'a, Z>,
    /// The match that is surest of the next byte, and whether it is sure enough for a flag.
    best: usize,
    flagged: bool,
}

impl<Z: Shape> Walk<'_, Z> {
    #[inline(always)]
    fn code<S: Simd, C: Coder + ?Sized>(
        &mut self,
        s: S,
        coder: &mut C,
        run: &mut [u8],
        offset: usize,
    ) -> bool {
        self.prepare(false);
        let mut done = 0;
        while done < run.len() {
            let mut refuted = None;
            if self.flagged {
                let best = self.best();
                if best.length >= self.recipe.coasting_length {
                    let Some(coasted) = self.past.coast(
                        coder,
                        self.best,
                        self.needs,
                        self.learns,
                        &mut run[done..],
                        offset + done,
                    ) else {
                        return false;
                    };
                    done += coasted;
                    if done == run.len() {
                        break;
                    }
                    self.expect();
                } else if coder.bit(best.bet.probability(), run[done] == best.expected) {
                    run[done] = best.expected;
                    self.advance(best.expected, false);
                    done += 1;
                    if !coder.mark(offset + done - 1..offset + done) {
                        return false;
                    }
                    continue;
                }
                refuted = Some(self.best().expected);
                self.aim();
            }
            run[done] = self.spell(s, coder, run[done], refuted);
            done += 1;
            if !coder.mark(offset + done - 1..offset + done) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn best(&self) -> Match {
        self.past.matchers[self.best_index()].state
    }

    /// A fixed shape has one match.
    #[inline(always)]
    fn best_index(&self) -> usize {
        if Z::FIXED { 0 } else { self.best }
    }

    /// Codes a byte's nibbles through the network, and moves past the byte.
    #[inline(always)]
    fn spell<S: Simd, C: Coder + ?Sized>(
        &mut self,
        s: S,
        coder: &mut C,
        byte: u8,
        refuted: Option<u8>,
    ) -> u8 {
        let matches = Z::matches(self.recipe);
        let (mut hints, mut expected) = ([Hint::NONE; MAX_MATCHES], [0; MAX_MATCHES]);
        for index in 0..matches {
            let state = &self.past.matchers[index].state;
            expected[index] = self.alphabet.spelling(state.expected);
            (hints[index].confidence, hints[index].strength) = (state.class, state.bet.strength);
            if refuted == Some(state.expected) && state.class != 0 {
                (hints[index].confidence, hints[index].strength) = (REFUTED, 0);
            }
        }
        let (mut spelling, mut node, best) = (self.alphabet.spelling(byte), 0, self.best_index());
        loop {
            for (hint, spelling) in hints.iter_mut().zip(&mut expected).take(matches) {
                hint.nibble = select(hint.confidence == 0, NO_NIBBLE, *spelling as usize & 15);
                *spelling >>= 4;
            }
            self.network.begin();
            let mut nibble = spelling as usize & 15;
            // An encoder knows the nibble, and starts loading the next slots a whole round ahead.
            let mut next = Branch::Node(0);
            if !coder.decodes() {
                next = self.take(node, nibble);
            }
            self.network.predict(s, &hints, hints[best].confidence, coder.decodes());
            nibble = self.network.code(coder, nibble);
            if coder.decodes() {
                next = self.take(node, nibble);
            }
            self.network.learn(s, nibble);
            match next {
                Branch::Byte(byte) => return byte,
                Branch::Node(next) => node = next,
            }
            spelling >>= 4;
            for hint in hints.iter_mut().take(matches) {
                hint.confidence = select(hint.nibble == nibble, hint.confidence, 0);
            }
        }
    }

    /// Follows a nibble, and aims at the slots for the next one.
    #[inline(always)]
    fn take(&mut self, node: usize, nibble: usize) -> Branch {
        let next = self.alphabet.follow(node, nibble);
        match (&next, self.past.kind) {
            (&Branch::Byte(byte), _) => self.advance(byte, Z::FIXED),
            (_, Kind::Bitmap { stride }) => {
                self.past.features.gather_pixels(&self.past.window, stride, Some(nibble));
                self.network.aim(&self.past.features, 0);
            }
            (&Branch::Node(node), _) => self.network.descend(node),
        }
        next
    }

    /// Moves past a byte, and prepares the next. With `eager`, its slots start loading before the
    /// matches say whether they are needed.
    #[inline(always)]
    fn advance(&mut self, byte: u8, eager: bool) {
        let Past { window, successors, features, kind, .. } = &mut *self.past;
        let position = window.cursor.position;
        window.push::<Z>(byte);
        features.follow(*kind, self.needs, window, byte);
        if !Z::FIXED && self.needs.successors {
            features.follow_successors(successors, byte);
        }
        if eager {
            self.aim();
        }
        let Past { window, matchers, .. } = &mut *self.past;
        for matcher in &mut matchers[..Z::matches(self.recipe)] {
            if self.learns {
                matcher.learn(byte);
            }
            matcher.follow(byte);
            matcher.consider(window, 2);
            matcher.exchange::<Z>(window, position);
            matcher.aim(window);
        }
        self.prepare(eager);
    }

    #[inline(always)]
    fn expect(&mut self) {
        for matcher in &mut self.past.matchers[..Z::matches(self.recipe)] {
            matcher.expect(&self.past.window);
        }
    }

    /// Decides how the next byte is coded.
    #[inline(always)]
    fn prepare(&mut self, aimed: bool) {
        self.expect();
        let matchers = &self.past.matchers[..Z::matches(self.recipe)];
        let mut surest = i16::MIN;
        self.best = 0;
        for (index, matcher) in matchers.iter().enumerate() {
            self.best = select(matcher.state.bet.strength > surest, index, self.best);
            surest = surest.max(matcher.state.bet.strength);
        }
        self.flagged = (surest >= self.recipe.flag_strength)
            | (self.best().length >= self.recipe.coasting_length);
        if !aimed && !self.flagged {
            self.aim();
        }
        for matcher in &self.past.matchers[..Z::matches(self.recipe)] {
            matcher.prefetch(&self.past.window);
        }
    }

    #[inline(always)]
    fn aim(&mut self) {
        if !Z::FIXED {
            let best = self.best();
            self.past.features.values[Feature::Expected] =
                select(best.class != 0, u32::from(best.expected) | 256, 0);
        }
        if let Kind::Bitmap { stride } = self.past.kind {
            self.past.features.gather_pixels(&self.past.window, stride, None);
        }
        self.network.aim(&self.past.features, 0);
    }
}
