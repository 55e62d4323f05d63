//! The periods and bands of pandas, written as pandas prints them.

use chrono::{DateTime, Month, NaiveDate, TimeDelta, Weekday};

use crate::input::cell::Cell;

/// The length of the periods in a column. Each is numbered from the one that 1970 starts in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frequency {
    Year,
    Quarter,
    /// Years or quarters, of so many months, in a year that ends `early` months before December.
    Fiscal {
        months: i64,
        early: i64,
    },
    Month,
    /// Weeks that end on this day.
    Week(Weekday),
    BusinessDay,
    /// A period of so many nanoseconds, and the format that prints it.
    Fixed(i64, &'static str),
}

impl Frequency {
    /// Parses an alias such as `M`, `Q-DEC` or `15min`, of pandas 1 or later.
    pub fn parse(alias: &str) -> Option<Self> {
        const SECOND: i64 = 1_000_000_000;
        let alias = alias.trim_start_matches(|c: char| c.is_ascii_digit());
        let (unit, anchor) = alias.split_once('-').unwrap_or((alias, "SUN"));
        let early = anchor.parse().map_or(0, |end: Month| 12 - i64::from(end.number_from_month()));
        Some(match unit {
            "Y" | "A" | "YE" if early > 0 => Self::Fiscal { months: 12, early },
            "Q" | "QE" if early > 0 => Self::Fiscal { months: 3, early },
            "Y" | "A" | "YE" => Self::Year,
            "Q" | "QE" => Self::Quarter,
            "M" | "ME" => Self::Month,
            "W" => Self::Week(anchor.parse().ok()?),
            "B" => Self::BusinessDay,
            "D" => Self::Fixed(86_400 * SECOND, "%F"),
            "h" | "H" => Self::Fixed(3600 * SECOND, "%F %R"),
            "min" | "T" => Self::Fixed(60 * SECOND, "%F %R"),
            "s" | "S" => Self::Fixed(SECOND, "%F %T"),
            "ms" | "L" => Self::Fixed(1_000_000, "%F %T%.3f"),
            "us" | "U" => Self::Fixed(1000, "%F %T%.6f"),
            "ns" | "N" => Self::Fixed(1, "%F %T%.9f"),
            _ => return None,
        })
    }

    pub fn period(self, number: i64) -> Option<String> {
        let day = |days: i64| NaiveDate::default().checked_add_signed(TimeDelta::try_days(days)?);
        let year = |periods: i64| number.div_euclid(periods).checked_add(1970);
        Some(match self {
            Self::Year => year(1)?.to_string(),
            Self::Quarter => format!("{}Q{}", year(4)?, number.rem_euclid(4) + 1),
            // pandas prints `2024Q1` for a quarter of 2023, which would be taken for the calendar's.
            Self::Fiscal { months, early } => {
                let first_day = |period: i64| {
                    let month = period.checked_mul(months)?.checked_sub(early)?;
                    let year = i32::try_from(month.div_euclid(12)).ok()?.checked_add(1970)?;
                    NaiveDate::from_ymd_opt(year, month.rem_euclid(12) as u32 + 1, 1)
                };
                format!("{}/{}", first_day(number)?, first_day(number + 1)?.pred_opt()?)
            }
            Self::Month => format!("{:04}-{:02}", year(12)?, number.rem_euclid(12) + 1),
            Self::Week(last) => {
                // Week 0 ends on or just after Sunday 1969-12-28.
                let end = number
                    .checked_mul(7)?
                    .checked_add(i64::from(last.num_days_from_sunday()) - 4)?;
                format!("{}/{}", day(end.checked_sub(6)?)?, day(end)?)
            }
            Self::BusinessDay => {
                // 1970 starts on the fourth day of a working week.
                let from_monday = number.checked_add(3)?;
                day(from_monday
                    .div_euclid(5)
                    .checked_mul(7)?
                    .checked_add(from_monday.rem_euclid(5) - 3)?)?
                .to_string()
            }
            Self::Fixed(nanoseconds, format) => {
                let all = i128::from(number) * i128::from(nanoseconds);
                let seconds = all.div_euclid(1_000_000_000).try_into().ok()?;
                DateTime::from_timestamp(seconds, all.rem_euclid(1_000_000_000) as u32)?
                    .format(format)
                    .to_string()
            }
        })
    }
}

/// Which ends of a band are in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Closed {
    left: bool,
    right: bool,
}

impl Closed {
    pub fn parse(side: &str) -> Self {
        Self { left: matches!(side, "left" | "both"), right: matches!(side, "right" | "both") }
    }

    /// A band such as `(0, 10]`. `None` if an end is missing.
    pub fn band(self, ends: [Cell; 2]) -> Option<String> {
        let [left, right] = ends.map(|end| match end {
            Cell::Empty => None,
            Cell::Float(number) => (!number.is_nan()).then(|| format!("{number:?}")),
            other => Some(other.to_text().into_owned()),
        });
        let [open, close] = [if self.left { '[' } else { '(' }, if self.right { ']' } else { ')' }];
        Some(format!("{open}{}, {}{close}", left?, right?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_is_written_as_pandas_prints_it() {
        for (alias, number, text) in [
            ("A-DEC", -1, "1969"),
            ("Q-DEC", 216, "2024Q1"),
            ("Q-MAR", 216, "2023-04-01/2023-06-30"),
            ("Y-JUN", 54, "2023-07-01/2024-06-30"),
            ("M", -1, "1969-12"),
            ("W-SUN", 2828, "2024-03-04/2024-03-10"),
            ("W-WED", 2827, "2024-02-29/2024-03-06"),
            ("B", 14_133, "2024-03-05"),
            ("2D", 19_787, "2024-03-05"),
            ("h", 474_902, "2024-03-05 14:00"),
        ] {
            assert_eq!(Frequency::parse(alias).unwrap().period(number).as_deref(), Some(text));
        }
    }
}
