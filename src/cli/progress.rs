//! Progress on standard error: a bar for a terminal, or lines for a supervising program.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::{print, supervisor};
use crate::build::Recipe;
use crate::progress::{Event, Listener};

/// Shows the progress of `work` unless the recipe asks for quiet, and clears it afterwards.
pub fn during<T>(recipe: &Recipe, work: impl FnOnce(&Recipe, Listener) -> T) -> T {
    let is_wanted = recipe.quiet != Some(true);
    if is_wanted && supervisor::is_present() {
        let lines = Mutex::new(Lines::default());
        return work(recipe, &|event| {
            lines.lock().unwrap_or_else(PoisonError::into_inner).show(&event);
        });
    }
    let progress = Progress::new(is_wanted);
    work(recipe, &|event| progress.show(&event))
}

/// A progress bar, which clears itself on drop.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(wanted: bool) -> Self {
        let bar = if wanted { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self(bar)
    }

    pub fn show(&self, event: &Event) {
        match *event {
            Event::Advance(done) => self.0.inc(done),
            Event::Stage { name, total } => {
                let template = match total {
                    Some(_) => "{spinner} {msg:<8} {bar:40} {percent:>3}%  {elapsed}",
                    None => "{spinner} {msg:<8} {elapsed}",
                };
                if let Ok(style) = ProgressStyle::with_template(template) {
                    self.0.set_style(style);
                }
                self.0.reset();
                self.0.set_length(total.unwrap_or(0));
                self.0.set_message(name);
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Prints `progress: STAGE` as a stage begins, and `progress: STAGE N%` whenever the percentage rises.
#[derive(Default)]
struct Lines {
    stage: &'static str,
    done: u64,
    total: u64,
}

impl Lines {
    fn show(&mut self, event: &Event) {
        match *event {
            Event::Stage { name, total } => {
                *self = Self { stage: name, done: 0, total: total.unwrap_or(0) };
                print::warn(format_args!("progress: {name}"));
            }
            Event::Advance(more) => {
                let before = self.percent();
                self.done += more;
                if self.percent() > before {
                    print::warn(format_args!("progress: {} {}%", self.stage, self.percent()));
                }
            }
        }
    }

    fn percent(&self) -> u64 {
        (100 * self.done).checked_div(self.total).unwrap_or(0).min(100)
    }
}

/// Runs `work`, and shows the progress that it reports as a count and a total.
pub fn with_progress<T>(name: &'static str, work: impl FnOnce(&mut dyn FnMut(u64, u64)) -> T) -> T {
    let (progress, mut shown) = (Progress::new(true), 0);
    work(&mut |done, total| {
        if shown == 0 {
            progress.show(&Event::Stage { name, total: Some(total) });
        }
        progress.show(&Event::Advance(done - std::mem::replace(&mut shown, done)));
    })
}
