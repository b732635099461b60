//! `--train`: sample files in, a dictionary out.

use super::{lines, model_options};
use crate::arguments::{Arguments, STANDARD_STREAM};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::output::Output;
use crate::progress::is_watched;
use crate::text::{note, rounded_size};
use ctxcomp::Dictionary;
use std::path::Path;

const DEFAULT_NAME: &str = "dictionary";

pub fn run(arguments: &Arguments) -> Result<()> {
    let max_size = arguments.priming.max_size.unwrap_or(Dictionary::DEFAULT_MAX_SIZE as u64);
    if !(1..=Dictionary::MAX_SIZE as u64).contains(&max_size) {
        return Err(Failure::Usage("--max-size takes from 1 to 1G".into()));
    }
    let options = model_options(arguments)?;
    let (mut files, mut sources) = (Vec::new(), Vec::new());
    for path in arguments.inputs() {
        let mut input = Input::open(path)?;
        files.push(input.read_all()?);
        sources.extend(input.metadata);
    }
    let unnamed = Path::new(if arguments.stdout { STANDARD_STREAM } else { DEFAULT_NAME });
    let path = arguments.output.as_deref().unwrap_or(unnamed);
    let mut output = Output::create(path, arguments.force, &sources)?;
    if output.is_terminal() && !arguments.force {
        return Err(Failure::about(
            &output.name,
            "is a terminal; use -f to write a dictionary to it",
        ));
    }

    let samples: Vec<&[u8]> = if arguments.priming.lines {
        files.iter().flat_map(|file| lines(file)).collect()
    } else {
        files.iter().map(Vec::as_slice).collect()
    };
    let dictionary = Dictionary::train(&samples, max_size as usize, &options)?;
    output.write(&dictionary.to_bytes()?)?;
    let summary = format!(
        "{}: id {:08x}, for {}, holds {} of {} of samples",
        output.name,
        dictionary.id(),
        dictionary.spec(),
        rounded_size(dictionary.content().len() as u64),
        rounded_size(files.iter().map(|file| file.len() as u64).sum()),
    );
    output.commit(false)?;
    if arguments.is_verbose() || is_watched(arguments) {
        note(&summary);
    }
    Ok(())
}
