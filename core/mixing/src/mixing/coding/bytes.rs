//! Codes a run byte by byte: as one flag if a match is sure of it, else nibble by nibble.

use super::exact::*;
use super::run::Run;
use super::state::State;
use crate::coder::{AnyCoder, Coder};
use crate::detect::Kind;
use crate::mixing::alphabet::{Alphabet, Branch, PLAIN};
use crate::mixing::contexts::feature::{Feature, Needs};
use crate::mixing::contexts::grid;
use crate::mixing::history::matcher::Match;
use crate::mixing::mixer::network::{MatchInput, Network, REFUTED};
use crate::mixing::mixer::recipe::{MAX_MATCHES, Recipe};
use crate::mixing::mixer::shape::{Fixed, Open, Shape};
use crate::mixing::mixer::tree::NO_NIBBLE;
use crate::vector::{Kernel, Path, Simd};
use core::hint::select_unpredictable as select;
use core::marker::PhantomData;

/// False if the coder stopped it.
pub fn code(path: Path, run: Run<'_, '_>) -> bool {
    if let Some(vectors) = path.vectors() {
        run_if_exact!(
            run,
            vectors,
            |Z| Job::<Z>(run, PhantomData),
            BalancedText,
            BalancedProse,
            BalancedX86,
            BalancedRecords,
            BalancedBinary,
            FastText,
            FastX86,
            FastBinary
        );
        macro_rules! unrolled {
            ($($shape:ty),*) => {$(
                if <$shape>::fits(run.recipe) {
                    return vectors.run(Job::<$shape>(run, PhantomData));
                }
            )*};
        }
        unrolled!(Fixed<2, 1>, Fixed<3, 1>, Fixed<6, 2>, Fixed<6, 4>, Fixed<7, 2>);
    }
    path.run(Job::<Open>(run, PhantomData))
}

struct Job<'a, 'b, Z>(Run<'a, 'b>, PhantomData<Z>);

impl<Z: Shape> Kernel for Job<'_, '_, Z> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, s: S) -> bool {
        let Run { recipe, state, slots, weights, random, learns, coder, bytes, offset, .. } =
            self.0;
        let network = Network::<Z>::new(recipe, slots, weights, random, learns);
        let alphabet = Alphabet::of(Z::kind(state.kind));
        ByteCoder {
            recipe,
            needs: recipe.needs(),
            learns,
            alphabet,
            state,
            network,
            best: 0,
            flagged: false,
        }
        .code(s, &mut { coder }, bytes, offset)
    }
}

struct ByteCoder<'a, Z> {
    recipe: &'a Recipe,
    needs: Needs,
    learns: bool,
    alphabet: &'static Alphabet,
    state: &'a mut State,
    network: Network<'a, Z>,
    /// The match that is surest of the next byte, and whether it is sure enough for a flag.
    best: usize,
    flagged: bool,
}

impl<Z: Shape> ByteCoder<'_, Z> {
    #[inline(always)]
    fn code<S: Simd>(
        &mut self,
        s: S,
        coder: &mut AnyCoder<'_, '_>,
        run: &mut [u8],
        offset: usize,
    ) -> bool {
        self.prepare(false);
        let mut done = 0;
        while done < run.len() {
            let mut refuted = None;
            if self.flagged {
                let best = self.best();
                if best.length >= Z::recipe(self.recipe).run_mode_length {
                    let Some(repeated) = self.state.run_mode(
                        coder,
                        self.best,
                        Z::needs(self.needs),
                        self.learns,
                        &mut run[done..],
                        offset + done,
                    ) else {
                        return false;
                    };
                    done += repeated;
                    if done == run.len() {
                        break;
                    }
                    self.expect();
                } else if coder.bit(best.estimate.probability(), run[done] == best.expected) {
                    run[done] = best.expected;
                    if best.length >= Z::recipe(self.recipe).unindexed_length {
                        self.pass(best.expected);
                    } else {
                        self.advance(best.expected, false);
                    }
                    done += 1;
                    if !coder.mark(offset + done - 1..offset + done) {
                        return false;
                    }
                    continue;
                }
                refuted = Some(self.best().expected);
                self.prefetch_slots();
            }
            run[done] = self.code_byte(s, coder, run[done], refuted);
            done += 1;
            if !coder.mark(offset + done - 1..offset + done) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn best(&self) -> Match {
        self.state.matchers[self.best_index()].state
    }

    /// A fixed shape has one match.
    #[inline(always)]
    fn best_index(&self) -> usize {
        if Z::FIXED { 0 } else { self.best }
    }

    /// Codes a byte's nibbles through the network, and moves past the byte.
    #[inline(always)]
    fn code_byte<S: Simd>(
        &mut self,
        s: S,
        coder: &mut AnyCoder<'_, '_>,
        byte: u8,
        refuted: Option<u8>,
    ) -> u8 {
        let matches = Z::matches(self.recipe);
        let (mut match_inputs, mut expected) = ([MatchInput::NONE; MAX_MATCHES], [0; MAX_MATCHES]);
        for index in 0..matches {
            let state = &self.state.matchers[index].state;
            expected[index] = self.alphabet.codeword(state.expected);
            (match_inputs[index].confidence, match_inputs[index].strength) =
                (state.class, state.estimate.strength);
            if refuted == Some(state.expected) && state.class != 0 {
                (match_inputs[index].confidence, match_inputs[index].strength) = (REFUTED, 0);
            }
        }
        let (mut codeword, mut node, best) = (self.alphabet.codeword(byte), 0, self.best_index());
        // Only in the plain alphabet does a slot's last nibble name the node that is likely to be next.
        let guesses = coder.decodes() && core::ptr::eq(self.alphabet, &PLAIN);
        loop {
            for (expectation, codeword) in match_inputs.iter_mut().zip(&mut expected).take(matches)
            {
                expectation.nibble =
                    select(expectation.confidence == 0, NO_NIBBLE, *codeword as usize & 15);
                *codeword >>= 4;
            }
            self.network.begin();
            let mut nibble = codeword as usize & 15;
            // An encoder knows the nibble, and starts loading the next slots a whole round ahead.
            let mut next = Branch::Node(0);
            if !coder.decodes() {
                next = self.take(node, nibble);
            }
            self.network.predict(s, &match_inputs, match_inputs[best].confidence, guesses);
            nibble = self.network.code(coder, nibble);
            if coder.decodes() {
                next = self.take(node, nibble);
            }
            self.network.learn(s, nibble);
            match next {
                Branch::Byte(byte) => return byte,
                Branch::Node(next) => node = next,
            }
            codeword >>= 4;
            for expectation in match_inputs.iter_mut().take(matches) {
                expectation.confidence =
                    select(expectation.nibble == nibble, expectation.confidence, 0);
            }
        }
    }

    /// Follows a nibble, and prefetches the slots for the next one.
    #[inline(always)]
    fn take(&mut self, node: usize, nibble: usize) -> Branch {
        let next = self.alphabet.follow(node, nibble);
        match (&next, Z::kind(self.state.kind)) {
            (&Branch::Byte(byte), _) => self.advance(byte, Z::FIXED),
            (_, Kind::Bitmap { stride }) => {
                self.state.features.history =
                    grid::pixels(&self.state.window, stride, Some(nibble));
                self.network.prefetch_slots(&self.state.features, 0);
            }
            (&Branch::Node(node), _) => self.network.descend(node),
        }
        next
    }

    /// Moves past a byte, and prepares the next. With `eager`, its slots start loading before the
    /// matches say whether they are needed.
    #[inline(always)]
    fn advance(&mut self, byte: u8, eager: bool) {
        let position = self.state.window.cursor.position;
        self.follow(byte);
        if eager {
            self.prefetch_slots();
        }
        let State { window, matchers, .. } = &mut *self.state;
        for matcher in &mut matchers[..Z::matches(self.recipe)] {
            matcher.advance(window, byte, position, self.learns);
        }
        self.prepare(eager);
        self.prefetch_matches();
    }

    /// The same inside a long match, whose places are in the index already.
    #[inline(always)]
    fn pass(&mut self, byte: u8) {
        self.follow(byte);
        let State { window, matchers, .. } = &mut *self.state;
        for matcher in &mut matchers[..Z::matches(self.recipe)] {
            if self.learns {
                matcher.learn(byte);
            }
            matcher.pass(window, byte);
        }
        self.prepare(false);
    }

    #[inline(always)]
    fn follow(&mut self, byte: u8) {
        let State { window, successors, features, kind, .. } = &mut *self.state;
        window.push(byte);
        features.follow(Z::kind(*kind), Z::needs(self.needs), window, byte);
        if !Z::FIXED && Z::needs(self.needs).successors {
            features.follow_successors(successors, byte);
        }
    }

    #[inline(always)]
    fn expect(&mut self) {
        for matcher in &mut self.state.matchers[..Z::matches(self.recipe)] {
            matcher.expect(&self.state.window);
        }
    }

    /// Decides how the next byte is coded.
    #[inline(always)]
    fn prepare(&mut self, prefetched: bool) {
        self.expect();
        let matchers = &self.state.matchers[..Z::matches(self.recipe)];
        let mut surest = i16::MIN;
        self.best = 0;
        for (index, matcher) in matchers.iter().enumerate() {
            self.best = select(matcher.state.estimate.strength > surest, index, self.best);
            surest = surest.max(matcher.state.estimate.strength);
        }
        self.flagged = (surest >= Z::recipe(self.recipe).flag_strength)
            | (self.best().length >= Z::recipe(self.recipe).run_mode_length);
        if !prefetched && !self.flagged {
            self.prefetch_slots();
        }
    }

    #[inline(always)]
    fn prefetch_matches(&self) {
        for matcher in &self.state.matchers[..Z::matches(self.recipe)] {
            matcher.prefetch(&self.state.window);
        }
    }

    #[inline(always)]
    fn prefetch_slots(&mut self) {
        if !Z::FIXED {
            let best = self.best();
            self.state.features.values[Feature::Expected] =
                select(best.class != 0, u32::from(best.expected) | 256, 0);
        }
        if let Kind::Bitmap { stride } = Z::kind(self.state.kind) {
            self.state.features.history = grid::pixels(&self.state.window, stride, None);
        }
        self.network.prefetch_slots(&self.state.features, 0);
    }
}
