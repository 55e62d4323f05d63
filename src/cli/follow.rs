//! `stipple build --follow`

use std::time::SystemTime;

use super::outcome::Outcome;
use super::{print, progress};
use crate::build::{Followed, Follower, Recipe, Report};
use crate::time::{self, Zone};
use crate::words;

/// Follows the input until the process is told to stop.
pub fn run(recipe: &Recipe, seconds: f64) -> Outcome {
    let mut follower = Follower::new(recipe, seconds)?;
    let is_talking = recipe.quiet != Some(true) && recipe.json != Some(true);
    let say = |line: &str| is_talking.then(|| print::say(format_args!("{} {line}", now())));
    // The warnings of the last build. Each is printed once, when it first arises.
    let mut warned: Option<Vec<String>> = None;
    let mut was_waiting = false;
    let mut has_failed = false;
    loop {
        std::thread::sleep(follower.wait());
        let outcome = progress::during(recipe, |_, listener| follower.look(listener));
        let is_waiting = matches!(outcome, Followed::BeingWritten);
        match outcome {
            Followed::Built(report) if warned.is_none() && is_talking => {
                print::report(recipe, &report);
                print::say("");
                say(&format!("following: a look every {seconds} s, until Ctrl-C"));
                warned = Some(report.findings.skips_and_warnings());
            }
            Followed::Built(report) => {
                warn_of_new(&report, &mut warned);
                recipe.json.filter(|&is_asked| is_asked).inspect(|_| print::say(report.to_json()));
                let points = words::count(report.manifest.points, "point");
                say(&format!(
                    "wrote {points} in {:.2} s (build {})",
                    report.run.seconds(),
                    report.build
                ));
                has_failed = false;
            }
            Followed::Same(report) => {
                if warned.is_none() || std::mem::take(&mut has_failed) {
                    say(&format!("{} is up to date", report.run.output.display()));
                }
                warn_of_new(&report, &mut warned);
            }
            Followed::BeingWritten if !was_waiting => {
                _ = say("waiting for a file that is still being written");
            }
            Followed::BeingWritten | Followed::Unchanged => {}
            Followed::Failed { error, retry_in } => {
                let seconds = retry_in.as_secs_f64();
                print::warn(format_args!("{} error: {error}. Trying again in {seconds} s", now()));
                has_failed = true;
            }
        }
        was_waiting = is_waiting;
    }
}

fn warn_of_new(report: &Report, warned: &mut Option<Vec<String>>) {
    let all = report.findings.skips_and_warnings();
    let known = warned.replace(all.clone()).unwrap_or_default();
    for warning in all.iter().filter(|warning| !known.contains(warning)) {
        print::warn(format_args!("warning: {warning}"));
    }
}

fn now() -> String {
    time::iso_in(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as f64, Zone::UTC)
}
