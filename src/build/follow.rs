//! `--follow`: builds again whenever the input has changed.

use std::time::{Duration, Instant};

use super::error::Error;
use super::recipe::Recipe;
use super::report::Report;
use super::settings::Settings;
use super::{local, stored};
use crate::input::{STANDARD_INPUT, Version, Watch};
use crate::progress::Listener;
use crate::store::Store;

const INTERVALS: std::ops::RangeInclusive<f64> = 0.1..=31_536_000.0;
/// How soon to look again at a file that is being written.
const WHILE_WRITTEN: Duration = Duration::from_millis(250);
/// The wait doubles with each failure in a row, up to this or the interval, whichever is longer.
const LONGEST_BACKOFF: Duration = Duration::from_secs(30);

/// What one look at the input led to.
pub enum Followed {
    Built(Box<Report>),
    /// The input is new, but gives the very store that is there.
    Same(Box<Report>),
    Unchanged,
    BeingWritten,
    Failed {
        error: Error,
        retry_in: Duration,
    },
}

pub struct Follower<'a> {
    recipe: &'a Recipe,
    settings: Settings,
    watch: Watch,
    interval: Duration,
    /// The version of the input that the store has.
    built: Option<Version>,
    failure: Option<Failure>,
    next_look: Instant,
}

struct Failure {
    /// The version that could not be built, or `None` if the input could not even be looked at.
    version: Option<Version>,
    backoff: Duration,
    retry_at: Instant,
}

impl<'a> Follower<'a> {
    /// Fails if the recipe could never be built.
    pub fn new(recipe: &'a Recipe, seconds: f64) -> Result<Self, Error> {
        let settings = Settings::of(recipe)?;
        if !INTERVALS.contains(&seconds) {
            return Err(Error::Recipe("--follow takes seconds, from 0.1 to a year's".to_owned()));
        }
        if recipe.inputs().iter().chain(&recipe.areas).any(|input| input == STANDARD_INPUT) {
            return Err(Error::Recipe(
                "--follow cannot read standard input again. Save it as a file".to_owned(),
            ));
        }
        settings.create_output()?;
        let points = recipe.inputs().iter().map(|input| (input.clone(), recipe.reading()));
        let areas = recipe.areas.iter().map(|input| (input.clone(), recipe.reading_areas()));
        Ok(Self {
            recipe,
            settings,
            watch: Watch::new(points.chain(areas).collect()),
            interval: Duration::from_secs_f64(seconds),
            built: None,
            failure: None,
            next_look: Instant::now(),
        })
    }

    /// How long to wait before the next call of [`Follower::look`].
    pub fn wait(&self) -> Duration {
        self.next_look.saturating_duration_since(Instant::now())
    }

    /// Looks at the input, and builds it if it has changed. The store stays as it is unless that succeeds.
    pub fn look(&mut self, listener: Listener) -> Followed {
        self.next_look = Instant::now() + self.interval;
        let version = match self.watch.look(self.built.as_ref()) {
            Ok(Some(version)) => version,
            Ok(None) => return self.being_written(),
            Err(_) if self.is_backing_off(None) => return Followed::Unchanged,
            Err(error) => return self.failed(None, error.into()),
        };
        if self.built.as_ref() == Some(&version) {
            self.failure = None;
            return Followed::Unchanged;
        } else if self.is_backing_off(Some(&version)) {
            return Followed::Unchanged;
        }
        match self.build(&version, listener) {
            Ok(Some((report, is_written))) => {
                self.built = Some(version.read_by(&report.findings.survey));
                self.failure = None;
                if is_written {
                    Followed::Built(report.into())
                } else {
                    Followed::Same(report.into())
                }
            }
            Err(error) if self.watch.has_same_files(&version) => self.failed(Some(version), error),
            Ok(None) | Err(_) => self.being_written(),
        }
    }

    /// The report, and whether the store was replaced. `None` if a file changed while it was being read.
    fn build(
        &self,
        version: &Version,
        listener: Listener,
    ) -> Result<Option<(Report, bool)>, Error> {
        let output = &self.settings.output;
        let mut draft =
            match local::draft_of_input(self.recipe, Some(&self.watch.downloads()), listener) {
                Err(error)
                    if error.is_empty_input()
                        && output.exists()
                        && self.watch.has_same_files(version) =>
                {
                    let running = Recipe {
                        force: self.recipe.force,
                        threads: self.recipe.threads,
                        ..Recipe::default()
                    };
                    let emptied = stored::update(output, &running, Some("TRUE"), listener)?;
                    return Ok(Some((emptied.report, emptied.is_written)));
                }
                draft => draft?,
            };
        if !self.watch.has_same_files(version) {
            return Ok(None);
        }
        if let Ok(earlier) = Store::read(output) {
            draft.finished.manifest.keep_colours_of(&earlier.manifest);
            let rules = earlier.origin.as_ref().and_then(|origin| origin.rules.as_ref());
            let is_described_alike = earlier.about == draft.settings.about
                && rules == draft.finished.origin.rules.as_ref();
            if is_described_alike && earlier.build == draft.build_id()? {
                return Ok(Some((draft.discard()?, false)));
            }
        }
        Ok(Some((draft.publish()?, true)))
    }

    fn being_written(&mut self) -> Followed {
        self.next_look = Instant::now() + WHILE_WRITTEN.min(self.interval);
        Followed::BeingWritten
    }

    /// Whether this very version has failed, too lately to try it again.
    fn is_backing_off(&self, version: Option<&Version>) -> bool {
        let is_recent =
            |own: &Failure| own.version.as_ref() == version && Instant::now() < own.retry_at;
        self.failure.as_ref().is_some_and(is_recent)
    }

    fn failed(&mut self, version: Option<Version>, error: Error) -> Followed {
        let doubled = self.failure.as_ref().map_or(self.interval, |last| 2 * last.backoff);
        let backoff = doubled.min(LONGEST_BACKOFF.max(self.interval));
        let retry_at = Instant::now() + backoff;
        // Files cost nothing to look at, so one that has been mended is built at once.
        if !self.watch.is_local() {
            self.next_look = retry_at;
        }
        self.failure = Some(Failure { version, backoff, retry_at });
        Followed::Failed { error, retry_in: backoff }
    }
}
