//! The chunks of a PNG file that carry a zlib stream.

use super::recipe::{Field, RecipeCoder};
use super::span::{Packed, Span, Stop, Unpacked};
use crate::error::Result;

pub(super) fn crc32(checksum: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(checksum);
    hasher.update(bytes);
    hasher.finalize()
}

const IDAT: &[u8; 4] = b"IDAT";
/// The frames of an animation are in these, whose data follow a sequence number.
const FDAT: &[u8; 4] = b"fdAT";
const MAX_CHUNK: u32 = (1 << 31) - 1;

/// A place in a run of IDAT or fdAT chunks. Their content is their data, joined.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Chunks {
    /// The data that is left in the current chunk, before its checksum. `None` between chunks.
    left: Option<u32>,
    checksum: u32,
    /// That of the chunk before.
    length: u32,
    /// The number of the next fdAT chunk.
    sequence: Option<u32>,
}

impl Chunks {
    pub fn animated(sequence: u32) -> Self {
        Self { sequence: Some(sequence), ..Self::default() }
    }

    pub fn is_animated(&self) -> bool {
        self.sequence.is_some()
    }

    /// The words that stand before `length` bytes of data in the next chunk, and their number.
    fn header(&self, length: u32) -> ([[u8; 4]; 3], usize) {
        match self.sequence {
            None => ([length.to_be_bytes(), *IDAT, [0; 4]], 2),
            Some(sequence) => {
                ([length.wrapping_add(4).to_be_bytes(), *FDAT, sequence.to_be_bytes()], 3)
            }
        }
    }

    fn open(&mut self, length: u32) {
        let (header, words) = self.header(length);
        let checksum = crc32(0, header[1..words].as_flattened());
        let sequence = self.sequence.map(|sequence| sequence.wrapping_add(1));
        *self = Self { left: Some(length), checksum, length, sequence };
    }

    fn pass(&mut self, left: u32, data: &[u8]) {
        self.left = Some(left - data.len() as u32);
        self.checksum = crc32(self.checksum, data);
    }

    /// The notes have four bytes for each header, its length, and for each checksum.
    pub fn read(&mut self, input: &[u8], output: &mut Unpacked<'_>) -> Result<(usize, Stop)> {
        let mut rest = input;
        let stop = loop {
            match (self.left, rest.as_chunks::<4>().0) {
                (None, found @ [length, ..]) if found.len() >= self.header(0).1 => {
                    let length =
                        u32::from_be_bytes(*length).wrapping_sub(4 * u32::from(self.is_animated()));
                    let (header, words) = self.header(length);
                    if !found.starts_with(&header[..words]) || length > MAX_CHUNK {
                        break Stop::End;
                    }
                    self.open(length);
                    output.note(&length.to_be_bytes())?;
                    rest = &rest[4 * words..];
                }
                (Some(0), [checksum, ..]) => {
                    if *checksum != self.checksum.to_be_bytes() {
                        break Stop::End;
                    }
                    self.left = None;
                    output.note(checksum)?;
                    rest = &rest[4..];
                }
                (Some(left @ 1..), _) if !rest.is_empty() => {
                    let data;
                    (data, rest) = rest.split_at(rest.len().min(left as usize).min(output.room()));
                    if data.is_empty() {
                        break Stop::Full;
                    }
                    output.content.extend_from_slice(data);
                    self.pass(left, data);
                }
                _ => break Stop::Starved,
            }
        };
        Ok((input.len() - rest.len(), stop))
    }

    pub fn describe(&mut self, recipe: &mut RecipeCoder<'_>) {
        let sequence = self.sequence.map(|sequence| recipe.number(Field::State, 12, sequence));
        *self = match recipe.flag(Field::State, 2, self.left.is_some()) {
            true => Self {
                left: Some(recipe.number(Field::State, 2, self.left.unwrap_or(0))),
                checksum: recipe.bits(32, self.checksum),
                length: 0,
                sequence,
            },
            false => Self { sequence, ..Self::default() },
        };
    }

    pub fn write(
        &mut self,
        recipe: &mut RecipeCoder<'_>,
        span: Span<'_>,
        output: &mut Packed<'_>,
    ) -> Result<()> {
        let (mut content, mut notes) = (span.content, span.notes.as_chunks::<4>().0.iter());
        loop {
            if let Some(left @ 1..) = self.left {
                let data;
                (data, content) = content.split_at(content.len().min(left as usize));
                if data.is_empty() {
                    return Ok(());
                }
                self.pass(left, data);
                output.put(data)?;
                continue;
            }
            let note = notes.next().copied().map(u32::from_be_bytes);
            let context = 16 + u32::from(self.left.is_some());
            if content.is_empty() && !recipe.flag(Field::More, context, note.is_some()) {
                return Ok(());
            }
            if self.left.take().is_some() {
                output.put(&self.checksum.to_be_bytes())?;
                continue;
            }
            let (length, rest) = (note.unwrap_or(0), content.len() as u32);
            let context = 1 + u32::from(self.length > 0) + u32::from(self.length > rest);
            let length = match recipe.flag(Field::ChunkLength, context, length == rest) {
                true => rest,
                false => recipe.expected(Field::ChunkLength, 0, self.length, length),
            };
            let (header, words) = self.header(length);
            self.open(length);
            output.put(header[..words].as_flattened())?;
        }
    }
}
