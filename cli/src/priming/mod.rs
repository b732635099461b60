//! The jobs that make dictionaries or ask a model what content costs, and their flags.

mod classify;
mod escape;
mod explain;
mod report;
mod score;
mod train;

use crate::arguments::{Arguments, OTHER_JOBS, STANDARD_STREAM};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::output::Output;
use crate::{progress, settings};
use clap::{ArgGroup, Args};
use ctxcomp::{Dictionary, ErrorKind, Options, Scorer, parse_size};
use std::fs::Metadata;
use std::path::Path;

const DETAILS: &str = "Options of --train, --score, --classify and --explain";
const READ_SIZE: usize = 64 << 10;

#[derive(Args)]
#[command(group = ArgGroup::new("by_line").multiple(true), group = ArgGroup::new("report").multiple(true))]
pub struct Flags {
    /// Make a dictionary from the FILEs, and write it to -o (default: dictionary)
    #[arg(long, groups = ["job", "by_line"], help_heading = OTHER_JOBS, conflicts_with_all = ["dictionary", "remove"])]
    train: bool,
    /// Print the bits that each FILE costs under the model or dictionary
    #[arg(long, groups = ["job", "by_line", "report"], help_heading = OTHER_JOBS, conflicts_with = "remove")]
    score: bool,
    /// Rank the dictionaries given with -D by how well they predict each FILE
    #[arg(long, groups = ["job", "by_line", "report"], help_heading = OTHER_JOBS, requires = "dictionary", conflicts_with_all = ["model", "remove"])]
    classify: bool,
    /// Show where the bits of FILE go: as an HTML page, or in colour on a terminal
    #[arg(long, group = "job", help_heading = OTHER_JOBS, conflicts_with = "remove")]
    explain: bool,

    /// Train on, score or classify each line
    #[arg(long, requires = "by_line", help_heading = DETAILS)]
    lines: bool,
    /// Print only the N most surprising lines, or the N best labels
    #[arg(long, value_name = "N", requires = "report", help_heading = DETAILS)]
    top: Option<usize>,
    /// Print scores or labels as JSON, one object for each FILE
    #[arg(long, requires = "report", help_heading = DETAILS)]
    json: bool,
    /// Keep at most SIZE of the samples in the dictionary (default: 256K)
    #[arg(long, alias = "maxdict", value_name = "SIZE", value_parser = parse_size, help_heading = DETAILS)]
    max_size: Option<u64>,
    /// Start the detail of --explain at byte OFFSET
    #[arg(long, value_name = "OFFSET", value_parser = parse_size, help_heading = DETAILS)]
    from: Option<u64>,
    /// Make --explain write coloured text to a pipe or file too
    #[arg(long, help_heading = DETAILS)]
    color: bool,
}

impl Flags {
    /// The job that these flags ask for, if any.
    pub fn job(&self) -> Option<fn(&Arguments) -> Result<()>> {
        if self.max_size.is_some() && !self.train {
            Some(|_| Err(Failure::Usage("--max-size goes with --train".into())))
        } else if (self.from.is_some() || self.color) && !self.explain {
            Some(|_| Err(Failure::Usage("--from and --color go with --explain".into())))
        } else if self.train {
            Some(train::run)
        } else if self.score {
            Some(score::run)
        } else if self.classify {
            Some(classify::run)
        } else {
            self.explain.then_some(explain::run)
        }
    }
}

/// Reads a dictionary file, within the memory limit.
pub fn load(arguments: &Arguments, path: &Path) -> Result<Dictionary> {
    /// More than the header and checksum of any dictionary.
    const FIRST_READ: u64 = 128 << 10;
    let limit = arguments.memory_limit.unwrap_or(Options::DEFAULT_MEMORY_LIMIT);
    let parse =
        |saved: &[u8]| Dictionary::from_bytes_with(saved, &Options::new().memory_limit(limit));
    let mut input = Input::open(path)?;
    // Only a file that starts like a dictionary is read on, and only as far as one can go.
    let mut saved = input.read_up_to(FIRST_READ)?;
    if parse(&saved).is_err_and(|cause| cause.kind() == ErrorKind::Truncated) {
        saved.extend(input.read_up_to(limit.min(Dictionary::MAX_SIZE as u64))?);
        if saved.len() as u64 > limit {
            return Err(
                input.failure("the dictionary is over the memory limit; raise --memory-limit")
            );
        }
    }
    parse(&saved).map_err(|cause| input.failure(cause))
}

/// The options for a job that runs one model, which must fit in `--memory-limit`.
fn model_options(arguments: &Arguments) -> Result<Options> {
    settings::fit_threads(arguments, settings::options(arguments)?)
}

/// Where a report goes: to `-o` or else standard output, and never over one of the inputs.
fn report_output(arguments: &Arguments) -> Result<Output> {
    let sources: Vec<Metadata> = arguments
        .files
        .iter()
        .filter_map(|path| path.metadata().ok())
        .filter(Metadata::is_file)
        .collect();
    let path = arguments.output.as_deref().unwrap_or(Path::new(STANDARD_STREAM));
    Output::create(path, arguments.force, &sources)
}

/// Scores all of `input`, hands `report` each block and the bits of its bytes, and returns the total.
fn score_input(
    arguments: &Arguments,
    input: &mut Input,
    options: &Options,
    mut report: impl FnMut(&[u8], &[f32]) -> Result<()>,
) -> Result<f64> {
    // Rows that are printed on the way would run into a bar.
    let prints = arguments.priming.lines && arguments.priming.top.is_none();
    let watched = progress::is_watched(arguments) && !prints && !input.is_terminal();
    let bar = watched.then(|| progress::bytes(&input.name, input.size()));
    let (mut scorer, mut buffer, mut outcome) = (Scorer::new(options), vec![0; READ_SIZE], Ok(()));
    loop {
        let piece = input.read(&mut buffer)?;
        let take = |content: &[u8], costs: &[f32]| {
            bar.iter().for_each(|bar| bar.inc(content.len() as u64));
            if outcome.is_ok() {
                outcome = report(content, costs);
            }
        };
        if piece.is_empty() {
            let bits = scorer.finish(take).map_err(|cause| input.failure(cause))?;
            return outcome.map(|()| bits);
        }
        scorer.push(piece, take).map_err(|cause| input.failure(cause))?;
        std::mem::replace(&mut outcome, Ok(()))?;
    }
}

/// Each line with its newline, if it has one.
fn lines(content: &[u8]) -> impl Iterator<Item = &[u8]> {
    content.split_inclusive(|&byte| byte == b'\n')
}

fn per_byte(bits: f64, bytes: u64) -> f64 {
    bits / bytes.max(1) as f64
}

fn sum(costs: &[f32]) -> f64 {
    costs.iter().fold(0.0, |total, &cost| total + f64::from(cost))
}
