//! What a frame starts with: magic, version, model, options, dictionary id and a check.

use super::wire::{Cursor, Parse, put_varint};
use crate::error::{Error, ErrorKind, Result, error};
use crate::model::{Spec, Values, models};
use alloc::vec::Vec;
use crc::{CRC_16_IBM_3740, Crc, NoTable};

/// No UTF-8 text starts with the first byte.
const MAGIC: [u8; 3] = [0x89, b'C', b'X'];
/// The byte after the magic of a frame that has content.
const CONTENT: u8 = b'F';
/// A skippable frame has `0x50..=0x5F` there.
const SKIPPABLE: u8 = 0x50;
const VERSION: u8 = 1;
const HAS_DICTIONARY: u64 = 1;
const RESERVED: u64 = 2;
const FLAG_BITS: u32 = 2;
const MAX_OPTION_BYTES: u64 = 1023;
const CHECK: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_IBM_3740);

/// What a frame's header says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameInfo {
    /// The model and its options. [`Spec::memory`] is what decoding needs.
    pub spec: Spec,
    /// The [id](crate::Dictionary::id) of the dictionary that decoding needs, if any.
    pub dictionary_id: Option<u32>,
}

/// What stands at the start of a frame.
pub(crate) enum Start {
    /// A header, and the value that starts the chain of checksums.
    Frame(FrameInfo, u32),
    /// So many bytes follow that mean nothing to ctxcomp.
    Skippable(u32),
}

impl FrameInfo {
    /// The header's bytes, and the value that starts the chain of checksums.
    pub(crate) fn write(&self) -> (Vec<u8>, u32) {
        let options = write_options(&self.spec);
        let mut out = Vec::from(MAGIC);
        out.extend([CONTENT, VERSION, self.spec.model().id]);
        let flags = if self.dictionary_id.is_some() { HAS_DICTIONARY } else { 0 };
        put_varint(&mut out, (options.len() as u64) << FLAG_BITS | flags);
        out.extend(options);
        out.extend(self.dictionary_id.iter().flat_map(|id| id.to_le_bytes()));
        let chain = crc32fast::hash(&out);
        out.extend(CHECK.checksum(&out).to_le_bytes());
        (out, chain)
    }
}

impl Start {
    pub fn parse(bytes: &[u8]) -> core::result::Result<Self, Parse> {
        let mut cursor = Cursor::new(bytes);
        let foreign = || Error::new(ErrorKind::NotCtxcomp, "not a ctxcomp stream").into();
        for expected in MAGIC {
            if cursor.array()? != [expected] {
                return Err(foreign());
            }
        }
        match cursor.array()? {
            [CONTENT] => {}
            [kind] if kind & 0xF0 == SKIPPABLE => {
                return Ok(Self::Skippable(u32::from_le_bytes(cursor.array()?)));
            }
            _ => return Err(foreign()),
        }
        // A later version may lay out the rest in another way, so this comes before the check.
        let [version] = cursor.array()?;
        if version != VERSION {
            return Err(error!(
                Unsupported,
                "unsupported format version {version}; this release reads version {VERSION}"
            )
            .into());
        }
        let [model_id] = cursor.array()?;
        let descriptor = cursor.varint()?;
        let damaged = || Error::new(ErrorKind::Corrupt, "the frame header fails its check").into();
        if descriptor >> FLAG_BITS > MAX_OPTION_BYTES {
            return Err(damaged());
        }
        let options = cursor.take((descriptor >> FLAG_BITS) as usize)?;
        let dictionary_id = match descriptor & HAS_DICTIONARY {
            0 => None,
            _ => Some(u32::from_le_bytes(cursor.array()?)),
        };
        let checked = cursor.consumed();
        if u16::from_le_bytes(cursor.array()?) != CHECK.checksum(checked) && super::VERIFIES {
            return Err(damaged());
        }
        if descriptor & RESERVED != 0 {
            return Err(
                error!(Unsupported, "unsupported frame: its header sets a reserved bit").into()
            );
        }
        let spec = read_spec(model_id, options)?;
        Ok(Self::Frame(FrameInfo { spec, dictionary_id }, crc32fast::hash(checked)))
    }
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
