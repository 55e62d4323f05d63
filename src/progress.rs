//! How a build reports its progress, and times its stages.

use std::time::{Duration, Instant};

pub enum Event {
    /// A stage has begun. `total` is its amount of work, if that is known.
    Stage { name: &'static str, total: Option<u64> },
    /// This much more of the current stage's work is done.
    Advance(u64),
}

pub type Listener<'a> = &'a (dyn Fn(Event) + Sync);

pub struct Stages<'a> {
    listener: Listener<'a>,
    pub times: Vec<(&'static str, Duration)>,
}

impl<'a> Stages<'a> {
    pub fn new(listener: Listener<'a>) -> Self {
        Self { listener, times: Vec::new() }
    }

    /// Runs and times `work` as a stage. `work` reports progress by calling its argument.
    pub fn run<T>(
        &mut self,
        name: &'static str,
        total: Option<u64>,
        work: impl FnOnce(&mut dyn FnMut(u64)) -> T,
    ) -> T {
        let (listener, start) = (self.listener, Instant::now());
        listener(Event::Stage { name, total });
        let result = work(&mut |done| listener(Event::Advance(done)));
        self.times.push((name, start.elapsed()));
        result
    }
}
