//! Lists of a tar's members, as handles lend them out.

use crate::arguments::vector_for;
use crate::status::Result;
use ctxcomp::{Member, MemberKind};
use std::ffi::c_char;

/// What a member of a tar is. Later releases may add more kinds.
#[repr(C)]
pub enum ctxcomp_member_kind {
    /// A regular file.
    CTXCOMP_MEMBER_FILE = 0,
    /// A further name of an earlier member.
    CTXCOMP_MEMBER_HARD_LINK = 1,
    /// A symbolic link.
    CTXCOMP_MEMBER_SYMLINK = 2,
    /// A directory.
    CTXCOMP_MEMBER_FOLDER = 3,
    /// A regular file whose holes are left out. Only ctxcomp_archive_tar fetches it.
    CTXCOMP_MEMBER_SPARSE = 4,
    /// A device, a FIFO or anything else.
    CTXCOMP_MEMBER_OTHER = 5,
}
use ctxcomp_member_kind::*;

/// A member of a tar. Its strings are as the tar spells them, and need not be UTF-8.
#[repr(C)]
pub struct ctxcomp_member {
    /// Its path.
    pub name: *const c_char,
    /// For a hard link, the name of the member that it links to, and otherwise "".
    pub target: *const c_char,
    /// The length of the file, with any holes.
    pub size: u64,
    /// When it was last modified, in seconds since 1970.
    pub time: i64,
    /// Where its first header starts in the tar.
    pub offset: u64,
    /// What it is.
    pub kind: ctxcomp_member_kind,
}

pub(crate) struct MemberList {
    pub list: Vec<ctxcomp_member>,
    /// What `list` points into.
    _strings: Vec<u8>,
}

impl MemberList {
    pub(crate) fn new(members: &[Member]) -> Result<Self> {
        let texts = || members.iter().flat_map(|member| [&member.name, &member.target]);
        let mut strings = vector_for(texts().map(|text| text.len() + 1).sum())?;
        texts().for_each(|text| strings.extend(text.iter().copied().chain([0_u8])));
        let mut next = strings.as_ptr().cast::<c_char>();
        let mut place = |text: &[u8]| {
            let start = next;
            next = next.wrapping_add(text.len() + 1);
            start
        };
        let mut list = vector_for(members.len())?;
        list.extend(members.iter().map(|member| ctxcomp_member {
            name: place(&member.name),
            target: place(&member.target),
            size: member.size,
            time: member.time,
            offset: member.offset,
            kind: kind_of(member.kind),
        }));
        Ok(Self { list, _strings: strings })
    }
}

fn kind_of(kind: MemberKind) -> ctxcomp_member_kind {
    match kind {
        MemberKind::File => CTXCOMP_MEMBER_FILE,
        MemberKind::HardLink => CTXCOMP_MEMBER_HARD_LINK,
        MemberKind::Symlink => CTXCOMP_MEMBER_SYMLINK,
        MemberKind::Folder => CTXCOMP_MEMBER_FOLDER,
        MemberKind::Sparse => CTXCOMP_MEMBER_SPARSE,
        _ => CTXCOMP_MEMBER_OTHER,
    }
}
