//! The command line. Help, completions and the man page all come from this one definition.

pub mod levels;
pub mod range;

use crate::common::text::Encoding;
use clap::error::ErrorKind;
use clap::{ArgAction, ArgGroup, Command, CommandFactory, FromArgMatches, Parser, ValueHint};
use clap_complete::Shell;
use ctxcomp::{Spec, parse_size};
use range::ByteRange;
use std::ffi::OsString;
use std::path::PathBuf;

/// The heading in the help of every flag in the group `job`.
const OTHER_JOBS: &str = "Other jobs";
const DETAILS: &str = "Options of --train, --score, --classify and --explain";

/// Command lines, and what they do.
pub const EXAMPLES: [(&str, &str); 4] = [
    ("ctxcomp notes.txt", "write notes.txt.ctx and keep notes.txt"),
    ("ctxcomp -d notes.txt.ctx", "write notes.txt"),
    ("ctxcomp -m ppmc:order=4 -c a > b", "pick a model and its options"),
    ("tar -I ctxcomp -cf src.tar.ctx src", "archive a folder"),
];
pub const EXIT_STATUS: &str =
    "The exit status is 0 on success, 1 after an error and 2 for wrong usage.";

fn epilogue() -> String {
    let examples = EXAMPLES.map(|(line, effect)| format!("  {line:<34}  {effect}\n"));
    let levels: String = levels::table()
        .iter()
        .map(|(levels, model)| format!("  {levels:<10}  {model}\n"))
        .collect();
    format!("Levels:\n{levels}\nExamples:\n{}\n{EXIT_STATUS}", examples.concat())
}

/// As for zstd, a small number is a power of two.
fn parse_window(text: &str) -> ctxcomp::Result<u64> {
    match text.parse::<u32>() {
        Ok(power @ 10..=40) => Ok(1 << power),
        _ => parse_size(text),
    }
}

/// Compress or decompress files by context modelling
#[derive(Parser)]
#[command(name = "ctxcomp", bin_name = "ctxcomp", version, after_help = epilogue())]
#[command(args_override_self = true, max_term_width = 80)]
#[command(group = ArgGroup::new("job").conflicts_with_all(["decompress", "test", "list", "recover"]))]
#[command(group = ArgGroup::new("by_line").multiple(true), group = ArgGroup::new("report").multiple(true))]
pub struct Arguments {
    /// The files to work on; none, or -, means standard input and output
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Compress (the default)
    #[arg(short = 'z', long, overrides_with = "decompress")]
    pub compress: bool,
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    pub decompress: bool,
    /// Decompress and verify, but write nothing
    #[arg(short, long)]
    pub test: bool,
    /// Show the model, sizes and memory need of compressed files and dictionaries
    #[arg(short, long)]
    pub list: bool,
    /// Decompress all that is sound in a damaged file, write zeros for the rest, and list what is lost
    #[arg(long, conflicts_with_all = ["compress", "list", "remove"])]
    pub recover: bool,
    /// Check the stored bytes without decoding them, and say whether parity can mend any damage
    #[arg(long, group = "job", conflicts_with_all = ["compress", "remove"])]
    pub scrub: bool,
    /// Mend a damaged file with its parity, and write the original to the file that -o names
    #[arg(long, group = "job", conflicts_with_all = ["compress", "remove", "parity"])]
    pub repair: bool,
    /// Print the name of each member of a compressed tar; with -v, its size, time and offset too
    #[arg(long, group = "job", conflicts_with_all = ["compress", "remove", "output"])]
    pub members: bool,
    /// With -d, write a tar of only this member, or of all under this folder; it may be repeated
    #[arg(long, value_name = "NAME", conflicts_with_all = ["recover", "remove", "range"])]
    pub member: Vec<OsString>,
    /// With -d, write only this part of the content; a negative START counts from the end
    #[arg(long, value_name = "START[:LENGTH]", value_parser = ByteRange::parse, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["recover", "remove"])]
    pub range: Option<ByteRange>,

    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", overrides_with = "output")]
    pub stdout: bool,
    /// Write to FILE
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Add a frame to the file that -o names, after closing whatever a crash left open there
    #[arg(long, conflicts_with_all = ["job", "decompress", "test", "list", "recover"])]
    pub append: bool,
    /// Write the outputs into DIR, which is made if it is missing
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, conflicts_with_all = ["output", "stdout"])]
    pub output_dir: Option<PathBuf>,
    /// Work on every file under each folder, without following links
    #[arg(short, long)]
    pub recursive: bool,
    /// Keep the source files (the default)
    #[arg(short, long, overrides_with = "remove")]
    keep: bool,
    /// Remove each source file once its output is safely on disk
    #[arg(long = "rm")]
    pub remove: bool,
    /// Decode what was just coded, and compare it with the input; --rm turns this on
    #[arg(long, overrides_with = "no_verify")]
    pub verify: bool,
    /// Do not verify, even with --rm
    #[arg(long)]
    pub no_verify: bool,
    /// Add PERCENT of recovery data (default: 5); a .ctx file gets it without being coded again
    #[arg(long, value_name = "PERCENT", num_args = 0..=1, require_equals = true, default_missing_value = "5")]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=100))]
    pub parity: Option<u8>,
    /// Overwrite files, and let compressed data use a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Print only errors; twice, not even those
    #[arg(short, long, action = ArgAction::Count)]
    pub quiet: u8,
    /// Print each result, even in a pipe
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,
    /// Show progress, even in a pipe or a log
    #[arg(long, overrides_with = "no_progress")]
    pub progress: bool,
    /// Show no progress
    #[arg(long)]
    pub no_progress: bool,
    /// Print what -l, --members, --scrub, --bench, --score or --classify finds as JSON, one object a line
    #[arg(long)]
    pub json: bool,
    /// Let what comes through a pipe wait at most MS milliseconds until it can be decompressed
    #[arg(long, value_name = "MS")]
    pub flush_timeout: Option<u64>,
    /// Write long runs of zeros out, rather than leave holes in the file
    #[arg(long)]
    pub no_sparse: bool,

    /// The model, as NAME[:key=value,...]; --models lists them, and the default is balanced
    #[arg(short, long, value_name = "SPEC", value_parser = Spec::parse)]
    model: Vec<Spec>,
    /// What `-1`, `-2` and so on are rewritten as.
    #[arg(long, hide = true)]
    level: Vec<u32>,
    /// The same as -1
    #[arg(long)]
    fast: bool,
    /// The same as -9
    #[arg(long)]
    best: bool,
    /// zstd needs this for its highest levels.
    #[arg(long, hide = true)]
    ultra: bool,
    /// The models of all levels and `-m`, in their order.
    #[arg(skip)]
    pub choices: Vec<Choice>,
    /// Find repeats up to SIZE back (default: 1G); this is on unless -m is given
    #[arg(long, value_name = "SIZE", num_args = 0..=1, require_equals = true, default_missing_value = "1G")]
    #[arg(value_parser = parse_window, overrides_with = "no_long")]
    pub long: Option<u64>,
    /// Do not look for far repeats
    #[arg(long)]
    pub no_long: bool,
    /// Code against FILE, an earlier version; decompressing needs it too. Repeat it for a chain of patches, oldest first
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub patch_from: Vec<PathBuf>,
    /// Use up to N threads; 0, the default, means all cores
    #[arg(short = 'T', long, value_name = "N")]
    pub threads: Option<usize>,
    /// Prime the model with a dictionary made by --train; for --classify, one [LABEL=]DICT each
    #[arg(id = "dictionary", short = 'D', long, value_name = "DICT", value_hint = ValueHint::FilePath)]
    pub dictionaries: Vec<PathBuf>,
    /// Use fewer threads to stay within SIZE, and refuse what needs more (decompression: 2G)
    #[arg(long, alias = "memory", value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<u64>,
    /// Refuse a file that decompresses to more than SIZE
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<u64>,

    /// List the models; with -v or -m, their keys too
    #[arg(long, group = "job", help_heading = OTHER_JOBS, conflicts_with = "files")]
    pub models: bool,
    /// Compare size, speed and memory of the levels and tiny (or of each -m) on each FILE
    #[arg(long, group = "job", help_heading = OTHER_JOBS)]
    pub bench: bool,
    /// Search for the contexts of exe that fit the sample FILEs best, and print a spec for -m
    #[arg(long, group = "job", help_heading = OTHER_JOBS, conflicts_with_all = ["output", "dictionary"])]
    pub tune: bool,
    /// Print the completion script for a shell
    #[arg(long, value_name = "SHELL", group = "job", help_heading = OTHER_JOBS)]
    pub completions: Option<Shell>,
    /// Print the man page, as roff
    #[arg(long, group = "job", help_heading = OTHER_JOBS)]
    pub man: bool,

    /// Make a dictionary from the FILEs, and write it to -o (default: dictionary)
    #[arg(long, groups = ["job", "by_line"], help_heading = OTHER_JOBS, conflicts_with_all = ["dictionary", "remove"])]
    pub train: bool,
    /// Print the bits that each FILE costs under the model or dictionary
    #[arg(long, groups = ["job", "by_line", "report"], help_heading = OTHER_JOBS, conflicts_with = "remove")]
    pub score: bool,
    /// Rank the dictionaries given with -D by how well they predict each FILE
    #[arg(long, groups = ["job", "by_line", "report"], help_heading = OTHER_JOBS, requires = "dictionary", conflicts_with_all = ["model", "remove"])]
    pub classify: bool,
    /// Show where the bits of FILE go: as an HTML page, or in colour on a terminal
    #[arg(long, group = "job", help_heading = OTHER_JOBS, conflicts_with = "remove")]
    pub explain: bool,

    /// Train on, score or classify each line
    #[arg(long, requires = "by_line", help_heading = DETAILS)]
    pub lines: bool,
    /// Print only the N most surprising lines, or the N best labels
    #[arg(long, value_name = "N", requires = "report", help_heading = DETAILS)]
    pub top: Option<usize>,
    /// Score each line as if no other came before it; otherwise the model learns as it goes
    #[arg(long, help_heading = DETAILS)]
    pub independent: bool,
    /// Rank the lines of --top by bits per byte, so that short odd lines outrank long ordinary ones
    #[arg(long, help_heading = DETAILS)]
    pub per_byte: bool,
    /// The encoding of text that has no byte-order mark, such as windows-1252 (default: Unicode)
    #[arg(long, value_name = "NAME", value_parser = Encoding::parse, help_heading = DETAILS)]
    pub encoding: Option<Encoding>,
    /// Keep at most SIZE of the samples in the dictionary (default: 256K)
    #[arg(long, alias = "maxdict", value_name = "SIZE", value_parser = parse_size, help_heading = DETAILS)]
    pub max_size: Option<u64>,
    /// Start the detail of --explain at byte OFFSET
    #[arg(long, value_name = "OFFSET", value_parser = parse_size, help_heading = DETAILS)]
    pub from: Option<u64>,
    /// Make --explain write coloured text to a pipe or file too
    #[arg(long, help_heading = DETAILS)]
    pub color: bool,
}

#[derive(Clone)]
pub struct Choice {
    pub spec: Spec,
    pub is_level: bool,
}

impl Arguments {
    pub fn definition() -> Command {
        Self::command()
    }

    pub fn read(words: Vec<OsString>) -> Result<Self, clap::Error> {
        let mut definition = Self::definition();
        let words = levels::spell_out(words, &definition);
        let matches = definition.try_get_matches_from_mut(words)?;
        let mut arguments = Self::from_arg_matches(&matches)?;

        let places = |flag| matches.indices_of(flag).into_iter().flatten();
        let named = places("model").zip(arguments.model.clone());
        let mut choices: Vec<_> =
            named.map(|(place, spec)| (place, Choice { spec, is_level: false })).collect();
        let levels = (places("level").zip(arguments.level.clone()))
            .chain(places("fast").zip(arguments.fast.then_some(levels::FAST)))
            .chain(places("best").zip(arguments.best.then_some(levels::BEST)));
        for (place, level) in levels {
            let spec = levels::model(level)
                .map_err(|cause| definition.error(ErrorKind::InvalidValue, cause))?;
            choices.push((place, Choice { spec, is_level: true }));
        }
        choices.sort_by_key(|&(place, _)| place);
        arguments.choices = choices.into_iter().map(|(_, choice)| choice).collect();
        Ok(arguments)
    }

    pub fn is_about_text(&self) -> bool {
        self.train || self.score || self.classify || self.explain
    }

    /// Of all levels and `-m`, the last one counts.
    pub fn model(&self) -> Option<&Spec> {
        self.choices.last().map(|choice| &choice.spec)
    }
}
