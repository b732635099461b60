//! `--tune`: the search for contexts that fit the user's samples, and its report.

use crate::common::batch::Batch;
use crate::common::settings::Settings;
use crate::system::failure::Result;
use crate::system::output::print;
use crate::system::progress;
use ctxcomp::{TunedContext, Tuning};
use indicatif::ProgressBar;

const BAR_STEPS: u64 = 100;

/// The spec is the last line, and with `-q` the only one.
pub fn run(batch: &Batch, settings: &Settings) -> Result<()> {
    let options = settings.options()?;
    let mut contents = Vec::new();
    batch.for_each(|source| source.open()?.read_all().map(|content| contents.push(content)))?;
    let samples: Vec<&[u8]> = contents.iter().map(Vec::as_slice).collect();

    let bar = if batch.console.shows_progress(true) {
        progress::steps("tuning", BAR_STEPS)
    } else {
        ProgressBar::hidden()
    };
    let mut heading = format!("{:>12}  Context\n", "Bytes saved");
    let tuning = ctxcomp::tune(&samples, &options, &mut |progress| {
        bar.set_position((progress.fraction * BAR_STEPS as f64) as u64);
        if let Some(context) = progress.chosen.as_ref().filter(|_| !batch.console.is_quiet()) {
            // An output that fails here fails again below, where that can be reported.
            let _ = bar.suspend(|| print(std::mem::take(&mut heading) + &row(context)));
        }
    })?;
    drop(bar);
    if !batch.console.is_quiet() {
        print(summary(&tuning))?;
    }
    print(format!("{}\n", tuning.spec))
}

fn row(context: &TunedContext) -> String {
    let offsets = join(&context.offsets, ".").unwrap_or_else(|| "0".into());
    format!("{:>12.0}  {offsets}\n", context.gain_bits / 8.0)
}

fn summary(tuning: &Tuning) -> String {
    format!(
        "Offsets of the best context tree: {}\n\
         {} sampled bytes take {:.0} with these contexts, and took {:.0} before ({:+.1}%)\n",
        join(&tuning.tree_offsets, " ").unwrap_or_else(|| "none".into()),
        tuning.sampled_bytes,
        tuning.bits / 8.0,
        tuning.baseline_bits / 8.0,
        100.0 * (tuning.bits / tuning.baseline_bits - 1.0),
    )
}

fn join(offsets: &[u32], separator: &str) -> Option<String> {
    offsets.iter().map(u32::to_string).reduce(|joined, next| joined + separator + &next)
}
