//! `--train`: sample files in, a dictionary out.

use crate::common::batch::{Batch, Destination};
use crate::common::settings::Settings;
use crate::common::text::{Encoding, Form, Reading};
use crate::system::display::{note, rounded_size};
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::Input;
use crate::system::output::{Output, create_folder};
use ctxcomp::Dictionary;
use std::path::PathBuf;

/// The dictionary's file.
pub fn target(destination: &Destination) -> PathBuf {
    let unnamed = || destination.folder.clone().unwrap_or_default().join("dictionary");
    destination.path.clone().unwrap_or_else(unnamed)
}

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
    let options = settings.for_modelling(false)?.options;
    let reading = settings.reading(&options, by_line, batch.console);
    let (mut files, mut sources) = (Vec::new(), Vec::new());
    batch.for_each(|source| {
        let mut input = source.open()?;
        files.push(read(&reading, &mut input)?);
        sources.extend(input.guarded);
        Ok(())
    })?;
    if files.windows(2).any(|pair| pair[0].1.encoding != pair[1].1.encoding) {
        let message = "they are in several encodings; --encoding utf-8 brings them into one";
        batch.console.warn("the samples", message, None);
    }
    destination.folder.as_deref().map(|folder| create_folder(folder, None)).transpose()?;
    let mut output = Output::create(&target(destination), destination.force, &sources)?;
    if output.is_terminal() && !destination.force {
        let advice = "is a terminal; use -f to write a dictionary to it";
        return Err(Failure::about(&output.name, advice));
    }

    let mut samples = Vec::new();
    for (content, form) in &files {
        // The library would cut wide text in the middle of a line feed.
        if by_line || matches!(form.encoding, Encoding::Wide { .. }) {
            samples.extend(form.lines(content));
        } else {
            samples.push(content);
        }
    }
    let dictionary = Dictionary::train(&samples, max_size as usize, &options)?;
    output.write(&dictionary.to_bytes()?)?;
    let summary = format!(
        "{}: id {:08x}, for {}, holds {} of {} of samples",
        output.name,
        dictionary.id(),
        dictionary.spec(),
        rounded_size(dictionary.content().len() as u64),
        rounded_size(files.iter().map(|(content, _)| content.len() as u64).sum()),
    );
    output.commit(false)?;
    if batch.console.is_verbose() || batch.console.is_watched() {
        note(&summary);
    }
    Ok(())
}

/// A sample keeps its bytes, since those are what will be compressed, unless its encoding is named.
fn read(reading: &Reading, input: &mut Input) -> Result<(Vec<u8>, Form)> {
    if reading.encoding.is_some() {
        return Ok((reading.text(input)?.read_all()?, Form::PLAIN));
    }
    let (name, mut content) = (input.name.clone(), Vec::new());
    let result = reading.content(input)?.0.read_to_end(&mut content);
    result.map_err(|cause| Failure::io(&name, &cause))?;
    let form = Form::of(&content, None).unwrap_or_else(|| {
        let message =
            "is not Unicode, so the dictionary will match only text in the same code page";
        reading.console.warn(&name, message, Some(Remedy::NameEncoding));
        Form::of_unknown_code_page(&content)
    });
    Ok((content, form))
}
