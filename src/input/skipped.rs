//! Rows that give no point, counted by reason.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::place::Place;

/// How many places are remembered for each reason.
const EXAMPLES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    MissingPosition,
    UnreadablePosition,
    OutOfRange,
    PastMercatorLimit,
    ExtraFields,
    OtherSystem,
    MissingFields,
    TotalsRow,
    ZeroPosition,
    NotPolygon,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MissingPosition => "the position is missing",
            Self::UnreadablePosition => "the position cannot be read",
            Self::OutOfRange => "the longitude or latitude is out of range",
            Self::PastMercatorLimit => "the latitude is past 85.0511°, where web maps end",
            Self::OtherSystem => "the geometry has another SRID than the first rows have",
            Self::MissingFields => "a field is missing, and spaces do not show which",
            Self::TotalsRow => "it holds the totals of the other rows",
            Self::NotPolygon => "it has no polygon",
            Self::ZeroPosition => "the position is 0,0",
            Self::ExtraFields => "there are more fields than the header has",
        })
    }
}

/// A skipped row.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Example {
    /// The index of the input file that the row is in.
    pub input: usize,

    pub place: Place,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    pub count: u64,
    pub first: Vec<Example>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Skipped(pub BTreeMap<Reason, Tally>);

impl Tally {
    /// The first skipped rows, each as `{"input": 0, "line": 7}`.
    pub fn to_json(&self) -> Value {
        let example = |Example { input, place }: &Example| {
            let (unit, number) = place.parts();
            json!({ "input": input, unit: number })
        };
        self.first.iter().map(example).collect()
    }
}

impl Skipped {
    pub(super) fn add(&mut self, reason: Reason, place: impl FnOnce() -> Place) {
        let tally = self.0.entry(reason).or_default();
        tally.count += 1;
        if tally.first.len() < EXAMPLES {
            tally.first.push(Example { input: 0, place: place() });
        }
    }

    /// Adds the rows skipped in a later block of the file numbered `input`.
    pub(super) fn absorb(&mut self, later: Self, input: usize) {
        for (reason, more) in later.0 {
            let tally = self.0.entry(reason).or_default();
            tally.count += more.count;
            tally.first.extend(more.first.into_iter().map(|example| Example { input, ..example }));
            tally.first.truncate(EXAMPLES);
        }
    }

    pub(super) fn places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        self.0.values_mut().flat_map(|tally| &mut tally.first).map(|example| &mut example.place)
    }

    pub(super) fn first(&self) -> Option<Place> {
        Some(self.0.values().next()?.first.first()?.place)
    }

    pub fn total(&self) -> u64 {
        self.0.values().map(|tally| tally.count).sum()
    }

    /// A phrase for each reason. `files` names the inputs where there are several.
    pub fn describe(&self, files: &[String]) -> Vec<String> {
        let place = |example: &Example| match files {
            [_, _, ..] => format!("{} {}", files[example.input], example.place),
            _ => example.place.to_string(),
        };
        let phrase = |(reason, tally): (&Reason, &Tally)| {
            let places: Vec<_> = tally.first.iter().map(place).collect();
            let more = if tally.count > places.len() as u64 { ", …" } else { "" };
            let rows = crate::words::count(tally.count, "row");
            format!("{rows} skipped because {reason}: {}{more}", places.join(", "))
        };
        self.0.iter().map(phrase).collect()
    }
}
