//! `--score`: the bits of each file, of each line, or of the lines that cost most.

use crate::common::batch::{Batch, Destination};
use crate::common::report::{Field, Report, Rows, file, file_if_several};
use crate::common::scoring::{per_byte, score_text, sum};
use crate::common::settings::Settings;
use crate::common::text::{Form, Text, lines};
use crate::system::escape::without_ending;
use crate::system::failure::{Failure, Result};
use crate::system::progress;
use ctxcomp::{Dictionary, Options};

/// Only so much of a line is kept to be shown, so that a file without newlines fits in memory.
const MAX_SHOWN: usize = 4 << 10;
/// For the same reason, a line that is scored alone is scored in parts of about this length.
const MAX_SCORED: usize = 256 << 10;

/// How lines are scored and ranked.
#[derive(Clone, Copy)]
pub struct Method {
    /// Whether the model forgets each line before the next.
    pub independent: bool,
    pub per_byte: bool,
}

#[derive(Default)]
struct Line {
    number: u64,
    bits: f64,
    bytes: u64,
    start: Vec<u8>,
}

/// Takes a line or part of one, and its bits.
type Tally<'a> = &'a mut dyn FnMut(&[u8], f64) -> Result<()>;

struct Job<'a> {
    batch: &'a Batch,
    rows: Rows,
    method: Method,
    options: Options,
    /// Primes the model of `options`.
    dictionary: Option<Dictionary>,
    form: Form,
}

pub fn run(
    batch: &Batch,
    settings: &Settings,
    destination: &Destination,
    rows: Rows,
    method: Method,
) -> Result<()> {
    let setup = settings.for_modelling(batch.sources.len() > 1 && !method.independent)?;
    let by_line = rows.by_line || rows.top.is_some();
    let reading = settings.reading(&setup.options, by_line, batch.console);
    if !by_line && settings.encoding.is_some() {
        let message =
            "a whole file is scored as the bytes that it is; add --lines to read it as text";
        batch.console.warn("--encoding", message, None);
    }
    let form = if by_line { setup.form(&reading) } else { Form::PLAIN };
    let dictionary = match setup.dictionary {
        Some((other, _)) if method.independent && *other.spec() != setup.options.spec() => {
            Some(Dictionary::train(&[other.content()], Dictionary::MAX_SIZE, &setup.options)?)
        }
        own => own.map(|(dictionary, _)| dictionary),
    };
    let job = Job { batch, rows, method, options: setup.options, dictionary, form };
    Report::on_each_input(batch, destination, rows.json, |report, input| {
        // Rows that are printed on the way would run into a bar, and so would typing.
        let prints = by_line && rows.top.is_none();
        let shows_progress = batch.console.shows_progress(!prints && !input.is_terminal());
        match by_line {
            true => job.by_line(report, &mut reading.text(input)?, shows_progress),
            false => job.whole(report, &mut reading.bytes(input)?, shows_progress),
        }
    })
}

impl Job<'_> {
    fn whole(&self, report: &mut Report, text: &mut Text, shows_progress: bool) -> Result<()> {
        let mut bytes = 0;
        let bits = score_text(text, self.form, &self.options, shows_progress, |content, _| {
            bytes += content.len() as u64;
            Ok(())
        })?;
        report.only_row(&summary(bits, bytes, &text.name))
    }

    fn by_line(&self, report: &mut Report, text: &mut Text, shows_progress: bool) -> Result<()> {
        let (name, top) = (text.name.clone(), self.rows.top);
        let named = file_if_several(self.batch, self.rows.json, &name);
        report.begin("lines");
        let mut print = |line: &Line| {
            let place = [
                Field::Count("line", line.number),
                Field::Text("text", without_ending(&line.start)),
            ];
            report.row(&[&Field::cost(line.bits, line.bytes)[..], &named, &place].concat())
        };

        let (mut kept, mut count, mut bytes) = (Vec::new(), 0, 0);
        let mut complete = |line: &mut Line| {
            (count, bytes) = (count + 1, bytes + line.bytes);
            let line = Line { number: count, ..std::mem::take(line) };
            let Some(top) = top else { return print(&line) };
            kept.push(line);
            if kept.len() / 2 > top {
                self.keep_costliest(&mut kept, top);
            }
            Ok(())
        };
        let mut line = Line::default();
        let tally = &mut |part: &[u8], bits| {
            (line.bits, line.bytes) = (line.bits + bits, line.bytes + part.len() as u64);
            line.start.extend(part.iter().take(MAX_SHOWN - line.start.len()));
            if part.ends_with(b"\n") { complete(&mut line) } else { Ok(()) }
        };
        let bits = match self.method.independent {
            true => self.score_apart(text, shows_progress, tally)?,
            false => {
                score_text(text, self.form, &self.options, shows_progress, |plain, mut costs| {
                    lines(plain).try_for_each(|part| {
                        tally(part, sum(costs.split_off(..part.len()).unwrap_or_default()))
                    })
                })?
            }
        };
        if line.bytes > 0 {
            complete(&mut line)?;
        }
        self.keep_costliest(&mut kept, top.unwrap_or(0));
        kept.iter().try_for_each(print)?;
        report.end(&summary(bits, bytes, &name));
        Ok(())
    }

    /// Scores each line as if no other came before it, and returns the total.
    fn score_apart(&self, text: &mut Text, shows_progress: bool, tally: Tally) -> Result<f64> {
        let (form, name) = (text.form_for(self.form), text.name.clone());
        let bar = shows_progress.then(|| progress::bytes(&name, text.size));
        let (mut line, mut total) = (Vec::new(), 0.0);
        let mut score = |line: &mut Vec<u8>| {
            let bits = match &self.dictionary {
                Some(dictionary) => dictionary.score(&form.apply(line)),
                None => ctxcomp::score(line, &self.options),
            };
            let bits = bits.map_err(|cause| Failure::refusal(&name, &cause))?;
            bar.iter().for_each(|bar| bar.inc(line.len() as u64));
            total += bits;
            tally(&std::mem::take(line), bits)
        };
        while let Some(piece) = text.next()? {
            for part in lines(&piece) {
                line.extend_from_slice(part);
                if part.ends_with(b"\n") || line.len() >= MAX_SCORED {
                    score(&mut line)?;
                }
            }
        }
        if !line.is_empty() {
            score(&mut line)?;
        }
        Ok(total)
    }

    /// Of lines that cost the same, the earlier comes first.
    fn keep_costliest(&self, lines: &mut Vec<Line>, count: usize) {
        let cost = |line: &Line| match self.method.per_byte {
            true => per_byte(line.bits, line.bytes),
            false => line.bits,
        };
        lines.sort_by(|one, other| cost(other).total_cmp(&cost(one)));
        lines.truncate(count);
    }
}

fn summary(bits: f64, bytes: u64, name: &str) -> Vec<Field<'_>> {
    [&Field::cost(bits, bytes)[..], &[file(name)]].concat()
}
