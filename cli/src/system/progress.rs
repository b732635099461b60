//! Progress on standard error: a bar on a terminal, and elsewhere a line now and then.

use super::display::note;
use ctxcomp::Options;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle, TermLike};
use std::io::{self, IsTerminal};
use std::time::Duration;

const REDRAW_INTERVAL: Duration = Duration::from_millis(200);
const LINE_INTERVAL: Duration = Duration::from_secs(1);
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

/// Has the library move the bar as it codes.
pub fn follow(bar: &ProgressBar, options: Options) -> Options {
    if bar.is_hidden() {
        return options;
    }
    let bar = bar.downgrade();
    options.progress(move |bytes| bar.upgrade().iter().for_each(|bar| bar.inc(bytes)))
}

/// The bar clears itself when dropped.
fn bar(name: &str, total: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are constants");
    let (target, interval) = match io::stderr().is_terminal() {
        true => (ProgressDrawTarget::stderr(), REDRAW_INTERVAL),
        false => (ProgressDrawTarget::term_like(Box::new(Log)), LINE_INTERVAL),
    };
    let bar = ProgressBar::with_draw_target(Some(total), target)
        .with_style(style.progress_chars("=> "))
        .with_prefix(name.chars().take(MAX_NAME_WIDTH).collect::<String>())
        .with_finish(ProgressFinish::AndClear);
    bar.tick();
    bar.enable_steady_tick(interval);
    bar
}

/// Takes each drawing of a bar as a line, and no movement of the cursor.
#[derive(Debug)]
struct Log;

macro_rules! ignore {
    ($($method:ident($($argument:ty)?)),*) => {$(
        fn $method(&self $(, _: $argument)?) -> io::Result<()> {
            Ok(())
        }
    )*};
}

impl TermLike for Log {
    fn width(&self) -> u16 {
        79
    }

    fn write_line(&self, text: &str) -> io::Result<()> {
        self.write_str(text)
    }

    fn write_str(&self, text: &str) -> io::Result<()> {
        if !text.trim().is_empty() {
            note(text.trim());
        }
        Ok(())
    }

    ignore!(move_cursor_up(usize), move_cursor_down(usize), clear_line());
    ignore!(move_cursor_left(usize), move_cursor_right(usize), flush());
}
