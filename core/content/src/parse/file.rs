//! What a parser works with: the bytes of a file that are in view, and the regions found in it.

use alloc::vec::Vec;
use core::cell::Cell;
use core::ops::Range;
use ctxcomp_base::layout::Layout;

/// Why a parser stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Miss {
    /// The file is of another kind, or of a form that is not read.
    Invalid,
    /// The file must be in view up to this offset.
    Short(u64),
    OutOfMemory,
}

pub type Parsed<T = ()> = Result<T, Miss>;
pub type HeaderParser = fn(&mut File<'_>) -> Parsed;

pub fn expect(condition: bool) -> Parsed {
    if condition { Ok(()) } else { Err(Miss::Invalid) }
}

/// A stretch of a file with one layout.
#[derive(Clone, Debug)]
pub struct Region {
    pub range: Range<u64>,
    pub layout: Layout,
    /// The offset of the region's first byte in its item, or its address.
    pub offset: u64,
    /// If not 0, the layout is that of the content, so many packings down, of a stream that starts
    /// in the range.
    pub packings: u8,
    /// Whether a picture's channels are only a default, which the pixels may overrule.
    pub channels_unknown: bool,
}

impl Region {
    /// A header's claim stops short of the greatest offset, so that positions can be added to it.
    pub const MAX_END: u64 = 1 << 62;

    pub fn new(start: u64, len: u64, layout: Layout) -> Self {
        let range = start.min(Self::MAX_END)..start.saturating_add(len).min(Self::MAX_END);
        Self { range, layout, offset: 0, packings: 0, channels_unknown: false }
    }
}

/// Where the parser of a long header takes it up again, and what it has counted so far.
#[derive(Clone, Copy, Default)]
pub struct Bookmark {
    pub at: u64,
    pub counts: [u64; 4],
}

/// Offsets count from the file's start. The bytes in view may go on past its end.
#[derive(Default)]
pub struct File<'a> {
    bytes: &'a [u8],
    /// The offset of the first of those.
    first: u64,
    pub big_endian: bool,
    /// A parser that is cut short is called again with this, and the bytes from there on.
    pub bookmark: Bookmark,
    pub regions: Vec<Region>,
    /// The member of an archive that the header announces. No file in it reaches further.
    pub member: Option<Range<u64>>,
    /// Set if the file goes on past the view, and must lie whole in one block.
    pub wants_more: bool,
    /// The bytes that have been looked at.
    work: Cell<u64>,
}

impl<'a> File<'a> {
    /// More regions than this are not kept.
    pub const MAX_REGIONS: usize = 1 << 14;

    /// `bytes` start at the bookmark.
    pub fn new(bytes: &'a [u8], bookmark: Bookmark) -> Self {
        Self { bytes, first: bookmark.at, bookmark, ..Self::default() }
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub(super) fn count_work(&self, len: usize) {
        self.work.set(self.work.get() + len as u64);
    }

    /// All that is in view from `at` on. The caller counts its own work on it.
    pub(super) fn rest(&self, at: u64) -> &'a [u8] {
        let index = at.checked_sub(self.first).and_then(|index| usize::try_from(index).ok());
        index.and_then(|index| self.bytes.get(index..)).unwrap_or_default()
    }

    /// The `len` bytes at `at`, or as many of them as are in view.
    pub(super) fn up_to(&self, at: u64, len: u64) -> &'a [u8] {
        let rest = self.rest(at);
        let bytes = &rest[..len.min(rest.len() as u64) as usize];
        self.count_work(bytes.len());
        bytes
    }

    pub(super) fn bytes(&self, at: u64, len: u64) -> Parsed<&'a [u8]> {
        expect(at.max(len) < Region::MAX_END)?;
        if len > self.rest(at).len() as u64 {
            return Err(Miss::Short(at + len));
        }
        Ok(self.up_to(at, len))
    }

    /// An unsigned number of `len` bytes, in the file's byte order.
    pub(super) fn number(&self, at: u64, len: u64) -> Parsed<u64> {
        let (bytes, shift_in) = (self.bytes(at, len)?.iter(), |n, &byte| n << 8 | u64::from(byte));
        Ok(if self.big_endian { bytes.fold(0, shift_in) } else { bytes.rev().fold(0, shift_in) })
    }

    /// The same for an offset or a size, to which a few others can be added without overflow.
    pub(super) fn size(&self, at: u64, len: u64) -> Parsed<u64> {
        self.number(at, len).and_then(|size| expect(size < 1 << 56).map(|()| size))
    }

    pub(super) fn u8(&self, at: u64) -> Parsed<u64> {
        self.number(at, 1)
    }

    pub(super) fn u16(&self, at: u64) -> Parsed<u64> {
        self.number(at, 2)
    }

    pub(super) fn u32(&self, at: u64) -> Parsed<u64> {
        self.number(at, 4)
    }

    /// Keeps a region, unless it is empty or its layout is impossible.
    pub(super) fn add(&mut self, region: Region) -> Parsed {
        let has_room = self.regions.len() < Self::MAX_REGIONS;
        if has_room && !region.range.is_empty() && region.layout.is_valid() {
            crate::memory::push(&mut self.regions, region).map_err(|_| Miss::OutOfMemory)?;
        }
        Ok(())
    }

    /// The same, but it lengthens the latest region if it follows that after at most `gap` bytes.
    pub(super) fn add_or_join(&mut self, region: Region, gap: u64) -> Parsed {
        match self.regions.last_mut() {
            Some(last)
                if last.layout == region.layout
                    && (last.range.end..=last.range.end + gap).contains(&region.range.start) =>
            {
                last.range.end = region.range.end;
                Ok(())
            }
            _ => self.add(region),
        }
    }
}

/// A count from a header as a layout holds it. One that is too great makes the layout invalid.
pub fn narrow(count: u64) -> u32 {
    u32::try_from(count).unwrap_or(u32::MAX)
}

pub fn product(factors: &[u64]) -> u64 {
    factors.iter().fold(1, |product, &factor| product.saturating_mul(factor))
}
