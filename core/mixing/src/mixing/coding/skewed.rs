//! An order-0 model for bytes that are nearly noise. Its table is rebuilt now and then, so a byte costs one step of the coder.

use crate::coder::Coder;
use bytemuck::Zeroable;

const TOTAL: usize = 1 << 13;
/// The table is rebuilt after a quarter as many bytes as it has counted, within these limits.
const INTERVALS: (u32, u32) = (256, 8192);
/// Counts are halved beyond this sum.
const MEMORY: u32 = 1 << 17;
/// Each byte starts with this count, since the bytes are known to be about even.
const PRIOR: u32 = 4;

#[derive(Clone, Copy, Zeroable)]
pub struct Frequencies {
    counts: [u32; 256],
    /// Where each byte's share of the total starts, and the byte that owns each point.
    starts: [u16; 257],
    owners: [u8; TOTAL],
    until_rebuild: u32,
}

impl Frequencies {
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, mut byte: u8) -> u8 {
        if self.until_rebuild == 0 {
            self.rebuild();
        }
        if coder.decodes() {
            byte = self.owners[coder.target(TOTAL as u32) as usize % TOTAL];
        }
        let (start, end) = (self.starts[usize::from(byte)], self.starts[usize::from(byte) + 1]);
        coder.range(start.into(), (end - start).into(), TOTAL as u32);
        self.counts[usize::from(byte)] += 1;
        self.until_rebuild -= 1;
        byte
    }

    #[cold]
    fn rebuild(&mut self) {
        let seen: u32 = self.counts.iter().sum();
        let mut below = 0;
        for (byte, count) in self.counts.iter_mut().enumerate() {
            below += u64::from(*count + PRIOR);
            let end =
                byte + 1 + (below * (TOTAL as u64 - 256) / u64::from(seen + 256 * PRIOR)) as usize;
            self.owners[self.starts[byte].into()..end].fill(byte as u8);
            self.starts[byte + 1] = end as u16;
            *count >>= u32::from(seen > MEMORY);
        }
        self.until_rebuild = (seen / 4).clamp(INTERVALS.0, INTERVALS.1);
    }
}
