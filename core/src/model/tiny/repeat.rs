//! The match model: a small window, and the place where each hash of the latest bytes was last seen.

use bytemuck::Zeroable;

const WINDOW: usize = 16384;
const ENTRIES: usize = 2048;
const ORDER: u32 = 5;
/// Lengths are counted up to this.
const LONGEST: u16 = 31;

#[derive(Clone, Copy, Zeroable)]
pub(super) struct Repeat {
    window: [u8; WINDOW],
    places: [u16; ENTRIES],
    position: u16,
    pointer: u16,
    length: u16,
}

impl Repeat {
    /// How many values [`opinion`](Self::opinion) has.
    pub const OPINIONS: usize = 2 * (LONGEST as usize + 1);

    fn at(&self, place: u16) -> u8 {
        self.window[usize::from(place) % WINDOW]
    }

    /// The length and the expected bit, or 0 if the match is ruled out.
    pub fn opinion(&self, partial: u32, shift: u32) -> usize {
        let top = (u32::from(self.at(self.pointer)) | 256) >> shift;
        if top >> 1 == partial { 2 * usize::from(self.length) + (top & 1) as usize } else { 0 }
    }

    /// Takes in the lowest byte of `recent`, which holds the last eight.
    pub fn push(&mut self, recent: u64) {
        let hit = self.at(self.pointer) == recent as u8;
        self.length = if hit { LONGEST.min(self.length + 1) } else { 0 };
        self.window[usize::from(self.position) % WINDOW] = recent as u8;
        self.position = self.position.wrapping_add(1);
        self.pointer = self.pointer.wrapping_add(1);

        let hash =
            (recent << (64 - 8 * ORDER) >> (64 - 8 * ORDER)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let entry = ((hash >> 48) as usize * ENTRIES) >> 16;
        let candidate = core::mem::replace(&mut self.places[entry], self.position);
        if self.length < LONGEST && usize::from(self.position.wrapping_sub(candidate)) % WINDOW != 0
        {
            let agrees = |&back: &u16| {
                self.at(candidate.wrapping_sub(back)) == self.at(self.position.wrapping_sub(back))
            };
            let length = (1..=LONGEST).take_while(agrees).count() as u16;
            if length > self.length {
                (self.pointer, self.length) = (candidate, length);
            }
        }
    }
}
