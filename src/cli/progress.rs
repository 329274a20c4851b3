//! A bar on stderr, drawn only if that is a terminal and cleared when its last clone is dropped.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::pipeline::Progress;

const STEPS: u16 = 1000;

pub(super) fn progress_bar(title: &'static str) -> Progress {
    let style = ProgressStyle::with_template("{msg} {bar:40} {percent:>3}%  {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(STEPS.into()).with_style(style).with_message(title);
    let bar = bar.with_finish(ProgressFinish::AndClear);
    Progress::new(move |share| bar.set_position((share * f32::from(STEPS)) as u64))
}
