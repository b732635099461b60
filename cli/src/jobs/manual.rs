//! What the command says about itself: `--models`, `--completions` and `--man`.

use crate::system::display::rounded_size;
use crate::system::failure::{Failure, Result};
use crate::system::output::print;
use clap::Command;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use ctxcomp::{ModelInfo, Spec};

const DESCRIPTION: &str = "\
ctxcomp compresses each FILE to FILE.ctx, or with -d restores it. It predicts every byte from the \
bytes before it, so decompressing takes as long as compressing and needs the same memory.

An output file gets its name only once it is complete, and takes the mode and times of its source. \
The source is kept unless --rm is given. A SIZE is a number of bytes, or ends in K, M or G for \
powers of 1024.";

pub fn models(model: Option<&Spec>, verbose: bool) -> Result<()> {
    let specs = match model {
        Some(spec) => vec![spec.clone()],
        None => {
            ctxcomp::models().map(|model| model.name().parse()).collect::<ctxcomp::Result<_>>()?
        }
    };
    let with_keys = verbose || model.is_some();
    print(specs.iter().map(|spec| describe(spec, with_keys)).collect::<String>())
}

fn describe(spec: &Spec, with_keys: bool) -> String {
    let (name, memory) = (spec.to_string(), rounded_size(spec.memory()));
    let mut text = format!("{name:<12} {memory:>9}  {}\n", spec.model().summary());
    for key in spec.model().keys().iter().filter(|_| with_keys) {
        let setting = format!("{}={}", key.name(), key.default_text());
        text += &format!("    {setting:<18}  {} ({})\n", key.summary(), key.range_text());
    }
    text
}

pub fn completions(definition: Command, shell: Shell) -> Result<()> {
    let names = PossibleValuesParser::new(ctxcomp::models().map(ModelInfo::name));
    let mut definition = definition.mut_arg("model", |arg| arg.value_parser(names));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition, "ctxcomp", &mut script);
    print(script)
}

pub fn man_page(
    definition: Command,
    levels: &[(String, Spec)],
    examples: &[(&str, &str)],
    exit_status: &str,
) -> Result<()> {
    let mut flags = Vec::new();
    let man = Man::new(definition.after_help(None).long_about(DESCRIPTION));
    man.render(&mut flags).map_err(|cause| Failure::io("the man page", &cause))?;

    let mut rest = Roff::new();
    rest.control("SH", ["LEVELS"]);
    for (levels, model) in levels {
        rest.control("TP", []).text([bold(levels)]).text([roman(model.to_string())]);
    }
    rest.control("SH", ["MODELS"]);
    for model in ctxcomp::models() {
        rest.control("TP", []).text([bold(model.name())]).text([roman(model.summary())]);
    }
    rest.control("SH", ["EXAMPLES"]);
    for &(line, effect) in examples {
        rest.control("TP", []).text([bold(line)]).text([roman(effect)]);
    }
    rest.control("SH", ["EXIT STATUS"]).text([roman(exit_status)]);
    rest.control("SH", ["SEE ALSO"]).text([roman("tar(1), xz(1), zstd(1)")]);
    print([flags, rest.to_roff().into_bytes()].concat())
}
