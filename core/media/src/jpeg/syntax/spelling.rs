//! What a scan's bytes hold beside its coefficients: the choices that the standard leaves to an encoder.

use super::markers::MAX_COMPONENTS;

pub const END_OF_BLOCK: u8 = 0x00;
pub const SIXTEEN_ZEROS: u8 = 0xF0;
/// Encoders should fill the byte before a marker with ones.
pub const USUAL_PADDING: u8 = 0xFF;

/// A place between two strips of a scan, with all that is needed to read or write on from there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Checkpoint {
    /// The whole bytes of the scan that lie before it.
    pub offset: usize,
    /// The bits of the next byte that lie before it, and their number.
    pub bits: u8,
    pub bit_count: u8,
    /// The latest DC coefficient of each component of the scan.
    pub dc: [i16; MAX_COMPONENTS],
    /// The blocks after it that belong to an EOB run from before it.
    pub run_left: u16,
}

/// When an encoder ends an EOB run that could go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunRule {
    pub longest: u16,
    /// Whether a run ends once it has more than [`Self::BUFFERED_BITS`] correction bits.
    pub buffered: bool,
}

impl RunRule {
    pub const LIBJPEG: Self = Self { longest: 0x7FFF, buffered: true };
    /// libjpeg's buffer holds 1,000 bits, and it keeps room for one more block.
    pub const BUFFERED_BITS: u32 = 937;
    /// A writer has to hold back the correction bits of a run. A scan is cut where a run has more.
    pub const MAX_BITS: u32 = 1 << 16;

    #[inline(always)]
    pub fn ends(self, blocks: u16, correction_bits: u32) -> bool {
        blocks >= self.longest || (self.buffered && correction_bits > Self::BUFFERED_BITS)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuirkKind {
    /// From here on, bytes are padded with the low bits of the value.
    Padding,
    /// So many bytes of 0xFF come before a restart marker.
    Fill,
    /// So many needless codes for sixteen zeros follow the block's last coefficient.
    ExtraZeros,
    /// The block starts an EOB run, though the [`RunRule`] would have it join one.
    NewRun,
}

impl QuirkKind {
    pub const ALL: [Self; 4] = [Self::Padding, Self::Fill, Self::ExtraZeros, Self::NewRun];
}

/// A departure from the usual way to write a strip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quirk {
    /// The blocks of the strip that the scan has visited before it.
    pub at: u16,
    pub kind: QuirkKind,
    pub value: u8,
}

impl Quirk {
    /// A scan has no more in one strip.
    pub const MAX_COUNT: usize = 2048;
}

/// Counts MCUs, to tell where restart markers are due.
pub struct Restarts {
    interval: usize,
    left: usize,
    passed: usize,
}

impl Restarts {
    /// An interval of 0 has no markers.
    pub fn new(interval: usize, mcus_before: usize) -> Self {
        let interval = if interval == 0 { usize::MAX } else { interval };
        let passed = mcus_before.saturating_sub(1) / interval;
        Self { interval, left: interval - (mcus_before - passed * interval), passed }
    }

    /// The marker that comes before the next MCU, if one does.
    #[inline(always)]
    pub fn next_mcu(&mut self) -> Option<u8> {
        if self.left > 0 {
            self.left -= 1;
            return None;
        }
        self.left = self.interval - 1;
        self.passed += 1;
        Some(super::markers::RST + ((self.passed - 1) % 8) as u8)
    }
}
