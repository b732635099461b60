//! What a frame starts with: magic, version, model, options, what it depends on, and a check. From
//! format 2 on each later segment starts with the same and with its place, for recovery.

use crate::error::{Error, ErrorKind, Result, error};
use crate::model::{Spec, Values, models};
use crate::wire::{Cursor, Parse, put_varint};
use alloc::vec::Vec;
use core::fmt;
use crc::{CRC_16_IBM_3740, Crc, NoTable};

/// No UTF-8 text starts with the first byte.
pub(crate) const MAGIC: [u8; 3] = [0x89, b'C', b'X'];
/// The byte after the magic of a frame that has content.
const CONTENT: u8 = b'F';
/// A segment's header has this there.
const SEGMENT: u8 = b'G';
/// A skippable frame has `0x50..=0x5F` there.
const SKIPPABLE: u8 = 0x50;
const LATEST_VERSION: u8 = 3;
const HAS_DICTIONARY: u64 = 1;
/// In format 1 this is the reserved bit.
const HAS_REFERENCE: u64 = 2;
const MAX_OPTION_BYTES: u64 = 1023;
/// Leaves the sum of a reference's length and a position in a frame far from overflow.
const MAX_REFERENCE_LEN: u64 = 1 << 60;
const CHECK: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_IBM_3740);

type Parsed<T> = core::result::Result<T, Parse>;

/// What a frame's header says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameInfo {
    /// The model and its options. [`Spec::memory`] is the most that decoding needs.
    pub spec: Spec,
    /// The [id](crate::Dictionary::id) of the dictionary that decoding needs, if any.
    pub dictionary_id: Option<u32>,
    /// The [reference](crate::Reference) that decoding needs, if the frame is a patch.
    pub reference: Option<ReferenceId>,
    /// The version of the format: 1, 2 or 3.
    pub version: u8,
}

/// What a patch knows of its reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReferenceId {
    /// Its length in bytes.
    pub len: u64,
    /// Its XXH64 hash, with a seed of 0.
    pub hash: u64,
}

impl fmt::Display for ReferenceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes with XXH64 {:016x}", self.len, self.hash)
    }
}

/// What stands at the start of a frame.
pub(crate) enum Start {
    /// A header, and the value that starts the chain of checksums.
    Frame(FrameInfo, u32),
    /// So many bytes follow that mean nothing to ctxcomp.
    Skippable(u32),
}

/// Where a segment lies in its frame.
#[derive(Clone, Copy)]
pub(crate) struct SegmentHeader {
    /// The frame's bytes before it.
    pub offset: u64,
    /// The frame's content before it, and the checksum of the block before it. Format 3 leaves these
    /// to the anchor of the block that follows.
    pub position: u64,
    pub checksum: u32,
}

/// The descriptor's flags lie under the length of the options. The highest is reserved.
fn flag_bits(version: u8) -> u32 {
    if version == 1 { 2 } else { 3 }
}

impl FrameInfo {
    pub(crate) fn new(
        spec: Spec,
        dictionary_id: Option<u32>,
        reference: Option<ReferenceId>,
    ) -> Self {
        let version = spec.format_to_write(reference.is_some());
        Self { spec, dictionary_id, reference, version }
    }

    pub(crate) fn has_copies(&self) -> bool {
        self.spec.window() > 0 || self.reference.is_some()
    }

    /// The header's bytes, and the value that starts the chain of checksums.
    pub(crate) fn write(&self) -> (Vec<u8>, u32) {
        let mut out = Vec::new();
        self.write_fields(CONTENT, &mut out);
        let chain = crc32fast::hash(&out);
        out.extend(CHECK.checksum(&out).to_le_bytes());
        (out, chain)
    }

    fn write_fields(&self, kind: u8, out: &mut Vec<u8>) {
        let options = write_options(&self.spec);
        out.extend(MAGIC);
        out.extend([kind, self.version, self.spec.model().id]);
        let flags = self.dictionary_id.map_or(0, |_| HAS_DICTIONARY)
            | self.reference.map_or(0, |_| HAS_REFERENCE);
        put_varint(out, (options.len() as u64) << flag_bits(self.version) | flags);
        out.extend(options);
        out.extend(self.dictionary_id.iter().flat_map(|id| id.to_le_bytes()));
        if let Some(ReferenceId { len, hash }) = self.reference {
            put_varint(out, len);
            out.extend(hash.to_le_bytes());
        }
    }

    /// Reads from the version up to and including the check. `more` reads what precedes the check.
    fn parse<T>(
        cursor: &mut Cursor<'_>,
        more: impl FnOnce(&mut Cursor<'_>, u8) -> Parsed<T>,
    ) -> Parsed<(Self, T)> {
        // A later version may lay out the rest in another way, so this comes before the check.
        let [version] = cursor.array()?;
        if !(1..=LATEST_VERSION).contains(&version) {
            return Err(error!(
                Unsupported,
                "unsupported format version {version}; this release reads versions 1 to \
                 {LATEST_VERSION}"
            )
            .into());
        }
        let [model_id] = cursor.array()?;
        let descriptor = cursor.varint()?;
        let damaged = || Error::new(ErrorKind::Corrupt, "the frame header fails its check").into();
        let options_len = descriptor >> flag_bits(version);
        if options_len > MAX_OPTION_BYTES {
            return Err(damaged());
        }
        let options = cursor.take(options_len as usize)?;
        let dictionary_id =
            (descriptor & HAS_DICTIONARY != 0).then(|| cursor.word()).transpose()?;
        let mut reference = None;
        if version > 1 && descriptor & HAS_REFERENCE != 0 {
            let (len, hash) = (cursor.varint()?, u64::from_le_bytes(cursor.array()?));
            reference = Some(ReferenceId { len, hash });
        }
        let more = more(cursor, version)?;
        let checked = cursor.consumed();
        if u16::from_le_bytes(cursor.array()?) != CHECK.checksum(checked) && super::verifies() {
            return Err(damaged());
        }
        let unsupported = |cause| Err(error!(Unsupported, "unsupported frame: {cause}").into());
        if descriptor >> (flag_bits(version) - 1) & 1 != 0 {
            return unsupported("its header sets a reserved bit");
        }
        if reference.is_some_and(|reference| reference.len > MAX_REFERENCE_LEN) {
            return unsupported("its reference is too long");
        }
        let spec = read_spec(model_id, options)?;
        if spec.least_format() > version {
            return unsupported("its model or options need a later version of the format");
        }
        Ok((Self { spec, dictionary_id, reference, version }, more))
    }
}

impl Start {
    /// Reads a header, and gives its length too.
    pub fn parse(bytes: &[u8]) -> Parsed<(Self, usize)> {
        let mut cursor = Cursor::new(bytes);
        let start = match kind(&mut cursor)? {
            CONTENT => {
                let chain = |cursor: &mut Cursor<'_>, _| Ok(crc32fast::hash(cursor.consumed()));
                let (info, chain) = FrameInfo::parse(&mut cursor, chain)?;
                Self::Frame(info, chain)
            }
            kind if kind & 0xF0 == SKIPPABLE => Self::Skippable(cursor.word()?),
            _ => return Err(foreign()),
        };
        Ok((start, cursor.consumed().len()))
    }
}

impl SegmentHeader {
    /// What it adds to a frame's header at most: two numbers of 64 bits and a checksum.
    pub const EXTRA_LEN: usize = 24;

    pub fn write(&self, info: &FrameInfo, out: &mut Vec<u8>) {
        let start = out.len();
        info.write_fields(SEGMENT, out);
        if info.version < 3 {
            put_varint(out, self.position);
            put_varint(out, self.offset);
            out.extend(self.checksum.to_le_bytes());
        } else {
            put_varint(out, self.offset);
        }
        out.extend(CHECK.checksum(&out[start..]).to_le_bytes());
    }

    /// Reads a header, and gives its length too.
    pub fn parse(bytes: &[u8]) -> Parsed<(FrameInfo, Self, usize)> {
        let mut cursor = Cursor::new(bytes);
        if kind(&mut cursor)? != SEGMENT {
            return Err(foreign());
        }
        let (info, header) = FrameInfo::parse(&mut cursor, |cursor, version| {
            if version >= 3 {
                return Ok(Self { offset: cursor.varint()?, position: 0, checksum: 0 });
            }
            let (position, offset) = (cursor.varint()?, cursor.varint()?);
            Ok(Self { position, offset, checksum: cursor.word()? })
        })?;
        Ok((info, header, cursor.consumed().len()))
    }
}

/// What may stand between two blocks in format 3, and starts with the magic: a segment's header, or a
/// skippable frame. Gives the length of all of it.
pub(super) fn parse_interlude(bytes: &[u8], info: &FrameInfo) -> Parsed<u64> {
    let damaged = |cause| Parse::from(Error::new(ErrorKind::Corrupt, cause));
    let mut cursor = Cursor::new(bytes);
    let parsed = match kind(&mut cursor) {
        Ok(CONTENT) => return Err(damaged("another frame starts before this one has ended")),
        Ok(kind) if kind & 0xF0 == SKIPPABLE => {
            return Ok(u64::from(cursor.word()?) + cursor.consumed().len() as u64);
        }
        _ => SegmentHeader::parse(bytes),
    };
    match parsed {
        Ok((stated, _, len)) if stated == *info => Ok(len as u64),
        Err(Parse::Needs(len)) => Err(Parse::Needs(len)),
        _ => Err(damaged("a segment header is damaged")),
    }
}

/// Reads the magic, and the byte after it.
fn kind(cursor: &mut Cursor<'_>) -> Parsed<u8> {
    for expected in MAGIC {
        if cursor.array()? != [expected] {
            return Err(foreign());
        }
    }
    cursor.array().map(|[kind]| kind)
}

fn foreign() -> Parse {
    Error::new(ErrorKind::NotCtxcomp, "not a ctxcomp stream").into()
}

/// The options that differ from their defaults.
pub(crate) fn write_options(spec: &Spec) -> Vec<u8> {
    let mut options = Vec::new();
    for (index, value) in spec.changes() {
        put_varint(&mut options, *index as u64);
        if let Values::Contexts(_) = spec.model().keys[*index].values() {
            put_varint(&mut options, value.len() as u64);
        }
        value.iter().for_each(|&number| put_varint(&mut options, number));
    }
    options
}

/// The header has passed its check, so whatever is not understood here comes from a later release.
pub(crate) fn read_spec(model_id: u8, options: &[u8]) -> Result<Spec> {
    let model = models().find(|model| model.id == model_id).ok_or_else(|| {
        error!(
            Unsupported,
            "unsupported model id {model_id}; a later release may have written this stream"
        )
    })?;
    let unsupported =
        || error!(Unsupported, "unsupported options for {} in the header", model.name);
    let mut cursor = Cursor::new(options);
    let mut changes: Vec<(usize, Vec<u64>)> = Vec::new();
    while !cursor.is_at_end() {
        let mut number = || cursor.varint().map_err(|_| unsupported());
        let index = usize::try_from(number()?).map_err(|_| unsupported())?;
        let key = model.keys.get(index).ok_or_else(unsupported)?;
        let count = if let Values::Contexts(_) = key.values() { number()? } else { 1 };
        let value = (0..count).map(|_| number()).collect::<Result<Vec<_>>>()?;
        if !key.allows(&value) || changes.last().is_some_and(|&(earlier, _)| earlier >= index) {
            return Err(unsupported());
        }
        changes.push((index, value));
    }
    Spec::new(model, changes).map_err(|cause| error!(Unsupported, "{}: {cause}", unsupported()))
}
