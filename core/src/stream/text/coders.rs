//! The coders of extents that a segment has alive.

use crate::error::Result;
use crate::extent_coder::{BoxedCoder, CoderInfo};
use crate::layout::Layout;
use crate::memory::push;
use alloc::vec::Vec;

pub(super) struct Live {
    id: u16,
    /// An encoder drops a coder that it cannot go on with. The decoder still has it until the stream
    /// says otherwise, so its memory goes on counting.
    pub coder: Option<BoxedCoder>,
    memory: u64,
    /// The encoder's note of the item that it coded last: its layout, and how far it got.
    pub reached: Option<(Layout, u64)>,
}

#[derive(Default)]
pub(super) struct Coders(Vec<Live>);

impl Coders {
    /// What a decoder holds.
    pub fn memory(&self) -> u64 {
        self.0.iter().map(|live| live.memory).sum()
    }

    /// What one coder holds once it has needed `memory`, and what the others hold beside it.
    pub fn memory_with(&self, id: u16, memory: u64) -> [u64; 2] {
        let held = self.0.iter().find(|live| live.id == id).map_or(0, |live| live.memory);
        [held.max(memory), self.memory() - held]
    }

    /// What an encoder holds.
    pub fn memory_in_use(&self) -> u64 {
        self.0.iter().filter(|live| live.coder.is_some()).map(|live| live.memory).sum()
    }

    /// Frees all but one, though a decoder has not been told to.
    pub fn give_up_others(&mut self, kept: Option<u16>) {
        self.0.iter_mut().filter(|live| Some(live.id) != kept).for_each(|live| live.coder = None);
    }

    /// Drops all but one, as a decoder does.
    pub fn drop_others(&mut self, kept: Option<u16>) {
        self.0.retain(|live| Some(live.id) == kept);
    }

    /// The entry of a coder that is about to need `memory`.
    pub fn entry(&mut self, info: &CoderInfo, memory: u64) -> Result<&mut Live> {
        let index = self.0.iter().position(|live| live.id == info.id).unwrap_or(self.0.len());
        if index == self.0.len() {
            push(&mut self.0, Live { id: info.id, coder: None, memory: 0, reached: None })?;
        }
        let live = &mut self.0[index];
        live.memory = live.memory.max(memory);
        Ok(live)
    }
}
