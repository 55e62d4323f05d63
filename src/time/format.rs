//! How the cells of one column are read as times.

use serde::{Deserialize, Serialize};

use super::date::{DateOrder, POSIX_FIRST_YEAR};
use super::number::{self, NumberKind};
use super::parse;
use super::zone::Zone;

/// What a store says of a column of times.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Times {
    #[serde(rename = "order")]
    pub format: TimeFormat,
    /// The earliest and the latest instant.
    pub range: [f64; 2],
    /// Whether some cell is known to have a time of day.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) has_clock: bool,
    /// The type that holds every cell with nothing lost. `None` if some cell is no time, or is a period.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exact: Option<TimeType>,
}

/// The types of time that other formats have. Each can hold the earlier ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TimeType {
    #[default]
    Date,
    /// A date and a time of day, with no zone.
    Local,
    Instant,
}

impl Times {
    pub fn new(format: TimeFormat, range: [f64; 2]) -> Self {
        Self { format, range, has_clock: false, exact: None }
    }

    /// What is true of the column once it also has some cells that were found to be `more`, or to be no times.
    pub fn joined_by(self, more: Option<Self>) -> Self {
        Self {
            has_clock: self.has_clock || more.is_some_and(|more| more.has_clock),
            exact: self.exact.zip(more.and_then(|more| more.exact)).map(|(own, new)| own.max(new)),
            ..self
        }
    }

    pub fn has_times_of_day(&self) -> bool {
        self.has_clock || !self.range.iter().all(|&end| self.format.zone.starts_a_day(end))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredFormat", into = "StoredFormat")]
pub struct TimeFormat {
    pub(super) cells: Cells,
    pub(super) order: DateOrder,
    /// Two digits stand for one of the hundred years from this one.
    pub(super) first_year: i32,
    /// The map's zone.
    pub zone: Zone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Cells {
    Dates,
    /// Times of day with no date, which are read as times of 1970-01-01.
    Clocks,
    Numbers(NumberKind),
}

/// A format as a manifest has it. One with nothing unusual is only its order, as in every released store.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredFormat {
    Usual(DateOrder),
    Other { cells: Cells, order: DateOrder, first_year: i32, zone: Zone },
}

impl From<StoredFormat> for TimeFormat {
    fn from(stored: StoredFormat) -> Self {
        match stored {
            StoredFormat::Usual(order) => Self::text(order),
            StoredFormat::Other { cells, order, first_year, zone } => {
                Self { cells, order, first_year, zone }
            }
        }
    }
}

impl From<TimeFormat> for StoredFormat {
    fn from(format @ TimeFormat { cells, order, first_year, zone }: TimeFormat) -> Self {
        if format == TimeFormat::text(order) {
            Self::Usual(order)
        } else {
            Self::Other { cells, order, first_year, zone }
        }
    }
}

impl TimeFormat {
    pub const CLOCKS: Self = Self { cells: Cells::Clocks, ..Self::text(DateOrder::Dmy) };

    /// Dates as text, in UTC.
    pub const fn text(order: DateOrder) -> Self {
        Self { cells: Cells::Dates, order, first_year: POSIX_FIRST_YEAR, zone: Zone::UTC }
    }

    /// What the column's numbers stand for, if it has numbers.
    pub fn meaning(self) -> Option<&'static str> {
        if let Cells::Numbers(kind) = self.cells { Some(kind.description()) } else { None }
    }

    /// Whether the cells give a year and no more.
    pub fn is_years(self) -> bool {
        self.cells == Cells::Numbers(NumberKind::Year)
    }

    /// The instant of a date in a filter. A bare number is none.
    pub fn literal(self, text: &str) -> Option<f64> {
        let written = parse::written(text)?;
        written.instant(written.dates.get(self.order)?, self.first_year, self.zone)
    }

    pub fn read_text(self, text: &str) -> Option<f64> {
        match (self.cells, number::plain(text)) {
            (_, Some(number)) => self.read_number(number),
            (Cells::Dates, None) => self.literal(text),
            (Cells::Clocks, None) => parse::clock_alone(text),
            (Cells::Numbers(_), None) => None,
        }
    }

    pub fn read_number(self, number: f64) -> Option<f64> {
        let kind = match self.cells {
            Cells::Numbers(kind) => kind,
            Cells::Dates => NumberKind::of(number).filter(|kind| AMONG_DATES.contains(kind))?,
            Cells::Clocks => return None,
        };
        kind.instant(number, self.zone)
    }
}

/// The numbers that are times in a column of dates as text.
pub(super) const AMONG_DATES: [NumberKind; 2] = [NumberKind::Year, NumberKind::Compact];
