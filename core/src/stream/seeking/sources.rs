//! The old texts of deltas, for reading at any position. Earlier content comes from a second reader.

use super::RandomAccess;
use super::blocks::changed;
use crate::error::{Error, ErrorKind, Result};
use crate::memory::try_box;
use crate::options::Options;
use crate::repeats::Earlier;
use crate::stream::access::Access;
use crate::stream::block::Block;
use crate::stream::settings::Settings;
use crate::unpack::excerpt::ExcerptReader;
use alloc::boxed::Box;
use core::cell::RefCell;

/// Each further reader has one part in so many of the memory limit of the one before.
pub(super) const SOURCES_SHARE: u64 = 4;
/// A delta of a delta takes a third reader, and so on up to this many.
const MAX_READERS: usize = 4;
const TOO_DEEP: Error = Error::constant(ErrorKind::MemoryLimit, "its deltas are nested too deeply");

#[derive(Default)]
pub(super) struct Sources {
    /// How many readers stand before the one that this belongs to.
    pub depth: usize,
    pub earlier: Option<Box<RandomAccess>>,
    /// With the position of the frame that it has read in.
    excerpts: (u64, ExcerptReader),
}

impl Sources {
    /// Gives a block its old text. False if decoding in order is the better way to that.
    pub fn load(
        &mut self,
        access: &mut Access<'_>,
        block: &mut Block,
        settings: &Settings,
        options: &Options,
    ) -> Result<bool> {
        let (position, depth) = (block.place.position, self.depth + 1);
        let frame_position = block.position - position;
        if self.excerpts.0 != frame_position {
            self.excerpts = (frame_position, ExcerptReader::default());
        }
        let state = RefCell::new((access, &mut self.earlier));
        let read = |mut position: u64, mut buffer: &mut [u8]| {
            let (access, earlier) = &mut *state.borrow_mut();
            let reader = match earlier {
                Some(reader) => reader,
                None if depth == MAX_READERS => return Err(TOO_DEEP),
                None => {
                    let options =
                        options.clone().memory_limit(options.memory_limit / SOURCES_SHARE);
                    let reader = earlier.insert(try_box(RandomAccess::new(&options))?);
                    reader.blocks.sources.depth = depth;
                    reader
                }
            };
            while !buffer.is_empty() {
                match reader.read(access, frame_position + position, buffer)?.ok_or(TOO_DEEP)? {
                    0 => return Err(changed()),
                    len => (position, buffer) = (position + len as u64, &mut buffer[len..]),
                }
            }
            Ok(())
        };
        let known = position.saturating_sub(settings.spec.window())..position;
        let earlier = Earlier { reference: settings.reference.as_ref(), known, read: &read };
        match block.load_old_text(
            &earlier,
            &mut self.excerpts.1,
            &settings.spec,
            &options.interrupt,
        ) {
            Err(cause) if cause.kind() == ErrorKind::MemoryLimit => Ok(false),
            result => result.map(|()| true),
        }
    }
}
