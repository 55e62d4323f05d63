//! The parameters of a download, which are also the flags of `stipple export`. Its doc comments are their help.

use super::field;
use crate::export::csv::Formulas;
use crate::filter::find_columns;
use crate::grid::Bounds;
use crate::store::Manifest;
use crate::style::Refusal;
use crate::table::{Column, ColumnType};
use crate::view::{ListRequest, Order, SortKey};

const MOST_SORT_KEYS: usize = 4;

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "For rows, which --bbox narrows too")]
#[group(skip)]
pub struct Request {
    /// Only these attributes, in this order. The position is always there
    #[arg(long, value_name = "COL,..")]
    pub columns: Option<String>,
    /// The columns to sort by. A - before one descends
    #[arg(long, value_name = "COL,..", allow_hyphen_values = true)]
    pub sort: Option<String>,
    /// The most rows to write
    #[arg(long, value_name = "N")]
    pub limit: Option<u64>,
    /// How many rows to pass over
    #[arg(long, value_name = "N")]
    pub offset: Option<u64>,
    /// Leave as they are the texts that a spreadsheet would run. In CSV they otherwise get an apostrophe
    #[arg(long, value_name = "keep")]
    pub formulas: Option<Formulas>,
}

impl Request {
    /// Checks the names against a map. Only attributes can be named, and so no excluded column.
    pub fn check(
        &self,
        manifest: &Manifest,
        bounds: Option<Bounds>,
    ) -> Result<ListRequest, Refusal> {
        let attributes: Vec<&Column> = manifest.columns.iter().collect();
        let order = match &self.sort {
            None => Order::Table { from: 0 },
            Some(list) => {
                let found =
                    find_columns(&attributes, list).map_err(|why| Refusal::new("sort", why))?;
                if found.len() > MOST_SORT_KEYS {
                    return Err(Refusal::new(
                        "sort",
                        format!("it can name at most {MOST_SORT_KEYS} columns"),
                    ));
                }
                let key = |(column, descends)| SortKey { column, descends };
                Order::Sorted(found.into_iter().map(key).collect())
            }
        };
        let columns = match &self.columns {
            None => (0..attributes.len()).collect(),
            Some(list) => chosen(&attributes, list).map_err(|why| Refusal::new("columns", why))?,
        };
        let (bounds, offset) = (bounds.unwrap_or(Bounds::WORLD), self.offset.unwrap_or(0));
        Ok(ListRequest { bounds, columns, order, offset, limit: self.limit })
    }
}

/// The attributes that a list names. It may name the position's columns too, which are there in any case.
fn chosen(attributes: &[&Column], list: &str) -> Result<Vec<usize>, String> {
    let names: Vec<_> = attributes.iter().map(|column| &*column.name).collect();
    let of_position =
        field::position_names(&names).into_iter().chain([field::geometry_name(&names)]);
    let of_position: Vec<_> =
        of_position.map(|name| Column::new(name, ColumnType::Float)).collect();
    let all: Vec<_> = attributes.iter().copied().chain(&of_position).collect();
    let mut numbers = Vec::new();
    for (number, has_sign) in find_columns(&all, list)? {
        if has_sign {
            return Err("name the columns to keep, with no `-`".to_owned());
        } else if number < attributes.len() && !numbers.contains(&number) {
            numbers.push(number);
        }
    }
    Ok(numbers)
}
