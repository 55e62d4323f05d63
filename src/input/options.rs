//! What the user has said about how to read the input. Whatever is unset is worked out.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::area_lookup::AreaLookup;
use super::delimiter::Delimiter;
use super::number::Notation;
use super::position::{AxisOrder, Crs};
use super::text::Encoding;
use crate::table::ColumnType;
use crate::time::DateOrder;

#[derive(Clone, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub struct Options {
    pub lon: Option<String>,
    pub lat: Option<String>,
    pub geometry: Option<String>,
    pub crs: Option<Crs>,
    /// The order of the axes in a geometry's coordinates, or of a pair in one cell.
    pub axis_order: Option<AxisOrder>,
    /// A sheet, a layer, or a file in an archive.
    pub layer: Option<String>,
    /// For numbers such as `1,234`, which fit both.
    pub decimal: Option<Notation>,
    /// For dates such as `03/04/2024`, in a column where all fit both.
    pub date_order: Option<DateOrder>,
    pub types: BTreeMap<String, ColumnType>,
    pub encoding: Option<Encoding>,
    pub delimiter: Option<Delimiter>,
    /// The first row is data.
    pub no_header: bool,
    /// A row at 0,0 has no position.
    pub skip_zero: bool,
    /// Fail on the first row that would be skipped.
    pub strict: bool,
    /// The rows are areas: the survey gets their polygons, and a row with none is skipped.
    pub wants_polygons: bool,
    /// Each point gets the one of these that it is in.
    pub areas: Option<Arc<AreaLookup>>,
}

impl Options {
    /// Whether the position is said to be in columns, and not in a feature's own geometry.
    pub(super) fn names_columns(&self) -> bool {
        self.lon.is_some()
            || self.lat.is_some()
            || self.geometry.as_ref().is_some_and(|name| name != "geometry")
    }
}
