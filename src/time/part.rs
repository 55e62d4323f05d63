//! The parts of a local time: those that come round again, and the day or the year that it is in.

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike};
use serde::{Deserialize, Serialize};

use super::DAY;
use super::zone::{Zone, naive};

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

    /// The part's value over a range of instants, if it is within one day (for `Hour`, within one hour).
    pub fn throughout(self, [first, last]: [f64; 2], zone: Zone) -> Option<u32> {
        let period = if self == Self::Hour { 3600.0 } else { DAY };
        (last - first < period).then_some(())?;
        let [from, to] = [first, last].map(|instant| {
            let offset = zone.offset_at(instant);
            (offset, ((instant + f64::from(offset)) / period).floor() as i64)
        });
        (from == to).then(|| self.of(first, zone))
    }

    /// The part's value at an instant. January and Monday are 1, and the hour after midnight is 0.
    pub fn of(self, instant: f64, zone: Zone) -> u32 {
        let time = naive(zone.to_local(instant));
        match self {
            Self::Month => time.month(),
            Self::Weekday => time.weekday().number_from_monday(),
            Self::Hour => time.hour(),
        }
    }
}

/// Spans of the calendar that have a number each: a year its own, and a day that of the days since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    Year,
    Day,
}

impl Period {
    /// The first instant of the period with this whole number. It is infinite beyond the calendar.
    pub fn start(self, number: f64, zone: Zone) -> f64 {
        let local = match self {
            Self::Day => Some(number * DAY).filter(|local| local.is_finite()),
            Self::Year => NaiveDate::from_ymd_opt(number.clamp(-1e6, 1e6) as i32, 1, 1)
                .map(|day| day.and_time(NaiveTime::MIN).and_utc().timestamp() as f64),
        };
        local.map_or(f64::INFINITY.copysign(number), |local| zone.to_instant(local))
    }
}
