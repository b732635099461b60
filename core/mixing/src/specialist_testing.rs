//! What the tests of the array model and of the sequence model share.

use crate::coder::{AnyCoder, RangeDecoder, RangeEncoder};
use crate::interrupt::Interrupt;
use crate::model::bitwise::Strength;
use alloc::vec;
use alloc::vec::Vec;

pub const STRENGTHS: [Strength; 3] = [Strength::Fast, Strength::Balanced, Strength::Max];

/// A generator of test data that gives the same numbers everywhere.
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 31).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        mixed ^ mixed >> 32
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.word() % count as u64) as usize
    }

    /// Nearly normal, with a standard deviation of 1.
    pub fn normal(&mut self) -> f64 {
        (0..12).map(|_| self.word() as f64 / u64::MAX as f64).sum::<f64>() - 6.0
    }

    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.word() as u8).collect()
    }
}

/// The bytes that `content` takes in blocks of `block_len`, once it has been decoded again.
/// `code` codes a block with one of the two models that `new` makes, and is told where it starts.
pub fn round_trip<M>(
    content: &[u8],
    block_len: usize,
    new: impl Fn() -> M,
    code: impl Fn(&mut M, &mut AnyCoder<'_, '_>, &mut [u8], usize) -> bool,
) -> usize {
    let (never, mut total) = (Interrupt::default(), 0);
    let (mut encoding, mut decoding) = (new(), new());
    for (index, block) in content.chunks(block_len).enumerate() {
        let (mut buffer, mut copy) = (vec![0; 4 * block.len() + 1024], block.to_vec());
        let mut encoder = RangeEncoder::new(&mut buffer, &never);
        assert!(code(
            &mut encoding,
            &mut AnyCoder::Encoder(&mut encoder),
            &mut copy,
            index * block_len
        ));
        let len = encoder.finish().unwrap().unwrap();
        assert!(copy == block, "the encoder changed block {index}");
        copy.fill(0xA5);
        let mut decoder = RangeDecoder::new(&buffer[..len], &never);
        assert!(code(
            &mut decoding,
            &mut AnyCoder::Decoder(&mut decoder),
            &mut copy,
            index * block_len
        ));
        decoder.finish().unwrap();
        assert!(copy == block, "block {index} came back changed");
        total += len;
    }
    total
}

/// Decodes blocks of random code, and returns how many the model ran to the end.
pub fn decode_garbage(
    seed: u64,
    blocks: usize,
    mut code: impl FnMut(&mut AnyCoder<'_, '_>, &mut [u8]) -> bool,
) -> usize {
    let (never, mut random) = (Interrupt::default(), Random(seed));
    let finishes = |_: &usize| {
        let len = 1 + random.below(3000);
        let mut garbage = random.bytes(8 * len + 4096);
        // Runs of one byte make the decoder take the same side again and again.
        let (start, byte) = (random.below(64), [0, 255][random.below(2)]);
        garbage[start..][..random.below(2) * len].fill(byte);
        code(&mut AnyCoder::Decoder(&mut RangeDecoder::new(&garbage, &never)), &mut vec![0; len])
    };
    (0..blocks).filter(finishes).count()
}
