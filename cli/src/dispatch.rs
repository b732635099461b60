//! From the command line to a job and its settings.

use crate::arguments::{Arguments, EXAMPLES, EXIT_STATUS, LEVEL_MODELS};
use crate::common::batch::{Batch, Destination};
use crate::common::console::Console;
use crate::common::report::Rows;
use crate::common::settings::Settings;
use crate::jobs::convert::{self, Operation};
use crate::jobs::{bench, classify, explain, list, manual, score, train, tune};
use crate::system::failure::{Failure, Result};
use crate::system::input::STANDARD_STREAM;
use ctxcomp::Spec;

pub fn run(arguments: &Arguments, console: Console) -> Result<()> {
    if let Some(shell) = arguments.completions {
        return manual::completions(Arguments::definition(), shell);
    } else if arguments.man {
        return manual::man_page(Arguments::definition(), &EXAMPLES, EXIT_STATUS);
    } else if arguments.models {
        return manual::models(arguments.model.as_ref(), console.is_verbose());
    }
    check(arguments)?;
    let paths = match &arguments.files[..] {
        [] => vec![STANDARD_STREAM.into()],
        files => files.into(),
    };
    let (batch, settings) = (&Batch { paths, console }, &settings(arguments));
    let path = arguments.output.clone().or(arguments.stdout.then(|| STANDARD_STREAM.into()));
    let destination = &Destination { path, force: arguments.force };
    let rows = Rows { by_line: arguments.lines, top: arguments.top, json: arguments.json };
    if arguments.train {
        train::run(batch, settings, destination, arguments.max_size, arguments.lines)
    } else if arguments.score {
        score::run(batch, settings, destination, rows)
    } else if arguments.classify {
        classify::run(batch, settings, destination, rows, &arguments.dictionaries)
    } else if arguments.explain {
        explain::run(batch, settings, destination, arguments.from.unwrap_or(0), arguments.color)
    } else if arguments.bench {
        bench::run(batch, settings, &bench_models(arguments)?)
    } else if arguments.tune {
        tune::run(batch, settings)
    } else if arguments.list {
        list::run(batch)
    } else {
        convert::run(batch, settings, destination, operation(arguments), arguments.remove)
    }
}

/// Refuses the flags that do not go together, where the definition cannot say so.
fn check(arguments: &Arguments) -> Result<()> {
    let message = if arguments.max_size.is_some() && !arguments.train {
        "--max-size goes with --train"
    } else if (arguments.from.is_some() || arguments.color) && !arguments.explain {
        "--from and --color go with --explain"
    } else if arguments.dictionaries.len() > 1 && !arguments.classify && !arguments.list {
        "only --classify takes more than one -D"
    } else {
        return Ok(());
    };
    Err(Failure::Usage(message.into()))
}

fn settings(arguments: &Arguments) -> Settings {
    Settings {
        model: arguments.model.clone(),
        threads: arguments.threads,
        dictionary: arguments.dictionaries.first().cloned(),
        memory_limit: arguments.memory_limit,
        max_output: arguments.max_output,
    }
}

fn bench_models(arguments: &Arguments) -> Result<Vec<Spec>> {
    match &arguments.model {
        Some(spec) => Ok(vec![spec.clone()]),
        None => LEVEL_MODELS.into_iter().chain(["tiny"]).map(|name| Ok(name.parse()?)).collect(),
    }
}

fn operation(arguments: &Arguments) -> Operation {
    if arguments.test {
        Operation::Test
    } else if arguments.decompress {
        Operation::Decompress
    } else {
        Operation::Compress
    }
}
