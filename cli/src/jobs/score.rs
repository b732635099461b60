//! `--score`: the bits of each file, of each line, or of the lines that cost most.

use crate::common::batch::{Batch, Destination};
use crate::common::report::{Field, Report, Rows, file, file_if_several};
use crate::common::scoring::{lines, score_input, sum};
use crate::common::settings::Settings;
use crate::system::escape::without_ending;
use crate::system::failure::Result;
use crate::system::input::Input;
use ctxcomp::Options;

/// Only so much of a line is kept to be shown, so that a file without newlines fits in memory.
const MAX_SHOWN: usize = 4 << 10;

#[derive(Default)]
struct Line {
    number: u64,
    bits: f64,
    bytes: u64,
    start: Vec<u8>,
}

pub fn run(
    batch: &Batch,
    settings: &Settings,
    destination: &Destination,
    rows: Rows,
) -> Result<()> {
    let options = settings.fitted_options()?;
    Report::on_each_input(batch, destination, rows.json, |report, input| {
        if rows.by_line || rows.top.is_some() {
            return by_line(batch, rows, report, input, &options);
        }
        let mut bytes = 0;
        let bits = score_input(input, &options, batch.console.is_watched(), |content, _| {
            bytes += content.len() as u64;
            Ok(())
        })?;
        report.only_row(&summary(bits, bytes, &input.name))
    })
}

fn summary(bits: f64, bytes: u64, name: &str) -> Vec<Field<'_>> {
    [&Field::cost(bits, bytes)[..], &[file(name)]].concat()
}

fn by_line(
    batch: &Batch,
    rows: Rows,
    report: &mut Report,
    input: &mut Input,
    options: &Options,
) -> Result<()> {
    let (name, top) = (input.name.clone(), rows.top);
    let named = file_if_several(batch, rows.json, &name);
    report.begin("lines");
    let mut print = |line: &Line| {
        let place =
            [Field::Count("line", line.number), Field::Text("text", without_ending(&line.start))];
        report.row(&[&Field::cost(line.bits, line.bytes)[..], &named, &place].concat())
    };

    let (mut kept, mut count, mut bytes) = (Vec::new(), 0, 0);
    let mut complete = |line: &mut Line| {
        (count, bytes) = (count + 1, bytes + line.bytes);
        let line = Line { number: count, ..std::mem::take(line) };
        let Some(top) = top else { return print(&line) };
        kept.push(line);
        if kept.len() / 2 > top {
            keep_costliest(&mut kept, top);
        }
        Ok(())
    };
    let mut line = Line::default();
    // Rows that are printed on the way would run into a bar.
    let watched = batch.console.is_watched() && top.is_some();
    let bits = score_input(input, options, watched, |content, mut costs| {
        for part in lines(content) {
            line.bits += sum(costs.split_off(..part.len()).unwrap_or_default());
            line.bytes += part.len() as u64;
            line.start.extend(part.iter().take(MAX_SHOWN - line.start.len()));
            if part.ends_with(b"\n") {
                complete(&mut line)?;
            }
        }
        Ok(())
    })?;
    if line.bytes > 0 {
        complete(&mut line)?;
    }
    keep_costliest(&mut kept, top.unwrap_or(0));
    kept.iter().try_for_each(print)?;
    report.end(&summary(bits, bytes, &name));
    Ok(())
}

/// Of lines that cost the same, the earlier comes first.
fn keep_costliest(lines: &mut Vec<Line>, count: usize) {
    lines.sort_by(|one, other| other.bits.total_cmp(&one.bits));
    lines.truncate(count);
}
