//! Codes prose token by token: as one flag if the match is sure of it, else along the nibbles of its code.
//!
//! The window takes each token's id in place of its text, so the usual match model finds phrases.

use super::exact::BalancedWords;
use super::run::Run;
use super::spelling;
use crate::coder::{AnyCoder, Coder};
use crate::detect::Kind;
use crate::error::Result;
use crate::mixing::coding::state::State;
use crate::mixing::contexts::feature::Feature;
use crate::mixing::engine::Engine;
use crate::mixing::levels::level::{Level, SPELLING, WORDS};
use crate::mixing::mixer::network::{MatchInput, Network, REFUTED};
use crate::mixing::mixer::recipe::MAX_MATCHES;
use crate::mixing::mixer::shape::{Open, Shape};
use crate::mixing::mixer::tree::NO_NIBBLE;
use crate::mixing::mixer::weights::WeightStore;
use crate::mixing::words::token::{MAX_COLUMN, Token, line_end};
use crate::mixing::words::tokenizer::Tokenizer;
use crate::mixing::words::vocabulary::{CLASSES, TIERS, TokenId, Vocabulary};
use crate::model::bitwise::Counter;
use crate::vector::{Kernel, Lanes, Simd};
use bytemuck::Zeroable;
use core::hint::select_unpredictable as select;
use core::marker::PhantomData;

/// The domain of the slots of tokens. The node of a later nibble is added to it.
const DOMAIN: u64 = 7 << 40;
/// The counters of line breaks and of tiers follow about so many outcomes.
const COUNTER_LIMIT: u32 = 255;

pub struct WordModel {
    vocabulary: Vocabulary,
    /// Only an encoder has one.
    tokenizer: Option<Tokenizer>,
    counters: Counters,
    column: usize,
    has_returns: bool,
}

#[derive(Clone, Copy, Zeroable)]
struct Counters {
    /// Whether a gap is a line break: after a separator and after a word, by the column that the next word would reach.
    breaks: [[Counter; MAX_COLUMN + 1]; 2],
    /// Whether a new token of each class goes beyond each tier.
    tiers: [[Counter; TIERS]; CLASSES],
}

/// How far a run has got.
#[derive(Default)]
struct Progress {
    bytes: usize,
    tokens: usize,
    last: Token,
    /// A token that has been spelled, but not yet written.
    spelled: Option<TokenId>,
}

/// Why the loop over tokens has ended.
enum Pause {
    Finished,
    Stopped,
    NewToken { class: usize },
}

impl WordModel {
    /// What it adds to a level's memory. The tokenizer has the room of the weights that are not in use.
    pub fn memory(level: &Level) -> usize {
        /// Holds the model itself, and the padding of its tables.
        const BOOKKEEPING: usize = 4 << 10;
        let spared = (level.weight_room() - Self::weight_room(level)) * size_of::<Lanes>();
        Vocabulary::MEMORY + Tokenizer::MEMORY.saturating_sub(spared) + BOOKKEEPING
    }

    /// The lanes of weights that it uses.
    pub fn weight_room(level: &Level) -> usize {
        level.recipes[WORDS..=SPELLING].iter().map(WeightStore::len).sum()
    }

    pub fn drop_tokenizer(&mut self) {
        self.tokenizer = None;
    }

    pub fn new() -> Result<Self> {
        let (vocabulary, counters) = (Vocabulary::new()?, Counters::zeroed());
        Ok(Self { vocabulary, tokenizer: None, counters, column: 0, has_returns: false })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { vocabulary: self.vocabulary.try_clone()?, tokenizer: None, ..*self })
    }

    /// Gets an encoder ready for the start of `text`, and returns how long that run is.
    pub fn plan(&mut self, text: &[u8]) -> Result<usize> {
        let line_ends = text.windows(2).filter(|pair| pair[1] == b'\n').take(15);
        self.has_returns =
            line_ends.map(|pair| if pair[0] == b'\r' { 1 } else { -1 }).sum::<i32>() > 0;
        let tokenizer = self.tokenizer.take().map_or_else(Tokenizer::new, Ok)?;
        Ok(self.tokenizer.insert(tokenizer).cut(
            &self.vocabulary,
            text,
            self.has_returns,
            self.column,
        ))
    }

    /// Codes a run that starts at `offset` in its block. False if the coder stopped it.
    pub fn code(
        &mut self,
        engine: &mut Engine,
        coder: &mut AnyCoder<'_, '_>,
        bytes: &mut [u8],
        offset: usize,
    ) -> bool {
        self.has_returns = coder.uniform(2, self.has_returns.into()) == 1;
        if coder.decodes() {
            self.tokenizer = None;
        }
        engine.state.switch_to(Kind::Prose, engine.level.recipes[WORDS].match_order);
        let (path, mut progress) = (engine.path, Progress::default());
        loop {
            let (is_exact, run) = (
                BalancedWords::fits(engine.level, Kind::Prose),
                engine.run(WORDS, coder, bytes, offset),
            );
            let pause = match path.vectors().filter(|_| is_exact) {
                Some(vectors) => {
                    vectors.run(Job::<BalancedWords>(run, self, &mut progress, PhantomData))
                }
                None => path.run(Job::<Open>(run, self, &mut progress, PhantomData)),
            };
            let Pause::NewToken { class } = pause else {
                engine.switch_to(Kind::Noise);
                return matches!(pause, Pause::Finished);
            };
            let newcomer = self.tokenizer.as_mut().and_then(|tokenizer| {
                let index = tokenizer.occurrences[progress.tokens].token().err()?;
                Some(&mut tokenizer.newcomers[index])
            });
            let (token, wanted) =
                newcomer.as_ref().map_or((Token::default(), 0), |new| (new.token, new.tier.into()));
            let token =
                spelling::code(path, engine.run(SPELLING, coder, bytes, offset), token, class);
            let goes_beyond = |&tier: &usize| {
                self.counters.tiers[class][tier].code(coder, wanted > tier, COUNTER_LIMIT)
            };
            let id = self.vocabulary.add(token, class, (0..TIERS).take_while(goes_beyond).count());
            if let Some(newcomer) = newcomer {
                newcomer.id = id;
            }
            progress.spelled = Some(id);
        }
    }

    /// The id of the next token and whether a line break comes before it, if this is an encoder.
    #[inline(always)]
    fn next(&self, progress: &Progress) -> (TokenId, bool) {
        self.tokenizer.as_ref().map_or((TokenId::default(), false), |tokenizer| {
            let occurrence = tokenizer.occurrences[progress.tokens];
            (
                occurrence.token().unwrap_or_else(|index| tokenizer.newcomers[index].id),
                occurrence.follows_break(),
            )
        })
    }

    /// Codes the gap before a token, and moves past both. A decoder writes them.
    #[inline(always)]
    fn pass(
        &mut self,
        coder: &mut AnyCoder<'_, '_>,
        run: &mut [u8],
        progress: &mut Progress,
        id: TokenId,
        is_break: bool,
    ) {
        let (token, last) = (*self.vocabulary.token(id), progress.last);
        let mut gap: &[u8] = b"";
        if last.has_gap_before(&token) {
            let reach = (self.column + token.bytes().len()).min(MAX_COLUMN);
            let is_break = self.counters.breaks[usize::from(last.is_word())][reach].code(
                coder,
                is_break,
                COUNTER_LIMIT,
            );
            (gap, self.column) = if is_break {
                (line_end(self.has_returns), 0)
            } else {
                (&b" "[..], self.column + 1)
            };
        }
        self.column = token.column_after(self.column).min(MAX_COLUMN);
        if coder.decodes() {
            write(&mut run[progress.bytes..], gap, &token, last.capital_follows());
        }
        progress.bytes = run.len().min(progress.bytes + gap.len() + token.bytes().len());
        (progress.tokens, progress.last) = (progress.tokens + 1, token);
    }
}

/// Writes as much of a gap and a token as there is room for, and perhaps some bytes after them.
#[inline(always)]
fn write(room: &mut [u8], gap: &[u8], token: &Token, has_capital: bool) {
    let mut padded = *token.padded();
    padded[0] = if has_capital { padded[0].to_ascii_uppercase() } else { padded[0] };
    if let Some(room) = room.first_chunk_mut::<{ size_of::<Token>() + 2 }>() {
        (room[0], room[1]) = (gap.first().copied().unwrap_or(0), b'\n');
        room[gap.len().min(2)..][..padded.len()].copy_from_slice(&padded);
    } else {
        room.iter_mut().zip(gap.iter().chain(&padded)).for_each(|(place, &byte)| *place = byte);
    }
}

struct Job<'a, 'b, 'c, Z>(Run<'a, 'b>, &'c mut WordModel, &'c mut Progress, PhantomData<Z>);

impl<Z: Shape> Kernel for Job<'_, '_, '_, Z> {
    type Output = Pause;

    #[inline(always)]
    fn run<S: Simd>(self, s: S) -> Pause {
        let Self(
            Run { recipe, state, slots, weights, random, learns, coder, bytes, offset, .. },
            model,
            progress,
            _,
        ) = self;
        let (coder, recipe) = (&mut { coder }, Z::recipe(recipe));
        let mut this = TokenCoder {
            state,
            network: Network::<Z>::new(recipe, slots, weights, random, learns),
        };
        this.state.matchers[0].expect(&this.state.window);
        this.prefetch_first();
        while progress.bytes < bytes.len() {
            let (wanted, is_break) = model.next(progress);
            let id = match progress.spelled.take() {
                Some(id) => id,
                None => match this.code_id(s, coder, wanted, recipe.flag_strength) {
                    id if id.is_escape() => return Pause::NewToken { class: id.class() },
                    id => id,
                },
            };
            this.advance(id);
            let start = progress.bytes;
            model.pass(coder, bytes, progress, id, is_break);
            if !coder.mark(offset + start..offset + progress.bytes) {
                return Pause::Stopped;
            }
        }
        Pause::Finished
    }
}

struct TokenCoder<'a, Z> {
    state: &'a mut State,
    network: Network<'a, Z>,
}

impl<Z: Shape> TokenCoder<'_, Z> {
    #[inline(always)]
    fn expected(&self) -> TokenId {
        TokenId(self.state.window.pair_at(self.state.matchers[0].state.pointer))
    }

    #[inline(always)]
    fn code_id<S: Simd>(
        &mut self,
        s: S,
        coder: &mut AnyCoder<'_, '_>,
        id: TokenId,
        flag_strength: i16,
    ) -> TokenId {
        let (found, expected) = (&self.state.matchers[0].state, self.expected());
        let mut inputs = [MatchInput::NONE; MAX_MATCHES];
        (inputs[0].confidence, inputs[0].strength) = (found.class, found.estimate.strength);
        if found.estimate.strength >= flag_strength {
            if coder.bit(found.estimate.probability(), id == expected) {
                return expected;
            }
            (inputs[0].confidence, inputs[0].strength) = (REFUTED, 0);
        }
        let (mut codeword, mut expected) = (id.codeword(), expected.codeword());
        let (mut path, mut depth, mut tier) = (0, 0, 0);
        loop {
            inputs[0].nibble =
                select(inputs[0].confidence == 0, NO_NIBBLE, (expected >> 28) as usize);
            self.network.begin();
            // An encoder knows the nibble, and starts loading the next slots a whole round ahead.
            let mut nibble = codeword >> 28;
            let mut is_last = !coder.decodes() && self.take(&mut path, depth, &mut tier, nibble);
            self.network.predict(s, &inputs, inputs[0].confidence, coder.decodes() && depth == 0);
            nibble = self.network.code(coder, nibble as usize) as u32;
            if coder.decodes() {
                is_last = self.take(&mut path, depth, &mut tier, nibble);
            }
            self.network.learn(s, nibble as usize);
            if is_last {
                return TokenId::from_path(path, tier);
            }
            inputs[0].confidence =
                select(inputs[0].nibble == nibble as usize, inputs[0].confidence, 0);
            (codeword, expected, depth) = (codeword << 4, expected << 4, depth + 1);
        }
    }

    /// Follows the nibble at `depth`. True if it is the last, and otherwise the next slots start loading.
    #[inline(always)]
    fn take(&mut self, path: &mut u32, depth: usize, tier: &mut usize, nibble: u32) -> bool {
        *path = *path << 4 | nibble;
        if depth == 1 {
            *tier = TokenId::tier_of(nibble);
        }
        if depth > *tier % TIERS {
            return true;
        }
        let features = &mut self.state.features;
        features.values[Feature::Part] =
            select(depth == 0, 16 + nibble, (4 * *tier + depth) as u32);
        // The classes of the last two tokens, of which this is now the last.
        let classes = &mut features.values[Feature::Shape];
        *classes = select(depth == 0, (*classes << 4 | nibble) & 0xFF, *classes);
        if depth == 0 {
            self.network.descend(1 + nibble as usize);
            self.network.choose_rows(features);
        } else {
            features.domain = DOMAIN + u64::from(*path << 3 | depth as u32);
            self.network.prefetch_slots(features, 1);
        }
        false
    }

    /// Moves past a token, and prepares the next.
    #[inline(always)]
    fn advance(&mut self, id: TokenId) {
        let (hit, State { window, .. }) = (id == self.expected(), &mut *self.state);
        let position = window.cursor.position;
        id.0.to_be_bytes().into_iter().for_each(|byte| window.push(byte));
        self.prefetch_first();
        let State { window, matchers, .. } = &mut *self.state;
        matchers[0].advance_pair(window, hit, position);
        matchers[0].expect(window);
        matchers[0].prefetch(window);
    }

    /// Starts loading the slots of the class of the next token.
    #[inline(always)]
    fn prefetch_first(&mut self) {
        let State { window, features, .. } = &mut *self.state;
        (features.history, features.domain) = (window.cursor.recent, DOMAIN);
        features.values[Feature::Part] = 0;
        features.values[Feature::Shape] =
            (window.cursor.recent >> 12 & 15 | window.cursor.recent >> 24 & 0xF0) as u32;
        self.network.prefetch_slots(features, 0);
    }
}
