//! What the processes of a staged build know when a round begins, and what each adds.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::payload::Payload;

#[derive(Default, Serialize, Deserialize)]
pub struct RoundState {
    /// The number of tasks in the round.
    pub tasks: usize,
    /// The steps that the tasks will work on.
    pub steps: BTreeSet<String>,
    /// The results of the steps that are done, by name.
    pub results: BTreeMap<String, Payload>,
    /// The shares of steps that are not done yet, and messages. Each payload is a list of payloads.
    pub lists: BTreeMap<String, Vec<Payload>>,
}

/// The step results and messages that one process adds to the state.
#[derive(Default, Serialize, Deserialize)]
pub struct TaskOutput {
    pub results: BTreeMap<String, Payload>,
    pub items: BTreeMap<String, Vec<Payload>>,
}

/// The tasks that have to run before the build can go on.
#[derive(Debug, Serialize)]
pub struct Round {
    #[serde(rename = "round")]
    pub number: u32,
    pub steps: BTreeSet<String>,
    pub tasks: Vec<usize>,
}

impl TaskOutput {
    pub fn add(&mut self, later: Self) {
        self.results.extend(later.results);
        for (name, items) in later.items {
            self.items.entry(name).or_default().extend(items);
        }
    }
}

/// Removes the entries of a finished step and of its sub-steps, whose names start with `step` and `/`.
pub fn forget_within<T>(entries: &mut BTreeMap<String, T>, step: &str) {
    entries.remove(step);
    // `0` is the character after `/`.
    entries.extract_if(format!("{step}/")..format!("{step}0"), |_, _| true).for_each(drop);
}
