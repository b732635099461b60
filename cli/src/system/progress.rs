//! Progress bars. They go to standard error, and only if that is a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::Duration;

const REDRAW_INTERVAL: Duration = Duration::from_millis(200);
const MAX_NAME_WIDTH: usize = 24;

/// A bar that counts bytes, with speed and, if the total is known, time left.
pub fn bytes(name: &str, total: Option<u64>) -> ProgressBar {
    let template = match total {
        Some(_) => "{prefix} [{wide_bar}] {percent:>3}% {bytes_per_sec:>12}, {eta:>3} left",
        None => "{prefix} {bytes}, {bytes_per_sec}",
    };
    bar(name, total.unwrap_or(u64::MAX), template)
}

/// A bar for work that has no natural unit.
pub fn steps(name: &str, total: u64) -> ProgressBar {
    bar(name, total, "{prefix} [{wide_bar}] {percent:>3}% {elapsed:>3}")
}

/// The bar clears itself when dropped.
fn bar(name: &str, total: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are constants");
    let bar = ProgressBar::new(total)
        .with_style(style.progress_chars("=> "))
        .with_prefix(name.chars().take(MAX_NAME_WIDTH).collect::<String>())
        .with_finish(ProgressFinish::AndClear);
    bar.tick();
    bar.enable_steady_tick(REDRAW_INTERVAL);
    bar
}
