//! What the command does with parity: mending while it decompresses, `--repair`, and adding it later.

use super::transfer::{self, Sink, SinkWriter, Sizes, copy};
use crate::system::failure::{Failure, Result};
use crate::system::input::{BUFFER_LEN, Input};
use crate::system::output::Output;
use crate::system::{signals, stop};
use ctxcomp::parity::{self, Repaired};
use ctxcomp::{Options, Reader};
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// Decompresses. If a file turns out to be damaged, it goes on with what its parity mends, and also
/// returns how many bytes that was.
pub fn decompress(input: &mut Input, options: &Options, sink: Sink) -> Result<(Sizes, u64)> {
    let file = input.size().filter(|&size| size > 0).map(|_| input.seekable()).transpose()?;
    let (mut given, mut is_sink_sound) = (0, true);
    let counting = &mut |bytes: &[u8]| {
        given += bytes.len() as u64;
        sink(bytes).inspect_err(|_| is_sink_sound = false)
    };
    let failure = match transfer::decompress(input, options, counting) {
        Ok(sizes) => return Ok((sizes, 0)),
        Err(failure) => failure,
    };
    let Some((mut file, range)) = file.filter(|_| is_sink_sound) else { return Err(failure) };
    let repaired =
        file.seek(SeekFrom::Start(range.start)).and_then(|_| Repaired::new(file, options));
    let Some(repaired) = repaired.ok().filter(|file| file.mended_len() > 0) else {
        return Err(failure);
    };
    // A model cannot go back to before the damage, so what the sink has is decoded a second time.
    let (mended, failed) = (repaired.mended_len(), |cause| Failure::damage(&input.name, &cause));
    let mut reader = Reader::new(BufReader::with_capacity(BUFFER_LEN, repaired), options);
    io::copy(&mut reader.by_ref().take(given), &mut io::sink()).map_err(failed)?;
    let written = given + copy(reader, failed, sink)?;
    Ok((Sizes { read: range.end - range.start, written }, mended))
}

/// Writes the input as it was before it was damaged.
pub fn repair(input: &mut Input, options: &Options, sink: Sink) -> Result<Sizes> {
    let (file, range) = input.seekable()?;
    let failed = |cause| Failure::damage(&input.name, &cause);
    let repaired = parity::repair(file, options).map_err(failed)?;
    Ok(Sizes { read: range.end - range.start, written: copy(repaired, failed, sink)? })
}

/// Writes a compressed file with parity after it.
pub fn copy_with(input: &mut Input, percent: u8, options: &Options, sink: Sink) -> Result<Sizes> {
    let (mut file, range) = input.seekable()?;
    let failed = |cause| Failure::io(&input.name, &cause);
    let read = copy(&file, failed, sink)?;
    file.seek(SeekFrom::Start(range.start)).map_err(failed)?;
    Ok(Sizes { read, written: read + write(&file, &input.name, percent, options, sink)? })
}

/// Appends parity to the compressed file at `path`, which keeps its time. After a failure the file
/// is as it was, and a signal waits until it is complete.
pub fn append_to(path: &Path, input: &Input, percent: u8, options: &Options) -> Result<Sizes> {
    let failed = |cause| Failure::io(&input.name, &cause);
    let modified = input.metadata.as_ref().and_then(|metadata| metadata.modified().ok());
    let mut output = Output::append(path, &[])?;
    output.go_to_end(None)?;
    let file = File::open(path).map_err(failed)?;
    let read = file.metadata().map_err(failed)?.len();
    signals::watch();
    let added = stop::deferred(|| {
        let added = write(&file, &input.name, percent, options, &mut |bytes| output.write(bytes));
        added.or_else(|failure| output.go_to_end(Some(read)).and(Err(failure)))
    });
    // Only its owner may set a file's time.
    let _ = output.existing().zip(modified).map(|(file, time)| file.set_modified(time));
    output.commit(true)?;
    Ok(Sizes { read, written: read + added? })
}

/// Whether parity protects all of a compressed file.
pub fn is_protected(input: &mut Input, options: &Options) -> Result<bool> {
    let file = input.seekable()?.0;
    let found = Repaired::new(file, options).map_err(|cause| Failure::io(&input.name, &cause))?;
    Ok(found.mended_len() == 0 && found.margin().is_some_and(|margin| margin > 0))
}

/// Writes the parity of `file`, and returns its length.
fn write(file: &File, name: &str, percent: u8, options: &Options, sink: Sink) -> Result<u64> {
    SinkWriter::with(sink, name, |out| parity::write(file, percent, options, out))
        .map(|((), len)| len)
}
