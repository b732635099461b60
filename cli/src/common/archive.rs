//! Opening a compressed tar, and naming the members that damage has touched.

use crate::system::escape::visible;
use crate::system::failure::{Failure, Result};
use crate::system::input::Input;
use ctxcomp::{Archive, Error, ErrorKind, Member, Options};
use std::fs::File;
use std::io::BufReader;
use std::ops::Range;

/// `tar -a` does not know our suffix, and then compresses nothing.
pub const PLAIN_TAR: &str = "is a plain tar and not a ctxcomp stream, as `tar -caf` leaves it; \
    read it with `tar -xf`, and make a compressed one with `tar -I ctxcomp -cf`";
/// Where the first header of a ustar, pax or GNU tar says `ustar`.
const TAR_MAGIC: Range<usize> = 257..262;

pub fn starts_as_tar(start: &[u8]) -> bool {
    start.get(TAR_MAGIC) == Some(b"ustar")
}

/// `warn` is given the input's name and a message.
pub fn open_archive(
    input: &mut Input,
    options: &Options,
    warn: impl Fn(&str, &str),
) -> Result<Archive<BufReader<File>>> {
    let is_tar = starts_as_tar(&input.peek(TAR_MAGIC.end)?);
    let archive = Archive::new(BufReader::new(input.seekable()?.0), options);
    let archive =
        archive.map_err(|cause| match cause.get_ref().and_then(|it| it.downcast_ref()) {
            Some(cause) if is_tar && Error::kind(cause) == ErrorKind::NotCtxcomp => {
                input.failure(PLAIN_TAR)
            }
            _ => Failure::damage(&input.name, &cause),
        })?;
    if !archive.is_indexed() {
        warn(
            &input.name,
            "has no index, so finding its members means decoding it; index=on adds one",
        );
    }
    match archive.members() {
        [] => Err(input.failure("holds no tar, or an empty one")),
        _ => Ok(archive),
    }
}

pub fn damaged_member(member: &Member) -> String {
    format!("damaged member: {}", visible(&member.name))
}
