//! Spells out a token that is new to the vocabulary.

use super::run::Run;
use crate::coder::AnyCoder;
use crate::mixing::alphabet::{Branch, LATIN};
use crate::mixing::contexts::feature::Feature;
use crate::mixing::contexts::features::Features;
use crate::mixing::mixer::network::{MatchInput, Network};
use crate::mixing::mixer::recipe::MAX_MATCHES;
use crate::mixing::mixer::shape::Open;
use crate::mixing::words::token::{MAX_LEN, TERMINATOR, Token};
use crate::vector::{Kernel, Path, Simd};

/// The domain of the slots of spellings.
const DOMAIN: u64 = 8 << 40;

/// Codes `token`, which is of `class`.
pub fn code(path: Path, run: Run<'_, '_>, token: Token, class: usize) -> Token {
    let features = &mut run.state.features;
    (features.history, features.domain) = (0, DOMAIN);
    features.values[Feature::Part] = class as u32;
    path.run(Job(run, token))
}

struct Job<'a, 'b>(Run<'a, 'b>, Token);

impl Kernel for Job<'_, '_> {
    type Output = Token;

    #[inline(always)]
    fn run<S: Simd>(self, s: S) -> Token {
        let Self(Run { recipe, state, slots, weights, random, learns, mut coder, .. }, token) =
            self;
        let mut network = Network::<Open>::new(recipe, slots, weights, random, learns);
        // A word is its letters and a terminator, and a separator is its head and its bytes.
        let mut spelling = [TERMINATOR; MAX_LEN + 1];
        spelling[0] = token.head();
        spelling[usize::from(!token.is_word())..][..token.bytes().len()]
            .copy_from_slice(token.bytes());
        let mut len = 0;
        loop {
            state.features.values[Feature::Column] = len as u32;
            spelling[len] =
                code_byte(s, &mut network, &mut coder, &mut state.features, spelling[len]);
            match Token::separator_len(spelling[0]) {
                Some(whole) if len == whole => return Token::new(&spelling[1..], spelling[0]),
                None if len == MAX_LEN || spelling[len] == TERMINATOR => {
                    return Token::word(&spelling, len);
                }
                _ => len += 1,
            }
        }
    }
}

#[inline(always)]
fn code_byte<S: Simd>(
    s: S,
    network: &mut Network<'_, Open>,
    coder: &mut AnyCoder<'_, '_>,
    features: &mut Features,
    byte: u8,
) -> u8 {
    let (mut codeword, mut node) = (LATIN.codeword(byte), 0);
    network.prefetch_slots(features, node);
    loop {
        network.begin();
        network.predict(s, &[MatchInput::NONE; MAX_MATCHES], 0, false);
        let nibble = network.code(coder, codeword as usize & 15);
        network.learn(s, nibble);
        match LATIN.follow(node, nibble) {
            Branch::Byte(byte) => {
                features.history = features.history << 8 | u64::from(byte);
                return byte;
            }
            Branch::Node(next) => (node, codeword) = (next, codeword >> 4),
        }
        network.descend(node);
    }
}
