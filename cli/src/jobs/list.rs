//! `-l`: what the headers of a compressed file say. No block is decoded.

use crate::common::batch::Batch;
use crate::common::summary::summarize;
use crate::system::display::{quotient, rounded_size};
use crate::system::failure::Result;
use crate::system::input::Input;
use crate::system::output::print;

pub fn run(batch: &Batch) -> Result<()> {
    let titles =
        ["Frames", "Compressed", "Original", "Ratio", "Memory", "Dictionary", "Model", "File"];
    let mut heading = row(titles.map(String::from));
    batch.for_each(|path| {
        let mut input = Input::open(path)?;
        if input.is_terminal() {
            return Err(input.failure("is a terminal; name a file to list"));
        }
        let summary = summarize(&mut input)?;
        let names = |names: &[String]| if names.is_empty() { "-".into() } else { names.join(" ") };
        print(&std::mem::take(&mut heading))?;
        print(&row([
            summary.frames.to_string(),
            summary.compressed.to_string(),
            summary.content.to_string(),
            quotient(summary.content, summary.compressed),
            rounded_size(summary.memory),
            names(&summary.dictionaries),
            names(&summary.models),
            input.name,
        ]))
    })
}

fn row(
    [frames, compressed, content, ratio, memory, dictionary, model, file]: [String; 8],
) -> String {
    format!(
        "{frames:>6} {compressed:>12} {content:>12} {ratio:>8} {memory:>9}  {dictionary:<10}  \
         {model:<10}  {file}\n"
    )
}
