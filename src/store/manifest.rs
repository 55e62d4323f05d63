//! What a store says about its own content. It is kept as JSON, so a field that is added later
//! needs a default.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::tables::TileTable;
use crate::advice::{Overrides, Recommendation};
use crate::facets::{Facet, MOST_FACETS};
use crate::grid::{Bounds, EXTENT, LonLat, TILE_PIXELS, WORLD, Zoom};
use crate::layers::{
    LayerKind, Plan, Schema, TileSpan, ZoomSummary, areas, density, dots, hexbins, shapes,
};
use crate::table::{Column, Roles};
use crate::{thinning, words};

/// A map's name, description and attribution. They are not content, so do not affect the build id.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct About {
    pub name: String,
    pub description: Option<String>,
    /// Plain text, not HTML.
    pub attribution: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub points: u64,
    pub bounds: Bounds,
    /// The first view: the bounds without outlying points. If it crosses 180°, its east edge is past 180.
    pub view: Bounds,
    pub min_zoom: Zoom,
    pub max_zoom: Zoom,
    pub layers: Vec<LayerKind>,
    /// The attributes, in the order that packed rows number them.
    pub columns: Vec<Column>,
    /// The columns that have a role or an aggregate, but are not attributes. The table has them
    /// after `columns`.
    #[serde(default)]
    pub extra_columns: Vec<Column>,
    /// The number of rows in each chunk of the table. It is 0 in format 1, which has no chunks.
    #[serde(default)]
    pub chunk_rows: usize,
    /// Whether the sample is the whole table, and so is not stored a second time.
    #[serde(default)]
    pub whole_sample: bool,
    #[serde(default)]
    pub lean: Option<Lean>,
    pub roles: Roles,
    /// The commonest categories, commonest first.
    pub categories: Vec<Category>,
    pub category_count: u64,
    /// The names of the hexagons' aggregate properties.
    pub aggregates: Vec<String>,
    /// Density tiles are all stored down to this zoom. Past it, one that is absent is drawn on demand.
    pub density_drawn_to: Option<Zoom>,
    /// A summary of each zoom from `min_zoom` to `max_zoom`.
    pub zooms: Vec<ZoomSummary>,
    pub plan: Plan,
    /// The attributes that highlights are learnt on, sorted by column number.
    pub facets: Vec<Facet>,
    /// The advice on which type of map suits the first view.
    pub advice: Recommendation,
    pub overrides: Overrides,
    /// The keys of the recipe's `[look]` that `overrides` does not hold, as a query would give them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub look: BTreeMap<String, String>,
}

/// The tile coverage of a lean store, which has only the tiles that are slow to draw.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lean {
    /// Vector tiles are all stored down to this zoom.
    pub whole_to: Zoom,
    /// The block of tiles that each zoom's vector tiles span, if it has any.
    pub spans: BTreeMap<Zoom, TileSpan>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Category {
    pub name: String,
    pub count: u64,
    /// The category's place in the palette, if that is not its place in the list. An update can reorder the
    /// list, and leaves the colours as they were.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub palette_index: Option<usize>,
    /// Whether styles must not name the category, since only rows that a filter left out have it. It stays in
    /// the list, so that the other categories keep their colours.
    #[serde(skip)]
    pub is_withheld: bool,
}

impl Manifest {
    pub fn schema(&self) -> Schema<'_> {
        let Self { points, min_zoom, max_zoom, .. } = *self;
        let Self { columns, roles, aggregates, plan, .. } = self;
        Schema { points, min_zoom, max_zoom, columns, roles, aggregates, plan }
    }

    /// The layers that were asked for, and their companion layers that have a plan.
    pub fn all_layers(&self) -> impl Iterator<Item = LayerKind> {
        let all = self.layers.iter().flat_map(|layer| layer.with_companions());
        all.filter(|layer| layer.comes_with().is_none() || self.plan.has(layer.name()))
    }

    pub fn layer(&self, name: &str) -> Option<LayerKind> {
        self.all_layers().find(|layer| layer.name() == name)
    }

    pub fn has(&self, layer: &str) -> bool {
        self.layer(layer).is_some()
    }

    pub fn areas(&self) -> Option<areas::Plan> {
        self.has(areas::NAME).then(|| self.plan.get(areas::NAME)).flatten()
    }

    pub fn dots(&self) -> Option<dots::Plan> {
        self.plan.get(dots::NAME)
    }

    pub fn density(&self) -> Option<density::Plan> {
        self.plan.get(density::NAME).filter(|_| self.has(density::NAME))
    }

    /// The thinning plan. It is never `None` in a store that has opened.
    pub fn thinning(&self) -> Option<thinning::FittedThinning> {
        self.plan.get(thinning::FittedThinning::KEY)
    }

    /// Each category with its place in the palette, in order of their codes.
    pub fn categories_in_palette(&self) -> impl Iterator<Item = (&Category, usize)> {
        self.categories
            .iter()
            .zip(0..)
            .map(|(own, place)| (own, own.palette_index.unwrap_or(place)))
    }

    /// Gives each category the colour that it has in `earlier`. New ones take the first that are free.
    pub fn keep_colours_of(&mut self, earlier: &Self) {
        let known: BTreeMap<&str, usize> =
            earlier.categories_in_palette().map(|(own, index)| (&*own.name, index)).collect();
        let kept: Vec<_> =
            self.categories.iter().map(|own| known.get(&*own.name).copied()).collect();
        let mut free = (0..).filter(|&index| !kept.contains(&Some(index)));
        for (place, (category, kept)) in self.categories.iter_mut().zip(&kept).enumerate() {
            category.palette_index = kept.or_else(|| free.next()).filter(|&index| index != place);
        }
    }

    pub fn hexagon(&self) -> hexbins::Width {
        hexbins::Plan::of(self.schema()).width
    }

    /// The last zoom whose vector tiles are all stored.
    pub fn whole_to(&self) -> Zoom {
        self.lean.as_ref().map_or(self.max_zoom, |lean| lean.whole_to)
    }

    /// What other programs miss of a lean store's points, unless they miss none. `store` is its file's name.
    pub fn lean_notice(&self, store: &str) -> Option<String> {
        let last = self.zooms.iter().find(|summary| summary.zoom == self.whole_to())?;
        (self.lean.is_some() && last.points < self.points).then(|| {
            let [some, all] = [last.points, self.points].map(words::grouped);
            format!(
                "GDAL, QGIS and other MBTiles readers see only {some} of this lean store's {all} points, since only \
                 its zooms up to {} are stored whole. `stipple export {store} points.fgb` writes them all",
                last.zoom
            )
        })
    }

    /// The SQL table that holds a zoom's stored vector tiles.
    pub(super) fn vector_table(&self, zoom: Zoom) -> TileTable {
        let is_partial = self.lean.as_ref().is_some_and(|lean| zoom > lean.whole_to);
        if is_partial { TileTable::SlowVector } else { TileTable::Vector }
    }

    /// Whether a vector tile that is not stored at this zoom is empty.
    pub(super) fn is_all_stored(&self, zoom: Zoom) -> bool {
        self.vector_table(zoom) == TileTable::Vector
            && self.areas().is_none_or(|plan| zoom <= plan.whole_to)
    }

    pub fn has_zoom(&self, zoom: Zoom) -> bool {
        (self.min_zoom..=self.max_zoom).contains(&zoom)
    }

    /// The number of the attribute called `name` in packed rows.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    /// The attributes, and then the extra columns.
    pub fn stored_columns(&self) -> Vec<&Column> {
        self.columns.iter().chain(&self.extra_columns).collect()
    }

    /// A column's index in `stored_columns`.
    pub fn stored_column(&self, name: &str) -> Option<usize> {
        self.columns.iter().chain(&self.extra_columns).position(|column| column.name == name)
    }

    /// The column that says when each point happened.
    pub fn time_column(&self) -> Option<&Column> {
        let name = self.roles.time.as_ref()?;
        self.stored_columns()
            .into_iter()
            .find(|column| column.name == *name && column.times.is_some())
    }

    /// The layers that draw any of the vector layers that are `wanted`.
    pub fn layers_with(&self, wanted: &dyn Fn(&str) -> bool) -> Vec<LayerKind> {
        self.layers.iter().copied().filter(|layer| layer.vector_layer_names().any(wanted)).collect()
    }

    /// The names of the layers in vector tiles.
    pub fn vector_layer_names(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.layers.iter().flat_map(|layer| layer.vector_layer_names())
    }

    /// The bounds, padded if they have no area, since GDAL could not open the store. They also take in the
    /// areas, and the middle of the first view, which may be on 180°.
    pub fn padded_bounds(&self) -> Bounds {
        let Bounds { west, south, east, north } = self.bounds;
        let mut bounds =
            self.bounds.padded(if (east - west).min(north - south) < 1e-6 { 1e-4 } else { 0.0 });
        bounds.add(self.camera().0);
        self.areas().map_or(bounds, |plan| bounds.union(plan.bounds))
    }

    /// How far outside a raster tile, in tile units, a point can be and still tint it.
    pub fn raster_reach(&self) -> i32 {
        self.density().map_or(dots::MARGIN, |plan| plan.reach())
    }

    /// The bounds, padded by the reach of a density kernel or a dot at the zoom of the first view.
    pub fn raster_bounds(&self) -> Bounds {
        let tiles = f64::from(self.raster_reach()) / f64::from(EXTENT);
        self.padded_bounds().padded(tiles * 360.0 / libm::exp2(self.camera().1.floor()))
    }

    /// Each zoom with the scale of its density, if the map has that layer.
    pub fn density_scales(&self) -> impl Iterator<Item = (Zoom, density::Scale)> {
        let levels = self.density().map(|plan| plan.levels).unwrap_or_default();
        let zooms = self.min_zoom.through(self.max_zoom);
        zooms.filter_map(move |zoom| Some((zoom, levels.get(zoom.index())?.scale)))
    }

    /// The middle of the first view, and the zoom at which it fits a laptop's window.
    pub fn camera(&self) -> (LonLat, f64) {
        self.camera_for(self.view)
    }

    /// As [`Manifest::camera`], for another first view.
    pub fn camera_for(&self, Bounds { west, south, east, north }: Bounds) -> (LonLat, f64) {
        const WINDOW: (f64, f64) = (940.0, 700.0);
        let east = if east < west { east + 360.0 } else { east };
        let (left, top) = LonLat { lon: west, lat: north }.to_world();
        let (right, bottom) = LonLat { lon: east, lat: south }.to_world();
        let scale = (WINDOW.0 / (right - left)).min(WINDOW.1 / (bottom - top));
        let zoom = libm::log2(scale * WORLD / f64::from(TILE_PIXELS));
        let zoom = zoom.min(self.max_zoom.get().into()).max(self.min_zoom.get().into());
        let middle = LonLat::from_world(f64::midpoint(left, right), f64::midpoint(top, bottom));
        let (lon, lat) = (middle.lon.max(west).min(east), middle.lat.max(south).min(north));
        let lon = if lon > 180.0 { lon - 360.0 } else { lon };
        (LonLat { lon, lat }, (zoom * 100.0).floor() / 100.0)
    }

    /// Whether the zoom range, zoom summaries, facets and layer plans are valid and agree with each other.
    pub(super) fn is_consistent(&self) -> bool {
        let summarised = self.zooms.iter().map(|summary| summary.zoom);
        self.min_zoom <= self.max_zoom
            && self.facets.len() <= MOST_FACETS
            && self.facets.iter().all(|facet| facet.is_sound(self.columns.len()))
            && summarised.eq(self.min_zoom.through(self.max_zoom))
            && self.thinning().is_some()
            && self.plan.is_readable::<hexbins::Plan>(hexbins::NAME)
            && self.plan.is_readable::<shapes::Options>(shapes::NAME)
            && self.all_layers().all(|layer| layer.has_sound_plan(self.schema()))
    }
}
