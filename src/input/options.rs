//! The user's options for reading the input. Any that are unset are inferred.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::area_lookup::AreaLookup;
use super::delimiter::Delimiter;
use super::expected::ExpectedColumn;
use super::number::Notation;
use super::position::{AxisOrder, Crs};
use super::stated_type::StatedType;
use super::text::Encoding;
use crate::time::{DateOrder, Zone};

/// The file that each URL has been downloaded to.
pub type Downloads = BTreeMap<PathBuf, PathBuf>;

#[derive(Clone, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub struct Options {
    pub lon: Option<String>,
    pub lat: Option<String>,
    pub geometry: Option<String>,
    pub crs: Option<Crs>,
    /// The order of the axes in a geometry's coordinates, or of a pair in one cell.
    pub axis_order: Option<AxisOrder>,
    /// The name of the sheet, layer or archive member to read.
    pub layer: Option<String>,
    /// The decimal mark for numbers such as `1,234`, which fit both notations.
    pub decimal: Option<Notation>,
    /// The order for a column whose dates, such as `03/04/2024`, all fit both orders.
    pub date_order: Option<DateOrder>,
    /// The zone of times that have none.
    pub time_zone: Option<Zone>,
    /// The column that the timeline is to show, and so holds times.
    pub time: Option<String>,
    /// The column that every row must have a value in.
    pub key: Option<String>,
    /// The table of a database to read, or else the query to run in it.
    pub table: Option<String>,
    pub query: Option<String>,
    /// For rows that join a store: the columns that it has, by name. A cell that does not fit is an error.
    pub expected: Arc<BTreeMap<String, ExpectedColumn>>,
    /// Present if the inputs are being followed. A database then tells the version of its rows.
    pub downloads: Option<Downloads>,
    pub types: BTreeMap<String, StatedType>,
    pub encoding: Option<Encoding>,
    pub delimiter: Option<Delimiter>,
    /// Whether the first row is data rather than column names.
    pub no_header: bool,
    /// Whether to skip rows at 0,0 as having no position.
    pub skip_zero: bool,
    /// Fail on the first row that would be skipped.
    pub strict: bool,
    /// Whether the rows are areas: the survey gets their polygons, and a row with none is skipped.
    pub wants_polygons: bool,
    /// Areas to look points up in. Each point gets the label and id of the area that contains it.
    pub areas: Option<Arc<AreaLookup>>,
}

impl Options {
    /// Whether the user named position columns, rather than using a feature's own geometry.
    pub(super) fn names_columns(&self) -> bool {
        self.lon.is_some()
            || self.lat.is_some()
            || self.geometry.as_ref().is_some_and(|name| name != "geometry")
    }
}
