//! What a store says of its areas.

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

/// A country fills millions of the deepest tiles. Tiles that have nothing but areas are stored for
/// as many zooms as fit in this many.
const MOST_TILES: usize = 50_000;
const CLASSES: usize = 7;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub count: usize,
    pub bounds: Bounds,
    /// Their own attributes, and the one of those that names them.
    pub columns: Vec<Column>,
    pub label: Option<String>,
    /// The last zoom at which every tile that an area reaches is listed with the map's others.
    pub whole_to: Zoom,
    /// The points that are in an area, and the areas that have none.
    pub inside: u64,
    pub empty: usize,
    /// The densities at which an area's colour should change, rising.
    pub breaks: Vec<f64>,
}

impl Plan {
    /// The last zoom up to `top` whose tiles can all be listed.
    pub fn deepest_whole(outlines: &Outlines, top: Zoom) -> Zoom {
        let mut room = MOST_TILES;
        let fits =
            |zoom: &Zoom| outlines.tiles(*zoom, room).map(|tiles| room -= tiles.len()).is_some();
        Zoom::MIN.through(top).take_while(fits).last().unwrap_or(Zoom::MIN)
    }

    /// The tiles that are listed for the areas' sake.
    pub fn tiles(&self, outlines: &Outlines, zoom: Zoom) -> BTreeSet<TileId> {
        (zoom <= self.whole_to)
            .then(|| outlines.tiles(zoom, MOST_TILES))
            .flatten()
            .unwrap_or_default()
    }

    /// Takes its figures from what the areas hold. The classes have about equally many areas.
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

/// Points per km², to four digits as in hexagons. No area is taken to be under a square metre.
pub fn density(area: &AreaRecord, totals: &Totals) -> f64 {
    words::significant(totals.count as f64 / area.km2.max(1e-6), 4)
}
