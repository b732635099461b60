//! From the command line to a job and its settings.

use crate::arguments::range::ByteRange;
use crate::arguments::{Arguments, EXAMPLES, EXIT_STATUS, levels};
use crate::common::batch::{Batch, Destination, has_extension};
use crate::common::console::Console;
use crate::common::report::Rows;
use crate::common::settings::{Settings, Window};
use crate::jobs::convert::{self, Conversion, Operation, Part};
use crate::jobs::{bench, classify, explain, list, manual, members, score, scrub, train, tune};
use crate::system::access::is_same_file;
use crate::system::failure::{Failure, Result};
use crate::system::input::STANDARD_STREAM;
use ctxcomp::Spec;
use std::path::Path;
use std::time::Duration;

pub fn run(arguments: &Arguments, console: Console) -> Result<()> {
    if let Some(shell) = arguments.completions {
        return manual::completions(Arguments::definition(), shell);
    } else if arguments.man {
        return manual::man_page(Arguments::definition(), &levels::table(), &EXAMPLES, EXIT_STATUS);
    } else if arguments.models {
        return manual::models(arguments.model(), console.is_verbose());
    }
    check(arguments)?;
    let path = arguments.output.clone().or(arguments.stdout.then(|| STANDARD_STREAM.into()));
    let destination =
        &Destination { path, folder: arguments.output_dir.clone(), force: arguments.force };
    let (batch, settings) = (&batch(arguments, destination, console), &settings(arguments));
    let rows = Rows { by_line: arguments.lines, top: arguments.top, json: arguments.json };
    if arguments.train {
        train::run(batch, settings, destination, arguments.max_size, arguments.lines)
    } else if arguments.score {
        let method =
            score::Method { independent: arguments.independent, per_byte: arguments.per_byte };
        score::run(batch, settings, destination, rows, method)
    } else if arguments.classify {
        classify::run(batch, settings, destination, rows, &arguments.dictionaries)
    } else if arguments.explain {
        explain::run(batch, settings, destination, arguments.from.unwrap_or(0), arguments.color)
    } else if arguments.bench {
        bench::run(batch, settings, &bench_models(arguments)?, arguments.json)
    } else if arguments.tune {
        tune::run(batch, settings)
    } else if arguments.scrub {
        scrub::run(batch, settings, arguments.json)
    } else if arguments.members {
        members::run(batch, settings, arguments.json)
    } else if arguments.list {
        list::run(batch, arguments.json)
    } else {
        let conversion = Conversion {
            operation: operation(arguments),
            recover: arguments.recover,
            part: part(arguments),
            protect: protects_compressed_files(arguments),
            append: arguments.append,
            remove: arguments.remove,
            sparse: !arguments.no_sparse,
            flush_timeout: arguments.flush_timeout.map(Duration::from_millis),
        };
        convert::run(batch, settings, destination, conversion)
    }
}

/// Refuses the flags that do not go together, where the definition cannot say so.
fn check(arguments: &Arguments) -> Result<()> {
    let message = if arguments.max_size.is_some() && !arguments.train {
        "--max-size goes with --train"
    } else if arguments.append && arguments.output.as_ref().is_none_or(|to| to == STANDARD_STREAM) {
        "--append needs a file, named with -o"
    } else if arguments.repair
        && (arguments.output.is_none() && !arguments.stdout
            || arguments.files.len() > 1
            || arguments.recursive)
    {
        "--repair takes one file, and -o or -c for the mended one"
    } else if part(arguments).is_some() && !arguments.decompress {
        "--member and --range go with -d"
    } else if (arguments.from.is_some() || arguments.color) && !arguments.explain {
        "--from and --color go with --explain"
    } else if arguments.json
        && !(arguments.list
            || arguments.scrub
            || arguments.members
            || arguments.bench
            || arguments.score
            || arguments.classify)
    {
        "--json goes with -l, --members, --scrub, --bench, --score or --classify"
    } else if arguments.encoding.is_some() && !arguments.is_about_text() {
        "--encoding goes with --train, --score, --classify or --explain; compression keeps any bytes as they are"
    } else if arguments.independent
        && !(arguments.score && (arguments.lines || arguments.top.is_some()))
    {
        "--independent goes with --score --lines"
    } else if arguments.per_byte && !(arguments.score && arguments.top.is_some()) {
        "--per-byte goes with --score --top"
    } else if arguments.output_dir.is_some()
        && (arguments.score || arguments.classify || arguments.explain)
    {
        "a report is one file; name it with -o in place of --output-dir"
    } else if (arguments.long.is_some() || !arguments.patch_from.is_empty())
        && (arguments.is_about_text() || arguments.tune)
    {
        "--long and --patch-from go with compressing, decompressing and --bench"
    } else if arguments.patch_from.iter().any(|path| path == STANDARD_STREAM) {
        "--patch-from takes a file, and not standard input"
    } else if arguments.dictionaries.len() > 1 && !arguments.classify && !arguments.list {
        "only --classify takes more than one -D"
    } else {
        return Ok(());
    };
    Err(Failure::Usage(message.into()))
}

fn settings(arguments: &Arguments) -> Settings {
    Settings {
        model: arguments.model().cloned(),
        window: window(arguments),
        // A list of all the members would be most of a patch.
        index: chooses_keys(arguments) && arguments.patch_from.is_empty(),
        parity: arguments.parity.filter(|_| operation(arguments) == Operation::Compress),
        verify: arguments.verify || arguments.remove && !arguments.no_verify,
        references: arguments.patch_from.clone(),
        threads: arguments.threads,
        dictionary: arguments.dictionaries.first().filter(|_| !arguments.classify).cloned(),
        encoding: arguments.encoding,
        memory_limit: arguments.memory_limit,
        max_output: arguments.max_output,
    }
}

fn part(arguments: &Arguments) -> Option<Part<'_>> {
    let range = |ByteRange { start, from_end, len }| Part::Range { start, from_end, len };
    let members = (!arguments.member.is_empty()).then_some(Part::Members(&arguments.member));
    members.or(arguments.range.map(range))
}

/// Whether the command chooses how to compress, since no `-m` does.
fn chooses_keys(arguments: &Arguments) -> bool {
    let names_model = arguments.choices.last().is_some_and(|choice| !choice.is_level);
    operation(arguments) == Operation::Compress
        && !(names_model || arguments.is_about_text() || arguments.bench || arguments.tune)
}

/// Only compression has a window of its own accord. `tar` passes the same flags both ways.
fn window(arguments: &Arguments) -> Window {
    match arguments.long.or(arguments.no_long.then_some(0)) {
        _ if operation(arguments) != Operation::Compress => Window::OfSpec,
        Some(bytes) => Window::Chosen(bytes),
        None if chooses_keys(arguments) => Window::Default,
        None => Window::OfSpec,
    }
}

/// The percentage of parity that a compressed input gets, in place of being compressed again.
fn protects_compressed_files(arguments: &Arguments) -> Option<u8> {
    let applies = operation(arguments) == Operation::Compress && !arguments.compress;
    arguments.parity.filter(|&percent| applies && percent > 0)
}

/// In a folder, each job takes the files that it can do something with, and never its own output.
fn batch(arguments: &Arguments, destination: &Destination, console: Console) -> Batch {
    let output =
        if arguments.train { Some(train::target(destination)) } else { destination.path.clone() };
    let output = output.and_then(|path| path.metadata().ok());
    let wanted = |path: &Path| {
        let suits = match has_extension(path) {
            compressed
                if arguments.list
                    || arguments.scrub
                    || arguments.members
                    || operation(arguments) != Operation::Compress =>
            {
                compressed
            }
            true if protects_compressed_files(arguments).is_some() => true,
            true => arguments.is_about_text() || destination.force || destination.path.is_some(),
            false => true,
        };
        let is_output = |output| path.metadata().is_ok_and(|file| is_same_file(&file, output));
        suits && !output.as_ref().is_some_and(is_output)
    };
    Batch::new(&arguments.files, arguments.recursive.then_some(&wanted), console)
}

fn bench_models(arguments: &Arguments) -> Result<Vec<Spec>> {
    match &arguments.choices[..] {
        [] => Ok(levels::table()
            .into_iter()
            .map(|(_, spec)| spec)
            .chain([Spec::parse("tiny")?])
            .collect()),
        choices => Ok(choices.iter().map(|choice| choice.spec.clone()).collect()),
    }
}

fn operation(arguments: &Arguments) -> Operation {
    if arguments.test {
        Operation::Test
    } else if arguments.repair {
        Operation::Repair
    } else if arguments.decompress || arguments.recover {
        Operation::Decompress
    } else {
        Operation::Compress
    }
}
