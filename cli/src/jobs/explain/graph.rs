//! Cost along a file whose length is not known beforehand, in a bounded number of bars.

use crate::common::scoring::{per_byte, sum};
use std::ops::Range;

/// When there would be more bars than this, neighbours merge and each covers twice the bytes.
const MAX_BARS: usize = 512;

#[derive(Default)]
pub struct Graph {
    bits: Vec<f64>,
    merges: u32,
    bytes: u64,
}

pub struct Bar {
    pub bytes: Range<u64>,
    pub bits_per_byte: f64,
}

impl Graph {
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn extend(&mut self, mut costs: &[f32]) {
        while !costs.is_empty() {
            if self.bytes >> self.merges == MAX_BARS as u64 {
                self.bits = self.bits.chunks(2).map(|pair| pair.iter().sum()).collect();
                self.merges += 1;
            }
            let bar = (self.bytes >> self.merges) as usize;
            let room = ((bar as u64 + 1) << self.merges) - self.bytes;
            let (now, later) = costs.split_at(room.min(costs.len() as u64) as usize);
            self.bits.resize(bar + 1, 0.0);
            self.bits[bar] += sum(now);
            (self.bytes, costs) = (self.bytes + now.len() as u64, later);
        }
    }

    /// At most `count` bars, all equally wide but the last.
    pub fn bars(&self, count: usize) -> Vec<Bar> {
        let group = self.bits.len().div_ceil(count).max(1);
        let width = (group as u64) << self.merges;
        let bar = |(index, bits): (u64, &[f64])| {
            let bytes = index * width..self.bytes.min((index + 1) * width);
            Bar { bits_per_byte: per_byte(bits.iter().sum(), bytes.end - bytes.start), bytes }
        };
        (0..).zip(self.bits.chunks(group)).map(bar).collect()
    }
}

/// An even number of bits per byte that no bar exceeds.
pub fn ceiling(bars: &[Bar]) -> f64 {
    2.0 * bars.iter().fold(1.0, |top: f64, bar| top.max(bar.bits_per_byte / 2.0)).ceil()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_keep_their_place_and_mean_through_merges() {
        let mut graph = Graph::default();
        let costs = [vec![1.0; 2048], vec![7.0; 1024], vec![3.0; 5]].concat();
        costs.chunks(333).for_each(|piece| graph.extend(piece));
        assert!(graph.bars(usize::MAX).len() <= MAX_BARS);
        for bar in graph.bars(100) {
            assert_eq!(bar.bits_per_byte, f64::from(costs[bar.bytes.start as usize]));
        }
        let bars = graph.bars(100);
        assert_eq!((&bars[96].bytes, bars.len(), ceiling(&bars)), (&(3072..3077), 97, 8.0));
    }
}
