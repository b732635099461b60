//! `--append`: opening a file so that the frames added to it can be read.

use crate::system::access::Original;
use crate::system::failure::{Failure, Result};
use crate::system::output::Output;
use ctxcomp::Options;
use std::path::Path;

/// Opens `path` at the end of its last whole frame. If a frame was left open there, it also returns
/// how many bytes had to go to close it.
pub fn open(path: &Path, sources: &[Original], options: &Options) -> Result<(Output, Option<u64>)> {
    let mut output = Output::append(path, sources)?;
    let Some(file) = output.existing() else { return Ok((output, None)) };
    // Zeros at the end would hide the new frame from the libraries.
    let plan = ctxcomp::repair(file, &options.clone().zero_padding(false).progress(drop));
    let name = format!("{}: nothing was appended", output.name);
    let repair = plan.map_err(|cause| Failure::io(&name, &cause))?;
    let dropped = output.go_to_end(repair.as_ref().map(|repair| repair.keep))?;
    output.write(repair.as_ref().map_or(&[], |repair| &repair.ending))?;
    Ok((output, repair.map(|_| dropped)))
}
