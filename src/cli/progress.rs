//! A progress bar on standard error, if that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::build::Recipe;
use crate::progress::Event;

/// Shows the progress of `work` unless the recipe asks for quiet, and clears it afterwards.
pub fn during<T>(recipe: &Recipe, work: fn(&Recipe, &(dyn Fn(Event) + Sync)) -> T) -> T {
    let progress = Progress::new(recipe.quiet != Some(true));
    work(recipe, &|event| progress.show(&event))
}

/// Clears itself on drop.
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
