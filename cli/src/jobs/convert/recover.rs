//! `--recover`: decompressing all that is sound, and telling what is not.

use super::narrator::Narrator;
use super::transfer::{Sink, SinkWriter, Sizes, copy};
use crate::common::archive::damaged_member;
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::Input;
use crate::system::scratch::temporary_file;
use ctxcomp::{Options, RecoveringReader, rescue_tar};
use std::io::{self, Cursor, Read, Seek, Write};

/// The first header of a tar.
const HEADER_LEN: u64 = 512;

/// Also says whether anything is lost. Zeros stand in for that, except in a tar, which is written
/// without its damaged members. Those are known only at the end, so a tar waits in a temporary file.
pub fn recover(
    input: &mut Input,
    options: &Options,
    narrator: &Narrator,
    sink: Sink,
) -> Result<(Sizes, bool)> {
    let (file, range) = input.seekable()?;
    let (name, failed) = (&input.name, |cause| Failure::io(&input.name, &cause));
    let (mut reader, mut start) =
        (RecoveringReader::new(file, options).map_err(failed)?, Vec::new());
    reader.by_ref().take(HEADER_LEN).read_to_end(&mut start).map_err(failed)?;
    let may_be_tar = reader.lost().first().is_some_and(|lost| lost.start < HEADER_LEN)
        || rescue_tar(Cursor::new(&start), &[], &[], &mut io::sink()).map_err(failed)?.is_some();

    let (rescue, written) = if may_be_tar {
        let place = format!("{name}: cannot be recovered into a temporary file");
        let no_room = |cause| Failure::io(&place, &cause).with(Remedy::MoveTemporaryFiles);
        let mut kept = temporary_file().map_err(no_room)?;
        copy(start.chain(&mut reader), failed, &mut |bytes| {
            kept.write_all(bytes).map_err(no_room)
        })?;
        SinkWriter::with(sink, name, |out| {
            let rescue = match reader.lost() {
                [] => None,
                lost => rescue_tar(&kept, lost, &reader.touched(), out)?,
            };
            if rescue.is_none() {
                kept.rewind()?;
                io::copy(&mut kept, out)?;
            }
            Ok(rescue)
        })?
    } else {
        (None, copy(start.chain(&mut reader), failed, sink)?)
    };

    let remedy =
        if rescue.is_some() { "the members there are left out" } else { "zeros stand in for them" };
    reader.lost().iter().for_each(|range| narrator.report_loss(name, range, remedy));
    for member in rescue.iter().flat_map(|rescue| &rescue.dropped) {
        narrator.report(Failure::about(name, damaged_member(member)));
    }
    Ok((Sizes { read: range.end - range.start, written }, !reader.lost().is_empty()))
}
