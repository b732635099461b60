//! Codes logs, tables and database pages.
//!
//! Beside the match models, two more things expect a byte: the text above, in the same field of an
//! earlier line, and the estimate of a number. A byte that a match or the text above is sure of costs
//! one flag. Any other goes through the mixer, with digits coded in one nibble.

use super::exact::{BalancedLines, BalancedTable, FastLines, run_if_exact};
use super::run::{FieldModel, Run};
use super::state::State;
use crate::coder::{AnyCoder, Coder};
use crate::detect::FieldFormat;
use crate::mixing::alphabet::{Branch, LATIN, NUMERIC, PLAIN, SCRIPT};
use crate::mixing::contexts::feature::{Feature, Needs};
use crate::mixing::history::hit_rates::Estimate;
use crate::mixing::mixer::network::{MatchInput, Network, REFUTED};
use crate::mixing::mixer::recipe::{MAX_MATCHES, Recipe};
use crate::mixing::mixer::shape::{Fixed, Open, Shape};
use crate::mixing::mixer::tree::NO_NIBBLE;
use crate::vector::{Kernel, Lanes, Path, Simd};
use core::hint::select_unpredictable as select;
use core::marker::PhantomData;

/// A recipe's last two matches are the text above and the estimate.
const OWN_MATCHES: usize = 2;
/// After run mode, at most so many bytes are followed to find the place in the line again.
const REPLAY: usize = 400;
const LOG_REPLAY: usize = 24;

/// False if the coder stopped it.
pub fn code(path: Path, run: Run<'_, '_>, model: &mut FieldModel, layout: FieldFormat) -> bool {
    model.fields.start(layout, run.state.window.cursor.position, run.learns);
    model.fields.cursor.has_clock = run.recipe.has_clock;
    if let Some(vectors) = path.vectors() {
        run_if_exact!(
            run,
            vectors,
            |Z| Job::<Z>(run, model, layout, PhantomData),
            BalancedLines,
            BalancedTable,
            FastLines
        );
        macro_rules! unrolled {
            ($($shape:ty),*) => {$(
                if <$shape>::fits(run.recipe) {
                    return vectors.run(Job::<$shape>(run, model, layout, PhantomData));
                }
            )*};
        }
        unrolled!(Fixed<3, 1, 3>, Fixed<6, 2, 3>, Fixed<9, 2, 3>);
    }
    path.run(Job::<Open>(run, model, layout, PhantomData))
}

struct Job<'a, 'b, 'c, Z>(Run<'a, 'b>, &'c mut FieldModel, FieldFormat, PhantomData<Z>);

impl<Z: Shape> Kernel for Job<'_, '_, '_, Z> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, s: S) -> bool {
        let Self(
            Run { recipe, state, slots, weights, random, learns, coder, bytes, offset, .. },
            model,
            layout,
            _,
        ) = self;
        let (coder, recipe) = (&mut { coder }, Z::recipe(recipe));
        let network = Network::<Z>::new(recipe, slots, weights, random, learns);
        let mut this = FieldCoder { recipe, learns, state, model, network };
        let mut done = 0;
        while done < bytes.len() {
            let mut refuted = None;
            if this.state.matchers[0].state.length >= recipe.run_mode_length {
                let rest = &mut bytes[done..];
                let Some(repeated) =
                    this.state.run_mode(coder, 0, Needs::NONE, learns, rest, offset + done)
                else {
                    return false;
                };
                catch_up(this.model, this.state, &rest[..repeated], layout, learns);
                done += repeated;
                if done == bytes.len() {
                    break;
                }
                refuted = Some(this.state.window.at(this.state.matchers[0].state.pointer));
            }
            let above = this.expect_above();
            let mut byte = bytes[done];
            // Fixed text needs no second opinion, so the matches only keep their places in it.
            let is_fixed = refuted.is_none() && above.estimate.strength >= recipe.fixed_strength;
            let hit = if is_fixed && coder.bit(above.estimate.probability(), byte == above.byte) {
                byte = above.byte;
                this.pass(byte);
                true
            } else {
                refuted = if is_fixed { Some(above.byte) } else { refuted };
                let flag = this.expect(&above);
                let flagged = refuted.is_none() && flag.joint.strength >= recipe.flag_strength;
                if flagged && coder.bit(flag.joint.probability(), byte == flag.byte) {
                    byte = flag.byte;
                } else {
                    refuted = if flagged { Some(flag.byte) } else { refuted };
                    byte = this.code_byte(s, coder, byte, &above, flag.best, refuted);
                }
                this.advance(byte, &flag);
                byte == above.byte
            };
            if learns {
                this.model.above.update(above.estimate, hit);
            }
            let window = &this.state.window;
            this.model.fields.follow(window, byte, window.cursor.position, learns);
            bytes[done] = byte;
            done += 1;
            if !coder.mark(offset + done - 1..offset + done) {
                return false;
            }
        }
        true
    }
}

struct FieldCoder<'a, 'c, Z> {
    recipe: &'a Recipe,
    learns: bool,
    state: &'a mut State,
    model: &'c mut FieldModel,
    network: Network<'a, Z>,
}

/// What the text above expects.
struct Above {
    byte: u8,
    class: usize,
    estimate: Estimate,
}

/// The likeliest next byte, and the surest match.
struct Flag {
    byte: u8,
    joint: Estimate,
    best: usize,
}

impl<Z: Shape> FieldCoder<'_, '_, Z> {
    #[inline(always)]
    fn hashed(&self) -> usize {
        Z::matches(self.recipe) - OWN_MATCHES
    }

    #[inline(always)]
    fn expect_above(&self) -> Above {
        /// The class of each count of bytes since the last that differed.
        const RUNS: [u8; 17] = [1, 2, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 6];
        let (window, at) = (&self.state.window, &self.model.fields.cursor);
        let (byte, next) = (window.at(at.above), window.at(at.above.wrapping_add(1)));
        let agrees = window.at(self.state.matchers[0].state.pointer) == byte;
        let class = usize::from(RUNS[at.above_misses.trailing_zeros() as usize])
            + 6 * usize::from(agrees)
            + 16 * usize::from(at.above_order != 0);
        // A digit is likelier to change if the next is about to wrap.
        let place = at.label.wrapping_add(at.token_len << 1 | u32::from(next == b'9'));
        let key = select(byte.is_ascii_digit(), b'0', byte);
        Above {
            byte,
            class,
            estimate: self.model.above.estimate(place, key, class, at.above_order != 0),
        }
    }

    #[inline(always)]
    fn expect(&mut self, above: &Above) -> Flag {
        let (hashed, State { window, matchers, .. }) = (self.hashed(), &mut *self.state);
        let (mut best, mut surest) = (0, i16::MIN);
        for (index, matcher) in matchers[..hashed].iter_mut().enumerate() {
            matcher.expect(window);
            best = select(matcher.state.estimate.strength > surest, index, best);
            surest = surest.max(matcher.state.estimate.strength);
        }
        let found = &matchers[best].state;
        let relation = select(found.class == 0, 0, 1 + usize::from(found.expected == above.byte));
        let joint = self.model.joint.estimate(relation, surest, above.estimate.strength);
        let byte = select(
            found.class != 0 && surest > above.estimate.strength,
            found.expected,
            above.byte,
        );
        Flag { byte, joint, best }
    }

    #[inline(always)]
    fn code_byte<S: Simd>(
        &mut self,
        s: S,
        coder: &mut AnyCoder<'_, '_>,
        byte: u8,
        above: &Above,
        surest: usize,
        refuted: Option<u8>,
    ) -> u8 {
        let (hashed, State { window, matchers, features, .. }) = (self.hashed(), &mut *self.state);
        let fields = &mut self.model.fields;
        let number = fields.describe(window, &mut features.values);
        let has_word_contexts = !Z::recipe(self.recipe).word_contexts.is_empty();
        let [before, last] = (window.cursor.recent as u16).to_be_bytes();
        let after_word =
            has_word_contexts && last == b' ' && (before.is_ascii_alphabetic() || before >= 0x80);
        let (alphabet, domain) = match (fields.in_binary(), fields.in_word() || after_word) {
            (true, _) => (&PLAIN, 0u32),
            (_, true) if last >= 0x80 => (&SCRIPT, 3),
            (_, true) => (&LATIN, 1),
            _ => (&NUMERIC, 2),
        };
        let best = &matchers[surest].state;
        // Each alphabet shares its slots with the other kinds that use it.
        (features.history, features.domain) =
            (window.cursor.recent, [0, 1, 6, 2][domain as usize] << 40);
        let values = &mut features.values;
        values[Feature::Byte1] = window.cursor.recent as u32 & 0xFF;
        values[Feature::Older] = window.cursor.older as u32;
        values[Feature::Expected] = select(best.class != 0, u32::from(best.expected) | 256, 0)
            | u32::from(refuted.is_some()) << 9;
        let agreements = [
            best.class != 0,
            best.expected == above.byte,
            number.class != 0 && number.byte == above.byte,
            refuted.is_some(),
            values[Feature::Order] != 0,
            fields.cursor.token_len == 0,
        ];
        values[Feature::Part] =
            agreements.iter().fold(domain, |bits, &bit| bits << 1 | u32::from(bit));
        let among_words = has_word_contexts && domain % 2 == 1;
        self.network.prefetch_slots_of(
            if among_words {
                Z::recipe(self.recipe).word_contexts
            } else {
                Z::recipe(self.recipe).contexts
            },
            features,
            0,
        );

        let (mut inputs, mut expected) = ([MatchInput::NONE; MAX_MATCHES], [0; MAX_MATCHES]);
        let mut set = |index: usize, byte: u8, class: usize, strength: i16| {
            let is_refuted = refuted == Some(byte) && class != 0;
            expected[index] = alphabet.codeword(byte);
            inputs[index].confidence = select(is_refuted, REFUTED, class);
            inputs[index].strength = select(is_refuted, 0, strength);
        };
        for (index, matcher) in matchers[..hashed].iter().enumerate() {
            set(
                index,
                matcher.state.expected,
                matcher.state.class,
                matcher.state.estimate.strength,
            );
        }
        set(hashed, above.byte, above.class, above.estimate.strength);
        set(hashed + 1, number.byte, number.class, 0);
        inputs[hashed + 1].chances = Some(number.chances);

        let (mut codeword, mut node) = (alphabet.codeword(byte), 0);
        loop {
            for (input, codeword) in inputs.iter_mut().zip(&mut expected).take(hashed + OWN_MATCHES)
            {
                input.nibble = select(input.confidence == 0, NO_NIBBLE, *codeword as usize & 15);
                *codeword >>= 4;
            }
            self.network.begin();
            self.network.predict(s, &inputs, inputs[surest].confidence, false);
            let nibble = self.network.code(coder, codeword as usize & 15);
            let next = alphabet.follow(node, nibble);
            if let Branch::Node(next) = next {
                self.network.descend(next);
            }
            self.network.learn(s, nibble);
            match next {
                Branch::Byte(byte) => return byte,
                Branch::Node(next) => node = next,
            }
            codeword >>= 4;
            inputs[hashed + 1].chances = Some(Lanes::ZERO);
            for input in inputs.iter_mut().take(hashed + OWN_MATCHES) {
                input.confidence = select(input.nibble == nibble, input.confidence, 0);
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, byte: u8, flag: &Flag) {
        let (hashed, State { window, matchers, .. }) = (self.hashed(), &mut *self.state);
        if self.learns {
            self.model.joint.update(flag.joint, byte == flag.byte);
        }
        let position = window.cursor.position;
        window.push(byte);
        for matcher in &mut matchers[..hashed] {
            matcher.advance(window, byte, position, self.learns);
            matcher.prefetch(window);
        }
    }

    #[inline(always)]
    fn pass(&mut self, byte: u8) {
        let (hashed, State { window, matchers, .. }) = (self.hashed(), &mut *self.state);
        window.push(byte);
        for matcher in &mut matchers[..hashed] {
            matcher.pass(window, byte);
        }
    }
}

/// Follows the end of what run mode has coded.
#[inline(never)]
fn catch_up(
    model: &mut FieldModel,
    state: &State,
    repeated: &[u8],
    layout: FieldFormat,
    learns: bool,
) {
    let (window, fields) = (&state.window, &mut model.fields);
    let most = match layout {
        FieldFormat::Lines => LOG_REPLAY,
        FieldFormat::Table { .. } => REPLAY,
        FieldFormat::Pages { size, phase } => {
            REPLAY.max(1 + (window.cursor.position.wrapping_sub(phase) % size) as usize)
        }
    };
    let tail = &repeated[repeated.len().saturating_sub(most)..];
    if tail.len() < repeated.len() {
        fields.lose_place();
    }
    for (back, &byte) in (0..tail.len() as u32).rev().zip(tail) {
        fields.follow(window, byte, window.cursor.position.wrapping_sub(back), learns);
    }
}
