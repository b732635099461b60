//! Reads the headers of a tar as it passes: v7, ustar, pax and GNU, with long names, sparse files
//! and hard links.

use crate::error::Result;
use crate::memory::append;
use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

/// Headers have this length, and data is padded to a multiple of it.
pub const RECORD: usize = 512;
/// A tar whose extended header or long name is longer counts as malformed from there on.
pub const MAX_EXTENSION: u64 = 1 << 20;
/// Far from overflow, when added to an offset.
const MAX_SIZE: u64 = 1 << 60;

// The fields of a header.
const NAME: Range<usize> = 0..100;
const SIZE: Range<usize> = 124..136;
const MTIME: Range<usize> = 136..148;
const CHECKSUM: Range<usize> = 148..156;
const TYPE: usize = 156;
const LINK: Range<usize> = 157..257;
const MAGIC: Range<usize> = 257..263;
const PREFIX: Range<usize> = 345..500;
const GNU_HAS_MORE_HOLES: usize = 482;
const GNU_REAL_SIZE: Range<usize> = 483..495;
/// The same flag in each record that lists further holes.
const HAS_MORE_HOLES: usize = 504;

/// What a member of a tar is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemberKind {
    /// A regular file.
    #[default]
    File,
    /// A further name of an earlier member.
    HardLink,
    /// A symbolic link.
    Symlink,
    /// A directory.
    Folder,
    /// A regular file whose holes are left out.
    Sparse,
    /// A device, a FIFO or anything else.
    Other,
    /// A pax header that applies to all later members. It is not listed as one of them.
    Global,
}

impl MemberKind {
    /// All kinds, in the order in which an index numbers them.
    #[doc(hidden)]
    pub const ALL: [Self; 7] = [
        Self::File,
        Self::HardLink,
        Self::Symlink,
        Self::Folder,
        Self::Sparse,
        Self::Other,
        Self::Global,
    ];

    /// A word for it, such as `file` or `hard link`.
    pub fn name(self) -> &'static str {
        ["file", "hard link", "symlink", "folder", "sparse file", "other", "global"][self as usize]
    }
}

/// A member of a tar.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// Its path, as the tar spells it. It need not be UTF-8.
    pub name: Vec<u8>,
    /// What it is.
    pub kind: MemberKind,
    /// The length of the file, with any holes.
    pub size: u64,
    /// When it was last modified, in seconds since 1970.
    pub time: i64,
    /// Where its first header starts in the tar.
    pub offset: u64,
    /// The length of its headers and its padded data.
    pub len: u64,
    /// For a hard link, the name of the member that it links to. It is empty for any other.
    pub target: Vec<u8>,
}

impl Member {
    /// Its headers and its padded data in the tar.
    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.len
    }
}

/// What the headers before a member's own have said of it.
#[derive(Default)]
struct Overrides {
    name: Option<Vec<u8>>,
    sparse_name: Option<Vec<u8>>,
    target: Option<Vec<u8>>,
    size: Option<u64>,
    sparse_size: Option<u64>,
    time: Option<i64>,
}

#[derive(Default)]
enum State {
    #[default]
    AtHeader,
    /// In the data of a header of this type and size, which says something of the next member.
    InExtension(u8, usize),
    /// In the list of holes of a GNU sparse file, which so much data follows.
    InHoles(Member, u64),
    /// At the end of the archive, or at what is no header.
    Stopped,
}

pub struct TarScanner {
    /// Of the next byte.
    offset: u64,
    /// Where the member's first header starts. It lies ahead while data is passed over.
    start: u64,
    state: State,
    buffer: Vec<u8>,
    overrides: Overrides,
}

impl TarScanner {
    /// For a tar that has a header at this offset, from which on it is fed.
    pub fn new(offset: u64) -> Self {
        let (state, buffer, overrides) = Default::default();
        Self { offset, start: offset, state, buffer, overrides }
    }

    /// Whether it has met the end of the archive, or something that is no tar.
    pub fn has_stopped(&self) -> bool {
        matches!(self.state, State::Stopped)
    }

    /// Reads on to the end of the next member's headers, and returns that member. What it has not
    /// read stays in `bytes`.
    pub fn next(&mut self, bytes: &mut &[u8]) -> Result<Option<Member>> {
        loop {
            let data = self.start.saturating_sub(self.offset).min(bytes.len() as u64);
            self.take(bytes, data as usize);
            let wanted = match self.state {
                State::Stopped => return Ok(None),
                State::InExtension(_, len) => len.next_multiple_of(RECORD),
                State::AtHeader | State::InHoles(..) => RECORD,
            };
            let more = self.take(bytes, wanted - self.buffer.len());
            append(&mut self.buffer, more, wanted)?;
            if self.buffer.len() < wanted {
                return Ok(None);
            }
            let mut record = mem::take(&mut self.buffer);
            let member = match mem::take(&mut self.state) {
                State::InExtension(kind, len) => self.extend(kind, &record[..len]).map(|()| None),
                State::InHoles(member, data) => {
                    Ok(self.complete(member, data, record[HAS_MORE_HOLES] != 0))
                }
                _ => self.header(&record),
            }?;
            record.clear();
            self.buffer = record;
            if member.is_some() {
                return Ok(member);
            }
        }
    }

    fn take<'a>(&mut self, bytes: &mut &'a [u8], most: usize) -> &'a [u8] {
        let (taken, rest) = bytes.split_at(most.min(bytes.len()));
        (*bytes, self.offset) = (rest, self.offset + taken.len() as u64);
        taken
    }

    fn header(&mut self, header: &[u8]) -> Result<Option<Member>> {
        let size = number(&header[SIZE]).and_then(|size| u64::try_from(size).ok());
        let (size, kind) =
            (size.filter(|&size| size <= MAX_SIZE && is_header(header)), header[TYPE]);
        let is_extension = matches!(kind, b'x' | b'X' | b'L' | b'K');
        let Some(size) = size.filter(|&size| !is_extension || size <= MAX_EXTENSION) else {
            self.state = State::Stopped;
            return Ok(None);
        };
        if is_extension {
            self.state = State::InExtension(kind, size as usize);
            return Ok(None);
        }
        let Overrides { name, sparse_name, target, size: long_size, sparse_size, time } =
            mem::take(&mut self.overrides);
        let name = sparse_name.or(name).map_or_else(|| full_name(header), Ok)?;
        let kind = match kind {
            b'S' => MemberKind::Sparse,
            _ if sparse_size.is_some() => MemberKind::Sparse,
            b'0' | 0 if name.ends_with(b"/") => MemberKind::Folder,
            b'0' | 0 | b'7' => MemberKind::File,
            b'1' => MemberKind::HardLink,
            b'2' => MemberKind::Symlink,
            b'5' | b'D' => MemberKind::Folder,
            b'g' => MemberKind::Global,
            _ => MemberKind::Other,
        };
        // These have no data, whatever their size says.
        let data = if matches!(header[TYPE], b'1' | b'5') { 0 } else { long_size.unwrap_or(size) };
        let is_gnu_sparse = header[TYPE] == b'S';
        let real_size = number(&header[GNU_REAL_SIZE]).filter(|_| is_gnu_sparse);
        let member = Member {
            name,
            kind,
            size: real_size.map(i64::unsigned_abs).or(sparse_size).unwrap_or(data),
            time: time.or(number(&header[MTIME])).unwrap_or(0),
            target: match kind {
                MemberKind::HardLink => target.map_or_else(|| owned(&header[LINK]), Ok)?,
                _ => Vec::new(),
            },
            ..Member::default()
        };
        Ok(self.complete(member, data, is_gnu_sparse && header[GNU_HAS_MORE_HOLES] != 0))
    }

    /// Gives out a member whose headers end here, unless it has more holes to list.
    fn complete(&mut self, member: Member, data: u64, has_more_holes: bool) -> Option<Member> {
        if has_more_holes {
            self.state = State::InHoles(member, data);
            return None;
        }
        let end = self.offset + data.next_multiple_of(RECORD as u64);
        let offset = mem::replace(&mut self.start, end);
        Some(Member { offset, len: end - offset, ..member })
    }

    fn extend(&mut self, kind: u8, mut data: &[u8]) -> Result<()> {
        let overrides = &mut self.overrides;
        match kind {
            b'L' => overrides.name = Some(owned(data)?),
            b'K' => overrides.target = Some(owned(data)?),
            _ => {
                while let Some((key, value)) = pax_record(&mut data) {
                    let size = || decimal::<u64>(value).filter(|&size| size <= MAX_SIZE);
                    match key {
                        b"path" => overrides.name = Some(owned(value)?),
                        b"linkpath" => overrides.target = Some(owned(value)?),
                        b"size" => overrides.size = size(),
                        b"mtime" => overrides.time = decimal(value),
                        b"GNU.sparse.name" => overrides.sparse_name = Some(owned(value)?),
                        b"GNU.sparse.size" | b"GNU.sparse.realsize" => {
                            overrides.sparse_size = size()
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(())
    }
}

/// Whether a record passes a header's checksum, which some old programs summed over signed bytes.
pub fn is_header(record: &[u8]) -> bool {
    let sum = |value: fn(u8) -> i64| {
        let sum = |bytes: &[u8]| bytes.iter().map(|&byte| value(byte)).sum::<i64>();
        sum(&record[..RECORD]) - sum(&record[CHECKSUM]) + sum(&[b' '; 8])
    };
    record.len() >= RECORD
        && number(&record[CHECKSUM]).is_some_and(|stated| {
            stated == sum(i64::from) || stated == sum(|byte| (byte as i8).into())
        })
}

/// Whether a header's name fills its field, so that a longer one may have stood before it.
pub fn has_full_name(header: &[u8]) -> bool {
    header[NAME.end - 2] != 0
}

/// Octal digits, or base 256 if the top bit is set.
fn number(field: &[u8]) -> Option<i64> {
    let (&first, rest) = field.split_first()?;
    if first & 0x80 != 0 {
        let top = i64::from((first << 1) as i8 >> 1);
        return rest
            .iter()
            .try_fold(top, |value, &byte| value.checked_mul(256)?.checked_add(byte.into()));
    }
    let digits = field.trim_ascii_start().iter().take_while(|byte| !matches!(byte, 0 | b' '));
    digits
        .map(|&digit| char::from(digit).to_digit(8))
        .try_fold(0, |value, digit| Some(value * 8 + i64::from(digit?)))
}

/// The whole part of a decimal number.
fn decimal<T: core::str::FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.split('.').next()?.parse().ok()
}

/// Takes `LENGTH KEY=VALUE` and a line break from the front.
fn pax_record<'a>(data: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let space = data.iter().position(|&byte| byte == b' ')?;
    let record = data.split_off(..decimal::<usize>(&data[..space])?)?;
    let pair = record.get(space + 1..)?.strip_suffix(b"\n")?;
    let equals = pair.iter().position(|&byte| byte == b'=')?;
    Some((&pair[..equals], &pair[equals + 1..]))
}

fn until_nul(field: &[u8]) -> &[u8] {
    &field[..field.iter().position(|&byte| byte == 0).unwrap_or(field.len())]
}

fn owned(field: &[u8]) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    append(&mut text, until_nul(field), 0).map(|()| text)
}

fn full_name(header: &[u8]) -> Result<Vec<u8>> {
    let mut name = owned(if &header[MAGIC] == b"ustar\0" { &header[PREFIX] } else { &[] })?;
    if !name.is_empty() {
        append(&mut name, b"/", PREFIX.len() + NAME.len())?;
    }
    append(&mut name, until_nul(&header[NAME]), 0).map(|()| name)
}
