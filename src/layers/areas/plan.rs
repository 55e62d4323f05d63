//! The figures about a map's areas that are kept in the store's plan.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::grid::{Bounds, TileId, Zoom};
use crate::layers::outlines::{AreaRecord, Outlines, Totals};
use crate::table::Column;
use crate::words;

/// The name of the layer, and of its polygons in vector tiles.
pub const NAME: &str = "areas";
pub const LABEL_LAYER: &str = "area_labels";
/// The column of the table that has the id of each point's area.
pub const ID_COLUMN: &str = "area_id";
/// The properties that come between an area's own attributes and the aggregates.
pub const PROPERTIES: [&str; 4] = ["point_count", "density", "top_category", "category_counts"];

/// The most tiles, over all zooms, that are listed because an area reaches them. Without a limit, one country
/// would fill millions of the deepest tiles.
const MOST_TILES: usize = 50_000;
const CLASSES: usize = 7;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub count: usize,
    pub bounds: Bounds,
    /// The areas' own attributes. `label` is the one that holds their names.
    pub columns: Vec<Column>,
    pub label: Option<String>,
    /// The last zoom at which the map's list of tiles includes every tile that an area reaches.
    pub whole_to: Zoom,
    /// The number of points that are in some area. `empty` is the number of areas with no points.
    pub inside: u64,
    pub empty: usize,
    /// The densities at which an area's colour should change, rising.
    pub breaks: Vec<f64>,
}

impl Plan {
    /// The last zoom, up to `top`, down to which the tiles that areas reach total at most `MOST_TILES`.
    pub fn deepest_whole(outlines: &Outlines, top: Zoom) -> Zoom {
        let mut room = MOST_TILES;
        let fits =
            |zoom: &Zoom| outlines.tiles(*zoom, room).map(|tiles| room -= tiles.len()).is_some();
        Zoom::MIN.through(top).take_while(fits).last().unwrap_or(Zoom::MIN)
    }

    /// The tiles of `zoom` that are listed because an area reaches them. There are none past `whole_to`.
    pub fn tiles(&self, outlines: &Outlines, zoom: Zoom) -> BTreeSet<TileId> {
        if zoom > self.whole_to {
            return BTreeSet::new();
        }
        outlines.tiles(zoom, MOST_TILES).unwrap_or_default()
    }

    /// Sets `breaks`, `inside` and `empty` from `totals`. The colour classes have about equally many areas.
    pub fn fit(&mut self, outlines: &Outlines, totals: &[Totals]) {
        let filled = outlines.areas.iter().zip(totals).filter(|(_, totals)| totals.count > 0);
        let mut densities: Vec<f64> = filled.map(|(area, totals)| density(area, totals)).collect();
        densities.sort_unstable_by(f64::total_cmp);
        let quantile = |class: usize| densities.get(class * densities.len() / CLASSES);
        self.breaks =
            (1..CLASSES).filter_map(quantile).map(|&at| words::significant(at, 2)).collect();
        self.breaks.dedup();
        self.breaks.retain(|&at| densities[0] < at && at <= densities[densities.len() - 1]);
        self.inside = totals.iter().map(|totals| totals.count).sum();
        self.empty = totals.len() - densities.len();
    }
}

/// Points per km², to four significant digits as for hexagons. An area counts as at least a square metre.
pub fn density(area: &AreaRecord, totals: &Totals) -> f64 {
    words::significant(totals.count as f64 / area.km2.max(1e-6), 4)
}
