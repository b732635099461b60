//! Codes a picture's **headers**: all its bytes that the scans do not account for. Those are its marker
//! segments, and whatever follows a point where it could not be read.

use super::adaptive::{Choice, Count, Flag};
use super::tables::{TableModel, is_codable, make_blank, scaled_quantisers};
use crate::jpeg::MISMATCH;
use crate::jpeg::syntax::huffman::{MAX_LENGTH, MAX_TABLE_BYTES, STANDARD, Table};
use crate::jpeg::syntax::markers::{
    DHT, DQT, DRI, EOI, SEGMENT_HEAD, SOF_BASELINE, SOF_PROGRESSIVE, SOS, next_marker, segment,
};
use alloc::vec::Vec;
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::coder::{Coder, Learner, Poll};
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::append;

/// Headers are cut into pieces, each of which is a segment, an end marker or other bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    /// There is none left.
    Finished,
    /// The same bytes as an earlier piece.
    Recent,
    Quantisers,
    Huffman,
    Frame,
    Scan,
    Interval,
    Other,
}

impl Piece {
    const ALL: [Self; 8] = [
        Self::Finished,
        Self::Recent,
        Self::Quantisers,
        Self::Huffman,
        Self::Frame,
        Self::Scan,
        Self::Interval,
        Self::Other,
    ];

    /// The kind and the length of the piece that the bytes start with, were it not recent.
    fn first(bytes: &[u8]) -> (Self, usize) {
        let Some((marker, body)) = segment(bytes) else {
            let len = if bytes.starts_with(&[0xFF, EOI]) { Some(2) } else { next_marker(bytes, 1) };
            let kind = if bytes.is_empty() { Self::Finished } else { Self::Other };
            return (kind, len.unwrap_or(bytes.len()));
        };
        let kind = match marker {
            DQT if are_plain_quantisers(body) => Self::Quantisers,
            DHT if are_plain_huffman_tables(body) => Self::Huffman,
            SOF_BASELINE..=SOF_PROGRESSIVE => Self::Frame,
            SOS => Self::Scan,
            DRI => Self::Interval,
            _ => Self::Other,
        };
        (kind, SEGMENT_HEAD + body.len())
    }
}

/// A name and 64 entries of 8 bits.
const QUANTISER_BYTES: usize = 65;

fn are_plain_quantisers(body: &[u8]) -> bool {
    let (tables, rest) = body.as_chunks::<QUANTISER_BYTES>();
    !body.is_empty() && rest.is_empty() && tables.iter().all(|table| table[0] < 16)
}

fn are_plain_huffman_tables(mut body: &[u8]) -> bool {
    while let Some(table) = body.get(1..).and_then(Table::parse).filter(|&table| is_codable(table))
    {
        body = &body[1 + table.bytes().len()..];
        if body.is_empty() {
            return true;
        }
    }
    false
}

const RECENT_PIECES: usize = 64;
/// Longer pieces are not remembered. This holds the four standard Huffman tables.
const RECENT_BYTES: usize = 448;
/// Bytes further into a frame or scan header share their statistics.
const FIELDS: usize = 24;

#[derive(Clone, Copy, Zeroable)]
struct Remembered {
    bytes: [u8; RECENT_BYTES],
    len: usize,
    /// The piece that came after it most lately.
    successor: usize,
}

#[derive(Clone, Copy, Zeroable)]
pub struct HeaderModel {
    recent: [Remembered; RECENT_PIECES],
    /// The indexes of the latest piece, and of the one that the next new piece replaces.
    latest: usize,
    oldest: usize,
    /// By the kind of the piece before.
    kind: [Choice<8>; 8],
    is_successor: Flag,
    /// For DQT and DHT, by the table before.
    names: [[Choice<256>; 4]; 2],
    name: u8,
    more_tables: [Flag; 2],
    tables: TableModel,
    /// For frame headers, scan headers and restart intervals.
    lengths: [Count; 4],
    same_length: [Flag; 4],
    length: [usize; 4],
    fields: [[Choice<256>; FIELDS]; 3],
    other: Choice<256>,
}

impl HeaderModel {
    /// Teaches a zeroed model the headers that libjpeg writes.
    pub fn prime(&mut self) -> Result<()> {
        let never = Interrupt::default();
        let mut coder = Learner(Poll::new(&never));
        [(true, 0x11), (false, 0x22)].into_iter().try_for_each(|(progressive, sampling)| {
            let headers = libjpeg_headers(progressive, sampling)?;
            self.code(&mut coder, &headers, headers.len()).map(drop)
        })
    }

    /// Codes the `known` headers, of which a decoder has none. They have at most `limit` bytes.
    pub fn code(&mut self, coder: &mut impl Coder, known: &[u8], limit: usize) -> Result<Vec<u8>> {
        let (mut headers, mut before) = (Headers { bytes: Vec::new(), limit }, Piece::Finished);
        loop {
            let start = headers.bytes.len();
            let ahead = known.get(start..).unwrap_or_default();
            let (kind, len) = Piece::first(ahead);
            let piece = &ahead[..len];
            let index =
                self.recent.iter().position(|old| len > 0 && old.bytes[..old.len] == *piece);
            let kind = if index.is_some() { Piece::Recent } else { kind };
            let kind = Piece::ALL[self.kind[before as usize].code(coder, kind as usize)];
            match kind {
                Piece::Finished => return Ok(headers.bytes),
                Piece::Recent => self.recent_piece(coder, index.unwrap_or(0), &mut headers)?,
                Piece::Quantisers | Piece::Huffman => {
                    self.table_segment(coder, kind, piece, &mut headers)?
                }
                _ => self.plain_piece(coder, kind, piece, &mut headers)?,
            }
            let piece = &headers.bytes[start..];
            if piece.is_empty() {
                return Err(MISMATCH);
            }
            if kind != Piece::Recent && piece.len() <= RECENT_BYTES {
                let place = &mut self.recent[self.oldest];
                place.bytes[..piece.len()].copy_from_slice(piece);
                place.len = piece.len();
                self.follow_with(self.oldest);
                self.oldest = (self.oldest + 1) % RECENT_PIECES;
            }
            // What follows the end marker is worth a context of its own.
            before = if piece == [0xFF, EOI] { Piece::Other } else { kind };
        }
    }

    fn follow_with(&mut self, index: usize) {
        self.recent[self.latest].successor = index;
        self.latest = index;
    }

    fn recent_piece(
        &mut self,
        coder: &mut impl Coder,
        index: usize,
        headers: &mut Headers,
    ) -> Result<()> {
        let mut coded = self.recent[self.latest].successor;
        if !self.is_successor.code(coder, index == coded) {
            coded = coder.uniform(RECENT_PIECES as u32, index as u32) as usize;
        }
        self.follow_with(coded);
        headers.put(&self.recent[coded].bytes[..self.recent[coded].len])
    }

    fn table_segment(
        &mut self,
        coder: &mut impl Coder,
        kind: Piece,
        piece: &[u8],
        headers: &mut Headers,
    ) -> Result<()> {
        let (start, class) = (headers.bytes.len(), usize::from(kind == Piece::Huffman));
        headers.put(&[0xFF, [DQT, DHT][class], 0, 0])?;
        loop {
            let ahead = piece.get(headers.bytes.len() - start..).unwrap_or_default();
            let (&name, ahead) = ahead.split_first().unwrap_or((&0, &[]));
            let context = usize::from(self.name >> 3 & 2 | self.name & 1);
            self.name = self.names[class][context].code(coder, name.into()) as u8;
            headers.put(&[self.name])?;
            let known = |at: usize| ahead.get(at).copied().unwrap_or(0);
            if kind == Piece::Huffman {
                let mut table: [u8; MAX_TABLE_BYTES] = core::array::from_fn(known);
                let len = self.tables.huffman(coder, self.name, &mut table)?;
                headers.put(&table[..len])?;
            } else {
                let mut table = core::array::from_fn(known);
                self.tables.quantisers(coder, self.name, &mut table);
                headers.put(&table)?;
            }
            let len = headers.bytes.len() - start;
            let field = u16::try_from(len - 2).map_err(|_| MISMATCH)?;
            headers.bytes[start + 2..][..2].copy_from_slice(&field.to_be_bytes());
            if !self.more_tables[class].code(coder, len < piece.len()) {
                return Ok(());
            }
        }
    }

    fn plain_piece(
        &mut self,
        coder: &mut impl Coder,
        kind: Piece,
        piece: &[u8],
        headers: &mut Headers,
    ) -> Result<()> {
        let class = kind as usize - Piece::Frame as usize;
        if !self.same_length[class].code(coder, piece.len() == self.length[class]) {
            self.length[class] = self.lengths[class].code(coder, piece.len());
        }
        for at in 0..self.length[class] {
            let model = match self.fields.get_mut(class) {
                Some(fields) => &mut fields[at.min(FIELDS - 1)],
                None => &mut self.other,
            };
            let byte = model.code(coder, piece.get(at).copied().unwrap_or(0).into());
            headers.put(&[byte as u8])?;
            if !coder.mark(0..headers.bytes.len()) {
                return Err(MISMATCH);
            }
        }
        Ok(())
    }
}

struct Headers {
    bytes: Vec<u8>,
    limit: usize,
}

impl Headers {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        if self.bytes.len() + bytes.len() > self.limit {
            return Err(MISMATCH);
        }
        append(&mut self.bytes, bytes, self.limit)
    }

    fn put_segment(&mut self, marker: u8, parts: &[&[u8]]) -> Result<()> {
        let len = 2 + parts.iter().map(|part| part.len()).sum::<usize>();
        self.put(&[0xFF, marker, (len >> 8) as u8, len as u8])?;
        parts.iter().try_for_each(|part| self.put(part))
    }
}

/// Those of a colour picture of quality 75, with this sampling of its luma.
fn libjpeg_headers(progressive: bool, sampling: u8) -> Result<Vec<u8>> {
    /// Each scan as the names of the tables that it brings, and its header.
    type Script = &'static [(&'static [u8], &'static [u8])];
    const SEQUENTIAL: Script =
        &[(&[0x00, 0x10, 0x01, 0x11], &[3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0])];
    const PROGRESSIVE: Script = &[
        (&[0x00, 0x01], &[3, 1, 0x00, 2, 0x10, 3, 0x10, 0, 0, 0x01]),
        (&[0x10], &[1, 1, 0, 1, 5, 0x02]),
        (&[0x11], &[1, 3, 1, 1, 63, 0x01]),
        (&[0x11], &[1, 2, 1, 1, 63, 0x01]),
        (&[0x10], &[1, 1, 0, 6, 63, 0x02]),
        (&[0x10], &[1, 1, 0, 1, 63, 0x21]),
        (&[], &[3, 1, 0, 2, 0, 3, 0, 0, 0, 0x10]),
        (&[0x11], &[1, 3, 1, 1, 63, 0x10]),
        (&[0x11], &[1, 2, 1, 1, 63, 0x10]),
        (&[0x10], &[1, 1, 0, 1, 63, 0x10]),
    ];
    let mut headers = Headers { bytes: Vec::new(), limit: usize::MAX };
    for name in [0, 1] {
        headers.put_segment(DQT, &[&[name], &scaled_quantisers(name > 0, 75)])?;
    }
    let (marker, script) =
        if progressive { (SOF_PROGRESSIVE, PROGRESSIVE) } else { (SOF_BASELINE, SEQUENTIAL) };
    headers
        .put_segment(marker, &[&[8, 0, 240, 1, 64, 3, 1, sampling, 0, 2, 0x11, 1, 3, 0x11, 1]])?;
    for (number, &(names, header)) in script.iter().enumerate() {
        for &name in names {
            let blank = &mut [0; MAX_TABLE_BYTES][..MAX_LENGTH + 7 + 3 * number];
            make_blank(blank);
            let standard = STANDARD[usize::from(name >> 3 | name & 1)];
            headers.put_segment(DHT, &[&[name], if progressive { blank } else { standard }])?;
        }
        headers.put_segment(SOS, &[header])?;
    }
    headers.put(&[0xFF, EOI])?;
    Ok(headers.bytes)
}
