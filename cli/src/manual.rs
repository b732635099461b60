//! What the command says about itself: `--models`, `--completions` and `--man`.

use crate::arguments::Arguments;
use crate::failure::{Failure, Result};
use crate::output::{Output, print};
use crate::text::rounded_size;
use clap_complete::Shell;
use ctxcomp::Spec;

pub fn models(arguments: &Arguments) -> Result<()> {
    let specs = match &arguments.model {
        Some(spec) => vec![spec.clone()],
        None => {
            ctxcomp::models().map(|model| model.name().parse()).collect::<ctxcomp::Result<_>>()?
        }
    };
    let with_keys = arguments.is_verbose() || arguments.model.is_some();
    print(&specs.iter().map(|spec| describe(spec, with_keys)).collect::<String>())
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

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::definition(), "ctxcomp", &mut script);
    Output::standard()?.write(&script)
}

pub fn man_page() -> Result<()> {
    let mut page = Vec::new();
    let man = clap_mangen::Man::new(Arguments::definition());
    man.render(&mut page).map_err(|cause| Failure::io("the man page", &cause))?;
    Output::standard()?.write(&page)
}
