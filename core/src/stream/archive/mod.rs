//! The members of a compressed tar: listing them, fetching some, and rescuing the sound ones.

mod rescue;

pub use rescue::{Rescue, rescue_tar};

use super::Reader;
use super::access::{Access, IoInput, Located, Next};
use super::roster::Roster;
use crate::error::{Error, Result, error};
use crate::frame::{Step, Walk};
use crate::memory::resize;
use crate::options::Options;
use crate::tar::{Member, MemberKind, RECORD, TarScanner};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec::Vec;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

const BUFFER_LEN: usize = 128 << 10;
/// What ends a tar.
const END: [u8; 2 * RECORD] = [0; _];

/// A compressed tar, whose members can be listed and read one by one.
///
/// With an index (`index=on`) opening it decodes nothing, and reading a member decodes only the
/// segments that hold it. Without one, opening it decodes all of it once.
pub struct Archive<R> {
    reader: Reader<R>,
    roster: Roster,
    is_indexed: bool,
    max_output: u64,
}

impl<R: BufRead + Seek> Archive<R> {
    /// Opens the stream from `inner`'s present position to its end. Content that is no tar has no
    /// members, and a tar that is malformed has those before the fault.
    pub fn new(mut inner: R, options: &Options) -> io::Result<Self> {
        let start = inner.stream_position()?;
        let index =
            IoInput::with(&mut inner, R::seek, start, |access| read_index(access, options))?;
        let is_indexed = index.is_some();
        let roster = match index {
            Some(roster) => roster,
            None => {
                inner.seek(SeekFrom::Start(start))?;
                scan(Reader::new(&mut inner, options), options)?
            }
        };
        inner.seek(SeekFrom::Start(start))?;
        // The limit is on what is fetched, and not on how far into the content that lies.
        let reader = Reader::seekable(inner, &options.clone().max_output(u64::MAX))?;
        Ok(Self { reader, roster, is_indexed, max_output: options.max_output })
    }

    /// Whether the members were read from an index.
    pub fn is_indexed(&self) -> bool {
        self.is_indexed
    }

    /// All members, in order.
    pub fn members(&self) -> &[Member] {
        &self.roster.members
    }

    /// Writes a tar of the members with these names, and of all under the folders with these names.
    /// The target of a hard link comes along. A name that nothing has is an error, before any output.
    pub fn write_tar(&mut self, names: &[impl AsRef<[u8]>], out: &mut dyn Write) -> io::Result<()> {
        let chosen = self.choose(names)?;
        let last = chosen.last().map_or(0, |member| member.offset);
        let globals = self.roster.globals.iter().filter(|global| global.offset < last);
        let mut chosen: Vec<Member> = globals.cloned().chain(chosen).collect();
        chosen.sort_by_key(|member| member.offset);
        self.check_output(chosen.iter().fold(0, |len, member| member.len.saturating_add(len)))?;
        for run in chosen.chunk_by(|earlier, later| earlier.range().end == later.offset) {
            self.reader.will_read_until(run[run.len() - 1].range().end);
            for member in run {
                let headers = self.open(member)?;
                out.write_all(&headers)?;
                self.copy(member.len - headers.len() as u64, member, out)?;
            }
        }
        out.write_all(&END)
    }

    /// Writes the content of the file with this name, or of the file that it is a hard link to. Of
    /// several with one name the last counts, as it does for tar.
    pub fn write_member(&mut self, name: &[u8], out: &mut dyn Write) -> io::Result<()> {
        let members = &self.roster.members;
        let latest = |name: &[u8], end: usize| {
            members[..end].iter().rposition(|it| path(&it.name) == path(name))
        };
        let mut index = latest(name, members.len()).ok_or_else(|| unknown(name))?;
        while members[index].kind == MemberKind::HardLink {
            let target = &members[index].target;
            index = latest(target, index).ok_or_else(|| unknown(target))?;
        }
        let member = members[index].clone();
        if member.kind != MemberKind::File {
            let (name, kind) = (shown(name), member.kind.name());
            return Err(error!(
                BadOption,
                "the member {name} is no plain file, but of the kind {kind:?}"
            )
            .into());
        }
        self.check_output(member.size)?;
        self.reader.will_read_until(member.range().end);
        self.open(&member)?;
        self.copy(member.size, &member, out)
    }

    fn check_output(&self, len: u64) -> Result<()> {
        Options::new().max_output(self.max_output).check_output(len)
    }

    /// In order, with the targets of hard links.
    fn choose(&self, names: &[impl AsRef<[u8]>]) -> Result<Vec<Member>> {
        let mut found: BTreeMap<_, _> =
            names.iter().map(|name| (path(name.as_ref()), false)).collect();
        let (mut chosen, mut targets) = (Vec::new(), BTreeSet::new());
        for member in self.roster.members.iter().rev() {
            let name = path(&member.name);
            let folders = name.iter().enumerate().filter(|(_, byte)| **byte == b'/');
            let mut is_chosen = targets.remove(name);
            for end in folders.map(|(end, _)| end).chain([0, name.len()]) {
                if let Some(is_found) = found.get_mut(&name[..end]) {
                    (*is_found, is_chosen) = (true, true);
                }
            }
            if is_chosen {
                targets.extend((member.kind == MemberKind::HardLink).then(|| path(&member.target)));
                crate::memory::push(&mut chosen, member.clone())?;
            }
        }
        chosen.reverse();
        let missing = names.iter().map(AsRef::as_ref).find(|name| !found[path(name)]);
        missing.map_or(Ok(chosen), |name| Err(unknown(name)))
    }

    /// Reads a member's headers, which must say what the list of members says.
    fn open(&mut self, member: &Member) -> io::Result<Vec<u8>> {
        self.reader.seek(SeekFrom::Start(member.offset))?;
        let (mut scanner, mut headers) = (TarScanner::new(member.offset), Vec::new());
        while !scanner.has_stopped() && (headers.len() as u64) < member.len.min(MAX_HEADERS) {
            let start = headers.len();
            self.copy(RECORD as u64, member, &mut headers)?;
            match scanner.next(&mut &headers[start..])? {
                Some(found) if found == *member => return Ok(headers),
                Some(_) => break,
                None => {}
            }
        }
        Err(error!(Corrupt, "the index does not match the tar at {}", shown(&member.name)).into())
    }

    fn copy(&mut self, len: u64, member: &Member, out: &mut dyn Write) -> io::Result<()> {
        let (mut left, mut buffer) = (len, Vec::new());
        resize(&mut buffer, len.min(BUFFER_LEN as u64) as usize)?;
        while left > 0 {
            let wanted = left.min(BUFFER_LEN as u64) as usize;
            let len @ 1.. = self.reader.read(&mut buffer[..wanted])? else {
                return Err(error!(Truncated, "the tar ends inside {}", shown(&member.name)).into());
            };
            out.write_all(&buffer[..len])?;
            left -= len as u64;
        }
        Ok(())
    }
}

/// A member with more headers than this cannot be fetched.
const MAX_HEADERS: u64 = 16 << 20;

/// A name without a leading `./` or `/`, or a final `/`.
fn path(mut name: &[u8]) -> &[u8] {
    while let Some(rest) =
        name.strip_prefix(b"./").or(name.strip_prefix(b"/")).or(name.strip_suffix(b"/"))
    {
        name = rest;
    }
    if name == b"." { &[] } else { name }
}

/// A name in quotes, in which nothing can act on a terminal.
fn shown(name: &[u8]) -> String {
    alloc::format!("{:?}", String::from_utf8_lossy(name))
}

fn unknown(name: &[u8]) -> Error {
    error!(BadOption, "the archive has no member {}", shown(name))
}

/// `None` unless all the content lies in one frame with an index. A tar that runs on through several
/// frames has no index after the first.
fn read_index(access: &mut Access<'_>, options: &Options) -> Result<Option<Roster>> {
    let (mut walk, mut roster) = (Walk::new(options.zero_padding), Roster::new(options));
    loop {
        options.interrupt.check()?;
        let place = match access.step(&mut walk)? {
            Next::End => return Ok(Some(roster)),
            Next::Fault(cause) => return Err(cause),
            Next::Step(Step::Block(place))
                if place.header.content_len > 0 || place.position > 0 =>
            {
                place
            }
            Next::Step(_) => continue,
        };
        let has_index = walk.frame.as_ref().is_some_and(|frame| frame.info.spec.has_index());
        if !has_index || walk.frame_position() > 0 {
            return Ok(None);
        } else if place.header.index.is_some() {
            let block = access.index(&Located::before(&walk, place))?;
            roster.add_index(&block, options).map_err(|cause| block.located(cause))?;
        }
    }
}

fn scan(mut content: impl Read, options: &Options) -> io::Result<Roster> {
    let (mut scanner, mut roster, mut buffer) =
        (TarScanner::new(0), Roster::new(options), Vec::new());
    resize(&mut buffer, BUFFER_LEN)?;
    while !scanner.has_stopped() {
        let len @ 1.. = content.read(&mut buffer)? else { break };
        let mut bytes = &buffer[..len];
        while let Some(member) = scanner.next(&mut bytes)? {
            roster.add(member)?;
        }
    }
    Ok(roster)
}
