//! The month, the day of the week and the hour of a time, in UTC.

use chrono::{DateTime, Datelike, Timelike};
use serde::{Deserialize, Serialize};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TimePart {
    Month,
    Weekday,
    Hour,
}

impl TimePart {
    pub const ALL: [Self; 3] = [Self::Month, Self::Weekday, Self::Hour];

    pub fn name(self) -> &'static str {
        ["month", "weekday", "hour"][self as usize]
    }

    /// The names of the part's values, starting with value 1. Hours have no names.
    pub fn names(self) -> &'static [&'static str] {
        [&MONTHS[..], &WEEKDAYS, &[]][self as usize]
    }

    /// The part's value over a range of times, if the range is within one day (for `Hour`, within one hour).
    pub fn throughout(self, times: [f64; 2]) -> Option<u32> {
        let period = if self == Self::Hour { 3600.0 } else { super::DAY };
        let [first, last] = times.map(|seconds| (seconds / period).floor() as i64);
        (first == last).then(|| self.of(times[0]))
    }

    /// The part's value at a time. January and Monday are 1, and the hour after midnight is 0.
    pub fn of(self, seconds: f64) -> u32 {
        let time = DateTime::from_timestamp(seconds.floor() as i64, 0).unwrap_or_default();
        match self {
            Self::Month => time.month(),
            Self::Weekday => time.weekday().number_from_monday(),
            Self::Hour => time.hour(),
        }
    }
}
