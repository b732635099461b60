//! Finds the block that holds a position, by walking headers from the nearest mark.

use crate::error::Result;
use crate::frame::{FrameInfo, Step, Walk};
use crate::memory::push;
use crate::options::Options;
use crate::stream::access::{Access, Located, Next};
use alloc::sync::Arc;
use alloc::vec::Vec;

/// There is a mark after this much content or this many headers, whichever comes first.
const CONTENT_PER_MARK: u64 = 1 << 20;
const STEPS_PER_MARK: usize = 64;

/// A block with content, and what it belongs to.
#[derive(Clone)]
pub(super) struct Entry {
    pub block: Located,
    pub info: Arc<FrameInfo>,
    /// Where the content of its segment starts in the stream's.
    pub segment_position: u64,
}

impl Entry {
    pub fn end(&self) -> u64 {
        self.block.position + self.block.place.header.content_len as u64
    }
}

#[derive(Clone)]
struct Mark {
    walk: Walk,
    segment_position: u64,
}

pub(super) struct Index {
    start: Mark,
    marks: Vec<Mark>,
    /// The latest block that was found, and the place after it.
    latest: Option<(Entry, Mark)>,
}

impl Index {
    pub fn new(options: &Options) -> Self {
        let start = Mark { walk: Walk::new(options.zero_padding), segment_position: 0 };
        Self { start, marks: Vec::new(), latest: None }
    }

    /// The block that holds `position`, or else the length of the content, which is no more.
    pub fn find(
        &mut self,
        access: &mut Access<'_>,
        position: u64,
        options: &Options,
    ) -> Result<core::result::Result<Entry, u64>> {
        let before = self.marks.partition_point(|mark| mark.walk.position <= position);
        let mut mark = self.marks[..before].last().unwrap_or(&self.start);
        match &self.latest {
            Some((entry, _)) if (entry.block.position..entry.end()).contains(&position) => {
                return Ok(Ok(entry.clone()));
            }
            Some((_, after))
                if after.walk.offset > mark.walk.offset && after.walk.position <= position =>
            {
                mark = after
            }
            _ => {}
        }
        let (mut mark, mut steps) = (mark.clone(), 0);
        loop {
            options.interrupt.check()?;
            let step = match access.step(&mut mark.walk)? {
                Next::Step(step) => step,
                Next::End => return Ok(Err(mark.walk.position)),
                Next::Fault(cause) => return Err(cause),
            };
            options.check_output(mark.walk.position)?;
            let (Step::Block(place), Some(frame)) = (step, &mark.walk.frame) else { continue };
            let block = Located::before(&mark.walk, place);
            if place.starts_segment {
                mark.segment_position = block.position;
            }
            steps += 1;
            let last = &self.marks.last().unwrap_or(&self.start).walk;
            if mark.walk.offset > last.offset
                && (mark.walk.position - last.position >= CONTENT_PER_MARK
                    || steps % STEPS_PER_MARK == 0)
            {
                push(&mut self.marks, mark.clone())?;
            }
            if position < mark.walk.position {
                let entry = Entry {
                    block,
                    info: frame.info.clone(),
                    segment_position: mark.segment_position,
                };
                self.latest = Some((entry.clone(), mark));
                return Ok(Ok(entry));
            }
        }
    }
}
