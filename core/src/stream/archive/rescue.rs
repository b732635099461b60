//! Makes a tar that any program reads to its end from one that recovery has left holes in.

use super::{END, path};
use crate::memory::push;
use crate::stream::roster::touches;
use crate::tar::{Member, MemberKind, RECORD, TarScanner, has_full_name, is_header};
use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::ops::Range;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

/// What [`rescue_tar`] has done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rescue {
    /// How many members it has written.
    pub kept: u64,
    /// The members that it has left out, as far as their names are known, in order.
    pub dropped: Vec<Member>,
}

/// Writes the sound members of a recovered tar, and leaves out every one that damage has touched.
///
/// `content` is what recovery gave, and `lost` and `touched` are what it reported. The result is
/// `None`, and nothing is written, unless the content starts as a tar or some member is `touched`.
pub fn rescue_tar(
    content: impl Read + Seek,
    lost: &[Range<u64>],
    touched: &[Member],
    out: &mut dyn Write,
) -> io::Result<Option<Rescue>> {
    let mut content = BufReader::new(content);
    let len = content.seek(SeekFrom::End(0))?;
    let mut tar = Holed { content, position: len, len, lost };
    if touched.is_empty() && !tar.record(0)?.is_some_and(|record| is_header(&record)) {
        return Ok(None);
    }
    let (sound, mut dropped) = tar.sort_out(touched)?;
    let (mut names, mut kept) = (BTreeSet::new(), 0);
    for member in &sound {
        if member.kind == MemberKind::HardLink && !names.contains(path(&member.target)) {
            push(&mut dropped, member.clone())?;
            continue;
        }
        names.insert(path(&member.name));
        tar.go_to(member.offset)?;
        tar.position += io::copy(&mut tar.content.by_ref().take(member.len), out)?;
        kept += u64::from(member.kind != MemberKind::Global);
    }
    out.write_all(&END)?;
    dropped.sort_by_key(|member| member.offset);
    Ok(Some(Rescue { kept, dropped }))
}

struct Holed<'a, R> {
    content: BufReader<R>,
    position: u64,
    len: u64,
    lost: &'a [Range<u64>],
}

impl<R: Read + Seek> Holed<'_, R> {
    fn go_to(&mut self, offset: u64) -> io::Result<()> {
        let from = core::mem::replace(&mut self.position, offset);
        self.content.seek_relative(offset.wrapping_sub(from) as i64)
    }

    fn is_sound(&self, range: Range<u64>) -> bool {
        range.end <= self.len && !touches(self.lost, range)
    }

    /// The record at this offset, unless it is lost.
    fn record(&mut self, offset: u64) -> io::Result<Option<[u8; RECORD]>> {
        if !self.is_sound(offset..offset + RECORD as u64) {
            return Ok(None);
        }
        let mut record = [0; RECORD];
        self.go_to(offset)?;
        self.content.read_exact(&mut record)?;
        self.position += RECORD as u64;
        Ok(Some(record))
    }

    /// The member whose headers start here, if they are all sound.
    fn member(&mut self, mut offset: u64) -> io::Result<Option<Member>> {
        let mut scanner = TarScanner::new(offset);
        while let Some(record) = self.record(offset)?.filter(|_| !scanner.has_stopped()) {
            if let Some(member) = scanner.next(&mut &record[..])? {
                return Ok(Some(member));
            }
            offset += RECORD as u64;
        }
        Ok(None)
    }

    /// The sound members and the others.
    ///
    /// Past a lost header, the index says where the next member starts. Without it that is a guess,
    /// which may lead into a tar that is a file inside this one. Such a tar ends too early, and then
    /// all since the guess is taken back.
    fn sort_out(&mut self, touched: &[Member]) -> io::Result<(Vec<Member>, Vec<Member>)> {
        let (mut sound, mut dropped, mut offset) = (Vec::new(), Vec::new(), 0);
        let (mut indexed, mut guessed_at) = (touched.iter().peekable(), None);
        while offset < self.len {
            if let Some(member) = indexed.next_if(|member| member.offset <= offset) {
                (offset, guessed_at) = (offset.max(member.range().end), None);
                push(&mut dropped, member.clone())?;
            } else if let Some(member) = self.member(offset)? {
                offset = member.range().end;
                let is_sound = self.is_sound(member.range());
                push(if is_sound { &mut sound } else { &mut dropped }, member)?;
            } else {
                let is_end = self.record(offset)? == Some([0; RECORD]);
                let until = indexed.peek().map_or(self.len, |member| member.offset.min(self.len));
                let next = self.guess(offset + RECORD as u64, until)?;
                match guessed_at {
                    Some(count) if is_end && next < self.len => sound.truncate(count),
                    _ if is_end => break,
                    _ => {}
                }
                (offset, guessed_at) = (next, Some(sound.len()));
            }
        }
        indexed.try_for_each(|member| push(&mut dropped, member.clone()))?;
        Ok((sound, dropped))
    }

    /// The first header before `until` that cannot have lost a longer name before it.
    fn guess(&mut self, from: u64, until: u64) -> io::Result<u64> {
        for offset in (from..until).step_by(RECORD) {
            if self.record(offset)?.is_some_and(|it| is_header(&it) && !has_full_name(&it)) {
                return Ok(offset);
            }
        }
        Ok(until)
    }
}
