//! The verified copies and literals of any block, decoded when they are first asked for.

use super::cache::Cache;
use super::index::{Entry, Index};
use super::sources::{SOURCES_SHARE, Sources};
use crate::error::{Error, ErrorKind, Result};
use crate::memory::push;
use crate::options::Options;
use crate::repeats::{Copies, Piece, read_copies};
use crate::stream::access::Access;
use crate::stream::block::Block;
use crate::stream::segment::SegmentCoder;
use crate::stream::settings::Settings;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// A block's copies, and for each of them the count of literals before it.
#[derive(Default)]
pub(super) struct Map {
    pub copies: Copies,
    pub literals_before: Vec<u32>,
}

pub(super) struct Blocks {
    pub options: Options,
    pub index: Index,
    /// Counts each look at a map, and each copy and edit that is decoded for one.
    pub steps: u64,
    pub sources: Sources,
    maps: Cache<Arc<Map>>,
    literals: Cache<Vec<u8>>,
    /// A model in the middle of a segment, and the position of the block that it expects next.
    coder: Option<(SegmentCoder, u64)>,
}

impl Blocks {
    pub fn new(options: &Options) -> Self {
        let (index, options) = (Index::new(options), options.clone());
        Self {
            options,
            index,
            steps: 0,
            sources: Sources::default(),
            maps: Cache::new(),
            literals: Cache::new(),
            coder: None,
        }
    }

    /// The block that holds a position which is known to lie inside the content.
    pub fn entry(&mut self, access: &mut Access<'_>, position: u64) -> Result<Entry> {
        self.index.find(access, position, &self.options)?.map_err(|_| changed())
    }

    /// What the caches may hold: a segment for each thread and one more, and the window, within the memory limit.
    pub fn budget(&self, settings: &Settings, entry: &Entry) -> Result<u64> {
        let limit = self.options.memory_limit;
        let spare = limit - settings.memory_within(&entry.block.place, limit)?;
        let segments = self.options.thread_count() as u64 + 1;
        let lent = if self.sources.earlier.is_some() { limit / SOURCES_SHARE } else { 0 };
        Ok(spare
            .saturating_sub(lent)
            .min(segments.saturating_mul(settings.spec.segment_size()) + settings.spec.window()))
    }

    pub fn map(&mut self, access: &mut Access<'_>, entry: &Entry) -> Result<Arc<Map>> {
        let (place, mut map) = (&entry.block.place, Map::default());
        self.steps += 1;
        if place.header.copies.is_none() {
            return Ok(Arc::new(map));
        }
        if let Some(map) = self.maps.get(entry.block.position) {
            return Ok(map.clone());
        }
        let settings = Settings::for_decoding(&entry.info, &self.options)?;
        let (block, mut literals) = (access.copies(&entry.block)?, 0);
        let collect = |piece| {
            match piece {
                Piece::Literals(range) => literals += range.len() as u32,
                Piece::Copy(copy) => {
                    push(&mut map.copies.copies, copy)?;
                    push(&mut map.literals_before, literals)?;
                }
                Piece::Edit(edit) => {
                    push(&mut map.copies.edits, edit)?;
                }
            }
            Ok(())
        };
        let (bounds, header, interrupt) =
            (settings.bounds(place), place.header, &self.options.interrupt);
        block
            .verify_copies()
            .and_then(|()| {
                read_copies(
                    &block.copies,
                    bounds,
                    header.content_len,
                    header.literals_len(),
                    interrupt,
                    collect,
                )
            })
            .map_err(|cause| block.located(cause))?;
        let Copies { copies, edits } = &map.copies;
        self.steps += (copies.len() + edits.len()) as u64;
        let bytes = 2 * (size_of_val(&copies[..]) + size_of_val(&edits[..]));
        let (map, budget) = (Arc::new(map), self.budget(&settings, entry)? / 8);
        self.maps.insert(entry.block.position, map.clone(), bytes, budget);
        Ok(map)
    }

    /// `None` if they are better reached by decoding in order.
    pub fn literals(&mut self, access: &mut Access<'_>, entry: &Entry) -> Result<Option<&[u8]>> {
        if !self.has_literals(entry) && !self.decode(access, entry)? {
            return Ok(None);
        }
        self.literals
            .get(entry.block.position)
            .map(|literals| Some(&literals[..]))
            .ok_or_else(changed)
    }

    pub fn has_literals(&self, entry: &Entry) -> bool {
        self.literals.contains(entry.block.position)
    }

    /// Keeps the literals of a block that has been decoded.
    pub fn keep(&mut self, block: Block, budget: u64) {
        let len = block.text.len();
        self.literals.insert(block.position, block.text, len, budget / 8 * 7);
    }

    pub fn forget_coder(&mut self) {
        self.coder = None;
    }

    /// Decodes the block's segment up to it. Stored literals need nothing before them.
    fn decode(&mut self, access: &mut Access<'_>, wanted: &Entry) -> Result<bool> {
        let settings = Settings::for_decoding(&wanted.info, &self.options)?;
        let budget = self.budget(&settings, wanted)?;
        if wanted.block.place.header.is_stored() {
            let block = access.block(&wanted.block)?;
            block.verify_literals().map_err(|cause| block.located(cause))?;
            self.keep(block, budget);
            return Ok(true);
        }
        let usable = wanted.segment_position..=wanted.block.position;
        let (mut coder, mut next) = match self.coder.take() {
            Some((coder, next)) if usable.contains(&next) => (coder, next),
            _ => (SegmentCoder::for_decoding(settings, &self.options), wanted.segment_position),
        };
        while next <= wanted.block.position {
            let entry = self.entry(access, next)?;
            let mut block = access.block(&entry.block)?;
            if block.place.header.delta.is_some()
                && !self.sources.load(access, &mut block, &coder.settings, &self.options)?
            {
                return Ok(false);
            }
            coder.process(&mut block, &self.options.interrupt)?;
            self.keep(block, budget);
            next = entry.end();
        }
        self.coder = (!wanted.block.place.ends_segment).then_some((coder, next));
        Ok(true)
    }
}

pub(super) fn changed() -> Error {
    Error::new(ErrorKind::Io, "the stream has changed while it was being read")
}
