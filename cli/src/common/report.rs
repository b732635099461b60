//! Rows as plain columns or JSON, written as they come.

use super::batch::{Batch, Destination};
use super::scoring::per_byte;
use crate::system::escape;
use crate::system::failure::{Failure, Result};
use crate::system::input::Input;
use crate::system::output::Output;

/// How much text is gathered for one write.
const WRITE_SIZE: usize = 16 << 10;

/// A field of a row, under the name that it has in JSON.
#[derive(Clone, Copy)]
pub enum Field<'a> {
    Count(&'static str, u64),
    Signed(&'static str, i64),
    Number(&'static str, f64),
    Text(&'static str, &'a [u8]),
    Names(&'static str, &'a [String]),
    /// Text that there is none of.
    Missing(&'static str),
}

impl Field<'_> {
    pub fn cost(bits: f64, bytes: u64) -> [Self; 3] {
        [
            Self::Number("bits", bits),
            Self::Count("bytes", bytes),
            Self::Number("bits_per_byte", per_byte(bits, bytes)),
        ]
    }

    fn name(&self) -> &'static str {
        let (Self::Count(name, _)
        | Self::Signed(name, _)
        | Self::Number(name, _)
        | Self::Text(name, _)
        | Self::Names(name, _)
        | Self::Missing(name)) = self;
        name
    }

    fn value(&self, json: bool) -> String {
        let text = if json { escape::json } else { escape::visible };
        match self {
            Self::Count(_, count) => count.to_string(),
            Self::Signed(_, number) => number.to_string(),
            Self::Number(_, number) => format!("{number:.3}"),
            Self::Text(_, bytes) => text(bytes),
            Self::Names(_, names) => {
                format!(
                    "[{}]",
                    Vec::from_iter(names.iter().map(|name| text(name.as_bytes()))).join(",")
                )
            }
            Self::Missing(_) => if json { "null" } else { "-" }.into(),
        }
    }

    /// Numbers line up on the right of their column, and text on the left.
    fn pad(&self, cell: &str) -> String {
        let width = self.name().len().max(10);
        if let Self::Text(..) | Self::Missing(_) = self {
            format!("{cell:<width$}")
        } else {
            format!("{cell:>width$}")
        }
    }
}

/// Which rows a report has, and in what form.
#[derive(Clone, Copy)]
pub struct Rows {
    pub by_line: bool,
    pub top: Option<usize>,
    pub json: bool,
}

pub struct Report {
    output: Output,
    pending: String,
    json: bool,
    wants_titles: bool,
    /// Whether a JSON list has been opened, and if so whether it has an item.
    list: Option<bool>,
}

impl Report {
    /// Has `job` report on each input.
    pub fn on_each_input(
        batch: &Batch,
        destination: &Destination,
        json: bool,
        mut job: impl FnMut(&mut Self, &mut Input) -> Result<()>,
    ) -> Result<()> {
        let output = destination.for_report(batch)?;
        let wants_titles = !batch.console.is_quiet();
        let mut report = Self { output, pending: String::new(), json, wants_titles, list: None };
        let outcome = batch.for_each(|source| {
            let outcome = job(&mut report, &mut source.open()?);
            // A failure in the middle of an object must not spoil the next file's.
            if report.list.take().is_some() {
                report.pending.push('\n');
            }
            report.flush().and(outcome)
        });
        if let Ok(()) | Err(Failure::Reported) = outcome {
            report.output.commit(false)?;
        }
        outcome
    }

    /// A row that says all there is about an input.
    pub fn only_row(&mut self, fields: &[Field<'_>]) -> Result<()> {
        self.row(fields)?;
        if self.json {
            self.pending.push('\n');
        }
        Ok(())
    }

    /// Starts the rows of an input. In JSON they are the list `name` of its object.
    pub fn begin(&mut self, name: &str) {
        if self.json {
            self.pending += &format!("{{\"{name}\":[");
            self.list = Some(false);
        }
    }

    pub fn row(&mut self, fields: &[Field<'_>]) -> Result<()> {
        if self.json {
            if self.list.as_mut().is_some_and(|has_item| std::mem::replace(has_item, true)) {
                self.pending.push(',');
            }
            self.pending += &format!("{{{}}}", members(fields));
        } else {
            if std::mem::take(&mut self.wants_titles) {
                self.pending += &columns(fields, |field| field.name().into());
            }
            self.pending += &columns(fields, |field| field.value(false));
        }
        if self.pending.len() >= WRITE_SIZE { self.flush() } else { Ok(()) }
    }

    /// Ends the rows of an input. Only JSON has a place for the `summary`.
    pub fn end(&mut self, summary: &[Field<'_>]) {
        if self.list.take().is_some() {
            self.pending += &format!("],{}}}\n", members(summary));
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.output.write(std::mem::take(&mut self.pending).as_bytes())
    }
}

/// The field that names an input.
pub fn file(name: &str) -> Field<'_> {
    Field::Text("file", name.as_bytes())
}

/// The same for each of its rows, where plain rows of several inputs would run together.
pub fn file_if_several<'a>(batch: &Batch, json: bool, name: &'a str) -> Vec<Field<'a>> {
    (batch.sources.len() > 1 && !json).then(|| file(name)).into_iter().collect()
}

/// A row as a JSON object on a line of its own.
pub fn json_line(fields: &[Field<'_>]) -> String {
    format!("{{{}}}\n", members(fields))
}

fn members(fields: &[Field<'_>]) -> String {
    let member = |field: &Field<'_>| format!("\"{}\":{}", field.name(), field.value(true));
    fields.iter().map(member).collect::<Vec<_>>().join(",")
}

fn columns(fields: &[Field<'_>], cell: impl Fn(&Field<'_>) -> String) -> String {
    let cells: Vec<_> = fields.iter().map(|field| field.pad(&cell(field))).collect();
    format!("{}\n", cells.join("  ").trim_end())
}
