//! What a user should be warned of in a column that holds times, or nearly does.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::names;
use crate::words::{count, grouped};

/// Each text is an excerpt of one of the column's cells.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Doubt {
    UnknownOrder(String),
    UnknownYearPlace(String),
    BothOrders {
        day_first: String,
        month_first: String,
    },
    YearMayBeFirst(String),
    /// The first and the last year that two digits were taken for.
    ShortYears([i32; 2]),
    SharedZoneName(String),
    /// Every cell could be a school or fiscal year, as `2008-09` could.
    MayBeYears(String),
    /// The column holds times, but for some cells.
    Strays {
        cells: u64,
        example: String,
    },
    /// Most cells are times, but too few for the column to be.
    NearMiss {
        times: u64,
        cells: u64,
        example: String,
    },
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownOrder(cell) => write!(
                f,
                "day and month cannot be told apart, as in `{cell}`. To filter by it as a time, use --date-order dmy or mdy"
            ),
            Self::UnknownYearPlace(cell) => write!(
                f,
                "the year could be first or last, as in `{cell}`. To filter by it as a time, use --date-order ymd, dmy or mdy"
            ),
            Self::BothOrders { day_first, month_first } => write!(
                f,
                "some dates have the day first, as `{day_first}`, and some the month, as `{month_first}`. Write them all in one order"
            ),
            Self::YearMayBeFirst(cell) => write!(
                f,
                "dates such as `{cell}` were read with the year last, but it could be first. If it is, use --date-order ymd"
            ),
            Self::ShortYears([first, last]) => {
                let years =
                    if first == last { first.to_string() } else { format!("{first} to {last}") };
                write!(
                    f,
                    "years of two digits were read as {years}. If that is wrong, write them with four"
                )
            }
            Self::SharedZoneName(name) => {
                let [taken, other] = names::meanings(name).unwrap_or_default();
                write!(
                    f,
                    "{name} has several meanings, and was read as in {taken}. If it is another, such as {other}, name that with --time-zone"
                )
            }
            Self::MayBeYears(cell) => write!(
                f,
                "cells such as `{cell}` were read as months, though each could be a span of two years. If they are, give the column as \"string\" in [types]"
            ),
            Self::Strays { cells, example } => write!(
                f,
                "{} such as `{example}` cannot be read as a time, and will be missing in filters on times",
                count(*cells, "cell")
            ),
            Self::NearMiss { times, cells, example } => write!(
                f,
                "only {} of {} are times, and `{example}` is not, so it is compared as text. --time or [types] makes it a column of times",
                grouped(*times),
                count(*cells, "cell")
            ),
        }
    }
}
