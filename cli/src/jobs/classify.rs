//! `--classify`: which of several labelled dictionaries predicts a text best.

use crate::common::batch::{Batch, Destination};
use crate::common::report::{Field, Report, Rows, file, file_if_several};
use crate::common::settings::Settings;
use crate::common::text::{Form, lines};
use crate::system::display::printable;
use crate::system::escape::without_ending;
use crate::system::failure::{Failure, Result};
use ctxcomp::Dictionary;
use std::path::{Path, PathBuf};

pub fn run(
    batch: &Batch,
    settings: &Settings,
    destination: &Destination,
    rows: Rows,
    labelled: &[PathBuf],
) -> Result<()> {
    let (mut labels, mut dictionaries) = (Vec::new(), Vec::<Dictionary>::new());
    let (by_line, mut forms) = (rows.by_line, Vec::new());
    let reading = settings.reading(&settings.options()?, by_line, batch.console);
    for word in labelled {
        let (label, path) = split_label(word);
        if labels.contains(&label) {
            let label = label.escape_ascii();
            return Err(Failure::Usage(format!(
                "two dictionaries have the label {label}; name them with -D LABEL=DICT"
            )));
        }
        labels.push(label);
        let dictionary = settings.load(path)?;
        forms.push(reading.form_of(&dictionary, &printable(path)));
        dictionaries.push(dictionary);
    }
    let top = rows.top.unwrap_or(if by_line { 1 } else { labels.len() });

    Report::on_each_input(batch, destination, rows.json, |report, input| {
        let mut source = reading.text(input)?;
        let (content, name) = (source.read_all()?, &source.name);
        let forms: Vec<_> = forms.iter().map(|&form| source.form_for(form)).collect();
        let named = file_if_several(batch, rows.json, name);
        let texts: Vec<_> = match by_line {
            _ if content.trim_ascii().is_empty() && (!by_line || content.is_empty()) => {
                batch.console.warn(name, "is empty, so it gets no label", None);
                Vec::new()
            }
            true => lines(&content).collect(),
            false => vec![&content[..]],
        };
        report.begin(if by_line { "lines" } else { "ranking" });
        for (number, text) in (1..).zip(texts) {
            let place = [Field::Count("line", number), Field::Text("text", without_ending(text))];
            let mut row = |label, bits| {
                let cost = Field::cost(bits, text.len() as u64);
                report.row(
                    &[&[label][..], &cost, &named, if by_line { &place } else { &[] }].concat(),
                )
            };
            if text.trim_ascii().is_empty() {
                row(Field::Missing("label"), 0.0)?;
                continue;
            }
            let ranking = rank(text, &dictionaries, &forms)
                .map_err(|cause| Failure::refusal(name, &cause))?;
            for (index, bits) in ranking.into_iter().take(top) {
                row(Field::Text("label", labels[index]), bits)?;
            }
        }
        report.end(&[file(name)]);
        Ok(())
    })
}

/// Each dictionary's index, and the bits of the text in that dictionary's form. The fewest come first.
fn rank(
    text: &[u8],
    dictionaries: &[Dictionary],
    forms: &[Form],
) -> ctxcomp::Result<Vec<(usize, f64)>> {
    let score = |index: usize| Ok((index, dictionaries[index].score(&forms[index].apply(text))?));
    let mut ranking: Vec<_> = (0..dictionaries.len()).map(score).collect::<ctxcomp::Result<_>>()?;
    ranking.sort_by(|one, other| one.1.total_cmp(&other.1));
    Ok(ranking)
}

/// `LABEL=DICT`, or a file that is labelled by its name without folder and extension.
fn split_label(word: &Path) -> (&[u8], &Path) {
    match word.to_str().and_then(|word| word.split_once('=')) {
        Some((label, path)) if !label.is_empty() && !word.exists() => {
            (label.as_bytes(), Path::new(path))
        }
        _ => (word.file_stem().unwrap_or(word.as_os_str()).as_encoded_bytes(), word),
    }
}
