//! Numbers that stand for times.

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::DAY;
use super::zone::Zone;

/// The instants of the years 1 to 9999.
pub const INSTANTS: RangeInclusive<f64> = -62_135_596_800.0..=253_402_300_799.0;
/// The serial number of 1970-01-01 in a spreadsheet.
const EPOCH_SERIAL: f64 = 25_569.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NumberKind {
    Year,
    /// A spreadsheet's days since the end of 1899.
    Serial,
    /// The digits of a date run together: `202106`, `20210601`, and so on down to the second.
    Compact,
    /// Since 1970, as are those after it.
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}

impl NumberKind {
    pub const ALL: [Self; 7] = [
        Self::Year,
        Self::Serial,
        Self::Compact,
        Self::Seconds,
        Self::Milliseconds,
        Self::Microseconds,
        Self::Nanoseconds,
    ];

    /// The kind of time that a number of this size is likeliest to be.
    #[inline]
    pub fn of(number: f64) -> Option<Self> {
        match number {
            100.0..=2200.0 => (number.fract() == 0.0).then_some(Self::Year),
            2200.0..100_000.0 => Some(Self::Serial),
            -1e8..180_000.0 => None,
            _ if compact(number).is_some() => Some(Self::Compact),
            _ => match number.abs() {
                1e8..1e10 => Some(Self::Seconds),
                1e10..1e13 => Some(Self::Milliseconds),
                1e13..1e16 => Some(Self::Microseconds),
                1e16..1e19 => Some(Self::Nanoseconds),
                _ => None,
            },
        }
    }

    /// How many of its units make a second, if it counts from 1970.
    pub fn per_second(self) -> Option<f64> {
        match self {
            Self::Seconds => Some(1.0),
            Self::Milliseconds => Some(1e3),
            Self::Microseconds => Some(1e6),
            Self::Nanoseconds => Some(1e9),
            Self::Year | Self::Serial | Self::Compact => None,
        }
    }

    pub fn instant(self, number: f64, zone: Zone) -> Option<f64> {
        if let Some(units) = self.per_second() {
            return Some(number / units).filter(|instant| INSTANTS.contains(instant));
        }
        let local = match Self::of(number).filter(|&own| own == self)? {
            Self::Year => local(NaiveDate::from_ymd_opt(number as i32, 1, 1)?, [0; 3]),
            // A serial is a binary fraction of a day, and good only to about a millisecond.
            Self::Serial => Some(((number - EPOCH_SERIAL) * DAY * 1e3).round() / 1e3),
            _ => compact(number),
        };
        local.map(|local| zone.to_instant(local))
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Year => "years",
            Self::Serial => "a spreadsheet's serial dates",
            Self::Compact => "dates such as 20210601",
            Self::Seconds => "seconds since 1970",
            Self::Milliseconds => "milliseconds since 1970",
            Self::Microseconds => "microseconds since 1970",
            Self::Nanoseconds => "nanoseconds since 1970",
        }
    }
}

/// The local time whose digits a number has, from 1800 to 2199.
fn compact(number: f64) -> Option<f64> {
    let mut digits = Some(number as u64).filter(|_| number.fract() == 0.0)?;
    let pairs = match digits.checked_ilog10()? + 1 {
        len @ (6 | 8 | 10 | 12 | 14) => len as usize / 2 - 2,
        _ => return None,
    };
    let mut parts = [1, 1, 0, 0, 0];
    for part in parts[..pairs].iter_mut().rev() {
        *part = (digits % 100) as u32;
        digits /= 100;
    }
    let [month, day, clock @ ..] = parts;
    let year = Some(digits as i32).filter(|year| (1800..2200).contains(year))?;
    local(NaiveDate::from_ymd_opt(year, month, day)?, clock)
}

fn local(day: NaiveDate, [hour, minute, second]: [u32; 3]) -> Option<f64> {
    Some(day.and_hms_opt(hour, minute, second)?.and_utc().timestamp() as f64)
}

/// The number that a text is, with a decimal point or comma and nothing else.
#[inline]
pub fn plain(text: &str) -> Option<f64> {
    if !matches!(text.as_bytes(), [b'0'..=b'9' | b'-', ..]) {
        return None;
    }
    let (number, len): (f64, _) = fast_float2::parse_partial(text).ok()?;
    match text.as_bytes()[len..] {
        [] => Some(number).filter(|number| number.is_finite()),
        [b',', ref digits @ ..] if digits.iter().all(u8::is_ascii_digit) => {
            text.replacen(',', ".", 1).parse().ok()
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::iso;

    #[test]
    fn a_numbers_size_tells_its_kind() {
        for (number, expected) in [
            (1877.0, "1877-01-01T00:00:00Z"),
            (45_356.604_166_666_7, "2024-03-05T14:30:00Z"),
            (202_403.0, "2024-03-01T00:00:00Z"),
            (20_240_305.0, "2024-03-05T00:00:00Z"),
            (20_240_305_143_000.0, "2024-03-05T14:30:00Z"),
            (1_709_649_000.5, "2024-03-05T14:30:00.500Z"),
            (-631_152_000_000.0, "1950-01-01T00:00:00Z"),
            (1_709_649_000_000_001.0, "2024-03-05T14:30:00.000001Z"),
            (1.709_649e18, "2024-03-05T14:30:00Z"),
        ] {
            let instant = NumberKind::of(number).and_then(|kind| kind.instant(number, Zone::UTC));
            assert_eq!(instant.map(iso).as_deref(), Some(expected));
        }
        assert_eq!([0.0, 7.0, 1999.5, -2024.0, 20_241_305.0].map(NumberKind::of), [None; 5]);
    }
}
