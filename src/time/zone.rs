//! Time zones. Their rules are built in, so that every host agrees.

use std::fmt;
use std::str::FromStr;

use chrono::{DateTime, NaiveDateTime, Offset, TimeZone};
use chrono_tz::{OffsetName, TZ_VARIANTS, Tz};
use serde::{Deserialize, Serialize};

use super::token::{self, Token};
use super::{DAY, names};
use crate::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Zone {
    /// This many seconds ahead of UTC, all year.
    Fixed(i32),
    Named(Tz),
}

impl Default for Zone {
    fn default() -> Self {
        Self::UTC
    }
}

impl Zone {
    pub const UTC: Self = Self::Fixed(0);

    /// The zone with this IANA name, in any letter case.
    pub(super) fn named(name: &str) -> Option<Self> {
        let in_any_case = || TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(name));
        match name.parse().ok().or_else(|| in_any_case().copied())? {
            Tz::UTC | Tz::Etc__UTC => Some(Self::UTC),
            zone => Some(Self::Named(zone)),
        }
    }

    /// Takes an offset such as `+01`, `-0500` or `+05:30` off the front of `tokens`.
    pub(super) fn take_offset(tokens: &mut &[Token]) -> Option<Self> {
        let [Token::Mark(sign @ ('+' | '-' | '−')), Token::Digits(digits), ref rest @ ..] =
            **tokens
        else {
            return None;
        };
        let ((hours, minutes), rest) = match *rest {
            [Token::Mark(':'), Token::Digits(minutes), ref rest @ ..] => ((digits, minutes), rest),
            _ if digits.len() == 4 => (digits.split_at(2), rest),
            _ => ((digits, "0"), rest),
        };
        let hours = hours.parse().ok().filter(|&hours: &i32| hours < 24)?;
        let minutes = minutes.parse().ok().filter(|&minutes: &i32| minutes < 60)?;
        let seconds = hours * 3600 + minutes * 60;
        *tokens = rest;
        Some(Self::Fixed(if sign == '+' { seconds } else { -seconds }))
    }

    /// How many seconds the zone is ahead of UTC at an instant.
    pub fn offset_at(self, instant: f64) -> i32 {
        match self {
            Self::Fixed(offset) => offset,
            Self::Named(zone) => {
                zone.offset_from_utc_datetime(&naive(instant)).fix().local_minus_utc()
            }
        }
    }

    /// How many seconds the zone is ahead of UTC at a local time. A time that a change of clocks repeats or
    /// skips has the offset from before the change, as in RFC 5545.
    pub(super) fn offset_of_local(self, local: f64) -> i32 {
        match self {
            Self::Fixed(offset) => offset,
            Self::Named(zone) => match zone.offset_from_local_datetime(&naive(local)).earliest() {
                Some(offset) => offset.fix().local_minus_utc(),
                None => self.offset_at(local - DAY),
            },
        }
    }

    /// The offset that `abbreviation` stands for in this zone, if the zone settles that. IANA's rules give
    /// many zones no abbreviation, so one that keeps the other meaning's offset in some season settles it too.
    pub(super) fn offset_called(self, abbreviation: &str, local: f64) -> Option<i32> {
        let is_kept = |&offset: &i32| {
            [0.0, 182.0].iter().any(|days| self.offset_of_local(local + days * DAY) == offset)
        };
        let other = || names::other_offset(abbreviation).filter(is_kept);
        self.offset_by_rules(abbreviation, local).or_else(other)
    }

    fn offset_by_rules(self, abbreviation: &str, local: f64) -> Option<i32> {
        let Self::Named(zone) = self else { return None };
        let offsets = zone.offset_from_local_datetime(&naive(local));
        let own = [offsets.earliest(), offsets.latest()].into_iter().flatten().find(|offset| {
            offset.abbreviation().is_some_and(|own| own.eq_ignore_ascii_case(abbreviation))
        });
        own.map(|offset| offset.fix().local_minus_utc())
    }

    pub fn to_local(self, instant: f64) -> f64 {
        instant + f64::from(self.offset_at(instant))
    }

    pub fn to_instant(self, local: f64) -> f64 {
        local - f64::from(self.offset_of_local(local))
    }

    /// Whether an instant is the first of its day, as a date with no time of day is.
    pub fn starts_a_day(self, instant: f64) -> bool {
        let local = self.to_local(instant);
        // Where the clocks change at midnight, a day starts at 01:00.
        local % DAY == 0.0 || self.to_instant(local - local.rem_euclid(DAY)) >= instant
    }
}

/// The calendar's date and time for a number of seconds since 1970.
pub(super) fn naive(seconds: f64) -> NaiveDateTime {
    DateTime::from_timestamp(seconds.floor() as i64, 0).unwrap_or_default().naive_utc()
}

impl FromStr for Zone {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let offset = || {
            let mut buffer = token::buffer();
            let mut tokens = match token::split(text, &mut buffer)? {
                [Token::Word("Z")] => return Some(Self::UTC),
                [Token::Word("UTC" | "GMT" | "utc" | "gmt"), rest @ ..] | rest => rest,
            };
            Self::take_offset(&mut tokens).filter(|_| tokens.is_empty())
        };
        offset().or_else(|| Self::named(text)).ok_or_else(|| {
            let near = words::nearest(text, TZ_VARIANTS.iter().map(|zone| zone.name()));
            let example = near.unwrap_or("America/New_York");
            format!("give an IANA name such as {example}, or an offset such as +05:30")
        })
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Named(zone) => f.write_str(zone.name()),
            Self::Fixed(0) => f.write_str("UTC"),
            Self::Fixed(offset) => {
                let sign = if offset < 0 { '-' } else { '+' };
                write!(f, "{sign}{:02}:{:02}", offset.abs() / 3600, offset.abs() / 60 % 60)
            }
        }
    }
}

impl TryFrom<String> for Zone {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Zone> for String {
    fn from(zone: Zone) -> Self {
        zone.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zone_is_a_name_or_an_offset() {
        for (text, written) in [
            ("europe/lisbon", "Europe/Lisbon"),
            ("utc", "UTC"),
            ("+5:45", "+05:45"),
            ("UTC-3", "-03:00"),
            ("-0930", "-09:30"),
        ] {
            assert_eq!(text.parse::<Zone>().unwrap().to_string(), written);
        }
        assert!("Europe/Lisbom".parse::<Zone>().unwrap_err().contains("Europe/Lisbon"));
        assert!(["+25:00", "+1 x", ""].iter().all(|text| text.parse::<Zone>().is_err()));
    }
}
