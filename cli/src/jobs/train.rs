//! `--train`: sample files in, a dictionary out.

use crate::common::batch::{Batch, Destination};
use crate::common::scoring::lines;
use crate::common::settings::Settings;
use crate::system::display::{note, rounded_size};
use crate::system::failure::{Failure, Result};
use crate::system::input::Input;
use crate::system::output::Output;
use ctxcomp::Dictionary;
use std::path::Path;

const DEFAULT_NAME: &str = "dictionary";

pub fn run(
    batch: &Batch,
    settings: &Settings,
    destination: &Destination,
    max_size: Option<u64>,
    by_line: bool,
) -> Result<()> {
    let max_size = max_size.unwrap_or(Dictionary::DEFAULT_MAX_SIZE as u64);
    if !(1..=Dictionary::MAX_SIZE as u64).contains(&max_size) {
        return Err(Failure::Usage("--max-size takes from 1 to 1G".into()));
    }
    let options = settings.fitted_options()?;
    let (mut files, mut sources) = (Vec::new(), Vec::new());
    for path in &batch.paths {
        let mut input = Input::open(path)?;
        files.push(input.read_all()?);
        sources.extend(input.metadata);
    }
    let path = destination.path.as_deref().unwrap_or(Path::new(DEFAULT_NAME));
    let mut output = Output::create(path, destination.force, &sources)?;
    if output.is_terminal() && !destination.force {
        return Err(Failure::about(
            &output.name,
            "is a terminal; use -f to write a dictionary to it",
        ));
    }

    let samples: Vec<&[u8]> = if by_line {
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
    if batch.console.is_verbose() || batch.console.is_watched() {
        note(&summary);
    }
    Ok(())
}
