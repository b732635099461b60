//! Opening a compressed tar, and naming the members that damage has touched.

use crate::system::escape::visible;
use crate::system::failure::{Failure, Result};
use crate::system::input::Input;
use ctxcomp::{Archive, Member, Options};
use std::fs::File;
use std::io::BufReader;

/// `warn` is given the input's name and a message.
pub fn open_archive(
    input: &mut Input,
    options: &Options,
    warn: impl Fn(&str, &str),
) -> Result<Archive<BufReader<File>>> {
    let archive = Archive::new(BufReader::new(input.seekable()?.0), options);
    let archive = archive.map_err(|cause| Failure::damage(&input.name, &cause))?;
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
