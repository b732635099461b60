//! The command line. Help, completions and the man page all come from this one definition.

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgGroup, Command, CommandFactory, FromArgMatches, Parser, ValueHint};
use clap_complete::Shell;
use ctxcomp::{Spec, parse_size};
use std::ffi::OsString;
use std::path::PathBuf;

/// The heading in the help of every flag in the group `job`.
const OTHER_JOBS: &str = "Other jobs";
const DETAILS: &str = "Options of --train, --score, --classify and --explain";

const LEVELS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];
/// Each serves three levels.
pub const LEVEL_MODELS: [&str; 3] = ["fast", "balanced", "max"];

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
    format!("Examples:\n{}\n{EXIT_STATUS}", examples.concat())
}

/// Compress or decompress files by context modelling
#[derive(Parser)]
#[command(name = "ctxcomp", bin_name = "ctxcomp", version, after_help = epilogue())]
#[command(args_override_self = true)]
#[command(group = ArgGroup::new("job").conflicts_with_all(["decompress", "test", "list"]))]
#[command(group = ArgGroup::new("by_line").multiple(true), group = ArgGroup::new("report").multiple(true))]
pub struct Arguments {
    /// The files to work on; none, or -, means standard input and output
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Compress (the default)
    #[arg(short = 'z', long, overrides_with = "decompress")]
    compress: bool,
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    pub decompress: bool,
    /// Decompress and verify, but write nothing
    #[arg(short, long)]
    pub test: bool,
    /// Show the model, sizes and memory need of compressed files
    #[arg(short, long)]
    pub list: bool,

    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", overrides_with = "output")]
    pub stdout: bool,
    /// Write to FILE
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Keep the source files (the default)
    #[arg(short, long, overrides_with = "remove")]
    keep: bool,
    /// Remove each source file once its output is safely on disk
    #[arg(long = "rm")]
    pub remove: bool,
    /// Overwrite files, and let compressed data use a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Print only errors; twice, not even those
    #[arg(short, long, action = ArgAction::Count)]
    pub quiet: u8,
    /// Print each result, even in a pipe
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,

    /// The model, as NAME[:key=value,...]; or a level: -1..-3 fast, -4..-6 balanced (default), -7..-9 max
    #[arg(short, long, value_name = "SPEC", value_parser = Spec::parse)]
    pub model: Option<Spec>,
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
    /// Compare size, speed and memory of fast, balanced, max and tiny (or of -m) on each FILE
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
    /// Print scores or labels as JSON, one object for each FILE
    #[arg(long, requires = "report", help_heading = DETAILS)]
    pub json: bool,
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

impl Arguments {
    /// The whole definition. Of all levels and `-m`, the last one counts.
    pub fn definition() -> Command {
        Self::command().args(LEVELS.iter().zip('1'..).map(|(&level, digit)| {
            let flag = Arg::new(level).short(digit).action(ArgAction::SetTrue).hide(true);
            flag.overrides_with_all(LEVELS).overrides_with("model")
        }))
    }

    pub fn read(words: Vec<OsString>) -> Result<Self, clap::Error> {
        let mut definition = Self::definition();
        // zstd's `-12` would otherwise pass for `-1 -2`.
        let flags = words.iter().take_while(|&word| word != "--");
        let mut numbers = flags.filter_map(|word| word.to_str()?.strip_prefix('-')?.parse().ok());
        if let Some(level) = numbers.find(|level| !(1..=LEVELS.len()).contains(level)) {
            let message = format!("there is no level {level}; the levels are -1 to -9");
            return Err(definition.error(ErrorKind::InvalidValue, message));
        }
        let matches = definition.try_get_matches_from_mut(words)?;
        let mut arguments = Self::from_arg_matches(&matches)?;
        if let Some(index) = LEVELS.iter().position(|level| matches.get_flag(level)) {
            let spec = Spec::parse(LEVEL_MODELS[index / 3]);
            arguments.model = Some(spec.map_err(|e| definition.error(ErrorKind::InvalidValue, e))?);
        }
        Ok(arguments)
    }
}
