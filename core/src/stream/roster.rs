//! A list of members that is held to the memory limit.

use crate::error::{Error, Result};
use crate::frame::index;
use crate::memory::push;
use crate::options::Options;
use crate::stream::block::Block;
use crate::tar::{Member, MemberKind};
use alloc::vec::Vec;
use core::ops::Range;

pub(super) struct Roster {
    pub members: Vec<Member>,
    /// The headers that apply to all members after them.
    pub globals: Vec<Member>,
    memory: u64,
    memory_limit: u64,
}

impl Roster {
    pub fn new(options: &Options) -> Self {
        let memory_limit = options.memory_limit;
        Self { members: Vec::new(), globals: Vec::new(), memory: 0, memory_limit }
    }

    pub fn add(&mut self, member: Member) -> Result<()> {
        self.memory += (2 * size_of::<Member>() + member.name.len() + member.target.len()) as u64;
        if self.memory > self.memory_limit {
            return Err(Error::memory_limit("the list of members", self.memory, self.memory_limit));
        }
        let is_global = member.kind == MemberKind::Global;
        push(if is_global { &mut self.globals } else { &mut self.members }, member)
    }

    /// Adds those that a block lists.
    pub fn add_index(&mut self, block: &Block, options: &Options) -> Result<()> {
        let frame_position = block.position - block.place.position;
        block.verify_index()?;
        index::read(&block.index, self.memory_limit, &options.interrupt, |mut member| {
            member.offset += frame_position;
            self.add(member)
        })
    }

    /// Those that reach into these ranges, which are in order.
    pub fn touched_by(&self, lost: &[Range<u64>]) -> Vec<Member> {
        self.members.iter().filter(|member| touches(lost, member.range())).cloned().collect()
    }
}

/// Whether a range reaches into one that is lost, or across a place where something is missing.
pub(super) fn touches(lost: &[Range<u64>], range: Range<u64>) -> bool {
    let next = lost.partition_point(|lost| lost.end <= range.start);
    lost.get(next).is_some_and(|lost| lost.start < range.end)
}
