//! Lists the members of a tar as it passes, and says where a segment should end between two of them.

use crate::error::Result;
use crate::frame::index;
use crate::interrupt::Interrupt;
use crate::memory::push;
use crate::tar::{Member, TarScanner};
use alloc::vec::Vec;

/// A block lists the members before it once they would take so much.
const LIST_LEN: usize = 1 << 20;

pub(super) struct Indexer {
    scanner: TarScanner,
    /// Those that no block has listed yet, and what they would take in a list.
    members: Vec<Member>,
    listed_len: usize,
}

impl Indexer {
    pub fn new() -> Self {
        Self { scanner: TarScanner::new(0), members: Vec::new(), listed_len: 0 }
    }

    pub fn scan(&mut self, mut content: &[u8]) -> Result<()> {
        while let Some(member) = self.scanner.next(&mut content)? {
            self.listed_len += index::listed_len(&member);
            push(&mut self.members, member)?;
        }
        Ok(())
    }

    /// The first place after `position` where a member ends.
    pub fn boundary_after(&self, position: u64) -> Option<u64> {
        let next = self.members.partition_point(|member| member.range().end <= position);
        self.members.get(next).map(|member| member.range().end)
    }

    /// The index of the block at `position`, which is empty for most.
    ///
    /// A segment's members are listed at the start of the next, so that damage seldom takes both a
    /// member and its name.
    pub fn index(
        &mut self,
        position: u64,
        starts_segment: bool,
        last: bool,
        interrupt: &Interrupt,
    ) -> Result<Vec<u8>> {
        let count = self.members.partition_point(|member| last || member.offset < position);
        if count == 0 || !(last || starts_segment || self.listed_len >= LIST_LEN) {
            return Ok(Vec::new());
        }
        let code = index::write(&self.members[..count], interrupt)?;
        self.listed_len -=
            self.members.drain(..count).map(|it| index::listed_len(&it)).sum::<usize>();
        Ok(code)
    }
}
