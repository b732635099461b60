//! `-l`: what the headers of compressed files say, and what dictionaries hold.

use crate::common::batch::Batch;
use crate::common::report::{Field, file, json_line};
use crate::common::settings::{is_dictionary, read_dictionary};
use crate::common::summary::{Summary, describe, summarize};
use crate::system::display::{quotient, rounded_size};
use crate::system::failure::Result;
use crate::system::input::Input;
use crate::system::output::print;
use std::collections::BTreeSet;

const TITLES: [&str; 8] =
    ["Frames", "Compressed", "Original", "Ratio", "Memory", "Dictionary", "Model", "File"];

pub fn run(batch: &Batch, json: bool) -> Result<()> {
    let (mut heading, mut total, mut files) =
        (row(TITLES.map(String::from)), Summary::default(), 0);
    let outcome = batch.for_each(|source| {
        let mut input = source.open()?;
        if input.is_terminal() {
            return Err(input.failure("is a terminal; name a file to list"));
        }
        let is_dictionary = is_dictionary(&mut input)?;
        let summary =
            if is_dictionary { of_dictionary(&mut input) } else { summarize(&mut input) }?;
        if json {
            return print(object(&summary, is_dictionary, &input.name));
        }
        if !is_dictionary {
            total.include(&summary);
            files += 1;
        }
        let details = details(&summary, batch.console.is_verbose() && !is_dictionary);
        print(std::mem::take(&mut heading) + &row(cells(&summary, input.name)) + &details)
    });
    if files > 1 {
        print(row(cells(&total, format!("total of {files} files"))))?;
    }
    outcome
}

fn of_dictionary(input: &mut Input) -> Result<Summary> {
    let dictionary = read_dictionary(input, u64::MAX)?;
    Ok(Summary {
        compressed: dictionary.to_bytes()?.len() as u64,
        content: dictionary.content().len() as u64,
        memory: dictionary.spec().memory_without_window(),
        window: dictionary.spec().window(),
        models: vec![dictionary.spec().to_string()],
        dictionaries: vec![format!("{:08x}", dictionary.id())],
        ..Summary::default()
    })
}

fn object(summary: &Summary, is_dictionary: bool, name: &str) -> String {
    let layouts: BTreeSet<_> = summary.layouts.iter().map(|found| found.layout.clone()).collect();
    let layouts = Vec::from_iter(layouts);
    json_line(&[
        file(name),
        Field::Text("kind", if is_dictionary { b"dictionary" } else { b"stream" }),
        Field::Count("frames", summary.frames),
        Field::Count("compressed", summary.compressed),
        Field::Count("original", summary.content),
        Field::Number("ratio", summary.content as f64 / summary.compressed as f64),
        Field::Count("memory", summary.memory),
        if is_dictionary {
            Field::Missing("format")
        } else {
            Field::Count("format", summary.format.into())
        },
        Field::Count("window", summary.window),
        Field::Count("segments", summary.segments),
        Field::Names("layouts", &layouts),
        Field::Names("references", &summary.references),
        Field::Names("dictionaries", &summary.dictionaries),
        Field::Names("models", &summary.models),
    ])
}

/// The lines under a file's row.
fn details(summary: &Summary, verbose: bool) -> String {
    let Summary { format, window, segments, .. } = *summary;
    let shape =
        format!("format {format}, window {}, segments {segments}", ctxcomp::format_size(window));
    let patches = summary.references.iter().map(|reference| format!("patch for {reference}"));
    let layouts = if verbose { describe(&summary.layouts) } else { Vec::new() };
    verbose
        .then_some(shape)
        .into_iter()
        .chain(layouts)
        .chain(patches)
        .map(|line| format!("{:8}{line}\n", ""))
        .collect()
}

fn cells(summary: &Summary, name: String) -> [String; 8] {
    let names = |names: &[String]| if names.is_empty() { "-".into() } else { names.join(" ") };
    [
        summary.frames.to_string(),
        summary.compressed.to_string(),
        summary.content.to_string(),
        quotient(summary.content, summary.compressed),
        rounded_size(summary.memory),
        names(&summary.dictionaries),
        names(&summary.models),
        name,
    ]
}

fn row(
    [frames, compressed, content, ratio, memory, dictionary, model, file]: [String; 8],
) -> String {
    format!(
        "{frames:>6} {compressed:>12} {content:>12} {ratio:>8} {memory:>9}  {dictionary:<10}  \
         {model:<10}  {file}\n"
    )
}
