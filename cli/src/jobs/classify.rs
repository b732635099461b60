//! `--classify`: which of several labelled dictionaries predicts a text best.

use crate::common::batch::{Batch, Destination};
use crate::common::report::{Field, Report, Rows, file, file_if_several};
use crate::common::scoring::lines;
use crate::common::settings::Settings;
use crate::system::escape::without_ending;
use crate::system::failure::{Failure, Result};
use ctxcomp::{Dictionary, Options};
use std::path::{Path, PathBuf};

pub fn run(
    batch: &Batch,
    settings: &Settings,
    destination: &Destination,
    rows: Rows,
    labelled: &[PathBuf],
) -> Result<()> {
    let (mut labels, mut dictionaries) = (Vec::new(), Vec::<Dictionary>::new());
    for word in labelled {
        let (label, path) = split_label(word);
        if labels.contains(&label) {
            let label = label.escape_ascii();
            return Err(Failure::Usage(format!(
                "two dictionaries have the label {label}; name them with -D LABEL=DICT"
            )));
        }
        labels.push(label);
        dictionaries.push(settings.load(path)?);
    }
    let by_line = rows.by_line;
    let top = rows.top.unwrap_or(if by_line { 1 } else { labels.len() });

    Report::on_each_input(batch, destination, rows.json, |report, input| {
        let content = input.read_all()?;
        let named = file_if_several(batch, rows.json, &input.name);
        let texts: Vec<_> = if by_line { lines(&content).collect() } else { vec![&content[..]] };
        report.begin(if by_line { "lines" } else { "ranking" });
        for (number, text) in (1..).zip(texts) {
            let ranking = ctxcomp::classify(text, &dictionaries, &Options::new());
            let place = [Field::Count("line", number), Field::Text("text", without_ending(text))];
            for (index, bits) in
                ranking.map_err(|cause| input.failure(cause))?.into_iter().take(top)
            {
                let (label, cost) =
                    ([Field::Text("label", labels[index])], Field::cost(bits, text.len() as u64));
                report.row(
                    &[&label[..], &cost, &named, if by_line { &place } else { &[] }].concat(),
                )?;
            }
        }
        report.end(&[file(&input.name)]);
        Ok(())
    })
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
