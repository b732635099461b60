//! The sizes and counts of a set's shards.

/// The code works on lines of this many bytes, and a shard is a whole number of them.
pub const LINE_LEN: usize = 64;
pub const MAX_SHARD_LEN: usize = 16 << 10;
pub const MAX_ORDER: usize = 4096;
/// The field has 65,536 points, and the parity shards take the first of them.
pub const MAX_SHARDS: usize = (1 << 16) - MAX_ORDER;
/// The bytes of a shard's hash that the table keeps.
pub const CHECK_LEN: usize = 4;
/// One packet in so many is enough to restore the table.
const TABLE_REDUNDANCY: usize = 3;
/// With fewer, a damaged packet would leave nothing to say what it was.
const MIN_PACKETS: usize = 2;
/// With more shards for each packet, the table's own shards would be too long to code.
const MAX_SHARDS_PER_PACKET: usize = 200;
pub const MAX_TABLE_SHARD_LEN: usize =
    (MAX_SHARDS_PER_PACKET * TABLE_REDUNDANCY * CHECK_LEN).next_multiple_of(LINE_LEN);
/// Below this length the table would add more than a tenth to parity of 5%, so shards are shorter
/// only if there would be fewer than [`FEW_SHARDS`].
const THRIFTY_SHARD_LEN: usize = 2 << 10;
const FEW_SHARDS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Geometry {
    pub span_len: usize,
    /// A power of two.
    pub shard_len: usize,
    /// How many parity shards the code defines: a power of two.
    pub order: usize,
    /// How many of them are kept.
    pub packets: usize,
}

impl Geometry {
    /// Every longer span has the greatest shards and order, so it can be coded before its end is known.
    pub const SETTLED_LEN: usize = MAX_SHARD_LEN * MAX_ORDER;

    /// Short shards mend more scattered damage, and long ones need a shorter table.
    pub fn choose(span_len: usize, percent: u8) -> Self {
        let for_count = |shards| span_len.div_ceil(shards).next_power_of_two();
        let shard_len = for_count(FEW_SHARDS)
            .min(THRIFTY_SHARD_LEN)
            .max(for_count(MAX_ORDER))
            .clamp(LINE_LEN, MAX_SHARD_LEN);
        let shards = span_len.div_ceil(shard_len);
        let packets = ((shards * usize::from(percent) + 50) / 100).max(MIN_PACKETS);
        let order =
            if span_len > Self::SETTLED_LEN { MAX_ORDER } else { packets.next_power_of_two() };
        Self { span_len, shard_len, order, packets }
    }

    /// Whether a reader accepts it. The work and memory of such a set are in step with its span.
    pub fn is_valid(&self) -> bool {
        (LINE_LEN..=MAX_SHARD_LEN).contains(&self.shard_len)
            && (1..=MAX_SHARDS).contains(&self.shards())
            && (MIN_PACKETS..=self.order).contains(&self.packets)
            && self.shards() <= self.packets * MAX_SHARDS_PER_PACKET
            && self.order <= self.shards().next_power_of_two().clamp(MIN_PACKETS, MAX_ORDER)
    }

    pub fn shards(&self) -> usize {
        self.span_len.div_ceil(self.shard_len)
    }

    /// The table of the shards' checks is cut into so many shards of its own.
    pub fn table_shards(&self) -> usize {
        self.packets.div_ceil(TABLE_REDUNDANCY)
    }

    pub fn table_shard_len(&self) -> usize {
        (self.shards() * CHECK_LEN).div_ceil(self.table_shards()).next_multiple_of(LINE_LEN)
    }
}
