//! The definition of a map's variable.

use std::str::FromStr;

use crate::filter::{Conjunction, find_column, text_in_words};
use crate::layers::hexbins::{Aggregate, Statistic};
use crate::table::{Column, ColumnType};
use crate::time::Zone;
use crate::words::{self, excerpt};

#[derive(Clone, Debug, PartialEq)]
pub enum Variable {
    /// Each point's own value.
    Column(NumberedColumn),
    Measure(Box<Measure>),
}

/// A column, with its index among the map's stored columns or among its areas' attributes.
#[derive(Clone, Debug, PartialEq)]
pub struct NumberedColumn {
    pub number: usize,
    pub column: Column,
}

impl NumberedColumn {
    /// Finds a column by its name, which may be in double quotes.
    pub fn find(columns: &[&Column], name: &str) -> Result<Self, String> {
        let unquoted = name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let number = find_column(columns, name).or_else(|error| {
            find_column(columns, unquoted.unwrap_or(name.trim())).map_err(|_| error)
        })?;
        Ok(Self { number, column: columns[number].clone() })
    }

    /// The map's zone, if the cells are texts that stand for times. Such a column is measured in seconds.
    pub fn zone(&self) -> Option<Zone> {
        let times = self.column.times.filter(|_| !self.column.kind.is_numeric());
        times.map(|times| times.format.zone)
    }

    /// Whether the values have an order and can be put in classes, unlike names.
    pub fn is_quantitative(&self) -> bool {
        self.column.kind.is_numeric() || self.zone().is_some()
    }
}

/// What is worked out from one set of points.
#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    Count,
    /// Points per km².
    Density,
    Statistic(Statistic, NumberedColumn),
    Median(NumberedColumn),
    /// The share, from 0 to 1, of the points that also match this filter.
    Share(String),
}

impl Quantity {
    pub const FORMS: &str = "mean:COL, median:COL, sum:COL, min:COL, max:COL and share:FILTER";

    /// Parses text such as `mean:price`. `None` if it does not start with a measure's name and a colon.
    pub fn parse(text: &str, columns: &[&Column]) -> Option<Result<Self, String>> {
        let (name, operand) = text.split_once(':')?;
        let name = name.trim().to_lowercase();
        if name == "share" {
            return Some(check_filter(operand, columns).map(|()| Self::Share(operand.to_owned())));
        }
        let statistic = if name == "median" { None } else { Some(name.parse().ok()?) };
        let quantity = |found: NumberedColumn| {
            let name = excerpt(&found.column.name);
            match statistic {
                _ if !found.is_quantitative() && found.column.kind != ColumnType::Boolean => {
                    Err(format!("`{name}` holds text. Try share:{name} = 'one of its values'"))
                }
                Some(Statistic::Sum) if found.zone().is_some() => {
                    Err(format!("`{name}` holds times, which have no sum. Try median:{name}"))
                }
                Some(statistic) => Ok(Self::Statistic(statistic, found)),
                None => Ok(Self::Median(found)),
            }
        };
        Some(NumberedColumn::find(columns, operand).and_then(quantity))
    }

    pub fn column(&self) -> Option<&NumberedColumn> {
        match self {
            Self::Statistic(_, column) | Self::Median(column) => Some(column),
            Self::Count | Self::Density | Self::Share(_) => None,
        }
    }

    /// Whether the quantity is a total, which grows with the points, and not a typical value of theirs.
    pub fn is_total(&self) -> bool {
        matches!(
            self,
            Self::Count | Self::Density | Self::Statistic(Statistic::Sum | Statistic::Count, _)
        )
    }

    /// A phrase such as `mean price`.
    fn in_words(&self, columns: &[&Column]) -> String {
        let name = self.column().map_or("", |found| &found.column.name);
        let is_time = self.column().is_some_and(|found| found.zone().is_some());
        let adjective = match self {
            Self::Count => return "points".to_owned(),
            Self::Density => return "points per km²".to_owned(),
            Self::Share(filter) => {
                return format!("share where {}", text_in_words(filter, columns));
            }
            Self::Median(_) => "median",
            Self::Statistic(Statistic::Count, _) => "points with",
            Self::Statistic(Statistic::Sum, _) => "total",
            Self::Statistic(Statistic::Mean, _) => "mean",
            Self::Statistic(Statistic::Min, _) => ["lowest", "earliest"][usize::from(is_time)],
            Self::Statistic(Statistic::Max, _) => ["highest", "latest"][usize::from(is_time)],
        };
        format!("{adjective} {name}")
    }
}

fn check_filter(text: &str, columns: &[&Column]) -> Result<(), String> {
    if text.trim().is_empty() {
        return Err("a filter is missing, as in share:price < 50".to_owned());
    }
    Conjunction::new([text]).parse(columns).map(drop).map_err(|error| error.to_string())
}

/// How the matching rows' quantity is compared with that of the `versus` rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Change {
    #[default]
    Difference,
    Ratio,
}

impl FromStr for Change {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let name_of = |change| if change == Self::Ratio { "ratio" } else { "difference" };
        words::one_of(name, "kinds of change", [Self::Difference, Self::Ratio], name_of)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Measure {
    pub quantity: Quantity,
    /// The attribute of each area that the quantity is divided by.
    pub per: Option<NumberedColumn>,
    /// The filter of the rows that the matches are compared with.
    pub versus: Option<String>,
    pub change: Change,
}

impl Measure {
    /// The value that means no change, if this is a comparison.
    pub fn no_change(&self) -> Option<f64> {
        self.versus.as_ref().map(|_| f64::from(self.is_ratio()))
    }

    pub fn is_ratio(&self) -> bool {
        self.versus.is_some() && self.change == Change::Ratio
    }

    /// Whether a ratio can be written as a change in percent. From a negative base, a rise would read as a fall.
    pub fn is_percent_change(&self) -> bool {
        let range = self.quantity.column().and_then(|found| found.column.range);
        self.is_ratio() && range.is_none_or(|[least, _]| least >= 0.0)
    }

    /// Whether the measure needs no filter, and is a count or one of a map's stored `aggregates`.
    pub fn is_among(&self, aggregates: &[String]) -> bool {
        self.versus.is_none()
            && match &self.quantity {
                Quantity::Count | Quantity::Density => true,
                Quantity::Statistic(statistic, found) => {
                    aggregates.contains(&Aggregate::name(*statistic, &found.column.name))
                }
                Quantity::Median(_) | Quantity::Share(_) => false,
            }
    }

    /// Whether a value says little when it rests on very few points. A plain total never misleads.
    pub fn needs_many_points(&self) -> bool {
        !self.quantity.is_total() || self.per.is_some() || self.is_ratio()
    }

    /// A legend's heading. A rate is given for `rate_base` of its attribute. A heatmap's totals are per km².
    pub fn heading(&self, columns: &[&Column], rate_base: f64, is_surface: bool) -> String {
        let mut text = self.quantity.in_words(columns);
        if self.is_ratio() {
            let start = if self.is_percent_change() { "Percent change in" } else { "Ratio of" };
            return format!("{start} {text}");
        }
        if is_surface && self.quantity.is_total() && self.quantity != Quantity::Density {
            text += " per km²";
        }
        if let Some(per) = &self.per {
            let base =
                if rate_base > 1.0 { words::number(rate_base) + " of " } else { String::new() };
            let subject = if self.quantity == Quantity::Count { String::new() } else { text + " " };
            text = format!("{subject}per {base}{}", per.column.name);
        }
        if self.versus.is_some() {
            text = format!("change {}{text}", if text.starts_with("per ") { "" } else { "in " });
            if matches!(self.quantity, Quantity::Share(_)) {
                text += ", in percentage points";
            }
        }
        // Each phrase starts with one of our own words, whose letters are ASCII.
        text[..1].make_ascii_uppercase();
        text
    }
}
