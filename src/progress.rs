//! Progress bars, on standard error when that is a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar that clears itself when it is dropped. `words` is a template for what follows it.
pub(crate) fn bar(length: u64, words: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{bar:30}} {words}"));
    ProgressBar::new(length)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear)
}

/// Does `work` on so many passengers, with a bar.
pub(crate) fn simulating<T>(passengers: u64, work: impl FnOnce(&(dyn Fn(u64) + Sync)) -> T) -> T {
    let bar = bar(passengers, "{percent}% simulated, {eta} left");
    work(&|more| bar.inc(more))
}
